//! How a view is cut into cells, and how long the transforms must be for nothing to wrap around.

use glam::{UVec2, Vec2};

use crate::bloom::Border;
use crate::bloom::view::divided_up;

/// The transforms that `fourier.glsl` has. A line's length is a product of them.
const RADICES: [u32; 4] = [9, 8, 6, 5];

/// One frame's cells. Each pair of numbers is along x and y.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layout {
    /// The cells that cover the view. They fit it exactly, so that mirroring or wrapping maps whole cells to whole cells.
    pub cells: UVec2,
    /// The pixels across a cell: the divisor, or a little less.
    pub cell: Vec2,
    /// The kernel's texels across a cell.
    pub kernel_cell: Vec2,
    /// The cells on each side of its centre that the kernel reaches.
    pub reach: UVec2,
    pub borders: [Border; 2],
    /// The complex points of a row, each of which holds two cells, and of a column.
    pub points: UVec2,
}

impl std::hash::Hash for Layout {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        let Self { cells, cell, kernel_cell, reach, borders, points } = *self;
        (cells, [cell, kernel_cell].map(|it| it.to_array().map(f32::to_bits)), reach, borders, points).hash(state);
    }
}

impl Layout {
    /// `kernel_pixels` is the kernel's height on the screen.
    pub fn new(view: UVec2, divisor: u32, borders: [Border; 2], kernel: UVec2, kernel_pixels: f32) -> Self {
        let cells = divided_up(view, divisor);
        let cell = view.as_vec2() / cells.as_vec2();
        let kernel_cell = cell * (kernel.y as f32 / kernel_pixels);
        let reach = ((kernel.as_vec2() + kernel_softness(kernel_cell)) / (2.0 * kernel_cell) - 0.5).ceil().as_uvec2();
        Self { cells, cell, kernel_cell, reach, borders, points: UVec2::ZERO }.reaching(reach)
    }

    /// With the kernel cut off at this many cells, or at the view's size. No light from further away stays
    /// within an open border.
    pub fn reaching(self, reach: UVec2) -> Self {
        let cut = Self { reach: reach.min(self.held() - 1), ..self };
        let length = cut.first_of_halo() + cut.held();
        Self { points: UVec2::new(length.x.div_ceil(2), length.y).map(transform_length), ..cut }
    }

    pub fn is_open(&self) -> bool {
        self.borders[0] == Border::Open
    }

    /// The cells that the images hold: those of the view, and one more on each side.
    pub fn held(&self) -> UVec2 {
        self.cells + 2
    }

    pub fn kernel_rows(&self) -> u32 {
        2 * self.reach.y + 1
    }

    /// The cells of mirrored or wrapped light that a line has on each side of those that are held.
    pub fn lead(&self) -> UVec2 {
        if self.is_open() { UVec2::ZERO } else { self.reach }
    }

    /// Where the halo's first cell lies in a finished line. The kernel starts at the line's start, so its centre
    /// shifts the light along. What wraps around lands before this.
    pub fn first_of_halo(&self) -> UVec2 {
        self.lead() + self.reach
    }
}

/// The softness, for `resample.glsl`, of cells this many texels wide. Cells of one texel copy the image, and
/// from twice or half of that on, the filter is a tent.
pub fn softness(cell: Vec2) -> Vec2 {
    cell.max(Vec2::ONE).min(2.0 * (cell - 1.0).abs())
}

/// A kernel that is shrunk gets half of that. It does not move, so it cannot flicker, and its rays stay sharper.
fn kernel_softness(cell: Vec2) -> Vec2 {
    softness(cell) * Vec2::select(cell.cmpgt(Vec2::ONE), Vec2::splat(0.5), Vec2::ONE)
}

/// The least length, from `least` on, that can be transformed.
fn transform_length(least: u32) -> u32 {
    (least.max(2)..).find(|&length| radices(length).is_some()).expect("there are such lengths of any size")
}

/// The radix of each stage of a transform, in four bits each. `None` if the length is no product of them.
pub fn radices(length: u32) -> Option<u32> {
    if length == 1 {
        return Some(0);
    }
    let mut divisors = RADICES.into_iter().filter(|&radix| length.is_multiple_of(radix));
    divisors.find_map(|radix| Some(radices(length / radix)? << 4 | radix))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn radices_multiply_to_the_length_and_waste_little() {
        for least in 125..=32768 {
            let length = transform_length(least);
            let stages = (0..8).map(|nth| radices(length).unwrap() >> (4 * nth) & 15).filter(|&radix| radix > 0);
            assert_eq!(stages.product::<u32>(), length);
            assert!(length as f32 <= 1.2 * least as f32, "{least} is padded to {length}");
        }
    }

    #[test]
    fn a_kernel_of_the_frames_height_reaches_half_of_it() {
        let layout = Layout::new(UVec2::new(1283, 721), 1, [Border::Open; 2], UVec2::splat(721), 721.0);
        assert_eq!((layout.reach, kernel_softness(layout.kernel_cell)), (UVec2::splat(360), Vec2::ZERO));
    }
}
