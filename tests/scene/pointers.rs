//! `KHR_animation_pointer` and `KHR_node_visibility`.

use glam::{Vec3, Vec4};
use glowgraph::scene::*;
use serde_json::{Value, json};

use crate::common::with_gpu;
use crate::file::File;
use crate::stage::*;

/// A textured pane of glass before a lamp, under a spot light, with a camera.
fn stage() -> File {
    let mut file = File::with_positions(&[-1.0, -1.0, 0.0, 3.0, -1.0, 0.0, -1.0, 3.0, 0.0]);
    file.attribute("TEXCOORD_0", "VEC2", &[0.0, 0.0, 2.0, 0.0, 0.0, 2.0]);
    file.primitive()["targets"] = json!([{ "POSITION": file.floats("VEC3", &[1.0, 0.0, 0.0].repeat(3)) }]);
    let texture = file.texture(2, 1, &[255, 200, 200, 255, 80, 255, 160, 255]);
    let placed = json!({ "index": texture, "extensions": { "KHR_texture_transform": { "offset": [0, 0], "rotation": 0, "scale": [1, 1] } } });
    file.material(json!({
        "pbrMetallicRoughness": { "baseColorTexture": placed, "metallicFactor": 0.2, "roughnessFactor": 0.4 },
        "normalTexture": { "index": texture, "scale": 0.2 },
        "occlusionTexture": { "index": texture, "strength": 0 },
        "emissiveTexture": placed, "emissiveFactor": [0.5, 0.5, 0.5],
        "alphaMode": "MASK", "alphaCutoff": 0.5,
        "extras": { "glow_share": 0.5 },
        "extensions": {
            "KHR_materials_specular": { "specularFactor": 0.9, "specularColorFactor": [1, 1, 1] },
            "KHR_materials_transmission": { "transmissionFactor": 0.5 },
            "KHR_materials_volume": { "thicknessFactor": 1, "attenuationColor": [0.5, 0.5, 0.5], "attenuationDistance": 1 },
        },
    }));
    file.json["meshes"][0]["weights"] = json!([0]);
    file.json["nodes"] = json!([
        { "mesh": 0 },
        { "translation": [0, 0, 1], "extensions": { "KHR_lights_punctual": { "light": 0 } } },
        { "mesh": 0, "weights": [0], "translation": [0, 0, -1] },
        { "camera": 0, "translation": [0, 0, 2] },
    ]);
    file.json["scenes"][0]["nodes"] = json!([0, 1, 2, 3]);
    file.json["cameras"] = json!([{ "type": "perspective", "perspective": { "yfov": 1, "znear": 0.1, "zfar": 9 } }]);
    let spot = json!({ "innerConeAngle": 0.1, "outerConeAngle": 0.8 });
    file.json["extensions"] = json!({ "KHR_lights_punctual": { "lights": [{ "type": "spot", "color": [1, 1, 1], "intensity": 3, "range": 9, "spot": spot }] } });
    file
}

fn numbers(value: &Value) -> Vec<f32> {
    value
        .as_array()
        .map_or_else(|| vec![value.as_f64().unwrap() as f32], |items| items.iter().flat_map(numbers).collect())
}

#[test]
fn each_animated_property_draws_what_the_same_value_in_the_file_does() {
    let (material, light) =
        (|rest| format!("/materials/0/{rest}"), |rest| format!("/extensions/KHR_lights_punctual/lights/0/{rest}"));
    let cases = [
        (material("pbrMetallicRoughness/metallicFactor"), json!(0.9)),
        (material("pbrMetallicRoughness/roughnessFactor"), json!(0.9)),
        (material("pbrMetallicRoughness/baseColorTexture/extensions/KHR_texture_transform/offset"), json!([0.5, 0])),
        (material("emissiveTexture/extensions/KHR_texture_transform/rotation"), json!(1)),
        (material("emissiveTexture/extensions/KHR_texture_transform/scale"), json!([0.2, 1])),
        (material("normalTexture/scale"), json!(2)),
        (material("occlusionTexture/strength"), json!(1)),
        (material("alphaCutoff"), json!(2)),
        (material("extras/glow_share"), json!(1)),
        (material("extensions/KHR_materials_specular/specularFactor"), json!(0)),
        (material("extensions/KHR_materials_specular/specularColorFactor"), json!([9, 1, 0])),
        (material("extensions/KHR_materials_transmission/transmissionFactor"), json!(1)),
        (material("extensions/KHR_materials_volume/thicknessFactor"), json!(0.1)),
        (material("extensions/KHR_materials_volume/attenuationColor"), json!([1, 0.1, 0.1])),
        (material("extensions/KHR_materials_volume/attenuationDistance"), json!(9)),
        (light("color"), json!([1, 0, 0])),
        (light("intensity"), json!(1)),
        (light("range"), json!(1.2)),
        (light("spot/innerConeAngle"), json!(0.7)),
        (light("spot/outerConeAngle"), json!(0.3)),
        ("/cameras/0/perspective/yfov".into(), json!(0.5)),
        ("/cameras/0/perspective/znear".into(), json!(2.5)),
        ("/cameras/0/perspective/zfar".into(), json!(2.5)),
        ("/meshes/0/weights".into(), json!([1])),
        ("/nodes/2/weights/0".into(), json!(1)),
    ];
    with_gpu(|gpu| {
        let draw = |file: &File| {
            let Model { scene, warnings, .. } = file.load();
            assert_eq!(warnings, [""; 0]);
            let camera = scene.pose(1.5).camera(scene.cameras()[0]).unwrap();
            let Rendered { scene, glow, .. } =
                Take { size: (16, 16), time: 1.5, camera, ..Take::default() }.render(gpu, &scene);
            [scene.values, glow.values].concat()
        };
        let gap =
            |a: &[Vec4], b: &[Vec4]| a.iter().zip(b).map(|(a, b)| (*a - *b).abs().max_element()).fold(0.0, f32::max);
        let at_rest = draw(&stage());
        for (pointer, value) in cases {
            let (mut animated, mut set) = (stage(), stage());
            let before = std::mem::replace(set.json.pointer_mut(&pointer).expect(&pointer), value.clone());
            animated.animate_pointer(&pointer, &numbers(&before), &numbers(&value));
            let (animated, set) = (draw(&animated), draw(&set));
            let (error, change) = (gap(&animated, &set), gap(&set, &at_rest));
            assert!(change > 0.01 && error < 0.1 * change, "{pointer}: off by {error}, of a change of {change}");
        }
    });
}

#[test]
fn a_hidden_node_hides_the_lamps_and_lights_below_it_until_it_is_shown() {
    let mut file = stage();
    let hidden = json!({ "children": [0, 1], "extensions": { "KHR_node_visibility": { "visible": false } } });
    file.json["scenes"][0]["nodes"] = json!([file.push("nodes", hidden), 2]);
    file.json["nodes"][2]["translation"] = json!([0, 0, -0.1]);
    file.json["extensionsRequired"] = json!(["KHR_node_visibility", "KHR_animation_pointer"]);
    file.animate_pointer("/nodes/4/extensions/KHR_node_visibility/visible", &[0.0], &[1.0]);
    let scene = file.load().scene;
    assert_eq!([0.9, 1.1].map(|time| scene.pose(time).bounds().unwrap().max.z), [-0.1, 0.0]);

    // The same file without what is hidden.
    file.json["nodes"][1] = json!({});
    file.json["nodes"][0] = json!({});
    with_gpu(|gpu| {
        let middle = |scene: &Scene, time| Take { time, ..Take::default() }.render(gpu, scene).glow.middle();
        let mut bare = file.load().scene;
        bare.lighting = scene.lighting;
        assert_near(middle(&scene, 0.9), middle(&bare, 0.9));
        assert!(middle(&scene, 1.1).truncate().cmpgt(1.2 * middle(&bare, 1.1).truncate()).all());
    });
}

#[test]
fn a_property_that_is_not_drawn_is_a_warning() {
    let mut file = stage();
    file.animate_pointer("/materials/0/extensions/KHR_materials_sheen/sheenRoughnessFactor", &[0.0], &[1.0]);
    assert!(file.load().warnings[0].contains("sheenRoughnessFactor is ignored"));
}

#[test]
fn the_default_view_is_never_edge_on() {
    for normal in [Vec3::Y, Vec3::NEG_Y, Vec3::X, Vec3::NEG_X, Vec3::new(1.0, 1.0, 0.0).normalize(), Vec3::Z] {
        let mut scene = Scene::new();
        add(
            &mut scene,
            Material::default(),
            quad,
            Node::default().rotated(glam::Quat::from_rotation_arc(Vec3::Z, normal)),
        );
        let to_eye = scene.framing(1.5).camera().rotation * Vec3::Z;
        assert!(to_eye.dot(normal) > 0.6, "{normal} is seen from {to_eye}");
    }
}
