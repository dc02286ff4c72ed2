//! Barriers are there when needed, and no wider than needed.

use glowgraph::graph::{ImageDesc, Import, Load, NominalDevice, Party, Reason, Sampler, State, Use};
use glowgraph::vk::{self, AccessFlags2 as A, ImageLayout as L, PipelineStageFlags2 as S};

use crate::support::{RGBA8, barrier, barriers, chain, filter, graph, options, output, pass, plan, plan_with};

const RENDERED: State = State::new(L::COLOR_ATTACHMENT_OPTIMAL, S::COLOR_ATTACHMENT_OUTPUT, A::COLOR_ATTACHMENT_WRITE);

#[test]
fn a_barrier_has_just_the_scopes_of_its_two_accesses_and_names_them() {
    let found = barrier(&plan(chain([RGBA8; 3])), "a to b", "a");
    assert_eq!((found.before, found.after, found.reason), (RENDERED, State::SAMPLED, Reason::ReadAfterWrite));
    assert_eq!(found.waits_for, Party::Access { pass: 0, access: 0, earlier_frame: false });
    assert_eq!(found.needed_by, Party::Access { pass: 1, access: 0, earlier_frame: false });
}

#[test]
fn a_read_that_is_already_visible_has_no_barrier() {
    let mut graph = graph();
    let image = graph.image("image", RGBA8);
    graph.raster("draw").color(image, Load::BLACK);
    graph.compute("first").sample(image, Sampler::NEAREST).pin();
    graph.compute("again").sample(image, Sampler::LINEAR).pin();
    graph.raster("other stage").sample(image, Sampler::NEAREST).area(graph_size()).pin();
    graph.compute("back").sample(image, Sampler::NEAREST).pin();
    let plan = plan(graph);
    assert_eq!((pass(&plan, "again").barriers.len(), pass(&plan, "back").barriers.len()), (0, 0));
    let found = barrier(&plan, "other stage", "image");
    assert_eq!((found.before.access, found.before.layout, found.after), (A::NONE, found.after.layout, State::SAMPLED));
}

fn graph_size() -> vk::Extent2D {
    graph().extent()
}

#[test]
fn a_write_after_reads_waits_for_all_of_them_and_flushes_nothing() {
    let mut graph = graph();
    let buffer = graph.buffer("buffer", 64);
    graph.compute("write").write(buffer);
    graph.raster("draw").access(buffer, Use::Vertex).access(buffer, Use::Index).area(graph_size()).pin();
    graph.transfer("clear").access(buffer, Use::Clear).pin();
    let plan = plan(graph);
    let stages = S::VERTEX_ATTRIBUTE_INPUT | S::INDEX_INPUT;
    assert_eq!(barrier(&plan, "draw", "buffer").after, State::memory(stages, A::VERTEX_ATTRIBUTE_READ | A::INDEX_READ));
    let found = barrier(&plan, "clear", "buffer");
    assert_eq!((found.before, found.reason), (State::memory(stages, A::NONE), Reason::WriteAfterRead));
}

#[test]
fn two_passes_in_a_row_that_write_one_attachment_have_a_barrier() {
    let mut graph = graph();
    let output = output(&mut graph);
    graph.raster("first").color(output, Load::BLACK);
    graph.raster("second").color(output, Load::Keep);
    let found = barrier(&plan(graph), "second", "output");
    assert_eq!((found.before, found.after, found.reason), (RENDERED, State::COLOR_ATTACHMENT, Reason::WriteAfterWrite));
}

#[test]
fn one_depth_image_waits_for_the_frame_before() {
    let mut graph = graph();
    let (depth, output) = (graph.image("depth", ImageDesc::depth()), output(&mut graph));
    graph.raster("draw").depth(depth, Load::FAR).color(output, Load::BLACK);
    let found = barrier(&plan(graph), "draw", "depth");
    let tests = S::EARLY_FRAGMENT_TESTS | S::LATE_FRAGMENT_TESTS;
    assert_eq!(found.before, State::new(L::UNDEFINED, tests, A::DEPTH_STENCIL_ATTACHMENT_WRITE));
    assert_eq!(found.waits_for, Party::Access { pass: 0, access: 0, earlier_frame: true });
}

#[test]
fn a_swapchain_image_is_chained_to_its_semaphore_whatever_uses_it_first() {
    let mut graph = graph();
    let screen = graph.import_image("screen", RGBA8, Import::SWAPCHAIN);
    graph.compute("draw").write(screen);
    let plan = plan(graph);
    let found = barrier(&plan, "draw", "screen");
    assert_eq!((found.before, found.waits_for), (State::ACQUIRED, Party::Entry));
    assert_eq!(found.before.stages, S::COLOR_ATTACHMENT_OUTPUT);
    assert_eq!(plan.exit_barriers.iter().map(|barrier| barrier.after).collect::<Vec<_>>(), [State::PRESENT]);
}

#[test]
fn each_mip_of_a_ping_pong_chain_has_its_own_layout() {
    let mut graph = graph();
    let (image, output) = (graph.image("image", RGBA8.mips(3)), output(&mut graph));
    graph.raster("draw").color(image.mip(0), Load::BLACK);
    for (from, to) in [(0, 1), (1, 2), (2, 1), (1, 0)] {
        graph
            .raster(format!("{from} to {to}"))
            .sample(image.mip(from), Sampler::LINEAR)
            .color(image.mip(to), Load::BLACK);
    }
    filter(&mut graph, "show", image, output);
    let plan = plan(graph);
    let changes = |pass| -> Vec<_> {
        let found = barriers(&plan, pass, "image");
        found.iter().map(|barrier| (barrier.range.first_mip, barrier.range.mips, barrier.after.layout)).collect()
    };
    assert_eq!(changes("2 to 1"), [(2, 1, State::SAMPLED.layout), (1, 1, RENDERED.layout)]);
    assert_eq!(changes("show"), [(0, 1, State::SAMPLED.layout)]);
}

#[test]
fn mips_and_layers_in_one_state_share_a_barrier() {
    let mut graph = graph();
    let image = graph.image("image", RGBA8.mips(4).layers(6));
    graph.transfer("clear").access(image, Use::Clear);
    graph.compute("read").sample(image, Sampler::NEAREST).pin();
    let range = barrier(&plan(graph), "read", "image").range;
    assert_eq!((range.mips, range.layers), (4, 6));
}

#[test]
fn an_import_that_is_already_in_the_right_state_has_no_barrier() {
    let mut graph = graph();
    let (texture, output) = (graph.import_image("texture", RGBA8, Import::kept_in(State::SAMPLED)), output(&mut graph));
    filter(&mut graph, "show", texture, output);
    let plan = plan(graph);
    assert_eq!(plan.barriers().filter(|barrier| barrier.resource == Some(texture.index())).count(), 0);
}

#[test]
fn reads_of_an_import_are_chained_to_its_exit_state() {
    let mut graph = graph();
    let texture = graph.import_image("texture", RGBA8, Import::kept_in(State::SAMPLED));
    graph.compute("read").sample(texture, Sampler::NEAREST).pin();
    let [found] = plan(graph).exit_barriers[..] else { panic!("not one exit barrier") };
    assert_eq!(
        (found.reason, found.before.stages, found.after.stages),
        (Reason::Handover, S::COMPUTE_SHADER, S::FRAGMENT_SHADER)
    );
}

#[test]
fn a_readback_is_made_visible_to_the_host() {
    let mut graph = graph();
    let result = graph.readback_buffer("result", 16);
    graph.compute("write").write(result);
    let plan = plan(graph);
    assert_eq!(
        plan.barriers().map(|barrier| barrier.after).collect::<Vec<_>>(),
        [State::memory(S::HOST, A::HOST_READ)]
    );
}

#[test]
fn a_requested_barrier_joins_the_call_and_pins_the_pass() {
    let mut graph = graph();
    graph.compute("raw").barrier(State::TRANSFER_TARGET, State::SAMPLED);
    let [found] = plan(graph).passes[0].barriers[..] else { panic!("not one barrier") };
    assert_eq!((found.resource, found.reason), (None, Reason::Requested));
    assert_eq!((found.before.access, found.after.stages), (A::TRANSFER_WRITE, S::FRAGMENT_SHADER));
}

#[test]
fn with_full_barriers_every_pass_waits_for_everything() {
    let plan = plan_with(chain([RGBA8; 3]), &NominalDevice::default(), options(|options| options.full_barriers = true));
    let everything = State::any_access(L::UNDEFINED);
    for pass in &plan.passes {
        assert!(pass.barriers.iter().any(|b| (b.resource, b.before, b.after) == (None, everything, everything)));
    }
}
