//! One pass of `transform.glsl`, over the rows or the columns of some planes.

use std::ops::{BitOr, Range};

use ash::vk;
use glam::UVec2;

use super::ConvolutionNumbers;
use super::layout::{Layout, radices};
use super::room::{Room, shared_capacity};
use crate::bloom::context::commands_with;
use crate::bloom::view::extent;
use crate::bloom::{Border, Tuning};
use crate::frame::{FrameGraph, Prepared};
use crate::gpu::{Gpu, push_constants, shader, specialization};
use crate::graph::{ImageDesc, ImageHandle, Sampler};

push_constants! {
    struct Constants for ["bloom/convolution/transform.comp", "bloom/convolution/transform_long.comp"], tested by transforms_match {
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
    }
}

specialization! {
    pub struct Workgroup specializes ["bloom/convolution/gather.comp", "bloom/convolution/transform_long.comp"], tested by workgroup_matches {
        invocations: u32,
    }
}

specialization! {
    struct TransformVariant specializes ["bloom/convolution/transform.comp"], tested by transform_variant_matches {
        invocations: u32,
        capacity: i32,
    }
}

/// Planes of complex numbers. In half floats, a sun's rounding error would light the whole frame.
pub fn planes_desc(size: UVec2, planes: u32) -> ImageDesc {
    ImageDesc::color(vk::Format::R32G32_SFLOAT).extent(extent(size)).array(planes)
}

/// The invocations of a workgroup that takes one line. Every device allows 128. A software driver runs 8 at a time,
/// and pays at each barrier for any more.
pub fn invocations_for(tuning: Tuning) -> u32 {
    if tuning == Tuning::Software { 8 } else { 128 }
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
    numbers: Prepared<ConvolutionNumbers>,
}

impl<'a> Transform<'a> {
    pub fn new(gpu: &'a Gpu, tuning: Tuning, room: Room, numbers: Prepared<ConvolutionNumbers>) -> Self {
        Self { gpu, invocations: invocations_for(tuning), room, numbers }
    }

    /// Transforms `planes` in place, or fills them from the glow. `sampled` is the glow and the kernel's spectrum.
    /// Any other image that is there anyway can stand in for one that the steps do not read.
    pub fn add_pass<W: 'static>(
        self,
        graph: &mut FrameGraph<W>,
        name: &str,
        planes: ImageHandle,
        sampled: [ImageHandle; 2],
        lines_in: impl Fn(&Layout) -> Lines + Send + Sync + 'static,
    ) {
        let (most, layers) = (lines_in(&self.room.largest), graph.image_info(planes).map_or(1, |info| info.layers));
        let (shader, workspace) = match shared_capacity(self.gpu, most.points) {
            Some(capacity) => {
                let variant = TransformVariant { invocations: self.invocations, capacity: capacity as i32 };
                (shader!("bloom/convolution/transform.comp").specialized(variant), None)
            }
            None => {
                let desc = planes_desc(UVec2::new(most.points, most.count), layers);
                let shader = shader!("bloom/convolution/transform_long.comp")
                    .specialized(Workgroup { invocations: self.invocations });
                (shader, Some(graph.image(format!("{name} workspace"), desc)))
            }
        };
        let commands = commands_with(self.numbers, move |pass, numbers| {
            let lines = lines_in(&numbers.layout);
            pass.push(&Constants {
                steps: lines.steps.0,
                axis: lines.axis as i32,
                points: lines.points as i32,
                radices: radices(lines.points).expect("a layout has only lengths that can be transformed"),
                held: lines.held as i32,
                lead: lines.lead as i32,
                border: lines.border as u32,
                scale: lines.scale,
                first_kept: lines.kept.start as i32,
                kept: lines.kept.len() as i32,
            });
            pass.dispatch([lines.count, layers, 1]);
        });

        let pass = graph.compute(name).read_write(planes);
        let pass = if most.steps.0 & Steps::READ_GLOW.0 == 0 { pass } else { pass.scratch() };
        let arrays = sampled.map(|image| image.view(vk::ImageViewType::TYPE_2D_ARRAY));
        let pass = arrays.into_iter().fold(pass, |pass, image| pass.sample(image, Sampler::NEAREST));
        let pass = workspace.into_iter().fold(pass, |pass, workspace| pass.read_write(workspace).scratch());
        pass.shader(shader).record_ours(commands);
    }
}
