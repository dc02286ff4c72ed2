//! The GLSL include for engines' shaders, against its HLSL twin.

use std::process::Command;

use glowgraph::bloom::HaloNumbers;
use glowgraph::frame::{FrameGraph, Pass, Runner};
use glowgraph::gpu::{Gpu, Shader};
use glowgraph::graph::{BufferHandle, ImageHandle, Sampler};
use glowgraph::vk;

use crate::common::{extent, with_gpu};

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

/// Samples a halo at each pixel of each layer of a view, which is at most of the graph's size. Returns the readback.
pub fn add_halo_sampling<W: 'static>(
    graph: &mut FrameGraph<W>,
    file: &str,
    halo: ImageHandle,
    numbers_and_view: impl Fn(&mut Pass<'_>, &W) -> (HaloNumbers, vk::Extent2D) + Send + Sync + 'static,
) -> BufferHandle {
    let (layers, size) = (graph.image_info(halo).unwrap().layers, graph.extent());
    let pixels = graph.readback_buffer("pixels", 16 * u64::from(size.width * size.height * layers));
    // Any address mode must do.
    let sampler = Sampler::new(vk::Filter::LINEAR, vk::SamplerAddressMode::REPEAT);
    let pass = graph.compute("post").sample(halo.layer(0), sampler);
    let pass = pass.sample(halo.view(vk::ImageViewType::TYPE_2D_ARRAY), sampler).write(pixels).shader(compile(file));
    pass.record(move |pass, world| {
        let (numbers, vk::Extent2D { width, height }) = numbers_and_view(pass, world);
        let mut constants = [width, height].repeat(7);
        constants[..12].copy_from_slice(bytemuck::cast_ref::<_, [u32; 12]>(&numbers));
        pass.push(&<[u32; 14]>::try_from(constants).unwrap());
        pass.dispatch([width, height, layers]);
    });
    pixels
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
