//! Frames depend on nothing that is undefined, and ask no more of a device than it has.

use glowgraph::frame::{FrameGraph, Runner};
use glowgraph::graph::{BufferHandle, DeviceInfo, ImageDesc, Load, Reason, Sampler};
use glowgraph::vk;

use crate::common::{extent, shader};
use crate::random::options;
use crate::spy::{self, Disguise, Poison, with_strict_gpu};
use crate::support::*;
use crate::trial::Bench;

const GRAPHS: u64 = 200;

#[test]
fn random_graphs_give_the_same_bytes_poisoned_as_clean() {
    let outputs = |poison| {
        with_strict_gpu(Disguise::DISCRETE, poison, |gpu| {
            let mut bench = Bench::new(gpu);
            let run = |seed| {
                let trial = bench.prepare(seed, options(seed, false));
                let is_aliased = trial.frame.plan().barriers().any(|barrier| barrier.reason == Reason::MemoryReuse);
                (bench.outputs(trial), is_aliased)
            };
            (0..GRAPHS).map(run).collect::<Vec<_>>()
        })
    };
    let clean = outputs(None);
    assert!(clean.iter().filter(|(_, is_aliased)| *is_aliased).count() > clean.len() / 3, "too few share memory");
    for poison in [Poison::Nan, Poison::Garbage] {
        let differing = clean.iter().zip(outputs(Some(poison))).position(|(clean, poisoned)| *clean != poisoned);
        assert_eq!(differing, None, "that seed gives other bytes with {poison:?}");
    }
}

/// A multisampled scene that is resolved and filtered. `last` can take over the memory of its attachments.
fn multisampled() -> (FrameGraph, BufferHandle) {
    let (mut graph, four) = (FrameGraph::new(extent(256, 256)), vk::SampleCountFlags::TYPE_4);
    let (samples, depth) =
        (graph.image("samples", RGBA8.samples(four)), graph.image("depth", ImageDesc::depth().samples(four)));
    let [resolved, last] = ["resolved", "last"].map(|name| graph.image(name, RGBA8));
    graph.raster("scene").color(samples, clear_to(RED)).resolve(samples, resolved).depth(depth, Load::FAR);
    let filter = graph.raster("filter").sample(resolved, Sampler::NEAREST).color(last, Load::Overwrite);
    filter.fullscreen(shader!("tests/tint.frag"), |_| [1.0f32; 4]);
    let result = read_back(&mut graph, last);
    (graph, result)
}

#[test]
fn attachments_that_never_leave_their_pass_get_lazy_memory_where_there_is_any() {
    for (disguise, has_lazy_memory) in [(Disguise::TILE, true), (Disguise::DISCRETE, false)] {
        with_strict_gpu(disguise, Some(Poison::Nan), |gpu| {
            let (graph, result) = multisampled();
            let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
            let plan = frame.plan();
            let in_lazy_heaps =
                plan.resources.iter().filter(|it| it.placement.is_some_and(|at| plan.memory.heaps[at.heap].is_lazy));
            let names: Vec<_> = in_lazy_heaps.map(|resource| resource.name.as_str()).collect();
            assert_eq!(names, ["samples", "depth"][..if has_lazy_memory { 2 } else { 0 }]);
            let allocated = spy::with(|spy| std::mem::take(&mut spy.memory_types));
            assert_eq!(allocated & gpu.lazy_memory_types() != 0, has_lazy_memory);
            runner.submit(&mut frame, &()).unwrap();
            assert!(pixels(&mut runner, &frame, result).iter().all(|&pixel| pixel == RED));
        });
    }
}

#[test]
fn an_alias_is_flushed_by_a_call_of_its_own_before_the_new_image_changes_layout() {
    with_strict_gpu(Disguise::DISCRETE, None, |gpu| {
        let (mut frame, mut runner) = (build(gpu, multisampled().0), Runner::new(gpu).unwrap());
        let flushing =
            frame.plan().passes.iter().filter(|pass| pass.barriers.iter().any(|it| it.flushes_alias)).count();
        assert!(flushing > 0, "{}", frame.plan().to_text());
        spy::with(|spy| spy.barrier_calls = Some(Vec::new()));
        runner.submit(&mut frame, &()).unwrap();
        let calls = spy::with(|spy| spy.barrier_calls.take()).unwrap();
        let flushes_then_transitions = calls.windows(2).filter(|pair| matches!(pair, [[(1..), 0], [0, (1..)]]));
        assert_eq!(flushes_then_transitions.count(), flushing, "{calls:?}");
        assert!(!calls.iter().any(|call| matches!(call, [(1..), (1..)])), "{calls:?}");
    });
}
