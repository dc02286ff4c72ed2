//! Reflections between a lens's surfaces: copies of the frame's lamps, out of focus and scaled through its centre.
//!
//! The glow is shrunk to a coarse grid and blurred with the aperture's shape. One pass then reads that once for each
//! ghost. The grids are shares of the frame's height, so from 512 rows up the cost is the same.

use ash::vk;
use glam::{IVec2, UVec2, Vec2, Vec3, Vec4};

use super::bokeh::{self, LARGEST_RADIUS, MOST_SPANS, STEPS};
use super::{FlareNumbers, taps};
use crate::bloom::context::{Context, FULL_FLOAT, commands_with, shader_for};
use crate::bloom::source::largest_in;
use crate::bloom::view::{corner, divided_up, packed, rect};
use crate::frame::Prepared;
use crate::gpu::{push_constants, specialization};
use crate::graph::{ImageHandle, Load, Sampler};

/// The most coarse texels across the view. The first is as in `lamps.comp`.
const FINEST: Vec2 = Vec2::new(512.0, 128.0);
/// As in `grid.glsl`.
const MARGIN: u32 = LARGEST_RADIUS as u32 + 2;
const SOFT_TEXEL: u32 = 3;
/// In coarse texels. A smaller ghost would flicker as it passes between the texels that it is drawn on.
const LEAST_RADIUS: f32 = 6.0;
/// The texels of the ghosts' image across one of the finest grid's. The smallest ghosts need more than one.
const FINER: f32 = 1.5;

push_constants! {
    struct Lamps for ["bloom/flare/lamps.comp"], tested by lamps_match_their_shader {
        view: Vec4,
        size: IVec2,
        texel: f32,
        radius: f32,
    }
}

push_constants! {
    struct Bokeh for ["bloom/flare/bokeh.frag"], tested by bokeh_matches_its_shader {
        size: u32,
        count: i32,
        spans: [i32; MOST_SPANS],
    }
}

push_constants! {
    struct Soft for ["bloom/flare/soft.frag"], tested by soft_matches_its_shader {
        size: u32,
        radius: f32,
    }
}

push_constants! {
    struct Ghosts for ["bloom/flare/ghosts.frag"], tested by ghosts_match_their_shader {
        lens_center: Vec2,
        size: u32,
        spacing: f32,
        fringe: f32,
        ring_gain: f32,
        ring_radius: f32,
        radius: f32,
        gains: [f32; 24],
    }
}

specialization! {
    struct LampsVariant specializes ["bloom/flare/lamps.comp"], tested by lamps_variant_matches {
        taps: taps::TapsVariant,
        invocations: u32,
    }
}

specialization! {
    struct BokehVariant specializes ["bloom/flare/bokeh.frag", "bloom/flare/soft.frag"], tested by bokeh_variant_matches {
        largest: f32,
    }
}

specialization! {
    struct GhostsVariant specializes ["bloom/flare/ghosts.frag"], tested by ghosts_variant_matches {
        taps: taps::TapsVariant,
        count: i32,
        has_two_eyes: bool,
    }
}

/// The coarse grid, which is centred on the view.
pub struct Grid {
    /// The glow's texels across one of its own.
    texel: f32,
    /// The view's size and the blur's radius, in its own texels.
    view: Vec2,
    radius: f32,
    /// Without the margins.
    size: UVec2,
    /// The texels that the ghosts are drawn on, which cover the grid and one of its texels on each side.
    drawn: UVec2,
}

impl Grid {
    pub fn of(numbers: &FlareNumbers) -> Self {
        let (view, radius) = (numbers.placement.view, numbers.view.settings.ghost_size * numbers.height);
        let texel = least_texel(view).max(radius / LARGEST_RADIUS);
        let [size, finest] = [texel, least_texel(view)].map(|texel| (view / texel).ceil().min(FINEST).as_uvec2());
        Self {
            texel,
            view: view / texel,
            radius: (radius / texel).clamp(LEAST_RADIUS, LARGEST_RADIUS),
            size,
            drawn: ghosts_size(finest),
        }
    }

    /// The view's corner and size in the image of the ghosts.
    pub fn view_in_ghosts(&self) -> Vec4 {
        let view = self.view * self.drawn.as_vec2() / (self.size + 2).as_vec2();
        ((self.drawn.as_vec2() - view) / 2.0, view).into()
    }
}

fn least_texel(view: Vec2) -> f32 {
    (view / FINEST).max_element().max(1.0)
}

fn soft_size(coarse: UVec2) -> UVec2 {
    divided_up(coarse + 2 * MARGIN, SOFT_TEXEL)
}

fn ghosts_size(finest: UVec2) -> UVec2 {
    (FINER * (finest + 2).as_vec2()).ceil().as_uvec2()
}

/// Returns the ghosts and the ring, with their share of the light.
pub fn add_passes<W: 'static>(
    context: &mut Context<'_, W>,
    glow: ImageHandle,
    numbers: Prepared<FlareNumbers>,
    count: u32,
) -> ImageHandle {
    // A viewport can have any shape. Without one, a texel to spare makes up for the glow's margins.
    let (most, view) = (context.size_of(glow).as_vec2().min(FINEST), context.size().as_vec2());
    let in_shape = (view / (view / FINEST).max_element()).ceil() + 1.0;
    let room = if context.live.viewport.is_some() { most } else { most.min(in_shape) }.as_uvec2();
    let sums = add_up(context, glow, room, numbers);
    let shapes = blur(context, sums, (context.info(glow).format, room), numbers);

    let (fragment, has_two_eyes) = (shader_for!(context, "bloom/flare/ghosts.frag"), context.layers() == 2);
    let copies = |taps| fragment.specialized(GhostsVariant { taps, count: count as i32, has_two_eyes });
    taps::add_pass(context, "bloom ghosts", copies, (shapes, ghosts_size(room)), numbers, move |pass, numbers| {
        let (grid, settings) = (Grid::of(numbers), &numbers.view.settings);
        let gains = settings.ghost_tints.map(|tint| Vec3::from(tint) * settings.ghost_intensity / count as f32);
        let constants = Ghosts {
            lens_center: numbers.lens_center / grid.texel,
            size: packed(grid.size),
            spacing: settings.ghost_spacing,
            fringe: settings.ghost_fringe,
            ring_gain: settings.ghost_ring * settings.ghost_intensity,
            ring_radius: settings.ghost_ring_radius * numbers.height / grid.texel,
            radius: grid.radius,
            gains: bytemuck::cast(gains),
        };
        numbers.view.draw(pass, corner(grid.drawn), &constants);
    })
}

/// Returns the running sums along the rows of the coarse grid. In half floats their differences would be lost.
fn add_up<W: 'static>(
    context: &mut Context<'_, W>,
    glow: ImageHandle,
    room: UVec2,
    numbers: Prepared<FlareNumbers>,
) -> ImageHandle {
    let sums = context.image("bloom ghost lamps", FULL_FLOAT, room.with_x(STEPS * room.x + 1 + soft_size(room).x));
    let (filtering, layers) = (context.fine_filtering(glow), context.layers());
    let commands = commands_with(numbers, move |pass, numbers| {
        let (grid, view) = (Grid::of(numbers), (numbers.placement.in_glow, numbers.placement.view).into());
        pass.push(&Lamps { view, size: grid.size.as_ivec2(), texel: grid.texel, radius: grid.radius });
        pass.dispatch([grid.size.y, layers, 1]);
    });
    let taps = taps::TapsVariant { filters_by_hand: filtering.by_hand, largest: largest_in(FULL_FLOAT) };
    let variant = LampsVariant { taps, invocations: context.tuning.invocations() };
    let shader = shader_for!(context, "bloom/flare/lamps.comp").specialized(variant);
    let pass = context.graph.compute("bloom ghost lamps").sample(glow, filtering.sampler);
    pass.write(sums.view(vk::ImageViewType::TYPE_2D_ARRAY)).shader(shader).record_ours(commands);
    sums
}

/// Returns the lamps in the aperture's shape, and beside them the soft ones.
fn blur<W: 'static>(
    context: &mut Context<'_, W>,
    sums: ImageHandle,
    (format, room): (vk::Format, UVec2),
    numbers: Prepared<FlareNumbers>,
) -> ImageHandle {
    let shapes = context.image("bloom ghost shapes", format, room + 2 * MARGIN + UVec2::X * soft_size(room).x);
    let commands = commands_with(numbers, |pass, numbers| {
        let grid = Grid::of(numbers);
        let (spans, count) = bokeh::spans(&numbers.view.settings, grid.radius);
        let constants = Bokeh { size: packed(grid.size), count: count as i32, spans };
        numbers.view.draw(pass, corner(grid.size + 2 * MARGIN), &constants);
        pass.bind_pipeline(1);
        let beside = rect(IVec2::X * (grid.size.x + 2 * MARGIN) as i32, soft_size(grid.size));
        numbers.view.draw(pass, beside, &Soft { size: packed(grid.size), radius: grid.radius });
    });
    let fragments = [shader_for!(context, "bloom/flare/bokeh.frag"), shader_for!(context, "bloom/flare/soft.frag")];
    let [sharp, soft] =
        fragments.map(|it| context.covering(it.specialized(BokehVariant { largest: largest_in(format) })));
    // It is cleared, because a tap at the edge of what is drawn also touches what lies beyond it.
    let pass = context.raster("bloom ghost shapes").sample(sums, Sampler::NEAREST).color(shapes, Load::ZERO);
    pass.pipeline(sharp).pipeline(soft).record_ours(commands);
    shapes
}
