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
    /// Khronos's mock driver lists every extension, and leaves most of their structs unanswered. This adds the
    /// features and the least limits that go with dynamic rendering, multiview, mesh shading and ray tracing.
    Mock,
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
            match self {
                Self::Real => return,
                Self::Least => {
                    answer! { only out:
                        PhysicalDeviceVulkan11Features {}
                        PhysicalDeviceVulkan12Features {}
                    }
                }
                Self::Mock => {
                    answer! { out:
                        PhysicalDeviceVulkan12Features {
                            buffer_device_address, descriptor_indexing, draw_indirect_count,
                        }
                        PhysicalDeviceVulkan13Features { dynamic_rendering, synchronization2, maintenance4 }
                        PhysicalDeviceBufferDeviceAddressFeatures { buffer_device_address }
                        PhysicalDeviceMeshShaderFeaturesEXT { task_shader, mesh_shader, multiview_mesh_shader }
                        PhysicalDeviceAccelerationStructureFeaturesKHR { acceleration_structure }
                        PhysicalDeviceRayTracingPipelineFeaturesKHR { ray_tracing_pipeline }
                        PhysicalDeviceRayQueryFeaturesKHR { ray_query }
                    }
                }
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
            if self == Self::Mock {
                mock_limits(out);
            }
        }
    }
}

/// # Safety
/// `out` must be the start of a valid chain in writable memory.
unsafe fn mock_limits(out: *mut vk::PhysicalDeviceProperties2<'static>) {
    // SAFETY: passed on to the caller.
    unsafe {
        answer! { out:
            PhysicalDeviceVulkan11Properties { max_per_set_descriptors: 1024, max_memory_allocation_size: 1 << 30 }
            PhysicalDeviceVulkan13Properties { max_buffer_size: 1 << 30 }
            PhysicalDeviceMaintenance4Properties { max_buffer_size: 1 << 30 }
            PhysicalDeviceMeshShaderPropertiesEXT {
                max_task_work_group_total_count: 1 << 22,
                max_task_work_group_count: [65535; 3],
                max_task_work_group_invocations: 128,
                max_task_work_group_size: [128; 3],
                max_task_payload_size: 16384,
                max_task_shared_memory_size: 32768,
                max_task_payload_and_shared_memory_size: 32768,
                max_mesh_work_group_total_count: 1 << 22,
                max_mesh_work_group_count: [65535; 3],
                max_mesh_work_group_invocations: 128,
                max_mesh_work_group_size: [128; 3],
                max_mesh_shared_memory_size: 28672,
                max_mesh_payload_and_shared_memory_size: 28672,
                max_mesh_output_memory_size: 32768,
                max_mesh_payload_and_output_memory_size: 48128,
                max_mesh_output_components: 128,
                max_mesh_output_vertices: 256,
                max_mesh_output_primitives: 256,
                max_mesh_output_layers: 8,
                // Two is more than the least, so that stereo can be tried.
                max_mesh_multiview_view_count: 2,
            }
            PhysicalDeviceAccelerationStructurePropertiesKHR {
                max_geometry_count: (1 << 24) - 1,
                max_instance_count: (1 << 24) - 1,
                max_primitive_count: (1 << 29) - 1,
                max_per_stage_descriptor_acceleration_structures: 16,
                max_descriptor_set_acceleration_structures: 16,
                min_acceleration_structure_scratch_offset_alignment: 256,
            }
            PhysicalDeviceRayTracingPipelinePropertiesKHR {
                max_ray_recursion_depth: 1,
                max_shader_group_stride: 4096,
                max_ray_dispatch_invocation_count: 1 << 30,
                shader_group_handle_alignment: 32,
                max_ray_hit_attribute_size: 32,
            }
        }
    }
}
