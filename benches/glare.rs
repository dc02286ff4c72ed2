//! What sharp halos, streaks, ghosts, the convolution and each preset cost at 1920x1080.
//!
//! `cargo bench --no-default-features --bench glare [-- ROUNDS]`. It prints Markdown tables, and fails if a row misses
//! its target.

#[path = "../src/bin/glowgraph/bench/counts.rs"]
mod counts;
#[expect(dead_code, reason = "the command uses the rest")]
#[path = "../src/bin/glowgraph/bench/rig.rs"]
mod rig;
mod rounds;

use std::process::ExitCode;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use glowgraph::bloom::{Bloom, Border, Preset, Profile, Settings, Source, Technique, Tuning};
use glowgraph::frame::Frame;
use glowgraph::gpu::{Gpu, GpuOptions};
use glowgraph::graph::{ClearValue, ImageDesc};
use glowgraph::{Result, vk};

use counts::Counts;
use rig::Rig;

const DEFAULT_ROUNDS: usize = 101;
const SIZE: vk::Extent2D = vk::Extent2D { width: 1920, height: 1080 };

#[derive(Clone)]
struct Row {
    name: String,
    settings: Settings,
    /// The most time that it may take, as a multiple of its table's first row.
    target: Option<f64>,
    /// The side of a kernel image.
    kernel: Option<u32>,
    changes: Changes,
}

/// What is different in every second frame.
#[derive(Clone, Copy, PartialEq)]
enum Changes {
    Nothing,
    Radius,
    Viewport,
}

fn row(name: &str, target: Option<f64>, change: impl FnOnce(&mut Settings)) -> Row {
    let mut settings = Settings::default();
    change(&mut settings);
    Row { name: name.into(), settings, target, kernel: None, changes: Changes::Nothing }
}

fn main() -> Result<ExitCode> {
    let Some(rounds) = rounds::rounds_or(DEFAULT_ROUNDS) else { return Ok(ExitCode::FAILURE) };
    let gpu = Gpu::new(&GpuOptions::default())?;
    println!("{}; medians of {rounds} frames, from submit to idle", gpu.name());
    let (default, own) = (row("The default", None, |_| ()), Tuning::of(&gpu));
    let sharp = [
        default.clone(),
        row("Radius 0.5", None, |it| it.radius = 0.5),
        row("Per-emitter radius", None, |it| it.per_emitter_radius = true),
        row("Radius 0.125", Some(3.5), |it| it.radius = 0.125),
        row("The eye's profile", Some(3.5), |it| it.profile = Profile::Eye),
        row("The same with a threshold", None, |it| (it.profile, it.source) = (Profile::Eye, Source::Threshold)),
    ];
    let flares = [
        default.clone(),
        row("One streak", Some(1.25), |it| it.streaks = 1),
        row("One short streak at 45 degrees", Some(1.25), |it| {
            (it.streaks, it.streak_angle, it.streak_length) = (1, 45.0, 0.25)
        }),
        row("Four ghosts and the ring", Some(1.25), |it| it.ghosts = 4),
        row("Eight ghosts and the ring", Some(1.25), |it| it.ghosts = 8),
        row("Eight streaks", None, |it| it.streaks = 8),
    ];
    let preset = |&preset: &Preset| row(&format!("`{preset}`"), None, |it| *it = it.with_preset(preset));
    let mut tables =
        vec![(Tuning::Hardware, sharp.into()), (own, flares.into()), (own, Preset::ALL.iter().map(preset).collect())];
    for (name, kernel, border) in
        [("The aperture", None, Border::Mirror), ("A kernel of 2048x2048", Some(2048), Border::Open)]
    {
        let steady =
            Row { kernel, ..row(name, None, |it| (it.technique, it.border) = (Technique::Convolution, border)) };
        let changing = |name: &str, changes| Row { name: name.into(), target: Some(1.6), changes, ..steady.clone() };
        let rows = [
            changing("A new radius in each frame", Changes::Radius),
            changing("A new viewport in each frame", Changes::Viewport),
        ];
        tables.push((Tuning::Hardware, [steady].into_iter().chain(rows).collect::<Vec<_>>()));
    }

    let mut misses = Vec::new();
    for (tuning, rows) in tables {
        misses.extend(print_table(&gpu, tuning, &rows, rounds)?);
    }
    misses.iter().for_each(|miss| eprintln!("error: {miss}"));
    Ok(ExitCode::from(u8::from(!misses.is_empty())))
}

fn frame_of(rig: &Rig, gpu: &Gpu, row: &Row, tuning: Tuning) -> Result<Frame<()>> {
    // A world of `()` has nothing to borrow from.
    let (frames, settings) = &mut *Box::leak(Box::new((AtomicUsize::new(0), [row.settings; 2])));
    settings[1].radius *= 0.99;
    let (frames, settings) = (&*frames, &*settings);
    rig.frame(|graph, [scene, glow, target]| {
        graph.prepare("count", move |_, _| frames.fetch_add(1, Relaxed));
        let mut bloom = Bloom::new(&row.settings, scene, target).glow(glow).may_blit_inputs(true).tuning(tuning);
        if let Some(side) = row.kernel {
            let desc =
                ImageDesc::color(vk::Format::R16G16B16A16_SFLOAT).extent(vk::Extent2D { width: side, height: side });
            let (kernel, is_new) =
                (graph.persistent_image("kernel", desc), graph.switch_if("first", |_| frames.load(Relaxed) == 1));
            graph.when(is_new, |graph| _ = graph.transfer("kernel").clear(kernel, ClearValue::Float([1.0; 4])));
            bloom = bloom.kernel(kernel);
        }
        let shrunk = move || 4 * (frames.load(Relaxed) % 2) as u32;
        match row.changes {
            Changes::Nothing => bloom,
            Changes::Radius => bloom.live(move |_| &settings[frames.load(Relaxed) % 2]),
            Changes::Viewport => {
                bloom.viewport(SIZE, move |_| vk::Extent2D { height: SIZE.height - shrunk(), ..SIZE }.into())
            }
        }
        .add_passes(graph, gpu)
    })
}

/// Times the rows in turns. Returns what to say of those that miss their target.
fn print_table(gpu: &Gpu, tuning: Tuning, rows: &[Row], rounds: usize) -> Result<Vec<String>> {
    println!("\n| `{tuning:?}` | Milliseconds | Times the first | Passes on a GPU | Bytes for each pixel | MiB |");
    println!("|---|---|---|---|---|---|");
    let (mut rig, mut misses) = (Rig::new(gpu, SIZE)?, Vec::new());
    let mut frames = rows.iter().map(|row| frame_of(&rig, gpu, row, tuning)).collect::<Result<Vec<_>>>()?;
    let times = rig.times(&mut frames, rounds)?;
    for (row, own) in rows.iter().zip(&times) {
        // A frame's switches are set by running it.
        let mut for_gpu = [frame_of(&rig, gpu, row, Tuning::Hardware)?];
        rig.medians(&mut for_gpu, 1)?;
        let (plan, name) = (for_gpu[0].plan(), &row.name);
        // Within each round, because the machine's speed drifts.
        let ratio = median(own.iter().zip(&times[0]).map(|(own, first)| own.div_duration_f64(*first)));
        let Counts { passes, bytes_per_pixel, .. } = Counts::of(plan, for_gpu[0].switches());
        let ms = median(own.iter().map(|time| time.as_secs_f64() * 1000.0));
        let mebibytes = plan.memory.bytes as f64 / f64::from(1 << 20);
        println!("| {name} | {ms:.1} | {ratio:.2} | {passes} | {bytes_per_pixel:.1} | {mebibytes:.1} |");
        let missed = row.target.filter(|&target| ratio > target);
        misses.extend(missed.map(|target| format!("{name} took {ratio:.2} times as long, and the target is {target}")));
    }
    Ok(misses)
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
