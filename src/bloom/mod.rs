//! Bloom: five techniques, each a few passes added through the public graph API.
//!
//! [`Bloom`] adds them to a graph of your own. [`BloomRecorder`] records them into a command buffer
//! of your own, with no graph in sight.

mod builder;
mod classic;
mod context;
mod natural;
mod output;
mod recorder;
mod settings;
mod source;

pub use builder::{Bloom, Tuning};
pub use output::Encoding;
pub use recorder::{BloomImages, BloomRecorder, ExternalImage};
#[cfg(feature = "viewer")]
pub(crate) use settings::fields::{Control, FIELDS};
pub use settings::{Composite, Settings, SettingsError, Source, Technique, ToneMap};
