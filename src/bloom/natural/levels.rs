//! Down the pyramid, blurring, and up again, adding.

use ash::vk;
use glam::{UVec2, Vec2, Vec3, Vec4};

use super::geometry::Axis;
use super::profile::KNOTS;
use super::{Schedule, SharedSchedule};
use crate::bloom::Tuning;
use crate::bloom::context::{Context, FULL_FLOAT, HALF_FLOAT, corner, draw};
use crate::bloom::source::largest_in;
use crate::gpu::{RasterPipeline, push_constants, shader};
use crate::graph::{ImageHandle, Load, Sampler};

push_constants! {
    struct Blur for ["bloom/natural/blur.frag", "bloom/natural/blur_and_split.frag"], tested by blur_matches_its_shaders {
        taps: Vec4,
        shares: [f32; KNOTS],
        edge: f32,
        last_centre: Vec2,
        texel: Vec2,
        _padding: Vec2,
    }
}

push_constants! {
    struct Add for ["bloom/natural/add.vert"], tested by add_matches_its_shader {
        gain: Vec4,
        below_gain: Vec4,
        span: Vec2,
        below_span: Vec2,
        below_last_centre: Vec2,
        _padding: Vec2,
    }
}

push_constants! {
    struct Shrink for ["bloom/natural/shrink.frag"], tested by shrink_matches_its_shader {
        span: Vec2,
    }
}

/// From this level on, the format is always full floats. A dim lamp's light is spread so thinly there
/// that half floats would round much of it away, and the levels are too small to cost anything.
const FIRST_FULL_LEVEL: usize = 2;

/// Returns the halo, on the grid of the first level.
pub fn add_passes<W: 'static>(
    context: &mut Context<'_, W>,
    schedule: &SharedSchedule,
    format: vk::Format,
    sizes: &[UVec2],
    first: ImageHandle,
) -> ImageHandle {
    let mut chain = Chain { context, schedule, format, sizes };
    let (mut kept, mut passed_on) = (Vec::new(), first);
    for level in 0..sizes.len() {
        let input = if level == 0 { first } else { chain.shrink(level, passed_on) };
        let (across, _) = chain.blur(level, 0, input, false);
        let splits = chain.context.live.built.per_emitter_radius && level + 1 < sizes.len();
        let (stays, rest) = chain.blur(level, 1, across, splits);
        kept.push(stays);
        passed_on = rest;
    }
    kept.into_iter().enumerate().rev().skip(1).fold(passed_on, |below, (level, kept)| chain.add(level, kept, below))
}

struct Chain<'a, 'g, W> {
    context: &'a mut Context<'g, W>,
    schedule: &'a SharedSchedule,
    format: vk::Format,
    sizes: &'a [UVec2],
}

impl<W: 'static> Chain<'_, '_, W> {
    fn image(&mut self, level: usize, suffix: &str) -> ImageHandle {
        let format = if level < FIRST_FULL_LEVEL { self.format } else { FULL_FLOAT };
        self.image_in(format, level, suffix)
    }

    fn image_in(&mut self, format: vk::Format, level: usize, suffix: &str) -> ImageHandle {
        self.context.image(format!("bloom level {level}{suffix}"), format, self.sizes[level])
    }

    fn shrink(&mut self, level: usize, above: ImageHandle) -> ImageHandle {
        let (image, schedule, name) = (self.image(level, ""), self.schedule.clone(), format!("bloom shrink {level}"));
        let parts = move || {
            let grid = schedule.with(|schedule| schedule.geometry.levels[level]);
            (grid.texels(|axis| axis.taken), corner(grid.texels(|axis| axis.given)))
        };
        if self.context.filtering(above).by_hand {
            let size = self.sizes[level - 1].as_vec2();
            let pass = self.context.graph.raster(name).sample(above, Sampler::NEAREST).color(image, Load::Overwrite);
            pass.pipeline(RasterPipeline::fullscreen(shader!("bloom/natural/shrink.frag"))).record(move |pass, _| {
                let (taken, given) = parts();
                draw(pass, given, &Shrink { span: taken.as_vec2() / size });
            });
        } else {
            self.context.graph.transfer(name).blits(above, image, vk::Filter::LINEAR).record(move |pass, _| {
                let (taken, given) = parts();
                pass.blit(above, image, (corner(taken), given));
            });
        }
        image
    }

    /// Returns the light that stays at this level and the light that goes on: one image unless it `splits`.
    fn blur(&mut self, level: usize, axis: usize, input: ImageHandle, splits: bool) -> (ImageHandle, ImageHandle) {
        let name = ["x", "y"][axis];
        let stays = self.image(level, [" blurred in x", " blurred"][axis]);
        let rest = if splits { self.image(level, " passed on") } else { stays };
        let fragment =
            if splits { shader!("bloom/natural/blur_and_split.frag") } else { shader!("bloom/natural/blur.frag") };
        // Only the first level has the apron for it, and three quarters of all texels are there.
        let quads_share = self.context.tuning == Tuning::Software && level == 0;
        let carries_radius = self.context.live.built.per_emitter_radius;
        let (filtering, limit) = (self.context.filtering(input), self.context.tap_limit());
        let fragment =
            fragment.specialized([axis as u32, carries_radius.into(), quads_share.into(), filtering.by_hand.into()]);
        let sampler = if quads_share { Sampler::NEAREST } else { filtering.sampler };
        let (schedule, texel) = (self.schedule.clone(), self.sizes[level].as_vec2().recip());

        let pass = self.context.graph.raster(format!("bloom blur {name} {level}")).sample(input, sampler);
        let pass = pass.color(stays, Load::Overwrite);
        let pass = if splits { pass.color(rest, Load::Overwrite) } else { pass };
        pass.pipeline(RasterPipeline::fullscreen(fragment)).record(move |pass, _| {
            let (grid, shares) =
                schedule.with(|schedule| (schedule.geometry.levels[level], schedule.profile.shares[level]));
            let (given, written) = (grid.texels(|axis| axis.given), grid.texels(|axis| axis.written));
            let between = UVec2::new(written.x, given.y);
            let (read, area) = [(given, between), (between, written)][axis];
            let Axis { kernel, mirror, .. } = grid.0[axis];
            let taps = if quads_share { kernel.sides } else { kernel.taps() };
            draw(
                pass,
                corner(area),
                &Blur { taps, shares, edge: mirror, last_centre: limit.among(read), texel, _padding: Vec2::ZERO },
            );
        });
        (stays, rest)
    }

    fn add(&mut self, level: usize, kept: ImageHandle, below: ImageHandle) -> ImageHandle {
        // Every sum holds the thin light of the widest levels. The composite reads the last for each pixel, so
        // that one stays in the cheaper format, and its shader does the rounding.
        let format = if level == 0 { self.format } else { FULL_FLOAT };
        let (sum, schedule) = (self.image_in(format, level, " sum"), self.schedule.clone());
        let (filtering, limit) = (self.context.filtering(below), self.context.tap_limit());
        let (size, below_size) = (self.sizes[level].as_vec2(), self.sizes[level + 1].as_vec2());
        let below_is_last = level + 2 == self.sizes.len();
        let constants = move |Schedule { geometry, profile, gain }: &Schedule| {
            let (grid, below) = (&geometry.levels[level], &geometry.levels[level + 1]);
            let area = grid.texels(|axis| axis.written);
            let gain = if level == 0 { *gain } else { Vec3::ONE };
            let constants = Add {
                gain: (gain * profile.gains[level]).extend(0.0),
                below_gain: if below_is_last { gain * profile.gains[level + 1] } else { gain }.extend(0.0),
                _padding: Vec2::ZERO,
                span: area.as_vec2() / size,
                below_span: area.as_vec2() * grid.lengths(|axis| axis.texel)
                    / below.lengths(|axis| axis.texel)
                    / below_size,
                below_last_centre: limit.among(below.texels(|axis| axis.written)) / below_size,
            };
            (corner(area), constants)
        };
        let fragment = shader!("bloom/natural/add.frag").specialized([
            largest_in(format).to_bits(),
            filtering.by_hand.into(),
            (format == HALF_FLOAT).into(),
        ]);
        let pass = self
            .context
            .graph
            .raster(format!("bloom add {level}"))
            .sample(kept, Sampler::NEAREST)
            .sample(below, filtering.sampler);
        let pipeline = RasterPipeline::new(shader!("bloom/natural/add.vert"), fragment);
        pass.color(sum, Load::Overwrite).pipeline(pipeline).record(move |pass, _| {
            let (area, constants) = schedule.with(constants);
            draw(pass, area, &constants);
        });
        sum
    }
}
