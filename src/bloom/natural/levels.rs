//! Down the pyramid, blurring along one axis, and up again, blurring along the other and adding.

use ash::vk;

use super::blur::{AXES, Blur, BlurNumbers};
use super::chain::{Chain, ChainNumbers};
use super::geometry::{Geometry, Kernel, down_axis};
use super::tiles;
use super::weights::Weight;
use crate::bloom::context::FULL_FLOAT;
use crate::graph::ImageHandle;

/// Returns the sum of all the levels, on the grid of the first.
pub fn add_passes<W: 'static>(chain: &mut Chain<'_, '_, W>, quarter: ImageHandle) -> ImageHandle {
    let mut images = Vec::new();
    for level in 0..chain.shape.levels {
        images.push(down(chain, level, images.last().copied().unwrap_or(quarter)));
    }
    let widest = tiles::add_passes(chain, images[images.len() - 1]);
    images.into_iter().enumerate().rev().fold(widest, |below, (level, image)| up(chain, level, image, below))
}

fn down<W: 'static>(chain: &mut Chain<'_, '_, W>, level: usize, source: ImageHandle) -> ImageHandle {
    let (axis, format) = (down_axis(level), format(chain, level));
    let target = chain.image(format!("bloom level {level}"), format, |geometry| geometry.levels[level].grid.count);
    let name = format!("bloom blur {} {level}", AXES[axis]);
    let kernel = if level == 0 { chain.nine_texels() } else { Kernel::AnyWidth };
    let borders = chain.borders();
    let blur = Blur { takes_share: level > 0, ..Blur::new(axis, kernel, borders, source, target) };
    if level == 0 || !chain.shape.shrinks_apart {
        blur.add_pass(chain, name, move |numbers| from_above(numbers, level));
        return target;
    }

    let shrunk_in = move |geometry: &Geometry| geometry.levels[level].shrunk(level);
    let shrunk = chain.image(format!("bloom level {level} shrunk"), format, |geometry| shrunk_in(geometry).0.count);
    Blur { kernel: Kernel::Tent, target: shrunk, ..blur }.add_pass(
        chain,
        format!("bloom shrink {level}"),
        move |numbers| BlurNumbers { target: shrunk_in(&numbers.geometry).0, ..from_above(numbers, level) },
    );
    let blur = Blur { kernel: Kernel::QuadsShareEleven, takes_share: false, source: shrunk, ..blur };
    blur.add_pass(chain, name, move |numbers| {
        let ((source, done), whole) = (shrunk_in(&numbers.geometry), from_above(numbers, level));
        BlurNumbers { source, variance: whole.variance - done, ..whole }
    });
    target
}

/// The numbers that take the level above to this one in one pass.
fn from_above(ChainNumbers { geometry, weights, .. }: &ChainNumbers, level: usize) -> BlurNumbers {
    let above = level.checked_sub(1);
    let kept_above = above.map(|above| weights.levels[above].shares).unwrap_or_default();
    BlurNumbers {
        source: above.map_or(geometry.quarter, |above| geometry.levels[above].grid),
        target: geometry.levels[level].grid,
        variance: geometry.levels[level].blur,
        // A tight lamp's light stays behind, before it merges with a wide lamp's.
        weight: Weight { shares: kept_above.map(|share| 1.0 - share), ..Weight::default() },
        ..BlurNumbers::default()
    }
}

fn up<W: 'static>(chain: &mut Chain<'_, '_, W>, level: usize, source: ImageHandle, below: ImageHandle) -> ImageHandle {
    let (axis, format, is_last) = (1 - down_axis(level), format(chain, level), level + 1 == chain.shape.levels);
    let target = chain.image(format!("bloom level {level} sum"), format, |geometry| geometry.levels[level].sum.count);
    let (kernel, borders) =
        (if level == 0 { chain.nine_texels() } else { chain.nine_texels_unless_stretched() }, chain.borders());
    let blur = Blur {
        takes_share: true,
        weighs: true,
        below: Some(below),
        ..Blur::new(axis, kernel, borders, source, target)
    };
    blur.add_pass(chain, format!("bloom add {level}"), move |numbers| {
        let (geometry, own) = (&numbers.geometry, numbers.geometry.levels[level]);
        let below = if is_last { geometry.tiles.sum } else { geometry.levels[level + 1].sum };
        BlurNumbers {
            source: own.grid,
            target: own.sum,
            below,
            variance: own.blur,
            weight: numbers.weights.levels[level],
        }
    });
    target
}

/// From a sixteenth of the frame's size on, the format is always full floats. A dim lamp's light is spread so
/// thinly there that half floats would round much of it away, and the images are too small to cost anything.
fn format<W: 'static>(chain: &Chain<'_, '_, W>, level: usize) -> vk::Format {
    if chain.shape.is_large(level) { chain.format } else { FULL_FLOAT }
}
