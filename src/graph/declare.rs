//! The graph under construction, and how resources and passes get into it.

use std::sync::atomic::{AtomicU64, Ordering};

use ash::vk;

use super::pass::Declared;
use super::switch::Switching;
use super::{
    BufferHandle, GraphError, Handle, History, ImageDesc, ImageHandle, ImageInfo, Import, Origin, PassBuilder,
    PassKind, ReadShaders, Resize, Resource, Shape, Subresources,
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
    /// The steps before any pass, each with its name.
    pub(super) preparations: Vec<(String, B)>,
    /// What stands behind each acceleration structure, with the index of its resource.
    pub(crate) structures: Vec<(usize, B)>,
    /// Set once any pass has shaders or sets of its own.
    pub(crate) read_shaders: Option<ReadShaders<B>>,
    pub(super) switching: Switching,
    /// The [groups](Self::group) that things are being added in, each followed by a slash.
    pub(super) prefix: String,
    pub(super) first_error: Option<GraphError>,
}

impl<B: Default> Graph<B> {
    /// An empty graph whose images have this size unless they say otherwise.
    pub fn new(extent: vk::Extent2D) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        let (resources, passes, bodies, preparations, structures, read_shaders, switching, prefix) = Default::default();
        Self {
            id,
            extent,
            resources,
            passes,
            bodies,
            preparations,
            structures,
            read_shaders,
            switching,
            prefix,
            first_error: None,
        }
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

    /// Adds a pass that may declare any use, and whose commands do the rest themselves, such as begin
    /// rendering or run secondary command buffers.
    pub fn raw(&mut self, name: impl Into<String>) -> PassBuilder<'_, B> {
        self.pass(name.into(), PassKind::Raw)
    }

    fn pass(&mut self, name: String, kind: PassKind) -> PassBuilder<'_, B> {
        self.passes.push(Declared::new(self.full_name(name), kind, self.passes.len(), self.switching.scope));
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
    ///
    /// In a frame whose switches turn off all that writes `current`, the history pauses: the next frame
    /// finds the same `previous` as this one.
    pub fn history_image(&mut self, name: impl Into<String>, desc: ImageDesc) -> History<ImageHandle> {
        self.add_history(name.into(), self.image_shape(desc), ImageHandle)
    }

    /// Adds a buffer that the next frame can read. It pauses as a [`history_image`](Self::history_image) does.
    pub fn history_buffer(&mut self, name: impl Into<String>, size: u64) -> History<BufferHandle> {
        self.add_history(name.into(), buffer_shape(size), BufferHandle)
    }

    /// Adds an image that keeps its contents from frame to frame, and starts as zeros.
    /// A pass that writes it is never culled.
    pub fn persistent_image(&mut self, name: impl Into<String>, desc: ImageDesc) -> ImageHandle {
        ImageHandle(self.add(name.into(), self.image_shape(desc), Origin::Persistent))
    }

    /// Adds a buffer that keeps its contents from frame to frame, and starts as zeros.
    /// A pass that writes it is never culled.
    pub fn persistent_buffer(&mut self, name: impl Into<String>, size: u64) -> BufferHandle {
        BufferHandle(self.add(name.into(), buffer_shape(size), Origin::Persistent))
    }

    /// Says what a persistent resource, or a history through either of its halves,
    /// [inherits](crate::frame::Frame::inherit) from one of another size.
    pub fn on_resize(&mut self, resource: impl Into<Handle>, resize: Resize) {
        self.change(resource.into(), |resource| resource.resize = resize);
    }

    /// Gives an image usage flags beyond those that its passes imply.
    pub fn image_usage(&mut self, image: ImageHandle, flags: vk::ImageUsageFlags) {
        self.change(image.0, |resource| {
            if let Shape::Image(_, usage) = &mut resource.shape {
                *usage |= flags;
            }
        });
    }

    /// Gives a buffer usage flags beyond those that its passes imply.
    pub fn buffer_usage(&mut self, buffer: BufferHandle, flags: vk::BufferUsageFlags) {
        self.change(buffer.0, |resource| {
            if let Shape::Buffer(_, usage) = &mut resource.shape {
                *usage |= flags;
            }
        });
    }

    /// The format and dimensions of what a handle selects; `None` if it is another graph's.
    /// For a handle from [`either`](Self::either), they are those of the first image.
    pub fn image_info(&self, image: ImageHandle) -> Option<ImageInfo> {
        let (resource, range) = self.find(image.0)?;
        let info = resource.shape.image()?;
        let part = info.part(range);
        Some(ImageInfo {
            format: image.0.format.unwrap_or(part.format),
            kind: image.0.kind.unwrap_or(part.kind),
            ..part
        })
    }

    /// Who owns a resource; `None` if it is another graph's.
    pub(super) fn origin(&self, resource: impl Into<Handle>) -> Option<Origin> {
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

    /// For all of a resource.
    pub(crate) fn handle(&self, index: usize) -> Handle {
        Handle::new(self.id, index)
    }

    /// What stands behind a handle, if it is an acceleration structure of this graph.
    pub(crate) fn structure(&self, handle: Handle) -> Option<&B> {
        let nth = self.structures.binary_search_by_key(&handle.index, |(index, _)| *index).ok()?;
        (handle.graph == self.id).then(|| &self.structures[nth].1)
    }

    /// Adds a step before any pass. Returns the graph's number and the step's.
    pub(crate) fn add_preparation(&mut self, name: String, body: B) -> (u64, usize) {
        self.preparations.push((self.full_name(name), body));
        (self.id, self.preparations.len() - 1)
    }

    /// Makes a transient image one that the caller supplies, for when its size is only known once its passes are added.
    pub(crate) fn turn_into_import(&mut self, image: ImageHandle, import: Import) {
        self.change(image.0, |resource| resource.origin = Origin::Imported(import));
    }

    /// Changes each resource that a handle can stand for, and both halves of a history.
    pub(super) fn change(&mut self, handle: Handle, change: impl Fn(&mut Resource)) {
        for handle in self.alternatives(handle) {
            let Some(origin) = self.origin(handle) else { return self.refuse_foreign(handle) };
            change(&mut self.resources[handle.index]);
            if let Some(other) = origin.other_half() {
                change(&mut self.resources[other]);
            }
        }
    }

    /// For a handle that was given to the graph itself, and not to a pass.
    pub(super) fn refuse_foreign(&mut self, handle: Handle) {
        let (resource, reason) = (format!("resource {}", handle.index), "is of another graph".into());
        self.first_error.get_or_insert(GraphError::BadResource { resource, reason });
    }

    fn image_shape(&self, desc: ImageDesc) -> Shape {
        Shape::Image(desc.resolve(self.extent), vk::ImageUsageFlags::empty())
    }

    fn add(&mut self, name: String, shape: Shape, origin: Origin) -> Handle {
        self.resources.push(Resource::new(self.full_name(name), shape, origin));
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
