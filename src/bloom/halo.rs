//! The halo as a texture, for an engine that composites in a shader of its own.

use ash::vk;
use bytemuck::{Pod, Zeroable};
use glam::{UVec2, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::composite::{Composite, tinted_intensity};
use super::context::{Context, HALF_FLOAT, shader_for};
use super::source::largest_in;
use super::view::{WHOLE, across, corner, floats};
use crate::frame::Prepared;
use crate::gpu::specialization;
use crate::graph::{ClearValue, DeviceInfo, ImageHandle, Load, Sampler};

specialization! {
    struct CopyVariant specializes ["bloom/copy.frag"], tested by copy_variant_matches {
        largest: f32,
    }
}

/// What [`Bloom::add_halo_passes`](super::Bloom::add_halo_passes) gives a later pass of the graph.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Halo {
    /// Sample it with [`Sampler::LINEAR`]. It has as many layers as the scene.
    pub image: ImageHandle,
    /// [`Pass::prepared`](crate::frame::Pass::prepared) gives each frame's.
    pub numbers: Prepared<HaloNumbers>,
}

/// What `glowgraph_halo`, in `shaders/glowgraph.glsl` and `.hlsl`, needs beside the texture. They can change in each
/// frame. Give the shader these 48 bytes as they are, in push constants or a uniform buffer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct HaloNumbers {
    /// Where the view lies in the texture: its corner and its size, from 0 to 1.
    pub rect: [f32; 4],
    /// The least and the most coordinates to sample at. Further out, the texture may hold anything.
    pub bounds: [f32; 4],
    /// Multiplies the sample.
    pub gain: [f32; 3],
    /// How many bilinear taps make a sample: 1, or 4 where thin rays must be enlarged smoothly.
    pub taps: u32,
}

impl<W: 'static> Context<'_, W> {
    /// Ends a technique with one image that a sampler can filter, in place of its composite.
    pub(super) fn halo_texture(&mut self, parts: Composite) -> Halo {
        let image = match parts.halos[..] {
            [] => self.black(),
            [one] if parts.sharp.is_none() => self.filterable(one),
            _ => return self.joined(parts),
        };
        let (view, halo_only, size) = (self.view, self.inputs.halo_only, self.size_of(image).as_vec2());
        let Composite { place, gain, mode, .. } = parts;
        let numbers = self.graph.prepare("bloom halo", move |prepare, _| {
            let view = prepare.prepared(view).expect("the view is prepared first, by the same graph");
            let place = place.and_then(|place| prepare.prepared(place)).copied().unwrap_or_default();
            let gain = gain.map_or(Vec3::ONE, |gain| tinted_intensity(&view.settings, mode, halo_only) * gain);
            // Four taps at the view's very edge would reach a second texel beyond it.
            let (within_view, centres) = (inset(place.rect, 0.01 / size), inset(WHOLE, 0.5 / size));
            let bounds = within_view.clamp(centres.xyxy(), centres.zwzw());
            let taps = if place.has_thin_rays { 4 } else { 1 };
            HaloNumbers { rect: place.rect.into(), bounds: bounds.into(), gain: gain.into(), taps }
        });
        Halo { image, numbers }
    }

    /// Copies all of an image to the top left of another.
    pub(super) fn copy(&mut self, name: impl Into<String>, source: ImageHandle, target: ImageHandle) {
        let variant = CopyVariant { largest: largest_in(self.info(target).format) };
        let pipeline = self.covering(shader_for!(self, "bloom/copy.frag").specialized(variant));
        let area = corner(self.size_of(source));
        let commands = self.commands(move |pass, view| view.cover(pass, area));
        let pass = self.raster(name).sample(source, Sampler::NEAREST).color(target, Load::Overwrite);
        pass.pipeline(pipeline).record_ours(commands);
    }

    /// With the bloom off, the engine's shader still has something to sample.
    fn black(&mut self) -> ImageHandle {
        let image = self.image("bloom halo", HALF_FLOAT, UVec2::ONE);
        self.graph.transfer("bloom clear halo").clear(image, ClearValue::ZERO);
        image
    }

    fn filterable(&mut self, image: ImageHandle) -> ImageHandle {
        if !self.filtering(image).by_hand {
            return image;
        }
        let halved = self.image("bloom halo in half floats", HALF_FLOAT, self.size_of(image));
        self.copy("bloom copy halo", image, halved);
        halved
    }

    /// The composite adds up several parts, with the scene left out, into an image of the scene's size.
    fn joined(&mut self, parts: Composite) -> Halo {
        let (format, size, view) = (self.format_for_source(), self.live.scene_size, self.view);
        let filters = self.gpu.format_features(format).contains(vk::FormatFeatureFlags::SAMPLED_IMAGE_FILTER_LINEAR);
        let image = self.image("bloom halo", if filters { format } else { HALF_FLOAT }, size);
        self.inputs.target = image;
        Composite { name: "bloom join halo", clamps: false, ..parts }.add_pass(self);

        let margin = 0.5 + if self.live.has_viewport() { self.tap_margin() } else { 0.0 };
        let numbers = self.graph.prepare("bloom halo", move |prepare, _| {
            let view = prepare.prepared(view).expect("the view is prepared first, by the same graph");
            let rect = across(size, floats(view.rect()));
            let bounds = inset(rect, (margin / size.as_vec2()).min(rect.zw() / 2.0));
            HaloNumbers { rect: rect.into(), bounds: bounds.into(), gain: [1.0; 3], taps: 1 }
        });
        Halo { image, numbers }
    }
}

/// The two corners of a rectangle, each moved inwards.
fn inset(rect: Vec4, by: Vec2) -> Vec4 {
    (rect.xy() + by, rect.xy() + rect.zw() - by).into()
}
