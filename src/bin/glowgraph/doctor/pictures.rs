//! Each technique's picture on a device, against its CPU reference.

use base64::Engine;
use glowgraph::bloom::{Bloom, Settings, Technique};
use glowgraph::frame::{FrameGraph, Runner, upload};
use glowgraph::gpu::Gpu;
use glowgraph::graph::{ImageDesc, ImageInfo, Import, State};
use glowgraph::vk;
use image::{ExtendedColorType, ImageEncoder, codecs::png::PngEncoder};
use serde::Serialize;

use super::reference::{self, Light};

/// Odd, so that no level divides evenly.
const SIZE: (usize, usize) = (181, 135);
/// Wide enough that every level of `natural` carries light.
const NATURAL_RADIUS: f32 = 6.0;
/// In 255ths of white: the limit that the tests hold the techniques to.
const TOLERANCE: f32 = 2.0;

#[derive(Serialize)]
pub struct Comparison {
    pub matches: bool,
    /// The largest difference in any channel of any pixel, in 255ths of white. JSON has null for a NaN.
    pub worst_difference: f32,
    pub tolerance: f32,
    /// PNG files, as data URIs that a browser opens.
    picture: String,
    reference: String,
}

pub fn compare(gpu: &Gpu, technique: Technique) -> glowgraph::Result<Comparison> {
    let ((scene, glow), kernel) = (inputs(), reference::lopsided_kernel((61, 45)));
    let mut settings = Settings::default();
    (settings.technique, settings.intensity) = (technique, Some(1.0));
    let expected = match technique {
        Technique::Pyramid => reference::pyramid(&scene, &glow),
        Technique::GlowMap => reference::glow_map(&scene, &glow, settings.glow_map_divisor as usize),
        Technique::Atomic => reference::atomic(&scene, &glow, settings.atomic_texels, settings.atomic_taps as i32),
        Technique::FixedFunction => reference::fixed_function(&scene, &glow),
        Technique::Convolution => {
            (settings.kernel_divisor, settings.radius) = (1, kernel.height as f32 / SIZE.1 as f32);
            reference::convolution(&scene, &glow, &kernel, settings.border)
        }
        _ => {
            settings.radius = NATURAL_RADIUS;
            reference::natural(&scene, &glow, NATURAL_RADIUS)
        }
    };
    let found = draw(gpu, &settings, [&scene, &glow, &kernel])?;
    let pixels = found.pixels.iter().zip(&expected.pixels);
    let differences = pixels.flat_map(|(a, b)| [0, 1, 2].map(|channel| 255.0 * (a[channel] - b[channel]).abs()));
    // In this order a NaN is the largest.
    let worst_difference = differences.max_by(f32::total_cmp).unwrap_or(0.0);
    let (picture, reference) = (data_uri(&found), data_uri(&expected));
    // A tap may be off by one of the sampler's steps between texels, which shows on a lamp's sharp edge.
    let tolerance = TOLERANCE.max(255.0 / (gpu.properties().limits.sub_texel_precision_bits as f32).exp2());
    Ok(Comparison { matches: worst_difference <= tolerance, worst_difference, tolerance, picture, reference })
}

/// A dim pattern, and lamps of several sizes, colours and magnitudes. Two are in corners.
fn inputs() -> (Light, Light) {
    let lamps = [
        (0..5, 0..4, [1.0, 1.0, 1.0, 0.5]),
        (40..54, 50..62, [1.0, 0.5, 0.125, 1.0]),
        (101..103, 20..70, [0.125, 0.75, 1.0, 0.25]),
        (130..131, 99..100, [1.0, 0.25, 1.0, 0.75]),
        (SIZE.0 - 7..SIZE.0, SIZE.1 - 3..SIZE.1, [0.25, 1.0, 0.25, 0.5]),
    ];
    let lamp =
        |x, y| lamps.iter().find(|(xs, ys, _)| xs.contains(&x) && ys.contains(&y)).map_or([0.0; 4], |lamp| lamp.2);
    let pattern = |x: usize, y: usize| [(x / 16 % 2) as f32 / 128.0, (y / 16 % 2) as f32 / 128.0, 1.0 / 64.0, 1.0];
    (Light::from_fn(SIZE, pattern), Light::from_fn(SIZE, lamp))
}

/// From a scene, a glow and a kernel in half floats, as an engine has them, to linear light.
fn draw(gpu: &Gpu, settings: &Settings, inputs: [&Light; 3]) -> glowgraph::Result<Light> {
    let info_of = |light: &Light| {
        ImageInfo::new(
            vk::Format::R16G16B16A16_SFLOAT,
            vk::Extent2D { width: light.width as u32, height: light.height as u32 },
        )
    };
    let mut graph = FrameGraph::new(info_of(inputs[0]).extent);
    let handles =
        inputs.map(|light| graph.import_image("input", info_of(light).into(), Import::kept_in(State::SAMPLED)));
    let target = graph.image("target", ImageDesc::color(vk::Format::R32G32B32A32_SFLOAT));
    let pixels = graph.readback_buffer("pixels", size_of_val(&inputs[0].pixels[..]) as u64);
    let bloom = Bloom::new(settings, handles[0], target).glow(handles[1]).kernel(handles[2]);
    bloom.may_blit_inputs(true).add_passes(&mut graph, gpu)?;
    graph.transfer("read back").copy_to_buffer(target, pixels);

    let (mut frame, mut runner) = (graph.compile(gpu)?.build(gpu)?, Runner::new(gpu)?);
    for (handle, light) in handles.into_iter().zip(inputs) {
        let halves: Vec<_> = light.pixels.as_flattened().iter().copied().map(half::f16::from_f32).collect();
        frame.import_image(
            handle,
            &upload(gpu, "input", info_of(light), Default::default(), bytemuck::cast_slice(&halves))?,
        )?;
    }
    runner.submit(&mut frame, &())?;
    let pixels = runner.read(&frame, pixels)?.chunks_exact(16).map(bytemuck::pod_read_unaligned).collect();
    Ok(Light { pixels, ..*inputs[0] })
}

/// With a gamma of 2, which shows a dim halo well enough to compare by eye.
fn data_uri(light: &Light) -> String {
    let codes: Vec<_> = light.pixels.iter().flat_map(|pixel| &pixel[..3]).map(|it| (255.0 * it.sqrt()) as u8).collect();
    let mut png = Vec::new();
    let written =
        PngEncoder::new(&mut png).write_image(&codes, light.width as u32, light.height as u32, ExtendedColorType::Rgb8);
    written.expect("writing to memory cannot fail");
    format!("data:image/png;base64,{}", base64::engine::general_purpose::STANDARD.encode(png))
}
