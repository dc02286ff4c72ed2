//! The images and buffers that frames own. A rebuild can pass one on, so each keeps its own memory alive.

use std::sync::Arc;

use ash::vk;

use crate::gpu::{Block, Gpu, Owned, Result, ViewCache, ViewDesc, label};
use crate::graph::{Resource, Shape};

/// The handle that stands for a resource in one recording. The other kinds are null, but an acceleration structure
/// has its buffer too.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Object {
    pub image: vk::Image,
    pub buffer: vk::Buffer,
    pub structure: vk::AccelerationStructureKHR,
}

impl Object {
    pub fn handles(self) -> (vk::Buffer, vk::Image) {
        (self.buffer, self.image)
    }
}

/// Fields drop in order: the views, then the object, then its memory.
pub struct Stored {
    views: ViewCache,
    image: Option<Owned<vk::Image>>,
    buffer: Option<Owned<vk::Buffer>>,
    pub memory: Arc<Block>,
    pub offset: u64,
    pub shape: Shape,
}

impl Stored {
    /// # Safety
    /// That place must meet the resource's requirements, and the object must not drop while in use.
    pub unsafe fn placed(gpu: &Gpu, resource: &Resource, memory: Arc<Block>, offset: u64) -> Result<Self> {
        let (name, shape, place) = (&resource.name, resource.shape, (&*memory, offset));
        // SAFETY: passed on to the caller.
        let (image, buffer) = unsafe {
            match shape {
                Shape::Image(info, usage) => (Some(gpu.placed_image(name, &info, usage, place)?), None),
                Shape::Buffer(size, usage) => (None, Some(gpu.placed_buffer(name, size, usage, place)?)),
            }
        };
        Ok(Self { views: ViewCache::default(), image, buffer, memory, offset, shape })
    }

    /// An image that came with memory of its own.
    pub fn dedicated((image, memory): (Owned<vk::Image>, Block), shape: Shape) -> Self {
        Self {
            views: ViewCache::default(),
            image: Some(image),
            buffer: None,
            memory: Arc::new(memory),
            offset: 0,
            shape,
        }
    }

    pub fn object(&self) -> Object {
        Object {
            image: self.image.as_deref().copied().unwrap_or_default(),
            buffer: self.buffer.as_deref().copied().unwrap_or_default(),
            ..Object::default()
        }
    }

    /// Gives it the name of the resource that it now stands for.
    pub fn rename(&self, gpu: &Gpu, name: &str) {
        // SAFETY: the object is alive, and only the frame that is being rebuilt has it.
        unsafe {
            self.image.iter().for_each(|image| gpu.set_name(**image, name));
            self.buffer.iter().for_each(|buffer| gpu.set_name(**buffer, name));
        }
    }

    /// # Safety
    /// The image must allow such a view.
    pub unsafe fn view(&self, desc: &ViewDesc, name: &str) -> Result<vk::ImageView> {
        // SAFETY: passed on to the caller.
        self.image
            .as_ref()
            .map_or(Ok(vk::ImageView::null()), |image| unsafe { self.views.get(image, desc, &label(name)) })
    }
}
