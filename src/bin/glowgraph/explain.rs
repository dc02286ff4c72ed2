//! `glowgraph explain`: the compiled frame.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use glowgraph::scene::{LoadOptions, Scene};
use glowgraph::viewer::{self, Viewer};
use glowgraph::vk;

use crate::arguments::{BloomArguments, DeviceArguments};
use crate::{Result, console};

#[derive(Args)]
pub struct Explain {
    /// Explain the frame of this glTF or GLB file [default: an empty scene]
    model: Option<PathBuf>,
    /// The frame's size in pixels
    #[arg(long, value_name = "WxH", default_value = "1920x1080", value_parser = viewer::parse_size)]
    size: vk::Extent2D,
    /// Text to read, a Graphviz graph, or JSON
    #[arg(long, value_enum, ignore_case = true, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    bloom: BloomArguments,
    #[command(flatten)]
    device: DeviceArguments,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Dot,
    Json,
}

impl Explain {
    pub fn run(self) -> Result {
        let mut viewer = match &self.model {
            Some(path) => Viewer::open(path, &LoadOptions::default())?,
            None => Viewer::new(Scene::new()),
        };
        viewer.look = self.bloom.over(viewer.look)?;
        let plan = viewer::with_gpu(&self.device.options(), |gpu| viewer.plan(gpu, self.size))?;
        let text = match self.format {
            Format::Text => plan.to_text(),
            Format::Dot => plan.to_dot(),
            Format::Json => plan.to_json(),
        };
        console::print(&format!("{}\n", text.trim_end()))
    }
}
