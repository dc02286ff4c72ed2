//! What the graph costs on the CPU: recording beside hand-written ash, and compiling as graphs grow.
//!
//! `cargo bench --no-default-features --bench graph [record|compile]`. It fails if a target is missed.

mod blits;
#[path = "blits/by_hand.rs"]
mod by_hand;

use std::process::ExitCode;
use std::time::Instant;

use blits::{Chain, Compiled, FORMAT, median, race};
use by_hand::ByHand;
use glowgraph::graph::{Graph, ImageDesc, ImageHandle, Load, NominalDevice, Sampler};
use glowgraph::{Result, vk};

const MOST_OVER_HAND_WRITTEN: f64 = 1.25;
const MOST_FOR_TEN_TIMES_THE_PASSES: f64 = 15.0;

fn main() -> Result<ExitCode> {
    let only = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let runs = |part: &str| only.as_ref().is_none_or(|only| only == part);
    let records_fast = !runs("record") || record()? <= MOST_OVER_HAND_WRITTEN;
    let scales = !runs("compile") || compile()? <= MOST_FOR_TEN_TIMES_THE_PASSES;
    Ok(if records_fast && scales { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Returns the worst ratio.
fn record() -> Result<f64> {
    let (gpu, mut worst) = (blits::open()?, 0.0);
    if gpu.api_version() < vk::API_VERSION_1_3 {
        return Err(glowgraph::Error::Unsupported {
            device: gpu.name(),
            missing: "Vulkan 1.3, for the hand-written chain".into(),
        });
    }
    println!("Recording and submitting on {}, in microseconds (target: {MOST_OVER_HAND_WRITTEN} or less)", gpu.name());
    println!("blits  images  switches  glowgraph   by hand  ratio");
    for chain in Chain::all().chain(Chain::all().map(|chain| Chain { switches: 4, ..chain })) {
        let [ours, by_hand] = race(chain, [&mut Compiled::new(&gpu, chain)?, &mut ByHand::new(&gpu, chain)?]);
        let Chain { blits, images, switches } = chain;
        println!("{blits:5}  {images:6}  {switches:8}  {ours:9.1}  {by_hand:8.1}  {:5.2}", ours / by_hand);
        worst = f64::max(worst, ours / by_hand);
    }
    Ok(worst)
}

/// Returns the worst ratio.
fn compile() -> Result<f64> {
    const PASSES: [usize; 4] = [10, 100, 1000, 10_000];
    // Each graph is new: compiling a small one over and over would train the branch predictor.
    let (mut worst, mut rng) = (0.0, fastrand::Rng::with_seed(1));
    println!("Compiling, in microseconds (target: {MOST_FOR_TEN_TIMES_THE_PASSES} or less)");
    println!("graph  passes       time  ratio");
    for (name, inputs) in [("chain", 1), ("web", 3)] {
        let mut times = PASSES.map(|_| Vec::new());
        for _ in 0..60 {
            for (passes, times) in PASSES.into_iter().zip(&mut times) {
                for _ in 0..(3000 / passes).max(2) {
                    let (graph, start) = (filters(passes, inputs, &mut rng), Instant::now());
                    let compiled = graph.compile(&NominalDevice::default())?;
                    times.push(start.elapsed().as_secs_f64() * 1e6);
                    assert_eq!(compiled.plan().passes.len(), passes);
                }
            }
        }
        let times = times.map(median);
        for (nth, passes) in PASSES.into_iter().enumerate() {
            let ratio = nth.checked_sub(1).map(|before| times[nth] / times[before]);
            println!(
                "{name:5}  {passes:6}  {:9.1}  {}",
                times[nth],
                ratio.map_or(String::new(), |ratio| format!("{ratio:5.1}"))
            );
            worst = f64::max(worst, ratio.unwrap_or(0.0));
        }
    }
    Ok(worst)
}

/// Each pass draws a new image of one of eight sizes, from the one before it and from any earlier ones.
fn filters(passes: usize, inputs: usize, rng: &mut fastrand::Rng) -> Graph {
    let mut graph = Graph::new(vk::Extent2D { width: 256, height: 256 });
    let mut images: Vec<ImageHandle> = Vec::new();
    for nth in 0..passes {
        let target = graph.image(format!("image {nth}"), ImageDesc::color(FORMAT).divided(rng.u32(1..=8)));
        let mut pass = graph.raster(format!("pass {nth}")).color(target, Load::Overwrite).pin();
        for input in (0..inputs).take_while(|_| nth > 0) {
            pass = pass.sample(images[if input == 0 { nth - 1 } else { rng.usize(0..nth) }], Sampler::LINEAR);
        }
        images.push(target);
    }
    graph
}
