//! What `bench` measured, as text and as JSON.

use std::fmt::Write;

use serde::Serialize;

const MIB: f64 = 1024.0 * 1024.0;

#[derive(Serialize)]
pub struct Report {
    pub device: String,
    pub width: u32,
    pub height: u32,
    pub rounds: u16,
    pub tuning: &'static str,
    pub copy_ms: f64,
    #[serde(flatten)]
    pub chosen: Cost,
    /// The chosen bloom as a texture, with no composite.
    pub halo_texture: Cost,
    pub passes: Vec<PassTime>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub variants: Vec<Cost>,
}

#[derive(Serialize)]
pub struct Cost {
    pub name: String,
    pub bloom_ms: f64,
    pub memory_bytes: u64,
    pub pass_count: usize,
    pub barrier_count: usize,
    pub bytes_per_pixel: f64,
}

#[derive(Serialize)]
pub struct PassTime {
    pub name: String,
    pub ms: f64,
}

impl Report {
    pub fn text(&self) -> String {
        let Self { device, width, height, rounds, tuning, copy_ms, .. } = self;
        let mut text =
            format!("{device}, {tuning} tuning, {width}x{height}, median of {rounds} frames from submit to idle\n\n");
        let _ = writeln!(text, "{:<34}{:>9}{:>9}{:>9}  passes  barriers  bytes/pixel", "", "ms", "copies", "MiB");
        let _ = writeln!(text, "{:<34}{copy_ms:>9.3}{:>9.2}", "a plain copy of the frame", 1.0);
        for cost in [&self.chosen, &self.halo_texture].into_iter().chain(&self.variants) {
            let Cost { name, bloom_ms, memory_bytes, pass_count, barrier_count, bytes_per_pixel } = cost;
            let (copies, memory) = (bloom_ms / copy_ms, *memory_bytes as f64 / MIB);
            let _ = write!(text, "{name:<34}{bloom_ms:>9.3}{copies:>9.2}{memory:>9.2}");
            let _ = writeln!(text, "{pass_count:>8}{barrier_count:>10}{bytes_per_pixel:>13.1}");
        }
        if !self.passes.is_empty() {
            let _ = writeln!(text, "\nThe passes of {}, by the device's timestamps", self.chosen.name);
        }
        for PassTime { name, ms } in &self.passes {
            let _ = writeln!(text, "{name:<34}{ms:>9.3}");
        }
        text
    }
}
