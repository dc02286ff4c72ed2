//! One pass of `transform.glsl`, over the rows or the columns of some planes.

use std::f64::consts::FRAC_PI_2;
use std::ops::{BitOr, Range};

use ash::vk;
use glam::UVec2;

use super::ConvolutionNumbers;
use super::layout::{Layout, radices};
use super::room::{Part, Room, shared_capacity};
use crate::bloom::context::commands_with;
use crate::bloom::view::extent;
use crate::bloom::{Border, Tuning};
use crate::frame::{FrameGraph, Prepared};
use crate::gpu::{Gpu, push_constants, shader, specialization};
use crate::graph::{ImageDesc, ImageHandle, Sampler};

push_constants! {
    struct Constants for [
        "bloom/convolution/transform_1024.comp", "bloom/convolution/transform_2046.comp",
        "bloom/convolution/transform_4094.comp", "bloom/convolution/transform_long.comp"
    ], tested by transforms_match {
        steps: u32,
        axis: i32,
        points: i32,
        radices: u32,
        held: i32,
        lead: i32,
        border: u32,
        scale: f32,
        first_kept: i32,
        kept: i32,
        twist_angle: f32,
        stage_angles: [f32; 8],
    }
}

specialization! {
    pub struct Workgroup specializes [
        "bloom/convolution/summary.comp", "bloom/convolution/transform_1024.comp",
        "bloom/convolution/transform_2046.comp", "bloom/convolution/transform_4094.comp",
        "bloom/convolution/transform_long.comp"
    ], tested by workgroup_matches {
        invocations: u32,
    }
}

/// Planes of complex numbers. In half floats, a sun's rounding error would light the whole frame.
pub fn planes_desc(size: UVec2, planes: u32) -> ImageDesc {
    ImageDesc::color(vk::Format::R32G32_SFLOAT).extent(extent(size)).array(planes)
}

/// What is done to each line, as the shader's constants with these names say.
#[derive(Clone, Copy)]
pub struct Steps(u32);

impl Steps {
    pub const READ_GLOW: Self = Self(1);
    pub const TWIST: Self = Self(2);
    pub const FORWARD: Self = Self(4);
    pub const MULTIPLY: Self = Self(8);
    pub const BACK: Self = Self(16);
    pub const FINISH: Self = Self(32);
}

impl BitOr for Steps {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// The lines that a pass transforms in one frame.
pub struct Lines {
    pub steps: Steps,
    /// 0 for rows and 1 for columns.
    pub axis: usize,
    pub points: u32,
    pub count: u32,
    /// The values that the source has of each line.
    pub held: u32,
    /// How far the border extends them on each side.
    pub lead: u32,
    pub border: Border,
    pub scale: f32,
    /// The points that are stored.
    pub kept: Range<u32>,
}

impl Lines {
    /// Lines whose points are all loaded and all stored.
    pub fn whole(steps: Steps, axis: usize, points: u32, count: u32) -> Self {
        Self { steps, axis, points, count, held: points, lead: 0, border: Border::Open, scale: 1.0, kept: 0..points }
    }

    /// Loaded from a view's cells and from what its border puts beyond them.
    pub fn extended(self, layout: &Layout) -> Self {
        Self {
            held: layout.held()[self.axis],
            lead: layout.lead()[self.axis],
            border: layout.borders[self.axis],
            ..self
        }
    }
}

#[derive(Clone, Copy)]
pub struct Transform<'a> {
    gpu: &'a Gpu,
    invocations: u32,
    room: Room,
    part: Part,
    numbers: Prepared<ConvolutionNumbers>,
}

impl<'a> Transform<'a> {
    pub fn new(gpu: &'a Gpu, tuning: Tuning, room: Room, part: Part, numbers: Prepared<ConvolutionNumbers>) -> Self {
        Self { gpu, invocations: tuning.invocations(), room, part, numbers }
    }

    /// From `source`, which is planes or the glow, to `target`. Only a step that multiplies reads `spectrum`.
    pub fn add_pass<W: 'static>(
        self,
        graph: &mut FrameGraph<W>,
        name: &str,
        [source, target]: [ImageHandle; 2],
        spectrum: Option<ImageHandle>,
        lines_in: impl Fn(&Layout) -> Lines + Send + Sync + 'static,
    ) {
        let (part, name) = (self.part, self.part.name(name));
        let (most, layers) =
            (lines_in(self.room.largest.of(part)), graph.image_info(target).map_or(1, |info| info.layers));
        let capacity = shared_capacity(self.gpu, most.points);
        let shader = match capacity {
            Some(0) => shader!("bloom/convolution/transform_1024.comp"),
            Some(1) => shader!("bloom/convolution/transform_2046.comp"),
            Some(_) => shader!("bloom/convolution/transform_4094.comp"),
            None => shader!("bloom/convolution/transform_long.comp"),
        };
        let workspace = capacity.is_none().then(|| {
            let desc = planes_desc(UVec2::new(most.points, most.count), 2 * layers).format(vk::Format::R32_SFLOAT);
            graph.image(format!("{name} workspace"), desc)
        });
        let commands = commands_with(self.numbers, move |pass, numbers| {
            let lines = lines_in(numbers.layouts.of(part));
            let radices = radices(lines.points).expect("a layout has only lengths that can be transformed");
            let (angle, mut length) = (|whole: u32| (FRAC_PI_2 / f64::from(whole)) as f32, lines.points);
            let stage_angles = std::array::from_fn(|stage| {
                let whole = length;
                length /= (radices >> (4 * stage) & 15).max(1);
                angle(whole)
            });
            pass.push(&Constants {
                steps: lines.steps.0,
                axis: lines.axis as i32,
                points: lines.points as i32,
                radices,
                held: lines.held as i32,
                lead: lines.lead as i32,
                border: lines.border as u32,
                scale: lines.scale,
                first_kept: lines.kept.start as i32,
                kept: lines.kept.len() as i32,
                twist_angle: angle(4 * lines.points),
                stage_angles,
            });
            pass.dispatch([lines.count, layers, 1]);
        });

        let arrays = [source, spectrum.unwrap_or(source)].map(|image| image.view(vk::ImageViewType::TYPE_2D_ARRAY));
        let pass = graph.compute(name).write(target);
        let pass = arrays.into_iter().fold(pass, |pass, image| pass.sample(image, Sampler::NEAREST));
        let pass = workspace.into_iter().fold(pass, |pass, workspace| pass.read_write(workspace).scratch());
        pass.shader(shader.specialized(Workgroup { invocations: self.invocations })).record_ours(commands);
    }
}
