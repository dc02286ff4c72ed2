//! Buffers.

use std::ptr::NonNull;
use std::sync::Arc;

use ash::vk;

use super::{Block, Call, Gpu, MemoryLocation, Owned, Result};
use crate::graph::Refusal;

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
        // SAFETY: the buffer is alive.
        let memory = Block::new(gpu, name, unsafe { gpu.device().get_buffer_memory_requirements(*buffer) }, location)?;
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
    // The flags of Vulkan 1.0. The others need features, or other memory than ours.
    let known = vk::BufferUsageFlags::from_raw(2 * vk::BufferUsageFlags::INDIRECT_BUFFER.as_raw() - 1);
    if usage.is_empty() {
        return Err(Refusal::Unsupported("it has no usage flags".into()));
    }
    if !known.contains(usage) {
        return Err(Refusal::Unsupported(format!(
            "the usage {:?} needs a device feature that glowgraph does not make buffers for; \
             create the buffer yourself, and supply it with `import_raw_buffer`",
            usage & !known
        )));
    }
    let info = vk::BufferCreateInfo::default().size(size).usage(usage);
    // SAFETY: the buffer is within the device's limits, and each owner outlives its use.
    unsafe { Ok(Owned::new(gpu, gpu.device().create_buffer(&info, None).map_err(Refusal::Failed)?, name)) }
}
