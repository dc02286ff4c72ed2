//! Switches, which turn passes on and off in each frame with no recompile.

use std::ops::Not;

use super::condition::{Logic, MAX_SWITCHES, evaluate};
use super::{Barrier, Choices, Condition, Graph, GraphError, Handle, Party, Plan, batches};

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
    /// The previous half of a history needs none of these: the history [pauses](super::Resource::pauses).
    pub fn switch(&mut self, name: impl Into<String>) -> Switch {
        let index = self.switching.names.len();
        if index == MAX_SWITCHES {
            let reason = format!("is one too many: a graph can have {MAX_SWITCHES}");
            self.first_error.get_or_insert(GraphError::BadSwitch { switch: index, reason });
        }
        self.switching.names.push(self.full_name(name.into()));
        Switch { graph: self.id, index: index as u32, is_inverted: false }
    }

    /// Makes all the passes that `declare` adds run only while a switch holds. Calls can be nested.
    pub fn when<T>(&mut self, switch: Switch, declare: impl FnOnce(&mut Self) -> T) -> T {
        let condition = self.narrow(Condition::ALWAYS, switch);
        self.only_if(condition, declare)
    }

    /// When the first pass that uses an image runs.
    #[cfg(feature = "viewer")]
    pub(crate) fn first_use_of(&self, image: super::ImageHandle) -> Condition {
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
        let mut truth = Vec::new();
        self.evaluate(switches, &mut truth);
        let holds = |condition: Condition| truth.get(condition.number()) == Some(&true);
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
            pass.attachments.retain(|attachment| accesses.get(attachment.access) != Some(&None));
            pass.accesses.retain(|access| holds(access.condition));
            let moved = |access: usize| accesses.get(access).copied().flatten().unwrap_or(access);
            for attachment in &mut pass.attachments {
                (attachment.access, attachment.resolve) = (moved(attachment.access), attachment.resolve.map(moved));
            }
        }
        for batch in batches(&self.passes) {
            if let Some(first) = plan.passes[batch].iter_mut().find(|pass| holds(pass.condition)) {
                first.joins_batch = false;
            }
        }
        plan.passes.retain(|pass| holds(pass.condition));
        thin(&mut plan.exit_barriers);
        plan.conditions_mut().for_each(|condition| *condition = Condition::of(holds(*condition)));
        plan.resources.iter_mut().for_each(|resource| resource.lifetime = None);
        for (index, pass) in plan.passes.iter().enumerate() {
            for access in &pass.accesses {
                plan.resources.get_mut(access.resource).into_iter().for_each(|resource| resource.extend_life(index));
            }
        }
        plan
    }
}
