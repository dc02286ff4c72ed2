//! `glowgraph apply`: bloom on an image file.

use std::path::{Path, PathBuf};

use clap::Args;
use glowgraph::bloom::{Source, Technique, ToneMap};
use glowgraph::picture::{Encoding, Format, Picture, Precision};
use glowgraph::viewer::{self, Look};
use glowgraph::vk;

use crate::arguments::{BloomArguments, DeviceArguments, warn_if_unused};
use crate::{Result, glow};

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
    /// A grey image of each pixel's radius as a multiple of --radius, 0.25 to 4 (natural and atomic)
    #[arg(long, value_name = "IMAGE")]
    radius_map: Option<PathBuf>,
    #[command(flatten)]
    bloom: BloomArguments,
    #[command(flatten)]
    device: DeviceArguments,
}

impl Apply {
    pub fn run(self) -> Result {
        let encoding = Format::for_output(&self.output)?.encoding();
        let image = Picture::load(&self.image)?;
        let mut look = self.look(&image)?;
        let glow = self.glow(&image, &mut look)?;

        // An EXR always gets full floats: a halo's tail is too dim for halves.
        let is_fine =
            encoding == Encoding::Linear || (image.encoding(), image.precision()) == (Encoding::Srgb, Precision::High);
        let precision = if is_fine { Precision::High } else { Precision::Standard };
        let bloom = |gpu: &_| look.apply(gpu, &image, glow.as_ref(), encoding, precision);
        let mut result = viewer::with_gpu(&self.device.options(), bloom)?.with_profile_of(&image);
        if look.transparent && (image.encoding(), encoding) == (Encoding::Srgb, Encoding::Srgb) {
            keep_hidden_colours(&image, &mut result);
        }
        Ok(result.save(&self.output)?)
    }

    fn look(&self, image: &Picture) -> Result<Look> {
        let mut look = Look::default();
        // Such an image has been through a tone mapper already.
        if image.encoding() == Encoding::Srgb {
            look.settings.tone_map = ToneMap::None;
        }
        let mut look = self.bloom.over(look)?;
        look.transparent = !look.halo_only && !image.is_opaque();
        if self.glow.is_some() && look.settings.source == Source::Threshold {
            look.settings.source = Source::Both;
        }
        Ok(look)
    }

    /// The glow image, with the alpha that the technique reads. `None` if the image itself will do.
    fn glow(&self, image: &Picture, look: &mut Look) -> Result<Option<Picture>> {
        let glow = self.glow.as_ref().map(|path| load_scaled(path, image.extent())).transpose()?;
        let radii = self.radius_map.as_ref().map(|path| load_scaled(path, image.extent())).transpose()?;
        let (settings, users) = (&mut look.settings, [Technique::Natural, Technique::Atomic]);
        warn_if_unused("--radius-map", radii.is_some(), settings.technique, &users);
        settings.per_emitter_radius = radii.is_some() && settings.technique == Technique::Natural;
        if !settings.enabled || !(settings.per_emitter_radius || settings.technique == Technique::Atomic) {
            return Ok(glow);
        }
        let glow = glow::with_radii(image, glow, radii.as_ref(), settings);
        settings.source = Source::Glow;
        Ok(Some(glow))
    }
}

/// An image that covers the same view as one of `full` size, with as many pixels or fewer.
fn load_scaled(path: &Path, full: vk::Extent2D) -> Result<Picture> {
    let picture = Picture::load(path)?;
    let sides = |extent: vk::Extent2D| (u64::from(extent.width), u64::from(extent.height));
    let ((width, height), (full_width, full_height)) = (sides(picture.extent()), sides(full));
    // Scaling down rounds each side by less than a pixel.
    let same_shape = (width * full_height).abs_diff(height * full_width) < full_width + full_height;
    if width <= full_width && height <= full_height && same_shape {
        return Ok(picture);
    }
    let problem =
        format!("it is {width}x{height}, and must be the image's {full_width}x{full_height} or that scaled down");
    Err(format!("{}: {problem}", path.display()).into())
}

/// A PNG has colours even where alpha is 0, which matter once it is filtered as a texture.
fn keep_hidden_colours(original: &Picture, result: &mut Picture) {
    for (pixel, before) in result.pixels_mut().iter_mut().zip(original.pixels()) {
        if pixel[3] == 0.0 && before[3] == 0.0 {
            *pixel = *before;
        }
    }
}
