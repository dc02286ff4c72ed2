//! Holds a plan and its pipelines against the device. The plan may have been compiled for another.

mod barriers;
mod pipeline;
mod shaders;

use std::collections::HashMap;

use ash::vk;
pub use pipeline::pipeline;
pub use shaders::{Findings, names, stores};

use crate::gpu::{Error, Gpu, Result};
use crate::graph::{Access, DeviceInfo, GraphError, PassKind, Plan, PlannedPass, Resource, Shape, Use};

/// `device` gives the same answers as `gpu`, and may remember them.
pub fn plan(gpu: &Gpu, device: &dyn DeviceInfo, plan: &Plan) -> Result<()> {
    let mut known = HashMap::new();
    for pass in &plan.passes {
        framebuffer(gpu, plan, pass)?;
        for access in &pass.accesses {
            let resource = &plan.resources[access.resource];
            let Some(info) = resource.shape.image() else { continue };
            let (_, needed) = access.usage.image_needs(resource.is_depth()).unwrap_or_default();
            let format = access.view.map_or(info.format, |view| view.format);
            let features = *known.entry(format).or_insert_with(|| gpu.format_features(format));
            require_features(plan, pass, access, needed & !features)?;
            if let Some(feature) = access.view.and_then(|view| gpu.lacks_for_view(info, view.kind, view.format)) {
                return Err(missing_feature(gpu, pass, feature));
            }
        }
    }
    barriers(gpu, plan)?;
    plan.resources.iter().try_for_each(|resource| addresses(gpu, resource))?;
    placements(device, plan)
}

pub fn barriers(gpu: &Gpu, plan: &Plan) -> Result<()> {
    plan.barriers().chain(&plan.first_frame.after).try_for_each(|barrier| barriers::check(gpu, plan, barrier))
}

/// An import is not made here, so nothing else would notice that its address cannot be had.
fn addresses(gpu: &Gpu, resource: &Resource) -> Result<()> {
    if resource.has_address()
        && resource.lifetime.is_some()
        && gpu.enabled_features().vulkan12.buffer_device_address == vk::FALSE
    {
        return Err(gpu.lacks(format!("the feature bufferDeviceAddress, which '{}' needs", resource.name)));
    }
    Ok(())
}

fn misfit(pass: &PlannedPass, reason: impl Into<String>) -> Error {
    Error::BadCommand { pass: pass.name.clone(), reason: reason.into() }
}

fn require_features(plan: &Plan, pass: &PlannedPass, access: &Access, missing: vk::FormatFeatureFlags) -> Result<()> {
    let resource = &plan.resources[access.resource];
    let Some(info) = resource.shape.image().filter(|_| !missing.is_empty()) else { return Ok(()) };
    let (pass, resource) = (pass.name.clone(), resource.name.clone());
    let format = access.view.map_or(info.format, |view| view.format);
    Err(GraphError::UnsupportedFormat { pass, resource, format, missing }.into())
}

fn require_feature(gpu: &Gpu, pass: &PlannedPass, name: &str, enabled: vk::Bool32) -> Result<()> {
    if enabled == vk::FALSE {
        return Err(missing_feature(gpu, pass, name));
    }
    Ok(())
}

pub fn missing_feature(gpu: &Gpu, pass: &PlannedPass, name: &str) -> Error {
    gpu.lacks(format!("the feature {name}, which pass '{}' needs", pass.name))
}

fn framebuffer(gpu: &Gpu, plan: &Plan, pass: &PlannedPass) -> Result<()> {
    if pass.has_region && pass.kind != PassKind::Raster {
        return Err(misfit(pass, "has a region, which is for raster passes"));
    }
    let limits = &gpu.properties().limits;
    let colors = pass.attached().filter(|access| access.usage == Use::Color).count() as u32;
    let layers_of = |access: &Access| Some(access.attached_layers(plan.resources[access.resource].shape.image()?));
    let layers = pass.attached().filter_map(layers_of).max().unwrap_or(0);
    if pass.view_mask != 0 {
        require_feature(gpu, pass, "multiview", gpu.enabled_features().vulkan11.multiview)?;
    }
    for (what, count, most) in [
        ("colour attachments", colors, limits.max_color_attachments),
        ("columns", pass.area.width, limits.max_framebuffer_width),
        ("rows", pass.area.height, limits.max_framebuffer_height),
        ("layers", layers, limits.max_framebuffer_layers),
        ("views", pass.view_mask.count_ones(), gpu.max_views()),
    ] {
        if count > most {
            return Err(gpu.lacks(format!("room for the {count} {what} of pass '{}' (it has {most})", pass.name)));
        }
    }
    Ok(())
}

/// Places that were worked out from other needs could bind resources out of bounds.
fn placements(gpu: &dyn DeviceInfo, plan: &Plan) -> Result<()> {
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
