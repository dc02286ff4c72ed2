//! A frame that is declared again, and what goes on when it is.

use std::sync::Mutex;

use glowgraph::frame::{FrameGraph, Runner};
use glowgraph::graph::{BufferHandle, ClearValue};

use crate::addresses::with_addresses;
use crate::common::{shader, with_gpu};
use crate::probe::*;
use crate::support::*;

/// The slot and the address of the counter, in each recording.
type Log = Mutex<Vec<(usize, u64)>>;

/// Counts in a large persistent buffer. Each number of `extras` gives another structure.
fn counting(extras: u64) -> (FrameGraph<Log>, BufferHandle) {
    let mut graph = row::<Log>();
    let (counter, found) = (graph.persistent_buffer("counter", 64 << 20), graph.readback_buffer("found", 4));
    for nth in 0..extras {
        let extra = graph.buffer("extra", 256);
        graph.transfer(format!("extra {nth}")).fill(extra, 0).pin();
    }
    let pass = graph.compute("increment").read_write(counter).shader(shader!("tests/passes/increment.comp"));
    pass.record(|pass, _| pass.dispatch([1; 3]));
    graph.compute("look").read(counter).by_address().pin().record(move |pass, log| {
        log.lock().unwrap().push((pass.slot(), pass.address(counter)));
    });
    graph.transfer("read").copy_buffer(counter.range(0..4), found);
    (graph, found)
}

#[test]
fn a_buffer_keeps_its_address_and_the_slots_go_on_in_turn() {
    with_addresses(|gpu| {
        let (mut frame, mut runner, log) = (build(gpu, counting(0).0), Runner::new(gpu).unwrap(), Log::default());
        runner.submit(&mut frame, &log).unwrap();
        for (total, (extras, inherits)) in (2..).zip([(0, false), (1, false), (1, true), (1, false), (2, true)]) {
            let (graph, found) = counting(extras);
            if inherits {
                let earlier = std::mem::replace(&mut frame, build(gpu, graph));
                frame.inherit(&mut Some(earlier)).unwrap();
            } else {
                frame.rebuild(graph).unwrap();
            }
            assert_eq!(frame.plan().check(), []);
            runner.submit(&mut frame, &log).unwrap();
            assert_eq!(words(&pixels(&mut runner, &frame, found)), [total]);
        }
        let log = log.into_inner().unwrap();
        assert_eq!(log, [0, 1, 0, 1, 0, 1].map(|slot| (slot, log[0].1)));
        assert_ne!(log[0].1, 0);
    });
}

#[test]
fn timing_goes_on_by_the_names_of_the_passes() {
    with_addresses(|gpu| {
        let (mut frame, mut runner, log) = (build(gpu, counting(0).0), Runner::new(gpu).unwrap(), Log::default());
        frame.enable_timing().unwrap();
        for extras in 0..6 {
            frame.rebuild(counting(extras).0).unwrap();
            runner.submit(&mut frame, &log).unwrap();
        }
        // The times are from two recordings ago, when there were three extras.
        let was_timed: Vec<_> = frame.pass_times().iter().map(|time| !time.is_zero()).collect();
        assert_eq!((was_timed.len(), &was_timed[3..6]), (8, &[false, false, true][..]));
    });
}

#[test]
fn the_new_commands_run_and_the_old_handles_are_refused() {
    let painting = |color| {
        let mut graph = row::<()>();
        let image = graph.image("image", RGBA8);
        quad(graph.raster("paint").color(image, clear_to(color)).pipeline(quads()), [0.0, 2.0], color, 0.0);
        let found = read_back(&mut graph, image);
        (graph, found)
    };
    with_gpu(|gpu| {
        let [(red, old), (green, new)] = [RED, GREEN].map(painting);
        let (mut frame, mut runner) = (build(gpu, red), Runner::new(gpu).unwrap());
        runner.submit(&mut frame, &()).unwrap();

        let mut broken = row();
        let never_written = broken.image("never written", RGBA8);
        read_back(&mut broken, never_written);
        assert!(frame.rebuild(broken).unwrap_err().to_string().contains("never written"));
        assert_eq!(pixels(&mut runner, &frame, old), [RED; 4]);

        frame.rebuild(green).unwrap();
        runner.submit(&mut frame, &()).unwrap();
        assert_eq!(pixels(&mut runner, &frame, new), [GREEN; 4]);
        assert_eq!(runner.read(&frame, old).unwrap_err().to_string(), "resource 1 is of another graph");
    });
}

#[test]
fn a_version_stays_with_the_contents() {
    let table = |size, extra: &str| {
        let mut graph = row::<Mutex<Vec<Option<u64>>>>();
        let table = graph.persistent_buffer("table", size);
        graph.prepare("look", move |prepare, seen| seen.lock().unwrap().push(prepare.version(table)));
        graph.transfer(extra).clear(table, ClearValue::ZERO).record(move |pass, _| pass.set_version(table, size));
        graph
    };
    with_gpu(|gpu| {
        let (mut frame, mut runner, seen) = (build(gpu, table(4, "a")), Runner::new(gpu).unwrap(), Mutex::default());
        for (size, name) in [(4, "a"), (4, "a"), (4, "b"), (8, "b"), (8, "b")] {
            frame.rebuild(table(size, name)).unwrap();
            runner.submit(&mut frame, &seen).unwrap();
        }
        assert_eq!(seen.into_inner().unwrap(), [None, Some(4), Some(4), None, Some(8)]);
    });
}
