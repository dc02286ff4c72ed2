//! What a first recording does before its passes: it gives histories and persistent resources their contents.

use std::sync::Arc;

use ash::vk;

use crate::frame::compiled::barriers::{BarrierCall, Barriers, Lists};
use crate::frame::storage::{Storage, Stored};
use crate::frame::transfer::{clear, copy};
use crate::gpu::Gpu;
use crate::graph::{Barrier, ClearValue, Condition, LastingContents, Plan, aspects};

/// A history or a persistent resource of an earlier frame.
#[derive(Clone)]
pub struct InheritedSource {
    pub contents: LastingContents,
    /// What holds them, and a history's other half.
    pub objects: (Arc<Stored>, Option<Arc<Stored>>),
    pub version: Option<u64>,
    /// Whether it is a history that has paused in every frame so far.
    pub is_blank: bool,
}

pub struct Start {
    /// All that the earlier frame left. A frame that is never recorded passes it on.
    pub sources: Vec<InheritedSource>,
    barriers: Barriers,
    /// Before the clears, between them and the copies, and after both.
    calls: [BarrierCall; 3],
    /// For each inherited resource, the call on the earlier frame's.
    calls_on_sources: Vec<(Barriers, BarrierCall)>,
}

impl Start {
    pub fn new(plan: &Plan, storage: &Storage, sources: Vec<InheritedSource>) -> Self {
        let (first, mut barriers) = (&plan.first_frame, Barriers::default());
        let add = |call: &Vec<Barrier>| barriers.add(call, Condition::ALWAYS, |index| &plan.resources[index]);
        let calls = [&first.before, &first.between, &first.after].map(add);
        barriers.point_at(|index| storage.object(index).handles());
        let calls_on_sources = first.inherited.iter().map(|inherited| {
            let resource = if inherited.is_moved { &plan.resources[inherited.resource] } else { &inherited.from };
            let mut barriers = Barriers::default();
            let call = barriers.add(&inherited.barriers, Condition::ALWAYS, |_| resource);
            barriers.point_at(|_| sources[inherited.source].objects.0.object().handles());
            (barriers, call)
        });
        Self { calls_on_sources: calls_on_sources.collect(), sources, barriers, calls }
    }

    /// # Safety
    /// `cmd` must be recording, outside rendering, and the plan and the storage must be those that it was made for.
    pub unsafe fn record(&self, gpu: &Gpu, cmd: vk::CommandBuffer, plan: &Plan, storage: &Storage) {
        // SAFETY: passed on to the caller. None of these barriers has a condition.
        let record = |barriers: &Barriers, call| unsafe { barriers.record(gpu, cmd, call, &[], &mut Lists::default()) };
        record(&self.barriers, &self.calls[0]);
        for &index in &plan.first_frame.clears {
            let resource = &plan.resources[index];
            let all = resource.shape.image().map(|info| aspects(info.format)).unwrap_or_default();
            let part = (resource.whole(), all, resource.bytes(resource.whole()));
            // SAFETY: passed on to the caller; the call before has made the resource ready for a clear.
            unsafe { clear(gpu, cmd, storage.object(index), &part, ClearValue::ZERO) };
        }
        record(&self.barriers, &self.calls[1]);
        for (inherited, (barriers, call)) in plan.first_frame.inherited.iter().zip(&self.calls_on_sources) {
            record(barriers, call);
            let objects = [self.sources[inherited.source].objects.0.object(), storage.object(inherited.resource)];
            for barrier in inherited.barriers.iter().filter(|_| !inherited.is_moved) {
                // SAFETY: passed on to the caller; the calls before have made both ready for a copy.
                unsafe { copy(gpu, cmd, inherited, &plan.resources[inherited.resource], barrier.range, objects) };
            }
        }
        record(&self.barriers, &self.calls[2]);
    }
}
