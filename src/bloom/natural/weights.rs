//! How much of the light each level gets.
//!
//! Each of the profile's Gaussians goes to the two levels around its width, so the look does not depend on
//! where the frame's size puts the levels.

use glam::{FloatExt, Vec3};

use super::profile;
use super::widths::{FINE_LEVELS, MAX_LEVELS, fine_width_of, width_of};
use crate::bloom::Settings;

/// Emitter radii from 1/4 to 4, half an octave apart.
pub const KNOTS: usize = 9;
pub const NARROWEST_EMITTER: f32 = 0.25;
/// The width of the first of the settings' eight levels, in frame heights.
const FIRST_BAND: f32 = 1.0 / 256.0;
/// A fine level fades in while the halo's core shrinks between these multiples of the next wider level's
/// width. Before that it would carry under 5% of the light, which does not pay for its passes.
const FADE: [f32; 2] = [1.3, 0.9];

/// For each knot.
pub type Shares = [f32; KNOTS];

/// Where the levels lie, and which of them there are.
#[derive(Clone, Copy)]
pub struct Ladder {
    /// What the halo's size is a share of, in pixels.
    pub height: u32,
    pub levels: usize,
    pub fine_levels: usize,
}

#[derive(Clone, Copy, Default)]
pub struct Weight {
    /// What the level is multiplied by as it is added.
    pub gain: Vec3,
    /// With per-emitter radius, the level's share of the light in the image that it is blurred from.
    pub shares: Shares,
    pub has_light: bool,
}

#[derive(Default)]
pub struct Weights {
    pub fine: [Weight; FINE_LEVELS],
    pub levels: [Weight; MAX_LEVELS],
    /// With per-emitter radius, the share of the glow that the fine levels leave to the others.
    pub left_by_fine: Shares,
}

/// The shares of the light for one radius, which add up to 1.
#[derive(Clone, Copy, Default)]
struct Spread {
    fine: [f32; FINE_LEVELS],
    levels: [f32; MAX_LEVELS],
}

impl Weights {
    /// The levels after `last_image` are all blurred from its image.
    pub fn new(settings: &Settings, ladder: Ladder, last_image: usize, gain: Vec3) -> Self {
        let mut weights = Self::default();
        let gain_at = |width: f32| {
            let (band, blend) = band_at((width / ladder.height as f32).log2());
            gain * Vec3::from(settings.level_tints[band]).lerp(settings.level_tints[band + 1].into(), blend)
        };
        // A stretch keeps the halo's area. Fine levels are measured along the narrow axis, and others along the wide.
        let widening = widening(settings).exp2();
        (0..FINE_LEVELS).for_each(|fine| weights.fine[fine].gain = gain_at(fine_width_of(fine) * widening));
        (0..ladder.levels).for_each(|level| weights.levels[level].gain = gain_at(width_of(level) / widening));

        if !settings.per_emitter_radius {
            let Spread { fine, levels } = Spread::new(settings, settings.radius, ladder);
            for (weight, share) in weights.fine.iter_mut().zip(fine).chain(weights.levels.iter_mut().zip(levels)) {
                (weight.gain, weight.has_light) = (weight.gain * share, share > 0.0);
            }
            return weights;
        }
        for knot in 0..KNOTS {
            let radius = settings.radius * NARROWEST_EMITTER * (knot as f32 / 2.0).exp2();
            let Spread { fine, levels } = Spread::new(settings, radius, ladder);
            let set = |weight: &mut Weight, light: f32, of: f32| {
                weight.shares[knot] = if of > 0.0 { light / of } else { 0.0 };
                weight.has_light |= light > 0.0;
            };
            let from = |level: usize| levels[level..].iter().sum::<f32>();
            weights.left_by_fine[knot] = from(0);
            weights.fine.iter_mut().zip(fine).for_each(|(weight, light)| set(weight, light, 1.0));
            for (level, weight) in weights.levels.iter_mut().enumerate() {
                set(weight, levels[level], from(level.min(last_image)));
            }
        }
        weights
    }
}

impl Spread {
    fn new(settings: &Settings, radius: f32, ladder: Ladder) -> Self {
        let (mut spread, widening) = (Self::default(), widening(settings));
        let octave_of = |width: f32| (width / ladder.height as f32).log2();
        let octaves: [f32; MAX_LEVELS] = std::array::from_fn(|level| octave_of(width_of(level)) - widening);
        let mut fades = fades(settings, radius, ladder.height);
        fades[ladder.fine_levels..].fill(0.0);
        // Gaussians narrower than this are too narrow, along their narrow axis, for the first level.
        let fine_limit = octave_of(width_of(0)) + widening;

        profile::for_each_gaussian(settings, radius, |octave, light| {
            let (band, blend) = band_at(octave);
            // The floor keeps the sum above 0 when every width that the radius reaches is weighted 0.
            let light = light * settings.level_weights[band].lerp(settings.level_weights[band + 1], blend).max(1e-9);
            let finer = if octave < fine_limit { light * fades[0] } else { 0.0 };
            spread.add(&octaves[..ladder.levels], octave, light - finer);
            // What gets as far as each fine level, less what goes on to the next.
            let mut reaching = finer * (fine_limit - octave).clamp(0.0, 1.0);
            spread.add(&octaves[..ladder.levels], fine_limit, finer - reaching);
            for (fine, share) in spread.fine.iter_mut().enumerate() {
                let beyond = (fine_limit - octave - (fine + 1) as f32).clamp(0.0, 1.0);
                let onward = reaching * beyond * fades.get(fine + 1).unwrap_or(&0.0);
                *share += reaching - onward;
                reaching = onward;
            }
        });
        let total: f32 = spread.fine.iter().chain(&spread.levels).sum();
        spread.fine.iter_mut().chain(&mut spread.levels).for_each(|share| *share /= total);
        spread
    }

    fn add(&mut self, levels: &[f32], octave: f32, light: f32) {
        let below = levels.partition_point(|&level| level <= octave).clamp(1, levels.len() - 1) - 1;
        let blend = f32::inverse_lerp(levels[below], levels[below + 1], octave).clamp(0.0, 1.0);
        self.levels[below] += light * (1.0 - blend);
        self.levels[below + 1] += light * blend;
    }
}

/// How many fine levels carry light at this radius. With per-emitter radius, that is the setting times an emitter's.
pub fn fine_levels_at(settings: &Settings, radius: f32, height: u32) -> usize {
    fades(settings, radius, height).iter().take_while(|&&fade| fade > 0.0).count()
}

/// How much each fine level takes, from 0 to 1, of the light that is narrow enough for it.
fn fades(settings: &Settings, radius: f32, height: u32) -> [f32; FINE_LEVELS] {
    let core = (profile::core(settings, radius) * height as f32).log2();
    std::array::from_fn(|fine| {
        // A stretch alone does not start the fine levels, but once they run they serve its narrow axis.
        let core = if fine == 0 { core } else { core - widening(settings) };
        let [start, end] = FADE.map(|multiple| (multiple * 2.0 * fine_width_of(fine)).log2());
        f32::inverse_lerp(start, end, core).clamp(0.0, 1.0)
    })
}

/// The octaves by which a stretch widens one axis, and narrows the other.
fn widening(settings: &Settings) -> f32 {
    settings.stretch.map_or(0.0, |stretch| stretch.log2().abs() / 2.0)
}

/// The settings' level at or below a width, and how far it is towards the next.
fn band_at(octave: f32) -> (usize, f32) {
    let position = (octave - FIRST_BAND.log2()).clamp(0.0, 7.0);
    let band = (position as usize).min(6);
    (band, position - band as f32)
}
