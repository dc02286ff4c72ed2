//! A night street, drawn by a deferred renderer whose whole frame is in the graph. Start reading at `frame.rs`.

mod camera;
mod culling;
mod draws;
mod frame;
mod lighting;
mod measure;
mod object;
mod offscreen;
mod post;
mod renderer;
mod shaders;
mod shadows;
mod street;
mod uploads;
mod window;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use glowgraph::gpu::{Gpu, GpuOptions};
use glowgraph::picture::{Format, Picture};
use glowgraph::window::winit::event_loop::EventLoop;
use glowgraph::{viewer, vk};

use renderer::Renderer;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// A night street. O switches the ambient occlusion, C the culling, T the bloom's technique, H half resolution,
/// and P pauses.
#[derive(Parser)]
#[command(name = "deferred")]
struct Arguments {
    /// Write a .png, .jpg, .exr or .hdr picture instead of opening a window
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// The size in pixels
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = viewer::parse_size)]
    size: vk::Extent2D,
    /// The moment to draw, or to start from
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0, allow_negative_numbers = true, value_parser = seconds)]
    time: f64,
    /// How many frames lead up to the picture, or are measured
    #[arg(long, value_name = "N", default_value_t = 24, value_parser = clap::value_parser!(u32).range(1..))]
    frames: u32,
    /// Press these keys before the picture's last frame
    #[arg(long, value_name = "KEYS")]
    press: Option<String>,
    /// Start with the ambient occlusion off
    #[arg(long)]
    no_occlusion: bool,
    /// Start with the culling off
    #[arg(long)]
    no_culling: bool,
    /// Do without optional features, and keep to Vulkan's lowest limit on storage images
    #[arg(long)]
    baseline: bool,
    /// The folder of GLSL to compile and watch
    #[arg(long, value_name = "DIR", default_value = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/deferred/shaders"))]
    shaders: PathBuf,
    /// Print the plan and the checker's verdict
    #[arg(long)]
    explain: bool,
    /// Print the frame's passes, barriers, memory and CPU times
    #[arg(long)]
    measure: bool,
    /// Run under the validation layer, and fail on any message
    #[arg(long)]
    validate: bool,
    /// Use the device whose name contains this
    #[arg(long, value_name = "NAME")]
    device: Option<String>,
}

fn seconds(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse().ok().filter(|time: &f64| time.is_finite()).ok_or("a time is a number of seconds, such as 2.5")
}

fn main() -> ExitCode {
    let outcome = run(&Arguments::parse()).inspect_err(|error| eprintln!("error: {error}"));
    outcome.map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn run(arguments: &Arguments) -> Result {
    let mut options = GpuOptions::default();
    (options.validate, options.device) = (arguments.validate, arguments.device.clone());
    options.features.core.image_cube_array = vk::TRUE;
    options.features.core.multi_draw_indirect = vk::TRUE;
    options.features.core.draw_indirect_first_instance = vk::TRUE;
    options.features.vulkan11.multiview = vk::TRUE;
    options.optional_features.vulkan12.draw_indirect_count = (!arguments.baseline).into();
    options.optional_features.vulkan12.sampler_filter_minmax = (!arguments.baseline).into();

    let mut output = arguments.output.clone();
    output.as_ref().map(Format::for_output).transpose()?;
    let renderer = Renderer::new(arguments)?;
    if output.is_none() && !arguments.explain && !arguments.measure {
        if let Ok(events) = EventLoop::new() {
            return window::run(events, renderer, arguments.size, &options);
        }
        println!("There is no display, so the street goes to a file.");
        output = Some("deferred.png".into());
    }

    // The renderer goes before the device does, so that the layer's verdict covers teardown too.
    let picture = viewer::with_gpu(&options, |gpu| Ok(without_window(gpu, renderer, arguments, output.is_some())))??;
    if let Some((picture, output)) = picture.zip(output) {
        picture.save(&output)?;
        println!("Wrote {}", std::path::absolute(output)?.display());
    }
    Ok(())
}

fn without_window(gpu: &Gpu, mut renderer: Renderer, arguments: &Arguments, draws: bool) -> Result<Option<Picture>> {
    if arguments.explain {
        measure::explain(gpu, &renderer, arguments.size)?;
    }
    if arguments.measure {
        measure::measure(gpu, &renderer, arguments.size, arguments.frames)?;
    }
    draws.then(|| offscreen::picture(gpu, &mut renderer, arguments)).transpose()
}
