//! Scenes, glTF files and the scene pass.

mod bad_input;
mod damage;
mod file;
mod loading;
mod posing;
