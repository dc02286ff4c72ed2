//! The caller's Vulkan objects, lent to us.

use std::num::NonZeroUsize;
use std::sync::Arc;

use ash::vk;

use super::{Allocator, Features};

/// What [`Gpu::adopt`](super::Gpu::adopt) borrows. None of it is ever destroyed, submitted to or
/// waited on unasked.
#[derive(Clone)]
#[non_exhaustive]
pub struct Adopt {
    /// The instance.
    pub instance: ash::Instance,
    /// The physical device.
    pub physical: vk::PhysicalDevice,
    /// The device, created with the [`Requirements`](super::Requirements).
    pub device: ash::Device,
    /// The family, with graphics and compute, of the command buffers that will be recorded into.
    pub queue_family: u32,
    /// The `apiVersion` that the instance was created with.
    pub api_version: u32,
    /// A queue of that family. Only a [`Runner`](crate::frame::Runner) needs one; the caller must
    /// not use it while a runner submits.
    pub queue: Option<vk::Queue>,
    /// Where memory comes from. By default, a gpu-allocator of our own.
    pub allocator: Option<Arc<dyn Allocator>>,
    /// A cache to create pipelines through, or null.
    pub pipeline_cache: vk::PipelineCache,
    /// How many threads may compile pipelines while a frame is built. By default there is one for each core, or just
    /// one if there is a `pipeline_cache`. Ask for more only if that cache is not `EXTERNALLY_SYNCHRONIZED`.
    pub compile_threads: Option<NonZeroUsize>,
    /// The Vulkan 1.0 features that are enabled. The bloom needs none.
    pub features: vk::PhysicalDeviceFeatures,
    /// The features beyond Vulkan 1.0 that are enabled. Its `core` is ignored, and the two of the
    /// [`Requirements`](super::Requirements) need not be stated. With `bufferDeviceAddress`, an `allocator`
    /// must honour [`MemoryRequest::device_address`](super::MemoryRequest::device_address).
    pub more_features: Features,
    /// Name objects and label passes. The instance must have `VK_EXT_debug_utils`.
    pub labels: bool,
}

impl Adopt {
    /// The five things that are needed; the other fields start empty.
    pub fn new(
        instance: &ash::Instance,
        physical: vk::PhysicalDevice,
        device: &ash::Device,
        queue_family: u32,
        api_version: u32,
    ) -> Self {
        Self {
            instance: instance.clone(),
            physical,
            device: device.clone(),
            queue_family,
            api_version,
            queue: None,
            allocator: None,
            pipeline_cache: vk::PipelineCache::null(),
            compile_threads: None,
            features: vk::PhysicalDeviceFeatures::default(),
            more_features: Features::default(),
            labels: false,
        }
    }
}
