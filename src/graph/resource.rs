//! Descriptions of images, and the handles that stand for resources in a graph.

use std::ops::Range;

use ash::vk;

/// How to make an image. Its size is the graph's unless stated, and its usage flags are inferred.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImageDesc {
    format: vk::Format,
    extent: Option<vk::Extent2D>,
    divisor: u32,
    mips: u32,
    layers: u32,
    samples: vk::SampleCountFlags,
}

impl ImageDesc {
    /// A 2D image with one mip, one layer and one sample.
    pub const fn color(format: vk::Format) -> Self {
        Self { format, extent: None, divisor: 1, mips: 1, layers: 1, samples: vk::SampleCountFlags::TYPE_1 }
    }

    /// A `D32_SFLOAT` depth image. Use [`format`](Self::format) for one with stencil.
    pub const fn depth() -> Self {
        Self::color(vk::Format::D32_SFLOAT)
    }

    /// With another format.
    pub const fn format(self, format: vk::Format) -> Self {
        Self { format, ..self }
    }

    /// With a size of its own.
    pub const fn extent(self, extent: vk::Extent2D) -> Self {
        Self { extent: Some(extent), divisor: 1, ..self }
    }

    /// With width and height divided, rounding up.
    pub const fn divided(self, divisor: u32) -> Self {
        Self { divisor: self.divisor.saturating_mul(divisor), ..self }
    }

    /// With half the width and height, rounding up.
    pub const fn half_res(self) -> Self {
        self.divided(2)
    }

    /// With this many mips.
    pub const fn mips(self, mips: u32) -> Self {
        Self { mips, ..self }
    }

    /// With this many array layers.
    pub const fn layers(self, layers: u32) -> Self {
        Self { layers, ..self }
    }

    /// With this many samples.
    pub const fn samples(self, samples: vk::SampleCountFlags) -> Self {
        Self { samples, ..self }
    }

    /// The image that this describes in a graph of the given size.
    pub fn resolve(self, frame: vk::Extent2D) -> ImageInfo {
        let whole = self.extent.unwrap_or(frame);
        let divide = |length: u32| if self.divisor == 0 { 0 } else { length.div_ceil(self.divisor) };
        let extent = vk::Extent2D { width: divide(whole.width), height: divide(whole.height) };
        ImageInfo { format: self.format, extent, mips: self.mips, layers: self.layers, samples: self.samples }
    }
}

impl From<ImageInfo> for ImageDesc {
    fn from(info: ImageInfo) -> Self {
        Self::color(info.format).extent(info.extent).mips(info.mips).layers(info.layers).samples(info.samples)
    }
}

/// An image's format and dimensions, with the size worked out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct ImageInfo {
    /// The texel format.
    pub format: vk::Format,
    /// The size of mip 0.
    pub extent: vk::Extent2D,
    /// The number of mips.
    pub mips: u32,
    /// The number of array layers.
    pub layers: u32,
    /// The number of samples.
    pub samples: vk::SampleCountFlags,
}

impl ImageInfo {
    /// An image with one mip, one layer and one sample.
    pub fn new(format: vk::Format, extent: vk::Extent2D) -> Self {
        ImageDesc::color(format).resolve(extent)
    }

    /// The size of one mip.
    pub fn mip_extent(&self, mip: u32) -> vk::Extent2D {
        let shrink = |length: u32| length.checked_shr(mip).unwrap_or(0).max(length.min(1));
        vk::Extent2D { width: shrink(self.extent.width), height: shrink(self.extent.height) }
    }

    /// Some of its mips and layers, as an image of their own.
    pub(crate) fn part(&self, range: Subresources) -> Self {
        Self { extent: self.mip_extent(range.first_mip), mips: range.mips, layers: range.layers, ..*self }
    }

    /// The number of mips in a full chain of this size.
    pub fn max_mips(&self) -> u32 {
        u32::BITS - self.extent.width.max(self.extent.height).leading_zeros()
    }

    pub(crate) fn whole(&self) -> Subresources {
        Subresources { first_mip: 0, mips: self.mips, first_layer: 0, layers: self.layers }
    }
}

/// A block of an image's mips and layers. A buffer counts as one mip and one layer.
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

/// Either kind of handle, where a function takes both.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Handle {
    pub(crate) graph: u64,
    pub(crate) index: usize,
    /// First and count; `None` is all of them.
    mips: Option<(u32, u32)>,
    layers: Option<(u32, u32)>,
}

impl Handle {
    pub(crate) const fn new(graph: u64, index: usize) -> Self {
        Self { graph, index, mips: None, layers: None }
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

    /// Its place in [`Plan::resources`](super::Plan::resources).
    pub fn index(self) -> usize {
        self.0.index
    }
}

/// A buffer of a graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BufferHandle(pub(crate) Handle);

impl BufferHandle {
    /// Its place in [`Plan::resources`](super::Plan::resources).
    pub fn index(self) -> usize {
        self.0.index
    }
}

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

/// Two resources that trade places after each frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct History<H> {
    /// What this frame writes.
    pub current: H,
    /// What the frame before wrote, or zeros in the first frame. Read-only.
    pub previous: H,
}
