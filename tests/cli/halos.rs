//! Pictures that blooms are known to get wrong, through `glowgraph apply`.

use glowgraph::bloom::{Preset, Settings};
use glowgraph::picture::{Encoding, Picture, Precision};

use crate::command::assert_fails;
use crate::fixtures::{Scratch, at, difference, paint};

/// A square lamp on black: its top left, its side and its brightness.
fn lamp((width, height): (u32, u32), (left, top): (u32, u32), side: u32, level: f32) -> Picture {
    let is_lit = |x: u32, y: u32| x.wrapping_sub(left) < side && y.wrapping_sub(top) < side;
    let pixel = |x, y| if is_lit(x, y) { [level, level, level, 1.0] } else { [0.0, 0.0, 0.0, 1.0] };
    paint(width, height, Encoding::Linear, pixel).with_precision(Precision::High)
}

/// The green light in some columns.
fn light_in(picture: &Picture, columns: std::ops::Range<u32>) -> f32 {
    columns.map(|x| (0..picture.extent().height).map(|y| at(picture, x, y)[1]).sum::<f32>()).sum()
}

/// `halo.png` is the green of the halo that the first release gave with that file, which its library saved.
/// Each value is 32 times the octaves above 2^-24.
#[test]
fn a_settings_file_of_the_first_release_keeps_its_look() {
    let scratch = Scratch::new();
    scratch.write("look.toml", include_str!("released/look.toml"));
    scratch.save("in.exr", &lamp((1920, 1080), (955, 537), 6, 1000.0));
    let released = image::load_from_memory(include_bytes!("released/halo.png")).unwrap().into_luma16();
    for tuning in ["hardware", "software"] {
        let halo = scratch.picture(&format!("apply in.exr --halo-only --settings look.toml --tuning {tuning}"), "exr");
        let (mut moved, mut total) = (0.0, 0.0);
        for (pixel, &code) in halo.pixels().iter().zip(released.as_raw()) {
            let expected = (f64::from(code) / 32.0 - 24.0).exp2();
            (moved, total) = (moved + (f64::from(pixel[1]) - expected).abs() / 2.0, total + expected);
        }
        println!("{tuning}: {:.2}% has changed place", 100.0 * moved / total);
        assert!(moved < 0.05 * total);
    }
}

/// Release de75563 saved each preset's file, and gave the halo beside it. Each pixel of that is the mean of 8x8, and
/// each value is 1,024 times the octaves above 2^-24.
#[test]
fn each_presets_file_of_the_second_release_keeps_its_look() {
    let scratch = Scratch::new();
    scratch.save("in.exr", &lamp((640, 360), (230, 130), 4, 1000.0));
    for &preset in Preset::ALL {
        let file = format!("{}/tests/cli/released/presets/{preset}", env!("CARGO_MANIFEST_DIR"));
        scratch.write("look.toml", std::fs::read(format!("{file}.toml")).unwrap());
        assert_eq!(Settings::load(scratch.path("look.toml")).unwrap(), Settings::default().with_preset(preset));
        let (halo, mut moved, mut total) =
            (scratch.picture("apply in.exr --halo-only --settings look.toml", "exr"), 0.0, 0.0);
        for (x, y, codes) in image::open(format!("{file}.png")).unwrap().into_rgb16().enumerate_pixels() {
            for (channel, code) in codes.0.into_iter().enumerate() {
                let found = (0..64).map(|nth| at(&halo, 8 * x + nth % 8, 8 * y + nth / 8)[channel] / 64.0).sum::<f32>();
                let expected = (f32::from(code) / 1024.0 - 24.0).exp2();
                (moved, total) = (moved + (found - expected).abs() / 2.0, total + expected);
            }
        }
        println!("{preset}: {:.2}% has changed place", 100.0 * moved / total);
        // The aperture's kernel has gained its far veil.
        assert!(moved < if preset == Preset::Cinema { 0.08 } else { 0.04 } * total, "{preset}");
    }
}

#[test]
fn the_ghosts_of_two_eyes_agree_if_the_lens_center_is_on_their_axes() {
    let scratch = Scratch::new();
    // A lamp far away lies as far from each eye's axis, which is 25 pixels towards the nose.
    let lamps = [lamp((720, 360), (155, 150), 2, 1000.0), lamp((720, 360), (465, 150), 2, 1000.0)];
    scratch.save("in.exr", &paint(720, 360, Encoding::Linear, |x, y| at(&lamps[x as usize / 360], x, y)));
    let disparity = |lens_center: f32| {
        let options = format!(
            "--radius 0.1 --set ghosts=1 --set ghost_intensity=9 --set ghost_ring=0 --set lens_center=[{lens_center},0]"
        );
        let halo = scratch.picture(&format!("apply in.exr --halo-only --views 2x1 {options}"), "exr");
        let [left, right] = [0, 360].map(|start| {
            let row = || (0..360).map(|x| (x as f32, at(&halo, start + x, 206)[1]));
            row().map(|(x, light)| x * light).sum::<f32>() / row().map(|(_, light)| light).sum::<f32>()
        });
        left - right
    };
    assert!((disparity(25.0 / 360.0) - 50.0).abs() < 1.0 && disparity(0.0) < -40.0);
}

#[test]
fn a_threshold_is_held_against_the_exposed_scene() {
    let scratch = Scratch::new();
    scratch.save("bright.exr", &lamp((96, 96), (44, 44), 8, 20.0));
    scratch.save("dark.exr", &lamp((96, 96), (44, 44), 8, 20.0 / 64.0));
    let expected = scratch.picture("apply bright.exr --threshold 1", "png");
    let exposed = |options| scratch.picture(&format!("apply dark.exr --exposure 6 --threshold 1 {options}"), "png");
    assert!(at(&expected, 55, 48)[1] > 0.2 && difference(&exposed(""), &expected).0 < 1.5 / 255.0);
    assert_eq!(at(&exposed("--set exposed_threshold=false"), 55, 48)[1], 0.0);
}

#[test]
fn a_highlight_limit_keeps_a_sun_from_whitening_the_frame() {
    let scratch = Scratch::new();
    scratch.save("in.exr", &lamp((640, 360), (308, 168), 24, 30_000.0));
    let white = |options| {
        let picture = scratch.picture(&format!("apply in.exr {options}"), "png");
        picture.pixels().iter().filter(|pixel| pixel[1] > 0.95).count() as f32 / (640.0 * 360.0)
    };
    assert!(white("") > 0.2 && white("--set highlight_limit=10") < 0.02);
}

#[test]
fn a_wrapped_border_leaves_no_step_at_a_panoramas_seam() {
    let scratch = Scratch::new();
    scratch.save("in.exr", &lamp((401, 200), (4, 96), 8, 200.0));
    let steps = |options| {
        let picture = scratch.picture(&format!("apply in.exr --radius 3 {options}"), "png");
        [(400, 0), (399, 400)].map(|(left, right)| 255.0 * (at(&picture, right, 100)[1] - at(&picture, left, 100)[1]))
    };
    let [across_seam, beside_it] = steps("--set border=wrap");
    assert!(steps("")[0] > 200.0 && (across_seam - beside_it).abs() < 3.0, "{across_seam} {beside_it}");
}

#[test]
fn views_keep_their_halos_apart() {
    let scratch = Scratch::new();
    scratch.save("in.exr", &lamp((200, 120), (92, 56), 4, 100.0));
    scratch.save("eye.exr", &lamp((100, 120), (92, 56), 4, 100.0));
    for technique in ["natural", "pyramid"] {
        let halo = |line| scratch.picture(&format!("apply {line} --halo-only --technique {technique}"), "exr");
        let (apart, eye) = (halo("in.exr --views 2x1"), halo("eye.exr"));
        assert!(light_in(&halo("in.exr"), 100..200) > 50.0 && light_in(&apart, 100..200) == 0.0, "{technique}");
        assert!(difference(&paint(100, 120, Encoding::Linear, |x, y| at(&apart, x, y)), &eye).0 < 0.1, "{technique}");
    }
    let rows = scratch.picture("apply in.exr --halo-only --views 1x2", "exr");
    assert!(at(&rows, 94, 59)[1] > 1.0 && at(&rows, 94, 60)[1] == 0.0);
    assert_fails(&mut scratch.command("apply in.exr -o out.exr --views 9x9"), &["200x120", "9x9 views", "1 to 64"]);
    assert_fails(&mut scratch.command("apply in.exr -o out.exr --views 1x121"), &["1x121 views"]);
}

#[test]
fn padding_gives_a_close_cropped_sprite_its_whole_halo_at_the_same_size() {
    let scratch = Scratch::new();
    scratch.save("sprite.exr", &lamp((16, 16), (2, 2), 12, 8.0));
    scratch.save("roomy.exr", &lamp((96, 96), (42, 42), 12, 8.0));
    let padded = scratch.picture("apply sprite.exr --pad 40 --radius 12 --set tail=0 --halo-only", "exr");
    // Six times the height, so a sixth of the radius.
    let roomy = scratch.picture("apply roomy.exr --radius 2 --set tail=0 --set border=open --halo-only", "exr");
    assert!(difference(&padded, &roomy).0 < 0.05 * at(&roomy, 48, 48)[1]);
    assert!((light_in(&padded, 0..96) / (12.0 * 12.0 * 8.0) - 1.0).abs() < 0.01);

    let sprite = paint(16, 16, Encoding::Srgb, |x, y| [1.0, 0.5, 0.0, f32::from(x > 0 && y > 0)]);
    scratch.save("sprite.png", &sprite);
    let padded =
        scratch.picture("apply sprite.png --pad 40 --radius 12 --views 2x1 --glow sprite.png --mask sprite.png", "png");
    assert_eq!((padded.extent().width, padded.extent().height), (176, 96));
    let [edge, halo, inside] = [175, 138, 132].map(|x| at(&padded, x, 48));
    assert!(edge[3] == 0.0 && (0.05..0.9).contains(&halo[3]) && halo[0] > 0.9 && inside[3] == 1.0, "{edge:?} {halo:?}");
    assert_fails(&mut scratch.command("apply sprite.png -o out.png --pad 4000000000"), &["padding of 4000000000"]);
}

#[test]
fn a_mask_keeps_the_halo_off_where_it_is_black_or_transparent() {
    let scratch = Scratch::new();
    scratch.save("in.exr", &lamp((90, 60), (42, 27), 6, 100.0));
    let thirds = [[0.0, 0.0, 0.0, 1.0], [1.0; 4], [1.0, 1.0, 1.0, 0.0]];
    scratch.save("mask.png", &paint(90, 60, Encoding::Srgb, |x, _| thirds[x as usize / 30]));
    let [usual, masked] =
        ["", "--mask mask.png"].map(|mask| scratch.picture(&format!("apply in.exr --radius 8 {mask}"), "exr"));
    assert!(light_in(&usual, 0..30) > 10.0 && light_in(&masked, 0..30) + light_in(&masked, 60..90) == 0.0);
    assert_eq!(light_in(&masked, 30..60), light_in(&usual, 30..60));

    scratch.save("square.png", &paint(60, 60, Encoding::Srgb, |_, _| [1.0; 4]));
    assert_fails(&mut scratch.command("apply in.exr -o out.exr --mask square.png"), &["square.png", "60x60", "90x60"]);
}
