//! The GLSL include for engines' shaders, against its HLSL twin.

use std::process::Command;

use glowgraph::frame::{FrameGraph, Runner};
use glowgraph::gpu::{Gpu, Shader};

use crate::common::{extent, with_gpu};

const FUNCTIONS: [&str; 3] = ["glowgraph_glow", "glowgraph_glow_blended", "glowgraph_glow_magnitude"];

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
        let definitions = text.lines().filter(|line| line.starts_with(char::is_alphabetic));
        assert_eq!(definitions.filter_map(|line| line.split([' ', '(']).nth(1)).collect::<Vec<_>>(), FUNCTIONS);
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
