//! The bloom on the device, from light in to light out.

#[path = "../common/mod.rs"]
mod common;
#[path = "../../src/bin/glowgraph/doctor/reference/mod.rs"]
mod reference;

mod aperture;
mod cases;
mod classic;
mod controls;
mod convolution;
mod engine;
mod flare;
mod halo;
mod includes;
mod light;
mod optics;
mod output;
mod radius;
mod recorder;
mod rig;
#[cfg(feature = "settings-file")]
mod settings_file;
mod shape;
mod sharp;
