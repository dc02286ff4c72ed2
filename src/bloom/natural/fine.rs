//! The levels that are narrower than the first: one at half the frame's size, and two at its full size.
//!
//! Each is blurred from the sources, not from another level, so the chain is the same whether they run or not.

use super::blur::{Blur, BlurNumbers};
use super::chain::Chain;
use super::shrink;
use crate::graph::ImageHandle;

/// Adds the passes of each fine level that is built, and pushes its sum after the first level's in `sums`.
/// Returns a handle for the sum of the finest level that runs.
pub fn add_passes<W: 'static>(chain: &mut Chain<'_, '_, W>, sums: &mut Vec<ImageHandle>) -> ImageHandle {
    from_level(chain, 0, None, sums)
}

/// `full_size` is the glow at its full size, once a level has extracted it.
fn from_level<W: 'static>(
    chain: &mut Chain<'_, '_, W>,
    fine: usize,
    full_size: Option<ImageHandle>,
    sums: &mut Vec<ImageHandle>,
) -> ImageHandle {
    let below = sums[fine];
    let Some(&switch) = chain.fine_switches.get(fine) else { return below };
    let finest = chain.when(switch, |chain| {
        let glow = match full_size {
            None if fine == 0 => shrink::to_half(chain),
            None => shrink::to_full_size(chain),
            Some(glow) => glow,
        };
        sums.push(blur_and_add(chain, fine, glow, below));
        from_level(chain, fine + 1, (fine > 0).then_some(glow), sums)
    });
    chain.context.graph.either(switch, finest, below)
}

fn blur_and_add<W: 'static>(
    chain: &mut Chain<'_, '_, W>,
    fine: usize,
    glow: ImageHandle,
    below: ImageHandle,
) -> ImageHandle {
    let (nth, format, borders) = (fine + 1, chain.context.format_for_source(), chain.borders());
    let across = chain.image(format!("bloom fine level {nth}"), format, |geometry| geometry.fine[fine].grid.count);
    let blur = Blur {
        axis: 0,
        kernel: chain.nine_texels_unless_stretched(),
        borders,
        takes_share: true,
        source: glow,
        target: across,
        below: None,
    };
    blur.add_pass(chain, format!("bloom fine blur {nth}"), move |numbers| {
        let (level, weight) = (numbers.geometry.fine[fine], numbers.weights.fine[fine]);
        let source = if fine == 0 { numbers.geometry.half } else { numbers.geometry.full_size };
        BlurNumbers { source, target: level.grid, variance: level.blur, weight, ..BlurNumbers::default() }
    });

    let sum = chain.image(format!("bloom fine level {nth} sum"), format, |geometry| geometry.fine[fine].sum.count);
    let blur = Blur { axis: 1, takes_share: false, source: across, target: sum, below: Some(below), ..blur };
    blur.add_pass(chain, format!("bloom fine add {nth}"), move |numbers| {
        let (geometry, level) = (&numbers.geometry, numbers.geometry.fine[fine]);
        let below = fine.checked_sub(1).map_or(geometry.levels[0], |wider| geometry.fine[wider]).sum;
        BlurNumbers {
            source: level.grid,
            target: level.sum,
            below,
            variance: level.blur,
            weight: numbers.weights.fine[fine],
        }
    });
    sum
}
