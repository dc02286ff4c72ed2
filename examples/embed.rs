//! The bloom inside a plain ash program that has its own device, images and submit.
//!
//! `cargo run --example embed -- [OUT.bmp]`. All that glowgraph adds lies between the `glowgraph:`
//! comments; the rest stands for your engine. `docs/embedding.md` walks through it.

use std::error::Error;

use glowgraph::ash::{self, vk};
use glowgraph::bloom::{BloomImages, BloomRecorder, ExternalImage, Settings};
use glowgraph::gpu::{Adopt, Gpu, Requirements};
use vk::{AccessFlags2 as Access, ImageLayout as Layout, ImageUsageFlags as Usage, PipelineStageFlags2 as Stage};

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

const API_VERSION: u32 = vk::API_VERSION_1_3;
const SIZE: vk::Extent2D = vk::Extent2D { width: 640, height: 360 };
const BYTES: usize = (SIZE.width * SIZE.height * 4) as usize;
const HDR: vk::Format = vk::Format::R16G16B16A16_SFLOAT;
const FRAMES_IN_FLIGHT: usize = 1;

fn main() -> Result {
    let path = std::env::args().nth(1).unwrap_or("embed.bmp".into());
    // SAFETY: `draw` follows Vulkan's rules, and waits for the device before anything is destroyed.
    let pixels = unsafe { draw() }?;
    std::fs::write(&path, bitmap(&pixels)).map_err(|error| format!("{path}: {error}"))?;
    println!("Wrote {path}");
    Ok(())
}

unsafe fn draw() -> Result<Vec<u8>> {
    // SAFETY: every handle is made here, and the recorder and `gpu` go before the engine does.
    unsafe {
        let entry = ash::Entry::load()?;
        let application = vk::ApplicationInfo::default().api_version(API_VERSION);
        let instance =
            entry.create_instance(&vk::InstanceCreateInfo::default().application_info(&application), None)?;
        let (physical, family) = choose_device(&instance)?;
        let queues = [vk::DeviceQueueCreateInfo::default().queue_family_index(family).queue_priorities(&[1.0])];
        let info = vk::DeviceCreateInfo::default().queue_create_infos(&queues);

        // glowgraph: what the device must be created with.
        let mut needs = Requirements::of(&instance, physical, API_VERSION)?;
        let extensions: Vec<_> = needs.extensions().iter().map(|name| name.as_ptr()).collect();
        let info = needs.enable_features(info.enabled_extension_names(&extensions));
        // glowgraph: end

        let device = instance.create_device(physical, &info, None)?;
        let mut engine = Engine::new(instance, physical, device, family)?;
        let scene = engine.image(HDR, Usage::COLOR_ATTACHMENT | Usage::SAMPLED)?;
        let glow = engine.image(HDR, Usage::COLOR_ATTACHMENT | Usage::SAMPLED)?;
        let target = engine.image(vk::Format::B8G8R8A8_SRGB, Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC)?;

        // glowgraph: once.
        let gpu = Gpu::adopt(Adopt::new(&engine.instance, physical, &engine.device, family, API_VERSION))?;
        let mut bloom = BloomRecorder::new(&gpu, FRAMES_IN_FLIGHT);
        let settings = Settings::default();
        // glowgraph: end

        let cmd = engine.begin()?;
        engine.draw_scene(cmd, scene, glow);

        // glowgraph: in each frame. The layouts are those before and after.
        let lend = |own: Image, layouts| ExternalImage::new(own.image, own.view, own.format, SIZE, layouts);
        let drawn = [Layout::COLOR_ATTACHMENT_OPTIMAL, Layout::SHADER_READ_ONLY_OPTIMAL];
        let output = lend(target, [Layout::UNDEFINED, Layout::TRANSFER_SRC_OPTIMAL]);
        bloom.record(cmd, &settings, &BloomImages::new(lend(scene, drawn), Some(lend(glow, drawn)), output))?;
        // glowgraph: end

        engine.submit_and_read(cmd, target)
    }
}

/// The first device with Vulkan 1.3, and its family for graphics and compute.
unsafe fn choose_device(instance: &ash::Instance) -> Result<(vk::PhysicalDevice, u32)> {
    // SAFETY: these only query the instance's own devices.
    unsafe {
        for physical in instance.enumerate_physical_devices()? {
            let families = instance.get_physical_device_queue_family_properties(physical);
            let wanted = vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE;
            if let Some(family) = families.iter().position(|family| family.queue_flags.contains(wanted))
                && instance.get_physical_device_properties(physical).api_version >= API_VERSION
            {
                return Ok((physical, family as u32));
            }
        }
    }
    Err("no device has Vulkan 1.3".into())
}

#[derive(Clone, Copy)]
struct Image {
    image: vk::Image,
    view: vk::ImageView,
    format: vk::Format,
}

struct Engine {
    instance: ash::Instance,
    device: ash::Device,
    memory_types: vk::PhysicalDeviceMemoryProperties,
    queue: vk::Queue,
    pool: vk::CommandPool,
    readback: vk::Buffer,
    images: Vec<Image>,
    memory: Vec<vk::DeviceMemory>,
}

impl Engine {
    const COLOR: vk::ImageSubresourceRange = vk::ImageSubresourceRange {
        aspect_mask: vk::ImageAspectFlags::COLOR,
        base_mip_level: 0,
        level_count: 1,
        base_array_layer: 0,
        layer_count: 1,
    };

    unsafe fn new(
        instance: ash::Instance,
        physical: vk::PhysicalDevice,
        device: ash::Device,
        family: u32,
    ) -> Result<Self> {
        let pool = vk::CommandPoolCreateInfo::default().queue_family_index(family);
        let readback = vk::BufferCreateInfo::default().size(BYTES as u64).usage(vk::BufferUsageFlags::TRANSFER_DST);
        // SAFETY: the device was made on `physical`, with a queue of this family.
        unsafe {
            Ok(Self {
                memory_types: instance.get_physical_device_memory_properties(physical),
                queue: device.get_device_queue(family, 0),
                pool: device.create_command_pool(&pool, None)?,
                readback: device.create_buffer(&readback, None)?,
                images: Vec::new(),
                memory: Vec::new(),
                instance,
                device,
            })
        }
    }

    fn allocate(&mut self, needs: vk::MemoryRequirements, flags: vk::MemoryPropertyFlags) -> Result<vk::DeviceMemory> {
        let mut types = (0..).zip(self.memory_types.memory_types_as_slice());
        let found =
            types.find(|(index, kind)| needs.memory_type_bits >> index & 1 == 1 && kind.property_flags.contains(flags));
        let info = vk::MemoryAllocateInfo::default().memory_type_index(found.ok_or("no memory type fits")?.0);
        // SAFETY: the type is one of the device's.
        let memory = unsafe { self.device.allocate_memory(&info.allocation_size(needs.size), None) }?;
        self.memory.push(memory);
        Ok(memory)
    }

    fn image(&mut self, format: vk::Format, usage: Usage) -> Result<Image> {
        let info = vk::ImageCreateInfo::default().image_type(vk::ImageType::TYPE_2D).format(format).usage(usage);
        let info = info.extent(SIZE.into()).mip_levels(1).array_layers(1).samples(vk::SampleCountFlags::TYPE_1);
        let view = vk::ImageViewCreateInfo::default().view_type(vk::ImageViewType::TYPE_2D).format(format);
        // SAFETY: every device has these formats, and the image is bound before its view is made.
        unsafe {
            let image = self.device.create_image(&info, None)?;
            let needs = self.device.get_image_memory_requirements(image);
            let memory = self.allocate(needs, vk::MemoryPropertyFlags::DEVICE_LOCAL)?;
            self.device.bind_image_memory(image, memory, 0)?;
            let view = self.device.create_image_view(&view.image(image).subresource_range(Self::COLOR), None)?;
            self.images.push(Image { image, view, format });
            Ok(Image { image, view, format })
        }
    }

    fn begin(&self) -> Result<vk::CommandBuffer> {
        let info = vk::CommandBufferAllocateInfo::default().command_pool(self.pool).command_buffer_count(1);
        // SAFETY: the command buffer is new.
        unsafe {
            let cmd = self.device.allocate_command_buffers(&info)?[0];
            self.device.begin_command_buffer(cmd, &vk::CommandBufferBeginInfo::default())?;
            Ok(cmd)
        }
    }

    /// Three lamps, which go to both attachments, and a bright wall, which does not glow.
    unsafe fn draw_scene(&self, cmd: vk::CommandBuffer, scene: Image, glow: Image) {
        let barriers = [scene, glow].map(|attachment| {
            let barrier = vk::ImageMemoryBarrier2::default().image(attachment.image).subresource_range(Self::COLOR);
            let barrier = barrier.new_layout(Layout::COLOR_ATTACHMENT_OPTIMAL);
            barrier.dst_stage_mask(Stage::COLOR_ATTACHMENT_OUTPUT).dst_access_mask(Access::COLOR_ATTACHMENT_WRITE)
        });
        let attachments = [scene, glow].map(|attachment| {
            let info = vk::RenderingAttachmentInfo::default().image_view(attachment.view);
            info.image_layout(Layout::COLOR_ATTACHMENT_OPTIMAL).load_op(vk::AttachmentLoadOp::CLEAR)
        });
        let rendering = vk::RenderingInfo::default().render_area(SIZE.into()).layer_count(1);
        let lamps = [(90, [40.0, 4.0, 2.0, 0.0]), (230, [3.0, 30.0, 6.0, 0.0]), (370, [3.0, 10.0, 50.0, 0.0])];
        let fill = |color_attachment, x, side: u32, float32| {
            let clear_value = vk::ClearValue { color: vk::ClearColorValue { float32 } };
            let clear = vk::ClearAttachment { aspect_mask: vk::ImageAspectFlags::COLOR, color_attachment, clear_value };
            let offset = vk::Offset2D { x, y: (SIZE.height - side) as i32 / 2 };
            let rect = vk::Rect2D { offset, extent: vk::Extent2D { width: side, height: side } };
            // SAFETY: it is called within the rendering below, for squares inside its area.
            unsafe {
                self.device.cmd_clear_attachments(
                    cmd,
                    &[clear],
                    &[vk::ClearRect { rect, base_array_layer: 0, layer_count: 1 }],
                )
            }
        };
        // SAFETY: the caller's `cmd` is recording, and the images are this engine's.
        unsafe {
            self.device.cmd_pipeline_barrier2(cmd, &vk::DependencyInfo::default().image_memory_barriers(&barriers));
            self.device.cmd_begin_rendering(cmd, &rendering.color_attachments(&attachments));
            for (x, light) in lamps {
                fill(0, x, 16, light);
                fill(1, x, 16, light);
            }
            fill(0, 520, 60, [8.0; 4]);
            self.device.cmd_end_rendering(cmd);
        }
    }

    unsafe fn submit_and_read(&mut self, cmd: vk::CommandBuffer, target: Image) -> Result<Vec<u8>> {
        let layers = vk::ImageSubresourceLayers::default().aspect_mask(vk::ImageAspectFlags::COLOR).layer_count(1);
        let copy = vk::BufferImageCopy::default().image_subresource(layers).image_extent(SIZE.into());
        let to_host = vk::MemoryBarrier2::default().src_stage_mask(Stage::COPY).src_access_mask(Access::TRANSFER_WRITE);
        let to_host = [to_host.dst_stage_mask(Stage::HOST).dst_access_mask(Access::HOST_READ)];
        let visible = vk::MemoryPropertyFlags::HOST_VISIBLE | vk::MemoryPropertyFlags::HOST_COHERENT;
        // SAFETY: the caller's `cmd` leaves `target` in this layout, and the host reads after the wait.
        unsafe {
            let memory = self.allocate(self.device.get_buffer_memory_requirements(self.readback), visible)?;
            let device = &self.device;
            device.bind_buffer_memory(self.readback, memory, 0)?;
            device.cmd_copy_image_to_buffer(cmd, target.image, Layout::TRANSFER_SRC_OPTIMAL, self.readback, &[copy]);
            device.cmd_pipeline_barrier2(cmd, &vk::DependencyInfo::default().memory_barriers(&to_host));
            device.end_command_buffer(cmd)?;
            device.queue_submit(self.queue, &[vk::SubmitInfo::default().command_buffers(&[cmd])], vk::Fence::null())?;
            device.queue_wait_idle(self.queue)?;
            let mapped = device.map_memory(memory, 0, vk::WHOLE_SIZE, vk::MemoryMapFlags::empty())?;
            Ok(std::slice::from_raw_parts(mapped.cast(), BYTES).to_vec())
        }
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        // SAFETY: the one submit has been waited for, and all that borrowed the device has gone.
        unsafe {
            for Image { image, view, .. } in self.images.drain(..) {
                self.device.destroy_image_view(view, None);
                self.device.destroy_image(image, None);
            }
            self.device.destroy_buffer(self.readback, None);
            self.memory.drain(..).for_each(|memory| self.device.free_memory(memory, None));
            self.device.destroy_command_pool(self.pool, None);
            self.device.destroy_device(None);
            self.instance.destroy_instance(None);
        }
    }
}

/// A BMP file, which takes BGRA rows as they are and so keeps this example free of other crates.
fn bitmap(pixels: &[u8]) -> Vec<u8> {
    const HEADER: u32 = 54;
    let (top_down, one_plane_of_32_bits) = (SIZE.height.wrapping_neg(), 1 | 32 << 16);
    let words = [HEADER + BYTES as u32, 0, HEADER, 40, SIZE.width, top_down, one_plane_of_32_bits, 0, 0, 0, 0, 0, 0];
    [b"BM", words.map(u32::to_le_bytes).as_flattened(), pixels].concat()
}
