//! Animation, skins, morph targets and framing.

use std::f32::consts::{FRAC_1_SQRT_2, PI};

use glam::{Mat4, Quat, Vec2, Vec3, vec2, vec3};
use glowgraph::scene::{Orbit, Scene};
use serde_json::json;

use crate::file::*;

fn max_corner(scene: &Scene, time: f64) -> Vec3 {
    scene.pose(time).bounds().unwrap().max
}

fn sliding(interpolation: &str, times: &[f32], x: &[f32]) -> File {
    let mut file = File::with_positions(&[0.0; 9]);
    let values: Vec<_> = x.iter().flat_map(|&x| [x, 0.0, 0.0]).collect();
    file.animate(json!({ "node": 0, "path": "translation" }), interpolation, times, "VEC3", &values);
    file
}

#[test]
fn keys_step_blend_and_spline_and_then_loop() {
    let at = |file: &File, time| max_corner(&file.load().scene, time).x;
    let linear = sliding("LINEAR", &[1.0, 3.0], &[2.0, 6.0]);
    assert_eq!([0.5, 1.5, 4.5, -1.5].map(|time| at(&linear, time)), [2.0, 3.0, 3.0, 3.0]);
    assert_eq!(at(&sliding("STEP", &[1.0, 2.0, 3.0], &[2.0, 6.0, 9.0]), 2.9), 6.0);
    // The spline through t³ with its own slopes is t³.
    let cubic = sliding("CUBICSPLINE", &[0.0, 2.0], &[99.0, 0.0, 0.0, 12.0, 8.0, 99.0]);
    assert!((at(&cubic, 1.5) - 3.375).abs() < 1e-5);
}

#[test]
fn rotations_take_the_short_way_at_a_steady_pace() {
    let mut file = File::with_positions(&[1.0, 0.0, 0.0].repeat(3));
    let quarter_turn_negated = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, -FRAC_1_SQRT_2, -FRAC_1_SQRT_2];
    file.animate(json!({ "node": 0, "path": "rotation" }), "LINEAR", &[0.0, 1.0], "VEC4", &quarter_turn_negated);
    assert!(max_corner(&file.load().scene, 0.25).truncate().abs_diff_eq(Vec2::from_angle(PI / 8.0), 1e-4));
}

#[test]
fn animations_play_together_unless_they_drive_the_same_property() {
    let mut file = sliding("STEP", &[0.0], &[1.0]);
    file.animate(json!({ "node": 0, "path": "translation" }), "STEP", &[0.0], "VEC3", &[2.0, 0.0, 0.0]);
    file.json["animations"][1]["name"] = "Run".into();
    file.json["nodes"] = json!([{ "children": [1] }, { "mesh": 0 }]);
    file.animate(json!({ "node": 1, "path": "translation" }), "STEP", &[0.0], "VEC3", &[0.0, 5.0, 0.0]);
    let mut scene = file.load().scene;
    assert_eq!(max_corner(&scene, 0.0), vec3(1.0, 5.0, 0.0));
    scene.play("Run").unwrap();
    assert_eq!(max_corner(&scene, 0.0), vec3(2.0, 0.0, 0.0));
    assert!(scene.play("Fly").unwrap_err().to_string().contains("1 \"Run\""));
}

#[test]
fn a_pointer_animates_the_glow_radius() {
    let mut file = File::triangle();
    file.material(json!({ "extras": { "glow_radius": 1 } }));
    let pointer = json!({ "KHR_animation_pointer": { "pointer": "/materials/0/extras/glow_radius" } });
    file.animate(json!({ "path": "pointer", "extensions": pointer }), "LINEAR", &[0.0, 2.0], "SCALAR", &[1.0, 9.0]);
    let (scene, material) = (file.load().scene, file.loaded_primitive().material);
    assert_eq!([0.25, 1.5].map(|time| scene.pose(time).glow_radius(material)), [2.0, 4.0]);
}

#[test]
fn morphs_apply_before_skins_and_a_skinned_node_ignores_its_own_transform() {
    let mut file = File::triangle();
    file.primitive()["targets"] = json!([{ "POSITION": file.floats("VEC3", &[0.0, 0.0, 4.0].repeat(3)) }]);
    file.json["meshes"][0]["weights"] = json!([0.25]);
    for (set, joint) in [0u8, 1].into_iter().enumerate() {
        let joints = file.accessor("VEC4", UNSIGNED_BYTE, 3, &[joint, 200, 0, 0].repeat(3));
        file.primitive()["attributes"][format!("JOINTS_{set}")] = joints.into();
        file.attribute(&format!("WEIGHTS_{set}"), "VEC4", &[0.4, 0.0, 0.0, 0.0].repeat(3));
    }
    let inverse_binds = [Mat4::IDENTITY, Mat4::from_translation(Vec3::NEG_X)].map(|matrix| matrix.to_cols_array());
    file.json["skins"] =
        json!([{ "joints": [1, 2], "inverseBindMatrices": file.floats("MAT4", inverse_binds.as_flattened()) }]);
    file.json["nodes"] = json!([{ "mesh": 0, "skin": 0, "translation": [50, 0, 0] }, { "scale": [1, 1, 3] }, { "translation": [5, 0, 0] }]);
    assert_eq!(max_corner(&file.load().scene, 0.0), vec3(3.0, 1.0, 2.0));
}

#[test]
fn a_camera_follows_its_parents_and_drops_their_scale() {
    let mut file = File::rich();
    file.json["nodes"][0]["scale"] = json!([2, 2, 2]);
    file.json["nodes"][2] = json!({ "camera": 0, "translation": [0, 0, 3], "rotation": [0, 1, 0, 0] });
    let scene = file.load().scene;
    let camera = scene.pose(0.0).camera(scene.cameras()[0]).unwrap();
    assert_eq!(camera.position, vec3(0.0, 0.0, 6.0));
    assert!(camera.rotation.angle_between(Quat::from_rotation_y(PI)) < 1e-3);
}

#[test]
fn framing_is_from_the_front_and_tight_at_any_size_and_shape() {
    for (size, aspect) in [(1.0, 16.0 / 9.0), (1e-3, 0.5), (1e4, 1.0)] {
        let corners = [vec3(3.0, 1.0, 0.0), vec3(7.0, 2.0, -3.0), vec3(4.0, 4.0, 1.0)].map(|corner| corner * size);
        let camera = File::with_positions(bytemuck::cast_slice(&corners)).load().scene.framing(aspect).camera();
        assert!(camera.rotation == Quat::IDENTITY && camera.position.z > size);
        let reach = corners.map(|corner| (camera.project(corner, aspect) * 2.0 - 1.0).abs().max_element());
        assert!((0.8..0.9).contains(&reach.into_iter().fold(0.0, f32::max)), "{reach:?}");
    }
}

#[test]
fn framing_holds_the_whole_animation() {
    let camera = sliding("LINEAR", &[0.0, 1.0], &[0.0, 10.0]).load().scene.framing(1.0).camera();
    for x in [0.0, 10.0] {
        assert!((0.0..1.0).contains(&camera.project(Vec3::X * x, 1.0).x));
    }
    assert!(Scene::new().framing(1.0).camera().position.is_finite());
}

#[test]
fn an_orbit_follows_the_mouse() {
    let mut orbit = Orbit::new(Vec3::ZERO, 5.0);
    orbit.turn(vec2(0.1, 0.1));
    let front = orbit.camera().project(Vec3::Z, 1.0);
    assert!(front.x > 0.55 && front.y > 0.55, "the model's front moves right and down: {front}");
    orbit.pan(vec2(0.25, -0.1));
    assert!(orbit.camera().project(Vec3::ZERO, 1.0).abs_diff_eq(vec2(0.75, 0.4), 1e-5));
    orbit.zoom(1.0);
    assert_eq!(orbit.distance, 4.5);
}

#[test]
fn a_long_model_is_framed_from_ahead_and_to_one_side() {
    let corners = [vec3(0.0, 0.0, 0.0), vec3(1.0, 0.0, -4.0), vec3(0.0, 1.0, -4.0)];
    let camera = File::with_positions(bytemuck::cast_slice(&corners)).load().scene.framing(2.0).camera();
    let [nose, _, tail] = corners.map(|corner| camera.project(corner, 2.0));
    assert!(camera.position.z > 0.0 && tail.x - nose.x > 0.5, "the nose is at {nose} and the tail at {tail}");
}
