//! The default technique: a sum of Gaussians an octave apart, which keeps all light.
//!
//! The glow is shrunk to a quarter. Separable blurs and a blit take it down a pyramid, whose widest levels
//! share three passes. On the way up, each level gets its second blur and is added to the sum of the wider
//! ones, so that the composite needs one tap. Finer levels stand beside that chain, behind switches.

mod blur;
mod chain;
mod fine;
mod geometry;
mod grid;
mod levels;
mod profile;
mod shrink;
mod tiles;
mod weights;
mod widths;

use glam::Vec4Swizzles;

use super::composite::{Composite, Filter, HaloPlace, Smoothing};
use super::context::Context;
use super::view::across;
use super::{Settings, Tuning, flare};
use chain::Chain;

pub(super) fn add_passes<W: 'static>(context: &mut Context<'_, W>) -> Composite {
    let mut chain = Chain::new(context);
    let (quarter, half) = shrink::to_quarter_and_half(&mut chain);
    let (sum, numbers) = (levels::add_passes(&mut chain, quarter), chain.numbers);
    let first = flare::add_passes(chain.context, quarter, sum, move |prepare| {
        let geometry = &prepare.prepared(numbers).expect("the levels are prepared first, by the same graph").geometry;
        let [glow, halo] = [geometry.quarter, geometry.levels[0].sum].map(|grid| grid.locate(geometry.view).xy());
        let view = geometry.view.high / geometry.quarter.texel;
        flare::Placement { view, in_glow: glow, in_halo: halo, halo_texels: geometry.levels[0].sum.count }
    });
    let fine::Sums { all, halo, sharp } = fine::add_passes(&mut chain, half, first);

    let context = chain.context;
    let smooths = context.built().streaks > 0;
    let is_aligned = !context.live.has_viewport() && !context.live.scales();
    let filter = match context.tuning {
        Tuning::Software if is_aligned && all.len() == 1 && !smooths => Filter::ByQuads,
        _ if smooths && context.fine_filtering(first).by_hand => Filter::ByHand,
        _ if all.iter().any(|&(sum, _)| context.filtering(sum).by_hand) => Filter::ByHand,
        _ => Filter::Sampler,
    };
    // A halo texture has whichever sum this frame ends with.
    let is_one_image = context.inputs.halo_texture.is_some();
    let room_of = |sum| context.size_of(if is_one_image { halo } else { sum });
    let rooms: Vec<_> = all.into_iter().map(|(sum, grid)| (room_of(sum), grid)).collect();
    let place = context.graph.prepare("bloom halo place", move |prepare, _| {
        let numbers = prepare.prepared(numbers).expect("the levels are prepared first, by the same graph");
        let (geometry, (room, grid)) = (&numbers.geometry, rooms[numbers.fine_levels]);
        let rect = across(room, geometry.sum_of(grid).locate(geometry.view));
        // A fine level's texels are too small to show.
        let has_thin_rays = smooths && grid.is_none();
        HaloPlace { rect, size: Some(room), sharp_gain: fine::sharp_gain(numbers), has_thin_rays }
    });
    let (dirt, mode, smoothing) = (context.inputs.dirt, context.built().composite, Smoothing::new(smooths, is_aligned));
    Composite { place: Some(place), dirt, mode, gain: None, filter, smoothing, sharp, ..Composite::of(&[halo]) }
}

/// How many fine levels are built for a frame of this height, given what `Bloom::narrowest_radius` says.
pub(crate) fn fine_levels_for(settings: &Settings, narrowest_radius: Option<f32>, height: u32) -> usize {
    let Some(radius) = narrowest_radius else {
        let emitter = if settings.per_emitter_radius { weights::NARROWEST_EMITTER } else { 1.0 };
        return weights::fine_levels_at(settings, settings.radius * emitter, height);
    };
    // The stretch is a number too, so it may grow to its largest.
    let stretch = settings.stretch.map(|_| (widths::STRETCH_OCTAVES as f32).exp2());
    weights::fine_levels_at(&Settings { stretch, ..*settings }, radius, height)
}
