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
        let pass = common.bind(pass).read(self.list).named("Lights").read(self.clusters).named("Clusters");
        let pass = pass.sample(self.moon_shadows, shadows::SAMPLER).named("moon_shadows");
        pass.sample(self.lamp_shadows, shadows::SAMPLER).named("lamp_shadows")
    }
}

pub fn clusters(graph: &mut Graph, common: &Common, lights: BufferHandle) -> BufferHandle {
    let clusters = graph.buffer("clusters", u64::from(CLUSTERS) * MAX_LIGHTS as u64 / 8);
    let pass =
        common.bind(graph.compute("cluster lights")).read(lights).named("Lights").write(clusters).named("Clusters");
    pass.shader(common.shaders.get("clusters.comp")).record(|pass, _| pass.dispatch([CLUSTERS / 64, 1, 1]));
    clusters
}

pub fn ambient_occlusion(graph: &mut Graph, common: &Common, surfaces: Surfaces, is_wanted: Switch) -> ImageHandle {
    let desc = ImageDesc::color(Format::R8_UNORM);
    let occlusion = graph.image("occlusion", desc.half_res());
    common
        .bind(graph.raster("ambient occlusion"))
        .when(is_wanted)
        .sample(surfaces.depth, Sampler::NEAREST)
        .named("depths")
        .sample(surfaces.normal, Sampler::NEAREST)
        .named("normals")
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
        .named("depths")
        .sample(at.normal, Sampler::NEAREST)
        .named("normals")
        .sample(at.albedo, Sampler::NEAREST)
        .named("albedos")
        .sample(at.glow, Sampler::NEAREST)
        .named("glows")
        .sample(occlusion, Sampler::LINEAR)
        .named("occlusion")
        .color(lit, Load::Overwrite)
        .fullscreen(common.shaders.get("shade.frag"), |_| ());
    lit
}

/// A volume that fills the view. Each texel holds the light that the air scatters between it and the camera.
pub fn haze(graph: &mut Graph, common: &Common, lights: Lights) -> ImageHandle {
    let desc = HDR.divided(8).volume(48);
    let (haze, extent) = (graph.image("haze", desc), desc.resolve(graph.extent()).extent);
    let pass = lights.bind(graph.compute("haze"), common).write(haze).named("haze");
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
    common
        .bind(graph.raster("reflect and veil"))
        .sample(at.depth, Sampler::NEAREST)
        .named("depths")
        .sample(at.normal, Sampler::NEAREST)
        .named("normals")
        .sample(lit, Sampler::NEAREST)
        .named("lit")
        .sample(haze, Sampler::LINEAR)
        .named("haze")
        .color(scene, Load::Overwrite)
        .fullscreen(common.shaders.get("reflect.frag"), |_| ());
    scene
}
