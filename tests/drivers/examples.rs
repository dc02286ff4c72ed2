//! The two large examples and the command, as programs on each driver.

use std::process::{Command, Output};

use image::RgbImage;

use crate::example::program;
use crate::{GPUS, driver};

/// What a run printed, and its picture if it succeeded.
pub fn run(mut command: Command, options: &str) -> (String, Option<RgbImage>) {
    let folder = tempfile::tempdir().unwrap();
    command.args(options.split_whitespace()).args(["--validate", "--output", "out.png"]);
    let Output { status, stdout, stderr } =
        command.current_dir(&folder).env("XDG_RUNTIME_DIR", folder.path()).output().unwrap();
    let picture = status.success().then(|| image::open(folder.path().join("out.png")).unwrap().into_rgb8());
    (String::from_utf8_lossy(&[stdout, stderr].concat()).into(), picture)
}

fn picture(command: Command, options: &str) -> RgbImage {
    let (printed, picture) = run(command, options);
    picture.unwrap_or_else(|| panic!("{printed}"))
}

/// The peak signal-to-noise ratio.
fn decibels(a: &RgbImage, b: &RgbImage) -> f64 {
    let squares: f64 = a.iter().zip(b.iter()).map(|(a, b)| f64::from(a.abs_diff(*b)).powi(2)).sum();
    10.0 * (255.0 * 255.0 * a.len() as f64 / squares).log10()
}

fn assert_same_on_every_software_driver(example: &str, options: &str) {
    let program = program(example);
    let stock = picture(Command::new(&program), &format!("{options} --device llvmpipe"));
    let [current, swiftshader] = ["lavapipe", "swiftshader"].map(|it| picture(driver::command(it, &program), options));
    let pairs = [decibels(&stock, &current), decibels(&stock, &swiftshader), decibels(&current, &swiftshader)];
    println!("{example}: stock and current lavapipe, stock and SwiftShader, current and SwiftShader: {pairs:.1?} dB");
    assert!(pairs.iter().all(|&pair| pair >= 30.0), "{pairs:?}");
    assert!(decibels(&stock, &RgbImage::new(stock.width(), stock.height())) < 20.0, "the picture is nearly black");
}

#[test]
#[ignore = "needs scripts/setup.sh --ci"]
fn the_street_is_the_same_on_every_software_driver() {
    assert_same_on_every_software_driver("deferred", "--size 640x360 --frames 4");
}

#[test]
#[ignore = "needs scripts/setup.sh --ci"]
fn the_spaceship_is_the_same_on_every_software_driver() {
    assert_same_on_every_software_driver("spaceship", "--size 640x360");
}

#[test]
#[ignore = "needs scripts/setup.sh --ci"]
fn both_examples_are_submitted_to_each_gpus_driver() {
    // The keys take the street through a switch, a resize and another technique.
    for (example, options) in [("spaceship", "--size 640x360"), ("deferred", "--size 640x360 --frames 3 --press oht")] {
        let program = program(example);
        GPUS.into_iter().for_each(|gpu| _ = picture(driver::command(gpu, &program), options));
    }
}

#[test]
#[ignore = "needs scripts/setup.sh --ci"]
fn doctor_notices_a_driver_that_draws_nothing() {
    let output = driver::command(GPUS[0], env!("CARGO_BIN_EXE_glowgraph")).arg("doctor").output().unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    let trials = glowgraph::bloom::Technique::ALL.len() + 1;
    assert!(!output.status.success() && report.matches("should be grey").count() == trials, "{report}");
}
