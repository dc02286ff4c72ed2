//! `--set` and `--tuning`.

use serde_json::Value;

use crate::command::assert_fails;
use crate::fixtures::{Scratch, difference};

const RENDER: &str = "render lamp.gltf --size 96x64";

#[test]
fn set_gives_what_the_same_key_in_a_file_gives_and_wins_over_files_and_options() {
    let scratch = Scratch::with_lamp();
    scratch.write("wanted.toml", "version = 1\nradius = 4\ntint = [1, 0.5, 2]\ntone_map = \"agx\"\n");
    scratch.write("other.toml", "version = 1\nradius = 0.5\nstretch = 4\n");
    let [usual, wanted, set] = [
        "",
        "--settings wanted.toml",
        "--set radius=4 --set tint=[1,0.5,2] --set tone_map=agx --set stretch=off --settings other.toml --radius 2",
    ]
    .map(|options| scratch.picture(&format!("{RENDER} {options}"), "png"));
    assert_eq!(difference(&set, &wanted).0, 0.0);
    assert!(difference(&set, &usual).0 > 0.1);
}

#[test]
fn a_bad_assignment_is_named() {
    let scratch = Scratch::with_lamp();
    for (assignment, words) in [
        ("radios=2", &["--set", "radios"][..]),
        ("radius", &["--set", "KEY=VALUE"]),
        ("radius=", &["radius", "empty"]),
        ("radius=99", &["radius", "0.0625 to 16"]),
        ("radius=off", &["radius", "off"]),
        ("technique=sparkle", &["technique", "pyramid"]),
    ] {
        assert_fails(&mut scratch.bare(&format!("{RENDER} -o out.png --set {assignment}")), words);
    }
    assert_eq!(scratch.names(), ["lamp.bin", "lamp.gltf"]);
}

#[test]
fn the_tunings_have_other_passes_and_the_same_picture() {
    let scratch = Scratch::with_lamp();
    let tunings = ["--tuning hardware", "--tuning software"];
    let [hardware, software] = tunings.map(|tuning| scratch.run(&format!("explain {tuning}")));
    assert!(software.contains("bloom shrink 1") && !hardware.contains("bloom shrink 1"));
    let [hardware, software] = tunings.map(|tuning| scratch.picture(&format!("{RENDER} {tuning}"), "png"));
    assert!(difference(&hardware, &software).0 < 2.5 / 255.0);
}

#[test]
fn explain_and_bench_take_both() {
    let scratch = Scratch::new();
    assert!(scratch.run("explain --set technique=atomic").contains("bloom stamp radius"));
    let line = "bench --json --size 64x64 --rounds 1 --set technique=glow-map --tuning hardware";
    let report: Value = serde_json::from_str(&scratch.run(line)).unwrap();
    let text = report.to_string();
    assert!(report["tuning"] == "hardware" && text.contains("glow-map") && !text.contains("atomic"), "{text}");
}

#[test]
fn a_quoted_version_and_a_no_break_space_are_named() {
    let scratch = Scratch::new();
    for (text, words) in
        [("version = \"1\"\n", ["version", "quotes"]), ("version = 1\nradius\u{a0}= 2\n", ["line 2", "no-break space"])]
    {
        scratch.write("look.toml", text);
        assert_fails(&mut scratch.bare("explain --settings look.toml"), &words);
    }
}
