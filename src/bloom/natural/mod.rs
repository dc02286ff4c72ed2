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

use super::composite::{Composite, Filter, HaloNumbers};
use super::context::Context;
use super::view::across;
use super::{Settings, Tuning, flare};
use chain::Chain;

pub(super) fn add_passes<W: 'static>(context: &mut Context<'_, W>) {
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
    let is_aligned = all.len() == 1 && !context.live.has_viewport() && !context.live.scales();
    let filter = match context.tuning {
        Tuning::Software if is_aligned && !smooths => Filter::ByQuads,
        _ if all.iter().any(|&(sum, _)| context.filtering(sum).by_hand) => Filter::ByHand,
        _ => Filter::Sampler,
    };
    let rooms: Vec<_> = all.into_iter().map(|(sum, grid)| (context.size_of(sum), grid)).collect();
    let (halos, dirt, mode) = ([halo], context.inputs.dirt, context.built().composite);
    let composite = Composite { dirt, mode, gain: None, filter, smooths, sharp, ..Composite::of(&halos) };
    composite.add_pass_with(context, "bloom composite", move |pass, _| {
        let Some(numbers) = pass.prepared(numbers) else { return Default::default() };
        let (geometry, (room, grid)) = (&numbers.geometry, rooms[numbers.fine_levels]);
        let rect = across(room, geometry.sum_of(grid).locate(geometry.view));
        HaloNumbers { rect, size: Some(room), sharp_gain: fine::sharp_gain(numbers) }
    });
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
