//! Histories that pause while their writers are off, and go on from where they were.

use glowgraph::frame::{Frame, FrameGraph, Runner};
use glowgraph::graph::{BufferHandle, Options, Resize, Sampler};
use glowgraph::vk;

use crate::common::{extent, shader, with_gpu};
use crate::heap::allocations_in;
use crate::probe::*;
use crate::support::*;

/// Two counters, each with how far it has come and whether it counts in this frame.
#[derive(Clone, Copy, Default)]
struct Counters {
    counts: [u8; 2],
    are_on: [bool; 2],
}

impl Counters {
    /// In 16 frames each counter makes every change and every repeat, whatever the other does.
    fn switch_for(&mut self, frame: usize) {
        self.are_on = [0b0110_1011_1001_1000u16, 0b1100_0110_1110_0101].map(|bits| bits >> (frame % 16) & 1 == 1);
    }

    /// Returns what the frame reads back of each: the previous word, the previous texel and the latest texel.
    fn advance(&mut self) -> Vec<Pixel> {
        let before = self.counts;
        self.counts = [0, 1].map(|nth| before[nth] + u8::from(self.are_on[nth]));
        let found =
            |nth: usize| [u32::from(before[nth]).to_ne_bytes(), grey(2 * before[nth]), grey(2 * self.counts[nth])];
        [0, 1].map(found).concat()
    }
}

/// Only the first texel of a history counts, and no reader is behind a switch.
fn graph(width: u32) -> (FrameGraph<Counters>, BufferHandle) {
    let mut graph = FrameGraph::new(extent(width, 1));
    let found = graph.readback_buffer("found", 24);
    for nth in 0..2 {
        graph.group(format!("counter {nth}"), |graph| {
            let on = graph.switch_if("on", move |counters: &Counters| counters.are_on[nth]);
            let (count, glow) = (graph.history_buffer("count", 4), graph.history_image("glow", RGBA8));
            graph.on_resize(glow.current, Resize::Crop);
            graph.prepare("blank", move |prepare, counters| {
                let are_blank = [prepare.is_blank(count.current), prepare.is_blank(glow.previous)];
                assert_eq!(are_blank, [counters.counts[nth] == 0; 2]);
            });
            let pass = graph.compute("add").when(on).read(count.previous).write(count.current);
            let pass = pass.sample(glow.previous, Sampler::NEAREST).write(glow.current);
            pass.shader(shader!("tests/count.comp")).record(|pass, _| pass.dispatch([1; 3]));

            let place = |word: u64| found.range(12 * nth as u64 + 4 * word..12 * nth as u64 + 4 * word + 4);
            graph.transfer("read").copy_buffer(count.previous, place(0));
            for (word, image) in [(1, glow.previous), (2, graph.either(on, glow.current, glow.previous))] {
                let row = graph.buffer("row", 4 * u64::from(width));
                graph.transfer("read").copy_to_buffer(image, row);
                graph.transfer("read").copy_buffer(row.range(0..4), place(word));
            }
        });
    }
    (graph, found)
}

#[test]
fn each_history_goes_on_from_where_it_paused_with_any_number_of_frames_in_flight() {
    with_gpu(|gpu| {
        // The layer only sees a hazard between two frames if nothing has waited between them.
        for (frames_in_flight, reads_every) in [(1, 1), (2, 1), (2, 16), (3, 16)] {
            let ((graph, found), mut options) = (graph(1), Options::default());
            options.frames_in_flight = frames_in_flight;
            let mut frame = graph.compile_with(gpu, options).unwrap().build(gpu).unwrap();
            assert_eq!(frame.plan().check(), []);
            let (mut runner, mut counters) = (Runner::new(gpu).unwrap(), Counters::default());
            for nth in 0..32 {
                counters.switch_for(nth);
                assert_eq!(allocations_in(|| runner.submit(&mut frame, &counters).unwrap()), 0);
                let expected = counters.advance();
                if (nth + 1) % reads_every == 0 {
                    assert_eq!(pixels(&mut runner, &frame, found), expected, "frame {nth}");
                }
            }
        }
    });
}

#[test]
fn a_recording_that_is_taken_back_neither_advances_a_history_nor_makes_up_for_a_pause() {
    with_gpu(|gpu| {
        let ((graph, found), mut counters) = (graph(1), Counters::default());
        let (mut frame, device) = (build(gpu, graph), gpu.device());
        let pool = vk::CommandPoolCreateInfo::default().queue_family_index(gpu.queue_family());
        // SAFETY: each recording is taken back and never submitted, or has finished before the next begins.
        unsafe {
            let pool = device.create_command_pool(&pool, None).unwrap();
            let one = vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1);
            let cmd = device.allocate_command_buffers(&one).unwrap();
            let record = |frame: &mut Frame<Counters>, counters: &Counters| {
                device.reset_command_pool(pool, vk::CommandPoolResetFlags::empty()).unwrap();
                device.begin_command_buffer(cmd[0], &Default::default()).unwrap();
                frame.record(cmd[0], counters).unwrap();
                device.end_command_buffer(cmd[0]).unwrap();
            };
            for nth in 0..16 {
                counters.switch_for(nth + 3);
                record(&mut frame, &counters);
                frame.take_back().unwrap();
                counters.switch_for(nth);
                record(&mut frame, &counters);
                let (queue, submit) = (gpu.queue().unwrap(), vk::SubmitInfo::default().command_buffers(&cmd));
                device.queue_submit(*queue, &[submit], vk::Fence::null()).unwrap();
                device.queue_wait_idle(*queue).unwrap();
                assert_eq!(frame.readback(found, 0).unwrap(), counters.advance().as_flattened(), "frame {nth}");
            }
            device.destroy_command_pool(pool, None);
        }
    });
}

#[test]
fn a_paused_history_is_kept_moved_or_copied_by_a_rebuild_and_stays_blank_until_it_is_written() {
    let rebuild = |frame: &mut Frame<Counters>, graph, _: &_| frame.rebuild(graph).unwrap();
    let inherit = |frame: &mut Frame<Counters>, graph, gpu: &_| {
        let earlier = std::mem::replace(frame, build(gpu, graph));
        frame.inherit(&mut Some(earlier)).unwrap();
    };
    with_gpu(|gpu| {
        for (replace, widths) in [(rebuild as fn(&mut _, _, &_), [1, 1]), (rebuild, [1, 2]), (inherit, [1, 1])] {
            for every in 1..=3 {
                let ((first, mut found), mut counters) = (graph(1), Counters::default());
                let (mut frame, mut runner) = (build(gpu, first), Runner::new(gpu).unwrap());
                for nth in 0..16 {
                    if nth % every == 0 {
                        let next;
                        (next, found) = graph(widths[nth / every % 2]);
                        replace(&mut frame, next, gpu);
                        assert_eq!(frame.plan().check(), []);
                    }
                    counters.switch_for(nth);
                    runner.submit(&mut frame, &counters).unwrap();
                    assert_eq!(pixels(&mut runner, &frame, found), counters.advance(), "frame {nth}, every {every}");
                }
            }
        }
    });
}
