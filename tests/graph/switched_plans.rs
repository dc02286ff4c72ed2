//! Random switched graphs, held against each combination of their switches.

use glowgraph::graph::{Barrier, Condition, NominalDevice, Options, Origin, Plan};
use glowgraph::vk;

use crate::random::{CROWDED, RandomGraph, Switching, options};

fn compiled(seed: u64, switching: Switching, options: Options) -> Plan {
    let graph = RandomGraph::generate(seed, false, switching).graph;
    graph.compile_with(&NominalDevice::default(), options).unwrap().plan().clone()
}

/// The plans, among those of some seeds, in which a switch matters.
fn switched(seeds: u64, options: impl Fn(u64) -> Options) -> impl Iterator<Item = (u64, Plan)> {
    let plans = (0..seeds).map(move |seed| (seed, compiled(seed, Switching::Changing, options(seed))));
    plans.filter(|(_, plan)| plan.passes.iter().any(|pass| pass.condition != Condition::ALWAYS))
}

fn combinations(plan: &Plan) -> impl Iterator<Item = (u32, Vec<bool>)> + use<> {
    let count = plan.switches.len();
    (0..1 << count).map(move |bits| (bits, (0..count).map(|nth| bits >> nth & 1 == 1).collect()))
}

#[test]
fn each_combination_is_sound_by_itself() {
    for (seed, plan) in switched(300, |seed| options(seed, true)) {
        for (_, switches) in combinations(&plan) {
            assert_eq!(plan.with_switches(&switches).check(), [], "seed {seed}, {switches:?}");
        }
    }
}

/// With this many switches, the checker and the compiler both forget things. A single combination needs neither to.
#[test]
fn sampled_combinations_of_crowded_graphs_are_sound_and_hide_no_lost_barrier_from_the_checker() {
    let mut found = 0;
    for seed in CROWDED..CROWDED + 25 {
        let (plan, mut rng) =
            (compiled(seed, Switching::Changing, options(seed, false)), fastrand::Rng::with_seed(seed));
        for _ in 0..3 {
            let switches: Vec<_> = plan.switches.iter().map(|_| rng.bool()).collect();
            assert_eq!(plan.with_switches(&switches).check(), [], "seed {seed}, {switches:?}");

            let recorded = plan.barriers().enumerate().filter(|(_, barrier)| plan.holds(barrier.condition, &switches));
            let mut broken = plan.clone();
            let lost =
                broken.remove_barrier(rng.choice(recorded.map(|(nth, _)| nth).collect::<Vec<_>>()).unwrap()).unwrap();
            if !broken.with_switches(&switches).check().is_empty() {
                assert_ne!(broken.check(), [], "seed {seed}: {}", plan.describe(&lost));
                found += 1;
            }
        }
    }
    assert!(found > 40, "{found}");
}

#[test]
fn the_checker_finds_whatever_trying_each_combination_finds() {
    let (mut found, mut only_across_frames) = (0, 0);
    for (seed, plan) in switched(400, |seed| options(seed, false)) {
        // Few graphs have a barrier that only a change of switches needs, so this goes on until one has.
        if seed >= 60 && only_across_frames > 0 {
            break;
        }
        // Every third barrier keeps this quick.
        for nth in (seed as usize % 3..plan.barriers().count()).step_by(3) {
            let mut broken = plan.clone();
            let lost = broken.remove_barrier(nth).unwrap();
            let affected = combinations(&plan).filter(|(_, switches)| plan.holds(lost.condition, switches));
            let by_trying =
                affected.into_iter().any(|(_, switches)| !broken.with_switches(&switches).check().is_empty());
            let at_once = !broken.check().is_empty();
            assert!(at_once || !by_trying, "seed {seed}: {}", plan.describe(&lost));
            found += usize::from(by_trying);
            only_across_frames += usize::from(at_once && !by_trying);
        }
    }
    // Holding one combination cannot show what goes wrong when a switch changes between two frames.
    println!("trying each combination finds {found} lost barriers, and the checker {only_across_frames} more");
    assert!(found > 200 && only_across_frames > 0);
}

/// What a barrier does, without the source scope: that of a frame's first use must allow for any earlier frame.
fn effect(plan: &Plan, barrier: &Barrier) -> Vec<(usize, u32, u64, vk::ImageLayout)> {
    let Some(index) = barrier.resource else { return Vec::new() };
    let resource = &plan.resources[index];
    if !matches!(resource.origin, Origin::Transient | Origin::Imported(_) | Origin::Readback) {
        return Vec::new();
    }
    let place = |(mip, layer): (u32, u32)| (index, mip, u64::from(layer), barrier.after.layout);
    barrier.range.iter().map(place).collect()
}

#[test]
fn a_combination_has_no_barrier_that_the_graph_written_out_for_it_lacks() {
    let mut plain = Options::default();
    plain.aliasing = false;
    let mut compared = 0;
    for (seed, plan) in switched(300, |_| plain) {
        for (bits, switches) in combinations(&plan) {
            let (ours, written_out) = (
                plan.with_switches(&switches),
                compiled(seed, Switching::WrittenOut(bits), plain).with_switches(&switches),
            );
            // A pass whose only readers are off still runs, while the other graph culls it.
            if !ours.passes.iter().map(|it| &it.name).eq(written_out.passes.iter().map(|it| &it.name)) {
                continue;
            }
            let calls = |plan: &Plan| -> Vec<_> {
                let calls = plan.passes.iter().map(|pass| &pass.barriers).chain([&plan.exit_barriers]);
                let sorted = |call: &Vec<Barrier>| {
                    let mut places: Vec<_> = call.iter().flat_map(|barrier| effect(plan, barrier)).collect();
                    places.sort();
                    places
                };
                calls.map(sorted).collect()
            };
            assert_eq!(calls(&ours), calls(&written_out), "seed {seed}, {switches:?}:\n{}", ours.to_text());
            compared += 1;
        }
    }
    assert!(compared > 300, "{compared}");
}
