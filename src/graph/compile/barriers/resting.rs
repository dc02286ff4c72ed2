//! The state in which histories and persistent resources rest between frames.
//!
//! A frame's barriers must not depend on the switches of the frame before. So each subresource has one layout to
//! rest in, and a frame whose switched passes leave it otherwise puts that right on its own way out.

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
                        rests.insert(subresource, Rest { start: steady(uses(subresource), exit, logic), exit });
                    }
                }
                Origin::HistoryCurrent(previous) => {
                    for (current, previous) in numbering.of_resource(index).zip(numbering.of_resource(previous)) {
                        let exit = exit(uses(current), uses(previous), &ended[current], logic);
                        let [written, read] = traded(uses(current), uses(previous), exit, logic);
                        rests.insert(current, Rest { start: written, exit });
                        rests.insert(previous, Rest { start: read, exit: None });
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

    let reads = next.iter().filter(|(_, access)| !access.usage.writes() && access.state.layout == layout);
    let reads = reads.map(|(_, access)| access.state).reduce(State::join);
    let writes = own.iter().filter(|(_, access)| access.usage.writes());
    let written = writes.fold(Condition::NEVER, |written, (_, access)| logic.or(written, access.condition));
    let shows_writes = reads.is_some() && written != Condition::ALWAYS;
    Some(Exit { state: reads.unwrap_or(State::new(layout, first.stages, A::NONE)), shows_writes })
}

/// One state that stands for all in which the next frame can find a subresource.
fn after_frame(start: &Tracker, uses: &AccessList, exit: Option<Exit>, logic: &mut Logic) -> Tracker {
    let mut cases = Cases::always(start.clone());
    for &(party, access) in uses {
        cases.change(logic, access.condition, |_, _, tracker| _ = tracker.perform(party, access));
    }
    if let Some(exit) = exit {
        cases.change(logic, Condition::ALWAYS, |_, _, tracker| _ = exit.settle(tracker));
    }
    let mut all = idle(exit);
    cases.iter().for_each(|(_, tracker)| all.widen_to(tracker));
    all.a_frame_later()
}

fn idle(exit: Option<Exit>) -> Tracker {
    Tracker::entering(State::settled(exit.map_or(L::UNDEFINED, |exit| exit.state.layout)))
}

/// A persistent subresource's start: widened until no frame can end in a state that it does not stand for.
fn steady(uses: &AccessList, exit: Option<Exit>, logic: &mut Logic) -> Tracker {
    let mut start = idle(exit);
    loop {
        let mut wider = start.clone();
        wider.widen_to(&after_frame(&start, uses, exit, logic));
        if wider.is_like(&start) {
            return wider;
        }
        start = wider;
    }
}

/// The starts of a history's current and previous half, each of which starts as the other ends.
fn traded(current: &AccessList, previous: &AccessList, exit: Option<Exit>, logic: &mut Logic) -> [Tracker; 2] {
    // The current half begins with a write, so its end does not depend on its start. Where it may go
    // unwritten nothing reads it, and the writes that may have happened are all that matters.
    let read = after_frame(&idle(None), current, exit, logic);
    [after_frame(&read, previous, None, logic).discarded_a_frame_later(), read]
}
