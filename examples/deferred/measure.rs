//! `--explain` and `--measure`: what the frame consists of, and what it costs the CPU.

use std::time::{Duration, Instant};

use glowgraph::frame::{Lent, Runner};
use glowgraph::gpu::Gpu;
use glowgraph::vk;

use crate::renderer::{Controls, Renderer, rebuild};
use crate::{Result, frame::View, offscreen};

pub fn explain(gpu: &Gpu, renderer: &Renderer, size: vk::Extent2D) -> Result {
    let mut graph = renderer.graph(size);
    offscreen::declare(&mut graph, gpu, renderer, size)?;
    let frame = rebuild(gpu, graph, &mut None)?;
    println!("{}", frame.plan().to_text());
    let hazards = frame.plan().check();
    hazards.iter().for_each(|hazard| println!("{hazard}"));
    println!("The checker finds {} hazards, over every combination of switches.", hazards.len());
    if hazards.is_empty() { Ok(()) } else { Err("the plan is not sound".into()) }
}

pub fn measure(gpu: &Gpu, renderer: &Renderer, size: vk::Extent2D, rounds: u32) -> Result {
    let (mut runner, mut earlier) = (Runner::new(gpu)?, None);
    let mut times =
        ["declare", "compile", "build", "inherit", "record", "record and submit"].map(|step| (step, Vec::new()));
    // The first round makes the pipelines, and is not counted.
    for round in 0..=rounds {
        let mut graph = renderer.graph(size);
        let started = graph.prepare("start the clock", |_, _| Instant::now());
        let (declared, declare) = timed(|| offscreen::declare(&mut graph, gpu, renderer, size));
        declared?;
        // The first step of a recording starts a clock and its last pass stops it, which leaves the submit out.
        let (sender, recordings) = std::sync::mpsc::sync_channel(2);
        graph.transfer("stop the clock").pin().record(move |pass, _| {
            pass.prepared(started).map(|start| sender.try_send(start.elapsed()));
        });
        let (compiled, compile) = timed(|| graph.compile(gpu));
        let (frame, build) = timed(|| compiled?.build(gpu).map_err(Box::<dyn std::error::Error>::from));
        let mut frame = frame?;
        let (inherited, inherit) = timed(|| frame.inherit(&mut earlier));
        inherited?;
        // A frame's first recording also copies what it inherits, so the second is the one that is timed.
        let mut submit = Duration::ZERO;
        for _ in 0..2 {
            let submitted;
            (submitted, submit) = timed(|| runner.submit(&mut frame, Lent::of(&renderer.view())));
            submitted.and_then(|()| runner.wait())?;
        }
        let record = recordings.try_iter().last().ok_or("the clock was not stopped")?;
        for ((_, times), time) in times.iter_mut().zip([declare, compile, build, inherit, record, submit]) {
            times.extend((round > 0).then_some(time));
        }
        earlier = Some(frame);
    }

    println!("{} at {}x{}", gpu.name(), size.width, size.height);
    let mut frame = earlier.ok_or("nothing was measured")?;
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
    for (step, mut times) in times {
        times.sort();
        println!("{step}: {:.3} ms, the median of {rounds}", 1e3 * times[times.len() / 2].as_secs_f64());
    }
    Ok(())
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let start = Instant::now();
    (work(), start.elapsed())
}
