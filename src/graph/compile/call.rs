//! Gathers the barriers of one call, and joins those that can be one.

use super::tracker::{Transition, later};
use crate::graph::condition::Logic;
use crate::graph::{Barrier, Condition, Party, Subresources};

impl Transition {
    pub fn barrier(self, resource: usize, (mip, layer): (u32, u32), needed_by: Party, condition: Condition) -> Barrier {
        let Self { before, after, flushes_alias, reason, waits_for } = self;
        let (resource, range) = (Some(resource), Subresources::one(mip, layer));
        Barrier { resource, range, before, after, flushes_alias, reason, waits_for, needed_by, condition }
    }
}

/// Barriers for single mips and layers.
#[derive(Default)]
pub struct Call {
    barriers: Vec<Barrier>,
    /// Where those of the access under way begin.
    first_own: usize,
}

impl Call {
    /// Adds one for the access under way. Those for one place must come one after another.
    pub fn add(&mut self, logic: &mut Logic, mut barrier: Barrier) {
        let same_place = |a: &Barrier, b: &Barrier| (a.resource, a.range) == (b.resource, b.range);
        // Barriers of one call are unordered, so two reads of one mip and layer must share theirs.
        for index in 0..self.first_own {
            let earlier = self.barriers[index];
            if !same_place(&earlier, &barrier) || !logic.overlap(earlier.condition, barrier.condition) {
                continue;
            }
            self.barriers[index].after = earlier.after.join(barrier.after);
            self.barriers[index].condition = logic.and(earlier.condition, barrier.condition);
            let alone = logic.without(earlier.condition, barrier.condition);
            if alone != Condition::NEVER {
                self.barriers.insert(self.first_own, Barrier { condition: alone, ..earlier });
                self.first_own += 1;
            }
            barrier.condition = logic.without(barrier.condition, earlier.condition);
        }
        if barrier.condition == Condition::NEVER {
            return;
        }
        let effect = |it: &Barrier| (it.before, it.after, it.flushes_alias);
        let mut variants = self.barriers[self.first_own..].iter_mut().rev().take_while(|it| same_place(it, &barrier));
        match variants.find(|other| effect(other) == effect(&barrier)) {
            Some(twin) => {
                twin.condition = logic.or(twin.condition, barrier.condition);
                twin.waits_for = later(twin.waits_for, barrier.waits_for);
            }
            None => self.barriers.push(barrier),
        }
    }

    /// Ends the access under way.
    pub fn next_access(&mut self) {
        // Neighbouring places with the same condition can then be joined.
        self.barriers[self.first_own..].sort_by_key(|barrier| barrier.condition);
        self.first_own = self.barriers.len();
    }

    /// Empties it.
    pub fn finish(&mut self) -> std::vec::Drain<'_, Barrier> {
        self.next_access();
        self.first_own = 0;
        merged(&mut self.barriers)
    }
}

/// Empties a list of barriers for single mips and layers, joining neighbours that need the same barrier.
pub fn merged(call: &mut Vec<Barrier>) -> std::vec::Drain<'_, Barrier> {
    let alike = |a: &Barrier, b: &Barrier| Barrier { range: a.range, ..*b } == *a;
    call.dedup_by(|next, run| {
        let (a, b) = (run.range, next.range);
        let joins = alike(run, next) && a.first_mip == b.first_mip && a.first_layer + a.layers == b.first_layer;
        run.range.layers += u32::from(joins);
        joins
    });
    call.dedup_by(|next, run| {
        let below = Subresources { first_mip: run.range.first_mip + run.range.mips, mips: 1, ..run.range };
        let joins = alike(run, next) && next.range == below;
        run.range.mips += u32::from(joins);
        joins
    });
    call.drain(..)
}
