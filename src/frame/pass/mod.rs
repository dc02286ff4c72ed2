//! What a pass's commands record through.

mod blits;
mod copies;
mod declared;
mod draws;
mod rays;
mod rendering;

pub use draws::DrawKind;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use ash::vk;
use bytemuck::NoUninit;

use super::compiled::{BuiltPass, BuiltPipeline};
use super::context::FrameContext;
use super::prepare::{Prepared, Value};
use super::storage::Object;
use crate::gpu::{Error, Gpu, LayoutKey, Pipeline, Result};
use crate::graph::{Access, BufferHandle, Condition, Handle, ImageHandle, PassKind, Plan, PlannedPass};

/// What one recording of a frame has of its own.
#[derive(Clone, Copy)]
pub(super) struct Recording<'a> {
    pub cmd: vk::CommandBuffer,
    pub objects: &'a [Object],
    pub views: &'a [vk::ImageView],
    pub truth: &'a [bool],
    pub switches: &'a [bool],
    pub prepared: &'a [Value],
}

/// One pass while it is recorded.
///
/// A call that the pass has no right to does nothing, and makes the recording fail with
/// [`Error::BadCommand`]. For anything not here, use [`raw`](Self::raw) with ash.
pub struct Pass<'a> {
    pub(super) gpu: &'a Gpu,
    pub(super) plan: &'a Plan,
    recording: Recording<'a>,
    context: FrameContext<'a>,
    index: usize,
    /// The render area, in a raster pass that has a region.
    region: Option<vk::Rect2D>,
    bound: Option<&'a BuiltPipeline>,
    /// By bind point: the pipeline that the command buffer is known to have bound, by earlier passes too.
    still_bound: [vk::Pipeline; 3],
    /// The most bytes that the pass has pushed.
    pushed: u32,
    /// Whether the caller lent the command buffer or has asked for it, so that their commands may bind anything.
    caller_has_cmd: AtomicBool,
    /// How many indices the bound index buffer has.
    indices: Option<u64>,
    warnings: Vec<String>,
    error: Option<Error>,
}

impl<'a> Pass<'a> {
    /// The methods that record are sound because only `Frame::record` makes a `Pass`.
    pub(super) fn new(context: FrameContext<'a>, recording: Recording<'a>, is_lent: bool) -> Self {
        let (gpu, plan) = (context.gpu, context.plan());
        let (index, region, bound, still_bound, pushed, indices, warnings, error) = Default::default();
        let caller_has_cmd = AtomicBool::new(is_lent);
        Self {
            gpu,
            plan,
            recording,
            context,
            index,
            region,
            bound,
            still_bound,
            pushed,
            caller_has_cmd,
            indices,
            warnings,
            error,
        }
    }

    #[inline]
    pub(super) fn move_to(&mut self, index: usize) {
        (self.index, self.bound, self.region, self.indices, self.pushed) = (index, None, None, None, 0);
    }

    /// Notes what the next pass can rely on being bound.
    #[inline]
    pub(super) fn leave(&mut self, kind: PassKind, ran_callers_code: bool) {
        let may_have_bound_others = ran_callers_code && *self.caller_has_cmd.get_mut();
        // Under multiview, Vulkan lets a driver lose all state.
        if may_have_bound_others || kind == PassKind::Raster && self.planned().view_mask != 0 {
            self.still_bound = Default::default();
        }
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

    /// Returns the new warnings, and whether the recording can count.
    pub(super) fn finish(self) -> (Vec<String>, Result<()>) {
        (self.warnings, self.error.map_or_else(|| self.context.require_uploads_written(), Err))
    }

    /// The command buffer.
    #[inline]
    pub fn raw(&self) -> vk::CommandBuffer {
        self.caller_has_cmd.store(true, Relaxed);
        self.cmd()
    }

    /// The command buffer, for this crate's own commands.
    #[inline]
    pub(crate) fn cmd(&self) -> vk::CommandBuffer {
        self.recording.cmd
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
        self.context.slot
    }

    /// The layout of the bound pipeline, or null.
    pub fn layout(&self) -> vk::PipelineLayout {
        self.bound.map(|bound| bound.pipeline.layout).unwrap_or_default()
    }

    /// One of the pass's pipelines, to bind in a secondary command buffer.
    pub fn pipeline(&mut self, index: usize) -> vk::Pipeline {
        self.nth_pipeline(index).map(|built| built.pipeline.raw).unwrap_or_default()
    }

    /// The descriptor set of the pass's bindings that go by position, or null, for a pipeline of one's own whose set 0
    /// has the matching [`Gpu::set_layout`].
    pub fn descriptor_set(&self) -> vk::DescriptorSet {
        self.descriptor_sets().find(|&(number, _)| number == self.built().first_set).unwrap_or_default().1
    }

    /// Each descriptor set that the graph has filled for the pass, with its number, to bind in a secondary command buffer.
    pub fn descriptor_sets(&self) -> impl Iterator<Item = (u32, vk::DescriptorSet)> + use<'a> {
        let (sets, slot) = (&self.context.storage.sets, self.slot());
        self.built().sets.iter().map(move |&(number, set)| (number, sets.get(set, slot)))
    }

    /// The image behind a handle that the pass declared.
    pub fn image(&mut self, image: ImageHandle) -> vk::Image {
        self.declared(image.into(), |_, _| true).map(|access| self.object(access).image).unwrap_or_default()
    }

    /// The view that the pass declared with this handle. It lives until the recording has finished.
    /// The view of a transient or a persistent image is the same in every frame, unless the transient
    /// [takes turns](crate::graph::PingPong). Of an image that the pass both attaches and samples, it is the sampled one.
    pub fn view(&mut self, image: ImageHandle) -> vk::ImageView {
        let access = self.declared_view(image, |_| true);
        access.map(|access| self.view_of(access)).unwrap_or_default()
    }

    /// The buffer behind a handle that the pass declared.
    pub fn buffer(&mut self, buffer: BufferHandle) -> vk::Buffer {
        self.declared(buffer.into(), |_, _| true).map(|access| self.object(access).buffer).unwrap_or_default()
    }

    /// The device address of the first byte of a buffer or a range that the pass declared
    /// [`by_address`](crate::graph::PassBuilder::by_address).
    pub fn address(&mut self, buffer: BufferHandle) -> vk::DeviceAddress {
        let Some((buffer, handle)) =
            self.declared_bytes(buffer, |_| true).map(|(raw, _)| (raw, self.resolve(buffer.0)))
        else {
            return 0;
        };
        // SAFETY: the buffer is this recording's object for the handle.
        let address = unsafe { self.context.address(handle, buffer) };
        address.map_err(|reason| self.misuse(reason)).unwrap_or(0)
    }

    /// What a [preparation](super::FrameGraph::prepare) returned in this frame.
    /// For one of another graph it is `None`, and the recording fails.
    pub fn prepared<T: 'static>(&mut self, prepared: Prepared<T>) -> Option<&'a T> {
        prepared.among(self.context.graph, self.recording.prepared).map_err(|reason| self.misuse(reason)).ok()
    }

    /// Writes this frame's copy of an upload buffer, from `offset` bytes into it or into its range. All
    /// passes see what the buffer holds when the recording ends. It starts as zeros.
    ///
    /// A pass that is culled or off writes nothing, so fill what several passes read in a
    /// [preparation](super::FrameGraph::prepare). If a culled pass leaves a buffer that nothing ever
    /// writes, the recording fails.
    pub fn write<T: NoUninit>(&mut self, buffer: BufferHandle, offset: u64, values: &[T]) {
        if self.declared(buffer.into(), |_, _| true).is_some() {
            let (handle, bytes) = (self.resolve(buffer.0), bytemuck::cast_slice(values));
            self.context.upload(handle, offset, bytes).unwrap_or_else(|reason| self.misuse(reason));
        }
    }

    /// Notes what a persistent resource that the pass writes was made from, for [`Prepare::version`](super::Prepare::version).
    pub fn set_version(&mut self, resource: impl Into<Handle>, version: u64) {
        let Some(access) = self.declared(resource.into(), |access, _| access.usage.writes()) else { return };
        if !self.context.versions.set(access.resource, version) {
            self.misuse(format!(
                "sets a version for '{}', which is not persistent",
                self.plan.resources[access.resource].name
            ));
        }
    }

    /// Binds one of the pass's pipelines, with the pass's descriptor sets.
    pub fn bind_pipeline(&mut self, index: usize) {
        let Some(built) = self.nth_pipeline(index) else { return };
        // What a raw pass has done in between may have unbound anything.
        let before = self.bound.replace(built).filter(|_| self.planned().kind != PassKind::Raw);
        let (Pipeline { raw, layout, bind_point }, made) = (built.pipeline, self.built());
        if before.is_some_and(|before| before.pipeline.raw == raw) {
            return;
        }
        let last = std::mem::replace(&mut self.still_bound[bind_point.as_raw().min(2) as usize], raw);
        let is_bound = last == raw && self.planned().kind != PassKind::Raw;
        let before = before.map(|before| before.pipeline).filter(|before| before.bind_point == bind_point);
        // All of a pass's layouts agree up to its first set, so that stays bound.
        let stays = |number| before.is_some_and(|before| before.layout == layout || number == made.first_set);
        // SAFETY: the pipeline and the sets were made for this pass.
        unsafe {
            if !is_bound {
                self.device().cmd_bind_pipeline(self.cmd(), bind_point, raw);
            }
            for (number, set) in self.descriptor_sets().filter(|&(number, _)| !stays(number)) {
                self.device().cmd_bind_descriptor_sets(self.cmd(), bind_point, layout, number, &[set], &[]);
            }
        }
    }

    /// Binds a descriptor set of the caller's own for the bound pipeline.
    ///
    /// # Safety
    /// The set must have the layout that the pipeline has at `number`, with one offset for each of its
    /// dynamic descriptors. It and all that it holds must stay valid until the recording has finished.
    pub unsafe fn bind_set(&mut self, number: u32, set: vk::DescriptorSet, dynamic_offsets: &[u32]) {
        let Some(Pipeline { layout, bind_point, .. }) = self.bound.map(|bound| bound.pipeline) else {
            return self.misuse(format!("binds set {number}, and has no pipeline"));
        };
        // SAFETY: passed on to the caller.
        unsafe {
            self.device().cmd_bind_descriptor_sets(self.cmd(), bind_point, layout, number, &[set], dynamic_offsets)
        };
    }

    /// Sets the push constants: whole words, seen by every stage. Every device has room for 128 bytes, and most for 256.
    pub fn push<C: NoUninit>(&mut self, constants: &C) {
        const { assert!(size_of::<C>().is_multiple_of(4)) };
        let Some(BuiltPipeline { pipeline, key, .. }) = self.bound else {
            return self.lacks_pipeline(self.planned().kind);
        };
        let mut bytes = bytemuck::bytes_of(constants);
        if bytes.len() > LayoutKey::USUAL_PUSH_BYTES as usize {
            let most = self.gpu.properties().limits.max_push_constants_size;
            if bytes.len() > most as usize {
                return self.misuse(format!("pushes {} bytes, and the device has room for {most}", bytes.len()));
            }
            // No shader of the pass sees the rest.
            bytes = &bytes[..bytes.len().min(key.layout.push_bytes as usize)];
        }
        if !bytes.is_empty() {
            self.pushed = self.pushed.max(bytes.len() as u32);
            // SAFETY: the layout has this range.
            unsafe {
                self.device().cmd_push_constants(self.cmd(), pipeline.layout, vk::ShaderStageFlags::ALL, 0, bytes)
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
            self.device().cmd_set_viewport(self.cmd(), 0, &[viewport]);
            self.device().cmd_set_scissor(self.cmd(), 0, &[rect]);
        }
    }

    /// Sets the colour behind the `CONSTANT_*` blend factors. A pipeline that uses them needs it before it draws.
    pub fn set_blend_constants(&mut self, color: [f32; 4]) {
        // SAFETY: the command buffer is recording, and any values are allowed.
        unsafe { self.device().cmd_set_blend_constants(self.cmd(), &color) };
    }

    /// Makes the recording fail, unless it already has.
    pub fn fail(&mut self, error: Error) {
        self.error.get_or_insert(error);
    }

    pub(super) fn misuse(&mut self, reason: String) {
        self.fail(Error::BadCommand { pass: self.planned().name.clone(), reason });
    }

    #[inline]
    pub(super) fn holds(&self, condition: Condition) -> bool {
        self.recording.truth[condition.number()]
    }

    #[inline]
    pub(super) fn object(&self, access: &Access) -> Object {
        self.recording.objects[access.resource]
    }

    /// For one of the pass's own accesses.
    pub(super) fn view_of(&self, access: &Access) -> vk::ImageView {
        let nth = self.planned().accesses.element_offset(access);
        let view = nth.and_then(|nth| self.context.compiled.views.of_accesses[self.index][nth]);
        view.map(|view| self.recording.views[view]).unwrap_or_default()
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
        &self.context.compiled.passes[self.index]
    }

    /// Before each draw, dispatch or trace. A caller who has the command buffer may have pushed through it.
    #[inline]
    fn check_pushed(&mut self, bound: &BuiltPipeline) {
        if self.pushed < bound.reads_pushed && (self.pushed > 0 || !*self.caller_has_cmd.get_mut()) {
            self.warnings.extend(bound.warn_of_push(self.planned(), self.pushed));
        }
    }

    fn nth_pipeline(&mut self, index: usize) -> Option<&'a BuiltPipeline> {
        let pipelines = &self.built().pipelines;
        if index >= pipelines.len() {
            self.misuse(format!("binds pipeline {index}, and has {}", pipelines.len()));
        }
        pipelines.get(index)
    }

    pub(super) fn lacks_pipeline(&mut self, kind: PassKind) {
        self.misuse(format!("needs a {kind:?} pipeline for one of its commands"));
    }
}
