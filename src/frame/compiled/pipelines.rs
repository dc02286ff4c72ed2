//! A pass's pipelines, each held against the pass and the device.

use ash::vk;

use super::fit::{self, Findings, Sets};
use crate::gpu::{Gpu, Lease, Pipeline, PipelineKey, Program, Result, Targets};
use crate::graph::{Plan, PlannedPass, Use};

pub struct BuiltPipeline {
    pub pipeline: Pipeline,
    pub lease: Lease,
    pub key: PipelineKey,
}

impl BuiltPipeline {
    pub fn new(
        gpu: &Gpu,
        (plan, pass): (&Plan, &PlannedPass),
        key: PipelineKey,
        findings: &mut Findings,
    ) -> Result<Self> {
        fit::pipeline(gpu, plan, pass, &key.program, key.targets.view_mask)?;
        let raster = if let Program::Raster(raster) = &key.program { Some(raster) } else { None };
        let foreign: Vec<_> = key.own_sets.iter().map(|(number, _)| *number).collect();
        let sets = Sets { foreign: &foreign, bindings: &key.bindings, listed: raster.map_or(&[], |it| &it.sets) };
        let (pipeline, lease) = gpu.pipeline(key.clone(), |bindings| findings.check(plan, pass, &sets, bindings))?;
        Ok(Self { pipeline, lease, key })
    }

    pub fn is_mesh(&self) -> bool {
        matches!(&self.key.program, Program::Raster(raster) if raster.is_mesh())
    }

    pub fn has_task_shader(&self) -> bool {
        matches!(&self.key.program, Program::Raster(raster) if raster.task.is_some())
    }
}

pub fn targets(plan: &Plan, pass: &PlannedPass) -> Targets {
    let mut targets =
        Targets { samples: vk::SampleCountFlags::TYPE_1, view_mask: pass.view_mask, ..Targets::default() };
    for access in pass.attached() {
        let Some((info, view)) = plan.resources[access.resource].shape.image().zip(access.view) else { continue };
        let having = |aspect| if access.aspects.contains(aspect) { view.format } else { vk::Format::UNDEFINED };
        targets.samples = info.samples;
        if access.usage == Use::Color {
            targets.colors.push(view.format);
        } else {
            (targets.depth, targets.stencil) =
                (having(vk::ImageAspectFlags::DEPTH), having(vk::ImageAspectFlags::STENCIL));
        }
    }
    targets
}
