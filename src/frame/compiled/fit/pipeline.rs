//! A pipeline's stages and fixed-function state, against its pass and the device.

use std::fmt::Debug;

use ash::vk::{self, BlendFactor as Factor, PrimitiveTopology as Topology, ShaderStageFlags as Stage};
use spirv::ExecutionMode as Mode;

use super::{misfit, require_feature, require_features};
use crate::gpu::{Gpu, Program, RasterPipeline, Result, Tessellation, is_enumerant};
use crate::graph::{DeviceInfo, PassKind, Plan, PlannedPass, Use, texel_bytes};

pub fn pipeline(gpu: &Gpu, plan: &Plan, pass: &PlannedPass, program: &Program, view_mask: u32) -> Result<()> {
    let pipeline = match (program, pass.kind) {
        (Program::Compute(_), PassKind::Compute | PassKind::Raw) => return Ok(()),
        (Program::Rays(rays), PassKind::Compute | PassKind::Raw) => {
            let lacks = |what| Err(gpu.lacks(format!("{what}, which pass '{}' needs", pass.name)));
            return rays.lacks_on(gpu).map_or(Ok(()), lacks);
        }
        (Program::Raster(pipeline), PassKind::Raster | PassKind::Raw) => pipeline,
        _ => return Err(misfit(pass, "has a pipeline for another kind of pass")),
    };
    if let Some(value) = stray_number(pipeline) {
        return Err(misfit(pass, format!("has a pipeline with {value}, which Vulkan does not allow there")));
    }
    let writes =
        pipeline.depth_write || pipeline.stencil_faces().is_some_and(|faces| faces.iter().any(|it| it.writes()));
    if writes && pass.accesses.iter().any(|access| access.usage == Use::DepthRead) {
        return Err(misfit(pass, "has a pipeline that writes its read-only depth attachment"));
    }
    if pipeline.is_mesh() {
        mesh(gpu, pass, pipeline, view_mask)?;
    } else {
        primitives(gpu, pass, pipeline)?;
    }
    if view_mask != 0 {
        multiview(gpu, pass, pipeline)?;
    }
    rasterization(gpu, pass, pipeline)?;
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
    let RasterPipeline { topology, cull, front_face, polygon_mode, .. } = pipeline;
    check("topology", topology, (Topology::POINT_LIST..=Topology::PATCH_LIST).contains(topology));
    check("cull mode", cull, vk::CullModeFlags::FRONT_AND_BACK.contains(*cull));
    check("front face", front_face, (0..=1).contains(&front_face.as_raw()));
    check("polygon mode", polygon_mode, (vk::PolygonMode::FILL..=vk::PolygonMode::POINT).contains(polygon_mode));
    for number in pipeline.depth_bias.into_iter().flat_map(|bias| [bias.constant, bias.slope, bias.clamp]) {
        check("depth bias", &number, number.is_finite());
    }
    let stencils = || pipeline.stencil_faces().into_iter().flatten();
    for test in pipeline.depth_test.into_iter().chain(stencils().map(|stencil| stencil.compare)) {
        check("comparison", &test, (vk::CompareOp::NEVER..=vk::CompareOp::ALWAYS).contains(&test));
    }
    for op in stencils().flat_map(|stencil| [stencil.pass, stencil.fail, stencil.depth_fail]) {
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

fn mesh(gpu: &Gpu, pass: &PlannedPass, pipeline: &RasterPipeline, view_mask: u32) -> Result<()> {
    for (what, is_there) in [
        ("vertex layouts", !pipeline.vertex_layouts.is_empty()),
        ("tessellation shaders", pipeline.tessellation.is_some()),
        ("a geometry shader", pipeline.geometry.is_some()),
    ] {
        if is_there {
            return Err(misfit(pass, format!("has a mesh pipeline with {what}, which Vulkan does not allow")));
        }
    }
    let Some((_, limits)) = gpu.mesh_commands() else { return require_feature(gpu, pass, "meshShader", vk::FALSE) };
    let enabled: vk::PhysicalDeviceMeshShaderFeaturesEXT = gpu.enabled_features().get();
    if pipeline.task.is_some() {
        require_feature(gpu, pass, "taskShader", enabled.task_shader)?;
    }
    if let Some(last) = view_mask.checked_ilog2() {
        require_feature(gpu, pass, "multiviewMeshShader", enabled.multiview_mesh_shader)?;
        let (count, most) = (last + 1, limits.max_mesh_multiview_view_count);
        if count > most {
            let what = format!("room for the {count} views of the mesh shader of pass '{}'", pass.name);
            return Err(gpu.lacks(format!("{what} (it has {most})")));
        }
    }
    Ok(())
}

/// Follows the primitives from the topology through tessellation to the geometry shader.
fn primitives(gpu: &Gpu, pass: &PlannedPass, pipeline: &RasterPipeline) -> Result<()> {
    let topology = pipeline.topology;
    let given = match (topology, &pipeline.tessellation) {
        (Topology::PATCH_LIST, Some(tessellation)) => patches(gpu, pass, tessellation)?,
        (Topology::PATCH_LIST, None) => {
            return Err(misfit(pass, "has a pipeline with the topology PATCH_LIST and no tessellation shaders"));
        }
        (_, Some(_)) => {
            let reason =
                format!("has a pipeline with tessellation shaders, which need PATCH_LIST and not {topology:?}");
            return Err(misfit(pass, reason));
        }
        (Topology::POINT_LIST, _) => Mode::InputPoints,
        (Topology::LINE_LIST | Topology::LINE_STRIP, _) => Mode::InputLines,
        (Topology::LINE_LIST_WITH_ADJACENCY | Topology::LINE_STRIP_WITH_ADJACENCY, _) => Mode::InputLinesAdjacency,
        (Topology::TRIANGLE_LIST_WITH_ADJACENCY | Topology::TRIANGLE_STRIP_WITH_ADJACENCY, _) => {
            Mode::InputTrianglesAdjacency
        }
        _ => Mode::Triangles,
    };
    if topology == Topology::TRIANGLE_FAN {
        require_subset(gpu, pass, "triangleFans", gpu.subset_lacks(|it| it.triangle_fans))?;
    }
    if matches!(given, Mode::InputLinesAdjacency | Mode::InputTrianglesAdjacency) {
        require_if_known(gpu, pass, "geometryShader", gpu.features().geometry_shader)?;
    }
    let Some(shader) = &pipeline.geometry else { return Ok(()) };
    require_feature(gpu, pass, "geometryShader", gpu.features().geometry_shader)?;
    let taken = shader.modes(Stage::GEOMETRY)?.into_iter().find_map(primitive_name);
    match taken.zip(primitive_name(given)) {
        Some((taken, given)) if taken != given => {
            let name = shader.name();
            Err(misfit(pass, format!("has a geometry shader, '{name}', that takes {taken}, but it is given {given}")))
        }
        _ => Ok(()),
    }
}

fn primitive_name(input: Mode) -> Option<&'static str> {
    match input {
        Mode::InputPoints => Some("points"),
        Mode::InputLines => Some("lines"),
        Mode::InputLinesAdjacency => Some("lines with adjacency"),
        Mode::Triangles => Some("triangles"),
        Mode::InputTrianglesAdjacency => Some("triangles with adjacency"),
        _ => None,
    }
}

/// Returns what tessellation makes of the patches, as a geometry shader would take it.
fn patches(gpu: &Gpu, pass: &PlannedPass, tessellation: &Tessellation) -> Result<Mode> {
    let Tessellation { control, evaluation, patch_size } = tessellation;
    if *patch_size == 0 {
        return Err(misfit(pass, "has a pipeline whose patches have no vertices"));
    }
    require_feature(gpu, pass, "tessellationShader", gpu.features().tessellation_shader)?;
    let most = gpu.properties().limits.max_tessellation_patch_size;
    if *patch_size > most {
        let name = &pass.name;
        return Err(
            gpu.lacks(format!("room for the {patch_size} vertices in a patch of pass '{name}' (it has {most})"))
        );
    }
    // Either shader may state these.
    let modes =
        [control.modes(Stage::TESSELLATION_CONTROL)?, evaluation.modes(Stage::TESSELLATION_EVALUATION)?].concat();
    let mut made = Mode::Triangles;
    if modes.contains(&Mode::Isolines) {
        require_subset(gpu, pass, "tessellationIsolines", gpu.subset_lacks(|it| it.tessellation_isolines))?;
        made = Mode::InputLines;
    }
    if modes.contains(&Mode::PointMode) {
        require_subset(gpu, pass, "tessellationPointMode", gpu.subset_lacks(|it| it.tessellation_point_mode))?;
        made = Mode::InputPoints;
    }
    Ok(made)
}

fn multiview(gpu: &Gpu, pass: &PlannedPass, pipeline: &RasterPipeline) -> Result<()> {
    let enabled = &gpu.enabled_features().vulkan11;
    require_feature(gpu, pass, "multiview", enabled.multiview)?;
    if pipeline.tessellation.is_some() {
        require_feature(gpu, pass, "multiviewTessellationShader", enabled.multiview_tessellation_shader)?;
    }
    if pipeline.geometry.is_some() {
        require_feature(gpu, pass, "multiviewGeometryShader", enabled.multiview_geometry_shader)?;
    }
    Ok(())
}

fn rasterization(gpu: &Gpu, pass: &PlannedPass, pipeline: &RasterPipeline) -> Result<()> {
    let enabled = gpu.features();
    if pipeline.depth_clamp {
        require_feature(gpu, pass, "depthClamp", enabled.depth_clamp)?;
    }
    if pipeline.depth_bias.is_some_and(|bias| bias.clamp != 0.0) {
        require_feature(gpu, pass, "depthBiasClamp", enabled.depth_bias_clamp)?;
    }
    if pipeline.polygon_mode != vk::PolygonMode::FILL {
        require_feature(gpu, pass, "fillModeNonSolid", enabled.fill_mode_non_solid)?;
    }
    if pipeline.polygon_mode == vk::PolygonMode::POINT {
        require_subset(gpu, pass, "pointPolygons", gpu.subset_lacks(|it| it.point_polygons))?;
    }
    if let Some([front, back]) = pipeline.stencil_faces()
        && (front.reference, front.mask) != (back.reference, back.mask)
        && pipeline.cull == vk::CullModeFlags::NONE
    {
        require_subset(gpu, pass, "separateStencilMaskRef", gpu.subset_lacks(|it| it.separate_stencil_mask_ref))?;
    }
    Ok(())
}

fn blending(gpu: &Gpu, plan: &Plan, pass: &PlannedPass, pipeline: &RasterPipeline) -> Result<()> {
    for (index, access) in pass.attached().filter(|access| access.usage == Use::Color).enumerate() {
        let blend = pipeline.blend_of(index);
        if let Some(view) = access.view.filter(|_| blend.is_enabled()) {
            let missing = vk::FormatFeatureFlags::COLOR_ATTACHMENT_BLEND & !gpu.format_features(view.format);
            require_features(plan, pass, access, missing)?;
        }
        if blend != pipeline.blend_of(0) {
            require_feature(gpu, pass, "independentBlend", gpu.features().independent_blend)?;
        }
        let factors = [blend.color.0, blend.color.1, blend.alpha.0, blend.alpha.1];
        if factors.iter().any(|factor| *factor >= Factor::SRC1_COLOR) {
            require_if_known(gpu, pass, "dualSrcBlend", gpu.features().dual_src_blend)?;
            let most = gpu.properties().limits.max_fragment_dual_src_attachments;
            if gpu.is_owned() && index >= most as usize && !blend.channels.is_empty() {
                let what = format!("dual-source blending in colour attachment {index} of pass '{}'", pass.name);
                return Err(gpu.lacks(format!("{what} (it has it in the first {most})")));
            }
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

/// For state that works on an adopted device whose lender enabled the feature without stating it.
fn require_if_known(gpu: &Gpu, pass: &PlannedPass, feature: &str, enabled: vk::Bool32) -> Result<()> {
    if gpu.is_owned() { require_feature(gpu, pass, feature, enabled) } else { Ok(()) }
}

fn require_subset(gpu: &Gpu, pass: &PlannedPass, feature: &str, lacks: bool) -> Result<()> {
    require_feature(gpu, pass, &format!("{feature} of the portability subset"), (!lacks).into())
}
