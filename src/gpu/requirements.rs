//! What a device must have, and what it must be created with.

use std::ffi::CStr;

use ash::{khr, vk};

use super::instance::{has_extension, version_text, without_patch};
use super::{CheckCall, Error, Result};

/// The extensions and features to create a device with, so that it can be [adopted](super::Gpu::adopt).
///
/// The features are `dynamicRendering` and `synchronization2`. They are core in Vulkan 1.3, and come
/// from two extensions in 1.2. A portability driver also gets `VK_KHR_portability_subset`. The bloom
/// needs none of that extension's features; enable those that passes of your own use.
#[derive(Debug)]
pub struct Requirements {
    api_version: u32,
    extensions: Vec<&'static CStr>,
    dynamic_rendering: vk::PhysicalDeviceDynamicRenderingFeatures<'static>,
    synchronization2: vk::PhysicalDeviceSynchronization2Features<'static>,
}

impl Requirements {
    /// What this device needs, or [`Error::Unsupported`] with all that it lacks.
    ///
    /// # Safety
    /// `physical` must belong to `instance`, which was created with `api_version`.
    pub unsafe fn of(instance: &ash::Instance, physical: vk::PhysicalDevice, api_version: u32) -> Result<Self> {
        // SAFETY: the caller vouches for the handles.
        let (properties, available) = unsafe {
            (
                instance.get_physical_device_properties(physical),
                instance.enumerate_device_extension_properties(physical),
            )
        };
        let available = available.call("vkEnumerateDeviceExtensionProperties")?;
        let lacks = |missing| Err(Error::Unsupported { device: device_name(&properties), missing });
        let api_version = without_patch(api_version.min(properties.api_version));
        if api_version < vk::API_VERSION_1_2 {
            return lacks(format!("Vulkan 1.2 (it runs as {})", version_text(api_version)));
        }

        let mut extensions = Vec::new();
        if api_version < vk::API_VERSION_1_3 {
            extensions.extend([khr::dynamic_rendering::NAME, khr::synchronization2::NAME]);
        }
        let absent = extensions.iter().filter(|name| !has_extension(&available, name));
        let absent: Vec<_> = absent.map(|name| name.to_string_lossy()).collect();
        if !absent.is_empty() {
            return lacks(absent.join(" and "));
        }
        // A portability driver must have this enabled.
        extensions.extend(Some(khr::portability_subset::NAME).filter(|name| has_extension(&available, name)));

        let mut rendering = vk::PhysicalDeviceDynamicRenderingFeatures::default();
        let mut synchronization = vk::PhysicalDeviceSynchronization2Features::default();
        let mut features =
            vk::PhysicalDeviceFeatures2::default().push_next(&mut rendering).push_next(&mut synchronization);
        // SAFETY: as above, and the device knows both structs by its version or its extensions.
        unsafe { instance.get_physical_device_features2(physical, &mut features) };
        match (rendering.dynamic_rendering, synchronization.synchronization2) {
            (vk::FALSE, _) => lacks("the feature dynamicRendering".into()),
            (_, vk::FALSE) => lacks("the feature synchronization2".into()),
            _ => Ok(Self {
                api_version,
                extensions,
                dynamic_rendering: vk::PhysicalDeviceDynamicRenderingFeatures::default().dynamic_rendering(true),
                synchronization2: vk::PhysicalDeviceSynchronization2Features::default().synchronization2(true),
            }),
        }
    }

    /// The device extensions to enable.
    pub fn extensions(&self) -> &[&'static CStr] {
        &self.extensions
    }

    /// The features to enable, by their names in the specification.
    pub fn features(&self) -> &[&'static str] {
        &["dynamicRendering", "synchronization2"]
    }

    /// Chains the features to `info`. If it already has `PhysicalDeviceVulkan13Features`, set them
    /// there instead.
    pub fn enable_features<'a>(&'a mut self, info: vk::DeviceCreateInfo<'a>) -> vk::DeviceCreateInfo<'a> {
        // An earlier call left them linked to another chain.
        self.dynamic_rendering.p_next = std::ptr::null_mut();
        self.synchronization2.p_next = std::ptr::null_mut();
        info.push_next(&mut self.dynamic_rendering).push_next(&mut self.synchronization2)
    }

    /// The lower of the instance's and the device's version.
    pub(super) fn api_version(&self) -> u32 {
        self.api_version
    }
}

pub(super) fn device_name(properties: &vk::PhysicalDeviceProperties) -> String {
    properties.device_name_as_c_str().unwrap_or_default().to_string_lossy().into()
}
