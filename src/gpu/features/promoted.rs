//! Which feature structs each version of Vulkan took in. A chain may not hold one beside its version's struct.

use std::ffi::CStr;

use ash::vk::{self, StructureType as Kind, TaggedStructure};

use super::Group;

pub const VULKAN_11: Kind = Kind::PHYSICAL_DEVICE_VULKAN_1_1_FEATURES;
pub const VULKAN_12: Kind = Kind::PHYSICAL_DEVICE_VULKAN_1_2_FEATURES;
pub const VULKAN_13: Kind = Kind::PHYSICAL_DEVICE_VULKAN_1_3_FEATURES;

const IN_11: [Kind; 6] = [
    Kind::PHYSICAL_DEVICE_16BIT_STORAGE_FEATURES,
    Kind::PHYSICAL_DEVICE_MULTIVIEW_FEATURES,
    Kind::PHYSICAL_DEVICE_VARIABLE_POINTERS_FEATURES,
    Kind::PHYSICAL_DEVICE_PROTECTED_MEMORY_FEATURES,
    Kind::PHYSICAL_DEVICE_SAMPLER_YCBCR_CONVERSION_FEATURES,
    Kind::PHYSICAL_DEVICE_SHADER_DRAW_PARAMETERS_FEATURES,
];

const IN_12: [Kind; 13] = [
    Kind::PHYSICAL_DEVICE_8BIT_STORAGE_FEATURES,
    Kind::PHYSICAL_DEVICE_SHADER_ATOMIC_INT64_FEATURES,
    Kind::PHYSICAL_DEVICE_SHADER_FLOAT16_INT8_FEATURES,
    Kind::PHYSICAL_DEVICE_DESCRIPTOR_INDEXING_FEATURES,
    Kind::PHYSICAL_DEVICE_SCALAR_BLOCK_LAYOUT_FEATURES,
    Kind::PHYSICAL_DEVICE_IMAGELESS_FRAMEBUFFER_FEATURES,
    Kind::PHYSICAL_DEVICE_UNIFORM_BUFFER_STANDARD_LAYOUT_FEATURES,
    Kind::PHYSICAL_DEVICE_SHADER_SUBGROUP_EXTENDED_TYPES_FEATURES,
    Kind::PHYSICAL_DEVICE_SEPARATE_DEPTH_STENCIL_LAYOUTS_FEATURES,
    Kind::PHYSICAL_DEVICE_HOST_QUERY_RESET_FEATURES,
    Kind::PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES,
    Kind::PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES,
    Kind::PHYSICAL_DEVICE_VULKAN_MEMORY_MODEL_FEATURES,
];

macro_rules! parts {
    ($($features:ident: $extension:ident,)*) => {
        [$((vk::$features::STRUCTURE_TYPE, vk::$extension, || Group::of(&vk::$features::default()))),*]
    };
}

/// A struct's type, its extension, and the struct with no flag on.
type Part = (Kind, &'static CStr, fn() -> Group);

const IN_13: [Part; 13] = parts! {
    PhysicalDeviceImageRobustnessFeatures: EXT_IMAGE_ROBUSTNESS_NAME,
    PhysicalDeviceInlineUniformBlockFeatures: EXT_INLINE_UNIFORM_BLOCK_NAME,
    PhysicalDevicePipelineCreationCacheControlFeatures: EXT_PIPELINE_CREATION_CACHE_CONTROL_NAME,
    PhysicalDevicePrivateDataFeatures: EXT_PRIVATE_DATA_NAME,
    PhysicalDeviceShaderDemoteToHelperInvocationFeatures: EXT_SHADER_DEMOTE_TO_HELPER_INVOCATION_NAME,
    PhysicalDeviceShaderTerminateInvocationFeatures: KHR_SHADER_TERMINATE_INVOCATION_NAME,
    PhysicalDeviceSubgroupSizeControlFeatures: EXT_SUBGROUP_SIZE_CONTROL_NAME,
    PhysicalDeviceSynchronization2Features: KHR_SYNCHRONIZATION2_NAME,
    PhysicalDeviceTextureCompressionASTCHDRFeatures: EXT_TEXTURE_COMPRESSION_ASTC_HDR_NAME,
    PhysicalDeviceZeroInitializeWorkgroupMemoryFeatures: KHR_ZERO_INITIALIZE_WORKGROUP_MEMORY_NAME,
    PhysicalDeviceDynamicRenderingFeatures: KHR_DYNAMIC_RENDERING_NAME,
    PhysicalDeviceShaderIntegerDotProductFeatures: KHR_SHADER_INTEGER_DOT_PRODUCT_NAME,
    PhysicalDeviceMaintenance4Features: KHR_MAINTENANCE4_NAME,
};

/// The version's struct that holds this one's flags, or else the struct itself.
pub fn container_of(kind: Kind) -> Kind {
    match kind {
        _ if IN_11.contains(&kind) => VULKAN_11,
        _ if IN_12.contains(&kind) => VULKAN_12,
        _ if IN_13.iter().any(|part| part.0 == kind) => VULKAN_13,
        _ => kind,
    }
}

/// The structs and extensions through which Vulkan 1.2 has the features of 1.3, with no flag on.
pub fn parts_of_13() -> impl Iterator<Item = Group> {
    IN_13.into_iter().map(|(_, extension, empty)| Group { extensions: vec![extension], ..empty() })
}
