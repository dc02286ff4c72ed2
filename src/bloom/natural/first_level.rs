//! From the sources to a quarter of their size, in two exact halvings.

use ash::vk;
use glam::{IVec2, UVec2, Vec2};

use super::SharedSchedule;
use crate::bloom::Tuning;
use crate::bloom::context::{Context, TapLimit, View, corner, divided_up, rect, size};
use crate::bloom::source::{largest_in, threshold};
use crate::frame::Pass;
use crate::gpu::{RasterPipeline, push_constants, shader};
use crate::graph::{ImageHandle, Load, Sampler};

push_constants! {
    struct Halve for ["bloom/natural/halve.frag"], tested by halve_matches_its_shader {
        first_pixel: IVec2,
        last_pixel: IVec2,
        threshold: Vec2,
        glow_scale: Vec2,
        firefly_limit: f32,
        largest: f32,
    }
}

push_constants! {
    struct Tent for ["bloom/natural/tent.frag"], tested by tent_matches_its_shader {
        edge: Vec2,
        last_centre: Vec2,
        texel: Vec2,
        firefly_limit: f32,
        largest: f32,
    }
}

push_constants! {
    struct Quarter for ["bloom/natural/quarter.frag"], tested by quarter_matches_its_shader {
        edge: Vec2,
        texel: Vec2,
    }
}

pub fn add_passes<W: 'static>(
    context: &mut Context<'_, W>,
    schedule: &SharedSchedule,
    format: vk::Format,
    size: UVec2,
) -> ImageHandle {
    let level = context.image("bloom level 0", format, size);
    if context.tuning == Tuning::Software && glow_is_plain(context) && context.source_filters_to(format) {
        quarter(context, schedule.clone(), format, level);
    } else {
        halve_twice(context, schedule.clone(), format, level);
    }
    level
}

/// Whether the glow's pixels need nothing but averaging.
fn glow_is_plain<W: 'static>(context: &Context<'_, W>) -> bool {
    context.glow_mapping().is_identity() && context.live.built.firefly_limit.is_none()
}

fn quarter<W: 'static>(context: &mut Context<'_, W>, schedule: SharedSchedule, format: vk::Format, level: ImageHandle) {
    let (glow, info) = context.glow;
    let switches = [context.live.built.per_emitter_radius.into(), largest_in(format).to_bits()];
    let commands = context.checked(move |pass, view| {
        let constants = Quarter { edge: view.size.as_vec2(), texel: size(info.extent).as_vec2().recip() };
        schedule.view.draw(pass, schedule.begin(&view), &constants);
    });
    let pipeline = context.covering(shader!("bloom/natural/quarter.frag").specialized(switches));
    let pass = context.graph.raster("bloom tent").sample(glow, Sampler::LINEAR).color(level, Load::Overwrite);
    pass.pipeline(pipeline).record(commands);
}

fn halve_twice<W: 'static>(
    context: &mut Context<'_, W>,
    schedule: SharedSchedule,
    format: vk::Format,
    level: ImageHandle,
) {
    let (half_size, settings) = (divided_up(context.size(), 2), context.live.built);
    let half = halve(context, half_size);
    let (filtering, limit) = (context.filtering(half), context.tap_limit());
    let switches = [settings.firefly_limit.is_some(), settings.per_emitter_radius, filtering.by_hand];
    let tent = shader!("bloom/natural/tent.frag").specialized(switches.map(u32::from));
    let commands = context.commands(move |pass, view| {
        // Stopping short of the last centre costs a sharp lamp there some light, so where the view fills the
        // image, the sampler's own clamp does the job.
        let texels = divided_up(view.size, 2);
        let constants = Tent {
            edge: view.size.as_vec2() / 2.0,
            last_centre: Vec2::select(texels.cmpeq(half_size), texels.as_vec2(), limit.among(texels)),
            texel: half_size.as_vec2().recip(),
            firefly_limit: view.settings.firefly_limit.unwrap_or(0.0),
            largest: largest_in(format),
        };
        schedule.view.draw(pass, schedule.begin(&view), &constants);
    });
    let pass = context.graph.raster("bloom tent").sample(half, filtering.sampler).color(level, Load::Overwrite);
    pass.pipeline(context.covering(tent)).record(commands);
}

/// A blit where the source is the glow as it is, and a shader for anything more.
fn halve<W: 'static>(context: &mut Context<'_, W>, size: UVec2) -> ImageHandle {
    let format = context.format_for_source();
    let half = context.image("bloom half", format, size);
    let (glow, mapping, settings) = (context.glow_source().0, context.glow_mapping(), context.live.built);
    if context.source_blits_to(format) && glow_is_plain(context) {
        let commands = context.checked(move |pass, view| blit_halved(pass, glow, half, &view));
        context.graph.transfer("bloom halve").blits(glow, half, vk::Filter::LINEAR).record(commands);
        return half;
    }
    let switches = [context.source() as u32, settings.firefly_limit.is_some().into(), (!mapping.is_identity()).into()];
    let commands = context.checked(move |pass, view| {
        let constants = Halve {
            first_pixel: view.origin,
            last_pixel: view.origin + view.size.as_ivec2() - 1,
            threshold: threshold(view.settings),
            glow_scale: mapping.scale(),
            firefly_limit: view.settings.firefly_limit.unwrap_or(0.0),
            largest: largest_in(format),
        };
        schedule.view.draw(pass, corner(divided_up(view.size, 2).max(UVec2::splat(TapLimit::FEWEST_TEXELS)).min(size)), &constants);
    });
    let scene = context.scene_source();
    let pass = context.graph.raster("bloom halve").sample(scene, Sampler::NEAREST).sample(glow, Sampler::NEAREST);
    let pipeline = context.covering(shader!("bloom/natural/halve.frag").specialized(switches));
    pass.color(half, Load::Overwrite).pipeline(pipeline).record(commands);
    half
}

/// Blits at exactly 2:1, since stretching an odd size makes sparks flicker. An odd last row or
/// column goes across 1:1, which is what averaging it with its mirror image gives.
fn blit_halved(pass: &mut Pass<'_>, glow: ImageHandle, half: ImageHandle, view: &View<'_>) {
    // Each part's start and length in the glow, then in the half.
    let parts = |length: u32| [[0, length & !1, 0, length / 2], [length & !1, length % 2, length / 2, length % 2]];
    for x in parts(view.size.x) {
        for y in parts(view.size.y) {
            let [from, from_size, to, to_size] = [0, 1, 2, 3].map(|part| UVec2::new(x[part], y[part]));
            pass.blit(glow, half, (rect(from.as_ivec2(), from_size), rect(to.as_ivec2(), to_size)));
        }
    }
}
