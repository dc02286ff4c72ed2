//! Adds the bloom to a graph.

use std::sync::Arc;

use ash::vk;

use super::context::{Context, Live};
use super::{Encoding, Settings, Technique, classic, natural};
use crate::frame::FrameGraph;
use crate::gpu::{Error, Gpu, Result};
use crate::graph::{ImageHandle, ImageInfo};

/// What the bloom's formats and shaders are chosen for. The picture is the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Tuning {
    /// A GPU, which pays for bandwidth: half floats, and the texture unit's filtering.
    Hardware,
    /// A software driver, which pays for each texel that it decodes: full floats, and fewer reads.
    Software,
}

impl Tuning {
    /// The choice for a device, by its type.
    pub fn of(gpu: &Gpu) -> Self {
        if gpu.properties().device_type == vk::PhysicalDeviceType::CPU { Self::Software } else { Self::Hardware }
    }
}

/// The passes from a scene, and its glow, to a finished target.
///
/// ```no_run
/// # use glowgraph::{bloom::*, frame::FrameGraph, gpu::Gpu, graph::ImageHandle};
/// struct World { bloom: Settings }
///
/// # fn build(graph: &mut FrameGraph<World>, gpu: &Gpu, world: &World, [scene, glow, output]: [ImageHandle; 3]) -> glowgraph::Result<()> {
/// Bloom::new(&world.bloom, scene, output).glow(glow).live(|world: &World| &world.bloom).add_passes(graph, gpu)?;
/// # Ok(()) }
/// ```
#[must_use = "nothing happens until `add_passes`"]
pub struct Bloom<W> {
    pub(super) live: Live<W>,
    pub(super) scene: ImageHandle,
    pub(super) target: ImageHandle,
    pub(super) glow: Option<ImageHandle>,
    pub(super) dirt: Option<ImageHandle>,
    pub(super) encoding: Option<Encoding>,
    pub(super) premultiplied: bool,
    pub(super) halo_only: bool,
    may_blit_inputs: Option<bool>,
    tuning: Option<Tuning>,
}

impl<W: 'static> Bloom<W> {
    /// Bloom from `scene`, in linear light, to another image of the same size.
    pub fn new(settings: &Settings, scene: ImageHandle, target: ImageHandle) -> Self {
        Self {
            live: Live { built: *settings, size: vk::Extent2D::default(), settings: None, viewport: None },
            scene,
            target,
            glow: None,
            dirt: None,
            encoding: None,
            premultiplied: false,
            halo_only: false,
            may_blit_inputs: None,
            tuning: None,
        }
    }

    /// The light that glows, at the scene's size or smaller. Without it, the whole scene glows.
    pub fn glow(self, glow: ImageHandle) -> Self {
        Self { glow: Some(glow), ..self }
    }

    /// A lens-dirt texture, stretched over the view. Only `natural` uses it.
    pub fn dirt(self, dirt: ImageHandle) -> Self {
        Self { dirt: Some(dirt), ..self }
    }

    /// What the target's values mean. Without it, [`Encoding::usual_for`] its format.
    pub fn encoding(self, encoding: Encoding) -> Self {
        Self { encoding: Some(encoding), ..self }
    }

    /// Takes the scene as premultiplied, and writes the same. Otherwise the target's alpha is 1.
    pub fn premultiplied(self, premultiplied: bool) -> Self {
        Self { premultiplied, ..self }
    }

    /// Writes the halo without the scene, the intensity or any clamp of the technique's.
    pub fn halo_only(self, halo_only: bool) -> Self {
        Self { halo_only, ..self }
    }

    /// Whether the glow, or without one the scene, may be blitted from. Otherwise a fragment shader reads it.
    ///
    /// A blit needs the `TRANSFER_SRC` usage, and is chosen only on some devices. So by default the
    /// graph's own images are blitted from, and imports are not: those need only `SAMPLED`, on any device.
    pub fn may_blit_inputs(self, may_blit_inputs: bool) -> Self {
        Self { may_blit_inputs: Some(may_blit_inputs), ..self }
    }

    /// Overrides [`Tuning::of`] the device.
    pub fn tuning(self, tuning: Tuning) -> Self {
        Self { tuning: Some(tuning), ..self }
    }

    /// Takes the settings from the caller's state in each frame. Recording fails if they are out
    /// of range or [need a rebuild](Settings::needs_rebuild).
    pub fn live(mut self, settings: impl Fn(&W) -> &Settings + Send + Sync + 'static) -> Self {
        self.live.settings = Some(Box::new(settings));
        self
    }

    /// Reads and writes only a rectangle, which can move and change size, up to `largest`, in each frame.
    pub fn viewport(mut self, largest: vk::Extent2D, rect: impl Fn(&W) -> vk::Rect2D + Send + Sync + 'static) -> Self {
        self.live.size = largest;
        self.live.viewport = Some(Box::new(rect));
        self
    }

    /// Adds the passes. After an error the graph is as it was.
    pub fn add_passes(mut self, graph: &mut FrameGraph<W>, gpu: &Gpu) -> Result<()> {
        self.live.built.validate()?;
        let scene = usable(graph, "scene", self.scene)?;
        let target = usable(graph, "target", self.target)?;
        let glow = self.glow.map_or(Ok(scene), |glow| usable(graph, "glow", glow))?;
        self.dirt.map(|dirt| usable(graph, "dirt", dirt.mip(0))).transpose()?;
        if self.live.viewport.is_none() {
            self.live.size = scene.extent;
        }
        let (size, frame) = (self.live.size, scene.extent);
        let text = |extent: vk::Extent2D| format!("{}x{}", extent.width, extent.height);
        if target.extent != frame {
            return Err(Error::bad_argument(format!(
                "the bloom's target is {}, and its scene {}",
                text(target.extent),
                text(frame)
            )));
        }
        if !(1..=frame.width).contains(&size.width) || !(1..=frame.height).contains(&size.height) {
            return Err(Error::bad_argument(format!(
                "a viewport of {} does not fit a scene of {}",
                text(size),
                text(frame)
            )));
        }
        let encoding = self.encoding.unwrap_or(Encoding::usual_for(target.format));
        encoding.require_fit(target.format)?;

        let is_imported = graph.images_behind(self.glow.unwrap_or(self.scene)).iter().any(|&(_, is)| is);
        let mut context = Context {
            tuning: self.tuning.unwrap_or(Tuning::of(gpu)),
            graph,
            gpu,
            scene: (self.scene, scene),
            glow: (self.glow.unwrap_or(self.scene), glow),
            target: (self.target, target),
            dirt: self.dirt,
            encoding,
            premultiplied: self.premultiplied,
            halo_only: self.halo_only,
            may_blit_inputs: self.may_blit_inputs.unwrap_or(!is_imported),
            live: Arc::new(self.live),
        };
        match context.live.built.technique {
            _ if !context.live.built.enabled => classic::no_bloom(&mut context),
            Technique::Natural => natural::add_passes(&mut context),
            Technique::Pyramid => classic::pyramid::add_passes(&mut context),
            Technique::GlowMap => classic::glow_map::add_passes(&mut context),
            Technique::Atomic => classic::atomic::add_passes(&mut context),
            Technique::FixedFunction => classic::fixed_function::add_passes(&mut context),
        }
        Ok(())
    }
}

fn usable<W>(graph: &mut FrameGraph<W>, role: &str, image: ImageHandle) -> Result<ImageInfo> {
    // The passes are made for one size and format, whichever image a switch picks.
    let shape = |graph: &FrameGraph<W>, image| graph.image_info(image).map(|info| info.without_flags());
    let is_mixed = graph.images_behind(image).into_iter().any(|(one, _)| shape(graph, one) != shape(graph, image));
    let problem = match graph.image_info(image) {
        _ if is_mixed => "is a choice between images of different sizes or formats".into(),
        None => "is of another graph".into(),
        Some(ImageInfo { extent: vk::Extent2D { width, height }, .. }) if width == 0 || height == 0 => {
            format!("has no pixels: its size is {width}x{height}")
        }
        Some(info) if info.samples != vk::SampleCountFlags::TYPE_1 => "is multisampled; resolve it first".into(),
        Some(info) if info.kind != vk::ImageViewType::TYPE_2D => format!("is {:?}, not TYPE_2D", info.kind),
        Some(info) if info.mips != 1 || info.layers != 1 => "must be one mip of one layer".into(),
        Some(info) if crate::graph::is_integer(info.format) => format!("has the integer format {:?}", info.format),
        Some(info) => return Ok(info),
    };
    Err(Error::bad_argument(format!("the bloom's {role} image {problem}")))
}
