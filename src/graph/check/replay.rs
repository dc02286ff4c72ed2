//! Takes subresources through barriers and accesses, and notes the hazards.

use std::mem::{Discriminant, discriminant};

use ash::vk::ImageLayout;

use super::call::{Dependency, PlayedCall};
use super::effects::{Effect, Touch};
use super::in_flight::InFlight;
use super::operation::{Author, Site, Writer};
use super::subresource::{Fault, Subresource};
use super::{Hazard, HazardKind, scopes};
use crate::graph::condition::{Logic, NumberSet, Search, in_words};
use crate::graph::heap_map::HeapMap;
use crate::graph::numbering::Numbering;
use crate::graph::{Condition, Plan, State, Subresources};

/// How many states of its operations a subresource may have, where it is worth following every switched barrier.
const MOST_ENTRIES: usize = 16;
/// The same at the exit, where a barrier may be there to hand a read over.
const MOST_ENTRIES_AT_EXIT: usize = 1024;

pub struct Replay<'p> {
    pub plan: &'p Plan,
    pub numbering: &'p Numbering,
    pub frame: usize,
    pub site: Site,
    pub logic: Logic,
    /// By subresource.
    pub states: Vec<Subresource>,
    /// What transients that share memory have left in it.
    pub leftovers: HeapMap<InFlight>,
    /// The resources to which every barrier is applied, and not only those that name them. In order.
    pub heeding_all: Vec<usize>,
    pub hazards: Vec<Hazard>,
    /// The resources on either side of those.
    pub suspects: Vec<usize>,
    /// What has been found and not yet reported.
    faults: Vec<Fault>,
    reported: NumberSet<(Discriminant<HazardKind>, Site, usize)>,
}

impl<'p> Replay<'p> {
    pub fn new(plan: &'p Plan, numbering: &'p Numbering, heeding_all: Vec<usize>) -> Self {
        let (logic, states) =
            (Logic::resuming(&plan.decisions), vec![Subresource::new(ImageLayout::UNDEFINED); numbering.count()]);
        let (leftovers, hazards, faults, reported) = Default::default();
        Self {
            plan,
            numbering,
            frame: 0,
            site: Site::Entry,
            logic,
            states,
            leftovers,
            heeding_all,
            suspects: Vec::new(),
            hazards,
            faults,
            reported,
        }
    }

    /// Checks every transition against the state before the call, so that none leans on another barrier of it.
    pub fn call(&mut self, PlayedCall { groups, seen_from_afar }: &PlayedCall) {
        for group in groups {
            let heeds_all = self.heeding_all.binary_search(&group.resource).is_ok();
            let most = match self.site {
                _ if heeds_all => MOST_ENTRIES,
                Site::Exit => MOST_ENTRIES_AT_EXIT,
                _ => 0,
            };
            let heeded = |call: usize| heeds_all.then(|| [&group.calls[call][..], &seen_from_afar[call]].concat());
            let [flushes, barriers] = [0, 1].map(heeded);
            let (subresource, author) = (group.subresource, Author { site: self.site, resource: group.resource });
            self.states[subresource].pass(flushes.as_ref().unwrap_or(&group.calls[0]), most, &mut self.logic);

            let transitions = || group.calls[1].iter().filter_map(|dependency| Some((dependency, dependency.layouts?)));
            let mut changing = Condition::NEVER;
            for (dependency, [old, _]) in transitions() {
                let state = &self.states[subresource];
                self.faults.extend(state.wrong_layouts(old).filter(|_| old != ImageLayout::UNDEFINED));
                self.faults.push((HazardKind::WriteAfterWrite, changing, Some(author)));
                state.against_write(Writer::Transition(dependency), dependency.when, &mut self.logic, &mut self.faults);
                self.report(group.resource, subresource, dependency.when);
                changing = self.logic.or(changing, dependency.when);
            }
            let state = &mut self.states[subresource];
            if changing != Condition::ALWAYS {
                let others = barriers.as_ref().unwrap_or(&group.calls[1]).iter().filter(|it| it.layouts.is_none());
                state.pass(&others.copied().collect::<Vec<Dependency>>(), most, &mut self.logic);
            }
            transitions()
                .for_each(|(dependency, layouts)| state.transition(author, dependency, layouts, &mut self.logic));
        }
        let is_named =
            |subresource: &usize| groups.binary_search_by_key(subresource, |group| group.subresource).is_ok();
        for &resource in &self.heeding_all {
            for subresource in self.numbering.of_resource(resource).filter(|it| !is_named(it)) {
                seen_from_afar
                    .iter()
                    .for_each(|call| self.states[subresource].pass(call, MOST_ENTRIES, &mut self.logic));
            }
        }
        for leftover in self.leftovers.values_mut().take_while(|_| !self.heeding_all.is_empty()) {
            seen_from_afar.iter().for_each(|call| leftover.pass(call, 0, &mut self.logic));
        }
    }

    /// `layout` is the one that the command or descriptor will state.
    pub fn access(
        &mut self,
        (resource, range, when): (usize, Subresources, Condition),
        effect: &Effect,
        layout: ImageLayout,
        keeps: bool,
    ) {
        let illegal = effect.layouts.filter(|legal| layout != ImageLayout::GENERAL && !legal.contains(&layout));
        let layout = illegal.map_or(layout, |legal| legal.first().copied().unwrap_or(ImageLayout::GENERAL));
        let is_image = self.plan.resources[resource].shape.image().is_some();
        for subresource in self.numbering.of_range(resource, range) {
            let (state, logic, faults) = (&self.states[subresource], &mut self.logic, &mut self.faults);
            faults.extend(state.wrong_layouts(layout).filter(|_| is_image));
            if let Some(touch) = effect.read {
                faults.extend(state.missing_contents().into_iter().filter(|_| keeps || !effect.may_be_scratch));
                state.against_read(touch, when, logic, faults);
            } else if keeps {
                faults.push(state.lost_contents());
            }
            match (effect.write, effect.resolve_read) {
                (Some(touch), _) => state.against_write(Writer::Access(touch), when, logic, faults),
                (None, Some(touch)) => state.against_read(touch, when, logic, faults),
                (None, None) => {}
            }
            self.report(resource, subresource, when);
            self.states[subresource].record(Author { site: self.site, resource }, effect, when, &mut self.logic);
        }
    }

    /// Plays what comes after the frame: a use in `exit`, with no further barrier.
    pub fn hand_over(&mut self, resource: usize, exit: State) {
        let (stages, access) = (scopes::named(exit.stages), scopes::accesses(exit.access));
        for subresource in self.numbering.of_resource(resource) {
            if self.plan.resources[resource].shape.image().is_some() && exit.layout != ImageLayout::UNDEFINED {
                let state = &self.states[subresource];
                self.faults.extend(state.wrong_layouts(exit.layout).chain([state.lost_contents()]));
                self.report(resource, subresource, Condition::ALWAYS);
            }
            // With no stages, a fence or a semaphore waits for everything.
            if stages == 0 {
                continue;
            }
            let (state, logic, faults) = (&self.states[subresource], &mut self.logic, &mut self.faults);
            if access & scopes::READS != 0 {
                state.against_read(Touch { stages, access: access & scopes::READS }, state.touched, logic, faults);
            }
            if access & scopes::WRITES != 0 {
                state.against_write(
                    Writer::Access(Touch { stages, access: access & scopes::WRITES }),
                    state.touched,
                    logic,
                    faults,
                );
            } else if stages & scopes::QUEUE != 0 {
                // The caller's next barrier will start from the exit state.
                faults.extend(state.escaping(scopes::first_scope(exit.stages)));
            }
            // What the frame has not touched is no worse off than the caller left it.
            self.report(resource, subresource, state.touched);
        }
    }

    /// Plays a pause of a history. What this frame wrote in a part that the next one reads would be lost.
    pub fn drop_contents(&mut self, resource: usize, range: Subresources, when: Condition) {
        for subresource in self.numbering.of_range(resource, range).filter(|_| when != Condition::NEVER) {
            let missing = self.states[subresource].missing_contents();
            let lost = missing.into_iter().fold(when, |lost, (_, missing, _)| self.logic.without(lost, missing));
            self.faults.push((HazardKind::DiscardedContents, lost, None));
            self.report(resource, subresource, when);
        }
    }

    /// Reports the faults that have been found, if they can happen while `when` holds.
    fn report(&mut self, resource: usize, subresource: usize, when: Condition) {
        for (kind, fault, other) in self.faults.drain(..) {
            let (fault, key) = (self.logic.and(fault, when), (discriminant(&kind), self.site, resource));
            if fault == Condition::NEVER || self.reported.contains(&key) {
                continue;
            }
            let when = match self.logic.search(fault) {
                Search::Impossible => continue,
                Search::Found(combination) => in_words(&combination, &self.plan.switches),
                Search::GaveUp => "the switches allow it, which could not be ruled out".into(),
            };
            self.reported.insert(key);
            self.suspects.extend([resource].into_iter().chain(other.map(|other| other.resource)));
            let names = |Author { site, resource }| {
                let pass = match site {
                    Site::FirstFrame => "(first frame)",
                    Site::Entry => "(entry)",
                    Site::Pass(nth) => &self.plan.passes[nth].name,
                    Site::Exit => "(exit)",
                };
                (pass.to_owned(), self.plan.resources[resource].name.clone())
            };
            let (mip, layer) = self.numbering.mip_and_layer(resource, subresource);
            let ((pass, resource), other) = (names(Author { site: self.site, resource }), other.map(names));
            self.hazards.push(Hazard { kind, frame: self.frame, pass, resource, mip, layer, other, when });
        }
    }
}
