//! Everything about the look of the bloom.

mod choices;
mod error;
pub(crate) mod fields;
#[cfg(feature = "settings-file")]
mod file;
mod info;
mod presets;
#[cfg(feature = "settings-file")]
mod text;

pub use choices::{Border, Composite, DirtFit, HdrLook, Preset, Profile, Source, Technique, ToneMap};
pub use error::SettingsError;
pub use info::{SettingInfo, SettingKind};

/// The look of the bloom. `docs/bloom.md` and `docs/glare.md` have each setting's range, and pictures.
///
/// Numbers can change in every frame. Most flags, the choices, the divisors, the numbers of streaks and
/// ghosts, and turning `stretch` or a limit on or off decide which passes exist: see [`needs_rebuild`](Self::needs_rebuild).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Off, only the output pass runs.
    pub enabled: bool,
    /// How the halo is made.
    pub technique: Technique,
    /// What glows.
    pub source: Source,
    /// The scene's brightness above which it glows, when it is a source.
    pub threshold: f32,
    /// How far on either side of the threshold glow fades in, as a share of the threshold.
    pub knee: f32,
    /// `natural`: holds lone pixels to about this brightness, at the cost of their light.
    pub firefly_limit: Option<f32>,
    /// No pixel glows brighter than this, in its brightest channel. Its hue is kept.
    pub highlight_limit: Option<f32>,
    /// Whether the threshold and the limits are held against the scene after `exposure`, where 1 is white.
    pub exposed_threshold: bool,
    /// The halo's gain. `None` is [`Technique::default_intensity`].
    pub intensity: Option<f32>,
    /// `natural`, `atomic` and `convolution`: the halo's width, as a multiple of the usual.
    pub radius: f32,
    /// `natural`: whether the glow's alpha gives each emitter a radius, as `shaders/glowgraph.glsl` writes it.
    pub per_emitter_radius: bool,
    /// `natural`: how the light falls off with distance.
    pub profile: Profile,
    /// `natural` with the eye's profile: the degrees over the frame's height.
    pub field_of_view: f32,
    /// `natural` with the usual profile: from 0, a compact halo, to 1, a long veil.
    pub tail: f32,
    /// `natural`: the halo's width over its height.
    pub stretch: Option<f32>,
    /// `natural` and `convolution`: what becomes of light at the frame's edge.
    pub border: Border,
    /// Multiplies the halo, in linear RGB.
    pub tint: [f32; 3],
    /// `natural`: the relative weight of each octave of width, from 1/256 to 1/2 of the frame's height.
    pub level_weights: [f32; 8],
    /// `natural`: the tint of each of those octaves.
    pub level_tints: [[f32; 3]; 8],
    /// `natural` and `convolution`: how strongly a lens-dirt texture, if there is one, lights up in the halo.
    pub dirt_intensity: f32,
    /// `natural` and `convolution`: how that texture is laid over a frame of another shape.
    pub dirt_fit: DirtFit,
    /// `natural` and `convolution`: how halo and scene combine.
    pub composite: Composite,
    /// In stops. Linear output is not exposed, though its threshold may follow this.
    pub exposure: f32,
    /// Linear output ignores it.
    pub tone_map: ToneMap,
    /// Whether 8- and 10-bit targets are dithered.
    pub dither: bool,
    /// scRGB and HDR10: the nits of a scene value of 1.
    pub paper_white: f32,
    /// scRGB and HDR10: the nits of the display's brightest white.
    pub peak_brightness: f32,
    /// scRGB and HDR10: whether they have the tone mapper's look.
    pub hdr_look: HdrLook,
    /// `glow-map`: the frame's width and height over the glow's.
    pub glow_map_divisor: u32,
    /// `atomic`: the radius, in texels, of a magnitude of 1.
    pub atomic_texels: f32,
    /// `atomic`: the taps on each side of the centre.
    pub atomic_taps: u32,
    /// `convolution`: the frame's width and height over the convolution's, which is 1, 2, 4 or 8.
    pub kernel_divisor: u32,
    /// The blades of the lens's aperture. It shapes the ghosts, and makes the kernel if there is no image.
    /// An even number gives as many rays, and an odd number twice as many.
    pub aperture_blades: u32,
    /// The degrees by which the aperture is turned anticlockwise. At 0, one ray points to the right.
    pub aperture_rotation: f32,
    /// From 0, straight blades and sharp rays, to 1, a circle with no rays.
    pub aperture_roundness: f32,
    /// From 0 to 1: the dust in the aperture, which gives the kernel a corona of fine needles.
    pub aperture_dust: f32,
    /// From 0 to 1: the scratches across the aperture, each of which gives the kernel a faint ray.
    pub aperture_scratches: f32,
    /// Picks where the dust and the scratches lie.
    pub aperture_seed: u32,
    /// From 0, a grey kernel, to 1, the colours that daylight is split into.
    pub aperture_dispersion: f32,
    /// `natural`: how many lines of light go through each lamp, evenly spread in angle. 0 is off.
    pub streaks: u32,
    /// The light in all the streaks, as a share of that in the halo.
    pub streak_intensity: f32,
    /// The first streak's degrees anticlockwise from the horizontal.
    pub streak_angle: f32,
    /// How far a streak reaches on each side of its lamp, in frame heights.
    pub streak_length: f32,
    /// Multiplies the streaks, in linear RGB.
    pub streak_tint: [f32; 3],
    /// From -1, where the streaks' tips are blue, to 1, where they are red.
    pub streak_color_shift: f32,
    /// `natural` and `convolution`: how many reflections of each lamp lie on its line through the lens's
    /// centre. 0 is off.
    pub ghosts: u32,
    /// The light in all the ghosts, as a share of that in the halo.
    pub ghost_intensity: f32,
    /// How far the ghosts are spread along their line.
    pub ghost_spacing: f32,
    /// The radius of a ghost that is as far from the centre as its lamp, in frame heights. Nearer ones are smaller.
    pub ghost_size: f32,
    /// The tint of each ghost.
    pub ghost_tints: [[f32; 3]; 8],
    /// From 0 to 1: the width of the ghosts' colour fringes.
    pub ghost_fringe: f32,
    /// The light in a ring around the lens's centre, as a share of that in the ghosts.
    pub ghost_ring: f32,
    /// That ring's inner radius, in frame heights.
    pub ghost_ring_radius: f32,
    /// Where the lens's axis is, which ghosts and their ring are centred on: in frame heights from the middle, right
    /// and down. Of two layers, the second has x mirrored, as the other eye does.
    pub lens_center: [f32; 2],
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            enabled: true,
            technique: Technique::Natural,
            source: Source::Glow,
            threshold: 1.0,
            knee: 0.5,
            firefly_limit: None,
            highlight_limit: None,
            exposed_threshold: false,
            intensity: None,
            radius: 1.0,
            per_emitter_radius: false,
            profile: Profile::Usual,
            field_of_view: 60.0,
            tail: 0.35,
            stretch: None,
            border: Border::Mirror,
            tint: [1.0; 3],
            level_weights: [1.0; 8],
            level_tints: [[1.0; 3]; 8],
            dirt_intensity: 4.0,
            dirt_fit: DirtFit::Stretch,
            composite: Composite::Additive,
            exposure: 0.0,
            tone_map: ToneMap::Shoulder,
            dither: true,
            paper_white: 203.0,
            peak_brightness: 1000.0,
            hdr_look: HdrLook::Linear,
            glow_map_divisor: 4,
            atomic_texels: 15.0,
            atomic_taps: 5,
            kernel_divisor: 4,
            aperture_blades: 6,
            aperture_rotation: 15.0,
            aperture_roundness: 0.1,
            aperture_dust: 0.2,
            aperture_scratches: 0.0,
            aperture_seed: 0,
            aperture_dispersion: 0.6,
            streaks: 0,
            streak_intensity: 0.3,
            streak_angle: 0.0,
            streak_length: 0.5,
            streak_tint: [1.0; 3],
            streak_color_shift: 0.0,
            ghosts: 0,
            ghost_intensity: 0.05,
            ghost_spacing: 0.5,
            ghost_size: 0.08,
            ghost_tints: presets::COATINGS,
            ghost_fringe: 0.4,
            ghost_ring: 0.15,
            ghost_ring_radius: 0.4,
            lens_center: [0.0; 2],
        }
    }
}

impl Settings {
    /// The most texels along a side of a kernel image. Every device has images this large.
    pub const LARGEST_KERNEL: u32 = 4096;

    /// Names the first setting that is out of range.
    pub fn validate(&self) -> Result<(), SettingsError> {
        fields::FIELDS.iter().try_for_each(|field| field.validate(self))
    }

    /// Whether a graph that was built with `self` must be built again in order to draw `next`.
    pub fn needs_rebuild(&self, next: &Self) -> bool {
        self.first_rebuilding_change(next).is_some()
    }

    /// The key of the first setting for which that is so.
    pub(crate) fn first_rebuilding_change(&self, next: &Self) -> Option<&'static str> {
        self.structure().into_iter().zip(next.structure()).find(|(old, new)| old != new).map(|((key, _), _)| key)
    }

    /// The settings that decide which passes and shaders there are: by their values, or by being on or off.
    fn structure(&self) -> [(&'static str, u32); 18] {
        macro_rules! keys {
            ($($by_value:ident)+; $($optional:ident)+) => {[
                $((stringify!($by_value), self.$by_value as u32),)+
                $((stringify!($optional), self.$optional.is_some() as u32),)+
            ]};
        }
        keys!(
            enabled technique source per_emitter_radius profile border dirt_fit composite tone_map dither hdr_look
            glow_map_divisor kernel_divisor streaks ghosts; firefly_limit highlight_limit stretch
        )
    }

    /// What lies beyond the frame along x and along y.
    pub(crate) fn borders(&self) -> [Border; 2] {
        [self.border, if self.border == Border::Wrap { Border::Mirror } else { self.border }]
    }

    /// The streaks and the ghosts that the technique draws.
    pub(crate) fn flare_counts(&self) -> (u32, u32) {
        match self.technique {
            Technique::Natural => (self.streaks, self.ghosts),
            Technique::Convolution => (0, self.ghosts),
            _ => (0, 0),
        }
    }

    pub(crate) fn intensity_or_default(&self) -> f32 {
        self.intensity.unwrap_or(self.technique.default_intensity())
    }
}
