//! Holds a plan and its pipelines against the device. The plan may have been compiled for another.

use std::collections::HashMap;

use ash::vk::{self, PipelineStageFlags2 as S};

use crate::gpu::{Error, Gpu, Program, Result};
use crate::graph::{Access, DeviceInfo, GraphError, PassKind, Plan, PlannedPass, Shape, Use};

pub fn plan(gpu: &Gpu, plan: &Plan) -> Result<()> {
    let mut known = HashMap::new();
    for pass in &plan.passes {
        framebuffer(gpu, pass)?;
        for access in &pass.accesses {
            stores(gpu, pass, access)?;
            let resource = &plan.resources[access.resource];
            let Some(info) = resource.shape.image() else { continue };
            let (_, needed) = access.usage.image_needs(resource.is_depth()).unwrap_or_default();
            let features = *known.entry(info.format).or_insert_with(|| gpu.format_features(info.format));
            require_features(plan, pass, access, needed & !features)?;
        }
    }
    placements(gpu, plan)
}

pub fn pipeline(gpu: &Gpu, plan: &Plan, pass: &PlannedPass, program: &Program) -> Result<()> {
    let misfit = |reason: &str| Err(Error::BadCommand { pass: pass.name.clone(), reason: reason.into() });
    let pipeline = match (program, pass.kind) {
        (Program::Compute(_), PassKind::Compute) => return Ok(()),
        (Program::Raster(pipeline), PassKind::Raster) => pipeline,
        _ => return misfit("has a pipeline for another kind of pass"),
    };
    let writes = pipeline.depth_write || pipeline.stencil.is_some_and(|stencil| stencil.writes());
    if writes && pass.accesses.iter().any(|access| access.usage == Use::DepthRead) {
        return misfit("has a pipeline that writes its read-only depth attachment");
    }
    for (index, access) in pass.accesses.iter().filter(|access| access.usage == Use::Color).enumerate() {
        let blend = pipeline.blend_of(index);
        if let Some(info) = plan.resources[access.resource].shape.image().filter(|_| blend.is_enabled()) {
            let missing = vk::FormatFeatureFlags::COLOR_ATTACHMENT_BLEND & !gpu.format_features(info.format);
            require_features(plan, pass, access, missing)?;
        }
        if blend != pipeline.blend_of(0) {
            require_feature(gpu, pass, "independentBlend", gpu.features().independent_blend)?;
        }
    }
    for &(_, format, _) in pipeline.vertex_layouts.iter().flat_map(|layout| &layout.attributes) {
        // SAFETY: the physical device is alive.
        let properties = unsafe { gpu.instance().get_physical_device_format_properties(gpu.physical(), format) };
        if !properties.buffer_features.contains(vk::FormatFeatureFlags::VERTEX_BUFFER) {
            return Err(gpu.lacks(format!("vertex attributes in {format:?}, which pass '{}' needs", pass.name)));
        }
    }
    Ok(())
}

fn require_features(plan: &Plan, pass: &PlannedPass, access: &Access, missing: vk::FormatFeatureFlags) -> Result<()> {
    let resource = &plan.resources[access.resource];
    let Some(info) = resource.shape.image().filter(|_| !missing.is_empty()) else { return Ok(()) };
    let (pass, resource) = (pass.name.clone(), resource.name.clone());
    Err(GraphError::UnsupportedFormat { pass, resource, format: info.format, missing }.into())
}

fn require_feature(gpu: &Gpu, pass: &PlannedPass, name: &str, enabled: vk::Bool32) -> Result<()> {
    if enabled == vk::FALSE {
        return Err(gpu.lacks(format!("the feature {name}, which pass '{}' needs", pass.name)));
    }
    Ok(())
}

/// Only compute shaders may write storage without a feature.
fn stores(gpu: &Gpu, pass: &PlannedPass, access: &Access) -> Result<()> {
    if pass.kind != PassKind::Raster || !matches!(access.usage, Use::StorageWrite | Use::StorageReadWrite) {
        return Ok(());
    }
    if access.state.stages.contains(S::FRAGMENT_SHADER) {
        require_feature(gpu, pass, "fragmentStoresAndAtomics", gpu.features().fragment_stores_and_atomics)?;
    }
    if access.state.stages != S::FRAGMENT_SHADER {
        let enabled = gpu.features().vertex_pipeline_stores_and_atomics;
        require_feature(gpu, pass, "vertexPipelineStoresAndAtomics", enabled)?;
    }
    Ok(())
}

fn framebuffer(gpu: &Gpu, pass: &PlannedPass) -> Result<()> {
    let limits = &gpu.properties().limits;
    let attached = || pass.attachments.iter().map(|attachment| &pass.accesses[attachment.access]);
    let colors = attached().filter(|access| access.usage == Use::Color).count() as u32;
    let layers = attached().map(|access| access.range.layers).max().unwrap_or(0);
    for (what, count, most) in [
        ("colour attachments", colors, limits.max_color_attachments),
        ("columns", pass.area.width, limits.max_framebuffer_width),
        ("rows", pass.area.height, limits.max_framebuffer_height),
        ("layers", layers, limits.max_framebuffer_layers),
    ] {
        if count > most {
            return Err(gpu.lacks(format!("room for the {count} {what} of pass '{}' (it has {most})", pass.name)));
        }
    }
    Ok(())
}

/// Places that were worked out from other needs could bind resources out of bounds.
fn placements(gpu: &Gpu, plan: &Plan) -> Result<()> {
    let mut known = HashMap::new();
    for (resource, place) in plan.resources.iter().filter_map(|resource| Some((resource, resource.placement?))) {
        let needs = known.entry(resource.shape).or_insert_with(|| match &resource.shape {
            Shape::Image(info, usage) => gpu.image_memory(info, *usage),
            Shape::Buffer(size, usage) => gpu.buffer_memory(*size, *usage),
        });
        let name = &resource.name;
        let needs = needs.clone().map_err(|refusal| refusal.of("the query for a resource's memory needs", name))?;
        let heap = plan.memory.heaps[place.heap];
        let page = if resource.shape.image().is_some() { 1 } else { gpu.granularity() };
        let aligned = [place.offset, heap.alignment].iter().all(|at| at.is_multiple_of(needs.alignment.max(page)));
        let holds = needs.size <= place.size && place.size.is_multiple_of(page) && heap.size <= gpu.max_allocation();
        if !holds || !aligned || heap.memory_types & !needs.memory_types != 0 {
            let reason = format!("'{name}' does not fit its place: compile the graph for this device");
            return Err(Error::bad_argument(reason));
        }
    }
    Ok(())
}
