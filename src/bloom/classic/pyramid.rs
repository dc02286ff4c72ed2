//! Four levels of the unblurred glow, each blurred with 1 4 6 4 1, added to the scene and clamped.

use glam::UVec2;

use super::{blur, glow};
use crate::bloom::composite::Composite;
use crate::bloom::context::{Context, HALF_FLOAT};

pub fn add_passes<W: 'static>(context: &mut Context<'_, W>) -> Composite {
    let sizes = [1, 2, 4, 8].map(|divisor| (context.size() / divisor).max(UVec2::ONE));
    let levels = [0, 1, 2, 3].map(|level| context.image(format!("bloom level {level}"), HALF_FLOAT, sizes[level]));
    glow::add_passes(context, levels[0]);
    for level in 1..levels.len() {
        glow::shrink(context, format!("bloom shrink {level}"), levels[level - 1], levels[level]);
    }
    for (level, (&image, size)) in levels.iter().zip(sizes).enumerate() {
        blur::binomial(context, &format!("level {level}"), image, size);
    }
    Composite { clamps: true, ..Composite::of(&levels) }
}
