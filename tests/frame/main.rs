//! Frames on a device, under the validation layer.

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/heap.rs"]
mod heap;
#[path = "../common/random/mod.rs"]
mod random;

mod buffers;
mod canary;
mod control;
mod images;
mod imports;
mod misuse;
#[cfg(feature = "scene")]
mod mutation;
mod property;
mod replay;
mod support;
