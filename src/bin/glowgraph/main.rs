//! The `glowgraph` command. Each subcommand has a module with its arguments and a `run`.

mod apply;
mod arguments;
mod console;
mod glow;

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
    /// Add bloom to an image file
    Apply(apply::Apply),
}

fn main() -> ExitCode {
    console::show_warnings();
    let result = match Arguments::parse().command {
        Command::Apply(command) => command.run(),
    };
    console::finish(result)
}
