//! How a graph is compiled.

/// How to compile. The defaults are the fast ones; the others are for hunting bugs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The order of the passes.
    pub order: Order,
    /// Whether transients whose lifetimes do not overlap share memory.
    pub aliasing: bool,
    /// Whether every pass waits for all work before it.
    pub full_barriers: bool,
    /// How many recordings may be unfinished at once, from 1 to 64.
    pub frames_in_flight: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { order: Order::Declared, aliasing: true, full_barriers: false, frames_in_flight: 2 }
    }
}

/// The order in which passes run. Every order gives the same results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// As declared.
    Declared,
    /// Independent chains interleaved, and gathered into [batches](super::Batch) that the device can overlap.
    /// It can cost memory.
    Interleaved,
    /// A legal order picked by this seed, to shake out undeclared dependencies.
    Shuffled(u64),
}
