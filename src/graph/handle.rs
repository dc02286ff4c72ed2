//! The handles that stand for resources in a graph, and for parts of them.

use std::ops::Range;

use ash::vk;

/// A block of an image's mips and layers.
///
/// A buffer counts as one mip and one layer. If passes use ranges of it, each of its
/// [pieces](super::Resource::cuts) counts as a layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Subresources {
    /// The first mip.
    pub first_mip: u32,
    /// The number of mips.
    pub mips: u32,
    /// The first layer.
    pub first_layer: u32,
    /// The number of layers.
    pub layers: u32,
}

impl Subresources {
    pub(crate) const fn one(mip: u32, layer: u32) -> Self {
        Self { first_mip: mip, mips: 1, first_layer: layer, layers: 1 }
    }

    /// Every `(mip, layer)` in the block.
    pub fn iter(self) -> impl Iterator<Item = (u32, u32)> {
        (self.first_mip..self.first_mip + self.mips)
            .flat_map(move |mip| (self.first_layer..self.first_layer + self.layers).map(move |layer| (mip, layer)))
    }

    pub(crate) fn overlaps(self, other: Self) -> bool {
        self.first_mip < other.first_mip + other.mips
            && other.first_mip < self.first_mip + self.mips
            && self.first_layer < other.first_layer + other.layers
            && other.first_layer < self.first_layer + self.layers
    }
}

/// An image's or a buffer's handle, where a function takes both.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Handle {
    pub(crate) graph: u64,
    pub(crate) index: usize,
    /// First and count; `None` is all of them.
    pub(super) mips: Option<(u32, u32)>,
    pub(super) layers: Option<(u32, u32)>,
    /// Start and end.
    pub(crate) bytes: Option<(u64, u64)>,
    pub(crate) kind: Option<vk::ImageViewType>,
    pub(crate) format: Option<vk::Format>,
    pub(crate) aspects: Option<vk::ImageAspectFlags>,
    /// Its place among the graph's choices, if it came from `either`.
    pub(crate) choice: Option<u32>,
}

/// The part of a handle that says which resource it is. It is small, for commands to capture.
#[derive(Clone, Copy)]
pub(crate) struct ResourceRef {
    pub index: u32,
    pub choice: Option<u32>,
}

impl Handle {
    pub(crate) const fn new(graph: u64, index: usize) -> Self {
        Self {
            graph,
            index,
            mips: None,
            layers: None,
            bytes: None,
            kind: None,
            format: None,
            aspects: None,
            choice: None,
        }
    }

    /// The same part of another resource.
    pub(crate) fn of_resource(self, index: usize) -> Self {
        Self { index, ..self }
    }

    /// The same handle in another graph of the same structure.
    pub(super) fn in_graph(self, graph: u64) -> Self {
        Self { graph, ..self }
    }

    pub(crate) fn resource_ref(self) -> ResourceRef {
        ResourceRef { index: self.index as u32, choice: self.choice }
    }

    /// Whether it has not been narrowed in any way.
    pub(super) fn is_whole(self) -> bool {
        self == Self { choice: self.choice, ..Self::new(self.graph, self.index) }
    }

    /// With all that `other` states about the part and the view, in place of its own.
    #[inline]
    pub(super) fn narrowed_by(self, other: Self) -> Self {
        Self {
            mips: other.mips.or(self.mips),
            layers: other.layers.or(self.layers),
            bytes: other.bytes.or(self.bytes),
            kind: other.kind.or(self.kind),
            format: other.format.or(self.format),
            aspects: other.aspects.or(self.aspects),
            ..self
        }
    }

    /// A handle that states only what this one states differently from `before`.
    pub(super) fn narrowing_since(self, before: Self) -> Self {
        Self {
            mips: self.mips.filter(|_| self.mips != before.mips),
            layers: self.layers.filter(|_| self.layers != before.layers),
            bytes: self.bytes.filter(|_| self.bytes != before.bytes),
            kind: self.kind.filter(|_| self.kind != before.kind),
            format: self.format.filter(|_| self.format != before.format),
            aspects: self.aspects.filter(|_| self.aspects != before.aspects),
            ..Self::new(self.graph, self.index)
        }
    }

    /// The bytes that this selects of a buffer of `size` bytes. They may lie outside it.
    pub(crate) fn select_bytes(self, size: u64) -> Range<u64> {
        self.bytes.map_or(0..size, |(start, end)| start..end)
    }

    /// The part of a resource that this selects. It may lie outside the resource.
    pub(crate) fn select(self, whole: Subresources) -> Subresources {
        let (first_mip, mips) = self.mips.unwrap_or((0, whole.mips));
        let (first_layer, layers) = self.layers.unwrap_or((0, whole.layers));
        Subresources { first_mip, mips, first_layer, layers }
    }
}

/// An image of a graph, or some of its mips and layers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ImageHandle(pub(crate) Handle);

impl ImageHandle {
    /// One mip, counted from the image's first.
    pub fn mip(self, mip: u32) -> Self {
        Self(Handle { mips: Some((mip, 1)), ..self.0 })
    }

    /// A run of mips.
    pub fn mips(self, mips: Range<u32>) -> Self {
        Self(Handle { mips: Some((mips.start, mips.end.saturating_sub(mips.start))), ..self.0 })
    }

    /// One array layer, counted from the image's first.
    pub fn layer(self, layer: u32) -> Self {
        Self(Handle { layers: Some((layer, 1)), ..self.0 })
    }

    /// A run of array layers.
    pub fn layers(self, layers: Range<u32>) -> Self {
        Self(Handle { layers: Some((layers.start, layers.end.saturating_sub(layers.start))), ..self.0 })
    }

    /// Seen through a view of this type, such as `TYPE_2D_ARRAY` for one layer or for the faces of a cube.
    pub fn view(self, kind: vk::ImageViewType) -> Self {
        Self(Handle { kind: Some(kind), ..self.0 })
    }

    /// Seen by a shader or rendered to in another format, whose texels have the same size.
    pub fn format(self, format: vk::Format) -> Self {
        Self(Handle { format: Some(format), ..self.0 })
    }

    /// The `DEPTH` or the `STENCIL` of an image that has both. Writing one keeps the other.
    ///
    /// The two share their layout and their barriers, so one pass cannot write one and sample the other.
    pub fn aspect(self, aspect: vk::ImageAspectFlags) -> Self {
        Self(Handle { aspects: Some(aspect), ..self.0 })
    }

    /// Its place in [`Plan::resources`](super::Plan::resources).
    pub fn index(self) -> usize {
        self.0.index
    }
}

/// A buffer of a graph, or a range of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BufferHandle(pub(crate) Handle);

impl BufferHandle {
    /// A range of bytes, counted from the buffer's first. Ranges that do not overlap are tracked apart.
    pub fn range(self, bytes: Range<u64>) -> Self {
        Self(Handle { bytes: Some((bytes.start, bytes.end)), ..self.0 })
    }

    /// Seen by shaders as a texel buffer of this format.
    pub fn format(self, format: vk::Format) -> Self {
        Self(Handle { format: Some(format), ..self.0 })
    }

    /// Its place in [`Plan::resources`](super::Plan::resources).
    pub fn index(self) -> usize {
        self.0.index
    }
}

/// An acceleration structure of a graph. The plan tracks it as the buffer that it lives in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StructureHandle(pub(crate) Handle);

impl From<ImageHandle> for Handle {
    fn from(image: ImageHandle) -> Self {
        image.0
    }
}

impl From<BufferHandle> for Handle {
    fn from(buffer: BufferHandle) -> Self {
        buffer.0
    }
}

/// Two resources that trade places after each frame, unless the switches turned off all that writes `current`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct History<H> {
    /// What this frame writes.
    pub current: H,
    /// What the frame before wrote, or zeros in a first frame that inherits nothing. Read-only.
    pub previous: H,
}
