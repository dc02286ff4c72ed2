//! Surfaces and swapchains.

use ash::vk::{self, Result as R};

use super::items;
use crate::device::Device;
use crate::hook::wrappers;
use crate::spy::{fault, with};

wrappers! {
    "vkCreateWaylandSurfaceKHR" | "vkCreateXcbSurfaceKHR" => |call, real; instance: usize, info: usize, host: usize, out: usize| -> R {
        fault(call).unwrap_or_else(|| real(instance, info, host, out))
    }
    "vkGetPhysicalDeviceSurfaceCapabilitiesKHR" => |call, real; physical: usize, surface: u64, out: *mut vk::SurfaceCapabilitiesKHR| -> R {
        let result = fault(call).unwrap_or_else(|| real(physical, surface, out));
        with(|spy| spy.surface_size).inspect(|&size| (*out).current_extent = size);
        result
    }
    "vkCreateSwapchainKHR" => |call, real; device: usize, info: *const vk::SwapchainCreateInfoKHR<'static>, host: usize, out: *mut u64| -> R {
        let (mut info, strict) = (*info, Device::of(device).filter(|strict| strict.poison.is_some()));
        if strict.is_some() {
            info.image_usage |= vk::ImageUsageFlags::TRANSFER_DST;
        }
        let result = fault(call).unwrap_or_else(|| real(device, &info, host, out));
        strict.filter(|_| result == R::SUCCESS).inspect(|strict| strict.note_view(*out, info.image_format));
        result
    }
    "vkGetSwapchainImagesKHR" => |call, real; device: usize, swapchain: u64, count: *mut u32, out: *mut u64| -> R {
        let result = fault(call).unwrap_or_else(|| real(device, swapchain, count, out));
        let strict = Device::of(device).filter(|_| result == R::SUCCESS && !out.is_null());
        strict.inspect(|strict| strict.note_swapchain_images(swapchain, items(out, *count)));
        result
    }
    "vkAcquireNextImageKHR" => |call, real; device: usize, swapchain: u64, timeout: u64, semaphore: u64, fence: u64, out: usize| -> R {
        match fault(call) {
            // A suboptimal acquire still gives an image.
            Some(R::SUBOPTIMAL_KHR) => {
                let _ = real(device, swapchain, timeout, semaphore, fence, out);
                R::SUBOPTIMAL_KHR
            }
            planned => planned.unwrap_or_else(|| real(device, swapchain, timeout, semaphore, fence, out)),
        }
    }
    // Even a present that fails waits for its semaphores, and gives its image back.
    "vkQueuePresentKHR" => |call, real; queue: usize, info: *const vk::PresentInfoKHR<'static>| -> R {
        let waits = items((*info).p_wait_semaphores, (*info).wait_semaphore_count);
        with(|spy| spy.presents.push((*(*info).p_image_indices, waits.first().copied().unwrap_or_default())));
        let result = real(queue, info);
        fault(call).unwrap_or(result)
    }
}
