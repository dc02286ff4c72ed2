//! Switches, which turn passes on and off in each frame with no recompile.

use std::ops::Not;

use super::condition::{Logic, evaluate};
use super::{Barrier, BufferHandle, Condition, Graph, GraphError, Handle, ImageHandle, Origin, Party, Plan};

/// Conditions are walked recursively, one switch at each level.
const MAX_SWITCHES: usize = 1024;

/// Something that is on or off in each frame. `!switch` holds while it is off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Switch {
    pub(crate) graph: u64,
    index: u32,
    pub(crate) is_inverted: bool,
}

impl Switch {
    /// Its place in [`Plan::switches`].
    pub fn index(self) -> usize {
        self.index as usize
    }
}

impl Not for Switch {
    type Output = Self;

    fn not(self) -> Self {
        Self { is_inverted: !self.is_inverted, ..self }
    }
}

/// A graph's switches, and what is made of them.
pub(super) struct Switching {
    pub names: Vec<String>,
    pub logic: Logic,
    /// When the passes that are being added run.
    pub scope: Condition,
    pub choices: Choices,
}

/// For each call of `either`: its switch, and the handles for while that holds and while it does not.
#[derive(Default)]
pub(crate) struct Choices(Vec<(Switch, [Handle; 2])>);

impl Choices {
    /// What one of the graph's handles stands for, given which switches are on.
    pub fn resolve(&self, mut handle: Handle, switches: &[bool]) -> Handle {
        while let Some(choice) = handle.choice {
            let (switch, options) = self.0[choice as usize];
            handle =
                options[usize::from(switches[switch.index()] == switch.is_inverted)].narrowed_like(options[0], handle);
        }
        handle
    }
}

impl Default for Switching {
    fn default() -> Self {
        Self { names: Vec::new(), logic: Logic::default(), scope: Condition::ALWAYS, choices: Choices::default() }
    }
}

impl<B> Graph<B> {
    /// Adds a switch. It is on until a [preparation](crate::frame::Prepare::set) turns it off.
    ///
    /// A pass that is off records nothing. What its readers get then must be declared, with
    /// [`either`](Self::either), [`clear_unless`](Self::clear_unless) or
    /// [`keep_when_off`](Self::keep_when_off), or by a second writer that runs in its place.
    pub fn switch(&mut self, name: impl Into<String>) -> Switch {
        let index = self.switching.names.len();
        if index == MAX_SWITCHES {
            let reason = format!("is one too many: a graph can have {MAX_SWITCHES}");
            self.first_error.get_or_insert(GraphError::BadSwitch { switch: index, reason });
        }
        self.switching.names.push(name.into());
        Switch { graph: self.id, index: index as u32, is_inverted: false }
    }

    /// Makes all the passes that `declare` adds run only while a switch holds. Calls can be nested.
    pub fn when<T>(&mut self, switch: Switch, declare: impl FnOnce(&mut Self) -> T) -> T {
        let condition = self.narrow(Condition::ALWAYS, switch);
        self.only_if(condition, declare)
    }

    /// When the first pass that uses an image runs.
    #[cfg(feature = "viewer")]
    pub(crate) fn first_use_of(&self, image: ImageHandle) -> Condition {
        let mut passes = self.passes.iter().map(|pass| &pass.planned);
        let user = passes.find(|pass| pass.accesses.iter().any(|access| access.resource == image.index()));
        user.map_or(Condition::ALWAYS, |pass| pass.condition)
    }

    /// Like [`when`](Self::when), for any condition.
    pub(crate) fn only_if<T>(&mut self, condition: Condition, declare: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.switching.scope;
        self.switching.scope = self.switching.logic.and(outer, condition);
        let result = declare(self);
        self.switching.scope = outer;
        result
    }

    /// A handle that stands for one image while a switch holds, and for another while it does not.
    /// Nothing is copied, and the two may differ in size and format. Passes can read it, but not write or attach it.
    pub fn either(&mut self, switch: Switch, if_on: ImageHandle, if_off: ImageHandle) -> ImageHandle {
        ImageHandle(self.choose(switch, [if_on.0, if_off.0]))
    }

    /// Like [`either`](Self::either), for buffers.
    pub fn either_buffer(&mut self, switch: Switch, if_on: BufferHandle, if_off: BufferHandle) -> BufferHandle {
        BufferHandle(self.choose(switch, [if_on.0, if_off.0]))
    }

    /// Says that when a pass which writes this resource is off, its readers get what was there before.
    /// For a readback buffer that is whatever an earlier frame left. Persistent resources need no such call.
    pub fn keep_when_off(&mut self, resource: impl Into<Handle>) {
        self.change(resource.into(), |resource| resource.kept_when_off = true);
    }

    /// A condition, and that a switch holds.
    pub(super) fn narrow(&mut self, condition: Condition, switch: Switch) -> Condition {
        if switch.graph != self.id {
            let reason = "is of another graph".into();
            self.first_error.get_or_insert(GraphError::BadSwitch { switch: switch.index(), reason });
        }
        if self.first_error.is_some() {
            return condition;
        }
        let holds = self.switching.logic.switch_is(switch.index, !switch.is_inverted);
        self.switching.logic.and(condition, holds)
    }

    fn choose(&mut self, switch: Switch, handles: [Handle; 2]) -> Handle {
        if let Some(&foreign) = handles.iter().find(|handle| handle.graph != self.id) {
            self.refuse_foreign(foreign);
            return foreign;
        }
        self.narrow(Condition::ALWAYS, switch);
        if self.first_error.is_some() {
            return handles[0];
        }
        self.switching.choices.0.push((switch, handles));
        let mut choice = handles[0];
        choice.choice = Some(self.switching.choices.0.len() as u32 - 1);
        choice
    }

    /// Each resource that a handle can stand for, with when it does.
    pub(super) fn alternatives(&mut self, handle: Handle) -> impl Iterator<Item = (Condition, Handle)> + use<B> {
        let is_plain = handle.choice.is_none() || handle.graph != self.id;
        let mut pending = Vec::from_iter((!is_plain).then_some((Condition::ALWAYS, handle)));
        let mut found: Vec<(Condition, Handle)> = Vec::new();
        let Switching { logic, choices, .. } = &mut self.switching;
        // Choices refer to earlier ones, so taking the latest first visits each once, however they share.
        while let Some(latest) = (0..pending.len()).max_by_key(|&nth| pending[nth].1.choice) {
            let (when, handle) = pending.swap_remove(latest);
            let Some(choice) = handle.choice else {
                found.push((when, handle));
                continue;
            };
            let (switch, options) = choices.0[choice as usize];
            let condition = logic.switch_is(switch.index, !switch.is_inverted);
            for (when, option) in [logic.and(when, condition), logic.without(when, condition)].into_iter().zip(options)
            {
                let option = option.narrowed_like(options[0], handle);
                match pending.iter_mut().find(|(_, other)| *other == option) {
                    Some((other, _)) => *other = logic.or(*other, when),
                    None => pending.extend((when != Condition::NEVER).then_some((when, option))),
                }
            }
        }
        is_plain.then_some((Condition::ALWAYS, handle)).into_iter().chain(found)
    }

    /// Each image that a handle can stand for, with whether the caller supplies it.
    pub(crate) fn images_behind(&mut self, image: ImageHandle) -> Vec<(ImageHandle, bool)> {
        let is_imported = |graph: &Self, handle| matches!(graph.origin(handle), Some(Origin::Imported(_)));
        self.alternatives(image.0).map(|(_, handle)| (ImageHandle(handle), is_imported(self, handle))).collect()
    }
}

impl Plan {
    /// Whether a condition of this plan holds, given which of its [`switches`](Self::switches) are on.
    /// Those beyond the end of the list count as on.
    pub fn holds(&self, mut condition: Condition, switches: &[bool]) -> bool {
        while let Some(decision) = condition.decision(&self.decisions) {
            let is_on = switches.get(decision.switch as usize).is_none_or(|&is_on| is_on);
            condition = if is_on { decision.if_on } else { decision.if_off };
        }
        condition == Condition::ALWAYS
    }

    /// [`holds`](Self::holds) for every condition, by its number.
    pub(crate) fn evaluate(&self, switches: &[bool], truth: &mut Vec<bool>) {
        evaluate(&self.decisions, switches, truth);
    }

    /// What is recorded with these switches on: a plan without the passes, accesses and barriers that are off.
    pub fn with_switches(&self, switches: &[bool]) -> Self {
        let holds = |condition| self.holds(condition, switches);
        // For each item that stays, its new index.
        fn renumbered(stays: impl Iterator<Item = bool>) -> Vec<Option<usize>> {
            let mut next = 0..;
            stays.map(|stays| if stays { next.next() } else { None }).collect()
        }
        let passes = renumbered(self.passes.iter().map(|pass| holds(pass.condition)));
        let accesses: Vec<_> =
            self.passes.iter().map(|pass| renumbered(pass.accesses.iter().map(|it| holds(it.condition)))).collect();
        let party = |party| {
            let Party::Access { pass, access, earlier_frame } = party else { return Some(party) };
            Some(Party::Access { pass: (*passes.get(pass)?)?, access: (*accesses[pass].get(access)?)?, earlier_frame })
        };
        let thin = |call: &mut Vec<Barrier>| {
            call.retain(|barrier| holds(barrier.condition));
            for side in call.iter_mut().flat_map(|barrier| [&mut barrier.waits_for, &mut barrier.needed_by]) {
                *side = party(*side).unwrap_or(Party::Everything);
            }
        };

        let mut plan = Self { switches: Vec::new(), decisions: Vec::new(), ..self.clone() };
        for (pass, accesses) in plan.passes.iter_mut().zip(&accesses) {
            thin(&mut pass.barriers);
            pass.accesses.retain(|access| holds(access.condition));
            let moved = |access: usize| accesses.get(access).copied().flatten().unwrap_or(access);
            for attachment in &mut pass.attachments {
                (attachment.access, attachment.resolve) = (moved(attachment.access), attachment.resolve.map(moved));
            }
        }
        plan.passes.retain(|pass| holds(pass.condition));
        thin(&mut plan.exit_barriers);
        plan.conditions_mut().for_each(|condition| *condition = Condition::ALWAYS);
        plan.resources.iter_mut().for_each(|resource| resource.lifetime = None);
        for (index, pass) in plan.passes.iter().enumerate() {
            for access in &pass.accesses {
                plan.resources.get_mut(access.resource).into_iter().for_each(|resource| resource.extend_life(index));
            }
        }
        plan
    }
}
