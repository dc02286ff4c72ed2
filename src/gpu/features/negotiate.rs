//! Settles which features and extensions a device of our own is created with.

use std::ffi::CStr;

use ash::vk;

use super::group::Raw;
use super::{Features, Group};
use crate::gpu::instance::has_extension;
use crate::gpu::requirements::device_name;
use crate::gpu::{CheckCall, Error, Instance, Portability, Requirements, Result, device_list};

/// What the options ask for and one device supports.
pub struct Agreement {
    pub features: Features,
    physical: vk::PhysicalDevice,
    extensions: Vec<&'static CStr>,
    api_version: u32,
}

impl Agreement {
    /// Fails with what the device lacks.
    ///
    /// # Safety
    /// `physical` must belong to `instance`.
    pub unsafe fn of(instance: &Instance, physical: vk::PhysicalDevice) -> Result<Self> {
        let (raw, options) = (instance.raw(), instance.options());
        // SAFETY: passed on to the caller.
        let (properties, available) = unsafe {
            (raw.get_physical_device_properties(physical), raw.enumerate_device_extension_properties(physical))
        };
        let available = available.call("vkEnumerateDeviceExtensionProperties")?;
        let lacks = |missing| Err(Error::Unsupported { device: device_name(&properties), missing });
        if let Some(absent) = options.device_extensions.iter().find(|name| !has_extension(&available, name)) {
            return lacks(absent.to_string_lossy().into());
        }
        // SAFETY: as above, with the instance's own version.
        let requirements = unsafe { Requirements::of(raw, physical, instance.api_version()) }?;
        let api_version = requirements.api_version();

        let absent = |group: &Group| group.extensions.iter().copied().find(|name| !has_extension(&available, name));
        let supported = |group: &Group| match absent(group) {
            // SAFETY: as above, and the device knows the struct by its version or its extensions.
            None => group.on & unsafe { query(raw, physical, group) },
            Some(_) => 0,
        };
        let (mut features, mut missing) = (Features::default(), Vec::new());
        for group in options.features.groups(api_version) {
            let cause = absent(&group).map(|name| format!(" (it has no {})", name.to_string_lossy()));
            let lacking = Group { on: group.on & !supported(&group), ..group.clone() };
            missing.extend(lacking.spelled().map(|name| name + cause.as_deref().unwrap_or_default()));
            features.add(&group);
        }
        if !missing.is_empty() {
            return lacks(format!("the feature{} {}", if missing.len() > 1 { "s" } else { "" }, missing.join(", ")));
        }
        for group in [&usual(), &options.optional_features].into_iter().flat_map(|set| set.groups(api_version)) {
            let on = supported(&group);
            if on != 0 {
                features.add(&Group { on, ..group });
            }
        }
        // SAFETY: as above, and the device has at least Vulkan 1.2.
        if let Some(portability) = unsafe { Portability::of(raw, physical) }? {
            features = features.with(&[], portability.features);
        }
        features.add_requirements();

        let mut extensions = [requirements.extensions(), &options.device_extensions].concat();
        extensions.extend(features.groups(api_version).into_iter().flat_map(|group| group.extensions));
        extensions.sort_unstable();
        extensions.dedup();
        add_implied(&mut features, &extensions);
        Ok(Self { features, physical, extensions, api_version })
    }

    /// Creates the device, with one queue.
    ///
    /// # Safety
    /// `instance` must be the one that this was agreed with, and `family` one of the device's.
    pub unsafe fn create_device(&self, instance: &Instance, family: u32) -> Result<ash::Device> {
        let extensions: Vec<_> = self.extensions.iter().map(|name| name.as_ptr()).collect();
        let queues = [vk::DeviceQueueCreateInfo::default().queue_family_index(family).queue_priorities(&[1.0])];
        let mut info = vk::DeviceCreateInfo::default()
            .queue_create_infos(&queues)
            .enabled_features(&self.features.core)
            .enabled_extension_names(&extensions);
        let groups = self.features.groups(self.api_version);
        let mut chain: Vec<_> = groups.iter().filter(|group| group.kind != Group::CORE).map(Group::to_raw).collect();
        for link in &mut chain {
            link.header.p_next = info.p_next.cast_mut().cast();
            info.p_next = std::ptr::from_mut(link).cast();
        }
        // SAFETY: everything in `info` is supported, and outlives the call.
        device_list::change(|| unsafe { instance.raw().create_device(self.physical, &info, None) })
            .call("vkCreateDevice")
    }
}

impl Features {
    /// Adds the two features that every device was created with.
    pub(in crate::gpu) fn add_requirements(&mut self) {
        self.vulkan13 = self.vulkan13.dynamic_rendering(true).synchronization2(true);
    }
}

/// Nothing needs these, but passes can use them where they exist.
fn usual() -> Features {
    let core = vk::PhysicalDeviceFeatures::default()
        .independent_blend(true)
        .sampler_anisotropy(true)
        .sample_rate_shading(true)
        .fragment_stores_and_atomics(true)
        .multi_draw_indirect(true)
        .full_draw_index_uint32(true)
        .large_points(true)
        .image_cube_array(true)
        .texture_compression_bc(true)
        .texture_compression_etc2(true)
        .texture_compression_astc_ldr(true);
    Features { core, vulkan11: vk::PhysicalDeviceVulkan11Features::default().multiview(true), ..Features::default() }
}

/// Vulkan wants these flags on beside their extensions, and a device with the extension supports them.
fn add_implied(Features { vulkan11, vulkan12, .. }: &mut Features, extensions: &[&CStr]) {
    vulkan11.variable_pointers_storage_buffer |= vulkan11.variable_pointers;
    for (extension, flag) in [
        (vk::KHR_SHADER_DRAW_PARAMETERS_NAME, &mut vulkan11.shader_draw_parameters),
        (vk::KHR_DRAW_INDIRECT_COUNT_NAME, &mut vulkan12.draw_indirect_count),
        (vk::KHR_SAMPLER_MIRROR_CLAMP_TO_EDGE_NAME, &mut vulkan12.sampler_mirror_clamp_to_edge),
        (vk::EXT_DESCRIPTOR_INDEXING_NAME, &mut vulkan12.descriptor_indexing),
        (vk::EXT_SAMPLER_FILTER_MINMAX_NAME, &mut vulkan12.sampler_filter_minmax),
        (vk::EXT_SHADER_VIEWPORT_INDEX_LAYER_NAME, &mut vulkan12.shader_output_viewport_index),
        (vk::EXT_SHADER_VIEWPORT_INDEX_LAYER_NAME, &mut vulkan12.shader_output_layer),
    ] {
        *flag |= vk::Bool32::from(extensions.contains(&extension));
    }
}

/// The flags of a group's struct that the device supports.
///
/// # Safety
/// `physical` must belong to `instance`, and must know the struct.
unsafe fn query(instance: &ash::Instance, physical: vk::PhysicalDevice, group: &Group) -> u64 {
    if group.kind == Group::CORE {
        // SAFETY: passed on to the caller.
        return Group::of_core(&unsafe { instance.get_physical_device_features(physical) }).on;
    }
    let mut answer: Raw = Group { on: 0, ..group.clone() }.to_raw();
    let mut all = vk::PhysicalDeviceFeatures2 { p_next: (&raw mut answer).cast(), ..Default::default() };
    // SAFETY: passed on to the caller, and `answer` has room for any feature struct.
    unsafe { instance.get_physical_device_features2(physical, &mut all) };
    answer.on()
}
