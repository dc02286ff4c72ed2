//! A pipeline's fixed-function state, against its pass and the device.

use std::fmt::Debug;

use ash::vk::{self, BlendFactor as Factor, PrimitiveTopology as Topology};

use super::{misfit, require_feature, require_features};
use crate::gpu::{Gpu, Program, RasterPipeline, Result, is_enumerant};
use crate::graph::{DeviceInfo, PassKind, Plan, PlannedPass, Use, texel_bytes};

pub fn pipeline(gpu: &Gpu, plan: &Plan, pass: &PlannedPass, program: &Program) -> Result<()> {
    let pipeline = match (program, pass.kind) {
        (Program::Compute(_), PassKind::Compute) => return Ok(()),
        (Program::Raster(pipeline), PassKind::Raster) => pipeline,
        _ => return Err(misfit(pass, "has a pipeline for another kind of pass")),
    };
    if let Some(value) = stray_number(pipeline) {
        return Err(misfit(pass, format!("has a pipeline with {value}, which Vulkan does not allow there")));
    }
    let writes = pipeline.depth_write || pipeline.stencil.is_some_and(|stencil| stencil.writes());
    if writes && pass.accesses.iter().any(|access| access.usage == Use::DepthRead) {
        return Err(misfit(pass, "has a pipeline that writes its read-only depth attachment"));
    }
    if pipeline.topology == Topology::TRIANGLE_FAN {
        require_subset(gpu, pass, "triangleFans", gpu.subset_lacks(|it| it.triangle_fans))?;
    }
    blending(gpu, plan, pass, pipeline)?;
    vertices(gpu, pass, pipeline)
}

/// Vulkan's enums hold any number, and a driver trusts them.
fn stray_number(pipeline: &RasterPipeline) -> Option<String> {
    let mut found = None;
    let mut check = |what: &str, value: &dyn Debug, is_allowed: bool| {
        if !is_allowed {
            found.get_or_insert_with(|| format!("the {what} {value:?}"));
        }
    };
    // A patch list would need tessellation shaders.
    let RasterPipeline { topology, cull, front_face, .. } = pipeline;
    check("topology", topology, (Topology::POINT_LIST..Topology::PATCH_LIST).contains(topology));
    check("cull mode", cull, vk::CullModeFlags::FRONT_AND_BACK.contains(*cull));
    check("front face", front_face, (0..=1).contains(&front_face.as_raw()));
    for test in pipeline.depth_test.into_iter().chain(pipeline.stencil.map(|stencil| stencil.compare)) {
        check("comparison", &test, (vk::CompareOp::NEVER..=vk::CompareOp::ALWAYS).contains(&test));
    }
    for op in pipeline.stencil.into_iter().flat_map(|stencil| [stencil.pass, stencil.fail, stencil.depth_fail]) {
        check("stencil op", &op, (vk::StencilOp::KEEP..=vk::StencilOp::DECREMENT_AND_WRAP).contains(&op));
    }
    for blend in &pipeline.blends {
        check("blend op", &blend.op, is_enumerant(blend.op.as_raw(), vk::BlendOp::MAX.as_raw()));
        check("channels", &blend.channels, vk::ColorComponentFlags::RGBA.contains(blend.channels));
        for factor in [blend.color.0, blend.color.1, blend.alpha.0, blend.alpha.1] {
            check("blend factor", &factor, (Factor::ZERO..=Factor::ONE_MINUS_SRC1_ALPHA).contains(&factor));
        }
    }
    for layout in &pipeline.vertex_layouts {
        check("input rate", &layout.rate, (0..=1).contains(&layout.rate.as_raw()));
    }
    found
}

fn blending(gpu: &Gpu, plan: &Plan, pass: &PlannedPass, pipeline: &RasterPipeline) -> Result<()> {
    for (index, access) in pass.accesses.iter().filter(|access| access.usage == Use::Color).enumerate() {
        let blend = pipeline.blend_of(index);
        if let Some(info) = plan.resources[access.resource].shape.image().filter(|_| blend.is_enabled()) {
            let missing = vk::FormatFeatureFlags::COLOR_ATTACHMENT_BLEND & !gpu.format_features(info.format);
            require_features(plan, pass, access, missing)?;
        }
        if blend != pipeline.blend_of(0) {
            require_feature(gpu, pass, "independentBlend", gpu.features().independent_blend)?;
        }
        let constant_alpha = [Factor::CONSTANT_ALPHA, Factor::ONE_MINUS_CONSTANT_ALPHA];
        if constant_alpha.contains(&blend.color.0) || constant_alpha.contains(&blend.color.1) {
            let lacks = gpu.subset_lacks(|it| it.constant_alpha_color_blend_factors);
            require_subset(gpu, pass, "constantAlphaColorBlendFactors", lacks)?;
        }
    }
    Ok(())
}

fn vertices(gpu: &Gpu, pass: &PlannedPass, pipeline: &RasterPipeline) -> Result<()> {
    let (limits, layouts) = (&gpu.properties().limits, &pipeline.vertex_layouts);
    let lacks = |what: String| Err(gpu.lacks(format!("{what}, which pass '{}' needs", pass.name)));
    if layouts.len() > limits.max_vertex_input_bindings as usize {
        return lacks(format!("room for {} vertex buffers", layouts.len()));
    }
    for layout in layouts {
        if layout.stride > limits.max_vertex_input_binding_stride || !gpu.allows_stride(layout.stride) {
            return lacks(format!("a vertex stride of {} bytes", layout.stride));
        }
        for &(location, format, offset) in &layout.attributes {
            if !gpu.format_properties(format).buffer_features.contains(vk::FormatFeatureFlags::VERTEX_BUFFER) {
                return lacks(format!("vertex attributes in {format:?}"));
            }
            if location >= limits.max_vertex_input_attributes || offset > limits.max_vertex_input_attribute_offset {
                return lacks(format!("a vertex attribute at location {location} and offset {offset}"));
            }
            if u64::from(offset) + texel_bytes(format).unwrap_or(0) > layout.stride.into() {
                let lacks = gpu.subset_lacks(|it| it.vertex_attribute_access_beyond_stride);
                require_subset(gpu, pass, "vertexAttributeAccessBeyondStride", lacks)?;
            }
        }
    }
    Ok(())
}

fn require_subset(gpu: &Gpu, pass: &PlannedPass, feature: &str, lacks: bool) -> Result<()> {
    require_feature(gpu, pass, &format!("{feature} of the portability subset"), (!lacks).into())
}
