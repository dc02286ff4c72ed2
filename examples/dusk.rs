//! Writes a picture to try looks on: a street at sunset in linear light, with a sun, street lamps and a neon sign.
//!
//! ```sh
//! cargo run --example dusk -- dusk.exr
//! glowgraph apply dusk.exr -o dusk.png --preset cinema
//! ```

use std::path::PathBuf;

use clap::Parser;
use glowgraph::frame::{FrameGraph, Runner};
use glowgraph::gpu::{Gpu, GpuOptions, Shader};
use glowgraph::graph::ImageDesc;
use glowgraph::picture::{Encoding, Picture};
use glowgraph::{viewer, vk};

fn draw(gpu: &Gpu, size: vk::Extent2D) -> glowgraph::Result<Picture> {
    let spirv: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/examples/dusk.comp.spv"));
    // SAFETY: build.rs compiled it, and it writes only its one binding, within bounds.
    let shader = unsafe { Shader::from_spirv("dusk", spirv) };
    let mut graph = FrameGraph::new(size);
    let scene = graph.image("scene", ImageDesc::color(vk::Format::R32G32B32A32_SFLOAT));
    let pixels = graph.readback_buffer("pixels", u64::from(size.width) * u64::from(size.height) * 16);
    graph.compute("dusk").write(scene).shader(shader).record(move |pass, ()| pass.dispatch_over(size, 8));
    graph.transfer("read back").copy_to_buffer(scene, pixels);

    let (mut frame, mut runner) = (graph.compile(gpu)?.build(gpu)?, Runner::new(gpu)?);
    runner.submit(&mut frame, &())?;
    Ok(Picture::new(size, Encoding::Linear, bytemuck::cast_slice(runner.read(&frame, pixels)?).to_vec()))
}

/// Draws a street at sunset with no bloom.
#[derive(Parser)]
struct Arguments {
    /// The picture to write. Only an EXR or an HDR file keeps the brightness of its lights
    #[arg(default_value = "dusk.exr")]
    output: PathBuf,
    /// Its size in pixels
    #[arg(long, value_name = "WxH", default_value = "1920x1080", value_parser = viewer::parse_size)]
    size: vk::Extent2D,
    /// Run under the validation layer, and fail on any message
    #[arg(long)]
    validate: bool,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments = Arguments::parse();
    let mut options = GpuOptions::default();
    options.validate = arguments.validate;
    viewer::with_gpu(&options, |gpu| Ok(draw(gpu, arguments.size)?))?.save(&arguments.output)?;
    println!("Wrote {}", arguments.output.display());
    Ok(())
}
