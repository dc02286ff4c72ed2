//! What changes between recordings: imports, histories and host buffers.

use std::ffi::CString;
use std::sync::{Arc, PoisonError};

use ash::vk;

use super::Frame;
use super::resources::{Object, Resources};
use crate::gpu::{Buffer, Error, Image, Owned, Result, label};
use crate::graph::{BufferHandle, Handle, ImageHandle, Origin, Plan, Resource, Shape, State, aspects};

/// What was supplied for an import.
#[derive(Clone, Default)]
struct Supplied {
    object: Object,
    view: vk::ImageView,
    image: Option<Image>,
    _buffer: Option<Buffer>,
}

pub(super) struct Imports {
    /// By resource.
    supplied: Vec<Option<Supplied>>,
    /// The resources and views that a recording has to look up afresh.
    changing: Vec<usize>,
    changing_views: Vec<(usize, CString)>,
    /// The imports that the frame writes, or puts in another layout.
    altered: Vec<usize>,
    /// The imports that suit their shaders only through a view of the caller's own, each with the reason.
    need_own_view: Vec<(usize, String)>,
    /// Whether an import was supplied since they were last seen to be apart.
    unchecked: bool,
}

/// What recordings in flight depend on, beyond the frame's own resources.
pub(super) struct Held {
    slots: Vec<Slot>,
    pub query_pool: Option<Arc<Owned<vk::QueryPool>>>,
}

struct Slot {
    views: Vec<Owned<vk::ImageView>>,
    imports: Vec<Supplied>,
}

impl Imports {
    pub fn new(plan: &Plan, resources: &Resources, need_own_view: Vec<(usize, String)>) -> (Self, Held) {
        let mut touched: Vec<_> = plan.resources.iter().map(|resource| resource.lifetime.is_some()).collect();
        plan.exit_barriers.iter().filter_map(|barrier| barrier.resource).for_each(|resource| touched[resource] = true);
        let changes = |resource: usize| touched[resource] && plan.resources[resource].origin != Origin::Transient;
        let changing: Vec<_> = (0..touched.len()).filter(|&resource| changes(resource)).collect();
        let keys = &resources.view_keys;
        let named = |view: usize| (view, label(&plan.resources[keys[view].resource].name));
        let changing_views: Vec<_> = (0..keys.len()).filter(|&view| changes(keys[view].resource)).map(named).collect();
        let written = plan.passes.iter().flat_map(|pass| &pass.accesses).filter(|access| access.usage.writes());
        let moved = plan.barriers().filter(|barrier| barrier.before.layout != barrier.after.layout);
        let mut altered: Vec<_> =
            written.map(|access| access.resource).chain(moved.filter_map(|barrier| barrier.resource)).collect();
        altered.retain(|&resource| matches!(plan.resources[resource].origin, Origin::Imported(_)));
        altered.sort_unstable();
        altered.dedup();
        let slot =
            |_| Slot { views: Vec::with_capacity(changing_views.len()), imports: Vec::with_capacity(changing.len()) };
        let held = Held { slots: (0..plan.frames_in_flight).map(slot).collect(), query_pool: None };
        let supplied = vec![None; touched.len()];
        (Self { supplied, changing, changing_views, altered, need_own_view, unchecked: true }, held)
    }
}

impl<W> Frame<W> {
    /// Supplies an imported image for the recordings from now on. It must be in its import's entry
    /// state whenever one of them runs.
    pub fn import_image(&mut self, handle: ImageHandle, image: &Image) -> Result<()> {
        let resource = self.imported(handle.into())?;
        let missing = usage_of(resource) & !image.usage();
        let reason = match resource.shape {
            _ if !image.gpu().is(&self.built.gpu) => "it belongs to another device".into(),
            Shape::Image(info, _) if info != image.info() => format!("it is {:?}, not {info:?}", image.info()),
            _ if !missing.is_empty() => format!("it lacks the usage {missing:?}"),
            _ => {
                let object = Object { image: image.handle(), ..Object::default() };
                return self.supply(
                    handle.into(),
                    Supplied { object, view: image.view(), image: Some(image.clone()), _buffer: None },
                );
            }
        };
        Err(Error::BadImport { resource: resource.name.clone(), reason })
    }

    /// Supplies an imported buffer for the recordings from now on.
    pub fn import_buffer(&mut self, handle: BufferHandle, buffer: &Buffer) -> Result<()> {
        let resource = self.imported(handle.into())?;
        let reason = match resource.shape {
            _ if !buffer.gpu().is(&self.built.gpu) => "it belongs to another device".into(),
            Shape::Buffer(size, _) if size > buffer.size() => format!("it has {} bytes, not {size}", buffer.size()),
            Shape::Buffer(_, usage) if !buffer.usage().contains(usage) => {
                format!("it lacks the usage {:?}", usage & !buffer.usage())
            }
            _ => {
                let object = Object { buffer: buffer.raw(), ..Object::default() };
                return self
                    .supply(handle.into(), Supplied { object, _buffer: Some(buffer.clone()), ..Supplied::default() });
            }
        };
        Err(Error::BadImport { resource: resource.name.clone(), reason })
    }

    /// Supplies an image of the caller's own. `view` covers all of it, or is null. Any view that a
    /// pass needs beyond that one is created in each recording.
    ///
    /// # Safety
    /// The image must be as declared, with the usage flags in the plan. It and its view must live until
    /// every recording that uses them has finished.
    pub unsafe fn import_raw_image(
        &mut self,
        handle: ImageHandle,
        image: vk::Image,
        view: vk::ImageView,
    ) -> Result<()> {
        self.supply(
            handle.into(),
            Supplied { object: Object { image, ..Object::default() }, view, ..Supplied::default() },
        )
    }

    /// Supplies a buffer of the caller's own.
    ///
    /// # Safety
    /// The buffer must be as large as declared, with the usage flags in the plan, and must live until
    /// every recording that uses it has finished.
    pub unsafe fn import_raw_buffer(&mut self, handle: BufferHandle, buffer: vk::Buffer) -> Result<()> {
        self.supply(handle.into(), Supplied { object: Object { buffer, ..Object::default() }, ..Supplied::default() })
    }

    /// Takes back a raw import that will not outlive the next recording.
    #[cfg(feature = "window")]
    pub(crate) fn forget_import(&mut self, handle: ImageHandle) {
        self.imports.supplied[handle.index()] = None;
    }

    pub(crate) fn resource(&self, handle: Handle) -> Result<&Resource> {
        let resource = self.plan().resources.get(handle.index).filter(|_| handle.graph == self.built.graph);
        resource.ok_or_else(|| Error::bad_argument(format!("resource {} is of another graph", handle.index)))
    }

    fn imported(&self, handle: Handle) -> Result<&Resource> {
        match self.resource(handle)? {
            resource @ Resource { origin: Origin::Imported(_), .. } => Ok(resource),
            Resource { name, .. } => {
                Err(Error::BadImport { resource: name.clone(), reason: "it was not declared as an import".into() })
            }
        }
    }

    fn supply(&mut self, handle: Handle, supplied: Supplied) -> Result<()> {
        let resource = self.imported(handle)?;
        if supplied.object.image == vk::Image::null() && supplied.object.buffer == vk::Buffer::null() {
            return Err(Error::BadImport { resource: resource.name.clone(), reason: "its handle is null".into() });
        }
        let has_own_view = supplied.image.is_none() && supplied.view != vk::ImageView::null();
        let misfit = self.imports.need_own_view.iter().find(|(index, _)| *index == handle.index && !has_own_view);
        if let Some((_, reason)) = misfit {
            return Err(Error::BadImport { resource: resource.name.clone(), reason: reason.clone() });
        }
        self.imports.supplied[handle.index] = Some(supplied);
        self.imports.unchecked = true;
        Ok(())
    }

    /// Notes the layouts in which a recording leaves our own images.
    pub(super) fn note_layouts(&self) {
        for &index in &self.imports.altered {
            let image = self.imports.supplied[index].as_ref().and_then(|supplied| supplied.image.as_ref());
            if let (Origin::Imported(import), Some(image)) = (self.plan().resources[index].origin, image)
                && let Some(layout) = &mut *image.layout()
            {
                *layout = import.exit.map_or(vk::ImageLayout::UNDEFINED, |exit| exit.layout);
            }
        }
    }

    /// The barriers assume that no two imports are one object, unless both are only read.
    fn require_apart(&self) -> Result<()> {
        let name = |index: usize| self.plan().resources[index].name.clone();
        for &index in &self.imports.altered {
            let is_same = |&&other: &&usize| other != index && self.objects[other] == self.objects[index];
            if let Some(&other) = self.imports.changing.iter().find(is_same) {
                let reason = format!("the frame changes it, and it is also supplied as '{}'", name(other));
                return Err(Error::BadImport { resource: name(index), reason });
            }
        }
        Ok(())
    }

    /// Points `objects` and `views` at what the next recording uses.
    ///
    /// # Safety
    /// The last recording in this slot must have finished.
    pub(super) unsafe fn look_up(&mut self, slot: usize) -> Result<()> {
        let (built, odd) = (&*self.built, self.count % 2 == 1);
        let mut held = built.held.lock().unwrap_or_else(PoisonError::into_inner);
        let held = &mut held.slots[slot];
        held.views.clear();
        held.imports.clear();
        for &index in &self.imports.changing {
            let resource = &built.plan.resources[index];
            self.objects[index] = match (resource.origin, &self.imports.supplied[index]) {
                (Origin::Imported(_), None) => return Err(Error::MissingImport { resource: resource.name.clone() }),
                (Origin::Imported(import), Some(supplied)) => {
                    let (expected, found) =
                        (import.entry.layout, supplied.image.as_ref().and_then(|image| *image.layout()));
                    if let Some(found) = found.filter(|found| ![*found, vk::ImageLayout::UNDEFINED].contains(&expected))
                    {
                        let reason = format!("it is in {found:?}, not {expected:?}");
                        return Err(Error::BadImport { resource: resource.name.clone(), reason });
                    }
                    held.imports.push(supplied.clone());
                    supplied.object
                }
                (Origin::HistoryCurrent(other) | Origin::HistoryPrevious(other), _) => {
                    built.resources.objects[if odd { other } else { index }]
                }
                _ => Object { buffer: built.resources.host_buffers[index][slot].raw(), ..Object::default() },
            };
        }
        if self.imports.unchecked {
            self.require_apart()?;
            self.imports.unchecked = false;
        }
        for &(index, ref name) in &self.imports.changing_views {
            let key = built.resources.view_keys[index];
            let info = built.plan.resources[key.resource].shape.image();
            let Some((supplied, info)) = self.imports.supplied[key.resource].as_ref().zip(info) else {
                self.views[index] = built.resources.views[index][usize::from(odd)];
                continue;
            };
            self.views[index] = supplied.view;
            if supplied.view == vk::ImageView::null()
                || key.range != info.whole()
                || key.aspects != aspects(info.format)
            {
                // Made anew each time: an image's handle can come back as another image's.
                // SAFETY: the image was vouched for when supplied, and the slot keeps the view while in use.
                let view = unsafe { built.gpu.view(supplied.object.image, info.format, key.range, key.aspects, name) }?;
                self.views[index] = *view;
                held.views.push(view);
            }
        }
        Ok(())
    }
}

/// What an imported image needs for its passes, and for the layouts that it enters and leaves in.
fn usage_of(resource: &Resource) -> vk::ImageUsageFlags {
    use vk::{ImageLayout as L, ImageUsageFlags as U};
    let (Shape::Image(_, usage), Origin::Imported(import)) = (resource.shape, resource.origin) else {
        return U::empty();
    };
    let of_layout = |state: State| match state.layout {
        L::COLOR_ATTACHMENT_OPTIMAL => U::COLOR_ATTACHMENT,
        L::DEPTH_STENCIL_ATTACHMENT_OPTIMAL | L::DEPTH_STENCIL_READ_ONLY_OPTIMAL => U::DEPTH_STENCIL_ATTACHMENT,
        L::SHADER_READ_ONLY_OPTIMAL => U::SAMPLED,
        L::TRANSFER_SRC_OPTIMAL => U::TRANSFER_SRC,
        L::TRANSFER_DST_OPTIMAL => U::TRANSFER_DST,
        _ => U::empty(),
    };
    usage | of_layout(import.entry) | import.exit.map_or(U::empty(), of_layout)
}
