//! A plan in the form that recording reads.

use super::barriers::{BarrierCall, Barriers};
use crate::graph::{Barrier, Condition, Import, PassKind, Plan, batches};

pub struct Schedule {
    pub plan: Plan,
    /// Each import's index and the states that this is for, as the caller gave them.
    pub imports: Vec<(usize, Import)>,
    pub barriers: Barriers,
    /// By pass.
    pub steps: Vec<Step>,
    pub exit: BarrierCall,
    /// The resources that a recording has to look up afresh, each with the conditions in which it is touched.
    pub changing: Vec<(usize, Vec<Condition>)>,
    /// The imports that the frame writes, or puts in another layout.
    pub altered: Vec<usize>,
}

/// What recording reads of every pass. It is small, because long frames are bound by cache misses.
pub struct Step {
    pub kind: PassKind,
    pub condition: Condition,
    /// Those of its whole batch, if it is the first pass there.
    pub barriers: BarrierCall,
    /// Whether its batch has no other pass. If it has, the call is made even while this one is off.
    pub is_alone: bool,
}

impl Schedule {
    pub fn new(plan: Plan, imports: Vec<(usize, Import)>) -> Self {
        let (mut barriers, mut steps) = (Barriers::default(), Vec::with_capacity(plan.passes.len()));
        let mut add = |call: &[Barrier], made| barriers.add(call, made, |index| &plan.resources[index]);
        for batch in batches(&plan.passes).map(|batch| &plan.passes[batch]) {
            let (mut call, is_alone) =
                (Vec::from_iter(batch.iter().flat_map(|pass| &pass.barriers).copied()), batch.len() == 1);
            for pass in batch {
                let barriers = add(&call, if is_alone { pass.condition } else { Condition::ALWAYS });
                steps.push(Step { kind: pass.kind, condition: pass.condition, barriers, is_alone });
                call.clear();
            }
        }
        let exit = add(&plan.exit_barriers, Condition::ALWAYS);

        let accesses = || plan.passes.iter().flat_map(|pass| &pass.accesses);
        let exits = plan.exit_barriers.iter().filter_map(|barrier| Some((barrier.resource?, barrier.condition)));
        let mut touches: Vec<_> = accesses().map(|access| (access.resource, access.condition)).chain(exits).collect();
        touches.retain(|&(resource, _)| !plan.resources[resource].origin.is_fixed());
        touches.sort_unstable();
        touches.dedup();
        let by_resource = touches.chunk_by(|a, b| a.0 == b.0);
        let changing = by_resource.map(|run| (run[0].0, run.iter().map(|(_, when)| *when).collect())).collect();

        let written = accesses().filter(|access| access.usage.writes());
        let moved = plan.barriers().filter(|barrier| barrier.before.layout != barrier.after.layout);
        let mut altered: Vec<_> =
            written.map(|access| access.resource).chain(moved.filter_map(|barrier| barrier.resource)).collect();
        altered.retain(|&resource| plan.resources[resource].origin.import().is_some());
        altered.sort_unstable();
        altered.dedup();
        Self { plan, imports, barriers, steps, exit, changing, altered }
    }
}
