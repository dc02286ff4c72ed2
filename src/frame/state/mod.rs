//! The part of a frame that changes with each recording, and that goes on in the frame that replaces it.

mod histories;
mod imports;
mod recordings;
mod start;
mod structures;
mod timing;
mod versions;

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use ash::vk;
use histories::Histories;
pub use imports::{Imports, Supplied};
pub use recordings::Recordings;
pub use start::{InheritedSource, Start};
pub use structures::ImportedStructure;
pub use timing::Timing;
pub use versions::Versions;

use super::compiled::CompiledFrame;
use super::storage::{Object, Storage};
use crate::gpu::{Gpu, Lease, Owned, Result, ViewDesc};
use crate::graph::Plan;

pub struct FrameState {
    pub recordings: Recordings,
    pub switches: Vec<bool>,
    /// Whether each of the plan's conditions holds with those switches, by its number.
    pub truth: Vec<bool>,
    /// Whether that has to be worked out again.
    pub has_switched: bool,
    /// By preparation: what it last returned.
    pub prepared: Vec<Box<dyn Any + Send + Sync>>,
    pub imports: Imports,
    /// What each resource and view is in the recording under way.
    pub objects: Vec<Object>,
    pub views: Vec<vk::ImageView>,
    /// Until the first recording has finished.
    pub start: Option<Arc<Start>>,
    pub versions: Versions,
    /// For each of [`CompiledFrame::orphaned_uploads`].
    pub written_uploads: Vec<OrphanedUpload>,
    pub timing: Option<Timing>,
    /// By slot: what its last recording needs.
    pub held: Vec<Arc<Held>>,
    /// What earlier frames' recordings need, each with the last that may.
    pub retired: Vec<(u64, Box<dyn Send + Sync>)>,
    /// The runner that submits it, once one has.
    pub runner: Option<u64>,
    pub can_take_back: bool,
}

/// An upload buffer that a culled pass could have written.
#[derive(Default)]
pub struct OrphanedUpload {
    /// Whether anything that runs has ever written it.
    pub is_written: AtomicBool,
    /// Whether a pass that is on in the recording under way reads it.
    pub is_read: bool,
}

/// All that the device needs for one recording, but for what the commands capture. Fields drop in order.
#[derive(Default)]
pub struct Held {
    views: Vec<Owned<vk::ImageView>>,
    /// Each with its resource, and the layout that it had before the recording if it is an `Image` that knows it.
    imports: Vec<(usize, Supplied, Option<vk::ImageLayout>)>,
    storage: Option<Arc<Storage>>,
    leases: Option<Arc<Vec<Lease>>>,
    queries: Option<Arc<Owned<vk::QueryPool>>>,
}

impl FrameState {
    /// Before the first recording of new storage, whose number is `next`.
    pub fn new(compiled: &CompiledFrame, storage: &Storage, sources: Vec<InheritedSource>, next: u64) -> Self {
        let (plan, (objects, views)) = (compiled.plan(), storage.first_handles());
        let version = |index| {
            let inherited = plan.first_frame.inherited.iter().find(|it| it.resource == index && it.is_moved)?;
            sources[inherited.source].version
        };
        let held = |_| {
            let (views, imports) = (compiled.views.changing.len(), compiled.schedule.imports.len());
            Arc::new(Held { views: Vec::with_capacity(views), imports: Vec::with_capacity(imports), ..Held::default() })
        };
        Self {
            recordings: Recordings::starting_at(next, plan.frames_in_flight),
            switches: vec![true; plan.switches.len()],
            truth: Vec::new(),
            has_switched: true,
            prepared: Vec::new(),
            imports: Imports::new(plan, Histories::new(plan, &sources)),
            objects,
            views,
            versions: Versions::new(plan, version),
            start: Some(Arc::new(Start::new(plan, storage, sources))),
            written_uploads: compiled.orphaned_uploads.iter().map(|_| OrphanedUpload::default()).collect(),
            timing: None,
            held: (0..plan.frames_in_flight).map(held).collect(),
            retired: Vec::new(),
            runner: None,
            can_take_back: false,
        }
    }

    /// What its histories and persistent resources hold after its recordings so far.
    pub fn sources(&self, plan: &Plan, storage: &Storage) -> Vec<InheritedSource> {
        if self.recordings.is_first() {
            return self.start.as_ref().map(|start| start.sources.clone()).unwrap_or_default();
        }
        let sources = plan.contents().into_iter().filter_map(|contents| {
            let mut halves = [Some(contents.index), plan.resources[contents.index].origin.other_half()];
            let is_blank = halves[1].is_some() && self.imports.histories.is_blank(contents.index);
            if self.imports.histories.parity(contents.index) == 1 {
                halves.reverse();
            }
            let [own, other] = halves.map(|index| storage.stored[index?].clone());
            Some(InheritedSource {
                objects: (own?, other),
                version: self.versions.get(contents.index),
                is_blank,
                contents,
            })
        });
        sources.collect()
    }

    /// Keeps something until the recordings so far have finished. A runner keeps what its own recordings need.
    pub fn retire(&mut self, thing: impl Send + Sync + 'static) {
        let last = self.recordings.next.checked_sub(1).filter(|_| self.runner.is_none());
        self.retired.extend(last.map(|last| (last, Box::new(thing) as _)));
    }

    /// Lets go of what only finished recordings needed.
    pub fn begin_recording(&mut self) {
        self.can_take_back = false;
        self.retired.retain(|&(last, _)| !self.recordings.has_finished(last));
        self.start.take_if(|_| self.recordings.has_finished(self.recordings.first));
        self.versions.begin_recording();
    }

    /// Points `objects` and `views` at what the next recording uses, and holds on to that. What it does not touch is null.
    ///
    /// # Safety
    /// The last recording in its slot must have finished.
    pub unsafe fn look_up(&mut self, gpu: &Gpu, compiled: &CompiledFrame, storage: &Arc<Storage>) -> Result<()> {
        let (plan, slot) = (compiled.plan(), &mut self.held[self.recordings.slot()]);
        // Only a runner that could not wait for its work, and so leaked it, still shares this.
        if Arc::get_mut(slot).is_none() {
            *slot = Arc::default();
        }
        let held = Arc::get_mut(slot).expect("it was just made unique");
        held.views.clear();
        held.imports.clear();
        (held.storage, held.leases) = (Some(storage.clone()), Some(compiled.leases.clone()));
        held.queries = self.timing.as_ref().map(|timing| timing.pool.clone());
        for &(index, ref conditions) in &compiled.schedule.changing {
            self.objects[index] = Object::default();
            if !conditions.iter().any(|condition| self.truth[condition.number()]) {
                continue;
            }
            if let Some(import) = plan.resources[index].origin.import() {
                let supplied = self.imports.require(plan, index, import.entry.layout)?;
                held.imports.push((index, supplied.clone(), supplied.image.as_ref().and_then(|it| *it.layout())));
            }
            self.objects[index] = self.imports.object(plan, storage, index, self.recordings);
        }
        for (upload, &(index, _)) in self.written_uploads.iter_mut().zip(&compiled.orphaned_uploads) {
            upload.is_read = self.objects[index] != Object::default();
        }
        self.imports.require_apart(&compiled.schedule)?;
        for &(view, ref name) in &compiled.views.changing {
            let (resource, desc) = compiled.views.keys[view];
            let supplied =
                self.imports.supplied[resource].as_ref().filter(|_| self.objects[resource] != Object::default());
            let Some((supplied, info)) = supplied.zip(plan.resources[resource].shape.image()) else {
                self.views[view] = storage.views[view][self.imports.histories.parity(resource)];
                continue;
            };
            let is_whole = desc == ViewDesc { usage: desc.usage, ..ViewDesc::whole(info) };
            self.views[view] = match &supplied.image {
                _ if is_whole && supplied.view != vk::ImageView::null() => supplied.view,
                // SAFETY: the image was held against the plan when it was supplied.
                Some(image) => unsafe { image.kept_view(&desc, name) }?,
                // Made anew each time: a raw image's handle can come back as another image's.
                // SAFETY: the image was vouched for when supplied, and the slot keeps the view while in use.
                None => **held.views.push_mut(unsafe { gpu.view(supplied.object.image, &desc, name) }?),
            };
        }
        Ok(())
    }

    /// Makes the recording that has just been made count, and returns what it needs.
    pub fn count_recording(&mut self, compiled: &CompiledFrame) -> &Arc<Held> {
        let slot = self.recordings.slot();
        // Our own images know their layouts, so each is told the one that this recording leaves it in.
        for (index, supplied, before) in &self.held[slot].imports {
            let is_altered = before.is_some() && compiled.schedule.altered.binary_search(index).is_ok();
            if let Some((image, import)) =
                supplied.image.as_ref().zip(compiled.plan().resources[*index].origin.import())
                && let Some(layout) = image.layout().as_mut().filter(|_| is_altered)
            {
                *layout = import.exit.map_or(vk::ImageLayout::UNDEFINED, |exit| exit.layout);
            }
        }
        self.timing.iter_mut().for_each(|timing| timing.set_pending(slot, true));
        self.versions.swap();
        self.imports.histories.count(&self.truth, 1);
        self.recordings.next += 1;
        &self.held[slot]
    }

    /// Undoes [`count_recording`](Self::count_recording).
    pub fn take_back(&mut self) {
        self.recordings.next -= 1;
        let slot = self.recordings.slot();
        for (_, supplied, before) in &self.held[slot].imports {
            if let Some((image, before)) = supplied.image.as_ref().zip(*before) {
                image.layout().iter_mut().for_each(|layout| *layout = before);
            }
        }
        self.timing.iter_mut().for_each(|timing| timing.set_pending(slot, false));
        self.versions.swap();
        self.imports.histories.count(&self.truth, -1);
        self.can_take_back = false;
    }
}
