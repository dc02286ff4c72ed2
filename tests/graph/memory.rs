//! Where resources are placed.

use glowgraph::graph::{
    Graph, ImageDesc, Import, Load, MemoryNeeds, NominalDevice, Options, Party, Plan, Reason, Resource, Shape, State,
};
use glowgraph::vk::{self, AccessFlags2 as A, PipelineStageFlags2 as S};

use crate::support::{Device, RGBA8, barrier, chain, filter, graph, options, output, place, plan, plan_with, resource};

const IMAGE: u64 = 64 * 64 * 4;
const R32: vk::Format = vk::Format::R32_SFLOAT;

fn plan_on(device: &Device, graph: Graph) -> Plan {
    plan_with(graph, device, Options::default())
}

#[test]
fn transients_of_any_format_share_memory_when_their_lifetimes_allow() {
    let plan = plan(chain([RGBA8, RGBA8, ImageDesc::color(R32)]));
    assert_eq!(place(&plan, "a"), place(&plan, "c"));
    assert_eq!((plan.memory.bytes, plan.memory.bytes_without_aliasing), (2 * IMAGE, 3 * IMAGE));
}

#[test]
fn only_an_attachment_that_never_leaves_its_pass_is_a_transient_attachment() {
    let mut graph = graph();
    let [dropped, loaded] = ["dropped", "loaded"].map(|name| graph.image(name, ImageDesc::depth()));
    let (sampled, output) = (graph.image("sampled", RGBA8), output(&mut graph));
    let lent = graph.import_image("lent", RGBA8, Import::consumed(State::UNDEFINED));
    graph.raster("first").color(sampled, Load::BLACK).color(lent, Load::BLACK).depth(dropped, Load::FAR);
    graph.raster("second").color(sampled, Load::Keep).depth(loaded, Load::FAR);
    graph.raster("third").color(sampled, Load::Keep).depth(loaded, Load::Keep);
    filter(&mut graph, "last", sampled, output);
    let is_transient = |resource: &&Resource| match resource.shape {
        Shape::Image(_, usage) => usage.contains(vk::ImageUsageFlags::TRANSIENT_ATTACHMENT),
        _ => false,
    };
    let plan = plan(graph);
    assert!(plan.resources.iter().filter(is_transient).map(|resource| &resource.name).eq(["dropped"]));
}

#[test]
fn without_aliasing_nothing_is_shared() {
    let plan = plan_with(chain([RGBA8; 3]), &NominalDevice::default(), options(|options| options.aliasing = false));
    assert_eq!(plan.memory.bytes, 3 * IMAGE);
    assert!(plan.barriers().all(|barrier| barrier.reason != Reason::MemoryReuse));
}

#[test]
fn the_second_user_of_some_memory_waits_for_the_first_and_so_does_the_next_frame() {
    let plan = plan(chain([RGBA8; 3]));
    for (pass, resource, waits_for) in [
        ("b to c", "c", Party::Access { pass: 1, access: 0, earlier_frame: false }),
        ("draw", "a", Party::Access { pass: 3, access: 0, earlier_frame: true }),
    ] {
        let found = barrier(&plan, pass, resource);
        assert_eq!((found.reason, found.waits_for), (Reason::MemoryReuse, waits_for));
        assert_eq!((found.before.stages, found.before.layout), (S::FRAGMENT_SHADER, vk::ImageLayout::UNDEFINED));
        assert!(!found.flushes_alias, "its last use was a read");
    }
}

#[test]
fn writes_through_an_alias_are_flushed_globally() {
    let mut graph = graph();
    let (depth, buffer) = (graph.image("depth", ImageDesc::depth()), graph.buffer("buffer", IMAGE));
    graph.raster("draw").depth(depth, Load::FAR).pin();
    graph.compute("fill").write(buffer).pin();
    let plan = plan(graph);
    let found = barrier(&plan, "fill", "buffer");
    assert_eq!((plan.memory.bytes, found.flushes_alias), (IMAGE, true));
    assert_eq!(found.before.access, A::DEPTH_STENCIL_ATTACHMENT_WRITE);
}

#[test]
fn neighbouring_gaps_join_to_hold_a_larger_image() {
    let mut graph = graph();
    let [a, b] = ["a", "b"].map(|name| graph.image(name, RGBA8));
    let large = graph.image("large", ImageDesc::color(vk::Format::R16G16B16A16_SFLOAT));
    graph.compute("small").write(a).write(b).pin();
    graph.compute("large").write(large).pin();
    assert_eq!(plan(graph).memory.bytes, 2 * IMAGE);
}

#[test]
fn a_resource_that_is_never_used_takes_no_memory() {
    let mut graph = graph();
    graph.image("image", RGBA8);
    graph.history_image("history", RGBA8);
    graph.readback_buffer("readback", 64);
    let plan = plan(graph);
    assert_eq!((plan.memory.heaps.len(), plan.memory.host_bytes, plan.barriers().count()), (0, 0, 0));
    assert_eq!(resource(&plan, "image").placement, None);
}

#[test]
fn histories_share_with_nothing() {
    let mut graph = graph();
    let (history, late, output) = (graph.history_image("old", RGBA8), graph.image("late", RGBA8), output(&mut graph));
    filter(&mut graph, "age", history.previous, history.current);
    graph.raster("late").color(late, Load::BLACK);
    filter(&mut graph, "show", late, output);
    graph.compute("keep").read(history.previous).pin();
    assert_eq!(plan(graph).memory.bytes, 3 * IMAGE);
}

#[test]
fn offsets_keep_each_alignment() {
    let adjust =
        |format, needs: MemoryNeeds| Ok(MemoryNeeds::new(needs.size + 4, if format == R32 { 1 << 16 } else { 4 }, 1));
    let large = ImageDesc::color(vk::Format::R32G32B32A32_SFLOAT);
    let plan =
        plan_on(&Device { adjust, ..Device::PLAIN }, chain([large, ImageDesc::color(R32), ImageDesc::color(R32)]));
    let offsets = ["b", "c"].map(|name| place(&plan, name).offset);
    assert!(offsets[0] != offsets[1] && offsets.iter().all(|offset| offset.is_multiple_of(1 << 16)), "{offsets:?}");
    assert_eq!(plan.memory.heaps[0].alignment, 1 << 16);
}

#[test]
fn a_buffer_never_shares_a_page_with_a_live_image() {
    let mut graph = graph();
    let (first, buffer, second) =
        (graph.image("first", RGBA8), graph.buffer("buffer", 4), graph.image("second", RGBA8));
    graph.compute("one").write(first);
    graph.compute("two").read(first).write(buffer);
    graph.compute("three").read(first).read(buffer).write(second).pin();
    let plan = plan_on(&Device { granularity: 1 << 16, ..Device::PLAIN }, graph);
    let page = |name| place(&plan, name).offset >> 16;
    assert!(page("buffer") != page("first") && page("buffer") != page("second"), "{}", plan.to_text());
}

#[test]
fn resources_with_no_memory_type_in_common_get_heaps_of_their_own() {
    let adjust =
        |format, needs: MemoryNeeds| Ok(MemoryNeeds::new(needs.size, 4, if format == R32 { 0b100 } else { 0b011 }));
    let plan = plan_on(&Device { adjust, ..Device::PLAIN }, chain([RGBA8, RGBA8, ImageDesc::color(R32)]));
    let types = |name| plan.memory.heaps[place(&plan, name).heap].memory_types;
    assert_eq!([types("a"), types("b"), types("c")], [0b011, 0b011, 0b100]);
}

#[test]
fn heaps_stay_within_the_largest_allocation() {
    let plan = plan_on(&Device { max_allocation: IMAGE + 1, ..Device::PLAIN }, chain([RGBA8; 3]));
    assert_eq!(plan.memory.heaps.iter().map(|heap| heap.size).collect::<Vec<_>>(), [IMAGE, IMAGE]);
}
