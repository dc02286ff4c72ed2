//! Reads a file within limits, and tells its format by its content.

use std::io::Read;
use std::path::Path;

use image::ImageFormat;

use super::limits::{MAX_EXR_BYTES, require_memory};
use super::{Cause, Format, MAX_FILE_BYTES};
use crate::allowance::Allowance;
use crate::input_file;

const SIGNATURE_BYTES: u64 = 32;

/// The bytes of an image file. Anything else is refused after its first few.
pub(super) fn read(path: &Path) -> Result<(Format, Vec<u8>), Cause> {
    let mut file = input_file::open(path).map_err(Cause::Read)?;
    let mut bytes = Vec::new();
    file.by_ref().take(SIGNATURE_BYTES).read_to_end(&mut bytes).map_err(Cause::Read)?;
    let format = recognise(&bytes)?;
    let length = file.get_ref().1.metadata().map_err(Cause::Read)?.len();
    let most = if format == Format::Exr { MAX_EXR_BYTES } else { MAX_FILE_BYTES };
    let check = |length| if length > most { Err(Cause::FileSize) } else { require_memory(length, "to be read") };
    check(length)?;
    bytes.try_reserve(length as usize).map_err(|error| Cause::Read(error.into()))?;
    // A pipe has no length, so the limits are held while it is read, and afterwards.
    file.take(most.min(Allowance::of_process().room())).read_to_end(&mut bytes).map_err(Cause::Read)?;
    check(bytes.len() as u64).map(|()| (format, bytes))
}

fn recognise(start: &[u8]) -> Result<Format, Cause> {
    let other = |name: &str| Cause::Unsupported(format!("{name} images; convert it to PNG, JPEG, EXR or Radiance HDR"));
    match image::guess_format(start) {
        Ok(ImageFormat::Png) => Ok(Format::Png),
        Ok(ImageFormat::Jpeg) => Ok(Format::Jpeg),
        Ok(ImageFormat::OpenExr) => Ok(Format::Exr),
        _ if start.starts_with(b"#?") => Ok(Format::Radiance),
        _ if start.is_empty() => Err(Cause::Empty),
        _ if start.starts_with(b"version https://git-lfs") => {
            Err(Cause::Unsupported("a Git LFS pointer; `git lfs pull` fetches the image".into()))
        }
        _ if start.starts_with(b"8BPS") => Err(other("Photoshop")),
        _ if start.get(4..12) == Some(b"ftypheic") => Err(other("HEIC")),
        Ok(format) => Err(other(&format!("{format:?}").to_uppercase())),
        Err(_) => Err(Cause::NotAnImage),
    }
}
