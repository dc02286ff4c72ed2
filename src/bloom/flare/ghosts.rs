//! Reflections between a lens's surfaces: copies of the frame's lamps, out of focus and scaled through its centre.
//!
//! The glow is shrunk to a coarse grid and blurred with the aperture's shape. One pass then reads that once for each
//! ghost. The grids are shares of the frame's height, so the cost is the same at any size.

use glam::{UVec2, Vec2, Vec3, Vec4};

use super::bokeh::{self, LARGEST_RADIUS, ROWS};
use super::{FlareNumbers, taps};
use crate::bloom::context::{Context, shader_for};
use crate::bloom::view::corner;
use crate::frame::Prepared;
use crate::gpu::{push_constants, specialization};
use crate::graph::ImageHandle;

/// The most coarse texels across the view.
const FINEST: Vec2 = Vec2::new(128.0, 52.0);
/// The coarse texels on each side of the view, for the blur of a lamp near the edge. The outermost stay black.
const MARGIN: u32 = LARGEST_RADIUS as u32 + 1;
/// In coarse texels. A smaller ghost would flicker as it passes between the texels that it is drawn on.
const LEAST_RADIUS: f32 = 3.0;

push_constants! {
    struct Shrink for ["bloom/flare/shrink.frag"], tested by shrink_matches_its_shader {
        view: Vec4,
        middle: Vec2,
        texel: f32,
        _padding: f32,
    }
}

push_constants! {
    struct Bokeh for ["bloom/flare/bokeh.frag"], tested by bokeh_matches_its_shader {
        size: Vec2,
        spans: [u32; ROWS],
    }
}

push_constants! {
    struct Ghosts for ["bloom/flare/ghosts.frag"], tested by ghosts_match_their_shader {
        middle: Vec2,
        spacing: f32,
        fringe: f32,
        ring_gain: f32,
        ring_radius: f32,
        radius: f32,
        gains: [f32; 24],
    }
}

specialization! {
    struct GhostsVariant specializes ["bloom/flare/ghosts.frag"], tested by ghosts_variant_matches {
        taps: taps::TapsVariant,
        count: i32,
    }
}

/// The coarse grid, which is centred on the view.
pub struct Grid {
    /// The glow's texels across one of its own.
    texel: f32,
    /// The view's size and the blur's radius, in its own texels.
    view: Vec2,
    radius: f32,
    /// With the margins.
    size: UVec2,
}

impl Grid {
    pub fn of(numbers: &FlareNumbers) -> Self {
        let (view, radius) = (numbers.placement.view, numbers.view.settings.ghost_size * numbers.height);
        // The ghosts are drawn on texels of half this size, which must be no finer than the halo's.
        let texel = (view / FINEST).max_element().max(radius / LARGEST_RADIUS).max(2.0);
        let size = (view / texel).ceil().min(FINEST).as_uvec2() + 2 * MARGIN;
        Self { texel, view: view / texel, radius: (radius / texel).clamp(LEAST_RADIUS, LARGEST_RADIUS), size }
    }

    /// The view's corner and size in the image of the ghosts.
    pub fn view_in_ghosts(&self) -> Vec4 {
        (ghosts_size(self.size).as_vec2() / 2.0 - self.view, 2.0 * self.view).into()
    }
}

/// For a coarse grid of this size: twice as fine, with a margin of three texels, as in `ghosts.frag`.
fn ghosts_size(coarse: UVec2) -> UVec2 {
    2 * (coarse - 2 * MARGIN) + 6
}

/// Returns the ghosts and the ring, with their share of the light.
pub fn add_passes<W: 'static>(
    context: &mut Context<'_, W>,
    glow: ImageHandle,
    numbers: Prepared<FlareNumbers>,
    count: u32,
) -> ImageHandle {
    let room = (context.size_of(glow) / 2 + 1).min(FINEST.as_uvec2()) + 2 * MARGIN;
    let fragment = shader_for!(context, "bloom/flare/shrink.frag");
    let shrink = |taps| fragment.specialized(taps);
    let lamps = taps::add_pass(context, "bloom ghost lamps", shrink, (glow, room), numbers, |pass, numbers| {
        let (grid, view) = (Grid::of(numbers), (numbers.placement.in_glow, numbers.placement.view).into());
        let constants = Shrink { view, middle: grid.size.as_vec2() / 2.0, texel: grid.texel, _padding: 0.0 };
        numbers.view.draw(pass, corner(grid.size), &constants);
    });

    let fragment = shader_for!(context, "bloom/flare/bokeh.frag");
    let blur = |taps| fragment.specialized(taps);
    let blurred = taps::add_pass(context, "bloom ghost shapes", blur, (lamps, room), numbers, |pass, numbers| {
        let grid = Grid::of(numbers);
        let constants = Bokeh { size: grid.size.as_vec2(), spans: bokeh::spans(&numbers.view.settings, grid.radius) };
        numbers.view.draw(pass, corner(grid.size), &constants);
    });

    let fragment = shader_for!(context, "bloom/flare/ghosts.frag");
    let copies = |taps| fragment.specialized(GhostsVariant { taps, count: count as i32 });
    taps::add_pass(context, "bloom ghosts", copies, (blurred, ghosts_size(room)), numbers, move |pass, numbers| {
        let (grid, settings) = (Grid::of(numbers), &numbers.view.settings);
        let gains = settings.ghost_tints.map(|tint| Vec3::from(tint) * settings.ghost_intensity / count as f32);
        let constants = Ghosts {
            middle: grid.size.as_vec2() / 2.0,
            spacing: settings.ghost_spacing,
            fringe: settings.ghost_fringe,
            ring_gain: settings.ghost_ring * settings.ghost_intensity,
            ring_radius: settings.ghost_ring_radius * numbers.height / grid.texel,
            radius: grid.radius,
            gains: bytemuck::cast(gains),
        };
        numbers.view.draw(pass, corner(ghosts_size(grid.size)), &constants);
    })
}
