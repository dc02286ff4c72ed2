//! Give a plan its resources, and record it into a command buffer.

// Each imports only from those before it.
mod compiled;

mod storage;

mod transfer;

mod copy_regions;

mod state;

mod context;

mod prepare;

mod pass;

mod declare;

mod run;

pub use declare::body::{Body, FrameGraph};
pub use declare::lent::{Borrows, Lent};
pub use pass::{DrawKind, Pass};
pub use prepare::{Prepare, Prepared};
pub use run::frame::Frame;
#[cfg(feature = "viewer")]
pub(crate) use run::pixels::begin_upload;
pub use run::pixels::{download, upload};
pub use run::runner::Runner;
#[cfg(feature = "viewer")]
pub(crate) use run::strips::{download_strips, upload_strips};
