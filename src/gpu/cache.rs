//! Pipelines, layouts and samplers, made once for each description.
//!
//! Layouts and samplers are kept until the device goes. A pipeline that no frame has can be freed sooner,
//! and takes its layout with it if that holds a set layout of the caller's.

use std::collections::HashMap;
use std::sync::Arc;

use ash::vk;

use super::layout::Identity;
use super::{CheckCall, Gpu, Program, Result, SetLayout, Shader};
use crate::graph::{Sampler, ShaderInterface};

/// The fewest that a device may have.
const PUSH_CONSTANT_BYTES: u32 = 128;

/// Keeps a pipeline from being freed, and says what its shaders bind.
pub(crate) type Lease = Arc<Vec<Arc<ShaderInterface>>>;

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
///
/// `own_sets` take their stated numbers. `bindings` take the lowest number left, even if there are none, and a
/// raster pipeline's `sets` the next free ones. Any gap that remains gets an empty layout.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PipelineKey {
    pub program: Program,
    pub targets: Targets,
    /// The pass's own set: each binding's type and array length.
    pub bindings: Vec<(vk::DescriptorType, u32)>,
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

impl Pipeline {
    pub const PUSH_CONSTANTS: vk::PushConstantRange =
        vk::PushConstantRange { stage_flags: vk::ShaderStageFlags::ALL, offset: 0, size: PUSH_CONSTANT_BYTES };
}

#[derive(Default)]
pub(super) struct Cache {
    pub samplers: HashMap<Sampler, vk::Sampler>,
    pub set_layouts: HashMap<Vec<(vk::DescriptorType, u32)>, vk::DescriptorSetLayout>,
    pub layouts: HashMap<Vec<vk::DescriptorSetLayout>, vk::PipelineLayout>,
    pipelines: HashMap<StoredKey, (Pipeline, Lease)>,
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

    /// Finds or makes a pipeline, once `accept` has passed the bindings of its shaders.
    pub(crate) fn pipeline(
        &self,
        mut key: PipelineKey,
        accept: impl FnOnce(&[Arc<ShaderInterface>]) -> Result<()>,
    ) -> Result<(Pipeline, Lease)> {
        let own_sets = std::mem::take(&mut key.own_sets);
        let identities = own_sets.iter().map(|(number, layout)| (*number, layout.identity())).collect();
        let key = StoredKey { rest: key, own_sets: identities };
        let program = &key.rest.program;
        let known = self.cache().pipelines.get(&key).cloned();
        if let Some((pipeline, lease)) = known {
            return accept(&lease).map(|()| (pipeline, lease));
        }
        let mut bindings = Vec::new();
        for (shader, stage) in program.stages() {
            bindings.push(shader.interface(stage)?);
        }
        accept(&bindings)?;
        self.free_unused(|old| {
            program.is_revision_of(&old.rest.program) || old.own_sets.iter().any(|(_, layout)| layout.is_gone())
        });
        // Compiling is slow, so it happens outside the lock.
        let layout = self.pipeline_layout(&key.rest, &own_sets)?;
        let (raw, bind_point) = match program {
            Program::Raster(raster) => {
                (raster.create(self, &key.rest.targets, layout), vk::PipelineBindPoint::GRAPHICS)
            }
            Program::Compute(shader) => (self.compute_pipeline(shader, layout), vk::PipelineBindPoint::COMPUTE),
        };
        let pipeline = Pipeline { raw: raw.clone().unwrap_or_default(), layout, bind_point };
        // SAFETY: nothing has used the layout, and destroying a null pipeline does nothing.
        raw.inspect_err(|_| unsafe { key.destroy(self.device(), pipeline) })?;
        if let Some((shader, _)) = program.stages().last() {
            // SAFETY: the pipeline is new.
            unsafe { self.set_name(pipeline.raw, shader.name()) };
        }
        let mut cache = self.cache();
        if let Some(kept) = cache.pipelines.get(&key) {
            // SAFETY: another thread was quicker, and this one was never used.
            unsafe { key.destroy(self.device(), pipeline) };
            return Ok(kept.clone());
        }
        Ok(cache.pipelines.entry(key).or_insert((pipeline, Arc::new(bindings))).clone())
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
