//! Times Bevy's `Bloom::NATURAL` and `glowgraph bench` in alternating rounds, so that both see the
//! same machine in the same state.

mod renderer;

use std::error::Error;
use std::process::{Command, ExitCode};

use renderer::Renderer;

const USAGE: &str = "usage: bevy-peer GLOWGRAPH_EXECUTABLE [ROUNDS [OPTIONS OF BENCH]]";
const SIZES: [(u32, u32); 3] = [(1280, 720), (1920, 1080), (3840, 2160)];
const DEFAULT_ROUNDS: usize = 5;
const FRAMES_PER_ROUND: usize = 9;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<()> {
    let mut arguments = std::env::args().skip(1);
    let glowgraph = arguments.next().filter(|path| !path.starts_with('-')).ok_or(USAGE)?;
    let rounds = match arguments.next() {
        Some(text) => text.parse().ok().filter(|&rounds| rounds > 0).ok_or(USAGE)?,
        None => DEFAULT_ROUNDS,
    };

    let options: Vec<_> = arguments.collect();

    let mut bevy = Renderer::new();
    let device = bevy.device_name();
    println!("{device}; medians of {rounds} rounds, in milliseconds\n");
    println!("| Size | Bevy | bloom_ms | copy_ms | Bevy / bloom_ms (lowest to highest round) | bloom_ms / copy_ms |");
    println!("|---|---|---|---|---|---|");
    for (width, height) in SIZES {
        let size = format!("{width}x{height}");
        bevy.resize(width, height)?;
        let mut measured = Vec::new();
        for _ in 0..rounds {
            let bevy_ms = time_bevy(&mut bevy)?;
            let (bloom_ms, copy_ms) = time_glowgraph(&glowgraph, &size, &device, &options)?;
            measured.push(Round { bevy_ms, bloom_ms, copy_ms });
        }
        print_row(&size, &measured);
    }
    Ok(())
}

struct Round {
    bevy_ms: f64,
    bloom_ms: f64,
    copy_ms: f64,
}

fn print_row(size: &str, rounds: &[Round]) {
    let column = |figure: fn(&Round) -> f64| rounds.iter().map(figure).collect::<Vec<_>>();
    let [bevy, bloom, copy] = [column(|r| r.bevy_ms), column(|r| r.bloom_ms), column(|r| r.copy_ms)].map(median);
    let speedups = column(|round| round.bevy_ms / round.bloom_ms);
    let lowest = speedups.iter().copied().fold(f64::INFINITY, f64::min);
    let highest = speedups.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    println!(
        "| {size} | {bevy:.1} | {bloom:.1} | {copy:.1} | {:.2} ({lowest:.2} to {highest:.2}) | {:.2} |",
        bevy / bloom,
        bloom / copy
    );
}

/// A frame with bloom less a frame without it. The two kinds alternate, so drift cancels.
fn time_bevy(bevy: &mut Renderer) -> Result<f64> {
    let (mut with, mut without) = (Vec::new(), Vec::new());
    for _ in 0..FRAMES_PER_ROUND {
        with.push(bevy.frame_ms(true)?);
        without.push(bevy.frame_ms(false)?);
    }
    Ok(median(with) - median(without))
}

/// `bloom_ms` and `copy_ms`, on the device that Bevy chose.
fn time_glowgraph(executable: &str, size: &str, device: &str, options: &[String]) -> Result<(f64, f64)> {
    let output = Command::new(executable)
        .args(["bench", "--size", size, "--json", "--device", device])
        .args(options)
        .output()
        .map_err(|error| format!("{executable}: {error}"))?;
    if !output.status.success() {
        return Err(format!("{executable} bench failed: {}", String::from_utf8_lossy(&output.stderr).trim()).into());
    }
    let report: serde_json::Value = serde_json::from_slice(&output.stdout)?;
    let figure = |key: &str| report[key].as_f64().ok_or_else(|| format!("{executable} bench printed no {key}"));
    Ok((figure("bloom_ms")?, figure("copy_ms")?))
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}
