//! One read or write in flight, and how barriers order and flush it.

use super::call::Dependency;
use super::effects::Touch;
use super::scopes::{self, Accesses, Stages, within};

/// Where an operation was recorded.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Site {
    FirstFrame,
    Entry,
    Pass(usize),
    Exit,
}

/// A site, and the resource as it was known there.
#[derive(Clone, Copy, PartialEq)]
pub struct Author {
    pub site: Site,
    pub resource: usize,
}

/// Whose bytes an operation reached, as seen from a subresource.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Owner {
    Own,
    /// The same resource in an earlier frame, in memory that others use too.
    EarlierFrame,
    /// Another resource in the same memory.
    Alias,
}

/// Something that is about to write.
#[derive(Clone, Copy)]
pub enum Writer<'a> {
    Access(Touch),
    Transition(&'a Dependency),
}

/// All that decides what can still race with an operation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Operation {
    pub is_write: bool,
    pub owner: Owner,
    /// Those of the access. A layout transition has none.
    stages: Stages,
    access: Accesses,
    /// Whether it is a write that no barrier has made available yet, or a read that came with such a write.
    pub is_unflushed: bool,
    /// Whether anything has read what it wrote.
    pub has_readers: bool,
    /// The stages that a chain of execution dependencies makes wait for a read, or for a write's being available.
    waiting: Stages,
}

impl Operation {
    pub fn read(stages: Stages) -> Self {
        Self {
            is_write: false,
            owner: Owner::Own,
            stages,
            access: 0,
            is_unflushed: false,
            has_readers: false,
            waiting: 0,
        }
    }

    /// Whatever waits for the write that it comes with is meant to wait for it too.
    pub fn read_beside_write(stages: Stages) -> Self {
        Self { is_unflushed: true, ..Self::read(stages) }
    }

    pub fn write(Touch { stages, access }: Touch) -> Self {
        Self { is_write: true, access, is_unflushed: true, ..Self::read(stages) }
    }

    /// A write that needs no flush: a layout transition, or one that a barrier or semaphore has already handed over.
    pub fn available_to(waiting: Stages) -> Self {
        Self { is_write: true, waiting, ..Self::read(0) }
    }

    pub fn seen_as(self, owner: Owner) -> Self {
        Self { owner, has_readers: false, ..self }
    }

    pub fn once_read(self) -> Self {
        Self { has_readers: true, ..self }
    }

    pub fn is_read_in(self, stages: Stages) -> bool {
        !self.is_write && self.stages == stages
    }

    /// Whether a barrier with this first synchronization scope, and no access flags, waits for it.
    pub fn is_in(self, scope: Stages) -> bool {
        let is_in_itself = if self.is_write { within(scopes::QUEUE, scope) } else { within(self.stages, scope) };
        !(self.is_write && self.is_unflushed) && (is_in_itself || self.waiting & scope != 0)
    }

    /// Whether a barrier waits for it, with a write made available.
    ///
    /// A transition needs this of an earlier transition too. Transitions do run in submission order, but
    /// the specification forbids relying on that to order anything else, such as the writes before them.
    pub fn precedes(self, dependency: &Dependency) -> bool {
        let is_covered = dependency.resource.is_none() || dependency.covers && self.owner != Owner::Alias;
        let Touch { stages, access } = dependency.source;
        let is_flushed = self.access != 0 && within(self.stages, stages) && within(self.access, access);
        self.is_in(dependency.first) || is_covered && is_flushed
    }

    /// Whether it has finished, with a write made available, before another write begins.
    pub fn is_done_before(self, writer: Writer) -> bool {
        match writer {
            Writer::Access(touch) => !self.is_unflushed && within(touch.stages, self.waiting),
            // Each barrier of a call is a dependency of its own, so a transition has only its own barrier's flush.
            Writer::Transition(dependency) => self.precedes(dependency),
        }
    }

    /// After a barrier that it [precedes](Self::precedes).
    pub fn after(self, dependency: &Dependency) -> Self {
        Self { is_unflushed: false, waiting: self.waiting | dependency.second, ..self }
    }

    /// Whether all that can race with `other` can race with it too.
    pub fn is_no_safer_than(self, other: Self) -> bool {
        let kind = |it: Self| (it.is_write, it.owner, it.stages, it.access, it.is_unflushed, it.has_readers);
        kind(self) == kind(other) && within(self.waiting, other.waiting)
    }
}
