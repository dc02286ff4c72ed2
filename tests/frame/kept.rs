//! A write to part of a resource leaves the rest as it was.

use glowgraph::Error;
use glowgraph::frame::{FrameGraph, Runner};
use glowgraph::gpu::Stencil;
use glowgraph::graph::{ClearValue, ImageDesc, Load};
use glowgraph::vk::{self, CompareOp, StencilOp};

use crate::common::{extent, with_gpu};
use crate::support::*;

fn columns(x: i32, width: u32) -> vk::Rect2D {
    vk::Rect2D { offset: vk::Offset2D { x, y: 0 }, extent: extent(width, 1) }
}

#[test]
fn filling_the_depth_keeps_the_stencil() {
    let mut graph = row();
    let (color, depths) = (graph.image("color", RGBA8), graph.upload_buffer("depths", 16));
    let mask = graph.image("mask", ImageDesc::depth().format(vk::Format::D32_SFLOAT_S8_UINT));
    graph.raster("mark").depth(mask, Load::Clear(ClearValue::DepthStencil(1.0, 7)));
    let fill = graph.transfer("fill").copy_to_image(depths, mask);
    fill.record(move |pass, _| pass.write(depths, 0, &[0.25f32, 0.75, 0.75, 0.25]));
    let mut masked = quads();
    masked.stencil = Some(Stencil::new(CompareOp::EQUAL, 7, StencilOp::KEEP));
    masked.depth_test = Some(CompareOp::LESS);
    quad(graph.raster("test").color(color, Load::BLACK).depth_read(mask).pipeline(masked), [0.0, 4.0], GREEN, 0.5);
    assert_eq!(with_gpu(|gpu| run(gpu, graph, [color])), [[BLACK, GREEN, GREEN, BLACK]]);
}

#[test]
fn copying_an_image_to_a_larger_buffer_keeps_the_rest() {
    let mut graph = row();
    let (image, buffer, result) =
        (graph.image("image", RGBA8), graph.buffer("buffer", 24), graph.readback_buffer("result", 24));
    graph.transfer("fill").clear(buffer, ClearValue::Uint([u32::from_ne_bytes(BLUE); 4]));
    graph.raster("draw").color(image, clear_to(RED));
    graph.transfer("copy").copy_to_buffer(image, buffer);
    graph.transfer("read").copy_buffer(buffer, result);
    with_gpu(|gpu| {
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        runner.submit(&mut frame, &()).unwrap();
        assert_eq!(pixels(&mut runner, &frame, result), [RED, RED, RED, RED, BLUE, BLUE]);
    });
}

#[test]
fn a_region_bounds_a_pass_and_can_move_in_each_frame() {
    let mut graph: FrameGraph<vk::Rect2D> = row();
    let color = graph.image("color", RGBA8);
    graph.raster("all").color(color, clear_to(BLUE));
    let part = graph.raster("part").color(color, clear_to(RED)).region(|region| *region);
    // The viewport is the region, so this covers its right half.
    quad(part.pipeline(quads()), [2.0, 4.0], GREEN, 0.0);
    let result = read_back(&mut graph, color);
    with_gpu(|gpu| {
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        for (x, expected) in [(0, [RED, GREEN, BLUE, BLUE]), (1, [BLUE, RED, GREEN, BLUE])] {
            runner.submit(&mut frame, &columns(x, 2)).unwrap();
            assert_eq!(pixels(&mut runner, &frame, result), expected);
        }
        for outside in [columns(3, 2), columns(-1, 2), columns(1, 0), columns(i32::MAX, u32::MAX)] {
            let error = runner.submit(&mut frame, &outside).unwrap_err();
            assert!(matches!(&error, Error::BadCommand { pass, .. } if pass == "part"), "{error}");
        }
    });
}
