//! Draws and dispatches.
//!
//! What their shaders and their indirect arguments reach is vouched for in `Shader::from_spirv`.
//! Everything that the host can know is checked here.

use std::ops::Range;

use ash::vk;

use super::Pass;
use crate::frame::compiled::fit;
use crate::graph::{Access, BufferHandle, PassKind, Use};

/// The kinds of command that need a pipeline of their own kind.
#[derive(Clone, Copy, PartialEq)]
enum Work {
    Draw,
    IndexedDraw,
    MeshDraw,
    Dispatch,
}

impl Work {
    /// The bytes of one indirect command.
    fn stride(self) -> u32 {
        let bytes = match self {
            Self::Draw => size_of::<vk::DrawIndirectCommand>(),
            Self::IndexedDraw => size_of::<vk::DrawIndexedIndirectCommand>(),
            Self::MeshDraw => size_of::<vk::DrawMeshTasksIndirectCommandEXT>(),
            Self::Dispatch => size_of::<vk::DispatchIndirectCommand>(),
        };
        bytes as u32
    }
}

/// Indirect commands that lie one after another, with no gaps.
#[derive(Clone, Copy)]
struct IndirectCommands {
    buffer: vk::Buffer,
    offset: u64,
    count: u32,
    stride: u32,
}

/// Either of ash's two draws that take their count from a buffer.
type CountedDraw = unsafe fn(&ash::Device, vk::CommandBuffer, vk::Buffer, u64, vk::Buffer, u64, u32, u32);

impl Pass<'_> {
    /// Binds a buffer or a range that the pass declared with [`vertices`](crate::graph::PassBuilder::vertices).
    pub fn bind_vertices(&mut self, binding: u32, buffer: BufferHandle) {
        let most = self.gpu.properties().limits.max_vertex_input_bindings;
        if binding >= most {
            self.misuse(format!("binds vertex buffer {binding}, and the device has {most}"));
        } else if let Some((buffer, bytes)) = self.declared_bytes(buffer, |access| access.usage == Use::Vertex) {
            // SAFETY: the buffer has vertex usage, and the offset is within it.
            unsafe { self.device().cmd_bind_vertex_buffers(self.cmd(), binding, &[buffer], &[bytes.start]) };
        }
    }

    /// Binds a buffer or a range that the pass declared with [`indices`](crate::graph::PassBuilder::indices),
    /// as `UINT16` or `UINT32`.
    pub fn bind_indices(&mut self, buffer: BufferHandle, kind: vk::IndexType) {
        let size = match kind {
            vk::IndexType::UINT16 => 2,
            vk::IndexType::UINT32 => 4,
            _ => return self.misuse(format!("binds indices of the type {kind:?}, not UINT16 or UINT32")),
        };
        if let Some((buffer, bytes)) = self.aligned(buffer, size, |access| access.usage == Use::Index) {
            self.indices = Some((bytes.end - bytes.start) / size);
            // SAFETY: the buffer has index usage, and the offset is aligned and within it.
            unsafe { self.device().cmd_bind_index_buffer(self.cmd(), buffer, bytes.start, kind) };
        }
    }

    /// Draws the one triangle of a [`RasterPipeline::fullscreen`](crate::gpu::RasterPipeline::fullscreen).
    pub fn draw_fullscreen(&mut self) {
        self.draw(3, 1);
    }

    /// Draws without indices, from the first vertex and instance.
    pub fn draw(&mut self, vertices: u32, instances: u32) {
        if self.is_ready_for(Work::Draw) && self.allows_instances(&(0..instances)) {
            // SAFETY: rendering has begun, and a pipeline is bound whose shaders were vouched for.
            unsafe { self.device().cmd_draw(self.cmd(), vertices, instances, 0, 0) };
        }
    }

    /// Draws a range of the bound indices, with `vertex_offset` added to each.
    pub fn draw_indexed(&mut self, indices: Range<u32>, vertex_offset: i32, instances: Range<u32>) {
        if let Some(bound) = self.indices.filter(|&bound| u64::from(indices.start.max(indices.end)) > bound) {
            self.misuse(format!("draws the indices {indices:?}, and {bound} are bound"));
        } else if self.is_ready_for(Work::IndexedDraw) && self.allows_instances(&instances) {
            let [count, copies] = [&indices, &instances].map(|range| range.len() as u32);
            // SAFETY: as in `draw`, and the indices are within the bound buffer.
            unsafe {
                self.device().cmd_draw_indexed(self.cmd(), count, copies, indices.start, vertex_offset, instances.start)
            };
        }
    }

    /// Draws the first `count` of the `vk::DrawIndirectCommand`s in a buffer or a range that the pass declared
    /// with [`indirect`](crate::graph::PassBuilder::indirect). More than one needs the feature `multiDrawIndirect`.
    pub fn draw_indirect(&mut self, commands: BufferHandle, count: u32) {
        if let Some(IndirectCommands { buffer, offset, count, stride }) =
            self.commands(Work::Draw, commands, Some(count))
        {
            // SAFETY: as in `draw`, and `commands` checked the rest.
            unsafe { self.device().cmd_draw_indirect(self.cmd(), buffer, offset, count, stride) };
        }
    }

    /// Like [`draw_indirect`](Self::draw_indirect), for `vk::DrawIndexedIndirectCommand`s and the bound indices.
    pub fn draw_indexed_indirect(&mut self, commands: BufferHandle, count: u32) {
        if let Some(IndirectCommands { buffer, offset, count, stride }) =
            self.commands(Work::IndexedDraw, commands, Some(count))
        {
            // SAFETY: as in `draw`, and `commands` checked the rest.
            unsafe { self.device().cmd_draw_indexed_indirect(self.cmd(), buffer, offset, count, stride) };
        }
    }

    /// Like [`draw_indirect`](Self::draw_indirect), for as many commands as the first word of `count` says.
    /// That must be no more than `commands` holds. It needs the feature `drawIndirectCount`.
    pub fn draw_indirect_count(&mut self, commands: BufferHandle, count: BufferHandle) {
        self.draw_counted(Work::Draw, commands, count, ash::Device::cmd_draw_indirect_count);
    }

    /// Like [`draw_indirect_count`](Self::draw_indirect_count), for `vk::DrawIndexedIndirectCommand`s.
    pub fn draw_indexed_indirect_count(&mut self, commands: BufferHandle, count: BufferHandle) {
        self.draw_counted(Work::IndexedDraw, commands, count, ash::Device::cmd_draw_indexed_indirect_count);
    }

    /// Draws this many workgroups of a [mesh pipeline](crate::gpu::RasterPipeline::mesh)'s first stage.
    pub fn draw_mesh_tasks(&mut self, groups: [u32; 3]) {
        let Some((mesh, limits)) = self.is_ready_for(Work::MeshDraw).then(|| self.gpu.mesh_commands()).flatten() else {
            return;
        };
        let (most, in_all) = match self.bound.is_some_and(|bound| bound.has_task_shader()) {
            true => (limits.max_task_work_group_count, limits.max_task_work_group_total_count),
            false => (limits.max_mesh_work_group_count, limits.max_mesh_work_group_total_count),
        };
        if groups.map(u128::from).iter().product::<u128>() > in_all.into() {
            self.misuse(format!("draws {groups:?} workgroups, and the device allows {in_all} in all"));
        } else if self.allows(groups, most, "draws") {
            // SAFETY: as in `draw`, and the counts are within the limits.
            unsafe { mesh.cmd_draw_mesh_tasks(self.cmd(), groups[0], groups[1], groups[2]) };
        }
    }

    /// Like [`draw_indirect`](Self::draw_indirect), for `vk::DrawMeshTasksIndirectCommandEXT`s.
    pub fn draw_mesh_tasks_indirect(&mut self, commands: BufferHandle, count: u32) {
        if let Some((it, (mesh, _))) =
            self.commands(Work::MeshDraw, commands, Some(count)).zip(self.gpu.mesh_commands())
        {
            // SAFETY: as in `draw`, and `commands` checked the rest.
            unsafe { mesh.cmd_draw_mesh_tasks_indirect(self.cmd(), it.buffer, it.offset, it.count, it.stride) };
        }
    }

    /// Dispatches this many workgroups.
    pub fn dispatch(&mut self, groups: [u32; 3]) {
        let most = self.gpu.properties().limits.max_compute_work_group_count;
        if self.allows(groups, most, "dispatches") && self.is_ready_for(Work::Dispatch) {
            // SAFETY: a compute pipeline is bound whose shader was vouched for.
            unsafe { self.device().cmd_dispatch(self.cmd(), groups[0], groups[1], groups[2]) };
        }
    }

    /// Dispatches enough square workgroups, `side` invocations wide, to cover an image.
    pub fn dispatch_over(&mut self, extent: vk::Extent2D, side: u32) {
        self.dispatch([extent.width.div_ceil(side.max(1)), extent.height.div_ceil(side.max(1)), 1]);
    }

    /// Dispatches the `vk::DispatchIndirectCommand` at the start of a buffer or a range that the pass
    /// declared with [`indirect`](crate::graph::PassBuilder::indirect).
    pub fn dispatch_indirect(&mut self, command: BufferHandle) {
        if let Some(IndirectCommands { buffer, offset, .. }) = self.commands(Work::Dispatch, command, Some(1)) {
            // SAFETY: as in `dispatch`, and `commands` checked the rest.
            unsafe { self.device().cmd_dispatch_indirect(self.cmd(), buffer, offset) };
        }
    }

    fn allows(&mut self, groups: [u32; 3], most: [u32; 3], verb: &str) -> bool {
        let is_allowed = groups.iter().zip(most).all(|(&count, most)| count <= most);
        if !is_allowed {
            self.misuse(format!("{verb} {groups:?} workgroups, and the device allows {most:?}"));
        }
        is_allowed
    }

    fn allows_instances(&mut self, instances: &Range<u32>) -> bool {
        let most = self.gpu.last_multiview_instance();
        let beyond = instances.clone().next_back().filter(|&last| last > most && self.planned().view_mask != 0);
        beyond.inspect(|last| self.misuse(format!("draws instance {last}, and multiview allows up to {most}")));
        beyond.is_none()
    }

    /// If the pass is not ready, the recording fails.
    fn is_ready_for(&mut self, work: Work) -> bool {
        let (kind, bind_point) = match work {
            Work::Dispatch => (PassKind::Compute, vk::PipelineBindPoint::COMPUTE),
            _ => (PassKind::Raster, vk::PipelineBindPoint::GRAPHICS),
        };
        let Some(bound) = self.bound.filter(|bound| bound.pipeline.bind_point == bind_point) else {
            self.lacks_pipeline(kind);
            return false;
        };
        let reason = match work {
            Work::Dispatch => return true,
            _ if self.planned().kind == PassKind::Raw => "is raw: it begins its own rendering, and draws through ash",
            Work::MeshDraw if !bound.is_mesh() => "draws mesh tasks, and its pipeline has no mesh shader",
            Work::Draw | Work::IndexedDraw if bound.is_mesh() => "draws vertices, and its pipeline has a mesh shader",
            Work::IndexedDraw if self.indices.is_none() => "draws with indices before `bind_indices`",
            _ => return true,
        };
        self.misuse(reason.into());
        false
    }

    fn aligned(
        &mut self,
        buffer: BufferHandle,
        alignment: u64,
        suits: impl Fn(&Access) -> bool,
    ) -> Option<(vk::Buffer, Range<u64>)> {
        let (buffer, bytes) = self.declared_bytes(buffer, suits)?;
        if !bytes.start.is_multiple_of(alignment) {
            self.misuse(format!(
                "reads indices or commands from byte {}, which is no multiple of {alignment}",
                bytes.start
            ));
            return None;
        }
        Some((buffer, bytes))
    }

    /// Words for indirect commands: the buffer, the offset, and how many items of `size` bytes there are room for.
    fn indirect(&mut self, buffer: BufferHandle, size: u32, least: u32) -> Option<(vk::Buffer, u64, u32)> {
        let (buffer, bytes) = self.aligned(buffer, 4, |access| access.usage == Use::Indirect)?;
        let room = u32::try_from((bytes.end - bytes.start) / u64::from(size)).unwrap_or(u32::MAX);
        if least > room {
            self.misuse(format!("reads {least} indirect item(s) of {size} bytes from the bytes {bytes:?}"));
            return None;
        }
        Some((buffer, bytes.start, room))
    }

    /// `count` commands, or with `None` all that there is room for.
    fn commands(&mut self, work: Work, commands: BufferHandle, count: Option<u32>) -> Option<IndirectCommands> {
        let (stride, most) = (work.stride(), self.gpu.properties().limits.max_draw_indirect_count);
        let (buffer, offset, room) = self.indirect(commands, stride, count.unwrap_or(1))?;
        match count {
            Some(2..) if self.gpu.features().multi_draw_indirect == vk::FALSE => self.lacks("multiDrawIndirect"),
            Some(count) if count > most => {
                self.misuse(format!("makes {count} indirect draws, and the device allows {most}"))
            }
            _ => {
                return self.is_ready_for(work).then_some(IndirectCommands {
                    buffer,
                    offset,
                    count: count.unwrap_or(room),
                    stride,
                });
            }
        }
        None
    }

    fn draw_counted(&mut self, work: Work, commands: BufferHandle, count: BufferHandle, draw: CountedDraw) {
        if self.gpu.enabled_features().vulkan12.draw_indirect_count == vk::FALSE {
            return self.lacks("drawIndirectCount");
        }
        let Some((counter, at, _)) = self.indirect(count, 4, 1) else { return };
        if let Some(IndirectCommands { buffer, offset, count: most, stride }) = self.commands(work, commands, None) {
            // SAFETY: as in `draw`, and both buffers were checked.
            unsafe { draw(self.device(), self.cmd(), buffer, offset, counter, at, most, stride) };
        }
    }

    fn lacks(&mut self, feature: &str) {
        self.fail(fit::missing_feature(self.gpu, self.planned(), feature));
    }
}
