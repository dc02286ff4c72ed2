//! Whole frames, ready made: a scene or a picture with its bloom, to a picture or a window.
//!
//! ```no_run
//! use glowgraph::gpu::GpuOptions;
//! use glowgraph::scene::LoadOptions;
//! use glowgraph::viewer::{Error, Viewer};
//!
//! let (size, device) = (glowgraph::vk::Extent2D { width: 1280, height: 720 }, GpuOptions::default());
//! let mut viewer = Viewer::open("ship.glb", &LoadOptions::default())?;
//! viewer.look.settings.radius = 1.5;
//! match viewer.run("ship", size, &device) {
//!     Err(Error::NoDisplay { .. }) => viewer.save("ship.png", size, &device),
//!     other => other,
//! }?;
//! # Ok::<(), Error>(())
//! ```

mod apply;
mod device;
mod draw_limit;
mod error;
mod live;
mod look;
mod offscreen;
mod plate;
mod readback;
mod resample;
mod subject;
mod textures;
mod views;

pub use device::with_gpu;
pub use error::Error;
pub use look::Look;
pub use offscreen::Offscreen;
pub use plate::{Plate, PlateFiles};
pub use subject::{Viewer, Viewpoint};
pub use views::Views;

/// Reads a size such as `1280x720`, within the limits of a [`Picture`](crate::picture::Picture).
pub fn parse_size(text: &str) -> Result<ash::vk::Extent2D, String> {
    let sides = text.split_once(['x', 'X', '×']);
    let sides = sides.and_then(|(width, height)| width.trim().parse().ok().zip(height.trim().parse().ok()));
    let (width, height) = sides.ok_or("a size is WIDTHxHEIGHT in pixels, such as 1280x720")?;
    crate::picture::checked_extent(width, height).map_err(|cause| cause.to_string())
}
