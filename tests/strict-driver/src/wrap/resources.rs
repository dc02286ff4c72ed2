//! Memory, images, buffers and the objects that are only counted.

use std::ffi::CStr;

use ash::vk::{self, Result as R};

use crate::device::Device;
use crate::hook::wrappers;
use crate::spy::{fault, forget, make, with};

wrappers! {
    "vkCreateCommandPool" | "vkCreateDebugUtilsMessengerEXT" | "vkCreateDescriptorPool" | "vkCreateFence"
    | "vkCreateQueryPool" | "vkCreateSampler" | "vkCreateSemaphore"
    => |call, real; parent: usize, info: usize, host: usize, out: *mut u64| -> R {
        make(call, out, 0, || real(parent, info, host, out))
    }
    "vkDestroyCommandPool" | "vkDestroyDebugUtilsMessengerEXT" | "vkDestroyDescriptorPool" | "vkDestroyDescriptorSetLayout"
    | "vkDestroyFence" | "vkDestroyPipeline" | "vkDestroyPipelineCache" | "vkDestroyPipelineLayout"
    | "vkDestroyQueryPool" | "vkDestroySampler" | "vkDestroySemaphore" | "vkDestroyShaderModule"
    => |call, real; parent: usize, handle: u64, host: usize| {
        forget(call, handle);
        real(parent, handle, host)
    }
    "vkDestroyBuffer" | "vkDestroyImage" | "vkDestroyImageView" | "vkFreeMemory"
    => |call, real; device: usize, handle: u64, host: usize| {
        forget(call, handle);
        Device::of(device).inspect(|strict| strict.forget(handle));
        real(device, handle, host)
    }
    "vkAllocateDescriptorSets" => |call, real; device: usize, info: usize, out: usize| -> R {
        fault(call).unwrap_or_else(|| real(device, info, out))
    }

    "vkAllocateMemory" => |call, real; device: usize, info: *const vk::MemoryAllocateInfo<'static>, host: usize, out: *mut u64| -> R {
        crate::with(|spy| spy.memory_types |= 1 << (*info).memory_type_index);
        let dedicated = super::chained::<vk::MemoryDedicatedAllocateInfo>(info.cast_mut());
        with(|spy| spy.dedicated_images.extend(dedicated.map(|it| it.image)));
        make(call, out, (*info).allocation_size, || match Device::of(device) {
            Some(strict) => strict.allocate(&*info).map(|memory| *out = memory).err().unwrap_or(R::SUCCESS),
            None => real(device, info, host, out),
        })
    }
    "vkMapMemory" => |call, real; device: usize, memory: u64, offset: u64, size: u64, flags: u32, out: *mut *mut u8| -> R {
        fault(call).unwrap_or_else(|| match Device::of(device) {
            Some(strict) => strict.map(memory).map(|start| *out = start.add(offset as usize)).err().unwrap_or(R::SUCCESS),
            None => real(device, memory, offset, size, flags, out),
        })
    }
    "vkUnmapMemory" => |call, real; device: usize, memory: u64| {
        // A strict device keeps all its memory mapped.
        if Device::of(device).is_none() {
            real(device, memory)
        }
    }
    "vkBindBufferMemory" | "vkBindImageMemory" => |call, real; device: usize, resource: u64, memory: u64, offset: u64| -> R {
        let result = fault(call).unwrap_or_else(|| real(device, resource, memory, offset));
        Device::of(device).filter(|_| result == R::SUCCESS).inspect(|strict| strict.note_binding(resource, memory, offset));
        result
    }

    "vkCreateBuffer" => |call, real; device: usize, info: usize, host: usize, out: *mut u64| -> R {
        let result = make(call, out, 0, || real(device, info, host, out));
        Device::of(device).filter(|_| result == R::SUCCESS).inspect(|strict| strict.note_buffer(*out));
        result
    }
    "vkCreateImage" => |call, real; device: usize, info: *const vk::ImageCreateInfo<'static>, host: usize, out: *mut u64| -> R {
        make(call, out, 0, || match Device::of(device) {
            Some(strict) => strict.create_image(&*info).map(|image| *out = image).err().unwrap_or(R::SUCCESS),
            None => real(device, info, host, out),
        })
    }
    "vkCreateImageView" => |call, real; device: usize, info: *const vk::ImageViewCreateInfo<'static>, host: usize, out: *mut u64| -> R {
        let result = make(call, out, 0, || real(device, info, host, out));
        Device::of(device).filter(|_| result == R::SUCCESS).inspect(|strict| strict.note_view(*out, (*info).format));
        result
    }
    "vkGetBufferMemoryRequirements" | "vkGetImageMemoryRequirements"
    => |call, real; device: usize, resource: u64, out: *mut vk::MemoryRequirements| {
        real(device, resource, out);
        Device::of(device).inspect(|strict| strict.adjust_requirements(resource, &mut *out));
    }
    // The structures for a buffer and for an image are laid out alike.
    "vkGetBufferMemoryRequirements2" | "vkGetBufferMemoryRequirements2KHR" | "vkGetImageMemoryRequirements2"
    | "vkGetImageMemoryRequirements2KHR"
    => |call, real; device: usize, info: *const vk::BufferMemoryRequirementsInfo2<'static>, out: *mut vk::MemoryRequirements2<'static>| {
        real(device, info, out);
        let resource = vk::Handle::as_raw((*info).buffer);
        Device::of(device).inspect(|strict| strict.adjust_requirements(resource, &mut (*out).memory_requirements));
        let least = Device::of(device).and_then(|strict| strict.disguise.dedicates_from).filter(|_| call.contains("Image"));
        if let Some((least, answer)) = least.zip(super::chained::<vk::MemoryDedicatedRequirements>(out)) {
            answer.prefers_dedicated_allocation = ((*out).memory_requirements.size >= least).into();
        }
    }

    "vkSetDebugUtilsObjectNameEXT" => |call, real; device: usize, info: *const vk::DebugUtilsObjectNameInfoEXT<'static>| -> R {
        let (handle, name) = ((*info).object_handle, (*info).object_name_as_c_str().map(CStr::to_string_lossy));
        with(|spy| {
            let is_alive = super::names().any(|maker| spy.live.contains_key(&(maker, handle)));
            spy.names.extend(name.filter(|_| is_alive).map(|name| (handle, name.into())));
        });
        real(device, info)
    }
}
