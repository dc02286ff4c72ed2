//! One frame whose shaders are in GLSL, HLSL, Slang or WGSL, each in its usual style.

use glowgraph::frame::{FrameGraph, Runner};
use glowgraph::gpu::{Gpu, RasterPipeline, Shader};
use glowgraph::graph::Sampler;
use glowgraph::vk;

use crate::common::{extent, options, spirv, with_gpu, with_gpu_options};
use crate::support::*;

const SIDE: u8 = 4;
/// The uniform block: a tint, and then how strongly the pattern glows.
const MATERIAL: [f32; 8] = [1.0, 0.5, 0.25, 1.0, 2.0, 0.0, 0.0, 0.0];

/// All that differs between the languages.
struct Language {
    compute: Shader,
    vertex: Shader,
    fragment: Shader,
    /// What the names of the textures and the sampler start with.
    prefix: &'static str,
    combines_samplers: bool,
}

impl Language {
    fn new([compute, vertex, fragment]: [Shader; 3]) -> Self {
        Self { compute, vertex, fragment, prefix: "", combines_samplers: false }
    }
}

fn shader(file: &'static str, options: &[&str]) -> Shader {
    // SAFETY: its compiler made it, and the validation layer checks how it is used.
    unsafe { Shader::from_spirv(file, spirv::with(&format!("tests/languages/{file}"), options)) }
}

fn texels(texel: impl Fn(u8, u8) -> Pixel) -> Vec<Pixel> {
    (0..SIDE * SIDE).map(|index| texel(index % SIDE, index / SIDE)).collect()
}

fn albedo_texel(x: u8, y: u8) -> Pixel {
    [40 * y, 16 * x + 4 * y, 200 - 48 * x, 255]
}

/// The tinted albedo plus twice the pattern, except in the column that the strip leaves out.
fn expected_pixel(x: u8, y: u8) -> Pixel {
    let [red, green, blue, alpha] = albedo_texel(x, y);
    if x == SIDE - 1 { BLUE } else { [red + 20 * x, green / 2 + 40 * y, blue / 4 + 60, alpha] }
}

fn assert_draws(gpu: &Gpu, language: Language) {
    let mut graph = FrameGraph::new(extent(SIDE.into(), SIDE.into()));
    let [albedo, pattern, target] = ["albedo", "pattern", "target"].map(|name| graph.image(name, RGBA8));
    let (staged, material) = (graph.upload_buffer("staged", 64), graph.upload_buffer("material", 32));
    let corners = graph.buffer("corners", 64);

    graph
        .transfer("upload")
        .copy_to_image(staged, albedo)
        .record(move |pass, _| pass.write(staged, 0, &texels(albedo_texel)));
    let pass = graph.compute("paint").write(pattern).named("outPattern").write(corners).named("outCorners");
    pass.shader(language.compute).record(|pass, _| pass.dispatch([1, 1, 1]));

    // The calls are in no language's order of bindings.
    let name = |name| format!("{}{name}", language.prefix);
    let pass = graph.raster("draw").color(target, clear_to(BLUE));
    let pass = if language.combines_samplers {
        pass.sample(pattern, Sampler::NEAREST).named("pattern").sample(albedo, Sampler::NEAREST).named("albedo")
    } else {
        let pass = pass.sampler(Sampler::NEAREST).named(name("nearest"));
        pass.texture(pattern).named(name("pattern")).texture(albedo).named(name("albedo"))
    };
    let mut pipeline = RasterPipeline::new(language.vertex, language.fragment);
    pipeline.topology = vk::PrimitiveTopology::TRIANGLE_STRIP;
    pass.read(corners).named("corners").uniform(material).named("material").pipeline(pipeline).record(
        move |pass, _| {
            pass.write(material, 0, &MATERIAL);
            pass.draw(4, 1);
        },
    );

    let result = read_back(&mut graph, target);
    let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
    assert_eq!(frame.plan().warnings, [""; 0]);
    (0..3).for_each(|_| runner.submit(&mut frame, &()).unwrap());
    assert_eq!(pixels(&mut runner, &frame, result), texels(expected_pixel));
}

#[test]
fn glsl_gives_the_pixels() {
    let shaders = ["paint.comp", "draw.vert", "draw.frag"].map(|file| shader(file, &[]));
    with_gpu(|gpu| assert_draws(gpu, Language { combines_samplers: true, ..Language::new(shaders) }));
}

#[test]
fn hlsl_gives_the_pixels() {
    let shaders = [("comp", "CSMain"), ("vert", "VSMain"), ("frag", "PSMain")].map(|(stage, entry_point)| {
        shader("frame.hlsl", &[&format!("-fshader-stage={stage}"), &format!("-fentry-point={entry_point}")])
    });
    with_gpu(|gpu| assert_draws(gpu, Language::new(shaders)));
}

#[test]
#[ignore = "needs slangc: scripts/setup.sh --ci"]
fn slang_gives_the_pixels() {
    let module = shader("frame.slang", &[]);
    let shaders = ["computeMain", "vertexMain", "fragmentMain"].map(|name| module.clone().entry_point(name));
    // Slang's `SV_VertexID` subtracts the draw's first vertex.
    let mut options = options();
    options.features.vulkan11.shader_draw_parameters = vk::TRUE;
    with_gpu_options(&options, |gpu| assert_draws(gpu, Language { prefix: "material.", ..Language::new(shaders) }));
}

#[test]
#[ignore = "needs naga: scripts/setup.sh --ci"]
fn wgsl_gives_the_pixels() {
    // Each stage finds its only entry point.
    let module = shader("frame.wgsl", &[]);
    with_gpu(|gpu| assert_draws(gpu, Language::new([module.clone(), module.clone(), module])));
}
