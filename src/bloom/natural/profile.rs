//! How much of the light each level keeps.
//!
//! The halo is defined apart from any level, as a smooth spread of light over Gaussians of every
//! width. Each width then goes to the two levels around it, so the look does not depend on where the
//! frame's size puts the levels.

use glam::{FloatExt, Vec3};

use super::geometry::{MAX_LEVELS, WIDEST, width_of};
use crate::bloom::Settings;

/// The width that holds the most light at radius 1, in frame heights.
const CORE: f32 = 0.0125;
/// How quickly narrower widths fade, in octaves.
const CORE_SPREAD: f32 = 0.6;
/// The widths are sampled this many times an octave, over this many octaves below and above the core.
const SAMPLES_PER_OCTAVE: i32 = 4;
const OCTAVES: (i32, i32) = (2, 7);
/// The width of the first of the settings' eight levels, in frame heights.
const FIRST_BAND: f32 = 1.0 / 256.0;
/// Emitter radii from 1/4 to 4, half an octave apart.
pub const KNOTS: usize = 9;

type Weights = [f32; MAX_LEVELS];

#[derive(Default)]
pub struct Profile {
    /// What each level is multiplied by as the levels are added up.
    pub gains: [Vec3; MAX_LEVELS],
    /// With per-emitter radius: the share of the light that reaches a level and stays there, for each knot.
    pub shares: [[f32; KNOTS]; MAX_LEVELS],
}

impl Profile {
    pub fn new(settings: &Settings, height: u32, count: usize) -> Self {
        let mut profile = Self::default();
        // A stretch keeps the halo's area: the levels are measured along the wide axis.
        let widening = settings.stretch.map_or(0.0, |stretch| stretch.log2().abs() / 2.0);
        let octaves: Weights = std::array::from_fn(|level| (width_of(level) / height as f32).log2() - widening);
        let octaves = &octaves[..count];

        let mut weights = [1.0; MAX_LEVELS];
        if settings.per_emitter_radius {
            for knot in 0..KNOTS {
                let weights = spread(settings, settings.radius.log2() + knot as f32 / 2.0 - 2.0, octaves);
                let mut rest = 0.0;
                for level in (0..count).rev() {
                    rest += weights[level];
                    profile.shares[level][knot] = if rest > 0.0 { weights[level] / rest } else { 1.0 };
                }
            }
        } else {
            weights = spread(settings, settings.radius.log2(), octaves);
        }
        for (level, &octave) in octaves.iter().enumerate() {
            let (band, blend) = band_at(octave);
            profile.gains[level] = Vec3::from(settings.level_tints[band])
                .lerp(settings.level_tints[band + 1].into(), blend)
                * weights[level];
        }
        profile
    }
}

/// Each level's share of the light, given log2 of the radius and of each level's width in frame heights.
fn spread(settings: &Settings, radius: f32, levels: &[f32]) -> Weights {
    // The octaves of light lost for each octave of width: 2.6 at a tail of 0, and 0.16 at 1.
    let falloff = 0.65 * 4f32.powf(1.0 - 2.0 * settings.tail);
    let mut weights = [0.0; MAX_LEVELS];
    for sample in -OCTAVES.0 * SAMPLES_PER_OCTAVE..=OCTAVES.1 * SAMPLES_PER_OCTAVE {
        let from_core = sample as f32 / SAMPLES_PER_OCTAVE as f32;
        let light = match from_core {
            ..0.0 => (-0.5 * (from_core / CORE_SPREAD).powi(2)).exp(),
            _ => (-falloff * (from_core.hypot(0.5) - 0.5)).exp2(),
        };
        let octave = (CORE.log2() + radius + from_core).min(WIDEST.log2());
        let (band, blend) = band_at(octave);
        // The floor keeps the sum above 0 when every width that the radius reaches is weighted 0.
        let light = light * settings.level_weights[band].lerp(settings.level_weights[band + 1], blend).max(1e-9);
        let below = levels.partition_point(|&level| level <= octave).clamp(1, levels.len() - 1) - 1;
        let blend = f32::inverse_lerp(levels[below], levels[below + 1], octave).clamp(0.0, 1.0);
        weights[below] += light * (1.0 - blend);
        weights[below + 1] += light * blend;
    }
    let sum: f32 = weights.iter().sum();
    weights.map(|weight| weight / sum)
}

/// The settings' level at or below a width, and how far it is towards the next.
fn band_at(octave: f32) -> (usize, f32) {
    let position = (octave - FIRST_BAND.log2()).clamp(0.0, 7.0);
    let band = (position as usize).min(6);
    (band, position - band as f32)
}
