//! Which blocks of a function can run.
//!
//! The first block always runs. After a block that always runs, so does the first one that all its ways to the end
//! share: its post-dominator. So do all the blocks that it branches to, unless the caller can choose among them.

use std::collections::HashMap;

use spirv::Op;

use super::module::{Function, Module};
use super::values::Values;
use crate::graph::Reach;

/// Each block's reach, if the function is called.
pub fn reach(module: &Module<'_>, function: &Function<'_>, values: &Values<'_>) -> Vec<Reach> {
    let numbers: HashMap<_, _> =
        function.blocks.iter().enumerate().map(|(index, block)| (block.label, index)).collect();
    // One more block stands for the end of the function.
    let end = function.blocks.len();
    let (mut next, mut is_switchable) = (vec![Vec::new(); end + 1], vec![false; end + 1]);
    for (index, block) in function.blocks.iter().enumerate() {
        let labels = values.taken(block).map_or_else(|| module.targets(block), |label| vec![label]);
        next[index].extend(labels.iter().filter_map(|label| numbers.get(label)));
        // A demoted invocation goes on, but its writes are dropped.
        let is_demoted = block.instructions.iter().any(|it| it.op == Op::DemoteToHelperInvocation);
        let condition = block.instructions.last().and_then(|last| last.operand(0));
        is_switchable[index] = is_demoted || labels.len() > 1 && !condition.is_some_and(|id| values.get(id).varies());
        if is_demoted || labels.is_empty() {
            next[index].push(end);
        }
    }

    let joins = post_dominators(&next);
    let (mut reach, mut pending) = (vec![Reach::Never; end + 1], vec![(0, Reach::Always)]);
    while let Some((block, found)) = pending.pop() {
        if found > reach[block] {
            reach[block] = found;
            let passed_on = if is_switchable[block] { Reach::Sometimes } else { found };
            pending.extend(next[block].iter().map(|&to| (to, passed_on)));
            pending.extend(joins[block].map(|join| (join, found)));
        }
    }
    reach.truncate(end);
    reach
}

/// For each block that leads to the last, its nearest post-dominator. This is the algorithm of Cooper, Harvey and
/// Kennedy, on the reversed graph. It takes a few rounds for structured code.
fn post_dominators(next: &[Vec<usize>]) -> Vec<Option<usize>> {
    let (end, mut before) = (next.len() - 1, vec![Vec::new(); next.len()]);
    for (block, targets) in next.iter().enumerate() {
        targets.iter().for_each(|&to| before[to].push(block));
    }
    // A depth-first search from the end ranks each block as it leaves it.
    let (mut order, mut rank, mut seen) = (Vec::new(), vec![0; next.len()], vec![false; next.len()]);
    let mut path = vec![end];
    while let Some(&block) = path.last() {
        seen[block] = true;
        match before[block].pop() {
            Some(from) => path.extend((!seen[from]).then_some(from)),
            None => {
                rank[block] = order.len();
                order.extend(path.pop());
            }
        }
    }

    let (mut joins, mut has_changed) = (vec![None; next.len()], true);
    joins[end] = Some(end);
    while std::mem::take(&mut has_changed) {
        for &block in order.iter().rev().skip(1) {
            let join = next[block].iter().copied().filter(|&to| joins[to].is_some()).reduce(|mut a, mut b| {
                while a != b {
                    let lower = if rank[a] < rank[b] { &mut a } else { &mut b };
                    *lower = joins[*lower].unwrap_or(end);
                }
                a
            });
            has_changed |= std::mem::replace(&mut joins[block], join) != join;
        }
    }
    joins
}
