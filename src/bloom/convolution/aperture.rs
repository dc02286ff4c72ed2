//! The kernel that is used when there is no image: the starburst of a lens's aperture.

use glam::UVec2;

use super::ConvolutionNumbers;
use super::transform::{Lines, Steps, Transform, planes_desc};
use crate::bloom::Settings;
use crate::bloom::context::{FULL_FLOAT, commands_with};
use crate::bloom::view::extent;
use crate::frame::{FrameGraph, Prepared};
use crate::gpu::{push_constants, shader};
use crate::graph::{ImageDesc, ImageHandle, Sampler};

/// The side of the workgroups of the shaders that make a kernel.
pub const GROUP: u32 = 8;
/// The aperture's radius over the side of its transform. Any more, and the pattern would be finer than its texels.
const OPENING: f32 = 0.2;
/// How bright the rays are beside the haze, chosen by eye.
const RAY_GAIN: f32 = 8e-4;

push_constants! {
    struct Opening for ["bloom/convolution/aperture.comp"], tested by opening_matches_its_shader {
        radius: f32,
        blades: f32,
        rotation: f32,
        roundness: f32,
        dust: f32,
        scratches: f32,
        seed: u32,
    }
}

push_constants! {
    struct Starburst for ["bloom/convolution/starburst.comp"], tested by starburst_matches_its_shader {
        radix: i32,
        dispersion: f32,
        ray_gain: f32,
    }
}

/// The settings that the kernel depends on, with the floats as their bits.
#[derive(Hash)]
pub struct Aperture([u32; 2], [u32; 5]);

impl Aperture {
    pub fn of(it: &Settings) -> Self {
        let numbers = [
            it.aperture_rotation,
            it.aperture_roundness,
            it.aperture_dust,
            it.aperture_scratches,
            it.aperture_dispersion,
        ];
        Self([it.aperture_blades, it.aperture_seed], numbers.map(f32::to_bits))
    }
}

/// Returns the kernel. `spare` is any other image that may be sampled, for bindings that are not read.
pub fn add_passes<W: 'static>(
    graph: &mut FrameGraph<W>,
    transform: Transform<'_>,
    numbers: Prepared<ConvolutionNumbers>,
    spare: ImageHandle,
    side: u32,
) -> ImageHandle {
    let (points, radius) = (side + 1, OPENING * (side + 1) as f32);
    let opening = graph.image("bloom aperture", planes_desc(UVec2::splat(points), 1));
    let commands = commands_with(numbers, move |pass, numbers| {
        let settings = &numbers.view.settings;
        pass.push(&Opening {
            radius,
            blades: settings.aperture_blades as f32,
            rotation: settings.aperture_rotation.to_radians(),
            roundness: settings.aperture_roundness,
            dust: settings.aperture_dust,
            scratches: settings.aperture_scratches,
            seed: settings.aperture_seed,
        });
        pass.dispatch_over(extent(UVec2::splat(points)), GROUP);
    });
    graph
        .compute("bloom aperture")
        .write(opening)
        .shader(shader!("bloom/convolution/aperture.comp"))
        .record_ours(commands);
    for (axis, name) in ["bloom aperture rows", "bloom aperture columns"].into_iter().enumerate() {
        transform
            .add_pass(graph, name, opening, [spare; 2], move |_| Lines::whole(Steps::FORWARD, axis, points, points));
    }

    let kernel = graph.image("bloom starburst", ImageDesc::color(FULL_FLOAT).extent(extent(UVec2::splat(side))));
    let commands = commands_with(numbers, move |pass, numbers| {
        let (radix, dispersion) = ((points as f32).cbrt().round() as i32, numbers.view.settings.aperture_dispersion);
        // Far from the centre, the diffracted light is in proportion to the length of the blades' edges.
        pass.push(&Starburst { radix, dispersion, ray_gain: RAY_GAIN / radius });
        pass.dispatch_over(extent(UVec2::new(side, side.div_ceil(2))), GROUP);
    });
    let pass = graph.compute("bloom starburst").sample(opening, Sampler::NEAREST).write(kernel);
    pass.shader(shader!("bloom/convolution/starburst.comp")).record_ours(commands);
    kernel
}
