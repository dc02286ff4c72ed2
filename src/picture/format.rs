//! The kinds of image file.

use std::path::Path;

use super::{Cause, Encoding, Error};
use crate::whole_file;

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
    /// The format that [`Picture::save`](super::Picture::save) would write to `path`.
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
