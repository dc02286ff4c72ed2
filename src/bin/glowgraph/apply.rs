//! `glowgraph apply`: bloom on an image file.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use clap::Args;
use glowgraph::bloom::{Border, Source, Technique, ToneMap};
use glowgraph::gpu::Validation;
use glowgraph::viewer::{self, Look, Plate, PlateFiles};
use glowgraph::vk;

use crate::arguments::{BloomArguments, DeviceArguments, warn_if_unused};
use crate::{Result, console, sequence};

#[derive(Args)]
pub struct Apply {
    /// A PNG, JPEG, EXR or Radiance HDR image; all of it glows, unless --glow or --threshold is given
    image: PathBuf,
    /// The picture to write: .png or .jpg for display, .exr or .hdr in linear light
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The light that glows, at the image's size or scaled down; with --threshold, the brighter of the two glows
    #[arg(long, value_name = "IMAGE")]
    glow: Option<PathBuf>,
    /// The layer of an EXR that glows, such as Emit: of --glow, or else of the image itself
    #[arg(long, value_name = "NAME")]
    glow_layer: Option<String>,
    /// The layer of an EXR image that gets the bloom [default: the beauty pass]
    #[arg(long, value_name = "NAME")]
    layer: Option<String>,
    /// Take the frames A to B, both included; the number replaces #### in each name, or follows the names of IMAGE and OUT
    #[arg(long, value_name = "A..B", value_parser = sequence::parse_frames)]
    frames: Option<RangeInclusive<u32>>,
    /// A grey image of each pixel's radius as a multiple of --radius, 0.25 to 4 (natural and atomic)
    #[arg(long, value_name = "IMAGE")]
    radius_map: Option<PathBuf>,
    /// Add this much room for the halo on each side; the border is then open, unless a setting says otherwise
    #[arg(long, value_name = "PIXELS", default_value_t = 0)]
    pad: u32,
    /// The image holds several views, such as 2x1 for two eyes side by side; no halo crosses between them
    #[arg(long, value_name = "COLUMNSxROWS", default_value = "1x1", value_parser = parse_views)]
    views: vk::Extent2D,
    #[command(flatten)]
    bloom: BloomArguments,
    #[command(flatten)]
    device: DeviceArguments,
}

impl Apply {
    pub fn run(self) -> Result {
        if let Some(frames) = self.frames.clone() {
            return self.run_sequence(frames.clone().count(), frames);
        }
        if let Some(frames) = sequence::frames_on_disk(&self.image)? {
            return self.run_sequence(frames.len(), frames.into_iter());
        }
        let plate = Plate::open(&self.files(None))?;
        let look = self.look(&plate)?;
        self.check(&plate, &look)?;
        Ok(viewer::with_gpu(&self.device.options(), |gpu| plate.bloom(gpu, &look))?.save()?)
    }

    fn run_sequence(&self, count: usize, frames: impl Iterator<Item = u32> + Clone) -> Result {
        // A gap is better found now than after an hour.
        for PlateFiles { image, glow, radius_map, .. } in frames.clone().map(|frame| self.files(Some(frame))) {
            if let Some(missing) = [image].into_iter().chain(glow).chain(radius_map).find(|path| !path.exists()) {
                return Err(format!("{}: there is no such file, so no frame was written", missing.display()).into());
            }
        }
        let mut plates = frames.map(|frame| Plate::open(&self.files(Some(frame))));
        let Some(first) = plates.next().transpose()? else { return Ok(()) };
        let (look, bar) = (self.look(&first)?, console::Progress::start(count as u64)?);
        Ok(viewer::with_gpu(&self.device.options(), |gpu| {
            for plate in [Ok(first)].into_iter().chain(plates) {
                let plate = plate?;
                self.check(&plate, &look)?;
                let plate = plate.bloom(gpu, &look)?;
                gpu.validation().as_ref().map_or(Ok(()), Validation::check)?;
                plate.save()?;
                bar.advance();
            }
            Ok(())
        })?)
    }

    /// In a sequence, a glow or a radius map that exists under the very name given serves every frame.
    fn files(&self, frame: Option<u32>) -> PlateFiles {
        let numbered = |path: &Path| frame.map_or_else(|| path.to_owned(), |frame| sequence::numbered(path, frame));
        let shared_or_numbered = |path: &PathBuf| if path.exists() { path.clone() } else { numbered(path) };
        let mut files = PlateFiles::default();
        (files.image, files.output) = (numbered(&self.image), numbered(&self.output));
        [files.glow, files.radius_map] =
            [&self.glow, &self.radius_map].map(|path| path.as_ref().map(shared_or_numbered));
        (files.layer, files.glow_layer) = (self.layer.clone(), self.glow_layer.clone());
        files
    }

    fn check(&self, plate: &Plate, look: &Look) -> Result<(), viewer::Error> {
        plate.not_finite().iter().for_each(|(path, count)| console::count_not_finite(path, *count));
        self.bloom.mask.iter().zip(&look.mask).try_for_each(|(path, mask)| plate.check_mask(path, mask))
    }

    fn look(&self, plate: &Plate) -> Result<Look> {
        let mut look = Look::default();
        if plate.is_tone_mapped() {
            look.settings.tone_map = ToneMap::None;
        }
        let mut look = self.bloom.over_adjusted(look, |settings| {
            if self.pad > 0 {
                settings.border = Border::Open;
            }
        })?;
        (look.views.columns, look.views.rows, look.views.padding) = (self.views.width, self.views.height, self.pad);
        if (self.glow.is_some() || self.glow_layer.is_some()) && look.settings.source == Source::Threshold {
            look.settings.source = Source::Both;
        }

        let (technique, has_radii) = (look.settings.technique, self.radius_map.is_some());
        warn_if_unused("--radius-map", has_radii, technique, &[Technique::Natural, Technique::Atomic]);
        // An image's alpha is its coverage, so only the map can give radii.
        look.settings.per_emitter_radius = has_radii && technique == Technique::Natural;
        Ok(look)
    }
}

fn parse_views(text: &str) -> Result<vk::Extent2D, &'static str> {
    viewer::parse_size(text).map_err(|_| "give COLUMNSxROWS, such as 2x1")
}
