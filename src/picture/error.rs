//! Why an image file could not be read or written.

use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

use super::limits::MAX_EXR_BYTES;
use super::{Format, MAX_FILE_BYTES, MAX_PIXELS, MAX_SIDE};
use crate::one_line::one_line;

/// An image file that could not be read or written. It prints as one line.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", one_line(path.display(), usize::MAX))]
#[non_exhaustive]
pub struct Error {
    /// The file.
    pub path: PathBuf,
    /// What is wrong with it.
    pub cause: Cause,
}

impl Error {
    pub(super) fn new(path: &Path, cause: Cause) -> Self {
        Self { path: path.to_owned(), cause }
    }
}

/// What is wrong with an image file.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// The system could not read it.
    #[error("cannot read it: {0}")]
    Read(io::Error),
    /// The system could not write it.
    #[error("cannot write it: {0}")]
    Write(io::Error),
    /// It has no bytes.
    #[error("the file is empty")]
    Empty,
    /// It starts like no image that we know.
    #[error("this is not a PNG, JPEG, EXR or Radiance HDR image")]
    NotAnImage,
    /// It ends before its picture does.
    #[error("this {0} file is cut off")]
    CutOff(Format),
    /// It breaks the rules of its format.
    #[error("this {0} file is damaged: {1}")]
    Damaged(Format, String),
    /// It is sound, but uses something that we cannot read.
    #[error("cannot read {0}")]
    Unsupported(String),
    /// Its size is zero, or over [`MAX_SIDE`] or [`MAX_PIXELS`].
    #[error("the size {width}x{height} is outside the limits: 1 to {MAX_SIDE} pixels a side, {MAX_PIXELS} in all")]
    Size {
        /// The width that was asked for.
        width: u64,
        /// The height that was asked for.
        height: u64,
    },
    /// It is longer than [`MAX_FILE_BYTES`], or than an EXR may be.
    #[error("the file is over the limit of {} GiB, or of {} for an EXR", MAX_FILE_BYTES >> 30, MAX_EXR_BYTES >> 30)]
    FileSize,
    /// Its extension names no format that we write.
    #[error("the name must end in .png, .jpg, .exr or .hdr, which picks the format")]
    Extension,
    /// Its pixels would take more memory than the process has.
    #[error("{0}")]
    Memory(String),
    /// It has no layer of the name that was asked for.
    #[error("there is no layer {wanted:?}; {}", if layers.is_empty() { "only an EXR has layers".into() } else { format!("the layers are {}", one_line(layers.join(", "), 600)) })]
    #[non_exhaustive]
    NoSuchLayer {
        /// The name.
        wanted: String,
        /// The layers that hold colour.
        layers: Vec<String>,
    },
}

impl Cause {
    /// Decoders quote bytes of the file, and span lines.
    pub(super) fn damaged(format: Format, detail: impl Display) -> Self {
        Self::Damaged(format, one_line(detail, 200).trim_matches('"').into())
    }

    pub(super) fn from_image(format: Format, error: image::ImageError) -> Self {
        use std::error::Error as _;
        match error {
            image::ImageError::IoError(error) if error.kind() == io::ErrorKind::UnexpectedEof => Self::CutOff(format),
            image::ImageError::Unsupported(error) => {
                Self::Unsupported(format!("this {format} file: {}", one_line(error, 200)))
            }
            other => match other.source() {
                Some(source) => Self::damaged(format, source),
                None => Self::damaged(format, other),
            },
        }
    }
}
