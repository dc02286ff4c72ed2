//! The calls that a frame makes are those of its plan, and all that it makes has a name.

use glowgraph::bloom::{BloomRecorder, Settings, Technique};
use glowgraph::gpu::Gpu;
use glowgraph::graph::Barrier;

use crate::common::options;
use crate::engine::{Engine, IN_FLIGHT, View, settings};
use crate::spy;

#[test]
fn a_frame_makes_only_the_barrier_calls_of_its_plan_and_creates_nothing() {
    spy::with_gpu(&options(), |gpu| {
        let (view, mut recorder) = (View::new(gpu, 48, 32), BloomRecorder::new(gpu, IN_FLIGHT));
        // So small a frame runs every fine level.
        let plan = recorder.prepare(&Settings::default(), &view.images()).unwrap().with_switches(&[]);
        let mut engine = Engine::new(gpu);
        let (_, calls) = spy::calls_in(|| engine.draw(&mut recorder, &Settings::default(), &view));
        let lists = plan.passes.iter().map(|pass| &pass.barriers).chain([&plan.exit_barriers]);
        let calls_for = |list: &Vec<Barrier>| {
            usize::from(!list.is_empty()) + usize::from(list.iter().any(|barrier| barrier.flushes_alias))
        };
        assert_eq!(calls["vkCmdPipelineBarrier2"], lists.map(calls_for).sum::<usize>());
        assert!(!calls.keys().any(|call| call.contains("Create") || call.contains("Allocate")), "{calls:?}");
    });
}

#[test]
fn a_resize_rebuilds_no_pipeline() {
    spy::with_gpu(&options(), |gpu| {
        // All of these need the same levels, and none divides evenly for the classics.
        let views =
            [(642, 362), (641, 359), (321, 355), (803, 450)].map(|(width, height)| View::new(gpu, width, height));
        let mut recorder = BloomRecorder::new(gpu, IN_FLIGHT);
        for &technique in Technique::ALL {
            recorder.prepare(&settings(technique), &views[0].images()).unwrap();
            for (nth, view) in views.iter().enumerate().skip(1) {
                let (_, calls) = spy::calls_in(|| _ = recorder.prepare(&settings(technique), &view.images()).unwrap());
                assert!(calls.contains_key("vkCreateImage"), "{calls:?}");
                assert!(!calls.keys().any(|call| call.ends_with("Pipelines")), "{technique:?}, size {nth}: {calls:?}");
            }
        }
    });
}

/// The labels of a frame, the names of its passes, and the calls that made what has no name.
fn labels_of(gpu: &Gpu) -> [Vec<String>; 3] {
    let (view, mut recorder) = (View::new(gpu, 48, 32), BloomRecorder::new(gpu, IN_FLIGHT));
    let (mut engine, settings) = (Engine::new(gpu), Settings::default());
    let theirs = spy::with(|spy| {
        spy.labels = Some(Vec::new());
        spy.live.clone()
    });
    let plan = recorder.prepare(&settings, &view.images()).unwrap().with_switches(&[]);
    let passes = plan.passes.iter().map(|pass| pass.name.clone()).collect();
    // SAFETY: the engine waits when it is dropped, before the recorder and the view are.
    engine.frame(|cmd| unsafe { recorder.record(cmd, &settings, &view.bare_images()) }).unwrap();
    spy::with(|spy| {
        // Memory objects are the allocator's, and hold many things.
        let ours = spy.live.keys().filter(|key| !theirs.contains_key(key) && key.0 != "vkAllocateMemory");
        let nameless =
            ours.filter(|(_, handle)| !spy.names.contains_key(handle)).map(|(call, _)| call.to_string()).collect();
        [spy.labels.take().unwrap(), passes, nameless]
    })
}

#[test]
fn every_pass_has_a_label_and_every_object_a_name_unless_they_are_off() {
    let mut options = options();
    let [labels, passes, nameless] = spy::with_gpu(&options, labels_of);
    assert_eq!((labels, nameless), (passes, vec![]));
    options.labels = false;
    let [labels, _, nameless] = spy::with_gpu(&options, labels_of);
    assert!(labels.is_empty() && !nameless.is_empty());
}
