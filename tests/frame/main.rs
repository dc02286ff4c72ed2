//! Frames on a device, under the validation layer.

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/heap.rs"]
mod heap;
#[cfg(feature = "scene")]
#[path = "../common/lamp.rs"]
mod lamp;
#[path = "../common/random/mod.rs"]
mod random;

mod buffers;
mod canary;
mod control;
#[cfg(feature = "scene")]
mod default_frame;
mod features;
mod images;
mod imports;
mod kept;
mod misuse;
mod pipelines;
mod property;
mod replay;
mod safety;
mod shaders;
mod support;
mod switches;
mod trial;
