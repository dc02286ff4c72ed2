//! Whole frames, ready made: a scene or a picture with its bloom, to a picture or a window.

mod device;
mod error;
mod look;
mod readback;

pub use device::with_gpu;
pub use error::Error;
pub use look::Look;

/// Reads a size such as `1280x720`, within the limits of a [`Picture`](crate::picture::Picture).
pub fn parse_size(text: &str) -> Result<ash::vk::Extent2D, String> {
    let sides = text.split_once(['x', 'X', '×']);
    let sides = sides.and_then(|(width, height)| width.trim().parse().ok().zip(height.trim().parse().ok()));
    let (width, height) = sides.ok_or("a size is WIDTHxHEIGHT in pixels, such as 1280x720")?;
    crate::picture::checked_extent(width, height).map_err(|cause| cause.to_string())
}
