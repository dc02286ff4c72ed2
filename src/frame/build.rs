//! Turns a compiled graph into a frame that can be recorded.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ash::vk;

use super::barriers::{Barriers, Call};
use super::body::{Commands, Region};
use super::descriptors::{self, PassSet};
use super::inherit::Heritage;
use super::lookup::{Held, Imports};
use super::pipelines::{self, BuiltPipeline};
use super::prepare::{Routine, Value};
use super::resources::{Object, Resources};
use super::shared::{BuiltPass, OrphanedUpload, Shared};
use super::timing::Timing;
use super::{Body, fit};
use crate::gpu::{Gpu, Result, label};
use crate::graph::{Barrier, Compiled, Condition, PassKind, Plan, PlannedPass};

/// A plan with its memory, images, descriptors and pipelines. Record it as often as needed; for
/// another size, build another.
pub struct Frame<W = ()> {
    pub(super) built: Arc<Built<W>>,
    pub(super) imports: Imports,
    /// What each resource and view is in the recording under way.
    pub(super) objects: Vec<Object>,
    pub(super) views: Vec<vk::ImageView>,
    pub(super) barriers: Barriers,
    /// By pass.
    pub(super) pipelines: Vec<Vec<BuiltPipeline>>,
    pub(super) switches: Vec<bool>,
    /// Whether each of the plan's conditions holds with those switches, by its number.
    pub(super) truth: Vec<bool>,
    /// Whether a switch has changed since that was worked out.
    pub(super) has_switched: bool,
    /// By preparation: what it last returned.
    pub(super) prepared: Vec<Value>,
    /// What it inherits, until its first recording.
    pub(super) heritage: Option<Heritage>,
    /// Room for any pass's colour attachments, so that recording allocates nothing.
    pub(super) colors: Vec<vk::RenderingAttachmentInfo<'static>>,
    pub(super) timing: Option<Timing>,
    /// How many times it has been recorded.
    pub(super) count: u64,
    /// The runner that submits it, once one has.
    pub(super) runner: Option<u64>,
}

/// All that the device may still be using. A runner holds it until its work has finished.
pub(super) struct Built<W> {
    pub plan: Plan,
    pub preparations: Vec<Routine<W>>,
    /// Those of all passes, in order.
    pub commands: Vec<Commands<W>>,
    pub steps: Vec<Step>,
    /// By pass.
    pub regions: Vec<Option<Region<W>>>,
    /// Before the first frame's clears, between them and its copies, and after both.
    pub first_frame: [Call; 3],
    pub exit: Call,
    held: Mutex<Held>,
    pub shared: Shared,
    pub gpu: Gpu,
}

/// A built frame, whatever its `W`.
pub(super) trait InUse: Send + Sync {
    fn held(&self) -> MutexGuard<'_, Held>;
}

impl<W> InUse for Built<W> {
    fn held(&self) -> MutexGuard<'_, Held> {
        self.held.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// What recording reads of every pass. It is small, because long frames are bound by cache misses.
pub(super) struct Step {
    pub kind: PassKind,
    pub condition: Condition,
    pub barriers: Call,
    /// How many of the frame's commands are this pass's.
    pub commands: u32,
    pub runs_callers_code: bool,
}

impl<W> Compiled<Body<W>> {
    /// Like [`Plan::remove_barrier`], for a frame that will run: it shows whether a validation layer
    /// sees the hazard.
    ///
    /// # Safety
    /// The frame breaks Vulkan's rules, so it may only be recorded for a driver that tolerates races
    /// and wrong layouts, such as a software one.
    pub unsafe fn remove_barrier(&mut self, nth: usize) -> Option<Barrier> {
        self.plan.remove_barrier(nth)
    }

    /// Creates what the plan lists, on the device that it was compiled for. Pipelines that the
    /// device has made before are reused. Nothing is submitted.
    ///
    /// Each shader is held against the bindings of its pass. What is certainly wrong is an error, and
    /// what is only suspect joins the plan's [`warnings`](Plan::warnings).
    pub fn build(self, gpu: &Gpu) -> Result<Frame<W>> {
        let Self { graph, mut plan, mut bodies, preparations, choices, orphaned_uploads } = self;
        fit::plan(gpu, &plan)?;
        let resources = Resources::new(gpu, &plan)?;
        let sets = (0..plan.passes.len()).map(|index| PassSet::new(gpu, &plan, index, &resources));
        let mut sets = sets.collect::<Result<Vec<_>>>()?;
        let _descriptor_pool = descriptors::allocate(gpu, &plan, &mut sets)?;
        let objects = resources.objects.clone();
        let views: Vec<_> = resources.views.iter().map(|pair| pair[0]).collect();

        let (mut passes, mut pipelines) = (Vec::with_capacity(sets.len()), Vec::with_capacity(sets.len()));
        let mut findings = fit::Findings::default();
        for ((pass, body), set) in plan.passes.iter().zip(&mut bodies).zip(sets) {
            if !set.changes {
                // SAFETY: the set is new, and holds only what `resources` has just made.
                unsafe { set.write(gpu, 0, (&objects, &views), |_| true) };
            }
            let set_number = (0..).find(|number| body.own_sets.iter().all(|(taken, _)| taken != number)).unwrap_or(0);
            pipelines.push(pipelines::of_pass(gpu, (&plan, pass), body, &set, &mut findings)?);
            passes.push(BuiltPass { label: label(&pass.name), set, set_number });
        }
        findings.warnings.iter().for_each(|warning| log::warn!("{warning}"));
        plan.warnings.extend(findings.warnings);

        let mut barriers = Barriers::default();
        let step = |(pass, body): (&PlannedPass, &Body<W>)| Step {
            kind: pass.kind,
            condition: pass.condition,
            barriers: barriers.add_own(&plan, &objects, &pass.barriers, pass.condition),
            commands: body.commands.len() as u32,
            runs_callers_code: body.runs_callers_code,
        };
        let steps = plan.passes.iter().zip(&bodies).map(step).collect();
        let first_frame = barriers.add_first_frame(&plan, &objects);
        let exit = barriers.add_own(&plan, &objects, &plan.exit_barriers, Condition::ALWAYS);
        let regions = bodies.iter_mut().map(|body| body.region.take()).collect();
        let commands = bodies.into_iter().flat_map(|body| body.commands).collect();
        let preparations = preparations.into_iter().filter_map(|body| body.preparation);
        let (preparations, prepared) = preparations.map(|preparation| (preparation.routine, preparation.value)).unzip();
        let colors = Vec::with_capacity(plan.passes.iter().map(|pass| pass.attachments.len()).max().unwrap_or(0));
        let (switches, mut truth) = (vec![true; plan.switches.len()], Vec::new());
        plan.evaluate(&switches, &mut truth);

        let (imports, mut held) = Imports::new(&plan, &resources, findings.need_own_view);
        held.leases = pipelines.iter().flatten().map(|built| (None, built.lease.clone())).collect();
        let orphaned = |(resource, culled_pass)| OrphanedUpload { resource, culled_pass, is_written: false.into() };
        let orphaned_uploads = orphaned_uploads.into_iter().map(orphaned).collect();
        let shared = Shared { graph, choices, passes, orphaned_uploads, _descriptor_pool, resources };
        let (held, gpu) = (Mutex::new(held), gpu.clone());
        Ok(Frame {
            built: Arc::new(Built {
                plan,
                preparations,
                commands,
                steps,
                regions,
                first_frame,
                exit,
                held,
                shared,
                gpu,
            }),
            imports,
            objects,
            views,
            barriers,
            pipelines,
            switches,
            truth,
            has_switched: false,
            prepared,
            heritage: None,
            colors,
            timing: None,
            count: 0,
            runner: None,
        })
    }
}

impl<W> Frame<W> {
    /// Everything that a recording can do.
    pub fn plan(&self) -> &Plan {
        &self.built.plan
    }

    /// Which of the plan's switches are on, for [`Plan::with_switches`].
    pub fn switches(&self) -> &[bool] {
        &self.switches
    }
}
