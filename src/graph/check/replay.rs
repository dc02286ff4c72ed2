//! Takes every mip and layer through a frame's barriers and accesses, and notes the hazards.

use std::collections::HashSet;
use std::mem::{Discriminant, discriminant};

use ash::vk::ImageLayout;

use super::call::{Call, Groups};
use super::effects::{Effect, Touch};
use super::operation::{Author, Dependency, Site, Write};
use super::slot::{Conflict, Contents, Slot, Writer};
use super::structure::share_memory;
use super::{Hazard, HazardKind, scopes};
use crate::graph::cases::Cases;
use crate::graph::condition::{Logic, example};
use crate::graph::{Barrier, Condition, Origin, Plan, State, Subresources};

/// For each image or buffer, its mips and layers. A history's two names trade objects each frame.
pub type Objects = Vec<Vec<Cases<Slot>>>;

/// One mip and layer of a resource, by its name in this frame, with the switches for which it is looked at.
#[derive(Clone, Copy)]
struct Spot {
    resource: usize,
    mip: u32,
    layer: u32,
    when: Condition,
}

pub struct Replay<'p> {
    pub plan: &'p Plan,
    frame: usize,
    pub site: Site,
    pub logic: Logic,
    pub objects: Objects,
    layers: Vec<u32>,
    /// For each object, the others in its memory.
    aliases: Vec<Vec<usize>>,
    /// For each object, whether it heeds the barriers on other memory.
    heeds_all: Vec<bool>,
    pub hazards: Vec<Hazard>,
    /// The objects on either side of those.
    pub suspects: Vec<usize>,
    reported: HashSet<(Discriminant<HazardKind>, Site, usize)>,
}

impl<'p> Replay<'p> {
    pub fn new(plan: &'p Plan, heeds_all: Vec<bool>) -> Self {
        let resources = &plan.resources;
        let aliases_of = |own: usize| {
            let shares =
                |&other: &usize| other != own && share_memory(resources[own].placement, resources[other].placement);
            (0..resources.len()).filter(shares).collect()
        };
        let wholes = resources.iter().map(|resource| resource.whole());
        Self {
            plan,
            frame: 0,
            site: Site::Entry,
            logic: Logic::resuming(&plan.decisions),
            objects: wholes
                .clone()
                .map(|whole| whole.iter().map(|_| Cases::always(Slot::default())).collect())
                .collect(),
            layers: wholes.map(|whole| whole.layers).collect(),
            aliases: (0..resources.len()).map(aliases_of).collect(),
            heeds_all,
            hazards: Vec::new(),
            suspects: Vec::new(),
            reported: HashSet::new(),
        }
    }

    /// The object behind a resource in this frame, and the other way round.
    fn object(&self, resource: usize) -> usize {
        match self.plan.resources[resource].origin {
            Origin::HistoryCurrent(other) | Origin::HistoryPrevious(other) if self.frame % 2 == 1 => other,
            _ => resource,
        }
    }

    /// The object and the place in it.
    fn locate(&self, spot: Spot) -> (usize, usize) {
        let object = self.object(spot.resource);
        (object, (spot.mip * self.layers[object] + spot.layer) as usize)
    }

    fn change(&mut self, spot: Spot, mut change: impl FnMut(&mut Slot)) {
        let (object, index) = self.locate(spot);
        self.objects[object][index].change(&mut self.logic, spot.when, |_, _, slot| change(slot));
    }

    fn is_image(&self, resource: usize) -> bool {
        self.plan.resources[resource].shape.image().is_some()
    }

    pub fn enter(&mut self, frame: usize) {
        self.frame = frame;
        for (resource, declared) in self.plan.resources.iter().enumerate() {
            let (object, is_image) = (self.object(resource), self.is_image(resource));
            let fresh = match declared.origin {
                Origin::Imported(import) => {
                    Some(Slot::entering(Author { site: Site::Entry, resource }, import.entry, is_image))
                }
                Origin::Upload => Some(Slot { contents: Contents::Written, ..Slot::default() }),
                Origin::Readback => Some(Slot::default()),
                _ => None,
            };
            let forgets = matches!(declared.origin, Origin::Transient | Origin::HistoryCurrent(_));
            for cases in &mut self.objects[object] {
                if let Some(fresh) = &fresh {
                    *cases = Cases::always(fresh.clone());
                }
                // This frame's switches have nothing to do with the last one's.
                cases.forget_conditions();
                cases.change_if(
                    &mut self.logic,
                    Condition::ALWAYS,
                    |_| forgets,
                    |_, _, slot| slot.contents = Contents::Unwritten,
                );
            }
        }
    }

    /// Checks every transition against the state before the call, so that none leans on another barrier of it.
    pub fn call(&mut self, Call { flushes, barriers, groups }: &Call) {
        self.advance(flushes);
        let mut transitions: Vec<(Spot, &Barrier, &Dependency)> = Vec::new();
        for (barrier, dependency) in barriers {
            let changes_layout =
                |&resource: &usize| self.is_image(resource) && barrier.before.layout != barrier.after.layout;
            let Some(resource) = barrier.resource.filter(changes_layout) else { continue };
            for (mip, layer) in barrier.range.iter() {
                let spot = Spot { resource, mip, layer, when: barrier.condition };
                if barrier.before.layout != ImageLayout::UNDEFINED {
                    self.check(spot, |slot| slot.wrong_layout(barrier.before.layout));
                }
                for (other, ..) in
                    transitions.iter().filter(|(it, ..)| (it.resource, it.mip, it.layer) == (resource, mip, layer))
                {
                    let when = self.logic.and(other.when, spot.when);
                    self.report(Spot { when, ..spot }, (HazardKind::WriteAfterWrite, Some(self.author(spot))));
                }
                self.prepare_write(spot, Writer::Transition(dependency));
                transitions.push((spot, barrier, dependency));
            }
        }
        self.advance(groups);
        for (spot, barrier, dependency) in transitions {
            let author = self.author(spot);
            self.change(spot, |slot| {
                slot.record_write(Write::transition(author, dependency));
                slot.layout = barrier.after.layout;
                if barrier.before.layout == ImageLayout::UNDEFINED {
                    slot.discard(author);
                }
            });
        }
    }

    /// Takes every operation in flight through a call.
    fn advance(&mut self, groups: &Groups) {
        let mut heeded = Vec::new();
        for object in (0..self.objects.len()).filter(|_| !groups.is_empty()) {
            let (resource, layers) = (self.object(object), self.layers[object]);
            let is_near =
                |named: usize| named == resource || self.aliases[object].binary_search(&self.object(named)).is_ok();
            let is_heeded =
                |(barrier, _): &(Barrier, _)| self.heeds_all[object] || barrier.resource.is_none_or(is_near);
            heeded.clear();
            heeded.extend(groups.iter().filter(|(_, group)| group.iter().any(is_heeded)));
            for (index, cases) in (0..).zip(&mut self.objects[object]) {
                let place = Subresources::one(index / layers, index % layers);
                let covers =
                    |it: &Barrier| it.resource.is_none_or(|named| named == resource && it.range.overlaps(place));
                let mut has_gained = false;
                for (when, group) in &heeded {
                    let gains = |slot: &Slot| group.iter().any(|(barrier, it)| slot.gains_from(it, covers(barrier)));
                    cases.change_if(&mut self.logic, *when, gains, |_, _, slot| {
                        group.iter().for_each(|(barrier, dependency)| slot.pass(dependency, covers(barrier)));
                        has_gained = true;
                    });
                }
                if has_gained {
                    cases.change(&mut self.logic, Condition::ALWAYS, |_, _, slot| slot.end_call());
                }
            }
        }
    }

    /// `layout` is the one that the command or descriptor will state.
    pub fn access(
        &mut self,
        place: (usize, Subresources, Condition),
        effect: &Effect,
        layout: ImageLayout,
        keeps: bool,
    ) {
        let (resource, range, when) = place;
        let illegal = effect.layouts.filter(|legal| layout != ImageLayout::GENERAL && !legal.contains(&layout));
        let layout = illegal.map_or(layout, |legal| legal.first().copied().unwrap_or(ImageLayout::GENERAL));
        for (mip, layer) in range.iter() {
            let spot = Spot { resource, mip, layer, when };
            if self.is_image(resource) {
                self.check(spot, |slot| slot.wrong_layout(layout));
            }
            if let Some(touch) = effect.read {
                if keeps || !effect.may_be_scratch {
                    self.check(spot, Slot::missing_contents);
                }
                self.check(spot, |slot| slot.against_read(touch));
            } else if keeps {
                self.check(spot, Slot::lost_contents);
            }
            match (effect.write, effect.resolve_read) {
                (Some(touch), _) => self.prepare_write(spot, Writer::Access(touch)),
                (None, Some(touch)) => self.check(spot, |slot| slot.against_read(touch)),
                (None, None) => {}
            }
            let author = self.author(spot);
            self.change(spot, |slot| slot.record(author, effect));
        }
    }

    /// Checks a write against its own slot and against all that shares its memory, which it then evicts.
    /// Where a mip lies inside an image is the driver's secret, so any mip may overlap any other image's.
    fn prepare_write(&mut self, spot: Spot, writer: Writer) {
        self.check(spot, |slot| slot.against_write(writer, false));
        let ((object, index), author, logic) = (self.locate(spot), self.author(spot), &mut self.logic);
        let mut takes_over = Condition::NEVER;
        self.objects[object][index].change_if(
            logic,
            spot.when,
            |slot| !slot.owns_memory,
            |logic, when, slot| {
                (slot.owns_memory, takes_over) = (true, logic.or(takes_over, when));
            },
        );
        if takes_over == Condition::NEVER {
            return;
        }
        let mut conflict = None;
        for &alias in &self.aliases[object] {
            for cases in &mut self.objects[alias] {
                conflict = conflict.or_else(|| find(cases, logic, takes_over, |slot| slot.against_write(writer, true)));
                cases.change_if(
                    logic,
                    takes_over,
                    |slot| slot.owns_memory,
                    |_, _, slot| {
                        slot.discard(author);
                        (slot.layout, slot.owns_memory) = (ImageLayout::UNDEFINED, false);
                    },
                );
            }
        }
        if let Some((when, (_, other))) = conflict {
            self.report(Spot { when, ..spot }, (HazardKind::UnsynchronizedReuse, other));
        }
    }

    /// Plays what comes after the frame: the host reading, and the users of imports.
    pub fn leave(&mut self) {
        for (resource, declared) in self.plan.resources.iter().enumerate() {
            for (mip, layer) in declared.whole().iter() {
                let spot = Spot { resource, mip, layer, when: Condition::ALWAYS };
                match declared.origin {
                    Origin::Readback => self.check(spot, |slot| slot.against_read(Effect::HOST_READ.read?)),
                    Origin::Imported(import) => import.exit.into_iter().for_each(|exit| self.hand_over(spot, exit)),
                    _ => {}
                }
            }
        }
    }

    fn hand_over(&mut self, spot: Spot, exit: State) {
        if self.is_image(spot.resource) && exit.layout != ImageLayout::UNDEFINED {
            self.check(spot, |slot| slot.wrong_layout(exit.layout));
            self.check(spot, Slot::lost_contents);
        }
        let (stages, access) = (scopes::named(exit.stages), scopes::accesses(exit.access));
        // With no stages, a fence or a semaphore waits for everything.
        if stages == 0 {
            return;
        }
        let mut check = |find: &dyn Fn(&Slot) -> Option<Conflict>| {
            // What the frame has not touched is no worse off than the caller left it.
            self.check(spot, |slot| find(slot).filter(|_| !slot.is_untouched()));
        };
        if access & scopes::READS != 0 {
            check(&|slot| slot.against_read(Touch { stages, access: access & scopes::READS }));
        }
        if access & scopes::WRITES != 0 {
            let touch = Touch { stages, access: access & scopes::WRITES };
            check(&|slot| slot.against_write(Writer::Access(touch), false));
        } else if stages & scopes::QUEUE != 0 {
            // The caller's next barrier will start from the exit state.
            check(&|slot| slot.escaping(scopes::first_scope(exit.stages)));
        }
    }

    fn author(&self, spot: Spot) -> Author {
        Author { site: self.site, resource: spot.resource }
    }

    fn check(&mut self, spot: Spot, fault: impl Fn(&Slot) -> Option<Conflict>) {
        let (object, index) = self.locate(spot);
        if let Some((when, conflict)) = find(&self.objects[object][index], &mut self.logic, spot.when, fault) {
            self.report(Spot { when, ..spot }, conflict);
        }
    }

    fn report(&mut self, spot: Spot, (kind, other): Conflict) {
        if spot.when == Condition::NEVER || !self.reported.insert((discriminant(&kind), self.site, spot.resource)) {
            return;
        }
        // A history's two names share their objects, and an author may be of the frame before.
        for resource in [spot.resource].into_iter().chain(other.map(|other| other.resource)) {
            self.suspects.push(resource);
            if let Origin::HistoryCurrent(half) | Origin::HistoryPrevious(half) = self.plan.resources[resource].origin {
                self.suspects.push(half);
            }
        }
        let names = |Author { site, resource }| {
            let pass = match site {
                Site::FirstFrame => "(first frame)",
                Site::Entry => "(entry)",
                Site::Pass(nth) => &self.plan.passes[nth].name,
                Site::Exit => "(exit)",
            };
            (pass.to_owned(), self.plan.resources[resource].name.clone())
        };
        let ((pass, resource), other) = (names(self.author(spot)), other.map(names));
        let (Spot { mip, layer, .. }, when) = (spot, example(spot.when, self.logic.decisions(), &self.plan.switches));
        self.hazards.push(Hazard { kind, frame: self.frame, pass, resource, mip, layer, other, when });
    }
}

/// The first fault in a state that a slot can be in while `when` holds, with the switches for it.
fn find(
    cases: &Cases<Slot>,
    logic: &mut Logic,
    when: Condition,
    fault: impl Fn(&Slot) -> Option<Conflict>,
) -> Option<(Condition, Conflict)> {
    let faults = cases.iter().filter_map(|(condition, slot)| Some((condition, fault(slot)?)));
    faults
        .map(|(condition, conflict)| (logic.and(condition, when), conflict))
        .find(|(when, _)| *when != Condition::NEVER)
}
