//! A pass whose shader includes `taps.glsl`, which every step of the streaks and the ghosts is.

use glam::UVec2;

use super::Schedule;
use crate::bloom::context::{Context, commands_with};
use crate::bloom::source::largest_in;
use crate::frame::{Pass, Prepared};
use crate::gpu::Shader;
use crate::graph::{ImageHandle, Load};

/// Adds a pass and its image, both with this name. The image has the size `room` and the source's format. The
/// shader comes with the specialization constants that follow those of `taps.glsl`.
pub fn add_pass<W: 'static>(
    context: &mut Context<'_, W>,
    name: &str,
    (fragment, own): (Shader, &[u32]),
    (source, room): (ImageHandle, UVec2),
    schedule: Prepared<Schedule>,
    draws: impl Fn(&mut Pass<'_>, &Schedule) + Send + Sync + 'static,
) -> ImageHandle {
    let (format, filtering) = (context.info(source).format, context.fine_filtering(source));
    let target = context.image(name, format, room);
    let switches = [&[filtering.by_hand.into(), largest_in(format).to_bits()], own].concat();
    let pipeline = context.covering(fragment.specialized(switches));
    // It is cleared, because a tap at the edge of what is drawn also touches what lies beyond it.
    let pass = context.raster(name).sample(source, filtering.sampler).color(target, Load::ZERO);
    pass.pipeline(pipeline).record_ours(commands_with(schedule, draws));
    target
}
