//! `glowgraph apply`.

use std::path::{Path, PathBuf};

use glowgraph::bloom::Technique;
use glowgraph::picture::{Encoding, Picture, Precision};

use crate::command::assert_fails;
use crate::fixtures::{Scratch, at, difference, paint, sample};

const BLACK: [f32; 4] = [0.0, 0.0, 0.0, 1.0];

fn grey(value: f32) -> [f32; 4] {
    [value, value, value, 1.0]
}

/// Two lamps of 4x4 pixels, round x = 64 and x = 192.
fn lamps(left: f32, right: f32) -> Picture {
    paint(256, 128, Encoding::Linear, |x, y| match (x, y) {
        (62..66, 62..66) => grey(left),
        (190..194, 62..66) => grey(right),
        _ => BLACK,
    })
}

#[test]
fn without_bloom_every_code_comes_out_as_it_went_in() {
    let scratch = Scratch::new();
    let code = |value: u32| (value % 256) as f32 / 255.0;
    for alpha in [|_| 255, |y| y] {
        let picture = paint(256, 256, Encoding::Srgb, |x, y| [code(x), code(x + y), code(511 - x), code(alpha(y))]);
        scratch.save("in.png", &picture);
        assert_eq!(difference(&scratch.picture("apply in.png --no-bloom", "png"), &picture).0, 0.0);
    }
}

#[test]
fn the_halo_alone_is_in_linear_light_at_unit_gain() {
    let scratch = Scratch::new();
    // Half of white's light, which a blur of the encoded values would make a fifth.
    scratch.save("in.png", &paint(64, 64, Encoding::Srgb, |x, y| grey(((x + y) % 2) as f32)));
    let halo = scratch.picture("apply in.png --halo-only --radius 16", "exr");
    assert_eq!(halo.precision(), Precision::High);
    assert!(difference(&halo, &paint(64, 64, Encoding::Linear, |_, _| grey(0.5))).0 < 0.01);
}

#[test]
fn a_glow_image_or_a_threshold_chooses_what_glows() {
    let scratch = Scratch::new();
    scratch.save("in.exr", &lamps(50.0, 2.0));
    scratch.save("glow.exr", &lamps(0.0, 50.0));
    let beside = |options: &str| {
        let picture = scratch.picture(&format!("apply in.exr {options}"), "exr");
        [68, 196].map(|x| at(&picture, x, 64)[0] > 0.002)
    };
    assert_eq!(beside(""), [true, true]);
    assert_eq!(beside("--threshold 5"), [true, false]);
    assert_eq!(beside("--glow glow.exr"), [false, true]);
    assert_eq!(beside("--glow glow.exr --threshold 5"), [true, true]);
}

#[test]
fn a_radius_map_gives_each_lamp_its_own_width() {
    let scratch = Scratch::new();
    scratch.save("in.exr", &lamps(50.0, 50.0));
    scratch.save("radii.exr", &paint(128, 64, Encoding::Linear, |x, _| grey(if x < 64 { 0.5 } else { 2.0 })));
    for (technique, radius) in [("natural", 4.0), ("atomic", 1.0)] {
        let peaks = |options: &str| {
            let halo = scratch.picture(&format!("apply in.exr --halo-only --technique {technique} {options}"), "exr");
            [64, 192].map(|x| at(&halo, x, 64)[0])
        };
        let mapped = peaks(&format!("--radius {radius} --radius-map radii.exr"));
        let alone = [0.5, 2.0].map(|factor| peaks(&format!("--radius {}", radius * factor))[0]);
        let is_near = |lamp: usize| (mapped[lamp] / alone[lamp] - 1.0).abs() < 0.2;
        assert!(is_near(0) && is_near(1) && alone[0] > 2.0 * alone[1], "{technique}: {mapped:?}, alone {alone:?}");
    }
}

#[test]
fn values_that_are_not_light_spoil_no_other_pixel_and_are_counted_in_one_warning() {
    let scratch = Scratch::new();
    let mut picture = paint(48, 48, Encoding::Linear, |_, _| grey(0.5)).with_precision(Precision::High);
    for (index, value) in [(500, f32::NAN), (1000, f32::INFINITY), (1500, -1e9)] {
        picture.pixels_mut()[index] = grey(value);
    }
    scratch.save("in.exr", &picture);
    scratch.save("radii.exr", &picture);
    for (options, counted) in
        [("", "in.exr: 6 values"), ("--radius-map radii.exr", "in.exr and 1 more file(s): 12 values")]
    {
        let warnings = scratch.warnings(&format!("apply in.exr --halo-only {options} -o out.exr"));
        assert!(warnings.lines().count() == 1 && warnings.contains(counted), "{warnings}");
        let halo = scratch.load("out.exr");
        assert!(halo.pixels().iter().all(|pixel| (0.2..0.6).contains(&pixel[0])), "{options}");
    }
}

#[test]
fn options_override_the_settings_file_and_dirt_lights_up_where_it_is() {
    let scratch = Scratch::new();
    scratch.save("in.exr", &lamps(50.0, 50.0));
    scratch.write("look.toml", "version = 1\nintensity = 0.1\ntint = [1, 0, 0]\n");
    scratch.save("dirt.png", &paint(8, 8, Encoding::Srgb, |x, _| grey((x / 4) as f32)));
    let [dim, _, blue, _] = at(&scratch.picture("apply in.exr --settings look.toml", "exr"), 70, 64);
    assert!(dim > 0.0 && blue == 0.0);

    let dirty = scratch.picture("apply in.exr --settings look.toml --intensity 0.4 --dirt dirt.png", "exr");
    let [clean, dirty] = [70, 198].map(|x| at(&dirty, x, 64)[0]);
    assert!((clean / dim - 4.0).abs() < 0.01 && dirty > 2.0 * clean, "{dim} {clean} {dirty}");
}

#[test]
fn each_technique_has_a_halo_of_its_own_and_an_option_that_it_ignores_is_a_warning() {
    let scratch = Scratch::new();
    scratch.save("in.exr", &lamps(1.0, 1.0));
    let mut halos = Vec::new();
    for technique in Technique::ALL {
        let halo = scratch.picture(&format!("apply in.exr --halo-only --technique {technique}"), "exr");
        assert!(at(&halo, 67, 64)[0] > 0.0, "{technique}");
        assert!(halos.iter().all(|other| difference(other, &halo).0 > 0.01), "{technique}");
        halos.push(halo);
    }
    let output = scratch.command("apply in.exr -o out.exr --technique Pyramid --radius 2").output().unwrap();
    assert!(output.status.success());
    assert_eq!(String::from_utf8_lossy(&output.stderr), "warning: the pyramid technique does not use --radius\n");
}

fn images_under(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let is_image =
        |path: &PathBuf| ["png", "jpg", "exr", "hdr"].iter().any(|&kind| path.extension() == Some(kind.as_ref()));
    paths.flat_map(|path| if path.is_dir() { images_under(&path) } else { vec![path] }).filter(is_image).collect()
}

#[test]
#[ignore = "needs GLOWGRAPH_SAMPLES"]
fn every_sample_image_blooms_and_a_png_or_jpeg_comes_back_without_it() {
    let (scratch, images) = (Scratch::new(), images_under(&sample("images")));
    assert!(images.len() >= 45);
    for path in images {
        if path.ends_with("Rec709_YC.exr") {
            assert_fails(scratch.command("apply -o out.png").arg(&path), &["Rec709_YC.exr", "subsampled chroma"]);
            continue;
        }
        let original = Picture::load(&path).unwrap();
        std::fs::copy(&path, scratch.path("in")).unwrap();
        if original.encoding() == Encoding::Srgb {
            let allowed = if original.precision() == Precision::High { 2.5 / 65535.0 } else { 0.0 };
            let (largest, _) = difference(&scratch.picture("apply in --no-bloom", "png"), &original);
            assert!(largest <= allowed, "{path:?} is off by {largest}");
        } else {
            let warnings = scratch.warnings("apply in -o out.exr");
            assert_eq!(warnings.contains("NaN or infinite"), original.count_not_finite() > 0, "{path:?}: {warnings}");
            assert!(!warnings.contains("ignored"), "{path:?}: {warnings}");
            let bloomed = scratch.load("out.exr");
            let pairs = bloomed.pixels().as_flattened().iter().zip(original.pixels().as_flattened());
            assert!(
                pairs.clone().all(|(after, before)| after.is_finite() && (after >= before || !before.is_finite())),
                "{path:?}"
            );
            assert!(pairs.clone().any(|(after, before)| after > before), "{path:?}");
        }
    }
}
