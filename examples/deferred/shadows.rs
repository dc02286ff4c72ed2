//! Shadow maps. With multiview, one pass draws all the moon's cascades, or all the faces of a lamp's cube.

use std::ops::Range;

use glowgraph::gpu::{DepthBias, Gpu, RasterPipeline};
use glowgraph::graph::{BufferHandle, ImageDesc, ImageHandle, Load, Sampler};
use glowgraph::vk;

use crate::draws::DrawList;
use crate::frame::{Common, Graph};
use crate::uploads::Geometry;

/// Depth is greatest at the light, so a point is lit where its own is the greater.
pub const SAMPLER: Sampler = Sampler::LINEAR.compare(vk::CompareOp::GREATER_OR_EQUAL);
pub const CASCADE_RADII: [f32; 3] = [12.0, 36.0, 120.0];
/// The first lights in the list are the ones that cast shadows.
const LAMPS: u32 = 4;
/// What the shaders take in place of a lamp's number.
const MOON: u32 = u32::MAX;

/// The width of a cascade, which grows with the frame.
pub fn side(frame: vk::Extent2D) -> u32 {
    frame.height.next_power_of_two().clamp(256, 2048)
}

pub fn cascades(graph: &mut Graph, common: &Common, geometry: Geometry, lights: BufferHandle) -> ImageHandle {
    let side = side(graph.extent());
    let desc = ImageDesc::depth().extent(vk::Extent2D { width: side, height: side }).array(CASCADE_RADII.len() as u32);
    let cascades = graph.image("moon shadows", desc);
    let casters = cull(graph, common, geometry, lights, MOON);
    cast(graph, common, casters, lights, MOON, (cascades, 0..CASCADE_RADII.len() as u32));
    cascades
}

pub fn cubes(graph: &mut Graph, common: &Common, geometry: Geometry, lights: BufferHandle) -> ImageHandle {
    let cubes = graph.image("lamp shadows", ImageDesc::depth().cube_array(side(graph.extent()) / 2, LAMPS));
    // The lists are all filled first. Otherwise they would share memory, and each would wait for the draws before it.
    let lists: Vec<_> = (0..LAMPS).map(|lamp| cull(graph, common, geometry, lights, lamp)).collect();
    for (lamp, casters) in (0..).zip(lists) {
        cast(graph, common, casters, lights, lamp, (cubes, 6 * lamp..6 * lamp + 6));
    }
    cubes
}

fn name(light: u32) -> String {
    if light == MOON { "moon".into() } else { format!("lamp {light}") }
}

fn cull(graph: &mut Graph, common: &Common, geometry: Geometry, lights: BufferHandle, light: u32) -> DrawList {
    let casters = DrawList::new(graph, common, &name(light), geometry);
    casters.fill(graph.compute(name(light) + " cull"), common, "cull_casters.comp", light).read(lights).named("Lights");
    casters
}

fn cast(
    graph: &mut Graph,
    common: &Common,
    casters: DrawList,
    lights: BufferHandle,
    light: u32,
    (map, layers): (ImageHandle, Range<u32>),
) {
    let shader = common.shaders.get("shadow.vert").specialized([light]);
    let pipeline = RasterPipeline::without_fragment(shader).depth_bias(DepthBias::new(-4.0, -2.0));
    let mut draw = |name: String, views: ImageHandle, first_view: u32| {
        let pass = graph.raster(name).depth(views, Load::ZERO).multiview();
        let pass = pass.record(move |pass, _| pass.push(&first_view));
        casters.draw(pass, common, pipeline.clone()).read(lights).named("Lights");
    };
    if loses_clipped_triangles(common.gpu) {
        (0..)
            .zip(layers)
            .for_each(|(view, layer)| draw(format!("{} shadows {view}", name(light)), map.layer(layer), view));
    } else {
        draw(name(light) + " shadows", map.layers(layers), 0);
    }
}

/// Under multiview, lavapipe 22.3 draws a triangle that it has to clip to the first view only. Its versions with
/// Vulkan 1.4 are known to be right, and older ones get a pass for each view.
fn loses_clipped_triangles(gpu: &Gpu) -> bool {
    let vk::PhysicalDeviceProperties { vendor_id, api_version, .. } = *gpu.properties();
    vendor_id == vk::VendorId::MESA.as_raw() as u32 && api_version < vk::make_api_version(0, 1, 4, 0)
}
