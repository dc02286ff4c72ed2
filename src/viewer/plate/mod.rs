//! Bloom from file to file, which keeps all that the output's format can hold.

mod canvas;

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ash::vk;
use glam::Mat3;

use super::apply::Lights;
use super::readback::Texels;
use super::{Error, Look};
use crate::gpu::Gpu;
use crate::picture::{Encoding, Format, Picture, Precision, Request, Stored, warn};

/// The files of a [`Plate`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PlateFiles {
    /// The image.
    pub image: PathBuf,
    /// The layer of an EXR image that gets the bloom, in place of its beauty pass.
    pub layer: Option<String>,
    /// The light that glows, at the image's size or scaled down.
    pub glow: Option<PathBuf>,
    /// The layer of `glow` that glows or, without that file, of the image.
    pub glow_layer: Option<String>,
    /// Takes the place of [`Look::radius_map`].
    pub radius_map: Option<PathBuf>,
    /// What is written. Its extension picks the format.
    pub output: PathBuf,
}

/// An image file on its way through the bloom. Unlike a [`Picture`], it keeps an EXR's header, windows and other
/// layers, and the primaries of any file. `docs/images.md` has the rules.
pub struct Plate {
    image: Stored,
    glow: Option<Stored>,
    radius_map: Option<Picture>,
    not_finite: Vec<(PathBuf, u64)>,
    source: PathBuf,
    output: PathBuf,
    format: Format,
}

impl Plate {
    /// Reads the files, and checks that they fit each other and that the output can be written.
    pub fn open(files: &PlateFiles) -> Result<Self, Error> {
        let (format, mut not_finite) = (Format::for_output(&files.output)?, Vec::new());
        let mut read = |path: &Path, request: Request| {
            let stored = Stored::read(path, &request)?;
            not_finite
                .extend(Some((path.to_owned(), stored.picture.count_not_finite())).filter(|(_, count)| *count > 0));
            Ok::<_, Error>(stored)
        };
        let request = Request { layer: files.layer.as_deref(), overscan: true, is_rewritten: format == Format::Exr };
        let image = read(&files.image, request)?;
        let mut read_scaled = |path: &Path, request| {
            let stored = read(path, request)?;
            require_scaled_down(path, stored.display.extent(), image.display.extent()).map(|()| stored)
        };

        let (glow_path, layer) =
            (files.glow.as_ref().or(files.glow_layer.as_ref().map(|_| &files.image)), files.glow_layer.as_deref());
        let glow = glow_path
            .map(|path| read_scaled(path, Request { layer, overscan: true, is_rewritten: false }))
            .transpose()?;
        if let Some((path, (chosen, all))) = glow_path.zip(glow.as_ref().and_then(Stored::layers))
            && layer.is_none()
            && all.len() > 1
        {
            let all = crate::one_line::one_line(all.join(", "), 600);
            warn(path, &format!("its layer {chosen} glows, since none was named; the layers are {all}"));
        }
        let radius_map = files.radius_map.as_ref().map(|path| read_scaled(path, Request::default())).transpose()?;
        let (radius_map, source, output) =
            (radius_map.map(|map| map.picture), files.image.clone(), files.output.clone());
        let mut plate = Self { image, glow, radius_map, not_finite, source, output, format };
        plate.fit_colours();
        Ok(plate)
    }

    /// Fails unless `mask`, which was read from `path`, has the shape of the image's frame.
    pub fn check_mask(&self, path: &Path, mask: &Picture) -> Result<(), Error> {
        let (own, full) = (mask.extent(), self.image.display.extent());
        if has_shape_of(own, full) { Ok(()) } else { Err(misfit(path, own, full, "that scaled")) }
    }

    /// Whether the image is made for a display like the output's, and so needs no tone mapper.
    pub fn is_tone_mapped(&self) -> bool {
        self.image.picture.encoding() == Encoding::Srgb
    }

    /// The files that hold NaN or infinite values, with how many. Those give no halo.
    pub fn not_finite(&self) -> &[(PathBuf, u64)] {
        &self.not_finite
    }

    /// Adds the bloom, and the look's padding. The result has alpha if the image has, whatever the look says.
    pub fn bloom(mut self, gpu: &Gpu, look: &Look) -> Result<Self, Error> {
        let mut look = look.clone();
        look.radius_map = self.radius_map.take().map(Arc::new).or(look.radius_map);
        let mut glow = self.place_on_canvas(&mut look);
        look.transparent = !look.halo_only && !self.image.picture.is_opaque();
        let (canvas, display) = (self.image.canvas, self.image.display);
        let overscan = [display.start - canvas.start, canvas.end - display.end].map(|pixels| pixels.as_uvec2());
        self.pad(&mut look, &mut glow)?;

        let (encoding, image) = (self.format.encoding(), &mut self.image);
        // An EXR always gets full floats: a halo's tail is too dim for halves.
        let is_fine =
            encoding == Encoding::Linear || image.format == Format::Png && image.picture.precision() == Precision::High;
        let texels = Texels { encoding, precision: if is_fine { Precision::High } else { Precision::Standard } };
        let keeps_hidden = look.transparent && [image.picture.encoding(), encoding] == [Encoding::Srgb; 2];
        let hidden = if keeps_hidden { hidden_colours(&image.picture) } else { Vec::new() };
        let scene = Cow::Owned(image.picture.take());
        let lights = Lights { scene, glow: glow.map(Cow::Owned), overscan };
        image.picture = look.apply_to(gpu, lights, texels)?;
        for (pixel, colour) in image.picture.pixels_mut().iter_mut().zip(hidden).filter(|(pixel, _)| pixel[3] == 0.0) {
            pixel[..3].copy_from_slice(&colour.map(|code| f32::from(code) / 65535.0));
        }
        Ok(self)
    }

    /// Writes the output. A failure leaves an existing file as it was.
    pub fn save(mut self) -> Result<(), Error> {
        if !self.image.has_header_for(self.format) {
            let display = self.image.display;
            canvas::move_to(&mut self.image, display);
        }
        Ok(self.image.save(&self.output)?)
    }

    /// Leaves the image in its own primaries if the output can say what they are, and takes the glow to the same.
    fn fit_colours(&mut self) {
        let (image, format) = (&mut self.image, self.format);
        let is_wide = image.primaries != Mat3::IDENTITY || image.picture.primaries() != Mat3::IDENTITY;
        let loses_profile = match format {
            Format::Png => false,
            Format::Jpeg => image.picture.is_hdr_signal(),
            _ => is_wide && format == Format::Radiance,
        };
        if loses_profile {
            make_linear(image);
        }
        if !image.has_header_for(format) {
            image.forget_header();
            let is_clipped = is_wide && image.picture.encoding() == Encoding::Linear && format != Format::Exr;
            if let Some(count @ 1..) = is_clipped.then(|| image.picture.count_beyond_rec_709()) {
                warn(
                    &self.source,
                    &format!("{count} pixels have colours beyond Rec. 709, which are clipped; an EXR would keep them"),
                );
            }
        }
        if let Some(glow) = &mut self.glow {
            if image.primaries != Mat3::IDENTITY {
                make_linear(glow);
            }
            glow.convert_to(image.primaries);
        }
    }
}

fn make_linear(stored: &mut Stored) {
    stored.picture = stored.picture.take().into_plain_light();
}

/// A PNG has colours even where alpha is 0, which matter once it is filtered as a texture. Empty if all are black.
fn hidden_colours(picture: &Picture) -> Vec<[u16; 3]> {
    let hides = |pixel: &[f32; 4]| pixel[3] == 0.0 && pixel[..3] != [0.0; 3];
    let codes = |pixel: &[f32; 4]| {
        if hides(pixel) { [0, 1, 2].map(|channel| (pixel[channel] * 65535.0 + 0.5) as u16) } else { [0; 3] }
    };
    if picture.pixels().iter().any(hides) { picture.pixels().iter().map(codes).collect() } else { Vec::new() }
}

/// An image must cover the same view as one of `full` size, with as many pixels or fewer.
fn require_scaled_down(path: &Path, own: vk::Extent2D, full: vk::Extent2D) -> Result<(), Error> {
    let fits = own.width <= full.width && own.height <= full.height && has_shape_of(own, full);
    if fits { Ok(()) } else { Err(misfit(path, own, full, "that scaled down")) }
}

fn misfit(path: &Path, own: vk::Extent2D, full: vk::Extent2D, otherwise: &str) -> Error {
    let [own, full] = [own, full].map(|size| format!("{}x{}", size.width, size.height));
    Error::Unusable { path: path.into(), cause: format!("it is {own}, and must be the image's {full} or {otherwise}") }
}

fn has_shape_of(own: vk::Extent2D, full: vk::Extent2D) -> bool {
    let sides = |extent: vk::Extent2D| (u64::from(extent.width), u64::from(extent.height));
    let ((width, height), (full_width, full_height)) = (sides(own), sides(full));
    // Scaling rounds each side by less than a pixel.
    (width * full_height).abs_diff(height * full_width) < full_width + full_height
}
