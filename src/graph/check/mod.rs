//! The hazard checker: replays a plan under the rules of Vulkan's synchronization chapter.
//!
//! It is a second opinion, so it takes nothing from the compiler but the plan, and from the plan
//! only what is recorded: batches, barriers, uses, stages, layouts, conditions, ops and placements. It has its own
//! table of what each use does, and ignores lifetimes and the reasons that barriers give.

mod call;
mod effects;
mod frames;
mod hazard;
mod in_flight;
mod operation;
mod replay;
mod scopes;
mod structure;
mod subresource;

pub use hazard::{Hazard, HazardKind};

use super::Plan;

impl Plan {
    /// Finds unsynchronised accesses, wrong layouts, reads of undefined contents and faults in shared
    /// memory, within a frame and from one frame to the next. Empty if the plan is sound.
    ///
    /// It covers every combination of switches, and every sequence of combinations from frame to frame.
    /// It does not try them one by one: it follows a few facts about each mip and layer, each with its condition.
    ///
    /// Each fault is listed once, though it may bring others after it. For a sound plan it takes a few times as long
    /// as compiling did. In a very large plan, a barrier on one resource is not counted towards another's.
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
