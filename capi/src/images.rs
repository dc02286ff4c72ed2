//! What the caller lends to one recording.

use std::mem::{MaybeUninit, offset_of};

use glowgraph::bloom::{BloomImages, Encoding, ExternalBuffer, ExternalImage, HaloKind};
use glowgraph::graph::{Import, State};
use glowgraph::vk;

use crate::arguments::{Growable, Theirs, choose, require_handle};
use crate::result::{Failure, Outcome};
use crate::vulkan::*;

/// What the target's values mean.
#[repr(C)]
#[derive(Clone, Copy)]
#[allow(dead_code, reason = "it names the positions in `ENCODINGS` for C")]
pub enum glowgraph_encoding {
    /// `LINEAR` for a float format or in place, and `SRGB` otherwise.
    Auto = 0,
    /// Scene light, with no exposure, tone mapping or dither: for a tone mapper of your own.
    Linear = 1,
    /// For an ordinary display. `_SRGB` and `_UNORM` targets get the same bytes.
    Srgb = 2,
    /// Linear Rec. 709 with 1 at 80 nits, in a float target.
    Scrgb = 3,
    /// Rec. 2020 with the PQ curve.
    Hdr10 = 4,
    MaxEnum = 0x7FFFFFFF,
}

const ENCODINGS: [Option<Encoding>; 5] =
    [None, Some(Encoding::Linear), Some(Encoding::Srgb), Some(Encoding::ScRgb), Some(Encoding::Hdr10)];

/// Whether a recording ends with a halo texture. The two kinds differ only for detail that a small image cannot hold:
/// the finest level of a very sharp halo, and the core of a kernel image.
#[repr(C)]
#[derive(Clone, Copy)]
#[allow(dead_code, reason = "it names the positions in `HALO_KINDS` for C")]
pub enum glowgraph_halo_kind {
    /// It ends with the composite.
    None = 0,
    /// The texture stays small. That detail's light is all there, spread over a few more pixels.
    Small = 1,
    /// For that detail, the texture grows to the frame's size.
    Exact = 2,
    MaxEnum = 0x7FFFFFFF,
}

const HALO_KINDS: [Option<HaloKind>; 3] = [None, Some(HaloKind::Small), Some(HaloKind::Exact)];

/// One of your images: 2D, with one mip and one sample. The recorder writes the barriers before and after it is used.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct glowgraph_image {
    pub struct_size: usize,
    pub image: VkImage,
    /// A view of all of it. If this is null, each recording creates one.
    pub view: VkImageView,
    /// The view's, which may differ from the image's.
    pub format: VkFormat,
    pub extent: VkExtent2D,
    /// For stereo: a layer for each eye, with a `VK_IMAGE_VIEW_TYPE_2D_ARRAY` view. 0 counts as 1.
    pub layers: u32,
    /// The layout that the bloom finds it in. `VK_IMAGE_LAYOUT_UNDEFINED` discards all of it.
    pub layout_before: VkImageLayout,
    /// The layout to leave it in.
    pub layout_after: VkImageLayout,
    /// Optional, for a narrower barrier: its last use. With no stages, the barrier waits for everything.
    /// To wait for nothing, give `VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT`.
    pub stages_before: VkPipelineStageFlags2,
    pub access_before: VkAccessFlags2,
    /// Optional, for a narrower barrier: its next use. With no stages, the barrier holds up everything.
    /// To hold up nothing, give `VK_PIPELINE_STAGE_2_BOTTOM_OF_PIPE_BIT`.
    pub stages_after: VkPipelineStageFlags2,
    pub access_after: VkAccessFlags2,
    /// Optional: how it was created. More than one sample, or the lack of a usage that the bloom needs, is then an
    /// error.
    pub samples: VkSampleCountFlags,
    pub usage: VkImageUsageFlags,
}

/// One float in a buffer of yours, which has the `TRANSFER_SRC` usage.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct glowgraph_buffer {
    pub struct_size: usize,
    pub buffer: VkBuffer,
    /// A multiple of 4. Changing it takes a rebuild.
    pub offset: VkDeviceSize,
    /// Optional, as in `glowgraph_image`.
    pub stages_before: VkPipelineStageFlags2,
    pub access_before: VkAccessFlags2,
    pub stages_after: VkPipelineStageFlags2,
    pub access_after: VkAccessFlags2,
}

/// What one recording reads and writes. Only `scene` and `target` are needed. Each image that is read needs the
/// `SAMPLED` usage.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct glowgraph_images {
    pub struct_size: usize,
    /// Linear light.
    pub scene: *const glowgraph_image,
    /// The light that glows, at any size. Without it, the whole scene glows.
    pub glow: *const glowgraph_image,
    /// Another image of the scene's size or larger, with the `COLOR_ATTACHMENT` usage.
    pub target: *const glowgraph_image,
    /// A lens-dirt texture.
    pub dirt: *const glowgraph_image,
    /// Where halos may fall: its red channel multiplies them.
    pub mask: *const glowgraph_image,
    /// For the convolution: the halo of one lamp, at most 4096 texels a side. Without it, the aperture makes one.
    pub kernel: *const glowgraph_image,
    /// Change this whenever the kernel has new contents.
    pub kernel_version: u64,
    /// The only part of the images that is read and written, for split screen and dynamic resolution.
    pub viewport: *const VkRect2D,
    /// The part of the target that the view is stretched over. Without it, the view keeps its share of the target.
    pub target_viewport: *const VkRect2D,
    /// The largest viewport to come. With it, a viewport's size can change without a rebuild.
    pub largest_viewport: VkExtent2D,
    /// The narrowest radius to come. Without it, a halo gets no sharper than the last build allows.
    pub narrowest_radius: f32,
    /// What you have multiplied the scene and the glow by, from 1e-9 to 1e9. 0 means that you have not.
    pub pre_exposure: f32,
    /// A further pre-exposure that the device has: the red of a 1x1 image, or a float in a buffer, but not both.
    pub pre_exposure_image: *const glowgraph_image,
    pub pre_exposure_buffer: *const glowgraph_buffer,
    pub encoding: MaybeUninit<glowgraph_encoding>,
    /// Whether to blend the halo onto the scene, which then needs the `COLOR_ATTACHMENT` usage. `target` is ignored.
    pub in_place: VkBool32,
    /// Whether scene and target have premultiplied alpha. Otherwise the target's alpha is 1.
    pub premultiplied: VkBool32,
    /// Whether the glow, or without one the scene, has the `TRANSFER_SRC` usage. That can speed up a classic technique.
    pub may_blit_inputs: VkBool32,
    /// Makes the halo as a texture, for `glowgraph_recorder_halo`, and composites nothing. `target`, `in_place` and
    /// what describes a target are then ignored, and a `dirt` or a `mask` is an error.
    pub halo: MaybeUninit<glowgraph_halo_kind>,
    /// Names each image and its view for its role, such as "bloom scene", in the validation layer's messages and in
    /// debuggers. That replaces any name of yours, and no other thread may be naming them. It needs the context's
    /// `labels`.
    pub name_images: VkBool32,
}

// SAFETY: it holds only numbers.
unsafe impl Growable for glowgraph_image {
    const NAME: &str = "glowgraph_image";
    const EARLIER_SIZES: &[usize] = &[offset_of!(Self, samples)];
}

// SAFETY: it holds only numbers.
unsafe impl Growable for glowgraph_buffer {
    const NAME: &str = "glowgraph_buffer";
}

// SAFETY: it holds only numbers and raw pointers, and its enums are `MaybeUninit`.
unsafe impl Growable for glowgraph_images {
    const NAME: &str = "glowgraph_images";
    const EARLIER_SIZES: &[usize] = &[offset_of!(Self, halo)];
}

/// # Safety
/// `images`, and each pointer in it, must be null or valid.
pub(crate) unsafe fn read(images: *const glowgraph_images, limits: &vk::PhysicalDeviceLimits) -> Outcome<BloomImages> {
    // SAFETY: passed on to the caller.
    let given = unsafe { Theirs::new(images, "images") }?.read();
    // SAFETY: as above.
    let needed = |image, name| unsafe { Theirs::<glowgraph_image>::new(image, name) }?.read().lent(name, limits);
    let optional = |image: *const glowgraph_image, name| (!image.is_null()).then(|| needed(image, name)).transpose();

    let (scene, glow) = (needed(given.scene, "images->scene")?, optional(given.glow, "images->glow")?);
    let mut images = match (choose(&HALO_KINDS, given.halo, "images->halo")?, given.in_place) {
        (Some(kind), _) => BloomImages::for_halo(scene, glow, kind),
        (None, vk::FALSE) => BloomImages::new(scene, glow, needed(given.target, "images->target")?),
        _ => BloomImages::in_place(scene, glow),
    };
    images.dirt = optional(given.dirt, "images->dirt")?;
    images.mask = optional(given.mask, "images->mask")?;
    images.kernel = optional(given.kernel, "images->kernel")?;
    images.kernel_version = given.kernel_version;
    // SAFETY: as above.
    [images.viewport, images.target_viewport] =
        [given.viewport, given.target_viewport].map(|rect| unsafe { rect.as_ref() }.copied());
    images.largest_viewport = Some(given.largest_viewport).filter(|&size| size != VkExtent2D::default());
    images.narrowest_radius = Some(given.narrowest_radius).filter(|&radius| radius != 0.0);
    images.pre_exposure = Some(given.pre_exposure).filter(|&factor| factor != 0.0);
    images.pre_exposure_image = optional(given.pre_exposure_image, "images->pre_exposure_image")?;
    if !given.pre_exposure_buffer.is_null() {
        let name = "images->pre_exposure_buffer";
        // SAFETY: as above.
        images.pre_exposure_buffer = Some(unsafe { Theirs::new(given.pre_exposure_buffer, name) }?.read().lent(name)?);
    }
    images.encoding = choose(&ENCODINGS, given.encoding, "images->encoding")?;
    (images.premultiplied, images.may_blit_inputs) = (given.premultiplied != 0, given.may_blit_inputs != 0);
    images.name_images = given.name_images != 0;
    Ok(images)
}

impl glowgraph_image {
    fn lent(&self, name: &str, limits: &vk::PhysicalDeviceLimits) -> Outcome<ExternalImage> {
        let image = require_handle(self.image, format_args!("{name}->image"))?;
        let (VkExtent2D { width, height }, most) = (self.extent, limits.max_image_dimension2_d);
        let layouts = [self.layout_before, self.layout_after];
        let problem = if ![width, height].iter().all(|side| (1..=most).contains(side)) {
            format!("extent` is {width}x{height}, and its sides must be from 1 to {most}")
        } else if self.format == VkFormat::UNDEFINED {
            "format` is VK_FORMAT_UNDEFINED".into()
        } else if !is_color_layout(self.layout_before) {
            format!("layout_before` is {:?}, which is no layout of a colour image", self.layout_before)
        } else if !is_color_layout(self.layout_after) || WITHOUT_CONTENTS.contains(&self.layout_after) {
            format!("layout_after` is {:?}, which a colour image cannot be left in", self.layout_after)
        } else {
            let before = State::new(self.layout_before, self.stages_before, self.access_before);
            let states = import(before, State::new(self.layout_after, self.stages_after, self.access_after), name)?;
            let image = ExternalImage::new(image, self.view, self.format, self.extent, layouts);
            let samples = if self.samples.is_empty() { VkSampleCountFlags::TYPE_1 } else { self.samples };
            return Ok(image.layers(self.layers.max(1)).states(states).created_with(samples, self.usage));
        };
        Err(Failure::invalid(format!("`{name}->{problem}")))
    }
}

impl glowgraph_buffer {
    fn lent(&self, name: &str) -> Outcome<ExternalBuffer> {
        let buffer = require_handle(self.buffer, format_args!("{name}->buffer"))?;
        let before = State::memory(self.stages_before, self.access_before);
        let states = import(before, State::memory(self.stages_after, self.access_after), name)?;
        Ok(ExternalBuffer::new(buffer, self.offset).states(states))
    }
}

const WITHOUT_CONTENTS: [VkImageLayout; 2] = [VkImageLayout::UNDEFINED, VkImageLayout::PREINITIALIZED];

/// Any number in the range of Vulkan's extensions passes, since the caller may know newer ones than ash does.
fn is_color_layout(layout: VkImageLayout) -> bool {
    let for_depth = [VkImageLayout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL, VkImageLayout::DEPTH_STENCIL_READ_ONLY_OPTIMAL];
    let is_core = (0..=VkImageLayout::PREINITIALIZED.as_raw()).contains(&layout.as_raw());
    is_core && !for_depth.contains(&layout) || (1_000_000_000..1_001_000_000).contains(&layout.as_raw())
}

/// In C, no stages stand for all of them, so that a field that was left out cannot cause a race.
fn import(before: State, after: State, name: &str) -> Outcome<Import> {
    let side = |state: State, nothing, which| match (state.stages.is_empty(), state.access.is_empty()) {
        (true, true) => Ok(State::any_access(state.layout)),
        (true, false) => Err(Failure::invalid(format!("`{name}->access_{which}` is set, and `stages_{which}` is not"))),
        (false, true) if state.stages == nothing => Ok(State::settled(state.layout)),
        (false, _) => Ok(state),
    };
    let entry = side(before, VkPipelineStageFlags2::TOP_OF_PIPE, "before")?;
    Ok(Import::new(entry, side(after, VkPipelineStageFlags2::BOTTOM_OF_PIPE, "after")?))
}
