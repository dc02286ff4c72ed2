//! Lists of indirect draws, which a compute pass fills and a raster pass draws.

use glowgraph::gpu::{RasterPipeline, VertexLayout};
use glowgraph::graph::BufferHandle;
use glowgraph::vk::{self, Format};

use crate::frame::{Common, Graph, Pass};
use crate::uploads::Geometry;

#[derive(Clone, Copy)]
pub struct DrawList {
    pub count: BufferHandle,
    commands: BufferHandle,
    geometry: Geometry,
    /// Without `drawIndirectCount`, every object keeps its command, and a hidden one has no instance.
    is_compact: bool,
}

impl DrawList {
    pub fn new(graph: &mut Graph, common: &Common, name: &str, geometry: Geometry) -> Self {
        let size = u64::from(geometry.count) * size_of::<vk::DrawIndexedIndirectCommand>() as u64;
        let (commands, count) = (graph.buffer(format!("{name} draws"), size), graph.buffer(format!("{name} count"), 4));
        graph.transfer(format!("reset {name} count")).fill(count, 0);
        let is_compact = common.gpu.enabled_features().vulkan12.draw_indirect_count == vk::TRUE;
        Self { count, commands, geometry, is_compact }
    }

    /// Runs a shader for each object. It takes the bindings of `draws.glsl`, and `option` as its second constant.
    pub fn fill<'g>(self, pass: Pass<'g>, common: &Common, shader: &str, option: u32) -> Pass<'g> {
        common
            .bind(pass)
            .read(self.geometry.objects)
            .named("Objects")
            .write(self.commands)
            .named("Commands")
            .read_write(self.count)
            .named("Count")
            .shader(common.shaders.get(shader).specialized([self.is_compact.into(), option]))
            .record(move |pass, _| pass.dispatch([self.geometry.count.div_ceil(64), 1, 1]))
    }

    /// Draws the list, with shaders that take the constants and the objects.
    pub fn draw<'g>(self, pass: Pass<'g>, common: &Common, mut pipeline: RasterPipeline) -> Pass<'g> {
        let Geometry { objects, vertices, indices, count } = self.geometry;
        let attributes = vec![(0, Format::R32G32B32_SFLOAT, 0), (1, Format::R32G32B32_SFLOAT, 12)];
        pipeline.vertex_layouts = vec![VertexLayout { stride: 24, rate: vk::VertexInputRate::VERTEX, attributes }];
        (pipeline.depth_test, pipeline.depth_write) = (Some(vk::CompareOp::GREATER), true);
        let pass = common.bind(pass).read(objects).named("Objects");
        let pass = if self.is_compact { pass.indirect(self.count) } else { pass };
        pass.indirect(self.commands).vertices(vertices).indices(indices).pipeline(pipeline).record(move |pass, _| {
            pass.bind_vertices(0, vertices);
            pass.bind_indices(indices, vk::IndexType::UINT32);
            match self.is_compact {
                true => pass.draw_indexed_indirect_count(self.commands, self.count),
                false => pass.draw_indexed_indirect(self.commands, count),
            }
        })
    }
}
