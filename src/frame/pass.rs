//! What a pass's commands record through.

use std::sync::atomic::Ordering::Relaxed;

use ash::vk;
use bytemuck::NoUninit;

use super::build::{Built, BuiltPass, OrphanedUpload};
use super::resources::{Object, Resources};
use crate::gpu::{Error, Gpu, Pipeline, Result};
use crate::graph::{Access, BufferHandle, Handle, ImageHandle, Origin, PassKind, Plan, PlannedPass};

/// One pass while it is recorded.
///
/// A call that the pass has no right to does nothing, and makes the recording fail with
/// [`Error::BadCommand`]. For anything not here, use [`raw`](Self::raw) with ash.
pub struct Pass<'a> {
    pub(super) gpu: &'a Gpu,
    pub(super) plan: &'a Plan,
    pub(super) objects: &'a [Object],
    passes: &'a [BuiltPass],
    index: usize,
    resources: &'a Resources,
    orphaned_uploads: &'a [OrphanedUpload],
    graph: u64,
    /// The render area, in a raster pass that has a region.
    region: Option<vk::Rect2D>,
    cmd: vk::CommandBuffer,
    slot: usize,
    bound: Option<Pipeline>,
    error: Option<Error>,
}

impl<'a> Pass<'a> {
    /// The methods that record are sound because only `Frame::record` makes a `Pass`.
    pub(super) fn new<W>(frame: &'a Built<W>, cmd: vk::CommandBuffer, slot: usize, objects: &'a [Object]) -> Self {
        let Built { gpu, plan, passes, resources, orphaned_uploads, graph, .. } = frame;
        let (graph, (index, region, bound, error)) = (*graph, Default::default());
        Self { gpu, plan, objects, passes, index, resources, orphaned_uploads, graph, region, cmd, slot, bound, error }
    }

    #[inline]
    pub(super) fn move_to(&mut self, index: usize) {
        (self.index, self.bound, self.region) = (index, None, None);
    }

    /// Narrows the render area, unless the rectangle does not fit it, and returns the render area.
    pub(super) fn enter(&mut self, region: Option<vk::Rect2D>) -> vk::Rect2D {
        self.region = region.filter(|&region| self.require_inside("a region", region));
        self.render_area()
    }

    #[inline]
    pub(super) fn has_failed(&self) -> bool {
        self.error.is_some()
    }

    pub(super) fn finish(self) -> Result<()> {
        self.error.map_or(Ok(()), Err)?;
        let Some(unwritten) = self.orphaned_uploads.iter().find(|upload| !upload.is_written.load(Relaxed)) else {
            return Ok(());
        };
        let reason = format!(
            "was culled, and no pass that runs writes the upload buffer '{}'; write it in a pass that reads it, \
             or `pin` this one",
            self.plan.resources[unwritten.resource].name
        );
        Err(Error::BadCommand { pass: unwritten.culled_pass.clone(), reason })
    }

    /// The command buffer.
    #[inline]
    pub fn raw(&self) -> vk::CommandBuffer {
        self.cmd
    }

    /// The device.
    #[inline]
    pub fn device(&self) -> &'a ash::Device {
        self.gpu.device()
    }

    /// A raster pass's size, which is its render area unless it has a [`region`](crate::graph::PassBuilder::region).
    pub fn area(&self) -> vk::Extent2D {
        self.planned().area
    }

    /// Which of the frames in flight this is, for picking among copies of one's own.
    pub fn slot(&self) -> usize {
        self.slot
    }

    /// The layout of the bound pipeline, or null.
    pub fn layout(&self) -> vk::PipelineLayout {
        self.bound.map(|pipeline| pipeline.layout).unwrap_or_default()
    }

    /// The descriptor set of the pass's bindings, or null, for a pipeline of one's own whose set 0
    /// has the matching [`Gpu::set_layout`].
    pub fn descriptor_set(&self) -> vk::DescriptorSet {
        self.built().set.for_slot(self.slot).unwrap_or_default()
    }

    /// The image behind a handle that the pass declared.
    pub fn image(&mut self, image: ImageHandle) -> vk::Image {
        self.declared(image.into(), |_| true).map(|access| self.objects[access.resource].image).unwrap_or_default()
    }

    /// The buffer behind a handle that the pass declared.
    pub fn buffer(&mut self, buffer: BufferHandle) -> vk::Buffer {
        self.declared(buffer.into(), |_| true).map(|access| self.objects[access.resource].buffer).unwrap_or_default()
    }

    /// Writes this frame's copy of an upload buffer, from `offset` bytes on. All passes see what the
    /// buffer holds when the recording ends. It starts as zeros.
    ///
    /// A culled pass writes nothing. If that leaves a buffer that no pass ever writes, the recording fails.
    pub fn write<T: NoUninit>(&mut self, buffer: BufferHandle, offset: u64, values: &[T]) {
        let Some(access) = self.declared(buffer.into(), |_| true) else { return };
        let (resource, bytes) = (&self.plan.resources[access.resource], bytemuck::cast_slice::<_, u8>(values));
        let host =
            self.resources.host_buffers[access.resource].get(self.slot).filter(|_| resource.origin == Origin::Upload);
        let mut orphaned = self.orphaned_uploads.iter();
        orphaned.find(|upload| upload.resource == access.resource).inspect(|it| it.is_written.store(true, Relaxed));
        let end = offset.saturating_add(bytes.len() as u64);
        match host.and_then(|host| Some((host.mapped()?, host.size()))) {
            None => self.misuse(format!("writes '{}', which is not an upload buffer", resource.name)),
            Some((_, size)) if end > size => {
                self.misuse(format!("writes bytes {offset}..{end} of '{}', which has {size}", resource.name))
            }
            // SAFETY: the range is within the mapping, and the device is done with this slot's copy.
            Some((mapped, _)) => unsafe {
                mapped.as_ptr().add(offset as usize).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len())
            },
        }
    }

    /// Binds one of the pass's pipelines, with the pass's descriptor set.
    pub fn bind_pipeline(&mut self, index: usize) {
        let Some(&pipeline) = self.built().pipelines.get(index) else {
            return self.misuse(format!("binds pipeline {index}, and has {}", self.built().pipelines.len()));
        };
        let before = self.bound.replace(pipeline);
        if before.is_some_and(|before| before.raw == pipeline.raw) {
            return;
        }
        // SAFETY: the pipeline and the set were made for this pass.
        unsafe {
            self.device().cmd_bind_pipeline(self.cmd, pipeline.bind_point, pipeline.raw);
            // All of a pass's layouts agree on set 0, so it stays bound.
            if let Some(set) = self.built().set.for_slot(self.slot).filter(|_| before.is_none()) {
                self.device().cmd_bind_descriptor_sets(self.cmd, pipeline.bind_point, pipeline.layout, 0, &[set], &[]);
            }
        }
    }

    /// Sets the push constants: up to 128 bytes in whole words, seen by every stage.
    pub fn push<C: NoUninit>(&mut self, constants: &C) {
        const {
            assert!(size_of::<C>() <= Pipeline::PUSH_CONSTANTS.size as usize && size_of::<C>().is_multiple_of(4));
        }
        if let Some(pipeline) = self.pipeline_for(self.planned().kind)
            && size_of::<C>() > 0
        {
            let stages = Pipeline::PUSH_CONSTANTS.stage_flags;
            // SAFETY: every layout has this range, and the size was checked above.
            unsafe {
                self.device().cmd_push_constants(self.cmd, pipeline.layout, stages, 0, bytemuck::bytes_of(constants))
            };
        }
    }

    /// Sets viewport and scissor to a rectangle within the render area.
    pub fn set_viewport(&mut self, rect: vk::Rect2D) {
        if !self.require_inside("a viewport", rect) {
            return;
        }
        let (vk::Offset2D { x, y }, vk::Extent2D { width, height }) = (rect.offset, rect.extent);
        let viewport = vk::Viewport {
            x: x as f32,
            y: y as f32,
            width: width as f32,
            height: height as f32,
            min_depth: 0.0,
            max_depth: 1.0,
        };
        // SAFETY: the rectangle is within the render area.
        unsafe {
            self.device().cmd_set_viewport(self.cmd, 0, &[viewport]);
            self.device().cmd_set_scissor(self.cmd, 0, &[rect]);
        }
    }

    /// Sets the colour behind the `CONSTANT_*` blend factors. A pipeline that uses them needs it before it draws.
    pub fn set_blend_constants(&mut self, color: [f32; 4]) {
        // SAFETY: the command buffer is recording, and any values are allowed.
        unsafe { self.device().cmd_set_blend_constants(self.cmd, &color) };
    }

    /// Draws the one triangle of a [`RasterPipeline::fullscreen`](crate::gpu::RasterPipeline::fullscreen).
    pub fn draw_fullscreen(&mut self) {
        self.draw(3, 1);
    }

    /// Draws without indices, from the first vertex and instance.
    pub fn draw(&mut self, vertices: u32, instances: u32) {
        if self.pipeline_for(PassKind::Raster).is_some() {
            // SAFETY: rendering has begun, and a pipeline is bound whose shaders were vouched for.
            unsafe { self.device().cmd_draw(self.cmd, vertices, instances, 0, 0) };
        }
    }

    /// Dispatches this many workgroups.
    pub fn dispatch(&mut self, groups: [u32; 3]) {
        let most = self.gpu.properties().limits.max_compute_work_group_count;
        if groups.iter().zip(most).any(|(&count, most)| count > most) {
            self.misuse(format!("dispatches {groups:?} workgroups, and the device allows {most:?}"));
        } else if self.pipeline_for(PassKind::Compute).is_some() {
            // SAFETY: a compute pipeline is bound whose shader was vouched for.
            unsafe { self.device().cmd_dispatch(self.cmd, groups[0], groups[1], groups[2]) };
        }
    }

    /// Dispatches enough square workgroups, `side` invocations wide, to cover an image.
    pub fn dispatch_over(&mut self, extent: vk::Extent2D, side: u32) {
        self.dispatch([extent.width.div_ceil(side.max(1)), extent.height.div_ceil(side.max(1)), 1]);
    }

    /// Makes the recording fail, unless it already has.
    pub fn fail(&mut self, error: Error) {
        self.error.get_or_insert(error);
    }

    pub(super) fn misuse(&mut self, reason: String) {
        self.fail(Error::BadCommand { pass: self.planned().name.clone(), reason });
    }

    /// The pass's access to a resource, among those that `suits`.
    pub(super) fn declared(&mut self, handle: Handle, suits: impl Fn(&Access) -> bool) -> Option<&'a Access> {
        let ours = handle.graph == self.graph;
        let found =
            self.planned().accesses.iter().find(|access| ours && access.resource == handle.index && suits(access));
        if found.is_none() {
            let name =
                self.plan.resources.get(handle.index).filter(|_| ours).map(|resource| format!("'{}'", resource.name));
            self.misuse(format!(
                "uses {} in a way that it did not declare",
                name.as_deref().unwrap_or("another graph's resource")
            ));
        }
        found
    }

    fn render_area(&self) -> vk::Rect2D {
        self.region.unwrap_or(self.area().into())
    }

    /// Whether a rectangle has pixels, all within the render area. If not, the recording fails.
    fn require_inside(&mut self, what: &str, vk::Rect2D { offset, extent }: vk::Rect2D) -> bool {
        let vk::Rect2D { offset: corner, extent: room } = self.render_area();
        let fits = |start: i32, length: u32, first: i32, room: u32| {
            start >= first && length > 0 && start.abs_diff(first).saturating_add(length) <= room
        };
        let is_inside =
            fits(offset.x, extent.width, corner.x, room.width) && fits(offset.y, extent.height, corner.y, room.height);
        if !is_inside {
            let place = if self.region.is_some() { format!(" at {},{}", corner.x, corner.y) } else { String::new() };
            self.misuse(format!(
                "sets {what} of {}x{} at {},{} in an area of {}x{}{place}",
                extent.width, extent.height, offset.x, offset.y, room.width, room.height
            ));
        }
        is_inside
    }

    pub(super) fn planned(&self) -> &'a PlannedPass {
        &self.plan.passes[self.index]
    }

    fn built(&self) -> &'a BuiltPass {
        &self.passes[self.index]
    }

    fn pipeline_for(&mut self, kind: PassKind) -> Option<Pipeline> {
        let pipeline = self.bound.filter(|_| self.planned().kind == kind);
        if pipeline.is_none() {
            self.misuse(format!("needs a {kind:?} pipeline for one of its commands"));
        }
        pipeline
    }
}
