//! RADV's null devices, which compile pipelines for an AMD chip with no GPU present.
//!
//! They have no memory, and creating an image crashes them. The driver is opened without the loader,
//! so that no other test or layer ever lists one.

use std::collections::BTreeMap;

use glowgraph::ash::{self, khr};
use glowgraph::vk;

use crate::spy::{NewPipeline, PipelineInfo};

/// What the compiler says of one shader, by its own names for the figures.
pub type Statistics = BTreeMap<String, u64>;

/// It lives until the process ends.
pub struct Chip {
    device: ash::Device,
    executables: khr::pipeline_executable_properties::Device,
}

impl Chip {
    /// # Safety
    /// No other thread may be using the environment.
    pub unsafe fn open(family: &'static str) -> Self {
        // SAFETY: passed on to the caller. The library is a Vulkan driver, and is never unloaded.
        let entry = unsafe {
            std::env::set_var("RADV_FORCE_FAMILY", family);
            let library = libloading::Library::new("libvulkan_radeon.so");
            let library = Box::leak(Box::new(library.expect("RADV should be installed; run scripts/setup.sh")));
            let get_instance_proc_addr = *library.get(b"vk_icdGetInstanceProcAddr").unwrap();
            ash::Entry::from_static_fn(ash::StaticFn { get_instance_proc_addr })
        };
        let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_3);
        let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
        let extensions = [khr::pipeline_executable_properties::NAME.as_ptr()];
        let mut rendering = vk::PhysicalDeviceVulkan13Features::default().dynamic_rendering(true);
        let mut statistics =
            vk::PhysicalDevicePipelineExecutablePropertiesFeaturesKHR::default().pipeline_executable_info(true);
        let info = vk::DeviceCreateInfo::default().queue_create_infos(&queues).enabled_extension_names(&extensions);
        // SAFETY: each info is complete.
        unsafe {
            let instance =
                entry.create_instance(&vk::InstanceCreateInfo::default().application_info(&application), None).unwrap();
            let physical = instance.enumerate_physical_devices().unwrap()[0];
            let name = instance.get_physical_device_properties(physical).device_name_as_c_str().unwrap().to_owned();
            assert!(name.to_string_lossy().to_lowercase().contains(family), "{name:?} is not {family}");
            let device = instance
                .create_device(physical, &info.push_next(&mut rendering).push_next(&mut statistics), None)
                .unwrap();
            Self { executables: khr::pipeline_executable_properties::Device::new(&instance, &device), device }
        }
    }

    /// Creates the pipeline again, with the same state and constants. Gives the figures of each of its stages.
    pub fn compile(&self, pipeline: &NewPipeline<'_>) -> Vec<Statistics> {
        let (device, capture) = (&self.device, vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR);
        // SAFETY: the info is valid for another device, and each handle in it is replaced by one of this device.
        unsafe {
            let (layout, sets) = self.layout(&pipeline.sets);
            let mut stages = match pipeline.info {
                PipelineInfo::Graphics(info) => {
                    std::slice::from_raw_parts(info.p_stages, info.stage_count as usize).to_vec()
                }
                PipelineInfo::Compute(info) => vec![info.stage],
            };
            for (stage, (_, code)) in stages.iter_mut().zip(&pipeline.shaders) {
                stage.module =
                    device.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(code), None).unwrap();
            }
            let no_cache = vk::PipelineCache::null();
            let created = match pipeline.info {
                PipelineInfo::Graphics(info) => device.create_graphics_pipelines(
                    no_cache,
                    &[info.stages(&stages).layout(layout).flags(capture)],
                    None,
                ),
                PipelineInfo::Compute(info) => device.create_compute_pipelines(
                    no_cache,
                    &[info.stage(stages[0]).layout(layout).flags(capture)],
                    None,
                ),
            };
            let created = created.unwrap()[0];
            let figures = stages.iter().map(|stage| self.statistics(created, stage.stage)).collect();
            device.destroy_pipeline(created, None);
            stages.iter().for_each(|stage| device.destroy_shader_module(stage.module, None));
            device.destroy_pipeline_layout(layout, None);
            sets.into_iter().for_each(|set| device.destroy_descriptor_set_layout(set, None));
            figures
        }
    }

    fn layout(&self, sets: &[Vec<vk::DescriptorType>]) -> (vk::PipelineLayout, Vec<vk::DescriptorSetLayout>) {
        let all = vk::ShaderStageFlags::ALL;
        let set_layout = |types: &Vec<vk::DescriptorType>| {
            let one = vk::DescriptorSetLayoutBinding::default().descriptor_count(1).stage_flags(all);
            let bindings: Vec<_> =
                (0..).zip(types).map(|(index, &kind)| one.binding(index).descriptor_type(kind)).collect();
            let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
            // SAFETY: the info is complete.
            unsafe { self.device.create_descriptor_set_layout(&info, None) }.unwrap()
        };
        let sets: Vec<_> = sets.iter().map(set_layout).collect();
        let push = [vk::PushConstantRange::default().stage_flags(all).size(128)];
        let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&sets).push_constant_ranges(&push);
        // SAFETY: the set layouts are this device's.
        (unsafe { self.device.create_pipeline_layout(&info, None) }.unwrap(), sets)
    }

    /// # Safety
    /// The pipeline must be this device's, with its statistics captured.
    unsafe fn statistics(&self, pipeline: vk::Pipeline, stage: vk::ShaderStageFlags) -> Statistics {
        // SAFETY: passed on to the caller, and each value is read in the format that it states.
        unsafe {
            let all =
                self.executables.get_pipeline_executable_properties(&vk::PipelineInfoKHR::default().pipeline(pipeline));
            let index = all.unwrap().iter().position(|executable| executable.stages.contains(stage)).unwrap();
            let info = vk::PipelineExecutableInfoKHR::default().pipeline(pipeline).executable_index(index as u32);
            let figures = self.executables.get_pipeline_executable_statistics(&info).unwrap().into_iter();
            let whole_numbers = figures.filter(|it| it.format == vk::PipelineExecutableStatisticFormatKHR::UINT64);
            whole_numbers.map(|it| (it.name_as_c_str().unwrap().to_string_lossy().into(), it.value.u64)).collect()
        }
    }
}
