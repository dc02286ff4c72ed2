//! The `glowgraph` command. Each subcommand has a module with its arguments and a `run`.

mod apply;
mod arguments;
mod bench;
mod console;
mod doctor;
mod explain;
#[path = "../../one_line.rs"]
mod one_line;
mod render;
mod sequence;
mod subject;
mod view;
#[path = "../../whole_file/mod.rs"]
mod whole_file;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Any failure. It prints as one line that names the cause.
type Result<T = (), E = Box<dyn std::error::Error>> = std::result::Result<T, E>;

/// Real-time bloom on an explicit Vulkan frame graph.
#[derive(Parser)]
#[command(version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Draw a glTF scene to a picture, or to numbered frames
    Render(render::Render),
    /// Add bloom to an image file
    Apply(apply::Apply),
    /// Show a glTF scene in a window, and tune its bloom live
    View(view::View),
    /// Print the compiled frame: passes, barriers, load and store ops, memory
    Explain(explain::Explain),
    /// Measure what the bloom costs on this device
    Bench(bench::Bench),
    /// List devices and layers, try each technique, and say how to get what is missing
    Doctor(doctor::Doctor),
}

fn main() -> ExitCode {
    console::show_warnings();
    let result = match Arguments::parse().command {
        Command::Render(command) => command.run(),
        Command::Apply(command) => command.run(),
        Command::View(command) => command.run(),
        Command::Explain(command) => command.run(),
        Command::Bench(command) => command.run(),
        Command::Doctor(command) => command.run(),
    };
    console::finish(result)
}
