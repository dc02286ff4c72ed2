//! A pass's pipelines, each held against the pass and the device.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use ash::vk;

use super::fit::{self, Findings};
use crate::gpu::{Gpu, LayoutKey, Lease, Pipeline, PipelineKey, Program, Result, Targets};
use crate::graph::{Plan, PlannedPass, Reach, ShaderInterface, Use};

pub struct BuiltPipeline {
    pub pipeline: Pipeline,
    /// The bytes of the largest push-constant block that its shaders read.
    pub reads_pushed: u32,
    has_warned_of_push: AtomicBool,
    pub lease: Lease,
    pub key: PipelineKey,
}

impl BuiltPipeline {
    /// Each key comes with the index of its pass, and so does each result. Nothing is compiled unless all of them fit.
    pub fn all(
        gpu: &Gpu,
        plan: &Plan,
        wanted: Vec<(usize, PipelineKey)>,
        findings: &mut Findings,
    ) -> Result<Vec<(usize, Self)>> {
        for (pass, key) in &wanted {
            fit::pipeline(gpu, plan, &plan.passes[*pass], &key.program, key.targets.view_mask)?;
            findings.check(plan, &plan.passes[*pass], key)?;
        }
        let made = gpu.pipelines(&Vec::from_iter(wanted.iter().map(|(_, key)| key)))?;
        let built = |((pass, key), (pipeline, lease)): (_, (_, Lease))| {
            let reads_pushed = widest_push(&lease).map_or(0, |shader| shader.push_bytes);
            (pass, Self { pipeline, reads_pushed, has_warned_of_push: AtomicBool::new(false), lease, key })
        };
        Ok(wanted.into_iter().zip(made).map(built).collect())
    }

    /// The warning for a pass that pushes this many bytes, if they are too few and that has not been said.
    pub fn warn_of_push(&self, pass: &PlannedPass, pushed: u32) -> Option<String> {
        let ShaderInterface { shader, push_bytes, .. } =
            widest_push(&self.lease).filter(|it| pushed < it.push_bytes)?;
        (!self.has_warned_of_push.swap(true, Relaxed)).then(|| {
            format!("pass '{}' pushes {pushed} bytes, but its shader '{shader}' has a block of {push_bytes}", pass.name)
        })
    }

    pub fn is_mesh(&self) -> bool {
        matches!(&self.key.program, Program::Raster(raster) if raster.is_mesh())
    }

    pub fn has_task_shader(&self) -> bool {
        matches!(&self.key.program, Program::Raster(raster) if raster.task.is_some())
    }
}

fn widest_push(lease: &Lease) -> Option<&ShaderInterface> {
    lease.shaders.iter().map(|shader| &**shader).filter(|it| it.pushed != Reach::Never).max_by_key(|it| it.push_bytes)
}

/// The size of the push constants in all of a pass's layouts. They must agree, or a new pipeline would unbind the sets.
pub fn push_bytes(gpu: &Gpu, pass: &PlannedPass, shaders: &[Arc<ShaderInterface>]) -> Result<u32> {
    let most = gpu.properties().limits.max_push_constants_size;
    if let Some(ShaderInterface { shader, push_bytes, .. }) =
        shaders.iter().map(|it| &**it).find(|it| it.push_bytes > most)
    {
        let whose = format!("shader '{shader}' in pass '{}'", pass.name);
        return Err(gpu.lacks(format!("room for the {push_bytes} bytes of push constants of {whose} (it has {most})")));
    }
    Ok(shaders.iter().map(|it| it.push_bytes.next_multiple_of(4)).fold(LayoutKey::USUAL_PUSH_BYTES, u32::max))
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
