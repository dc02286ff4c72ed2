//! The devices that the real one can pass as.

mod chains;
mod least;
mod memory;

use std::ffi::{CStr, CString};

use ash::vk::{self, FormatFeatureFlags as F, ImageUsageFlags as U, PhysicalDeviceType as Kind};
pub use chains::Chains;
pub use memory::{MemoryModel, ResourceKind};

/// How a device differs from the real one.
#[derive(Clone, Copy)]
pub struct Disguise {
    /// Changes its name, type, version or limits.
    pub properties: fn(&mut vk::PhysicalDeviceProperties),
    /// Takes features of Vulkan 1.0 away.
    pub features: fn(&mut vk::PhysicalDeviceFeatures),
    /// Who answers for the features and limits beyond Vulkan 1.0.
    pub chains: Chains,
    /// The features to take away from optimally tiled images of a format.
    pub lacks_features: fn(vk::Format) -> F,
    /// Whether to hide a device extension.
    pub lacks_extension: fn(&CStr) -> bool,
    /// Whether it is listed only under portability enumeration, as MoltenVK is.
    pub is_portability: bool,
    /// The most bytes in one allocation, if the real device allows more.
    pub max_allocation: u64,
    /// Its heaps and memory types, in place of the real ones.
    pub memory: Option<&'static MemoryModel>,
    /// The bytes from which it prefers an image to have a dedicated allocation.
    pub dedicates_from: Option<u64>,
    /// Snaps the taps of shaders to this many bits between one texel and the next.
    pub sub_texel_bits: Option<u32>,
    /// The units in the last place by which each division of a shader is too large. Vulkan allows 2.5 either way.
    pub division_error: i32,
}

impl Disguise {
    /// The real device, as it is.
    pub const NONE: Self = Self {
        properties: |_| {},
        features: |_| {},
        chains: Chains::Real,
        lacks_features: |_| F::empty(),
        lacks_extension: |_| false,
        is_portability: false,
        max_allocation: u64::MAX,
        memory: None,
        dedicates_from: None,
        sub_texel_bits: None,
        division_error: 0,
    };

    /// A card with memory of its own, little of which the host can reach, and coarse alignments.
    pub const DISCRETE: Self = Self {
        properties: |it| {
            rename(it, "Strict discrete GPU", Kind::DISCRETE_GPU);
            it.limits.buffer_image_granularity = MemoryModel::DISCRETE.image_alignment;
            coarsen_offsets(&mut it.limits);
        },
        memory: Some(&MemoryModel::DISCRETE),
        ..Self::NONE
    };

    /// A phone's or a laptop's GPU, with lazily allocated memory.
    pub const TILE: Self = Self {
        properties: |it| rename(it, "Strict tile GPU", Kind::INTEGRATED_GPU),
        memory: Some(&MemoryModel::TILE),
        ..Self::NONE
    };

    /// The least that glowgraph accepts: Vulkan 1.2 with two extensions, and only what that guarantees.
    pub const LEAST: Self = Self {
        properties: |it| {
            rename(it, "Strict least device", Kind::INTEGRATED_GPU);
            it.api_version = vk::API_VERSION_1_2;
            least::lower_limits(&mut it.limits);
            coarsen_offsets(&mut it.limits);
        },
        features: |it| *it = vk::PhysicalDeviceFeatures::default().robust_buffer_access(true),
        chains: Chains::Least,
        lacks_features: least::optional_features,
        lacks_extension: |name| !least::EXTENSIONS.contains(&name),
        max_allocation: 1 << 30,
        memory: Some(&MemoryModel::LEAST),
        sub_texel_bits: Some(least::SUB_TEXEL_BITS),
        division_error: 2,
        ..Self::NONE
    };

    /// Holds what the real device allows of an image to the disguise's features and limits.
    pub(crate) fn limit_image(
        &self,
        info: &vk::PhysicalDeviceImageFormatInfo2<'_>,
        most: &mut vk::ImageFormatProperties,
    ) -> vk::Result {
        let needs = [
            (U::SAMPLED, F::SAMPLED_IMAGE),
            (U::STORAGE, F::STORAGE_IMAGE),
            (U::COLOR_ATTACHMENT, F::COLOR_ATTACHMENT),
            (U::DEPTH_STENCIL_ATTACHMENT, F::DEPTH_STENCIL_ATTACHMENT),
        ];
        let lacked = (self.lacks_features)(info.format);
        // With extended usage, it is enough that the format of some view allows it.
        let usage = if info.flags.contains(vk::ImageCreateFlags::EXTENDED_USAGE) { U::empty() } else { info.usage };
        if needs.into_iter().any(|(used, feature)| usage.contains(used) && lacked.contains(feature)) {
            return vk::Result::ERROR_FORMAT_NOT_SUPPORTED;
        }
        let mut properties = vk::PhysicalDeviceProperties::default();
        let limits = &mut properties.limits;
        (limits.max_image_dimension2_d, limits.max_image_dimension3_d) = (u32::MAX, u32::MAX);
        (limits.max_image_dimension_cube, limits.max_image_array_layers) = (u32::MAX, u32::MAX);
        limits.max_image_dimension1_d = u32::MAX;
        (self.properties)(&mut properties);
        let side = match info.ty {
            vk::ImageType::TYPE_1D => properties.limits.max_image_dimension1_d,
            vk::ImageType::TYPE_3D => properties.limits.max_image_dimension3_d,
            _ if info.flags.contains(vk::ImageCreateFlags::CUBE_COMPATIBLE) => {
                properties.limits.max_image_dimension_cube
            }
            _ => properties.limits.max_image_dimension2_d,
        };
        most.max_extent.depth = most.max_extent.depth.min(side);
        most.max_extent.width = most.max_extent.width.min(side);
        most.max_extent.height = most.max_extent.height.min(side);
        most.max_mip_levels = most.max_mip_levels.min(side.ilog2() + 1);
        most.max_array_layers = most.max_array_layers.min(properties.limits.max_image_array_layers);
        vk::Result::SUCCESS
    }
}

/// The real name stays part of the new one, so that a device can still be chosen by it.
fn rename(properties: &mut vk::PhysicalDeviceProperties, name: &str, kind: Kind) {
    let name = format!("{name} on {}", properties.device_name_as_c_str().unwrap().to_string_lossy());
    *properties = properties.device_name(&CString::new(name).unwrap()).unwrap().device_type(kind);
}

/// The largest alignments that a device may ask for.
fn coarsen_offsets(limits: &mut vk::PhysicalDeviceLimits) {
    limits.min_texel_buffer_offset_alignment = 256;
    limits.min_uniform_buffer_offset_alignment = 256;
    limits.min_storage_buffer_offset_alignment = 256;
    limits.non_coherent_atom_size = 256;
}
