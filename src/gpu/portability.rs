//! What a portability driver, such as MoltenVK, leaves out of Vulkan.

use ash::vk::PhysicalDevicePortabilitySubsetFeaturesKHR as Features;
use ash::{khr, vk};

use super::instance::has_extension;
use super::{CheckCall, Gpu, Result};

/// The parts of `VK_KHR_portability_subset` that a device supports. A device of our own enables all of them.
pub(super) struct Portability {
    pub features: Features<'static>,
    stride_alignment: u32,
}

impl Portability {
    /// `None` for a driver with all of Vulkan.
    ///
    /// # Safety
    /// `physical` must belong to `instance`, and both must be at least Vulkan 1.1.
    pub unsafe fn of(instance: &ash::Instance, physical: vk::PhysicalDevice) -> Result<Option<Self>> {
        // SAFETY: passed on to the caller.
        let available = unsafe { instance.enumerate_device_extension_properties(physical) };
        if !has_extension(&available.call("vkEnumerateDeviceExtensionProperties")?, khr::portability_subset::NAME) {
            return Ok(None);
        }
        let (mut features, mut limits) =
            (Features::default(), vk::PhysicalDevicePortabilitySubsetPropertiesKHR::default());
        let mut all_features = vk::PhysicalDeviceFeatures2::default().push_next(&mut features);
        let mut all_limits = vk::PhysicalDeviceProperties2::default().push_next(&mut limits);
        // SAFETY: as above, and the device knows both structs by its extension.
        unsafe {
            instance.get_physical_device_features2(physical, &mut all_features);
            instance.get_physical_device_properties2(physical, &mut all_limits);
        }
        Ok(Some(Self { features, stride_alignment: limits.min_vertex_input_binding_stride_alignment }))
    }
}

impl Gpu {
    /// Whether this is a portability driver without that feature.
    pub(crate) fn subset_lacks(&self, feature: fn(&Features<'_>) -> vk::Bool32) -> bool {
        self.capabilities().portability.as_ref().is_some_and(|subset| feature(&subset.features) == vk::FALSE)
    }

    pub(crate) fn allows_stride(&self, stride: u32) -> bool {
        let subset = self.capabilities().portability.as_ref();
        subset.is_none_or(|subset| stride > 0 && stride.is_multiple_of(subset.stride_alignment.max(1)))
    }
}
