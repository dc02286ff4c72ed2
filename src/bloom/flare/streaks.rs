//! Lines of light through each lamp.
//!
//! For each direction the glow is sheared, so that the direction becomes a row, and shrunk along it, so that even a
//! streak across the frame is a few texels long. One small blur then draws it. A shear by whole columns takes every
//! texel's light exactly once, where a rotation would make sparks flicker. The directions' strips lie side by side
//! in one image.

use glam::{IVec2, UVec2, Vec2, Vec2Swizzles, Vec3, Vec4};

use super::{FlareNumbers, taps};
use crate::bloom::context::{Context, shader_for};
use crate::bloom::view::rect;
use crate::frame::{Pass, Prepared};
use crate::gpu::push_constants;
use crate::graph::ImageHandle;

pub const MOST_STREAKS: usize = 8;
/// The columns of a strip on each side of its lamp that a streak covers, unless it is very short.
const REACH: f32 = 8.0;
/// The fewest texels of the glow that a column stands for. It bounds the time and the memory.
const LEAST_STEP: f32 = 6.0;
/// The rows before and after those that the view is sheared onto, as in `strip.glsl`.
const SPARE_ROWS: f32 = 5.0;
/// The columns of one draw.
const COLUMNS_AT_ONCE: u32 = 12;

push_constants! {
    struct Constants for ["bloom/flare/shear.frag", "bloom/flare/streak.frag"], tested by streaks_match_their_shaders {
        view: Vec4,
        gain: Vec3,
        left: f32,
        reach: Vec3,
        columns: f32,
        packed_strip: Vec2,
        _padding: Vec2,
    }
}

/// How one direction's strip lies over the view, in the glow's texels.
pub struct Strip {
    /// Whether the direction is nearer to y than to x. The strip's rows then run along y.
    is_steep: bool,
    /// How far the direction goes across, for each texel that it goes along.
    slope: f32,
    /// The texels along from one column to the next.
    step: f32,
    /// The streak's length, in columns.
    reach: f32,
}

impl Strip {
    pub fn of(numbers: &FlareNumbers, nth: u32, count: u32) -> Self {
        let settings = &numbers.view.settings;
        // The image's y points down.
        let direction = Vec2::from_angle(-(settings.streak_angle + 180.0 * nth as f32 / count as f32).to_radians());
        let is_steep = direction.y.abs() > direction.x.abs();
        let (along, across) = if is_steep { (direction.y, direction.x) } else { (direction.x, direction.y) };
        let length = settings.streak_length * numbers.height * along.abs();
        let step = (length / REACH).max(LEAST_STEP);
        Self { is_steep, slope: across / along, step, reach: length / step }
    }

    /// As `strip.glsl` takes it.
    pub fn packed(&self) -> Vec2 {
        Vec2::new(self.slope, if self.is_steep { -self.step } else { self.step })
    }

    fn size(&self, view: Vec2) -> UVec2 {
        let [along, across] = self.turned(view).to_array();
        Vec2::new(along / self.step + 4.0, across + self.slope.abs() * along + 2.0 * SPARE_ROWS + 1.0).ceil().as_uvec2()
    }

    /// Rectangles of the strip that cover the view. They leave out most of a slanted strip's empty corners.
    fn parts(&self, view: Vec2) -> impl Iterator<Item = (UVec2, UVec2)> {
        let (size, view) = (self.size(view), self.turned(view));
        (0..size.x).step_by(COLUMNS_AT_ONCE as usize).map(move |first| {
            let end = (first + COLUMNS_AT_ONCE).min(size.x);
            // A column has light from as far as the centres of its neighbours. The second column is at the view's edge.
            let along =
                (Vec2::new(first as f32 - 2.0, end as f32 - 1.0) * self.step).clamp(Vec2::ZERO, Vec2::splat(view.x));
            let tops = self.slope.max(0.0) * view.x - self.slope * along;
            let bottom = ((tops.max_element() + view.y + 2.0 * SPARE_ROWS + 1.0) as u32).min(size.y);
            let corner = UVec2::new(first, tops.min_element() as u32);
            (corner, UVec2::new(end, bottom) - corner)
        })
    }

    /// A size along the strip and across it.
    fn turned(&self, size: Vec2) -> Vec2 {
        if self.is_steep { size.yx() } else { size }
    }

    /// Each channel's reach in columns, and the gain that gives it all of its light however far that is.
    fn profile(&self, color_shift: f32) -> (Vec3, Vec3) {
        let shorter = if color_shift > 0.0 { Vec3::new(0.0, 0.3, 0.6) } else { Vec3::new(0.6, 0.3, 0.0) };
        let reach = self.reach * (1.0 - shorter * color_shift.abs());
        let side: Vec3 = (1..=REACH as u32).map(|away| (1.0 - away as f32 / reach).max(Vec3::ZERO).powf(4.0)).sum();
        (reach, (1.0 + 2.0 * side).recip())
    }
}

/// Returns the strips, with the streaks' share of the light and their tint.
pub fn add_passes<W: 'static>(
    context: &mut Context<'_, W>,
    glow: ImageHandle,
    numbers: Prepared<FlareNumbers>,
    count: u32,
) -> ImageHandle {
    let (shear, streak) =
        (shader_for!(context, "bloom/flare/shear.frag"), shader_for!(context, "bloom/flare/streak.frag"));
    let view = context.size_of(glow).as_vec2();
    let [flat, steep] =
        [false, true].map(|is_steep| Strip { is_steep, slope: 1.0, step: LEAST_STEP, reach: REACH }.size(view));
    // One column between two strips stays empty.
    let room = flat.max(steep) + UVec2::X;
    let size = room * UVec2::new(count, 1);
    let draws = move |pass: &mut Pass<'_>, numbers: &FlareNumbers| draw_strips(pass, numbers, count, room.x);
    let sheared =
        taps::add_pass(context, "bloom streak strips", |taps| shear.specialized(taps), (glow, size), numbers, draws);
    taps::add_pass(context, "bloom streaks", |taps| streak.specialized(taps), (sheared, size), numbers, draws)
}

/// Draws `count` strips, each `width` columns after the one before.
fn draw_strips(pass: &mut Pass<'_>, numbers: &FlareNumbers, count: u32, width: u32) {
    let (placement, settings) = (numbers.placement, &numbers.view.settings);
    let share = Vec3::from(settings.streak_tint) * settings.streak_intensity / count as f32;
    for nth in 0..count {
        let (strip, left) = (Strip::of(numbers, nth, count), nth * width);
        let (reach, gain) = strip.profile(settings.streak_color_shift);
        let constants = Constants {
            view: (placement.in_glow, placement.view).into(),
            gain: gain * share,
            left: left as f32,
            reach,
            columns: strip.size(placement.view).x as f32,
            packed_strip: strip.packed(),
            _padding: Vec2::ZERO,
        };
        for (corner, size) in strip.parts(placement.view) {
            numbers.view.draw(pass, rect(corner.as_ivec2() + IVec2::X * left as i32, size), &constants);
        }
    }
}
