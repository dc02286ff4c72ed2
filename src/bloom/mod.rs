//! Bloom: six techniques, each a few passes of a frame graph.
//!
//! [`Bloom`] adds them to a graph of your own. [`BloomRecorder`] records them into a command buffer
//! of your own, with no graph in sight.

mod builder;
mod classic;
mod composite;
mod context;
mod convolution;
mod flare;
mod halo;
mod inputs;
mod natural;
mod output;
mod recorder;
mod settings;
mod sharp;
mod source;
mod view;

pub use builder::{Bloom, Tuning};
pub use halo::{Halo, HaloNumbers};
pub use inputs::HaloKind;
#[cfg(feature = "viewer")]
pub(crate) use natural::fine_levels_for;
pub use output::Encoding;
pub use recorder::{BloomImages, BloomRecorder, ExternalBuffer, ExternalImage, HaloTexture};
#[cfg(feature = "viewer")]
pub(crate) use settings::fields::{Control, FIELDS};
pub use settings::{
    Border, Composite, DirtFit, HdrLook, Preset, Profile, SettingInfo, SettingKind, Settings, SettingsError, Source,
    Technique, ToneMap,
};
