//! Give a plan its resources, and record it into a command buffer.

mod barriers;
mod blits;
mod body;
mod build;
mod declared;
mod descriptors;
mod draws;
mod fit;
mod imports;
mod inherit;
mod lent;
mod lookup;
mod pass;
mod pipelines;
mod pixels;
mod prepare;
mod record;
mod rendering;
mod resources;
mod runner;
mod shared;
#[cfg(feature = "viewer")]
mod strips;
mod timing;
mod transfers;

pub use body::{Body, FrameGraph};
pub use build::Frame;
pub use lent::{Borrows, Lent};
pub use pass::Pass;
#[cfg(feature = "viewer")]
pub(crate) use pixels::begin_upload;
pub use pixels::{download, upload};
pub use prepare::{Prepare, Prepared};
pub use runner::Runner;
#[cfg(feature = "viewer")]
pub(crate) use strips::{download_strips, upload_strips};

#[cfg(doctest)]
#[doc = include_str!("../../docs/graph.md")]
struct Manual;

#[cfg(doctest)]
#[doc = include_str!("../../docs/recipes.md")]
struct Recipes;
