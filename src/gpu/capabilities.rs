//! The device's limits, and its answers to the graph compiler.

use ash::vk;

use super::requirements::device_name;
use super::{Adopt, Error, Gpu, Portability, Result, buffer, image};
use crate::graph::{DeviceInfo, ImageInfo, MemoryNeeds, Refusal};

pub(super) struct Capabilities {
    pub properties: vk::PhysicalDeviceProperties,
    max_allocation: u64,
    /// Without the lazily allocated ones.
    device_local_types: u32,
    lazy_types: u32,
    pub portability: Option<Portability>,
    timestamp_bits: u32,
}

impl Capabilities {
    /// # Safety
    /// The instance and the physical device must be valid, and at least Vulkan 1.1.
    pub unsafe fn of(Adopt { instance, physical, queue_family, .. }: &Adopt) -> Result<Self> {
        let mut maintenance = vk::PhysicalDeviceMaintenance3Properties::default();
        let mut properties = vk::PhysicalDeviceProperties2::default().push_next(&mut maintenance);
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
        Ok(Self {
            properties,
            max_allocation: maintenance.max_memory_allocation_size,
            device_local_types: types_with(vk::MemoryPropertyFlags::DEVICE_LOCAL) & !lazy_types,
            lazy_types,
            // SAFETY: passed on to the caller.
            portability: unsafe { Portability::of(instance, *physical) }?,
            timestamp_bits: family.timestamp_valid_bits,
        })
    }
}

impl Gpu {
    /// How many bits of a timestamp count; 0 if the queue has none.
    pub(crate) fn timestamp_bits(&self) -> u32 {
        self.capabilities().timestamp_bits
    }

    /// No features for a number that cannot be a format, which a driver would use as an index.
    pub(crate) fn format_properties(&self, format: vk::Format) -> vk::FormatProperties {
        if !is_enumerant(format.as_raw(), vk::Format::ASTC_12X12_SRGB_BLOCK.as_raw()) {
            return vk::FormatProperties::default();
        }
        // SAFETY: the physical device is alive.
        unsafe { self.instance().get_physical_device_format_properties(self.physical(), format) }
    }

    /// Checks an image against the limits, since creating one beyond them is undefined.
    pub(super) fn allows_image(&self, info: &ImageInfo, usage: vk::ImageUsageFlags) -> Result<(), Refusal> {
        let ImageInfo { format, extent: vk::Extent2D { width, height }, mips, layers, samples } = *info;
        let (kind, tiling, flags) = (vk::ImageType::TYPE_2D, vk::ImageTiling::OPTIMAL, vk::ImageCreateFlags::empty());
        let refuse = |reason| Err(Refusal::Unsupported(reason));
        // Anything else needs an extension, or other flags and memory than ours.
        use vk::ImageUsageFlags as U;
        let transfers = U::TRANSFER_SRC | U::TRANSFER_DST;
        let attached = U::COLOR_ATTACHMENT | U::DEPTH_STENCIL_ATTACHMENT;
        let others = usage & !U::TRANSIENT_ATTACHMENT;
        let unknown = others & !(transfers | U::SAMPLED | U::STORAGE | attached);
        if usage.is_empty() {
            return refuse("it has no usage flags".into());
        } else if !unknown.is_empty() {
            return refuse(format!(
                "glowgraph makes no images with the usage {unknown:?}; \
                 create the image yourself, and supply it with `import_raw_image`"
            ));
        } else if others != usage && (others.is_empty() || !attached.contains(others)) {
            return refuse("a transient attachment must be a colour or depth attachment, and nothing else".into());
        }
        if !(vk::Format::R4G4_UNORM_PACK8..=vk::Format::ASTC_12X12_SRGB_BLOCK).contains(&format) {
            return refuse(format!("{format:?} is not a format of Vulkan 1.0"));
        }
        // SAFETY: the physical device is alive, and the query takes any format.
        let answer = unsafe {
            self.instance().get_physical_device_image_format_properties(
                self.physical(),
                format,
                kind,
                tiling,
                usage,
                flags,
            )
        };
        let mut most = match answer {
            Err(vk::Result::ERROR_FORMAT_NOT_SUPPORTED) => {
                return refuse(format!("{format:?} cannot be used as {usage:?}"));
            }
            answer => answer.map_err(Refusal::Failed)?,
        };
        if usage.intersects(attached) {
            most.max_extent.width = most.max_extent.width.min(self.properties().limits.max_framebuffer_width);
            most.max_extent.height = most.max_extent.height.min(self.properties().limits.max_framebuffer_height);
        }
        let vk::Extent3D { width: widest, height: tallest, .. } = most.max_extent;
        let most_mips = most.max_mip_levels.min(if samples.as_raw() > 1 { 1 } else { info.max_mips() });
        let texels = [width, height, layers, samples.as_raw()].map(u128::from).iter().product::<u128>();
        if !(1..=widest).contains(&width) || !(1..=tallest).contains(&height) {
            refuse(format!("its size is {width}x{height}, and 1x1 to {widest}x{tallest} is allowed"))
        } else if !(1..=most_mips).contains(&mips) {
            refuse(format!("it has {mips} mips, and 1 to {most_mips} are allowed"))
        } else if !(1..=most.max_array_layers).contains(&layers) {
            refuse(format!("it has {layers} layers, and 1 to {} are allowed", most.max_array_layers))
        } else if !samples.as_raw().is_power_of_two() || !most.sample_counts.contains(samples) {
            refuse(format!("it has {} samples, and {format:?} allows {:?}", samples.as_raw(), most.sample_counts))
        } else if samples.as_raw() > 1 && usage.contains(vk::ImageUsageFlags::STORAGE) {
            refuse("multisampled storage images are not enabled".into())
        } else if samples.as_raw() > 1 && layers > 1 && self.subset_lacks(|it| it.multisample_array_image) {
            refuse(
                "it is multisampled and has layers, which needs the portability feature multisampleArrayImage".into(),
            )
        } else if texels * u128::from(crate::graph::texel_bytes(format).unwrap_or(1)) > most.max_resource_size.into() {
            refuse(format!("at {width}x{height} it takes more than the {} bytes allowed", most.max_resource_size))
        } else {
            Ok(())
        }
    }

    pub(super) fn allows_buffer(&self, size: u64) -> Result<(), Refusal> {
        let most = self.max_allocation();
        let reason = || Refusal::Unsupported(format!("it has {size} bytes, and 1 to {most} are allowed"));
        (1..=most).contains(&size).then_some(()).ok_or_else(reason)
    }

    fn needs(&self, requirements: vk::MemoryRequirements) -> MemoryNeeds {
        // Vulkan offers lazily allocated memory for transient attachments alone.
        let types = match requirements.memory_type_bits & self.capabilities().lazy_types {
            0 => requirements.memory_type_bits & self.capabilities().device_local_types,
            lazy => lazy,
        };
        MemoryNeeds::new(requirements.size, requirements.alignment, types)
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
        let image = image::unbound(self, "size query", info, usage)?;
        // SAFETY: the image is alive.
        Ok(self.needs(unsafe { self.device().get_image_memory_requirements(*image) }))
    }

    fn buffer_memory(&self, size: u64, usage: vk::BufferUsageFlags) -> Result<MemoryNeeds, Refusal> {
        let buffer = buffer::unbound(self, "size query", size, usage)?;
        // SAFETY: the buffer is alive.
        Ok(self.needs(unsafe { self.device().get_buffer_memory_requirements(*buffer) }))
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
