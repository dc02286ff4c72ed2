//! What the graph costs: recording beside hand-written ash, compiling and checking as graphs grow, and memory.
//!
//! `cargo bench --no-default-features --bench graph [record|flip|compile|switches|check|shader|threads|memory]`.
//! It fails if a target is missed.

mod blits;
mod branches;
#[path = "blits/by_hand.rs"]
mod by_hand;
mod shapes;

use std::num::NonZeroUsize;
use std::process::ExitCode;
use std::time::Instant;

use blits::{Chain, Compiled, FORMAT, median, race};
use by_hand::ByHand;
use glowgraph::bloom::{Bloom, Settings, Technique};
use glowgraph::frame::{FrameGraph, Runner};
use glowgraph::gpu::{Gpu, GpuOptions};
use glowgraph::graph::{Graph, ImageDesc, ImageHandle, Load, NominalDevice, Sampler};
use glowgraph::{Result, vk};

/// A part's name, what measures its worst ratio, and the most that this may be.
type Part = (&'static str, fn() -> Result<f64>, f64);

const PARTS: [Part; 9] = [
    ("record", record, 1.2),
    ("flip", flip, 1.25),
    ("compile", compile, 15.0),
    ("switches", switches, 20.0),
    ("check", check, 20.0),
    ("shader", shader, 5.0),
    ("threads", threads, 0.8),
    ("memory", || memory("median", 50), 1.03),
    ("memory", || memory("worst", 99), 1.2),
];

fn main() -> Result<ExitCode> {
    let only = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let mut outcome = ExitCode::SUCCESS;
    for (name, measure, most) in PARTS.into_iter().filter(|part| only.as_ref().is_none_or(|only| only == part.0)) {
        let ratio = measure()?;
        println!("{name}: {ratio:.2}, of at most {most}\n");
        if ratio > most {
            outcome = ExitCode::FAILURE;
        }
    }
    Ok(outcome)
}

/// What `work` gives, and its microseconds.
fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64() * 1e6)
}

fn record() -> Result<f64> {
    let (gpu, mut worst) = (blits::open()?, 0.0);
    if gpu.api_version() < vk::API_VERSION_1_3 {
        return Err(glowgraph::Error::Unsupported {
            device: gpu.name(),
            missing: "Vulkan 1.3, for the hand-written chain".into(),
        });
    }
    println!("Recording and submitting on {}, in microseconds", gpu.name());
    println!("blits  images  switches  glowgraph   by hand  ratio");
    for chain in Chain::all().chain(Chain::all().map(|chain| Chain { switches: 4, ..chain })) {
        let [ours, by_hand] = race(chain, [&mut Compiled::new(&gpu, chain)?, &mut ByHand::new(&gpu, chain)?]);
        let Chain { blits, images, switches } = chain;
        println!("{blits:5}  {images:6}  {switches:8}  {ours:9.1}  {by_hand:8.1}  {:5.2}", ours / by_hand);
        worst = f64::max(worst, ours / by_hand);
    }
    Ok(worst)
}

/// Frames of 32 lights with two switches each. Every second frame flips one switch, and the next repeats it.
fn flip() -> Result<f64> {
    let (gpu, mut graph) = (blits::open()?, FrameGraph::<u64>::new(blits::SIZE));
    let switches: Vec<_> = (0..64).map(|nth| graph.switch_if("switch", move |bits| bits >> nth & 1 == 1)).collect();
    shapes::add_lights(&mut graph, &switches);
    let (mut frame, mut runner) = (graph.compile(&gpu)?.build(&gpu)?, Runner::new(&gpu)?);
    let (mut times, mut bits, mut rng) = ([Vec::new(), Vec::new()], u64::MAX, fastrand::Rng::with_seed(1));
    for _ in 0..20_000 {
        bits ^= 1 << rng.u32(0..64);
        for times in &mut times {
            let (submitted, time) = timed(|| runner.submit(&mut frame, &bits));
            times.push(time);
            submitted.and_then(|()| runner.wait())?;
        }
    }
    let [flipped, steady] = times.map(median);
    println!("Recording and submitting on {}: {flipped:.1} microseconds after a flip, else {steady:.1}", gpu.name());
    Ok(flipped / steady)
}

fn switches() -> Result<f64> {
    type Shape = fn(usize) -> Graph;
    let shapes: [(&str, Shape, usize); 4] = [
        ("lights", shapes::lights, 512),
        ("effects", shapes::effects, 1024),
        ("stages", shapes::stages, 1024),
        ("ranges", shapes::ranges, 1024),
    ];
    let mut worst = 0.0;
    println!(
        "Compiling graphs with up to 1024 switches, in microseconds\nshape    count      time  a tenth of it  ratio"
    );
    for (name, shape, count) in shapes {
        let mut times = [Vec::new(), Vec::new()];
        for _ in 0..40 {
            for (graph, times) in [count, count / 10].map(shape).into_iter().zip(&mut times) {
                let (compiled, time) = timed(|| graph.compile(&NominalDevice::default()));
                compiled.map(|_| times.push(time))?;
            }
        }
        let [large, small] = times.map(median);
        println!("{name:7}  {count:5}  {large:8.0}  {small:13.0}  {:5.1}", large / small);
        worst = f64::max(worst, large / small);
    }
    Ok(worst)
}

fn check() -> Result<f64> {
    let (mut times, mut rng) = ([Vec::new(), Vec::new()], fastrand::Rng::with_seed(1));
    for _ in 0..21 {
        let graph = shapes::long_frame(5000, 64, &mut rng);
        let (compiled, time) = timed(|| graph.compile(&NominalDevice::default()));
        times[0].push(time);
        let compiled = compiled?;
        times[1].push(timed(|| assert_eq!(compiled.plan().check(), [])).1);
    }
    let [compiling, checking] = times.map(median);
    println!("5000 passes with 64 switches: {compiling:.0} microseconds to compile, and {checking:.0} to check");
    Ok(checking / compiling)
}

/// Compiling reads the code of each shader that no plan or pipeline holds.
fn shader() -> Result<f64> {
    let (shaders, mut times) = ([2000, 500].map(branches::shader), [Vec::new(), Vec::new()]);
    for _ in 0..41 {
        for (shader, times) in shaders.iter().zip(&mut times) {
            let mut graph: FrameGraph = FrameGraph::new(blits::SIZE);
            graph.compute("pass").shader(shader.clone()).pin().record(|pass, _| pass.dispatch([1, 1, 1]));
            let (compiled, time) = timed(|| graph.compile(&NominalDevice::default()));
            compiled.map(|_| times.push(time))?;
        }
    }
    let [large, small] = times.map(median);
    println!("A pass whose shader has 2000 branches: {large:.0} microseconds to compile, and {small:.0} with 500");
    Ok(large / small)
}

/// Builds a frame with every technique of the bloom on new devices. Run it with the driver's own cache off.
fn threads() -> Result<f64> {
    let mut times = [Vec::new(), Vec::new()];
    for _ in 0..11 {
        for (count, times) in [2, 1].into_iter().zip(&mut times) {
            let mut options = GpuOptions::default();
            options.compile_threads = NonZeroUsize::new(count);
            let (gpu, mut graph) =
                (Gpu::new(&options)?, FrameGraph::<()>::new(vk::Extent2D { width: 256, height: 256 }));
            let hdr = ImageDesc::color(vk::Format::R16G16B16A16_SFLOAT);
            let scene = graph.image("scene", hdr);
            graph.raster("scene").color(scene, Load::BLACK);
            for &technique in Technique::ALL {
                let mut settings = Settings::default();
                settings.technique = technique;
                graph.group(technique.name(), |graph| {
                    let target = graph.persistent_image("target", hdr);
                    Bloom::new(&settings, scene, target).glow(scene).add_passes(graph, &gpu)
                })?;
            }
            let compiled = graph.compile(&gpu)?;
            let (frame, time) = timed(|| compiled.build(&gpu));
            frame.map(|_| times.push(time))?;
        }
    }
    let [two, one] = times.map(median);
    println!("Building a frame with every technique: {two:.0} microseconds on two threads, and {one:.0} on one");
    Ok(two / one)
}

/// The ratio that has this place among those of 100 graphs.
fn memory(name: &str, place: usize) -> Result<f64> {
    let (mut ratios, mut rng) = (Vec::new(), fastrand::Rng::with_seed(1));
    for _ in 0..100 {
        ratios.push(shapes::over_peak(shapes::mixed_lives(50, &mut rng).compile(&NominalDevice::default())?.plan()));
    }
    ratios.sort_by(f64::total_cmp);
    println!("The memory of 50 transients over the most bytes that live at once, the {name} of 100 graphs");
    Ok(ratios[place])
}

fn compile() -> Result<f64> {
    const PASSES: [usize; 4] = [10, 100, 1000, 10_000];
    // Each graph is new: compiling a small one over and over would train the branch predictor.
    let (mut worst, mut rng) = (0.0, fastrand::Rng::with_seed(1));
    println!("Compiling, in microseconds");
    println!("graph  passes       time  ratio");
    for (name, inputs) in [("chain", 1), ("web", 3)] {
        let mut times = PASSES.map(|_| Vec::new());
        for _ in 0..60 {
            for (passes, times) in PASSES.into_iter().zip(&mut times) {
                for _ in 0..(3000 / passes).max(2) {
                    let graph = filters(passes, inputs, &mut rng);
                    let (compiled, time) = timed(|| graph.compile(&NominalDevice::default()));
                    times.push(time);
                    assert_eq!(compiled?.plan().passes.len(), passes);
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
