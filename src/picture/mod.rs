//! Image files: PNG, JPEG, OpenEXR and Radiance HDR.
//!
//! A file is read by its content and written by its extension. A damaged file is refused rather
//! than shown in part, and a file is written whole or not at all.
//!
//! ```no_run
//! # use glowgraph::picture::Picture;
//! Picture::load("desk.exr")?.save("desk.png")?;
//! # Ok::<(), glowgraph::picture::Error>(())
//! ```

// Loops over pixels index by hand: in an unoptimised build that is several times faster than iterators.

mod curve;
mod error;
mod exif;
mod file;
mod format;
mod icc;
mod jpeg;
mod light;
mod limits;
mod notes;
mod openexr;
mod png;
mod primaries;
mod profile;
mod radiance;
mod raster;
mod request;
mod shape;
mod stored;
mod tiff;
mod window;

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use ash::vk;
use glam::Mat3;

use crate::whole_file;
pub use error::{Cause, Error};
pub use format::Format;
pub use limits::{MAX_FILE_BYTES, MAX_PIXELS, MAX_SIDE};
pub(crate) use limits::{affordable_extent, checked_extent};
use notes::Notes;
pub(crate) use primaries::convert as convert_primaries;
use profile::Profile;
pub(crate) use request::Request;
use shape::PixelShape;
pub(crate) use stored::{Stored, warn};
pub(crate) use window::Window;

/// What the numbers in a [`Picture`] mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// Linear light with Rec. 709 primaries, multiplied by alpha, as in EXR and Radiance files.
    Linear,
    /// Values from 0 to 1, not multiplied by alpha, as in PNG and JPEG files. They are sRGB, unless the picture has
    /// a colour profile from its file: [`Picture::into_encoding`] applies that, and [`Picture::save`] writes it.
    Srgb,
}

/// How finely a [`Picture`] is stored in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Precision {
    /// 8 bits in PNG, half floats in EXR.
    Standard,
    /// 16 bits in PNG, 32-bit floats in EXR.
    High,
}

/// An RGBA image in memory, top row first.
#[derive(Clone)]
pub struct Picture {
    extent: vk::Extent2D,
    pixels: Vec<[f32; 4]>,
    encoding: Encoding,
    precision: Precision,
    /// What its values mean whenever they are not linear.
    profile: Arc<Profile>,
    shape: PixelShape,
}

impl Picture {
    /// A picture of standard precision.
    ///
    /// # Panics
    /// If `extent` is empty, or `pixels` does not hold exactly that many.
    pub fn new(extent: vk::Extent2D, encoding: Encoding, pixels: Vec<[f32; 4]>) -> Self {
        assert!(!pixels.is_empty(), "a picture needs at least one pixel");
        assert_eq!(pixels.len() as u64, u64::from(extent.width) * u64::from(extent.height), "pixels of {extent:?}");
        Self {
            extent,
            pixels,
            encoding,
            precision: Precision::Standard,
            profile: Arc::new(Profile::SRGB),
            shape: PixelShape::SQUARE,
        }
    }

    /// Reads an image file, whatever its extension says, and turns it upright. Of an EXR it gives the display window.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Stored::read(path.as_ref(), &Request::default()).map(Stored::into_picture)
    }

    /// Writes the format that the extension names. A failure leaves an existing file as it was.
    ///
    /// Linear light is clipped, not tone mapped, on its way to PNG or JPEG. Formats with no alpha
    /// get the picture over black.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.save_with(path.as_ref(), &Notes::default())
    }

    fn save_with(&self, path: &Path, notes: &Notes) -> Result<(), Error> {
        let format = Format::for_output(path)?;
        // Only a PNG can say that it is HDR.
        let is_clipped = self.is_hdr_signal() && format == Format::Jpeg;
        let held = if is_clipped { Cow::Owned(self.clone().into_plain_light()) } else { Cow::Borrowed(self) };
        let picture = &*held.in_encoding(format.encoding());
        let encode = |writer: &mut _| match format {
            Format::Png => png::encode(picture, notes, writer),
            Format::Jpeg => jpeg::encode(picture, &notes.segments, writer),
            Format::Exr => openexr::encode(picture, writer),
            Format::Radiance => radiance::encode(picture, &radiance::Header::PLAIN, writer),
        };
        whole_file::replace(path, encode).map_err(|error| Error::new(path, Cause::Write(error)))
    }

    /// Width and height.
    pub fn extent(&self) -> vk::Extent2D {
        self.extent
    }

    /// What the numbers in [`pixels`](Self::pixels) mean.
    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// How finely the picture was stored, and will be.
    pub fn precision(&self) -> Precision {
        self.precision
    }

    /// The pixels, row by row.
    pub fn pixels(&self) -> &[[f32; 4]] {
        &self.pixels
    }

    /// The pixels, to change.
    pub fn pixels_mut(&mut self) -> &mut [[f32; 4]] {
        &mut self.pixels
    }

    /// The same picture, to be saved with another precision.
    pub fn with_precision(self, precision: Precision) -> Self {
        Self { precision, ..self }
    }

    /// The same picture, to be saved to PNG or JPEG with the colour profile of `original`, if it had one.
    /// Values that are not linear stay as they are, and are taken to be in that profile.
    pub fn with_profile_of(self, original: &Self) -> Self {
        Self { profile: original.profile.clone(), ..self }
    }

    /// The same picture in another encoding.
    pub fn into_encoding(mut self, encoding: Encoding) -> Self {
        match (self.encoding, encoding) {
            (Encoding::Srgb, Encoding::Linear) => self.profile.space.to_light(&mut self.pixels, Mat3::IDENTITY),
            (Encoding::Linear, Encoding::Srgb) => self.profile.space.to_values(&mut self.pixels, Mat3::IDENTITY),
            _ => {}
        }
        Self { encoding, ..self }
    }

    pub(crate) fn in_encoding(&self, encoding: Encoding) -> Cow<'_, Self> {
        if self.encoding == encoding { Cow::Borrowed(self) } else { Cow::Owned(self.clone().into_encoding(encoding)) }
    }

    /// Other pixels, which mean what this picture's do.
    pub(crate) fn with_pixels(&self, extent: vk::Extent2D, pixels: Vec<[f32; 4]>) -> Self {
        Self { extent, pixels, profile: self.profile.clone(), ..*self }
    }

    /// One pixel, with all else that is known of this picture.
    pub(crate) fn stand_in(&self) -> Self {
        self.with_pixels(vk::Extent2D { width: 1, height: 1 }, vec![[0.0; 4]])
    }

    /// Leaves a stand-in behind.
    pub(crate) fn take(&mut self) -> Self {
        std::mem::replace(self, self.stand_in())
    }

    /// A pixel's width over its height.
    pub(crate) fn pixel_aspect(&self) -> f32 {
        self.shape.aspect
    }

    /// Every sample as a half float.
    pub(crate) fn halves(&self) -> Vec<half::f16> {
        self.pixels.as_flattened().iter().map(|&sample| openexr::half(sample)).collect()
    }

    /// Whether alpha is 1 everywhere.
    pub fn is_opaque(&self) -> bool {
        let (pixels, mut index) = (self.pixels.as_slice(), 0);
        while index < pixels.len() && pixels[index][3] >= 1.0 {
            index += 1;
        }
        index == pixels.len()
    }
}

impl std::fmt::Debug for Picture {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { extent, encoding, precision, .. } = self;
        write!(formatter, "Picture({}x{}, {encoding:?}, {precision:?})", extent.width, extent.height)
    }
}
