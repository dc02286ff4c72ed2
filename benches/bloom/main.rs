//! The default bloom beside the dual filter, on the same scene, glow and target.
//!
//! `cargo bench --no-default-features --bench bloom [-- ROUNDS]`. It prints a Markdown table.
//! `GLOWGRAPH_TEST_DEVICE` picks a device by part of its name.

mod check;
#[path = "../../src/bin/glowgraph/bench/counts.rs"]
mod counts;
mod dual_filter;
#[expect(dead_code, reason = "the command uses the rest")]
#[path = "../../src/bin/glowgraph/bench/rig.rs"]
mod rig;
#[path = "../rounds.rs"]
mod rounds;
#[path = "../../tests/common/spirv.rs"]
mod spirv;

use std::process::ExitCode;

use glowgraph::bloom::{Settings, Tuning};
use glowgraph::gpu::{Gpu, GpuOptions};
use glowgraph::{Result, vk};

use counts::Counts;
use rig::{Rig, Variant};

const SIZES: [(u32, u32); 3] = [(1280, 720), (1920, 1080), (3840, 2160)];
const DEFAULT_ROUNDS: usize = 21;

fn main() -> Result<ExitCode> {
    let Some(rounds) = rounds::rounds_or(DEFAULT_ROUNDS) else { return Ok(ExitCode::FAILURE) };
    let mut options = GpuOptions::default();
    options.device = std::env::var("GLOWGRAPH_TEST_DEVICE").ok();
    let gpu = Gpu::new(&options)?;
    check::dual_filter_blooms(&gpu)?;

    println!("{}; medians of {rounds} frames, from submit to idle\n", gpu.name());
    println!("| Size | Bloom | Milliseconds | Times as fast as the dual filter | Passes | Bytes for each pixel |");
    println!("|---|---|---|---|---|---|");
    for (width, height) in SIZES {
        print_rows(&gpu, vk::Extent2D { width, height }, rounds)?;
    }
    Ok(ExitCode::SUCCESS)
}

fn print_rows(gpu: &Gpu, size: vk::Extent2D, rounds: usize) -> Result<()> {
    let mut rig = Rig::new(gpu, size)?;
    let peer = rig.frame(|graph, images| {
        dual_filter::add_passes(graph, images);
        Ok(())
    })?;
    let natural =
        |tuning| rig.bloom(&Variant { settings: Settings::default(), tuning, halo_only: false, gives_texture: false });
    let names = ["Dual filter", "`natural`, `Hardware`", "`natural`, `Software`"];
    let mut frames = [peer, natural(Tuning::Hardware)?, natural(Tuning::Software)?];
    let times = rig.medians(&mut frames, rounds)?;

    for ((name, frame), time) in names.into_iter().zip(&frames).zip(&times) {
        let Counts { passes, bytes_per_pixel, .. } = Counts::of(frame.plan(), frame.switches());
        let (ms, ratio) = (time.as_secs_f64() * 1000.0, times[0].div_duration_f64(*time));
        let vk::Extent2D { width, height } = size;
        println!("| {width}x{height} | {name} | {ms:.2} | {ratio:.2} | {passes} | {bytes_per_pixel:.1} |");
    }
    Ok(())
}
