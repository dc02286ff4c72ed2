//! Every use of a buffer, and histories.

use glowgraph::frame::{FrameGraph, Runner};
use glowgraph::gpu::{RasterPipeline, VertexLayout};
use glowgraph::graph::{Load, Sampler, Use};
use glowgraph::vk;

use crate::common::{extent, shader, with_gpu};
use crate::support::*;

#[test]
fn a_compute_pass_turns_an_upload_into_vertices_indices_and_a_draw() {
    let mut graph = row();
    let wanted = graph.upload_buffer("wanted", 16);
    let [vertices, indices, draw, tint] = ["vertices", "indices", "draw", "tint"].map(|name| graph.buffer(name, 32));
    let color = graph.image("color", RGBA8);
    let pass = graph.compute("mesh").uniform(wanted).write(vertices).write(indices).write(draw).write(tint);
    pass.shader(shader!("tests/mesh.comp")).record(move |pass, &columns: &u8| {
        pass.write(wanted, 0, &[f32::from(columns) / 2.0 - 1.0, f32::from(columns) * 0.2]);
        pass.dispatch([1, 1, 1]);
    });
    let mut pipeline = RasterPipeline::new(shader!("tests/mesh.vert"), shader!("tests/paint.frag"));
    let attributes = vec![(0, vk::Format::R32G32_SFLOAT, 0)];
    pipeline.vertex_layouts = vec![VertexLayout { stride: 8, rate: vk::VertexInputRate::VERTEX, attributes }];
    let pass = graph.raster("draw").read(tint).stages(vk::PipelineStageFlags2::VERTEX_SHADER).color(color, Load::BLACK);
    let pass = pass.access(vertices, Use::Vertex).access(indices, Use::Index).access(draw, Use::Indirect);
    // SAFETY: the buffers are declared, and the compute pass fills them with a draw that stays within them.
    pass.pipeline(pipeline).record(move |pass, _| unsafe {
        pass.device().cmd_bind_vertex_buffers(pass.raw(), 0, &[pass.buffer(vertices)], &[0]);
        pass.device().cmd_bind_index_buffer(pass.raw(), pass.buffer(indices), 0, vk::IndexType::UINT32);
        pass.device().cmd_draw_indexed_indirect(pass.raw(), pass.buffer(draw), 0, 1, 20);
    });
    let result = read_back(&mut graph, color);

    with_gpu(|gpu| {
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        (1..=3).for_each(|columns| runner.submit(&mut frame, &columns).unwrap());
        let (last, before) = ([153, 0, 0, 255], [102, 0, 0, 255]);
        assert_eq!(pixels(&mut runner, &frame, result), [last, last, last, BLACK]);
        // SAFETY: `pixels` has waited for every submit.
        let [earlier, too_old] = [1, 2].map(|age| unsafe { frame.readback(result, age) });
        assert_eq!(earlier.unwrap(), [before, before, BLACK, BLACK].as_flattened());
        assert_eq!(too_old.unwrap_err().to_string(), "cannot read 'pixels' back: there is no such recording");
    });
}

#[test]
fn histories_start_at_zero_and_carry_each_frame_to_the_next() {
    let mut graph = FrameGraph::new(extent(1, 1));
    let (count, glow) = (graph.history_buffer("count", 4), graph.history_image("glow", RGBA8));
    let pass = graph.compute("add").read(count.previous).write(count.current);
    let pass = pass.sample(glow.previous, Sampler::NEAREST).write(glow.current);
    pass.shader(shader!("tests/count.comp")).record(|pass, _| pass.dispatch_over(extent(1, 1), 8));
    let (counted, glowing) = (graph.readback_buffer("counted", 4), read_back(&mut graph, glow.current));
    graph.transfer("read count").copy_buffer(count.current, counted);

    with_gpu(|gpu| {
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        for (frames, total) in [(1, 1u8), (1, 2), (5, 7)] {
            (0..frames).for_each(|_| runner.submit(&mut frame, &()).unwrap());
            assert_eq!(pixels(&mut runner, &frame, counted), [u32::from(total).to_ne_bytes()]);
            assert_eq!(pixels(&mut runner, &frame, glowing), [[2 * total; 4]]);
        }
    });
}
