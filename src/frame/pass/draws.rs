//! Draws and dispatches.
//!
//! What their shaders and their indirect arguments reach is vouched for in `Shader::from_spirv`.
//! Everything that the host can know is checked here.

use std::ops::Range;

use ash::vk;

use super::Pass;
use crate::frame::compiled::fit;
use crate::frame::transfer::length;
use crate::graph::{Access, BufferHandle, PassKind, Use};

/// Which of Vulkan's commands a buffer holds, for [`Pass::draw_strided`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DrawKind {
    /// `vk::DrawIndirectCommand`.
    Plain,
    /// `vk::DrawIndexedIndirectCommand`, for the bound indices.
    Indexed,
    /// `vk::DrawMeshTasksIndirectCommandEXT`.
    Mesh,
}

impl DrawKind {
    /// The bytes of one indirect command.
    fn size(self) -> u32 {
        let bytes = match self {
            Self::Plain => size_of::<vk::DrawIndirectCommand>(),
            Self::Indexed => size_of::<vk::DrawIndexedIndirectCommand>(),
            Self::Mesh => size_of::<vk::DrawMeshTasksIndirectCommandEXT>(),
        };
        bytes as u32
    }
}

/// The kinds of command that need a pipeline of their own kind.
#[derive(Clone, Copy, PartialEq)]
enum Work {
    Draw(DrawKind),
    Dispatch,
}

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
        if self.is_ready_for(Work::Draw(DrawKind::Plain)) && self.allows_instances(&(0..instances)) {
            // SAFETY: rendering has begun, and a pipeline is bound whose shaders were vouched for.
            unsafe { self.device().cmd_draw(self.cmd(), vertices, instances, 0, 0) };
        }
    }

    /// Draws a range of the bound indices, with `vertex_offset` added to each.
    pub fn draw_indexed(&mut self, indices: Range<u32>, vertex_offset: i32, instances: Range<u32>) {
        if let Some(bound) = self.indices.filter(|&bound| u64::from(indices.start.max(indices.end)) > bound) {
            self.misuse(format!("draws the indices {indices:?}, and {bound} are bound"));
        } else if self.is_ready_for(Work::Draw(DrawKind::Indexed)) && self.allows_instances(&instances) {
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
        self.draw_strided(DrawKind::Plain, commands, DrawKind::Plain.size(), count, None);
    }

    /// Like [`draw_indirect`](Self::draw_indirect), for `vk::DrawIndexedIndirectCommand`s and the bound indices.
    pub fn draw_indexed_indirect(&mut self, commands: BufferHandle, count: u32) {
        self.draw_strided(DrawKind::Indexed, commands, DrawKind::Indexed.size(), count, None);
    }

    /// Like [`draw_indirect`](Self::draw_indirect), for as many commands as the first word of `count` says.
    /// That must be no more than `commands` holds. It needs the feature `drawIndirectCount`.
    pub fn draw_indirect_count(&mut self, commands: BufferHandle, count: BufferHandle) {
        self.draw_counted(DrawKind::Plain, commands, count);
    }

    /// Like [`draw_indirect_count`](Self::draw_indirect_count), for `vk::DrawIndexedIndirectCommand`s.
    pub fn draw_indexed_indirect_count(&mut self, commands: BufferHandle, count: BufferHandle) {
        self.draw_counted(DrawKind::Indexed, commands, count);
    }

    /// Draws this many workgroups of a [mesh pipeline](crate::gpu::RasterPipeline::mesh)'s first stage.
    pub fn draw_mesh_tasks(&mut self, groups: [u32; 3]) {
        let Some((mesh, limits)) =
            self.is_ready_for(Work::Draw(DrawKind::Mesh)).then(|| self.gpu.mesh_commands()).flatten()
        else {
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
        self.draw_strided(DrawKind::Mesh, commands, DrawKind::Mesh.size(), count, None);
    }

    /// Like [`draw_indirect_count`](Self::draw_indirect_count), for `vk::DrawMeshTasksIndirectCommandEXT`s.
    pub fn draw_mesh_tasks_indirect_count(&mut self, commands: BufferHandle, count: BufferHandle) {
        self.draw_counted(DrawKind::Mesh, commands, count);
    }

    /// Any of the indirect draws, for commands that are `stride` bytes apart, such as those within larger structs.
    /// The stride is a multiple of 4, and the last command needs only its own bytes.
    ///
    /// It draws `count` commands, as [`draw_indirect`](Self::draw_indirect) does. With a `counter`, it draws as many as
    /// that buffer's first word says and at most `count`, as [`draw_indirect_count`](Self::draw_indirect_count) does.
    pub fn draw_strided(
        &mut self,
        kind: DrawKind,
        commands: BufferHandle,
        stride: u32,
        count: u32,
        counter: Option<BufferHandle>,
    ) {
        let (size, most) = (kind.size(), self.gpu.properties().limits.max_draw_indirect_count);
        if stride < size || !stride.is_multiple_of(4) {
            return self
                .misuse(format!("draws with a stride of {stride}, which must be a multiple of 4 from {size} up"));
        }
        let counter = match counter {
            None => None,
            Some(_) if self.gpu.enabled_features().vulkan12.draw_indirect_count == vk::FALSE => {
                return self.lacks("drawIndirectCount");
            }
            Some(counter) => {
                let Some(word) = self.indirect(counter, 4, 4, 1) else { return };
                Some(word)
            }
        };
        let Some((buffer, offset)) = self.indirect(commands, size, stride, count) else { return };
        if counter.is_none() && count > 1 && self.gpu.features().multi_draw_indirect == vk::FALSE {
            return self.lacks("multiDrawIndirect");
        } else if counter.is_none() && count > most {
            return self.misuse(format!("makes {count} indirect draws, and the device allows {most}"));
        } else if !self.is_ready_for(Work::Draw(kind)) {
            return;
        }
        let (device, cmd, mesh) = (self.device(), self.cmd(), self.gpu.mesh_commands().map(|(mesh, _)| mesh));
        // SAFETY: as in `draw`, and the buffers, the stride and the features were checked.
        unsafe {
            match (kind, counter, mesh) {
                (DrawKind::Plain, None, _) => device.cmd_draw_indirect(cmd, buffer, offset, count, stride),
                (DrawKind::Indexed, None, _) => device.cmd_draw_indexed_indirect(cmd, buffer, offset, count, stride),
                (DrawKind::Mesh, None, Some(mesh)) => {
                    mesh.cmd_draw_mesh_tasks_indirect(cmd, buffer, offset, count, stride)
                }
                (DrawKind::Plain, Some((counter, at)), _) => {
                    device.cmd_draw_indirect_count(cmd, buffer, offset, counter, at, count, stride)
                }
                (DrawKind::Indexed, Some((counter, at)), _) => {
                    device.cmd_draw_indexed_indirect_count(cmd, buffer, offset, counter, at, count, stride)
                }
                (DrawKind::Mesh, Some((counter, at)), Some(mesh)) => {
                    mesh.cmd_draw_mesh_tasks_indirect_count(cmd, buffer, offset, counter, at, count, stride)
                }
                // Such a device has no mesh pipeline to be ready with.
                (DrawKind::Mesh, _, None) => {}
            }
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
        let size = size_of::<vk::DispatchIndirectCommand>() as u32;
        if let Some((buffer, offset)) = self.indirect(command, size, size, 1)
            && self.is_ready_for(Work::Dispatch)
        {
            // SAFETY: as in `dispatch`, and the command is within the buffer.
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
        self.check_pushed(bound);
        let reason = match work {
            Work::Dispatch => return true,
            _ if self.planned().kind == PassKind::Raw => "is raw: it begins its own rendering, and draws through ash",
            Work::Draw(DrawKind::Mesh) if !bound.is_mesh() => "draws mesh tasks, and its pipeline has no mesh shader",
            Work::Draw(DrawKind::Plain | DrawKind::Indexed) if bound.is_mesh() => {
                "draws vertices, and its pipeline has a mesh shader"
            }
            Work::Draw(DrawKind::Indexed) if self.indices.is_none() => "draws with indices before `bind_indices`",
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

    /// The buffer and the offset of `count` items of `size` bytes, `stride` bytes apart, if there is room for them.
    fn indirect(&mut self, buffer: BufferHandle, size: u32, stride: u32, count: u32) -> Option<(vk::Buffer, u64)> {
        let (buffer, bytes) = self.aligned(buffer, 4, |access| access.usage == Use::Indirect)?;
        let needed = count.checked_sub(1).map_or(0, |last| u64::from(last) * u64::from(stride) + u64::from(size));
        if needed > length(&bytes) {
            let apart = if stride == size { String::new() } else { format!(", {stride} apart,") };
            self.misuse(format!("reads {count} indirect item(s) of {size} bytes{apart} from the bytes {bytes:?}"));
            return None;
        }
        Some((buffer, bytes.start))
    }

    /// Lets the count reach all the commands that there is room for.
    fn draw_counted(&mut self, kind: DrawKind, commands: BufferHandle, counter: BufferHandle) {
        if let Some((_, bytes)) = self.declared_bytes(commands, |access| access.usage == Use::Indirect) {
            let room = u32::try_from(length(&bytes) / u64::from(kind.size())).unwrap_or(u32::MAX);
            self.draw_strided(kind, commands, kind.size(), room.max(1), Some(counter));
        }
    }

    fn lacks(&mut self, feature: &str) {
        self.fail(fit::missing_feature(self.gpu, self.planned(), feature));
    }
}
