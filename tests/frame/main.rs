//! Frames on a device, under the validation layer.

#[path = "../common/mod.rs"]
mod common;

mod canary;
