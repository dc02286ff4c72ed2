//! Buffers.

use std::ptr::NonNull;
use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage};

use super::{Block, CheckCall, Features, Gpu, MemoryLocation, Owned, Result};
use crate::graph::Refusal;

/// The most that a device may ask of the address of an acceleration structure, of its scratch space or of a
/// shader binding table. A buffer's memory requirements need not include that.
const ADDRESS_ALIGNMENT: u64 = 256;

/// A buffer with memory of its own, to import into frames. Clones share it, and a frame keeps it
/// alive while it is in use.
#[derive(Clone)]
pub struct Buffer(Arc<Shared>);

struct Shared {
    buffer: Owned<vk::Buffer>,
    memory: Block,
    size: u64,
    usage: vk::BufferUsageFlags,
}

impl Buffer {
    /// A buffer in device memory, with no contents.
    pub fn new(gpu: &Gpu, name: &str, size: u64, usage: vk::BufferUsageFlags) -> Result<Self> {
        Self::located(gpu, name, size, usage, MemoryLocation::Device)
    }

    /// A buffer in memory that the host can write, holding `bytes`. Any later submit sees them.
    pub fn with_bytes(gpu: &Gpu, name: &str, bytes: &[u8], usage: vk::BufferUsageFlags) -> Result<Self> {
        let buffer = Self::located(gpu, name, bytes.len() as u64, usage, MemoryLocation::Upload)?;
        if let Some(mapped) = buffer.mapped() {
            // SAFETY: the mapping is as long as `bytes`, and nothing else knows the buffer yet.
            unsafe { mapped.as_ptr().copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
        }
        Ok(buffer)
    }

    /// A mapped buffer of zeros, so that no byte which a frame leaves alone is undefined.
    pub(crate) fn zeroed(
        gpu: &Gpu,
        name: &str,
        size: u64,
        usage: vk::BufferUsageFlags,
        location: MemoryLocation,
    ) -> Result<Self> {
        let buffer = Self::located(gpu, name, size, usage, location)?;
        if let Some(mapped) = buffer.mapped() {
            // SAFETY: the mapping has that size, and nothing else knows the buffer yet.
            unsafe { mapped.as_ptr().write_bytes(0, size as usize) };
        }
        Ok(buffer)
    }

    fn located(
        gpu: &Gpu,
        name: &str,
        size: u64,
        usage: vk::BufferUsageFlags,
        location: MemoryLocation,
    ) -> Result<Self> {
        let buffer = unbound(gpu, name, size, usage).map_err(|refusal| refusal.of("vkCreateBuffer", name))?;
        let has_address = usage.contains(Usage::SHADER_DEVICE_ADDRESS);
        let mut requirements = requirements(&buffer, usage);
        if location == MemoryLocation::Upload && (Usage::TRANSFER_SRC | Usage::TRANSFER_DST).contains(usage) {
            requirements.memory_type_bits = gpu.staging_types(requirements.memory_type_bits);
        }
        let memory = Block::new(gpu, name, requirements, location, has_address)?;
        // SAFETY: the memory meets the buffer's requirements.
        unsafe { gpu.device().bind_buffer_memory(*buffer, memory.memory, memory.offset) }.call("vkBindBufferMemory")?;
        Ok(Self(Arc::new(Shared { buffer, memory, size, usage })))
    }

    /// The buffer.
    pub fn raw(&self) -> vk::Buffer {
        *self.0.buffer
    }

    /// Its size in bytes.
    pub fn size(&self) -> u64 {
        self.0.size
    }

    /// Its usage flags.
    pub fn usage(&self) -> vk::BufferUsageFlags {
        self.0.usage
    }

    /// Its address for shaders, if it has `SHADER_DEVICE_ADDRESS` usage.
    pub fn address(&self) -> Option<vk::DeviceAddress> {
        let info = vk::BufferDeviceAddressInfo::default().buffer(self.raw());
        // SAFETY: the buffer is bound, and can only have that usage where the feature is enabled.
        let address = || unsafe { self.gpu().device().get_buffer_device_address(&info) };
        self.usage().contains(Usage::SHADER_DEVICE_ADDRESS).then(address)
    }

    pub(crate) fn mapped(&self) -> Option<NonNull<u8>> {
        self.0.memory.mapped()
    }

    pub(crate) fn gpu(&self) -> &Gpu {
        self.0.buffer.gpu()
    }
}

impl Gpu {
    /// A buffer at `offset` in `block`.
    ///
    /// # Safety
    /// That place must meet the buffer's requirements, and the buffer must not drop while in use.
    pub(crate) unsafe fn placed_buffer(
        &self,
        name: &str,
        size: u64,
        usage: vk::BufferUsageFlags,
        (block, offset): (&Block, u64),
    ) -> Result<Owned<vk::Buffer>> {
        let buffer = unbound(self, name, size, usage).map_err(|refusal| refusal.of("vkCreateBuffer", name))?;
        // SAFETY: passed on to the caller.
        unsafe { self.device().bind_buffer_memory(*buffer, block.memory, block.offset + offset) }
            .call("vkBindBufferMemory")?;
        Ok(buffer)
    }
}

pub(super) fn unbound(
    gpu: &Gpu,
    name: &str,
    size: u64,
    usage: vk::BufferUsageFlags,
) -> Result<Owned<vk::Buffer>, Refusal> {
    gpu.allows_buffer(size)?;
    allows_usage(gpu.enabled_features(), usage).map_err(Refusal::Unsupported)?;
    let info = vk::BufferCreateInfo::default().size(size).usage(usage);
    // SAFETY: the buffer is within the device's limits, and each owner outlives its use.
    unsafe { Ok(Owned::new(gpu, gpu.device().create_buffer(&info, None).map_err(Refusal::Failed)?, name)) }
}

/// What the driver asks of a buffer's memory, aligned so that its address suits every use.
pub(super) fn requirements(buffer: &Owned<vk::Buffer>, usage: Usage) -> vk::MemoryRequirements {
    // SAFETY: the buffer is alive.
    let mut requirements = unsafe { buffer.gpu().device().get_buffer_memory_requirements(**buffer) };
    if usage.intersects(Usage::SHADER_DEVICE_ADDRESS | Usage::ACCELERATION_STRUCTURE_STORAGE_KHR) {
        requirements.alignment = requirements.alignment.max(ADDRESS_ALIGNMENT);
    }
    requirements
}

/// Usages beyond Vulkan 1.0, the feature that they need, and whether that is on.
type Gate = (Usage, &'static str, fn(&Features) -> vk::Bool32);

const GATES: [Gate; 6] = [
    (Usage::SHADER_DEVICE_ADDRESS, "bufferDeviceAddress", |on| on.vulkan12.buffer_device_address),
    (
        either(Usage::ACCELERATION_STRUCTURE_STORAGE_KHR, Usage::ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_KHR),
        "accelerationStructure",
        |on| on.get::<vk::PhysicalDeviceAccelerationStructureFeaturesKHR>().acceleration_structure,
    ),
    (Usage::SHADER_BINDING_TABLE_KHR, "rayTracingPipeline", |on| {
        on.get::<vk::PhysicalDeviceRayTracingPipelineFeaturesKHR>().ray_tracing_pipeline
    }),
    (either(Usage::MICROMAP_STORAGE_EXT, Usage::MICROMAP_BUILD_INPUT_READ_ONLY_EXT), "micromap", |on| {
        on.get::<vk::PhysicalDeviceOpacityMicromapFeaturesEXT>().micromap
    }),
    (
        either(Usage::TRANSFORM_FEEDBACK_BUFFER_EXT, Usage::TRANSFORM_FEEDBACK_COUNTER_BUFFER_EXT),
        "transformFeedback",
        |on| on.get::<vk::PhysicalDeviceTransformFeedbackFeaturesEXT>().transform_feedback,
    ),
    (Usage::CONDITIONAL_RENDERING_EXT, "conditionalRendering", |on| {
        on.get::<vk::PhysicalDeviceConditionalRenderingFeaturesEXT>().conditional_rendering
    }),
];

const fn either(one: Usage, other: Usage) -> Usage {
    Usage::from_raw(one.as_raw() | other.as_raw())
}

fn allows_usage(enabled: &Features, usage: Usage) -> Result<(), String> {
    if usage.is_empty() {
        return Err("it has no usage flags".into());
    }
    let vulkan10 = Usage::from_raw(2 * Usage::INDIRECT_BUFFER.as_raw() - 1);
    let mut rest = usage & !vulkan10;
    for (flags, feature, is_on) in GATES {
        if usage.intersects(flags) && is_on(enabled) == vk::FALSE {
            return Err(format!("the usage {:?} needs the feature {feature}, which is not enabled", usage & flags));
        }
        rest &= !flags;
    }
    // Video needs profiles, and descriptor buffers share an address space that only their owner can budget.
    if !rest.is_empty() {
        return Err(format!(
            "glowgraph makes no buffers with the usage {rest:?}; \
             create the buffer yourself, and supply it with `import_raw_buffer`"
        ));
    }
    Ok(())
}
