//! How large a picture may be.

use std::fmt::Display;

use ash::vk;

use super::Cause;
use crate::allowance::Allowance;

/// The longest side of a picture, in pixels.
pub const MAX_SIDE: u32 = 16_384;
/// The most pixels in a picture: as many as 8192x8192.
pub const MAX_PIXELS: u64 = 1 << 26;
/// The largest PNG, JPEG or Radiance file that is read, in bytes. An EXR may have 128 GiB, for its layers.
pub const MAX_FILE_BYTES: u64 = 1 << 31;
/// The largest EXR file, and the most that one of its parts may unpack to. 8192x8192 pixels in 100 layers of four
/// full floats are 100 GiB.
pub(super) const MAX_EXR_BYTES: u64 = 128 << 30;
/// The memory that a pixel takes at most, between its file and the file with its bloom.
pub(super) const PIXEL_BYTES: u64 = 48;

/// Holds a size against [`MAX_SIDE`] and [`MAX_PIXELS`], and refuses an empty one.
pub(crate) fn checked_extent(width: u64, height: u64) -> Result<vk::Extent2D, Cause> {
    let side = 1..=u64::from(MAX_SIDE);
    if side.contains(&width) && side.contains(&height) && width * height <= MAX_PIXELS {
        Ok(vk::Extent2D { width: width as u32, height: height as u32 })
    } else {
        Err(Cause::Size { width, height })
    }
}

/// Also holds it against the memory that the process can have.
pub(crate) fn affordable_extent(width: u64, height: u64) -> Result<vk::Extent2D, Cause> {
    let extent = checked_extent(width, height)?;
    require_memory(width * height * PIXEL_BYTES, format_args!("at {width}x{height} pixels")).map(|()| extent)
}

/// `what` says what takes the bytes.
pub(super) fn require_memory(bytes: u64, what: impl Display) -> Result<(), Cause> {
    let advice = "give it more memory, or make the picture smaller";
    Allowance::of_process().check_room(bytes).map_err(|cause| Cause::Memory(format!("{what}, {cause}; {advice}")))
}
