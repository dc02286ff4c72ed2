//! Image files and the `glowgraph` command, used as people use them.

mod apply;
mod bench;
mod command;
#[path = "../common/mod.rs"]
mod common;
mod doctor;
mod explain;
mod fixtures;
mod glare;
mod halos;
mod lamp;
mod picture_damage;
mod picture_formats;
mod picture_samples;
mod render;
mod settings;
