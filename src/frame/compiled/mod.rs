//! The part of a frame that follows from its graph and the device alone: plan, barriers, bindings and pipelines.

pub mod barriers;
mod bindings;
pub mod fit;
mod pipelines;
mod schedule;
mod views;

use std::ffi::CString;
use std::sync::Arc;

pub use bindings::{Bindings, Descriptor};
use fit::Findings;
pub use pipelines::BuiltPipeline;
pub use schedule::Schedule;
use views::Views;

use crate::gpu::{Error, Gpu, Lease, PipelineKey, Program, Result, SetLayout, Shader, label};
use crate::graph::{Declaration, DeviceInfo, Import, Plan};

/// How many schedules are kept for other states of the imports.
const MOST_SPARE_SCHEDULES: usize = 7;

pub struct CompiledFrame {
    pub declaration: Declaration,
    pub schedule: Schedule,
    /// For states that the imports had earlier, the latest last.
    pub spare_schedules: Vec<Schedule>,
    pub views: Views,
    pub passes: Vec<BuiltPass>,
    /// Those of all the pipelines, for a recording to keep.
    pub leases: Arc<Vec<Lease>>,
    /// The imports that suit their shaders only through a view of the caller's own, each with the reason.
    pub need_own_view: Vec<(usize, String)>,
    /// The upload buffers that passes read and that a culled pass could have written, each with that pass's name.
    pub orphaned_uploads: Vec<(usize, String)>,
}

pub struct BuiltPass {
    pub label: CString,
    pub bindings: Bindings,
    /// The number of the set that holds them.
    pub set_number: u32,
    pub pipelines: Vec<BuiltPipeline>,
    own_sets: Vec<(u32, SetLayout)>,
}

/// What a pass wants pipelines for, and the caller's set layouts that go with them.
pub type Programs = (Vec<Program>, Vec<(u32, SetLayout)>);

impl CompiledFrame {
    /// `programs` are by pass. `device` gives the same answers as `gpu`, and may remember them.
    pub fn new(
        (gpu, device): (&Gpu, &dyn DeviceInfo),
        (declaration, mut plan): (Declaration, Plan),
        programs: Vec<Programs>,
        orphaned_uploads: Vec<(usize, String)>,
    ) -> Result<Self> {
        fit::plan(gpu, device, &plan)?;
        let (views, mut findings, mut passes) = (Views::of(&plan), Findings::default(), Vec::new());
        for ((pass, views), (programs, own_sets)) in plan.passes.iter().zip(&views.of_accesses).zip(programs) {
            let bindings = Bindings::new(gpu, &plan, pass, views)?;
            let set_number = (0..).find(|number| own_sets.iter().all(|(taken, _)| taken != number)).unwrap_or(0);
            let build = |program| {
                let (targets, bindings, own_sets) =
                    (pipelines::targets(&plan, pass), bindings.types.clone(), own_sets.clone());
                BuiltPipeline::new(
                    gpu,
                    (&plan, pass),
                    PipelineKey { program, targets, bindings, own_sets },
                    &mut findings,
                )
            };
            let pipelines = programs.into_iter().map(build).collect::<Result<_>>()?;
            passes.push(BuiltPass { label: label(&pass.name), bindings, set_number, pipelines, own_sets });
        }
        findings.warnings.iter().for_each(|warning| log::warn!("{warning}"));
        plan.warnings.extend(findings.warnings);
        let (schedule, leases) = (Schedule::new(plan, declaration.imports().collect()), leases(&passes));
        let (spare_schedules, need_own_view) = (Vec::new(), findings.need_own_view);
        Ok(Self { declaration, schedule, spare_schedules, views, passes, leases, need_own_view, orphaned_uploads })
    }

    pub fn plan(&self) -> &Plan {
        &self.schedule.plan
    }

    /// Gives each import the states that `states` makes of its index and its present ones.
    /// Returns whether that took another schedule, whose barriers then need their handles.
    pub fn restate(&mut self, gpu: &Gpu, states: impl Fn(usize, Import) -> Import) -> Result<bool> {
        let wanted = || self.schedule.imports.iter().map(|&(index, old)| (index, states(index, old)));
        let suits = |schedule: &Schedule| wanted().eq(schedule.imports.iter().copied());
        if suits(&self.schedule) {
            return Ok(false);
        }
        let schedule = match self.spare_schedules.iter().position(suits) {
            Some(nth) => self.spare_schedules.remove(nth),
            None => {
                let imports: Vec<_> = wanted().collect();
                let plan = self.plan().restated(&self.declaration, &imports)?;
                fit::barriers(gpu, &plan)?;
                Schedule::new(plan, imports)
            }
        };
        if self.spare_schedules.len() == MOST_SPARE_SCHEDULES {
            self.spare_schedules.remove(0);
        }
        self.spare_schedules.push(std::mem::replace(&mut self.schedule, schedule));
        Ok(true)
    }

    /// Returns how many pipelines have a shader of that name. After an error, all are as they were.
    pub fn replace_shader(&mut self, gpu: &Gpu, shader: &Shader) -> Result<usize> {
        let (plan, mut findings, mut revised) = (self.plan(), Findings::default(), Vec::new());
        for (pass, built) in self.passes.iter().enumerate() {
            for (nth, old) in built.pipelines.iter().enumerate() {
                let Some(program) = old.key.program.with_shader(shader) else { continue };
                let key = PipelineKey { program, ..old.key.clone() };
                revised.push((pass, nth, BuiltPipeline::new(gpu, (plan, &plan.passes[pass]), key, &mut findings)?));
            }
        }
        // What has been supplied for the imports was only held against the old code.
        let is_known = |index| self.need_own_view.iter().any(|(known, _)| *known == index);
        if let Some((index, reason)) = findings.need_own_view.into_iter().find(|(index, _)| !is_known(*index)) {
            return Err(Error::BadImport { resource: plan.resources[index].name.clone(), reason });
        }
        findings.warnings.iter().for_each(|warning| log::warn!("{warning}"));
        let count = revised.len();
        revised.into_iter().for_each(|(pass, nth, new)| self.passes[pass].pipelines[nth] = new);
        self.leases = leases(&self.passes);
        Ok(count)
    }
}

impl BuiltPass {
    /// Whether it has just the pipelines that these would give.
    pub fn has(&self, programs: &[Program], own_sets: &[(u32, SetLayout)]) -> bool {
        self.own_sets == own_sets && self.pipelines.iter().map(|built| &built.key.program).eq(programs)
    }
}

fn leases(passes: &[BuiltPass]) -> Arc<Vec<Lease>> {
    Arc::new(passes.iter().flat_map(|pass| &pass.pipelines).map(|built| built.lease.clone()).collect())
}
