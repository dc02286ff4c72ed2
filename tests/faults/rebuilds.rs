//! Frames that inherit from each other, hundreds in a row, keep their contents and leave nothing behind.

use glowgraph::frame::{Frame, FrameGraph, Runner};
use glowgraph::gpu::Gpu;
use glowgraph::graph::{BufferHandle, ImageDesc, Resize, Sampler};
use glowgraph::vk;

use crate::common::{extent, options, shader};
use crate::engine::Engine;
use crate::{heap, spy};

/// A frame that counts its recordings in a history, beside one that is stretched to each new size.
pub fn counting(gpu: &Gpu, side: u32) -> (Frame, BufferHandle) {
    let mut graph = FrameGraph::new(extent(side, side));
    let (count, found) = (graph.history_buffer("count", 4), graph.readback_buffer("found", 4));
    let glow = graph.history_image("glow", ImageDesc::color(vk::Format::R8G8B8A8_UNORM));
    graph.on_resize(glow.current, Resize::Stretch);
    let pass = graph.compute("add").read(count.previous).write(count.current);
    let pass = pass.sample(glow.previous, Sampler::NEAREST).write(glow.current);
    pass.shader(shader!("tests/count.comp")).record(|pass, _| pass.dispatch([1; 3]));
    graph.transfer("read").copy_buffer(count.current, found);
    (graph.compile(gpu).unwrap().build(gpu).unwrap(), found)
}

/// Rebuilds 500 times, and returns the last frame with its readback and the number of recordings.
fn rebuild(gpu: &Gpu, mut submit: impl FnMut(&mut Frame)) -> (Frame, BufferHandle, u32) {
    // Mostly one recording each, as while a window is dragged. Sizes and counts come round together.
    const RECORDINGS: [u32; 10] = [1, 1, 1, 1, 0, 1, 3, 1, 1, 1];
    let (mut last, mut found, mut total, mut first) = (None, None, 0, None);
    for step in 0..500 {
        let (mut next, readback) = counting(gpu, 4 + step % 5);
        next.inherit(&mut last).unwrap();
        let recordings = RECORDINGS[step as usize % RECORDINGS.len()];
        (0..recordings).for_each(|_| submit(&mut next));
        (last, found, total) = (Some(next), Some(readback), total + recordings);
        if step % 10 == 9 && step > 20 {
            let (objects, bytes) = first.get_or_insert_with(|| (spy::census(), heap::bytes()));
            assert_eq!(spy::census(), *objects, "at step {step}");
            // The spy's own tables come and go. Keeping each frame would take megabytes.
            assert!(heap::bytes() - *bytes < 8192, "Rust's heap at step {step}");
        }
    }
    (last.unwrap(), found.unwrap(), total)
}

#[test]
fn five_hundred_rebuilds_through_a_runner_leave_the_counts_flat() {
    spy::with_gpu(&options(), |gpu| {
        let mut runner = Runner::new(gpu).unwrap();
        let (frame, found, total) = rebuild(gpu, |frame| runner.submit(frame, &()).unwrap());
        assert_eq!(runner.read(&frame, found).unwrap(), total.to_ne_bytes());
    });
}

#[test]
fn five_hundred_rebuilds_in_an_engines_command_buffers_leave_the_counts_flat() {
    spy::with_gpu(&options(), |gpu| {
        let mut engine = Engine::new(gpu);
        // SAFETY: the engine keeps two frames in flight, in order, and each frame keeps the frames before it.
        let (frame, found, total) =
            rebuild(gpu, |frame| engine.frame(|cmd| unsafe { frame.record(cmd, &()) }).unwrap());
        engine.wait();
        // SAFETY: the queue is idle.
        assert_eq!(unsafe { frame.readback(found, 0) }.unwrap(), total.to_ne_bytes());
    });
}
