//! Gathers the barriers of one `vkCmdPipelineBarrier2`, and joins those that can be one.

use super::tracker::later;
use crate::graph::barrier::join_neighbours;
use crate::graph::condition::{Logic, NumberMap};
use crate::graph::{Barrier, Condition, State};

/// Barriers for single subresources, each with that subresource's number.
pub struct CallBuilder {
    barriers: Vec<(usize, Barrier)>,
    /// Where those of the access under way begin.
    first_own: usize,
    /// By subresource: when an earlier access of this call has a barrier on it.
    covered: Vec<Condition>,
    /// The reads that rely on an earlier barrier of this call, each with how many barriers came before it.
    riders: Vec<(usize, usize, State)>,
    finished: Vec<Barrier>,
}

impl CallBuilder {
    pub fn new(subresources: usize) -> Self {
        let (barriers, riders, finished) = Default::default();
        Self { barriers, first_own: 0, covered: vec![Condition::NEVER; subresources], riders, finished }
    }

    /// Adds one for the access under way. Those for one subresource must come one after another.
    pub fn add(&mut self, logic: &mut Logic, subresource: usize, mut barrier: Barrier) {
        // Barriers of one call are unordered, so two reads of one subresource must share theirs.
        let uncovered = logic.without(barrier.condition, self.covered[subresource]);
        if uncovered != barrier.condition {
            self.riders.push((self.first_own, subresource, barrier.after));
        }
        barrier.condition = uncovered;
        let effect = |it: &Barrier| (it.before, it.after, it.flushes_alias);
        let mut variants = self.barriers[self.first_own..].iter_mut().rev().take_while(|(it, _)| *it == subresource);
        match variants.find(|(_, other)| effect(other) == effect(&barrier)) {
            _ if uncovered == Condition::NEVER => {}
            Some((_, twin)) => {
                twin.condition = logic.or(twin.condition, barrier.condition);
                twin.waits_for = later(twin.waits_for, barrier.waits_for);
                twin.may_be_needless |= barrier.may_be_needless;
            }
            None => self.barriers.push((subresource, barrier)),
        }
    }

    /// Ends the access under way.
    pub fn next_access(&mut self, logic: &mut Logic) {
        let own = &mut self.barriers[self.first_own..];
        for &(subresource, barrier) in &*own {
            self.covered[subresource] = logic.or(self.covered[subresource], barrier.condition);
        }
        // Neighbouring subresources with the same condition can then be joined.
        own.sort_by_key(|(_, barrier)| barrier.condition);
        self.first_own = self.barriers.len();
    }

    /// Empties it, after [`next_access`](Self::next_access).
    pub fn finish(&mut self) -> std::vec::Drain<'_, Barrier> {
        // By subresource and layout: the scope of the riders that come later.
        let mut scopes = NumberMap::<_, State>::default();
        for (nth, (subresource, barrier)) in self.barriers.iter_mut().enumerate().rev() {
            while let Some((_, subresource, scope)) = self.riders.pop_if(|(before, ..)| *before > nth) {
                scopes.entry((subresource, scope.layout)).and_modify(|all| *all = all.join(scope)).or_insert(scope);
            }
            if let Some(&scope) = scopes.get(&(*subresource, barrier.after.layout)) {
                barrier.after = barrier.after.join(scope);
            }
            self.covered[*subresource] = Condition::NEVER;
        }
        self.first_own = 0;
        self.finished.extend(self.barriers.drain(..).map(|(_, barrier)| barrier));
        join_neighbours(&mut self.finished);
        self.finished.drain(..)
    }
}
