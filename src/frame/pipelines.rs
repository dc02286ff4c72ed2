//! A frame's pipelines: made when it is built, and made again when a shader is replaced.

use std::sync::Arc;

use ash::vk;

use super::build::InUse;
use super::descriptors::PassSet;
use super::fit::{self, Findings, Sets};
use super::{Body, Frame};
use crate::gpu::{Error, Gpu, Lease, Pipeline, PipelineKey, Program, Result, Shader, Targets};
use crate::graph::{Plan, PlannedPass, Use};

pub(super) struct BuiltPipeline {
    pub pipeline: Pipeline,
    pub lease: Lease,
    key: PipelineKey,
    /// The first recording that could have used it.
    since: u64,
}

impl BuiltPipeline {
    fn new(gpu: &Gpu, (plan, pass): (&Plan, &PlannedPass), key: PipelineKey, findings: &mut Findings) -> Result<Self> {
        fit::pipeline(gpu, plan, pass, &key.program, key.targets.view_mask)?;
        let raster = if let Program::Raster(raster) = &key.program { Some(raster) } else { None };
        let foreign: Vec<_> = key.own_sets.iter().map(|(number, _)| *number).collect();
        let sets = Sets { foreign: &foreign, bindings: &key.bindings, listed: raster.map_or(&[], |it| &it.sets) };
        let (pipeline, lease) = gpu.pipeline(key.clone(), |bindings| findings.check(plan, pass, &sets, bindings))?;
        Ok(Self { pipeline, lease, key, since: 0 })
    }

    pub fn is_mesh(&self) -> bool {
        matches!(&self.key.program, Program::Raster(raster) if raster.is_mesh())
    }

    pub fn has_task_shader(&self) -> bool {
        matches!(&self.key.program, Program::Raster(raster) if raster.task.is_some())
    }
}

pub(super) fn of_pass<W>(
    gpu: &Gpu,
    (plan, pass): (&Plan, &PlannedPass),
    body: &mut Body<W>,
    set: &PassSet,
    findings: &mut Findings,
) -> Result<Vec<BuiltPipeline>> {
    let build = |program| {
        let (bindings, own_sets) = (set.bindings.clone(), body.own_sets.clone());
        BuiltPipeline::new(
            gpu,
            (plan, pass),
            PipelineKey { program, targets: targets(plan, pass), bindings, own_sets },
            findings,
        )
    };
    std::mem::take(&mut body.programs).into_iter().map(build).collect()
}

fn targets(plan: &Plan, pass: &PlannedPass) -> Targets {
    let mut targets =
        Targets { samples: vk::SampleCountFlags::TYPE_1, view_mask: pass.view_mask, ..Targets::default() };
    for access in pass.attachments.iter().map(|attachment| &pass.accesses[attachment.access]) {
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

impl<W> Frame<W> {
    /// Gives new code to every pipeline stage whose shader has this one's name, from the next recording on.
    /// Returns how many pipelines that was. A stage keeps its specialization constants unless `shader` has some.
    ///
    /// Nothing else is rebuilt, and nothing waits. The shader is held against its passes as in a build,
    /// and after an error every pipeline is as it was. The old ones are freed by later replacements, once
    /// the device has finished with them.
    pub fn replace_shader(&mut self, shader: &Shader) -> Result<usize> {
        let (gpu, plan) = (&self.built.gpu, &self.built.plan);
        let (mut findings, mut revised) = (Findings::default(), Vec::new());
        for (pass, pipelines) in self.pipelines.iter().enumerate() {
            for (nth, old) in pipelines.iter().enumerate() {
                let Some(program) = old.key.program.with_shader(shader) else { continue };
                let key = PipelineKey { program, ..old.key.clone() };
                revised.push((pass, nth, BuiltPipeline::new(gpu, (plan, &plan.passes[pass]), key, &mut findings)?));
            }
        }
        // What has been supplied for the imports was only held against the old code.
        let is_known = |index| self.imports.need_own_view.iter().any(|(known, _)| *known == index);
        if let Some((index, reason)) = findings.need_own_view.into_iter().find(|(index, _)| !is_known(*index)) {
            return Err(Error::BadImport { resource: plan.resources[index].name.clone(), reason });
        }
        findings.warnings.iter().for_each(|warning| log::warn!("{warning}"));

        let (count, leases) = (revised.len(), &mut self.built.held().leases);
        for (pass, nth, new) in revised {
            let old = std::mem::replace(&mut self.pipelines[pass][nth], BuiltPipeline { since: self.count, ..new });
            let is_old = |(until, lease): &(Option<u64>, Lease)| until.is_none() && Arc::ptr_eq(lease, &old.lease);
            leases.iter().position(is_old).map(|index| leases.swap_remove(index));
            leases.push((None, self.pipelines[pass][nth].lease.clone()));
            if old.since < self.count {
                leases.push((Some(self.count - 1), old.lease));
            }
        }
        Ok(count)
    }
}
