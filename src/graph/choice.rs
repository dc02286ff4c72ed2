//! Handles that stand for one resource or another, as the switches say.

use std::collections::HashSet;

use super::{BufferHandle, Condition, Graph, Handle, ImageHandle, Origin, Shape, Switch};

/// One call of `either`. Its switch and handles name no graph, so that those of two graphs can be compared.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Choice {
    pub switch: Switch,
    /// For while the switch holds, and for while it does not. A choice among them is an earlier one.
    pub options: [Handle; 2],
    /// When the passes that were being added at the time run.
    pub scope: Condition,
}

/// All of a handle and its resource that the region of a transfer depends on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Outline(Shape, Handle);

impl Outline {
    pub fn of(handle: Handle, shape: Shape) -> Self {
        let shape = match shape {
            Shape::Image(info, _) => Shape::Image(info.without_flags(), Default::default()),
            Shape::Buffer(size, _) => Shape::Buffer(size, Default::default()),
        };
        Self(shape, handle.of_resource(0))
    }
}

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Choices(pub(super) Vec<Choice>);

impl Choices {
    /// What one of the graph's handles stands for, given which switches are on.
    #[inline]
    pub fn resolve(&self, mut handle: Handle, switches: &[bool]) -> Handle {
        let (graph, mut narrowing) = (handle.graph, Handle::new(0, 0));
        while let Some(choice) = handle.choice {
            let Choice { switch, options, .. } = self.0[choice as usize];
            narrowing = self.narrowing(handle).narrowed_by(narrowing);
            handle = options[usize::from(switches[switch.index()] == switch.is_inverted)];
        }
        handle.narrowed_by(narrowing).in_graph(graph)
    }

    /// The ways in which a choice's handle has been narrowed since `either` returned it.
    pub(super) fn narrowing(&self, handle: Handle) -> Handle {
        handle.choice.map_or(handle, |choice| handle.narrowing_since(self.0[choice as usize].options[0]))
    }
}

impl<B> Graph<B> {
    /// A handle that stands for one image while a switch holds, and for another while it does not.
    /// Nothing is copied, and the two may differ in size and format. Passes can read it, but not write or attach it.
    ///
    /// In a chain of effects that each end in `picture = graph.either(on, output, picture)`, like outputs
    /// [take turns](super::PingPong) in two images.
    pub fn either(&mut self, switch: Switch, if_on: ImageHandle, if_off: ImageHandle) -> ImageHandle {
        ImageHandle(self.choose(switch, [if_on.0, if_off.0]))
    }

    /// Like [`either`](Self::either), for buffers.
    pub fn either_buffer(&mut self, switch: Switch, if_on: BufferHandle, if_off: BufferHandle) -> BufferHandle {
        BufferHandle(self.choose(switch, [if_on.0, if_off.0]))
    }

    fn choose(&mut self, switch: Switch, options: [Handle; 2]) -> Handle {
        if let Some(&foreign) = options.iter().find(|handle| handle.graph != self.id) {
            self.refuse_foreign(foreign);
            return foreign;
        }
        self.narrow(Condition::ALWAYS, switch);
        if self.first_error.is_some() {
            return options[0];
        }
        let (mut choice, mut switch, options) = (options[0], switch, options.map(|option| option.in_graph(0)));
        switch.graph = 0;
        self.switching.choices.0.push(Choice { switch, options, scope: self.switching.scope });
        choice.choice = Some(self.switching.choices.0.len() as u32 - 1);
        choice
    }

    /// Each resource that a handle can stand for.
    pub(super) fn alternatives(&self, handle: Handle) -> impl Iterator<Item = Handle> + use<B> {
        let is_plain = handle.choice.is_none() || handle.graph != self.id;
        let whole = Handle::new(handle.graph, 0);
        let (mut found, mut pending) = (Vec::new(), Vec::from_iter((!is_plain).then_some((handle, whole))));
        let (choices, mut seen) = (&self.switching.choices, HashSet::new());
        while let Some((next, outer)) = pending.pop() {
            let narrowing = choices.narrowing(next).narrowed_by(outer).of_resource(0).in_graph(0);
            match next.choice {
                None => found.push(next.narrowed_by(outer).in_graph(self.id)),
                Some(choice) if seen.insert((choice, narrowing)) => {
                    pending.extend(choices.0[choice as usize].options.map(|option| (option, narrowing)));
                }
                Some(_) => {}
            }
        }
        is_plain.then_some(handle).into_iter().chain(found)
    }

    /// One of the [`alternatives`](Self::alternatives) for each [`Outline`] among them.
    pub(crate) fn distinct_alternatives(&self, handle: Handle) -> Vec<Handle> {
        let mut found: Vec<(Option<Outline>, Handle)> = Vec::new();
        for one in self.alternatives(handle) {
            let outline = self.find(one).map(|(resource, _)| Outline::of(one, resource.shape));
            if found.iter().all(|(other, _)| *other != outline) {
                found.push((outline, one));
            }
        }
        found.into_iter().map(|(_, one)| one).collect()
    }

    /// Each image that a handle can stand for, with whether the caller supplies it.
    pub(crate) fn images_behind(&self, image: ImageHandle) -> Vec<(ImageHandle, bool)> {
        let is_imported = |handle| matches!(self.origin(handle), Some(Origin::Imported(_)));
        self.alternatives(image.0).map(|handle| (ImageHandle(handle), is_imported(handle))).collect()
    }
}
