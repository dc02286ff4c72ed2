//! A pass whose fragment shader includes `taps.glsl`.

use glam::UVec2;

use super::FlareNumbers;
use crate::bloom::context::{Context, commands_with};
use crate::bloom::source::largest_in;
use crate::frame::{Pass, Prepared};
use crate::gpu::{Shader, specialization};
use crate::graph::{ImageHandle, Load};

specialization! {
    /// The constants of `taps.glsl`.
    pub struct TapsVariant specializes ["bloom/flare/shear.frag", "bloom/flare/streak.frag"], tested by taps_variant_matches {
        filters_by_hand: bool,
        largest: f32,
    }
}

/// Adds a pass and its image, both with this name. The image has the size `room` and the source's format.
pub fn add_pass<W: 'static>(
    context: &mut Context<'_, W>,
    name: &str,
    fragment: impl FnOnce(TapsVariant) -> Shader,
    (source, room): (ImageHandle, UVec2),
    numbers: Prepared<FlareNumbers>,
    draws: impl Fn(&mut Pass<'_>, &FlareNumbers) + Send + Sync + 'static,
) -> ImageHandle {
    let (format, filtering) = (context.info(source).format, context.fine_filtering(source));
    let target = context.image(name, format, room);
    let pipeline =
        context.covering(fragment(TapsVariant { filters_by_hand: filtering.by_hand, largest: largest_in(format) }));
    // It is cleared, because a tap at the edge of what is drawn also touches what lies beyond it.
    let pass = context.raster(name).sample(source, filtering.sampler).color(target, Load::ZERO);
    pass.pipeline(pipeline).record_ours(commands_with(numbers, draws));
    target
}
