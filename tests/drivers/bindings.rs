//! One frame with a large texture table, rays, texel buffers, placeholders and wide push constants.

use glowgraph::frame::{FrameGraph, Runner};
use glowgraph::glam::Mat4;
use glowgraph::gpu::{AccelerationStructure, Geometry, Gpu, RayPipeline, TextureTable};
use glowgraph::graph::{Load, Sampler, StructureHandle};
use glowgraph::vk::{self, BuildAccelerationStructureFlagsKHR as Flags};

use crate::common::{options, shader, with_gpu_options};
use crate::support::*;
use crate::{ALL_GPUS, driver};

const TEXTURES: u32 = 65_536;

#[test]
#[ignore = "needs scripts/setup.sh --ci"]
fn every_kind_of_binding_is_submitted() {
    driver::on_each(&ALL_GPUS, |driver| {
        let mut options = options();
        options.optional_features =
            options.optional_features.with_texture_tables().with_ray_queries().with_ray_pipelines();
        with_gpu_options(&options, |gpu| {
            let features = gpu.enabled_features();
            let has_queries = features.get::<vk::PhysicalDeviceRayQueryFeaturesKHR>().ray_query == vk::TRUE;
            let has_pipelines =
                features.get::<vk::PhysicalDeviceRayTracingPipelineFeaturesKHR>().ray_tracing_pipeline == vk::TRUE;
            let is_radv = driver.starts_with("radv");
            assert_eq!([has_queries, has_pipelines], [is_radv || driver == "turnip-750", is_radv]);

            let (mut graph, table) = (row(), TextureTable::new(gpu, "materials", TEXTURES).unwrap());
            descriptors(&mut graph);
            textures(&mut graph, &table);
            if has_queries {
                let scene = structures(&mut graph, gpu);
                rays(&mut graph, scene, has_pipelines);
            }
            let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
            assert_eq!((frame.plan().culled.len(), &frame.plan().warnings), (0, &vec![]));
            let red = flat_image(gpu, RED);
            (1..TEXTURES).for_each(|_| _ = table.add(&red, Sampler::NEAREST).unwrap());
            for nth in 0..4 {
                runner.submit(&mut frame, &nth).unwrap();
                table.set(TEXTURES - 1, &red, Sampler::LINEAR).unwrap();
            }
            runner.wait().unwrap();
        });
    });
}

/// Texel buffers, placeholders of every kind, and 192 bytes of push constants.
fn descriptors(graph: &mut FrameGraph<u32>) {
    let (source, target) = (graph.buffer("source", 16), graph.readback_buffer("texels", 16));
    graph.transfer("fill").fill(source, 1);
    let pass = graph.compute("texels").texture(source.format(FORMAT)).write(target.format(FORMAT));
    pass.shader(shader!("tests/names/texels.comp")).record(|pass, _| pass.dispatch([4, 1, 1]));

    let [seven, sum] = ["seven", "sum"].map(|name| graph.readback_buffer(name, 4));
    let pass = graph.compute("placeholders").write(seven).shader(shader!("tests/names/optional.comp"));
    pass.record(|pass, _| pass.dispatch([1; 3]));
    graph.compute("wide push").write(sum).shader(shader!("tests/names/wide_push.comp")).record(|pass, _| {
        pass.push(&[1u32; 48]);
        pass.dispatch([1; 3]);
    });
}

/// Reads the table with and without its samplers. Its first index is an image of the graph.
fn textures(graph: &mut FrameGraph<u32>, table: &TextureTable) {
    let (picks, painted, index) = (graph.buffer("picks", 16), graph.image("painted", RGBA8), table.reserve().unwrap());
    graph.transfer("pick").fill(picks, TEXTURES - 1);
    graph.raster("paint").color(painted, clear_to(GREEN));
    for has_samplers in [true, false] {
        let shown = graph.image("shown", RGBA8);
        let pass = graph.raster("show").color(shown, Load::Overwrite).read(picks).named("Picks");
        match pass.table(table).named("textures").sample(painted, Sampler::NEAREST).indexed(index) {
            pass if has_samplers => pass.fullscreen(shader!("tests/passes/bindless.frag"), |_| ()),
            pass => {
                pass.sampler(Sampler::NEAREST).named("taps").fullscreen(shader!("tests/tables/separate.frag"), |_| ())
            }
        };
        read_back(graph, shown);
    }
}

/// Builds a mesh and a scene in the first frame, and refits them in the others.
fn structures(graph: &mut FrameGraph<u32>, gpu: &Gpu) -> StructureHandle {
    let triangle = [Geometry::triangles(vk::Format::R32G32B32_SFLOAT, 12, 3)];
    // SAFETY: both are built from valid data before any ray, the graph keeps both, and the layer checks them.
    let [mesh, scene] = unsafe {
        [
            AccelerationStructure::bottom(gpu, "mesh", &triangle, Flags::ALLOW_UPDATE).unwrap(),
            AccelerationStructure::top(gpu, "scene", 1, Flags::ALLOW_UPDATE).unwrap(),
        ]
    };
    let (corners, instances) = (graph.upload_buffer("corners", 36), graph.upload_buffer("instances", 64));
    let instance = mesh.instance(Mat4::IDENTITY);
    graph.prepare("geometry", move |prepare, _| {
        prepare.write(corners, 0, &[[0.0f32, -1.0, 5.0], [1.0, -1.0, 5.0], [0.5, 1.0, 5.0]]);
        prepare.write(instances, 0, &[instance]);
    });
    let [mesh, scene] = [mesh, scene].map(|structure| graph.import_structure(&structure));
    let refits = graph.switch_if("refits", |&frame| frame > 0);
    for (structure, input) in [(mesh, corners), (scene, instances)] {
        graph.compute("build").when(!refits).build(structure, &[input]);
        graph.compute("refit").when(refits).refit(structure, &[input]);
    }
    scene
}

fn rays(graph: &mut FrameGraph<u32>, scene: StructureHandle, has_pipelines: bool) {
    let found = graph.readback_buffer("queried", 16);
    let pass = graph.compute("query").structure(scene).named("scene").write(found);
    pass.shader(shader!("tests/rays/scene.comp")).record(|pass, _| pass.dispatch([4, 1, 1]));
    if has_pipelines {
        let pipeline = (RayPipeline::new(shader!("tests/rays/scene.rgen")).miss(shader!("tests/rays/blue.rmiss")))
            .miss(shader!("tests/rays/record.rmiss"))
            .data(&GREEN)
            .hit(Some(shader!("tests/rays/distance.rchit")), Some(shader!("tests/rays/hole.rahit")))
            .callable(shader!("tests/rays/alpha.rcall"));
        let found = graph.readback_buffer("traced", 16);
        let pass = graph.compute("trace").structure(scene).named("scene").write(found);
        pass.ray_pipeline(pipeline).record(|pass, _| {
            pass.push(&77u32);
            pass.trace_rays([4, 1, 1]);
        });
    }
}
