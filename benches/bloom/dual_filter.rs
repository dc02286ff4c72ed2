//! The dual filter, a bloom that is known for its few passes.

use glowgraph::frame::FrameGraph;
use glowgraph::gpu::Shader;
use glowgraph::graph::{ImageDesc, ImageHandle, Load, Sampler};
use glowgraph::vk;

/// The share of the glow that is added to the scene.
pub const GAIN: f32 = 0.3;
const HALVINGS: u32 = 6;

fn shader(path: &'static str) -> Shader {
    // SAFETY: glslc compiled it, and it reads only through samplers, or at the pixels of an equal image.
    unsafe { Shader::from_spirv(path, crate::spirv::of(path)) }
}

/// Six halvings of the glow, five doublings, and a composite. The three images have the graph's size.
pub fn add_passes(graph: &mut FrameGraph, [scene, glow, target]: [ImageHandle; 3]) {
    let mut halo = glow;
    for level in 1..=HALVINGS {
        halo = resample(graph, "down", shader("tests/dual/down.frag"), halo, level);
    }
    for level in (1..HALVINGS).rev() {
        halo = resample(graph, "up", shader("tests/dual/up.frag"), halo, level);
    }
    let pass = graph.raster("dual composite").sample(scene, Sampler::NEAREST).sample(halo, Sampler::LINEAR);
    pass.color(target, Load::Overwrite).fullscreen(shader("tests/dual/composite.frag"), |_| GAIN);
}

/// Filters `source` into a new image of the graph's size halved `level` times.
fn resample(graph: &mut FrameGraph, direction: &str, shader: Shader, source: ImageHandle, level: u32) -> ImageHandle {
    let size = graph.image_info(source).expect("the source is of this graph").extent;
    let texel = [size.width, size.height].map(|length| 1.0 / length as f32);
    let name = format!("dual {direction} {level}");
    let target = graph.image(&name, ImageDesc::color(vk::Format::R16G16B16A16_SFLOAT).divided(1 << level));
    graph
        .raster(name)
        .sample(source, Sampler::LINEAR)
        .color(target, Load::Overwrite)
        .fullscreen(shader, move |_| texel);
    target
}
