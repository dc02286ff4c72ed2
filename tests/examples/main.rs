//! The small examples, run as a user would run them.

#[path = "../common/mod.rs"]
mod common;
#[cfg(target_os = "linux")]
mod deferred;
#[path = "../common/example.rs"]
mod example;

use std::process::{Command, Output};

use glowgraph::picture::Picture;

fn succeeded(command: &mut Command) -> (String, String) {
    let Output { status, stdout, stderr } = command.output().unwrap();
    let [stdout, stderr] = [stdout, stderr].map(|text| String::from_utf8_lossy(&text).into_owned());
    assert!(status.success(), "{stdout}{stderr}");
    (stdout, stderr)
}

#[test]
fn embed_blooms_its_lamps_and_not_its_wall_with_no_validation_message() {
    let folder = tempfile::tempdir().unwrap();
    // The example knows nothing of layers, so the loader adds this one. It reports on standard output.
    let (stdout, stderr) = succeeded(Command::new(example::program("embed")).current_dir(&folder).envs([
        ("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation"),
        ("VK_KHRONOS_VALIDATION_VALIDATE_SYNC", "true"),
        ("VK_KHRONOS_VALIDATION_SYNCVAL_SHADER_ACCESSES_HEURISTIC", "true"),
        ("VK_KHRONOS_VALIDATION_REPORT_FLAGS", "error,warn"),
        ("VK_LOADER_DEBUG", "layer"),
    ]));
    assert!(stderr.contains("Insert instance layer \"VK_LAYER_KHRONOS_validation\""), "{stderr}");
    assert_eq!(stdout, "Wrote embed.bmp\n");

    let file = std::fs::read(folder.path().join("embed.bmp")).unwrap();
    let red = |x: usize, y: usize| file[54 + 4 * (640 * y + x) + 2];
    let (beside_lamp, wall, beside_wall) = (red(80, 180), red(550, 180), red(590, 180));
    assert!(beside_lamp > 128 && wall > 240 && beside_wall < 16, "{beside_lamp} {wall} {beside_wall}");
}

#[test]
fn our_part_of_embed_is_at_most_20_lines() {
    let parts = include_str!("../../examples/embed.rs").split("// glowgraph:").skip(1).step_by(2);
    let lines: usize = parts.map(|part| part.trim().lines().count()).sum();
    assert!((1..=20).contains(&lines), "{lines}");
}

#[test]
fn custom_pass_runs_its_own_passes_around_the_bloom() {
    let folder = tempfile::tempdir().unwrap();
    let (plan, _) = succeeded(Command::new(example::program("custom_pass")).arg("--validate").current_dir(&folder));
    let places = ["neon", "bloom composite", "vignette"].map(|pass| plan.find(pass).unwrap());
    assert!(places.is_sorted(), "{plan}");

    let picture = Picture::load(folder.path().join("custom_pass.png")).unwrap();
    let blue = |x: usize, y: usize| picture.pixels()[960 * y + x][2];
    let (corner, wall, beside_tube) = (blue(2, 2), blue(480, 110), blue(480, 280));
    assert!(corner < 0.5 * wall && beside_tube > 1.5 * wall, "{corner} {wall} {beside_tube}");
}

#[test]
fn dusk_has_a_sun_in_a_dim_sky() {
    let folder = tempfile::tempdir().unwrap();
    succeeded(Command::new(example::program("dusk")).args(["--validate", "--size", "320x180"]).current_dir(&folder));
    let picture = Picture::load(folder.path().join("dusk.exr")).unwrap();
    let count_above = |level| picture.pixels().iter().filter(|pixel| pixel[0] > level).count();
    assert!((1..20).contains(&count_above(1000.0)) && (100..1000).contains(&count_above(1.0)));
}
