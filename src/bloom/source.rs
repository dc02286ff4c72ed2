//! What glows, as `shaders/bloom/sources.glsl` reads it from the scene and the glow image.

use ash::vk;
use glam::{IVec2, UVec2, Vec2};

use super::context::{Context, FULL_FLOAT, HALF_FLOAT};
use super::view::{Framing, rect};
use super::{Source, Technique};
use crate::frame::Body;
use crate::gpu::{Gpu, specialization};
use crate::graph::{DeviceInfo, ImageHandle, PassBuilder, Sampler};

specialization! {
    /// The constants of `sources.glsl`.
    pub struct SourceVariant {
        source: u32,
        has_radius_map: bool,
        reads_pre_exposure: bool,
        largest: f32,
        limits_highlights: bool,
        averages_glow: bool,
    }
}

impl SourceVariant {
    /// For a pass that reads one of the bloom's own images as its glow, and writes an image of this format.
    pub fn as_it_is(format: vk::Format) -> Self {
        let (source, largest) = (Source::Glow as u32, largest_in(format));
        let [has_radius_map, reads_pre_exposure, limits_highlights, averages_glow] = [false; 4];
        Self { source, has_radius_map, reads_pre_exposure, largest, limits_highlights, averages_glow }
    }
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

/// A format's name starts with its channels, as `B10G11R11_UFLOAT_PACK32` does.
fn has_alpha(format: vk::Format) -> bool {
    format!("{format:?}").split('_').next().is_some_and(|channels| channels.contains('A'))
}

/// SwiftShader's blits read a half float's NaN and infinity as large numbers, which would then pass for light.
fn blits_keep_nan(gpu: &Gpu) -> bool {
    const SWIFTSHADER: (u32, u32) = (0x1ae0, 0xc0de);
    (gpu.properties().vendor_id, gpu.properties().device_id) != SWIFTSHADER
}

/// How a view of the scene maps to a glow image, which may have any size.
#[derive(Clone, Copy)]
pub(super) struct GlowMapping {
    scene: UVec2,
    glow: UVec2,
}

impl GlowMapping {
    pub fn is_identity(self) -> bool {
        self.scene == self.glow
    }

    /// Whether a pixel can lie across several texels. Taking the nearest would then make a moving lamp flicker.
    pub fn is_uneven(self) -> bool {
        self.scene % self.glow != UVec2::ZERO
    }

    /// Glow texels for each scene pixel.
    pub fn scale(self) -> Vec2 {
        self.glow.as_vec2() / self.scene.as_vec2()
    }

    /// The whole texels within the view, or the one at its centre.
    pub fn texels(self, view: &Framing) -> vk::Rect2D {
        let (scene, glow, origin) = (self.scene.as_u64vec2(), self.glow.as_u64vec2(), view.origin.as_u64vec2());
        let end = ((origin + view.size.as_u64vec2()) * glow / scene).max(glam::U64Vec2::ONE);
        let start = ((origin * glow + scene - 1) / scene).min(end - 1);
        rect(IVec2::new(start.x as i32, start.y as i32), (end - start).as_uvec2())
    }
}

impl<W: 'static> Context<'_, W> {
    /// The glow image if it is a source, and else the scene, so that an unused glow costs nothing.
    pub fn glow_source(&self) -> ImageHandle {
        if self.built().source == Source::Threshold { self.inputs.scene } else { self.inputs.glow_or_scene() }
    }

    /// With no glow image, `Both` is the threshold alone.
    pub fn source(&self) -> Source {
        match self.built().source {
            Source::Both if self.inputs.glow_or_scene() == self.inputs.scene => Source::Threshold,
            source => source,
        }
    }

    pub fn glow_mapping(&self) -> GlowMapping {
        GlowMapping { scene: self.live.scene_size, glow: self.size_of(self.glow_source()) }
    }

    /// A sampler reads a missing alpha as 1, which says nothing of an emitter.
    pub fn warn_of_missing_radii(&self) {
        let (settings, format) = (self.built(), self.info(self.glow_source()).format);
        let reads_alpha = settings.enabled && settings.technique == Technique::Natural && settings.per_emitter_radius;
        if reads_alpha && self.source() != Source::Threshold && self.inputs.radius_map.is_none() && !has_alpha(format) {
            log::warn!(
                "`per_emitter_radius` reads the glow's alpha, and {format:?} has none, so the radii will be wrong; \
                 use R16G16B16A16_SFLOAT, or turn the setting off"
            );
        }
    }

    /// The pre-exposure's image, if there is one and a threshold or a limit depends on it.
    pub fn pre_exposure_of_limits(&self) -> Option<ImageHandle> {
        let settings = self.built();
        let has_limit = settings.highlight_limit.or(settings.firefly_limit).is_some() || self.source() != Source::Glow;
        self.inputs.pre_exposure_image().filter(|_| has_limit).map(|image| self.for_every_view(image))
    }

    /// For a pass that writes an image of this format.
    pub fn source_variant(&self, format: vk::Format) -> SourceVariant {
        SourceVariant {
            source: self.source() as u32,
            has_radius_map: self.inputs.radius_map.is_some(),
            reads_pre_exposure: self.pre_exposure_of_limits().is_some(),
            largest: largest_in(format),
            limits_highlights: self.built().highlight_limit.is_some(),
            averages_glow: self.glow_mapping().is_uneven(),
        }
    }

    /// Starts a pass with the bindings of `sources.glsl`. Those that it has specialized away are given an
    /// image that it reads anyway, which adds no barrier.
    pub fn source_pass(&mut self, name: impl Into<String>) -> PassBuilder<'_, Body<W>> {
        let glow = self.glow_source();
        let scene = (self.source() != Source::Glow).then_some(self.inputs.scene);
        let images = [scene, Some(glow), self.inputs.radius_map, self.pre_exposure_of_limits()];
        images.into_iter().fold(self.raster(name), |pass, image| pass.sample(image.unwrap_or(glow), Sampler::NEAREST))
    }

    /// The same for [`SourceVariant::as_it_is`].
    pub fn pass_from(&mut self, name: impl Into<String>, glow: ImageHandle) -> PassBuilder<'_, Body<W>> {
        (0..4).fold(self.raster(name), |pass, _| pass.sample(glow, Sampler::NEAREST))
    }

    /// Half floats, unless a source can be brighter than they hold.
    pub fn format_for_source(&self) -> vk::Format {
        let is_bright = |image| largest_in(self.info(image).format) > largest_in(HALF_FLOAT);
        let needs_full = is_bright(self.glow_source()) || self.source() != Source::Glow && is_bright(self.inputs.scene);
        if needs_full { FULL_FLOAT } else { HALF_FLOAT }
    }

    /// Whether filtering the glow image into `format` gives the source as it is. Not within a viewport:
    /// a filter at its edge also reads the texels outside, which may hold anything.
    pub fn source_filters_to(&self, format: vk::Format) -> bool {
        self.glow_has(vk::FormatFeatureFlags::SAMPLED_IMAGE_FILTER_LINEAR)
            && self.live.viewport.is_none()
            && self.source() == Source::Glow
            && self.built().highlight_limit.is_none()
            && self.inputs.radius_map.is_none()
            && largest_in(self.info(self.glow_source()).format) <= largest_in(format)
    }

    /// Whether a blit can do that.
    pub fn source_blits_to(&self, format: vk::Format) -> bool {
        self.inputs.may_blit_inputs == Some(true)
            && blits_keep_nan(self.gpu)
            && self.glow_has(vk::FormatFeatureFlags::BLIT_SRC)
            && self.source_filters_to(format)
    }

    fn glow_has(&self, feature: vk::FormatFeatureFlags) -> bool {
        self.gpu.format_features(self.info(self.glow_source()).format).contains(feature)
    }
}
