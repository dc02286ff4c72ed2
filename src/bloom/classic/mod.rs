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

use super::composite::Composite;
use super::context::Context;

/// The output alone. In place, there is nothing to do.
pub fn no_bloom<W: 'static>(context: &mut Context<'_, W>) {
    if !context.inputs.is_in_place {
        Composite::of(&[]).add_pass(context, "output");
    }
}
