//! Give a plan its resources, and record it into a command buffer.

mod barriers;
mod body;
mod build;
mod descriptors;
mod fit;
mod imports;
mod pass;
mod pixels;
mod record;
mod resources;
mod runner;
mod timing;
mod transfers;

pub use body::{Body, FrameGraph};
pub use build::Frame;
pub use pass::Pass;
#[cfg(feature = "viewer")]
pub(crate) use pixels::begin_upload;
pub use pixels::{download, upload};
pub use runner::Runner;

#[cfg(doctest)]
#[doc = include_str!("../../docs/graph.md")]
struct Manual;
