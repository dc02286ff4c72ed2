//! A frame that builds an acceleration structure and traces rays, under the layer on the mock driver.

use glowgraph::ash::khr::{acceleration_structure, ray_tracing_pipeline};
use glowgraph::frame::{FrameGraph, Pass, Runner};
use glowgraph::gpu::{Buffer, Gpu};
use glowgraph::graph::{BufferHandle, Import, Plan, State, Use};
use glowgraph::vk::{self, AccessFlags2 as A, BufferUsageFlags as Usage, PipelineStageFlags2 as S};
use rspirv::binary::Assemble;
use rspirv::{dr, spirv};

use crate::common::messages_of;
use crate::mock;
use crate::support::*;

const BUILD: S = S::ACCELERATION_STRUCTURE_BUILD_KHR;
const TRACE: S = S::RAY_TRACING_SHADER_KHR;
const SIZE: u64 = 4096;

/// What an engine makes for itself: a structure in a buffer that it lends, and a pipeline.
struct Tracer {
    structures: acceleration_structure::Device,
    rays: ray_tracing_pipeline::Device,
    storage: Buffer,
    structure: vk::AccelerationStructureKHR,
    layout: vk::PipelineLayout,
    pipeline: vk::Pipeline,
}

/// build.rs compiles no ray-tracing stage, so this turns a compute shader that adds 1 to a word into one.
fn ray_generation() -> Vec<u32> {
    let mut module =
        dr::load_bytes(include_bytes!(concat!(env!("OUT_DIR"), "/tests/passes/increment.comp.spv"))).unwrap();
    module.entry_points[0].operands[0] = spirv::ExecutionModel::RayGenerationKHR.into();
    module.execution_modes.clear();
    let mut builder = dr::Builder::new_from_module(module);
    builder.capability(spirv::Capability::RayTracingKHR);
    builder.extension("SPV_KHR_ray_tracing");
    builder.module().assemble()
}

impl Tracer {
    fn new(gpu: &Gpu) -> Self {
        let (device, code) = (gpu.device(), ray_generation());
        let structures = acceleration_structure::Device::new(gpu.instance(), device);
        let rays = ray_tracing_pipeline::Device::new(gpu.instance(), device);
        let usage = Usage::ACCELERATION_STRUCTURE_STORAGE_KHR | Usage::SHADER_DEVICE_ADDRESS;
        let storage = Buffer::new(gpu, "storage", SIZE, usage).unwrap();
        let structure = vk::AccelerationStructureCreateInfoKHR::default().buffer(storage.raw()).size(SIZE);
        let sets = [gpu.set_layout(&[vk::DescriptorType::STORAGE_BUFFER]).unwrap()];
        let none = vk::SHADER_UNUSED_KHR;
        let groups = [vk::RayTracingShaderGroupCreateInfoKHR::default()
            .closest_hit_shader(none)
            .any_hit_shader(none)
            .intersection_shader(none)];
        // SAFETY: each info is complete, and the layer checks them.
        unsafe {
            let structure = structure.ty(vk::AccelerationStructureTypeKHR::BOTTOM_LEVEL);
            let structure = structures.create_acceleration_structure(&structure, None).unwrap();
            let layout = vk::PipelineLayoutCreateInfo::default().set_layouts(&sets);
            let layout = device.create_pipeline_layout(&layout, None).unwrap();
            let module = device.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&code), None).unwrap();
            let stage = vk::PipelineShaderStageCreateInfo::default().stage(vk::ShaderStageFlags::RAYGEN_KHR);
            let stages = [stage.module(module).name(c"main")];
            let info = vk::RayTracingPipelineCreateInfoKHR::default().stages(&stages).groups(&groups).layout(layout);
            let pipeline = rays.create_ray_tracing_pipelines(Default::default(), Default::default(), &[info], None);
            device.destroy_shader_module(module, None);
            Self { structures, rays, storage, structure, layout, pipeline: pipeline.unwrap()[0] }
        }
    }

    fn build(&self, pass: &mut Pass<'_>, boxes: BufferHandle, scratch: BufferHandle) {
        // The mock driver offers no vertex format for a build, so the geometry is a box.
        let data = vk::DeviceOrHostAddressConstKHR { device_address: pass.address(boxes) };
        let aabbs = vk::AccelerationStructureGeometryAabbsDataKHR::default().data(data).stride(24);
        let geometry = vk::AccelerationStructureGeometryKHR::default().geometry_type(vk::GeometryTypeKHR::AABBS);
        let geometries = [geometry.geometry(vk::AccelerationStructureGeometryDataKHR { aabbs })];
        let info = vk::AccelerationStructureBuildGeometryInfoKHR::default()
            .ty(vk::AccelerationStructureTypeKHR::BOTTOM_LEVEL)
            .dst_acceleration_structure(self.structure)
            .geometries(&geometries)
            .scratch_data(vk::DeviceOrHostAddressKHR { device_address: pass.address(scratch) });
        let range = vk::AccelerationStructureBuildRangeInfoKHR::default().primitive_count(1);
        // SAFETY: the pass has declared all three buffers for a build.
        unsafe { self.structures.cmd_build_acceleration_structures(pass.raw(), &[info], &[&[range]]) };
    }

    fn trace(&self, pass: &mut Pass<'_>, table: BufferHandle) {
        let (point, none) = (vk::PipelineBindPoint::RAY_TRACING_KHR, Default::default());
        let first = vk::StridedDeviceAddressRegionKHR { device_address: pass.address(table), stride: 64, size: 64 };
        // SAFETY: the pipeline's layout matches the pass's set, and the mock driver reads no table.
        unsafe {
            pass.device().cmd_bind_pipeline(pass.raw(), point, self.pipeline);
            pass.device().cmd_bind_descriptor_sets(pass.raw(), point, self.layout, 0, &[pass.descriptor_set()], &[]);
            self.rays.cmd_trace_rays(pass.raw(), &first, &none, &none, &none, 1, 1, 1);
        }
    }

    fn destroy(self, gpu: &Gpu) {
        // SAFETY: the frames have finished.
        unsafe {
            self.structures.destroy_acceleration_structure(self.structure, None);
            gpu.device().destroy_pipeline(self.pipeline, None);
            gpu.device().destroy_pipeline_layout(self.layout, None);
        }
    }
}

/// The graph, and its import for the structure's storage.
fn graph() -> (FrameGraph<Tracer>, BufferHandle) {
    let mut graph = row::<Tracer>();
    let (traced, built) =
        (State::memory(TRACE, A::ACCELERATION_STRUCTURE_READ_KHR), A::ACCELERATION_STRUCTURE_WRITE_KHR);
    let storage = graph.import_buffer("storage", SIZE, Import::kept_in(traced));
    let [boxes, scratch, table, hits] = ["boxes", "scratch", "table", "hits"].map(|name| graph.buffer(name, SIZE));
    graph.buffer_usage(boxes, Usage::ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_KHR);
    graph.buffer_usage(scratch, Usage::STORAGE_BUFFER);
    graph.transfer("fill").fill(boxes, 0).fill(table, 0).fill(hits, 0);

    let in_build = |access| Use::Other(State::memory(BUILD, access));
    let pass = graph.raw("build").access(boxes, in_build(A::SHADER_READ)).by_address().access(storage, in_build(built));
    let pass = pass.access(scratch, in_build(built | A::ACCELERATION_STRUCTURE_READ_KHR)).scratch().by_address();
    pass.record(move |pass, tracer| tracer.build(pass, boxes, scratch));

    let pass = graph.raw("trace").access(storage, Use::Other(traced)).read_write(hits).stages(TRACE);
    let pass = pass.access(table, Use::Other(State::memory(TRACE, A::SHADER_READ))).by_address();
    pass.record(move |pass, tracer| tracer.trace(pass, table));
    graph.buffer_usage(table, Usage::SHADER_BINDING_TABLE_KHR);
    let found = graph.readback_buffer("found", 4);
    graph.transfer("read").copy_buffer(hits, found);
    (graph, storage)
}

/// How many hazards the checker finds and what the layer reports, without the barrier that `pick` finds.
fn outcome(pick: impl FnOnce(&Plan) -> Option<usize>) -> (usize, Vec<String>) {
    messages_of(&mock::options(), |gpu| {
        let (tracer, (graph, storage)) = (Tracer::new(gpu), graph());
        let mut compiled = graph.compile(gpu).unwrap();
        // SAFETY: the mock driver runs nothing.
        pick(compiled.plan()).map(|nth| unsafe { compiled.remove_barrier(nth) });
        let (mut frame, mut runner) = (compiled.build(gpu).unwrap(), Runner::new(gpu).unwrap());
        frame.import_buffer(storage, &tracer.storage).unwrap();
        (0..3).for_each(|_| runner.submit(&mut frame, &tracer).unwrap());
        runner.wait().unwrap();
        tracer.destroy(gpu);
        frame.plan().check().len()
    })
}

#[test]
fn a_build_and_a_trace_pass_the_checker_and_the_layer() {
    mock::in_process(|| assert_eq!(outcome(|_| None), (0, Vec::new())));
}

#[test]
fn the_checker_and_the_layer_see_a_build_or_a_trace_without_its_barrier() {
    mock::in_process(|| {
        for (name, stage, command) in [
            ("boxes", BUILD, "vkCmdBuildAccelerationStructuresKHR"),
            ("scratch", BUILD, "vkCmdBuildAccelerationStructuresKHR"),
            ("hits", TRACE, "vkCmdTraceRaysKHR"),
            ("hits", S::COPY, "vkCmdCopyBuffer"),
        ] {
            let (hazards, messages) = outcome(|plan| {
                let resource = plan.resources.iter().position(|resource| resource.name == name);
                plan.barriers().position(|barrier| barrier.resource == resource && barrier.after.stages == stage)
            });
            let is_hazard = |message: &String| message.contains("SYNC-HAZARD") && message.contains(command);
            assert!(hazards > 0 && messages.iter().any(is_hazard), "'{name}': {hazards} and {messages:#?}");
        }
    });
}
