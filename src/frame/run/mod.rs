//! A frame's life: building it, supplying it, recording, submitting and replacing it.

mod commands;
pub(super) mod frame;
mod imports;
pub(super) mod pixels;
mod rebuild;
mod record;
pub(super) mod runner;
#[cfg(feature = "viewer")]
pub(super) mod strips;
