//! Device memory, from gpu-allocator or from the caller.

use std::any::Any;
use std::ffi::c_void;
use std::ptr::NonNull;
use std::sync::{Arc, Mutex, PoisonError};

use ash::vk;
use gpu_allocator::{AllocationError, AllocationSizes, vulkan};

use super::{Adopt, Error, Gpu, Result};
use crate::graph::MemoryNeeds;

/// Who reads and writes a piece of memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MemoryLocation {
    /// The device alone.
    Device,
    /// The host writes it. It must be mapped and coherent.
    Upload,
    /// The host reads it. It must be mapped and coherent.
    Readback,
}

/// What an [`Allocator`] is asked for.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct MemoryRequest<'a> {
    /// For debugging.
    pub name: &'a str,
    /// Size, alignment and memory types. The first two are multiples of `bufferImageGranularity`,
    /// so the allocator need not know what the memory holds.
    pub requirements: vk::MemoryRequirements,
    /// Who reads and writes it.
    pub location: MemoryLocation,
    /// Whether the memory must be allocated with `vk::MemoryAllocateFlags::DEVICE_ADDRESS`. It is only ever
    /// true with the feature `bufferDeviceAddress`. A gpu-allocator needs its `buffer_device_address` option.
    pub device_address: bool,
    /// An image that will have the memory to itself, and for which the driver prefers a dedicated allocation,
    /// with the exact size for that allocation. It is a hint: any memory that meets `requirements` will do.
    pub dedicated: Option<(vk::Image, u64)>,
}

/// A range of device memory.
#[non_exhaustive]
pub struct Allocation {
    /// The memory object.
    pub memory: vk::DeviceMemory,
    /// Where the range starts in it.
    pub offset: u64,
    /// The start of the range in host memory, if it is mapped.
    pub mapped: Option<NonNull<c_void>>,
    /// Whatever the allocator needs in order to free it.
    pub token: Box<dyn Any + Send + Sync>,
}

// SAFETY: `mapped` points at device memory, which belongs to no thread.
unsafe impl Send for Allocation {}
// SAFETY: as above; sharing gives only the pointer, whose use is unsafe.
unsafe impl Sync for Allocation {}

impl Allocation {
    /// An allocation from its four parts.
    pub fn new(
        memory: vk::DeviceMemory,
        offset: u64,
        mapped: Option<NonNull<c_void>>,
        token: impl Any + Send + Sync,
    ) -> Self {
        Self { memory, offset, mapped, token: Box::new(token) }
    }
}

/// A source of device memory. `Mutex<gpu_allocator::vulkan::Allocator>` is one.
///
/// # Safety
/// An allocation must meet its request, and must stay valid and apart from all others until it is freed.
pub unsafe trait Allocator: Send + Sync {
    /// Finds memory, or fails with [`Error::OutOfMemory`] or [`Error::Allocation`].
    fn allocate(&self, request: &MemoryRequest<'_>) -> Result<Allocation>;

    /// Takes memory back.
    ///
    /// # Safety
    /// The allocation must come from this allocator, and the device must have finished with it.
    unsafe fn free(&self, allocation: Allocation);
}

// SAFETY: gpu-allocator keeps its allocations apart, and maps host memory coherently.
unsafe impl Allocator for Mutex<vulkan::Allocator> {
    fn allocate(&self, request: &MemoryRequest<'_>) -> Result<Allocation> {
        let &MemoryRequest { name, mut requirements, location, dedicated, .. } = request;
        let location = match location {
            MemoryLocation::Device => gpu_allocator::MemoryLocation::GpuOnly,
            MemoryLocation::Upload => gpu_allocator::MemoryLocation::CpuToGpu,
            MemoryLocation::Readback => gpu_allocator::MemoryLocation::GpuToCpu,
        };
        let mut allocation_scheme = vulkan::AllocationScheme::GpuAllocatorManaged;
        if let Some((image, size)) = dedicated {
            (allocation_scheme, requirements.size) = (vulkan::AllocationScheme::DedicatedImage(image), size);
        }
        let desc = vulkan::AllocationCreateDesc { name, requirements, location, linear: false, allocation_scheme };
        let result = self.lock().unwrap_or_else(PoisonError::into_inner).allocate(&desc);
        let allocation =
            result.map_err(|error| translate(error, name, format!("the allocation of {} bytes", requirements.size)))?;
        // SAFETY: the memory is only bound, and is freed through this allocator.
        Ok(Allocation::new(unsafe { allocation.memory() }, allocation.offset(), allocation.mapped_ptr(), allocation))
    }

    unsafe fn free(&self, allocation: Allocation) {
        let Ok(allocation) = allocation.token.downcast::<vulkan::Allocation>() else { return };
        if let Err(error) = self.lock().unwrap_or_else(PoisonError::into_inner).free(*allocation) {
            log::error!("cannot free device memory: {error}");
        }
    }
}

fn translate(error: AllocationError, resource: &str, step: String) -> Error {
    let out_of_memory = || Error::OutOfMemory { during: format!("{step} for '{resource}'") };
    // gpu-allocator passes most Vulkan results on as text.
    let results = [vk::Result::ERROR_OUT_OF_HOST_MEMORY, vk::Result::ERROR_OUT_OF_DEVICE_MEMORY];
    let ran_out =
        |text: &str| results.iter().any(|it| text.contains(&it.to_string()) || text.contains(&format!("{it:?}")));
    match error {
        AllocationError::OutOfMemory => out_of_memory(),
        AllocationError::Internal(text) | AllocationError::FailedToMap(text) if ran_out(&text) => out_of_memory(),
        error => Error::Allocation { resource: resource.into(), reason: error.to_string() },
    }
}

pub(super) fn default_allocator(parts: &Adopt) -> Result<Arc<dyn Allocator>> {
    // Small blocks: a frame's heap is one large allocation of its own, and an engine should not pay
    // for a 256 MiB block in order to hold a bloom.
    const BLOCK: u64 = 4 << 20;
    const LARGEST_BLOCK: u64 = 64 << 20;
    let sizes = AllocationSizes::new(BLOCK, BLOCK);
    let allocator = vulkan::Allocator::new(&vulkan::AllocatorCreateDesc {
        instance: parts.instance.clone(),
        device: parts.device.clone(),
        physical_device: parts.physical,
        debug_settings: Default::default(),
        buffer_device_address: parts.more_features.vulkan12.buffer_device_address != vk::FALSE,
        allocation_sizes: sizes.with_max_device_memblock_size(LARGEST_BLOCK).with_max_host_memblock_size(LARGEST_BLOCK),
    });
    Ok(Arc::new(Mutex::new(allocator.map_err(|error| translate(error, "the allocator", "the allocation".into()))?)))
}

/// An allocation that frees itself. Its owner keeps it for as long as the device uses it.
pub(crate) struct Block {
    /// Set until the drop.
    allocation: Option<Allocation>,
    pub memory: vk::DeviceMemory,
    pub offset: u64,
    gpu: Gpu,
}

impl Block {
    pub fn new(
        gpu: &Gpu,
        name: &str,
        requirements: vk::MemoryRequirements,
        location: MemoryLocation,
        device_address: bool,
    ) -> Result<Self> {
        Self::requested(gpu, MemoryRequest { name, requirements, location, device_address, dedicated: None })
    }

    /// Device memory for one image alone, which is dedicated to it if the driver prefers that.
    pub fn for_image(gpu: &Gpu, name: &str, image: vk::Image, needs: MemoryNeeds) -> Result<Self> {
        let MemoryNeeds { size, alignment, memory_types, prefers_dedicated } = needs;
        let requirements = vk::MemoryRequirements { size, alignment, memory_type_bits: memory_types };
        let (location, dedicated) = (MemoryLocation::Device, prefers_dedicated.then_some((image, size)));
        Self::requested(gpu, MemoryRequest { name, requirements, location, device_address: false, dedicated })
    }

    fn requested(gpu: &Gpu, mut request: MemoryRequest<'_>) -> Result<Self> {
        let MemoryRequest { name, location, ref mut requirements, .. } = request;
        let page = gpu.properties().limits.buffer_image_granularity.max(1);
        requirements.alignment = requirements.alignment.max(page);
        requirements.size = requirements.size.next_multiple_of(page);
        let allocation = gpu.allocator().allocate(&request)?;
        let (memory, offset) = (allocation.memory, allocation.offset);
        let block = Self { allocation: Some(allocation), memory, offset, gpu: gpu.clone() };
        if location != MemoryLocation::Device && block.mapped().is_none() {
            return Err(Error::Allocation { resource: name.into(), reason: "the allocator did not map it".into() });
        }
        Ok(block)
    }

    pub fn mapped(&self) -> Option<NonNull<u8>> {
        self.allocation.as_ref()?.mapped.map(NonNull::cast)
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        if let Some(allocation) = self.allocation.take() {
            // SAFETY: it came from this allocator, and its owner outlives its use.
            unsafe { self.gpu.allocator().free(allocation) }
        }
    }
}
