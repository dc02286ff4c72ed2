//! Replays a plan into a command buffer.

use ash::vk;

use super::{Frame, Pass};
use crate::gpu::{Error, Gpu, Result};
use crate::graph::{BufferHandle, ClearValue, Origin, PassKind, Plan, Use, aspects};

impl<W> Frame<W> {
    /// Records the whole frame. It does not allocate, submit or wait. After an error, discard the
    /// command buffer's contents; the frame is as it was.
    ///
    /// # Safety
    /// - `cmd` must be a primary command buffer of the device's queue family, recording and outside rendering.
    /// - Each recording must be submitted once, in order, to one queue.
    /// - The recording `frames_in_flight` before this one must have finished, and all must have
    ///   finished before the frame is dropped.
    /// - No [`Runner`](super::Runner) may submit this frame.
    pub unsafe fn record(&mut self, cmd: vk::CommandBuffer, world: &W) -> Result<()> {
        // SAFETY: passed on to the caller.
        unsafe { self.record_uncounted(cmd, world) }?;
        self.count_recording();
        Ok(())
    }

    /// Leaves the frame as it was, in case the recording cannot be submitted.
    ///
    /// # Safety
    /// As for [`record`](Self::record).
    pub(super) unsafe fn record_uncounted(&mut self, cmd: vk::CommandBuffer, world: &W) -> Result<()> {
        let slot = self.slot_of(self.count);
        // SAFETY: the caller vouches for `cmd`, and for the slot being free.
        unsafe {
            self.look_up(slot)?;
            self.barriers.point_at(&self.objects);
            if let Some(timing) = &mut self.timing {
                timing.begin(cmd, slot);
            }
            if self.count == 0 {
                self.clear_histories(cmd);
            }
            self.record_passes(cmd, slot, world)?;
            self.barriers.record(&self.built.gpu, cmd, &self.built.exit);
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
        let recording = self.count.checked_sub(1).and_then(|last| last.checked_sub(age as u64));
        let recording = recording
            .filter(|_| age < self.plan().frames_in_flight)
            .ok_or_else(|| refuse("there is no such recording"))?;
        let host = self.built.resources.host_buffers[buffer.index()].get(self.slot_of(recording));
        let host =
            host.filter(|_| resource.origin == Origin::Readback).and_then(|host| Some((host.mapped()?, host.size())));
        let (mapped, size) = host.ok_or_else(|| refuse("it is not a readback buffer that a pass writes"))?;
        // SAFETY: the mapping has that size, the device is done with it, and recording again needs `&mut self`.
        Ok(unsafe { std::slice::from_raw_parts(mapped.as_ptr(), size as usize) })
    }

    pub(super) fn count_recording(&mut self) {
        let slot = self.slot_of(self.count);
        if let Some(timing) = &mut self.timing {
            timing.set_pending(slot);
        }
        self.note_layouts();
        self.count += 1;
    }

    pub(super) fn slot_of(&self, recording: u64) -> usize {
        (recording % self.plan().frames_in_flight as u64) as usize
    }

    /// # Safety
    /// As for [`record`](Self::record), after `look_up`.
    unsafe fn record_passes(&mut self, cmd: vk::CommandBuffer, slot: usize, world: &W) -> Result<()> {
        let built = &*self.built;
        let (gpu, debug) = (&built.gpu, built.gpu.debug());
        let (mut pass, mut commands) = (Pass::new(built, cmd, slot, &self.objects), built.commands.iter());
        for (index, step) in built.steps.iter().enumerate() {
            pass.move_to(index);
            // SAFETY: passed on to the caller. What begins here also ends here.
            unsafe {
                if let Some(debug) = debug {
                    let label = vk::DebugUtilsLabelEXT::default().label_name(&built.passes[index].label);
                    debug.cmd_begin_debug_utils_label(cmd, &label);
                }
                self.barriers.record(gpu, cmd, &step.barriers);
                if step.kind == PassKind::Raster {
                    let view_of = &built.resources.view_of[index];
                    let view = |access: usize| view_of[access].map(|view| self.views[view]).unwrap_or_default();
                    let area = pass.enter(built.regions[index].as_ref().map(|region| region(world)));
                    begin_rendering(gpu, cmd, &built.plan, (index, area), view, &mut self.colors);
                    pass.set_viewport(area);
                }
                if step.kind != PassKind::Transfer {
                    let made = &built.passes[index];
                    if made.set.changes {
                        made.set.write(gpu, slot, &self.objects, &self.views);
                    }
                    if !made.pipelines.is_empty() {
                        pass.bind_pipeline(0);
                    }
                }
                commands.by_ref().take(step.commands as usize).for_each(|commands| commands(&mut pass, world));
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
            if pass.has_failed() {
                break;
            }
        }
        pass.finish()
    }

    /// # Safety
    /// As for [`record`](Self::record), after `look_up`.
    unsafe fn clear_histories(&self, cmd: vk::CommandBuffer) {
        let (gpu, plan, [before, after]) = (&self.built.gpu, &self.built.plan, &self.built.first_frame);
        // SAFETY: passed on to the caller; the barriers put each resource in the state that its clear needs.
        unsafe {
            self.barriers.record(gpu, cmd, before);
            for &index in &plan.first_frame.clears {
                let shape = &plan.resources[index].shape;
                super::transfers::clear(gpu, cmd, self.objects[index], shape, shape.whole(), ClearValue::ZERO);
            }
            self.barriers.record(gpu, cmd, after);
        }
    }
}

/// # Safety
/// `cmd` must be recording, outside rendering, and `view` must give each access's live view.
unsafe fn begin_rendering(
    gpu: &Gpu,
    cmd: vk::CommandBuffer,
    plan: &Plan,
    (pass, area): (usize, vk::Rect2D),
    view: impl Fn(usize) -> vk::ImageView,
    colors: &mut Vec<vk::RenderingAttachmentInfo<'static>>,
) {
    let pass = &plan.passes[pass];
    let (mut layers, mut depth_stencil) = (1, None);
    colors.clear();
    for attachment in &pass.attachments {
        let access = &pass.accesses[attachment.access];
        let format = plan.resources[access.resource].shape.image().map(|info| info.format).unwrap_or_default();
        let mut info = vk::RenderingAttachmentInfo::default()
            .image_view(view(attachment.access))
            .image_layout(access.state.layout)
            .load_op(attachment.load)
            .store_op(attachment.store)
            .clear_value(attachment.clear.raw());
        if let Some(target) = attachment.resolve {
            let averages = access.usage == Use::Color && !crate::graph::is_integer(format);
            info = info
                .resolve_mode(if averages { vk::ResolveModeFlags::AVERAGE } else { vk::ResolveModeFlags::SAMPLE_ZERO })
                .resolve_image_view(view(target))
                .resolve_image_layout(pass.accesses[target].state.layout);
        }
        layers = access.range.layers;
        if access.usage == Use::Color { colors.push(info) } else { depth_stencil = Some((info, aspects(format))) }
    }
    let mut info = vk::RenderingInfo::default().render_area(area).layer_count(layers).color_attachments(colors);
    if let Some((attachment, aspects)) = &depth_stencil {
        if aspects.contains(vk::ImageAspectFlags::DEPTH) {
            info = info.depth_attachment(attachment);
        }
        if aspects.contains(vk::ImageAspectFlags::STENCIL) {
            info = info.stencil_attachment(attachment);
        }
    }
    // SAFETY: passed on to the caller.
    unsafe { (gpu.commands().begin_rendering)(cmd, &info) };
}

impl ClearValue {
    pub(super) fn raw(self) -> vk::ClearValue {
        // Every member of the union is then initialised.
        vk::ClearValue { color: vk::ClearColorValue { uint32: self.words() } }
    }
}
