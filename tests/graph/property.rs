//! Seeded random graphs, through the compiler and the checker.

use std::collections::{BTreeMap, HashSet};
use std::mem::discriminant;

use glowgraph::graph::{Condition, DeviceInfo, Holds, MemoryNeeds, Origin, Plan, PlannedPass, Reason, Shape};
use glowgraph::vk;

use crate::random::{CROWDED, RandomGraph, kinds, options};
use crate::support::Device;

const GRAPHS: u64 = 10_000;

/// Tight, coarse, and split into memory types and small heaps.
const DEVICES: [Device; 3] = [
    Device { adjust: |_, needs| Ok(MemoryNeeds::new(needs.size, 4, 1)), ..Device::PLAIN },
    Device {
        granularity: 1024,
        adjust: |format, needs| Ok(MemoryNeeds::new(needs.size, 64 << (format.as_raw() % 5), 1)),
        ..Device::PLAIN
    },
    Device {
        granularity: 64,
        max_allocation: 32 << 10,
        adjust: |format, needs| {
            Ok(MemoryNeeds::new(needs.size, 16, [0b001, 0b011, 0b110][format.as_raw() as usize % 3]))
        },
        ..Device::PLAIN
    },
];

fn plan_of(seed: u64) -> (Plan, &'static Device) {
    let device = &DEVICES[seed as usize % DEVICES.len()];
    let compiled = RandomGraph::new(seed).graph.compile_with(device, options(seed, true));
    (compiled.unwrap_or_else(|error| panic!("seed {seed}: {error}")).plan().clone(), device)
}

/// What the checker cannot know without the device.
fn assert_placements_suit(seed: u64, plan: &Plan, device: &Device) {
    let mut pages = Vec::new();
    for (resource, place) in plan.resources.iter().filter_map(|resource| Some((resource, resource.placement?))) {
        let (needs, is_image) = match &resource.shape {
            Shape::Image(info, usage) => (device.image_memory(info, *usage).unwrap(), true),
            Shape::Buffer(size, usage) => (device.buffer_memory(*size, *usage).unwrap(), false),
            other => panic!("{other:?}"),
        };
        let heap = plan.memory.heaps[place.heap];
        assert!(place.size >= needs.size && heap.size <= device.max_allocation, "seed {seed}");
        assert!([place.offset, heap.alignment].iter().all(|at| at.is_multiple_of(needs.alignment)), "seed {seed}");
        assert!(heap.memory_types != 0 && heap.memory_types & !needs.memory_types == 0, "seed {seed}");
        let span = (place.offset / device.granularity, (place.offset + needs.size - 1) / device.granularity);
        pages.push((is_image, place, span));
    }
    // An image and a buffer on one page alias, so the checker must see them as overlapping.
    for (_, image, (first, last)) in pages.iter().filter(|(is_image, ..)| *is_image) {
        for (_, buffer, span) in pages.iter().filter(|(is_image, other, _)| !is_image && other.heap == image.heap) {
            let overlaps = image.offset < buffer.offset + buffer.size && buffer.offset < image.offset + image.size;
            assert!(overlaps || *last < span.0 || span.1 < *first, "seed {seed}");
        }
    }
    assert!(plan.memory.bytes <= plan.memory.bytes_without_aliasing, "seed {seed}");
}

/// The current half of each history that can pause, and whose previous half is read.
fn paused(plan: &Plan) -> impl Iterator<Item = usize> {
    plan.resources.iter().filter_map(|resource| match resource.origin {
        Origin::HistoryPrevious(current) if resource.lifetime.is_some() => {
            (plan.resources[current].pauses != Condition::NEVER).then_some(current)
        }
        _ => None,
    })
}

fn check_all(seeds: std::ops::Range<u64>) {
    for seed in seeds {
        let (plan, device) = plan_of(seed);
        if let Some(hazard) = plan.check().first() {
            panic!("seed {seed}: {hazard}\n{}", plan.to_text());
        }
        assert_placements_suit(seed, &plan, device);
        assert!(!plan.warnings.iter().any(|warning| warning.contains("a `group`")), "seed {seed}");
    }
}

#[test]
fn the_first_half_of_the_random_graphs_is_free_of_hazards() {
    check_all(0..GRAPHS / 2);
}

#[test]
fn the_second_half_of_the_random_graphs_is_free_of_hazards() {
    check_all(GRAPHS / 2..GRAPHS);
}

#[test]
fn crowded_graphs_are_free_of_hazards_and_reach_every_way_of_staying_small() {
    let seeds = CROWDED..CROWDED + 150;
    check_all(seeds.clone());
    let plans: Vec<_> = seeds.take(40).map(|seed| plan_of(seed).0).collect();
    let count = |has: fn(&Plan) -> bool| plans.iter().filter(|plan| has(plan)).count();
    assert!(count(|plan| plan.barriers().any(|barrier| barrier.may_be_needless)) > 10);
    assert!(count(|plan| plan.resources.iter().any(|resource| resource.ping_pong.is_some())) > 10);
    assert!(count(|plan| plan.passes.iter().any(|pass| pass.joins_batch)) > 5);
    assert!(count(|plan| paused(plan).count() > 0) > 10);
    assert_eq!(count(|plan| plan.warnings.iter().any(|warning| warning.contains("too many switches"))), 0);
}

#[test]
fn the_graphs_that_also_run_on_a_device_reach_every_feature() {
    let compiled =
        |seed| RandomGraph::for_device(seed).graph.compile_with(&Device::PLAIN, options(seed, false)).unwrap();
    let plans: Vec<_> = (0..200).map(|seed| compiled(seed).plan().clone()).collect();
    let passes = || plans.iter().flat_map(|plan| &plan.passes);
    let barriers = || plans.iter().flat_map(Plan::barriers);
    let uses: HashSet<_> = passes().flat_map(|pass| &pass.accesses).map(|access| access.usage.name()).collect();
    let reasons: HashSet<_> = barriers().map(|barrier| discriminant(&barrier.reason)).collect();
    let used = plans.iter().flat_map(|plan| &plan.resources).filter(|resource| resource.lifetime.is_some());
    let origins: HashSet<_> = used.map(|resource| discriminant::<Origin>(&resource.origin)).collect();
    assert_eq!((uses.len(), reasons.len(), origins.len()), (20, 7, 7));

    let resolves_depth = |access: &glowgraph::graph::Access| {
        access.usage.name() == "resolve target" && access.state.layout != vk::ImageLayout::COLOR_ATTACHMENT_OPTIMAL
    };
    assert!(passes().any(|pass| pass.accesses.iter().any(resolves_depth)));
    assert!(barriers().any(|barrier| barrier.range.mips > 1) && barriers().any(|barrier| barrier.range.layers > 1));
    assert!(barriers().any(|barrier| barrier.flushes_alias));
    assert!(barriers().filter(|barrier| barrier.reason == Reason::MemoryReuse).count() > 200);
    let accesses = || passes().flat_map(|pass| &pass.accesses);
    let kinds: HashSet<_> = accesses().filter_map(|access| Some(access.view?.kind)).collect();
    assert_eq!(kinds.len(), 4, "{kinds:?}");
    assert!(accesses().any(|access| access.view.is_some_and(|view| view.format == vk::Format::R32_UINT)));
    assert!(accesses().any(|access| access.aspects == vk::ImageAspectFlags::STENCIL && access.usage.writes()));
    assert!(accesses().any(|access| access.binding.is_some_and(|binding| binding.element > 0)));
    let left_empty =
        |pass: &PlannedPass| pass.bindings.iter().filter(|it| matches!(it.holds, Holds::Placeholder { .. })).count();
    assert_eq!(passes().map(left_empty).collect::<HashSet<_>>(), [0, 1, 2, 3].into());
    assert!(passes().any(|pass| pass.view_mask != 0));
    assert!(plans.iter().flat_map(|plan| &plan.resources).filter(|it| it.cuts.len() > 1).count() > 10);
    assert!(passes().filter(|pass| pass.condition != Condition::ALWAYS).count() > 200);
    assert!(passes().filter(|pass| pass.accesses.iter().any(|it| it.condition != pass.condition)).count() > 20);
    let exits = plans.iter().flat_map(|plan| &plan.exit_barriers).filter(|it| it.condition != Condition::ALWAYS);
    assert!(exits.clone().any(|it| it.resource.is_none()) && exits.count() > 30);
    assert!(plans.iter().filter(|plan| !plan.culled.is_empty()).count() > 50);
    assert!(passes().any(|pass| pass.name.matches('/').count() == 2));
    let paused: Vec<_> = plans.iter().flat_map(|plan| paused(plan).map(|index| &plan.resources[index])).collect();
    let images = paused.iter().filter(|resource| resource.shape.image().is_some()).count();
    assert!(images > 15 && paused.len() - images > 5, "{images} of {}", paused.len());
}

#[test]
fn the_graphs_that_also_run_on_a_device_need_barriers_for_each_kind_of_binding_and_copy() {
    let mut found = BTreeMap::new();
    for seed in 0..200 {
        let compiled = RandomGraph::for_device(seed).graph.compile_with(&Device::PLAIN, options(seed, false));
        kinds::lose_barriers(seed, compiled.unwrap().plan(), &mut found);
    }
    assert!(kinds::USUAL.iter().all(|kind| found.get(kind) > Some(&2)), "{found:?}");
}

#[test]
fn the_checker_notices_each_history_of_random_graphs_that_pauses_never_or_always() {
    let mut tried = 0;
    for seed in (0..200).chain(CROWDED..CROWDED + 5) {
        let (plan, _) = plan_of(seed);
        for (index, wrong) in paused(&plan).flat_map(|index| [(index, Condition::NEVER), (index, Condition::ALWAYS)]) {
            let mut broken = plan.clone();
            broken.resources[index].pauses = wrong;
            assert_ne!(broken.check(), [], "seed {seed}: '{}'", plan.resources[index].name);
            tried += 1;
        }
    }
    assert!(tried > 50, "{tried}");
}

#[test]
fn the_checker_notices_each_lost_layout_transition_of_random_graphs() {
    for seed in 0..60 {
        let (plan, _) = plan_of(seed);
        for (nth, barrier) in plan.barriers().enumerate() {
            // From UNDEFINED, an image may still be in the right layout from the frame before.
            if barrier.before.layout != barrier.after.layout && barrier.before.layout != vk::ImageLayout::UNDEFINED {
                let mut broken = plan.clone();
                broken.remove_barrier(nth);
                assert_ne!(broken.check(), [], "seed {seed}: {}", plan.describe(barrier));
            }
        }
    }
}
