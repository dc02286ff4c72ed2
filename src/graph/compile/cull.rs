//! Walks backwards from what leaves the frame, to drop unused passes and to settle store ops.

use ash::vk::AttachmentStoreOp as StoreOp;

use super::Cells;
use super::contents::last_set;
use crate::graph::pass::Declared;
use crate::graph::{Origin, Resource, Use};

/// Returns the passes that run, and the others.
pub fn split(resources: &[Resource], mut passes: Vec<Declared>, cells: &Cells) -> (Vec<Declared>, Vec<Declared>) {
    let mut needed_at_exit = vec![false; cells.count()];
    for (index, resource) in resources.iter().enumerate() {
        needed_at_exit[cells.of_resource(index)].fill(match resource.origin {
            Origin::Imported(import) => import.exit.is_some(),
            origin => origin == Origin::Readback,
        });
    }
    // What a live pass reads of last frame's history is needed from this frame's, which can wake more passes.
    let live = loop {
        let mut needed = needed_at_exit.clone();
        let live: Vec<bool> = passes.iter_mut().rev().map(|pass| visit(pass, &mut needed, cells)).collect();
        let mut grew = false;
        for (index, resource) in resources.iter().enumerate() {
            let Origin::HistoryPrevious(current) = resource.origin else { continue };
            for (read, written) in cells.of_resource(index).zip(cells.of_resource(current)) {
                grew |= needed[read] && !needed_at_exit[written];
                needed_at_exit[written] |= needed[read];
            }
        }
        if !grew {
            break live;
        }
    };
    let mut live = live.into_iter().rev();
    let culled = passes.extract_if(.., |_| live.next() == Some(false)).collect();
    (passes, culled)
}

/// Turns what is needed after a pass into what is needed before it. Returns whether it runs.
fn visit(pass: &mut Declared, needed: &mut [bool], cells: &Cells) -> bool {
    let accesses = &pass.planned.accesses;
    let is_needed = |access| cells.of_access(access).any(|cell| needed[cell]);
    if !pass.pinned && !accesses.iter().any(|access| access.usage.writes() && is_needed(access)) {
        return false;
    }
    for attachment in &mut pass.planned.attachments {
        let access = &accesses[attachment.access];
        let inferred = if is_needed(access) { StoreOp::STORE } else { StoreOp::DONT_CARE };
        attachment.store = match access.usage {
            // Any other op would count as a write.
            Use::DepthRead => StoreOp::NONE,
            _ => last_set(&pass.store_ops, attachment.access).unwrap_or(inferred),
        };
    }
    for access in accesses {
        cells.of_access(access).for_each(|cell| needed[cell] = access.keeps_contents);
    }
    true
}
