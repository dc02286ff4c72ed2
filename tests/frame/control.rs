//! What the user can override, seen in the pixels.

use glowgraph::frame::Runner;
use glowgraph::gpu::Buffer;
use glowgraph::graph::{Import, Load, State};
use glowgraph::vk::{self, AccessFlags2 as A, AttachmentLoadOp as LoadOp, PipelineStageFlags2 as S};

use crate::common::with_gpu;
use crate::support::*;

#[test]
fn an_overridden_load_op_reaches_the_device() {
    let mut graph = row();
    let [kept, cleared] = ["kept", "cleared"].map(|name| graph.image(name, RGBA8));
    graph.raster("first").color(kept, clear_to(RED)).color(cleared, clear_to(RED)).pin();
    let pass = graph.raster("second").color(kept, clear_to(BLUE)).color(cleared, Load::Keep);
    pass.load_op(kept, LoadOp::LOAD).load_op(cleared, LoadOp::CLEAR);
    assert_eq!(with_gpu(|gpu| run(gpu, graph, [kept, cleared])), [[RED; 4], [[0; 4]; 4]]);
}

#[test]
fn a_partial_write_keeps_the_rest() {
    let mut graph = row();
    let color = graph.image("color", RGBA8);
    graph.raster("all").color(color, clear_to(RED));
    quad(graph.raster("part").color(color, Load::Overwrite).partial().pipeline(quads()), [1.0, 2.0], BLUE, 0.0);
    assert_eq!(with_gpu(|gpu| run(gpu, graph, [color])), [[RED, BLUE, RED, RED]]);
}

#[test]
fn only_a_pinned_pass_is_recorded_for_nothing() {
    let mut graph = row::<std::sync::Mutex<Vec<&str>>>();
    graph.compute("culled").record(|_, ran| ran.lock().unwrap().push("culled"));
    graph.compute("pinned").pin().record(|_, ran| ran.lock().unwrap().push("pinned"));
    let ran = Default::default();
    with_gpu(|gpu| Runner::new(gpu).unwrap().submit(&mut build(gpu, graph), &ran).unwrap());
    assert_eq!(ran.into_inner().unwrap(), ["pinned"]);
}

#[test]
fn a_requested_barrier_orders_raw_commands_on_a_buffer_that_the_graph_does_not_know() {
    with_gpu(|gpu| {
        let usage = vk::BufferUsageFlags::TRANSFER_SRC | vk::BufferUsageFlags::TRANSFER_DST;
        let (own, mut graph) = (Buffer::new(gpu, "own", 4, usage).unwrap(), row::<Buffer>());
        let result = graph.readback_buffer("result", 4);
        // SAFETY: the buffer has a word, and outlives the runner.
        graph.transfer("fill").pin().record(|pass, own| unsafe {
            pass.device().cmd_fill_buffer(pass.raw(), own.raw(), 0, 4, u32::from_ne_bytes(GREEN));
        });
        let (filled, copied) = (State::memory(S::CLEAR, A::TRANSFER_WRITE), State::memory(S::COPY, A::TRANSFER_READ));
        let pass = graph.transfer("copy").barrier(filled, copied).access(result, glowgraph::graph::Use::CopyTarget);
        // SAFETY: as above, and the target is declared.
        pass.record(move |pass, own| unsafe {
            pass.device().cmd_copy_buffer(
                pass.raw(),
                own.raw(),
                pass.buffer(result),
                &[vk::BufferCopy::default().size(4)],
            );
        });
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        runner.submit(&mut frame, &own).unwrap();
        assert_eq!(pixels(&mut runner, &frame, result), [GREEN]);
    });
}

#[test]
fn resources_that_are_never_used_need_no_memory_and_no_import() {
    let mut graph = row();
    graph.image("image", RGBA8);
    graph.history_buffer("history", 4);
    graph.readback_buffer("readback", 4);
    graph.import_image("import", RGBA8, Import::kept_in(State::SAMPLED));
    with_gpu(|gpu| {
        let mut frame = build(gpu, graph);
        assert_eq!((frame.plan().memory.bytes, frame.plan().memory.host_bytes), (0, 0));
        Runner::new(gpu).unwrap().submit(&mut frame, &()).unwrap();
    });
}
