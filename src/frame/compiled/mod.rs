//! The part of a frame that follows from its graph and the device alone: plan, barriers, bindings and pipelines.

pub mod barriers;
pub mod fit;
mod pipelines;
mod programs;
mod schedule;
mod sets;
mod views;

use std::ffi::CString;
use std::sync::Arc;

use fit::Findings;
pub use pipelines::BuiltPipeline;
pub use programs::Programs;
pub use schedule::Schedule;
use sets::Sets;
pub use sets::{Descriptor, Set, require_texels};
use views::Views;

use crate::gpu::{Error, Gpu, LayoutKey, Lease, PipelineKey, Result, SetLayout, Shader, label};
use crate::graph::{Declaration, DeviceInfo, Import, Plan};

/// How many schedules are kept for other states of the imports.
const MOST_SPARE_SCHEDULES: usize = 7;

pub struct CompiledFrame {
    pub declaration: Declaration,
    pub schedule: Schedule,
    /// For states that the imports had earlier, the latest last.
    pub spare_schedules: Vec<Schedule>,
    pub views: Views,
    pub sets: Vec<Set>,
    pub passes: Vec<BuiltPass>,
    /// Those of all the pipelines, for a recording to keep.
    pub leases: Arc<Vec<Lease>>,
    /// The imports that suit their shaders only through a view of the caller's own, each with the reason.
    pub need_own_view: Vec<(usize, String)>,
    /// The upload buffers that passes read and that a culled pass could have written, each with that pass's name.
    pub orphaned_uploads: Vec<(usize, String)>,
    /// Whether any shader is no longer the one that the plan was compiled with.
    pub has_replaced_shader: bool,
}

pub struct BuiltPass {
    pub label: CString,
    /// Each of its sets' number, and index in [`CompiledFrame::sets`].
    pub sets: Vec<(u32, usize)>,
    /// The number of the set for the bindings that go by position.
    pub first_set: u32,
    pub pipelines: Vec<BuiltPipeline>,
    own_sets: Vec<(u32, SetLayout)>,
    table_ids: Vec<u64>,
}

impl CompiledFrame {
    /// `programs` are by pass. `device` gives the same answers as `gpu`, and may remember them.
    pub fn new(
        (gpu, device): (&Gpu, &dyn DeviceInfo),
        (declaration, mut plan): (Declaration, Plan),
        mut programs: Vec<Programs>,
        orphaned_uploads: Vec<(usize, String)>,
    ) -> Result<Self> {
        fit::plan(gpu, device, &plan)?;
        let (views, mut findings, mut sets) = (Views::of(&plan), Findings::default(), Sets::default());
        let (mut passes, mut wanted) = (Vec::new(), Vec::new());
        for (index, (pass, programs)) in plan.passes.iter().zip(&mut programs).enumerate() {
            let of_pass = sets.add(gpu, (&plan, pass), &views.of_accesses[index], programs)?;
            fit::stores(gpu, pass, &programs.shaders)?;
            if !programs.all.is_empty() {
                let layouts = of_pass.iter().map(|&(number, set)| (number, sets.all[set].layout.clone()));
                let layout = LayoutKey {
                    sets: layouts.collect(),
                    push_bytes: pipelines::push_bytes(gpu, pass, &programs.shaders)?,
                };
                findings.check_names(pass, &programs.shaders);
                findings.check_outputs(&plan, pass, &programs.shaders);
                for program in std::mem::take(&mut programs.all) {
                    let (targets, own_sets) = (pipelines::targets(&plan, pass), programs.own_sets.clone());
                    let layout = layout.clone().with_listed(program.listed_sets(), &own_sets);
                    wanted.push((index, PipelineKey { program, targets, layout, own_sets }));
                }
            }
            let (label, first_set, table_ids) =
                (label(&pass.name), programs.first_set(), programs.table_ids().collect());
            let own_sets = programs.own_sets.clone();
            passes.push(BuiltPass { label, sets: of_pass, first_set, pipelines: Vec::new(), own_sets, table_ids });
        }
        for (pass, built) in BuiltPipeline::all(gpu, &plan, wanted, &mut findings)? {
            let pushed = programs[pass].pushed.take();
            findings.warnings.extend(pushed.and_then(|pushed| built.warn_of_push(&plan.passes[pass], pushed)));
            passes[pass].pipelines.push(built);
        }
        findings.warnings.iter().for_each(|warning| log::warn!("{warning}"));
        plan.warnings.extend(findings.warnings);
        let (schedule, leases) = (Schedule::new(plan, declaration.imports().collect()), leases(&passes));
        let (spare_schedules, need_own_view) = (Vec::new(), findings.need_own_view);
        Ok(Self {
            declaration,
            schedule,
            spare_schedules,
            views,
            sets: sets.all,
            passes,
            leases,
            need_own_view,
            orphaned_uploads,
            has_replaced_shader: false,
        })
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
        let (plan, mut findings, mut wanted, mut places) = (self.plan(), Findings::default(), Vec::new(), Vec::new());
        for (pass, built) in self.passes.iter().enumerate() {
            let (mut shaders, revised_before) = (Vec::new(), wanted.len());
            for (nth, old) in built.pipelines.iter().enumerate() {
                let Some(program) = old.key.program.with_shader(shader) else {
                    shaders.extend_from_slice(&old.lease.shaders);
                    continue;
                };
                shaders.extend(program.interfaces()?);
                wanted.push((pass, PipelineKey { program, ..old.key.clone() }));
                // Until the pipeline is made, only this keeps the code from being read twice.
                places.push((nth, shaders.clone()));
            }
            if wanted.len() > revised_before {
                fit::stores(gpu, &plan.passes[pass], &shaders)?;
                fit::names(&plan.passes[pass], &shaders)?;
            }
        }
        let revised = BuiltPipeline::all(gpu, plan, wanted, &mut findings)?;
        // What has been supplied for the imports was only held against the old code.
        let is_known = |index| self.need_own_view.iter().any(|(known, _)| *known == index);
        if let Some((index, reason)) = findings.need_own_view.into_iter().find(|(index, _)| !is_known(*index)) {
            return Err(Error::BadImport { resource: plan.resources[index].name.clone(), reason });
        }
        findings.warnings.iter().for_each(|warning| log::warn!("{warning}"));
        let count = revised.len();
        let known = &mut self.schedule.plan.warnings;
        findings.warnings.retain(|warning| !known.contains(warning));
        known.extend(findings.warnings);
        revised.into_iter().zip(places).for_each(|((pass, new), (nth, _))| self.passes[pass].pipelines[nth] = new);
        self.leases = leases(&self.passes);
        self.has_replaced_shader |= count > 0;
        Ok(count)
    }
}

impl BuiltPass {
    /// Whether it has just the pipelines that these would give.
    pub fn has(&self, programs: &Programs) -> bool {
        self.own_sets == programs.own_sets
            && programs.table_ids().eq(self.table_ids.iter().copied())
            && self.pipelines.iter().map(|built| &built.key.program).eq(&programs.all)
    }
}

fn leases(passes: &[BuiltPass]) -> Arc<Vec<Lease>> {
    Arc::new(passes.iter().flat_map(|pass| &pass.pipelines).map(|built| built.lease.clone()).collect())
}
