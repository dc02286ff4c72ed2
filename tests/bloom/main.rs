//! The bloom on the device, from light in to light out.

#[path = "../common/mod.rs"]
mod common;

mod cases;
mod classic;
mod controls;
mod light;
mod optics;
mod output;
mod radius;
mod recorder;
mod reference;
mod rig;
#[cfg(feature = "settings-file")]
mod settings_file;
