//! The state in which histories and persistent resources rest between frames.
//!
//! A frame's barriers must not depend on the switches of the frame before. So each subresource has one layout to
//! rest in, and a frame whose switched passes leave it otherwise puts that right on its own way out.
//! The same goes for the previous half of a history that pauses, since the next frame reads that half again.

use ash::vk::{AccessFlags2 as A, ImageLayout as L};

use super::cases::Cases;
use super::tracker::{Tracker, Transition};
use super::walk::accesses;
use crate::graph::condition::{Logic, NumberMap};
use crate::graph::numbering::Numbering;
use crate::graph::{Access, Condition, Origin, Party, PlannedPass, Resource, State};

/// By subresource.
pub struct Resting(NumberMap<usize, Rest>);

struct Rest {
    start: Tracker,
    exit: Option<Exit>,
}

/// What the next frame expects of a subresource whose contents it needs.
#[derive(Clone, Copy)]
struct Exit {
    /// The layout to rest in, with the scope of the next frame's reads in that layout.
    state: State,
    /// Whether a write is shown to those reads at once. Otherwise they would need a barrier in every
    /// frame, for a write that only some frames make.
    shows_writes: bool,
    /// When the next frame reads this subresource, and not the other half of its history.
    when: Condition,
}

/// The accesses of one subresource, in order.
type AccessList<'a> = [(Party, &'a Access)];

impl Resting {
    /// `ended` is how a frame ends that starts from nothing.
    pub fn find(
        resources: &[Resource],
        passes: &[PlannedPass],
        numbering: &Numbering,
        ended: &[Cases],
        logic: &mut Logic,
    ) -> Self {
        let mut uses: NumberMap<usize, Vec<_>> = NumberMap::default();
        if resources.iter().any(|resource| resource.origin.lasts()) {
            for (party, access) in accesses(passes).filter(|(_, access)| resources[access.resource].origin.lasts()) {
                let subresources = numbering.of_access(access).filter(|_| access.condition != Condition::NEVER);
                subresources.for_each(|subresource| uses.entry(subresource).or_default().push((party, access)));
            }
        }
        let uses = |subresource: usize| uses.get(&subresource).map_or(&[][..], Vec::as_slice);

        let mut rests = NumberMap::default();
        for (index, resource) in resources.iter().enumerate() {
            match resource.origin {
                Origin::Persistent => {
                    for subresource in numbering.of_resource(index) {
                        let exit = exit(uses(subresource), uses(subresource), &ended[subresource], logic);
                        rests.insert(
                            subresource,
                            Rest { start: steady(idle(exit), uses(subresource), exit, logic), exit },
                        );
                    }
                }
                Origin::HistoryCurrent(previous) => {
                    for (current, previous) in numbering.of_resource(index).zip(numbering.of_resource(previous)) {
                        let halves = if resource.pauses == Condition::NEVER || uses(previous).is_empty() {
                            traded(uses(current), uses(previous), &ended[current], logic)
                        } else {
                            paused(uses(current), uses(previous), resource.pauses, logic)
                        };
                        rests.extend([current, previous].into_iter().zip(halves));
                    }
                }
                _ => {}
            }
        }
        Self(rests)
    }

    /// How a subresource starts each frame.
    pub fn start(&self, subresource: usize) -> Tracker {
        self.0[&subresource].start.clone()
    }

    /// When a frame must [settle](Self::settle) a subresource.
    pub fn when(&self, subresource: usize) -> Condition {
        self.0.get(&subresource).and_then(|rest| rest.exit).map_or(Condition::ALWAYS, |exit| exit.when)
    }

    /// Takes a subresource from one of the states that a frame can leave it in to its rest.
    pub fn settle(&self, subresource: usize, tracker: &mut Tracker) -> Option<Transition> {
        self.0[&subresource].exit?.settle(tracker)
    }
}

impl Exit {
    fn settle(self, tracker: &mut Tracker) -> Option<Transition> {
        let is_astray = tracker.layout() != self.state.layout;
        (is_astray || self.shows_writes).then(|| tracker.read(self.state, false, Party::Exit))?
    }
}

/// `next` is how the next frame uses what `own` leaves. `None` if it does not.
fn exit(own: &AccessList, next: &AccessList, ended: &Cases, logic: &mut Logic) -> Option<Exit> {
    let first = next.first()?.1.state;
    let mut layouts = ended.iter().map(|(_, tracker)| tracker.layout());
    let agreed = layouts.next().filter(|&layout| layout != L::UNDEFINED && layouts.all(|other| other == layout));
    // Resting as the passes that always run leave it costs nothing while the others are off.
    let usual = own.iter().rfind(|(_, access)| access.condition == Condition::ALWAYS).map(|(_, it)| it.state.layout);
    let layout = agreed.or(usual).unwrap_or(first.layout);

    let reads = reads_in(layout, next);
    let shows_writes = reads.is_some() && written(own, logic) != Condition::ALWAYS;
    let state = reads.unwrap_or(State::new(layout, first.stages, A::NONE));
    Some(Exit { state, shows_writes, when: Condition::ALWAYS })
}

/// The scope of all the reads in one layout.
fn reads_in(layout: L, uses: &AccessList) -> Option<State> {
    let reads = uses.iter().filter(|(_, access)| !access.usage.writes() && access.state.layout == layout);
    reads.map(|(_, access)| access.state).reduce(State::join)
}

fn written(uses: &AccessList, logic: &mut Logic) -> Condition {
    let writes = uses.iter().filter(|(_, access)| access.usage.writes());
    writes.fold(Condition::NEVER, |written, (_, access)| logic.or(written, access.condition))
}

/// One state that stands for all in which the next frame can find a subresource.
fn after_frame(start: &Tracker, uses: &AccessList, exit: Option<Exit>, logic: &mut Logic) -> Tracker {
    let mut cases = Cases::always(start.clone());
    for &(party, access) in uses {
        cases.change(logic, access.condition, |_, _, tracker| _ = tracker.perform(party, access));
    }
    let when = exit.map_or(Condition::ALWAYS, |exit| exit.when);
    if let Some(exit) = exit {
        cases.change(logic, when, |_, _, tracker| _ = exit.settle(tracker));
    }
    let mut all = idle(exit);
    let found = cases.iter().filter(|&(case, _)| logic.and(case, when) != Condition::NEVER);
    found.for_each(|(_, tracker)| all.widen_to(tracker));
    all.a_frame_later()
}

fn idle(exit: Option<Exit>) -> Tracker {
    Tracker::entering(State::settled(exit.map_or(L::UNDEFINED, |exit| exit.state.layout)))
}

/// The start of what frame after frame uses: widened until none can end in a state that it does not stand for.
fn steady(mut start: Tracker, uses: &AccessList, exit: Option<Exit>, logic: &mut Logic) -> Tracker {
    loop {
        let mut wider = start.clone();
        wider.widen_to(&after_frame(&start, uses, exit, logic));
        if wider.is_like(&start) {
            return wider;
        }
        start = wider;
    }
}

/// A history's current and previous half, each of which starts as the other ends.
fn traded(current: &AccessList, previous: &AccessList, ended: &Cases, logic: &mut Logic) -> [Rest; 2] {
    let exit = exit(current, previous, ended, logic);
    // The current half begins with a write, so its end does not depend on its start. Where it may go
    // unwritten nothing reads it, and the writes that may have happened are all that matters.
    let read = after_frame(&idle(None), current, exit, logic);
    let start = after_frame(&read, previous, None, logic).discarded_a_frame_later();
    [Rest { start, exit }, Rest { start: read, exit: None }]
}

/// The same for a history that can pause, so that each half may also start as it ended itself.
fn paused(current: &AccessList, previous: &AccessList, pauses: Condition, logic: &mut Logic) -> [Rest; 2] {
    // Resting in the layout that it is read in costs nothing while it pauses.
    let first = previous[0].1.state;
    let state = reads_in(first.layout, previous).unwrap_or(first);
    let exit = |when| Some(Exit { state, shows_writes: true, when });
    let when_written = exit(written(current, logic));
    let fresh = after_frame(&idle(None), current, when_written, logic);
    let read = steady(fresh, previous, exit(Condition::ALWAYS), logic);
    let mut stale = after_frame(&read, previous, None, logic);
    stale.widen_to(&read);
    [Rest { start: stale.discarded_a_frame_later(), exit: when_written }, Rest { start: read, exit: exit(pauses) }]
}
