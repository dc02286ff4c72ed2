//! The one place that chooses between Vulkan 1.3's commands and their KHR forms on 1.2.

use ash::{khr, vk};

#[derive(Clone, Copy)]
pub(crate) struct Commands {
    pub begin_rendering: vk::PFN_vkCmdBeginRendering,
    pub end_rendering: vk::PFN_vkCmdEndRendering,
    pub pipeline_barrier: vk::PFN_vkCmdPipelineBarrier2,
    pub write_timestamp: vk::PFN_vkCmdWriteTimestamp2,
    pub queue_submit: vk::PFN_vkQueueSubmit2,
}

impl Commands {
    pub fn load(instance: &ash::Instance, device: &ash::Device, api_version: u32) -> Self {
        if api_version >= vk::API_VERSION_1_3 {
            let core = device.fp_v1_3();
            return Self {
                begin_rendering: core.cmd_begin_rendering,
                end_rendering: core.cmd_end_rendering,
                pipeline_barrier: core.cmd_pipeline_barrier2,
                write_timestamp: core.cmd_write_timestamp2,
                queue_submit: core.queue_submit2,
            };
        }
        let rendering = khr::dynamic_rendering::Device::new(instance, device);
        let synchronization = khr::synchronization2::Device::new(instance, device);
        Self {
            begin_rendering: rendering.fp().cmd_begin_rendering_khr,
            end_rendering: rendering.fp().cmd_end_rendering_khr,
            pipeline_barrier: synchronization.fp().cmd_pipeline_barrier2_khr,
            write_timestamp: synchronization.fp().cmd_write_timestamp2_khr,
            queue_submit: synchronization.fp().queue_submit2_khr,
        }
    }
}
