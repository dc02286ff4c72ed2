//! Images and their views.

use std::ffi::CStr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ash::vk;

use super::{Block, CheckCall, Gpu, Owned, Result, label};
use crate::graph::{DeviceInfo, ImageInfo, MemoryNeeds, Refusal, Subresources, aspects, features_for};

/// An image with memory of its own, to import into frames. Clones share it, and a frame keeps it
/// alive while it is in use.
///
/// It knows the layout that frames have left it in, and a frame that expects another fails to record.
#[derive(Clone)]
pub struct Image(Arc<Shared>);

struct Shared {
    views: ViewCache,
    view: Option<Owned<vk::ImageView>>,
    image: Owned<vk::Image>,
    _memory: Block,
    info: ImageInfo,
    usage: vk::ImageUsageFlags,
    /// `None` once raw commands may have changed it.
    layout: Mutex<Option<vk::ImageLayout>>,
}

impl Image {
    /// An optimally tiled image in `UNDEFINED` layout.
    pub fn new(gpu: &Gpu, name: &str, info: ImageInfo, usage: vk::ImageUsageFlags) -> Result<Self> {
        let (image, memory) = gpu.image_with_memory(name, &info, usage, u32::MAX)?;
        let desc = ViewDesc { usage: gpu.usable_as(info.format, usage), ..ViewDesc::whole(&info) };
        let view = (!desc.usage.is_empty()).then(|| {
            // SAFETY: the image is bound, has a usage that allows views, and is dropped after the view.
            unsafe { gpu.view(*image, &desc, &label(name)) }
        });
        // Room for the views that frames are likely to want, so that recording need not make any.
        let views = ViewCache::with_room((4 * info.mips * info.layers).min(1024) as usize + 4);
        let layout = Mutex::new(Some(vk::ImageLayout::UNDEFINED));
        Ok(Self(Arc::new(Shared { views, view: view.transpose()?, image, _memory: memory, info, usage, layout })))
    }

    /// The image, for raw commands. From then on frames take the caller's word for its layout.
    pub fn raw(&self) -> vk::Image {
        *self.layout() = None;
        self.handle()
    }

    /// A view of all of it, or null if it is only for transfers.
    pub fn view(&self) -> vk::ImageView {
        self.0.view.as_deref().copied().unwrap_or_default()
    }

    /// Its format and dimensions.
    pub fn info(&self) -> ImageInfo {
        self.0.info
    }

    /// Its usage flags.
    pub fn usage(&self) -> vk::ImageUsageFlags {
        self.0.usage
    }

    pub(crate) fn handle(&self) -> vk::Image {
        *self.0.image
    }

    /// A view that lives as long as the image does.
    ///
    /// # Safety
    /// The image must allow it.
    pub(crate) unsafe fn kept_view(&self, desc: &ViewDesc, name: &CStr) -> Result<vk::ImageView> {
        // SAFETY: passed on to the caller, and the cache drops before the image.
        unsafe { self.0.views.get(&self.0.image, desc, name) }
    }

    pub(crate) fn layout(&self) -> MutexGuard<'_, Option<vk::ImageLayout>> {
        self.0.layout.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn gpu(&self) -> &Gpu {
        self.0.image.gpu()
    }
}

/// A view, apart from its image.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct ViewDesc {
    pub kind: vk::ImageViewType,
    pub format: vk::Format,
    /// The slices of a 3D image count as layers, unless the view is 3D.
    pub range: Subresources,
    pub aspects: vk::ImageAspectFlags,
    /// Empty for all of the image's. An image with views in other formats can have some that this format lacks.
    pub usage: vk::ImageUsageFlags,
}

impl ViewDesc {
    pub fn whole(info: &ImageInfo) -> Self {
        let (format, usage) = (info.format, vk::ImageUsageFlags::empty());
        Self { kind: info.view_type(), format, range: info.whole(), aspects: aspects(format), usage }
    }
}

/// The views of one image, each made when it is first wanted. They are in the order of their descriptions.
#[derive(Default)]
pub(crate) struct ViewCache(Mutex<Vec<(ViewDesc, Owned<vk::ImageView>)>>);

impl ViewCache {
    fn with_room(views: usize) -> Self {
        Self(Mutex::new(Vec::with_capacity(views)))
    }

    /// # Safety
    /// It must always be given the same image, which allows such a view and outlives the cache.
    pub unsafe fn get(&self, image: &Owned<vk::Image>, desc: &ViewDesc, name: &CStr) -> Result<vk::ImageView> {
        let key = |&ViewDesc { kind, format, range: it, aspects, usage }: &ViewDesc| {
            ([it.first_mip, it.mips, it.first_layer, it.layers], kind, format, aspects, usage)
        };
        let mut views = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let place = views.partition_point(|(known, _)| key(known) < key(desc));
        if views.get(place).is_none_or(|(known, _)| known != desc) {
            // SAFETY: passed on to the caller.
            views.insert(place, (*desc, unsafe { image.gpu().view(**image, desc, name) }?));
        }
        Ok(*views[place].1)
    }
}

impl Gpu {
    /// An image, and memory of one of these types that it has to itself. The image must be dropped first.
    pub(crate) fn image_with_memory(
        &self,
        name: &str,
        info: &ImageInfo,
        usage: vk::ImageUsageFlags,
        memory_types: u32,
    ) -> Result<(Owned<vk::Image>, Block)> {
        let image = unbound(self, name, info, usage).map_err(|refusal| refusal.of("vkCreateImage", name))?;
        let mut needs = needs(&image);
        needs.memory_types &= memory_types;
        let memory = Block::for_image(self, name, *image, needs)?;
        // SAFETY: the memory meets the image's requirements.
        unsafe { self.device().bind_image_memory(*image, memory.memory, memory.offset) }.call("vkBindImageMemory")?;
        Ok((image, memory))
    }

    /// An image at `offset` in `block`.
    ///
    /// # Safety
    /// That place must meet the image's requirements, and the image must not drop while in use.
    pub(crate) unsafe fn placed_image(
        &self,
        name: &str,
        info: &ImageInfo,
        usage: vk::ImageUsageFlags,
        (block, offset): (&Block, u64),
    ) -> Result<Owned<vk::Image>> {
        let image = unbound(self, name, info, usage).map_err(|refusal| refusal.of("vkCreateImage", name))?;
        // SAFETY: passed on to the caller.
        unsafe { self.device().bind_image_memory(*image, block.memory, block.offset + offset) }
            .call("vkBindImageMemory")?;
        Ok(image)
    }

    /// Those of an image's usage flags that a view in this format can have.
    fn usable_as(&self, format: vk::Format, usage: vk::ImageUsageFlags) -> vk::ImageUsageFlags {
        let (features, transfers) =
            (self.format_features(format), vk::ImageUsageFlags::TRANSFER_SRC | vk::ImageUsageFlags::TRANSFER_DST);
        let flags = (0..u32::BITS).map(|bit| vk::ImageUsageFlags::from_raw(1 << bit) & usage & !transfers);
        flags.filter(|&flag| features.contains(features_for(flag))).fold(Default::default(), |all, flag| all | flag)
    }

    /// # Safety
    /// The image must allow such a view and outlive it, and the view must not drop while in use.
    pub(crate) unsafe fn view(&self, image: vk::Image, desc: &ViewDesc, name: &CStr) -> Result<Owned<vk::ImageView>> {
        let mut usage = vk::ImageViewUsageCreateInfo::default().usage(desc.usage);
        let mut info = vk::ImageViewCreateInfo::default()
            .image(image)
            .view_type(desc.kind)
            .format(desc.format)
            .subresource_range(subresource_range(desc.range, desc.aspects));
        if !desc.usage.is_empty() {
            info = info.push_next(&mut usage);
        }
        // SAFETY: passed on to the caller.
        unsafe {
            let view = self.device().create_image_view(&info, None).call("vkCreateImageView")?;
            self.set_label(view, name);
            Ok(Owned::unnamed(self, view))
        }
    }
}

pub(super) fn unbound(
    gpu: &Gpu,
    name: &str,
    info: &ImageInfo,
    usage: vk::ImageUsageFlags,
) -> Result<Owned<vk::Image>, Refusal> {
    gpu.allows_image(info, usage)?;
    let formats = [info.format, info.other_format];
    let mut formats = vk::ImageFormatListCreateInfo::default().view_formats(&formats);
    let (lists_formats, (kind, flags)) = (info.other_format != vk::Format::UNDEFINED, type_and_flags(info));
    let mut info = vk::ImageCreateInfo::default()
        .flags(flags)
        .image_type(kind)
        .format(info.format)
        .extent(info.mip_volume(0))
        .mip_levels(info.mips)
        .array_layers(info.layers)
        .samples(info.samples)
        .usage(usage);
    if lists_formats {
        info = info.push_next(&mut formats);
    }
    // SAFETY: the image is within the device's limits, and each owner outlives its use.
    unsafe { Ok(Owned::new(gpu, gpu.device().create_image(&info, None).map_err(Refusal::Failed)?, name)) }
}

/// What the driver asks of an image's memory, with every type that it allows.
pub(super) fn needs(image: &Owned<vk::Image>) -> MemoryNeeds {
    let (info, mut dedicated) =
        (vk::ImageMemoryRequirementsInfo2::default().image(**image), vk::MemoryDedicatedRequirements::default());
    let mut answer = vk::MemoryRequirements2::default().push_next(&mut dedicated);
    // SAFETY: the image is alive.
    unsafe { image.gpu().device().get_image_memory_requirements2(&info, &mut answer) };
    let vk::MemoryRequirements { size, alignment, memory_type_bits: memory_types } = answer.memory_requirements;
    // Only an image that is shared outside Vulkan can require a dedicated allocation, and we make none.
    let prefers_dedicated = dedicated.prefers_dedicated_allocation != vk::FALSE;
    MemoryNeeds { size, alignment, memory_types, prefers_dedicated }
}

pub(super) fn type_and_flags(info: &ImageInfo) -> (vk::ImageType, vk::ImageCreateFlags) {
    let cube = if info.is_cube() { vk::ImageCreateFlags::CUBE_COMPATIBLE } else { vk::ImageCreateFlags::empty() };
    (info.image_type(), info.flags | cube)
}

pub(crate) fn subresource_range(range: Subresources, aspect_mask: vk::ImageAspectFlags) -> vk::ImageSubresourceRange {
    vk::ImageSubresourceRange {
        aspect_mask,
        base_mip_level: range.first_mip,
        level_count: range.mips,
        base_array_layer: range.first_layer,
        layer_count: range.layers,
    }
}
