//! A glowing spaceship, in a window or as a picture. `look.rs` says what glows, and how.

mod engine;
mod hud;
mod hull;
mod look;
mod motion;
mod noise;
mod planet;
mod shape;
mod ship;
mod stars;
mod sun;
mod world;

use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use glowgraph::bloom::{Preset, Settings, Technique, Tuning};
use glowgraph::gpu::GpuOptions;
use glowgraph::viewer::{self, Viewer, Viewpoint};
use glowgraph::vk;

/// A glowing spaceship. Drag to orbit, B switches the bloom, L the preset look, T the technique, and P the panel.
#[derive(Parser)]
#[command(name = "spaceship")]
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
    /// clean, eye, cinema, anamorphic, neon or retro
    #[arg(long, value_name = "NAME")]
    preset: Option<Preset>,
    /// natural, pyramid, glow-map, atomic, fixed-function or convolution
    #[arg(long, value_name = "T")]
    technique: Option<Technique>,
    /// Take the bloom's settings from a TOML file
    #[arg(long, value_name = "FILE")]
    settings: Option<PathBuf>,
    /// Set any key of that file; repeat it for more
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// hardware or software; by default it follows the device's type
    #[arg(long, value_name = "NAME", value_parser = tuning)]
    tuning: Option<Tuning>,
    /// Start with the bloom off
    #[arg(long)]
    no_bloom: bool,
    /// Run under the validation layer, and fail on any message
    #[arg(long)]
    validate: bool,
    /// Use the device whose name contains this
    #[arg(long, value_name = "NAME")]
    device: Option<String>,
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|time: &f64| time.is_finite()).ok_or("a time is a number of seconds, such as 2.5")
}

fn tuning(name: &str) -> Result<Tuning, &'static str> {
    match name.to_lowercase().as_str() {
        "hardware" => Ok(Tuning::Hardware),
        "software" => Ok(Tuning::Software),
        _ => Err("a tuning is hardware or software"),
    }
}

fn main() -> ExitCode {
    run(Arguments::parse()).map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn run(arguments: Arguments) -> Result<(), Box<dyn Error>> {
    let mut viewer = Viewer::new(world::scene()?);
    viewer.viewpoint = Viewpoint::Orbit(world::orbit());
    (viewer.time, viewer.shows_panel) = (arguments.time, false);
    viewer.look.settings = arguments.preset.into_iter().fold(look::bloom(), Settings::with_preset);
    if let Some(path) = &arguments.settings {
        viewer.look.load_settings(path)?;
    }
    let settings = &mut viewer.look.settings;
    settings.technique = arguments.technique.unwrap_or(settings.technique);
    settings.enabled &= !arguments.no_bloom;
    for assignment in &arguments.set {
        *settings = settings.overridden_by_assignment(assignment).map_err(|error| format!("--set: {error}"))?;
    }
    viewer.look.tuning = arguments.tuning;

    let mut gpu = GpuOptions::default();
    (gpu.validate, gpu.device) = (arguments.validate, arguments.device);

    let output = match arguments.output {
        Some(output) => output,
        None => match viewer.run("glowgraph: spaceship", arguments.size, &gpu) {
            Err(viewer::Error::NoDisplay { .. }) => {
                println!("There is no display, so the ship goes to a file.");
                "spaceship.png".into()
            }
            closed => return Ok(closed?),
        },
    };
    viewer.save(&output, arguments.size, &gpu)?;
    println!("Wrote {}", std::path::absolute(output)?.display());
    Ok(())
}
