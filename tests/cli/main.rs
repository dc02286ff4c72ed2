//! Image files and the `glowgraph` command, used as people use them.

mod apply;
mod bench;
mod command;
#[path = "../common/mod.rs"]
mod common;
mod dark;
mod doctor;
mod explain;
mod exr_through;
mod fixtures;
mod glare;
mod halos;
mod interrupts;
mod lamp;
#[cfg(target_os = "linux")]
mod limits;
mod picture_colour;
mod picture_damage;
mod picture_formats;
mod picture_notes;
mod picture_samples;
mod render;
mod sequence;
mod settings;
