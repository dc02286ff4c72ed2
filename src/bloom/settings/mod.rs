//! Everything about the look of the bloom.

mod choices;
mod error;
pub(crate) mod fields;
#[cfg(feature = "settings-file")]
mod file;
#[cfg(feature = "settings-file")]
mod text;

pub use choices::{Border, Composite, Profile, Source, Technique, ToneMap};
pub use error::SettingsError;

/// The look of the bloom. `docs/bloom.md` has each setting's range, and pictures.
///
/// Numbers can change in every frame. Most switches, the choices, `glow_map_divisor`, and turning `stretch` or
/// a limit on or off decide which passes exist: see [`needs_rebuild`](Self::needs_rebuild).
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
    /// `natural` and `atomic`: the halo's width, as a multiple of the usual.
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
    /// `natural`: what becomes of light at the frame's edge.
    pub border: Border,
    /// Multiplies the halo, in linear RGB.
    pub tint: [f32; 3],
    /// `natural`: the relative weight of each octave of width, from 1/256 to 1/2 of the frame's height.
    pub level_weights: [f32; 8],
    /// `natural`: the tint of each of those octaves.
    pub level_tints: [[f32; 3]; 8],
    /// `natural`: how strongly a lens-dirt texture, if there is one, lights up in the halo.
    pub dirt_intensity: f32,
    /// `natural`: how halo and scene combine.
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
    /// `glow-map`: the frame's width and height over the glow's.
    pub glow_map_divisor: u32,
    /// `atomic`: the radius, in texels, of a magnitude of 1.
    pub atomic_texels: f32,
    /// `atomic`: the taps on each side of the centre.
    pub atomic_taps: u32,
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
            composite: Composite::Additive,
            exposure: 0.0,
            tone_map: ToneMap::Shoulder,
            dither: true,
            paper_white: 203.0,
            peak_brightness: 1000.0,
            glow_map_divisor: 4,
            atomic_texels: 15.0,
            atomic_taps: 5,
        }
    }
}

impl Settings {
    /// Names the first setting that is out of range.
    pub fn validate(&self) -> Result<(), SettingsError> {
        fields::FIELDS.iter().try_for_each(|field| field.validate(self))
    }

    /// Whether a graph that was built with `self` must be built again in order to draw `next`.
    pub fn needs_rebuild(&self, next: &Self) -> bool {
        let structure = |s: &Self| {
            let optional = [s.stretch, s.firefly_limit, s.highlight_limit].map(|value| value.is_some());
            let choices = (s.technique, s.source, s.profile, s.border, s.composite, s.tone_map);
            ([s.enabled, s.per_emitter_radius, s.dither], optional, choices, s.glow_map_divisor)
        };
        structure(self) != structure(next)
    }

    pub(crate) fn intensity_or_default(&self) -> f32 {
        self.intensity.unwrap_or(self.technique.default_intensity())
    }
}
