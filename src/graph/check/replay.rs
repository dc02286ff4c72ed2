//! Runs a plan's frames one after another on an imaginary queue, with no fence between them.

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

/// Without switches: the first frame, then one with each half of the histories in each role.
const FRAMES: usize = 3;

/// For each image or buffer, its mips and layers. A history's two names trade objects each frame.
type Objects = Vec<Vec<Cases<Slot>>>;

/// A barrier orders accesses to all resources, and with switches that multiplies the states of each. So at first
/// an object heeds only the barriers on its own memory. Heeding fewer can add hazards but never hide one, so
/// only the objects that then seem to have any are played again in full.
pub fn run(plan: &Plan) -> Vec<Hazard> {
    let mut heeds_all = vec![plan.decisions.is_empty(); plan.resources.len()];
    loop {
        let Replay { hazards, suspects, .. } = play(Replay::new(plan, heeds_all.clone()));
        if suspects.iter().all(|&object| heeds_all[object]) {
            return hazards;
        }
        suspects.into_iter().for_each(|object| heeds_all[object] = true);
    }
}

fn play(mut replay: Replay<'_>) -> Replay<'_> {
    let plan = replay.plan;
    let effects: Vec<Vec<_>> =
        plan.passes.iter().map(|pass| (0..pass.accesses.len()).map(|nth| Effect::of(pass, nth)).collect()).collect();
    let calls: Vec<_> = plan.passes.iter().map(|pass| Call::new(&pass.barriers)).collect();
    let exit = Call::new(&plan.exit_barriers);
    let has_history = plan.resources.iter().any(|resource| matches!(resource.origin, Origin::HistoryCurrent(_)));
    let mut starts = [None, None];
    for frame in 0.. {
        replay.enter(frame);
        if frame == 0 {
            replay.first_frame();
        }
        let is_new = match frame {
            0 => true,
            _ if plan.decisions.is_empty() => frame < FRAMES,
            _ => replay.starts_anew(&mut starts[frame % 2 * usize::from(has_history)]),
        };
        if !is_new {
            break;
        }
        for (nth, pass) in plan.passes.iter().enumerate() {
            replay.site = Site::Pass(nth);
            replay.call(&calls[nth]);
            for (access, effect) in pass.accesses.iter().zip(&effects[nth]) {
                let place = (access.resource, access.range, access.condition);
                replay.access(place, effect, access.state.layout, access.keeps_contents);
            }
        }
        replay.site = Site::Exit;
        replay.call(&exit);
        replay.leave();
    }
    replay
}

/// One mip and layer of a resource, by its name in this frame, with the switches for which it is looked at.
#[derive(Clone, Copy)]
struct Spot {
    resource: usize,
    mip: u32,
    layer: u32,
    when: Condition,
}

struct Replay<'p> {
    plan: &'p Plan,
    frame: usize,
    site: Site,
    logic: Logic,
    objects: Objects,
    layers: Vec<u32>,
    /// For each object, the others in its memory.
    aliases: Vec<Vec<usize>>,
    /// For each object, whether it heeds the barriers on other memory.
    heeds_all: Vec<bool>,
    hazards: Vec<Hazard>,
    /// The objects on either side of those.
    suspects: Vec<usize>,
    reported: HashSet<(Discriminant<HazardKind>, Site, usize)>,
}

impl<'p> Replay<'p> {
    fn new(plan: &'p Plan, heeds_all: Vec<bool>) -> Self {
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

    fn enter(&mut self, frame: usize) {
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

    /// Whether any slot can start this frame in a state that is not among `earlier`, which then gains it.
    /// Once none can, every later frame only repeats one that has been checked.
    fn starts_anew(&mut self, earlier: &mut Option<Objects>) -> bool {
        let Some(earlier) = earlier else {
            *earlier = Some(self.objects.clone());
            return true;
        };
        let mut has_grown = false;
        for (earlier, now) in earlier.iter_mut().flatten().zip(self.objects.iter_mut().flatten()) {
            let known = earlier.iter().count();
            earlier.include(&mut self.logic, now);
            has_grown |= earlier.iter().count() != known;
            now.clone_from(earlier);
        }
        has_grown
    }

    fn first_frame(&mut self) {
        let (first, layout) = (&self.plan.first_frame, ImageLayout::TRANSFER_DST_OPTIMAL);
        let all_of = |resource: usize| (resource, self.plan.resources[resource].whole(), Condition::ALWAYS);
        let clears: Vec<_> = first.clears.iter().copied().map(all_of).collect();
        let copies: Vec<_> = first.inherited.iter().map(|inherited| all_of(inherited.resource)).collect();
        self.site = Site::FirstFrame;
        self.call(&Call::new(&first.before));
        clears.into_iter().for_each(|place| self.access(place, &Effect::CLEAR, layout, false));
        self.call(&Call::new(&first.between));
        copies.into_iter().for_each(|place| self.access(place, &Effect::INHERIT, layout, true));
        self.call(&Call::new(&first.after));
    }

    /// Checks every transition against the state before the call, so that none leans on another barrier of it.
    fn call(&mut self, Call { flushes, barriers, groups }: &Call) {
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
    fn access(&mut self, place: (usize, Subresources, Condition), effect: &Effect, layout: ImageLayout, keeps: bool) {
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
    fn leave(&mut self) {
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
