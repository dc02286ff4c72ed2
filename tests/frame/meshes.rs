//! Task and mesh shaders, under the layer on the mock driver.

use glowgraph::frame::{FrameGraph, Runner};
use glowgraph::gpu::{Gpu, RasterPipeline};
use glowgraph::graph::{BufferHandle, Load};
use glowgraph::vk::{self, PipelineStageFlags2 as S};

use crate::common::{messages_of, shader};
use crate::mock;
use crate::probe::*;
use crate::support::*;

/// A pass whose first pipeline has a task shader and whose second has none, and its two indirect commands.
fn meshes() -> (FrameGraph<Commands>, BufferHandle) {
    let mut graph = row::<Commands>();
    let (image, corners, commands) =
        (graph.image("image", RGBA8), graph.buffer("corners", 48), graph.buffer("commands", 24));
    graph.transfer("fill").fill(corners, 0).fill(commands, 1);
    let pass = graph.raster("draw").color(image, Load::BLACK).indirect(commands);
    let pass = pass.read(corners).stages(S::TASK_SHADER_EXT | S::MESH_SHADER_EXT).pin();
    let pipeline =
        |task| RasterPipeline::mesh(task, shader!("tests/pipelines/triangle.mesh"), shader!("tests/paint.frag"));
    let pass = pass.pipeline(pipeline(Some(shader!("tests/pipelines/one.task")))).pipeline(pipeline(None));
    pass.record(|pass, commands| commands(pass));
    (graph, commands)
}

fn every_draw(commands: BufferHandle) -> Commands {
    Box::new(move |pass| {
        for pipeline in 0..2 {
            pass.bind_pipeline(pipeline);
            pass.draw_mesh_tasks([2, 1, 1]);
            pass.draw_mesh_tasks_indirect(commands, 2);
        }
    })
}

fn limits(gpu: &Gpu) -> vk::PhysicalDeviceMeshShaderPropertiesEXT<'static> {
    let mut limits = vk::PhysicalDeviceMeshShaderPropertiesEXT::default();
    let mut properties = vk::PhysicalDeviceProperties2::default().push_next(&mut limits);
    // SAFETY: the physical device is alive, and has the extension.
    unsafe { gpu.instance().get_physical_device_properties2(gpu.physical(), &mut properties) };
    limits
}

#[test]
fn mesh_draws_pass_the_layer_and_each_misuse_is_named() {
    mock::with_gpu(|gpu| {
        let (graph, commands) = meshes();
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        (0..3).for_each(|_| runner.submit(&mut frame, &every_draw(commands)).unwrap());
        assert_eq!(
            refusal(&mut runner, &mut frame, |pass| pass.draw(3, 1)),
            "pass 'draw' draws vertices, and its pipeline has a mesh shader"
        );
        assert_eq!(
            refusal(&mut runner, &mut frame, move |pass| pass.draw_mesh_tasks_indirect(commands, 3)),
            "pass 'draw' reads 3 indirect item(s) of 12 bytes from the bytes 0..24"
        );
        let (groups, most) = ([u32::MAX; 3], limits(gpu).max_task_work_group_total_count);
        assert_eq!(
            refusal(&mut runner, &mut frame, move |pass| pass.draw_mesh_tasks(groups)),
            format!("pass 'draw' draws {groups:?} workgroups, and the device allows {most} in all")
        );
    });
}

#[test]
fn the_layer_sees_each_read_of_a_mesh_draw_without_its_barrier() {
    mock::in_process(|| {
        for stage in [S::MESH_SHADER_EXT, S::DRAW_INDIRECT] {
            let ((), messages) = messages_of(&mock::options(), |gpu| {
                let (graph, commands) = meshes();
                let mut compiled = graph.compile(gpu).unwrap();
                let nth = compiled.plan().barriers().position(|barrier| barrier.after.stages.contains(stage));
                // SAFETY: the mock driver runs nothing.
                unsafe { compiled.remove_barrier(nth.unwrap()) };
                assert_ne!(compiled.plan().check(), []);
                Runner::new(gpu).unwrap().submit(&mut compiled.build(gpu).unwrap(), &every_draw(commands)).unwrap();
            });
            let is_hazard =
                |message: &String| message.contains("READ-AFTER-WRITE") && message.contains("DrawMeshTasks");
            assert!(messages.iter().any(is_hazard), "{stage:?}: {messages:#?}");
        }
    });
}
