//! Each call that can fail does so in turn: there is an error, nothing leaks, and what was there still works.

use std::collections::BTreeSet;

use glowgraph::bloom::{BloomRecorder, Settings, Technique};
use glowgraph::frame::{Frame, FrameGraph, Runner, download, upload};
use glowgraph::gpu::Gpu;
use glowgraph::graph::{BufferHandle, ImageInfo, State};
use glowgraph::{Error, Result, vk};

use crate::common::{extent, options};
use crate::engine::{Engine, IN_FLIGHT, View, adopt, parts, settings};
use crate::spy;

/// The calls that have been made to fail.
#[derive(Default)]
struct Sweep {
    failed: Vec<&'static str>,
}

impl Sweep {
    /// Fails the next call in turn, and requires the error. Once `work` has no more calls, gives its result.
    fn next<T>(&mut self, work: impl FnOnce() -> Result<T>) -> Option<T> {
        let nth = self.failed.len();
        let result = [vk::Result::ERROR_OUT_OF_DEVICE_MEMORY, vk::Result::ERROR_OUT_OF_HOST_MEMORY][nth % 2];
        let (outcome, failed) = spy::failing(nth, result, work);
        let Some(call) = failed else { return Some(outcome.unwrap()) };
        match outcome {
            Err(Error::OutOfMemory { .. }) => {}
            // For host memory, gpu-allocator tries again with another memory type.
            Ok(_) if ["vkAllocateMemory", "vkMapMemory"].contains(&call) => {}
            other => panic!("with call {nth}, {call}, failing, the result is {:?}", other.map(drop)),
        }
        self.failed.push(call);
        None
    }

    fn assert_reached(&self, what: &str, calls: &[&str]) {
        println!("{what}: {} calls failed in turn", self.failed.len());
        let reached: BTreeSet<_> = self.failed.iter().collect();
        assert!(calls.iter().all(|call| reached.contains(call)), "{reached:?}");
    }
}

/// The census of objects. An allocator keeps a block of memory after its last use.
fn objects() -> Vec<(&'static str, (usize, u64))> {
    spy::census().into_iter().filter(|(call, _)| *call != "vkAllocateMemory").collect()
}

#[test]
fn opening_a_device() {
    let mut sweep = Sweep::default();
    while sweep.next(|| spy::open(&options())).is_none() {
        assert_eq!(spy::census().len(), 0, "after {:?}", sweep.failed.last());
    }
    sweep.assert_reached("opening", &["vkCreateInstance", "vkCreateDebugUtilsMessengerEXT", "vkCreateDevice"]);
}

#[test]
fn setting_the_bloom_up() {
    spy::with_gpu(&options(), |theirs| {
        let view = View::new(theirs, 48, 32);
        for (technique, pipelines) in
            [(Technique::Natural, "vkCreateGraphicsPipelines"), (Technique::Atomic, "vkCreateComputePipelines")]
        {
            let (before, mut sweep) = (spy::census(), Sweep::default());
            let set_up = || {
                // SAFETY: the engine's device outlives this.
                let ours = unsafe { Gpu::adopt(parts(theirs)) }?;
                BloomRecorder::new(&ours, IN_FLIGHT).prepare(&settings(technique), &view.images()).map(drop)
            };
            while sweep.next(set_up).is_none() {
                assert_eq!(spy::census(), before, "after {:?}", sweep.failed.last());
            }
            let others = [
                "vkAllocateMemory",
                "vkCreateImage",
                "vkCreateSampler",
                "vkAllocateDescriptorSets",
                "vkCreateShaderModule",
            ];
            sweep.assert_reached("set-up", &[&others[..], &[pipelines]].concat());
        }
    });
}

#[test]
fn a_frame_and_a_resize_leave_the_old_size_drawing() {
    spy::with_gpu(&options(), |theirs| {
        let [old, new] = [View::new(theirs, 48, 32), View::new(theirs, 64, 40)];
        let (ours, settings) = (adopt(parts(theirs)), Settings::default());
        // Pipelines stay with the device, so the new size's are made before anything is counted.
        BloomRecorder::new(&ours, IN_FLIGHT).prepare(&settings, &new.images()).unwrap();
        // Dropped first, the engine waits for the recorder's frames.
        let mut recorder = BloomRecorder::new(&ours, IN_FLIGHT);
        let mut engine = Engine::new(theirs);
        engine.draw(&mut recorder, &settings, &old);
        let expected = old.picture();

        for (what, images, reached) in
            [("frame", old.bare_images(), "vkCreateImageView"), ("resize", new.images(), "vkBindImageMemory")]
        {
            (0..IN_FLIGHT).for_each(|_| engine.draw(&mut recorder, &settings, &old));
            let (before, mut sweep) = (objects(), Sweep::default());
            loop {
                let mut is_done = false;
                let _ = engine.frame(|cmd| {
                    // SAFETY: the engine keeps two frames in flight, and submits no recording that failed.
                    is_done = sweep.next(|| unsafe { recorder.record(cmd, &settings, &images) }).is_some();
                    if is_done { Ok(()) } else { Err(Error::NoQueue) }
                });
                if is_done {
                    break;
                }
                let (_, calls) = spy::calls_in(|| engine.draw(&mut recorder, &settings, &old));
                assert!(!calls.contains_key("vkCreateImage"), "the old size was built again");
                assert!(old.picture() == expected, "after {:?}", sweep.failed.last());
                assert_eq!(objects(), before, "after {:?}", sweep.failed.last());
            }
            sweep.assert_reached(what, &[reached]);
        }
        new.picture();
    });
}

fn with_their_queue(theirs: &Gpu) -> Result<Gpu> {
    let mut parts = parts(theirs);
    parts.queue = Some(*theirs.queue()?);
    // SAFETY: each test keeps the engine's device until its end, and does not submit to it meanwhile.
    unsafe { Gpu::adopt(parts) }
}

/// A frame that reads back the word which the frame before it was given.
fn delay_line(gpu: &Gpu) -> Result<(Frame<u32>, BufferHandle)> {
    let mut graph = FrameGraph::new(extent(1, 1));
    let (given, kept, read) =
        (graph.upload_buffer("given", 4), graph.history_buffer("kept", 4), graph.readback_buffer("read", 4));
    graph.transfer("keep").copy_buffer(given, kept.current).record(move |pass, &word| pass.write(given, 0, &[word]));
    graph.transfer("read").copy_buffer(kept.previous, read);
    let mut frame = graph.compile(gpu)?.build(gpu)?;
    frame.enable_timing()?;
    Ok((frame, read))
}

#[test]
fn uploads_downloads_runners_and_host_buffers() {
    spy::with_gpu(&options(), |theirs| {
        let (before, mut sweep) = (spy::census(), Sweep::default());
        let work = || {
            let ours = with_their_queue(theirs)?;
            let info = ImageInfo::new(vk::Format::R8G8B8A8_UNORM, extent(1, 1));
            let image = upload(&ours, "image", info, vk::ImageUsageFlags::empty(), &[1, 2, 3, 4])?;
            assert_eq!(download(&image, State::SAMPLED)?, [1, 2, 3, 4]);
            delay_line(&ours).map(drop)
        };
        while sweep.next(work).is_none() {
            assert_eq!(spy::census(), before, "after {:?}", sweep.failed.last());
        }
        sweep.assert_reached(
            "transfers",
            &["vkMapMemory", "vkCreateFence", "vkQueueSubmit2", "vkWaitForFences", "vkCreateQueryPool"],
        );
    });
}

#[cfg(feature = "scene")]
#[test]
fn uploading_and_drawing_a_scene() {
    use glowgraph::scene::{RenderOptions, SceneRenderer, Shot};
    spy::with_gpu(&options(), |theirs| {
        let (before, mut sweep) = (spy::census(), Sweep::default());
        let work = || {
            let ours = with_their_queue(theirs)?;
            let (renderer, mut graph) =
                (SceneRenderer::new(&ours, crate::lamp::lamp())?, FrameGraph::<Shot>::new(extent(4, 4)));
            let images = renderer.add_passes(&mut graph, &RenderOptions::default(), |shot| shot);
            let pixels = graph.readback_buffer("pixels", 4 * 4 * 8);
            graph.transfer("read back").copy_to_buffer(images.glow, pixels);
            let (mut runner, mut frame) = (Runner::new(&ours)?, graph.compile(&ours)?.build(&ours)?);
            runner.submit(&mut frame, &renderer.shot(0.0, &renderer.scene().framing(1.0).camera()))?;
            runner.wait()
        };
        while sweep.next(work).is_none() {
            assert_eq!(spy::census(), before, "after {:?}", sweep.failed.last());
        }
        sweep.assert_reached("scene", &["vkCreateBuffer", "vkCreateSampler", "vkCreateGraphicsPipelines"]);
    });
}

#[test]
fn a_failed_submit_is_no_frame() {
    spy::with_gpu(&options(), |gpu| {
        let ((mut frame, read), mut runner) = (delay_line(gpu).unwrap(), Runner::new(gpu).unwrap());
        for word in 1..=3u32 {
            let mut sweep = Sweep::default();
            while sweep.next(|| runner.submit(&mut frame, &word)).is_none() {}
            sweep.assert_reached("submit", &["vkBeginCommandBuffer", "vkEndCommandBuffer", "vkQueueSubmit2"]);
            assert_eq!(runner.read(&frame, read).unwrap(), (word - 1).to_ne_bytes());
        }
    });
}

#[test]
fn a_lost_device_is_named_at_each_step_and_a_new_one_works() {
    for submits in 0..=2 {
        spy::with_gpu(&options(), |gpu| {
            let ((mut frame, read), mut runner) = (delay_line(gpu).unwrap(), Runner::new(gpu).unwrap());
            (0..submits).for_each(|word| runner.submit(&mut frame, &word).unwrap());
            spy::with(|spy| spy.is_lost = true);
            let call = if submits == 2 { "vkWaitForFences" } else { "vkQueueSubmit2" };
            for _ in 0..3 {
                assert_eq!(runner.submit(&mut frame, &0), Err(Error::DeviceLost { call }));
            }
            if submits > 0 {
                assert_eq!(runner.read(&frame, read), Err(Error::DeviceLost { call: "vkWaitForFences" }));
            }
        });
        spy::with(|spy| spy.is_lost = false);
    }
}
