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

mod colour;
mod error;
mod exr_read;
mod exr_write;
mod file;
mod jpeg;
mod radiance;
mod raster;

use std::borrow::Cow;
use std::path::Path;

use ash::vk;

use crate::whole_file;
pub use error::{Cause, Error};

/// The longest side of a picture, in pixels.
pub const MAX_SIDE: u32 = 16_384;
/// The most pixels in a picture: as many as 8192x8192.
pub const MAX_PIXELS: u64 = 1 << 26;
/// The largest file that is read, in bytes.
pub const MAX_FILE_BYTES: u64 = 1 << 31;

/// What the numbers in a [`Picture`] mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// Linear light with Rec. 709 primaries, multiplied by alpha, as in EXR and Radiance files.
    Linear,
    /// sRGB values from 0 to 1, not multiplied by alpha, as in PNG and JPEG files.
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

/// A kind of image file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// `.png`
    Png,
    /// `.jpg` or `.jpeg`
    Jpeg,
    /// `.exr`
    Exr,
    /// `.hdr`
    Radiance,
}

impl Format {
    /// The format that [`Picture::save`] would write to `path`.
    ///
    /// It also checks that the folder exists, so that a mistake shows before the work is done.
    pub fn for_output(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let format = Self::of_extension(path).ok_or_else(|| Error::new(path, Cause::Extension))?;
        whole_file::check_destination(path).map_err(|error| Error::new(path, Cause::Write(error)))?;
        Ok(format)
    }

    /// How files of this format hold colour.
    pub fn encoding(self) -> Encoding {
        match self {
            Self::Png | Self::Jpeg => Encoding::Srgb,
            Self::Exr | Self::Radiance => Encoding::Linear,
        }
    }

    pub(crate) fn of_extension(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "png" => Some(Self::Png),
            "jpg" | "jpeg" => Some(Self::Jpeg),
            "exr" => Some(Self::Exr),
            "hdr" => Some(Self::Radiance),
            _ => None,
        }
    }
}

impl std::fmt::Display for Format {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::Png => "PNG",
            Self::Jpeg => "JPEG",
            Self::Exr => "EXR",
            Self::Radiance => "Radiance HDR",
        })
    }
}

/// An RGBA image in memory, top row first.
#[derive(Clone)]
pub struct Picture {
    extent: vk::Extent2D,
    pixels: Vec<[f32; 4]>,
    encoding: Encoding,
    precision: Precision,
    icc_profile: Option<Vec<u8>>,
}

impl Picture {
    /// A picture of standard precision.
    ///
    /// # Panics
    /// If `extent` is empty, or `pixels` does not hold exactly that many.
    pub fn new(extent: vk::Extent2D, encoding: Encoding, pixels: Vec<[f32; 4]>) -> Self {
        assert!(!pixels.is_empty(), "a picture needs at least one pixel");
        assert_eq!(pixels.len() as u64, u64::from(extent.width) * u64::from(extent.height), "pixels of {extent:?}");
        Self { extent, pixels, encoding, precision: Precision::Standard, icc_profile: None }
    }

    /// Reads an image file, whatever its extension says.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let decode = || {
            let (format, bytes) = file::read(path)?;
            let picture = match format {
                Format::Png => raster::decode_png(&bytes),
                Format::Jpeg => jpeg::decode(&bytes),
                Format::Exr => exr_read::decode(&bytes),
                Format::Radiance => radiance::decode(&bytes),
            }?;
            if Format::of_extension(path).is_some_and(|named| named != format) {
                log::warn!("{}: despite its name, this is a {format} file, and was read as one", path.display());
            }
            Ok(picture)
        };
        decode().map_err(|cause| Error::new(path, cause))
    }

    /// Writes the format that the extension names. A failure leaves an existing file as it was.
    ///
    /// Linear light is clipped, not tone mapped, on its way to PNG or JPEG. Formats with no alpha
    /// get the picture over black.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let format = Format::for_output(path)?;
        let picture = &*self.in_encoding(format.encoding());
        let encode = match format {
            Format::Png => raster::encode_png,
            Format::Jpeg => jpeg::encode,
            Format::Exr => exr_write::encode,
            Format::Radiance => radiance::encode,
        };
        whole_file::replace(path, |writer| encode(picture, writer))
            .map_err(|error| Error::new(path, Cause::Write(error)))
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
    pub fn with_profile_of(self, original: &Self) -> Self {
        Self { icc_profile: original.icc_profile.clone(), ..self }
    }

    /// The same picture in another encoding.
    pub fn into_encoding(mut self, encoding: Encoding) -> Self {
        match (self.encoding, encoding) {
            (Encoding::Srgb, Encoding::Linear) => colour::srgb_to_linear(&mut self.pixels),
            (Encoding::Linear, Encoding::Srgb) => colour::linear_to_srgb(&mut self.pixels),
            _ => {}
        }
        Self { encoding, ..self }
    }

    pub(crate) fn in_encoding(&self, encoding: Encoding) -> Cow<'_, Self> {
        if self.encoding == encoding { Cow::Borrowed(self) } else { Cow::Owned(self.clone().into_encoding(encoding)) }
    }

    /// Every sample as a half float.
    pub(crate) fn halves(&self) -> Vec<half::f16> {
        self.pixels.as_flattened().iter().map(|&sample| exr_write::half(sample)).collect()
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

/// Holds a size against [`MAX_SIDE`] and [`MAX_PIXELS`], and refuses an empty one.
pub(crate) fn checked_extent(width: u64, height: u64) -> Result<vk::Extent2D, Cause> {
    let side = 1..=u64::from(MAX_SIDE);
    if side.contains(&width) && side.contains(&height) && width * height <= MAX_PIXELS {
        Ok(vk::Extent2D { width: width as u32, height: height as u32 })
    } else {
        Err(Cause::Size { width, height })
    }
}
