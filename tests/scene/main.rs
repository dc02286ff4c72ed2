//! Scenes, glTF files and the scene pass.

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/example.rs"]
mod example;

mod bad_input;
mod damage;
mod edges;
mod environment;
mod file;
mod glass;
mod glow;
mod halos;
mod limits;
mod loading;
mod pointers;
mod posing;
mod samples;
mod spaceship;
mod stage;
mod surfaces;
mod textures;
