//! The device's limits, and its answers to the graph compiler.

use ash::vk;

use super::requirements::device_name;
use super::{Adopt, Error, Gpu, Portability, Result, buffer, image};
use crate::graph::{DeviceInfo, ImageInfo, MemoryNeeds, Refusal};

pub(super) struct Capabilities {
    pub properties: vk::PhysicalDeviceProperties,
    max_allocation: u64,
    largest_heap: u64,
    /// Without the lazily allocated ones.
    device_local_types: u32,
    lazy_types: u32,
    /// Mapped and coherent, and not device-local.
    host_types: u32,
    pub portability: Option<Portability>,
    timestamp_bits: u32,
    max_views: u32,
    last_multiview_instance: u32,
}

impl Capabilities {
    /// # Safety
    /// The instance and the physical device must be valid, and at least Vulkan 1.1.
    pub unsafe fn of(Adopt { instance, physical, queue_family, .. }: &Adopt) -> Result<Self> {
        let mut maintenance = vk::PhysicalDeviceMaintenance3Properties::default();
        let mut multiview = vk::PhysicalDeviceMultiviewProperties::default();
        let mut properties =
            vk::PhysicalDeviceProperties2::default().push_next(&mut maintenance).push_next(&mut multiview);
        // SAFETY: passed on to the caller.
        let (memory, families) = unsafe {
            instance.get_physical_device_properties2(*physical, &mut properties);
            let families = instance.get_physical_device_queue_family_properties(*physical);
            (instance.get_physical_device_memory_properties(*physical), families)
        };
        let properties = properties.properties;
        let wanted = vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE;
        let Some(family) = families.get(*queue_family as usize).filter(|family| family.queue_flags.contains(wanted))
        else {
            let missing = format!("graphics and compute in queue family {queue_family}");
            return Err(Error::Unsupported { device: device_name(&properties), missing });
        };
        let types_with = |flag| -> u32 {
            let types = memory.memory_types_as_slice().iter().enumerate();
            types.map(|(index, kind)| u32::from(kind.property_flags.contains(flag)) << index).sum()
        };
        let lazy_types = types_with(vk::MemoryPropertyFlags::LAZILY_ALLOCATED);
        let heaps = memory.memory_heaps_as_slice().iter();
        let local_heaps = heaps.filter(|heap| heap.flags.contains(vk::MemoryHeapFlags::DEVICE_LOCAL));
        Ok(Self {
            properties,
            largest_heap: local_heaps.map(|heap| heap.size).max().unwrap_or(0),
            max_allocation: maintenance.max_memory_allocation_size,
            device_local_types: types_with(vk::MemoryPropertyFlags::DEVICE_LOCAL) & !lazy_types,
            lazy_types,
            host_types: types_with(vk::MemoryPropertyFlags::HOST_VISIBLE | vk::MemoryPropertyFlags::HOST_COHERENT)
                & !types_with(vk::MemoryPropertyFlags::DEVICE_LOCAL),
            // SAFETY: passed on to the caller.
            portability: unsafe { Portability::of(instance, *physical) }?,
            timestamp_bits: family.timestamp_valid_bits,
            max_views: multiview.max_multiview_view_count,
            last_multiview_instance: multiview.max_multiview_instance_index,
        })
    }
}

impl Gpu {
    /// The bytes of the largest heap of device-local memory.
    pub(crate) fn largest_heap(&self) -> u64 {
        self.capabilities().largest_heap
    }

    /// How many bits of a timestamp count; 0 if the queue has none.
    pub(crate) fn timestamp_bits(&self) -> u32 {
        self.capabilities().timestamp_bits
    }

    pub(crate) fn require_timestamps(&self) -> Result<()> {
        if self.timestamp_bits() == 0 { Err(self.lacks("timestamps on this queue")) } else { Ok(()) }
    }

    /// How many views one pass can have.
    pub(crate) fn max_views(&self) -> u32 {
        self.capabilities().max_views
    }

    /// The highest instance index that a draw of a multiview pass can have.
    pub(crate) fn last_multiview_instance(&self) -> u32 {
        self.capabilities().last_multiview_instance
    }

    /// No features for a number that cannot be a format, which a driver would use as an index.
    pub(crate) fn format_properties(&self, format: vk::Format) -> vk::FormatProperties {
        if !is_enumerant(format.as_raw(), vk::Format::ASTC_12X12_SRGB_BLOCK.as_raw()) {
            return vk::FormatProperties::default();
        }
        // SAFETY: the physical device is alive.
        unsafe { self.instance().get_physical_device_format_properties(self.physical(), format) }
    }

    pub(super) fn allows_buffer(&self, size: u64) -> Result<(), Refusal> {
        let most = self.max_allocation();
        let reason = || Refusal::Unsupported(format!("it has {size} bytes, and 1 to {most} are allowed"));
        (1..=most).contains(&size).then_some(()).ok_or_else(reason)
    }

    /// Narrows the memory types to those that suit a frame's heaps.
    fn on_device(&self, needs: MemoryNeeds) -> MemoryNeeds {
        // Vulkan offers lazily allocated memory for transient attachments alone.
        match needs.memory_types & self.capabilities().lazy_types {
            0 => MemoryNeeds { memory_types: needs.memory_types & self.capabilities().device_local_types, ..needs },
            lazy => MemoryNeeds { memory_types: lazy, prefers_dedicated: false, ..needs },
        }
    }

    /// Narrows memory types to the host's own, if any of them is. The part of video memory that the host can map
    /// is often only 256 MiB, and data that is copied out once gains nothing from being there.
    pub(super) fn staging_types(&self, allowed: u32) -> u32 {
        Some(allowed & self.capabilities().host_types).filter(|&types| types != 0).unwrap_or(allowed)
    }
}

/// Whether a number is among Vulkan 1.0's values of an enum, up to `last`, or in the range that extensions use.
pub(crate) fn is_enumerant(number: i32, last: i32) -> bool {
    (0..=last).contains(&number) || (1_000_000_000..1_001_000_000).contains(&number)
}

/// Vulkan 1.2 can only measure what exists, so each question makes and drops one unbound object.
impl DeviceInfo for Gpu {
    fn format_features(&self, format: vk::Format) -> vk::FormatFeatureFlags {
        self.format_properties(format).optimal_tiling_features
    }

    fn image_memory(&self, info: &ImageInfo, usage: vk::ImageUsageFlags) -> Result<MemoryNeeds, Refusal> {
        Ok(self.on_device(image::needs(&image::unbound(self, "size query", info, usage)?)))
    }

    fn buffer_memory(&self, size: u64, usage: vk::BufferUsageFlags) -> Result<MemoryNeeds, Refusal> {
        let buffer = buffer::unbound(self, "size query", size, usage)?;
        let vk::MemoryRequirements { size, alignment, memory_type_bits } = buffer::requirements(&buffer, usage);
        Ok(self.on_device(MemoryNeeds::new(size, alignment, memory_type_bits)))
    }

    fn granularity(&self) -> u64 {
        self.properties().limits.buffer_image_granularity
    }

    fn max_allocation(&self) -> u64 {
        self.capabilities().max_allocation
    }

    fn lazy_memory_types(&self) -> u32 {
        self.capabilities().lazy_types
    }
}

impl Refusal {
    /// As the error of a call that creates `resource`.
    pub(crate) fn of(self, call: &'static str, resource: &str) -> Error {
        match self {
            Self::Failed(result) => Error::of_call(call, result),
            Self::Unsupported(reason) => {
                crate::graph::GraphError::UnsupportedResource { resource: resource.into(), reason }.into()
            }
        }
    }
}
