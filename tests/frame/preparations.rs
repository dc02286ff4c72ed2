//! What runs on the host in each frame: preparations, commands with state, and state that borrows.

use std::cell::{Cell, RefCell};

use glowgraph::bloom::{Bloom, Settings};
use glowgraph::frame::{Borrows, FrameGraph, Lent, Prepare, Runner};
use glowgraph::graph::{ClearValue, ImageDesc, Load, Sampler, Use};
use glowgraph::{Error, vk};

use crate::addresses::{add, with_addresses};
use crate::common::{extent, shader, with_gpu};
use crate::heap::allocations_in;
use crate::probe::*;
use crate::support::*;

#[test]
fn preparations_run_in_order_before_any_pass_though_nothing_reads_them() {
    let mut graph = row::<RefCell<Vec<&str>>>();
    let (upload, found) = (graph.upload_buffer("upload", 8), graph.readback_buffer("found", 8));
    graph.transfer("early").copy_buffer(upload, found).record(|_, log| log.borrow_mut().push("pass"));
    let mut frames = 0u32;
    let first = graph.prepare("first", move |_, log| {
        log.borrow_mut().push("first");
        frames += 1;
        frames
    });
    graph.prepare("unread", |_, log| log.borrow_mut().push("unread"));
    let second = graph.prepare("second", move |prepare, log| {
        log.borrow_mut().push("second");
        let frames = *prepare.prepared(first).unwrap();
        prepare.write(upload, 0, &[frames]);
        10 * frames
    });
    graph.compute("late").read(upload).pin().record(move |pass, _| {
        let tenfold = *pass.prepared(second).unwrap();
        pass.write(upload, 4, &[tenfold]);
    });
    with_gpu(|gpu| {
        let (mut frame, mut runner, log) = (build(gpu, graph), Runner::new(gpu).unwrap(), RefCell::default());
        (0..3).for_each(|_| runner.submit(&mut frame, &log).unwrap());
        assert_eq!(log.into_inner(), ["first", "unread", "second", "pass"].repeat(3));
        assert_eq!(words(&pixels(&mut runner, &frame, found)), [3, 30]);
        assert_eq!(frame.plan().preparations, ["first", "unread", "second"]);
    });
}

#[test]
fn a_preparation_that_fails_records_nothing_and_leaves_the_frame_usable() {
    type Step = Box<dyn Fn(&mut Prepare<'_>)>;
    let (mut graph, mut other) = (row::<Step>(), row::<()>());
    let (foreign, foreign_step, foreign_switch) = (other.buffer("", 4), other.prepare("", |_, _| ()), other.switch(""));
    let (upload, counter) = (graph.upload_buffer("upload", 4), graph.persistent_buffer("counter", 4));
    graph.prepare("step", |prepare, step| step(prepare));
    let later = graph.prepare("later", |_, _| ());
    let pass = graph.compute("increment").read_write(counter).shader(shader!("tests/passes/increment.comp"));
    pass.record(|pass, _| pass.dispatch([1; 3]));
    let found = graph.readback_buffer("found", 4);
    graph.transfer("read").copy_buffer(counter, found);
    let cases: [(Step, &str); 8] = [
        (Box::new(move |it| it.write(upload, 2, &[0u32])), "writes bytes 2..6 of 'upload', which has 4"),
        (Box::new(move |it| it.write(counter, 0, &[0u32])), "writes 'counter', which is not an upload buffer"),
        (Box::new(move |it| it.write(foreign, 0, &[0u32])), "uses another graph's resource"),
        (Box::new(move |it| it.set(foreign_switch, true)), "sets a switch of another graph"),
        (
            Box::new(move |it| _ = it.address(upload)),
            "takes the address of 'upload', which no pass declares `by_address`",
        ),
        (
            Box::new(move |it| _ = it.is_blank(upload)),
            "asks whether 'upload' is blank, which is neither persistent nor a history",
        ),
        (
            Box::new(move |it| _ = it.prepared(later)),
            "asks for preparation 1, which is not an earlier one of its graph",
        ),
        (
            Box::new(move |it| _ = it.prepared(foreign_step)),
            "asks for preparation 0, which is not an earlier one of its graph",
        ),
    ];
    with_gpu(|gpu| {
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        let (failing, idle): (Step, Step) = (Box::new(|it| it.fail(Error::NoQueue)), Box::new(|_| {}));
        assert_eq!(runner.submit(&mut frame, &failing), Err(Error::NoQueue));
        for (step, reason) in cases {
            assert_eq!(runner.submit(&mut frame, &step).unwrap_err().to_string(), format!("pass 'step' {reason}"));
            runner.submit(&mut frame, &idle).unwrap();
        }
        assert_eq!(words(&pixels(&mut runner, &frame, found)), [8]);
    });
}

#[test]
fn commands_keep_state_of_their_own_that_is_not_sync() {
    let mut graph = row();
    let (image, step, mut column) = (graph.image("image", RGBA8), Cell::new(0.25f32), 0.0);
    graph.raster("walk").color(image, Load::BLACK).pipeline(quads()).record_mut(move |pass, _| {
        pass.push(&[column, 0.0, column + step.get(), 1.0, 1.0, 0.0, 0.0, 1.0, 0.0]);
        pass.draw(4, 1);
        column += step.get();
    });
    assert_eq!(with_gpu(|gpu| run(gpu, graph, [image])), [[BLACK, BLACK, RED, BLACK]]);
}

struct View<'a> {
    settings: &'a Settings,
    numbers: &'a [u32],
}

impl Borrows for View<'static> {
    type For<'a> = View<'a>;

    fn shorten<'short, 'long: 'short>(view: &'short View<'long>) -> &'short View<'short> {
        view
    }
}

#[test]
fn the_bloom_reads_its_settings_from_state_that_borrows() {
    with_gpu(|gpu| {
        let mut graph = FrameGraph::<Lent<View>>::new(extent(16, 16));
        let (scene, output) =
            (graph.image("scene", ImageDesc::color(vk::Format::R16G16B16A16_SFLOAT)), graph.image("output", RGBA8));
        graph.raster("scene").color(scene, Load::Clear(ClearValue::Float([0.1, 0.1, 0.1, 1.0])));
        let bloom = Bloom::new(&Settings::default(), scene, output).live(|view: &Lent<View>| view.get().settings);
        bloom.add_passes(&mut graph, gpu).unwrap();
        let found = read_back(&mut graph, output);
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        let [dim, bright] = [1.0, 4.0].map(|exposure| {
            let mut settings = Settings::default();
            settings.exposure = exposure;
            runner.submit(&mut frame, Lent::of(&View { settings: &settings, numbers: &[] })).unwrap();
            pixels(&mut runner, &frame, found)[0][0]
        });
        assert!(0 < dim && dim + 20 < bright, "{dim} and {bright}");
    });
}

/// A frame with a little of everything, and a buffer with the sum of all the numbers that it was lent.
fn everything() -> (FrameGraph<Lent<View<'static>>>, glowgraph::graph::BufferHandle) {
    let mut graph = row::<Lent<View>>();
    let (upload, total) = (graph.upload_buffer("upload", 4), graph.history_buffer("total", 4));
    let sum = graph.prepare("sum", |_, view| view.get().numbers.iter().sum::<u32>());
    graph.prepare("upload", move |prepare, _| {
        let sum = *prepare.prepared(sum).unwrap();
        prepare.write(upload, 0, &[sum]);
    });
    add(&mut graph, [total.previous, upload], total.current);

    let (cube, eyes) = (graph.persistent_image("cube", RGBA8.cube(1)), graph.history_image("eyes", RGBA8.layers(2)));
    let (commands, mut frames) = (graph.buffer("commands", 32).range(16..32), 0.0f32);
    graph.transfer("fill").fill(commands, 0);
    let pass = graph.raster("eyes").color(eyes.current, Load::BLACK).multiview().indirect(commands);
    let pass = pass.array([cube, eyes.previous], Use::Sampled(Sampler::LINEAR.anisotropy(4))).unbound();
    pass.pipeline(quads_for_each_eye()).record_mut(move |pass, _| {
        assert!(pass.view(cube) != pass.view(eyes.previous) && pass.prepared(sum).is_some());
        frames += 1.0;
        pass.push(&[frames; 9]);
        pass.draw_indirect(commands, 1);
    });
    let found = graph.readback_buffer("found", 4);
    graph.raw("read").copy_buffer(total.current, found);
    (graph, found)
}

#[test]
fn recording_allocates_nothing_from_the_first_frame_of_an_heir_on() {
    with_addresses(|gpu| {
        let (mut runner, mut frame, settings) = (Runner::new(gpu).unwrap(), None, Settings::default());
        for total in [30, 60] {
            let (graph, found) = everything();
            let (mut next, numbers) = (build(gpu, graph), vec![1, 2, 3]);
            next.inherit(&mut frame).unwrap();
            let (frame, view) = (frame.insert(next), View { settings: &settings, numbers: &numbers });
            for count in [2, 3] {
                let submit = || (0..count).for_each(|_| runner.submit(frame, Lent::of(&view)).unwrap());
                assert_eq!(allocations_in(submit), 0);
                // Lets go of the earlier frame. gpu-allocator allocates for each block that it takes back.
                runner.wait().unwrap();
            }
            assert_eq!(words(&pixels(&mut runner, frame, found)), [total]);
        }
    });
}
