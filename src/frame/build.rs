//! Turns a compiled graph into a frame that can be recorded.

use std::ffi::CString;
use std::sync::{Arc, Mutex};

use ash::vk;

use super::Body;
use super::descriptors::{self, PassSet};
use super::imports::{Held, Imports};
use super::record::Scratch;
use super::resources::{Object, Resources};
use super::timing::Timing;
use crate::gpu::{Error, Gpu, Owned, Pipeline, PipelineKey, Program, Result, Targets, label};
use crate::graph::{Compiled, DeviceInfo, GraphError, PassKind, Plan, PlannedPass, Use, aspects};

/// A plan with its memory, images, descriptors and pipelines. Record it as often as needed; for
/// another size, build another.
pub struct Frame<W = ()> {
    pub(super) built: Arc<Built<W>>,
    pub(super) imports: Imports,
    /// What each resource and view is in the recording under way.
    pub(super) objects: Vec<Object>,
    pub(super) views: Vec<vk::ImageView>,
    pub(super) scratch: Scratch,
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
    pub bodies: Vec<Body<W>>,
    pub passes: Vec<BuiltPass>,
    pub held: Mutex<Held>,
    _descriptor_pool: Option<Owned<vk::DescriptorPool>>,
    pub resources: Resources,
    pub gpu: Gpu,
}

pub(super) struct BuiltPass {
    pub label: CString,
    pub set: PassSet,
    pub pipelines: Vec<Pipeline>,
}

impl<W> Compiled<Body<W>> {
    /// Creates what the plan lists, on the device that it was compiled for. Pipelines that the
    /// device has made before are reused. Nothing is submitted.
    pub fn build(self, gpu: &Gpu) -> Result<Frame<W>> {
        let Self { graph, plan, mut bodies } = self;
        let resources = Resources::new(gpu, &plan)?;
        let sets = (0..plan.passes.len()).map(|index| PassSet::new(gpu, &plan, index, &resources));
        let mut sets = sets.collect::<Result<Vec<_>>>()?;
        let _descriptor_pool = descriptors::allocate(gpu, &plan, &mut sets)?;
        let objects = resources.objects.clone();
        let views: Vec<_> = resources.views.iter().map(|pair| pair[0]).collect();

        let mut passes = Vec::with_capacity(sets.len());
        for ((pass, body), set) in plan.passes.iter().zip(&mut bodies).zip(sets) {
            if !set.changes {
                // SAFETY: the set is new, and holds only what `resources` has just made.
                unsafe { set.write(gpu, 0, &objects, &views) };
            }
            let targets = targets(gpu, &plan, pass)?;
            let pipelines = body.programs.drain(..).map(|program| {
                require_fit(gpu, &plan, pass, &program)?;
                gpu.pipeline(PipelineKey { program, targets: targets.clone(), bindings: set.types() })
            });
            passes.push(BuiltPass { label: label(&pass.name), pipelines: pipelines.collect::<Result<_>>()?, set });
        }

        let (imports, held) = Imports::new(&plan, &resources);
        let (scratch, held, gpu) = (Scratch::new(&plan), Mutex::new(held), gpu.clone());
        let built = Arc::new(Built { plan, graph, bodies, passes, held, _descriptor_pool, resources, gpu });
        Ok(Frame { built, imports, objects, views, scratch, timing: None, count: 0, runner: None })
    }
}

impl<W> Frame<W> {
    /// Everything that a recording does.
    pub fn plan(&self) -> &Plan {
        &self.built.plan
    }
}

fn targets(gpu: &Gpu, plan: &Plan, pass: &PlannedPass) -> Result<Targets> {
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
    let (count, most) = (targets.colors.len(), gpu.properties().limits.max_color_attachments);
    if count > most as usize {
        return Err(
            gpu.lacks(format!("room for the {count} colour attachments of pass '{}' (it has {most})", pass.name))
        );
    }
    Ok(targets)
}

/// Checks a pipeline against its pass and the device.
fn require_fit(gpu: &Gpu, plan: &Plan, pass: &PlannedPass, program: &Program) -> Result<()> {
    let misfit = |reason: &str| Err(Error::BadCommand { pass: pass.name.clone(), reason: reason.into() });
    let pipeline = match (program, pass.kind) {
        (Program::Compute(_), PassKind::Compute) => return Ok(()),
        (Program::Raster(pipeline), PassKind::Raster) => pipeline,
        _ => return misfit("has a pipeline for another kind of pass"),
    };
    if pipeline.depth_write && pass.accesses.iter().any(|access| access.usage == Use::DepthRead) {
        return misfit("has a pipeline that writes its read-only depth attachment");
    }
    for (index, access) in pass.accesses.iter().filter(|access| access.usage == Use::Color).enumerate() {
        let (resource, blend) = (&plan.resources[access.resource], pipeline.blend_of(index));
        let format = resource.shape.image().map(|info| info.format).unwrap_or_default();
        let missing = vk::FormatFeatureFlags::COLOR_ATTACHMENT_BLEND;
        if blend.is_enabled() && !gpu.format_features(format).contains(missing) {
            let (pass, resource) = (pass.name.clone(), resource.name.clone());
            return Err(GraphError::UnsupportedFormat { pass, resource, format, missing }.into());
        }
        if blend != pipeline.blend_of(0) && gpu.features().independent_blend == vk::FALSE {
            return Err(gpu.lacks(format!("the feature independentBlend, which pass '{}' needs", pass.name)));
        }
    }
    Ok(())
}
