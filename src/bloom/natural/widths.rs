//! How wide each level's Gaussian is, and how many levels a frame needs.

use glam::Vec2;

/// Enough for the tallest image that a device allows, with a stretch.
pub const MAX_LEVELS: usize = 18;
/// The levels that are narrower than the first, each half as wide as the one before.
pub const FINE_LEVELS: usize = 3;
/// The pixels across a texel of the first level.
pub const FIRST_TEXEL: f32 = 4.0;
/// The widest Gaussian, in frame heights.
pub const WIDEST: f32 = 0.5;
/// The octaves of the largest stretch.
pub const STRETCH_OCTAVES: usize = 3;
/// The variance of the first level, in pixels: about the most that nine of its texels hold.
const FIRST_VARIANCE: f32 = 46.45;
/// The variance that each later level adds to the one before, in its own texels.
const STEP_VARIANCE: f32 = 2.7625;

/// Those steps add up to a variance of `GROWING * 4^octave + FIXED`, which also serves between whole octaves.
pub const GROWING: f32 = FIRST_TEXEL * FIRST_TEXEL * STEP_VARIANCE * 4.0 / 3.0;
pub const FIXED: f32 = FIRST_VARIANCE - GROWING;

/// The variance, in pixels, this many octaves above the first level.
pub fn variance_at(octave: f32) -> f32 {
    GROWING * (2.0 * octave).exp2() + FIXED
}

/// The standard deviation of a level's Gaussian, in pixels, along an axis that is not squeezed.
pub fn width_of(level: usize) -> f32 {
    variance_at(level as f32).sqrt()
}

/// The standard deviation of a fine level's Gaussian, in pixels, along an axis that is not stretched.
pub fn fine_width_of(fine: usize) -> f32 {
    width_of(0) / (2 << fine) as f32
}

/// How many levels it takes to reach the widest Gaussian.
pub fn level_count(height: u32, stretches: bool) -> usize {
    let widest = WIDEST * height as f32 * if stretches { (STRETCH_OCTAVES as f32 / 2.0).exp2() } else { 1.0 };
    (2..MAX_LEVELS).find(|&count| width_of(count - 1) >= widest).unwrap_or(MAX_LEVELS)
}

/// The octaves by which a stretch holds each axis back, so that one stays that many times narrower.
pub fn lags(stretch: f32) -> Vec2 {
    Vec2::new(-stretch.log2(), stretch.log2()).max(Vec2::ZERO)
}
