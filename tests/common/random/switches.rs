//! Random switches, and what readers get when a step is off.

use fastrand::Rng;
use glowgraph::frame::FrameGraph;
use glowgraph::graph::{Handle, ImageHandle, Switch};

use super::pool::{Part, Shape};
use super::shading::Builder;
use super::{Kind, RandomGraph};

/// What is done with a random graph's switches. Each number has a bit for each switch that is on.
#[derive(Clone, Copy)]
pub enum Switching {
    /// They follow the frame's number.
    Changing,
    Held(u32),
    /// The graph that a user would write by hand for that combination: each pass runs always or never.
    WrittenOut(u32),
}

/// A switch by its number, and whether it is to be on.
pub type Literal = (usize, bool);

#[derive(Clone, Copy)]
pub enum Written {
    Image(Part),
    Buffer(usize),
}

impl Written {
    pub fn is_in_same_resource(self, other: Self) -> bool {
        match (self, other) {
            (Self::Image(a), Self::Image(b)) => a.image == b.image,
            (Self::Buffer(a), Self::Buffer(b)) => a == b,
            _ => false,
        }
    }
}

pub struct Switches {
    all: Vec<Switch>,
    switching: Switching,
    /// What must hold for the step under way to run.
    scope: Vec<Literal>,
    /// What that step has written, each with whether it had contents before.
    written: Vec<(Written, bool)>,
    /// The parts that have contents only while a switch holds.
    sometimes: Vec<(Part, Literal)>,
}

impl Switches {
    pub fn new(graph: &mut FrameGraph<u32>, rng: &mut Rng, switching: Switching, is_crowded: bool) -> Self {
        let count = match is_crowded {
            true => rng.u32(7..=32),
            false if rng.bool() => 0,
            false => rng.u32(1..=4),
        };
        let switch = |nth| {
            let pattern = rng.u32(..);
            graph.switch_if(format!("switch {nth}"), move |frame| match switching {
                Switching::Changing => pattern.rotate_right(*frame) & 1 == 1,
                Switching::Held(bits) | Switching::WrittenOut(bits) => bits >> nth & 1 == 1,
            })
        };
        let (scope, written, sometimes) = Default::default();
        Self { all: (0..count).map(switch).collect(), switching, scope, written, sometimes }
    }

    pub fn are_none(&self) -> bool {
        self.all.is_empty()
    }

    /// Lets later steps read what the step under way wrote, through `either`.
    pub fn offer(&mut self, part: Part) {
        if let [literal] = self.scope[..] {
            self.sometimes.push((part, literal));
        }
    }

    /// In a graph that is written out, a switch that is off if the step under way never runs.
    pub fn never_holding(&self) -> Option<Switch> {
        self.scope.iter().find(|&&literal| self.known(literal) == Some(false)).map(|&literal| self.switch(literal))
    }

    pub fn may_be_off(&self) -> bool {
        !self.scope.is_empty()
    }

    pub fn note(&mut self, written: Written, had_contents: bool) {
        self.written.push((written, had_contents));
    }

    pub fn apply<'g>(&self, pass: Builder<'g>) -> Builder<'g> {
        self.needed().into_iter().fold(pass, Builder::when)
    }

    /// Like [`apply`](Self::apply), for the passes that a function of the graph adds.
    pub fn around(&self, graph: &mut FrameGraph<u32>, add: impl FnOnce(&mut FrameGraph<u32>)) {
        fn nest(graph: &mut FrameGraph<u32>, switches: &[Switch], add: impl FnOnce(&mut FrameGraph<u32>)) {
            match switches {
                [] => add(graph),
                [first, rest @ ..] => graph.when(*first, |graph| nest(graph, rest, add)),
            }
        }
        nest(graph, &self.needed(), add);
    }

    /// The switches that the passes of the step under way are behind.
    fn needed(&self) -> Vec<Switch> {
        let of = |&literal: &Literal| match self.known(literal) {
            None => vec![self.switch(literal)],
            Some(true) => vec![],
            Some(false) => vec![self.all[0], !self.all[0]],
        };
        self.scope.iter().flat_map(of).collect()
    }

    fn switch(&self, (index, is_on): Literal) -> Switch {
        if is_on { self.all[index] } else { !self.all[index] }
    }

    /// Whether it holds, in a graph that is written out.
    fn known(&self, (index, is_on): Literal) -> Option<bool> {
        let Switching::WrittenOut(bits) = self.switching else { return None };
        Some((bits >> index & 1 == 1) == is_on)
    }
}

impl RandomGraph {
    /// Runs a step always, or behind one or two switches.
    pub(super) fn maybe_switched(&mut self, step: fn(&mut Self)) {
        let count = self.switches.all.len();
        if count == 0 || self.chance(if count > 4 { 20 } else { 55 }) {
            return step(self);
        }
        let scope = self.any_scope();
        let old_images = self.images.len();
        (self.switches.scope, self.switches.written) = (scope.clone(), Vec::new());
        step(self);
        let all_written = std::mem::take(&mut self.switches.written);
        let paused = self.maybe_pause(&all_written);
        for (written, had_contents) in all_written {
            match written {
                _ if paused.is_some_and(|paused| paused.is_in_same_resource(written)) => {}
                Written::Image(part) if self.may_stay_unwritten(part, old_images) && scope.len() == 1 => {
                    (self.images[part.image].kind, self.images[part.image].written) = (Kind::Switched, Vec::new());
                    self.switches.sometimes.push((part, scope[0]));
                }
                // A clear of one aspect would itself keep the other, which is then what was there before.
                Written::Image(part) if had_contents && !part.shape.is_color() => self.graph.keep_when_off(part.handle),
                _ if had_contents && self.chance(75) => self.graph.keep_when_off(self.handle_of(written)),
                _ => self.clear_when_off(written, &scope),
            }
        }
        self.switches.scope.clear();
    }

    /// One switch, or a pair.
    pub(super) fn any_scope(&mut self) -> Vec<Literal> {
        let count = self.switches.all.len();
        let mut scope = vec![(self.rng.usize(0..count), self.chance(75))];
        if count > 1 && self.chance(if count > 4 { 50 } else { 25 }) {
            scope.push(((scope[0].0 + self.rng.usize(1..count)) % count, self.chance(75)));
        }
        scope
    }

    /// Runs `step` behind the switches of `scope`, with no fallback for what it writes.
    pub(super) fn behind(&mut self, scope: &[Literal], step: impl FnOnce(&mut Self)) {
        self.switches.scope = scope.to_vec();
        step(self);
        self.switches.scope.clear();
    }

    /// One image while a switch holds, and another while it does not.
    pub(super) fn either(&mut self, literal: Literal, image: ImageHandle, otherwise: ImageHandle) -> ImageHandle {
        match self.switches.known(literal) {
            None => self.graph.either(self.switches.switch(literal), image, otherwise),
            Some(holds) => [otherwise, image][usize::from(holds)],
        }
    }

    fn may_stay_unwritten(&mut self, part: Part, old_images: usize) -> bool {
        let image = &self.images[part.image];
        let is_alone = image.written.len() == part.range.iter().count() && part.range.mips == 1;
        part.image >= old_images && image.kind == Kind::Transient && is_alone && self.chance(70)
    }

    fn handle_of(&self, written: Written) -> Handle {
        match written {
            Written::Image(part) => part.handle.into(),
            Written::Buffer(index) => self.buffers[index].handle.into(),
        }
    }

    /// One clear for each way in which the step can be off.
    fn clear_when_off(&mut self, written: Written, scope: &[Literal]) {
        for (nth, &(index, is_on)) in scope.iter().enumerate() {
            self.switches.scope = [&scope[..nth], &[(index, !is_on)]].concat();
            match written {
                Written::Image(part) => self.clear_part(part),
                Written::Buffer(index) => self.fill(index),
            }
        }
    }

    /// Sometimes a choice between an image that a switched step wrote and `otherwise`.
    pub(super) fn maybe_either(&mut self, mut otherwise: ImageHandle, suits: impl Fn(Shape) -> bool) -> ImageHandle {
        for (part, literal) in self.switches.sometimes.clone() {
            if suits(part.shape) && !part.shape.multisampled && self.chance(70) {
                otherwise = self.either(literal, part.handle, otherwise);
            }
        }
        otherwise
    }
}
