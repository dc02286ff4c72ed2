//! Walks backwards from what leaves the frame, to drop unused passes and to settle store ops.

use ash::vk::AttachmentStoreOp as StoreOp;

use super::contents::last_set;
use crate::graph::condition::Logic;
use crate::graph::numbering::Numbering;
use crate::graph::pass::Declared;
use crate::graph::{Access, Condition, Origin, Resource, Use};

/// The most steps for one condition. Beyond that a subresource counts as always needed, which only keeps more.
const STEPS: usize = 64;

/// Returns the passes that run, and the others.
pub fn split(
    resources: &[Resource],
    mut passes: Vec<Declared>,
    numbering: &Numbering,
    logic: &mut Logic,
) -> (Vec<Declared>, Vec<Declared>) {
    let mut needed_at_exit = vec![Condition::NEVER; numbering.count()];
    for (index, resource) in resources.iter().enumerate() {
        if resource.outlasts_the_frame() {
            needed_at_exit[numbering.of_resource(index)].fill(Condition::ALWAYS);
        }
    }
    // What a live pass reads of last frame's history is needed from this frame's, which can wake more passes.
    let live = loop {
        let mut needed = needed_at_exit.clone();
        let live: Vec<bool> = passes.iter_mut().rev().map(|pass| visit(pass, &mut needed, numbering, logic)).collect();
        let mut grew = false;
        for (index, resource) in resources.iter().enumerate() {
            let Origin::HistoryPrevious(current) = resource.origin else { continue };
            for (read, written) in numbering.of_resource(index).zip(numbering.of_resource(current)) {
                // The next frame has switches of its own.
                if needed[read] != Condition::NEVER {
                    grew |= std::mem::replace(&mut needed_at_exit[written], Condition::ALWAYS) != Condition::ALWAYS;
                }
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

/// Turns when each subresource is needed after a pass into when it is needed before. Returns whether the pass can run.
fn visit(pass: &mut Declared, needed: &mut [Condition], numbering: &Numbering, logic: &mut Logic) -> bool {
    let accesses = &pass.planned.accesses;
    let mut is_needed = |access: &Access| {
        let mut overlaps =
            |needed| logic.choose_within(STEPS, [access.condition, needed, Condition::NEVER]) != Some(Condition::NEVER);
        numbering.of_access(access).any(|subresource| overlaps(needed[subresource]))
    };
    let is_pinned = pass.pinned && pass.planned.condition != Condition::NEVER;
    if !is_pinned && !accesses.iter().any(|access| access.usage.writes() && is_needed(access)) {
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
        for subresource in numbering.of_access(access) {
            let inputs = [access.condition, Condition::of(access.keeps_contents), needed[subresource]];
            needed[subresource] = logic.choose_within(STEPS, inputs).unwrap_or(Condition::ALWAYS);
        }
    }
    true
}
