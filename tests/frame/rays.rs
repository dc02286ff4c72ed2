//! A frame that builds acceleration structures, and then traces rays from a pipeline and from a compute shader.

use glowgraph::frame::{FrameGraph, Runner};
use glowgraph::gpu::{Features, GpuOptions};
use glowgraph::graph::{BufferHandle, Import, Plan, State, Use};
use glowgraph::vk::{self, AccessFlags2 as A, BufferUsageFlags as Usage, PipelineStageFlags2 as S};

use crate::common::{assert_silent, messages_of, shader};
use crate::driver::where_supported;
use crate::probe::holding;
use crate::support::*;
use crate::tracer::{SIZE, Tracer};

const BUILD: S = S::ACCELERATION_STRUCTURE_BUILD_KHR;
const TRACE: S = S::RAY_TRACING_SHADER_KHR;
const READ: A = A::ACCELERATION_STRUCTURE_READ_KHR;
const WRITE: A = A::ACCELERATION_STRUCTURE_WRITE_KHR;

fn options() -> GpuOptions {
    let structures = vk::PhysicalDeviceAccelerationStructureFeaturesKHR::default().acceleration_structure(true);
    let pipelines = vk::PhysicalDeviceRayTracingPipelineFeaturesKHR::default().ray_tracing_pipeline(true);
    let mut options = crate::common::options();
    options.features = Features::default()
        .with(&[vk::KHR_ACCELERATION_STRUCTURE_NAME, vk::KHR_DEFERRED_HOST_OPERATIONS_NAME], structures)
        .with(&[vk::KHR_RAY_TRACING_PIPELINE_NAME], pipelines)
        .with(&[vk::KHR_RAY_QUERY_NAME], vk::PhysicalDeviceRayQueryFeaturesKHR::default().ray_query(true));
    options.features.vulkan12.buffer_device_address = vk::TRUE;
    options
}

/// A `VkAccelerationStructureInstanceKHR` that puts the triangle before one pixel, at a distance.
fn instance(tracer: &Tracer, pixel: f32, distance: f32) -> Vec<u32> {
    let transform = [1.0, 0.0, 0.0, pixel, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, distance].map(f32::to_bits);
    let address: [u32; 2] = bytemuck::cast(tracer.bottom.address);
    [&transform[..], &[0xFF << 24, 0], &address].concat()
}

/// The graph, the imports of its two structures, and its pixels.
fn graph(tracer: &Tracer) -> (FrameGraph<Tracer>, [BufferHandle; 3]) {
    let mut graph = row::<Tracer>();
    let copy_of = |graph: &mut FrameGraph<Tracer>, name: &str, bytes: &[u8]| {
        let (given, copy) = (holding(graph, "given", bytes), graph.buffer(name, bytes.len() as u64));
        graph.transfer("fill").copy_buffer(given, copy);
        copy
    };
    let corners = [0.0f32, -1.0, 0.0, 1.0, -1.0, 0.0, 0.5, 1.0, 0.0];
    let corners = copy_of(&mut graph, "corners", bytemuck::cast_slice(&corners));
    let instances = [instance(tracer, 1.0, 5.0), instance(tracer, 3.0, 7.0)].concat();
    let instances = copy_of(&mut graph, "instances", bytemuck::cast_slice(&instances));
    let table = copy_of(&mut graph, "table", &tracer.table);
    graph.buffer_usage(table, Usage::SHADER_BINDING_TABLE_KHR);

    let hits = graph.buffer("hits", 16);
    graph.transfer("clear").fill(hits, 0);

    let traced = Import::kept_in(State::memory(TRACE | S::COMPUTE_SHADER, READ));
    let [bottom, top] = ["bottom", "top"].map(|name| graph.import_buffer(name, SIZE, traced));
    let in_stage = |stage, access| Use::Other(State::memory(stage, access));
    let scratch = graph.buffer("scratch", SIZE);
    for (storage, input) in [(bottom, corners), (top, instances)] {
        let is_top = storage == top;
        let pass = graph.raw("build").access(input, in_stage(BUILD, A::SHADER_READ)).by_address();
        let pass = pass.access(scratch, in_stage(BUILD, WRITE | READ)).scratch().by_address();
        let pass = if is_top { pass.access(bottom, in_stage(BUILD, READ)) } else { pass };
        pass.access(storage, in_stage(BUILD, WRITE)).record(move |pass, tracer| {
            tracer.build(pass, if is_top { &tracer.top } else { &tracer.bottom }, input, scratch)
        });
    }

    let pass = graph.raw("trace").read_write(hits).stages(TRACE);
    let pass = pass.access(bottom, in_stage(TRACE, READ)).access(top, in_stage(TRACE, READ));
    let pass = pass.access(table, in_stage(TRACE, A::SHADER_READ)).by_address();
    pass.record(move |pass, tracer| tracer.trace(pass, table));

    let queried = in_stage(S::COMPUTE_SHADER, READ);
    let pass = graph.compute("query").read_write(hits).access(bottom, queried).access(top, queried);
    pass.shader(shader!("tests/rays/query.comp")).record(|pass, tracer| {
        pass.push(&tracer.top.address);
        pass.dispatch([4, 1, 1]);
    });
    let found = graph.readback_buffer("found", 16);
    graph.transfer("read").copy_buffer(hits, found);
    (graph, [bottom, top, found])
}

/// The pixels, the checker's number of hazards and the layer's messages, without the barrier that `pick` finds.
fn outcome(options: &GpuOptions, pick: impl FnOnce(&Plan) -> Option<usize>) -> ((Vec<Pixel>, usize), Vec<String>) {
    messages_of(options, |gpu| {
        let tracer = Tracer::new(gpu);
        let (graph, [bottom, top, found]) = graph(&tracer);
        let mut compiled = graph.compile(gpu).unwrap();
        // SAFETY: a software driver runs one command after another.
        pick(compiled.plan()).map(|nth| unsafe { compiled.remove_barrier(nth) });
        let (mut frame, mut runner) = (compiled.build(gpu).unwrap(), Runner::new(gpu).unwrap());
        frame.import_buffer(bottom, &tracer.bottom.storage).unwrap();
        frame.import_buffer(top, &tracer.top.storage).unwrap();
        (0..3).for_each(|_| runner.submit(&mut frame, &tracer).unwrap());
        (pixels(&mut runner, &frame, found), frame.plan().check().len())
    })
}

#[test]
#[ignore = "needs ray tracing: scripts/setup.sh --ci"]
fn a_pipeline_and_a_query_find_each_triangle_at_its_distance() {
    where_supported(options, |options| {
        let (found, messages) = outcome(options, |_| None);
        assert_silent(&messages);
        assert_eq!(found, (vec![BLUE, [5, 5, 0, 255], BLUE, [7, 7, 0, 255]], 0));
    });
}

#[test]
#[ignore = "needs ray tracing: scripts/setup.sh --ci"]
fn the_checker_and_the_layer_see_a_build_or_a_trace_without_its_barrier() {
    where_supported(options, |options| {
        for (name, stage, command) in [
            ("corners", BUILD, "vkCmdBuildAccelerationStructuresKHR"),
            ("scratch", BUILD, "vkCmdBuildAccelerationStructuresKHR"),
            ("hits", TRACE, "vkCmdTraceRaysKHR"),
            ("hits", S::COPY, "vkCmdCopyBuffer"),
        ] {
            let ((_, hazards), messages) = outcome(options, |plan| {
                let resource = plan.resources.iter().position(|resource| resource.name == name);
                let barriers: Vec<_> = plan.barriers().collect();
                barriers.iter().rposition(|barrier| barrier.resource == resource && barrier.after.stages == stage)
            });
            let is_hazard = |message: &String| message.contains("SYNC-HAZARD") && message.contains(command);
            assert!(hazards > 0 && messages.iter().any(is_hazard), "'{name}': {hazards} and {messages:#?}");
        }
    });
}
