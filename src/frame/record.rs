//! Replays a plan into a command buffer.

use ash::vk;

use super::pass::Recording;
use super::{Frame, Pass};
use crate::gpu::{Error, Result};
use crate::graph::{BufferHandle, Origin, PassKind};

impl<W> Frame<W> {
    /// Runs the preparations, and records the whole frame. It does not allocate, submit or wait. After an error, discard the
    /// command buffer's contents; the frame is as it was.
    ///
    /// # Safety
    /// - `cmd` must be a primary command buffer of the device's queue family, recording and outside rendering.
    /// - Each recording must be submitted once, in order, to one queue.
    /// - The recording `frames_in_flight` before this one must have finished, and all must have
    ///   finished before the frame is dropped. The recordings of a frame that it [inherits](Self::inherit)
    ///   from count as its own earlier ones.
    /// - No [`Runner`](super::Runner) may submit this frame.
    pub unsafe fn record(&mut self, cmd: vk::CommandBuffer, world: &W) -> Result<()> {
        // SAFETY: passed on to the caller.
        unsafe {
            self.release_ancestors();
            self.record_uncounted(cmd, true, world)?;
        }
        self.count_recording();
        Ok(())
    }

    /// Leaves the frame as it was, in case the recording cannot be submitted. `is_lent` says that `cmd` is the caller's.
    ///
    /// # Safety
    /// As for [`record`](Self::record).
    pub(super) unsafe fn record_uncounted(&mut self, cmd: vk::CommandBuffer, is_lent: bool, world: &W) -> Result<()> {
        let slot = self.slot_of(self.count);
        // SAFETY: the caller vouches for `cmd`, and for the slot being free.
        unsafe {
            self.prepare(slot, world)?;
            self.look_up(slot)?;
            self.barriers.point_at(&self.objects);
            if let Some(timing) = &mut self.timing {
                timing.begin(cmd, slot);
            }
            if self.count == 0 {
                self.record_first_frame(cmd);
            }
            self.record_passes(cmd, is_lent, slot, world)?;
            self.barriers.record(&self.built.gpu, cmd, &self.built.exit, &self.truth);
        }
        Ok(())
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
        let recording = self.count.checked_sub(1).and_then(|last| last.checked_sub(age as u64));
        let recording = recording
            .filter(|_| age < self.plan().frames_in_flight)
            .ok_or_else(|| refuse("there is no such recording"))?;
        let host = self.built.shared.resources.host_buffers[buffer.index()].get(self.slot_of(recording));
        let host =
            host.filter(|_| resource.origin == Origin::Readback).and_then(|host| Some((host.mapped()?, host.size())));
        let (mapped, size) = host.ok_or_else(|| refuse("it is not a readback buffer that a pass writes"))?;
        // SAFETY: the mapping has that size, the device is done with it, and recording again needs `&mut self`.
        let all = unsafe { std::slice::from_raw_parts(mapped.as_ptr(), size as usize) };
        let bytes = buffer.0.select_bytes(size);
        all.get(bytes.start as usize..bytes.end as usize).ok_or_else(|| refuse("the range is not within it"))
    }

    pub(super) fn count_recording(&mut self) {
        let slot = self.slot_of(self.count);
        if let Some(timing) = &mut self.timing {
            timing.set_pending(slot);
        }
        self.note_layouts();
        self.count += 1;
        self.heritage = None;
    }

    pub(super) fn slot_of(&self, recording: u64) -> usize {
        (recording % self.plan().frames_in_flight as u64) as usize
    }

    /// # Safety
    /// As for [`record`](Self::record), after `look_up`.
    unsafe fn record_passes(&mut self, cmd: vk::CommandBuffer, is_lent: bool, slot: usize, world: &W) -> Result<()> {
        let built = &*self.built;
        let (gpu, debug) = (&built.gpu, built.gpu.debug());
        let Self { objects, views, truth, switches, prepared, pipelines, .. } = self;
        let recording = Recording { cmd, slot, objects, views, truth, switches, prepared, pipelines };
        let (mut pass, mut later_commands) = (Pass::new(built, recording, is_lent), &built.commands[..]);
        for (index, step) in built.steps.iter().enumerate() {
            let commands;
            (commands, later_commands) = later_commands.split_at(step.commands as usize);
            if !truth[step.condition.number()] {
                continue;
            }
            pass.move_to(index);
            // SAFETY: passed on to the caller. What begins here also ends here.
            unsafe {
                if let Some(debug) = debug {
                    let label = vk::DebugUtilsLabelEXT::default().label_name(&built.shared.passes[index].label);
                    debug.cmd_begin_debug_utils_label(cmd, &label);
                }
                self.barriers.record(gpu, cmd, &step.barriers, truth);
                if step.kind == PassKind::Raster {
                    let area = pass.enter(built.regions[index].as_ref().map(|region| region(world)));
                    pass.begin_rendering(area, &mut self.colors);
                    pass.set_viewport(area);
                }
                if step.kind != PassKind::Transfer {
                    let made = &built.shared.passes[index];
                    if made.set.changes {
                        made.set.write(gpu, slot, (objects, views), |condition| truth[condition.number()]);
                    }
                    if !pipelines[index].is_empty() {
                        pass.bind_pipeline(0);
                    }
                }
                commands.iter().for_each(|commands| commands(&mut pass, world));
                if step.kind == PassKind::Raster {
                    (gpu.commands().end_rendering)(cmd);
                }
                if let Some(debug) = debug {
                    debug.cmd_end_debug_utils_label(cmd);
                }
                if let Some(timing) = &self.timing {
                    timing.mark(cmd, slot, index + 1);
                }
            }
            pass.leave(step);
            if pass.has_failed() {
                break;
            }
        }
        pass.finish()
    }
}
