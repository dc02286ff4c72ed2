//! The spaceship example, run with no display and under validation.

use std::path::Path;
use std::process::{Command, Output};

use glowgraph::bloom::Technique;
use image::RgbImage;

use crate::example::program;

/// Much of the ship is finer than a pixel here, so where vertices snap to shows. SwiftShader snaps to 1/16
/// of a pixel where others have 1/256, and has images of its own.
fn assert_golden(name: &str, found: &RgbImage) {
    let bits = crate::common::with_gpu(|gpu| gpu.properties().limits.sub_pixel_precision_bits);
    crate::stage::assert_golden(&if bits < 8 { format!("coarse/{name}") } else { name.to_owned() }, found);
}

fn run(folder: &Path, arguments: &str) -> Output {
    let mut command = Command::new(program("spaceship"));
    command.current_dir(folder).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
    command.args(crate::common::options().device.map(|name| format!("--device={name}")));
    command.arg("--validate").args(arguments.split_whitespace()).output().unwrap()
}

fn render(arguments: &str) -> RgbImage {
    let folder = tempfile::tempdir().unwrap();
    let output = run(folder.path(), &format!("--output ship.png {arguments}"));
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    image::open(folder.path().join("ship.png")).unwrap().into_rgb8()
}

#[test]
fn with_no_display_it_says_where_the_picture_is_and_only_the_time_changes_it() {
    let folder = tempfile::tempdir().unwrap();
    let output = run(folder.path(), "--size 384x216 --time 1.25");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let printed = String::from_utf8(output.stdout).unwrap();
    let path = printed.lines().find_map(|line| line.strip_prefix("Wrote ")).unwrap();
    let picture = image::open(path).unwrap().into_rgb8();
    assert_golden("spaceship", &picture);
    assert!(picture == render("--size 384x216 --time 1.25"));

    // The rim is at its widest at 1.25 s and at its tightest at 3.75 s, when its light stays closer to it.
    let later = render("--size 384x216 --time 3.75");
    let blue = |picture: &RgbImage, y| i32::from(picture[(262, y)][2]);
    assert!(blue(&later, 116) > blue(&picture, 116) + 10 && blue(&later, 104) < blue(&picture, 104) - 6);

    // At 20 s the sun is behind the planet, and its glare and ghosts are gone with it.
    let night = render("--size 384x216 --time 20");
    let green = |picture: &RgbImage, (x, y)| i32::from(picture[(x, y)][1]);
    assert!(green(&picture, (322, 134)) > 230 && green(&night, (322, 134)) < 60);
    assert!(green(&picture, (88, 80)) > green(&night, (88, 80)) + 15);
}

#[test]
fn with_and_without_bloom_it_matches_its_golden_image() {
    assert_golden("spaceship", &render("--size 384x216 --time 1.25"));
    assert_golden("spaceship-no-bloom", &render("--size 384x216 --time 1.25 --no-bloom"));
}

#[test]
fn each_other_technique_matches_its_golden_image() {
    for technique in Technique::ALL.iter().filter(|&&technique| technique != Technique::Natural) {
        assert_golden(
            &format!("spaceship-{technique}"),
            &render(&format!("--size 256x144 --time 1.25 --technique {technique}")),
        );
    }
}

#[test]
fn bad_arguments_are_named_and_write_nothing() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("look.toml"), "version = 1\nradius = -1\n").unwrap();
    for (arguments, cause) in [
        ("--technique sparkle", "natural, pyramid"),
        ("--preset sparkle", "clean, eye"),
        ("--time nan", "--time"),
        ("--settings look.toml", "radius"),
        ("--output ship.bmp", "ship.bmp"),
    ] {
        let output = run(folder.path(), arguments);
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(!output.status.success() && message.contains(cause), "{arguments}: {message}");
    }
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}
