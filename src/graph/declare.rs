//! The graph under construction, and how resources and passes get into it.

use std::sync::atomic::{AtomicU64, Ordering};

use ash::vk;

use super::pass::Declared;
use super::{
    BufferHandle, GraphError, Handle, History, ImageDesc, ImageHandle, ImageInfo, Import, Origin, PassBuilder,
    PassKind, Resource, Shape, Subresources,
};

/// Passes and the resources between them.
///
/// Declaring never fails; [`compile`](Self::compile) reports the first mistake. `B` is what each pass
/// carries along: nothing by default, and its commands in a [`FrameGraph`](crate::frame::FrameGraph).
pub struct Graph<B = ()> {
    pub(super) id: u64,
    pub(super) extent: vk::Extent2D,
    pub(super) resources: Vec<Resource>,
    pub(super) passes: Vec<Declared>,
    pub(super) bodies: Vec<B>,
    pub(super) first_error: Option<GraphError>,
}

impl<B: Default> Graph<B> {
    /// An empty graph whose images have this size unless they say otherwise.
    pub fn new(extent: vk::Extent2D) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        Self { id, extent, resources: Vec::new(), passes: Vec::new(), bodies: Vec::new(), first_error: None }
    }

    /// Adds a pass that draws.
    pub fn raster(&mut self, name: impl Into<String>) -> PassBuilder<'_, B> {
        self.pass(name.into(), PassKind::Raster)
    }

    /// Adds a pass that dispatches.
    pub fn compute(&mut self, name: impl Into<String>) -> PassBuilder<'_, B> {
        self.pass(name.into(), PassKind::Compute)
    }

    /// Adds a pass that copies, blits or clears.
    pub fn transfer(&mut self, name: impl Into<String>) -> PassBuilder<'_, B> {
        self.pass(name.into(), PassKind::Transfer)
    }

    fn pass(&mut self, name: String, kind: PassKind) -> PassBuilder<'_, B> {
        self.passes.push(Declared::new(name, kind, self.passes.len()));
        self.bodies.push(B::default());
        PassBuilder::of_last_pass(self)
    }
}

impl<B> Graph<B> {
    /// The size given to [`new`](Self::new).
    pub fn extent(&self) -> vk::Extent2D {
        self.extent
    }

    /// Adds a transient image, whose contents last from its first to its last use in a frame.
    pub fn image(&mut self, name: impl Into<String>, desc: ImageDesc) -> ImageHandle {
        ImageHandle(self.add(name.into(), self.image_shape(desc), Origin::Transient))
    }

    /// Adds a transient buffer of `size` bytes.
    pub fn buffer(&mut self, name: impl Into<String>, size: u64) -> BufferHandle {
        BufferHandle(self.add(name.into(), buffer_shape(size), Origin::Transient))
    }

    /// Adds an image that the caller supplies, and may swap for another each frame.
    pub fn import_image(&mut self, name: impl Into<String>, desc: ImageDesc, import: Import) -> ImageHandle {
        ImageHandle(self.add(name.into(), self.image_shape(desc), Origin::Imported(import)))
    }

    /// Adds a buffer that the caller supplies, and may swap for another each frame.
    pub fn import_buffer(&mut self, name: impl Into<String>, size: u64, import: Import) -> BufferHandle {
        BufferHandle(self.add(name.into(), buffer_shape(size), Origin::Imported(import)))
    }

    /// Adds a buffer that the host fills while it records each frame.
    pub fn upload_buffer(&mut self, name: impl Into<String>, size: u64) -> BufferHandle {
        BufferHandle(self.add(name.into(), buffer_shape(size), Origin::Upload))
    }

    /// Adds a buffer that the host can read once a frame has finished.
    pub fn readback_buffer(&mut self, name: impl Into<String>, size: u64) -> BufferHandle {
        BufferHandle(self.add(name.into(), buffer_shape(size), Origin::Readback))
    }

    /// Adds an image that the next frame can read.
    pub fn history_image(&mut self, name: impl Into<String>, desc: ImageDesc) -> History<ImageHandle> {
        self.add_history(name.into(), self.image_shape(desc), ImageHandle)
    }

    /// Adds a buffer that the next frame can read.
    pub fn history_buffer(&mut self, name: impl Into<String>, size: u64) -> History<BufferHandle> {
        self.add_history(name.into(), buffer_shape(size), BufferHandle)
    }

    /// The format and dimensions of what a handle selects; `None` if it is another graph's.
    pub fn image_info(&self, image: ImageHandle) -> Option<ImageInfo> {
        let (resource, range) = self.find(image.0)?;
        let info = resource.shape.image()?;
        Some(info.part(range))
    }

    /// Who owns a resource; `None` if it is another graph's.
    pub(crate) fn origin(&self, resource: impl Into<Handle>) -> Option<Origin> {
        Some(self.find(resource.into())?.0.origin)
    }

    /// Every image so far, with its name.
    pub fn images(&self) -> impl Iterator<Item = (&str, ImageHandle)> {
        let images = self.resources.iter().enumerate().filter(|(_, resource)| resource.shape.image().is_some());
        images.map(|(index, resource)| (resource.name.as_str(), ImageHandle(Handle::new(self.id, index))))
    }

    /// A handle's resource and the part that it selects, which may be out of range.
    pub(crate) fn find(&self, handle: Handle) -> Option<(&Resource, Subresources)> {
        let resource = self.resources.get(handle.index).filter(|_| handle.graph == self.id)?;
        Some((resource, handle.select(resource.shape.whole())))
    }

    fn image_shape(&self, desc: ImageDesc) -> Shape {
        Shape::Image(desc.resolve(self.extent), vk::ImageUsageFlags::empty())
    }

    fn add(&mut self, name: String, shape: Shape, origin: Origin) -> Handle {
        self.resources.push(Resource { name, shape, origin, lifetime: None, placement: None });
        Handle::new(self.id, self.resources.len() - 1)
    }

    fn add_history<H>(&mut self, name: String, shape: Shape, typed: fn(Handle) -> H) -> History<H> {
        let (index, previous_name) = (self.resources.len(), format!("{name} (previous)"));
        let current = typed(self.add(name, shape, Origin::HistoryCurrent(index + 1)));
        History { current, previous: typed(self.add(previous_name, shape, Origin::HistoryPrevious(index))) }
    }
}

fn buffer_shape(size: u64) -> Shape {
    Shape::Buffer(size, vk::BufferUsageFlags::empty())
}
