//! Conditions on the switches, as reduced ordered binary decision diagrams.
//!
//! Each condition has exactly one form, so comparing two is comparing numbers, and a condition can stand
//! for any number of combinations of switches without listing them.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

/// The combinations of switches in which something happens. It has a meaning only in the plan that holds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Condition(u32);

impl Condition {
    /// In no combination.
    pub const NEVER: Self = Self(0);
    /// In every combination.
    pub const ALWAYS: Self = Self(1);

    /// 0 and 1 for the two constants, and from 2 on one for each of the plan's decisions.
    pub(crate) fn number(self) -> usize {
        self.0 as usize
    }

    /// `None` for the two constants, and for another plan's condition that is out of range.
    pub(super) fn decision(self, decisions: &[Decision]) -> Option<Decision> {
        decisions.get(self.number().checked_sub(2)?).copied()
    }
}

/// A condition that asks one switch, and then is one of two earlier conditions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Decision {
    pub switch: u32,
    /// Switches are asked from the highest rank down.
    rank: u32,
    pub if_on: Condition,
    pub if_off: Condition,
}

/// Hashes the few small numbers of a key. They are the graph's own, so the slower default hash would guard nothing.
#[derive(Default)]
struct Mixer(u64);

impl Hasher for Mixer {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u32(byte.into()));
    }

    fn write_u32(&mut self, number: u32) {
        self.0 = (self.0 ^ u64::from(number)).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(26);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

/// Makes conditions from others.
#[derive(Default)]
pub(super) struct Logic {
    decisions: Vec<Decision>,
    numbers: HashMap<Decision, Condition, BuildHasherDefault<Mixer>>,
    results: HashMap<(Condition, Condition, Condition), Condition, BuildHasherDefault<Mixer>>,
    /// In order of first use. That keeps switches which guard the same passes close, and so the diagrams small.
    ranks: HashMap<u32, u32>,
}

impl Logic {
    /// Goes on from a plan's conditions, which keep their numbers.
    pub fn resuming(decisions: &[Decision]) -> Self {
        let numbers = decisions.iter().zip(2..).map(|(&decision, number)| (decision, Condition(number))).collect();
        Self { decisions: decisions.to_vec(), numbers, ..Self::default() }
    }

    pub fn decisions(&self) -> &[Decision] {
        &self.decisions
    }

    /// That one switch is on, or that it is off.
    pub fn switch_is(&mut self, switch: u32, is_on: bool) -> Condition {
        let next = self.ranks.len() as u32;
        let rank = *self.ranks.entry(switch).or_insert(next);
        self.add(Decision { switch, rank, if_on: Condition(is_on.into()), if_off: Condition((!is_on).into()) })
    }

    #[inline]
    pub fn and(&mut self, a: Condition, b: Condition) -> Condition {
        self.choose(a, b, Condition::NEVER)
    }

    #[inline]
    pub fn or(&mut self, a: Condition, b: Condition) -> Condition {
        self.choose(a, Condition::ALWAYS, b)
    }

    /// `a` and not `b`.
    #[inline]
    pub fn without(&mut self, a: Condition, b: Condition) -> Condition {
        self.choose(b, Condition::NEVER, a)
    }

    /// Whether both can hold at once.
    #[inline]
    pub fn overlap(&mut self, a: Condition, b: Condition) -> bool {
        self.and(a, b) != Condition::NEVER
    }

    /// `yes` where `test` holds, and `no` elsewhere.
    #[inline]
    pub fn choose(&mut self, test: Condition, yes: Condition, no: Condition) -> Condition {
        match (test, yes, no) {
            (Condition::ALWAYS, ..) => yes,
            (Condition::NEVER, ..) => no,
            (_, Condition::ALWAYS, Condition::NEVER) => test,
            _ if yes == no => yes,
            _ => self.expand([test, yes, no]),
        }
    }

    fn expand(&mut self, inputs: [Condition; 3]) -> Condition {
        if let Some(&known) = self.results.get(&inputs.into()) {
            return known;
        }
        let decisions = inputs.map(|input| input.decision(&self.decisions));
        let Some(top) = decisions.into_iter().flatten().max_by_key(|decision| decision.rank) else { return inputs[2] };
        let [if_on, if_off] = [true, false].map(|is_on| {
            let [test, yes, no] = [0, 1, 2].map(|nth| match decisions[nth].filter(|it| it.rank == top.rank) {
                Some(decision) if is_on => decision.if_on,
                Some(decision) => decision.if_off,
                None => inputs[nth],
            });
            self.choose(test, yes, no)
        });
        let result = if if_on == if_off { if_on } else { self.add(Decision { if_on, if_off, ..top }) };
        self.results.insert(inputs.into(), result);
        result
    }

    fn add(&mut self, decision: Decision) -> Condition {
        *self.numbers.entry(decision).or_insert_with(|| {
            self.decisions.push(decision);
            Condition(self.decisions.len() as u32 + 1)
        })
    }

    /// Returns the decisions that these conditions need, and renumbers the conditions to suit.
    pub fn keep_only<'a>(self, conditions: impl Iterator<Item = &'a mut Condition>) -> Vec<Decision> {
        let (mut kept, mut copies) = (Self::default(), HashMap::new());
        if !self.decisions.is_empty() {
            conditions.for_each(|condition| *condition = kept.copy(*condition, &self.decisions, &mut copies));
        }
        kept.decisions
    }

    fn copy(&mut self, old: Condition, from: &[Decision], copies: &mut HashMap<Condition, Condition>) -> Condition {
        let Some(decision) = old.decision(from) else { return old };
        if let Some(&copy) = copies.get(&old) {
            return copy;
        }
        let [if_on, if_off] = [decision.if_on, decision.if_off].map(|next| self.copy(next, from, copies));
        let copy = self.add(Decision { if_on, if_off, ..decision });
        copies.insert(old, copy);
        copy
    }
}

/// Works out every condition, by its number, given which switches are on. It allocates nothing once `truth` has room.
pub(super) fn evaluate(decisions: &[Decision], switches: &[bool], truth: &mut Vec<bool>) {
    truth.clear();
    truth.extend([false, true]);
    for &Decision { switch, if_on, if_off, .. } in decisions {
        truth.push(truth[if switches[switch as usize] { if_on } else { if_off }.number()]);
    }
}

/// One combination in which a condition holds, in words, such as `'fog' is on and 'sun' is off`.
/// Switches that do not matter to it are left out.
pub(super) fn example(mut condition: Condition, decisions: &[Decision], names: &[String]) -> String {
    let mut settings = Vec::new();
    while let Some(Decision { switch, if_on, if_off, .. }) = condition.decision(decisions) {
        let is_on = if_off == Condition::NEVER || if_on == Condition::ALWAYS;
        settings.push(setting(switch, is_on, names));
        condition = if is_on { if_on } else { if_off };
    }
    settings.reverse();
    settings.join(" and ")
}

pub(super) fn setting(switch: u32, is_on: bool, names: &[String]) -> String {
    let name = names.get(switch as usize).map_or("?", String::as_str);
    format!("'{name}' is {}", if is_on { "on" } else { "off" })
}
