//! Scenes, glTF files and the scene pass.

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/example.rs"]
mod example;

mod bad_input;
mod damage;
mod edges;
mod file;
mod glow;
mod halos;
mod loading;
mod posing;
mod samples;
mod spaceship;
mod stage;
mod surfaces;
