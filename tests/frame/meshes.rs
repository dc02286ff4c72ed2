//! Task and mesh shaders.

use glowgraph::frame::{DrawKind, FrameGraph, Runner};
use glowgraph::gpu::{Features, Gpu, GpuOptions, RasterPipeline, Shader};
use glowgraph::graph::{BufferHandle, Load};
use glowgraph::vk::{self, PipelineStageFlags2 as S};

use crate::common::{messages_of, shader, with_gpu_options};
use crate::driver::where_supported;
use crate::probe::*;
use crate::support::*;

const WHITE: Pixel = [255; 4];

fn options_with(task_shader: bool) -> GpuOptions {
    let mesh = vk::PhysicalDeviceMeshShaderFeaturesEXT::default().mesh_shader(true).task_shader(task_shader);
    let mut options = crate::common::options();
    options.features = Features::default().with(&[vk::EXT_MESH_SHADER_NAME], mesh);
    options.features.vulkan12.draw_indirect_count = vk::TRUE;
    options
}

fn options() -> GpuOptions {
    options_with(true)
}

fn columns(task: Option<Shader>) -> RasterPipeline {
    RasterPipeline::mesh(task, shader!("tests/pipelines/triangle.mesh"), shader!("tests/paint.frag"))
}

/// Each mesh workgroup paints the pixel of its number. Pipeline 0 has a task shader, which starts three of them.
/// Returns the buffer of three indirect commands, for one, two and four workgroups, and the pixels.
fn meshes(read_in: S) -> (FrameGraph<Commands>, [BufferHandle; 2]) {
    let mut graph = row::<Commands>();
    let (image, corners, commands) =
        (graph.image("image", RGBA8), graph.buffer("corners", 48), graph.buffer("commands", 36));
    let first_pixel = [[-1.0f32, -2.0, 0.0, 1.0], [-0.5, -2.0, 0.0, 1.0], [-0.75, 4.0, 0.0, 1.0]];
    let given =
        [holding(&mut graph, "given", &first_pixel), holding(&mut graph, "counts", &[1u32, 1, 1, 2, 1, 1, 4, 1, 1])];
    graph.transfer("fill").copy_buffer(given[0], corners).copy_buffer(given[1], commands);
    let pass = graph.raster("draw").color(image, Load::BLACK).indirect(commands).read(corners).stages(read_in);
    let pass = pass.pipeline(columns(Some(shader!("tests/pipelines/three.task")))).pipeline(columns(None));
    pass.record(|pass, commands| commands(pass));
    let found = read_back(&mut graph, image);
    (graph, [commands, found])
}

#[test]
#[ignore = "needs mesh shaders: scripts/setup.sh --ci"]
fn each_kind_of_mesh_draw_paints_its_pixels() {
    where_supported(options, |options| {
        with_gpu_options(options, |gpu| {
            for stages in [S::TASK_SHADER_EXT | S::MESH_SHADER_EXT, S::PRE_RASTERIZATION_SHADERS] {
                let (graph, [commands, found]) = meshes(stages);
                let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
                for (pipeline, indirect, painted) in [(0, 0, 3), (1, 0, 1), (0, 1, 3), (1, 1, 1), (1, 2, 2)] {
                    let draw: Commands = Box::new(move |pass| {
                        pass.bind_pipeline(pipeline);
                        match indirect {
                            0 => pass.draw_mesh_tasks([1; 3]),
                            count => pass.draw_mesh_tasks_indirect(commands, count),
                        }
                    });
                    (0..3).for_each(|_| runner.submit(&mut frame, &draw).unwrap());
                    let expected = [0, 1, 2, 3].map(|column| if column < painted { WHITE } else { BLACK });
                    assert_eq!(pixels(&mut runner, &frame, found), expected, "{pipeline} {indirect}");
                }
            }
        })
    });
}

#[test]
#[ignore = "needs mesh shaders: scripts/setup.sh --ci"]
fn mesh_draws_take_a_stride_and_a_count_from_a_buffer() {
    where_supported(options, |options| {
        with_gpu_options(options, |gpu| {
            let (graph, [commands, found]) = meshes(S::MESH_SHADER_EXT);
            let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
            let (one, two) = (commands.range(0..4), commands.range(12..16));
            let draws: [(Commands, usize); 5] = [
                (Box::new(move |pass| pass.draw_mesh_tasks_indirect_count(commands, one)), 1),
                (Box::new(move |pass| pass.draw_mesh_tasks_indirect_count(commands, two)), 2),
                (Box::new(move |pass| pass.draw_strided(DrawKind::Mesh, commands, 24, 2, None)), 4),
                (Box::new(move |pass| pass.draw_strided(DrawKind::Mesh, commands, 24, 2, Some(one))), 1),
                (Box::new(move |pass| pass.draw_strided(DrawKind::Mesh, commands, 24, 2, Some(two))), 4),
            ];
            for (nth, (draw, painted)) in draws.into_iter().enumerate() {
                let draw: Commands = Box::new(move |pass| {
                    pass.bind_pipeline(1);
                    draw(pass);
                });
                runner.submit(&mut frame, &draw).unwrap();
                let expected = [0, 1, 2, 3].map(|column| if column < painted { WHITE } else { BLACK });
                assert_eq!(pixels(&mut runner, &frame, found), expected, "draw {nth}");
            }
        })
    });
}

fn most_task_groups(gpu: &Gpu) -> u32 {
    let mut limits = vk::PhysicalDeviceMeshShaderPropertiesEXT::default();
    let mut properties = vk::PhysicalDeviceProperties2::default().push_next(&mut limits);
    // SAFETY: the physical device is alive, and has the extension.
    unsafe { gpu.instance().get_physical_device_properties2(gpu.physical(), &mut properties) };
    limits.max_task_work_group_total_count
}

#[test]
#[ignore = "needs mesh shaders: scripts/setup.sh --ci"]
fn each_misuse_of_a_mesh_pipeline_is_named() {
    where_supported(options, |options| {
        with_gpu_options(options, |gpu| {
            let (graph, [commands, _]) = meshes(S::MESH_SHADER_EXT);
            let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
            assert_eq!(
                refusal(&mut runner, &mut frame, |pass| pass.draw(3, 1)),
                "pass 'draw' draws vertices, and its pipeline has a mesh shader"
            );
            assert_eq!(
                refusal(&mut runner, &mut frame, move |pass| pass.draw_mesh_tasks_indirect(commands, 4)),
                "pass 'draw' reads 4 indirect item(s) of 12 bytes from the bytes 0..36"
            );
            let (groups, most) = ([u32::MAX; 3], most_task_groups(gpu));
            assert_eq!(
                refusal(&mut runner, &mut frame, move |pass| pass.draw_mesh_tasks(groups)),
                format!("pass 'draw' draws {groups:?} workgroups, and the device allows {most} in all")
            );
            assert_eq!(
                build_error(gpu, |graph, image| _ =
                    graph.raster("draw").color(image, Load::BLACK).pipeline(columns(None)).pin()),
                "pass 'draw' has a shader, 'tests/pipelines/triangle.mesh', that needs STORAGE_BUFFER at binding 0 \
                 (`Corners`), but the pass declares 0 binding(s)"
            );
        });
        with_gpu_options(&options_with(false), |gpu| {
            let found = meshes(S::MESH_SHADER_EXT).0.compile(gpu).unwrap().build(gpu).err().unwrap();
            assert_eq!(found.to_string(), lacks_feature(gpu, "taskShader", "draw"));
        });
    });
}

#[test]
#[ignore = "needs mesh shaders: scripts/setup.sh --ci"]
fn the_layer_sees_each_read_of_a_mesh_draw_without_its_barrier() {
    where_supported(options, |options| {
        let (mesh, any) = (S::MESH_SHADER_EXT, S::PRE_RASTERIZATION_SHADERS);
        for (read_in, unguarded) in [(mesh, mesh), (any, any), (mesh, S::DRAW_INDIRECT)] {
            let ((), messages) = messages_of(options, |gpu| {
                let (graph, [commands, _]) = meshes(read_in);
                let mut compiled = graph.compile(gpu).unwrap();
                let nth = compiled.plan().barriers().position(|barrier| barrier.after.stages.contains(unguarded));
                // SAFETY: a software driver runs one command after another.
                unsafe { compiled.remove_barrier(nth.unwrap()) };
                assert_ne!(compiled.plan().check(), []);
                let draw: Commands = Box::new(move |pass| pass.draw_mesh_tasks_indirect(commands, 2));
                Runner::new(gpu).unwrap().submit(&mut compiled.build(gpu).unwrap(), &draw).unwrap();
            });
            let is_hazard =
                |message: &String| message.contains("READ-AFTER-WRITE") && message.contains("DrawMeshTasks");
            assert!(messages.iter().any(is_hazard), "{unguarded:?}: {messages:#?}");
        }
    });
}
