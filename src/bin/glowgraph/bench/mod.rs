//! `glowgraph bench`: what the bloom costs on this device.

mod counts;
mod report;
mod rig;

use std::time::Duration;

use clap::Args;
use glowgraph::bloom::{Settings, Source, Technique, Tuning};
use glowgraph::gpu::Gpu;
use glowgraph::viewer::{self, Look};
use glowgraph::vk;

use crate::arguments::{BloomArguments, DeviceArguments, tuning_name};
use crate::{Result, console};
use counts::Counts;
use report::{Cost, PassTime, Report};
use rig::{Rig, Variant};

#[derive(Args)]
pub struct Bench {
    /// The frame's size in pixels
    #[arg(long, value_name = "WxH", default_value = "1920x1080", value_parser = viewer::parse_size)]
    size: vk::Extent2D,
    /// The frames that each median is taken over
    #[arg(long, value_name = "N", default_value_t = 21, value_parser = clap::value_parser!(u16).range(1..))]
    rounds: u16,
    /// Also time every technique, the costlier flags, two narrower radii and the other tuning
    #[arg(long)]
    all: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    bloom: BloomArguments,
    #[command(flatten)]
    device: DeviceArguments,
}

impl Bench {
    pub fn run(self) -> Result {
        let look = self.bloom.over(Look::default())?;
        if look.dirt.is_some() || look.mask.is_some() || look.kernel.is_some() {
            log::warn!("bench does not use --dirt, --mask or --kernel");
        }
        let report =
            viewer::with_gpu(&self.device.options(), |gpu| Ok(measure(gpu, &look, self.size, self.rounds, self.all)?))?;
        console::print(&if self.json { serde_json::to_string_pretty(&report)? + "\n" } else { report.text() })
    }
}

/// What `doctor --report` measures: the first of `techniques`, and with several, all that `--all` does.
pub fn for_report(gpu: &Gpu, techniques: &[Technique]) -> glowgraph::Result<Report> {
    let mut look = Look::default();
    look.settings.technique = techniques[0];
    // The usual size and rounds would keep a software driver busy for minutes.
    let is_software = Tuning::of(gpu) == Tuning::Software;
    let (width, height, rounds) = if is_software { (320, 180, 3) } else { (1920, 1080, 21) };
    measure(gpu, &look, vk::Extent2D { width, height }, rounds, techniques.len() > 1)
}

fn measure(gpu: &Gpu, look: &Look, size: vk::Extent2D, rounds: u16, all: bool) -> glowgraph::Result<Report> {
    let tuning = look.tuning.unwrap_or(Tuning::of(gpu));
    let chosen = Variant { settings: look.settings, tuning, halo_only: look.halo_only, gives_texture: false };
    let name = if look.settings.enabled { look.settings.technique.name() } else { "no bloom" };
    let mut variants = vec![(name.to_owned(), chosen)];
    if all {
        variants.extend(comparisons(chosen));
    }
    variants.push((format!("{name}, halo texture"), Variant { gives_texture: true, ..chosen }));

    let mut rig = Rig::new(gpu, size)?;
    let blooms = variants.iter().map(|(_, variant)| rig.bloom(variant));
    let mut frames = blooms.chain([rig.copy()]).collect::<glowgraph::Result<Vec<_>>>()?;
    let times = rig.medians(&mut frames, rounds.into())?;
    let pass_times = rig.pass_medians(&mut frames[0], rounds.into())?;

    let mut costs = variants.into_iter().zip(frames.iter().zip(&times)).map(|((name, _), (frame, &time))| {
        let counts = Counts::of(frame.plan(), frame.switches());
        Cost {
            name,
            bloom_ms: milliseconds(time),
            memory_bytes: frame.plan().memory.bytes,
            pass_count: counts.passes,
            barrier_count: counts.barriers,
            bytes_per_pixel: counts.bytes_per_pixel,
        }
    });
    let (plan, switches) = (frames[0].plan(), frames[0].switches());
    let passes = plan.passes.iter().zip(pass_times).filter(|(pass, _)| plan.holds(pass.condition, switches));
    Ok(Report {
        device: gpu.name(),
        width: size.width,
        height: size.height,
        rounds,
        tuning: tuning_name(chosen.tuning),
        copy_ms: milliseconds(times[times.len() - 1]),
        chosen: costs.next().expect("the chosen variant comes first"),
        passes: passes.map(|(pass, time)| PassTime { name: pass.name.clone(), ms: milliseconds(time) }).collect(),
        halo_texture: costs.next_back().expect("the texture comes last"),
        variants: costs.collect(),
    })
}

fn comparisons(chosen: Variant) -> Vec<(String, Variant)> {
    let with = |technique, change: fn(&mut Settings)| {
        let mut settings = chosen.settings;
        settings.technique = technique;
        change(&mut settings);
        Variant { settings, ..chosen }
    };
    let natural = |name: &str, change| (format!("natural, {name}"), with(Technique::Natural, change));
    let tuning = if chosen.tuning == Tuning::Hardware { Tuning::Software } else { Tuning::Hardware };
    let (name, plain) = natural(&format!("{tuning:?} tuning"), |_| ());
    let flags = [
        natural("per-emitter radius", |settings| settings.per_emitter_radius = true),
        natural("threshold", |settings| settings.source = Source::Threshold),
        natural("firefly limit", |settings| settings.firefly_limit = Some(8.0)),
        natural("stretch 4", |settings| settings.stretch = Some(4.0)),
        natural("radius 0.5", |settings| settings.radius = 0.5),
        natural("radius 0.125", |settings| settings.radius = 0.125),
        natural("one streak", |settings| settings.streaks = 1),
        natural("four ghosts", |settings| settings.ghosts = 4),
        (name, Variant { tuning, ..plain }),
    ];
    let others = Technique::ALL.iter().filter(|&&technique| technique != chosen.settings.technique);
    flags.into_iter().chain(others.map(|&technique| (technique.to_string(), with(technique, |_| ())))).collect()
}

fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1000.0
}
