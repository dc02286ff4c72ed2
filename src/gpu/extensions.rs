//! The commands and limits of the extensions for mesh shading and ray tracing.

use std::ffi::CStr;

use ash::khr::{acceleration_structure, ray_tracing_pipeline};
use ash::{ext, vk};

use super::Adopt;

pub(crate) type MeshCommands = (ext::mesh_shader::Device, vk::PhysicalDeviceMeshShaderPropertiesEXT<'static>);
pub(crate) type StructureCommands =
    (acceleration_structure::Device, vk::PhysicalDeviceAccelerationStructurePropertiesKHR<'static>);
pub(crate) type RayCommands =
    (ray_tracing_pipeline::Device, vk::PhysicalDeviceRayTracingPipelinePropertiesKHR<'static>);

/// Each is `None` unless the extension and its main feature are enabled.
pub(super) struct Extensions {
    pub mesh: Option<MeshCommands>,
    pub structures: Option<StructureCommands>,
    pub rays: Option<RayCommands>,
}

impl Extensions {
    /// # Safety
    /// The handles in `parts` must be valid.
    pub unsafe fn load(parts: &Adopt) -> Self {
        let mesh: vk::PhysicalDeviceMeshShaderFeaturesEXT = parts.more_features.get();
        let structures: vk::PhysicalDeviceAccelerationStructureFeaturesKHR = parts.more_features.get();
        let rays: vk::PhysicalDeviceRayTracingPipelineFeaturesKHR = parts.more_features.get();
        let build = c"vkCmdBuildAccelerationStructuresKHR";
        // SAFETY: passed on to the caller.
        unsafe {
            Self {
                mesh: load(parts, mesh.mesh_shader, c"vkCmdDrawMeshTasksEXT", ext::mesh_shader::Device::new),
                structures: load(parts, structures.acceleration_structure, build, acceleration_structure::Device::new),
                rays: load(parts, rays.ray_tracing_pipeline, c"vkCmdTraceRaysKHR", ray_tracing_pipeline::Device::new),
            }
        }
    }
}

/// # Safety
/// The handles in `parts` must be valid, and `command` one of the extension that defines `P`.
unsafe fn load<C, P: vk::ExtendsPhysicalDeviceProperties2 + Default>(
    Adopt { instance, physical, device, .. }: &Adopt,
    is_enabled: vk::Bool32,
    command: &CStr,
    commands: fn(&ash::Instance, &ash::Device) -> C,
) -> Option<(C, P)> {
    if is_enabled == vk::FALSE {
        return None;
    }
    // For a command that is missing, ash would load one that panics.
    // SAFETY: passed on to the caller.
    unsafe { instance.get_device_proc_addr(device.handle(), command.as_ptr()) }?;
    // SAFETY: as above, and the device knows the struct by its extension.
    Some((commands(instance, device), unsafe { properties(instance, *physical) }))
}

/// # Safety
/// `physical` must belong to `instance`, and must know the struct.
pub(super) unsafe fn properties<P: vk::ExtendsPhysicalDeviceProperties2 + Default>(
    instance: &ash::Instance,
    physical: vk::PhysicalDevice,
) -> P {
    let mut found = P::default();
    let mut all = vk::PhysicalDeviceProperties2::default().push_next(&mut found);
    // SAFETY: passed on to the caller.
    unsafe { instance.get_physical_device_properties2(physical, &mut all) };
    found
}
