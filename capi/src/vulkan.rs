//! ash's types under their C names, which cbindgen copies into the header as they are.

use glowgraph::vk;
pub use vk::{
    AccessFlags2 as VkAccessFlags2, Bool32 as VkBool32, Buffer as VkBuffer, CommandBuffer as VkCommandBuffer,
    Device as VkDevice, DeviceMemory as VkDeviceMemory, DeviceSize as VkDeviceSize, Extent2D as VkExtent2D,
    Format as VkFormat, Image as VkImage, ImageLayout as VkImageLayout, ImageUsageFlags as VkImageUsageFlags,
    ImageView as VkImageView, Instance as VkInstance, MemoryRequirements as VkMemoryRequirements,
    PhysicalDevice as VkPhysicalDevice, PipelineCache as VkPipelineCache, PipelineStageFlags2 as VkPipelineStageFlags2,
    Rect2D as VkRect2D, Result as VkResult, SampleCountFlags as VkSampleCountFlags,
};

pub type PFN_vkGetInstanceProcAddr = Option<vk::PFN_vkGetInstanceProcAddr>;
pub type VkDeviceCreateInfo = vk::DeviceCreateInfo<'static>;
pub type VkPhysicalDeviceDynamicRenderingFeatures = vk::PhysicalDeviceDynamicRenderingFeatures<'static>;
pub type VkPhysicalDeviceSynchronization2Features = vk::PhysicalDeviceSynchronization2Features<'static>;
