//! The four classic techniques, and the passes that they share.
//!
//! Their filters are measured in texels, so they work at the size of the largest view. A smaller
//! viewport is stretched to that size, which keeps the halo the same share of the view.

pub mod atomic;
mod blur;
pub mod fixed_function;
mod glow;
pub mod glow_map;
pub mod pyramid;
