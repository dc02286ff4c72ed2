//! Adopted devices, other devices and failing devices, through wrapped Vulkan functions.

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/heap.rs"]
mod heap;
#[cfg(feature = "scene")]
#[path = "../common/lamp.rs"]
mod lamp;

#[path = "../common/spy.rs"]
mod spy;

mod adoption;
mod cache_file;
mod calls;
mod devices;
mod endurance;
mod engine;
mod failures;
mod rebuilds;
mod recorder;
mod reuse;
mod threads;
