//! `glowgraph render`.

use glowgraph::bloom::Technique;
use glowgraph::picture::{Encoding, Picture};

use crate::fixtures::{Scratch, at, difference, sample};

/// At one second the lamp is in the middle, and covers 40 to 56 in both directions.
const LAMP: &str = "render lamp.gltf --size 96x96 --time 1";

#[test]
fn an_exr_holds_the_scenes_light_and_every_technique_adds_a_halo() {
    let scratch = Scratch::with_lamp();
    let plain = scratch.picture(&format!("{LAMP} --no-bloom --exposure -3"), "exr");
    let [red, green, ..] = at(&plain, 48, 48);
    assert!((red - 4.0).abs() < 0.05 && (green - 2.0).abs() < 0.05, "{red} {green}");
    for technique in Technique::ALL {
        let bloomed = scratch.picture(&format!("{LAMP} --technique {technique}"), "exr");
        assert!(at(&bloomed, 58, 48)[0] > at(&plain, 58, 48)[0] + 0.02, "{technique}");
    }
}

#[test]
fn a_bright_edge_is_smooth_with_any_source_and_the_halo_keeps_its_light() {
    let scratch = Scratch::with_lamp();
    for source in ["", "--threshold 1"] {
        // From this angle the lamp's top edge is nearly level, so a row of pixels meets each of its samples in turn.
        let line = format!("render lamp.gltf --size 192x192 --time 1 --yaw 30 --pitch 8 --radius 8 {source}");
        let shown = scratch.picture(&format!("{line} --intensity 0"), "png").into_encoding(Encoding::Linear);
        let steps = (88..96)
            .flat_map(|y| (68..90).map(move |x| (x, y)))
            .map(|(x, y)| (at(&shown, x + 1, y)[0] - at(&shown, x, y)[0]).abs());
        let largest = steps.fold(0.0, f32::max);
        assert!((0.2..0.27).contains(&largest), "{largest} with '{source}'");
        let [shown, linear] =
            ["png", "exr"].map(|kind| at(&scratch.picture(&line, kind).into_encoding(Encoding::Linear), 100, 110)[0]);
        assert!((shown / linear - 1.0).abs() < 0.03, "{shown} and {linear} with '{source}'");
    }
}

#[test]
fn the_scene_the_camera_and_the_angle_can_be_chosen() {
    let scratch = Scratch::with_lamp();
    let lit = |options: &str| {
        let picture = scratch.picture(&format!("{LAMP} --no-bloom {options}"), "png");
        picture.pixels().iter().filter(|pixel| pixel[0] > 0.8).count()
    };
    assert!((200..350).contains(&lit("")));
    assert!((30..170).contains(&lit("--yaw 70")));
    assert_eq!(lit("--scene dark"), 0);
    assert_eq!(lit("--camera close"), 96 * 96);
}

#[test]
fn on_a_transparent_background_the_halo_fades_in_alpha_and_keeps_its_colour() {
    let picture = Scratch::with_lamp().picture(&format!("{LAMP} --transparent"), "png");
    let [lamp, halo, far] = [48, 59, 95].map(|x| at(&picture, x, 48));
    assert!(lamp[3] == 1.0 && (0.05..0.9).contains(&halo[3]) && far[3] < halo[3] / 2.0, "{halo:?} {far:?}");
    assert!(halo[0] > 0.95 && halo[2] < halo[1], "a dark or discoloured fringe: {halo:?}");
}

#[test]
fn a_frame_depends_only_on_its_number() {
    let scratch = Scratch::with_lamp();
    scratch.run("render lamp.gltf --size 96x96 --frames 0..3 --fps 2 -o all.png");
    scratch.run("render lamp.gltf --size 96x96 --frames 2..3 --fps 2 -o part-##.png");
    let frames = ["all_0000.png", "all_0001.png", "all_0002.png", "all_0003.png"];
    assert_eq!(scratch.names(), [&frames[..], &["lamp.bin", "lamp.gltf", "part-02.png", "part-03.png"]].concat());

    let bytes = |name| std::fs::read(scratch.path(name)).unwrap();
    assert!(bytes("all_0002.png") == bytes("part-02.png") && bytes("all_0003.png") == bytes("part-03.png"));
    assert_eq!(difference(&scratch.picture(LAMP, "png"), &scratch.load("part-02.png")).0, 0.0);
    let left_edge = |picture: Picture| (0..96).position(|x| at(&picture, x, 48)[0] > 0.9).unwrap();
    let edges = frames.map(|name| left_edge(scratch.load(name)));
    assert!(edges.windows(2).all(|pair| (11..=14).contains(&(pair[1] - pair[0]))), "{edges:?}");
}

#[test]
#[ignore = "needs GLOWGRAPH_SAMPLES"]
fn the_halos_of_the_emissive_strength_test_grow_from_left_to_right() {
    let scratch = Scratch::new();
    std::fs::copy(sample("gltf/EmissiveStrengthTest/glTF-Binary/EmissiveStrengthTest.glb"), scratch.path("in.glb"))
        .unwrap();
    let halo = scratch.picture("render in.glb --size 400x200 --halo-only", "exr");
    let columns: Vec<f32> = (0..400).map(|x| (0..200).map(|y| at(&halo, x, y)[2]).sum()).collect();
    let is_peak = |x: &usize| columns[x - 15..=x + 15].iter().all(|&other| other <= columns[*x]);
    let peaks: Vec<_> = (15..385).filter(is_peak).map(|x| columns[x]).collect();
    assert!(peaks.len() == 5 && peaks.windows(2).all(|pair| pair[1] > 1.5 * pair[0]), "{peaks:?}");
}

#[test]
fn a_panorama_is_the_background_and_its_sun_glows_by_the_threshold() {
    let scratch = Scratch::with_lamp();
    let sky = |x, y| if (x, y) == (72, 31) { [500.0, 500.0, 500.0, 1.0] } else { [0.0, 0.0, 0.2, 1.0] };
    scratch.save("sky.hdr", &crate::fixtures::paint(128, 64, glowgraph::picture::Encoding::Linear, sky));
    let corner = |options: &str| {
        at(
            &scratch
                .picture(&format!("render lamp.gltf --scene dark --size 96x48 --environment sky.hdr {options}"), "exr"),
            92,
            40,
        )
    };
    let [plain, glowing, hidden] = ["", "--threshold 5 --radius 8", "--hide-environment"].map(corner);
    assert!(
        (plain[2] - 0.2).abs() < 0.01 && plain[0] == 0.0 && glowing[0] > 0.01 && hidden[2] < 0.01,
        "{plain:?} {glowing:?} {hidden:?}"
    );
}
