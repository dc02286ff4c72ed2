//! The structs that are chained to a query of features or properties.

use ash::vk;

use crate::wrap::chained;

/// Who answers for the features and limits beyond Vulkan 1.0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chains {
    /// The real device.
    Real,
    /// Only what Vulkan 1.2 and our two extensions guarantee.
    Least,
}

/// Sets fields of a struct, if it is in the chain. With `only`, all its other fields become zero.
macro_rules! answer {
    ($head:ident: $($kind:ident { $($field:ident $(: $value:expr)?),* $(,)? })*) => {$(
        if let Some(it) = chained::<vk::$kind>($head) {
            $(it.$field = answer!(@value $($value)?);)*
        }
    )*};
    (only $head:ident: $($kind:ident { $($field:ident),* $(,)? })*) => {$(
        if let Some(it) = chained::<vk::$kind>($head) {
            *it = vk::$kind { p_next: it.p_next, $($field: vk::TRUE,)* ..Default::default() };
        }
    )*};
    (@value) => { vk::TRUE };
    (@value $value:expr) => { $value };
}

impl Chains {
    /// Answers a query of features, with the help of `real`.
    ///
    /// # Safety
    /// `out` must be the start of a valid chain in writable memory.
    pub(crate) unsafe fn features(self, out: *mut vk::PhysicalDeviceFeatures2<'static>, real: impl FnOnce()) {
        // SAFETY: passed on to the caller.
        unsafe {
            // The least device leaves every other struct as it was given, as a driver does with those it does not know.
            let chain = (*out).p_next;
            if self == Self::Least {
                (*out).p_next = std::ptr::null_mut();
            }
            real();
            (*out).p_next = chain;
            if self == Self::Real {
                return;
            }
            answer! { only out:
                PhysicalDeviceVulkan11Features {}
                PhysicalDeviceVulkan12Features {}
            }
            answer! { out:
                PhysicalDeviceVulkan11Features { multiview }
                PhysicalDeviceVulkan12Features {
                    uniform_buffer_standard_layout,
                    imageless_framebuffer,
                    separate_depth_stencil_layouts,
                    host_query_reset,
                    timeline_semaphore,
                    shader_subgroup_extended_types,
                    subgroup_broadcast_dynamic_id,
                }
                PhysicalDeviceMultiviewFeatures { multiview }
                PhysicalDeviceUniformBufferStandardLayoutFeatures { uniform_buffer_standard_layout }
                PhysicalDeviceImagelessFramebufferFeatures { imageless_framebuffer }
                PhysicalDeviceSeparateDepthStencilLayoutsFeatures { separate_depth_stencil_layouts }
                PhysicalDeviceHostQueryResetFeatures { host_query_reset }
                PhysicalDeviceTimelineSemaphoreFeatures { timeline_semaphore }
                PhysicalDeviceShaderSubgroupExtendedTypesFeatures { shader_subgroup_extended_types }
                PhysicalDeviceDynamicRenderingFeatures { dynamic_rendering }
                PhysicalDeviceSynchronization2Features { synchronization2 }
            }
        }
    }

    /// Changes the real answer to a query of properties.
    ///
    /// # Safety
    /// `out` must be the start of a valid chain in writable memory.
    pub(crate) unsafe fn properties(self, out: *mut vk::PhysicalDeviceProperties2<'static>) {
        if self == Self::Real {
            return;
        }
        let last = (1 << 27) - 1;
        // SAFETY: passed on to the caller.
        unsafe {
            answer! { out:
                PhysicalDeviceVulkan11Properties { max_multiview_view_count: 6, max_multiview_instance_index: last }
                PhysicalDeviceMultiviewProperties { max_multiview_view_count: 6, max_multiview_instance_index: last }
            }
        }
    }
}
