//! Replacing a shader in a frame that runs.

use glowgraph::frame::{Frame, Runner};
use glowgraph::gpu::{Gpu, Shader};
use glowgraph::graph::{BufferHandle, Load};

use crate::common::{options, with_gpu, with_gpu_options};
use crate::probe::*;
use crate::support::*;

/// One of the shaders under `shaders/tests/`, under another name.
macro_rules! named {
    ($name:literal, $path:literal) => {{
        let spirv = crate::common::spirv::of(concat!("tests/", $path));
        // SAFETY: glslc compiled it, and the validation layer checks how it is used.
        unsafe { Shader::from_spirv($name, spirv) }
    }};
}

/// Paints one pixel each with the shader "edited" at two levels, and a third with another shader.
fn painting(gpu: &Gpu) -> (Frame, BufferHandle) {
    let (mut graph, edited) = (row(), named!("edited", "passes/red.frag"));
    let found = graph.readback_buffer("found", 12);
    let shaders = [edited.clone().specialized([10]), edited.specialized([20]), named!("other", "passes/red.frag")];
    for (start, shader) in (0..).step_by(4).zip(shaders) {
        let image = graph.image("image", RGBA8.divided(4));
        graph.raster("paint").color(image, Load::Overwrite).fullscreen(shader, |_| ());
        graph.transfer("read").copy_to_buffer(image, found.range(start..start + 4));
    }
    (build(gpu, graph), found)
}

const AS_BUILT: [Pixel; 3] = [[10, 0, 0, 255], [20, 0, 0, 255], RED];
const IN_GREEN: [Pixel; 3] = [[0, 10, 0, 255], [0, 20, 0, 255], RED];

fn next(runner: &mut Runner, frame: &mut Frame, found: BufferHandle) -> Vec<Pixel> {
    runner.submit(frame, &()).unwrap();
    pixels(runner, frame, found)
}

#[test]
fn new_code_keeps_each_stages_constants_unless_it_brings_its_own() {
    with_gpu(|gpu| {
        let ((mut frame, found), mut runner) = (painting(gpu), Runner::new(gpu).unwrap());
        assert_eq!(frame.replace_shader(&named!("unknown", "passes/green.frag")), Ok(0));
        assert_eq!(next(&mut runner, &mut frame, found), AS_BUILT);
        assert_eq!(frame.replace_shader(&named!("edited", "passes/green.frag")), Ok(2));
        assert_eq!(next(&mut runner, &mut frame, found), IN_GREEN);
        assert_eq!(frame.replace_shader(&named!("edited", "passes/red.frag").specialized([255])), Ok(2));
        assert_eq!(next(&mut runner, &mut frame, found), [RED; 3]);
    });
}

#[test]
fn a_shader_that_does_not_fit_leaves_the_frame_as_it_was() {
    // SAFETY: it is refused before the driver sees it.
    let text = unsafe { Shader::from_spirv("edited", b"#version 450".as_slice()) };
    let cases = [
        (
            named!("edited", "tint.frag"),
            "pass 'paint' has a shader, 'edited', that needs COMBINED_IMAGE_SAMPLER at binding 0 (`source`), \
             but the pass declares 0 binding(s)",
        ),
        (
            named!("edited", "quad.vert"),
            "cannot load shader 'edited': it has no `main` for the FRAGMENT stage; it has `main` (VERTEX)",
        ),
        (text, "cannot load shader 'edited': input missing SPIR-V magic number"),
    ];
    with_gpu(|gpu| {
        let ((mut frame, found), mut runner) = (painting(gpu), Runner::new(gpu).unwrap());
        for (shader, expected) in cases {
            assert_eq!(frame.replace_shader(&shader).unwrap_err().to_string(), expected);
            gpu.free_unused_pipelines();
            assert_eq!(next(&mut runner, &mut frame, found), AS_BUILT);
        }
    });
}

#[test]
fn a_compute_shader_that_fits_one_pass_and_not_the_next_changes_neither() {
    let (mut graph, counting) = (row(), named!("edited", "passes/groups.comp"));
    let [found, source, other] = ["found", "source", "other"].map(|name| graph.persistent_buffer(name, 4));
    let pass = graph.compute("fits").read_write(found).read(source).shader(counting.clone());
    pass.record(|pass, _| pass.dispatch([1; 3]));
    graph.compute("misfits").read_write(other).shader(counting).record(|pass, _| pass.dispatch([1; 3]));
    let copy = graph.readback_buffer("copy", 4);
    graph.transfer("read").copy_buffer(found, copy);
    with_gpu(|gpu| {
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        let refused = frame.replace_shader(&named!("edited", "passes/copy.comp")).unwrap_err().to_string();
        assert!(refused.starts_with("pass 'misfits' has a shader, 'edited', that needs STORAGE_BUFFER at binding 1"));
        assert_eq!(words(&next(&mut runner, &mut frame, copy)), [0x010101]);
        assert_eq!(frame.replace_shader(&named!("edited", "passes/increment.comp")), Ok(2));
        assert_eq!(words(&next(&mut runner, &mut frame, copy)), [0x010102]);
    });
}

#[test]
fn frames_in_flight_keep_the_pipelines_that_they_were_recorded_with() {
    // A device of its own, since it counts all of the device's pipelines.
    with_gpu_options(&options(), |gpu| {
        let ((mut frame, found), mut runner) = (painting(gpu), Runner::new(gpu).unwrap());
        runner.submit(&mut frame, &()).unwrap();
        frame.replace_shader(&named!("edited", "passes/green.frag")).unwrap();
        runner.submit(&mut frame, &()).unwrap();
        assert_eq!(gpu.free_unused_pipelines(), 0);
        assert_eq!(pixels(&mut runner, &frame, found), IN_GREEN);
        // SAFETY: `pixels` has waited for every submit.
        assert_eq!(unsafe { frame.readback(found, 1) }.unwrap(), AS_BUILT.as_flattened());
        runner.submit(&mut frame, &()).unwrap();
        assert_eq!(gpu.free_unused_pipelines(), 2);
    });
}
