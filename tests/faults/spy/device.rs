//! The wrappers of device functions. Pointers that are only passed on are `usize`.

use std::ffi::CStr;

use glowgraph::vk::{self, Result as R};

use super::{fault, with, wrappers};

/// # Safety
/// `create` must write a handle to `handle` when it succeeds.
pub unsafe fn make(call: &'static str, handle: *mut u64, bytes: u64, create: impl FnOnce() -> R) -> R {
    let result = fault(call).unwrap_or_else(create);
    if result == R::SUCCESS {
        // SAFETY: passed on to the caller.
        with(|spy| spy.live.insert((call, unsafe { *handle }), bytes));
    }
    result
}

/// Notes that `call`, a `vkDestroy...` or `vkFreeMemory`, has ended an object.
pub fn forget(call: &str, handle: u64) {
    let makers = match call {
        "vkFreeMemory" => vec!["vkAllocateMemory".into()],
        "vkDestroyPipeline" => vec!["vkCreateGraphicsPipelines".into(), "vkCreateComputePipelines".into()],
        _ => vec![call.replace("Destroy", "Create")],
    };
    with(|spy| {
        spy.live.retain(|&(maker, other), _| other != handle || !makers.iter().any(|name| name == maker));
        spy.names.remove(&handle);
    });
}

fn lost() -> Option<R> {
    with(|spy| spy.is_lost).then_some(R::ERROR_DEVICE_LOST)
}

wrappers! {
    "vkCreateBuffer" | "vkCreateCommandPool" | "vkCreateDescriptorPool" | "vkCreateDescriptorSetLayout"
    | "vkCreateFence" | "vkCreateImage" | "vkCreateImageView" | "vkCreatePipelineCache" | "vkCreatePipelineLayout"
    | "vkCreateQueryPool" | "vkCreateSampler" | "vkCreateSemaphore" | "vkCreateShaderModule"
    => |call, real; device: usize, info: usize, host: usize, out: *mut u64| -> R {
        make(call, out, 0, || real(device, info, host, out))
    }
    "vkAllocateMemory" => |call, real; device: usize, info: *const vk::MemoryAllocateInfo<'static>, host: usize, out: *mut u64| -> R {
        make(call, out, (*info).allocation_size, || real(device, info, host, out))
    }
    "vkCreateGraphicsPipelines" | "vkCreateComputePipelines"
    => |call, real; device: usize, cache: u64, count: u32, infos: usize, host: usize, out: *mut u64| -> R {
        with(|spy| spy.pipeline_cache = cache);
        out.write_bytes(0, count as usize);
        make(call, out, 0, || real(device, cache, count, infos, host, out))
    }
    "vkDestroyBuffer" | "vkDestroyCommandPool" | "vkDestroyDescriptorPool" | "vkDestroyDescriptorSetLayout"
    | "vkDestroyFence" | "vkDestroyImage" | "vkDestroyImageView" | "vkDestroyPipeline" | "vkDestroyPipelineCache"
    | "vkDestroyPipelineLayout" | "vkDestroyQueryPool" | "vkDestroySampler" | "vkDestroySemaphore"
    | "vkDestroyShaderModule" | "vkFreeMemory"
    => |call, real; device: usize, handle: u64, host: usize| {
        forget(call, handle);
        real(device, handle, host)
    }
    "vkAllocateCommandBuffers" | "vkAllocateDescriptorSets" => |call, real; device: usize, info: usize, out: usize| -> R {
        fault(call).unwrap_or_else(|| real(device, info, out))
    }
    "vkBindBufferMemory" | "vkBindImageMemory" => |call, real; device: usize, object: u64, memory: u64, offset: u64| -> R {
        fault(call).unwrap_or_else(|| real(device, object, memory, offset))
    }
    "vkMapMemory" => |call, real; device: usize, memory: u64, offset: u64, size: u64, flags: u32, out: usize| -> R {
        fault(call).unwrap_or_else(|| real(device, memory, offset, size, flags, out))
    }
    "vkResetFences" => |call, real; device: usize, count: u32, fences: usize| -> R {
        fault(call).unwrap_or_else(|| real(device, count, fences))
    }
    "vkResetCommandPool" => |call, real; device: usize, pool: u64, flags: u32| -> R {
        fault(call).unwrap_or_else(|| real(device, pool, flags))
    }
    "vkBeginCommandBuffer" => |call, real; cmd: usize, info: usize| -> R {
        fault(call).unwrap_or_else(|| real(cmd, info))
    }
    "vkEndCommandBuffer" => |call, real; cmd: usize| -> R {
        fault(call).unwrap_or_else(|| real(cmd))
    }
    "vkQueueSubmit" | "vkQueueSubmit2" | "vkQueueSubmit2KHR" => |call, real; queue: usize, count: u32, infos: usize, fence: u64| -> R {
        lost().or_else(|| fault(call)).unwrap_or_else(|| real(queue, count, infos, fence))
    }
    // The real waits come first: the real device is not lost, and must finish before its objects go.
    "vkWaitForFences" => |call, real; device: usize, count: u32, fences: usize, all: u32, timeout: u64| -> R {
        let result = real(device, count, fences, all, timeout);
        lost().or_else(|| fault(call)).unwrap_or(result)
    }
    "vkQueueWaitIdle" | "vkDeviceWaitIdle" => |call, real; what: usize| -> R {
        let result = real(what);
        lost().unwrap_or(result)
    }
    "vkCmdBeginRendering" | "vkCmdBeginRenderingKHR" | "vkCmdPipelineBarrier2" | "vkCmdPipelineBarrier2KHR"
    => |call, real; cmd: usize, info: usize| {
        real(cmd, info)
    }
    "vkCmdBeginDebugUtilsLabelEXT" => |call, real; cmd: usize, label: *const vk::DebugUtilsLabelEXT<'static>| {
        let name = CStr::from_ptr((*label).p_label_name).to_string_lossy();
        with(|spy| spy.labels.iter_mut().for_each(|labels| labels.push(name.to_string())));
        real(cmd, label)
    }
    "vkSetDebugUtilsObjectNameEXT" => |call, real; device: usize, info: *const vk::DebugUtilsObjectNameInfoEXT<'static>| -> R {
        let (handle, name) = ((*info).object_handle, CStr::from_ptr((*info).p_object_name).to_string_lossy());
        with(|spy| spy.live.keys().any(|&(_, live)| live == handle).then(|| spy.names.insert(handle, name.into())));
        real(device, info)
    }
}
