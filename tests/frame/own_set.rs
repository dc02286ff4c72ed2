//! Descriptor sets as an engine would make them, with one binding.

use glowgraph::frame::Runner;
use glowgraph::gpu::{Gpu, SetLayout};
use glowgraph::{ash, vk};

/// A layout, and a set for each frame in flight. It must outlive the frames that use it.
pub struct OwnSet {
    pub layout: SetLayout,
    sets: [Set; Runner::FRAMES_IN_FLIGHT],
    pool: vk::DescriptorPool,
    gpu: Gpu,
}

#[derive(Clone, Copy)]
pub struct Set {
    pub raw: vk::DescriptorSet,
    kind: vk::DescriptorType,
}

impl OwnSet {
    pub fn new(gpu: &Gpu, kind: vk::DescriptorType, length: u32) -> Self {
        Self::with_flags(gpu, kind, length, vk::DescriptorBindingFlags::empty())
    }

    pub fn with_flags(gpu: &Gpu, kind: vk::DescriptorType, length: u32, flags: vk::DescriptorBindingFlags) -> Self {
        let (device, flags, copies) = (gpu.device(), [flags], Runner::FRAMES_IN_FLIGHT as u32);
        let binding = vk::DescriptorSetLayoutBinding::default().descriptor_type(kind).descriptor_count(length);
        let bindings = [binding.stage_flags(vk::ShaderStageFlags::ALL)];
        let mut flags = vk::DescriptorSetLayoutBindingFlagsCreateInfo::default().binding_flags(&flags);
        let layout = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings).push_next(&mut flags);
        let sizes = [vk::DescriptorPoolSize { ty: kind, descriptor_count: length * copies }];
        let pool = vk::DescriptorPoolCreateInfo::default().max_sets(copies).pool_sizes(&sizes);
        // SAFETY: each info is complete, and each test keeps this until its frames are gone.
        unsafe {
            let layouts = [device.create_descriptor_set_layout(&layout, None).unwrap(); Runner::FRAMES_IN_FLIGHT];
            let pool = device.create_descriptor_pool(&pool, None).unwrap();
            let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool).set_layouts(&layouts);
            let sets = device.allocate_descriptor_sets(&info).unwrap();
            let sets = std::array::from_fn(|slot| Set { raw: sets[slot], kind });
            Self { layout: SetLayout::from_raw(layouts[0]), sets, pool, gpu: gpu.clone() }
        }
    }

    pub fn sets(&self) -> [Set; Runner::FRAMES_IN_FLIGHT] {
        self.sets
    }
}

impl Set {
    pub fn hold_buffer(self, device: &ash::Device, buffer: vk::Buffer, range: u64) {
        self.hold(
            device,
            vk::WriteDescriptorSet::default().buffer_info(&[vk::DescriptorBufferInfo { buffer, offset: 0, range }]),
        );
    }

    pub fn hold_image(self, device: &ash::Device, element: u32, image_view: vk::ImageView, sampler: vk::Sampler) {
        let image_layout = vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL;
        let image = [vk::DescriptorImageInfo { sampler, image_view, image_layout }];
        self.hold(device, vk::WriteDescriptorSet::default().dst_array_element(element).image_info(&image));
    }

    fn hold(self, device: &ash::Device, write: vk::WriteDescriptorSet<'_>) {
        // SAFETY: the tests write a set only while no frame in flight has it.
        unsafe { device.update_descriptor_sets(&[write.dst_set(self.raw).descriptor_type(self.kind)], &[]) };
    }
}

impl Drop for OwnSet {
    fn drop(&mut self) {
        // SAFETY: the frames that used them have finished.
        unsafe {
            self.gpu.device().destroy_descriptor_pool(self.pool, None);
            self.gpu.device().destroy_descriptor_set_layout(self.layout.raw(), None);
        }
    }
}
