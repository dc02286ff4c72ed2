//! What compiling takes from a pass's shaders, and the mistakes that they show.

use glowgraph::frame::{FrameGraph, Runner};
use glowgraph::gpu::{Gpu, RasterPipeline, Shader};
use glowgraph::graph::{BufferHandle, ImageDesc, ImageHandle, Import, Load, Plan, Sampler, State};
use glowgraph::vk::{self, PipelineStageFlags2 as S};

use crate::common::{shader, with_gpu};
use crate::heap::allocations_in;
use crate::probe::*;
use crate::support::*;

/// Adds five to a word, in a pass that declares a plain write.
fn tally(graph: &mut FrameGraph, count: BufferHandle) {
    let pass = graph.compute("tally").write(count).shader(shader!("tests/names/tally.comp"));
    pass.record(|pass, _| pass.dispatch([5, 1, 1]));
}

#[test]
fn a_write_whose_shader_also_reads_keeps_what_was_there() {
    let mut graph = row();
    let count = graph.readback_buffer("count", 4);
    graph.transfer("reset").fill(count, 0);
    tally(&mut graph, count);
    with_gpu(|gpu| {
        let frame = build(gpu, graph);
        assert_eq!((frame.plan().culled.len(), frame.plan().warnings.len()), (0, 0));
        assert_eq!(results_of(gpu, frame, [count]), [[[5, 0, 0, 0]]]);
    });
}

#[test]
fn such_a_write_is_a_warning_where_contents_are_not_always_there() {
    let mut graph = row();
    let (count, resets) = (graph.readback_buffer("count", 4), graph.switch("resets"));
    graph.transfer("reset").when(resets).fill(count, 0);
    tally(&mut graph, count);
    let warnings = with_gpu(|gpu| build(gpu, graph).plan().warnings.clone());
    let start = "pass 'tally' declares `write` for 'count', and its shader also reads it";
    assert!(matches!(&warnings[..], [only] if only.starts_with(start)), "{warnings:?}");
}

#[test]
fn such_a_write_saves_no_other_pass_from_culling() {
    let mut graph = row();
    let (count, absent) =
        (graph.readback_buffer("count", 4), graph.import_buffer("absent", 4, Import::kept_in(State::UNDEFINED)));
    graph.transfer("copy").copy_buffer(absent, count);
    tally(&mut graph, count);
    let plan = with_gpu(|gpu| build(gpu, graph).plan().clone());
    assert!(plan.culled == ["copy"] && plan.warnings[0].contains("declare `read_write`"), "{:?}", plan.warnings);
}

#[test]
fn a_rebuild_takes_in_what_a_replaced_shader_does() {
    let graph_with = |path| {
        // SAFETY: glslc compiled it, and the validation layer checks how it is used.
        let shader = unsafe { Shader::from_spirv("live", crate::common::spirv::of(path)) };
        let mut graph = row();
        let count = graph.readback_buffer("count", 4);
        graph.transfer("reset").fill(count, 0);
        graph.compute("pass").write(count).shader(shader.clone()).record(|pass, _| pass.dispatch([5, 1, 1]));
        (graph, count, shader)
    };
    with_gpu(|gpu| {
        let (mut frame, (graph, count, tally)) =
            (build(gpu, graph_with("tests/names/optional.comp").0), graph_with("tests/names/tally.comp"));
        assert_eq!((frame.replace_shader(&tally), frame.plan().culled.len()), (Ok(1), 1));
        assert!(frame.plan().warnings[0].ends_with("now reads 'count', which the pass only writes; rebuild the frame"));
        frame.rebuild(graph).unwrap();
        assert_eq!(frame.plan().warnings, [""; 0]);
        assert_eq!(results_of(gpu, frame, [count]), [[[5, 0, 0, 0]]]);
    });
}

#[test]
fn a_vertex_shader_gets_its_barrier_without_being_named() {
    let stages_of = |plan: &Plan, colour: BufferHandle| {
        let barriers = plan.passes.iter().find(|pass| pass.name == "draw").unwrap().barriers.iter();
        barriers.filter(|it| it.resource == Some(colour.index())).map(|it| it.after.stages).collect::<Vec<_>>()
    };
    for (stated, expected) in
        [(None, S::VERTEX_SHADER), (Some(S::FRAGMENT_SHADER), S::VERTEX_SHADER | S::FRAGMENT_SHADER)]
    {
        let mut graph = row();
        let (colour, target) = (graph.buffer("colour", 4), graph.image("target", RGBA8));
        graph.transfer("reset").fill(colour, u32::from_ne_bytes(BLUE));
        tally(&mut graph, colour);
        let pass = stated.into_iter().fold(graph.raster("draw").read(colour), |pass, stages| pass.stages(stages));
        let pipeline = RasterPipeline::new(shader!("tests/names/colours.vert"), shader!("tests/names/colours.frag"));
        pass.color(target, Load::Overwrite).pipeline(pipeline).record(|pass, _| pass.draw(3, 1));
        let found = read_back(&mut graph, target);
        with_gpu(|gpu| {
            let frame = build(gpu, graph);
            assert_eq!((stages_of(frame.plan(), colour), frame.plan().warnings.len()), (vec![expected], 0));
            assert_eq!(results_of(gpu, frame, [found]), [[[5, 0, 255, 255]; 4]]);
        });
    }
}

/// The warnings of a frame that is built, and never run.
fn warnings(gpu: &Gpu, declare: impl FnOnce(&mut FrameGraph, ImageHandle)) -> Vec<String> {
    let mut graph = row();
    let image = graph.image("image", RGBA8);
    declare(&mut graph, image);
    read_back(&mut graph, image);
    build(gpu, graph).plan().warnings.clone()
}

#[test]
fn a_small_buffer_and_another_format_are_named() {
    let declare = |graph: &mut FrameGraph, image| {
        let camera = graph.upload_buffer("camera", 16);
        let pass = graph.compute("pass").uniform(camera).write(image).shader(shader!("tests/names/mistaken.comp"));
        pass.record(|pass, _| pass.dispatch([1; 3]));
    };
    let expected = [
        "has a block of 80 bytes at binding 0 (`camera`), but 'camera' gives it 16",
        "takes R16G16B16A16_SFLOAT at binding 1 (`target`), but 'image' is R8G8B8A8_UNORM",
    ];
    let expected = expected.map(|fault| format!("pass 'pass' has a shader, 'tests/names/mistaken.comp', that {fault}"));
    assert_eq!(with_gpu(|gpu| warnings(gpu, declare)), expected);
}

#[test]
fn integers_of_the_other_sign_are_named() {
    let declare = |graph: &mut FrameGraph, image| {
        let source = image_of(graph, ImageDesc::color(vk::Format::R8G8B8A8_SINT), &[RED; 4]);
        let pass = graph.raster("pass").sample(source, Sampler::NEAREST).color(image, Load::Overwrite);
        pass.fullscreen(shader!("tests/bindings/integer.frag"), |_| ());
    };
    let found = with_gpu(|gpu| warnings(gpu, declare));
    assert!(
        found[0].ends_with("takes unsigned integers at binding 0 (`source`), but 'image' is R8G8B8A8_SINT"),
        "{found:?}"
    );
}

#[test]
fn an_overwritten_attachment_that_no_shader_writes_is_named() {
    let with = |load| {
        move |graph: &mut FrameGraph, image| {
            let first = graph.image("first", RGBA8);
            let pass = graph.raster("pass").color(first, Load::Overwrite).color(image, load);
            pass.fullscreen(shader!("tests/passes/red.frag"), |_| ());
        }
    };
    with_gpu(|gpu| {
        let expected = "pass 'pass' overwrites 'image', but none of its shaders writes location 1";
        assert_eq!(warnings(gpu, with(Load::Overwrite)), [expected]);
        assert_eq!(warnings(gpu, with(Load::BLACK)), [""; 0]);
    });
}

#[test]
fn too_few_push_constants_are_named_once() {
    with_gpu(|gpu| {
        let found = warnings(gpu, |graph, image| {
            let source = image_of(graph, RGBA8, &[RED; 4]);
            let pass = graph.raster("pass").sample(source, Sampler::NEAREST).color(image, Load::Overwrite);
            pass.fullscreen(shader!("tests/tint.frag"), |_| 1.0f32);
        });
        assert_eq!(found, ["pass 'pass' pushes 4 bytes, but its shader 'tests/tint.frag' has a block of 16"]);

        // What commands push shows only while they are recorded. This shader reads the rest from the pass before.
        let (mut graph, shader) = (row(), shader!("tests/names/wide_push.comp").specialized([8]));
        let [first, second] = ["first", "second"].map(|name| graph.readback_buffer(name, 4));
        graph.compute("whole").write(first).shader(shader.clone()).record(|pass, _| {
            pass.push(&[1u32; 8]);
            pass.dispatch([1; 3]);
        });
        graph.compute("part").write(second).shader(shader).record(|pass, _| {
            pass.push(&2u32);
            pass.dispatch([1; 3]);
        });
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        runner.submit(&mut frame, &()).unwrap();
        assert_eq!(allocations_in(|| runner.submit(&mut frame, &()).unwrap()), 0);
        let expected = "pass 'part' pushes 4 bytes, but its shader 'tests/names/wide_push.comp' has a block of 32";
        assert_eq!(frame.plan().warnings, [expected]);
        assert_eq!(pixels(&mut runner, &frame, second), [[3, 0, 0, 0]]);
    });
}
