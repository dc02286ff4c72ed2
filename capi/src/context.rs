//! The caller's device, lent to the library.

use std::ffi::c_void;
use std::sync::Arc;

use glowgraph::gpu::{Adopt, Gpu, Requirements};

use crate::arguments::{Growable, Theirs, create, require_handle};
use crate::boundary::boundary;
use crate::loader;
use crate::memory::{Callbacks, glowgraph_allocate_callback, glowgraph_free_callback};
use crate::messages::{Listener, glowgraph_message_callback};
use crate::result::{Failure, Outcome, glowgraph_result};
use crate::vulkan::*;

/// Your device, with the pipelines that its recorders share.
pub struct glowgraph_context {
    pub(crate) gpu: Gpu,
    pub(crate) listener: Listener,
}

/// What you lend to a context. All of it must last until the context and its recorders are destroyed.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct glowgraph_context_info {
    pub struct_size: usize,
    /// Every Vulkan function is found through this. The library links no loader.
    pub get_instance_proc_addr: PFN_vkGetInstanceProcAddr,
    pub instance: VkInstance,
    pub physical_device: VkPhysicalDevice,
    /// It must have been created with the `glowgraph_requirements`.
    pub device: VkDevice,
    /// The `apiVersion` that the instance was created with: `VK_API_VERSION_1_2` or later.
    pub api_version: u32,
    /// The family, with graphics and compute, of the command buffers that you will record into.
    pub queue_family: u32,
    /// Optional. Pipelines are created through it, and glowgraph leaves its locking to the driver.
    pub pipeline_cache: VkPipelineCache,
    /// Whether to name objects and label passes for debuggers. The instance must have `VK_EXT_debug_utils`.
    pub labels: VkBool32,
    /// Whether the device has the feature `multiview` enabled. Images with layers need it.
    pub multiview: VkBool32,
    /// Optional, both or neither. Without them, memory comes from `vkAllocateMemory`.
    pub allocate_memory: glowgraph_allocate_callback,
    pub free_memory: glowgraph_free_callback,
    pub memory_user_data: *mut c_void,
    /// Optional.
    pub on_message: glowgraph_message_callback,
    pub message_user_data: *mut c_void,
}

// SAFETY: it holds only numbers, raw pointers and functions that may be null.
unsafe impl Growable for glowgraph_context_info {
    const NAME: &str = "glowgraph_context_info";
}

/// Creates a context on your device. After an error, `*context` is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glowgraph_context_create(
    info: *const glowgraph_context_info,
    context: *mut *mut glowgraph_context,
) -> glowgraph_result {
    // SAFETY: what is not null is valid and outlives the context, as the header requires.
    boundary("glowgraph_context_create", || unsafe {
        create(context, "context", || {
            let info = Theirs::new(info, "info")?.read();
            let listener = Listener::new(info.on_message, info.message_user_data);
            listener.listen();
            Ok(glowgraph_context { gpu: Gpu::adopt(info.parts()?)?, listener })
        })
    })
}

/// Destroys a context, or does nothing if it is null. Its recorders keep working, and its pipelines go with the last.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glowgraph_context_destroy(context: *mut glowgraph_context) -> glowgraph_result {
    boundary("glowgraph_context_destroy", || {
        if !context.is_null() {
            // SAFETY: it is from `create` and is not used again, as the header requires.
            let context = unsafe { Box::from_raw(context) };
            context.listener.listen();
        }
        Ok(())
    })
}

impl glowgraph_context_info {
    /// # Safety
    /// Each field that is not null must be as its comment says.
    unsafe fn parts(&self) -> Outcome<Adopt> {
        let find = self.get_instance_proc_addr.ok_or_else(|| Failure::null("info->get_instance_proc_addr"))?;
        let instance = require_handle(self.instance, "info->instance")?;
        let physical = require_handle(self.physical_device, "info->physical_device")?;
        let device = require_handle(self.device, "info->device")?;
        let callbacks = match (self.allocate_memory, self.free_memory) {
            (Some(allocate), Some(free)) => Some(Callbacks { allocate, free, user_data: self.memory_user_data }),
            (None, None) => None,
            (Some(_), None) => return Err(Failure::null("info->free_memory")),
            (None, Some(_)) => return Err(Failure::null("info->allocate_memory")),
        };
        let labels = self.labels != 0;
        // SAFETY: passed on to the caller.
        let (instance, device) = unsafe {
            let instance = loader::instance(find, instance, self.api_version)?;
            // A device that is too old lacks functions as well, but its version is the cause to name.
            Requirements::of(&instance, physical, self.api_version)?;
            let api_version = self.api_version.min(instance.get_physical_device_properties(physical).api_version);
            let device = loader::device(&instance, device, api_version, labels)?;
            (instance, device)
        };
        let mut parts = Adopt::new(&instance, physical, &device, self.queue_family, self.api_version);
        parts.allocator = callbacks.map(|callbacks| Arc::new(callbacks) as _);
        parts.more_features.vulkan11.multiview = (self.multiview != 0).into();
        (parts.pipeline_cache, parts.labels) = (self.pipeline_cache, labels);
        // The header promises that the library starts no thread.
        parts.compile_threads = Some(std::num::NonZeroUsize::MIN);
        Ok(parts)
    }
}
