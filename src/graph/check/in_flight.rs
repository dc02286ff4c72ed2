//! The operations that may still be under way in some memory, each with the switches for that.

use std::hash::{Hash, Hasher};

use super::call::Dependency;
use super::operation::{Author, Operation, Owner};
use crate::graph::Condition;
use crate::graph::condition::Logic;

/// The most variables in the conditions that one resource leaves to the next, which come in no good order.
const MOST_VARIABLES: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub struct Entry {
    pub operation: Operation,
    pub when: Condition,
    /// The latest, if it stands for several.
    pub author: Author,
    /// Whether it stands for operations of several resources.
    is_mixed: bool,
}

#[derive(Clone, Default, PartialEq)]
pub struct InFlight(Vec<Entry>);

impl InFlight {
    pub fn iter(&self) -> impl Iterator<Item = &Entry> {
        self.0.iter()
    }

    pub fn add(&mut self, operation: Operation, when: Condition, author: Author, logic: &mut Logic) {
        self.include(Entry { operation, when, author, is_mixed: false }, logic);
    }

    /// Returns the condition that the operation then has.
    fn include(&mut self, entry: Entry, logic: &mut Logic) -> Option<&mut Condition> {
        let Some(nth) = self.0.iter().position(|known| known.operation == entry.operation) else {
            self.0.extend((entry.when != Condition::NEVER).then_some(entry));
            return None;
        };
        let known = &mut self.0[nth];
        if entry.when != Condition::NEVER {
            let is_mixed = known.is_mixed || entry.is_mixed || known.author.resource != entry.author.resource;
            *known = Entry { when: logic.or(known.when, entry.when), is_mixed, ..entry };
        }
        Some(&mut known.when)
    }

    /// Where `when` holds, replaces each operation with what `change` makes of it, if anything.
    pub fn change(&mut self, when: Condition, logic: &mut Logic, change: impl Fn(Operation) -> Option<Operation>) {
        if let ([only], Condition::ALWAYS) = (&mut self.0[..], when)
            && let Some(operation) = change(only.operation)
        {
            return only.operation = operation;
        }
        let mut changed = Vec::new();
        self.0.retain_mut(|entry| {
            let operation = change(entry.operation);
            if operation != Some(entry.operation) {
                changed.extend(operation.map(|operation| Entry {
                    operation,
                    when: logic.and(entry.when, when),
                    ..*entry
                }));
                entry.when = logic.without(entry.when, when);
            }
            entry.when != Condition::NEVER
        });
        changed.into_iter().for_each(|entry| _ = self.include(entry, logic));
    }

    /// Takes each operation through one call, whose barriers do not chain with each other.
    ///
    /// Each switched barrier can double the states of an operation. So once there are `most_entries`, such a barrier
    /// only counts for what it flushes. That can add hazards, and never hide one.
    pub fn pass(&mut self, call: &[Dependency], most_entries: usize, logic: &mut Logic) {
        if call.is_empty() {
            return;
        }
        let (mut room, mut outcomes) = (most_entries.saturating_sub(self.0.len()), Self::default());
        for entry in std::mem::take(&mut self.0) {
            outcomes.0.push(entry);
            for dependency in call.iter().filter(|dependency| entry.operation.precedes(dependency)) {
                if dependency.when == Condition::ALWAYS || entry.operation.is_unflushed || outcomes.0.len() <= room {
                    outcomes.change(dependency.when, logic, |operation| Some(operation.after(dependency)));
                }
            }
            room = room.saturating_sub(outcomes.0.len().saturating_sub(1));
            outcomes.0.drain(..).for_each(|outcome| _ = self.include(outcome, logic));
        }
    }

    /// When a barrier is recorded and waits for every operation that `counts`.
    pub fn awaited_by(&self, dependency: &Dependency, counts: fn(Operation) -> bool, logic: &mut Logic) -> Condition {
        let missed = self.0.iter().filter(|entry| counts(entry.operation) && !entry.operation.precedes(dependency));
        missed.fold(dependency.when, |when, entry| logic.without(when, entry.when))
    }

    /// Adds what a resource leaves in its memory when its life ends.
    pub fn receive(&mut self, left: &Self, logic: &mut Logic) {
        for entry in left.0.iter().filter(|entry| entry.operation.owner == Owner::Own) {
            let operation = entry.operation.seen_as(Owner::Alias);
            self.include_loosely(Entry { operation, ..*entry }, logic);
        }
    }

    /// Adds what a resource finds in some of its bytes when its life begins.
    pub fn take_over(&mut self, found: &Self, resource: usize, logic: &mut Logic) {
        for entry in &found.0 {
            let is_own = !entry.is_mixed && entry.author.resource == resource;
            let operation = entry.operation.seen_as(if is_own { Owner::EarlierFrame } else { Owner::Alias });
            self.include_loosely(Entry { operation, ..*entry }, logic);
        }
    }

    /// Takes an operation to be always under way if the truth has too many variables.
    fn include_loosely(&mut self, entry: Entry, logic: &mut Logic) {
        let loosen = |when, logic: &Logic| match logic.list_variables(when, &mut Vec::new(), MOST_VARIABLES) {
            true => when,
            false => Condition::ALWAYS,
        };
        if let Some(when) = self.include(Entry { when: loosen(entry.when, logic), ..entry }, logic) {
            *when = loosen(*when, logic);
        }
    }

    /// Begins a frame, whose switches have nothing to do with the last one's.
    pub fn forget_conditions(&mut self) {
        self.0.sort_unstable_by_key(|entry| entry.operation);
        let mut kept: Vec<Entry> = Vec::new();
        for entry in self.0.drain(..) {
            if !kept.iter().any(|known| {
                known.operation.is_no_safer_than(entry.operation) && known.author.resource == entry.author.resource
            }) {
                kept.push(Entry { when: Condition::ALWAYS, ..entry });
            }
        }
        self.0 = kept;
    }
}

/// Leaves out the authors, who only serve messages.
impl Hash for InFlight {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.len().hash(state);
        self.0.iter().for_each(|entry| (entry.operation, entry.when, entry.is_mixed).hash(state));
    }
}
