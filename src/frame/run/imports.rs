//! Supplying the images and buffers that a graph imports.

use ash::vk;

use super::frame::Frame;
use crate::frame::compiled::require_texels;
use crate::frame::state::Supplied;
use crate::frame::storage::Object;
use crate::gpu::{Buffer, Error, Image, Result};
use crate::graph::{BufferHandle, Handle, ImageHandle, Import, Origin, Resource, Shape, State};

impl<W> Frame<W> {
    /// Supplies an imported image for the recordings from now on. It must be in its import's entry
    /// state whenever one of them runs. An import that only switched passes use can wait until they are on.
    pub fn import_image(&mut self, handle: ImageHandle, image: &Image) -> Result<()> {
        let resource = self.imported(handle.into())?;
        let is_foreign = !image.gpu().is(&self.gpu);
        if let Some(reason) =
            is_foreign.then(|| "it belongs to another device".into()).or_else(|| misfit(image, resource))
        {
            return Err(Error::BadImport { resource: resource.name.clone(), reason });
        }
        let object = Object { image: image.handle(), ..Object::default() };
        self.supply(handle.into(), Supplied { object, view: image.view(), image: Some(image.clone()), buffer: None })
    }

    /// Supplies an imported buffer for the recordings from now on.
    pub fn import_buffer(&mut self, handle: BufferHandle, buffer: &Buffer) -> Result<()> {
        let resource = self.imported(handle.into())?;
        let reason = match resource.shape {
            _ if !buffer.gpu().is(&self.gpu) => "it belongs to another device".into(),
            Shape::Buffer(size, _) if size > buffer.size() => format!("it has {} bytes, not {size}", buffer.size()),
            Shape::Buffer(_, usage) if !buffer.usage().contains(usage) => {
                format!("it lacks the usage {:?}", usage & !buffer.usage())
            }
            _ => {
                self.require_texel_formats(handle, buffer.usage(), &resource.name)?;
                let object = Object { buffer: buffer.raw(), ..Object::default() };
                return self
                    .supply(handle.into(), Supplied { object, buffer: Some(buffer.clone()), ..Supplied::default() });
            }
        };
        Err(Error::BadImport { resource: resource.name.clone(), reason })
    }

    /// An import may have more usage flags than the plan knows of, and the formats of its views must allow them all.
    fn require_texel_formats(&self, handle: BufferHandle, usage: vk::BufferUsageFlags, name: &str) -> Result<()> {
        if !usage.intersects(vk::BufferUsageFlags::UNIFORM_TEXEL_BUFFER | vk::BufferUsageFlags::STORAGE_TEXEL_BUFFER) {
            return Ok(());
        }
        let descriptors = self.compiled.sets.iter().flat_map(|set| &set.descriptors);
        let mut formats = descriptors.filter(|it| it.resource == Some(handle.index())).filter_map(|it| it.texel_format);
        formats.try_for_each(|format| require_texels(&self.gpu, format, usage, || format!("'{name}'")))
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

    /// Changes the states in which imports enter and leave, from the next recording on. The barriers on them are
    /// then those of a graph that was declared so, and the [plan](Self::plan) shows them.
    ///
    /// No Vulkan object is made. The barriers for new states are worked out once, and the last eight sets are kept.
    /// An image that was declared to enter with contents must still do so, and an import that was declared as
    /// [consumed](Import::consumed) must stay so. After an error, all are as they were.
    pub fn set_import_states(&mut self, changes: &[(Handle, Import)]) -> Result<()> {
        changes.iter().try_for_each(|&(handle, _)| self.imported(handle).map(drop))?;
        let states = |index: usize, old| changes.iter().rfind(|(it, _)| it.index == index).map_or(old, |&(_, new)| new);
        if self.compiled.restate(&self.gpu, states)? {
            self.use_schedule();
        }
        Ok(())
    }

    /// Takes back a raw import that will not outlive the next recording.
    #[cfg(feature = "window")]
    pub(crate) fn forget_import(&mut self, handle: ImageHandle) {
        self.state.imports.supplied[handle.index()] = None;
    }

    pub(crate) fn resource(&self, handle: Handle) -> Result<&Resource> {
        let resource = self.plan().resources.get(handle.index).filter(|_| handle.graph == self.graph);
        resource.ok_or_else(|| Error::bad_argument(format!("resource {} is of another graph", handle.index)))
    }

    fn imported(&self, handle: Handle) -> Result<&Resource> {
        match self.resource(handle)? {
            Resource { name, .. } if handle.choice.is_some() => Err(Error::BadImport {
                resource: name.clone(),
                reason: "supply it by its own handle, not by one from `either`".into(),
            }),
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
        let misfit = self.compiled.need_own_view.iter().find(|(index, _)| *index == handle.index && !has_own_view);
        if let Some((_, reason)) = misfit {
            return Err(Error::BadImport { resource: resource.name.clone(), reason: reason.clone() });
        }
        self.state.imports.supplied[handle.index] = Some(supplied);
        self.state.imports.are_known_apart = false;
        Ok(())
    }
}

/// Why an image cannot stand for a declared one, if it cannot.
fn misfit(image: &Image, resource: &Resource) -> Option<String> {
    let (Shape::Image(declared, usage), Origin::Imported(import)) = (resource.shape, resource.origin) else {
        return None;
    };
    // It also needs the usage of each layout that it enters and leaves in.
    let usage = usage | import.entry.layout_usage() | import.exit.map(State::layout_usage).unwrap_or_default();
    let (info, missing) = (image.info(), usage & !image.usage());
    let is_other_format_listed = [vk::Format::UNDEFINED, declared.other_format].contains(&info.other_format);
    if info.without_flags() != declared.without_flags() {
        Some(format!("it is {info:?}, not {declared:?}"))
    } else if !missing.is_empty() {
        Some(format!("it lacks the usage {missing:?}"))
    } else if declared.flags.contains(vk::ImageCreateFlags::MUTABLE_FORMAT)
        && !(info.flags.contains(vk::ImageCreateFlags::MUTABLE_FORMAT) && is_other_format_listed)
    {
        Some("passes view it in a format that it was not made for; see `ImageDesc::also_viewed_as`".into())
    } else {
        let missing = declared.flags & !info.flags & vk::ImageCreateFlags::TYPE_2D_ARRAY_COMPATIBLE;
        (!missing.is_empty()).then(|| format!("passes render to its slices, and it lacks the flag {missing:?}"))
    }
}
