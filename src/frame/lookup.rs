//! What changes between recordings: imports, histories and host buffers.

use std::ffi::CString;
use std::sync::Arc;

use ash::vk;

use super::Frame;
use super::build::InUse;
use super::imports::Supplied;
use super::inherit::Ancestor;
use super::resources::{Object, Resources};
use crate::gpu::{Error, Lease, Owned, Result, ViewDesc, label};
use crate::graph::{Condition, Origin, Plan};

pub(super) struct Imports {
    /// By resource.
    pub supplied: Vec<Option<Supplied>>,
    /// The resources that a recording has to look up afresh, each with the conditions in which it is touched.
    changing: Vec<(usize, Vec<Condition>)>,
    changing_views: Vec<(usize, CString)>,
    /// The imports that the frame writes, or puts in another layout.
    altered: Vec<usize>,
    /// The imports that suit their shaders only through a view of the caller's own, each with the reason.
    pub need_own_view: Vec<(usize, String)>,
    /// Whether an import was supplied since they were last seen to be apart.
    pub unchecked: bool,
}

/// What recordings in flight depend on, beyond the frame's own resources.
pub(super) struct Held {
    slots: Vec<Slot>,
    pub query_pool: Option<Arc<Owned<vk::QueryPool>>>,
    /// One for each pipeline. That of a replaced one has the last recording that may have used it.
    pub leases: Vec<(Option<u64>, Lease)>,
    /// The frame that the first recording inherits from.
    pub ancestor: Option<Ancestor>,
}

struct Slot {
    views: Vec<Owned<vk::ImageView>>,
    imports: Vec<Supplied>,
}

impl Imports {
    pub fn new(plan: &Plan, resources: &Resources, need_own_view: Vec<(usize, String)>) -> (Self, Held) {
        let accesses = || plan.passes.iter().flat_map(|pass| &pass.accesses);
        let exits = plan.exit_barriers.iter().filter_map(|barrier| Some((barrier.resource?, barrier.condition)));
        let cleared = plan.first_frame.clears.iter().map(|&resource| (resource, Condition::ALWAYS));
        let mut touches: Vec<_> =
            accesses().map(|access| (access.resource, access.condition)).chain(exits).chain(cleared).collect();
        touches.retain(|&(resource, _)| !plan.resources[resource].origin.is_fixed());
        touches.sort_unstable();
        touches.dedup();
        let by_resource = touches.chunk_by(|a, b| a.0 == b.0);
        let changing: Vec<_> = by_resource.map(|run| (run[0].0, run.iter().map(|(_, when)| *when).collect())).collect();

        let views = resources.view_keys.iter().map(|key| &plan.resources[key.resource]).enumerate();
        let changing_views: Vec<_> =
            views.filter(|(_, it)| !it.origin.is_fixed()).map(|(view, it)| (view, label(&it.name))).collect();
        let written = accesses().filter(|access| access.usage.writes());
        let moved = plan.barriers().filter(|barrier| barrier.before.layout != barrier.after.layout);
        let mut altered: Vec<_> =
            written.map(|access| access.resource).chain(moved.filter_map(|barrier| barrier.resource)).collect();
        altered.retain(|&resource| matches!(plan.resources[resource].origin, Origin::Imported(_)));
        altered.sort_unstable();
        altered.dedup();
        let slot =
            |_| Slot { views: Vec::with_capacity(changing_views.len()), imports: Vec::with_capacity(changing.len()) };
        let slots = (0..plan.frames_in_flight).map(slot).collect();
        let held = Held { slots, query_pool: None, leases: Vec::new(), ancestor: None };
        let supplied = vec![None; plan.resources.len()];
        (Self { supplied, changing, changing_views, altered, need_own_view, unchecked: true }, held)
    }

    /// The object that a resource has in a recording. It is null for one that has none, or was not supplied.
    pub fn object(&self, plan: &Plan, resources: &Resources, index: usize, recording: u64) -> Object {
        match plan.resources[index].origin {
            Origin::Imported(_) => self.supplied[index].as_ref().map(|supplied| supplied.object).unwrap_or_default(),
            Origin::HistoryCurrent(other) | Origin::HistoryPrevious(other) if recording % 2 == 1 => {
                resources.objects[other]
            }
            Origin::Upload | Origin::Readback => {
                let host = resources.host_buffers[index].get((recording % plan.frames_in_flight as u64) as usize);
                Object { buffer: host.map(|host| host.raw()).unwrap_or_default(), ..Object::default() }
            }
            _ => resources.objects[index],
        }
    }

    /// The barriers assume that no two imports are one object, unless both are only read.
    fn require_apart(&self, plan: &Plan) -> Result<()> {
        let name = |index: usize| plan.resources[index].name.clone();
        let object = |index: usize| self.supplied[index].as_ref().map(|supplied| supplied.object);
        for &index in self.altered.iter().filter(|&&index| object(index).is_some()) {
            if let Some(&(other, _)) =
                self.changing.iter().find(|&&(other, _)| other != index && object(other) == object(index))
            {
                let reason = format!("the frame changes it, and it is also supplied as '{}'", name(other));
                return Err(Error::BadImport { resource: name(index), reason });
            }
        }
        Ok(())
    }
}

impl<W> Frame<W> {
    /// Notes the layouts in which a recording leaves our own images.
    pub(super) fn note_layouts(&self) {
        for &index in self.imports.altered.iter().filter(|&&index| self.objects[index] != Object::default()) {
            let image = self.imports.supplied[index].as_ref().and_then(|supplied| supplied.image.as_ref());
            if let (Origin::Imported(import), Some(image)) = (self.plan().resources[index].origin, image)
                && let Some(layout) = &mut *image.layout()
            {
                *layout = import.exit.map_or(vk::ImageLayout::UNDEFINED, |exit| exit.layout);
            }
        }
    }

    /// Points `objects` and `views` at what the next recording uses. What it does not touch is null.
    ///
    /// # Safety
    /// The last recording in this slot must have finished.
    pub(super) unsafe fn look_up(&mut self, slot: usize) -> Result<()> {
        let (gpu, plan, resources) = (&self.built.gpu, &self.built.plan, &self.built.shared.resources);
        let mut held = self.built.held();
        if let Some(finished) = self.count.checked_sub(plan.frames_in_flight as u64) {
            held.leases.retain(|(until, _)| until.is_none_or(|last| last > finished));
        }
        let held = &mut held.slots[slot];
        held.views.clear();
        held.imports.clear();
        for &(index, ref conditions) in &self.imports.changing {
            self.objects[index] = Object::default();
            if !conditions.iter().any(|condition| self.truth[condition.number()]) {
                continue;
            }
            let resource = &plan.resources[index];
            if let Origin::Imported(import) = resource.origin {
                let supplied = self.imports.supplied[index].as_ref();
                let supplied = supplied.ok_or_else(|| Error::MissingImport { resource: resource.name.clone() })?;
                let (expected, found) =
                    (import.entry.layout, supplied.image.as_ref().and_then(|image| *image.layout()));
                if let Some(found) = found.filter(|found| ![*found, vk::ImageLayout::UNDEFINED].contains(&expected)) {
                    let reason = format!("it is in {found:?}, not {expected:?}");
                    return Err(Error::BadImport { resource: resource.name.clone(), reason });
                }
                held.imports.push(supplied.clone());
            }
            self.objects[index] = self.imports.object(plan, resources, index, self.count);
        }
        if self.imports.unchecked {
            self.imports.require_apart(plan)?;
            self.imports.unchecked = false;
        }
        for &(index, ref name) in &self.imports.changing_views {
            let key = resources.view_keys[index];
            let supplied = self.imports.supplied[key.resource].as_ref();
            let supplied = supplied.filter(|_| self.objects[key.resource] != Object::default());
            let Some((supplied, info)) = supplied.zip(plan.resources[key.resource].shape.image()) else {
                self.views[index] = resources.views[index][(self.count % 2) as usize];
                continue;
            };
            self.views[index] = supplied.view;
            if supplied.view == vk::ImageView::null()
                || key.desc != (ViewDesc { usage: key.desc.usage, ..ViewDesc::whole(info) })
            {
                // Made anew each time: an image's handle can come back as another image's.
                // SAFETY: the image was vouched for when supplied, and the slot keeps the view while in use.
                let view = unsafe { gpu.view(supplied.object.image, &key.desc, name) }?;
                self.views[index] = *view;
                held.views.push(view);
            }
        }
        Ok(())
    }
}
