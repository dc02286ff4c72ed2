//! A random step that reads through every kind of view.

use glowgraph::graph::{ClearValue, ImageDesc, ImageHandle, Sampler, Use};
use glowgraph::vk;

use super::pool::{Part, RGBA8, STENCIL, Shape};
use super::{Kind, RandomGraph};
use crate::common::{extent, shader};

impl RandomGraph {
    /// A part of one layer with contents, cleared first if there is none. Imports allow no other format.
    fn surely_written(&mut self, format: vk::Format) -> ImageHandle {
        self.taken.clear();
        let is_own = |random: &Self, part: &Part| !matches!(random.images[part.image].kind, Kind::Imported(_));
        let is_plain = |shape: Shape| shape.format == format && shape.layers == 1 && !shape.multisampled;
        if let Some(part) =
            self.take(|random, part| is_plain(part.shape) && random.is_written(part) && is_own(random, part))
        {
            return part.handle;
        }
        let name = format!("stand-in {}", self.passes);
        let image = self.graph.image(name, ImageDesc::color(format));
        let value = if format == STENCIL { ClearValue::DepthStencil(0.5, 3) } else { ClearValue::Float([0.4; 4]) };
        self.transfer("clear").clear(image, value);
        image
    }

    /// A cube and a 3D image with contents: new ones, or persistent ones of which a part is written again.
    fn cube_and_volume(&mut self) -> [ImageHandle; 2] {
        let descs = [ImageDesc::color(RGBA8).cube(2), ImageDesc::color(RGBA8).extent(extent(2, 2)).volume(3)];
        let (is_lasting, name) = (self.chance(40), format!("shape {}", self.passes));
        let [cube, volume] = if is_lasting {
            *self.lasting_shapes.get_or_insert_with(|| {
                [0, 1].map(|nth| self.graph.persistent_image(["cube", "volume"][nth], descs[nth]))
            })
        } else {
            descs.map(|desc| self.graph.image(&name, desc))
        };
        let (source, split) = (self.surely_written(RGBA8), self.rng.u32(1..6));
        for face in 0..split.min(2) {
            self.transfer("blit").blit(source, cube.layer(face), vk::Filter::NEAREST);
        }
        if !is_lasting {
            let value = ClearValue::Float([self.rng.f32(); 4]);
            self.transfer("clear").clear(cube.layers(split.min(2)..6), value);
        }
        if !is_lasting || self.rng.bool() {
            let value = ClearValue::Float([self.rng.f32(); 4]);
            self.transfer("clear").clear(volume, value);
        }
        [cube, volume]
    }

    pub(super) fn gather_shapes(&mut self) {
        let [cube, volume] = self.cube_and_volume();
        let [layer, bits, first, second, unseen] = [(); 5].map(|()| self.surely_written(RGBA8));
        let stencil = self.surely_written(STENCIL).aspect(vk::ImageAspectFlags::STENCIL);
        let second = self.maybe_either(second, |shape| shape.format == RGBA8 && shape.layers == 1);
        let (target, seed) = (self.target_buffer(192, |_| true), self.rng.u32(..));
        let target = self.set_filled(target, false);
        self.pass(|graph, name| graph.compute(name), "gather")
            .sample(cube, Sampler::NEAREST)
            .sample(volume, Sampler::NEAREST.lod_range(0.0, 0.0))
            .sample(unseen, Sampler::NEAREST)
            .unbound()
            .sample(layer.view(vk::ImageViewType::TYPE_2D_ARRAY), Sampler::NEAREST)
            .sample(bits.format(vk::Format::R32_UINT), Sampler::NEAREST)
            .sample(stencil, Sampler::NEAREST)
            .array([first, second], Use::Sampled(Sampler::NEAREST))
            .write(target)
            .shader(shader!("tests/random/shapes.comp"))
            .record(move |pass, frame| {
                pass.push(&(seed ^ frame));
                pass.dispatch([1, 1, 1]);
            });
    }
}
