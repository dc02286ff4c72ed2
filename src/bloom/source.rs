//! What glows, as `shaders/bloom/source.glsl` reads it from the scene and the glow image.

use ash::vk;
use glam::{IVec2, UVec2, Vec2};

use super::context::{Context, FULL_FLOAT, HALF_FLOAT, View, rect, size};
use super::{Settings, Source};
use crate::gpu::Gpu;
use crate::graph::{DeviceInfo, ImageHandle, ImageInfo};

/// The threshold, and the half-width of its knee.
pub(super) fn threshold(settings: &Settings) -> Vec2 {
    Vec2::new(settings.threshold, settings.threshold * settings.knee)
}

/// The largest value that a float format holds.
pub(super) fn largest_in(format: vk::Format) -> f32 {
    match format {
        // Well short of the limit, so that sums of taps stay finite.
        FULL_FLOAT | vk::Format::R32G32B32_SFLOAT | vk::Format::R32G32_SFLOAT | vk::Format::R32_SFLOAT => 1e30,
        vk::Format::B10G11R11_UFLOAT_PACK32 => 64512.0,
        _ => 65504.0,
    }
}

/// SwiftShader's blits read a half float's NaN and infinity as large numbers, which would then pass for light.
fn blits_keep_nan(gpu: &Gpu) -> bool {
    const SWIFTSHADER: (u32, u32) = (0x1ae0, 0xc0de);
    (gpu.properties().vendor_id, gpu.properties().device_id) != SWIFTSHADER
}

/// How a view of the scene maps to a glow image, which may be smaller.
#[derive(Clone, Copy)]
pub(super) struct GlowMapping {
    scene: UVec2,
    glow: UVec2,
}

impl GlowMapping {
    pub fn is_identity(self) -> bool {
        self.scene == self.glow
    }

    /// Glow texels for each scene pixel.
    pub fn scale(self) -> Vec2 {
        self.glow.as_vec2() / self.scene.as_vec2()
    }

    /// The whole texels within the view, or the one at its centre.
    pub fn texels(self, view: &View<'_>) -> vk::Rect2D {
        let (scene, glow, origin) = (self.scene.as_u64vec2(), self.glow.as_u64vec2(), view.origin.as_u64vec2());
        let end = ((origin + view.size.as_u64vec2()) * glow / scene).max(glam::U64Vec2::ONE);
        let start = ((origin * glow + scene - 1) / scene).min(end - 1);
        rect(IVec2::new(start.x as i32, start.y as i32), (end - start).as_uvec2())
    }
}

impl<W: 'static> Context<'_, W> {
    /// The glow image if it is a source, and else the scene, so that an unused glow costs nothing.
    pub fn glow_source(&self) -> (ImageHandle, ImageInfo) {
        if self.live.built.source == Source::Threshold { self.scene } else { self.glow }
    }

    /// The scene if it is a source. A shader's binding needs an image either way.
    pub fn scene_source(&self) -> ImageHandle {
        if self.source() == Source::Glow { self.glow.0 } else { self.scene.0 }
    }

    /// With no glow image, `Both` is the threshold alone.
    pub fn source(&self) -> Source {
        match self.live.built.source {
            Source::Both if self.glow.0 == self.scene.0 => Source::Threshold,
            source => source,
        }
    }

    pub fn glow_mapping(&self) -> GlowMapping {
        GlowMapping { scene: size(self.scene.1.extent), glow: size(self.glow_source().1.extent) }
    }

    /// Half floats, unless a source can be brighter than they hold.
    pub fn format_for_source(&self) -> vk::Format {
        let is_bright = |info: ImageInfo| largest_in(info.format) > largest_in(HALF_FLOAT);
        let needs_full = is_bright(self.glow_source().1) || self.source() != Source::Glow && is_bright(self.scene.1);
        if needs_full { FULL_FLOAT } else { HALF_FLOAT }
    }

    /// Whether filtering the glow image into `format` gives the source as it is. Not within a viewport:
    /// a filter at its edge also reads the texels outside, which may hold anything.
    pub fn source_filters_to(&self, format: vk::Format) -> bool {
        self.glow_has(vk::FormatFeatureFlags::SAMPLED_IMAGE_FILTER_LINEAR)
            && self.live.viewport.is_none()
            && self.source() == Source::Glow
            && largest_in(self.glow.1.format) <= largest_in(format)
    }

    /// Whether a blit can do that.
    pub fn source_blits_to(&self, format: vk::Format) -> bool {
        self.may_blit_inputs
            && blits_keep_nan(self.gpu)
            && self.glow_has(vk::FormatFeatureFlags::BLIT_SRC)
            && self.source_filters_to(format)
    }

    fn glow_has(&self, feature: vk::FormatFeatureFlags) -> bool {
        self.gpu.format_features(self.glow.1.format).contains(feature)
    }
}
