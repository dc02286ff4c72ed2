//! Replays a plan into a command buffer.

use ash::vk;

use super::resources::Object;
use super::{Frame, Pass};
use crate::gpu::{Error, Gpu, Result, subresource_range};
use crate::graph::{Barrier, BufferHandle, ClearValue, Origin, PassKind, Plan, Shape, Use, aspects};

/// Lists that are sized once, so that recording allocates nothing.
pub(super) struct Scratch {
    memory: Vec<vk::MemoryBarrier2<'static>>,
    buffers: Vec<vk::BufferMemoryBarrier2<'static>>,
    images: Vec<vk::ImageMemoryBarrier2<'static>>,
    colors: Vec<vk::RenderingAttachmentInfo<'static>>,
}

impl Scratch {
    pub fn new(plan: &Plan) -> Self {
        let others = [&plan.exit_barriers, &plan.first_frame.before, &plan.first_frame.after];
        let barriers = plan.passes.iter().map(|pass| &pass.barriers).chain(others).map(Vec::len).max().unwrap_or(0);
        Self {
            memory: Vec::with_capacity(barriers),
            buffers: Vec::with_capacity(barriers),
            images: Vec::with_capacity(barriers),
            colors: Vec::with_capacity(plan.passes.iter().map(|pass| pass.attachments.len()).max().unwrap_or(0)),
        }
    }

    /// Records one barrier call, or none for an empty list.
    ///
    /// # Safety
    /// `cmd` must be recording, outside rendering, and the objects must be alive.
    unsafe fn barriers(
        &mut self,
        gpu: &Gpu,
        cmd: vk::CommandBuffer,
        plan: &Plan,
        objects: &[Object],
        barriers: &[Barrier],
    ) {
        if barriers.is_empty() {
            return;
        }
        self.memory.clear();
        self.buffers.clear();
        self.images.clear();
        for &Barrier { resource, range, before, after, flushes_alias, .. } in barriers {
            macro_rules! scoped {
                ($kind:ident) => {
                    vk::$kind::default()
                        .src_stage_mask(before.stages)
                        .src_access_mask(before.access)
                        .dst_stage_mask(after.stages)
                        .dst_access_mask(after.access)
                };
            }
            if resource.is_none() || flushes_alias {
                self.memory.push(scoped!(MemoryBarrier2));
            }
            let Some(resource) = resource else { continue };
            let family = vk::QUEUE_FAMILY_IGNORED;
            match &plan.resources[resource].shape {
                Shape::Image(info, _) => self.images.push(
                    scoped!(ImageMemoryBarrier2)
                        .old_layout(before.layout)
                        .new_layout(after.layout)
                        .src_queue_family_index(family)
                        .dst_queue_family_index(family)
                        .image(objects[resource].image)
                        .subresource_range(subresource_range(range, aspects(info.format))),
                ),
                Shape::Buffer(..) => self.buffers.push(
                    scoped!(BufferMemoryBarrier2)
                        .src_queue_family_index(family)
                        .dst_queue_family_index(family)
                        .buffer(objects[resource].buffer)
                        .size(vk::WHOLE_SIZE),
                ),
            }
        }
        let info = vk::DependencyInfo::default()
            .memory_barriers(&self.memory)
            .buffer_memory_barriers(&self.buffers)
            .image_memory_barriers(&self.images);
        // SAFETY: passed on to the caller.
        unsafe { (gpu.commands().pipeline_barrier)(cmd, &info) };
    }
}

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
            if let Some(timing) = &mut self.timing {
                timing.begin(cmd, slot);
            }
            if self.count == 0 {
                self.clear_histories(cmd);
            }
            for index in 0..self.built.passes.len() {
                self.record_pass(cmd, index, slot, world)?;
            }
            let built = &*self.built;
            self.scratch.barriers(&built.gpu, cmd, &built.plan, &self.objects, &built.plan.exit_barriers);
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
    unsafe fn record_pass(&mut self, cmd: vk::CommandBuffer, index: usize, slot: usize, world: &W) -> Result<()> {
        let built = &*self.built;
        let (gpu, planned, made) = (&built.gpu, &built.plan.passes[index], &built.passes[index]);
        let raster = planned.kind == PassKind::Raster;
        let mut pass = Pass::new(built, index, cmd, slot, &self.objects);
        // SAFETY: passed on to the caller. What begins here also ends here.
        unsafe {
            if let Some(debug) = gpu.debug() {
                debug.cmd_begin_debug_utils_label(cmd, &vk::DebugUtilsLabelEXT::default().label_name(&made.label));
            }
            self.scratch.barriers(gpu, cmd, &built.plan, &self.objects, &planned.barriers);
            if made.set.changes {
                made.set.write(gpu, slot, &self.objects, &self.views);
            }
            if raster {
                let view = |access: usize| {
                    built.resources.view_of[index][access].map(|view| self.views[view]).unwrap_or_default()
                };
                begin_rendering(gpu, cmd, &built.plan, index, view, &mut self.scratch.colors);
                pass.set_viewport(planned.area.into());
            }
            if !made.pipelines.is_empty() {
                pass.bind_pipeline(0);
            }
            built.bodies[index].commands.iter().for_each(|commands| commands(&mut pass, world));
            if raster {
                (gpu.commands().end_rendering)(cmd);
            }
            if let Some(debug) = gpu.debug() {
                debug.cmd_end_debug_utils_label(cmd);
            }
            if let Some(timing) = &self.timing {
                timing.mark(cmd, slot, index + 1);
            }
        }
        pass.finish()
    }

    /// # Safety
    /// As for [`record`](Self::record), after `look_up`.
    unsafe fn clear_histories(&mut self, cmd: vk::CommandBuffer) {
        let (gpu, plan) = (&self.built.gpu, &self.built.plan);
        // SAFETY: passed on to the caller; the barriers put each resource in the state that its clear needs.
        unsafe {
            self.scratch.barriers(gpu, cmd, plan, &self.objects, &plan.first_frame.before);
            for &index in &plan.first_frame.clears {
                let shape = &plan.resources[index].shape;
                super::transfers::clear(gpu, cmd, self.objects[index], shape, shape.whole(), ClearValue::ZERO);
            }
            self.scratch.barriers(gpu, cmd, plan, &self.objects, &plan.first_frame.after);
        }
    }
}

/// # Safety
/// `cmd` must be recording, outside rendering, and `view` must give each access's live view.
unsafe fn begin_rendering(
    gpu: &Gpu,
    cmd: vk::CommandBuffer,
    plan: &Plan,
    pass: usize,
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
    let mut info =
        vk::RenderingInfo::default().render_area(pass.area.into()).layer_count(layers).color_attachments(colors);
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
