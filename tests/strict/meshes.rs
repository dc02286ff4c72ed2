//! Mesh pipelines and the buffers of ray tracing, under the layer on the mock driver.

use glowgraph::ash::ext::mesh_shader;
use glowgraph::frame::{FrameGraph, Runner};
use glowgraph::gpu::{Buffer, Gpu, RasterPipeline, Shader};
use glowgraph::graph::{ClearValue, Load};
use glowgraph::vk::{self, BufferUsageFlags as Usage, PipelineStageFlags2 as S};

use crate::common::{messages_of, shader};
use crate::mock;
use crate::support::*;

fn triangle(task: Option<Shader>) -> RasterPipeline {
    RasterPipeline::mesh(task, shader!("tests/pipelines/triangle.mesh"), shader!("tests/paint.frag"))
}

/// Fills a buffer, and draws with a mesh shader that reads it.
fn meshes(gpu: &Gpu, task: Option<Shader>) -> FrameGraph {
    let (mut graph, commands) = (row(), mesh_shader::Device::new(gpu.instance(), gpu.device()));
    let (image, corners) = (graph.image("image", RGBA8), graph.buffer("corners", 48));
    graph.transfer("fill").clear(corners, ClearValue::Uint([0; 4]));
    let pass = graph.raster("draw").color(image, Load::BLACK).read(corners).stages(S::PRE_RASTERIZATION_SHADERS);
    // SAFETY: the pass is recording, with a mesh pipeline bound.
    pass.pipeline(triangle(task))
        .pin()
        .record(move |pass, _| unsafe { commands.cmd_draw_mesh_tasks(pass.raw(), 1, 1, 1) });
    graph
}

#[test]
fn a_mesh_pipeline_builds_and_draws_with_and_without_a_task_shader() {
    mock::with_gpu(|gpu| {
        for task in [None, Some(shader!("tests/pipelines/one.task"))] {
            let (mut frame, mut runner) = (build(gpu, meshes(gpu, task)), Runner::new(gpu).unwrap());
            (0..3).for_each(|_| runner.submit(&mut frame, &()).unwrap());
        }
        assert_eq!(
            build_error(gpu, |graph, image| _ =
                graph.raster("draw").color(image, Load::BLACK).pipeline(triangle(None)).pin()),
            "pass 'draw' has a shader, 'tests/pipelines/triangle.mesh', that needs STORAGE_BUFFER at binding 0 \
             (`Corners`), but the pass declares 0 binding(s)"
        );
    });
}

#[test]
fn a_task_shader_needs_its_own_feature() {
    mock::in_process(|| {
        let (mut options, mesh) =
            (mock::options(), vk::PhysicalDeviceMeshShaderFeaturesEXT::default().mesh_shader(true));
        options.features = glowgraph::gpu::Features::default().with(&[vk::EXT_MESH_SHADER_NAME], mesh);
        crate::common::with_gpu_options(&options, |gpu| {
            let graph = meshes(gpu, Some(shader!("tests/pipelines/one.task")));
            let found = graph.compile(gpu).unwrap().build(gpu).err().unwrap().to_string();
            assert_eq!(found, format!("{} lacks the feature taskShader, which pass 'draw' needs", gpu.name()));
        });
    });
}

#[test]
fn the_layer_sees_a_mesh_shaders_read_without_its_barrier() {
    mock::in_process(|| {
        let ((), messages) = messages_of(&mock::options(), |gpu| {
            let mut compiled = meshes(gpu, None).compile(gpu).unwrap();
            let nth = compiled.plan().barriers().position(|it| it.after.stages == S::PRE_RASTERIZATION_SHADERS);
            // SAFETY: the mock driver runs nothing.
            unsafe { compiled.remove_barrier(nth.unwrap()) };
            Runner::new(gpu).unwrap().submit(&mut compiled.build(gpu).unwrap(), &()).unwrap();
        });
        let is_hazard = |message: &String| message.contains("READ-AFTER-WRITE") && message.contains("DrawMeshTasks");
        assert!(messages.iter().any(is_hazard), "{messages:#?}");
    });
}

#[test]
fn the_buffers_of_ray_tracing_can_be_made() {
    mock::with_gpu(|gpu| {
        for usage in [
            Usage::ACCELERATION_STRUCTURE_STORAGE_KHR,
            Usage::ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_KHR,
            Usage::SHADER_BINDING_TABLE_KHR,
        ] {
            let buffer = Buffer::new(gpu, "rays", 1024, usage | Usage::SHADER_DEVICE_ADDRESS).unwrap();
            assert!(buffer.address().is_some_and(|address| address != 0));
        }
    });
}
