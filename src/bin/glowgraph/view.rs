//! `glowgraph view`: a model in a window.

use std::path::PathBuf;

use clap::Args;
use glowgraph::{viewer, vk};

use crate::arguments::{BloomArguments, DeviceArguments};
use crate::subject::SubjectArguments;
use crate::{Result, console};

#[derive(Args)]
#[command(after_help = "Drag to orbit, drag with the right button to pan, and scroll to zoom. \
                        B switches the bloom, 1 to 6 pick a technique, L steps through the presets, and the panel lists the other keys.")]
pub struct View {
    /// A glTF or GLB file; it reloads when it changes
    model: PathBuf,
    /// The window's size at first
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = viewer::parse_size)]
    size: vk::Extent2D,
    #[command(flatten)]
    subject: SubjectArguments,
    #[command(flatten)]
    bloom: BloomArguments,
    #[command(flatten)]
    device: DeviceArguments,
}

impl View {
    pub fn run(self) -> Result {
        let mut viewer = self.subject.open(&self.model, &self.bloom)?;
        console::warn_of_not_finite();
        match viewer.run("glowgraph", self.size, &self.device.options()) {
            Err(error @ viewer::Error::NoDisplay { .. }) => {
                Err(format!("{error}; `glowgraph render` needs none").into())
            }
            other => Ok(other?),
        }
    }
}
