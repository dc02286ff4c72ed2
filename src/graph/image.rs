//! Descriptions of images.

use ash::vk::{self, ImageCreateFlags as Flags, ImageViewType as Kind};

use super::Subresources;

/// How to make an image. Its size is the graph's unless stated, and its usage flags are inferred.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImageDesc {
    format: vk::Format,
    extent: Option<vk::Extent2D>,
    divisor: u32,
    mips: u32,
    layers: u32,
    samples: vk::SampleCountFlags,
    kind: Kind,
    depth: u32,
    flags: Flags,
    other_format: vk::Format,
}

impl ImageDesc {
    /// A 2D image with one mip, one layer and one sample.
    pub const fn color(format: vk::Format) -> Self {
        Self {
            format,
            extent: None,
            divisor: 1,
            mips: 1,
            layers: 1,
            samples: vk::SampleCountFlags::TYPE_1,
            kind: Kind::TYPE_2D,
            depth: 1,
            flags: Flags::empty(),
            other_format: vk::Format::UNDEFINED,
        }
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

    /// With this many layers, which shaders see as an array even if there is only one.
    pub const fn array(self, layers: u32) -> Self {
        let is_line = matches!(self.kind, Kind::TYPE_1D | Kind::TYPE_1D_ARRAY);
        Self { kind: if is_line { Kind::TYPE_1D_ARRAY } else { Kind::TYPE_2D_ARRAY }, layers, ..self }
    }

    /// A 1D image of `width` texels. With [`layers`](Self::layers) or [`array`](Self::array), it is a 1D array.
    pub const fn line(self, width: u32) -> Self {
        let is_array = matches!(self.kind, Kind::TYPE_1D_ARRAY | Kind::TYPE_2D_ARRAY);
        let row = self.extent(vk::Extent2D { width, height: 1 });
        Self { kind: if is_array { Kind::TYPE_1D_ARRAY } else { Kind::TYPE_1D }, ..row }
    }

    /// A cube map whose faces are `side` texels wide. The faces are its six layers.
    pub const fn cube(self, side: u32) -> Self {
        Self { kind: Kind::CUBE, ..self.cube_array(side, 1) }
    }

    /// An array of cube maps, with six layers for each.
    pub const fn cube_array(self, side: u32, cubes: u32) -> Self {
        let square = self.extent(vk::Extent2D { width: side, height: side });
        Self { kind: Kind::CUBE_ARRAY, layers: cubes.saturating_mul(6), ..square }
    }

    /// A 3D image with this many slices. They are not layers: each mip is used and tracked as a whole.
    pub const fn volume(self, depth: u32) -> Self {
        Self { kind: Kind::TYPE_3D, depth, ..self }
    }

    /// Allows views in a second format, for an [`Image`](crate::gpu::Image) that will be imported.
    /// The graph works this out by itself for its own images.
    pub const fn also_viewed_as(self, other_format: vk::Format) -> Self {
        Self { flags: Flags::from_raw(self.flags.as_raw() | ImageInfo::REINTERPRETED.as_raw()), other_format, ..self }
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
        let Self { format, mips, layers, samples, kind, depth, flags, other_format, .. } = self;
        ImageInfo { format, extent, mips, layers, samples, kind, depth, flags, other_format }
    }
}

impl From<ImageInfo> for ImageDesc {
    fn from(info: ImageInfo) -> Self {
        let ImageInfo { format, extent, mips, layers, samples, kind, depth, flags, other_format } = info;
        Self { format, extent: Some(extent), divisor: 1, mips, layers, samples, kind, depth, flags, other_format }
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
    /// How shaders see all of it. `TYPE_1D` or `TYPE_2D` with several layers is seen as an array.
    pub kind: Kind,
    /// The number of slices in mip 0 of a 3D image, and 1 for the others.
    pub depth: u32,
    /// The flags that its views need: for another format, or for rendering to the slices of a 3D image.
    /// `CUBE_COMPATIBLE` follows from `kind`.
    pub flags: Flags,
    /// The format of its other views, if they have just one. Knowing it lets a driver keep the image compressed.
    pub other_format: vk::Format,
}

impl ImageInfo {
    /// The flags for views in another format, which may allow usages that the image's own does not.
    pub(crate) const REINTERPRETED: Flags =
        Flags::from_raw(Flags::MUTABLE_FORMAT.as_raw() | Flags::EXTENDED_USAGE.as_raw());

    /// An image with one mip, one layer and one sample.
    pub fn new(format: vk::Format, extent: vk::Extent2D) -> Self {
        ImageDesc::color(format).resolve(extent)
    }

    /// The size of one mip.
    pub fn mip_extent(&self, mip: u32) -> vk::Extent2D {
        vk::Extent2D { width: shrink(self.extent.width, mip), height: shrink(self.extent.height, mip) }
    }

    /// The size of one mip, with its slices.
    pub fn mip_volume(&self, mip: u32) -> vk::Extent3D {
        vk::Extent3D { depth: shrink(self.depth, mip), ..self.mip_extent(mip).into() }
    }

    /// Some of its mips and layers, as an image of their own.
    pub(crate) fn part(&self, range: Subresources) -> Self {
        let (extent, depth) = (self.mip_extent(range.first_mip), shrink(self.depth, range.first_mip));
        let kind = match self.kind {
            kind if range.layers == self.layers => kind,
            Kind::CUBE_ARRAY if range.layers == 6 => Kind::CUBE,
            Kind::CUBE_ARRAY if range.layers.is_multiple_of(6) => Kind::CUBE_ARRAY,
            Kind::TYPE_1D | Kind::TYPE_1D_ARRAY => Kind::TYPE_1D,
            _ => Kind::TYPE_2D,
        };
        Self { extent, depth, kind, mips: range.mips, layers: range.layers, ..*self }
    }

    /// The number of mips in a full chain of this size.
    pub fn max_mips(&self) -> u32 {
        u32::BITS - self.extent.width.max(self.extent.height).max(self.depth).leading_zeros()
    }

    /// The type of a view of all of it.
    pub(crate) fn view_type(&self) -> Kind {
        match self.kind {
            Kind::TYPE_1D if self.layers > 1 => Kind::TYPE_1D_ARRAY,
            Kind::TYPE_2D if self.layers > 1 => Kind::TYPE_2D_ARRAY,
            kind => kind,
        }
    }

    pub(crate) fn image_type(&self) -> vk::ImageType {
        match self.kind {
            Kind::TYPE_1D | Kind::TYPE_1D_ARRAY => vk::ImageType::TYPE_1D,
            Kind::TYPE_3D => vk::ImageType::TYPE_3D,
            _ => vk::ImageType::TYPE_2D,
        }
    }

    pub(crate) fn is_line(&self) -> bool {
        self.image_type() == vk::ImageType::TYPE_1D
    }

    pub(crate) fn is_volume(&self) -> bool {
        self.kind == Kind::TYPE_3D
    }

    pub(crate) fn is_cube(&self) -> bool {
        [Kind::CUBE, Kind::CUBE_ARRAY].contains(&self.kind)
    }

    /// Without what only its views care about.
    pub(crate) fn without_flags(&self) -> Self {
        Self { flags: Flags::empty(), other_format: vk::Format::UNDEFINED, ..*self }
    }

    /// Makes it allow views in a format other than its own.
    pub(crate) fn allow_format(&mut self, format: vk::Format) {
        let is_only_one = !self.flags.contains(Flags::MUTABLE_FORMAT) || self.other_format == format;
        self.other_format = if is_only_one { format } else { vk::Format::UNDEFINED };
        self.flags |= Self::REINTERPRETED;
    }

    /// Why no device could make an image of this kind, as said of the image.
    pub(crate) fn flaw_of_kind(&self) -> Option<String> {
        let Self { extent: vk::Extent2D { width, height }, layers, depth, kind, flags, .. } = *self;
        let slices = if self.is_volume() { Flags::TYPE_2D_ARRAY_COMPATIBLE } else { Flags::empty() };
        let unknown = flags & !(Self::REINTERPRETED | slices);
        Some(match kind {
            _ if !unknown.is_empty() => format!("has the flags {unknown:?}, which glowgraph does not make it with"),
            Kind::TYPE_3D if depth == 0 => "has no slices".into(),
            Kind::TYPE_3D if layers != 1 => format!("is 3D and has {layers} layers"),
            _ if !self.is_volume() && depth != 1 => format!("is not 3D and has {depth} slices"),
            Kind::TYPE_1D | Kind::TYPE_1D_ARRAY if height != 1 => format!("is 1D and {height} texels high"),
            Kind::TYPE_2D | Kind::TYPE_2D_ARRAY => return None,
            Kind::CUBE | Kind::CUBE_ARRAY if width != height => format!("is a cube with faces of {width}x{height}"),
            Kind::CUBE if layers != 6 => format!("is a cube with {layers} faces"),
            Kind::CUBE_ARRAY if !layers.is_multiple_of(6) => format!("is an array of cubes with {layers} faces"),
            _ if self.samples.as_raw() > 1 => "is multisampled, which only 2D images can be".into(),
            Kind::TYPE_1D | Kind::TYPE_1D_ARRAY | Kind::TYPE_3D | Kind::CUBE | Kind::CUBE_ARRAY => return None,
            _ => format!("is of the kind {kind:?}, which glowgraph does not make"),
        })
    }

    pub(crate) fn whole(&self) -> Subresources {
        Subresources { first_mip: 0, mips: self.mips, first_layer: 0, layers: self.layers }
    }
}

fn shrink(length: u32, mip: u32) -> u32 {
    length.checked_shr(mip).unwrap_or(0).max(length.min(1))
}
