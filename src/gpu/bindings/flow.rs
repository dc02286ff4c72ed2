//! Which blocks of a function can run.

use std::collections::HashMap;

use spirv::Op;

use super::Reach;
use super::module::{Block, Function};
use super::values::{Value, Values};

/// Each block's reach, if the function is called.
pub fn reach(function: &Function<'_>, values: &Values) -> Vec<Reach> {
    let numbers: HashMap<_, _> =
        function.blocks.iter().enumerate().map(|(index, block)| (block.label, index)).collect();
    let (next, is_switchable): (Vec<Vec<_>>, Vec<_>) = (function.blocks.iter().map(|block| exits(block, values)))
        .map(|(labels, switchable)| {
            (labels.iter().filter_map(|label| numbers.get(label).copied()).collect(), switchable)
        })
        .unzip();

    let live = reached(&next, None);
    let mut reach: Vec<_> = live.iter().map(|&is_live| if is_live { Reach::Always } else { Reach::Never }).collect();
    for block in (0..next.len()).filter(|&block| live[block] && is_switchable[block]) {
        for &taken in &next[block] {
            let still = reached(&next, Some((block, taken)));
            // A way that never ends the function, such as staying in a loop, cannot be the only one taken.
            if (0..next.len()).any(|other| still[other] && next[other].is_empty()) {
                let avoided = reach.iter_mut().zip(still).filter(|(_, still)| !still);
                avoided.for_each(|(reach, _)| *reach = Reach::Sometimes.min(*reach));
            }
        }
    }
    reach
}

/// The labels that a block can go on to, and whether the caller may be able to choose among them.
fn exits(block: &Block<'_>, values: &Values) -> (Vec<u32>, bool) {
    let Some(&last) = block.instructions.last() else { return (Vec::new(), false) };
    let condition = last.operand(0).map(|id| values.get(id)).unwrap_or_default();
    let labels = match (last.op, last.operands, condition) {
        (Op::Branch, &[label], _) => return (vec![label], false),
        (Op::BranchConditional, &[_, yes, no, ..], Value::Known(flag)) => vec![if flag != 0 { yes } else { no }],
        (Op::BranchConditional, &[_, yes, no, ..], _) => vec![yes, no],
        (Op::Switch, &[_, default, ref cases @ ..], Value::Known(value)) => {
            vec![cases.as_chunks().0.iter().find(|[case, _]| *case == value).map_or(default, |&[_, label]| label)]
        }
        (Op::Switch, &[_, default, ref cases @ ..], _) => {
            cases.as_chunks().0.iter().map(|&[_, label]| label).chain([default]).collect()
        }
        _ => Vec::new(),
    };
    (labels, condition == Value::Unknown)
}

/// The blocks that the first leads to, if one block always takes one way.
fn reached(next: &[Vec<usize>], forced: Option<(usize, usize)>) -> Vec<bool> {
    let (mut reached, mut pending) = (vec![false; next.len()], Vec::from_iter((!next.is_empty()).then_some(0)));
    while let Some(block) = pending.pop() {
        if !std::mem::replace(&mut reached[block], true) {
            pending.extend(
                next[block].iter().filter(|&&to| forced.is_none_or(|(from, only)| from != block || to == only)),
            );
        }
    }
    reached
}
