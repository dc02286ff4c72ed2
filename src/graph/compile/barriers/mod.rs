//! Walks the frame to find its barriers. `docs/architecture.md` has a worked example.
//!
//! Each subresource has one tracker for each state that the switches can leave it in, and each of those
//! gives its own barrier. A frame starts from what the frame before left behind, so a first walk finds that
//! out. The start is the same whatever the earlier frames' switches were: `aliases` and `resting` see to it.

mod aliases;
mod call;
mod cases;
mod first_frame;
mod resting;
mod tracker;
mod walk;

use ash::vk::{AccessFlags2 as A, ImageLayout as L, PipelineStageFlags2 as S};
use call::CallBuilder;
use cases::Cases;
use resting::Resting;
use tracker::Tracker;

use crate::graph::condition::Logic;
use crate::graph::numbering::Numbering;
use crate::graph::{Barrier, Condition, FirstFrame, Origin, Party, PlannedPass, Resource, State, batches};

/// Gives each pass its barriers, and returns those for the exit and for the first frame.
pub fn insert(
    resources: &[Resource],
    passes: &mut [PlannedPass],
    numbering: &Numbering,
    logic: &mut Logic,
    full: bool,
) -> (Vec<Barrier>, FirstFrame) {
    let mut states = vec![Cases::always(Tracker::entering(State::UNDEFINED)); numbering.count()];
    walk::accesses(passes).for_each(|access| walk::step(access, &mut states, numbering, logic, |_, _, _| {}));
    let resting = Resting::find(resources, passes, numbering, &states, logic);
    let flushes = aliases::start((resources, passes), numbering, &mut states, logic);
    for (index, resource) in resources.iter().enumerate() {
        for subresource in numbering.of_resource(index) {
            states[subresource] = Cases::always(match resource.origin {
                Origin::Transient => break,
                Origin::Imported(import) => Tracker::entering(resource.fitted(import.entry)),
                Origin::Upload | Origin::Readback => Tracker::entering(State::UNDEFINED),
                _ => resting.start(subresource),
            });
        }
    }

    let mut call = CallBuilder::new(numbering.count());
    for batch in batches(passes).collect::<Vec<_>>() {
        for access in batch.clone().flat_map(|pass| walk::parties(pass, &passes[pass].accesses)) {
            walk::step(access, &mut states, numbering, logic, |logic, number, it| call.add(logic, number, it));
            call.next_access(logic);
        }
        let barriers = call.finish();
        for own in barriers.as_slice().chunk_by(|a, b| a.needed_by.pass() == b.needed_by.pass()) {
            let barriers = &mut passes[own[0].needed_by.pass().unwrap_or(batch.start)].barriers;
            barriers.reserve_exact(own.len());
            barriers.extend(own);
        }
    }

    let mut exit = Vec::new();
    for (index, resource) in resources.iter().enumerate().filter(|(_, it)| it.origin != Origin::Transient) {
        for (subresource, mip_and_layer) in numbering.of_resource(index).zip(resource.whole().iter()) {
            states[subresource].change(logic, resting.when(subresource), |logic, when, tracker| {
                let transition = match resource.origin {
                    Origin::Imported(import) => (import.exit)
                        .filter(|&exit| exit != import.entry || !tracker.is_untouched())
                        .and_then(|exit| tracker.leave(resource.fitted(exit))),
                    Origin::Readback => tracker.leave(State::memory(S::HOST, A::HOST_READ)),
                    Origin::Upload => None,
                    _ => resting.settle(subresource, tracker),
                };
                let barrier = transition.map(|it| it.barrier(index, mip_and_layer, Party::Exit, when));
                barrier.into_iter().for_each(|barrier| call.add(logic, subresource, barrier));
            });
        }
        call.next_access(logic);
    }
    exit.extend(call.finish().chain(flushes));

    if full {
        passes.iter_mut().for_each(|pass| widen(&mut pass.barriers, pass.condition));
        widen(&mut exit, Condition::ALWAYS);
    }
    (exit, first_frame::first_frame(resources, &resting, numbering))
}

/// Makes a call wait for, and hold up, everything.
fn widen(call: &mut Vec<Barrier>, condition: Condition) {
    let everything = State::any_access(L::UNDEFINED);
    for barrier in call.iter_mut() {
        barrier.before = barrier.before.join(everything);
        barrier.after = barrier.after.join(everything);
    }
    call.push(Barrier { condition, ..Barrier::global(everything, everything) });
}
