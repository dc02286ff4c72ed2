//! Loads Vulkan through the caller's `vkGetInstanceProcAddr`.
//!
//! For a function that is missing, ash puts in one that aborts the program when it is called. So all of Vulkan 1.0 and
//! 1.1 is required here, whether the bloom calls it or not, and what the bloom calls beyond those is listed.

use std::ffi::{CStr, c_void};
use std::ptr;

use glowgraph::gpu::Gpu;
use glowgraph::{ash, vk};

use crate::result::*;

const RENDERING: [&CStr; 3] = [c"vkCmdBeginRendering", c"vkCmdEndRendering", c"vkCmdPipelineBarrier2"];
const RENDERING_KHR: [&CStr; 3] = [c"vkCmdBeginRenderingKHR", c"vkCmdEndRenderingKHR", c"vkCmdPipelineBarrier2KHR"];
const LABELS: [&CStr; 3] =
    [c"vkSetDebugUtilsObjectNameEXT", c"vkCmdBeginDebugUtilsLabelEXT", c"vkCmdEndDebugUtilsLabelEXT"];

/// # Safety
/// `find` must be `vkGetInstanceProcAddr`, and `instance` valid.
pub(crate) unsafe fn instance(
    find: vk::PFN_vkGetInstanceProcAddr,
    instance: vk::Instance,
    api_version: u32,
) -> Outcome<ash::Instance> {
    if api_version < vk::API_VERSION_1_2 {
        let (major, minor) = (vk::api_version_major(api_version), vk::api_version_minor(api_version));
        let message = format!("`api_version` is {major}.{minor}, and the bloom needs VK_API_VERSION_1_2 or later");
        return Err(Failure::new(GLOWGRAPH_ERROR_UNSUPPORTED, message));
    }
    // SAFETY: passed on to the caller.
    let mut lookup = Lookup::new("vkGetInstanceProcAddr", |name| unsafe { find(instance, name.as_ptr()) });
    let first = ash::InstanceFnV1_0::load(|name| lookup.needed(name));
    let second = ash::InstanceFnV1_1::load(|name| lookup.needed(name));
    lookup.check("")?;
    Ok(ash::Instance::from_parts_1_3(instance, first, second, ash::InstanceFnV1_3::load(|name| lookup.optional(name))))
}

/// `api_version` is the lower of the instance's and the device's.
///
/// # Safety
/// `device` must be valid, and belong to `instance`.
pub(crate) unsafe fn device(
    instance: &ash::Instance,
    device: vk::Device,
    api_version: u32,
    labels: bool,
) -> Outcome<ash::Device> {
    // SAFETY: passed on to the caller.
    let find = |name: &CStr| unsafe { instance.get_device_proc_addr(device, name.as_ptr()) };
    let mut lookup = Lookup::new("vkGetDeviceProcAddr", find);
    let first = ash::DeviceFnV1_0::load(|name| lookup.needed(name));
    let second = ash::DeviceFnV1_1::load(|name| lookup.needed(name));
    lookup.check("")?;
    if api_version >= vk::API_VERSION_1_3 {
        lookup.require(RENDERING, "; is `api_version` the one that the instance was created with?")?;
    } else {
        lookup.require(RENDERING_KHR, "; create the device with the extensions in glowgraph_requirements")?;
    }
    if labels {
        lookup.require(LABELS, "; `labels` needs an instance with VK_EXT_debug_utils")?;
    }
    let third = ash::DeviceFnV1_2::load(|name| lookup.optional(name));
    Ok(ash::Device::from_parts_1_3(device, first, second, third, ash::DeviceFnV1_3::load(|name| lookup.optional(name))))
}

/// Only a recorder that times its passes needs this function.
pub(crate) fn require_timestamps(gpu: &Gpu) -> Outcome {
    let name =
        if gpu.api_version() >= vk::API_VERSION_1_3 { c"vkCmdWriteTimestamp2" } else { c"vkCmdWriteTimestamp2KHR" };
    // SAFETY: the device lasts as long as `gpu`, and is its instance's.
    let find = |name: &CStr| unsafe { gpu.instance().get_device_proc_addr(gpu.device().handle(), name.as_ptr()) };
    Lookup::new("vkGetDeviceProcAddr", find).require([name], "")
}

/// Finds functions, and remembers the first needed one that is missing.
struct Lookup<F> {
    finder: &'static str,
    find: F,
    missing: Option<String>,
}

impl<F: Fn(&CStr) -> vk::PFN_vkVoidFunction> Lookup<F> {
    fn new(finder: &'static str, find: F) -> Self {
        Self { finder, find, missing: None }
    }

    fn optional(&self, name: &CStr) -> *const c_void {
        (self.find)(name).map_or(ptr::null(), |function| function as *const c_void)
    }

    fn needed(&mut self, name: &CStr) -> *const c_void {
        let function = self.optional(name);
        if function.is_null() {
            self.missing.get_or_insert_with(|| name.to_string_lossy().into());
        }
        function
    }

    fn require(&mut self, names: impl IntoIterator<Item = &'static CStr>, advice: &str) -> Outcome {
        names.into_iter().for_each(|name| _ = self.needed(name));
        self.check(advice)
    }

    fn check(&self, advice: &str) -> Outcome {
        let Some(name) = &self.missing else { return Ok(()) };
        Err(Failure::new(GLOWGRAPH_ERROR_MISSING_FUNCTION, format!("{} gave null for {name}{advice}", self.finder)))
    }
}
