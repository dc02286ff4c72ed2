//! Compile once and replay: new constants, pass times, and no heap allocation.

use glowgraph::frame::{FrameGraph, Runner};
use glowgraph::graph::{Load, Sampler};

use crate::common::{extent, shader, with_gpu};
use crate::heap::allocations_in;
use crate::random::options;
use crate::support::*;
use crate::trial::Bench;

#[test]
fn push_constants_change_in_each_frame() {
    let mut graph = row();
    let [white, tinted] = ["white", "tinted"].map(|name| graph.image(name, RGBA8));
    graph.raster("white").color(white, clear_to([255; 4]));
    let pass = graph.raster("tint").sample(white, Sampler::NEAREST).color(tinted, Load::Overwrite);
    pass.fullscreen(shader!("tests/tint.frag"), |&tint| floats(tint));
    let result = read_back(&mut graph, tinted);
    with_gpu(|gpu| {
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        for tint in [RED, GREEN, BLUE] {
            runner.submit(&mut frame, &tint).unwrap();
            assert_eq!(pixels(&mut runner, &frame, result), [tint; 4]);
        }
    });
}

#[test]
fn each_pass_has_a_time_once_its_frame_is_out_of_flight() {
    let mut graph = FrameGraph::new(extent(256, 256));
    let [first, second] = ["first", "second"].map(|name| graph.image(name, RGBA8));
    graph.raster("clear").color(first, Load::BLACK);
    scale(&mut graph, first, second, 1.0);
    read_back(&mut graph, second);
    with_gpu(|gpu| {
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        (0..3).for_each(|_| runner.submit(&mut frame, &()).unwrap());
        frame.enable_timing().unwrap();
        let start = std::time::Instant::now();
        for expected in [0, 0, 3, 3] {
            runner.submit(&mut frame, &()).unwrap();
            assert_eq!(frame.pass_times().len(), expected);
        }
        let total: std::time::Duration = frame.pass_times().iter().sum();
        assert!(!total.is_zero() && total < start.elapsed(), "{:?}", frame.pass_times());
    });
}

#[test]
fn recording_and_submitting_allocate_nothing_from_the_first_frame_on() {
    assert_eq!(allocations_in(|| drop(std::hint::black_box(Box::new(1)))), 1, "the counter is off");
    with_gpu(|gpu| {
        let mut bench = Bench::new(gpu);
        for seed in 0..12 {
            let mut trial = bench.prepare(seed, options(seed, true));
            trial.frame.enable_timing().unwrap();
            // Lets go of the earlier frames, which are no part of this one.
            bench.runner.wait().unwrap();
            let allocations = allocations_in(|| (0..3).for_each(|nth| trial.submit(&mut bench.runner, nth)));
            assert_eq!((allocations, gpu.validation().unwrap().check()), (0, Ok(())), "seed {seed}");
        }
    });
}
