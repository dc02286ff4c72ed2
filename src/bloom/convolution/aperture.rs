//! The kernel that is used when there is no image: the starburst of a lens's aperture.

use glam::UVec2;

use super::ConvolutionNumbers;
use super::transform::{Lines, Steps, Transform, planes_desc};
use crate::bloom::Settings;
use crate::bloom::context::{HALF_FLOAT, commands_with};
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

/// The starburst lasts from frame to frame.
pub fn starburst_image<W>(graph: &mut FrameGraph<W>, size: UVec2) -> ImageHandle {
    graph.persistent_image("bloom starburst", ImageDesc::color(HALF_FLOAT).extent(extent(size)))
}

/// Draws the starburst, which has `side` texels a side, and gives it its `version`.
pub fn add_passes<W: 'static>(
    graph: &mut FrameGraph<W>,
    transform: Transform<'_>,
    numbers: Prepared<ConvolutionNumbers>,
    (kernel, side): (ImageHandle, u32),
    version: Prepared<u64>,
) {
    let (points, radius) = (side + 1, OPENING * (side + 1) as f32);
    let [opening, rows, diffraction] = ["bloom aperture", "bloom aperture rows", "bloom diffraction"]
        .map(|name| graph.image(name, planes_desc(UVec2::splat(points), 1)));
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
    for (axis, name, images) in [(0, "aperture rows", [opening, rows]), (1, "aperture columns", [rows, diffraction])] {
        transform.add_pass(graph, name, images, None, move |_| Lines::whole(Steps::FORWARD, axis, points, points));
    }

    let commands = commands_with(numbers, move |pass, numbers| {
        pass.prepared(version).into_iter().for_each(|&version| pass.set_version(kernel, version));
        let (radix, dispersion) = ((points as f32).cbrt().round() as i32, numbers.view.settings.aperture_dispersion);
        // Far from the centre, the diffracted light is in proportion to the length of the blades' edges.
        pass.push(&Starburst { radix, dispersion, ray_gain: RAY_GAIN / radius });
        pass.dispatch_over(extent(UVec2::new(side, side.div_ceil(2))), GROUP);
    });
    let pass = graph.compute("bloom starburst").sample(diffraction, Sampler::NEAREST).write(kernel);
    pass.shader(shader!("bloom/convolution/starburst.comp")).record_ours(commands);
}
