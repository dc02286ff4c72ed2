//! A plan's barriers, each with the reason for it.

use ash::vk;

use super::{Condition, State, Subresources};

/// A synchronization2 barrier, with the reason for it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Barrier {
    /// An index into [`Plan::resources`](super::Plan::resources); `None` for a global memory barrier.
    pub resource: Option<usize>,
    /// The mips and layers that it covers.
    pub range: Subresources,
    /// The old layout and the source scope.
    pub before: State,
    /// The new layout and the destination scope.
    pub after: State,
    /// The writes to wait for went through another resource in the same memory, which this barrier does
    /// not cover. So a call of its own comes first, in which a global barrier makes them available.
    pub flushes_alias: bool,
    /// The hazard that it prevents.
    pub reason: Reason,
    /// The access that it waits for. If there are several, it is the last that may have run.
    pub waits_for: Party,
    /// The access that needs it.
    pub needed_by: Party,
    /// When it is recorded.
    pub condition: Condition,
    /// Whether it is recorded, or is this wide, even with some switches that do not need that. Telling them all
    /// apart would have taken too many barriers.
    pub may_be_needless: bool,
}

impl Barrier {
    pub(super) fn global(before: State, after: State) -> Self {
        Self {
            resource: None,
            range: Subresources::one(0, 0),
            before: State::memory(before.stages, before.access),
            after: State::memory(after.stages, after.access),
            flushes_alias: false,
            reason: Reason::Requested,
            waits_for: Party::Everything,
            needed_by: Party::Everything,
            condition: Condition::ALWAYS,
            may_be_needless: false,
        }
    }

    /// One on a resource that waits for all work in its scope.
    pub(super) fn on(resource: usize, range: Subresources, [before, after]: [State; 2], reason: Reason) -> Self {
        Self { resource: Some(resource), range, before, after, reason, ..Self::global(before, after) }
    }

    /// The global barrier of [`flushes_alias`](Self::flushes_alias). It ends in the stages that this one
    /// starts from, which chains the two. Within one call nothing would order it before a layout transition.
    pub(crate) fn alias_flush(&self) -> Option<Self> {
        let chained = State::memory(self.before.stages, vk::AccessFlags2::NONE);
        self.flushes_alias.then(|| Self { condition: self.condition, ..Self::global(self.before, chained) })
    }
}

/// Joins neighbours that differ only in their mips and layers. Each must be for one subresource.
pub(super) fn join_neighbours(barriers: &mut Vec<Barrier>) {
    let alike = |a: &Barrier, b: &Barrier| Barrier { range: a.range, ..*b } == *a;
    barriers.dedup_by(|next, run| {
        let (a, b) = (run.range, next.range);
        let joins = alike(run, next) && a.first_mip == b.first_mip && a.first_layer + a.layers == b.first_layer;
        run.range.layers += u32::from(joins);
        joins
    });
    barriers.dedup_by(|next, run| {
        let below = Subresources { first_mip: run.range.first_mip + run.range.mips, mips: 1, ..run.range };
        let joins = alike(run, next) && next.range == below;
        run.range.mips += u32::from(joins);
        joins
    });
}

/// Why a barrier is there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// A write must be visible to a read.
    ReadAfterWrite,
    /// A read must finish before a write.
    WriteAfterRead,
    /// Two writes must not cross.
    WriteAfterWrite,
    /// The image needs another layout.
    LayoutChange,
    /// Another resource's memory is taken over.
    MemoryReuse,
    /// An import's reads are chained to its exit state.
    Handover,
    /// A pass or the compile options asked for it.
    Requested,
}

/// One side of a barrier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Party {
    /// An access of a pass.
    Access {
        /// An index into [`Plan::passes`](super::Plan::passes).
        pass: usize,
        /// An index into that pass's accesses.
        access: usize,
        /// Whether it happened in an earlier frame.
        earlier_frame: bool,
    },
    /// Whatever came before the frame.
    Entry,
    /// Whatever comes after the frame.
    Exit,
    /// All work within the barrier's scope.
    Everything,
}

impl Party {
    pub(super) fn pass(self) -> Option<usize> {
        if let Self::Access { pass, .. } = self { Some(pass) } else { None }
    }
}
