//! What every technique is given: the graph, its inputs, and each frame's view.

use std::sync::Arc;

use ash::vk;
use glam::UVec2;

use super::inputs::Inputs;
use super::view::{Framing, Live, extent, size};
use super::{Settings, Tuning};
use crate::frame::{Body, FrameGraph, Pass, Prepared};
use crate::gpu::{Gpu, RasterPipeline, Shader};
use crate::graph::{DeviceInfo, ImageDesc, ImageHandle, ImageInfo, PassBuilder, Sampler};

pub(super) const HALF_FLOAT: vk::Format = vk::Format::R16G16B16A16_SFLOAT;
pub(super) const FULL_FLOAT: vk::Format = vk::Format::R32G32B32A32_SFLOAT;

/// One of the bloom's shaders, by its path under `shaders/`: the version for one
/// layer or for several, as the context needs.
macro_rules! shader_for {
    ($context:expr, $path:literal) => {
        // Under one name, each would count as a reload of the other, and free its pipelines.
        $context.pick_shader([
            ($path, include_bytes!(concat!(env!("OUT_DIR"), "/", $path, ".spv"))),
            (concat!($path, ".layered"), include_bytes!(concat!(env!("OUT_DIR"), "/", $path, ".layered.spv"))),
        ])
    };
}
pub(super) use shader_for;

pub(super) struct Context<'a, W> {
    pub graph: &'a mut FrameGraph<W>,
    pub gpu: &'a Gpu,
    pub live: Arc<Live<W>>,
    /// This frame's view. Passes can trust it, because nothing is recorded if it fails its check.
    pub view: Prepared<Framing>,
    pub inputs: Inputs,
    pub tuning: Tuning,
}

impl<W: 'static> Context<'_, W> {
    /// What the passes are chosen by.
    pub fn built(&self) -> Settings {
        self.live.built
    }

    /// The largest view.
    pub fn size(&self) -> UVec2 {
        self.live.size
    }

    pub fn info(&self, image: ImageHandle) -> ImageInfo {
        self.graph.image_info(image).expect("the bloom's images were checked, or are its own")
    }

    pub fn size_of(&self, image: ImageHandle) -> UVec2 {
        size(self.info(image).extent)
    }

    pub fn layers(&self) -> u32 {
        self.live.layers
    }

    pub fn image_desc(&self, format: vk::Format, size: UVec2) -> ImageDesc {
        ImageDesc::color(format).extent(extent(size)).layers(self.layers())
    }

    pub fn image(&mut self, name: impl Into<String>, format: vk::Format, size: UVec2) -> ImageHandle {
        self.graph.image(name, self.image_desc(format, size))
    }

    /// An image that may have one layer for all the views, as the shaders see it.
    pub fn for_every_view(&self, image: ImageHandle) -> ImageHandle {
        if self.info(image).layers < self.layers() { image.view(vk::ImageViewType::TYPE_2D_ARRAY) } else { image }
    }

    /// Starts a raster pass that draws every layer.
    pub fn raster(&mut self, name: impl Into<String>) -> PassBuilder<'_, Body<W>> {
        let is_layered = self.layers() > 1;
        let pass = self.graph.raster(name);
        if is_layered { pass.multiview() } else { pass }
    }

    /// A pipeline that runs a fragment shader over what [`Framing::draw`] covers.
    pub fn covering(&self, fragment: Shader) -> RasterPipeline {
        RasterPipeline::new(shader_for!(self, "bloom/cover.vert"), fragment)
    }

    pub fn pick_shader(&self, [plain, layered]: [(&'static str, &'static [u8]); 2]) -> Shader {
        let (name, spirv) = if self.layers() > 1 { layered } else { plain };
        Shader::built_in(name, spirv)
    }

    /// Commands that are given the frame's view.
    pub fn commands<F>(&self, commands: F) -> impl Fn(&mut Pass<'_>, &W) + Send + Sync + use<W, F>
    where
        F: Fn(&mut Pass<'_>, &Framing) + Send + Sync,
    {
        commands_with(self.view, commands)
    }

    /// How to take bilinear taps of an image. Vulkan does not promise that a sampler can filter every format.
    pub fn filtering(&self, image: ImageHandle) -> Filtering {
        let features = self.gpu.format_features(self.info(image).format);
        let by_hand = !features.contains(vk::FormatFeatureFlags::SAMPLED_IMAGE_FILTER_LINEAR);
        Filtering { sampler: if by_hand { Sampler::NEAREST } else { Sampler::LINEAR }, by_hand }
    }

    /// The same, for taps whose weights must be right to a percent. Vulkan allows a sampler only 16 steps between texels.
    pub fn fine_filtering(&self, image: ImageHandle) -> Filtering {
        let is_coarse = self.gpu.properties().limits.sub_texel_precision_bits < 8;
        if is_coarse { Filtering { sampler: Sampler::NEAREST, by_hand: true } } else { self.filtering(image) }
    }

    /// How far a bilinear tap keeps from the centre of the last texel that was written, as a specialization
    /// constant. A tap at that centre would also read the next texel, and a NaN there survives a weight of 0.
    pub fn tap_margin(&self) -> f32 {
        // Two of the steps to which the device rounds a tap's position.
        let bits = self.gpu.properties().limits.sub_texel_precision_bits.clamp(4, 8);
        2.0 / (1 << bits) as f32
    }
}

/// The sampler for an image, and whether the shader must filter it in `image.glsl`.
#[derive(Clone, Copy)]
pub(super) struct Filtering {
    pub sampler: Sampler,
    pub by_hand: bool,
}

/// Commands that are given what a preparation returned.
pub(super) fn commands_with<W, T: 'static, F>(
    prepared: Prepared<T>,
    commands: F,
) -> impl Fn(&mut Pass<'_>, &W) + Send + Sync + use<W, T, F>
where
    F: Fn(&mut Pass<'_>, &T) + Send + Sync,
{
    move |pass, _| {
        if let Some(value) = pass.prepared(prepared) {
            commands(pass, value);
        }
    }
}
