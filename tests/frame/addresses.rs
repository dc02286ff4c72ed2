//! Shaders reach buffers of every origin by their addresses.

use glowgraph::frame::{FrameGraph, Runner};
use glowgraph::gpu::{Buffer, Gpu};
use glowgraph::graph::{BufferHandle, Import, State};
use glowgraph::vk::{self, BufferUsageFlags as Usage};

use crate::common::{options, shader, with_gpu, with_gpu_options};
use crate::probe::*;
use crate::support::*;

pub fn with_addresses(test: impl FnOnce(&Gpu)) {
    let mut options = options();
    options.features.vulkan12.buffer_device_address = vk::TRUE;
    with_gpu_options(&options, test);
}

/// Adds a pass that adds two words. A preparation takes the address of the first, and the pass the others.
pub fn add<W>(graph: &mut FrameGraph<W>, [first, second]: [BufferHandle; 2], sum: BufferHandle) {
    let table = graph.upload_buffer("table", 8);
    graph.prepare("table", move |prepare, _| {
        let address = prepare.address(first);
        prepare.write(table, 0, &[address]);
    });
    let pass = graph.compute("add").read(first).by_address().read(second).by_address().write(sum).by_address();
    pass.read(table).shader(shader!("tests/passes/add.comp")).record(move |pass, _| {
        let addresses = [pass.address(second), pass.address(sum)];
        pass.push(&addresses);
        pass.dispatch([1; 3]);
    });
}

#[test]
fn every_kind_of_buffer_has_its_address_in_each_frame() {
    let mut graph = row::<u32>();
    let (upload, transient) =
        (graph.upload_buffer("upload", 8).range(4..8), graph.buffer("transient", 12).range(8..12));
    let lent = graph.import_buffer("lent", 4, Import::consumed(State::UNDEFINED));
    let (total, kept) = (graph.history_buffer("total", 4), graph.persistent_buffer("kept", 4));
    let (found, none) = (graph.readback_buffer("found", 8), graph.persistent_buffer("none", 4));
    graph.prepare("upload", move |prepare, &number| prepare.write(upload, 0, &[number]));
    add(&mut graph, [upload, lent], transient);
    add(&mut graph, [total.previous, transient], total.current);
    add(&mut graph, [lent, total.previous], kept);
    add(&mut graph, [total.current, none], found.range(0..4));
    add(&mut graph, [kept, upload], found.range(4..8));
    with_addresses(|gpu| {
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        let lend = |number: u32, usage| Buffer::with_bytes(gpu, "lent", &number.to_ne_bytes(), usage).unwrap();
        assert_eq!(runner.submit(&mut frame, &0).unwrap_err().to_string(), "the import 'lent' has not been supplied");
        assert_eq!(
            frame.import_buffer(lent, &lend(0, Usage::STORAGE_BUFFER)).unwrap_err().to_string(),
            "cannot import 'lent': it lacks the usage SHADER_DEVICE_ADDRESS"
        );
        for (number, expected) in [(1, [101, 101]), (2, [303, 303]), (3, [606, 606])] {
            let buffer = lend(100 * number, Usage::STORAGE_BUFFER | Usage::SHADER_DEVICE_ADDRESS);
            frame.import_buffer(lent, &buffer).unwrap();
            runner.submit(&mut frame, &number).unwrap();
            assert_eq!(words(&pixels(&mut runner, &frame, found)), expected);
        }
    });
}

#[test]
fn an_address_that_was_not_declared_is_refused() {
    let mut graph = row::<Commands>();
    let [plain, reached, culled] = ["plain", "reached", "culled"].map(|name| graph.buffer(name, 16));
    graph.compute("culled").write(culled).by_address();
    graph.prepare("prepare", move |prepare, _| assert_eq!(prepare.address(culled), 0));
    let pass = graph.compute("pass").write(plain).write(reached.range(0..8)).by_address();
    pass.pin().record(|pass, commands| commands(pass));
    with_addresses(|gpu| {
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        for (buffer, reason) in [
            (plain, "takes the address of 'plain', which no pass declares `by_address`"),
            (reached.range(4..12), "uses 'reached' in a way that it did not declare"),
            (culled, "uses 'culled' in a way that it did not declare"),
        ] {
            let found = refusal(&mut runner, &mut frame, move |pass| assert_eq!(pass.address(buffer), 0));
            assert_eq!(found, format!("pass 'pass' {reason}"));
        }
    });
}

#[test]
fn without_the_feature_an_address_names_it() {
    with_gpu(|gpu| {
        let transient = build_error(gpu, |graph, _| {
            let buffer = graph.buffer("own", 4);
            graph.compute("pass").write(buffer).by_address().pin();
        });
        assert_eq!(
            transient,
            "this device cannot make 'own': the usage SHADER_DEVICE_ADDRESS needs the feature bufferDeviceAddress, \
             which is not enabled"
        );
        let imported = build_error(gpu, |graph, _| {
            let buffer = graph.import_buffer("lent", 4, Import::consumed(State::UNDEFINED));
            graph.compute("pass").read(buffer).by_address().pin();
        });
        assert_eq!(imported, format!("{} lacks the feature bufferDeviceAddress, which 'lent' needs", gpu.name()));
    });
}
