//! What a caller lends to a recording.

use std::ffi::CStr;

use ash::vk;

use crate::bloom::{Encoding, HaloKind, HaloNumbers};
use crate::gpu::{Error, Gpu, Result};
use crate::graph::{Import, State};

/// The names of [`BloomImages::each`].
pub const IMAGES: [&str; 7] = ["scene", "glow", "target", "dirt", "mask", "pre-exposure", "kernel"];
/// The target's place among them.
pub const TARGET: usize = 2;
/// What a debugger is told that they are called.
const LABELS: [&CStr; IMAGES.len()] = [
    c"bloom scene",
    c"bloom glow",
    c"bloom target",
    c"bloom dirt",
    c"bloom mask",
    c"bloom pre-exposure",
    c"bloom kernel",
];

/// One of the caller's images: 2D, with one mip and one sample. It has one layer, unless
/// [`layers`](Self::layers) says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ExternalImage {
    pub(super) image: vk::Image,
    pub(super) view: vk::ImageView,
    pub(super) format: vk::Format,
    pub(super) extent: vk::Extent2D,
    pub(super) layers: u32,
    pub(super) import: Import,
    samples: vk::SampleCountFlags,
    pub(super) usage: Option<vk::ImageUsageFlags>,
}

impl ExternalImage {
    /// An image that is in the first layout when the bloom starts, and is to be left in the second.
    /// The barriers on both sides wait for, and hold up, every stage. `format` is the view's.
    pub fn new(
        image: vk::Image,
        view: vk::ImageView,
        format: vk::Format,
        extent: vk::Extent2D,
        layouts: [vk::ImageLayout; 2],
    ) -> Self {
        let [entry, exit] = layouts.map(State::any_access);
        let (import, samples) = (Import::new(entry, exit), vk::SampleCountFlags::TYPE_1);
        Self { image, view, format, extent, layers: 1, import, samples, usage: None }
    }

    /// With the exact layouts, stages and accesses before and after, for narrower barriers.
    pub fn states(mut self, import: Import) -> Self {
        self.import = import;
        self
    }

    /// For stereo: the image has this many layers, and its view is a `TYPE_2D_ARRAY` of all of them.
    ///
    /// Scene, glow and target must have the same number. Dirt and mask may have one for all the eyes. The device
    /// needs the feature `multiview`, stated in [`Adopt::more_features`](crate::gpu::Adopt::more_features).
    pub fn layers(mut self, layers: u32) -> Self {
        self.layers = layers;
        self
    }

    /// Says how the image was created. More than one sample, or the lack of a usage that the bloom needs, is then an
    /// error. Otherwise only the validation layer would notice.
    pub fn created_with(self, samples: vk::SampleCountFlags, usage: vk::ImageUsageFlags) -> Self {
        Self { samples, usage: Some(usage).filter(|usage| !usage.is_empty()), ..self }
    }
}

/// One `f32` in a buffer of the caller's, which has the `TRANSFER_SRC` usage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ExternalBuffer {
    pub(super) buffer: vk::Buffer,
    pub(super) offset: u64,
    pub(super) import: Import,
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
    /// What glows, at any size, with the `SAMPLED` usage. Without it, the whole scene does.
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
    /// What the scene and the glow have been multiplied by. See
    /// [`Bloom::pre_exposure`](crate::bloom::Bloom::pre_exposure).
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
    /// With this, the bloom makes a halo texture, and `target` and `is_in_place` are ignored. See
    /// [`for_halo`](Self::for_halo).
    pub halo: Option<HaloKind>,
    /// Names each image and its view for its role, such as "bloom scene", in the validation layer's messages and in
    /// debuggers. That replaces any name of yours. It needs [`Adopt::labels`](crate::gpu::Adopt::labels).
    pub name_images: bool,
}

/// A halo that a recording leaves for your own shader. The recorder owns it.
///
/// Commands can sample it from that recording up to the next, on the same queue, with no barrier of yours. The handles
/// change only when the recorder goes over to another build.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct HaloTexture {
    /// It has the `SAMPLED` usage, and as many layers as the scene.
    pub image: vk::Image,
    /// Of all of it: `TYPE_2D`, or `TYPE_2D_ARRAY` for stereo.
    pub view: vk::ImageView,
    /// A float format that a linear sampler can filter.
    pub format: vk::Format,
    /// It has a margin around the view, so take coordinates from `numbers`.
    pub extent: vk::Extent2D,
    /// For `glowgraph_halo` in your shader.
    pub numbers: HaloNumbers,
}

impl HaloTexture {
    /// The layout that a recording leaves it in.
    pub const LAYOUT: vk::ImageLayout = vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL;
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
            halo: None,
            name_images: false,
        }
    }

    /// Blends the halo onto the scene, which needs the `COLOR_ATTACHMENT` usage too.
    /// [`Bloom::in_place`](crate::bloom::Bloom::in_place) says which settings allow that.
    pub fn in_place(scene: ExternalImage, glow: Option<ExternalImage>) -> Self {
        Self { is_in_place: true, ..Self::new(scene, glow, scene) }
    }

    /// Makes the halo as a texture and composites nothing. [`BloomRecorder::halo`](super::BloomRecorder::halo) gives
    /// it, and [`Bloom::for_halo`](crate::bloom::Bloom::for_halo) says what goes with it.
    pub fn for_halo(scene: ExternalImage, glow: Option<ExternalImage>, kind: HaloKind) -> Self {
        Self { halo: Some(kind), ..Self::new(scene, glow, scene) }
    }

    pub(super) fn each(&self) -> [Option<ExternalImage>; IMAGES.len()] {
        let target = (!self.is_in_place && self.halo.is_none()).then_some(self.target);
        [Some(self.scene), self.glow, target, self.dirt, self.mask, self.pre_exposure_image, self.kernel]
    }

    /// The graph orders its passes by handle, so one image behind two of them would go unordered.
    pub(super) fn check(&self) -> Result<()> {
        for (name, samples) in IMAGES.into_iter().zip(self.each().map(|lent| lent.map(|lent| lent.samples.as_raw()))) {
            if let Some(samples @ 2..) = samples {
                let reason = format!("it has {samples} samples, and the bloom takes 1; resolve it first");
                return Err(Error::BadImport { resource: name.into(), reason });
            }
        }
        let images = self.each().map(|lent| lent.map(|lent| lent.image));
        let is_lent_twice = |image: vk::Image| images.iter().filter(|&&other| other == Some(image)).count() > 1;
        let problem = if images[TARGET].is_some_and(is_lent_twice) {
            "the bloom's target is also one of its inputs; to blend onto the scene, use `in_place`"
        } else if self.glow.is_some_and(|glow| glow.image == self.scene.image) {
            "the bloom's glow is its scene; leave the glow out to let the whole scene glow"
        } else if self.is_in_place && self.halo.is_none() && is_lent_twice(self.scene.image) {
            "the scene that the bloom blends onto is also another of its inputs"
        } else if self.pre_exposure_image.is_some() && self.pre_exposure_buffer.is_some() {
            "the bloom's pre-exposure comes from an image or a buffer, and both are given"
        } else {
            return Ok(());
        };
        Err(Error::bad_argument(problem))
    }

    /// # Safety
    /// The images and their views must be alive, and no other thread may be naming them.
    pub(super) unsafe fn name(&self, gpu: &Gpu) {
        for (label, lent) in LABELS.into_iter().zip(self.each()).filter(|_| self.name_images) {
            let Some(lent) = lent.filter(|lent| lent.image != vk::Image::null()) else { continue };
            // SAFETY: passed on to the caller.
            unsafe {
                gpu.set_label(lent.image, label);
                if lent.view != vk::ImageView::null() {
                    gpu.set_label(lent.view, label);
                }
            }
        }
    }
}
