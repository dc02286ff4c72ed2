//! The deferred example, drawing to files.

use std::ffi::OsString;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use image::RgbImage;

use crate::{common, example, succeeded};

/// Both sides are odd. It is wider than the depth pyramid's first mip, and less tall.
const SIZE: &str = "--size=259x75";

static PROGRAM: LazyLock<PathBuf> = LazyLock::new(|| example::program("deferred"));
static REFERENCE: LazyLock<Run> = LazyLock::new(|| validated("--explain"));
static FIRST_FRAME: LazyLock<Run> = LazyLock::new(|| validated("--frames 1 --measure"));

/// Compiling takes most of a short run, so a script in front of `glslc` keeps each shader that it has made.
static PATH: LazyLock<OsString> = LazyLock::new(|| {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap().keep();
    let script = r#"#!/bin/sh
kept="${0%/*}/$2.spv"
[ -f "$kept" ] || { PATH=${PATH#*:} glslc "$@" >"$kept.$$" && mv "$kept.$$" "$kept"; } && cat "$kept"
"#;
    std::fs::write(folder.join("script"), script).unwrap();
    std::fs::set_permissions(folder.join("script"), std::fs::Permissions::from_mode(0o755)).unwrap();
    // A file that this process has written may still be open in a child of another thread, and then cannot be run.
    succeeded(Command::new("cp").args(["script", "glslc"]).current_dir(&folder));
    let usual = std::env::var_os("PATH").unwrap();
    std::env::join_paths([folder].into_iter().chain(std::env::split_paths(&usual))).unwrap()
});

struct Run {
    picture: RgbImage,
    printed: String,
}

impl Run {
    fn of(mut command: Command, options: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let frames = (!options.contains("--frames")).then_some("--frames=4");
        command.arg(SIZE).args(frames).args(options.split_whitespace()).env("PATH", &*PATH);
        let (printed, complaints) = succeeded(command.arg("--output").arg(folder.path().join("street.png")));
        assert!(!complaints.contains("warning"), "{complaints}");
        Self { picture: image::open(folder.path().join("street.png")).unwrap().into_rgb8(), printed }
    }

    /// How many objects were drawn early, how many late, and how many there are.
    fn draws(&self) -> [u32; 3] {
        let line = self.printed.lines().find(|line| line.starts_with("Drew")).unwrap();
        let mut numbers = line.split(' ').filter_map(|word| word.parse().ok());
        [(); 3].map(|()| numbers.next().unwrap())
    }

    /// The mean difference, in codes.
    fn distance(&self, other: &Self) -> f64 {
        let differences = self.picture.iter().zip(other.picture.iter()).map(|(a, b)| f64::from(a.abs_diff(*b)));
        differences.sum::<f64>() / self.picture.len() as f64
    }

    /// The mean code in a rectangle, whose left, top, right and bottom are shares of the picture.
    fn brightness(&self, [left, top, right, bottom]: [f32; 4]) -> f64 {
        let (width, height) = (self.picture.width() as f32, self.picture.height() as f32);
        let is_inside =
            |x, y| (left..right).contains(&(x as f32 / width)) && (top..bottom).contains(&(y as f32 / height));
        let inside = self.picture.enumerate_pixels().filter(|&(x, y, _)| is_inside(x, y));
        let codes: Vec<_> = inside.flat_map(|(.., pixel)| pixel.0.map(f64::from)).collect();
        codes.iter().sum::<f64>() / codes.len() as f64
    }
}

fn validated(options: &str) -> Run {
    let mut command = Command::new(&*PROGRAM);
    command.arg("--validate").args(common::options().device.map(|name| format!("--device={name}")));
    Run::of(command, options)
}

#[test]
fn the_street_is_lit_and_the_checker_passes_its_plan() {
    let count = |test: fn([u8; 3]) -> bool| REFERENCE.picture.pixels().filter(|pixel| test(pixel.0)).count();
    let pink = count(|[red, green, _]| red > 180 && green < 110);
    let cyan = count(|[red, _, blue]| blue > 160 && red < 110);
    let dark = count(|codes| codes.iter().all(|&code| code < 50));
    assert!(pink > 50 && cyan > 50 && dark > 500, "{pink} {cyan} {dark}");
    // The road gives no light of its own.
    assert!(REFERENCE.brightness([0.35, 0.75, 0.65, 1.0]) > 25.0);

    let plan = &REFERENCE.printed;
    let passes = ["early cull", "late cull", "moon shadows", "shade", "TAA", "bloom composite", "grade"];
    assert!(passes.iter().all(|pass| plan.contains(pass)) && plan.contains("The checker finds 0 hazards"), "{plan}");
}

#[test]
fn ambient_occlusion_darkens_the_houses_and_not_the_sky() {
    let open = validated("--no-occlusion");
    let gain = |area| open.brightness(area) - REFERENCE.brightness(area);
    let (houses, sky) = (gain([0.2, 0.1, 0.4, 0.7]), gain([0.48, 0.0, 0.51, 0.1]));
    assert!(houses > 0.5 && sky.abs() < 0.05, "{houses} {sky}");
    assert!(open.picture.iter().zip(REFERENCE.picture.iter()).all(|(open, usual)| open.saturating_add(24) >= *usual));
}

#[test]
fn culling_saves_draws_and_changes_no_pixel() {
    let (everything, [early, late, objects]) = (validated("--no-culling"), REFERENCE.draws());
    assert_eq!(everything.draws(), [objects, 0, objects]);
    assert!(everything.picture == REFERENCE.picture, "{}", everything.distance(&REFERENCE));
    // In a first frame nothing is known to be visible and the pyramid is empty, so only the frustum culls.
    let [none, in_frustum, _] = FIRST_FRAME.draws();
    assert!(none == 0 && in_frustum < objects, "{none} {in_frustum}");
    assert!(late > 0 && early + late < in_frustum * 9 / 10, "{early} {late} {in_frustum}");
}

#[test]
fn a_device_without_the_optional_features_draws_the_same() {
    let baseline = validated("--baseline --explain");
    assert!(baseline.printed.contains("depth pyramid mip 5"), "{}", baseline.printed);
    assert!(baseline.picture == REFERENCE.picture, "{}", baseline.distance(&REFERENCE));
}

#[test]
fn poisoned_memory_changes_no_byte() {
    let strictly = |profile, poison| {
        let mut command = Command::new(Path::new(env!("CARGO_MANIFEST_DIR")).join("scripts/strict.sh"));
        command.args([profile, poison]).arg(&*PROGRAM);
        // The keys take the poison through a switch, a resize and a rebuild.
        Run::of(command, "--frames 2 --press oh").picture
    };
    for (profile, poisons) in [("discrete", &["nan", "garbage"][..]), ("tile", &["nan"])] {
        let clean = strictly(profile, "clean");
        poisons.iter().for_each(|poison| assert!(strictly(profile, poison) == clean, "{profile} {poison}"));
    }
}

#[test]
fn the_history_survives_the_switch_a_rebuild_and_a_resize() {
    // Six presses go through every technique and back, with a new graph for each.
    assert!(validated("--press tttttt").picture == REFERENCE.picture);

    let (switched, without_history) = (validated("--press o").distance(&REFERENCE), FIRST_FRAME.distance(&REFERENCE));
    assert!(switched > 0.0 && switched < 0.25 * without_history, "{switched} {without_history}");

    let [resized, fresh] = ["--press h", "--press h --frames 1"].map(|options| validated(options).distance(&REFERENCE));
    assert!(resized < 0.85 * fresh, "{resized} {fresh}");
}

#[test]
fn it_measures_its_frame() {
    let printed = &FIRST_FRAME.printed;
    let numbers = |label: &str| -> Vec<f64> {
        let line = printed.lines().find_map(|line| line.strip_prefix(label)).expect(label);
        line.split(' ').filter_map(|word| word.parse().ok()).collect()
    };
    let (on, off, memory) = (numbers("all on:"), numbers("ambient occlusion off:"), numbers("memory:"));
    // A clear takes the place of the pass that is off.
    assert!(on[0] > 30.0 && on[0] == off[0] && on[1] > on[0] && memory[0] < memory[1], "{printed}");
    assert_eq!(numbers("culling off:")[0], on[0] - 3.0);
    assert!(["declare:", "compile:", "build:", "rebuild:", "record:"].iter().all(|step| numbers(step).len() == 2));
}

#[test]
fn a_missing_compiler_is_named() {
    let output = Command::new(&*PROGRAM).arg("--explain").env("PATH", "").output().unwrap();
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(!output.status.success() && complaint.starts_with("error: cannot run `glslc`"), "{complaint}");
}
