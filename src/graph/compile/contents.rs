//! Follows which mips and layers have contents, to settle load ops and each access's state.

use ash::vk::{self, AttachmentLoadOp as LoadOp, AttachmentStoreOp as StoreOp};

use super::Cells;
use crate::graph::pass::Declared;
use crate::graph::{Access, GraphError, Origin, PlannedPass, Resource, State, Use};

pub fn settle(resources: &[Resource], passes: &mut [Declared], cells: &Cells) -> Result<(), GraphError> {
    let mut written = vec![false; cells.count()];
    for (index, resource) in resources.iter().enumerate() {
        written[cells.of_resource(index)].fill(match resource.origin {
            Origin::Imported(import) => {
                resource.shape.image().is_none() || import.entry.layout != vk::ImageLayout::UNDEFINED
            }
            Origin::Upload | Origin::HistoryPrevious(_) => true,
            _ => false,
        });
    }
    for pass in passes.iter_mut() {
        for index in 0..pass.planned.accesses.len() {
            let access = pass.planned.accesses[index];
            let has_contents = || cells.of_access(&access).any(|cell| written[cell]);
            let keeps_part = pass.partial.contains(&index) && has_contents();
            if settle_access(pass, index, &resources[access.resource], keeps_part) {
                require(resources, &pass.planned, &access, |place| written[cells.at(access.resource, place)])?;
            }
            // Load ops and resolves stop at the render area, so what lies outside survives without a load.
            if pass.planned.has_region && access.usage.is_attachment() && has_contents() {
                pass.planned.accesses[index].keeps_contents = true;
            }
        }
        for (index, access) in pass.planned.accesses.iter().enumerate().filter(|(_, access)| access.usage.writes()) {
            let dropped = last_set(&pass.store_ops, index).is_some_and(|op| op != StoreOp::STORE);
            cells.of_access(access).for_each(|cell| written[cell] = !dropped);
        }
    }
    // Last frame's history holds what this frame's holds at the end.
    for Declared { planned, .. } in passes.iter() {
        for access in &planned.accesses {
            if let Origin::HistoryPrevious(current) = resources[access.resource].origin {
                require(resources, planned, access, |place| written[cells.at(current, place)])?;
            }
        }
    }
    Ok(())
}

/// The op that was last set by hand for an access.
pub fn last_set<Op: Copy>(ops: &[(usize, Op)], access: usize) -> Option<Op> {
    ops.iter().rfind(|(index, _)| *index == access).map(|&(_, op)| op)
}

/// Returns whether the access reads all that it covers.
fn settle_access(pass: &mut Declared, index: usize, resource: &Resource, keeps_part: bool) -> bool {
    let access = &mut pass.planned.accesses[index];
    let mut reads = access.keeps_contents;
    access.keeps_contents |= keeps_part && access.usage != Use::Resolve;
    let mut resolved = false;
    if let Some(attachment) = pass.planned.attachments.iter_mut().find(|attachment| attachment.access == index) {
        let by_hand = last_set(&pass.load_ops, index).filter(|_| access.usage != Use::DepthRead);
        attachment.load = by_hand.unwrap_or(attachment.load);
        reads = attachment.load == LoadOp::LOAD;
        if keeps_part && by_hand.is_none() && attachment.load == LoadOp::DONT_CARE {
            attachment.load = LoadOp::LOAD;
        }
        access.keeps_contents = attachment.load == LoadOp::LOAD;
        resolved = attachment.resolve.is_some();
    }
    access.state = access.usage.state(access.state.stages, resource.is_depth(), access.keeps_contents);
    if resolved && resource.is_depth() {
        // A resolve may read even a depth attachment in the colour output stage.
        let resolve = State::memory(State::COLOR_ATTACHMENT.stages, vk::AccessFlags2::COLOR_ATTACHMENT_READ);
        access.state = access.state.join(resolve);
    }
    if resource.shape.image().is_none() {
        access.state.layout = vk::ImageLayout::UNDEFINED;
    }
    reads
}

fn require(
    resources: &[Resource],
    pass: &PlannedPass,
    access: &Access,
    is_written: impl Fn((u32, u32)) -> bool,
) -> Result<(), GraphError> {
    match access.range.iter().find(|&place| !is_written(place)) {
        None => Ok(()),
        Some((mip, layer)) => {
            let (pass, resource) = (pass.name.clone(), resources[access.resource].name.clone());
            Err(GraphError::ReadOfUnwritten { pass, resource, mip, layer })
        }
    }
}
