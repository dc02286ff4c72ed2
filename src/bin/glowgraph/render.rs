//! `glowgraph render`: a glTF scene to a picture, or to numbered frames.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::Args;
use glowgraph::gpu::Validation;
use glowgraph::picture::Format;
use glowgraph::viewer::{self, Offscreen, Viewer};
use glowgraph::vk;

use crate::arguments::{BloomArguments, DeviceArguments};
use crate::subject::SubjectArguments;
use crate::{Result, console, sequence};

#[derive(Args)]
pub struct Render {
    /// A glTF or GLB file
    model: PathBuf,
    /// The picture to write: .png or .jpg for display, .exr or .hdr in linear light
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The picture's size in pixels
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = viewer::parse_size)]
    size: vk::Extent2D,
    /// Leave the background transparent (.png and .exr)
    #[arg(long)]
    transparent: bool,
    /// Write the frames A to B, both included; the number replaces #### in OUT, or follows its name
    #[arg(long, value_name = "A..B", value_parser = sequence::parse_frames)]
    frames: Option<RangeInclusive<u32>>,
    /// Frames a second, such as 30 or 30000/1001: frame n is at --time + n / N
    #[arg(long, value_name = "N", default_value = "24", requires = "frames", value_parser = sequence::parse_rate)]
    fps: f64,
    #[command(flatten)]
    subject: SubjectArguments,
    #[command(flatten)]
    bloom: BloomArguments,
    #[command(flatten)]
    device: DeviceArguments,
}

impl Render {
    pub fn run(self) -> Result {
        let format = Format::for_output(&self.output)?;
        if self.transparent && !matches!(format, Format::Png | Format::Exr) {
            let name = self.output.display();
            return Err(format!("{name}: {format} has no alpha; --transparent needs .png or .exr").into());
        }
        let mut viewer = self.subject.open(&self.model, &self.bloom)?;
        viewer.look.transparent = self.transparent;
        match self.frames.clone() {
            Some(frames) => self.write_frames(&viewer, frames, format),
            None => Ok(viewer.save(&self.output, self.size, &self.device.options())?),
        }
    }

    fn write_frames(&self, viewer: &Viewer, frames: RangeInclusive<u32>, format: Format) -> Result {
        let bar = console::Progress::start(u64::from(frames.end() - frames.start()) + 1)?;
        Ok(viewer::with_gpu(&self.device.options(), |gpu| {
            let mut offscreen = Offscreen::new(gpu, viewer, self.size, format.encoding())?;
            for frame in frames {
                let picture = offscreen.render(viewer.time + f64::from(frame) / self.fps)?;
                gpu.validation().as_ref().map_or(Ok(()), Validation::check)?;
                picture.save(sequence::numbered(&self.output, frame))?;
                bar.advance();
            }
            Ok(())
        })?)
    }
}
