//! OpenEXR.

mod bands;
mod colour;
mod cost;
mod layers;
mod read;
mod rewrite;
mod write;

pub(super) use read::{Original, decode};
pub(super) use rewrite::rewrite;
pub(super) use write::{encode, half};
