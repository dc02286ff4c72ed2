//! Replays a plan into a command buffer.

use std::sync::Arc;

use ash::vk;

use super::frame::Frame;
use crate::frame::context::FrameContext;
use crate::frame::pass::{Pass, Recording};
use crate::frame::prepare::Prepare;
use crate::frame::state::{FrameState, Held};
use crate::gpu::{Error, Result};
use crate::graph::{BufferHandle, Condition, Origin, PassKind};

/// Borrows only the fields that it needs, so that the rest of the state can change meanwhile.
macro_rules! context {
    ($frame:ident) => {
        FrameContext {
            gpu: &$frame.gpu,
            compiled: &$frame.compiled,
            storage: &$frame.storage,
            graph: $frame.graph,
            slot: $frame.state.recordings.slot(),
            versions: &$frame.state.versions,
            written_uploads: &$frame.state.written_uploads,
        }
    };
}

impl<W> Frame<W> {
    /// Runs the preparations, and records the whole frame. It does not allocate, submit or wait. After an error, discard the
    /// command buffer's contents; the frame is as it was.
    ///
    /// # Safety
    /// - `cmd` must be a primary command buffer of the device's queue family, recording and outside rendering.
    /// - Each recording must be submitted once, in order, to one queue, unless it is [taken back](Self::take_back).
    /// - The recording `frames_in_flight` before this one must have finished, and all must have
    ///   finished before the frame is dropped. The recordings before a [rebuild](Self::rebuild), and those of a frame
    ///   that it [inherits](Self::inherit) from, count as its own earlier ones.
    /// - No [`Runner`](crate::frame::Runner) may submit this frame.
    pub unsafe fn record(&mut self, cmd: vk::CommandBuffer, world: &W) -> Result<()> {
        // SAFETY: passed on to the caller.
        unsafe { self.record_uncounted(cmd, true, world) }?;
        self.count_recording();
        self.state.can_take_back = true;
        Ok(())
    }

    /// Forgets the last call of [`record`](Self::record), whose command buffer is being thrown away. The next recording
    /// takes its slot, finds histories and imports as it did, and does again what only a first recording does.
    ///
    /// It is an error if there is no such call, or if the frame has since begun another recording or been rebuilt.
    ///
    /// # Safety
    /// That recording must never be submitted.
    pub unsafe fn take_back(&mut self) -> Result<()> {
        if !self.state.can_take_back {
            return Err(Error::bad_argument(
                "only the last recording can be taken back, once, and not after a rebuild",
            ));
        }
        self.state.take_back();
        self.commands.structures.iter().for_each(|(_, structure)| structure.swap());
        Ok(())
    }

    /// Makes the recording that has just been made count, and returns what it needs.
    pub(super) fn count_recording(&mut self) -> &Arc<Held> {
        self.commands.structures.iter().for_each(|(_, structure)| structure.swap());
        self.state.count_recording(&self.compiled)
    }

    /// Leaves the frame as it was, in case the recording cannot be submitted. `is_lent` says that `cmd` is the caller's.
    ///
    /// # Safety
    /// As for [`record`](Self::record).
    pub(super) unsafe fn record_uncounted(&mut self, cmd: vk::CommandBuffer, is_lent: bool, world: &W) -> Result<()> {
        self.state.begin_recording();
        self.pool.age(self.state.recordings.next);
        self.prepare(world)?;
        let (gpu, state) = (&self.gpu, &mut self.state);
        state.imports.supply_structures(gpu, &self.commands.structures)?;
        // SAFETY: the caller vouches for `cmd`, and for the slot being free.
        unsafe {
            state.look_up(gpu, &self.compiled, &self.storage)?;
            for &set in &self.storage.sets.changing {
                let (copy, handles) = ((set, state.recordings.slot()), (&state.objects[..], &state.views[..]));
                let holds = |condition: Condition| state.truth[condition.number()];
                self.storage.sets.write(gpu, copy, &self.compiled.sets[set], handles, holds)?;
            }
            self.compiled.schedule.barriers.point_changing_at(|index| state.objects[index].handles());
            state.timing.iter_mut().for_each(|timing| timing.begin(cmd, state.recordings.slot()));
            if let Some(start) = state.start.as_ref().filter(|_| state.recordings.is_first()) {
                start.record(gpu, cmd, self.compiled.plan(), &self.storage);
            }
            self.record_passes(cmd, is_lent, world)
        }
    }

    /// What a readback buffer held at the end of a recording: the last for an `age` of 0, the one
    /// before it for 1, and so on below `frames_in_flight`.
    ///
    /// # Safety
    /// That recording must have finished.
    pub unsafe fn readback(&self, buffer: BufferHandle, age: usize) -> Result<&[u8]> {
        let resource = self.resource(buffer.into())?;
        let refuse = |reason| Error::bad_argument(format!("cannot read '{}' back: {reason}", resource.name));
        if buffer.0.choice.is_some() {
            return Err(refuse("name it by its own handle, not by one from `either`"));
        }
        let (recordings, host) = (self.state.recordings, self.storage.host[buffer.index()].as_ref());
        let recording = recordings.next.checked_sub(1).and_then(|last| last.checked_sub(age as u64));
        let recording = recording
            .filter(|&recording| {
                age < recordings.in_flight && host.is_none_or(|host| recording >= host.since.max(recordings.oldest))
            })
            .ok_or_else(|| refuse("there is no such recording"))?;
        let host = self.storage.host_buffer(buffer.index(), recordings.slot_of(recording));
        let host =
            host.filter(|_| resource.origin == Origin::Readback).and_then(|host| Some((host.mapped()?, host.size())));
        let (mapped, size) = host.ok_or_else(|| refuse("it is not a readback buffer that a pass writes"))?;
        // SAFETY: the mapping has that size, the device is done with it, and recording again needs `&mut self`.
        let all = unsafe { std::slice::from_raw_parts(mapped.as_ptr(), size as usize) };
        let bytes = buffer.0.select_bytes(size);
        all.get(bytes.start as usize..bytes.end as usize).ok_or_else(|| refuse("the range is not within it"))
    }

    /// Runs the preparations, and works out the conditions again if a switch has changed.
    fn prepare(&mut self, world: &W) -> Result<()> {
        let (context, plan) = (context!(self), self.compiled.plan());
        let FrameState { recordings, ref imports, ref mut switches, ref mut has_switched, ref mut prepared, .. } =
            self.state;
        for (index, (routine, name)) in self.commands.preparations.iter().zip(&plan.preparations).enumerate() {
            let (earlier, own) = prepared.split_at_mut(index);
            let mut prepare =
                Prepare { name, context, imports, recordings, switches, earlier, has_switched, error: None };
            routine(&mut prepare, world, &mut own[0]);
            prepare.error.map_or(Ok(()), Err)?;
        }
        if std::mem::take(has_switched) {
            plan.evaluate(switches, &mut self.state.truth);
        }
        Ok(())
    }

    /// # Safety
    /// As for [`record`](Self::record), after `look_up`.
    unsafe fn record_passes(&mut self, cmd: vk::CommandBuffer, is_lent: bool, world: &W) -> Result<()> {
        let (context, gpu, debug) = (context!(self), &self.gpu, self.gpu.debug());
        let FrameState { objects, views, truth, switches, prepared, timing, .. } = &self.state;
        let (schedule, scratch) = (&self.compiled.schedule, &mut self.scratch);
        // SAFETY: passed on to the caller; this is only called outside rendering.
        let mut barriers = |call| unsafe { schedule.barriers.record(gpu, cmd, call, truth, &mut scratch.barriers) };
        let mut pass = Pass::new(context, Recording { cmd, objects, views, truth, switches, prepared }, is_lent);
        let mut later_commands = &self.commands.all[..];
        for (index, (step, &(count, runs_callers_code))) in
            schedule.steps.iter().zip(&self.commands.of_passes).enumerate()
        {
            let commands;
            (commands, later_commands) = later_commands.split_at(count as usize);
            if !step.is_alone {
                barriers(&step.barriers);
            }
            if !truth[step.condition.number()] {
                continue;
            }
            let built = &self.compiled.passes[index];
            pass.move_to(index);
            // SAFETY: passed on to the caller. What begins here also ends here.
            unsafe {
                if let Some(debug) = debug {
                    debug.cmd_begin_debug_utils_label(cmd, &vk::DebugUtilsLabelEXT::default().label_name(&built.label));
                }
                if step.is_alone {
                    barriers(&step.barriers);
                }
                if step.kind == PassKind::Raster {
                    let area = pass.enter(self.commands.regions[index].as_ref().map(|region| region(world)));
                    pass.begin_rendering(area, &mut scratch.colors);
                    pass.set_viewport(area);
                }
                // Asking the step first spares a long run of transfers a cache miss each.
                if step.kind != PassKind::Transfer && !built.pipelines.is_empty() {
                    pass.bind_pipeline(0);
                }
                commands.iter().for_each(|commands| commands(&mut pass, world));
                if step.kind == PassKind::Raster {
                    (gpu.commands().end_rendering)(cmd);
                }
                if let Some(debug) = debug {
                    debug.cmd_end_debug_utils_label(cmd);
                }
                if let Some(timing) = timing {
                    timing.mark(cmd, context.slot, index + 1);
                }
            }
            pass.leave(step.kind, runs_callers_code);
            if pass.has_failed() {
                break;
            }
        }
        let (warnings, result) = pass.finish();
        let result = result.map(|()| barriers(&schedule.exit));
        warnings.iter().for_each(|warning| log::warn!("{warning}"));
        self.compiled.schedule.plan.warnings.extend(warnings);
        result
    }
}
