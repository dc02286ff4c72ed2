//! From the sources to the glow at a quarter, a half or all of its size.

use ash::vk::{self, SamplerAddressMode as Address};
use glam::{UVec2, Vec2, Vec4};

use super::chain::Chain;
use super::geometry::Geometry;
use super::grid::Grid;
use super::weights::Shares;
use crate::bloom::context::{commands_with, draw, shader_for};
use crate::bloom::source::largest_in;
use crate::bloom::view::{corner, floats};
use crate::bloom::{Border, Tuning};
use crate::gpu::{RasterPipeline, push_constants};
use crate::graph::{ImageHandle, Load, Sampler};

push_constants! {
    struct Extract for ["bloom/natural/extract.frag"], tested by extract_matches_its_shader {
        limits: Vec4,
        view: Vec4,
        first_pixel: Vec2,
        scene_size: Vec2,
        glow_scale: Vec2,
        shares: Shares,
        _padding: f32,
    }
}

push_constants! {
    struct Tent for ["bloom/natural/tent.frag"], tested by tent_matches_its_shader {
        texel: Vec2,
        firefly_limit: f32,
    }
}

push_constants! {
    struct Quarter for ["bloom/natural/quarter.frag"], tested by quarter_matches_its_shader {
        first_pixel: Vec2,
        texel: Vec2,
    }
}

/// How `extract.frag` makes a texel, in the order of its constants.
#[derive(Clone, Copy)]
pub enum Kernel {
    /// From one pixel.
    Pixel,
    /// From 2x2 pixels.
    Box,
    /// From 4x4 pixels, for a texel of 2x2.
    Tent,
}

/// One pass where the glow's pixels need nothing but averaging, and two for anything more.
pub fn to_quarter<W: 'static>(chain: &mut Chain<'_, '_, W>) -> ImageHandle {
    let quarter = chain.image("bloom quarter".into(), chain.format, |geometry| geometry.quarter.count);
    let (context, settings) = (&chain.context, chain.context.built());
    // The fine levels take their share pixel by pixel.
    let takes_share = settings.per_emitter_radius && !chain.fine_switches.is_empty();
    let is_plain = context.glow_mapping().is_identity() && settings.firefly_limit.is_none() && !takes_share;
    if is_plain && context.source_filters_to(chain.format) {
        filter(chain, quarter);
    } else {
        let grid = |geometry: &Geometry| geometry.quarter.split().grown(UVec2::ONE);
        let half = extract(chain, "bloom half", Kernel::Box, takes_share, grid);
        tent(chain, half, quarter);
    }
    quarter
}

/// Adds a pass and its image, both with this name. If it `takes_share`, it leaves out the fine levels' light.
pub fn extract<W: 'static>(
    chain: &mut Chain<'_, '_, W>,
    name: &str,
    kernel: Kernel,
    takes_share: bool,
    grid_in: impl Fn(&Geometry) -> Grid + Send + Sync + 'static,
) -> ImageHandle {
    let (format, [border_x, border_y]) = (chain.context.format_for_source(), chain.borders());
    let image = chain.image(name.into(), format, |geometry| grid_in(geometry).count);
    let context = &mut *chain.context;
    let (mapping, settings, scene_size) = (context.glow_mapping(), context.built(), context.live.scene_size.as_vec2());
    let flags = [settings.firefly_limit.is_some(), !mapping.is_identity(), settings.per_emitter_radius, takes_share];
    let switches = [&[kernel as u32, border_x as u32, border_y as u32], &flags.map(u32::from)[..]].concat();
    let fragment = shader_for!(context, "bloom/natural/extract.frag");
    let pipeline = RasterPipeline::fullscreen(fragment.specialized(context.source_constants(format, &switches)));
    let commands = commands_with(chain.schedule, move |pass, schedule| {
        let (view, grid) = (&schedule.view, grid_in(&schedule.geometry));
        let constants = Extract {
            limits: view.limits(view.settings.firefly_limit.unwrap_or(0.0)),
            view: floats(view.rect()),
            first_pixel: grid.edges().low,
            scene_size,
            glow_scale: mapping.scale(),
            shares: schedule.weights.left_by_fine,
            _padding: 0.0,
        };
        draw(pass, corner(grid.count), &constants);
    });
    context.source_pass(name).color(image, Load::Overwrite).pipeline(pipeline).record(commands);
    image
}

fn filter<W: 'static>(chain: &mut Chain<'_, '_, W>, quarter: ImageHandle) {
    let [across, down] = chain.borders().map(|border| match border {
        Border::Mirror => Address::MIRRORED_REPEAT,
        Border::Open => Address::CLAMP_TO_BORDER,
        Border::Wrap => Address::REPEAT,
    });
    let sampler = Sampler::new(vk::Filter::LINEAR, across).address_vw(down, down);
    let context = &mut *chain.context;
    let (glow, texel) = (context.glow_source(), context.live.scene_size.as_vec2().recip());
    let (carries_radius, quads_share) = (context.built().per_emitter_radius, context.tuning == Tuning::Software);
    let switches = [carries_radius.into(), largest_in(chain.format).to_bits(), quads_share.into()];
    let pipeline = RasterPipeline::fullscreen(shader_for!(context, "bloom/natural/quarter.frag").specialized(switches));
    let commands = commands_with(chain.schedule, move |pass, schedule| {
        let grid = schedule.geometry.quarter;
        draw(pass, corner(grid.count), &Quarter { first_pixel: grid.edges().low, texel });
    });
    let pass = context.raster("bloom quarter").sample(glow, sampler).color(quarter, Load::Overwrite);
    pass.pipeline(pipeline).record(commands);
}

fn tent<W: 'static>(chain: &mut Chain<'_, '_, W>, half: ImageHandle, quarter: ImageHandle) {
    let context = &mut *chain.context;
    let (filtering, texel) = (context.filtering(half), context.size_of(half).as_vec2().recip());
    let pre_exposure = context.pre_exposure_of_limits().filter(|_| chain.shape.tames_fireflies);
    let switches = [chain.shape.tames_fireflies, pre_exposure.is_some(), filtering.by_hand].map(u32::from);
    let pipeline = RasterPipeline::fullscreen(shader_for!(context, "bloom/natural/tent.frag").specialized(switches));
    let commands = commands_with(chain.schedule, move |pass, schedule| {
        let firefly_limit = schedule.view.settings.firefly_limit.unwrap_or(0.0) * schedule.view.white();
        draw(pass, corner(schedule.geometry.quarter.count), &Tent { texel, firefly_limit });
    });
    let pass = context.raster("bloom quarter").sample(half, filtering.sampler);
    let pass = pass.sample(pre_exposure.unwrap_or(half), Sampler::NEAREST).color(quarter, Load::Overwrite);
    pass.pipeline(pipeline).record(commands);
}
