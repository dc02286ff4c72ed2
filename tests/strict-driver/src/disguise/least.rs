//! What Vulkan 1.2 guarantees, from its tables of required limits and required format support.

use std::ffi::CStr;

use ash::khr;
use ash::vk::{self, FormatFeatureFlags as F};

pub const EXTENSIONS: [&CStr; 3] = [khr::dynamic_rendering::NAME, khr::synchronization2::NAME, khr::swapchain::NAME];
pub const SUB_TEXEL_BITS: u32 = 4;

pub fn lower_limits(limits: &mut vk::PhysicalDeviceLimits) {
    let (one, four) = (vk::SampleCountFlags::TYPE_1, vk::SampleCountFlags::TYPE_1 | vk::SampleCountFlags::TYPE_4);
    *limits = vk::PhysicalDeviceLimits {
        max_image_dimension1_d: 4096,
        max_image_dimension2_d: 4096,
        max_image_dimension3_d: 256,
        max_image_dimension_cube: 4096,
        max_image_array_layers: 256,
        max_texel_buffer_elements: 65536,
        max_uniform_buffer_range: 16384,
        max_storage_buffer_range: 1 << 27,
        max_push_constants_size: 128,
        max_memory_allocation_count: 4096,
        max_sampler_allocation_count: 4000,
        buffer_image_granularity: 131072,
        max_bound_descriptor_sets: 4,
        max_per_stage_descriptor_samplers: 16,
        max_per_stage_descriptor_uniform_buffers: 12,
        max_per_stage_descriptor_storage_buffers: 4,
        max_per_stage_descriptor_sampled_images: 16,
        max_per_stage_descriptor_storage_images: 4,
        max_per_stage_descriptor_input_attachments: 4,
        max_per_stage_resources: 44,
        // Three shader stages' worth, since there are no geometry or tessellation shaders.
        max_descriptor_set_samplers: 48,
        max_descriptor_set_uniform_buffers: 36,
        max_descriptor_set_uniform_buffers_dynamic: 8,
        max_descriptor_set_storage_buffers: 12,
        max_descriptor_set_storage_buffers_dynamic: 4,
        max_descriptor_set_sampled_images: 48,
        max_descriptor_set_storage_images: 12,
        max_descriptor_set_input_attachments: 4,
        max_vertex_input_attributes: 16,
        max_vertex_input_bindings: 16,
        max_vertex_input_attribute_offset: 2047,
        max_vertex_input_binding_stride: 2048,
        max_vertex_output_components: 64,
        max_fragment_input_components: 64,
        max_fragment_output_attachments: 4,
        max_fragment_dual_src_attachments: 0,
        max_fragment_combined_output_resources: 4,
        max_compute_shared_memory_size: 16384,
        max_compute_work_group_count: [65535; 3],
        max_compute_work_group_invocations: 128,
        max_compute_work_group_size: [128, 128, 64],
        sub_texel_precision_bits: SUB_TEXEL_BITS,
        mipmap_precision_bits: 4,
        max_draw_indexed_index_value: (1 << 24) - 1,
        max_draw_indirect_count: 1,
        max_sampler_lod_bias: 2.0,
        max_sampler_anisotropy: 1.0,
        max_viewports: 1,
        max_viewport_dimensions: [4096; 2],
        viewport_bounds_range: [-8192.0, 8191.0],
        min_texel_offset: -8,
        max_texel_offset: 7,
        max_framebuffer_width: 4096,
        max_framebuffer_height: 4096,
        max_framebuffer_layers: 256,
        framebuffer_color_sample_counts: four,
        framebuffer_depth_sample_counts: four,
        framebuffer_stencil_sample_counts: four,
        framebuffer_no_attachments_sample_counts: four,
        max_color_attachments: 4,
        sampled_image_color_sample_counts: four,
        sampled_image_integer_sample_counts: one,
        sampled_image_depth_sample_counts: four,
        sampled_image_stencil_sample_counts: four,
        storage_image_sample_counts: one,
        max_clip_distances: 0,
        max_cull_distances: 0,
        max_combined_clip_and_cull_distances: 0,
        point_size_range: [1.0; 2],
        line_width_range: [1.0; 2],
        ..*limits
    };
}

/// All that optimally tiled images of a format need not be able to do.
///
/// Where a device must support one of two depth formats, this one has the 32-bit one.
pub fn optional_features(format: vk::Format) -> F {
    let sampled = F::SAMPLED_IMAGE | F::BLIT_SRC | F::TRANSFER_SRC | F::TRANSFER_DST;
    let filtered = sampled | F::SAMPLED_IMAGE_FILTER_LINEAR;
    let drawn = sampled | F::COLOR_ATTACHMENT | F::BLIT_DST;
    let blended = filtered | drawn | F::COLOR_ATTACHMENT_BLEND;
    let required = match format!("{format:?}").as_str() {
        "R8G8B8A8_UNORM" | "R16G16B16A16_SFLOAT" => blended | F::STORAGE_IMAGE,
        "R5G6B5_UNORM_PACK16" | "A1R5G5B5_UNORM_PACK16" | "R8_UNORM" | "R8G8_UNORM" | "R8G8B8A8_SRGB" => blended,
        "B8G8R8A8_UNORM" | "B8G8R8A8_SRGB" | "A8B8G8R8_UNORM_PACK32" | "A8B8G8R8_SRGB_PACK32" => blended,
        "A2B10G10R10_UNORM_PACK32" | "R16_SFLOAT" | "R16G16_SFLOAT" => blended,
        "R8G8B8A8_SNORM" => filtered | F::STORAGE_IMAGE,
        "B4G4R4A4_UNORM_PACK16" | "R8_SNORM" | "R8G8_SNORM" | "A8B8G8R8_SNORM_PACK32" => filtered,
        "B10G11R11_UFLOAT_PACK32" | "E5B9G9R9_UFLOAT_PACK32" => filtered,
        "R32_UINT" | "R32_SINT" => drawn | F::STORAGE_IMAGE | F::STORAGE_IMAGE_ATOMIC,
        "R8G8B8A8_UINT" | "R8G8B8A8_SINT" | "R16G16B16A16_UINT" | "R16G16B16A16_SINT" => drawn | F::STORAGE_IMAGE,
        "R32_SFLOAT" | "R32G32_UINT" | "R32G32_SINT" | "R32G32_SFLOAT" => drawn | F::STORAGE_IMAGE,
        "R32G32B32A32_UINT" | "R32G32B32A32_SINT" | "R32G32B32A32_SFLOAT" => drawn | F::STORAGE_IMAGE,
        "R8_UINT" | "R8_SINT" | "R8G8_UINT" | "R8G8_SINT" | "R16_UINT" | "R16_SINT" => drawn,
        "R16G16_UINT" | "R16G16_SINT" | "A8B8G8R8_UINT_PACK32" | "A8B8G8R8_SINT_PACK32" => drawn,
        "A2B10G10R10_UINT_PACK32" => drawn,
        "D16_UNORM" | "D32_SFLOAT" => sampled | F::DEPTH_STENCIL_ATTACHMENT,
        "D32_SFLOAT_S8_UINT" => F::DEPTH_STENCIL_ATTACHMENT,
        _ => F::empty(),
    };
    !required
}
