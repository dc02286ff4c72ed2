//! Walks the frame to find its barriers.
//!
//! Each mip and layer has one tracker for each state that the switches can leave it in, and each of those
//! gives its own barrier. A frame starts from what the frame before left behind, so a first walk finds that
//! out. The start is the same whatever the earlier frames' switches were: `aliases` and `resting` see to it.

use ash::vk::{AccessFlags2 as A, ImageLayout as L, PipelineStageFlags2 as S};

use super::Cells;
use super::aliases::Aliases;
use super::call::Call;
use super::first_frame::first_frame;
use super::resting::Resting;
use super::tracker::{Tracker, Transition};
use crate::graph::cases::Cases;
use crate::graph::condition::Logic;
use crate::graph::{Access, Barrier, Condition, FirstFrame, Origin, Party, PlannedPass, Resource, State, Use};

/// By cell.
pub type Trackers = Vec<Cases<Tracker>>;

/// Gives each pass its barriers, and returns those for the exit and for the first frame.
pub fn insert(
    resources: &[Resource],
    passes: &mut [PlannedPass],
    cells: &Cells,
    logic: &mut Logic,
    full: bool,
) -> (Vec<Barrier>, FirstFrame) {
    let mut ended = vec![Cases::always(Tracker::entering(State::UNDEFINED)); cells.count()];
    for (party, access) in accesses(passes) {
        step(party, access, &mut ended, cells, logic, |_, _| {});
    }
    let resting = Resting::find(resources, passes, cells, &ended, logic);
    let mut aliases = Aliases::new(resources, passes, cells, &ended, logic);

    let mut trackers = Vec::with_capacity(cells.count());
    for (index, resource) in resources.iter().enumerate() {
        let end = cells.of_resource(index).end;
        let entering = |entry| Cases::always(Tracker::entering(for_shape(entry, resource)));
        match resource.origin {
            Origin::Imported(import) => trackers.resize(end, entering(import.entry)),
            Origin::Upload | Origin::Readback => trackers.resize(end, entering(State::UNDEFINED)),
            Origin::Transient => aliases.start(index, logic, &mut trackers),
            _ => trackers.extend(cells.of_resource(index).map(|cell| Cases::always(resting.start(cell)))),
        }
    }
    let mut call = Call::default();
    for (pass, planned) in passes.iter_mut().enumerate() {
        for (party, access) in parties(pass, &planned.accesses) {
            step(party, access, &mut trackers, cells, logic, |logic, barrier| call.add(logic, barrier));
            call.next_access();
        }
        let barriers = call.finish();
        planned.barriers.reserve_exact(barriers.len());
        planned.barriers.extend(barriers);
        if full {
            widen(&mut planned.barriers, planned.condition);
        }
    }
    let mut exit = leave(resources, &resting, &mut trackers, cells, logic);
    exit.extend(aliases.flushes);
    if full {
        widen(&mut exit, Condition::ALWAYS);
    }
    (exit, first_frame(resources, &resting, cells))
}

/// Every access of the frame, in order.
pub fn accesses(passes: &[PlannedPass]) -> impl Iterator<Item = (Party, &Access)> {
    passes.iter().enumerate().flat_map(|(pass, planned)| parties(pass, &planned.accesses))
}

/// Neighbours in an array that are parts of one resource count as its first, so that their barriers can be joined.
fn parties(pass: usize, accesses: &[Access]) -> impl Iterator<Item = (Party, &Access)> {
    let array = |access: &Access| access.binding.map(|binding| (binding.number, access.resource, access.condition));
    let mut first = 0;
    accesses.iter().enumerate().map(move |(nth, access)| {
        if access.binding.is_none() || array(access) != array(&accesses[first]) {
            first = nth;
        }
        (Party::Access { pass, access: first, earlier_frame: false }, access)
    })
}

fn step(
    party: Party,
    access: &Access,
    trackers: &mut Trackers,
    cells: &Cells,
    logic: &mut Logic,
    mut emit: impl FnMut(&mut Logic, Barrier),
) {
    for place in access.range.iter() {
        trackers[cells.at(access.resource, place)].change(logic, access.condition, |logic, when, tracker| {
            if let Some(transition) = perform(tracker, party, access) {
                emit(logic, transition.barrier(access.resource, place, party, when));
            }
        });
    }
}

#[inline]
pub fn perform(tracker: &mut Tracker, party: Party, access: &Access) -> Option<Transition> {
    if access.usage.writes() {
        tracker.write(access.state, access.keeps_contents, party)
    } else {
        tracker.read(access.state, !matches!(access.usage, Use::Other(_)), party)
    }
}

fn widen(call: &mut Vec<Barrier>, condition: Condition) {
    let everything = State::any_access(L::UNDEFINED);
    for barrier in call.iter_mut() {
        barrier.before = barrier.before.join(everything);
        barrier.after = barrier.after.join(everything);
    }
    call.push(Barrier { condition, ..Barrier::global(everything, everything) });
}

fn leave(
    resources: &[Resource],
    resting: &Resting,
    trackers: &mut Trackers,
    cells: &Cells,
    logic: &mut Logic,
) -> Vec<Barrier> {
    let (mut exit, mut call) = (Vec::new(), Call::default());
    for (index, resource) in resources.iter().enumerate().filter(|(_, it)| it.origin != Origin::Transient) {
        let leave = |cell: usize, tracker: &mut Tracker| match resource.origin {
            Origin::Imported(import) => {
                let exit = import.exit.filter(|&exit| exit != import.entry || tracker.pending().1 != Party::Entry)?;
                tracker.leave(for_shape(exit, resource))
            }
            Origin::Readback => tracker.leave(State::memory(S::HOST, A::HOST_READ)),
            Origin::Upload => None,
            _ => resting.settle(cell, tracker),
        };
        for (cell, place) in cells.of_resource(index).zip(resource.whole().iter()) {
            trackers[cell].change(logic, Condition::ALWAYS, |logic, when, tracker| {
                if let Some(transition) = leave(cell, tracker) {
                    call.add(logic, transition.barrier(index, place, Party::Exit, when));
                }
            });
        }
        exit.extend(call.finish());
    }
    exit
}

pub fn for_shape(state: State, resource: &Resource) -> State {
    if resource.shape.image().is_some() { state } else { State::memory(state.stages, state.access) }
}
