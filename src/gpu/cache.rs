//! Pipelines, layouts and samplers, made once for each description.
//!
//! Layouts and samplers are kept until the device goes. A pipeline that no frame has can be freed sooner,
//! and takes its layout with it if that holds a set layout of the caller's.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use ash::vk;

use super::layout::Identity;
use super::ray_pipeline::BindingTable;
use super::{CheckCall, Gpu, LayoutBinding, LayoutKey, Program, Result, SetLayout, Shader, threads};
use crate::graph::{Sampler, ShaderInterface};

/// A pipeline's shaders. Whoever has a clone keeps the pipeline from being freed.
type Shaders = Arc<Vec<Arc<ShaderInterface>>>;

/// Keeps a pipeline alive, with what goes with it.
#[derive(Clone)]
pub(crate) struct Lease {
    pub shaders: Shaders,
    /// It holds the device, so the device's cache cannot hold it.
    pub binding_table: Option<Arc<BindingTable>>,
}

/// The attachments that a pipeline draws to.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Targets {
    pub colors: Vec<vk::Format>,
    pub depth: vk::Format,
    pub stencil: vk::Format,
    pub samples: vk::SampleCountFlags,
    /// A bit for each view of multiview, or 0.
    pub view_mask: u32,
}

/// All that a pipeline depends on. No size is part of it, so a resize finds its pipelines again.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PipelineKey {
    pub program: Program,
    pub targets: Targets,
    pub layout: LayoutKey,
    /// The caller's layouts, each with its set number.
    pub own_sets: Vec<(u32, SetLayout)>,
}

/// A key as the cache keeps it. It holds no clone of the caller's layouts, and so can tell when they are gone.
#[derive(PartialEq, Eq, Hash)]
struct StoredKey {
    /// With no `own_sets`.
    rest: PipelineKey,
    own_sets: Vec<(u32, Identity)>,
}

impl StoredKey {
    fn of(key: &PipelineKey) -> Self {
        let own_sets = key.own_sets.iter().map(|(number, layout)| (*number, layout.identity())).collect();
        Self { rest: PipelineKey { own_sets: Vec::new(), ..key.clone() }, own_sets }
    }

    /// # Safety
    /// `pipeline` must be this key's and `device`'s, and no longer in use.
    unsafe fn destroy(&self, device: &ash::Device, pipeline: Pipeline) {
        // SAFETY: passed on to the caller.
        unsafe { device.destroy_pipeline(pipeline.raw, None) };
        if !self.own_sets.is_empty() {
            // SAFETY: as above, and such a layout serves one pipeline.
            unsafe { device.destroy_pipeline_layout(pipeline.layout, None) };
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Pipeline {
    pub raw: vk::Pipeline,
    pub layout: vk::PipelineLayout,
    pub bind_point: vk::PipelineBindPoint,
}

#[derive(Default)]
pub(super) struct Cache {
    pub samplers: HashMap<Sampler, vk::Sampler>,
    pub set_layouts: HashMap<Vec<LayoutBinding>, vk::DescriptorSetLayout>,
    /// By sets and bytes of push constants.
    pub layouts: HashMap<(Vec<vk::DescriptorSetLayout>, u32), vk::PipelineLayout>,
    pipelines: HashMap<StoredKey, (Pipeline, Shaders)>,
}

impl Cache {
    /// # Safety
    /// The objects must be `device`'s, and no longer in use.
    pub unsafe fn destroy(&mut self, device: &ash::Device) {
        // SAFETY: passed on to the caller.
        unsafe {
            self.pipelines.drain().for_each(|(key, (pipeline, _))| key.destroy(device, pipeline));
            self.layouts.drain().for_each(|(_, layout)| device.destroy_pipeline_layout(layout, None));
            self.set_layouts.drain().for_each(|(_, layout)| device.destroy_descriptor_set_layout(layout, None));
            self.samplers.drain().for_each(|(_, sampler)| device.destroy_sampler(sampler, None));
        }
    }
}

impl Gpu {
    /// Frees every pipeline that no [`Frame`](crate::frame::Frame) has, and says how many that was.
    /// Building a frame that needs one of them compiles it again.
    ///
    /// Reloading shaders needs no such call: a new pipeline frees the unused ones whose shaders had the
    /// same names and other code, and those made for a [`SetLayout`] that has been dropped.
    pub fn free_unused_pipelines(&self) -> usize {
        self.free_unused(|_| true)
    }

    fn free_unused(&self, may_go: impl Fn(&StoredKey) -> bool) -> usize {
        let mut cache = self.cache();
        // Leases are only handed out under this lock, so a count of 1 stays 1.
        let unused = cache.pipelines.extract_if(|key, (_, lease)| Arc::strong_count(lease) == 1 && may_go(key));
        let unused: Vec<_> = unused.collect();
        // SAFETY: a frame has its leases until the device has finished with it.
        unused.iter().for_each(|(key, (pipeline, _))| unsafe { key.destroy(self.device(), *pipeline) });
        unused.len()
    }

    /// Finds the pipelines that the device has, and makes the others on several threads.
    pub(crate) fn pipelines(&self, keys: &[&PipelineKey]) -> Result<Vec<(Pipeline, Lease)>> {
        let find = |key: &PipelineKey| self.cache().pipelines.get(&StoredKey::of(key)).cloned();
        let (known, mut seen) = (Vec::from_iter(keys.iter().map(|key| find(key))), HashSet::new());
        let missing = keys.iter().zip(&known).filter(|(key, known)| known.is_none() && seen.insert(**key));
        let missing: Vec<_> = missing.map(|(key, _)| *key).collect();
        // Counting cores asks the system, which a build with nothing to share out need not do.
        let thread_count = if missing.len() > 1 { self.compile_threads() } else { 1 };
        let made = threads::map(&missing, thread_count, |key| self.make_pipeline(key));
        let made: HashMap<_, _> = missing.into_iter().zip(made.into_iter().collect::<Result<Vec<_>>>()?).collect();
        let lease = |(key, known): (&&PipelineKey, Option<_>)| {
            let (pipeline, shaders): (Pipeline, _) = known.unwrap_or_else(|| made[key].clone());
            let binding_table = match &key.program {
                // SAFETY: the pipeline is this key's, and `shaders` keeps it alive.
                Program::Rays(rays) => Some(Arc::new(unsafe { rays.binding_table(self, pipeline.raw) }?)),
                _ => None,
            };
            Ok((pipeline, Lease { shaders, binding_table }))
        };
        keys.iter().zip(known).map(lease).collect()
    }

    fn make_pipeline(&self, full_key: &PipelineKey) -> Result<(Pipeline, Shaders)> {
        let (key, program) = (StoredKey::of(full_key), &full_key.program);
        let shaders = Arc::new(program.interfaces()?);
        self.free_unused(|old| {
            program.is_revision_of(&old.rest.program) || old.own_sets.iter().any(|(_, layout)| layout.is_gone())
        });
        // Compiling is slow, so it happens outside the lock.
        let layout = self.pipeline_layout(&full_key.layout, &full_key.own_sets)?;
        let (raw, bind_point) = match program {
            Program::Raster(raster) => {
                (raster.create(self, &key.rest.targets, layout), vk::PipelineBindPoint::GRAPHICS)
            }
            Program::Compute(shader) => (self.compute_pipeline(shader, layout), vk::PipelineBindPoint::COMPUTE),
            Program::Rays(rays) => (rays.create(self, layout), vk::PipelineBindPoint::RAY_TRACING_KHR),
        };
        let pipeline = Pipeline { raw: raw.clone().unwrap_or_default(), layout, bind_point };
        // SAFETY: nothing has used the layout, and destroying a null pipeline does nothing.
        raw.inspect_err(|_| unsafe { key.destroy(self.device(), pipeline) })?;
        let is_rays = matches!(program, Program::Rays(_));
        if let Some((shader, _)) = if is_rays { program.stages().next() } else { program.stages().last() } {
            // SAFETY: the pipeline is new.
            unsafe { self.set_name(pipeline.raw, shader.name()) };
        }
        let mut cache = self.cache();
        if let Some(kept) = cache.pipelines.get(&key) {
            // SAFETY: another thread was quicker, and this one was never used.
            unsafe { key.destroy(self.device(), pipeline) };
            return Ok(kept.clone());
        }
        Ok(cache.pipelines.entry(key).or_insert((pipeline, shaders)).clone())
    }

    fn compute_pipeline(&self, shader: &Shader, layout: vk::PipelineLayout) -> Result<vk::Pipeline> {
        let module = shader.load(self, vk::ShaderStageFlags::COMPUTE)?;
        let constants = module.specialization();
        let info = vk::ComputePipelineCreateInfo::default().stage(module.stage(&constants));
        // SAFETY: `info` points at locals that outlive the call, and the shader was vouched for.
        let created =
            unsafe { self.device().create_compute_pipelines(self.pipeline_cache(), &[info.layout(layout)], None) };
        Ok(created.map_err(|(_, result)| result).call("vkCreateComputePipelines")?[0])
    }
}
