//! Follows which mips and layers have contents, and with which switches, to settle load ops and each access's state.

use std::ops::Range;

use ash::vk::{self, AttachmentLoadOp as LoadOp, AttachmentStoreOp as StoreOp};

use super::Cells;
use crate::graph::condition::{Logic, example};
use crate::graph::pass::Declared;
use crate::graph::{Access, Condition, GraphError, Origin, Resource, State, Subresources, Use, aspects};

/// What is known of one mip and layer so far.
#[derive(Clone, Copy)]
struct Contents {
    /// When it has any.
    written: Condition,
    /// When one of its latest writers ran. Elsewhere a reader would get older contents.
    current: Condition,
}

struct Walk<'a> {
    resources: &'a [Resource],
    cells: &'a Cells,
    logic: &'a mut Logic,
    switches: &'a [String],
    contents: Vec<Contents>,
}

pub fn settle(
    resources: &[Resource],
    passes: &mut [Declared],
    cells: &Cells,
    logic: &mut Logic,
    switches: &[String],
) -> Result<(), GraphError> {
    let mut contents = Vec::with_capacity(cells.count());
    for (index, resource) in resources.iter().enumerate() {
        let is_written = match resource.origin {
            Origin::Imported(import) => {
                resource.shape.image().is_none() || import.entry.layout != vk::ImageLayout::UNDEFINED
            }
            Origin::Upload | Origin::HistoryPrevious(_) | Origin::Persistent => true,
            _ => false,
        };
        let written = if is_written { Condition::ALWAYS } else { Condition::NEVER };
        contents.resize(cells.of_resource(index).end, Contents { written, current: Condition::ALWAYS });
    }
    let mut walk = Walk { resources, cells, logic, switches, contents };
    passes.iter_mut().try_for_each(|pass| walk.pass(pass))?;
    // Last frame's history holds what this frame's holds at the end, whatever the switches were then.
    for Declared { planned, .. } in passes.iter() {
        for access in planned.accesses.iter().filter(|access| access.condition != Condition::NEVER) {
            if let Origin::HistoryPrevious(current) = resources[access.resource].origin {
                let names = (planned.name.as_str(), access.resource);
                access.range.iter().try_for_each(|place| walk.require(names, (current, place), Condition::ALWAYS))?;
            }
        }
    }
    walk.exit()
}

impl Walk<'_> {
    fn pass(&mut self, pass: &mut Declared) -> Result<(), GraphError> {
        for index in 0..pass.planned.accesses.len() {
            let access @ Access { resource, condition, .. } = pass.planned.accesses[index];
            let target = &self.resources[resource];
            // Load ops and resolves stop at the render area, so what lies outside survives without a load.
            // So does an aspect that is not attached.
            let spares_part = (pass.planned.has_region && access.usage.is_attachment())
                || target.shape.image().is_some_and(|info| aspects(info.format) != access.aspects);
            let is_partial = pass.partial.contains(&index);
            let has_contents =
                (spares_part || is_partial) && access.range.iter().any(|place| self.has_contents(&access, place));
            let reads = settle_access(pass, index, target, is_partial && has_contents);
            pass.planned.accesses[index].keeps_contents |= spares_part && has_contents;
            for place in access.range.iter() {
                let is_kept = pass.planned.accesses[index].keeps_contents && self.has_contents(&access, place);
                if reads || is_kept {
                    self.require((&pass.planned.name, resource), (resource, place), condition)?;
                }
            }
        }
        for (index, access) in pass.planned.accesses.iter().enumerate().filter(|(_, access)| access.usage.writes()) {
            let is_dropped = last_set(&pass.store_ops, index).is_some_and(|op| op != StoreOp::STORE);
            self.cells.of_access(access).for_each(|cell| self.write(cell, access.condition, is_dropped));
        }
        Ok(())
    }

    fn has_contents(&mut self, access: &Access, place: (u32, u32)) -> bool {
        self.logic.overlap(self.contents[self.cells.at(access.resource, place)].written, access.condition)
    }

    fn write(&mut self, cell: usize, when: Condition, is_dropped: bool) {
        if when == Condition::NEVER {
            return;
        }
        let (logic, Contents { written, current }) = (&mut *self.logic, &mut self.contents[cell]);
        *written = if is_dropped { logic.without(*written, when) } else { logic.or(*written, when) };
        // A writer that can run when the latest ones do not is their stand-in. Any other replaces them.
        let either = logic.or(*current, when);
        *current = if either == *current { when } else { either };
    }

    /// `names` are the pass and the resource that an error is about.
    fn require(
        &mut self,
        (pass, named): (&str, usize),
        (resource, (mip, layer)): (usize, (u32, u32)),
        when: Condition,
    ) -> Result<(), GraphError> {
        let (target, logic) = (&self.resources[resource], &mut *self.logic);
        let Contents { written, current } = self.contents[self.cells.at(resource, (mip, layer))];
        let unwritten = logic.without(when, written);
        // A reader that never runs together with the latest writers is not theirs.
        let is_settled = target.kept_when_off || !logic.overlap(when, current);
        let outdated = if is_settled { Condition::NEVER } else { logic.without(when, current) };
        if unwritten == Condition::NEVER && outdated == Condition::NEVER {
            return Ok(());
        }
        let (pass, resource) = (pass.to_owned(), self.resources[named].name.clone());
        let example = |when| example(when, logic.decisions(), self.switches);
        Err(if written == Condition::NEVER && !target.cuts.is_empty() {
            let Range { start, end } = target.bytes(Subresources::one(mip, layer));
            GraphError::ReadOfUnwrittenBytes { pass, resource, start, end }
        } else if written == Condition::NEVER {
            GraphError::ReadOfUnwritten { pass, resource, mip, layer }
        } else if target.kept_when_off {
            GraphError::NothingToKeep { pass, resource, when: example(unwritten) }
        } else {
            let when = example(if outdated == Condition::NEVER { unwritten } else { outdated });
            GraphError::NoFallback { pass, resource, when }
        })
    }

    /// What comes after the frame is a reader too, of all that a switched pass writes and of what persists.
    fn exit(&mut self) -> Result<(), GraphError> {
        for (index, resource) in self.resources.iter().enumerate().filter(|(_, it)| it.outlasts_the_frame()) {
            for place in resource.whole().iter() {
                let is_switched = self.contents[self.cells.at(index, place)].current != Condition::ALWAYS;
                let is_needed = match resource.origin {
                    Origin::Persistent => true,
                    Origin::Readback => is_switched && !resource.kept_when_off,
                    _ => is_switched,
                };
                if is_needed {
                    self.require(("(exit)", index), (index, place), Condition::ALWAYS)?;
                }
            }
        }
        Ok(())
    }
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
