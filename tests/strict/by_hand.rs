//! Raw Vulkan for canaries: any kind of image, filled, worked on and read back.

use glowgraph::ash::Device;
use glowgraph::gpu::Gpu;
use glowgraph::vk::{self, ImageLayout as L, MemoryPropertyFlags as M};

/// Every byte of what is filled.
pub const OLD: u8 = 0x3c;
const BYTES: u64 = 1024;

/// A command buffer that is recording, and a secondary one that is not.
pub struct Recording<'a> {
    pub device: &'a Device,
    pub cmd: vk::CommandBuffer,
    pub secondary: vk::CommandBuffer,
}

impl Recording<'_> {
    /// Waits for everything, with these barriers too.
    pub fn barrier(&self, buffers: &[vk::BufferMemoryBarrier<'_>], images: &[vk::ImageMemoryBarrier<'_>]) {
        let all = vk::PipelineStageFlags::ALL_COMMANDS;
        let memory =
            vk::MemoryBarrier::default().src_access_mask(any()).dst_access_mask(any() | vk::AccessFlags::HOST_READ);
        let later = all | vk::PipelineStageFlags::HOST;
        // SAFETY: the command buffer is recording, and the caller's barriers are for its own objects.
        unsafe {
            self.device.cmd_pipeline_barrier(self.cmd, all, later, Default::default(), &[memory], buffers, images)
        };
    }

    /// Takes a range to `GENERAL` from `UNDEFINED`.
    pub fn discard(&self, image: vk::Image, range: vk::ImageSubresourceRange) {
        let barrier = vk::ImageMemoryBarrier::default().image(image).subresource_range(range).new_layout(L::GENERAL);
        self.barrier(&[], &[barrier.src_access_mask(any()).dst_access_mask(any())]);
    }
}

fn any() -> vk::AccessFlags {
    vk::AccessFlags::MEMORY_READ | vk::AccessFlags::MEMORY_WRITE
}

pub fn whole(aspects: vk::ImageAspectFlags) -> vk::ImageSubresourceRange {
    let range = vk::ImageSubresourceRange::default().aspect_mask(aspects);
    range.level_count(vk::REMAINING_MIP_LEVELS).layer_count(vk::REMAINING_ARRAY_LAYERS)
}

pub fn allocate(gpu: &Gpu, needs: vk::MemoryRequirements, flags: M) -> vk::DeviceMemory {
    // SAFETY: the physical device is alive.
    let memory = unsafe { gpu.instance().get_physical_device_memory_properties(gpu.physical()) };
    let mut types = (0..).zip(memory.memory_types_as_slice());
    let (index, _) = types
        .find(|(index, it)| needs.memory_type_bits >> index & 1 == 1 && it.property_flags.contains(flags))
        .unwrap();
    let info = vk::MemoryAllocateInfo::default().allocation_size(needs.size).memory_type_index(index);
    // SAFETY: the info is complete.
    unsafe { gpu.device().allocate_memory(&info, None) }.unwrap()
}

/// Runs commands on a host buffer that starts as [`OLD`], and gives its bytes afterwards.
pub fn run(gpu: &Gpu, record: impl FnOnce(&Recording<'_>, vk::Buffer)) -> Vec<u8> {
    let (device, transfers) = (gpu.device(), vk::BufferUsageFlags::TRANSFER_SRC | vk::BufferUsageFlags::TRANSFER_DST);
    // SAFETY: each object is made before its use and destroyed after the wait, and the layer checks every call.
    unsafe {
        let buffer = device.create_buffer(&vk::BufferCreateInfo::default().size(BYTES).usage(transfers), None).unwrap();
        let memory = allocate(gpu, device.get_buffer_memory_requirements(buffer), M::HOST_VISIBLE | M::HOST_COHERENT);
        device.bind_buffer_memory(buffer, memory, 0).unwrap();
        let start = device.map_memory(memory, 0, BYTES, Default::default()).unwrap().cast::<u8>();
        start.write_bytes(OLD, BYTES as usize);

        let pool = vk::CommandPoolCreateInfo::default().queue_family_index(gpu.queue_family());
        let pool = device.create_command_pool(&pool, None).unwrap();
        let one = vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1);
        let [cmd, secondary] = [vk::CommandBufferLevel::PRIMARY, vk::CommandBufferLevel::SECONDARY]
            .map(|level| device.allocate_command_buffers(&one.level(level)).unwrap()[0]);
        device.begin_command_buffer(cmd, &Default::default()).unwrap();
        let recording = Recording { device, cmd, secondary };
        record(&recording, buffer);
        recording.barrier(&[], &[]);
        device.end_command_buffer(cmd).unwrap();
        device
            .queue_submit(
                *gpu.queue().unwrap(),
                &[vk::SubmitInfo::default().command_buffers(&[cmd])],
                vk::Fence::null(),
            )
            .unwrap();
        device.device_wait_idle().unwrap();

        let bytes = std::slice::from_raw_parts(start, BYTES as usize).to_vec();
        device.destroy_command_pool(pool, None);
        device.destroy_buffer(buffer, None);
        device.free_memory(memory, None);
        bytes
    }
}

/// Fills an image with [`OLD`], runs commands on it in `GENERAL`, and gives one aspect of its first mip.
/// The commands get a view if one is described.
pub fn on_image(
    gpu: &Gpu,
    info: vk::ImageCreateInfo<'_>,
    view: Option<vk::ImageViewCreateInfo<'_>>,
    read: vk::ImageAspectFlags,
    commands: impl FnOnce(&Recording<'_>, vk::Image, vk::ImageView),
) -> Vec<u8> {
    use vk::{ImageAspectFlags as Aspect, ImageUsageFlags as Usage};
    let (device, info) = (gpu.device(), info.usage(info.usage | Usage::TRANSFER_SRC | Usage::TRANSFER_DST));
    let layers = vk::ImageSubresourceLayers::default().aspect_mask(read).layer_count(info.array_layers);
    let region = [vk::BufferImageCopy::default().image_subresource(layers).image_extent(info.extent)];
    // SAFETY: as in `run`.
    unsafe {
        let image = device.create_image(&info, None).unwrap();
        let memory = allocate(gpu, device.get_image_memory_requirements(image), M::DEVICE_LOCAL);
        device.bind_image_memory(image, memory, 0).unwrap();
        let view = view.map(|view| device.create_image_view(&view.image(image), None).unwrap()).unwrap_or_default();
        let bytes = run(gpu, |recording, buffer| {
            recording.discard(image, whole(if read == Aspect::COLOR { read } else { Aspect::DEPTH | Aspect::STENCIL }));
            device.cmd_copy_buffer_to_image(recording.cmd, buffer, image, L::GENERAL, &region);
            recording.barrier(&[], &[]);
            commands(recording, image, view);
            recording.barrier(&[], &[]);
            device.cmd_copy_image_to_buffer(recording.cmd, image, L::GENERAL, buffer, &region);
        });
        device.destroy_image_view(view, None);
        device.destroy_image(image, None);
        device.free_memory(memory, None);
        bytes
    }
}
