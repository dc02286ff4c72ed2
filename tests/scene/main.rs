//! Scenes, glTF files and the scene pass.

#[path = "../common/mod.rs"]
mod common;

mod bad_input;
mod damage;
mod file;
mod glow;
mod halos;
mod loading;
mod posing;
mod stage;
mod surfaces;
