//! Runs a plan's frames one after another on an imaginary queue, with no fence between them.

use std::collections::HashSet;
use std::mem::{Discriminant, discriminant};

use ash::vk::ImageLayout;

use super::effects::{Effect, Touch};
use super::operation::{Author, Dependency, Site, Write};
use super::slot::{Conflict, Contents, Slot, Writer};
use super::structure::share_memory;
use super::{Hazard, HazardKind, scopes};
use crate::graph::{Barrier, Origin, Plan, State, Subresources};

/// The first frame, then one with each half of the histories in each role.
const FRAMES: usize = 3;

pub fn run(plan: &Plan) -> Vec<Hazard> {
    let mut replay = Replay::new(plan);
    let effects: Vec<Vec<_>> =
        plan.passes.iter().map(|pass| (0..pass.accesses.len()).map(|nth| Effect::of(pass, nth)).collect()).collect();
    let calls: Vec<_> = plan.passes.iter().map(|pass| Call::new(&pass.barriers)).collect();
    let exit = Call::new(&plan.exit_barriers);
    for frame in 0..FRAMES {
        replay.enter(frame);
        if frame == 0 {
            replay.clear_histories();
        }
        for (nth, pass) in plan.passes.iter().enumerate() {
            replay.site = Site::Pass(nth);
            replay.call(&calls[nth]);
            for (access, effect) in pass.accesses.iter().zip(&effects[nth]) {
                replay.access(access.resource, access.range, effect, access.state.layout, access.keeps_contents);
            }
        }
        replay.site = Site::Exit;
        replay.call(&exit);
        replay.leave();
    }
    replay.hazards
}

/// One `vkCmdPipelineBarrier2`, and the one that is recorded before it to flush aliases.
struct Call<'p> {
    flushes: (Vec<Barrier>, Vec<Dependency>),
    barriers: &'p [Barrier],
    dependencies: Vec<Dependency>,
}

impl<'p> Call<'p> {
    fn new(barriers: &'p [Barrier]) -> Self {
        let flushes = barriers.iter().filter_map(Barrier::alias_flush).map(|flush| (flush, Dependency::of(&flush)));
        Self { flushes: flushes.unzip(), barriers, dependencies: barriers.iter().map(Dependency::of).collect() }
    }
}

/// One mip and layer of a resource, by its name in this frame.
#[derive(Clone, Copy)]
struct Spot {
    resource: usize,
    mip: u32,
    layer: u32,
}

struct Replay<'p> {
    plan: &'p Plan,
    frame: usize,
    site: Site,
    /// For each image or buffer, its mips and layers. A history's two names trade objects each frame.
    objects: Vec<Vec<Slot>>,
    layers: Vec<u32>,
    /// For each object, the others in its memory.
    aliases: Vec<Vec<usize>>,
    hazards: Vec<Hazard>,
    reported: HashSet<(Discriminant<HazardKind>, Site, usize)>,
}

impl<'p> Replay<'p> {
    fn new(plan: &'p Plan) -> Self {
        let resources = &plan.resources;
        let aliases_of = |own: usize| {
            let shares =
                |&other: &usize| other != own && share_memory(resources[own].placement, resources[other].placement);
            (0..resources.len()).filter(shares).collect()
        };
        let wholes = resources.iter().map(|resource| resource.shape.whole());
        Self {
            plan,
            frame: 0,
            site: Site::Entry,
            objects: wholes.clone().map(|whole| whole.iter().map(|_| Slot::default()).collect()).collect(),
            layers: wholes.map(|whole| whole.layers).collect(),
            aliases: (0..resources.len()).map(aliases_of).collect(),
            hazards: Vec::new(),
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

    fn slot(&mut self, spot: Spot) -> &mut Slot {
        let object = self.object(spot.resource);
        &mut self.objects[object][(spot.mip * self.layers[object] + spot.layer) as usize]
    }

    fn is_image(&self, resource: usize) -> bool {
        self.plan.resources[resource].shape.image().is_some()
    }

    fn enter(&mut self, frame: usize) {
        self.frame = frame;
        for (resource, declared) in self.plan.resources.iter().enumerate() {
            let (object, is_image) = (self.object(resource), self.is_image(resource));
            for slot in &mut self.objects[object] {
                match declared.origin {
                    Origin::Transient | Origin::HistoryCurrent(_) => slot.contents = Contents::Unwritten,
                    Origin::HistoryPrevious(_) => {}
                    Origin::Imported(import) => {
                        *slot = Slot::entering(Author { site: Site::Entry, resource }, import.entry, is_image);
                    }
                    Origin::Upload => *slot = Slot { contents: Contents::Written, ..Slot::default() },
                    Origin::Readback => *slot = Slot::default(),
                }
            }
        }
    }

    fn clear_histories(&mut self) {
        let first = &self.plan.first_frame;
        self.site = Site::FirstFrame;
        self.call(&Call::new(&first.before));
        for &resource in &first.clears {
            let whole = self.plan.resources[resource].shape.whole();
            self.access(resource, whole, &Effect::CLEAR, ImageLayout::TRANSFER_DST_OPTIMAL, false);
        }
        self.call(&Call::new(&first.after));
    }

    /// Checks every transition against the state before the call, so that none leans on another barrier of it.
    fn call(&mut self, Call { flushes, barriers, dependencies }: &Call) {
        self.advance(&flushes.0, &flushes.1);
        let mut transitions: Vec<(Spot, &Barrier, &Dependency)> = Vec::new();
        for (barrier, dependency) in barriers.iter().zip(dependencies) {
            let changes_layout =
                |&resource: &usize| self.is_image(resource) && barrier.before.layout != barrier.after.layout;
            let Some(resource) = barrier.resource.filter(changes_layout) else { continue };
            for (mip, layer) in barrier.range.iter() {
                let spot = Spot { resource, mip, layer };
                if barrier.before.layout != ImageLayout::UNDEFINED {
                    self.check(spot, |slot| slot.wrong_layout(barrier.before.layout));
                }
                if transitions
                    .iter()
                    .any(|(other, ..)| (other.resource, other.mip, other.layer) == (resource, mip, layer))
                {
                    self.report(spot, (HazardKind::WriteAfterWrite, Some(self.author(spot))));
                }
                self.prepare_write(spot, Writer::Transition(dependency));
                transitions.push((spot, barrier, dependency));
            }
        }
        self.advance(barriers, dependencies);
        for (spot, barrier, dependency) in transitions {
            let author = self.author(spot);
            let slot = self.slot(spot);
            slot.record_write(Write::transition(author, dependency));
            slot.layout = barrier.after.layout;
            if barrier.before.layout == ImageLayout::UNDEFINED {
                slot.discard(author);
            }
        }
    }

    /// Takes every operation in flight through a call.
    fn advance(&mut self, barriers: &[Barrier], dependencies: &[Dependency]) {
        if barriers.is_empty() {
            return;
        }
        for object in 0..self.objects.len() {
            let (resource, layers) = (self.object(object), self.layers[object]);
            for (index, slot) in (0..).zip(&mut self.objects[object]) {
                for read in &mut slot.reads {
                    read.pass(dependencies);
                }
                let Some(write) = &mut slot.write else { continue };
                write.pass(dependencies, |nth| match &barriers[nth] {
                    Barrier { resource: None, .. } => true,
                    Barrier { resource: Some(named), range, .. } => {
                        *named == resource
                            && (index / layers).wrapping_sub(range.first_mip) < range.mips
                            && (index % layers).wrapping_sub(range.first_layer) < range.layers
                    }
                });
            }
        }
    }

    /// `layout` is the one that the command or descriptor will state.
    fn access(&mut self, resource: usize, range: Subresources, effect: &Effect, layout: ImageLayout, keeps: bool) {
        let is_legal = layout == ImageLayout::GENERAL || effect.layouts.contains(&layout);
        let layout = if is_legal { layout } else { effect.layouts.first().copied().unwrap_or(ImageLayout::GENERAL) };
        for (mip, layer) in range.iter() {
            let spot = Spot { resource, mip, layer };
            if self.is_image(resource) {
                self.check(spot, |slot| slot.wrong_layout(layout));
            }
            if let Some(touch) = effect.read {
                self.check(spot, Slot::missing_contents);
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
            self.slot(spot).record(author, effect);
        }
    }

    /// Checks a write against its own slot and against all that shares its memory, which it then evicts.
    /// Where a mip lies inside an image is the driver's secret, so any mip may overlap any other image's.
    fn prepare_write(&mut self, spot: Spot, writer: Writer) {
        self.check(spot, |slot| slot.against_write(writer, false));
        if std::mem::replace(&mut self.slot(spot).owns_memory, true) {
            return;
        }
        let (author, object) = (self.author(spot), self.object(spot.resource));
        let mut conflict = None;
        for &alias in &self.aliases[object] {
            for slot in &mut self.objects[alias] {
                conflict = conflict.or_else(|| slot.against_write(writer, true));
                slot.discard(author);
                (slot.layout, slot.owns_memory) = (ImageLayout::UNDEFINED, false);
            }
        }
        if let Some((_, other)) = conflict {
            self.report(spot, (HazardKind::UnsynchronizedReuse, other));
        }
    }

    /// Plays what comes after the frame: the host reading, and the users of imports.
    fn leave(&mut self) {
        for (resource, declared) in self.plan.resources.iter().enumerate() {
            for (mip, layer) in declared.shape.whole().iter() {
                let spot = Spot { resource, mip, layer };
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
        let slot = self.slot(spot);
        let authors = slot.reads.iter().map(|read| read.author).chain(slot.write.as_ref().map(|write| write.author));
        let is_untouched = authors.into_iter().all(|author| author.site == Site::Entry);
        // With no stages, a fence or a semaphore waits for everything. And what the frame has not
        // touched is no worse off than the caller left it.
        if stages == 0 || is_untouched {
            return;
        }
        if access & scopes::READS != 0 {
            self.check(spot, |slot| slot.against_read(Touch { stages, access: access & scopes::READS }));
        }
        if access & scopes::WRITES != 0 {
            let touch = Touch { stages, access: access & scopes::WRITES };
            self.check(spot, |slot| slot.against_write(Writer::Access(touch), false));
        } else if stages & scopes::QUEUE != 0 {
            // The caller's next barrier will start from the exit state.
            self.check(spot, |slot| slot.escaping(scopes::first_scope(exit.stages)));
        }
    }

    fn author(&self, spot: Spot) -> Author {
        Author { site: self.site, resource: spot.resource }
    }

    fn check(&mut self, spot: Spot, find: impl FnOnce(&Slot) -> Option<Conflict>) {
        if let Some(conflict) = find(self.slot(spot)) {
            self.report(spot, conflict);
        }
    }

    fn report(&mut self, spot: Spot, (kind, other): Conflict) {
        if !self.reported.insert((discriminant(&kind), self.site, spot.resource)) {
            return;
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
        self.hazards.push(Hazard { kind, frame: self.frame, pass, resource, mip: spot.mip, layer: spot.layer, other });
    }
}
