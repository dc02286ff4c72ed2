//! glowgraph's bloom for C and C++, on the public Rust API alone.
//!
//! `scripts/generate-header.sh` turns each `pub` item here, with its comment, into `include/glowgraph.h`. So those
//! comments speak to a C reader, and what is only for Rust is `pub(crate)`. What a caller owes to every function is
//! stated once, at the top of the header, whose text is in `cbindgen.toml`.
//!
//! A released struct grows only at its end: see `arguments::Growable`.
#![allow(non_camel_case_types, reason = "each type has the name that it has in C")]

#[cfg(panic = "abort")]
compile_error!("the C library turns panics into error codes, which needs `panic = \"unwind\"`");

mod arguments;
mod boundary;
mod context;
mod halo;
mod images;
mod loader;
mod memory;
mod messages;
mod recorder;
mod requirements;
mod result;
mod settings;
mod timing;
mod version;
/// cbindgen:ignore
mod vulkan;

/// cbindgen:ignore
#[cfg(test)]
mod tests;
#[cfg(test)]
use tests::common;
