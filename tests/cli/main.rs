//! Image files and the `glowgraph` command, used as people use them.

#[path = "../common/mod.rs"]
mod common;
mod fixtures;
mod picture_damage;
mod picture_formats;
mod picture_samples;
