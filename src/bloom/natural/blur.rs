//! One pass that blurs along one axis, and may add the sum of the wider levels.

use glam::{Vec2, Vec3, Vec4};

use super::chain::{Chain, ChainNumbers};
use super::geometry::Kernel;
use super::grid::Grid;
use super::weights::{Shares, Weight};
use crate::bloom::Border;
use crate::bloom::context::{Context, HALF_FLOAT, commands_with, shader_for};
use crate::bloom::view::{across, corner};
use crate::frame::Body;
use crate::gpu::{RasterPipeline, Shader, push_constants, specialization};
use crate::graph::{ImageHandle, Load, PassBuilder, Sampler};

/// For the names of passes.
pub const AXES: [&str; 2] = ["x", "y"];

push_constants! {
    struct Constants for ["bloom/natural/blur.vert"], tested by blur_matches_its_shader {
        source_rect: Vec4,
        frame: Vec4,
        below_rect: Vec4,
        kernel: Vec4,
        written: Vec2,
        texel: Vec2,
        gain: Vec3,
        shares: Shares,
    }
}

specialization! {
    struct BlurVertexVariant specializes ["bloom/natural/blur.vert"], tested by blur_vertex_variant_matches {
        tap_margin: f32,
        is_any_width: bool,
    }
}

specialization! {
    struct BlurVariant specializes ["bloom/natural/blur.frag"], tested by blur_variant_matches {
        axis: i32,
        kernel: u32,
        border_x: u32,
        border_y: u32,
        filters_by_hand: bool,
        carries_radius: bool,
        takes_share: bool,
        adds: bool,
        filters_below_by_hand: bool,
        target_is_half: bool,
        weighs: bool,
        adds_finer: bool,
    }
}

/// What stays the same in every frame.
#[derive(Clone, Copy)]
pub struct Blur {
    pub axis: usize,
    pub kernel: Kernel,
    /// Along x and y. An open border also serves where the source reaches as far as any tap.
    pub borders: [Border; 2],
    /// With per-emitter radius, whether it takes only a share of the source's light.
    pub takes_share: bool,
    /// Whether it multiplies that light by the level's gain.
    pub weighs: bool,
    pub source: ImageHandle,
    pub target: ImageHandle,
    /// The sum of the wider levels.
    pub below: Option<ImageHandle>,
    /// The glow, if the pass also makes the next finer level from it. The weight is then that level's.
    pub finer: Option<ImageHandle>,
}

/// What changes from frame to frame.
#[derive(Default)]
pub struct BlurNumbers {
    pub source: Grid,
    pub target: Grid,
    pub below: Grid,
    /// Along each axis, in pixels.
    pub variance: Vec2,
    pub weight: Weight,
}

impl Blur {
    /// A blur and nothing more.
    pub fn new(axis: usize, kernel: Kernel, borders: [Border; 2], source: ImageHandle, target: ImageHandle) -> Self {
        Self { axis, kernel, borders, takes_share: false, weighs: false, source, target, below: None, finer: None }
    }

    pub fn add_pass<W: 'static>(
        self,
        chain: &mut Chain<'_, '_, W>,
        name: String,
        blur_numbers: impl Fn(&ChainNumbers) -> BlurNumbers + Send + Sync + 'static,
    ) {
        let context = &mut *chain.context;
        let texel = context.size_of(self.source).as_vec2().recip();
        let below_size = self.below.map(|below| context.size_of(below));
        let commands = commands_with(chain.numbers, move |pass, numbers| {
            let BlurNumbers { source, target, below, variance, weight } = blur_numbers(numbers);
            let variance = (variance / (source.texel * source.texel))[self.axis];
            let constants = Constants {
                source_rect: source.locate(target.edges()),
                frame: source.locate(numbers.geometry.view),
                below_rect: below_size.map_or(Vec4::ZERO, |size| across(size, below.locate(target.edges()))),
                kernel: match self.kernel {
                    Kernel::AnyWidth | Kernel::QuadsShareEleven => Vec4::X * variance,
                    Kernel::Tent | Kernel::Tile => Vec4::ZERO,
                    Kernel::FiveTaps => paired(nine_texels(variance)),
                    Kernel::QuadsShare => nine_texels(variance),
                },
                written: source.count.as_vec2(),
                texel,
                gain: weight.gain,
                shares: weight.shares,
            };
            numbers.view.draw(pass, corner(target.count), &constants);
        });
        let is_any_width = matches!(self.kernel, Kernel::AnyWidth | Kernel::QuadsShareEleven);
        let variant = BlurVertexVariant { tap_margin: context.tap_margin(), is_any_width };
        let vertex = shader_for!(context, "bloom/natural/blur.vert").specialized(variant);
        self.declare(context, name, vertex).record_ours(commands);
    }

    /// Starts the pass, with its images and its pipeline.
    pub fn declare<'c, W: 'static>(
        self,
        context: &'c mut Context<'_, W>,
        name: String,
        vertex: Shader,
    ) -> PassBuilder<'c, Body<W>> {
        let below = self.below.unwrap_or(self.source);
        let (of_source, of_below) = (context.filtering(self.source), context.filtering(below));
        let (per_emitter, adds) = (context.built().per_emitter_radius, self.below.is_some());
        // The other kernels stay within the source, so one pipeline serves every border.
        let borders = if matches!(self.kernel, Kernel::AnyWidth | Kernel::Tent | Kernel::Tile) {
            self.borders
        } else {
            [Border::Open; 2]
        };
        let fragment = shader_for!(context, "bloom/natural/blur.frag").specialized(BlurVariant {
            axis: self.axis as i32,
            kernel: self.kernel as u32,
            border_x: borders[0] as u32,
            border_y: borders[1] as u32,
            filters_by_hand: of_source.by_hand,
            carries_radius: per_emitter,
            takes_share: per_emitter && self.takes_share,
            adds,
            filters_below_by_hand: adds && of_below.by_hand,
            target_is_half: (adds || self.weighs) && context.info(self.target).format == HALF_FLOAT,
            weighs: self.weighs,
            adds_finer: self.finer.is_some(),
        });
        let quads_share = matches!(self.kernel, Kernel::QuadsShare | Kernel::QuadsShareEleven);
        let sampler = if quads_share { Sampler::NEAREST } else { of_source.sampler };
        let pass = context.raster(name).sample(self.source, sampler).sample(below, of_below.sampler);
        let pass = pass.sample(self.finer.unwrap_or(self.source), of_source.sampler);
        pass.color(self.target, Load::Overwrite).pipeline(RasterPipeline::new(vertex, fragment))
    }
}

const SQUARES: Vec4 = Vec4::new(1.0, 4.0, 9.0, 16.0);

/// A Gaussian's weights at 1, 2, 3 and 4 texels from the centre. The centre has what is left of 1.
fn nine_texels(variance: f32) -> Vec4 {
    // Cutting a Gaussian off narrows it, so a few rounds widen it until it has the variance asked for.
    let (mut nominal, mut sides) = (variance, Vec4::ZERO);
    for _ in 0..4 {
        sides = (SQUARES / (-2.0 * nominal)).exp();
        sides /= 1.0 + 2.0 * sides.element_sum();
        nominal += variance - 2.0 * sides.dot(SQUARES);
    }
    sides
}

/// Those weights as two bilinear taps: the offset and weight of the near one, then of the far one.
fn paired(sides: Vec4) -> Vec4 {
    let tap = |offset: f32, inner: f32, outer: f32| Vec2::new(offset + outer / (inner + outer), inner + outer);
    (tap(1.0, sides.x, sides.y), tap(3.0, sides.z, sides.w)).into()
}

#[cfg(test)]
#[test]
fn nine_texels_have_the_variance_asked_for() {
    for variance in [0.7, 1.5, 2.9] {
        let found = 2.0 * nine_texels(variance).dot(SQUARES);
        assert!((found - variance).abs() < 0.03, "{variance} came out as {found}");
    }
}
