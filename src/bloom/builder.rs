//! Adds the bloom to a graph.

use std::sync::Arc;

use ash::vk;

use super::composite::Composite;
use super::context::Context;
use super::inputs::{Inputs, PreExposure};
use super::view::{Live, size};
use super::{Encoding, Halo, HaloKind, Settings, Technique, classic, convolution, natural};
use crate::frame::FrameGraph;
use crate::gpu::{Error, Gpu, Result};
use crate::graph::{BufferHandle, ImageDesc, ImageHandle};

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

    /// Of a workgroup that takes one line. Every device allows 128. A software driver runs 8 at a time, and pays at
    /// each barrier for any more.
    pub(super) fn invocations(self) -> u32 {
        if self == Self::Software { 8 } else { 128 }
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
    live: Live<W>,
    pub(super) inputs: Inputs,
    tuning: Option<Tuning>,
}

impl<W: 'static> Bloom<W> {
    /// Bloom from `scene`, in linear light, to another image. A larger `target` gets the scene scaled up bilinearly.
    ///
    /// For stereo, give array images with a layer for each eye. One set of passes then draws all the layers,
    /// which needs the feature `multiview`.
    pub fn new(settings: &Settings, scene: ImageHandle, target: ImageHandle) -> Self {
        Self { live: Live::new(*settings), inputs: Inputs::new(scene, target), tuning: None }
    }

    /// Blends the halo onto `scene`, for an engine that has its own tone mapper. Alpha is left as it is.
    ///
    /// The last pass cannot read the scene, so what needs that is an error: the `screen` composite, the
    /// `pyramid` technique, and `energy-conserving` when a threshold or a limit applies to the scene.
    pub fn in_place(settings: &Settings, scene: ImageHandle) -> Self {
        Self::new(settings, scene, scene).with(|inputs| inputs.is_in_place = true)
    }

    /// Makes the halo as a texture and composites nothing, for a post shader of your own. End it with
    /// [`add_halo_passes`](Self::add_halo_passes). `docs/halo.md` walks through it.
    ///
    /// A dirt or a mask is an error, and what only describes a target is ignored.
    pub fn for_halo(settings: &Settings, scene: ImageHandle, kind: HaloKind) -> Self {
        Self::new(settings, scene, scene).with(|inputs| inputs.halo_texture = Some(kind))
    }

    /// The light that glows, at any size. Without it, the whole scene glows.
    pub fn glow(self, glow: ImageHandle) -> Self {
        self.with(|inputs| inputs.glow = Some(glow))
    }

    /// A lens-dirt texture, laid over the view as `dirt_fit` says. `natural` and `convolution` use it.
    pub fn dirt(self, dirt: ImageHandle) -> Self {
        self.with(|inputs| inputs.dirt = Some(dirt))
    }

    /// The halo of one lamp, for `convolution`. Without it, the kernel is the starburst of the settings' aperture.
    ///
    /// The image's centre is the lamp, and at radius 1 its height is the view's. It is scaled so that the sums of
    /// its red, green and blue average 1. NaN, infinity and negative values count as 0, and a black image gives no
    /// halo. It has one layer and up to [`Settings::LARGEST_KERNEL`] texels a side.
    ///
    /// It is read in the first frame, and again only when the radius, the view's size or
    /// [`kernel_version`](Self::kernel_version) changes.
    pub fn kernel(self, kernel: ImageHandle) -> Self {
        self.with(|inputs| inputs.kernel = Some(kernel))
    }

    /// A number that you change whenever the [`kernel`](Self::kernel) has new contents, or is another image.
    pub fn kernel_version(mut self, version: impl Fn(&W) -> u64 + Send + Sync + 'static) -> Self {
        self.live.kernel_version = Some(Box::new(version));
        self
    }

    /// Where halos may fall. Its red channel, from 0 to 1, multiplies the halo, so 0 keeps it off an interface.
    /// It can have any size, and is stretched over all of the target.
    pub fn mask(self, mask: ImageHandle) -> Self {
        self.with(|inputs| inputs.mask = Some(mask))
    }

    /// What the target's values mean. Without it, [`Encoding::usual_for`] its format.
    pub fn encoding(self, encoding: Encoding) -> Self {
        self.with(|inputs| inputs.encoding = Some(encoding))
    }

    /// Takes the scene as premultiplied, and writes the same. Otherwise the target's alpha is 1.
    pub fn premultiplied(self, premultiplied: bool) -> Self {
        self.with(|inputs| inputs.premultiplied = premultiplied)
    }

    /// Writes the halo without the scene, the intensity or any clamp of the technique's.
    pub fn halo_only(self, halo_only: bool) -> Self {
        self.with(|inputs| inputs.halo_only = halo_only)
    }

    /// Whether the glow, or without one the scene, may be blitted from. Otherwise a fragment shader reads it.
    ///
    /// A blit needs the `TRANSFER_SRC` usage, and only the classic techniques choose one. So by default the
    /// graph's own images are blitted from, and imports are not: those need only `SAMPLED`, on any device.
    pub fn may_blit_inputs(self, may_blit_inputs: bool) -> Self {
        self.with(|inputs| inputs.may_blit_inputs = Some(may_blit_inputs))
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

    /// The narrowest radius to come, which decides how many of `natural`'s finer levels get memory. They take
    /// time only while they carry light. A still narrower halo is held to the finest level that there is.
    ///
    /// With per-emitter radius, it is the setting times an emitter's own. Without this call, it is the
    /// narrowest that the settings given to [`new`](Self::new) can ask for.
    pub fn narrowest_radius(self, radius: f32) -> Self {
        self.with(|inputs| inputs.narrowest_radius = Some(radius))
    }

    /// Reads and writes only a rectangle, which can move and change size, up to `largest`, in each frame.
    /// In a larger target, the rectangle has the same share of the image.
    pub fn viewport(mut self, largest: vk::Extent2D, rect: impl Fn(&W) -> vk::Rect2D + Send + Sync + 'static) -> Self {
        self.live.size = size(largest);
        self.live.viewport = Some(Box::new(rect));
        self
    }

    /// The rectangle of the target that the view is stretched over, in each frame. With dynamic resolution,
    /// it is all of the target while the [`viewport`](Self::viewport) changes.
    pub fn target_viewport(mut self, rect: impl Fn(&W) -> vk::Rect2D + Send + Sync + 'static) -> Self {
        self.live.target_viewport = Some(Box::new(rect));
        self
    }

    /// The factor, from 1e-9 to 1e9, that the engine has already multiplied this frame's scene and glow by.
    ///
    /// The threshold, the limits and the tone mapper then see the light as it was before that. Linear
    /// output keeps the factor.
    pub fn pre_exposure(mut self, factor: impl Fn(&W) -> f32 + Send + Sync + 'static) -> Self {
        self.live.pre_exposure = Some(Box::new(factor));
        self
    }

    /// A further [`pre_exposure`](Self::pre_exposure), from the red channel of a 1x1 image. A value that is
    /// out of range counts as 1.
    pub fn pre_exposure_image(self, image: ImageHandle) -> Self {
        self.with(|inputs| inputs.pre_exposure = Some(PreExposure::Image(image)))
    }

    /// Like [`pre_exposure_image`](Self::pre_exposure_image), from the `f32` at the start of a buffer or a
    /// range. A pass copies it, so an import needs the `TRANSFER_SRC` usage.
    pub fn pre_exposure_buffer(self, buffer: BufferHandle) -> Self {
        self.with(|inputs| inputs.pre_exposure = Some(PreExposure::Buffer(buffer)))
    }

    /// Adds the passes. After an error the graph is as it was.
    pub fn add_passes(self, graph: &mut FrameGraph<W>, gpu: &Gpu) -> Result<()> {
        if self.inputs.halo_texture.is_some() {
            return Err(Error::bad_argument("a bloom from `for_halo` has no target; end it with `add_halo_passes`"));
        }
        let (mut context, composite) = self.add_technique(graph, gpu)?;
        if context.built().enabled || !context.inputs.is_in_place {
            composite.add_pass(&mut context);
        }
        Ok(())
    }

    /// Adds the passes of a bloom from [`for_halo`](Self::for_halo). After an error the graph is as it was.
    pub fn add_halo_passes(mut self, graph: &mut FrameGraph<W>, gpu: &Gpu) -> Result<Halo> {
        if self.inputs.halo_texture.is_none() {
            return Err(Error::bad_argument("`add_halo_passes` is for a bloom from `for_halo`; this one has a target"));
        }
        (self.live.target_viewport, self.inputs.encoding) = (None, Some(Encoding::Linear));
        let (mut context, parts) = self.add_technique(graph, gpu)?;
        Ok(context.halo_texture(parts))
    }

    fn add_technique<'a>(self, graph: &'a mut FrameGraph<W>, gpu: &'a Gpu) -> Result<(Context<'a, W>, Composite)> {
        let Self { mut live, mut inputs, tuning } = self;
        inputs.fit(graph, &mut live)?;
        let is_convolved = live.built.enabled && live.built.technique == Technique::Convolution;
        let room = is_convolved.then(|| convolution::Room::on(gpu, graph, &live, &inputs)).transpose()?;
        let is_imported = graph.images_behind(inputs.glow_or_scene()).iter().any(|&(_, is)| is);
        inputs.may_blit_inputs.get_or_insert(!is_imported);
        if let Some(PreExposure::Buffer(buffer)) = inputs.pre_exposure {
            let texel = ImageDesc::color(vk::Format::R32_SFLOAT).extent(vk::Extent2D { width: 1, height: 1 });
            let image = graph.image("bloom pre-exposure", texel);
            graph.transfer("bloom copy pre-exposure").copy_to_image(buffer, image);
            inputs.pre_exposure = Some(PreExposure::Image(image));
        }

        let live = Arc::new(live);
        let checked = live.clone();
        let view = graph.prepare("bloom view", move |prepare, world| {
            let view = checked.view(world);
            checked.check(&view).unwrap_or_else(|error| prepare.fail(error));
            view
        });
        let mut context = Context { graph, gpu, live, view, inputs, tuning: tuning.unwrap_or(Tuning::of(gpu)) };
        context.warn_of_missing_radii();
        let composite = match context.built().technique {
            _ if !context.built().enabled => Composite { name: "output", ..Composite::of(&[]) },
            Technique::Natural => natural::add_passes(&mut context),
            Technique::Pyramid => classic::pyramid::add_passes(&mut context),
            Technique::GlowMap => classic::glow_map::add_passes(&mut context),
            Technique::Atomic => classic::atomic::add_passes(&mut context),
            Technique::FixedFunction => classic::fixed_function::add_passes(&mut context),
            Technique::Convolution => convolution::add_passes(&mut context, room.expect("it was made above")),
        };
        Ok((context, composite))
    }

    fn with(mut self, change: impl FnOnce(&mut Inputs)) -> Self {
        change(&mut self.inputs);
        self
    }
}

/// What only the viewer needs.
#[cfg(feature = "viewer")]
impl<W: 'static> Bloom<W> {
    /// Each pixel's radius, from the red channel of an image of any size, in place of the glow's alpha.
    pub(crate) fn radius_map(self, radii: ImageHandle) -> Self {
        self.with(|inputs| inputs.radius_map = Some(radii))
    }

    /// The image that the halo is laid over, while the scene still gives what glows. It has the size of the scene
    /// or of the target.
    pub(crate) fn shown(self, scene: ImageHandle) -> Self {
        self.with(|inputs| inputs.shown = scene)
    }

    /// The rows above and below the picture together, which do not count towards the height that sizes the halo.
    pub(crate) fn spare_rows(self, rows: u32) -> Self {
        self.with(|inputs| inputs.spare_rows = rows)
    }

    /// The part of the view that is not overscan, as a corner and a size from 0 to 1. The dirt covers it, and the lens
    /// is centred on it.
    pub(crate) fn display_window(self, window: glam::Vec4) -> Self {
        self.with(|inputs| inputs.display_window = window)
    }

    /// Mirrors the x of `lens_center`, as for the second of two layers.
    pub(crate) fn second_eye(self, is_second_eye: bool) -> Self {
        self.with(|inputs| inputs.is_second_eye = is_second_eye)
    }

    /// Divides a premultiplied sRGB result by its alpha.
    pub(crate) fn straight_alpha(self, straight_alpha: bool) -> Self {
        self.with(|inputs| inputs.straight_alpha = straight_alpha)
    }
}
