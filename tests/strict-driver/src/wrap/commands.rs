//! Recording, submitting and waiting.

use std::ffi::CStr;

use ash::vk::{self, Handle, Result as R};

use super::items;
use crate::device::{Device, Rendering, Transition};
use crate::hook::{self, wrappers};
use crate::spy::{fault, with};

fn lost() -> Option<R> {
    with(|spy| spy.is_lost).then_some(R::ERROR_DEVICE_LOST)
}

/// Records a barrier call, of either version, with the poison that it allows around it.
macro_rules! barriers {
    ($cmd:ident, $buffers:expr, $images:expr, $record:expr) => {{
        let (buffers, images, strict) = ($buffers, $images, Device::of($cmd.as_raw() as usize));
        let named = buffers.iter().map(|it| it.buffer.as_raw()).chain(images.iter().map(|it| it.image.as_raw()));
        strict.as_ref().inspect(|strict| strict.poison_takeovers($cmd, named));
        $record;
        let transitions = images.iter().map(|it| Transition {
            image: it.image,
            range: it.subresource_range,
            layouts: [it.old_layout, it.new_layout],
        });
        strict.inspect(|strict| strict.poison_discards($cmd, transitions));
    }};
}

wrappers! {
    "vkAllocateCommandBuffers" => |call, real; device: usize, info: *const vk::CommandBufferAllocateInfo<'static>, out: *mut usize| -> R {
        let result = fault(call).unwrap_or_else(|| real(device, info, out));
        if result == R::SUCCESS {
            Device::share(device, items(out, (*info).command_buffer_count), (*info).level);
        }
        result
    }
    "vkResetFences" => |call, real; device: usize, count: u32, fences: usize| -> R {
        fault(call).unwrap_or_else(|| real(device, count, fences))
    }
    "vkResetCommandPool" => |call, real; device: usize, pool: u64, flags: u32| -> R {
        fault(call).unwrap_or_else(|| real(device, pool, flags))
    }
    "vkBeginCommandBuffer" => |call, real; cmd: usize, info: usize| -> R {
        Device::of(cmd).inspect(|strict| strict.note_begin(cmd as u64));
        fault(call).unwrap_or_else(|| real(cmd, info))
    }
    "vkEndCommandBuffer" => |call, real; cmd: usize| -> R {
        fault(call).unwrap_or_else(|| real(cmd))
    }
    "vkQueueSubmit" => |call, real; queue: usize, count: u32, infos: usize, fence: u64| -> R {
        lost().or_else(|| fault(call)).unwrap_or_else(|| real(queue, count, infos, fence))
    }
    "vkQueueSubmit2" | "vkQueueSubmit2KHR" => |call, real; queue: usize, count: u32, infos: *const vk::SubmitInfo2<'static>, fence: u64| -> R {
        lost().or_else(|| fault(call)).unwrap_or_else(|| {
            let waits = items(infos, count).iter().flat_map(|info| items(info.p_wait_semaphore_infos, info.wait_semaphore_info_count));
            with(|spy| spy.wait_stages.extend(waits.map(|wait| wait.stage_mask)));
            real(queue, count, infos, fence)
        })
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

    "vkCmdPipelineBarrier2" | "vkCmdPipelineBarrier2KHR" => |call, real; cmd: vk::CommandBuffer, info: *const vk::DependencyInfo<'static>| {
        let counts = [(*info).memory_barrier_count, (*info).image_memory_barrier_count];
        with(|spy| spy.barrier_calls.iter_mut().for_each(|calls| calls.push(counts)));
        let buffers = items((*info).p_buffer_memory_barriers, (*info).buffer_memory_barrier_count);
        barriers!(cmd, buffers, items((*info).p_image_memory_barriers, counts[1]), real(cmd, info))
    }
    "vkCmdPipelineBarrier"
    => |call, real; cmd: vk::CommandBuffer, from: u32, to: u32, flags: u32, global_count: u32, globals: usize, buffer_count: u32,
        buffers: *const vk::BufferMemoryBarrier<'static>, image_count: u32, images: *const vk::ImageMemoryBarrier<'static>| {
        let record = || real(cmd, from, to, flags, global_count, globals, buffer_count, buffers, image_count, images);
        barriers!(cmd, items(buffers, buffer_count), items(images, image_count), record())
    }
    "vkCmdBeginRendering" | "vkCmdBeginRenderingKHR" => |call, real; cmd: vk::CommandBuffer, info: *const vk::RenderingInfo<'static>| {
        with(|spy| spy.render_areas.iter_mut().for_each(|areas| areas.push((*info).render_area)));
        let Some(strict) = Device::of(cmd.as_raw() as usize).filter(|strict| strict.poison.is_some()) else { return real(cmd, info) };
        let rendering = Rendering {
            info: *info,
            colors: items((*info).p_color_attachments, (*info).color_attachment_count).to_vec(),
            depth_stencil: [(*info).p_depth_attachment, (*info).p_stencil_attachment].map(|it| it.as_ref().copied()),
        };
        strict.poison_loads(cmd, rendering).begin(|info| real(cmd, info.cast()))
    }
    "vkCmdEndRendering" | "vkCmdEndRenderingKHR" => |call, real; cmd: vk::CommandBuffer| {
        real(cmd);
        let Some(strict) = Device::of(cmd.as_raw() as usize) else { return };
        strict.poison_stores(cmd, |info| {
            hook::real::<vk::PFN_vkCmdBeginRendering>(&call.replace("End", "Begin"))(cmd, info);
            real(cmd);
        })
    }
    "vkCmdExecuteCommands" => |call, real; cmd: usize, count: u32, secondaries: *const usize| {
        if let Some(strict) = Device::of(cmd) {
            items(secondaries, count).iter().for_each(|&secondary| strict.note_execution(secondary as u64));
        }
        real(cmd, count, secondaries)
    }
    "vkCmdBeginDebugUtilsLabelEXT" => |call, real; cmd: usize, label: *const vk::DebugUtilsLabelEXT<'static>| {
        let name = CStr::from_ptr((*label).p_label_name).to_string_lossy();
        with(|spy| spy.labels.iter_mut().for_each(|labels| labels.push(name.to_string())));
        real(cmd, label)
    }
}
