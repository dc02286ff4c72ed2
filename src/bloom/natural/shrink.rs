//! From the sources to the glow at a quarter, a half or all of its size.

use ash::vk::{self, SamplerAddressMode as Address};
use glam::{UVec2, Vec2, Vec4};

use super::chain::Chain;
use super::geometry::Geometry;
use super::grid::Grid;
use super::weights::Shares;
use super::widths::FINE_LEVELS;
use crate::bloom::context::{commands_with, shader_for};
use crate::bloom::view::{corner, floats};
use crate::bloom::{Border, Tuning};
use crate::gpu::{push_constants, specialization};
use crate::graph::{ImageHandle, Load, Sampler};

push_constants! {
    struct Extract for ["bloom/natural/extract.frag"], tested by extract_matches_its_shader {
        limits: Vec4,
        view: Vec4,
        first_pixel: Vec2,
        scene_size: Vec2,
        glow_scale: Vec2,
        _padding: Vec2,
    }
}

push_constants! {
    struct Tent for ["bloom/natural/tent.frag"], tested by tent_matches_its_shader {
        texel: Vec2,
        first: Vec2,
        firefly_limit: f32,
        shares: Shares,
    }
}

push_constants! {
    struct Filter for ["bloom/natural/filter.frag"], tested by filter_matches_its_shader {
        first_pixel: Vec2,
        texel: Vec2,
    }
}

specialization! {
    struct ExtractVariant specializes ["bloom/natural/extract.frag"], tested by extract_variant_matches {
        source: crate::bloom::source::SourceVariant,
        kernel: u32,
        border_x: u32,
        border_y: u32,
        tames_fireflies: bool,
        glow_is_scaled: bool,
        carries_radius: bool,
    }
}

specialization! {
    struct FilterVariant specializes ["bloom/natural/filter.frag"], tested by filter_variant_matches {
        carries_radius: bool,
        only_halves: bool,
        quads_share: bool,
        border_x: u32,
        border_y: u32,
        is_even: bool,
    }
}

specialization! {
    struct TentVariant specializes ["bloom/natural/tent.frag"], tested by tent_variant_matches {
        tames_fireflies: bool,
        reads_pre_exposure: bool,
        filters_by_hand: bool,
        is_in_line: bool,
        takes_share: bool,
    }
}

type GridIn = fn(&Geometry) -> Grid;

/// How `extract.frag` makes a texel, in the order of its constants.
#[derive(Clone, Copy)]
enum Kernel {
    /// From one pixel.
    Pixel,
    /// From 2x2 pixels.
    Box,
    /// From 4x4 pixels, for a texel of 2x2.
    Tent,
    /// A box that starts one pixel right of its texel's corner and one down. The shader sees only a box.
    ShiftedBox,
}

/// Returns the quarter and, if a fine level is built, the half. While that level runs, the quarter is made from its
/// half, so the glow is read only once.
pub fn to_quarter_and_half<W: 'static>(chain: &mut Chain<'_, '_, W>) -> (ImageHandle, Option<ImageHandle>) {
    let quarter = chain.image("bloom quarter".into(), chain.format, |geometry| geometry.quarter.count);
    let Some(&fine) = chain.fine_switches.first() else {
        to_quarter(chain, quarter);
        return (quarter, None);
    };
    chain.when(!fine, |chain| to_quarter(chain, quarter));
    let half = chain.when(fine, |chain| {
        let (name, grid) = ("bloom fine half", |geometry: &Geometry| geometry.fine[0].grid);
        let half = chain.image(name.into(), chain.context.format_for_source(), |geometry| grid(geometry).count);
        match chain.shape.tames_fireflies {
            _ if is_plain(chain) => filter(chain, name, half, true, grid),
            true => extract(chain, name, half, Kernel::Box, grid),
            false => extract(chain, name, half, Kernel::Tent, grid),
        }
        tent(chain, "bloom fine quarter", (half, grid), quarter, true);
        half
    });
    (quarter, Some(half))
}

/// One pass where the glow's pixels need nothing but averaging, and two for anything more.
fn to_quarter<W: 'static>(chain: &mut Chain<'_, '_, W>, quarter: ImageHandle) {
    if is_plain(chain) {
        return filter(chain, "bloom quarter", quarter, false, |geometry| geometry.quarter);
    }
    let (name, grid) = ("bloom half", |geometry: &Geometry| geometry.quarter.split().grown(UVec2::ONE));
    let half = chain.image(name.into(), chain.context.format_for_source(), |geometry| grid(geometry).count);
    extract(chain, name, half, if chain.shape.has_even_quarter { Kernel::Box } else { Kernel::ShiftedBox }, grid);
    tent(chain, "bloom quarter", (half, grid), quarter, false);
}

pub fn to_full_size<W: 'static>(chain: &mut Chain<'_, '_, W>) -> ImageHandle {
    let (name, grid) = ("bloom fine glow", |geometry: &Geometry| geometry.fine[FINE_LEVELS - 1].grid);
    let glow = chain.image(name.into(), chain.context.format_for_source(), |geometry| grid(geometry).count);
    extract(chain, name, glow, Kernel::Pixel, grid);
    glow
}

/// Whether the glow's pixels need nothing but averaging.
fn is_plain<W: 'static>(Chain { context, shape, .. }: &Chain<'_, '_, W>) -> bool {
    context.glow_mapping().is_identity()
        && !shape.tames_fireflies
        && context.source_filters_to(context.format_for_source())
}

fn extract<W: 'static>(chain: &mut Chain<'_, '_, W>, name: &str, image: ImageHandle, kernel: Kernel, grid_in: GridIn) {
    let (format, [border_x, border_y]) = (chain.context.format_for_source(), chain.borders());
    let context = &mut *chain.context;
    let (mapping, settings, scene_size) = (context.glow_mapping(), context.built(), context.live.scene_size.as_vec2());
    let (kernel, shift) = if let Kernel::ShiftedBox = kernel { (Kernel::Box, 1.0) } else { (kernel, 0.0) };
    let pipeline = context.covering(shader_for!(context, "bloom/natural/extract.frag").specialized(ExtractVariant {
        source: context.source_variant(format),
        kernel: kernel as u32,
        border_x: border_x as u32,
        border_y: border_y as u32,
        tames_fireflies: settings.firefly_limit.is_some(),
        glow_is_scaled: !mapping.is_identity(),
        carries_radius: settings.per_emitter_radius,
    }));
    let commands = commands_with(chain.numbers, move |pass, numbers| {
        let (view, grid) = (&numbers.view, grid_in(&numbers.geometry));
        let constants = Extract {
            limits: view.limits(view.settings.firefly_limit.unwrap_or(0.0)),
            view: floats(view.rect()),
            first_pixel: grid.edges().low + shift,
            scene_size,
            glow_scale: mapping.scale(),
            _padding: Vec2::ZERO,
        };
        numbers.view.draw(pass, corner(grid.count), &constants);
    });
    context.source_pass(name).color(image, Load::Overwrite).pipeline(pipeline).record_ours(commands);
}

fn filter<W: 'static>(
    chain: &mut Chain<'_, '_, W>,
    name: &str,
    image: ImageHandle,
    only_halves: bool,
    grid_in: GridIn,
) {
    let is_software = chain.context.tuning == Tuning::Software;
    // Along each axis: the sampler's address mode, and the border that the shader folds by.
    let [across, down] = chain.borders().map(|border| match border {
        Border::Mirror if is_software => (Address::CLAMP_TO_EDGE, border),
        Border::Mirror => (Address::MIRRORED_REPEAT, Border::Open),
        Border::Open => (Address::CLAMP_TO_BORDER, Border::Open),
        Border::Wrap => (Address::REPEAT, Border::Open),
    });
    let sampler = Sampler::new(vk::Filter::LINEAR, across.0).address_vw(down.0, down.0);
    let context = &mut *chain.context;
    let (glow, texel) = (context.glow_source(), context.live.scene_size.as_vec2().recip());
    let variant = FilterVariant {
        carries_radius: context.built().per_emitter_radius,
        only_halves,
        quads_share: is_software && !only_halves,
        border_x: across.1 as u32,
        border_y: down.1 as u32,
        is_even: chain.shape.has_even_quarter && !only_halves,
    };
    let pipeline = context.covering(shader_for!(context, "bloom/natural/filter.frag").specialized(variant));
    let commands = commands_with(chain.numbers, move |pass, numbers| {
        let grid = grid_in(&numbers.geometry);
        numbers.view.draw(pass, corner(grid.count), &Filter { first_pixel: grid.edges().low, texel });
    });
    context.raster(name).sample(glow, sampler).color(image, Load::Overwrite).pipeline(pipeline).record_ours(commands);
}

/// The half that `is_fine` has texels in line with the quarter's, and light that the fine levels take.
fn tent<W: 'static>(
    chain: &mut Chain<'_, '_, W>,
    name: &str,
    (half, grid_in): (ImageHandle, GridIn),
    quarter: ImageHandle,
    is_fine: bool,
) {
    let context = &mut *chain.context;
    let (filtering, texel) = (context.filtering(half), context.size_of(half).as_vec2().recip());
    let pre_exposure = context.pre_exposure_of_limits().filter(|_| chain.shape.tames_fireflies);
    let variant = TentVariant {
        tames_fireflies: chain.shape.tames_fireflies,
        reads_pre_exposure: pre_exposure.is_some(),
        filters_by_hand: filtering.by_hand,
        is_in_line: is_fine || chain.shape.has_even_quarter,
        takes_share: is_fine && context.built().per_emitter_radius,
    };
    let pipeline = context.covering(shader_for!(context, "bloom/natural/tent.frag").specialized(variant));
    let commands = commands_with(chain.numbers, move |pass, numbers| {
        let firefly_limit = numbers.view.settings.firefly_limit.unwrap_or(0.0) * numbers.view.white();
        let (grid, shares) = (numbers.geometry.quarter, numbers.weights.left_by_fine);
        let first = (2 * grid.first - grid_in(&numbers.geometry).first).as_vec2();
        numbers.view.draw(pass, corner(grid.count), &Tent { texel, first, firefly_limit, shares });
    });
    let pass = context.raster(name).sample(half, filtering.sampler);
    let pass = pass.sample(pre_exposure.unwrap_or(half), Sampler::NEAREST).color(quarter, Load::Overwrite);
    pass.pipeline(pipeline).record_ours(commands);
}
