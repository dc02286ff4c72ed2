//! Walks the frame to find its barriers.
//!
//! A frame starts from what the frame before left behind, so the walk is repeated until that is known.

use ash::vk::{AccessFlags2 as A, ImageLayout as L, PipelineStageFlags2 as S};

use super::Cells;
use super::predecessors::{Predecessors, predecessors};
use super::tracker::{Tracker, Transition};
use crate::graph::{Barrier, FirstFrame, Origin, Party, PlannedPass, Reason, Resource, State, Subresources};

/// Gives each pass its barriers, and returns those for the exit and for the first frame.
pub fn insert(
    resources: &[Resource],
    passes: &mut [PlannedPass],
    cells: &Cells,
    full: bool,
) -> (Vec<Barrier>, FirstFrame) {
    let mut trackers = vec![Tracker::entering(State::UNDEFINED); cells.count()];
    let (predecessors, mut ended) = (predecessors(resources), Vec::with_capacity(cells.count()));
    let mut start_frame = |trackers: &mut Vec<Tracker>| {
        std::mem::swap(trackers, &mut ended);
        next_frame(resources, &predecessors, &ended, cells, trackers);
    };
    // A history's previous half starts as its current half ends, and that starts as the previous half ends.
    let has_history = resources.iter().any(|resource| matches!(resource.origin, Origin::HistoryCurrent(_)));
    for _ in 0..1 + usize::from(has_history) {
        start_frame(&mut trackers);
        for (index, pass) in passes.iter().enumerate() {
            walk(index, pass, &mut trackers, cells, |_| {});
        }
    }
    start_frame(&mut trackers);
    let first_frame = first_frame(resources, &trackers, cells);
    let mut call = Vec::new();
    for (index, pass) in passes.iter_mut().enumerate() {
        walk(index, pass, &mut trackers, cells, |barrier| add(&mut call, barrier));
        let barriers = merged(&mut call);
        pass.barriers.reserve_exact(barriers.len());
        pass.barriers.extend(barriers);
        if full {
            widen(&mut pass.barriers);
        }
    }
    let mut exit = leave(resources, &mut trackers, cells);
    if full {
        widen(&mut exit);
    }
    (exit, first_frame)
}

fn walk(pass: usize, planned: &PlannedPass, trackers: &mut [Tracker], cells: &Cells, mut emit: impl FnMut(Barrier)) {
    for (index, access) in planned.accesses.iter().enumerate() {
        let party = Party::Access { pass, access: index, earlier_frame: false };
        for place in access.range.iter() {
            let tracker = &mut trackers[cells.at(access.resource, place)];
            let transition = if access.usage.writes() {
                tracker.write(access.state, access.keeps_contents, party)
            } else {
                tracker.read(access.state, party)
            };
            transition.into_iter().for_each(|transition| emit(barrier(access.resource, place, transition, party)));
        }
    }
}

fn barrier(resource: usize, (mip, layer): (u32, u32), transition: Transition, needed_by: Party) -> Barrier {
    let Transition { before, after, flushes_alias, reason, waits_for } = transition;
    let range = Subresources::one(mip, layer);
    Barrier { resource: Some(resource), range, before, after, flushes_alias, reason, waits_for, needed_by }
}

/// Barriers of one call are unordered, so two reads of one mip and layer must share theirs.
fn add(call: &mut Vec<Barrier>, barrier: Barrier) {
    let other_accesses = call.partition_point(|other| other.needed_by != barrier.needed_by);
    let same_place = |other: &&mut Barrier| (other.resource, other.range) == (barrier.resource, barrier.range);
    match call[..other_accesses].iter_mut().find(same_place) {
        Some(earlier) => earlier.after = earlier.after.join(barrier.after),
        None => call.push(barrier),
    }
}

/// Empties a call of single mips and layers, joining neighbours that need the same barrier.
fn merged(call: &mut Vec<Barrier>) -> std::vec::Drain<'_, Barrier> {
    let alike = |a: &Barrier, b: &Barrier| Barrier { range: a.range, ..*b } == *a;
    call.dedup_by(|next, run| {
        let (a, b) = (run.range, next.range);
        let joins = alike(run, next) && a.first_mip == b.first_mip && a.first_layer + a.layers == b.first_layer;
        run.range.layers += u32::from(joins);
        joins
    });
    call.dedup_by(|next, run| {
        let below = Subresources { first_mip: run.range.first_mip + run.range.mips, mips: 1, ..run.range };
        let joins = alike(run, next) && next.range == below;
        run.range.mips += u32::from(joins);
        joins
    });
    call.drain(..)
}

fn widen(call: &mut Vec<Barrier>) {
    let everything = State::any_access(L::UNDEFINED);
    for barrier in call.iter_mut() {
        barrier.before = barrier.before.join(everything);
        barrier.after = barrier.after.join(everything);
    }
    call.push(Barrier::global(everything, everything));
}

fn leave(resources: &[Resource], trackers: &mut [Tracker], cells: &Cells) -> Vec<Barrier> {
    let mut call = Vec::new();
    for (index, resource) in resources.iter().enumerate() {
        let (entry, exit) = match resource.origin {
            Origin::Imported(import) => (import.entry, import.exit),
            Origin::Readback if resource.lifetime.is_some() => {
                (State::UNDEFINED, Some(State::memory(S::HOST, A::HOST_READ)))
            }
            _ => continue,
        };
        let Some(exit) = exit else { continue };
        for place in resource.shape.whole().iter() {
            let tracker = &mut trackers[cells.at(index, place)];
            if entry == exit && tracker.pending().1 == Party::Entry {
                continue;
            }
            let transition = tracker.leave(for_shape(exit, resource));
            call.extend(transition.map(|transition| barrier(index, place, transition, Party::Exit)));
        }
    }
    merged(&mut call).collect()
}

fn for_shape(state: State, resource: &Resource) -> State {
    if resource.shape.image().is_some() { state } else { State::memory(state.stages, state.access) }
}

/// How each mip and layer starts a frame, given how the frame before ended.
fn next_frame(
    resources: &[Resource],
    predecessors: &Predecessors,
    ended: &[Tracker],
    cells: &Cells,
    trackers: &mut Vec<Tracker>,
) {
    let carried = |cell: usize| ended[cell].a_frame_later();
    let discarded = |cell: usize| ended[cell].discarded_a_frame_later();
    trackers.clear();
    for (index, resource) in resources.iter().enumerate() {
        let own = cells.of_resource(index);
        match resource.origin {
            Origin::Imported(import) => trackers.resize(own.end, Tracker::entering(for_shape(import.entry, resource))),
            Origin::Upload | Origin::Readback => trackers.resize(own.end, Tracker::entering(State::UNDEFINED)),
            Origin::HistoryPrevious(current) => trackers.extend(cells.of_resource(current).map(carried)),
            Origin::HistoryCurrent(previous) => trackers.extend(cells.of_resource(previous).map(discarded)),
            Origin::Transient if predecessors.of(index).iter().all(|&other| other == index) => {
                trackers.extend(own.map(discarded));
            }
            Origin::Transient => {
                trackers.resize(own.end, after_aliases(resources, index, predecessors.of(index), ended, cells))
            }
        }
    }
}

/// A transient's start in memory that others used last.
fn after_aliases(resources: &[Resource], index: usize, others: &[usize], ended: &[Tracker], cells: &Cells) -> Tracker {
    let first_pass = resources[index].lifetime.as_ref().map_or(0, |life| *life.start());
    let (mut scope, mut alias_wrote, mut latest) = (State::UNDEFINED, false, None);
    for &other in others {
        for (pending, party) in ended[cells.of_resource(other)].iter().map(Tracker::pending) {
            let Party::Access { pass, access, .. } = party else { continue };
            scope = scope.join(pending);
            if other != index {
                alias_wrote |= !pending.access.is_empty();
                latest = latest.max(Some((pass < first_pass, pass, access)));
            }
        }
    }
    let party = latest.map_or(Party::Entry, |(this_frame, pass, access)| Party::Access {
        pass,
        access,
        earlier_frame: !this_frame,
    });
    Tracker::discarded(scope, party, Some(alias_wrote))
}

/// Clears what is read of last frame's histories, and leaves it as a frame would have.
fn first_frame(resources: &[Resource], starting: &[Tracker], cells: &Cells) -> FirstFrame {
    let mut first = FirstFrame::default();
    for (index, resource) in resources.iter().enumerate() {
        if !matches!(resource.origin, Origin::HistoryPrevious(_)) || resource.lifetime.is_none() {
            continue;
        }
        let clear = for_shape(State::new(L::TRANSFER_DST_OPTIMAL, S::CLEAR, A::TRANSFER_WRITE), resource);
        let step = |range, before, after, reason| Barrier {
            resource: Some(index),
            range,
            before,
            after,
            reason,
            ..Barrier::global(before, after)
        };
        first.clears.push(index);
        if resource.shape.image().is_some() {
            first.before.push(step(resource.shape.whole(), State::UNDEFINED, clear, Reason::LayoutChange));
        }
        for (mip, layer) in resource.shape.whole().iter() {
            let layout = starting[cells.at(index, (mip, layer))].pending().0.layout;
            let after = State::any_access(if layout == L::UNDEFINED { clear.layout } else { layout });
            first.after.push(step(Subresources::one(mip, layer), clear, after, Reason::ReadAfterWrite));
        }
    }
    first.after = merged(&mut first.after).collect();
    first
}
