//! The whole frame, from top to bottom. Each effect is a function from handles to handles.

use glowgraph::bloom::{Bloom, Encoding};
use glowgraph::frame::{Body, Borrows, FrameGraph, Lent};
use glowgraph::glam::Mat4;
use glowgraph::gpu::Gpu;
use glowgraph::graph::{BufferHandle, ImageDesc, ImageHandle, PassBuilder};
use glowgraph::vk;

use crate::renderer::{Controls, Renderer};
use crate::shaders::Shaders;
use crate::street::Street;
use crate::{Result, culling, lighting, post, shadows, uploads};

pub const HDR: ImageDesc = ImageDesc::color(vk::Format::R16G16B16A16_SFLOAT);

pub type Graph = FrameGraph<Lent<View<'static>>>;
pub type Pass<'g> = PassBuilder<'g, Body<Lent<View<'static>>>>;

/// What the frame is lent for one recording.
pub struct View<'a> {
    pub street: &'a Street,
    pub controls: &'a Controls,
    pub time: f64,
    /// How many frames came before this one.
    pub number: u32,
    pub previous_camera: Mat4,
    pub has_new_shaders: bool,
}

impl Borrows for View<'static> {
    type For<'a> = View<'a>;

    fn shorten<'short, 'long: 'short>(view: &'short View<'long>) -> &'short View<'short> {
        view
    }
}

/// What nearly every effect needs.
pub struct Common<'a> {
    pub gpu: &'a Gpu,
    pub shaders: &'a Shaders,
    /// The uniforms in `common.glsl`.
    constants: BufferHandle,
}

impl Common<'_> {
    /// Declares the binding of `common.glsl`.
    pub fn bind<'g>(&self, pass: Pass<'g>) -> Pass<'g> {
        pass.uniform(self.constants).named("Constants")
    }
}

/// Declares all that leads to `output`. Returns the readback buffer that counts each phase's draws.
pub fn declare(graph: &mut Graph, gpu: &Gpu, renderer: &Renderer, output: ImageHandle) -> Result<BufferHandle> {
    let wants_culling = graph.switch_if("culling", |view| view.get().controls.culling);
    let wants_occlusion = graph.switch_if("ambient occlusion", |view| view.get().controls.occlusion);

    let common = &Common { gpu, shaders: &renderer.shaders, constants: uploads::constants(graph) };
    let geometry = uploads::geometry(graph, &renderer.street);
    let lights = uploads::lights(graph, &renderer.street);

    let (surfaces, drawn) = culling::g_buffer(graph, common, geometry, wants_culling, renderer.storage_images(gpu));
    let moon_shadows = shadows::cascades(graph, common, geometry, lights);
    let lamp_shadows = shadows::cubes(graph, common, geometry, lights);
    let clusters = lighting::clusters(graph, common, lights);
    let lights = lighting::Lights { list: lights, clusters, moon_shadows, lamp_shadows };

    let occlusion = lighting::ambient_occlusion(graph, common, surfaces, wants_occlusion);
    let lit = lighting::shade(graph, common, surfaces, lights, occlusion);
    let haze = lighting::haze(graph, common, lights);
    let scene = lighting::reflect_and_veil(graph, common, surfaces, lit, haze);
    let [scene, glow] = post::antialias(graph, common, [scene, surfaces.glow], surfaces.depth);

    let bloomed = graph.image("bloomed", HDR);
    Bloom::new(&renderer.controls.bloom, scene, bloomed).glow(glow).encoding(Encoding::Srgb).add_passes(graph, gpu)?;
    let table = post::colour_table(graph, common);
    post::grade(graph, common, bloomed, table, output);
    Ok(drawn)
}
