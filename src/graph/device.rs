//! What compiling asks of a device, and a stand-in for working without one.

use ash::vk;

use super::{ImageInfo, aspects, is_compressed, packed_bytes, texel_bytes};

/// The memory that a resource needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MemoryNeeds {
    /// Bytes.
    pub size: u64,
    /// What its offset must be a multiple of.
    pub alignment: u64,
    /// A bit for each memory type that can hold it.
    pub memory_types: u32,
    /// Whether it is an image for which the driver prefers an allocation of its own. It gets one unless it can
    /// share its bytes with another resource.
    pub prefers_dedicated: bool,
}

impl MemoryNeeds {
    /// Needs with no wish for a dedicated allocation.
    pub const fn new(size: u64, alignment: u64, memory_types: u32) -> Self {
        Self { size, alignment, memory_types, prefers_dedicated: false }
    }
}

/// Why a device cannot say what a resource needs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// The resource is beyond the device; the text names the limit.
    Unsupported(String),
    /// A Vulkan call failed.
    Failed(vk::Result),
}

/// The facts about a device that a plan depends on. [`Gpu`](crate::gpu::Gpu) gives real ones.
pub trait DeviceInfo {
    /// What optimally tiled images of a format can do.
    fn format_features(&self, format: vk::Format) -> vk::FormatFeatureFlags;
    /// What such an image needs.
    fn image_memory(&self, info: &ImageInfo, usage: vk::ImageUsageFlags) -> Result<MemoryNeeds, Refusal>;
    /// What such a buffer needs.
    fn buffer_memory(&self, size: u64, usage: vk::BufferUsageFlags) -> Result<MemoryNeeds, Refusal>;
    /// `bufferImageGranularity`.
    fn granularity(&self) -> u64;
    /// The most bytes that one allocation can hold.
    fn max_allocation(&self) -> u64;
    /// A bit for each lazily allocated memory type. [`image_memory`](Self::image_memory) names either
    /// some of these or some of the others, never both.
    fn lazy_memory_types(&self) -> u32 {
        0
    }
}

/// A device on paper, for compiling and inspecting graphs with no Vulkan driver.
///
/// Every format of Vulkan 1.0 can do all that its kind allows, and texels are tightly packed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NominalDevice {
    /// The alignment of every resource.
    pub alignment: u64,
    /// `bufferImageGranularity`.
    pub granularity: u64,
}

impl Default for NominalDevice {
    fn default() -> Self {
        Self { alignment: 256, granularity: 1024 }
    }
}

impl DeviceInfo for NominalDevice {
    fn format_features(&self, format: vk::Format) -> vk::FormatFeatureFlags {
        use vk::FormatFeatureFlags as F;
        let filters = F::SAMPLED_IMAGE_FILTER_LINEAR | F::SAMPLED_IMAGE_FILTER_MINMAX;
        let common = F::SAMPLED_IMAGE | filters | F::TRANSFER_SRC | F::TRANSFER_DST;
        if is_compressed(format) {
            common | F::BLIT_SRC
        } else if texel_bytes(format).is_none() {
            F::empty()
        } else if aspects(format) == vk::ImageAspectFlags::COLOR {
            common | F::BLIT_SRC | F::BLIT_DST | F::COLOR_ATTACHMENT | F::COLOR_ATTACHMENT_BLEND | F::STORAGE_IMAGE
        } else {
            common | F::DEPTH_STENCIL_ATTACHMENT
        }
    }

    fn image_memory(&self, info: &ImageInfo, _: vk::ImageUsageFlags) -> Result<MemoryNeeds, Refusal> {
        let bytes = |mip| packed_bytes(info, mip, aspects(info.format)).unwrap_or(1);
        let size = (0..info.mips).map(bytes).fold(0, u64::saturating_add);
        self.buffer_memory(size.saturating_mul(info.samples.as_raw().into()), vk::BufferUsageFlags::empty())
    }

    fn buffer_memory(&self, size: u64, _: vk::BufferUsageFlags) -> Result<MemoryNeeds, Refusal> {
        Ok(MemoryNeeds::new(size, self.alignment, 1))
    }

    fn granularity(&self) -> u64 {
        self.granularity
    }

    fn max_allocation(&self) -> u64 {
        1 << 32
    }
}
