//! The levels that are narrower than the first: two at half the frame's size, and one at its full size.
//!
//! Each is blurred from the glow, not from another level. The second is so narrow that it is blurred in the pass that
//! adds the first, and the third in the composite. A stretch widens them, so there each has two passes of its own.

use glam::{UVec2, Vec3};

use super::blur::{Blur, BlurNumbers};
use super::chain::{Chain, ChainNumbers};
use super::shrink;
use super::widths::FINE_LEVELS;
use crate::bloom::sharp::Sharp;
use crate::graph::ImageHandle;

const FINEST: usize = FINE_LEVELS - 1;

/// What the composite takes.
pub struct Sums {
    /// The first level's sum, and then for each fine level that is built the sum to read when it is the finest to run.
    /// Each comes with the fine level on whose grid it lies.
    pub all: Vec<(ImageHandle, Option<usize>)>,
    /// Whichever of those this frame reads.
    pub halo: ImageHandle,
    pub sharp: Option<Sharp>,
}

/// `half` is the glow at half its size, if a fine level is built, and `first` is the first level's sum.
pub fn add_passes<W: 'static>(chain: &mut Chain<'_, '_, W>, half: Option<ImageHandle>, first: ImageHandle) -> Sums {
    let mut sums = Sums { all: vec![(first, None)], halo: first, sharp: None };
    if let Some(half) = half {
        sums.halo = from_level(chain, 0, half, &mut sums);
    }
    if let Some(&switch) = chain.fine_switches.get(FINEST).filter(|_| !has_own_passes(chain, FINEST)) {
        sums.sharp = Some(match chain.when(switch, |chain| Sharp::new(chain.context, None)) {
            // The composite binds an image in every frame, and reads it only while the level has light.
            Sharp::Drawn(image) => Sharp::Drawn(chain.context.graph.either(switch, image, first)),
            direct => direct,
        });
    }
    sums
}

/// The gain of the finest level, where the composite adds it.
pub fn sharp_gain(numbers: &ChainNumbers) -> Vec3 {
    numbers.weights.fine[FINEST].gain
}

fn has_own_passes<W: 'static>(chain: &Chain<'_, '_, W>, fine: usize) -> bool {
    let settings = chain.context.built();
    // Only a pass that extracts the glow can give each pixel its radius, or hold it against its neighbours.
    let is_extracted = settings.per_emitter_radius || settings.firefly_limit.is_some();
    fine == 0 || settings.stretch.is_some() || fine == FINEST && is_extracted
}

/// Returns a handle for the sum of the finest level that runs.
fn from_level<W: 'static>(
    chain: &mut Chain<'_, '_, W>,
    fine: usize,
    half: ImageHandle,
    sums: &mut Sums,
) -> ImageHandle {
    let below = sums.all[fine];
    let Some(&switch) = chain.fine_switches.get(fine) else { return below.0 };
    if !has_own_passes(chain, fine) {
        sums.all.push(below);
        return from_level(chain, fine + 1, half, sums);
    }
    let adds_next = fine == 0 && chain.fine_switches.len() > 1 && !has_own_passes(chain, 1);
    let finest = chain.when(switch, |chain| {
        let glow = if fine == FINEST { shrink::to_full_size(chain) } else { half };
        sums.all.push((blur_and_add(chain, fine, glow, below, adds_next), Some(fine)));
        from_level(chain, fine + 1, half, sums)
    });
    if chain.context.inputs.halo_texture.is_none() {
        return chain.context.graph.either(switch, finest, below.0);
    }
    // An engine's descriptor should not have to follow the radius.
    chain.when(!switch, |chain| chain.context.copy(format!("bloom skip fine level {}", fine + 1), below.0, finest));
    finest
}

fn blur_and_add<W: 'static>(
    chain: &mut Chain<'_, '_, W>,
    fine: usize,
    glow: ImageHandle,
    (below, below_grid): (ImageHandle, Option<usize>),
    adds_next: bool,
) -> ImageHandle {
    let (nth, format, borders) = (fine + 1, chain.context.format_for_source(), chain.borders());
    // It lies as the glow does, so that one position serves for both.
    let across = chain.context.image(format!("bloom fine level {nth}"), format, chain.context.size_of(glow));
    let kernel = chain.nine_texels_unless_stretched();
    let blur = Blur { takes_share: true, weighs: true, ..Blur::new(0, kernel, borders, glow, across) };
    blur.add_pass(chain, format!("bloom fine blur {nth}"), move |numbers| {
        let (level, weight) = (numbers.geometry.fine[fine], numbers.weights.fine[fine]);
        BlurNumbers { source: level.grid, target: level.grid, variance: level.blur, weight, ..BlurNumbers::default() }
    });

    // A halo texture must also have room for a copy of the wider levels' sum, which has more margin.
    let least = if chain.context.inputs.halo_texture.is_some() { chain.context.size_of(below) } else { UVec2::ONE };
    let name = format!("bloom fine level {nth} sum");
    let sum = chain.image(name, format, |geometry| geometry.fine[fine].sum.count.max(least));
    let blur =
        Blur { below: Some(below), finer: adds_next.then_some(glow), ..Blur::new(1, kernel, borders, across, sum) };
    blur.add_pass(chain, format!("bloom fine add {nth}"), move |numbers| {
        let (geometry, level) = (&numbers.geometry, numbers.geometry.fine[fine]);
        let next = adds_next.then(|| numbers.weights.fine[fine + 1]).filter(|next| next.has_light);
        BlurNumbers {
            source: level.grid,
            target: level.sum,
            below: geometry.sum_of(below_grid),
            variance: level.blur,
            weight: next.unwrap_or_default(),
        }
    });
    sum
}
