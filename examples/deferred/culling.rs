//! Fills the G-buffer in two phases, so that what is hidden costs little and nothing appears a frame late.
//!
//! The early phase draws what was visible in the last frame. Its depth becomes a pyramid, against which the late
//! phase tests every object. That draws what the early phase missed, and notes what is visible for the next frame.

use glowgraph::gpu::RasterPipeline;
use glowgraph::graph::{BufferHandle, ImageDesc, ImageHandle, Load, Sampler, Switch, Use};
use glowgraph::vk::{self, Format};

use crate::draws::DrawList;
use crate::frame::{Common, Graph, HDR};
use crate::uploads::Geometry;

/// A power of two halves exactly, so only the first mip has to deal with the frame's odd sizes.
const PYRAMID: vk::Extent2D = vk::Extent2D { width: 256, height: 128 };
const MIPS: u32 = 6;

#[derive(Clone, Copy)]
pub struct Surfaces {
    pub albedo: ImageHandle,
    /// The normal, with the roughness in alpha.
    pub normal: ImageHandle,
    pub glow: ImageHandle,
    /// It is 1 at the near plane and 0 at infinity.
    pub depth: ImageHandle,
}

pub fn g_buffer(
    graph: &mut Graph,
    common: &Common,
    geometry: Geometry,
    wants_culling: Switch,
    storage_images: u32,
) -> (Surfaces, BufferHandle) {
    let albedo = graph.image("albedo", ImageDesc::color(Format::R8G8B8A8_SRGB));
    let (normal, glow) = (graph.image("normal", HDR), graph.image("glow", HDR));
    let depth = graph.image("depth", ImageDesc::depth());
    let draw = |graph: &mut Graph, name, list: DrawList, load| {
        let mut pipeline = RasterPipeline::new(common.shaders.get("surface.vert"), common.shaders.get("surface.frag"));
        pipeline.cull = vk::CullModeFlags::BACK;
        let pass = graph.raster(name).color(albedo, load).color(normal, load).color(glow, load).depth(depth, load);
        list.draw(pass, common, pipeline);
    };
    let visibility = graph.persistent_buffer("visibility", 4 * u64::from(geometry.count));
    let [early, late] = ["early", "late"].map(|name| DrawList::new(graph, common, name, geometry));

    early.fill(graph.compute("early cull"), common, "cull_early.comp", 0).read(visibility).named("Visibility");
    draw(graph, "early G-buffer", early, Load::ZERO);

    graph.when(wants_culling, |graph| {
        let pyramid = depth_pyramid(graph, common, depth, storage_images);
        // A sampler that takes the minimum reads two texels by two at once.
        let (sampler, reach) = match common.gpu.enabled_features().vulkan12.sampler_filter_minmax {
            vk::TRUE => (Sampler::LINEAR.reduction(vk::SamplerReductionMode::MIN), 2),
            _ => (Sampler::NEAREST, 1),
        };
        late.fill(graph.compute("late cull"), common, "cull_late.comp", reach)
            .read_write(visibility)
            .named("Visibility")
            .sample(pyramid, sampler.mip_filter(vk::SamplerMipmapMode::NEAREST))
            .named("pyramid");
        draw(graph, "late G-buffer", late, Load::Keep);
    });
    // With the culling off, the early phase draws everything, and its results stand.
    [albedo, normal, glow, depth].into_iter().for_each(|image| graph.keep_when_off(image));
    graph.keep_when_off(late.count);

    let drawn = graph.readback_buffer("drawn", 8);
    graph
        .transfer("count draws")
        .copy_buffer(early.count, drawn.range(0..4))
        .copy_buffer(late.count, drawn.range(4..8));
    (Surfaces { albedo, normal, glow, depth }, drawn)
}

/// Each texel holds the farthest depth of all the pixels that it touches.
fn depth_pyramid(graph: &mut Graph, common: &Common, depth: ImageHandle, storage_images: u32) -> ImageHandle {
    let pyramid = graph.image("depth pyramid", ImageDesc::color(Format::R32_SFLOAT).extent(PYRAMID).mips(MIPS));
    if storage_images >= MIPS {
        graph
            .compute("depth pyramid")
            .sample(depth, Sampler::NEAREST)
            .named("source")
            .array((0..MIPS).map(|mip| pyramid.mip(mip)), Use::StorageWrite)
            .named("mips")
            .shader(common.shaders.get("pyramid.comp"))
            .record(|pass, _| pass.dispatch_over(PYRAMID, 1 << (MIPS - 1)));
        return pyramid;
    }
    for mip in 0..MIPS {
        graph
            .compute(format!("depth pyramid mip {mip}"))
            .sample(if mip == 0 { depth } else { pyramid.mip(mip - 1) }, Sampler::NEAREST)
            .named("source")
            .write(pyramid.mip(mip))
            .named("mip")
            .shader(common.shaders.get("pyramid_mip.comp"))
            .record(move |pass, _| pass.dispatch_over(PYRAMID, 8 << mip));
    }
    pyramid
}
