//! Long runs leave nothing behind, and neither does any order of drops.

use std::any::Any;

use glowgraph::bloom::{BloomRecorder, Settings};
use glowgraph::frame::{FrameGraph, Runner};
use glowgraph::gpu::Image;
use glowgraph::graph::{ImageInfo, Import, Load, State};
use glowgraph::vk;

use crate::common::{extent, options, with_gpu};
use crate::engine::{Engine, IN_FLIGHT, TECHNIQUES, View, adopt, parts, settings};
use crate::{heap, spy};

#[test]
fn five_hundred_resizes_and_switches_and_two_thousand_frames_leave_the_counts_flat() {
    // 5 techniques and 4 sizes come round every 20 steps, each of which changes both.
    const ROUND: usize = 20;
    spy::with_gpu(&options(), |theirs| {
        let views = [(16, 12), (17, 9), (12, 20), (24, 8)].map(|(width, height)| View::new(theirs, width, height));
        let mut recorder = BloomRecorder::new(&adopt(parts(theirs)), IN_FLIGHT);
        let mut engine = Engine::new(theirs);
        let mut first = None;
        for step in 0..500 {
            // Of one frame each, several old sizes are in flight at once.
            let frames = [1, 1, 4, 10][step % 4];
            (0..frames).for_each(|_| engine.draw(&mut recorder, &settings(TECHNIQUES[step % 5]), &views[step % 4]));
            if step % ROUND == ROUND - 1 && step > ROUND {
                let census = spy::census();
                let (objects, bytes) = first.get_or_insert_with(|| (census.clone(), None));
                assert_eq!(census, *objects, "at step {step}");
                assert_eq!(heap::bytes(), *bytes.get_or_insert(heap::bytes()), "Rust's heap at step {step}");
            }
        }
    });
}

#[test]
fn recording_the_bloom_allocates_nothing() {
    with_gpu(|gpu| {
        let (view, mut recorder) = (View::new(gpu, 48, 32), BloomRecorder::new(gpu, IN_FLIGHT));
        let (mut engine, mut settings) = (Engine::new(gpu), Settings::default());
        recorder.prepare(&settings, &view.images()).unwrap();
        for radius in [1.0, 0.5, 2.0] {
            settings.radius = radius;
            assert_eq!(heap::allocations_in(|| engine.draw(&mut recorder, &settings, &view)), 0);
        }
    });
}

/// With a frame in flight: each of five things is dropped in each position, and each pair in both orders.
#[test]
fn our_objects_can_be_dropped_in_any_order() {
    for order in (0..5).flat_map(|first| [1, 4].map(|stride| [0, 1, 2, 3, 4].map(|nth| (first + stride * nth) % 5))) {
        let instance = spy::instance(&options()).unwrap();
        let (validation, gpu) = (instance.validation().unwrap(), instance.open(|_, _| true).unwrap());
        let info = ImageInfo::new(vk::Format::R8G8B8A8_UNORM, extent(64, 64));
        let image = Image::new(&gpu, "target", info, vk::ImageUsageFlags::COLOR_ATTACHMENT).unwrap();
        let mut graph = FrameGraph::new(info.extent);
        let target = graph.import_image("target", info.into(), Import::new(State::UNDEFINED, State::COLOR_ATTACHMENT));
        let transient = graph.image("transient", info.into());
        graph.raster("clear").color(target, Load::BLACK).color(transient, Load::BLACK);
        let (mut frame, mut runner) = (graph.compile(&gpu).unwrap().build(&gpu).unwrap(), Runner::new(&gpu).unwrap());
        frame.enable_timing().unwrap();
        frame.import_image(target, &image).unwrap();
        runner.submit(&mut frame, &()).unwrap();

        let things: [Box<dyn Any>; 5] =
            [Box::new(instance), Box::new(gpu), Box::new(image), Box::new(frame), Box::new(runner)];
        let mut things = things.map(Some);
        order.iter().for_each(|&index| things[index] = None);
        assert_eq!((validation.check(), validation.is_final(), spy::census().len()), (Ok(()), true, 0), "{order:?}");
    }
}
