//! A compute pass of your own before the bloom, and a full-screen pass after it.
//!
//! `cargo run --example custom_pass -- [OUT] [--validate]` prints the plan and writes the picture.

use std::path::PathBuf;

use clap::Parser;
use glowgraph::bloom::{Bloom, Encoding, Settings, Source};
use glowgraph::frame::{FrameGraph, Runner};
use glowgraph::gpu::{Gpu, GpuOptions, Shader};
use glowgraph::graph::{ImageDesc, ImageHandle, Load, Sampler};
use glowgraph::picture::{self, Picture};
use glowgraph::{viewer, vk};

const SIZE: vk::Extent2D = vk::Extent2D { width: 960, height: 540 };
const HDR: vk::Format = vk::Format::R16G16B16A16_SFLOAT;

/// What the passes read in each frame. Changing it needs no recompile.
struct World {
    time: f32,
    vignette: f32,
}

fn neon(graph: &mut FrameGraph<World>) -> ImageHandle {
    let spirv: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/examples/neon.comp.spv"));
    // SAFETY: build.rs compiled it, and it writes only its one binding, within bounds.
    let shader = unsafe { Shader::from_spirv("neon", spirv) };
    let scene = graph.image("scene", ImageDesc::color(HDR));
    graph.compute("neon").write(scene).shader(shader).record(|pass, world| {
        pass.push(&world.time);
        pass.dispatch_over(SIZE, 8);
    });
    scene
}

fn vignette(graph: &mut FrameGraph<World>, picture: ImageHandle) -> ImageHandle {
    let spirv: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/examples/vignette.frag.spv"));
    // SAFETY: build.rs compiled it, and it only samples its one binding.
    let shader = unsafe { Shader::from_spirv("vignette", spirv) };
    let output = graph.image("output", ImageDesc::color(vk::Format::R32G32B32A32_SFLOAT));
    graph
        .raster("vignette")
        .sample(picture, Sampler::NEAREST)
        .color(output, Load::Overwrite)
        .fullscreen(shader, |world: &World| world.vignette);
    output
}

fn draw(gpu: &Gpu) -> glowgraph::Result<Picture> {
    let mut settings = Settings::default();
    settings.source = Source::Threshold;

    let mut graph = FrameGraph::new(SIZE);
    let scene = neon(&mut graph);
    let bloomed = graph.image("bloomed", ImageDesc::color(HDR));
    Bloom::new(&settings, scene, bloomed).encoding(Encoding::Srgb).add_passes(&mut graph, gpu)?;
    let output = vignette(&mut graph, bloomed);
    let pixels = graph.readback_buffer("pixels", u64::from(SIZE.width * SIZE.height) * 16);
    graph.transfer("read back").copy_to_buffer(output, pixels);

    let mut frame = graph.compile(gpu)?.build(gpu)?;
    println!("{}", frame.plan().to_text());

    let mut runner = Runner::new(gpu)?;
    runner.submit(&mut frame, &World { time: 0.0, vignette: 0.9 })?;
    let pixels = bytemuck::cast_slice(runner.read(&frame, pixels)?).to_vec();
    Ok(Picture::new(SIZE, picture::Encoding::Srgb, pixels))
}

/// Draws neon with a compute pass, blooms it, and adds a vignette.
#[derive(Parser)]
struct Arguments {
    /// The picture to write
    #[arg(default_value = "custom_pass.png")]
    output: PathBuf,
    /// Run under the validation layer, and fail on any message
    #[arg(long)]
    validate: bool,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments = Arguments::parse();
    let mut options = GpuOptions::default();
    options.validate = arguments.validate;
    viewer::with_gpu(&options, |gpu| Ok(draw(gpu)?))?.save(&arguments.output)?;
    println!("Wrote {}", arguments.output.display());
    Ok(())
}
