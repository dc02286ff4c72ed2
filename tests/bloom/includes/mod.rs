//! The GLSL include for engines' shaders, against its HLSL twin.

use std::process::Command;

use glowgraph::bloom::HaloNumbers;
use glowgraph::frame::{FrameGraph, Runner, upload};
use glowgraph::gpu::{Gpu, Shader};
use glowgraph::graph::{ImageInfo, Import, State};
use glowgraph::vk;

use crate::common::{extent, shader, with_gpu};
use crate::rig::{HALF, add_halo_sampling};

const DEFINITIONS: [&str; 7] = [
    "glowgraph_glow",
    "glowgraph_glow_blended",
    "glowgraph_glow_magnitude",
    "glowgraph_halo_numbers",
    "glowgraph_halo_tap",
    "glowgraph_halo",
    "glowgraph_halo",
];

fn compile(file: &str) -> Shader {
    let mut glslc = Command::new("glslc");
    // For later versions, the HLSL front end of Debian 12's glslc writes invalid SPIR-V for structured buffers.
    glslc.args(["--target-env=vulkan1.1", "-Werror", "-fshader-stage=compute", "-I", "shaders", "-o", "-"]);
    let output = glslc.arg(format!("tests/bloom/includes/{file}")).output().expect("glslc is not on PATH");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    // SAFETY: glslc made it, and the validation layer checks how it is used.
    unsafe { Shader::from_spirv(file.to_owned(), output.stdout) }
}

/// For each case, what each function gives.
fn run(gpu: &Gpu, shader: Shader, cases: &[[f32; 4]]) -> Vec<[[f32; 4]; 3]> {
    let mut graph = FrameGraph::<Vec<[f32; 4]>>::new(extent(1, 1));
    let bytes = size_of_val(cases) as u64;
    let (given, results) = (graph.upload_buffer("cases", bytes), graph.readback_buffer("results", 3 * bytes));
    graph.compute("each").read(given).write(results).shader(shader).record(move |pass, cases| {
        pass.write(given, 0, cases);
        pass.dispatch([cases.len() as u32, 1, 1]);
    });
    let (mut frame, mut runner) = (graph.compile(gpu).unwrap().build(gpu).unwrap(), Runner::new(gpu).unwrap());
    runner.submit(&mut frame, &cases.to_vec()).unwrap();
    bytemuck::cast_slice(runner.read(&frame, results).unwrap()).to_vec()
}

#[test]
fn both_have_the_same_functions() {
    for text in [include_str!("../../../shaders/glowgraph.glsl"), include_str!("../../../shaders/glowgraph.hlsl")] {
        let is_ours = |word: &&str| word.starts_with("glowgraph_");
        let definitions = text.lines().filter(|line| line.starts_with(char::is_alphabetic));
        assert_eq!(
            definitions.filter_map(|line| line.split([' ', '(']).find(is_ours)).collect::<Vec<_>>(),
            DEFINITIONS
        );
    }
}

/// A program that compiled with an earlier include must still compile, whatever its GLSL.
#[test]
fn the_glsl_compiles_for_phones_and_in_old_versions() {
    let folder = tempfile::tempdir().unwrap();
    for start in ["#version 310 es\nprecision mediump float;", "#version 330"] {
        let path = folder.path().join("plain.frag");
        std::fs::write(&path, format!("{start}\n#include \"glowgraph.glsl\"\nvoid main() {{}}\n")).unwrap();
        let output = Command::new("glslc").args(["-Werror", "-I", "shaders", "-o", "-"]).arg(path).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }
}

#[test]
fn both_give_the_same_results() {
    let lights = [[1.0, 2.0, 6.0], [0.0; 3], [0.0, 0.0, 1e-4], [6e4, 0.0, 0.5], [-1.0, 0.0, 0.0], [-1.0, 3.0, 0.0]];
    let with_each_radius =
        |[r, g, b]: [f32; 3]| [2.0, 0.0, 0.1, 0.25, 0.7, 1.0, 4.0, 9.0].map(|radius| [r, g, b, radius]);
    let cases = lights.map(with_each_radius).concat();
    let [glsl, hlsl] = with_gpu(|gpu| ["each.comp", "each.hlsl"].map(|file| run(gpu, compile(file), &cases)));

    // Vulkan lets a division be off by 2.5 units in the last place, and the two front ends round it differently.
    let are_same = |first: [[f32; 4]; 3], second: [[f32; 4]; 3]| {
        first.as_flattened().iter().zip(second.as_flattened()).all(|(a, b)| (a - b).abs() <= 1e-6 * b.abs())
    };
    let by_hand = [[1.0, 2.0, 6.0, 1.5], [2.0, 4.0, 12.0, 2.0], [1.0, 2.0, 6.0, 2.0]];
    assert!(are_same(glsl[0], by_hand), "{:?}", glsl[0]);
    for ((case, glsl), hlsl) in cases.iter().zip(glsl).zip(hlsl) {
        assert!(are_same(hlsl, glsl), "for {case:?}, HLSL gives {hlsl:?} and GLSL {glsl:?}");
    }
}

/// tests/bloom/halo.rs holds the GLSL to the composite.
#[test]
fn both_sample_a_halo_alike() {
    with_gpu(|gpu| {
        let mut info = ImageInfo::new(HALF, extent(8, 8));
        info.layers = 2;
        let texels: Vec<_> = (0..4 * 128).map(|nth| half::f16::from_f32((nth * 37 % 101) as f32 / 100.0)).collect();
        let image = upload(gpu, "halo", info, vk::ImageUsageFlags::empty(), bytemuck::cast_slice(&texels)).unwrap();
        let sampled = |shader, taps| {
            let mut graph = FrameGraph::new(extent(16, 16));
            let halo = graph.import_image("halo", info.into(), Import::kept_in(State::SAMPLED));
            let (rect, bounds) = ([0.25, 0.125, 0.5, 0.5], [0.3125, 0.0, 1.0, 0.5]);
            let numbers = HaloNumbers { rect, bounds, gain: [0.5, 1.0, 2.0], taps };
            let pixels = add_halo_sampling(&mut graph, shader, halo, move |_, _| (numbers, extent(16, 16)));
            let (mut frame, mut runner) = (graph.compile(gpu).unwrap().build(gpu).unwrap(), Runner::new(gpu).unwrap());
            frame.import_image(halo, &image).unwrap();
            runner.submit(&mut frame, &()).unwrap();
            bytemuck::cast_slice::<_, f32>(runner.read(&frame, pixels).unwrap()).to_vec()
        };
        let distance = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
        let [plain, smooth] = [1, 4].map(|taps| sampled(shader!("tests/halo.comp"), taps));
        assert!(distance(&plain, &smooth) > 0.1);
        assert!(distance(&plain, &sampled(compile("halo.hlsl"), 1)) < 1e-5);
        assert!(distance(&smooth, &sampled(compile("halo.hlsl"), 4)) < 1e-5);
    });
}
