//! `glowgraph apply`: bloom on an image file.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;
use glowgraph::bloom::{Border, Source, Technique, ToneMap};
use glowgraph::picture::{Encoding, Format, Picture, Precision};
use glowgraph::viewer::{self, Look};
use glowgraph::vk;

use crate::Result;
use crate::arguments::{BloomArguments, DeviceArguments, warn_if_unused};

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
        let encoding = Format::for_output(&self.output)?.encoding();
        let mut image = Picture::load(&self.image)?;
        let (size, mut look) = (image.extent(), self.look(&image)?);
        let mut glow = self.glow.as_ref().map(|path| load_scaled(path, size)).transpose()?;
        if self.pad > 0 {
            let views = look.views;
            for picture in [&mut image].into_iter().chain(&mut glow) {
                *picture = views.padded(picture, size, Some([0.0; 4]))?;
            }
            for numbers in [&mut look.mask, &mut look.radius_map].into_iter().flatten() {
                *numbers = Arc::new(views.padded(numbers, size, None)?);
            }
        }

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
        let mut look = self.bloom.over_adjusted(look, |settings| {
            if self.pad > 0 {
                settings.border = Border::Open;
            }
        })?;
        (look.views.columns, look.views.rows, look.views.padding) = (self.views.width, self.views.height, self.pad);
        look.transparent = !look.halo_only && !image.is_opaque();
        if self.glow.is_some() && look.settings.source == Source::Threshold {
            look.settings.source = Source::Both;
        }
        if let Some((path, mask)) = self.bloom.mask.as_ref().zip(look.mask.as_ref()) {
            require(has_shape_of(mask, image.extent()), path, mask, image.extent(), "that scaled")?;
        }

        let (technique, has_radii) = (look.settings.technique, self.radius_map.is_some());
        warn_if_unused("--radius-map", has_radii, technique, &[Technique::Natural, Technique::Atomic]);
        look.radius_map =
            self.radius_map.as_ref().map(|path| load_scaled(path, image.extent())).transpose()?.map(Arc::new);
        // An image's alpha is its coverage, so only the map can give radii.
        look.settings.per_emitter_radius = has_radii && technique == Technique::Natural;
        Ok(look)
    }
}

fn parse_views(text: &str) -> Result<vk::Extent2D, &'static str> {
    viewer::parse_size(text).map_err(|_| "give COLUMNSxROWS, such as 2x1")
}

/// An image that covers the same view as one of `full` size, with as many pixels or fewer.
fn load_scaled(path: &Path, full: vk::Extent2D) -> Result<Picture> {
    let picture = Picture::load(path)?;
    let is_no_larger = picture.extent().width <= full.width && picture.extent().height <= full.height;
    require(is_no_larger && has_shape_of(&picture, full), path, &picture, full, "that scaled down")?;
    Ok(picture)
}

fn has_shape_of(picture: &Picture, full: vk::Extent2D) -> bool {
    let sides = |extent: vk::Extent2D| (u64::from(extent.width), u64::from(extent.height));
    let ((width, height), (full_width, full_height)) = (sides(picture.extent()), sides(full));
    // Scaling rounds each side by less than a pixel.
    (width * full_height).abs_diff(height * full_width) < full_width + full_height
}

fn require(fits: bool, path: &Path, picture: &Picture, full: vk::Extent2D, otherwise: &str) -> Result {
    let [own, full] = [picture.extent(), full].map(|size| format!("{}x{}", size.width, size.height));
    let problem = || format!("{}: it is {own}, and must be the image's {full} or {otherwise}", path.display()).into();
    fits.then_some(()).ok_or_else(problem)
}

/// A PNG has colours even where alpha is 0, which matter once it is filtered as a texture.
fn keep_hidden_colours(original: &Picture, result: &mut Picture) {
    for (pixel, before) in result.pixels_mut().iter_mut().zip(original.pixels()) {
        if pixel[3] == 0.0 && before[3] == 0.0 {
            *pixel = *before;
        }
    }
}
