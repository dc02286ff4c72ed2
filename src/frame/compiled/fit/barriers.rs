//! The layouts and stages that reach a barrier from the caller's own states.

use ash::vk::{self, ImageAspectFlags as Aspect, ImageLayout as L, ImageUsageFlags as U, PipelineStageFlags2 as S};

use crate::gpu::{Error, Gpu, Result, is_enumerant};
use crate::graph::{Barrier, Origin, Plan, Resource, Shape, aspects};

pub fn check(gpu: &Gpu, plan: &Plan, barrier: &Barrier) -> Result<()> {
    let (stages, features) = (barrier.before.stages | barrier.after.stages, gpu.features());
    let tessellation = S::TESSELLATION_CONTROL_SHADER | S::TESSELLATION_EVALUATION_SHADER;
    let all = gpu.enabled_features();
    // Looking up an extension's features takes time, and few barriers have its stages.
    let mesh_and_rays =
        S::TASK_SHADER_EXT | S::MESH_SHADER_EXT | S::RAY_TRACING_SHADER_KHR | S::ACCELERATION_STRUCTURE_BUILD_KHR;
    let extensions = stages.intersects(mesh_and_rays).then(|| {
        let mesh: vk::PhysicalDeviceMeshShaderFeaturesEXT = all.get();
        let rays: vk::PhysicalDeviceRayTracingPipelineFeaturesKHR = all.get();
        let structures: vk::PhysicalDeviceAccelerationStructureFeaturesKHR = all.get();
        [
            (S::TASK_SHADER_EXT, "taskShader", mesh.task_shader),
            (S::MESH_SHADER_EXT, "meshShader", mesh.mesh_shader),
            (S::RAY_TRACING_SHADER_KHR, "rayTracingPipeline", rays.ray_tracing_pipeline),
            (S::ACCELERATION_STRUCTURE_BUILD_KHR, "accelerationStructure", structures.acceleration_structure),
        ]
    });
    let core = [
        (S::GEOMETRY_SHADER, "geometryShader", features.geometry_shader),
        (tessellation, "tessellationShader", features.tessellation_shader),
    ];
    for (needing, feature, enabled) in core.into_iter().chain(extensions.into_iter().flatten()) {
        if stages.intersects(needing) && enabled == vk::FALSE && gpu.is_owned() {
            let (stage, barrier) = (stages & needing, plan.describe(barrier));
            let reason = format!("the stage {stage:?} needs the feature {feature}, which is not enabled ({barrier})");
            return Err(Error::bad_argument(reason));
        }
    }
    let image = barrier.resource.map(|index| &plan.resources[index]).filter(|it| it.shape.image().is_some());
    let Some(image) = image.filter(|_| barrier.before.layout != barrier.after.layout) else { return Ok(()) };
    let resource = &image.name;
    [barrier.before.layout, barrier.after.layout].into_iter().try_for_each(|layout| match flaw(image, layout) {
        Some(flaw) if matches!(image.origin, Origin::Imported(_)) => {
            Err(Error::BadImport { resource: resource.clone(), reason: format!("{layout:?} is {flaw}") })
        }
        Some(flaw) => Err(Error::bad_argument(format!("'{resource}' cannot be in {layout:?}, which is {flaw}"))),
        None => Ok(()),
    })
}

fn flaw(image: &Resource, layout: L) -> Option<String> {
    let Shape::Image(info, usage) = image.shape else { return None };
    let any_of = usages_for(layout);
    // An import may have more usage flags than the plan knows of.
    let lacks_usage = !any_of.is_empty() && !usage.intersects(any_of) && !matches!(image.origin, Origin::Imported(_));
    let flaw = flaw_in_aspects(aspects(info.format), layout).map(String::from);
    flaw.or_else(|| lacks_usage.then(|| format!("a layout for images with a usage of {any_of:?}")))
}

/// The usage flags of which an image needs one, for the layouts from which compiling infers none.
fn usages_for(layout: L) -> U {
    let read = U::DEPTH_STENCIL_ATTACHMENT | U::SAMPLED | U::INPUT_ATTACHMENT;
    match layout {
        L::ATTACHMENT_OPTIMAL => U::COLOR_ATTACHMENT | U::DEPTH_STENCIL_ATTACHMENT,
        L::READ_ONLY_OPTIMAL | L::DEPTH_READ_ONLY_OPTIMAL | L::STENCIL_READ_ONLY_OPTIMAL => read,
        L::DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL
        | L::DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL
        | L::DEPTH_ATTACHMENT_OPTIMAL
        | L::STENCIL_ATTACHMENT_OPTIMAL => U::DEPTH_STENCIL_ATTACHMENT,
        _ => U::empty(),
    }
}

fn flaw_in_aspects(aspects: Aspect, layout: L) -> Option<&'static str> {
    match layout {
        _ if !is_enumerant(layout.as_raw(), L::PREINITIALIZED.as_raw()) => Some("not an image layout"),
        L::COLOR_ATTACHMENT_OPTIMAL | L::PRESENT_SRC_KHR if aspects != Aspect::COLOR => {
            Some("a layout for colour images")
        }
        L::DEPTH_STENCIL_ATTACHMENT_OPTIMAL
        | L::DEPTH_STENCIL_READ_ONLY_OPTIMAL
        | L::DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL
        | L::DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL
        | L::DEPTH_ATTACHMENT_OPTIMAL
        | L::DEPTH_READ_ONLY_OPTIMAL
        | L::STENCIL_ATTACHMENT_OPTIMAL
        | L::STENCIL_READ_ONLY_OPTIMAL
            if aspects == Aspect::COLOR =>
        {
            Some("a layout for depth and stencil images")
        }
        L::DEPTH_ATTACHMENT_OPTIMAL | L::DEPTH_READ_ONLY_OPTIMAL if aspects.contains(Aspect::STENCIL) => {
            Some("a layout for depth alone, and the image's barriers cover its stencil too")
        }
        L::STENCIL_ATTACHMENT_OPTIMAL | L::STENCIL_READ_ONLY_OPTIMAL if aspects.contains(Aspect::DEPTH) => {
            Some("a layout for stencil alone, and the image's barriers cover its depth too")
        }
        _ => None,
    }
}
