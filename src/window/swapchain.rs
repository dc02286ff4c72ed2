//! One swapchain, with its views and semaphores.

use std::sync::Arc;

use ash::{khr, vk};

use super::surface::Surface;
use crate::frame::Runner;
use crate::gpu::{CheckCall, Gpu, Owned, Result, device_list};
use crate::graph::ImageInfo;

/// UNORM comes first: interfaces blend in sRGB values, and the bloom encodes for either.
const USUAL_FORMATS: [vk::Format; 4] =
    [vk::Format::B8G8R8A8_UNORM, vk::Format::R8G8B8A8_UNORM, vk::Format::B8G8R8A8_SRGB, vk::Format::R8G8B8A8_SRGB];
/// One on the screen, and one for each frame in flight.
const IMAGES: u32 = 1 + Runner::FRAMES_IN_FLIGHT as u32;

pub(super) struct Swapchain {
    pub raw: vk::SwapchainKHR,
    pub functions: khr::swapchain::Device,
    pub info: ImageInfo,
    pub usage: vk::ImageUsageFlags,
    pub images: Vec<ScreenImage>,
    /// One for each frame in flight: the frame's fence shows that the wait for it is over.
    pub acquired: Vec<Owned<vk::Semaphore>>,
    gpu: Gpu,
    _surface: Arc<Surface>,
}

pub(super) struct ScreenImage {
    pub raw: vk::Image,
    pub view: Owned<vk::ImageView>,
    /// One for each image, not each frame: no fence covers a present, and only getting the same
    /// image back shows that its present has finished waiting.
    pub rendered: Owned<vk::Semaphore>,
}

impl Swapchain {
    /// `None` while the surface has no area. `old` is used up whatever happens.
    pub fn new(gpu: &Gpu, surface: &Arc<Surface>, size: vk::Extent2D, old: Option<Self>) -> Result<Option<Self>> {
        // SAFETY: the surface is alive, and the device supports it.
        let (limits, formats) = unsafe {
            let (functions, physical) = (&surface.functions, gpu.physical());
            let limits = functions.get_physical_device_surface_capabilities(physical, surface.raw);
            (limits, functions.get_physical_device_surface_formats(physical, surface.raw))
        };
        let limits = limits.call("vkGetPhysicalDeviceSurfaceCapabilitiesKHR")?;
        let formats = formats.call("vkGetPhysicalDeviceSurfaceFormatsKHR")?;
        let format = choose_format(&formats).ok_or_else(|| gpu.lacks("an sRGB format for this window"))?;
        let extent = choose_extent(&limits, size);
        if extent.width == 0 || extent.height == 0 {
            return Ok(None);
        }

        let most_images = if limits.max_image_count == 0 { u32::MAX } else { limits.max_image_count };
        let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT
            | (limits.supported_usage_flags & (vk::ImageUsageFlags::TRANSFER_SRC | vk::ImageUsageFlags::TRANSFER_DST));
        // The lowest bit is the one that changes least: opaque, and not turned.
        let lowest = |bits: u32| bits & bits.wrapping_neg();
        let create = vk::SwapchainCreateInfoKHR::default()
            .surface(surface.raw)
            .min_image_count(IMAGES.max(limits.min_image_count).min(most_images))
            .image_format(format.format)
            .image_color_space(format.color_space)
            .image_extent(extent)
            .image_array_layers(1)
            .image_usage(usage)
            .pre_transform(vk::SurfaceTransformFlagsKHR::from_raw(lowest(limits.supported_transforms.as_raw())))
            .composite_alpha(vk::CompositeAlphaFlagsKHR::from_raw(lowest(limits.supported_composite_alpha.as_raw())))
            .present_mode(vk::PresentModeKHR::FIFO)
            .clipped(true)
            .old_swapchain(old.as_ref().map(|old| old.raw).unwrap_or_default());
        let functions = device_list::search(|| khr::swapchain::Device::new(gpu.instance(), gpu.device()));
        // SAFETY: every value is within what the surface has just reported.
        let raw = device_list::search(|| unsafe { functions.create_swapchain(&create, None) });
        let raw = raw.call("vkCreateSwapchainKHR")?;
        // A round trip to the X server. SwiftShader causes an X error, on which winit panics, if a
        // swapchain is destroyed before the server has heard of its images.
        // SAFETY: as for the query above.
        let _ = unsafe { surface.functions.get_physical_device_surface_capabilities(gpu.physical(), surface.raw) };

        let (info, images, acquired) = (ImageInfo::new(format.format, extent), Vec::new(), Vec::new());
        let mut new =
            Self { raw, functions, info, usage, images, acquired, gpu: gpu.clone(), _surface: surface.clone() };
        // SAFETY: the swapchain is alive.
        for raw in unsafe { new.functions.get_swapchain_images(raw) }.call("vkGetSwapchainImagesKHR")? {
            // SAFETY: the image is as described, and the view goes before the swapchain does.
            let view = unsafe {
                gpu.set_name(raw, "swapchain");
                gpu.view(raw, &crate::gpu::ViewDesc::whole(&info), c"swapchain")?
            };
            new.images.push(ScreenImage { raw, view, rendered: semaphore(gpu, "rendered")? });
        }
        new.acquired = (0..Runner::FRAMES_IN_FLIGHT).map(|_| semaphore(gpu, "acquired")).collect::<Result<_>>()?;
        Ok(Some(new))
    }
}

impl Drop for Swapchain {
    fn drop(&mut self) {
        // An idle queue is the only sign that the last presents are done with their semaphores.
        // SAFETY: the queue is locked. On a lost device the wait fails, and nothing is in use.
        let idle = |queue: &vk::Queue| unsafe { self.gpu.device().queue_wait_idle(*queue) }.call("vkQueueWaitIdle");
        if let Err(error) = self.gpu.queue().and_then(|queue| idle(&queue)) {
            log::debug!("a swapchain's last present could not be awaited: {error}");
        }
        self.images.clear();
        // SAFETY: nothing uses the swapchain's images any more.
        unsafe { self.functions.destroy_swapchain(self.raw, None) }
    }
}

fn semaphore(gpu: &Gpu, name: &str) -> Result<Owned<vk::Semaphore>> {
    // SAFETY: the swapchain waits for the queue before its semaphores drop.
    unsafe {
        Ok(Owned::new(gpu, gpu.device().create_semaphore(&Default::default(), None).call("vkCreateSemaphore")?, name))
    }
}

fn choose_format(offered: &[vk::SurfaceFormatKHR]) -> Option<vk::SurfaceFormatKHR> {
    let color_space = vk::ColorSpaceKHR::SRGB_NONLINEAR;
    let usual = USUAL_FORMATS.map(|format| vk::SurfaceFormatKHR { format, color_space });
    let any_srgb = offered.iter().copied().filter(|format| format.color_space == color_space);
    usual.into_iter().chain(any_srgb).find(|format| offered.contains(format))
}

fn choose_extent(limits: &vk::SurfaceCapabilitiesKHR, window: vk::Extent2D) -> vk::Extent2D {
    // On Wayland the swapchain sets the window's size; elsewhere it follows it.
    let wanted = if limits.current_extent.width == u32::MAX { window } else { limits.current_extent };
    let (least, most) = (limits.min_image_extent, limits.max_image_extent);
    let fit = |length: u32, least: u32, most: u32| if length == 0 { 0 } else { length.max(least).min(most) };
    vk::Extent2D {
        width: fit(wanted.width, least.width, most.width),
        height: fit(wanted.height, least.height, most.height),
    }
}
