//! Follows which subresources have contents, and with which switches, to settle load ops and each access's state.

use std::collections::BTreeMap;
use std::ops::Range;

use ash::vk::{self, AttachmentLoadOp as LoadOp, AttachmentStoreOp as StoreOp};

use crate::graph::condition::{Logic, Search, in_words};
use crate::graph::lasting::name_clashes;
use crate::graph::numbering::Numbering;
use crate::graph::pass::Declared;
use crate::graph::{Access, Condition, GraphError, Origin, Resource, State, Subresources, Use, aspects};

/// What is known of one subresource so far.
#[derive(Clone, Copy)]
struct Contents {
    /// When it has any.
    written: Condition,
    /// When one of its latest writers ran. Elsewhere a reader would get older contents.
    current: Condition,
    /// When they are sure to come from before the frame, or from a pass that only clears.
    plain: Condition,
}

struct Walk<'a> {
    resources: &'a [Resource],
    numbering: &'a Numbering,
    logic: &'a mut Logic,
    switches: &'a [String],
    contents: Vec<Contents>,
    warnings: Vec<String>,
}

/// Also notes when each history pauses. Returns warnings.
pub fn settle(
    resources: &mut [Resource],
    passes: &mut [Declared],
    numbering: &Numbering,
    logic: &mut Logic,
    switches: &[String],
) -> Result<Vec<String>, GraphError> {
    let mut contents = Vec::with_capacity(numbering.count());
    for (index, resource) in resources.iter().enumerate() {
        let is_written = match resource.origin {
            Origin::Imported(import) => {
                resource.shape.image().is_none() || import.entry.layout != vk::ImageLayout::UNDEFINED
            }
            Origin::Upload | Origin::HistoryPrevious(_) | Origin::Persistent => true,
            _ => false,
        };
        let written = if is_written { Condition::ALWAYS } else { Condition::NEVER };
        contents.resize(
            numbering.of_resource(index).end,
            Contents { written, current: Condition::ALWAYS, plain: Condition::ALWAYS },
        );
    }
    let mut walk = Walk { resources, numbering, logic, switches, contents, warnings: Vec::new() };
    passes.iter_mut().try_for_each(|pass| walk.pass(pass))?;
    let pauses = walk.histories(passes)?;
    walk.exit()?;
    let mut warnings = walk.warnings;
    warnings.dedup();
    warnings.extend(name_clashes(resources));
    pauses.into_iter().for_each(|(current, when)| resources[current].pauses = when);
    Ok(warnings)
}

impl Walk<'_> {
    fn pass(&mut self, pass: &mut Declared) -> Result<(), GraphError> {
        for access in pass.starts_blank.iter().map(|&index| &pass.planned.accesses[index]) {
            for Contents { written, .. } in &mut self.contents[self.numbering.of_resource(access.resource)] {
                *written = self.logic.without(*written, access.condition);
            }
        }
        for index in 0..pass.planned.accesses.len() {
            let access @ Access { resource, condition, .. } = pass.planned.accesses[index];
            let target = &self.resources[resource];
            // Load ops and resolves stop at the render area, so what lies outside survives without a load.
            // So does an aspect that is not attached.
            let spares_part = (pass.planned.has_region && access.usage.is_attachment())
                || target.shape.image().is_some_and(|info| aspects(info.format) != access.aspects);
            let is_partial = pass.partial.binary_search(&index).is_ok();
            if !is_partial && pass.also_read.binary_search(&index).is_ok() {
                pass.planned.accesses[index].keeps_contents = self.can_keep(&pass.planned.name, &access);
            }
            let has_contents = (spares_part || is_partial)
                && access.range.iter().any(|mip_and_layer| self.has_contents(&access, mip_and_layer));
            let reads = settle_access(pass, index, target, is_partial && has_contents);
            pass.planned.accesses[index].keeps_contents |= spares_part && has_contents;
            pass.planned.accesses[index].spares_blank_part = spares_part && !has_contents;
            for mip_and_layer in access.range.iter() {
                let is_kept = pass.planned.accesses[index].keeps_contents && self.has_contents(&access, mip_and_layer);
                if reads || is_kept {
                    self.require((&pass.planned.name, resource), (resource, mip_and_layer), condition)?;
                }
            }
        }
        let only_clears = pass.planned.accesses.iter().all(|access| access.usage == Use::Clear);
        for (index, access) in pass.planned.accesses.iter().enumerate().filter(|(_, access)| access.usage.writes()) {
            let is_dropped = last_set(&pass.store_ops, index).is_some_and(|op| op != StoreOp::STORE);
            self.write(access, is_dropped, only_clears);
        }
        Ok(())
    }

    /// For a write whose shader also reads: whether it always finds contents in all that it covers. Such a shader may
    /// read only what it has written, so less than that is no error. For the same reason no pass but a clear is saved from
    /// culling by it: another might need an import that the caller, rightly, does not supply.
    fn can_keep(&mut self, pass: &str, access @ &Access { resource, range, condition, .. }: &Access) -> bool {
        if !range.iter().any(|mip_and_layer| self.has_contents(access, mip_and_layer)) {
            return false;
        }
        let can = range.iter().all(|it| {
            let otherwise = self.logic.without(condition, self.contents[self.numbering.at(resource, it)].plain);
            !self.logic.can_hold(otherwise) && self.require((pass, resource), (resource, it), condition).is_ok()
        });
        if !can {
            self.warnings.push(format!(
                "pass '{pass}' declares `write` for '{}', and its shader also reads it, so what earlier passes wrote there \
                 may be lost; declare `read_write`, and add `scratch` if the shader reads only its own writes",
                self.resources[resource].name
            ));
        }
        can
    }

    fn has_contents(&mut self, access: &Access, mip_and_layer: (u32, u32)) -> bool {
        let written = self.contents[self.numbering.at(access.resource, mip_and_layer)].written;
        let both = self.logic.and(written, access.condition);
        self.logic.can_hold(both)
    }

    fn write(&mut self, access: &Access, is_dropped: bool, only_clears: bool) {
        let (logic, when, is_kept) =
            (&mut *self.logic, access.condition, self.resources[access.resource].kept_when_off);
        for subresource in self.numbering.of_access(access).filter(|_| when != Condition::NEVER) {
            let Contents { written, current, plain } = &mut self.contents[subresource];
            *plain = if only_clears && !access.keeps_contents { logic.or(*plain, when) } else { Condition::NEVER };
            *written = logic.choose(when, Condition::of(!is_dropped), *written);
            // A writer that can run when the latest ones do not is their stand-in. Any other replaces them.
            // Of what is kept, it only matters whether any writer is switched.
            let alone = if is_kept { Condition::NEVER } else { logic.without(when, *current) };
            *current = if logic.can_hold(alone) { logic.or(*current, when) } else { when };
        }
    }

    /// `names` are the pass and the resource that an error is about.
    fn require(
        &mut self,
        (pass, named): (&str, usize),
        (resource, (mip, layer)): (usize, (u32, u32)),
        when: Condition,
    ) -> Result<(), GraphError> {
        let (target, logic) = (&self.resources[resource], &mut *self.logic);
        let Contents { written, current, .. } = self.contents[self.numbering.at(resource, (mip, layer))];
        let unwritten = logic.without(when, written);
        // A reader that never runs together with the latest writers is not theirs.
        let together = if target.kept_when_off { Condition::NEVER } else { logic.and(when, current) };
        let outdated = if logic.can_hold(together) { logic.without(when, current) } else { Condition::NEVER };
        let [outdated, unwritten] = [outdated, unwritten].map(|fault| self.example((pass, named), fault));
        // The current half of a history has nothing from before to keep.
        let paused = unwritten.clone().filter(|_| matches!(target.origin, Origin::HistoryCurrent(_)));
        let is_paused = paused.is_some();
        let Some(when) = paused.or(outdated).or(unwritten) else { return Ok(()) };
        let (pass, resource) = (pass.to_owned(), self.resources[named].name.clone());
        Err(if written == Condition::NEVER && !target.cuts.is_empty() {
            let Range { start, end } = target.bytes(Subresources::one(mip, layer));
            GraphError::ReadOfUnwrittenBytes { pass, resource, start, end }
        } else if written == Condition::NEVER {
            GraphError::ReadOfUnwritten { pass, resource, mip, layer }
        } else if is_paused {
            GraphError::ReadOfPausedHistory { pass, resource, when }
        } else if target.kept_when_off {
            GraphError::NothingToKeep { pass, resource, when }
        } else {
            GraphError::NoFallback { pass, resource, when }
        })
    }

    /// Switches with which a fault happens, in words. If that cannot be decided, there is a warning and no example.
    fn example(&mut self, (pass, named): (&str, usize), fault: Condition) -> Option<String> {
        match (fault != Condition::NEVER).then(|| self.logic.search(fault))? {
            Search::Found(combination) => return Some(in_words(&combination, self.switches)),
            Search::Impossible => {}
            Search::GaveUp => self.warnings.push(format!(
                "pass '{pass}' needs '{}', whose writers have too many switches to prove that one always runs first",
                self.resources[named].name
            )),
        }
        None
    }

    /// The next frame reads a history whatever its own switches are. So a frame must write all that is read of
    /// one, or none of it, and then it pauses. Returns each current half with when that is.
    fn histories(&mut self, passes: &[Declared]) -> Result<Vec<(usize, Condition)>, GraphError> {
        // By current half: the first part that is read, and when it is written.
        let mut firsts = BTreeMap::new();
        for Declared { planned, .. } in passes {
            for access in planned.accesses.iter().filter(|access| access.condition != Condition::NEVER) {
                let Origin::HistoryPrevious(current) = self.resources[access.resource].origin else { continue };
                let names = (planned.name.as_str(), access.resource);
                for part in access.range.iter() {
                    let written = self.when_written(current, part);
                    if written == Condition::NEVER {
                        self.require(names, (current, part), Condition::ALWAYS)?;
                    }
                    let first = *firsts.entry(current).or_insert((part, written));
                    self.require_together(names, current, [first, (part, written)])?;
                    self.require_together(names, current, [(part, written), first])?;
                    self.require(names, (current, part), written)?;
                }
            }
        }
        let pause = |(current, (_, written))| (current, self.logic.without(Condition::ALWAYS, written));
        Ok(firsts.into_iter().map(pause).collect())
    }

    /// It is `ALWAYS` too where only copies of the switches hide that.
    fn when_written(&mut self, resource: usize, mip_and_layer: (u32, u32)) -> Condition {
        let written = self.contents[self.numbering.at(resource, mip_and_layer)].written;
        let unwritten = self.logic.without(Condition::ALWAYS, written);
        if self.logic.can_hold(unwritten) { written } else { Condition::ALWAYS }
    }

    /// Fails if a frame can write the first part of a history and not the second. Each comes with when it is written.
    fn require_together(
        &mut self,
        names: (&str, usize),
        current: usize,
        parts: [((u32, u32), Condition); 2],
    ) -> Result<(), GraphError> {
        let alone = self.logic.without(parts[0].1, parts[1].1);
        let Some(when) = self.example(names, alone) else { return Ok(()) };
        let history = &self.resources[current];
        let [written, unwritten] = parts.map(|((mip, layer), _)| match history.shape.image() {
            Some(_) => format!("mip {mip} of layer {layer}"),
            None => format!("bytes {:?}", history.bytes(Subresources::one(mip, layer))),
        });
        Err(GraphError::HistoryPausesInPart { resource: history.name.clone(), written, unwritten, when })
    }

    /// What comes after the frame is a reader too, of all that a switched pass writes and of what persists.
    fn exit(&mut self) -> Result<(), GraphError> {
        for (index, resource) in self.resources.iter().enumerate().filter(|(_, it)| it.outlasts_the_frame()) {
            for mip_and_layer in resource.whole().iter() {
                let is_switched = self.contents[self.numbering.at(index, mip_and_layer)].current != Condition::ALWAYS;
                let is_needed = match resource.origin {
                    Origin::Persistent => true,
                    Origin::Readback => is_switched && !resource.kept_when_off,
                    _ => is_switched,
                };
                if is_needed {
                    self.require(("(exit)", index), (index, mip_and_layer), Condition::ALWAYS)?;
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
