//! Puts passes in another legal order, when asked to.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Cells, Order};
use crate::graph::PlannedPass;
use crate::graph::pass::Declared;

pub fn arrange(passes: Vec<Declared>, cells: &Cells, order: Order) -> Vec<PlannedPass> {
    if order == Order::Declared {
        return passes.into_iter().map(|pass| pass.planned).collect();
    }
    let followers = followers(&passes, cells);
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

/// For each pass, the passes that must come after it.
fn followers(passes: &[Declared], cells: &Cells) -> Vec<Vec<usize>> {
    let mut followers = vec![Vec::new(); passes.len()];
    let mut writer = vec![None; cells.count()];
    let mut readers = vec![Vec::new(); cells.count()];
    let mut last_pinned = None;
    for (index, pass) in passes.iter().enumerate() {
        // A pass can write one place twice, if never with the same switches.
        let mut follow = |earlier: usize| followers[earlier].extend((earlier != index).then_some(index));
        if pass.pinned {
            last_pinned.replace(index).into_iter().for_each(&mut follow);
        }
        for access in &pass.planned.accesses {
            for cell in cells.of_access(access) {
                writer[cell].into_iter().for_each(&mut follow);
                if access.usage.writes() {
                    readers[cell].drain(..).for_each(&mut follow);
                    writer[cell] = Some(index);
                } else {
                    readers[cell].push(index);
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
