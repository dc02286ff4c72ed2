//! The hazard checker: replays a plan under the rules of Vulkan's synchronization chapter.
//!
//! It is a second opinion, so it takes nothing from the compiler but the plan, and from the plan
//! only what is recorded: barriers, uses, stages, layouts, conditions, ops and placements. It has its own
//! table of what each use does, and ignores lifetimes and the reasons that barriers give.

mod call;
mod effects;
mod frames;
mod hazard;
mod operation;
mod replay;
mod scopes;
mod slot;
mod structure;

pub use hazard::{Hazard, HazardKind};

use super::Plan;

impl Plan {
    /// Finds unsynchronised accesses, wrong layouts, reads of undefined contents and faults in shared
    /// memory, within a frame and from one frame to the next. Empty if the plan is sound.
    ///
    /// It covers every combination of switches, and every sequence of combinations from frame to frame.
    /// It does not try them one by one: it follows the few states that each mip and layer can be in.
    ///
    /// Each fault is listed once, though it may bring others after it. The time taken grows with the
    /// number of barriers times the number of mips and layers.
    #[must_use]
    pub fn check(&self) -> Vec<Hazard> {
        if let Some(malformed) = structure::dangling_index(self) {
            return vec![malformed];
        }
        let mut hazards = structure::placement_faults(self);
        hazards.extend(frames::run(self));
        hazards
    }
}
