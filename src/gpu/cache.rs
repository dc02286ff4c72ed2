//! Pipelines, layouts and samplers, made once for each description.
//!
//! Layouts and samplers are kept until the device goes. A pipeline that no frame has can be freed sooner.

use std::collections::HashMap;
use std::sync::Arc;

use ash::vk;

use super::{Call, Error, Gpu, RasterPipeline, Result, Shader, ShaderBinding};
use crate::graph::Sampler;

/// The fewest that a device may have.
const PUSH_CONSTANT_BYTES: u32 = 128;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Program {
    Raster(Box<RasterPipeline>),
    Compute(Shader),
}

impl Program {
    fn stages(&self) -> impl Iterator<Item = (&Shader, vk::ShaderStageFlags)> {
        let (first, fragment) = match self {
            Self::Raster(raster) => ((&raster.vertex, vk::ShaderStageFlags::VERTEX), raster.fragment.as_ref()),
            Self::Compute(shader) => ((shader, vk::ShaderStageFlags::COMPUTE), None),
        };
        [first].into_iter().chain(fragment.map(|shader| (shader, vk::ShaderStageFlags::FRAGMENT)))
    }

    /// Whether its shaders have the names of `other`'s and not all of their code, as after a hot reload.
    fn is_revision_of(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|program| move || program.stages().map(|(shader, _)| shader));
        ours().map(Shader::name).eq(theirs().map(Shader::name))
            && !ours().map(Shader::code).eq(theirs().map(Shader::code))
    }
}

/// Keeps a pipeline from being freed, and says what its shaders bind.
pub(crate) type Lease = Arc<Vec<ShaderBinding>>;

/// The attachments that a pipeline draws to.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Targets {
    pub colors: Vec<vk::Format>,
    pub depth: vk::Format,
    pub stencil: vk::Format,
    pub samples: vk::SampleCountFlags,
}

/// All that a pipeline depends on. No size is part of it, so a resize finds its pipelines again.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PipelineKey {
    pub program: Program,
    pub targets: Targets,
    /// Descriptor set 0.
    pub bindings: Vec<vk::DescriptorType>,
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
    set_layouts: HashMap<Vec<vk::DescriptorType>, vk::DescriptorSetLayout>,
    layouts: HashMap<Vec<vk::DescriptorSetLayout>, vk::PipelineLayout>,
    pipelines: HashMap<PipelineKey, (Pipeline, Lease)>,
}

impl Cache {
    /// # Safety
    /// The objects must be `device`'s, and no longer in use.
    pub unsafe fn destroy(&mut self, device: &ash::Device) {
        // SAFETY: passed on to the caller.
        unsafe {
            self.pipelines.drain().for_each(|(_, (pipeline, _))| device.destroy_pipeline(pipeline.raw, None));
            self.layouts.drain().for_each(|(_, layout)| device.destroy_pipeline_layout(layout, None));
            self.set_layouts.drain().for_each(|(_, layout)| device.destroy_descriptor_set_layout(layout, None));
            self.samplers.drain().for_each(|(_, sampler)| device.destroy_sampler(sampler, None));
        }
    }
}

impl Gpu {
    /// The layout of a set with one descriptor of each type, at bindings 0, 1, 2, ..., for all
    /// stages. It lives as long as the device.
    pub fn set_layout(&self, types: &[vk::DescriptorType]) -> Result<vk::DescriptorSetLayout> {
        let mut cache = self.cache();
        if let Some(&layout) = cache.set_layouts.get(types) {
            return Ok(layout);
        }
        let plain = vk::DescriptorType::SAMPLER..=vk::DescriptorType::STORAGE_BUFFER_DYNAMIC;
        if let Some(kind) = types.iter().find(|kind| !plain.contains(kind)) {
            return Err(Error::bad_argument(format!("a set layout for all stages cannot hold {kind:?}")));
        }
        let one = vk::DescriptorSetLayoutBinding::default().descriptor_count(1).stage_flags(vk::ShaderStageFlags::ALL);
        let bindings: Vec<_> =
            (0..).zip(types).map(|(index, &kind)| one.binding(index).descriptor_type(kind)).collect();
        let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        // SAFETY: `info` is complete.
        let layout =
            unsafe { self.device().create_descriptor_set_layout(&info, None) }.call("vkCreateDescriptorSetLayout")?;
        // SAFETY: the layout is new.
        unsafe { self.set_name(layout, &format!("{types:?}")) };
        Ok(*cache.set_layouts.entry(types.to_vec()).or_insert(layout))
    }

    /// Holds descriptors that one shader stage can see against the device's limits for each stage.
    pub(crate) fn require_room_for<'a>(
        &self,
        types: impl Iterator<Item = &'a vk::DescriptorType> + Clone,
        owner: &str,
    ) -> Result<()> {
        use vk::DescriptorType as Kind;
        let limits = &self.properties().limits;
        let samplers = limits.max_per_stage_descriptor_samplers.min(limits.max_per_stage_descriptor_sampled_images);
        for (kind, most) in [
            (Kind::COMBINED_IMAGE_SAMPLER, samplers),
            (Kind::STORAGE_IMAGE, limits.max_per_stage_descriptor_storage_images),
            (Kind::STORAGE_BUFFER, limits.max_per_stage_descriptor_storage_buffers),
            (Kind::UNIFORM_BUFFER, limits.max_per_stage_descriptor_uniform_buffers),
        ] {
            let count = types.clone().filter(|&&other| other == kind).count();
            if count > most as usize {
                return Err(self.lacks(format!("room for the {count} {kind:?} bindings of {owner} (it has {most})")));
            }
        }
        Ok(())
    }

    /// Frees every pipeline that no [`Frame`](crate::frame::Frame) has, and says how many that was.
    /// Building a frame that needs one of them compiles it again.
    ///
    /// Reloading shaders needs no such call: a new pipeline frees the unused ones whose shaders had the
    /// same names and other code.
    pub fn free_unused_pipelines(&self) -> usize {
        self.free_unused(|_| true)
    }

    fn free_unused(&self, may_go: impl Fn(&Program) -> bool) -> usize {
        let mut cache = self.cache();
        // Leases are only handed out under this lock, so a count of 1 stays 1.
        let unused =
            cache.pipelines.extract_if(|key, (_, lease)| Arc::strong_count(lease) == 1 && may_go(&key.program));
        let unused: Vec<_> = unused.map(|(_, (pipeline, _))| pipeline.raw).collect();
        // SAFETY: a frame has its leases until the device has finished with it.
        unused.iter().for_each(|&pipeline| unsafe { self.device().destroy_pipeline(pipeline, None) });
        unused.len()
    }

    /// Finds or makes a pipeline, once `accept` has passed the bindings of its shaders.
    pub(crate) fn pipeline(
        &self,
        key: PipelineKey,
        accept: impl FnOnce(&[ShaderBinding]) -> Result<()>,
    ) -> Result<(Pipeline, Lease)> {
        let known = self.cache().pipelines.get(&key).cloned();
        if let Some((pipeline, lease)) = known {
            return accept(&lease).map(|()| (pipeline, lease));
        }
        let mut bindings = Vec::new();
        for (shader, stage) in key.program.stages() {
            bindings.extend(shader.bindings(stage)?);
        }
        accept(&bindings)?;
        self.free_unused(|old| key.program.is_revision_of(old));
        // Compiling is slow, so it happens outside the lock.
        let (pipeline, shader) = match &key.program {
            Program::Raster(raster) => {
                let layout = self.pipeline_layout(&key.bindings, &raster.sets)?;
                let raw = raster.create(self, &key.targets, layout)?;
                let named_after = raster.fragment.as_ref().unwrap_or(&raster.vertex);
                (Pipeline { raw, layout, bind_point: vk::PipelineBindPoint::GRAPHICS }, named_after)
            }
            Program::Compute(shader) => {
                let layout = self.pipeline_layout(&key.bindings, &[])?;
                let raw = self.compute_pipeline(shader, layout)?;
                (Pipeline { raw, layout, bind_point: vk::PipelineBindPoint::COMPUTE }, shader)
            }
        };
        // SAFETY: the pipeline is new.
        unsafe { self.set_name(pipeline.raw, shader.name()) };
        let (kept, lease) = self.cache().pipelines.entry(key).or_insert((pipeline, Arc::new(bindings))).clone();
        if kept.raw != pipeline.raw {
            // SAFETY: another thread was quicker, and this one was never used.
            unsafe { self.device().destroy_pipeline(pipeline.raw, None) };
        }
        Ok((kept, lease))
    }

    fn pipeline_layout(
        &self,
        first: &[vk::DescriptorType],
        others: &[Vec<vk::DescriptorType>],
    ) -> Result<vk::PipelineLayout> {
        let most = self.properties().limits.max_bound_descriptor_sets as usize;
        if others.len() >= most {
            return Err(self.lacks(format!("room for {} descriptor sets (it has {most})", others.len() + 1)));
        }
        let sets = || [first].into_iter().chain(others.iter().map(Vec::as_slice));
        self.require_room_for(sets().flatten(), "a pipeline's descriptor sets")?;
        let sets = sets().map(|types| self.set_layout(types)).collect::<Result<Vec<_>>>()?;
        let mut cache = self.cache();
        if let Some(&layout) = cache.layouts.get(&sets) {
            return Ok(layout);
        }
        let info = vk::PipelineLayoutCreateInfo::default()
            .set_layouts(&sets)
            .push_constant_ranges(&[Pipeline::PUSH_CONSTANTS]);
        // SAFETY: the set layouts are this device's.
        let layout = unsafe { self.device().create_pipeline_layout(&info, None) }.call("vkCreatePipelineLayout")?;
        // SAFETY: the layout is new.
        unsafe { self.set_name(layout, &format!("{first:?}")) };
        Ok(*cache.layouts.entry(sets).or_insert(layout))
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
