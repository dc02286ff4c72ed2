//! The commands and limits of `VK_EXT_mesh_shader`.

use ash::{ext, vk};

use super::Adopt;

pub(crate) type MeshCommands = (ext::mesh_shader::Device, vk::PhysicalDeviceMeshShaderPropertiesEXT<'static>);

/// `None` unless the extension and its `meshShader` feature are enabled.
///
/// # Safety
/// The handles in `parts` must be valid.
pub(super) unsafe fn load(Adopt { instance, physical, device, more_features, .. }: &Adopt) -> Option<MeshCommands> {
    if more_features.get::<vk::PhysicalDeviceMeshShaderFeaturesEXT>().mesh_shader == vk::FALSE {
        return None;
    }
    // For a command that is missing, ash would load one that panics.
    // SAFETY: passed on to the caller.
    unsafe { instance.get_device_proc_addr(device.handle(), c"vkCmdDrawMeshTasksEXT".as_ptr()) }?;
    let mut limits = vk::PhysicalDeviceMeshShaderPropertiesEXT::default();
    let mut all = vk::PhysicalDeviceProperties2::default().push_next(&mut limits);
    // SAFETY: as above, and the device knows the struct by its extension.
    unsafe { instance.get_physical_device_properties2(*physical, &mut all) };
    Some((ext::mesh_shader::Device::new(instance, device), limits))
}
