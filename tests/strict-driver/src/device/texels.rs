//! Poisons an image by a copy, where a clear cannot give the same bytes: a compressed image cannot be cleared,
//! and one with views in other formats must hold poison in each of them.

use ash::prelude::VkResult;
use ash::vk;

use super::{Device, Poison};

/// A buffer of poison that is as large as one image.
#[derive(Clone, Copy)]
pub struct Texels {
    buffer: vk::Buffer,
    memory: vk::DeviceMemory,
    extent: vk::Extent3D,
    mips: u32,
    layers: u32,
}

impl Texels {
    pub fn are_needed_by(info: &vk::ImageCreateInfo<'_>) -> bool {
        let is_color = info.format < vk::Format::D16_UNORM;
        let has_other_formats = info.flags.contains(vk::ImageCreateFlags::MUTABLE_FORMAT);
        info.format >= vk::Format::BC1_RGB_UNORM_BLOCK
            || (is_color && has_other_formats && info.samples == vk::SampleCountFlags::TYPE_1)
    }

    /// # Safety
    /// `cmd` must be recording outside rendering, and the range of the image must be in `TRANSFER_DST_OPTIMAL`.
    pub unsafe fn copy(
        self,
        real: &ash::Device,
        cmd: vk::CommandBuffer,
        image: vk::Image,
        range: vk::ImageSubresourceRange,
    ) {
        let layers = vk::ImageSubresourceLayers::default()
            .aspect_mask(range.aspect_mask)
            .base_array_layer(range.base_array_layer)
            .layer_count(range.layer_count.min(self.layers - range.base_array_layer));
        let region = |mip: u32| {
            let [width, height, depth] =
                [self.extent.width, self.extent.height, self.extent.depth].map(|side| (side >> mip).max(1));
            vk::BufferImageCopy::default().image_subresource(layers.mip_level(mip)).image_extent(vk::Extent3D {
                width,
                height,
                depth,
            })
        };
        let regions: Vec<_> = (range.base_mip_level..self.mips).take(range.level_count as usize).map(region).collect();
        // SAFETY: passed on to the caller, and the buffer is as large as any mip.
        unsafe {
            real.cmd_copy_buffer_to_image(cmd, self.buffer, image, vk::ImageLayout::TRANSFER_DST_OPTIMAL, &regions)
        };
    }

    /// # Safety
    /// The device must have finished with the buffer.
    pub unsafe fn destroy(self, real: &ash::Device) {
        // SAFETY: passed on to the caller.
        unsafe {
            real.destroy_buffer(self.buffer, None);
            real.free_memory(self.memory, None);
        }
    }
}

impl Device {
    /// For an image that takes `size` bytes of memory.
    pub(super) fn texels(&self, image: &vk::ImageCreateInfo<'_>, size: u64, poison: Poison) -> VkResult<Texels> {
        let info = vk::BufferCreateInfo::default().size(size).usage(vk::BufferUsageFlags::TRANSFER_SRC);
        // SAFETY: the infos are complete, the memory meets the buffer's requirements, and the real type can be mapped.
        unsafe {
            let buffer = self.real.create_buffer(&info, None)?;
            let needed = self.real.get_buffer_memory_requirements(buffer).size;
            let info = vk::MemoryAllocateInfo::default().memory_type_index(self.real_type).allocation_size(needed);
            let memory = self.real.allocate_memory(&info, None)?;
            self.real.bind_buffer_memory(buffer, memory, 0)?;
            let start = self.real.map_memory(memory, 0, size, Default::default())?;
            start.cast::<u8>().write_bytes(poison.byte(), size as usize);
            Ok(Texels { buffer, memory, extent: image.extent, mips: image.mip_levels, layers: image.array_layers })
        }
    }
}
