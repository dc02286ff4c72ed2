//! The last pass of every technique: the scene plus up to four halo images, to the target.

use ash::vk::{self, BlendFactor as Factor, ColorComponentFlags as Channels};
use glam::{UVec2, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::context::{Context, shader_for};
use super::output::display;
use super::sharp::Sharp;
use super::view::{Framing, WHOLE, across, corner, floats, packed};
use super::{Composite as Mode, DirtFit, Settings, Source};
use crate::frame::Prepared;
use crate::gpu::{Blend, RasterPipeline, push_constants, specialization};
use crate::graph::{ImageHandle, Sampler};

/// The shader's mode after those of the settings.
const CLAMPED: u32 = 3;

push_constants! {
    struct Constants for ["bloom/composite.vert", "bloom/composite.frag"], tested by composite_matches_its_shaders {
        scene_rect: Vec4,
        halo_rect: Vec4,
        dirt_rect: Vec4,
        limits: Vec4,
        display: Vec3,
        intensity: f32,
        gain: Vec3,
        dirt_intensity: f32,
        halo_size: u32,
        view_size: u32,
        target_size: u32,
        pre_exposure: f32,
        has_thin_rays: u32,
        _padding: [f32; 3],
    }
}

specialization! {
    struct CompositeVariant specializes ["bloom/composite.frag"], tested by composite_variant_matches {
        output: super::output::OutputVariant,
        mode: u32,
        scene: u32,
        source: u32,
        halos: i32,
        halo_filter: u32,
        has_gain: bool,
        halo_adds_alpha: bool,
        dirt: u32,
        mask: u32,
        is_pre_exposed: bool,
        reads_pre_exposure: bool,
        limits_highlights: bool,
        smoothing: u32,
        sharp: u32,
        border: u32,
        scales: bool,
        averages_glow: bool,
    }
}

/// How the shader comes by the scene, in the order of its constants.
#[derive(Clone, Copy, PartialEq)]
enum Scene {
    AsItIs,
    Scaled,
    Blended,
    LeftOut,
    InPlace,
    InPlaceAndGlows,
}

/// How the shader takes its bilinear tap of the halo, in the order of its constants.
#[derive(Clone, Copy, PartialEq)]
pub enum Filter {
    Sampler,
    /// For a format that the device cannot filter.
    ByHand,
    /// Each 2x2 quad of the target lies between the same four texels, and its fragments share them.
    ByQuads,
    /// Each pixel of the target is one texel. The shader sees a plain tap.
    Nearest,
}

/// How the shader enlarges a halo that has thin rays, in the order of its constants. Both ways give one spline.
#[derive(Clone, Copy)]
pub enum Smoothing {
    /// It has none.
    None,
    /// Each 2x2 quad of the target lies within one texel, and its fragments share four taps.
    ByQuads,
    FourTaps,
}

impl Smoothing {
    pub fn new(has_thin_rays: bool, quads_lie_within_texels: bool) -> Self {
        match (has_thin_rays, quads_lie_within_texels) {
            (false, _) => Self::None,
            (true, true) => Self::ByQuads,
            (true, false) => Self::FourTaps,
        }
    }
}

/// What a technique leaves for the last pass.
pub struct Composite {
    pub name: &'static str,
    pub halos: Vec<ImageHandle>,
    /// Without it, each halo covers the view exactly.
    pub place: Option<Prepared<HaloPlace>>,
    /// Takes the scene's place, with the view at its top left and the halo already in it.
    pub blended: Option<ImageHandle>,
    pub dirt: Option<ImageHandle>,
    pub mode: Mode,
    /// What multiplies the halos, along with the tint and the intensity. `None` if they have those already.
    pub gain: Option<f32>,
    /// Whether the sum is held to white.
    pub clamps: bool,
    /// Whether the halo makes a transparent background less so.
    pub adds_alpha: bool,
    pub filter: Filter,
    pub smoothing: Smoothing,
    /// Goes with one halo that has its gain already.
    pub sharp: Option<Sharp>,
}

/// What a technique says in each frame.
#[derive(Clone, Copy)]
pub struct HaloPlace {
    /// Where the view lies in the halos, from 0 to 1.
    pub rect: Vec4,
    /// The size of the image that is read, if that is not always the first halo's.
    pub size: Option<UVec2>,
    pub sharp_gain: Vec3,
    /// Whether that image needs more than a bilinear tap to be enlarged smoothly.
    pub has_thin_rays: bool,
}

impl Default for HaloPlace {
    fn default() -> Self {
        Self { rect: WHOLE, size: None, sharp_gain: Vec3::ZERO, has_thin_rays: false }
    }
}

/// The halo's gain in each channel.
pub fn tinted_intensity(settings: &Settings, mode: Mode, halo_only: bool) -> Vec3 {
    let (streaks, ghosts) = settings.flare_counts();
    let flare = streaks.min(1) as f32 * settings.streak_intensity
        + ghosts.min(1) as f32 * settings.ghost_intensity * (1.0 + settings.ghost_ring);
    // The light that the scene gives up is all there is, for the halo, the streaks and the ghosts together.
    let parts = if mode == Mode::EnergyConserving && !halo_only { 1.0 + flare } else { 1.0 };
    Vec3::from(settings.tint) * (intensity(settings, mode, halo_only) / parts)
}

/// The halo's gain, without its tint. The halo alone has no intensity.
fn intensity(settings: &Settings, mode: Mode, halo_only: bool) -> f32 {
    match mode {
        _ if halo_only => 1.0,
        Mode::EnergyConserving => settings.intensity_or_default().min(1.0),
        _ => settings.intensity_or_default(),
    }
}

impl Composite {
    pub fn of(halos: &[ImageHandle]) -> Self {
        Self {
            name: "bloom composite",
            halos: halos.to_vec(),
            place: None,
            blended: None,
            dirt: None,
            mode: Mode::Additive,
            gain: Some(1.0),
            clamps: false,
            adds_alpha: true,
            filter: Filter::Sampler,
            smoothing: Smoothing::None,
            sharp: None,
        }
    }

    pub fn add_pass<W: 'static>(self, context: &mut Context<'_, W>) {
        let (inputs, target_size) = (context.inputs, context.live.target_size);
        let (mode, clamps) = if inputs.halo_only { (Mode::Additive, false) } else { (self.mode, self.clamps) };
        let (reading, scene) = (self.reading(context, mode), self.blended.unwrap_or(inputs.shown));
        let (scene_size, matches_target) = (context.size_of(scene), shown_matches_target(context));

        let blurs_sources = matches!(self.sharp, Some(Sharp::Level | Sharp::Core(_)));
        let gives = mode == Mode::EnergyConserving && reading != Scene::InPlaceAndGlows || blurs_sources;
        let reads_scene = matches!(reading, Scene::AsItIs | Scene::Scaled | Scene::Blended)
            || blurs_sources && context.source() != Source::Glow;
        let nearest = |image: Option<ImageHandle>| image.map(|image| (context.for_every_view(image), Sampler::NEAREST));
        let filtered = |image: ImageHandle| (context.for_every_view(image), context.filtering(image).sampler);
        let has_halo = !self.halos.is_empty();
        let mask = inputs.mask.filter(|_| has_halo);
        let is_mask_exact = mask.is_some_and(|mask| context.size_of(mask) == target_size);
        let halo_sampler = if self.filter == Filter::Sampler { Sampler::LINEAR } else { Sampler::NEAREST };
        let halo = |nth: usize| self.halos.get(nth).map(|&halo| (halo, halo_sampler));
        let bindings = [
            nearest(reads_scene.then_some(scene)),
            nearest(gives.then(|| context.glow_source())),
            self.dirt.map(filtered),
            if is_mask_exact { nearest(mask) } else { mask.map(filtered) },
            nearest(inputs.pre_exposure_image()),
            halo(0),
            halo(1).or(nearest(self.sharp.and_then(Sharp::image))),
            halo(2),
            halo(3),
        ];
        // A binding that the shader has specialized away is given an image that it reads anyway.
        let spare = halo(0).unwrap_or((scene, Sampler::NEAREST));

        let by_hand = |image: Option<ImageHandle>| image.is_some_and(|image| context.filtering(image).by_hand);
        let optional = |image: Option<ImageHandle>| u32::from(image.is_some()) + u32::from(by_hand(image));
        let reads_pre_exposure = inputs.pre_exposure.is_some();
        let fragment = shader_for!(context, "bloom/composite.frag").specialized(CompositeVariant {
            output: context.output_variant(),
            mode: if clamps { CLAMPED } else { mode as u32 },
            scene: reading as u32,
            source: if gives { context.source() as u32 } else { 0 },
            halos: self.halos.len() as i32,
            halo_filter: self.filter as u32,
            has_gain: self.gain.is_some(),
            halo_adds_alpha: self.adds_alpha,
            dirt: optional(self.dirt),
            mask: if is_mask_exact { 1 } else { optional(mask) },
            is_pre_exposed: reads_pre_exposure || context.live.pre_exposure.is_some(),
            reads_pre_exposure,
            limits_highlights: gives && context.built().highlight_limit.is_some(),
            smoothing: self.smoothing as u32,
            sharp: match self.sharp {
                None => 0,
                Some(Sharp::Level) => 1,
                Some(Sharp::Core(_)) => 2,
                Some(Sharp::Drawn(_)) => 3,
            },
            border: if blurs_sources { context.built().border as u32 } else { 0 },
            scales: self.sharp.is_some() && context.live.scales(),
            averages_glow: gives && context.glow_mapping().is_uneven(),
        });
        let pipeline =
            RasterPipeline::new(shader_for!(context, "bloom/composite.vert"), fragment).blend(reading.blend());

        let (gain, place, halo_size, dirt_size) =
            (self.gain, self.place, context.size_of(spare.0), context.size_of(self.dirt.unwrap_or(scene)));
        let commands = context.commands(move |pass, view| {
            let in_scene: vk::Rect2D = match reading {
                Scene::Blended => corner(view.size),
                _ if matches_target => view.target,
                _ => view.rect(),
            };
            let halo = place.and_then(|place| pass.prepared(place)).copied().unwrap_or_default();
            let constants = Constants {
                scene_rect: across(scene_size, floats(in_scene)),
                halo_rect: halo.rect,
                dirt_rect: dirt_rect(view, inputs.display_window, dirt_size),
                limits: view.limits(1.0),
                display: display(&view.settings),
                intensity: intensity(&view.settings, mode, inputs.halo_only),
                gain: gain
                    .map_or(halo.sharp_gain, |gain| tinted_intensity(&view.settings, mode, inputs.halo_only) * gain),
                dirt_intensity: view.settings.dirt_intensity,
                halo_size: packed(halo.size.unwrap_or(halo_size)),
                view_size: packed(view.size),
                target_size: packed(target_size),
                pre_exposure: view.pre_exposure,
                has_thin_rays: halo.has_thin_rays.into(),
                _padding: [0.0; 3],
            };
            view.draw(pass, view.target, &constants);
        });
        let bindings = bindings.into_iter().map(|binding| binding.unwrap_or(spare));
        let pass = bindings.fold(context.output_pass(self.name), |pass, (image, sampler)| pass.sample(image, sampler));
        pass.pipeline(pipeline).record_ours(commands);
    }

    fn reading<W: 'static>(&self, context: &Context<'_, W>, mode: Mode) -> Scene {
        let inputs = &context.inputs;
        let scene_glows = context.source() == Source::Glow && inputs.glow_or_scene() == inputs.scene;
        match inputs.is_in_place {
            true if mode == Mode::EnergyConserving && scene_glows => Scene::InPlaceAndGlows,
            true => Scene::InPlace,
            false if self.blended.is_some() => Scene::Blended,
            false if inputs.leaves_scene_out() => Scene::LeftOut,
            false if context.live.scales() && !shown_matches_target(context) => Scene::Scaled,
            false => Scene::AsItIs,
        }
    }
}

/// Where the view lies in the dirt, which is laid over the display `window` within it.
fn dirt_rect(view: &Framing, window: Vec4, dirt: UVec2) -> Vec4 {
    let enlarged = view.size.as_vec2() * window.zw() / dirt.as_vec2();
    let used = match view.settings.dirt_fit {
        DirtFit::Stretch => Vec2::ONE,
        DirtFit::Cover => enlarged / enlarged.max_element(),
    };
    let scale = used / window.zw();
    ((1.0 - used) / 2.0 - window.xy() * scale, scale).into()
}

/// Whether the shown image is not of the scene's size, and so has a pixel for each of the target's.
fn shown_matches_target<W: 'static>(context: &Context<'_, W>) -> bool {
    context.size_of(context.inputs.shown) != context.live.scene_size
}

impl Scene {
    fn blend(self) -> Blend {
        let kept = match self {
            Self::InPlace => Factor::ONE,
            Self::InPlaceAndGlows => Factor::ONE_MINUS_SRC_ALPHA,
            _ => return Blend::REPLACE,
        };
        Blend::new((Factor::ONE, kept), (Factor::ZERO, Factor::ONE)).channels(Channels::R | Channels::G | Channels::B)
    }
}
