//! A pipeline's optional stages and state give the right pixels, or an error that names what is missing.

use glowgraph::frame::FrameGraph;
use glowgraph::gpu::{Blend, DepthBias, Gpu, RasterPipeline, Stencil};
use glowgraph::graph::{ImageDesc, ImageHandle, Load};
use glowgraph::vk::{self, BlendFactor as Factor, CompareOp, PrimitiveTopology as Topology, StencilOp};

use crate::common::{extent, options, shader, with_gpu, with_gpu_options};
use crate::support::*;

type Core = vk::PhysicalDeviceFeatures;
/// A feature's name and its flag.
type Feature = (&'static str, fn(&mut Core) -> &mut vk::Bool32);

const GEOMETRY: Feature = ("geometryShader", |it| &mut it.geometry_shader);
const TESSELLATION: Feature = ("tessellationShader", |it| &mut it.tessellation_shader);

/// Runs `test` if the device can have the feature. Without it, a pass with `pipeline` must name the feature.
fn with_feature((name, flag): Feature, pipeline: &RasterPipeline, test: impl FnOnce(&Gpu)) {
    let is_named = |gpu: &Gpu| {
        let expected = format!("{} lacks the feature {name}, which pass 'draw' needs", gpu.name());
        assert_eq!(refusal(gpu, pipeline.clone()), expected);
    };
    with_gpu(is_named);
    let mut options = options();
    *flag(&mut options.optional_features.core) = vk::TRUE;
    with_gpu_options(
        &options,
        |gpu| if *flag(&mut { *gpu.features() }) == vk::TRUE { test(gpu) } else { is_named(gpu) },
    );
}

fn refusal(gpu: &Gpu, pipeline: RasterPipeline) -> String {
    build_error(gpu, |graph, image| {
        graph.raster("draw").color(image, Load::BLACK).pipeline(pipeline).record(|_, _| {}).pin();
    })
}

fn changed(mut pipeline: RasterPipeline, change: impl FnOnce(&mut RasterPipeline)) -> RasterPipeline {
    change(&mut pipeline);
    pipeline
}

fn writing_depth(pipeline: RasterPipeline) -> RasterPipeline {
    changed(pipeline, |it| (it.fragment, it.depth_test, it.depth_write) = (None, Some(CompareOp::ALWAYS), true))
}

/// The depth of a row after one quad over all of it.
fn depths(gpu: &Gpu, pipeline: RasterPipeline, depth: f32) -> Vec<f32> {
    let mut graph = row();
    let image = graph.image("depth", ImageDesc::depth());
    quad(graph.raster("draw").depth(image, Load::FAR).pipeline(writing_depth(pipeline)), [0.0, 4.0], RED, depth);
    let [texels] = run(gpu, graph, [image]);
    texels.into_iter().map(f32::from_ne_bytes).collect()
}

/// An image after one quad over some of its columns.
fn drawn(gpu: &Gpu, desc: ImageDesc, pipeline: RasterPipeline, columns: [f32; 2]) -> Vec<Pixel> {
    let mut graph = row();
    let image = graph.image("image", desc);
    quad(graph.raster("draw").color(image, Load::BLACK).pipeline(pipeline), columns, RED, 0.0);
    let [pixels] = run(gpu, graph, [image]);
    pixels
}

fn assert_near(found: Vec<f32>, expected: [f32; 4]) {
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-4), "{found:?} is not {expected:?}");
}

fn layered() -> RasterPipeline {
    quads().geometry(shader!("tests/pipelines/layers.geom"))
}

fn patches(size: u32) -> RasterPipeline {
    quads().tessellation(shader!("tests/pipelines/patch.tesc"), shader!("tests/pipelines/left_half.tese"), size)
}

#[test]
fn depth_bias_moves_depth_by_its_constant_and_its_slope() {
    with_gpu(|gpu| {
        // A float from 0.5 to 1 has steps of 2^-24.
        assert_near(depths(gpu, quads().depth_bias(DepthBias::new(1048576.0, 0.0)), 0.75), [0.8125; 4]);
        let ramp = changed(quads(), |it| it.vertex = shader!("tests/pipelines/ramp.vert"));
        assert_near(depths(gpu, ramp.clone(), 0.0), [0.3125, 0.4375, 0.5625, 0.6875]);
        assert_near(depths(gpu, ramp.depth_bias(DepthBias::new(0.0, -1.0)), 0.0), [0.1875, 0.3125, 0.4375, 0.5625]);
    });
}

#[test]
fn depth_bias_stops_at_its_clamp() {
    let pipeline = quads().depth_bias(DepthBias::new(-1e7, 0.0).clamp(-0.125));
    with_feature(("depthBiasClamp", |it| &mut it.depth_bias_clamp), &pipeline, |gpu| {
        assert_near(depths(gpu, pipeline.clone(), 0.75), [0.625; 4]);
    });
}

#[test]
fn depth_clamp_keeps_what_is_before_the_near_plane() {
    let pipeline = changed(quads(), |it| it.depth_clamp = true);
    with_feature(("depthClamp", |it| &mut it.depth_clamp), &pipeline, |gpu| {
        assert_eq!(depths(gpu, quads(), -0.5), [1.0; 4]);
        assert_eq!(depths(gpu, pipeline.clone(), -0.5), [0.0; 4]);
    });
}

#[test]
fn polygons_drawn_as_lines_are_hollow() {
    let pipeline = changed(quads(), |it| it.polygon_mode = vk::PolygonMode::LINE);
    with_feature(("fillModeNonSolid", |it| &mut it.fill_mode_non_solid), &pipeline, |gpu| {
        let edge_and_inside = |pipeline| {
            let mut graph = FrameGraph::new(extent(16, 16));
            let image = graph.image("image", RGBA8);
            // The left edge runs down the middle of column 2.
            quad(graph.raster("draw").color(image, Load::BLACK).pipeline(pipeline), [0.625, 3.375], RED, 0.0);
            let [pixels] = run(gpu, graph, [image]);
            [pixels[4 * 16 + 2], pixels[4 * 16 + 5]]
        };
        assert_eq!(edge_and_inside(quads())[1], RED);
        assert_eq!(edge_and_inside(pipeline.clone()), [RED, BLACK]);
    });
}

/// Marks columns 0 and 1 with a front face and column 2 with a back face, and shows 1 as red and 2 as green.
fn marks(gpu: &Gpu, marking: RasterPipeline) -> Vec<Pixel> {
    let mut graph = row();
    let color = graph.image("color", RGBA8);
    let mask = stencil_image(&mut graph);
    let pass = graph.raster("mark").depth(mask, Load::FAR).pipeline(changed(marking, |it| it.fragment = None));
    quad(quad(pass, [2.0, 0.0], BLACK, 0.0), [2.0, 3.0], BLACK, 0.0);
    for (mark, load, paint) in [(1, Load::BLACK, RED), (2, Load::Keep, GREEN)] {
        let masked = changed(quads(), |it| it.stencil = Some(Stencil::new(CompareOp::EQUAL, mark, StencilOp::KEEP)));
        quad(graph.raster("show").color(color, load).depth_read(mask).pipeline(masked), [0.0, 4.0], paint, 0.0);
    }
    let [pixels] = run(gpu, graph, [color]);
    pixels
}

fn stencil_image(graph: &mut FrameGraph) -> ImageHandle {
    graph.image("mask", ImageDesc::depth().format(vk::Format::D32_SFLOAT_S8_UINT))
}

#[test]
fn each_face_has_its_own_stencil() {
    let [one, two] = [1, 2].map(|mark| Stencil::new(CompareOp::ALWAYS, mark, StencilOp::REPLACE));
    let back_alone = changed(quads(), |it| it.back_stencil = Some(two));
    with_gpu(|gpu| {
        assert_eq!(marks(gpu, quads().stencils(one, two)), [RED, RED, GREEN, BLACK]);
        assert_eq!(marks(gpu, changed(quads(), |it| it.stencil = Some(one))), [RED, RED, RED, BLACK]);
        assert_eq!(marks(gpu, back_alone.clone()), [BLACK, BLACK, GREEN, BLACK]);
        let found = build_error(gpu, |graph, image| {
            let mask = stencil_image(graph);
            graph.raster("clear").depth(mask, Load::FAR);
            graph.raster("draw").color(image, Load::BLACK).depth_read(mask).pipeline(back_alone).pin();
        });
        assert_eq!(found, "pass 'draw' has a pipeline that writes its read-only depth attachment");
    });
}

#[test]
fn a_geometry_shader_draws_into_the_layers_that_it_picks() {
    with_feature(GEOMETRY, &layered(), |gpu| {
        let expected = [[BLACK, RED, RED, BLACK], [BLACK; 4], [BLACK, GREEN, GREEN, BLACK]];
        assert_eq!(drawn(gpu, RGBA8.layers(3), layered(), [1.0, 3.0]), expected.as_flattened());
        assert_eq!(
            refusal(gpu, changed(layered(), |it| it.topology = Topology::LINE_STRIP)),
            "pass 'draw' has a geometry shader, 'tests/pipelines/layers.geom', that takes triangles, \
             but it is given lines"
        );
        assert_eq!(
            refusal(gpu, quads().geometry(shader!("tests/quad.vert"))),
            "cannot load shader 'tests/quad.vert': it has no `main` for the GEOMETRY stage; it has `main` (VERTEX)"
        );
    });
}

#[test]
fn adjacency_needs_the_feature_of_geometry_shaders() {
    let pipeline = changed(quads(), |it| it.topology = Topology::TRIANGLE_LIST_WITH_ADJACENCY);
    // Four vertices are too few for a triangle with its neighbours.
    with_feature(GEOMETRY, &pipeline, |gpu| assert_eq!(drawn(gpu, RGBA8, pipeline.clone(), [0.0, 4.0]), [BLACK; 4]));
}

#[test]
fn tessellation_shaders_shape_a_patch() {
    with_feature(TESSELLATION, &patches(4), |gpu| {
        assert_eq!(drawn(gpu, RGBA8, patches(4), [0.0, 4.0]), [RED, RED, BLACK, BLACK]);
        let most = gpu.properties().limits.max_tessellation_patch_size;
        let room = format!("room for the {} vertices in a patch of pass 'draw' (it has {most})", most + 1);
        assert_eq!(refusal(gpu, patches(most + 1)), format!("{} lacks {room}", gpu.name()));

        let (control, lines) = (shader!("tests/pipelines/patch.tesc"), shader!("tests/pipelines/lines.tese"));
        assert_eq!(
            refusal(gpu, quads().tessellation(control, lines, 4)),
            "pass 'draw' has a shader, 'tests/pipelines/lines.tese', that needs UNIFORM_BUFFER at binding 0 (`Ink`), \
             but the pass declares 0 binding(s)"
        );
    });
}

#[test]
fn a_second_source_weighs_the_first() {
    let blend = Blend::new((Factor::SRC1_COLOR, Factor::ZERO), (Factor::ONE, Factor::ZERO));
    let pipeline = changed(quads().blend(blend), |it| it.fragment = Some(shader!("tests/pipelines/dual.frag")));
    with_feature(("dualSrcBlend", |it| &mut it.dual_src_blend), &pipeline, |gpu| {
        assert_eq!(drawn(gpu, RGBA8, pipeline.clone(), [0.0, 2.0]), [RED, RED, BLACK, BLACK]);
        let most = gpu.properties().limits.max_fragment_dual_src_attachments;
        let found = build_error(gpu, |graph, _| {
            let images: Vec<_> = (0..=most).map(|_| graph.image("target", RGBA8)).collect();
            let pass = images.into_iter().fold(graph.raster("draw"), |pass, image| pass.color(image, Load::BLACK));
            pass.pipeline(pipeline.clone()).pin();
        });
        let what = format!("colour attachment {most} of pass 'draw' (it has it in the first {most})");
        assert_eq!(found, format!("{} lacks dual-source blending in {what}", gpu.name()));
    });
}

#[test]
fn what_no_device_allows_is_named() {
    let mesh = || RasterPipeline::mesh(None, shader!("tests/pipelines/triangle.mesh"), shader!("tests/paint.frag"));
    let layout = glowgraph::gpu::VertexLayout { stride: 4, rate: vk::VertexInputRate::VERTEX, attributes: Vec::new() };
    let cases = [
        (
            changed(quads(), |it| it.topology = Topology::PATCH_LIST),
            "a pipeline with the topology PATCH_LIST and no tessellation shaders",
        ),
        (
            changed(patches(4), |it| it.topology = Topology::TRIANGLE_LIST),
            "a pipeline with tessellation shaders, which need PATCH_LIST and not TRIANGLE_LIST",
        ),
        (patches(0), "a pipeline whose patches have no vertices"),
        (
            changed(quads(), |it| it.polygon_mode = vk::PolygonMode::from_raw(3)),
            "a pipeline with the polygon mode 3, which Vulkan does not allow there",
        ),
        (
            quads().depth_bias(DepthBias::new(1.0, f32::NAN)),
            "a pipeline with the depth bias NaN, which Vulkan does not allow there",
        ),
        (
            changed(quads(), |it| it.back_stencil = Some(Stencil::new(CompareOp::LESS, 0, StencilOp::from_raw(8)))),
            "a pipeline with the stencil op 8, which Vulkan does not allow there",
        ),
        (
            changed(mesh(), |it| it.vertex_layouts = vec![layout]),
            "a mesh pipeline with vertex layouts, which Vulkan does not allow",
        ),
        (
            changed(mesh(), |it| it.geometry = layered().geometry),
            "a mesh pipeline with a geometry shader, which Vulkan does not allow",
        ),
        (
            changed(mesh(), |it| it.tessellation = patches(4).tessellation),
            "a mesh pipeline with tessellation shaders, which Vulkan does not allow",
        ),
    ];
    with_gpu(|gpu| {
        for (pipeline, expected) in cases {
            assert_eq!(refusal(gpu, pipeline), format!("pass 'draw' has {expected}"));
        }
        assert_eq!(
            refusal(gpu, mesh()),
            format!("{} lacks the feature meshShader, which pass 'draw' needs", gpu.name())
        );
    });
}
