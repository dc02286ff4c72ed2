//! Ray-tracing pipelines, and the shader binding tables that go with them.

use ash::vk::{self, RayTracingShaderGroupTypeKHR as GroupKind, ShaderStageFlags as Stage};
use bytemuck::NoUninit;

use super::extensions::RayCommands;
use super::{Buffer, CheckCall, Gpu, Result, Shader};

/// The stage of the first shader in each region of a binding table, in the order in which a trace takes the regions.
const REGIONS: [Stage; 4] = [Stage::RAYGEN_KHR, Stage::MISS_KHR, Stage::CLOSEST_HIT_KHR, Stage::CALLABLE_KHR];

/// The shaders of [`trace_rays`](crate::frame::Pass::trace_rays). The graph makes their binding table, in which the miss
/// shaders, the hit groups and the callable shaders are each numbered from 0, in the order of their calls.
///
/// It needs [`Features::with_ray_pipelines`](super::Features::with_ray_pipelines).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct RayPipeline {
    groups: Vec<ShaderGroup>,
    depth: u32,
}

/// One entry of a binding table.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct ShaderGroup {
    /// One of [`REGIONS`].
    region: Stage,
    shaders: Vec<(Shader, Stage)>,
    data: Vec<u8>,
}

impl RayPipeline {
    /// With the shader that runs once for each ray of a trace.
    pub fn new(generation: Shader) -> Self {
        Self { groups: Vec::new(), depth: 1 }.group(Stage::RAYGEN_KHR, [(Some(generation), Stage::RAYGEN_KHR)])
    }

    /// With a further miss shader.
    pub fn miss(self, shader: Shader) -> Self {
        self.group(Stage::MISS_KHR, [(Some(shader), Stage::MISS_KHR)])
    }

    /// With a further hit group for triangles.
    pub fn hit(self, closest: Option<Shader>, any: Option<Shader>) -> Self {
        self.group(Stage::CLOSEST_HIT_KHR, [(closest, Stage::CLOSEST_HIT_KHR), (any, Stage::ANY_HIT_KHR)])
    }

    /// With a further hit group for [boxes](super::Geometry::boxes).
    pub fn box_hit(self, intersection: Shader, closest: Option<Shader>, any: Option<Shader>) -> Self {
        let mut pipeline = self.hit(closest, any);
        pipeline.last().shaders.push((intersection, Stage::INTERSECTION_KHR));
        pipeline
    }

    /// With a further callable shader.
    pub fn callable(self, shader: Shader) -> Self {
        self.group(Stage::CALLABLE_KHR, [(Some(shader), Stage::CALLABLE_KHR)])
    }

    /// With data for the shader or hit group just added, which it reads as its shader record.
    pub fn data<T: NoUninit>(mut self, data: &T) -> Self {
        self.last().data = bytemuck::bytes_of(data).to_vec();
        self
    }

    /// With room for traces within traces. The default of 1 lets only the ray generation shader trace.
    pub fn recursion_depth(self, depth: u32) -> Self {
        Self { depth, ..self }
    }

    fn group<const N: usize>(mut self, region: Stage, shaders: [(Option<Shader>, Stage); N]) -> Self {
        let shaders = shaders.into_iter().filter_map(|(shader, stage)| Some((shader?, stage))).collect();
        self.groups.push(ShaderGroup { region, shaders, data: Vec::new() });
        self
    }

    fn last(&mut self) -> &mut ShaderGroup {
        self.groups.last_mut().expect("it starts with one")
    }

    pub(super) fn stages(&self) -> impl Iterator<Item = (&Shader, Stage)> {
        self.groups.iter().flat_map(|group| &group.shaders).map(|(shader, stage)| (shader, *stage))
    }

    pub(super) fn shaders_mut(&mut self) -> impl Iterator<Item = &mut Shader> {
        self.groups.iter_mut().flat_map(|group| &mut group.shaders).map(|(shader, _)| shader)
    }

    /// What it needs of a device and does not find there.
    pub(crate) fn lacks_on(&self, gpu: &Gpu) -> Option<String> {
        let Some((_, limits)) = gpu.ray_commands() else { return Some("the feature rayTracingPipeline".into()) };
        let (depth, most) = (self.depth, limits.max_ray_recursion_depth);
        let widest = REGIONS.map(|region| self.stride(region, limits)).into_iter().max()?;
        if depth > most {
            Some(format!("a ray recursion depth of {depth} (it has {most})"))
        } else {
            let most = limits.max_shader_group_stride;
            (widest > most as usize).then(|| format!("shader records of {widest} bytes (it has {most})"))
        }
    }

    fn stride(&self, region: Stage, limits: &vk::PhysicalDeviceRayTracingPipelinePropertiesKHR) -> usize {
        let data = self.groups.iter().filter(|group| group.region == region).map(|group| group.data.len()).max();
        (limits.shader_group_handle_size as usize + data.unwrap_or(0))
            .next_multiple_of(limits.shader_group_handle_alignment as usize)
    }

    fn commands(gpu: &Gpu) -> Result<&RayCommands> {
        gpu.ray_commands().ok_or_else(|| gpu.lacks("the feature rayTracingPipeline"))
    }

    pub(super) fn create(&self, gpu: &Gpu, layout: vk::PipelineLayout) -> Result<vk::Pipeline> {
        // Hit groups often share shaders, and each stage of a pipeline is compiled by itself.
        let mut distinct = Vec::new();
        self.stages().for_each(|stage| distinct.extend((!distinct.contains(&stage)).then_some(stage)));
        let modules = distinct.iter().map(|(shader, stage)| shader.load(gpu, *stage)).collect::<Result<Vec<_>>>()?;
        let constants: Vec<_> = modules.iter().map(|module| module.specialization()).collect();
        let stages: Vec<_> =
            modules.iter().zip(&constants).map(|(module, constants)| module.stage(constants)).collect();
        let info = |group: &ShaderGroup| {
            let number = |stages: Stage| {
                let (shader, stage) = group.shaders.iter().find(|(_, stage)| stages.contains(*stage))?;
                distinct.iter().position(|known| *known == (shader, *stage)).map(|nth| nth as u32)
            };
            let kind = match group.region {
                Stage::CLOSEST_HIT_KHR if number(Stage::INTERSECTION_KHR).is_some() => GroupKind::PROCEDURAL_HIT_GROUP,
                Stage::CLOSEST_HIT_KHR => GroupKind::TRIANGLES_HIT_GROUP,
                _ => GroupKind::GENERAL,
            };
            let number = |stages| number(stages).unwrap_or(vk::SHADER_UNUSED_KHR);
            vk::RayTracingShaderGroupCreateInfoKHR::default()
                .ty(kind)
                .general_shader(number(Stage::RAYGEN_KHR | Stage::MISS_KHR | Stage::CALLABLE_KHR))
                .closest_hit_shader(number(Stage::CLOSEST_HIT_KHR))
                .any_hit_shader(number(Stage::ANY_HIT_KHR))
                .intersection_shader(number(Stage::INTERSECTION_KHR))
        };
        let groups: Vec<_> = self.groups.iter().map(info).collect();
        let info = vk::RayTracingPipelineCreateInfoKHR::default().stages(&stages).groups(&groups).layout(layout);
        let (infos, (commands, _)) = ([info.max_pipeline_ray_recursion_depth(self.depth)], Self::commands(gpu)?);
        // SAFETY: the info points at locals that outlive the call, and the shaders were vouched for.
        let created =
            unsafe { commands.create_ray_tracing_pipelines(Default::default(), gpu.pipeline_cache(), &infos, None) };
        Ok(created.map_err(|(_, result)| result).call("vkCreateRayTracingPipelinesKHR")?[0])
    }

    /// # Safety
    /// `pipeline` must be alive, and made from this on that device.
    pub(super) unsafe fn binding_table(&self, gpu: &Gpu, pipeline: vk::Pipeline) -> Result<BindingTable> {
        let (commands, limits) = Self::commands(gpu)?;
        let (count, size) = (self.groups.len(), limits.shader_group_handle_size as usize);
        // SAFETY: passed on to the caller; the pipeline has that many groups.
        let handles = unsafe { commands.get_ray_tracing_shader_group_handles(pipeline, 0, count as u32, count * size) };
        let (handles, mut bytes) = (handles.call("vkGetRayTracingShaderGroupHandlesKHR")?, Vec::new());
        let regions = REGIONS.map(|region| {
            bytes.resize(bytes.len().next_multiple_of(limits.shader_group_base_alignment as usize), 0);
            let (start, stride) = (bytes.len(), self.stride(region, limits));
            for (group, handle) in self.groups.iter().zip(handles.chunks(size)).filter(|(it, _)| it.region == region) {
                let end = bytes.len() + stride;
                bytes.extend(handle.iter().chain(&group.data));
                bytes.resize(end, 0);
            }
            [start, stride, bytes.len() - start].map(|number| number as u64)
        });
        let usage = vk::BufferUsageFlags::SHADER_BINDING_TABLE_KHR | vk::BufferUsageFlags::SHADER_DEVICE_ADDRESS;
        let buffer = Buffer::with_bytes(gpu, "shader binding table", &bytes, usage)?;
        let address = buffer.address().unwrap_or_default();
        let regions = regions.map(|[start, stride, size]| match size {
            0 => vk::StridedDeviceAddressRegionKHR::default(),
            _ => vk::StridedDeviceAddressRegionKHR { device_address: address + start, stride, size },
        });
        Ok(BindingTable { regions, _buffer: buffer })
    }
}

/// The host writes it once, before any submit, so it needs no barrier.
pub(crate) struct BindingTable {
    /// As in [`REGIONS`].
    pub regions: [vk::StridedDeviceAddressRegionKHR; 4],
    _buffer: Buffer,
}
