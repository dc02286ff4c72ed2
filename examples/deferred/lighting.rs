//! From the G-buffer to light: clusters, ambient occlusion, shading, haze and reflections.

use glowgraph::graph::{BufferHandle, ClearValue, ImageDesc, ImageHandle, Load, Sampler, Switch};
use glowgraph::vk::{Extent2D, Format};

use crate::culling::Surfaces;
use crate::frame::{Common, Graph, HDR, Pass};
use crate::shadows;

/// As in `lights.glsl`: the view is cut into this many clusters, and each has one bit for each light.
const CLUSTERS: u32 = 16 * 8 * 24;
pub const MAX_LIGHTS: usize = 256;

#[derive(Clone, Copy)]
pub struct Lights {
    pub list: BufferHandle,
    pub clusters: BufferHandle,
    pub moon_shadows: ImageHandle,
    pub lamp_shadows: ImageHandle,
}

impl Lights {
    /// Declares the bindings of `lighting.glsl`.
    fn bind<'g>(self, pass: Pass<'g>, common: &Common) -> Pass<'g> {
        let pass = pass.uniform(common.constants).read(self.list).read(self.clusters);
        pass.sample(self.moon_shadows, shadows::SAMPLER).sample(self.lamp_shadows, shadows::SAMPLER)
    }
}

pub fn clusters(graph: &mut Graph, common: &Common, lights: BufferHandle) -> BufferHandle {
    let clusters = graph.buffer("clusters", u64::from(CLUSTERS) * MAX_LIGHTS as u64 / 8);
    let pass = graph.compute("cluster lights").uniform(common.constants).read(lights).write(clusters);
    pass.shader(common.shaders.get("clusters.comp")).record(|pass, _| pass.dispatch([CLUSTERS / 64, 1, 1]));
    clusters
}

pub fn ambient_occlusion(graph: &mut Graph, common: &Common, surfaces: Surfaces, is_wanted: Switch) -> ImageHandle {
    let desc = ImageDesc::color(Format::R8_UNORM);
    let occlusion = graph.image("occlusion", desc.half_res());
    graph
        .raster("ambient occlusion")
        .when(is_wanted)
        .uniform(common.constants)
        .sample(surfaces.depth, Sampler::NEAREST)
        .sample(surfaces.normal, Sampler::NEAREST)
        .color(occlusion, Load::Overwrite)
        .fullscreen(common.shaders.get("occlusion.frag"), |_| ());
    // While it is off, one white texel stands in for it.
    let white = graph.image("no occlusion", desc.extent(Extent2D { width: 1, height: 1 }));
    graph.clear_unless(is_wanted, white, ClearValue::Float([1.0; 4]));
    graph.either(is_wanted, occlusion, white)
}

pub fn shade(graph: &mut Graph, common: &Common, at: Surfaces, lights: Lights, occlusion: ImageHandle) -> ImageHandle {
    let lit = graph.image("lit", HDR);
    lights
        .bind(graph.raster("shade"), common)
        .sample(at.depth, Sampler::NEAREST)
        .sample(at.normal, Sampler::NEAREST)
        .sample(at.albedo, Sampler::NEAREST)
        .sample(at.glow, Sampler::NEAREST)
        .sample(occlusion, Sampler::LINEAR)
        .color(lit, Load::Overwrite)
        .fullscreen(common.shaders.get("shade.frag"), |_| ());
    lit
}

/// A volume that fills the view. Each texel holds the light that the air scatters between it and the camera.
pub fn haze(graph: &mut Graph, common: &Common, lights: Lights) -> ImageHandle {
    let desc = HDR.divided(8).volume(48);
    let (haze, extent) = (graph.image("haze", desc), desc.resolve(graph.extent()).extent);
    let pass = lights.bind(graph.compute("haze"), common).write(haze);
    pass.shader(common.shaders.get("haze.comp")).record(move |pass, _| pass.dispatch_over(extent, 8));
    haze
}

pub fn reflect_and_veil(
    graph: &mut Graph,
    common: &Common,
    at: Surfaces,
    lit: ImageHandle,
    haze: ImageHandle,
) -> ImageHandle {
    let scene = graph.image("scene", HDR);
    graph
        .raster("reflect and veil")
        .uniform(common.constants)
        .sample(at.depth, Sampler::NEAREST)
        .sample(at.normal, Sampler::NEAREST)
        .sample(lit, Sampler::NEAREST)
        .sample(haze, Sampler::LINEAR)
        .color(scene, Load::Overwrite)
        .fullscreen(common.shaders.get("reflect.frag"), |_| ());
    scene
}
