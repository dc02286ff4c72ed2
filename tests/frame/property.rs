//! Random graphs give the same bytes with their narrow barriers and shared memory as with full
//! barriers and no aliasing.

use std::collections::{BTreeMap, HashSet};

use glowgraph::gpu::GpuOptions;
use glowgraph::graph::{Options, Reason};

use crate::common::{self, with_gpu, with_gpu_options};
use crate::driver::where_supported;
use crate::random::{CROWDED, RandomGraph, kinds, options};
use crate::trial::Bench;

const GRAPHS: u64 = 200;

#[test]
fn random_graphs_give_the_same_bytes_as_with_full_barriers_and_no_aliasing() {
    let mut plain = Options::default();
    (plain.full_barriers, plain.aliasing) = (true, false);
    let (mut aliased, mut distinct) = (0, HashSet::new());
    with_gpu(|gpu| {
        let mut bench = Bench::new(gpu);
        for seed in (0..GRAPHS).chain(CROWDED..CROWDED + 60) {
            let trial = bench.prepare(seed, options(seed, false));
            let plan = trial.frame.plan().clone();
            let found = bench.outputs(trial);
            let trial = bench.prepare(seed, plain);
            assert!(found == bench.outputs(trial), "seed {seed} gives other bytes:\n{}", plan.to_text());
            if let Err(error) = gpu.validation().unwrap().check() {
                panic!("seed {seed}: {error}\n{}", plan.to_text());
            }
            aliased += u64::from(plan.barriers().any(|barrier| barrier.reason == Reason::MemoryReuse));
            distinct.extend(found);
        }
    });
    println!("{aliased} graphs share memory, and they give {} distinct outputs", distinct.len());
    assert!(aliased > GRAPHS / 3 && distinct.len() as u64 > 2 * GRAPHS, "the graphs prove too little");
}

#[test]
#[ignore = "needs descriptor indexing and ray tracing: scripts/setup.sh --ci"]
fn so_do_random_graphs_with_texture_tables_and_acceleration_structures() {
    fn with_features() -> GpuOptions {
        let mut options = common::options();
        options.features = options.features.with_texture_tables().with_ray_queries();
        options
    }
    let mut plain = Options::default();
    (plain.full_barriers, plain.aliasing) = (true, false);
    where_supported(with_features, |device| {
        let mut needed = BTreeMap::new();
        with_gpu_options(device, |gpu| {
            let mut bench = Bench::new(gpu);
            for seed in (0..20).chain(CROWDED..CROWDED + 2) {
                let [(plan, found), (_, expected)] = [options(seed, false), plain].map(|options| {
                    let trial = bench.prepare_graph(seed, RandomGraph::with_features(seed, gpu), options);
                    (trial.frame.plan().clone(), bench.outputs(trial))
                });
                assert!(found == expected, "seed {seed} gives other bytes:\n{}", plan.to_text());
                if let Err(error) = gpu.validation().unwrap().check() {
                    panic!("seed {seed}: {error}\n{}", plan.to_text());
                }
                if seed < CROWDED {
                    kinds::lose_barriers(seed, &plan, &mut needed);
                }
            }
        });
        println!("{needed:?}");
        assert!(kinds::OPTIONAL.iter().all(|kind| needed.get(kind) > Some(&2)), "{needed:?}");
    });
}
