//! One table of every setting, for validation, files and panels.

use std::ops::RangeInclusive;

use super::choices::Choice;
use super::{Settings, SettingsError, Technique};

pub(super) const TINT: RangeInclusive<f32> = 0.0..=16.0;

/// A setting's value, with what it may be.
pub(crate) enum Control<'a> {
    Flag(
        #[cfg_attr(not(feature = "settings-file"), expect(dead_code, reason = "only files and panels set it"))]
        &'a mut bool,
    ),
    Choice(&'a mut dyn Choice),
    Number(&'a mut f32, RangeInclusive<f32>),
    /// The last part is a value to start from when it is turned on.
    Optional(&'a mut Option<f32>, RangeInclusive<f32>, f32),
    Whole(&'a mut u32, RangeInclusive<u32>),
    OneOf(&'a mut u32, &'static [u32]),
    /// An x and a y.
    Point(&'a mut [f32; 2], RangeInclusive<f32>),
    Color(&'a mut [f32; 3]),
    Numbers(&'a mut [f32; 8], RangeInclusive<f32>),
    Colors(&'a mut [[f32; 3]; 8]),
}

pub(crate) struct Field {
    pub key: &'static str,
    pub about: &'static str,
    /// The techniques that it affects.
    pub techniques: &'static [Technique],
    pub control: fn(&mut Settings) -> Control<'_>,
}

macro_rules! fields {
    ($($key:ident, $techniques:expr, $about:literal, $kind:ident $(($($limit:expr),+))?;)+) => {
        &[$(Field {
            key: stringify!($key),
            about: $about,
            techniques: $techniques,
            control: |settings| Control::$kind(&mut settings.$key $($(, $limit)+)?),
        }),+]
    };
}

const ALL: &[Technique] = Technique::ALL;
const NATURAL: &[Technique] = &[Technique::Natural];
const CONVOLUTION: &[Technique] = &[Technique::Convolution];
/// The techniques that model a lens.
const OPTICAL: &[Technique] = &[Technique::Natural, Technique::Convolution];

pub(crate) const FIELDS: &[Field] = fields! {
    enabled, ALL, "Whether there is any bloom", Flag;
    technique, ALL, "How the halo is made", Choice;
    source, ALL, "What glows", Choice;
    threshold, ALL, "The brightness above which the scene glows, when it is a source", Number(0.0..=10000.0);
    knee, ALL, "The width of the fade around the threshold, as a share of it", Number(0.0..=1.0);
    firefly_limit, NATURAL, "Holds lone pixels to about this brightness", Optional(0.01..=10000.0, 4.0);
    highlight_limit, ALL, "No pixel glows brighter than this; its hue is kept", Optional(0.01..=1e6, 10.0);
    exposed_threshold, ALL, "Whether the threshold and the limits are held against the exposed scene", Flag;
    intensity, ALL, "The halo's gain; without it, the technique's own", Optional(0.0..=16.0, 0.3);
    radius, &[Technique::Natural, Technique::Atomic, Technique::Convolution], "The halo's width, as a multiple of the usual", Number(0.0625..=16.0);
    per_emitter_radius, NATURAL, "Whether the glow's alpha gives each emitter a radius", Flag;
    profile, NATURAL, "How the light falls off with distance", Choice;
    field_of_view, NATURAL, "For the eye's profile: the degrees over the frame's height", Number(1.0..=180.0);
    tail, NATURAL, "For the usual profile: from a compact halo to a long veil", Number(0.0..=1.0);
    stretch, NATURAL, "Anamorphic stretch: the halo's width over its height", Optional(0.125..=8.0, 4.0);
    border, OPTICAL, "What becomes of light at the frame's edge", Choice;
    tint, ALL, "Multiplies the halo, in linear RGB", Color;
    level_weights, NATURAL, "The weight of each octave of width, narrowest first", Numbers(0.0..=16.0);
    level_tints, NATURAL, "The tint of each octave of width, narrowest first", Colors;
    dirt_intensity, OPTICAL, "How strongly a lens-dirt texture lights up", Number(0.0..=64.0);
    dirt_fit, OPTICAL, "How that texture is laid over a frame of another shape", Choice;
    composite, OPTICAL, "How halo and scene combine", Choice;
    exposure, ALL, "In stops", Number(-24.0..=24.0);
    tone_map, ALL, "How scene values become display values", Choice;
    dither, ALL, "Whether 8- and 10-bit targets are dithered", Flag;
    paper_white, ALL, "HDR displays: the nits of a scene value of 1", Number(10.0..=1000.0);
    peak_brightness, ALL, "HDR displays: the nits of the brightest white", Number(100.0..=10000.0);
    hdr_look, ALL, "HDR displays: whether they have the tone mapper's look", Choice;
    glow_map_divisor, &[Technique::GlowMap], "The frame's size over the glow map's", Whole(1..=16);
    atomic_texels, &[Technique::Atomic], "The radius, in texels, of a magnitude of 1", Number(0.0..=96.0);
    atomic_taps, &[Technique::Atomic], "The taps on each side of the centre", Whole(1..=16);
    kernel_divisor, CONVOLUTION, "The frame's size over the convolution's", OneOf(&[1, 2, 4, 8]);
    aperture_blades, OPTICAL, "The blades of the aperture, which shapes the starburst and the ghosts", Whole(3..=16);
    aperture_rotation, OPTICAL, "The degrees by which the aperture is turned anticlockwise", Number(-360.0..=360.0);
    aperture_roundness, OPTICAL, "From straight blades and sharp rays to a circle", Number(0.0..=1.0);
    aperture_dust, CONVOLUTION, "Dust in the aperture, which gives a corona of fine needles", Number(0.0..=1.0);
    aperture_scratches, CONVOLUTION, "Scratches across the aperture, each of which gives a faint ray", Number(0.0..=1.0);
    aperture_seed, CONVOLUTION, "Picks where the dust and the scratches lie", Whole(0..=16_777_215);
    aperture_dispersion, CONVOLUTION, "From a grey starburst to the colours of daylight", Number(0.0..=1.0);
    streaks, NATURAL, "How many lines of light go through each lamp", Whole(0..=8);
    streak_intensity, NATURAL, "The light in the streaks, as a share of the halo's", Number(0.0..=16.0);
    streak_angle, NATURAL, "The first streak's degrees anticlockwise from the horizontal", Number(-360.0..=360.0);
    streak_length, NATURAL, "How far a streak reaches from its lamp, in frame heights", Number(0.02..=4.0);
    streak_tint, NATURAL, "Multiplies the streaks, in linear RGB", Color;
    streak_color_shift, NATURAL, "From blue tips on the streaks to red ones", Number(-1.0..=1.0);
    ghosts, OPTICAL, "How many reflections of each lamp lie on its line through the centre", Whole(0..=8);
    ghost_intensity, OPTICAL, "The light in the ghosts, as a share of the halo's", Number(0.0..=16.0);
    ghost_spacing, OPTICAL, "How far the ghosts are spread along their line", Number(0.0..=2.0);
    ghost_size, OPTICAL, "The radius of a middling ghost, in frame heights", Number(0.05..=0.3);
    ghost_tints, OPTICAL, "The tint of each ghost", Colors;
    ghost_fringe, OPTICAL, "The width of the ghosts' colour fringes", Number(0.0..=1.0);
    ghost_ring, OPTICAL, "The light in a ring around the lens's centre, as a share of the ghosts'", Number(0.0..=4.0);
    ghost_ring_radius, OPTICAL, "That ring's inner radius, in frame heights", Number(0.1..=1.0);
    lens_center, OPTICAL, "The ghosts' centre, in frame heights right and down from the middle", Point(-16.0..=16.0);
};

impl Field {
    pub(super) fn validate(&self, settings: &Settings) -> Result<(), SettingsError> {
        let mut settings = *settings;
        let control = (self.control)(&mut settings);
        let all_in = |values: &[f32], range: &RangeInclusive<f32>| values.iter().all(|value| range.contains(value));
        let valid = match &control {
            Control::Flag(_) | Control::Choice(_) => true,
            Control::Number(value, range) => range.contains(*value),
            Control::Optional(value, range, _) => all_in(value.as_slice(), range),
            Control::Whole(value, range) => range.contains(*value),
            Control::OneOf(value, allowed) => allowed.contains(*value),
            Control::Point(point, range) => all_in(*point, range),
            Control::Color(color) => all_in(*color, &TINT),
            Control::Numbers(values, range) => all_in(*values, range) && values.iter().any(|&value| value > 0.0),
            Control::Colors(colors) => all_in(colors.as_flattened(), &TINT),
        };
        if valid {
            Ok(())
        } else {
            Err(SettingsError::not_allowed(self.key, &control.number_text(), &control.allowed()))
        }
    }
}

impl Control<'_> {
    pub(super) fn allowed(&self) -> String {
        let between = |range: &RangeInclusive<f32>| format!("from {} to {}", range.start(), range.end());
        match self {
            Self::Flag(_) => "true or false".into(),
            Self::Choice(choice) => format!("one of \"{}\"", choice.names().join("\", \"")),
            Self::Number(_, range) | Self::Optional(_, range, _) => format!("a number {}", between(range)),
            Self::Whole(_, range) => format!("a whole number from {} to {}", range.start(), range.end()),
            Self::OneOf(_, allowed) => format!("one of {}", format!("{allowed:?}").trim_matches(['[', ']'])),
            Self::Point(_, range) => format!("a list of 2 numbers {}", between(range)),
            Self::Color(_) => format!("a list of 3 numbers {}", between(&TINT)),
            Self::Numbers(_, range) => format!("a list of 8 numbers {}, not all 0", between(range)),
            Self::Colors(_) => format!("a list of 8 lists of 3 numbers {}", between(&TINT)),
        }
    }

    /// Numbers as TOML, with enough digits to read back the same. Empty for anything else.
    pub(super) fn number_text(&self) -> String {
        match self {
            Self::Flag(_) | Self::Choice(_) | Self::Optional(None, ..) => String::new(),
            Self::Number(value, _) => format!("{value:?}"),
            Self::Optional(Some(value), ..) => format!("{value:?}"),
            Self::Whole(value, _) | Self::OneOf(value, _) => value.to_string(),
            Self::Point(point, _) => format!("{point:?}"),
            Self::Color(color) => format!("{color:?}"),
            Self::Numbers(values, _) => format!("{values:?}"),
            Self::Colors(colors) => format!("{colors:?}"),
        }
    }
}
