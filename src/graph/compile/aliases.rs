//! How each transient starts a frame, in memory that it or others used last.

use ash::vk::AccessFlags2 as A;

use super::Cells;
use super::barriers::{Trackers, accesses};
use super::predecessors::{Predecessors, predecessors};
use super::tracker::{Tracker, a_frame_ago, later};
use crate::graph::cases::Cases;
use crate::graph::condition::Logic;
use crate::graph::{Barrier, Condition, Party, PlannedPass, Reason, Resource, State};

pub struct Aliases<'a> {
    cells: &'a Cells,
    /// How a frame ends. A transient begins with a write, so that does not depend on how it starts.
    ended: &'a Trackers,
    predecessors: Predecessors,
    /// By resource: when any pass uses it.
    used: Vec<Condition>,
    /// For the exit: they flush writes that only some frames make, to memory that a later frame reuses.
    /// Otherwise that frame would have to flush them whether they were made or not.
    pub flushes: Vec<Barrier>,
}

impl<'a> Aliases<'a> {
    pub fn new(
        resources: &[Resource],
        passes: &[PlannedPass],
        cells: &'a Cells,
        ended: &'a Trackers,
        logic: &mut Logic,
    ) -> Self {
        let mut used = vec![Condition::NEVER; resources.len()];
        for (_, access) in accesses(passes) {
            used[access.resource] = logic.or(used[access.resource], access.condition);
        }
        Self { cells, ended, predecessors: predecessors(resources, &used), used, flushes: Vec::new() }
    }

    /// Adds the trackers of a transient's cells.
    pub fn start(&mut self, index: usize, logic: &mut Logic, trackers: &mut Trackers) {
        let own = self.cells.of_resource(index);
        if self.predecessors.of(index).iter().all(|other| other.resource == index) {
            return trackers.extend(self.ended[own].iter().map(|ends| {
                let mut all = Tracker::entering(State::UNDEFINED);
                ends.iter().for_each(|(_, tracker)| all.widen_to(tracker));
                Cases::always(all.discarded_a_frame_later())
            }));
        }
        let (mut scope, mut needs_flush, mut latest) = (State::UNDEFINED, Condition::NEVER, Party::Entry);
        for other in self.predecessors.of(index) {
            for (when, tracker) in self.ended[self.cells.of_resource(other.resource)].iter().flat_map(Cases::iter) {
                let (pending, party @ Party::Access { .. }) = tracker.pending() else { continue };
                scope = scope.join(pending);
                if other.resource == index {
                    continue;
                }
                latest = later(latest, if other.is_of_earlier_frame { a_frame_ago(party) } else { party });
                if pending.access.is_empty() {
                    continue;
                }
                // When this resource is not there to flush the write in the frame that makes it.
                let left_over = match when {
                    Condition::ALWAYS => Condition::NEVER,
                    _ if other.is_of_earlier_frame => when,
                    _ => logic.without(when, self.used[index]),
                };
                if left_over != Condition::NEVER {
                    flush_on_exit(&mut self.flushes, logic, (pending, party), left_over);
                }
                if when == Condition::ALWAYS || !other.is_of_earlier_frame {
                    needs_flush = logic.or(needs_flush, when);
                }
            }
        }
        let mut start = Cases::always(Tracker::discarded(scope, latest, Some(false)));
        start.change(logic, needs_flush, |_, _, tracker| *tracker = Tracker::discarded(scope, latest, Some(true)));
        trackers.resize(own.end, start);
    }
}

fn flush_on_exit(flushes: &mut Vec<Barrier>, logic: &mut Logic, (write, party): (State, Party), when: Condition) {
    let flush = Barrier::global(write, State::memory(write.stages, A::NONE));
    match flushes.iter_mut().find(|other| other.before == flush.before) {
        Some(other) => {
            (other.condition, other.waits_for) = (logic.or(other.condition, when), later(other.waits_for, party));
        }
        None => {
            let (reason, needed_by) = (Reason::MemoryReuse, Party::Exit);
            flushes.push(Barrier { reason, waits_for: party, needed_by, condition: when, ..flush });
        }
    }
}
