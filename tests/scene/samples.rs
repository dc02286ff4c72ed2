//! Public sample models, each held to what its README says that it tests.

use std::path::{Path, PathBuf};

use glam::{Vec2, Vec3, vec2, vec3};
use glowgraph::bloom::Settings;
use glowgraph::scene::*;

use crate::common::{samples, with_gpu};
use crate::stage::*;

const SIZE: (u32, u32) = (480, 360);
const ASPECT: f32 = 4.0 / 3.0;

fn models_in(folder: &Path) -> Vec<PathBuf> {
    let mut entries: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    entries.sort();
    let is_model = |path: &PathBuf| path.extension().is_some_and(|end| end == "gltf" || end == "glb");
    entries
        .into_iter()
        .flat_map(|path| if path.is_dir() { models_in(&path) } else { vec![path] })
        .filter(is_model)
        .collect()
}

fn load(name: &str) -> Scene {
    Model::load(&models_in(&samples().join("gltf").join(name))[0]).unwrap().scene
}

fn framed(scene: &Scene) -> Take {
    Take { size: SIZE, camera: scene.framing(ASPECT).camera(), ..Take::default() }
}

fn render(name: &str) -> Rendered {
    let scene = load(name);
    with_gpu(|gpu| framed(&scene).render(gpu, &scene))
}

/// Whether a colour is strong in the channels that are 1 in `hue`, and weak in the others.
fn is(color: Vec3, hue: Vec3) -> bool {
    (color / color.max_element()).abs_diff_eq(hue, 0.3) && color.max_element() > 0.15
}

fn places(pixels: &Pixels, test: impl Fn(Vec3) -> bool) -> Vec<Vec2> {
    pixels.places().filter(|(_, value)| test(value.truncate())).map(|(place, _)| place).collect()
}

/// The middles of the separate patches of one hue.
fn marks(pixels: &Pixels, hue: Vec3) -> Vec<Vec2> {
    let (mut left, mut middles) = (places(pixels, |color| is(color, hue)), Vec::new());
    while let Some(seed) = left.pop() {
        let (mut patch, mut next) = (vec![seed], 0);
        while let Some(&from) = patch.get(next) {
            patch.extend(left.extract_if(.., |place| place.distance_squared(from) < 5e-5));
            next += 1;
        }
        middles.push(patch.iter().sum::<Vec2>() / patch.len() as f32);
    }
    middles
}

#[test]
#[ignore = "needs GLOWGRAPH_SAMPLES"]
fn every_model_is_framed_and_looks_the_same_in_each_of_its_forms() {
    with_gpu(|gpu| {
        for folder in samples().join("gltf").read_dir().unwrap() {
            let mut first: Option<Pixels> = None;
            for path in models_in(&folder.unwrap().path()) {
                let scene = Model::load(&path).unwrap().scene;
                let mut take = Take { size: (96, 72), ..framed(&scene) };
                take.options.transparent = true;
                let found = take.render(gpu, &scene).scene;
                let covered = || found.places().filter(|(_, value)| value.w > 0.0);
                let reach = covered().map(|(place, _)| (place - 0.5).abs().max_element()).fold(0.0, f32::max);
                assert!((0.35..0.46).contains(&reach), "{}: it reaches {reach}", path.display());
                let brightness =
                    covered().map(|(_, value)| value.truncate().max_element()).sum::<f32>() / found.sum().w;
                assert!((0.03..1.5).contains(&brightness), "{}: its brightness is {brightness}", path.display());
                let first = first.get_or_insert_with(|| found.clone());
                let error: f32 = first.values.iter().zip(&found.values).map(|(a, b)| a.distance(*b)).sum();
                assert!(error < 0.01 * found.sum().w, "{} is off by {error}", path.display());
            }
            assert!(first.is_some());
        }
    });
}

#[test]
#[ignore = "needs GLOWGRAPH_SAMPLES"]
fn emissive_strength_doubles_from_cube_to_cube_and_the_halos_grow() {
    let (scene, settings) = (load("EmissiveStrengthTest"), Settings::default());
    let take = framed(&scene);
    let (plain, bloomed) =
        with_gpu(|gpu| (take.render(gpu, &scene), take.bloom(gpu, &scene, &settings, |bloom| bloom)));
    let mut last_halo = 0.0;
    for cube in 0..5 {
        let middle = take.camera.project(vec3(cube as f32 * 3.0 - 6.0, 0.0, 0.0), ASPECT);
        assert_near(plain.glow.at(middle), (vec3(0.1, 0.5, 0.9) * 2f32.powi(cube), 0.0));
        let above = middle - Vec2::Y * 0.05;
        let halo = bloomed.at(above).z - plain.scene.at(above).z;
        assert!(plain.glow.at(above).z == 0.0 && halo > 1.5 * last_halo, "cube {cube}: {halo} after {last_halo}");
        last_halo = halo;
    }
}

#[test]
#[ignore = "needs GLOWGRAPH_SAMPLES"]
fn aquaris_shows_its_windows_and_engines_glowing_and_its_hull_does_not() {
    let Rendered { scene, glow, .. } = render("Aquaris");
    let lamp = |green: f32| places(&glow, |light| light.z > 1.0 && (light.y / light.z - green).abs() < 0.02).len();
    let (windows, engines) = (lamp(0.435), lamp(0.144));
    assert!(windows > 50 && engines > 20, "{windows} pixels of window, and {engines} of engine");
    assert!(places(&scene, |color| color.x > 0.1).len() > 5 * places(&glow, |light| light != Vec3::ZERO).len());
}

#[test]
#[ignore = "needs GLOWGRAPH_SAMPLES"]
fn the_test_cards_show_every_green_tick_and_no_red_cross() {
    for (name, ticks) in [("NegativeScaleTest", 6), ("TextureSettingsTest", 16)] {
        let found = render(name).scene;
        assert_eq!([Vec3::Y, Vec3::X].map(|hue| marks(&found, hue).len()), [ticks, 0], "{name}");
    }
    let found = render("VertexColorTest").scene;
    let hues = [Vec3::X, Vec3::Y, vec3(0.0, 1.0, 1.0), vec3(1.0, 0.0, 1.0), vec3(1.0, 1.0, 0.0)];
    assert_eq!(hues.map(|hue| marks(&found, hue).len()), [2, 2, 0, 0, 0]);
}

#[test]
#[ignore = "needs GLOWGRAPH_SAMPLES"]
fn alpha_masks_cut_where_they_are_told_to() {
    let found = render("AlphaBlendModeTest").scene;
    assert!(marks(&found, Vec3::X).is_empty());
    let stripes = places(&found, |color| color.y > 2.0 * color.x);
    // Heights of the stripes, measured below the thin border at the top.
    let [opaque, blend, quarter, half, three_quarters] = [0.225, 0.365, 0.505, 0.645, 0.785].map(|x: f32| {
        let column = stripes.iter().filter(|place| (place.x - x).abs() < 0.012 && place.y > 0.39);
        0.59 - column.map(|place| place.y).fold(0.59, f32::min)
    });
    let shares = [quarter, half, three_quarters].map(|height| height / opaque);
    assert!(Vec3::from(shares).abs_diff_eq(vec3(0.75, 0.5, 0.25), 0.06) && blend < opaque, "{shares:?}");
}

#[test]
#[ignore = "needs GLOWGRAPH_SAMPLES"]
fn textures_are_upright_and_transformed() {
    let is_ink = |color: Vec3| color.max_element() < 0.06 && !color.abs_diff_eq(Lighting::studio().background, 1e-4);
    // Each card's markings lie towards its outer corner.
    let ink = places(&render("TextureCoordinateTest").scene, is_ink);
    let outer = ink.iter().filter(|place| (**place - 0.5).abs().cmpgt(vec2(0.2, 0.26)).any()).count();
    assert!(ink.len() > 200 && outer * 10 > ink.len() * 7, "{outer} of {}", ink.len());

    let found = render("TextureTransformTest");
    for (x, hue) in [(-1.5, Vec3::Y), (-0.4, Vec3::Z), (0.7, vec3(0.0, 1.0, 1.0))] {
        assert!(is(found.seen(vec3(x, 0.95, 0.0)), hue), "at {x}");
    }
    let ink = places(&found.scene, is_ink);
    let is_pointed_at = |mark: &&Vec2| mark.y > 0.52 && ink.iter().any(|place| place.distance(**mark) < 0.075);
    assert!(marks(&found.scene, Vec3::Y).iter().filter(is_pointed_at).count() >= 3);
    assert_eq!(marks(&found.scene, Vec3::X).iter().filter(is_pointed_at).count(), 0);
}

#[test]
#[ignore = "needs GLOWGRAPH_SAMPLES"]
fn unlit_colours_are_exact() {
    let found = render("UnlitTest");
    for offset in [Vec3::ZERO, Vec3::Y * 0.9, Vec3::X * 0.9] {
        assert_near((found.seen(offset - Vec3::X * 1.2), 1.0), (vec3(1.0, 0.218, 0.0), 1.0));
        assert_near((found.seen(offset + Vec3::X * 1.2), 1.0), (vec3(0.0, 0.218, 1.0), 1.0));
    }
}

#[test]
#[ignore = "needs GLOWGRAPH_SAMPLES"]
fn every_arrow_points_at_its_target() {
    let scene = load("OrientationTest");
    let points = |name: String| -> Vec<Vec3> {
        let node = scene.nodes().iter().find(|node| node.name == name).unwrap();
        let place =
            node.matrix * glam::Mat4::from_scale_rotation_translation(node.scale, node.rotation, node.translation);
        let positions = &scene.meshes()[node.mesh.unwrap().index()].primitives[0].positions;
        positions.iter().map(|&position| place.transform_point3(position)).collect()
    };
    for which in ["X1", "X2", "Y1", "Y2", "Z1", "Z2"] {
        let (arrow, target) = (points(format!("Arrow{which}")), points(format!("Target{which}")));
        let gap = arrow.iter().flat_map(|a| target.iter().map(|b| a.distance(*b))).fold(f32::MAX, f32::min);
        assert!(gap < 0.1, "{which} misses by {gap}");
    }
}

#[test]
#[ignore = "needs GLOWGRAPH_SAMPLES"]
fn sparse_values_raise_three_peaks() {
    let found = render("SimpleSparseAccessor");
    for (x, height) in [(1.0, 2.0), (2.0, 1.0), (3.0, 3.0), (4.0, 1.0), (5.0, 4.0)] {
        assert!(found.seen(vec3(x, height - 0.2, 0.0)).x > 0.2 && found.seen(vec3(x, height + 0.2, 0.0)).x < 0.05);
    }
}

#[test]
#[ignore = "needs GLOWGRAPH_SAMPLES"]
fn one_camera_has_perspective_and_the_other_none() {
    let scene = load("Cameras");
    let tapers = [0, 1].map(|index| {
        let take = Take { camera: scene.pose(0.0).camera(scene.cameras()[index]).unwrap(), ..framed(&scene) };
        let sheet = places(&with_gpu(|gpu| take.render(gpu, &scene)).scene, |color| color.x > 0.2);
        let width = |row: Vec2| sheet.iter().filter(|place| (place.y - row.y).abs() < 1e-4).count() as f32;
        width(sheet[1000]) / width(sheet[sheet.len() - 1000])
    });
    assert!(tapers[0] < 0.9 && tapers[1] == 1.0, "{tapers:?}");
}

#[test]
#[ignore = "needs GLOWGRAPH_SAMPLES"]
fn animations_keep_their_channels_in_step_and_play_one_at_a_time() {
    let scene = load("BoxAnimated");
    let top = |time: f64| scene.pose(time).bounds().unwrap().max.y;
    assert!(top(0.0) < 0.51 && top(1.8) > 2.8);
    assert!((top(1.8) - top(1.8 + 3.0 * f64::from(scene.duration()))).abs() < 1e-3);

    let mut fox = load("Fox");
    let take = Take { time: 0.3, ..framed(&fox) };
    let first = with_gpu(|gpu| take.render(gpu, &fox)).scene;
    for (name, is_first) in [("Survey", true), ("Walk", false), ("Run", false)] {
        fox.play(name).unwrap();
        assert_eq!(with_gpu(|gpu| take.render(gpu, &fox)).scene == first, is_first, "{name}");
    }
}

#[test]
#[ignore = "needs GLOWGRAPH_SAMPLES"]
fn the_stained_glass_glows_in_its_colours_and_the_paint_and_the_plane_are_seen() {
    with_gpu(|gpu| {
        let render = |name: &str| {
            let scene = Model::load(&models_in(&samples().join("gltf-more").join(name))[0]).unwrap().scene;
            Take { size: (240, 180), ..framed(&scene) }.render(gpu, &scene)
        };
        let glow = render("StainedGlassLamp").glow;
        for channel in 0..3 {
            let leads = |color: Vec3| color[channel] > 0.05 && color[channel] > 0.5 * color.element_sum();
            assert!(places(&glow, leads).len() > 20, "channel {channel}");
        }
        for name in ["ClearCoatCarPaint", "TwoSidedPlane"] {
            let reddish = places(&render(name).scene, |color| color.x > 0.03 && color.x > 1.5 * color.z);
            assert!(reddish.len() > 240 * 180 / 5, "{name}");
        }
    });
}
