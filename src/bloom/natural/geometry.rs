//! The grid and the blur of each level.
//!
//! No level is stretched to fit a rounded size. Its texels are an exact multiple of the frame's pixels,
//! and the frame's edge falls between texels, where the blurs mirror. A few texels beyond that edge
//! are filled too, for the blit and the bilinear taps that reach there. Each level uses the top left
//! of its image, so the view can shrink from frame to frame.

use glam::{UVec2, Vec2, Vec4};

use crate::bloom::context::TapLimit;

/// Enough for the tallest image that a device allows, with a stretch.
pub const MAX_LEVELS: usize = 18;
/// The pixels across a texel of the first level.
pub const FIRST_TEXEL: f32 = 4.0;
/// The widest Gaussian, in frame heights.
pub const WIDEST: f32 = 0.5;

/// The variance of each blur, in its own texels: about the most that nine texels hold.
const BLUR_VARIANCE: f32 = 2.7;
/// The variance, in pixels, that the blit and the tent give the first level.
const FIRST_VARIANCE: f32 = 3.25;
/// The variance of a 2:1 blit, in the texels that it writes.
const BLIT_VARIANCE: f32 = 1.0 / 16.0;
/// The texels beyond the frame's edge.
const APRON: u32 = 3;
/// The further texels that the tent gives the first level, mirrored: the blur's reach, and the rest of
/// a quad. Light this sharp would gain or lose if the blur mirrored it between texels.
const FIRST_APRON: u32 = 5;
/// The octaves of the largest stretch.
const STRETCH_OCTAVES: usize = 3;

/// The variance, in pixels, of the light after `octave` halvings and their blurs.
fn variance_at(octave: f32) -> f32 {
    let first = FIRST_TEXEL * FIRST_TEXEL;
    // The sum of a geometric series, which also serves between whole octaves.
    FIRST_VARIANCE + first * (BLUR_VARIANCE + (BLUR_VARIANCE + BLIT_VARIANCE) * (4f32.powf(octave) - 1.0) * 4.0 / 3.0)
}

/// The standard deviation of a level's Gaussian, in pixels, along an axis that is not squeezed.
pub fn width_of(level: usize) -> f32 {
    variance_at(level as f32).sqrt()
}

/// The size of each level's image, for views up to `size`.
pub fn image_sizes(size: UVec2, stretches: bool) -> Vec<UVec2> {
    let lag = if stretches { STRETCH_OCTAVES } else { 0 };
    let widest = WIDEST * size.y as f32 * (lag as f32 / 2.0).exp2();
    let count = (2..MAX_LEVELS).find(|&count| width_of(count - 1) >= widest).unwrap_or(MAX_LEVELS);
    let texel = |level: usize| (FIRST_TEXEL as u32) << level.saturating_sub(lag);
    let apron = |level: usize| if level == 0 { APRON + FIRST_APRON } else { APRON };
    (0..count).map(|level| size.map(|length| length.div_ceil(texel(level)) + apron(level))).collect()
}

/// One axis of one level.
#[derive(Clone, Copy, Default)]
pub struct Axis {
    /// The pixels across a texel.
    pub texel: f32,
    /// Where the blur mirrors, in texels: at the frame's edge, or out of reach if the apron is mirrored already.
    pub mirror: f32,
    /// The texels that the level above fills: all that a bilinear tap within the frame can touch.
    pub given: u32,
    /// The texels of the level above that they are made from.
    pub taken: u32,
    /// The texels that the blur writes.
    pub written: u32,
    pub kernel: Kernel,
}

#[derive(Clone, Copy, Default)]
pub struct Level(pub [Axis; 2]);

impl Level {
    pub fn texels(&self, part: impl Fn(&Axis) -> u32) -> UVec2 {
        UVec2::from(self.0.each_ref().map(part))
    }

    pub fn lengths(&self, part: impl Fn(&Axis) -> f32) -> Vec2 {
        Vec2::from(self.0.each_ref().map(part))
    }
}

#[derive(Default)]
pub struct Geometry {
    pub levels: [Level; MAX_LEVELS],
}

impl Geometry {
    /// A stretch holds one axis back, so that it stays that many times narrower than the other.
    pub fn new(size: UVec2, count: usize, stretch: f32) -> Self {
        let mut geometry = Self::default();
        for (axis, lag) in [-stretch.log2(), stretch.log2()].into_iter().enumerate() {
            let length = size[axis] as f32;
            let (mut texel, mut variance) = (FIRST_TEXEL, FIRST_VARIANCE);
            for (index, level) in geometry.levels[..count].iter_mut().enumerate() {
                let octave = (index as f32 - lag.max(0.0)).max(0.0);
                let ratio = (FIRST_TEXEL * octave.exp2() / texel).clamp(1.0, 2.0);
                let given = (length / (texel * ratio) + 0.5).ceil().max(TapLimit::FEWEST_TEXELS as f32);
                let taken = (given * ratio).ceil();
                // Bilinear taps blur by 1/4 of a texel squared halfway between texels, and 1/6 on average.
                variance += texel
                    * texel
                    * if taken == given {
                        0.0
                    } else if taken == 2.0 * given {
                        0.25
                    } else {
                        1.0 / 6.0
                    };
                texel *= taken / given;
                let blur = ((variance_at(octave) - variance) / (texel * texel)).max(0.0);
                variance += blur * texel * texel;
                let (edge, kernel) = (length / texel, Kernel::new(blur));
                let written = edge.ceil() as u32 + APRON;
                let given = if index == 0 { written + FIRST_APRON } else { given as u32 };
                let mirror = if index == 0 { given as f32 } else { edge };
                level.0[axis] = Axis { texel, mirror, given, taken: taken as u32, written, kernel };
            }
        }
        geometry
    }
}

/// A Gaussian of nine texels.
#[derive(Clone, Copy, Default)]
pub struct Kernel {
    /// The weights at 1, 2, 3 and 4 texels from the centre.
    pub sides: Vec4,
}

impl Kernel {
    const SQUARES: Vec4 = Vec4::new(1.0, 4.0, 9.0, 16.0);

    fn new(variance: f32) -> Self {
        // Cutting a Gaussian off narrows it, so a few rounds widen it until it has the variance asked for.
        let (mut nominal, mut sides) = (variance.max(0.1), Vec4::ZERO);
        for _ in 0..4 {
            sides = (Self::SQUARES / (-2.0 * nominal)).exp();
            sides /= 1.0 + 2.0 * sides.element_sum();
            nominal = (nominal + variance - 2.0 * sides.dot(Self::SQUARES)).max(0.01);
        }
        Self { sides }
    }

    /// As bilinear taps on each side: the offset and weight of the near one, then of the far one.
    /// The centre has what is left of 1.
    pub fn taps(&self) -> Vec4 {
        let tap = |offset: f32, inner: f32, outer: f32| {
            Vec2::new(offset + outer / (inner + outer).max(f32::MIN_POSITIVE), inner + outer)
        };
        (tap(1.0, self.sides.x, self.sides.y), tap(3.0, self.sides.z, self.sides.w)).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_view_and_stretch_stays_within_the_images() {
        for largest in [1, 2, 7, 64, 257, 1080, 4099, 32768].map(|height| UVec2::new(height * 16 / 9, height)) {
            for stretch in [None, Some(0.125), Some(0.3), Some(1.0), Some(1.01), Some(2.7), Some(8.0)] {
                let sizes = image_sizes(largest, stretch.is_some());
                for view in (1..=40).map(|step| (largest * step / 40).max(UVec2::ONE)) {
                    let levels = Geometry::new(view, sizes.len(), stretch.unwrap_or(1.0)).levels;
                    for (index, size) in sizes.iter().enumerate() {
                        let (given, written) = (levels[index].texels(|a| a.given), levels[index].texels(|a| a.written));
                        assert!(given.max(written).cmple(*size).all(), "{view} {stretch:?} {index}");
                        let above =
                            index.checked_sub(1).map_or(UVec2::MAX, |above| levels[above].texels(|a| a.written));
                        // A blit near 1:1 also reads the texel after its last.
                        let read = |a: &Axis| a.taken + u32::from(4 * a.taken < 5 * a.given);
                        assert!(levels[index].texels(read).cmple(above).all(), "{view} {stretch:?} {index}");
                    }
                }
            }
        }
    }

    #[test]
    fn a_kernel_has_the_variance_asked_for() {
        for variance in [0.0, 0.3, 1.0, BLUR_VARIANCE] {
            let found = 2.0 * Kernel::new(variance).sides.dot(Kernel::SQUARES);
            assert!((found - variance).abs() < 0.02, "{variance} came out as {found}");
        }
    }
}
