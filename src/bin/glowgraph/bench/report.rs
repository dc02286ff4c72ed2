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
    pub passes: Vec<PassTime>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub variants: Vec<Cost>,
}

#[derive(Serialize)]
pub struct Cost {
    pub name: String,
    pub bloom_ms: f64,
    pub memory_bytes: u64,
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
        let _ = writeln!(text, "{:<34}{:>9}{:>9}{:>9}", "", "ms", "copies", "MiB");
        let _ = writeln!(text, "{:<34}{copy_ms:>9.3}{:>9.2}", "a plain copy of the frame", 1.0);
        for Cost { name, bloom_ms, memory_bytes } in [&self.chosen].into_iter().chain(&self.variants) {
            let (copies, memory) = (bloom_ms / copy_ms, *memory_bytes as f64 / MIB);
            let _ = writeln!(text, "{name:<34}{bloom_ms:>9.3}{copies:>9.2}{memory:>9.2}");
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
