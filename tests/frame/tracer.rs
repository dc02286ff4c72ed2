//! What an engine makes for itself in order to trace rays: two acceleration structures and a pipeline.

use glowgraph::ash::khr::{acceleration_structure, ray_tracing_pipeline};
use glowgraph::frame::Pass;
use glowgraph::gpu::{Buffer, Gpu};
use glowgraph::graph::BufferHandle;
use glowgraph::vk::{
    self, AccelerationStructureTypeKHR as Level, BufferUsageFlags as Usage, ShaderStageFlags as Stage,
};

/// Room for either structure, and for its build.
pub const SIZE: u64 = 1 << 16;
/// The bytes between the groups in the binding table. It is the coarsest alignment that a device may have.
const GROUP_STRIDE: u64 = 64;

/// An acceleration structure, in a buffer that the graph imports.
pub struct Structure {
    pub storage: Buffer,
    pub address: u64,
    level: Level,
    raw: vk::AccelerationStructureKHR,
}

pub struct Tracer {
    pub bottom: Structure,
    pub top: Structure,
    /// The handles of the ray generation, miss and hit groups.
    pub table: Vec<u8>,
    layout: vk::PipelineLayout,
    pipeline: vk::Pipeline,
    structures: acceleration_structure::Device,
    rays: ray_tracing_pipeline::Device,
    gpu: Gpu,
}

impl Tracer {
    pub fn new(gpu: &Gpu) -> Self {
        let structures = acceleration_structure::Device::new(gpu.instance(), gpu.device());
        let rays = ray_tracing_pipeline::Device::new(gpu.instance(), gpu.device());
        let [bottom, top] = [Level::BOTTOM_LEVEL, Level::TOP_LEVEL].map(|level| {
            let usage = Usage::ACCELERATION_STRUCTURE_STORAGE_KHR | Usage::SHADER_DEVICE_ADDRESS;
            let storage = Buffer::new(gpu, "structure", SIZE, usage).unwrap();
            let info = vk::AccelerationStructureCreateInfoKHR::default().buffer(storage.raw()).size(SIZE).ty(level);
            // SAFETY: each info is complete, and the layer checks them.
            unsafe {
                let raw = structures.create_acceleration_structure(&info, None).unwrap();
                let info = vk::AccelerationStructureDeviceAddressInfoKHR::default().acceleration_structure(raw);
                Structure { storage, address: structures.get_acceleration_structure_device_address(&info), level, raw }
            }
        });
        let (layout, pipeline) = create_pipeline(gpu, &rays);
        let mut table = vec![0; 3 * GROUP_STRIDE as usize];
        for (group, entry) in (0..).zip(table.chunks_mut(GROUP_STRIDE as usize)) {
            // SAFETY: the pipeline has three groups, and a handle has 32 bytes.
            let handle = unsafe { rays.get_ray_tracing_shader_group_handles(pipeline, group, 1, 32) };
            entry[..32].copy_from_slice(&handle.unwrap());
        }
        Self { bottom, top, table, layout, pipeline, structures, rays, gpu: gpu.clone() }
    }

    /// Builds the bottom structure from one triangle in `input`, or the top one from two instances there.
    pub fn build(&self, pass: &mut Pass<'_>, structure: &Structure, input: BufferHandle, scratch: BufferHandle) {
        let data = vk::DeviceOrHostAddressConstKHR { device_address: pass.address(input) };
        let (kind, geometry, count) = if structure.level == Level::BOTTOM_LEVEL {
            let triangles = vk::AccelerationStructureGeometryTrianglesDataKHR::default()
                .vertex_format(vk::Format::R32G32B32_SFLOAT)
                .vertex_data(data)
                .vertex_stride(12)
                .max_vertex(2)
                .index_type(vk::IndexType::NONE_KHR);
            (vk::GeometryTypeKHR::TRIANGLES, vk::AccelerationStructureGeometryDataKHR { triangles }, 1)
        } else {
            let instances = vk::AccelerationStructureGeometryInstancesDataKHR::default().data(data);
            (vk::GeometryTypeKHR::INSTANCES, vk::AccelerationStructureGeometryDataKHR { instances }, 2)
        };
        let geometries = [vk::AccelerationStructureGeometryKHR::default().geometry_type(kind).geometry(geometry)];
        let info = vk::AccelerationStructureBuildGeometryInfoKHR::default()
            .ty(structure.level)
            .dst_acceleration_structure(structure.raw)
            .geometries(&geometries)
            .scratch_data(vk::DeviceOrHostAddressKHR { device_address: pass.address(scratch) });
        let range = vk::AccelerationStructureBuildRangeInfoKHR::default().primitive_count(count);
        // SAFETY: the pass has declared all three buffers for a build.
        unsafe { self.structures.cmd_build_acceleration_structures(pass.raw(), &[info], &[&[range]]) };
    }

    /// Traces four rays. `table` holds [`Self::table`].
    pub fn trace(&self, pass: &mut Pass<'_>, table: BufferHandle) {
        let (point, start) = (vk::PipelineBindPoint::RAY_TRACING_KHR, pass.address(table));
        let [generation, miss, hit] = [0, 1, 2].map(|group| vk::StridedDeviceAddressRegionKHR {
            device_address: start + group * GROUP_STRIDE,
            stride: GROUP_STRIDE,
            size: GROUP_STRIDE,
        });
        let (device, cmd) = (pass.device(), pass.raw());
        // SAFETY: the pipeline's layout matches the pass's set, and the table has its groups.
        unsafe {
            device.cmd_bind_pipeline(cmd, point, self.pipeline);
            device.cmd_bind_descriptor_sets(cmd, point, self.layout, 0, &[pass.descriptor_set()], &[]);
            device.cmd_push_constants(cmd, self.layout, Stage::RAYGEN_KHR, 0, &self.top.address.to_ne_bytes());
            self.rays.cmd_trace_rays(cmd, &generation, &miss, &hit, &Default::default(), 4, 1, 1);
        }
    }
}

fn create_pipeline(gpu: &Gpu, rays: &ray_tracing_pipeline::Device) -> (vk::PipelineLayout, vk::Pipeline) {
    let (device, unused) = (gpu.device(), vk::SHADER_UNUSED_KHR);
    let sets = [gpu.set_layout(&[vk::DescriptorType::STORAGE_BUFFER]).unwrap()];
    let push = [vk::PushConstantRange::default().stage_flags(Stage::RAYGEN_KHR).size(8)];
    let group = vk::RayTracingShaderGroupCreateInfoKHR::default().any_hit_shader(unused).intersection_shader(unused);
    let general = |shader| group.general_shader(shader).closest_hit_shader(unused);
    let hit = group.ty(vk::RayTracingShaderGroupTypeKHR::TRIANGLES_HIT_GROUP).general_shader(unused);
    let groups = [general(0), general(1), hit.closest_hit_shader(2)];
    let shaders = [
        ("trace.rgen", Stage::RAYGEN_KHR),
        ("blue.rmiss", Stage::MISS_KHR),
        ("distance.rchit", Stage::CLOSEST_HIT_KHR),
    ];
    // SAFETY: each info is complete, and the layer checks them.
    unsafe {
        let stages = shaders.map(|(name, stage)| {
            let code: Vec<u32> = bytemuck::pod_collect_to_vec(&crate::common::spirv::of(&format!("tests/rays/{name}")));
            let module = device.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&code), None).unwrap();
            vk::PipelineShaderStageCreateInfo::default().stage(stage).module(module).name(c"main")
        });
        let layout = vk::PipelineLayoutCreateInfo::default().set_layouts(&sets).push_constant_ranges(&push);
        let layout = device.create_pipeline_layout(&layout, None).unwrap();
        let info = vk::RayTracingPipelineCreateInfoKHR::default().stages(&stages).groups(&groups).layout(layout);
        let infos = [info.max_pipeline_ray_recursion_depth(1)];
        let pipeline = rays.create_ray_tracing_pipelines(Default::default(), Default::default(), &infos, None);
        stages.iter().for_each(|stage| device.destroy_shader_module(stage.module, None));
        (layout, pipeline.unwrap()[0])
    }
}

impl Drop for Tracer {
    fn drop(&mut self) {
        // SAFETY: each test keeps this until its frames have finished.
        unsafe {
            self.structures.destroy_acceleration_structure(self.bottom.raw, None);
            self.structures.destroy_acceleration_structure(self.top.raw, None);
            self.gpu.device().destroy_pipeline(self.pipeline, None);
            self.gpu.device().destroy_pipeline_layout(self.layout, None);
        }
    }
}
