//! What every technique is given: the graph, its inputs, and each frame's settings.

use std::sync::Arc;

use ash::vk;
use bytemuck::NoUninit;
use glam::{IVec2, UVec2, Vec2};

use super::{Encoding, Settings, Tuning};
use crate::frame::{FrameGraph, Pass};
use crate::gpu::{Error, Gpu, Result};
use crate::graph::{DeviceInfo, ImageDesc, ImageHandle, ImageInfo, Sampler};

pub(super) const HALF_FLOAT: vk::Format = vk::Format::R16G16B16A16_SFLOAT;
pub(super) const FULL_FLOAT: vk::Format = vk::Format::R32G32B32A32_SFLOAT;

type SettingsOf<W> = Box<dyn Fn(&W) -> &Settings + Send + Sync>;
type ViewportOf<W> = Box<dyn Fn(&W) -> vk::Rect2D + Send + Sync>;

/// Where each frame's settings and viewport come from.
pub(super) struct Live<W> {
    /// What the passes were chosen by.
    pub built: Settings,
    /// The largest view.
    pub size: vk::Extent2D,
    pub settings: Option<SettingsOf<W>>,
    pub viewport: Option<ViewportOf<W>>,
}

/// One frame's settings, and its rectangle of the scene and the target.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub settings: &'a Settings,
    pub origin: IVec2,
    pub size: UVec2,
}

impl View<'_> {
    pub fn rect(&self) -> vk::Rect2D {
        rect(self.origin, self.size)
    }

    /// Whether it has pixels, and all of them are in a frame of this size.
    pub fn is_within(&self, frame: vk::Extent2D) -> bool {
        let end = self.origin.as_uvec2().saturating_add(self.size);
        self.origin.min_element() >= 0 && self.size.min_element() > 0 && end.cmple(size(frame)).all()
    }
}

impl<W> Live<W> {
    pub fn view<'a>(&'a self, world: &'a W) -> View<'a> {
        let rect = self.viewport.as_ref().map_or(self.size.into(), |viewport| viewport(world));
        let settings = self.settings.as_ref().map_or(&self.built, |settings| settings(world));
        View { settings, origin: IVec2::new(rect.offset.x, rect.offset.y), size: size(rect.extent) }
    }

    /// The first pass of each technique calls this. A recording stops at its first error, so the
    /// passes after it can trust their view.
    pub fn check(&self, world: &W, frame: vk::Extent2D) -> Result<()> {
        let view @ View { settings, origin, size: wanted } = self.view(world);
        settings.validate()?;
        if self.built.needs_rebuild(settings) {
            return Err(Error::bad_argument("the bloom's switches or choices have changed; build the graph again"));
        }
        if view.is_within(frame) && wanted.cmple(size(self.size)).all() {
            return Ok(());
        }
        let (largest, frame) = (size(self.size), size(frame));
        Err(Error::bad_argument(format!(
            "the viewport is {}x{} at {},{}; it must be 1x1 to {}x{}, within a scene of {}x{}",
            wanted.x, wanted.y, origin.x, origin.y, largest.x, largest.y, frame.x, frame.y
        )))
    }
}

pub(super) struct Context<'a, W> {
    pub graph: &'a mut FrameGraph<W>,
    pub gpu: &'a Gpu,
    pub live: Arc<Live<W>>,
    pub scene: (ImageHandle, ImageInfo),
    /// The scene, if there is no glow image.
    pub glow: (ImageHandle, ImageInfo),
    pub target: (ImageHandle, ImageInfo),
    pub dirt: Option<ImageHandle>,
    pub encoding: Encoding,
    pub premultiplied: bool,
    pub halo_only: bool,
    pub may_blit_inputs: bool,
    pub tuning: Tuning,
}

impl<W: 'static> Context<'_, W> {
    /// The largest view.
    pub fn size(&self) -> UVec2 {
        size(self.live.size)
    }

    pub fn image(&mut self, name: impl Into<String>, format: vk::Format, size: UVec2) -> ImageHandle {
        self.graph.image(name, ImageDesc::color(format).extent(extent(size)))
    }

    /// Commands that are given the frame's view.
    pub fn commands<F>(&self, commands: F) -> impl Fn(&mut Pass<'_>, &W) + Send + Sync + use<W, F>
    where
        F: Fn(&mut Pass<'_>, View<'_>) + Send + Sync,
    {
        let live = self.live.clone();
        move |pass, world| commands(pass, live.view(world))
    }

    /// Like [`commands`](Self::commands), for a pass that may be the first to look at the view.
    pub fn checked<F>(&self, commands: F) -> impl Fn(&mut Pass<'_>, &W) + Send + Sync + use<W, F>
    where
        F: Fn(&mut Pass<'_>, View<'_>) + Send + Sync,
    {
        let (live, frame) = (self.live.clone(), self.scene.1.extent);
        move |pass, world| match live.check(world, frame) {
            Ok(()) => commands(pass, live.view(world)),
            Err(error) => pass.fail(error),
        }
    }

    /// How to take bilinear taps of an image. Vulkan does not promise that a sampler can filter every format.
    pub fn filtering(&self, image: ImageHandle) -> Filtering {
        let features = self.graph.image_info(image).map(|info| self.gpu.format_features(info.format));
        let by_hand = !features.unwrap_or_default().contains(vk::FormatFeatureFlags::SAMPLED_IMAGE_FILTER_LINEAR);
        Filtering { sampler: if by_hand { Sampler::NEAREST } else { Sampler::LINEAR }, by_hand }
    }

    pub fn tap_limit(&self) -> TapLimit {
        let bits = self.gpu.properties().limits.sub_texel_precision_bits.clamp(4, 8);
        TapLimit { margin: 2.0 / (1 << bits) as f32 }
    }
}

/// The sampler for an image, and whether the shader must filter it in `bilinear.glsl`.
#[derive(Clone, Copy)]
pub(super) struct Filtering {
    pub sampler: Sampler,
    pub by_hand: bool,
}

/// Keeps bilinear taps off the undefined texels beyond the part of an image that was written.
#[derive(Clone, Copy)]
pub(super) struct TapLimit {
    /// Two of the steps to which the device rounds a tap's position.
    margin: f32,
}

impl TapLimit {
    /// What must be written along each axis. A sampler may clamp a tap to the first centre, and read the
    /// second texel at a weight of 0.
    pub const FEWEST_TEXELS: u32 = 2;

    /// How far a tap may go among this many texels. One at the last centre would also read the texel
    /// after it, and a NaN there survives a weight of 0.
    pub fn among(self, texels: UVec2) -> Vec2 {
        texels.as_vec2() - (0.5 + self.margin)
    }
}

/// Draws over `rect` with these push constants.
pub(super) fn draw(pass: &mut Pass<'_>, rect: vk::Rect2D, constants: &impl NoUninit) {
    pass.set_viewport(rect);
    pass.push(constants);
    pass.draw_fullscreen();
}

pub(super) fn size(extent: vk::Extent2D) -> UVec2 {
    UVec2::new(extent.width, extent.height)
}

pub(super) fn extent(size: UVec2) -> vk::Extent2D {
    vk::Extent2D { width: size.x, height: size.y }
}

pub(super) fn rect(origin: IVec2, size: UVec2) -> vk::Rect2D {
    vk::Rect2D { offset: vk::Offset2D { x: origin.x, y: origin.y }, extent: extent(size) }
}

/// A rectangle at the top left.
pub(super) fn corner(size: UVec2) -> vk::Rect2D {
    extent(size).into()
}

pub(super) fn divided_up(size: UVec2, divisor: u32) -> UVec2 {
    size.map(|length| length.div_ceil(divisor))
}
