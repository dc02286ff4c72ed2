//! Culling, order, load and store ops, and usage flags.

use std::collections::HashSet;

use glowgraph::graph::{Graph, ImageDesc, Import, Load, NominalDevice, Order, Plan, Sampler, Shape, State, Use};
use glowgraph::vk::{self, AttachmentLoadOp as LoadOp, AttachmentStoreOp as StoreOp};

use crate::support::{RGBA8, X4, barrier, filter, graph, names, options, output, pass, plan, plan_with, resource};

fn ops(plan: &Plan, name: &str) -> Vec<(LoadOp, StoreOp)> {
    pass(plan, name).attachments.iter().map(|attachment| (attachment.load, attachment.store)).collect()
}

#[test]
fn a_chain_that_leads_nowhere_is_culled_unless_it_is_pinned() {
    for pinned in [false, true] {
        let mut graph = graph();
        let ([a, b], output) = (["a", "b"].map(|name| graph.image(name, RGBA8)), output(&mut graph));
        graph.raster("source").color(a, Load::BLACK);
        let dead_end = graph.raster("dead end").sample(a, Sampler::NEAREST).color(b, Load::Overwrite);
        if pinned {
            dead_end.pin();
        }
        graph.raster("needed").color(output, Load::BLACK);
        let plan = plan(graph);
        let expected: &[&str] = if pinned { &["source", "dead end", "needed"] } else { &["needed"] };
        assert_eq!(names(&plan), expected);
        assert_eq!(plan.culled.len(), 3 - expected.len());
        assert_eq!(plan.memory.bytes > 0, pinned);
    }
}

#[test]
fn a_write_that_is_overwritten_is_culled_but_not_under_a_partial_one() {
    let mut graph = graph();
    let output = output(&mut graph);
    graph.compute("overwritten").write(output);
    graph.compute("whole").write(output);
    graph.compute("part").write(output).partial();
    let plan = plan(graph);
    assert_eq!((names(&plan), &plan.culled[..]), (vec!["whole", "part"], &["overwritten".to_owned()][..]));
}

#[test]
fn culling_goes_by_mip() {
    let mut graph = graph();
    let (image, output) = (graph.image("image", RGBA8.mips(2)), output(&mut graph));
    graph.compute("mip 0").write(image.mip(0));
    graph.compute("mip 1").write(image.mip(1));
    filter(&mut graph, "show", image.mip(1), output);
    assert_eq!(plan(graph).culled, ["mip 0"]);
}

#[test]
fn readbacks_and_histories_that_are_read_keep_their_writers() {
    let mut graph = graph();
    let [read, unread] = ["read", "unread"].map(|name| graph.history_buffer(name, 16));
    let (result, scratch) = (graph.readback_buffer("result", 16), Import::consumed(State::UNDEFINED));
    let scratch = graph.import_buffer("scratch", 16, scratch);
    graph.compute("use").read(read.previous).write(result);
    graph.compute("keep").write(read.current);
    graph.compute("feeds only itself").read(unread.previous).write(unread.current);
    graph.compute("consumed import").write(scratch);
    assert_eq!(plan(graph).culled, ["feeds only itself", "consumed import"]);
}

#[test]
fn ops_follow_from_what_is_needed() {
    let mut graph = graph();
    let (color, depth) =
        (graph.image("color", RGBA8.samples(X4)), graph.image("depth", ImageDesc::depth().samples(X4)));
    let (resolved, output) = (graph.image("resolved", RGBA8), output(&mut graph));
    graph.raster("prepass").depth(depth, Load::FAR);
    graph.raster("opaque").color(color, Load::BLACK).depth_read(depth);
    graph.raster("rest").color(color, Load::Keep).depth(depth, Load::Keep).resolve(color, resolved);
    filter(&mut graph, "show", resolved, output);
    graph.raster("corner").color(output, Load::Overwrite).partial();
    let plan = plan(graph);
    assert_eq!(ops(&plan, "prepass"), [(LoadOp::CLEAR, StoreOp::STORE)]);
    assert_eq!(ops(&plan, "opaque"), [(LoadOp::CLEAR, StoreOp::STORE), (LoadOp::LOAD, StoreOp::NONE)]);
    assert_eq!(ops(&plan, "rest"), [(LoadOp::LOAD, StoreOp::DONT_CARE); 2]);
    assert_eq!(ops(&plan, "show"), [(LoadOp::DONT_CARE, StoreOp::STORE)]);
    assert_eq!(ops(&plan, "corner"), [(LoadOp::LOAD, StoreOp::STORE)]);
}

#[test]
fn overridden_ops_steer_culling_and_barriers() {
    let mut graph = graph();
    let (depth, output) = (graph.image("depth", ImageDesc::depth()), output(&mut graph));
    graph.raster("lost").color(output, Load::BLACK);
    graph.raster("cleared").color(output, Load::Keep).load_op(output, LoadOp::CLEAR);
    let last = graph.raster("loaded").color(output, Load::Overwrite).depth(depth, Load::FAR);
    last.load_op(output, LoadOp::LOAD).store_op(depth, StoreOp::STORE);
    let plan = plan(graph);
    assert_eq!(plan.culled, ["lost"]);
    assert_eq!(ops(&plan, "cleared"), [(LoadOp::CLEAR, StoreOp::STORE)]);
    assert_eq!(ops(&plan, "loaded"), [(LoadOp::LOAD, StoreOp::STORE), (LoadOp::CLEAR, StoreOp::STORE)]);
    assert!(barrier(&plan, "loaded", "output").after.access.contains(vk::AccessFlags2::COLOR_ATTACHMENT_READ));
}

#[test]
fn usage_flags_are_those_of_the_passes_that_run() {
    let mut graph = graph();
    let (image, buffer, output) = (graph.image("image", RGBA8), graph.buffer("buffer", 64), output(&mut graph));
    graph.compute("make").write(image).write(buffer);
    graph.transfer("culled").access(image, Use::CopySource).access(buffer, Use::CopySource);
    graph.raster("draw").sample(image, Sampler::NEAREST).access(buffer, Use::Indirect).color(output, Load::BLACK);
    let plan = plan(graph);
    let usage = vk::ImageUsageFlags::STORAGE | vk::ImageUsageFlags::SAMPLED;
    assert!(matches!(resource(&plan, "image").shape, Shape::Image(_, found) if found == usage));
    let usage = vk::BufferUsageFlags::STORAGE_BUFFER | vk::BufferUsageFlags::INDIRECT_BUFFER;
    assert_eq!(resource(&plan, "buffer").shape, Shape::Buffer(64, usage));
}

/// The order of two independent chains of two passes, and a pass that joins them.
fn order_of(order: Order, pinned: bool) -> String {
    let mut graph: Graph = graph();
    let ends = ["a", "b"].map(|chain| {
        let [first, second] = [1, 2].map(|nth| graph.buffer(format!("{chain}{nth}"), 16));
        let start = graph.compute(format!("{chain}1")).write(first);
        if pinned {
            start.pin();
        }
        graph.compute(format!("{chain}2")).read(first).write(second);
        second
    });
    graph.compute("join").read(ends[0]).read(ends[1]).pin();
    names(&plan_with(graph, &NominalDevice::default(), options(|options| options.order = order))).join(" ")
}

#[test]
fn the_order_is_as_declared_unless_asked_otherwise() {
    assert_eq!(order_of(options(|_| {}).order, false), "a1 a2 b1 b2 join");
    assert_eq!(order_of(Order::Interleaved, false), "a1 b1 a2 b2 join");
}

#[test]
fn shuffling_reaches_every_legal_order_and_keeps_pinned_passes_in_theirs() {
    let orders = |pinned| (0..200).map(|seed| order_of(Order::Shuffled(seed), pinned)).collect::<HashSet<_>>();
    // Two chains of two can be merged in six ways, of which three start with the first.
    assert_eq!(orders(false).len(), 6);
    assert_eq!(orders(true), ["a1 a2 b1 b2 join", "a1 b1 a2 b2 join", "a1 b1 b2 a2 join"].map(String::from).into());
    assert_eq!(order_of(Order::Shuffled(7), false), order_of(Order::Shuffled(7), false));
}
