//! One call's barriers, with their scopes spelled out once for all frames.

use super::operation::Dependency;
use crate::graph::{Barrier, Condition};

/// Barriers by their conditions.
pub type Groups = Vec<(Condition, Vec<(Barrier, Dependency)>)>;

/// One `vkCmdPipelineBarrier2`, and the one that is recorded before it to flush aliases.
pub struct Call {
    pub flushes: Groups,
    /// In the plan's order.
    pub barriers: Vec<(Barrier, Dependency)>,
    pub groups: Groups,
}

impl Call {
    pub fn new(barriers: &[Barrier]) -> Self {
        Self {
            flushes: grouped(barriers.iter().filter_map(Barrier::alias_flush)),
            barriers: barriers.iter().map(|barrier| (*barrier, Dependency::of(barrier))).collect(),
            groups: grouped(barriers.iter().copied()),
        }
    }
}

fn grouped(barriers: impl Iterator<Item = Barrier>) -> Groups {
    let mut groups = Groups::new();
    for barrier in barriers {
        let entry = (barrier, Dependency::of(&barrier));
        match groups.iter_mut().find(|(condition, _)| *condition == barrier.condition) {
            Some((_, group)) => group.push(entry),
            None => groups.push((barrier.condition, vec![entry])),
        }
    }
    groups
}
