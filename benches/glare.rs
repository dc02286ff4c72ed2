//! What streaks, ghosts, the convolution and each preset cost at 1920x1080, beside the default bloom.
//!
//! `cargo bench --no-default-features --bench glare [-- ROUNDS]`. It prints a Markdown table, and fails if a streak or
//! the ghosts add more than a quarter to the default's time.

#[path = "../src/bin/glowgraph/bench/counts.rs"]
mod counts;
#[expect(dead_code, reason = "the command uses the rest")]
#[path = "../src/bin/glowgraph/bench/rig.rs"]
mod rig;
mod rounds;

use std::process::ExitCode;

use glowgraph::bloom::{Preset, Settings, Technique, Tuning};
use glowgraph::gpu::{Gpu, GpuOptions};
use glowgraph::{Result, vk};

use counts::Counts;
use rig::{Rig, Variant};

const DEFAULT_ROUNDS: usize = 101;
/// The most time that one streak, or the ghosts, may take with the default bloom, as a multiple of that alone.
const TARGET: f64 = 1.25;

fn main() -> Result<ExitCode> {
    let Some(rounds) = rounds::rounds_or(DEFAULT_ROUNDS) else { return Ok(ExitCode::FAILURE) };
    let gpu = Gpu::new(&GpuOptions::default())?;
    println!("{}; medians of {rounds} frames, from submit to idle\n", gpu.name());
    println!("| Bloom | Milliseconds | Times the default | Passes on a GPU | Bytes for each pixel | MiB |");
    println!("|---|---|---|---|---|---|");

    let targeted = [
        changed("One streak", |it| it.streaks = 1),
        changed("One short streak at 45 degrees", |it| {
            (it.streaks, it.streak_angle, it.streak_length) = (1, 45.0, 0.25)
        }),
        changed("Four ghosts and the ring", |it| it.ghosts = 4),
        changed("Eight ghosts and the ring", |it| it.ghosts = 8),
    ];
    let worst = print_rows(&gpu, &targeted, rounds)?;
    let others = [
        changed("Eight streaks", |it| it.streaks = 8),
        changed("`convolution`", |it| it.technique = Technique::Convolution),
    ];
    let presets = Preset::ALL.iter().map(|&preset| (format!("`{preset}`"), Settings::default().with_preset(preset)));
    print_rows(&gpu, &others.into_iter().chain(presets).collect::<Vec<_>>(), rounds)?;

    if worst > TARGET {
        eprintln!("error: a streak or the ghosts took {worst:.2} times the default's time, and the target is {TARGET}");
    }
    Ok(ExitCode::from(u8::from(worst > TARGET)))
}

fn changed(name: &str, change: fn(&mut Settings)) -> (String, Settings) {
    let mut settings = Settings::default();
    change(&mut settings);
    (name.into(), settings)
}

/// Times the rows in turns with the default bloom. Returns the largest ratio.
fn print_rows(gpu: &Gpu, rows: &[(String, Settings)], rounds: usize) -> Result<f64> {
    let mut rig = Rig::new(gpu, vk::Extent2D { width: 1920, height: 1080 })?;
    let bloom = |rig: &Rig, settings, tuning| rig.bloom(&Variant { settings, tuning, halo_only: false });
    let all = [Settings::default()].into_iter().chain(rows.iter().map(|row| row.1));
    let mut frames = all.map(|settings| bloom(&rig, settings, Tuning::of(gpu))).collect::<Result<Vec<_>>>()?;
    let times = rig.times(&mut frames, rounds)?;

    let mut worst = 0.0;
    for ((name, settings), own) in rows.iter().zip(&times[1..]) {
        // A frame's switches are set by running it.
        let mut for_gpu = [bloom(&rig, *settings, Tuning::Hardware)?];
        rig.medians(&mut for_gpu, 1)?;
        let plan = for_gpu[0].plan();
        // Within each round, because the machine's speed drifts.
        let ratio = median(own.iter().zip(&times[0]).map(|(own, default)| own.div_duration_f64(*default)));
        let Counts { passes, bytes_per_pixel, .. } = Counts::of(plan, for_gpu[0].switches());
        let (ms, mebibytes) =
            (median(own.iter().map(|time| time.as_secs_f64() * 1000.0)), plan.memory.bytes as f64 / f64::from(1 << 20));
        println!("| {name} | {ms:.1} | {ratio:.2} | {passes} | {bytes_per_pixel:.1} | {mebibytes:.1} |");
        worst = ratio.max(worst);
    }
    Ok(worst)
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
