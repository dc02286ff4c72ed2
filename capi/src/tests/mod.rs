//! The C functions, called from Rust beside the Rust API. `scripts/check-c.sh` calls them from C and C++.
#![allow(clippy::undocumented_unsafe_blocks, reason = "each block is a call that keeps the header's rules")]

#[path = "../../../tests/common/mod.rs"]
pub mod common;
#[allow(dead_code, reason = "tests/faults uses the rest")]
#[path = "../../../tests/faults/engine.rs"]
mod engine;
#[path = "../../../tests/common/heap.rs"]
mod heap;
#[path = "../../../tests/common/spy.rs"]
mod spy;

mod callbacks;
mod devices;
mod growth;
mod images;
mod misuse;
mod pictures;
mod recorder;
mod rig;
mod settings;
