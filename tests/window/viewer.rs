//! `glowgraph view`, under validation. What the window shows is held against `glowgraph render`.

use glowgraph::bloom::{Settings, Technique};
use image::RgbImage;
use serde_json::Value;

use crate::lamp::{self, lamp};
use crate::user::{PICTURE, User, shows};

const ORANGE: [f32; 3] = [1.0, 0.5, 0.1];
const BLUE: [f32; 3] = [0.1, 0.3, 1.0];
const CENTRE: (u32, u32) = (PICTURE.0 / 2, PICTURE.1 / 2);
/// Just right of the lamp.
const HALO: (u32, u32) = (CENTRE.0 + 20, CENTRE.1);

// Places in the panel.
const GRAPH_PAGE: (u32, u32) = (104, 18);
const SAVE: (u32, u32) = (34, 78);
const FILE_NAME: (u32, u32) = (280, 78);
const TECHNIQUE_MENU: (u32, u32) = (180, 160);
const SECOND_TECHNIQUE: (u32, u32) = (180, 211);
const LARGE_RADIUS: (u32, u32) = (204, 352);
const TINT: (u32, u32) = (144, 520);
const MAGENTA_HUE: (u32, u32) = (4, 547);
const HIGH_SATURATION: (u32, u32) = (18, 571);
const IMAGE_MENU: (u32, u32) = (160, 78);
const FIRST_IMAGE: (u32, u32) = (160, 129);
const RADIUS_READING: (u32, u32) = (125, 98);

fn open(model: &Value, files: &[(&str, &str)], options: &str) -> User {
    let folder = tempfile::tempdir().unwrap();
    lamp::write(folder.path(), "lamp.gltf", model);
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    User::open(folder, options)
}

/// A window that has drawn the orange lamp, and that picture.
fn open_lamp() -> (User, RgbImage) {
    let mut user = open(&lamp(ORANGE), &[], "");
    let first = user.render("lamp.gltf", PICTURE);
    user.sees_picture("the first frame", &first);
    (user, first)
}

/// The first column of the lamp in the picture's middle row, and how many it has.
fn lamp_span(seen: &RgbImage) -> (u32, usize) {
    let lit: Vec<_> = (0..PICTURE.0).filter(|&x| seen[(x, CENTRE.1)][0] > 240).collect();
    (lit.first().copied().unwrap_or(0), lit.len())
}

fn has_error_banner(seen: &RgbImage) -> bool {
    (0..PICTURE.0).filter(|&x| seen[(x, PICTURE.1 - 10)].0 == [120, 24, 24]).count() > 20
}

/// Whether anything has been drawn over this part of the panel since `before`.
fn has_changed(seen: &RgbImage, before: &RgbImage, (x, y): (u32, u32)) -> bool {
    !shows(seen, before, PICTURE.0 + x - 40..PICTURE.0 + x, y..y + 4)
}

#[test]
fn keys_switch_bloom_and_technique_and_the_window_can_be_resized() {
    let (mut user, first) = open_lamp();
    let plain = user.render("lamp.gltf --no-bloom", PICTURE);
    assert!(first[HALO][0] > plain[HALO][0] + 20);
    user.act("key b");
    user.sees_picture("no bloom", &plain);

    user.act("key b key s");
    let is_split_at = |seen: &RgbImage, x: u32| {
        shows(seen, &plain, 0..x - 2, 30..PICTURE.1) && shows(seen, &first, x + 2..PICTURE.0, 30..PICTURE.1)
    };
    user.sees("before and after", |seen| is_split_at(seen, CENTRE.0));
    user.act(&format!("mousemove {} 200 mousedown 1 mousemove 120 200 mouseup 1", CENTRE.0));
    user.sees("the line moved", |seen| is_split_at(seen, 120));
    user.act("key s");

    for (key, technique) in ["2", "3", "t", "5", "6"].into_iter().zip(&Technique::ALL[1..]) {
        user.act(&format!("key {key}"));
        user.sees_picture(technique.name(), &user.render(&format!("lamp.gltf --technique {technique}"), PICTURE));
    }
    // The convolution is a look of the user's own, which comes back after the last preset.
    user.act("key shift+l");
    user.sees_picture("a preset", &user.render("lamp.gltf --preset retro", PICTURE));
    user.until("its name", |user| user.title().ends_with("retro - natural").then_some(()));
    user.act("key l");
    user.until("the look before it", |user| user.title().ends_with("gltf - convolution").then_some(()));
    user.act("key 1 windowsize WINDOW 1 1");
    user.sees("one pixel", |seen| seen.dimensions() == (1, 1));
    user.act("windowsize WINDOW 120 90 windowsize WINDOW 531 203");
    user.sees_picture("another size", &user.render("lamp.gltf", (531 - 320, 203)));
    user.act("key p");
    user.sees_picture("no panel", &user.render("lamp.gltf", (531, 203)));
    assert_eq!(user.title(), "glowgraph - lamp.gltf - natural");
    user.act("key Escape");
    assert_eq!(user.finish(), "");
}

#[test]
fn the_mouse_orbits_pans_and_zooms() {
    let (mut user, first) = open_lamp();
    let (left, width) = lamp_span(&first);
    let mut try_out = |gesture: &str, is_expected: &dyn Fn((u32, usize)) -> bool| {
        user.act(&format!("mousemove 20 50 {gesture}"));
        user.sees(gesture, |seen| is_expected(lamp_span(seen)));
        user.act("key f");
        user.sees_picture("the first view again", &first);
    };
    try_out("mousedown 1 mousemove 130 50 mouseup 1", &|(_, seen)| (4..width * 2 / 3).contains(&seen));
    try_out("mousedown 3 mousemove 50 50 mouseup 3", &|(seen, _)| seen.abs_diff(left + 30) <= 1);
    try_out("click --repeat 4 --delay 1 4", &|(_, seen)| seen > width * 5 / 4);
    assert_eq!(user.close(), "");
}

#[test]
fn an_animation_plays_from_its_time_and_goes_on_after_the_window_was_hidden() {
    let mut user = open(&lamp::moving(lamp(ORANGE)), &[], "--time 0.5");
    for _ in 0..2 {
        let (start, _) = lamp_span(&user.sees("the lamp", |seen| lamp_span(seen).1 > 0));
        user.sees("it move", |seen| lamp_span(seen).1 > 0 && lamp_span(seen).0.abs_diff(start) > 10);
        user.act("windowunmap --sync WINDOW windowmap --sync WINDOW");
    }
    assert_eq!(user.close(), "");
}

#[test]
fn the_panel_changes_settings_and_saves_a_file_that_gives_the_same_picture() {
    let (mut user, first) = open_lamp();
    user.click(LARGE_RADIUS);
    let before = user.sees("a wider halo", |seen| seen[(2, CENTRE.1)][0] > first[(2, CENTRE.1)][0] + 5);

    std::fs::write(user.path("bloom.toml"), "someone else's").unwrap();
    user.click(SAVE);
    user.sees("the question", has_error_banner);
    assert_eq!(std::fs::read(user.path("bloom.toml")).unwrap(), b"someone else's");
    user.act("key ctrl+s");
    let saved = user.until("the file", |user| Settings::load(user.path("bloom.toml")).ok());
    assert!(saved.radius > 2.0);
    user.sees_picture("what the file gives", &user.render("lamp.gltf --settings bloom.toml", PICTURE));

    user.click(TECHNIQUE_MENU);
    user.sees("the menu", |seen| has_changed(seen, &before, SECOND_TECHNIQUE));
    user.click(SECOND_TECHNIQUE);
    user.until("pyramid", |user| user.title().ends_with("pyramid").then_some(()));

    // Letters that are typed into the name must not act as keys.
    user.click(FILE_NAME);
    user.act("key ctrl+a type b5.toml");
    user.click(SAVE);
    let again = user.until("the other file", |user| Settings::load(user.path("b5.toml")).ok());
    assert_eq!((again.technique, again.enabled, again.radius), (Technique::Pyramid, true, saved.radius));
    assert_eq!(user.close(), "warning: bloom.toml exists; save again to replace it\n");
}

#[test]
fn a_hue_picked_for_a_white_tint_is_kept_until_it_is_saturated() {
    let (mut user, _) = open_lamp();
    user.act("windowsize WINDOW 480 624");
    let before = user.sees_picture("a taller window", &user.render("lamp.gltf", (PICTURE.0, 624)));
    user.click(TINT);
    user.sees("the picker", |seen| has_changed(seen, &before, MAGENTA_HUE));
    user.click(MAGENTA_HUE);
    user.click(HIGH_SATURATION);
    user.act("key ctrl+s");
    let [red, green, blue] = user.until("the file", |user| Settings::load(user.path("bloom.toml")).ok()).tint;
    assert!(red > 0.6 && blue > 0.6 && green < 0.2, "{red} {green} {blue}");
    assert_eq!(user.close(), "");
}

#[test]
fn every_image_of_the_graph_can_be_shown() {
    let mut model = lamp(ORANGE);
    model["materials"][0]["extras"] = serde_json::json!({"glow_radius": 0.25});
    let mut user = open(&model, &[], "");
    let first = user.render("lamp.gltf", PICTURE);
    let before = user.sees_picture("the first frame", &first);
    user.click(GRAPH_PAGE);
    let before = user.sees("the passes", |seen| has_changed(seen, &before, (50, 185)));
    user.click(IMAGE_MENU);
    user.sees("the menu", |seen| has_changed(seen, &before, FIRST_IMAGE));
    user.click(FIRST_IMAGE);
    user.until("the scene", |user| user.title().ends_with("scene 4x").then_some(()));

    let mut shown = Vec::new();
    for (key, technique) in [("1", "natural"), ("4", "atomic"), ("5", "fixed-function"), ("6", "convolution")] {
        let finished = format!("glowgraph - lamp.gltf - {technique}");
        user.act(&format!("key {key}"));
        let mut title = user.until(technique, |user| Some(user.title()).filter(|title| title.starts_with(&finished)));
        loop {
            user.act("key i");
            title = user.until("the next image", |user| Some(user.title()).filter(|now| *now != title));
            let Some(image) = title.strip_prefix(&format!("{finished} - ")) else { break };
            match (technique, image) {
                ("natural", "glow") => {
                    user.sees("glow alone", |seen| seen[CENTRE].0[..2] == [255; 2] && seen[HALO].0 == [0; 3]);
                    user.click(RADIUS_READING);
                    user.sees("a tight radius in blue", |seen| seen[CENTRE][0] < 10 && seen[CENTRE][2] == 255);
                }
                ("atomic", "bloom radius") => {
                    let is_grey = |[red, green, blue]: [u8; 3]| red > 40 && red == green && red == blue;
                    user.sees("the stamped radius", |seen| is_grey(seen[CENTRE].0) && seen[(2, 2)].0 == [0; 3]);
                }
                _ => {}
            }
            shown.push(image.to_owned());
        }
    }
    for image in [
        "glow",
        "depth",
        "bloom level 0",
        "bloom level 2 sum",
        "bloom fine level 1",
        "bloom radius",
        "bloom copies, mip 3",
        "bloom spectrum, layer 2",
    ] {
        assert!(shown.iter().any(|name| name == image), "{image} is not among {shown:?}");
    }
    user.act("key 1");
    user.sees_picture("the finished picture", &first);
    assert_eq!(user.close(), "");
}

#[test]
fn files_reload_and_a_broken_one_shows_its_error_over_the_last_good_state() {
    let mut user = open(&lamp(ORANGE), &[("look.toml", "version = 1\n")], "--settings look.toml --radius 2");
    user.sees("the lamp", |seen| lamp_span(seen).1 > 0);
    let render = |user: &User| user.render("lamp.gltf --settings look.toml --radius 2", PICTURE);
    lamp::write(&user.path(""), "lamp.gltf", &lamp(BLUE));
    user.sees_picture("the new model", &render(&user));
    std::fs::write(user.path("look.toml"), "version = 1\nintensity = 2\n").unwrap();
    let good = render(&user);
    user.sees_picture("the new settings", &good);

    for (name, damage) in [("look.toml", "version = 1\nintensity = 99\n"), ("lamp.gltf", "{"), ("lamp.bin", "short")] {
        let sound = std::fs::read(user.path(name)).unwrap();
        std::fs::write(user.path(name), damage).unwrap();
        let seen = user.sees("the error", has_error_banner);
        assert!(shows(&seen, &good, 0..PICTURE.0, 0..CENTRE.1 + 10), "{name}");
        // As editors save: a new file takes the old one's name.
        std::fs::write(user.path("draft"), sound).unwrap();
        std::fs::rename(user.path("draft"), user.path(name)).unwrap();
        user.sees_picture("the error gone", &good);
    }
    let log = user.close();
    assert!(log.lines().count() == 3 && log.contains("look.toml: line 2") && log.contains("lamp.gltf: "), "{log}");
}

#[test]
fn a_dropped_model_settings_file_dirt_or_kernel_opens() {
    let (mut user, first) = open_lamp();
    std::fs::write(user.path("notes.txt"), "no model").unwrap();
    user.drop_file("notes.txt");
    assert!(shows(&user.sees("the error", has_error_banner), &first, 0..PICTURE.0, 0..CENTRE.1 + 10));

    lamp::write(&user.path(""), "blue.gltf", &lamp(BLUE));
    std::fs::write(user.path("wide.toml"), "version = 1\nradius = 3\n").unwrap();
    RgbImage::from_fn(4, 4, |x, _| [(x * 80) as u8; 3].into()).save(user.path("dirt.png")).unwrap();
    let mut arguments = String::new();
    for (option, name) in [("", "blue.gltf"), ("--settings", "wide.toml"), ("--dirt", "dirt.png")] {
        arguments += &format!(" {option} {name}");
        user.drop_file(name);
        user.sees_picture(name, &user.render(&arguments, PICTURE));
    }
    lamp::write(&user.path(""), "blue.gltf", &lamp(ORANGE));
    user.sees_picture("the dropped model reload", &user.render(&arguments, PICTURE));

    RgbImage::new(4, 4).save(user.path("black.png")).unwrap();
    user.act("key 6");
    user.until("the convolution", |user| user.title().ends_with("convolution").then_some(()));
    user.drop_file("black.png");
    user.sees("the error", has_error_banner);
    user.drop_file("dirt.png");
    user.sees_picture("the dropped kernel", &user.render(&format!("{arguments} --kernel dirt.png"), PICTURE));
    let log = user.close();
    assert!(log.contains("notes.txt") && log.contains("the kernel is black"), "{log}");
}
