//! How each transient starts a frame, in memory that it or others used last.

use ash::vk::AccessFlags2 as A;

use super::cases::Cases;
use super::tracker::{Tracker, a_frame_ago, later};
use crate::graph::condition::Logic;
use crate::graph::heap_map::{HeapMap, find_aliases};
use crate::graph::numbering::Numbering;
use crate::graph::{Barrier, Condition, Origin, Party, PlannedPass, Reason, Resource, State};

/// The most variables on which a flush can depend. Its condition comes from several resources, in no good order.
const MOST_VARIABLES: usize = 4;

/// What is still under way in some bytes, from the resources that may have used them last.
#[derive(Clone, PartialEq)]
struct Leftover {
    /// The stages and writes to wait for.
    scope: State,
    latest: Party,
    /// The writes that no barrier has made available yet.
    unflushed: Unflushed,
}

#[derive(Clone, PartialEq)]
struct Unflushed {
    scope: State,
    when: Condition,
    /// Those of all the conditions that went into `when`.
    variables: Vec<u64>,
    /// Whether `when` was made `ALWAYS` because it had too many.
    is_guess: bool,
    /// The resource that wrote, unless there are several. A barrier on that one flushes the writes by itself.
    sole_writer: Option<usize>,
}

/// Sets how each transient starts, given how a frame ends. A transient begins with a write, so its end does not
/// depend on its start.
///
/// Returns barriers for the exit. They flush the writes that only some frames make, which the next frame would
/// otherwise have to flush whether they were made or not.
pub fn start(
    (resources, passes): (&[Resource], &[PlannedPass]),
    numbering: &Numbering,
    states: &mut [Cases],
    logic: &mut Logic,
) -> Vec<Barrier> {
    let placements: Vec<_> =
        resources.iter().map(|resource| resource.placement.filter(|_| resource.origin == Origin::Transient)).collect();
    let (is_aliased, is_always_written) = (find_aliases(&placements), always_written(passes, numbering, logic));
    let mut aliased = Vec::new();
    for (index, resource) in resources.iter().enumerate().filter(|(_, it)| it.origin == Origin::Transient) {
        let own = &mut states[numbering.of_resource(index)];
        if let Some((placement, life)) = placements[index].zip(resource.lifetime.as_ref()).filter(|_| is_aliased[index])
        {
            let hides_others = numbering.of_resource(index).any(|subresource| is_always_written[subresource]);
            aliased.push((*life.start(), index, placement, Leftover::of(index, own, logic), hides_others));
            continue;
        }
        for cases in own {
            let mut all = Tracker::entering(State::UNDEFINED);
            cases.iter().for_each(|(_, tracker)| all.widen_to(tracker));
            *cases = Cases::always(all.discarded_a_frame_later());
        }
    }
    aliased.sort_unstable_by_key(|&(first_pass, index, ..)| (first_pass, index));

    let (mut heaps, mut flushes) = (HeapMap::<Leftover>::default(), Vec::new());
    for is_frame_before in [true, false] {
        for &(_, index, placement, ref own, hides_others) in &aliased {
            if !is_frame_before {
                let mut found = Leftover::default();
                heaps.within(placement).for_each(|leftover| found.join(leftover, Some(index), logic));
                states[numbering.of_resource(index)].fill(found.into_start(logic));
            }
            heaps.change(
                placement,
                |left| if hides_others { left.clone_from(own) } else { left.join(own, None, logic) },
            );
        }
        heaps.values_mut().filter(|_| is_frame_before).for_each(|leftover| leftover.end_frame(&mut flushes, logic));
    }
    flushes.into_iter().map(|(barrier, _)| barrier).collect()
}

/// By subresource.
fn always_written(passes: &[PlannedPass], numbering: &Numbering, logic: &mut Logic) -> Vec<bool> {
    let mut written = vec![Condition::NEVER; numbering.count()];
    for access in passes.iter().flat_map(|pass| &pass.accesses).filter(|access| access.usage.writes()) {
        numbering.of_access(access).for_each(|number| written[number] = logic.or(written[number], access.condition));
    }
    written.into_iter().map(|when| when == Condition::ALWAYS).collect()
}

impl Default for Leftover {
    fn default() -> Self {
        Self { scope: State::UNDEFINED, latest: Party::Entry, unflushed: Unflushed::NONE }
    }
}

impl Leftover {
    /// What a resource leaves, given how its subresources end.
    fn of(resource: usize, ends: &[Cases], logic: &mut Logic) -> Self {
        let mut all = Self::default();
        for (when, tracker) in ends.iter().flat_map(Cases::iter) {
            let (pending, party @ Party::Access { .. }) = tracker.pending() else { continue };
            (all.scope, all.latest) = (all.scope.join(pending), later(all.latest, party));
            if !pending.access.is_empty() {
                let (mut variables, sole_writer) = (Vec::new(), Some(resource));
                let is_exact = !tracker.is_guess() && logic.list_variables(when, &mut variables, MOST_VARIABLES);
                let when = if is_exact { when } else { Condition::ALWAYS };
                let scope = State::memory(pending.stages, pending.access);
                all.unflushed.join(&Unflushed { scope, when, variables, is_guess: !is_exact, sole_writer }, logic);
            }
        }
        all
    }

    /// Adds another, but for writes that only `reuser` made.
    fn join(&mut self, other: &Self, reuser: Option<usize>, logic: &mut Logic) {
        (self.scope, self.latest) = (self.scope.join(other.scope), later(self.latest, other.latest));
        if reuser.is_none() || other.unflushed.sole_writer != reuser {
            self.unflushed.join(&other.unflushed, logic);
        }
    }

    fn into_start(self, logic: &mut Logic) -> Cases {
        let start = |flushes| Tracker::reusing(self.scope, self.latest, flushes, flushes && self.unflushed.is_guess);
        let mut cases = Cases::always(start(false));
        cases.change(logic, self.unflushed.when, |_, _, tracker| *tracker = start(true));
        cases
    }

    fn end_frame(&mut self, flushes: &mut Vec<(Barrier, Unflushed)>, logic: &mut Logic) {
        let waits_for = self.latest;
        self.latest = a_frame_ago(waits_for);
        if self.unflushed.when.is_constant() {
            return;
        }
        let writes = std::mem::replace(&mut self.unflushed, Unflushed::NONE);
        let nth = flushes.iter().position(|(_, all)| all.scope == writes.scope).unwrap_or_else(|| {
            let flush = Barrier::global(writes.scope, State::memory(writes.scope.stages, A::NONE));
            let flush = Barrier { reason: Reason::MemoryReuse, waits_for, needed_by: Party::Exit, ..flush };
            flushes.push((flush, Unflushed::NONE));
            flushes.len() - 1
        });
        let (flush, all) = &mut flushes[nth];
        all.join(&writes, logic);
        (flush.condition, flush.may_be_needless) = (all.when, all.is_guess);
        flush.waits_for = later(flush.waits_for, waits_for);
    }
}

impl Unflushed {
    const NONE: Self = Self {
        scope: State::UNDEFINED,
        when: Condition::NEVER,
        variables: Vec::new(),
        is_guess: false,
        sole_writer: None,
    };

    fn join(&mut self, other: &Self, logic: &mut Logic) {
        if other.when == Condition::NEVER {
            return;
        }
        let is_same_writer = self.when == Condition::NEVER || self.sole_writer == other.sole_writer;
        (self.scope, self.sole_writer) = (self.scope.join(other.scope), other.sole_writer.filter(|_| is_same_writer));
        let is_certain = [&*self, other].iter().any(|it| it.when == Condition::ALWAYS && !it.is_guess);
        self.variables.extend(&other.variables);
        self.variables.sort_unstable();
        self.variables.dedup();
        self.is_guess = !is_certain && (self.is_guess || other.is_guess || self.variables.len() > MOST_VARIABLES);
        if is_certain || self.is_guess {
            self.variables.clear();
        }
        self.when = if self.is_guess { Condition::ALWAYS } else { logic.or(self.when, other.when) };
    }
}
