//! `--explain` and `--measure`: what the frame consists of, and what it costs the CPU.

use std::error::Error;
use std::time::{Duration, Instant};

use glowgraph::frame::{Lent, Runner};
use glowgraph::gpu::Gpu;
use glowgraph::vk;

use crate::renderer::{Controls, Renderer, rebuild};
use crate::{Result, frame::View, offscreen};

pub fn explain(gpu: &Gpu, renderer: &Renderer, size: vk::Extent2D) -> Result {
    let mut graph = renderer.graph(size);
    offscreen::declare(&mut graph, gpu, renderer, size)?;
    let frame = rebuild(gpu, graph, None)?;
    println!("{}", frame.plan().to_text());
    let hazards = frame.plan().check();
    hazards.iter().for_each(|hazard| println!("{hazard}"));
    println!("The checker finds {} hazards, over every combination of switches.", hazards.len());
    if hazards.is_empty() { Ok(()) } else { Err("the plan is not sound".into()) }
}

pub fn measure(gpu: &Gpu, renderer: &Renderer, size: vk::Extent2D, rounds: u32) -> Result {
    let (sender, recordings) = std::sync::mpsc::sync_channel(1);
    let declare = || -> Result<_> {
        let (mut graph, sender) = (renderer.graph(size), sender.clone());
        // The first step of a recording starts a clock and its last pass stops it, which leaves the submit out.
        let started = graph.prepare("start the clock", |_, _| Instant::now());
        offscreen::declare(&mut graph, gpu, renderer, size)?;
        graph.transfer("stop the clock").pin().record(move |pass, _| {
            pass.prepared(started).map(|start| sender.try_send(start.elapsed()));
        });
        Ok(graph)
    };
    let (mut runner, mut frame) = (Runner::new(gpu)?, rebuild(gpu, declare()?, None)?);
    let mut times =
        ["declare", "rebuild", "record", "record and submit", "compile", "build"].map(|it| (it, Vec::new()));
    // The first round clears what lasts, and is not counted.
    for round in 0..=rounds {
        let (graph, declaring) = timed(declare);
        let (rebuilt, rebuilding) = timed(|| Ok::<_, Box<dyn Error>>(frame.rebuild(graph?)?));
        rebuilt?;
        let (submitted, submitting) = timed(|| runner.submit(&mut frame, Lent::of(&renderer.view())));
        submitted.and_then(|()| runner.wait())?;
        let recording = recordings.try_recv().map_err(|_| "the clock was not stopped")?;

        // What a frame costs from nothing, but for its pipelines.
        let graph = declare()?;
        let (compiled, compiling) = timed(|| graph.compile(gpu));
        let (built, building) = timed(|| Ok::<_, Box<dyn Error>>(compiled?.build(gpu)?));
        built?;
        let steps = [declaring, rebuilding, recording, submitting, compiling, building];
        times.iter_mut().zip(steps).for_each(|((_, times), time)| times.extend((round > 0).then_some(time)));
    }

    println!("{} at {}x{}", gpu.name(), size.width, size.height);
    for (state, occlusion, culling) in
        [("all on", true, true), ("ambient occlusion off", false, true), ("culling off", true, false)]
    {
        let controls = &Controls { occlusion, culling, ..renderer.controls };
        runner.submit(&mut frame, Lent::of(&View { controls, ..renderer.view() }))?;
        let plan = frame.plan().with_switches(frame.switches());
        let passes = plan.passes.iter().filter(|pass| pass.name != "stop the clock").count();
        println!("{state}: {passes} passes, {} barriers", plan.barriers().count());
    }
    let memory = &frame.plan().memory;
    let [with, without] = [memory.bytes, memory.bytes_without_aliasing].map(|bytes| bytes as f64 / f64::from(1 << 20));
    println!("memory: {with:.1} MiB with aliasing, {without:.1} MiB without");
    let [declaring, rebuilding, recording, ..] = times.map(|(step, mut times)| {
        times.sort();
        let median = times.get(times.len() / 2).map_or(0.0, Duration::as_secs_f64);
        println!("{step}: {:.3} ms, the median of {rounds}", 1e3 * median);
        median
    });
    println!("declaring and rebuilding: {:.1} recordings", (declaring + rebuilding) / recording);
    Ok(())
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let start = Instant::now();
    (work(), start.elapsed())
}
