//! The settings as a C struct, and the way between it and Rust's.

use std::mem::{MaybeUninit, offset_of};

use glowgraph::bloom::{Border, Composite, DirtFit, HdrLook, Profile, Settings, Source, Technique, ToneMap};

use super::choices::*;
use crate::arguments::{Growable, choose, enum_value};
use crate::result::Outcome;
use crate::vulkan::VkBool32;

/// The header defines it by hand, as a `float`.
pub(crate) const GLOWGRAPH_UNSET: f32 = -1.0;

/// The look of the bloom. Start from `glowgraph_settings_default` or a file, since zeros are not valid here.
/// Each field has the name of its key in a settings file.
///
/// Numbers can change in every frame. These take a rebuild: the enums, the divisors, `streaks`, `ghosts`, `enabled`,
/// `dither`, `per_emitter_radius`, and setting or unsetting `stretch` or a limit. `glowgraph_settings_table` has all
/// that as data.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct glowgraph_settings {
    pub struct_size: usize,
    /// Whether there is any bloom. Without it, only the output pass runs.
    pub enabled: VkBool32,
    pub technique: MaybeUninit<glowgraph_technique>,
    pub source: MaybeUninit<glowgraph_source>,
    /// The brightness above which the scene glows, when it is a source: 0 to 10000.
    pub threshold: f32,
    /// How far on either side of the threshold glow fades in, as a share of the threshold: 0 to 1.
    pub knee: f32,
    /// Natural: holds lone pixels to about this brightness. 0.01 to 10000, or `GLOWGRAPH_UNSET`.
    pub firefly_limit: f32,
    /// No pixel glows brighter than this, and its hue is kept. 0.01 to 1e6, or `GLOWGRAPH_UNSET`.
    pub highlight_limit: f32,
    /// Whether the threshold and the limits are held against the scene after `exposure`.
    pub exposed_threshold: VkBool32,
    /// The halo's gain: 0 to 16. `GLOWGRAPH_UNSET` is 0.3 for natural and convolution, and 1 for the others.
    pub intensity: f32,
    /// Natural, atomic and convolution: the halo's width, as a multiple of the usual. 0.0625 to 16.
    pub radius: f32,
    /// Natural: whether the glow's alpha gives each emitter a radius, as glowgraph.glsl and glowgraph.hlsl write it.
    pub per_emitter_radius: VkBool32,
    /// Natural only.
    pub profile: MaybeUninit<glowgraph_profile>,
    /// Natural with the eye's profile: the degrees over the frame's height, 1 to 180.
    pub field_of_view: f32,
    /// Natural with the usual profile: from 0, a compact halo, to 1, a long veil.
    pub tail: f32,
    /// Natural: the halo's width over its height. 0.125 to 8, or `GLOWGRAPH_UNSET`.
    pub stretch: f32,
    /// Natural and convolution only.
    pub border: MaybeUninit<glowgraph_border>,
    /// Multiplies the halo. Each tint is in linear RGB, from 0 to 16.
    pub tint: [f32; 3],
    /// Natural: the weight of each octave of width, narrowest first. 0 to 16, and not all 0.
    pub level_weights: [f32; 8],
    /// Natural: the tint of each of those octaves.
    pub level_tints: [[f32; 3]; 8],
    /// Natural and convolution: how strongly the lens dirt lights up, 0 to 64.
    pub dirt_intensity: f32,
    /// Natural and convolution only.
    pub composite: MaybeUninit<glowgraph_composite>,
    /// In stops, -24 to 24. Linear output is not exposed.
    pub exposure: f32,
    /// Linear output ignores it.
    pub tone_map: MaybeUninit<glowgraph_tone_map>,
    /// Whether 8- and 10-bit targets are dithered.
    pub dither: VkBool32,
    /// scRGB and HDR10: the nits of a scene value of 1, from 10 to 1000.
    pub paper_white: f32,
    /// scRGB and HDR10: the nits of the display's brightest white, from 100 to 10000.
    pub peak_brightness: f32,
    /// Glow map: the frame's size over the map's, 1 to 16.
    pub glow_map_divisor: u32,
    /// Atomic: the radius in texels of a magnitude of 1, from 0 to 96.
    pub atomic_texels: f32,
    /// Atomic: the taps on each side of the centre, 1 to 16.
    pub atomic_taps: u32,
    /// Convolution: the frame's size over the convolution's. 1, 2, 4 or 8.
    pub kernel_divisor: u32,
    /// The blades of the lens's aperture, 3 to 16. It shapes the ghosts, and the convolution's starburst.
    pub aperture_blades: u32,
    /// The degrees by which the aperture is turned anticlockwise, -360 to 360.
    pub aperture_rotation: f32,
    /// From 0, straight blades and sharp rays, to 1, a circle with no rays.
    pub aperture_roundness: f32,
    /// Dust in the aperture, 0 to 1. It gives the starburst a corona of fine needles.
    pub aperture_dust: f32,
    /// Scratches across the aperture, 0 to 1. Each gives the starburst a faint ray.
    pub aperture_scratches: f32,
    /// Picks where the dust and the scratches lie: 0 to 16777215.
    pub aperture_seed: u32,
    /// From 0, a grey starburst, to 1, the colours that daylight is split into.
    pub aperture_dispersion: f32,
    /// Natural: how many lines of light go through each lamp, 0 to 8.
    pub streaks: u32,
    /// The light in all the streaks, as a share of that in the halo: 0 to 16.
    pub streak_intensity: f32,
    /// The first streak's degrees anticlockwise from the horizontal, -360 to 360.
    pub streak_angle: f32,
    /// How far a streak reaches on each side of its lamp, in frame heights: 0.02 to 4.
    pub streak_length: f32,
    /// Multiplies the streaks.
    pub streak_tint: [f32; 3],
    /// From -1, where the streaks' tips are blue, to 1, where they are red.
    pub streak_color_shift: f32,
    /// Natural and convolution: how many reflections of each lamp lie on its line through the centre, 0 to 8.
    pub ghosts: u32,
    /// The light in all the ghosts, as a share of that in the halo: 0 to 16.
    pub ghost_intensity: f32,
    /// How far the ghosts are spread along their line: 0 to 2.
    pub ghost_spacing: f32,
    /// The radius of a ghost that is as far from the centre as its lamp, in frame heights: 0.05 to 0.3.
    pub ghost_size: f32,
    /// The tint of each ghost.
    pub ghost_tints: [[f32; 3]; 8],
    /// The width of the ghosts' colour fringes: 0 to 1.
    pub ghost_fringe: f32,
    /// The light in a ring around the lens's centre, as a share of that in the ghosts: 0 to 4.
    pub ghost_ring: f32,
    /// That ring's inner radius, in frame heights: 0.1 to 1.
    pub ghost_ring_radius: f32,
    /// The ghosts' centre, in frame heights right and down from the middle: -16 to 16. Of two layers, the second has x
    /// mirrored.
    pub lens_center: [f32; 2],
    /// Natural and convolution only.
    pub dirt_fit: MaybeUninit<glowgraph_dirt_fit>,
    /// scRGB and HDR10 only.
    pub hdr_look: MaybeUninit<glowgraph_hdr_look>,
}

// SAFETY: it holds only numbers, and its enums are `MaybeUninit`.
unsafe impl Growable for glowgraph_settings {
    const NAME: &str = "glowgraph_settings";
    const EARLIER_SIZES: &[usize] = &[offset_of!(Self, lens_center)];

    fn defaults() -> Self {
        Self::of(&Settings::default())
    }
}

/// The C form of a setting whose Rust form is `T`.
trait Holds<T>: Sized {
    fn hold(value: T) -> Self;
    fn held(self, key: &str) -> Outcome<T>;
}

impl<T> Holds<T> for T {
    fn hold(value: T) -> Self {
        value
    }

    fn held(self, _: &str) -> Outcome<T> {
        Ok(self)
    }
}

impl Holds<bool> for VkBool32 {
    fn hold(value: bool) -> Self {
        value.into()
    }

    fn held(self, _: &str) -> Outcome<bool> {
        Ok(self != 0)
    }
}

impl Holds<Option<f32>> for f32 {
    fn hold(value: Option<f32>) -> Self {
        value.unwrap_or(GLOWGRAPH_UNSET)
    }

    fn held(self, _: &str) -> Outcome<Option<f32>> {
        Ok(Some(self).filter(|&value| value != GLOWGRAPH_UNSET))
    }
}

macro_rules! choices {
    ($($c:ident: $rust:ident),+) => {$(
        impl Holds<$rust> for MaybeUninit<$c> {
            fn hold(value: $rust) -> Self {
                enum_value(value as i32)
            }

            fn held(self, key: &str) -> Outcome<$rust> {
                choose($rust::ALL, self, key)
            }
        }
    )+};
}

choices! {
    glowgraph_technique: Technique, glowgraph_source: Source, glowgraph_profile: Profile, glowgraph_border: Border,
    glowgraph_composite: Composite, glowgraph_tone_map: ToneMap, glowgraph_dirt_fit: DirtFit,
    glowgraph_hdr_look: HdrLook
}

macro_rules! conversions {
    ($($key:ident)+) => {
        /// Each field's name, and where it is in the struct.
        pub(crate) const OFFSETS: &[(&str, usize)] = &[$((stringify!($key), offset_of!(glowgraph_settings, $key))),+];

        impl glowgraph_settings {
            pub(crate) fn of(settings: &Settings) -> Self {
                Self { struct_size: size_of::<Self>(), $($key: Holds::hold(settings.$key)),+ }
            }

            /// Only the enums are checked.
            pub(crate) fn to_rust(self) -> Outcome<Settings> {
                let mut settings = Settings::default();
                $(settings.$key = self.$key.held(stringify!($key))?;)+
                Ok(settings)
            }
        }
    };
}

conversions! {
    enabled technique source threshold knee firefly_limit highlight_limit exposed_threshold intensity radius
    per_emitter_radius profile field_of_view tail stretch border tint level_weights level_tints dirt_intensity
    composite exposure tone_map dither paper_white peak_brightness glow_map_divisor atomic_texels atomic_taps
    kernel_divisor aperture_blades aperture_rotation aperture_roundness aperture_dust aperture_scratches
    aperture_seed aperture_dispersion streaks streak_intensity streak_angle streak_length streak_tint
    streak_color_shift ghosts ghost_intensity ghost_spacing ghost_size ghost_tints ghost_fringe ghost_ring
    ghost_ring_radius lens_center dirt_fit hdr_look
}
