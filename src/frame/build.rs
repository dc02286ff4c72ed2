//! Turns a compiled graph into a frame that can be recorded.

use std::ffi::CString;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use ash::vk;

use super::barriers::{Barriers, Call};
use super::body::{Commands, Region};
use super::descriptors::{self, PassSet};
use super::imports::{Held, Imports};
use super::resources::{Object, Resources};
use super::timing::Timing;
use super::{Body, fit};
use crate::gpu::{Gpu, Lease, Owned, Pipeline, PipelineKey, Program, Result, Targets, label};
use crate::graph::{Barrier, Compiled, PassKind, Plan, PlannedPass, Use, aspects};

/// A plan with its memory, images, descriptors and pipelines. Record it as often as needed; for
/// another size, build another.
pub struct Frame<W = ()> {
    pub(super) built: Arc<Built<W>>,
    pub(super) imports: Imports,
    /// What each resource and view is in the recording under way.
    pub(super) objects: Vec<Object>,
    pub(super) views: Vec<vk::ImageView>,
    pub(super) barriers: Barriers,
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
    pub graph: u64,
    /// Those of all passes, in order.
    pub commands: Vec<Commands<W>>,
    pub steps: Vec<Step>,
    /// By pass.
    pub regions: Vec<Option<Region<W>>>,
    pub orphaned_uploads: Vec<OrphanedUpload>,
    /// Before and after the first frame's clears.
    pub first_frame: [Call; 2],
    pub exit: Call,
    pub passes: Vec<BuiltPass>,
    pub held: Mutex<Held>,
    _pipelines: Vec<Lease>,
    _descriptor_pool: Option<Owned<vk::DescriptorPool>>,
    pub resources: Resources,
    pub gpu: Gpu,
}

/// What recording reads of every pass. It is small, because long frames are bound by cache misses.
pub(super) struct Step {
    pub kind: PassKind,
    pub barriers: Call,
    /// How many of the frame's commands are this pass's.
    pub commands: u32,
}

/// An upload buffer that a pass reads, and whose data a culled pass may have been meant to write.
pub(super) struct OrphanedUpload {
    pub resource: usize,
    pub culled_pass: String,
    /// Whether any pass that runs has ever written it.
    pub is_written: AtomicBool,
}

pub(super) struct BuiltPass {
    pub label: CString,
    pub set: PassSet,
    pub pipelines: Vec<Pipeline>,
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
        let Self { graph, mut plan, mut bodies, orphaned_uploads } = self;
        fit::plan(gpu, &plan)?;
        let resources = Resources::new(gpu, &plan)?;
        let sets = (0..plan.passes.len()).map(|index| PassSet::new(gpu, &plan, index, &resources));
        let mut sets = sets.collect::<Result<Vec<_>>>()?;
        let _descriptor_pool = descriptors::allocate(gpu, &plan, &mut sets)?;
        let objects = resources.objects.clone();
        let views: Vec<_> = resources.views.iter().map(|pair| pair[0]).collect();

        let (mut passes, mut _pipelines) = (Vec::with_capacity(sets.len()), Vec::new());
        let mut findings = fit::Findings::default();
        for ((pass, body), set) in plan.passes.iter().zip(&mut bodies).zip(sets) {
            if !set.changes {
                // SAFETY: the set is new, and holds only what `resources` has just made.
                unsafe { set.write(gpu, 0, &objects, &views) };
            }
            let targets = targets(&plan, pass);
            let pipelines = body.programs.drain(..).map(|program| {
                fit::pipeline(gpu, &plan, pass, &program, targets.view_mask)?;
                let own_sets = if let Program::Raster(raster) = &program { raster.sets.clone() } else { Vec::new() };
                let bindings = set.types().into_iter().map(|kind| (kind, 1)).collect();
                let key = PipelineKey { program, targets: targets.clone(), bindings, own_sets: Vec::new() };
                let (pipeline, lease) =
                    gpu.pipeline(key, |bindings| findings.check(&plan, pass, &own_sets, bindings))?;
                _pipelines.push(lease);
                Ok(pipeline)
            });
            passes.push(BuiltPass { label: label(&pass.name), pipelines: pipelines.collect::<Result<_>>()?, set });
        }

        findings.warnings.iter().for_each(|warning| log::warn!("{warning}"));
        plan.warnings.extend(findings.warnings);

        let mut barriers = Barriers::default();
        let mut call = |list: &[Barrier]| barriers.add(&plan, &objects, list);
        let step = |(pass, body): (&PlannedPass, &Body<W>)| Step {
            kind: pass.kind,
            barriers: call(&pass.barriers),
            commands: body.commands.len() as u32,
        };
        let steps = plan.passes.iter().zip(&bodies).map(step).collect();
        let (first_frame, exit) =
            ([call(&plan.first_frame.before), call(&plan.first_frame.after)], call(&plan.exit_barriers));
        let regions = bodies.iter_mut().map(|body| body.region.take()).collect();
        let orphaned = |(resource, culled_pass)| OrphanedUpload { resource, culled_pass, is_written: false.into() };
        let orphaned_uploads = orphaned_uploads.into_iter().map(orphaned).collect();
        let commands = bodies.into_iter().flat_map(|body| body.commands).collect();
        let colors = Vec::with_capacity(plan.passes.iter().map(|pass| pass.attachments.len()).max().unwrap_or(0));

        let (imports, held) = Imports::new(&plan, &resources, findings.need_own_view);
        let (held, gpu) = (Mutex::new(held), gpu.clone());
        let built = Built {
            plan,
            graph,
            commands,
            steps,
            regions,
            orphaned_uploads,
            first_frame,
            exit,
            passes,
            held,
            _pipelines,
            _descriptor_pool,
            resources,
            gpu,
        };
        Ok(Frame {
            built: Arc::new(built),
            imports,
            objects,
            views,
            barriers,
            colors,
            timing: None,
            count: 0,
            runner: None,
        })
    }
}

impl<W> Frame<W> {
    /// Everything that a recording does.
    pub fn plan(&self) -> &Plan {
        &self.built.plan
    }
}

fn targets(plan: &Plan, pass: &PlannedPass) -> Targets {
    let mut targets = Targets { samples: vk::SampleCountFlags::TYPE_1, ..Targets::default() };
    for access in pass.attachments.iter().map(|attachment| &pass.accesses[attachment.access]) {
        let Some(info) = plan.resources[access.resource].shape.image() else { continue };
        let having = |aspect| if aspects(info.format).contains(aspect) { info.format } else { vk::Format::UNDEFINED };
        targets.samples = info.samples;
        if access.usage == Use::Color {
            targets.colors.push(info.format);
        } else {
            (targets.depth, targets.stencil) =
                (having(vk::ImageAspectFlags::DEPTH), having(vk::ImageAspectFlags::STENCIL));
        }
    }
    targets
}
