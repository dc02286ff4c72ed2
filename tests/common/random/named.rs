//! Random passes that bind by name, and leave their stages and their empty bindings to the graph.

use glowgraph::gpu::{RasterPipeline, Shader};
use glowgraph::graph::{ImageHandle, Load, Sampler};
use glowgraph::vk::Format;

use super::pool::{Part, RGBA8, Shape};
use super::shading::{Builder, fill_upload};
use super::{Kind, RandomGraph};
use crate::common::shader;

/// What a pass with `look.glsl` writes: an attachment, or the buffer with this index as a storage texel buffer.
#[derive(Clone, Copy)]
pub enum Target {
    Image(Part),
    Texels(usize),
}

impl RandomGraph {
    /// Reads a texture with a separate sampler, and texel buffers.
    pub(super) fn look_up(&mut self) {
        let (target, has_extras) = (self.any_target(), self.rng.bool());
        let [picture, extra_picture] = [(); 2].map(|()| self.any_texture());
        let is_other = |index| !matches!(target, Target::Texels(written) if written == index);
        let found = [(); 3].map(|()| self.source_buffer(|index, _| is_other(index)));
        let upload = found[..2 + usize::from(has_extras)].iter().flatten().find(|it| it.kind == Kind::Upload);
        let [texels, stored, extra_words] = found.map(|buffer| buffer.map_or(self.fillers.buffer, |it| it.handle));
        let shader = match target {
            Target::Image(_) => shader!("tests/random/named.vert"),
            Target::Texels(_) => shader!("tests/random/named.comp"),
        };
        let mut pass = self.look("look up", target, shader, has_extras);
        pass = pass.read(stored.format(Format::R32_UINT)).named("stored_texels");
        pass = pass.sampler(Sampler::NEAREST).named("taps").texture(picture).named("picture");
        pass = pass.texture(texels.format(Format::R32_UINT)).named("texels");
        if has_extras {
            pass = pass.sample(extra_picture, Sampler::NEAREST).at(0, 6).read(extra_words).named("ExtraWords");
        }
        upload.into_iter().fold(pass, |pass, upload| fill_upload(pass, upload.handle));
    }

    pub(super) fn any_target(&mut self) -> Target {
        let (shape, size) = (self.any_shape(&[RGBA8]), self.pick(&[48, 192, 768]));
        if self.rng.bool() {
            Target::Image(self.target(shape))
        } else {
            Target::Texels(self.target_buffer(size, |_| true))
        }
    }

    /// One mip and layer with contents, or a choice between such.
    pub(super) fn any_texture(&mut self) -> ImageHandle {
        let is_plain = |shape: Shape| shape.layers == 1 && !shape.multisampled;
        let found = self.source(is_plain).map_or(self.fillers.sampled.layer(0), |part| part.handle);
        self.maybe_either(found, is_plain)
    }

    /// Adds a pass with a vertex shader for an image, or a compute shader for a buffer. `option` is its first constant.
    pub(super) fn look(&mut self, what: &str, target: Target, shader: Shader, option: bool) -> Builder<'_> {
        let seed = self.rng.u32(..);
        let pass = match target {
            Target::Image(part) => {
                self.set_written(&part, true);
                let pipeline =
                    RasterPipeline::new(shader.specialized([option.into()]), shader!("tests/random/look.frag"));
                self.pass(|graph, name| graph.raster(name), what).color(part.handle, Load::Overwrite).pipeline(pipeline)
            }
            Target::Texels(index) => {
                // The pass declares a plain write either way.
                let adds = self.buffers[index].written && self.chance(70);
                let words = self.set_filled(index, false);
                if adds {
                    self.reset(words.into());
                }
                let texels = words.format(Format::R32_UINT);
                let pass = self.pass(|graph, name| graph.compute(name), what).write(texels).named("target");
                pass.shader(shader.specialized([option.into(), adds.into()]))
            }
        };
        pass.record(move |pass, frame| {
            pass.push(&(seed ^ frame));
            match target {
                Target::Image(_) => pass.draw(3, 1),
                Target::Texels(_) => pass.dispatch([1; 3]),
            }
        })
    }
}
