//! Puts passes in another legal order when asked to, and gathers those that may overlap into batches.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::graph::numbering::Numbering;
use crate::graph::pass::Declared;
use crate::graph::{Access, Condition, Order, PlannedPass};

pub fn arrange(passes: Vec<Declared>, numbering: &Numbering, order: Order) -> Vec<PlannedPass> {
    if order == Order::Declared {
        return passes.into_iter().map(|pass| pass.planned).collect();
    }
    let followers = followers(&passes, numbering);
    let (mut waiting, mut depth) = (vec![0usize; passes.len()], vec![0u64; passes.len()]);
    for (pass, followers) in followers.iter().enumerate() {
        for &follower in followers {
            waiting[follower] += 1;
            depth[follower] = depth[follower].max(depth[pass] + 1);
        }
    }
    let entry = |pass: usize| match order {
        Order::Shuffled(seed) => Reverse((scramble(scramble(seed) ^ pass as u64), pass)),
        _ => Reverse((depth[pass], pass)),
    };
    let mut ready: BinaryHeap<_> = (0..passes.len()).filter(|&pass| waiting[pass] == 0).map(entry).collect();
    let mut unplaced: Vec<_> = passes.into_iter().map(|pass| Some(pass.planned)).collect();
    let mut arranged = Vec::with_capacity(unplaced.len());
    while let Some(Reverse((_, pass))) = ready.pop() {
        arranged.extend(unplaced[pass].take());
        for &follower in &followers[pass] {
            waiting[follower] -= 1;
            if waiting[follower] == 0 {
                ready.push(entry(follower));
            }
        }
    }
    arranged
}

/// Lets each pass join the batch before it, if one call before them all can have its barriers too.
pub fn batch(passes: &mut [PlannedPass], numbering: &Numbering) {
    // By subresource: the last batch that uses it, and the layout if that only reads it.
    let mut last_use = vec![(0, None); numbering.count()];
    let mut batch = 0;
    for pass in passes {
        let read_as = |access: &Access| (!access.usage.writes()).then_some(access.state.layout);
        let uses = || {
            let accesses = pass.accesses.iter().filter(|access| access.condition != Condition::NEVER);
            accesses.flat_map(|access| numbering.of_access(access).map(|subresource| (subresource, read_as(access))))
        };
        let conflicts = uses().any(|(subresource, layout)| {
            let (other_batch, other_layout) = last_use[subresource];
            other_batch == batch && (layout.is_none() || layout != other_layout)
        });
        // A barrier that the pass asked for is meant to come after every pass before it.
        let joins = batch > 0 && !conflicts && pass.barriers.is_empty();
        batch += usize::from(!joins);
        for (subresource, layout) in uses() {
            let is_mixed = last_use[subresource].0 == batch && last_use[subresource].1 != layout;
            last_use[subresource] = (batch, layout.filter(|_| !is_mixed));
        }
        pass.joins_batch = joins;
    }
}

/// For each pass, the passes that must come after it.
fn followers(passes: &[Declared], numbering: &Numbering) -> Vec<Vec<usize>> {
    let mut followers = vec![Vec::new(); passes.len()];
    let mut writer = vec![None; numbering.count()];
    let mut readers = vec![Vec::new(); numbering.count()];
    let mut last_pinned = None;
    for (index, pass) in passes.iter().enumerate() {
        // A pass can write one subresource twice, if never with the same switches.
        let mut follow = |earlier: usize| followers[earlier].extend((earlier != index).then_some(index));
        if pass.pinned {
            last_pinned.replace(index).into_iter().for_each(&mut follow);
        }
        for access in &pass.planned.accesses {
            for subresource in numbering.of_access(access) {
                writer[subresource].into_iter().for_each(&mut follow);
                if access.usage.writes() {
                    readers[subresource].drain(..).for_each(&mut follow);
                    writer[subresource] = Some(index);
                } else {
                    readers[subresource].push(index);
                }
            }
        }
    }
    followers
}

/// The SplitMix64 finaliser: the same seed gives the same order everywhere.
fn scramble(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}
