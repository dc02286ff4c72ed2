//! What a caller lends to a recording.

use ash::vk;

use crate::bloom::Encoding;
use crate::gpu::{Error, Result};
use crate::graph::{Import, State};

/// The names of [`BloomImages::each`].
pub const IMAGES: [&str; 7] = ["scene", "glow", "target", "dirt", "mask", "pre-exposure", "kernel"];

/// One of the caller's images: 2D, with one mip and one sample. It has one layer, unless
/// [`layers`](Self::layers) says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ExternalImage {
    pub(super) image: vk::Image,
    pub(super) view: vk::ImageView,
    kind: ImageKind,
}

/// What a frame is built for, whichever image is supplied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImageKind {
    pub format: vk::Format,
    pub extent: vk::Extent2D,
    pub layers: u32,
    pub import: Import,
}

impl ExternalImage {
    /// An image that is in the first layout when the bloom starts, and is to be left in the second.
    /// The barriers on both sides wait for, and hold up, every stage.
    pub fn new(
        image: vk::Image,
        view: vk::ImageView,
        format: vk::Format,
        extent: vk::Extent2D,
        layouts: [vk::ImageLayout; 2],
    ) -> Self {
        let [entry, exit] = layouts.map(State::any_access);
        Self { image, view, kind: ImageKind { format, extent, layers: 1, import: Import::new(entry, exit) } }
    }

    /// With the exact layouts, stages and accesses before and after, for narrower barriers.
    pub fn states(mut self, import: Import) -> Self {
        self.kind.import = import;
        self
    }

    /// For stereo: the image has this many layers, and its view is a `TYPE_2D_ARRAY` of all of them.
    ///
    /// Scene, glow and target must have the same number. Dirt and mask may have one for all the eyes. The device
    /// needs the feature `multiview`, stated in [`Adopt::more_features`](crate::gpu::Adopt::more_features).
    pub fn layers(mut self, layers: u32) -> Self {
        self.kind.layers = layers;
        self
    }
}

/// One `f32` in a buffer of the caller's, which has the `TRANSFER_SRC` usage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ExternalBuffer {
    pub(super) buffer: vk::Buffer,
    offset: u64,
    import: Import,
}

impl ExternalBuffer {
    /// The value at `offset` bytes, which is a multiple of 4 and takes a rebuild to change. The barriers on
    /// both sides wait for, and hold up, every stage.
    pub fn new(buffer: vk::Buffer, offset: u64) -> Self {
        Self { buffer, offset, import: Import::kept_in(State::any_access(vk::ImageLayout::UNDEFINED)) }
    }

    /// With the exact stages and accesses before and after, for narrower barriers.
    pub fn states(self, import: Import) -> Self {
        Self { import, ..self }
    }
}

/// What one recording reads and writes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BloomImages {
    /// Linear light, with the `SAMPLED` usage.
    pub scene: ExternalImage,
    /// What glows, with the `SAMPLED` usage. Without it, the whole scene does.
    pub glow: Option<ExternalImage>,
    /// Another image of the scene's size or larger, with the `COLOR_ATTACHMENT` usage.
    pub target: ExternalImage,
    /// Whether the halo is blended onto the scene, and `target` is ignored. See [`in_place`](Self::in_place).
    pub is_in_place: bool,
    /// A lens-dirt texture, with the `SAMPLED` usage.
    pub dirt: Option<ExternalImage>,
    /// Where halos may fall, with the `SAMPLED` usage. See [`Bloom::mask`](crate::bloom::Bloom::mask).
    pub mask: Option<ExternalImage>,
    /// Whether the glow, or without one the scene, also has the `TRANSFER_SRC` usage. A classic technique
    /// may then shrink it with a blit, unless there is a viewport.
    pub may_blit_inputs: bool,
    /// What the target's values mean. `None` is [`Encoding::usual_for`] its format.
    pub encoding: Option<Encoding>,
    /// Whether scene and target have premultiplied alpha. Otherwise the target's alpha is 1.
    pub premultiplied: bool,
    /// The only part that is read and written, for split screen and dynamic resolution. It is the render area.
    ///
    /// A transition from `UNDEFINED` discards all of an image, so only the first view of a frame may lend the
    /// target in that layout. Each later view lends every image in the layout that the one before left it in.
    pub viewport: Option<vk::Rect2D>,
    /// The largest viewport to come. With it, a viewport's size can change without a rebuild.
    pub largest_viewport: Option<vk::Extent2D>,
    /// The part of the target that the view is stretched over. Without it, the view has the same share of
    /// the target as of the scene.
    pub target_viewport: Option<vk::Rect2D>,
    /// The narrowest radius to come. A change of radius never rebuilds, so without this a halo gets no sharper
    /// than the levels that were built allow. See [`Bloom::narrowest_radius`](crate::bloom::Bloom::narrowest_radius).
    pub narrowest_radius: Option<f32>,
    /// What the scene and the glow have been multiplied by. See [`Bloom::pre_exposure`](crate::bloom::Bloom::pre_exposure).
    pub pre_exposure: Option<f32>,
    /// A further pre-exposure, from a 1x1 image with the `SAMPLED` usage.
    pub pre_exposure_image: Option<ExternalImage>,
    /// A further pre-exposure, from a buffer. Give this or the image, not both.
    pub pre_exposure_buffer: Option<ExternalBuffer>,
    /// The kernel of `convolution`, with the `SAMPLED` usage. See [`Bloom::kernel`](crate::bloom::Bloom::kernel).
    pub kernel: Option<ExternalImage>,
    /// Change this whenever the kernel has new contents. The recorder notices another `vk::Image` by itself, unless
    /// the driver has given it the handle of one that was destroyed.
    pub kernel_version: u64,
}

// Only a NaN differs from itself, and a recorder refuses those.
impl Eq for BloomImages {}

impl BloomImages {
    /// From all of a scene and its glow to all of a target.
    pub fn new(scene: ExternalImage, glow: Option<ExternalImage>, target: ExternalImage) -> Self {
        Self {
            scene,
            glow,
            target,
            is_in_place: false,
            dirt: None,
            mask: None,
            may_blit_inputs: false,
            encoding: None,
            premultiplied: false,
            viewport: None,
            largest_viewport: None,
            target_viewport: None,
            narrowest_radius: None,
            pre_exposure: None,
            pre_exposure_image: None,
            pre_exposure_buffer: None,
            kernel: None,
            kernel_version: 0,
        }
    }

    /// Blends the halo onto the scene, which needs the `COLOR_ATTACHMENT` usage too.
    /// [`Bloom::in_place`](crate::bloom::Bloom::in_place) says which settings allow that.
    pub fn in_place(scene: ExternalImage, glow: Option<ExternalImage>) -> Self {
        Self { is_in_place: true, ..Self::new(scene, glow, scene) }
    }

    pub(super) fn each(&self) -> [Option<ExternalImage>; IMAGES.len()] {
        let target = (!self.is_in_place).then_some(self.target);
        [Some(self.scene), self.glow, target, self.dirt, self.mask, self.pre_exposure_image, self.kernel]
    }

    /// The graph orders its passes by handle, so one image behind two of them would go unordered.
    pub(super) fn check(&self) -> Result<()> {
        let images = self.each().map(|lent| lent.map(|lent| lent.image));
        let is_lent_twice = |image: vk::Image| images.iter().filter(|&&other| other == Some(image)).count() > 1;
        let problem = if !self.is_in_place && is_lent_twice(self.target.image) {
            "the bloom's target is also one of its inputs; to blend onto the scene, use `in_place`"
        } else if self.glow.is_some_and(|glow| glow.image == self.scene.image) {
            "the bloom's glow is its scene; leave the glow out to let the whole scene glow"
        } else if self.is_in_place && is_lent_twice(self.scene.image) {
            "the scene that the bloom blends onto is also another of its inputs"
        } else if self.pre_exposure_image.is_some() && self.pre_exposure_buffer.is_some() {
            "the bloom's pre-exposure comes from an image or a buffer, and both are given"
        } else {
            return Ok(());
        };
        Err(Error::bad_argument(problem))
    }

    pub(super) fn shape(&self) -> ImagesKey {
        ImagesKey {
            images: self.each().map(|image| image.map(|image| image.kind)),
            buffer: self.pre_exposure_buffer.map(|lent| (lent.offset, lent.import)),
            may_blit_inputs: self.may_blit_inputs,
            encoding: self.encoding,
            premultiplied: self.premultiplied,
            viewport: self.viewport.map(|viewport| self.largest_viewport.unwrap_or(viewport.extent)),
            has_target_viewport: self.target_viewport.is_some(),
            narrowest_radius: self.narrowest_radius,
            is_pre_exposed: self.pre_exposure.is_some(),
        }
    }
}

/// All of [`BloomImages`] that takes a rebuild to change.
#[derive(PartialEq)]
pub struct ImagesKey {
    pub images: [Option<ImageKind>; IMAGES.len()],
    /// The offset of the pre-exposure.
    pub buffer: Option<(u64, Import)>,
    pub may_blit_inputs: bool,
    pub encoding: Option<Encoding>,
    pub premultiplied: bool,
    pub viewport: Option<vk::Extent2D>,
    pub has_target_viewport: bool,
    pub narrowest_radius: Option<f32>,
    pub is_pre_exposed: bool,
}
