//! `glowgraph bench`: its counts, against frames that can be added up by hand.

#[path = "../../src/bin/glowgraph/bench/counts.rs"]
mod counts;

use glowgraph::graph::{Graph, ImageDesc, Import, Load, NominalDevice, Sampler, State};
use glowgraph::vk::Format;
use serde_json::Value;

use crate::common::extent;
use crate::fixtures::Scratch;
use counts::Counts;

const BENCH: &str = "bench --size 64x32 --rounds 1";
const GLOW_MAP: &str = "--technique glow-map --set glow_map_divisor=4";

fn report(options: &str) -> Value {
    serde_json::from_str(&Scratch::new().run(&format!("{BENCH} --json {options}"))).unwrap()
}

/// Passes, barriers and bytes for each pixel.
fn counts_in(row: &Value) -> [f64; 3] {
    ["pass_count", "barrier_count", "bytes_per_pixel"].map(|key| row[key].as_f64().unwrap())
}

#[test]
fn without_bloom_one_pass_reads_the_scene_and_writes_the_target() {
    // The scene is bound nine times. The target has a barrier on each side of the pass.
    let report = report("--no-bloom");
    assert_eq!(counts_in(&report), [1.0, 2.0, 16.0]);
    assert_eq!(report["passes"].as_array().unwrap().len(), 1);
}

#[test]
fn a_glow_map_is_counted_as_by_hand_in_json_and_in_text() {
    let (frame, map) = (8.0, 8.0 / 16.0);
    let (shrink, filter, composite) = (frame + map, map + map, frame + map + frame);
    // The filters are the two blurs.
    let [passes, barriers, bytes] = counts_in(&report(GLOW_MAP));
    assert_eq!([passes, bytes], [4.0, shrink + 2.0 * filter + composite]);
    // Four writes and three reads of what the frame wrote, and the target's exit.
    assert_eq!(barriers, 8.0);

    let text = Scratch::new().run(&format!("{BENCH} {GLOW_MAP}"));
    let last_words = |start: &str| {
        let line = text.lines().find(|line| line.trim_start().starts_with(start)).unwrap();
        line.split_whitespace().skip(3).collect::<Vec<_>>()
    };
    assert_eq!(last_words("ms"), ["passes", "barriers", "bytes/pixel"]);
    assert_eq!(last_words("glow-map")[1..], ["4", "8", "27.0"]);
}

#[test]
fn each_row_of_all_has_the_counts_of_its_own_run() {
    let all = report("--all --set glow_map_divisor=4");
    for (name, options) in
        [("natural, radius 0.5", "--radius 0.5"), ("natural, radius 0.125", "--radius 0.125"), ("glow-map", GLOW_MAP)]
    {
        let row = all["variants"].as_array().unwrap().iter().find(|row| row["name"] == name).expect(name);
        let alone = report(options);
        assert_eq!(counts_in(row), counts_in(&alone), "{name}");
        assert_eq!(alone["pass_count"], alone["passes"].as_array().unwrap().len(), "{name}");
    }
}

#[test]
fn at_1080p_the_default_and_the_sharp_halos_stay_within_their_passes_bytes_and_memory() {
    for (options, most) in [
        ("", [10.0, 29.35, 2.5]),
        ("--set per_emitter_radius=true", [13.0, 50.0, 14.0]),
        ("--preset eye", [13.0, 60.0, 16.0]),
    ] {
        let line = format!("bench --size 1920x1080 --rounds 1 --tuning hardware --json {options}");
        let report: Value = serde_json::from_str(&Scratch::new().run(&line)).unwrap();
        let [passes, _, bytes] = counts_in(&report);
        let found = [passes, bytes, report["memory_bytes"].as_f64().unwrap() / f64::from(1 << 20)];
        assert!(found.iter().zip(most).all(|(&found, most)| found <= most), "{options}: {found:?}");
    }
}

#[test]
fn only_what_is_switched_on_and_declared_counts() {
    let mut graph: Graph = Graph::new(extent(8, 8));
    let lent = Import::kept_in(State::SAMPLED);
    let source = graph.import_image("source", ImageDesc::color(Format::R32G32B32A32_SFLOAT).mips(3).layers(2), lent);
    let target = graph.import_image("target", ImageDesc::color(Format::B10G11R11_UFLOAT_PACK32), lent);
    let numbers = graph.upload_buffer("numbers", 1024);
    let blends = graph.switch("blends");
    graph.keep_when_off(target);
    let pass = graph.raster("draw").sample(source.mip(1), Sampler::LINEAR);
    pass.sample(source.mip(1).layer(0), Sampler::NEAREST).color(target, Load::Overwrite);
    graph.raster("blend").uniform(numbers.range(256..384)).color(target, Load::Keep).when(blends);
    let compiled = graph.compile(&NominalDevice::default()).unwrap();

    let (two_layers_of_a_mip, target, numbers) = (2.0 * 16.0 / 4.0, 4.0, 128.0 / 64.0);
    let (draw, blend) = (two_layers_of_a_mip + target, numbers + 2.0 * target);
    assert_eq!(Counts::of(compiled.plan(), &[false]), Counts { passes: 1, barriers: 2, bytes_per_pixel: draw });
    assert_eq!(Counts::of(compiled.plan(), &[true]), Counts { passes: 2, barriers: 3, bytes_per_pixel: draw + blend });
}
