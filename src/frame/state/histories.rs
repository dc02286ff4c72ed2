//! How often each history's halves have traded places, and whether it has been written yet.

use super::start::InheritedSource;
use crate::graph::{Condition, Origin, Plan};

pub struct Histories {
    /// Each one's two halves, and when it pauses.
    all: Vec<([usize; 2], Condition)>,
    /// By resource, since the storage was made. It stays 0 for what is no history.
    trades: Vec<u64>,
    /// By resource: whether the first recording finds anything but zeros in it.
    inherits: Vec<bool>,
}

impl Histories {
    pub fn new(plan: &Plan, sources: &[InheritedSource]) -> Self {
        let all = plan.resources.iter().enumerate().filter_map(|(current, resource)| match resource.origin {
            Origin::HistoryCurrent(previous) => Some(([current, previous], resource.pauses)),
            _ => None,
        });
        let mut inherits = vec![false; plan.resources.len()];
        plan.first_frame.inherited.iter().for_each(|it| inherits[it.resource] = !sources[it.source].is_blank);
        Self { all: all.collect(), trades: vec![0; plan.resources.len()], inherits }
    }

    /// 1 while a history's halves have traded places, and otherwise 0.
    pub fn parity(&self, resource: usize) -> usize {
        (self.trades[resource] % 2) as usize
    }

    /// Whether a history's previous half still holds the zeros that it started as.
    pub fn is_blank(&self, previous: usize) -> bool {
        self.trades[previous] == 0 && !self.inherits[previous]
    }

    /// Counts a recording in which these conditions held with 1, or takes it back with -1.
    pub fn count(&mut self, truth: &[bool], recordings: i64) {
        for &half in self.all.iter().filter(|(_, pauses)| !truth[pauses.number()]).flat_map(|(halves, _)| halves) {
            self.trades[half] = self.trades[half].wrapping_add_signed(recordings);
        }
    }
}
