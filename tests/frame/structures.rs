//! Acceleration structures that the graph builds and refits, and rays through them, with no ash.

use glowgraph::frame::{Body, FrameGraph, Runner};
use glowgraph::glam::{Mat4, Vec3};
use glowgraph::gpu::{AccelerationStructure, Geometry, Gpu, GpuOptions, RayPipeline, StructureInstance};
use glowgraph::graph::{Barrier, BufferHandle, Party, PassBuilder, Reason, StructureHandle};
use glowgraph::vk::{self, BuildAccelerationStructureFlagsKHR as Flags, PipelineStageFlags2 as S};

use crate::common::{options, shader, with_gpu, with_gpu_options};
use crate::driver::where_supported;
use crate::heap::allocations_in;
use crate::probe::*;
use crate::support::*;

const TRIANGLE: Geometry = Geometry::triangles(vk::Format::R32G32B32_SFLOAT, 12, 3);

fn queries() -> GpuOptions {
    let mut options = options();
    options.features = options.features.with_ray_queries();
    options
}

fn pipelines() -> GpuOptions {
    let mut options = options();
    options.features = options.features.with_ray_pipelines();
    options
}

fn with(options: fn() -> GpuOptions, test: impl FnOnce(&Gpu)) {
    where_supported(options, |options| with_gpu_options(options, test));
}

fn bottom(gpu: &Gpu, geometries: &[Geometry], flags: Flags) -> glowgraph::Result<AccelerationStructure> {
    // SAFETY: the tests build from valid data before they trace, and the layer checks them.
    unsafe { AccelerationStructure::bottom(gpu, "mesh", geometries, flags) }
}

fn top(gpu: &Gpu, instances: u32) -> AccelerationStructure {
    // SAFETY: as above, and each test keeps its meshes.
    unsafe { AccelerationStructure::top(gpu, "scene", instances, Flags::ALLOW_UPDATE) }.unwrap()
}

/// A triangle before the first pixel.
fn corners(distance: f32) -> [[f32; 3]; 3] {
    [[0.0, -1.0, distance], [1.0, -1.0, distance], [0.5, 1.0, distance]]
}

fn before(mesh: &AccelerationStructure, pixel: f32, distance: f32) -> StructureInstance {
    mesh.instance(Mat4::from_translation(Vec3::new(pixel, 0.0, distance)))
}

/// Adds a pass that finds each pixel's distance and instance with a ray query.
fn query<W>(graph: &mut FrameGraph<W>, scene: StructureHandle) -> BufferHandle {
    let found = graph.readback_buffer("found", 16);
    let pass =
        graph.compute("query").structure(scene).named("scene").write(found).shader(shader!("tests/rays/scene.comp"));
    pass.record(|pass, _| pass.dispatch([4, 1, 1]));
    found
}

struct World {
    bend: f32,
    instances: u32,
    refits: bool,
}

/// A mesh that moves, and some of its three instances, of which the second is masked out.
fn moving(gpu: &Gpu) -> (FrameGraph<World>, BufferHandle) {
    let indexed = TRIANGLE.indexed(vk::IndexType::UINT16, 3);
    let (mut graph, mesh) = (row::<World>(), bottom(gpu, &[indexed], Flags::ALLOW_UPDATE).unwrap());
    let placed = [before(&mesh, 1.0, 5.0).index(7), before(&mesh, 2.0, 5.0).mask(2), before(&mesh, 3.0, 8.0).index(9)];
    let (given, vertices) = (graph.upload_buffer("given", 36), graph.buffer("vertices", 36));
    let (indices, instances) =
        (holding(&mut graph, "indices", &[2u16, 1, 0]), holding(&mut graph, "instances", &placed));
    graph.prepare("bend", move |prepare, world| prepare.write(given, 0, &corners(world.bend)));
    graph.transfer("skin").copy_buffer(given, vertices);

    let (mesh, scene) = (graph.import_structure(&mesh), graph.import_structure(&top(gpu, 3)));
    let refits = graph.switch_if("refits", |world| world.refits);
    graph.compute("build mesh").when(!refits).build(mesh, &[vertices, indices]);
    graph.compute("refit mesh").when(refits).refit(mesh, &[vertices, indices]);
    graph.compute("build scene").when(!refits).build_instances(scene, instances, |world| world.instances);
    graph.compute("refit scene").when(refits).refit(scene, &[instances]);
    graph.transfer("fail").pin().record(|pass, world| {
        if world.bend.is_nan() {
            pass.fail(glowgraph::Error::NoQueue);
        }
    });
    let found = query(&mut graph, scene);
    (graph, found)
}

#[test]
#[ignore = "needs ray tracing: scripts/setup.sh --ci"]
fn a_query_follows_builds_and_refits() {
    with(queries, |gpu| {
        let (graph, found) = moving(gpu);
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        let mut submit = |bend, instances, refits| {
            let mut result = Ok(());
            let allocations = allocations_in(|| result = runner.submit(&mut frame, &World { bend, instances, refits }));
            result
                .map_err(|error| error.to_string())
                .map(|()| (words(&pixels(&mut runner, &frame, found)), allocations))
        };
        assert_eq!(submit(0.0, 3, true).unwrap_err(), "pass 'refit mesh' refits 'mesh', which has never been built");
        assert_eq!(submit(0.0, 3, false), Ok((vec![0, 0x705, 0, 0x908], 0)));
        assert_eq!(submit(2.0, 3, true), Ok((vec![0, 0x707, 0, 0x90a], 0)));
        assert_eq!(submit(1.0, 1, false), Ok((vec![0, 0x706, 0, 0], 0)));
        assert_eq!(submit(3.0, 3, true), Ok((vec![0, 0x708, 0, 0], 0)));
        // The build of a recording that fails does not count.
        assert!(submit(f32::NAN, 3, false).is_err());
        assert_eq!(submit(4.0, 3, true), Ok((vec![0, 0x709, 0, 0], 0)));
        assert_eq!(submit(3.0, 0, false), Ok((vec![0; 4], 0)));
        assert_eq!(
            submit(0.0, 4, false).unwrap_err(),
            "pass 'build scene' builds 'scene' of 4 instances, and it has room for 3"
        );
        (0..4).for_each(|nth| runner.submit(&mut frame, &World { bend: 0.0, instances: 3, refits: nth > 0 }).unwrap());
    });
}

#[test]
#[ignore = "needs ray tracing: scripts/setup.sh --ci"]
fn the_checker_misses_no_barrier_of_a_build_or_a_trace() {
    with(queries, |gpu| {
        let compiled = moving(gpu).0.compile(gpu).unwrap();
        let plan = compiled.plan().with_switches(&[true]);
        let reads_mesh = |it: &Barrier| plan.resources[it.resource.unwrap()].name == "mesh";
        assert!(plan.passes.last().unwrap().barriers.iter().any(reads_mesh), "a trace reads the meshes too");
        let scratch = plan.resources.iter().filter(|it| it.name.ends_with("scratch")).count();
        assert!(scratch == 4 && plan.memory.bytes < plan.memory.bytes_without_aliasing);
        for plan in [plan.clone(), compiled.plan().with_switches(&[false])] {
            let reads = plan.barriers().enumerate().filter(|(_, it)| it.reason == Reason::ReadAfterWrite);
            let mut read = Vec::new();
            for (nth, barrier) in reads.filter(|(_, it)| matches!(it.needed_by, Party::Access { .. })) {
                let mut broken = plan.clone();
                broken.remove_barrier(nth);
                assert_ne!(broken.check(), [], "{}", plan.describe(barrier));
                read.push(&plan.resources[barrier.resource.unwrap()].name);
            }
            assert_eq!(read, ["vertices", "mesh", "mesh", "scene"]);
        }
    });
}

#[test]
#[ignore = "needs ray tracing: scripts/setup.sh --ci"]
fn a_pipeline_reaches_each_kind_of_shader_through_its_table() {
    with(pipelines, |gpu| {
        // The first graph builds the meshes once, and the second never imports them.
        let geometries = [TRIANGLE, TRIANGLE.flags(vk::GeometryFlagsKHR::empty()), Geometry::boxes(1)];
        let meshes = geometries.map(|geometry| bottom(gpu, &[geometry], Flags::PREFER_FAST_TRACE).unwrap());
        let (mut graph, mut runner) = (row(), Runner::new(gpu).unwrap());
        let (vertices, boxes) = (
            holding(&mut graph, "corners", &corners(0.0)),
            holding(&mut graph, "box", &[0.0f32, -1.0, 1.0, 1.0, 1.0, 20.0]),
        );
        let [solid, cutout, volume] = meshes.each_ref().map(|mesh| graph.import_structure(mesh));
        graph.compute("meshes").build(solid, &[vertices]).build(cutout, &[vertices]).build(volume, &[boxes]);
        runner.submit(&mut build(gpu, graph), &()).and_then(|()| runner.wait()).unwrap();

        let [solid, cutout, volume] = &meshes;
        let placed =
            [before(solid, 1.0, 5.0), before(cutout, 2.0, 3.0).hit_group(1), before(volume, 3.0, 0.0).hit_group(2)];
        let distance = || Some(shader!("tests/rays/distance.rchit"));
        let pipeline = (RayPipeline::new(shader!("tests/rays/scene.rgen")).miss(shader!("tests/rays/blue.rmiss")))
            .hit(distance(), None)
            .miss(shader!("tests/rays/record.rmiss"))
            .data(&GREEN)
            .hit(distance(), Some(shader!("tests/rays/hole.rahit")))
            .box_hit(shader!("tests/rays/nine.rint"), distance(), None)
            .callable(shader!("tests/rays/alpha.rcall"));
        let mut graph = row::<[u32; 3]>();
        let (scene, instances) = (graph.import_structure(&top(gpu, 3)), holding(&mut graph, "instances", &placed));
        let found = graph.readback_buffer("found", 16);
        graph.compute("scene").build(scene, &[instances]);
        let pass = graph.compute("trace").structure(scene).named("scene").write(found).named("Pixels");
        pass.ray_pipeline(pipeline).record(|pass, &size| {
            pass.push(&77u32);
            pass.trace_rays(size);
        });
        let mut frame = build(gpu, graph);
        assert!(frame.plan().passes[1].accesses.iter().all(|access| access.state.stages == S::RAY_TRACING_SHADER_KHR));
        let allocations = allocations_in(|| (0..3).for_each(|_| runner.submit(&mut frame, &[4, 1, 1]).unwrap()));
        assert_eq!((gpu.validation().unwrap().messages(), allocations), (vec![], 0));
        assert_eq!(
            pixels(&mut runner, &frame, found),
            [[0, 255, 0, 77], [5, 0, 0, 77], [0, 255, 0, 77], [9, 0, 0, 77]]
        );

        // SAFETY: glslc compiled it, and the layer checks how it is used.
        let blue = unsafe {
            glowgraph::gpu::Shader::from_spirv(
                "tests/rays/record.rmiss",
                crate::common::spirv::of("tests/rays/blue.rmiss"),
            )
        };
        runner.submit(&mut frame, &[4, 1, 1]).unwrap();
        assert_eq!(frame.replace_shader(&blue), Ok(1));
        runner.submit(&mut frame, &[4, 1, 1]).unwrap();
        assert_eq!(pixels(&mut runner, &frame, found)[0], [0, 0, 255, 77]);
        let error = runner.submit(&mut frame, &[u32::MAX; 3]).unwrap_err().to_string();
        assert!(error.contains("rays, and the device allows"), "{error}");
    });
}

#[test]
#[ignore = "needs ray tracing: scripts/setup.sh --ci"]
fn a_structure_keeps_its_contents_while_its_build_is_off() {
    with(queries, |gpu| {
        let (mut graph, mesh) = (row::<bool>(), bottom(gpu, &[TRIANGLE], Flags::empty()).unwrap());
        let (vertices, instances) = (
            holding(&mut graph, "corners", &corners(0.0)),
            holding(&mut graph, "instances", &[before(&mesh, 2.0, 6.0)]),
        );
        let [first, again, scene] = [&mesh, &mesh, &top(gpu, 1)].map(|it| graph.import_structure(it));
        assert_eq!(first, again);
        let is_dirty = graph.switch_if("dirty", |&is_dirty| is_dirty);
        graph.compute("mesh").when(is_dirty).build(first, &[vertices]);
        graph.compute("scene").when(is_dirty).build(scene, &[instances]);
        let found = query(&mut graph, scene);
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        [true, false, false].iter().for_each(|is_dirty| runner.submit(&mut frame, is_dirty).unwrap());
        assert_eq!(words(&pixels(&mut runner, &frame, found)), [0, 0, 6, 0]);
    });
}

#[test]
#[ignore = "needs ray tracing: scripts/setup.sh --ci"]
fn a_variant_that_never_traces_needs_no_structure() {
    with(queries, |gpu| {
        let mut graph = row();
        let found = graph.readback_buffer("found", 16);
        graph.transfer("spoil").fill(found, 1).pin();
        let pass = graph.compute("query").write(found).shader(shader!("tests/rays/scene.comp").specialized([0]));
        pass.record(|pass, _| pass.dispatch([4, 1, 1]));
        assert_eq!(results(gpu, graph, [found]), [[[0; 4]; 4]]);
    });
}

#[test]
#[ignore = "needs ray tracing: scripts/setup.sh --ci"]
fn misuse_of_a_structure_is_named() {
    type Builder<'g> = PassBuilder<'g, Body<()>>;
    with(queries, |gpu| {
        for (geometries, expected) in [
            (&[][..], "it has nothing to hold"),
            (&[Geometry::boxes(0)], "it has nothing to hold"),
            (&[TRIANGLE, Geometry::boxes(1)], "it has both triangles and boxes"),
            (&[TRIANGLE.indexed(vk::IndexType::UINT8_EXT, 3)], "not UINT16 or UINT32"),
            (&[Geometry::triangles(vk::Format::D16_UNORM, 2, 3)], "does not build from positions in D16_UNORM"),
            (&[Geometry::triangles(vk::Format::R32G32B32_SFLOAT, 14, 3)], "a stride of 14 is no multiple"),
            (&[Geometry::boxes(u32::MAX)], "4294967295 primitives in 1 geometries"),
        ] {
            let error = bottom(gpu, geometries, Flags::empty()).err().unwrap().to_string();
            assert!(
                error.starts_with("cannot make the acceleration structure 'mesh'") && error.contains(expected),
                "{error}"
            );
        }

        let (mesh, scene) = (bottom(gpu, &[TRIANGLE], Flags::empty()).unwrap(), top(gpu, 1));
        let error_with = |declare: fn(Builder<'_>, [StructureHandle; 2], BufferHandle) -> Builder<'_>| {
            build_error(gpu, |graph, _| {
                let (structures, data) =
                    ([&mesh, &scene].map(|it| graph.import_structure(it)), graph.upload_buffer("data", 256));
                declare(graph.compute("pass").pin(), structures, data);
            })
        };
        for (found, expected) in [
            (error_with(|pass, [mesh, _], _| pass.structure(mesh)), "a binding, which is for a top-level structure"),
            (
                error_with(|pass, [mesh, _], data| pass.refit(mesh, &[data])),
                "`refit`, which needs the flag ALLOW_UPDATE",
            ),
            (error_with(|pass, [mesh, _], _| pass.build(mesh, &[])), "0 input buffer(s), where its geometries take 1"),
            (
                error_with(|pass, [mesh, _], data| pass.build(mesh, &[data.range(0..32)])),
                "as its vertices, which take 36",
            ),
            (error_with(|pass, [_, scene], data| pass.build(scene, &[data.range(8..256)])), "from a multiple of 16"),
            (
                error_with(|pass, [mesh, _], data| pass.build_instances(mesh, data, |_| 1)),
                "which is for a top-level structure",
            ),
            (
                error_with(|pass, [mesh, scene], data| pass.build(mesh, &[data]).build(scene, &[data])),
                "has a feedback loop",
            ),
            (
                error_with(|pass, _, _| pass.ray_pipeline(RayPipeline::new(shader!("tests/rays/trace.rgen")))),
                "lacks the feature rayTracingPipeline, which pass 'pass' needs",
            ),
        ] {
            assert!(found.contains(expected), "{found}");
        }
    });
}

#[test]
fn ray_tracing_names_what_it_needs() {
    with_gpu(|gpu| {
        let error = bottom(gpu, &[TRIANGLE], Flags::empty()).err().unwrap().to_string();
        assert!(error.ends_with("lacks the feature accelerationStructure, which 'mesh' needs"), "{error}");
        let mut graph = row::<Commands>();
        graph.compute("pass").pin().record(|pass, commands| commands(pass));
        let found = refusal(&mut Runner::new(gpu).unwrap(), &mut build(gpu, graph), |pass| pass.trace_rays([1; 3]));
        assert_eq!(found, "pass 'pass' traces rays, and has no ray-tracing pipeline bound");
    });
}
