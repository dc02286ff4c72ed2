//! A small glow image, blurred with seven equal taps and added to the scene.

use glam::Vec2;

use super::blur::Taps;
use super::glow;
use crate::bloom::composite::Composite;
use crate::bloom::context::{Context, HALF_FLOAT};
use crate::bloom::view::divided_up;

/// In pixels of the full-size frame.
const TAPS: Taps = Taps { offsets: &[0.75, 2.25, 3.75], centre_weight: 1.0 / 7.0, side_weight: 1.0 / 7.0 };

pub fn add_passes<W: 'static>(context: &mut Context<'_, W>) -> Composite {
    let (size, pixel) =
        (divided_up(context.size(), context.built().glow_map_divisor), context.size().as_vec2().recip());
    let [map, down] =
        ["bloom glow map", "bloom glow map blurred in y"].map(|name| context.image(name, HALF_FLOAT, size));
    glow::add_passes(context, map);
    TAPS.add_pass(context, "bloom blur y".into(), map, down, Vec2::Y * pixel);
    TAPS.add_pass(context, "bloom blur x".into(), down, map, Vec2::X * pixel);
    Composite { adds_alpha: false, ..Composite::of(&[map]) }
}
