//! Random raw passes, whose uses are stated by their layouts, stages and accesses.

use glowgraph::graph::{State, Use};
use glowgraph::vk::{self, AccessFlags2 as A, ImageLayout as L, PipelineStageFlags2 as S};

use super::pool::{Part, RGBA8};
use super::{Kind, RandomGraph};

const SHADERS: [S; 8] = [
    S::TASK_SHADER_EXT,
    S::MESH_SHADER_EXT,
    S::RAY_TRACING_SHADER_KHR,
    S::GEOMETRY_SHADER,
    S::TESSELLATION_EVALUATION_SHADER,
    S::PRE_RASTERIZATION_SHADERS,
    S::ALL_GRAPHICS,
    S::ALL_COMMANDS,
];

impl RandomGraph {
    pub(super) fn raw_pass(&mut self) {
        if self.is_for_device || self.rng.bool() { self.raw_copy() } else { self.paper_pass() }
    }

    fn raw_copy(&mut self) {
        let Some(source) = self.source(|shape| shape.is_color() && !shape.multisampled) else { return self.clear() };
        let target = self.target(source.shape);
        self.set_written(&target, true);
        let [read, written] =
            [(L::TRANSFER_SRC_OPTIMAL, A::TRANSFER_READ), (L::TRANSFER_DST_OPTIMAL, A::TRANSFER_WRITE)].map(
                |(layout, access)| {
                    State::new(self.pick(&[layout, L::GENERAL]), self.pick(&[S::COPY, S::ALL_TRANSFER]), access)
                },
            );
        let layers = |Part { range, .. }: Part| vk::ImageSubresourceLayers {
            aspect_mask: vk::ImageAspectFlags::COLOR,
            mip_level: range.first_mip,
            base_array_layer: range.first_layer,
            layer_count: range.layers,
        };
        let region = vk::ImageCopy::default().src_subresource(layers(source)).dst_subresource(layers(target));
        let (region, source, target) = (region.extent(source.shape.extent().into()), source.handle, target.handle);
        let pass = self.pass(|graph, name| graph.raw(name), "raw copy");
        pass.access(source, Use::Other(read)).access(target, Use::Other(written)).record(move |pass, _| {
            let (source, target) = (pass.image(source), pass.image(target));
            // SAFETY: both are declared in these layouts, and have one shape.
            unsafe { pass.device().cmd_copy_image(pass.raw(), source, read.layout, target, written.layout, &[region]) };
        });
    }

    /// A pass for the checker alone, in stages that no driver here has. It records nothing.
    fn paper_pass(&mut self) {
        let stages = self.pick(&SHADERS) | self.pick(&SHADERS[..5]);
        let image = self.source(|shape| shape.format == RGBA8 && !shape.multisampled).map(|part| {
            let reads = [(L::SHADER_READ_ONLY_OPTIMAL, A::SHADER_SAMPLED_READ), (L::GENERAL, A::SHADER_READ)];
            let (layout, access) = self.pick(&reads);
            (part.handle, Use::Other(State::new(layout, stages, access)))
        });
        let target = self.target_buffer(192, |_| true);
        let source = self.source_buffer(|index, buffer| index != target && buffer.kind != Kind::Upload);
        let (reads, had_contents) = (self.pick(&[A::SHADER_STORAGE_READ, A::NONE]), self.buffers[target].written);
        let written = self.pick(&[
            State::memory(stages, A::SHADER_STORAGE_WRITE | reads),
            State::memory(S::ACCELERATION_STRUCTURE_BUILD_KHR, A::ACCELERATION_STRUCTURE_WRITE_KHR),
        ]);
        let (target, shaders) = (self.set_filled(target, false), self.pick(&SHADERS[..6]));
        self.graph.buffer_usage(target, vk::BufferUsageFlags::ACCELERATION_STRUCTURE_STORAGE_KHR);
        let mut pass = self.pass(|graph, name| graph.raw(name), "paper").access(target, Use::Other(written));
        if written.access.contains(A::SHADER_STORAGE_READ) && !had_contents {
            pass = pass.scratch();
        }
        pass = image.into_iter().fold(pass, |pass, (image, usage)| pass.access(image, usage));
        source.into_iter().fold(pass, |pass, source| pass.read(source.handle).stages(shaders).by_address());
    }
}
