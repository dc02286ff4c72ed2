//! Valid files, in each form that the specification allows.

use std::fs;

use ash::vk;
use glam::{Vec2, Vec3, Vec4, vec2, vec3};
use glowgraph::scene::{AlphaMode, LightKind, Lighting, LoadOptions, Material, Model, Topology};
use serde_json::json;

use crate::file::*;

const CORNERS: [Vec3; 3] = [Vec3::ZERO, Vec3::X, Vec3::Y];

#[test]
fn a_bare_triangle_gets_indices_and_the_default_material() {
    let model = File::triangle().load();
    let primitive = &model.scene.meshes()[0].primitives[0];
    assert_eq!((&primitive.positions[..], &primitive.indices[..]), (&CORNERS[..], &[0, 1, 2][..]));
    assert_eq!(model.scene.materials()[primitive.material.index()], Material::default());
    assert_eq!((model.warnings.len(), model.scene.lighting), (0, Lighting::studio()));
}

#[test]
fn text_reads_the_same_in_every_encoding() {
    let mut file = File::rich();
    file.json["nodes"][0]["name"] = "Größe 船".into();
    let (expected, text) = (file.load().scene, file.text());
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let marked = format!("\u{feff}{text}");
    for bytes in [
        text.replace('\n', "\r\n").into_bytes(),
        text.replace("\"count\": 3", "\"count\": 3.0").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
        marked.into_bytes(),
    ] {
        // The wrong extension, too.
        let scene = Model::from_bytes(&bytes, "model.glb", &LoadOptions::default()).unwrap().scene;
        assert_eq!((scene.nodes(), scene.meshes()), (expected.nodes(), expected.meshes()));
    }
}

#[test]
fn base64_buffers_read_with_or_without_padding() {
    for data in
        ["AAAAAAAAAAAAAAAAAACAPwAAAAAAAAAAAAAAAAAAgD8AAAAAAA==", "AAAAAAAAAAAAAAAAAACAPwAAAAAAAAAA\nAAAAAAAAgD8AAAAAAA"]
    {
        let mut file = File::with_positions(&[0.0; 9]);
        file.json["buffers"][0]["uri"] = format!("data:application/gltf-buffer;base64,{data}").into();
        assert_eq!(file.loaded_primitive().positions, CORNERS);
    }
}

#[test]
fn external_files_are_found_and_listed_however_they_are_spelled() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("maps")).unwrap();
    for (uri, name) in [
        ("a%20b%E8%88%B9.png", "a b船.png"),
        ("größe 1.png", "größe 1.png"),
        ("50%25.png", "50%25.png"),
        ("maps\\x.png", "maps/x.png"),
    ] {
        let mut file = File::rich();
        file.json["buffers"][0]["uri"] = "data%20file.bin".into();
        file.json["images"][0] = json!({ "uri": uri });
        let mut paths = ["model.gltf", "data file.bin", name].map(|name| folder.path().join(name));
        for (path, bytes) in paths.iter().zip([file.json.to_string().into_bytes(), file.binary, png(2, 1, &[7; 8])]) {
            fs::write(path, bytes).unwrap();
        }
        let model = Model::load(&paths[0]).unwrap();
        assert_eq!(model.scene.images()[0].rgba(), [7; 8]);
        paths.sort();
        assert_eq!(model.files, paths);
    }
}

#[test]
fn interleaved_and_quantised_attributes_are_unpacked() {
    let mut file = File::triangle();
    // Each vertex: a position of three shorts and a pad, then a UV of two unsigned shorts.
    let view = file.view::<i16>(&[0, 0, 0, 9, 0, 0, -300, 0, 0, 9, -1, 0, 0, 2, 0, 9, 0, -1]);
    file.json["bufferViews"][view]["byteStride"] = 12.into();
    file.json["accessors"][0] = json!({ "bufferView": view, "type": "VEC3", "componentType": SHORT, "count": 3 });
    let uvs = json!({ "bufferView": view, "byteOffset": 8, "type": "VEC2", "componentType": UNSIGNED_SHORT, "normalized": true, "count": 3 });
    file.primitive()["attributes"]["TEXCOORD_0"] = file.push("accessors", uvs).into();
    let normals = file.accessor::<i8>("VEC3", BYTE, 3, &[127, 0, 0, 0, -128, 0, 0, 0, -127]);
    let colors = file.accessor::<u8>("VEC3", UNSIGNED_BYTE, 3, &[255, 51, 0].repeat(3));
    for (name, accessor) in [("NORMAL", normals), ("COLOR_0", colors)] {
        file.json["accessors"][accessor]["normalized"] = true.into();
        file.primitive()["attributes"][name] = accessor.into();
    }
    let index = file.texture(1, 1, &[0; 4]);
    file.material(json!({ "emissiveTexture": { "index": index } }));

    let primitive = file.loaded_primitive();
    assert_eq!(primitive.positions, [Vec3::ZERO, Vec3::X * -300.0, Vec3::Y * 2.0]);
    assert_eq!(primitive.uvs[0], [Vec2::ZERO, Vec2::X, Vec2::Y]);
    assert_eq!(primitive.normals, [Vec3::X, Vec3::NEG_Y, Vec3::NEG_Z]);
    assert_eq!(primitive.colors[2], Vec4::new(1.0, 0.2, 0.0, 1.0));
}

#[test]
fn sparse_accessors_replace_elements_of_a_view_or_of_zeros() {
    let mut file = File::rich();
    assert_eq!(file.loaded_primitive().morph_targets[0].positions, [Vec3::ZERO, Vec3::Z, Vec3::ZERO]);
    let offsets = file.primitive()["targets"][0]["POSITION"].as_u64().unwrap() as usize;
    file.json["accessors"][0]["sparse"] = file.json["accessors"][offsets]["sparse"].clone();
    assert_eq!(file.loaded_primitive().positions, [Vec3::ZERO, Vec3::Z, Vec3::Y]);
}

#[test]
fn every_mode_becomes_a_list() {
    let expected: [(Topology, &[u32]); 7] = [
        (Topology::Points, &[0, 1, 2, 3]),
        (Topology::Lines, &[0, 1, 2, 3]),
        (Topology::Lines, &[0, 1, 1, 2, 2, 3, 3, 0]),
        (Topology::Lines, &[0, 1, 1, 2, 2, 3]),
        (Topology::Triangles, &[0, 1, 2]),
        (Topology::Triangles, &[0, 1, 2, 1, 3, 2]),
        (Topology::Triangles, &[1, 2, 0, 2, 3, 0]),
    ];
    for (mode, expected) in expected.into_iter().enumerate() {
        let mut file = File::with_positions(&[0.0; 12]);
        file.primitive()["mode"] = mode.into();
        let primitive = file.loaded_primitive();
        assert_eq!((primitive.topology, &primitive.indices[..]), expected, "mode {mode}");
    }
}

#[test]
fn a_primitive_keeps_only_its_part_of_shared_attributes() {
    let mut file = File::with_positions(&(0..300).map(|i| (i / 3) as f32).collect::<Vec<_>>());
    file.primitive()["indices"] = file.accessor::<u8>("SCALAR", UNSIGNED_BYTE, 3, &[90, 7, 50]).into();
    let primitive = file.loaded_primitive();
    let corners: Vec<_> = primitive.indices.iter().map(|&index| primitive.positions[index as usize].x).collect();
    assert_eq!((corners, primitive.positions.len()), (vec![90.0, 7.0, 50.0], 3));
}

#[test]
fn meshopt_views_are_decoded_and_filtered() {
    let mut file = File::triangle();
    let exponents =
        meshopt::encode_filter_exp(&CORNERS.map(|c| (c * 3.0).to_array()), 15, meshopt::EncodeExpMode::Separate);
    let vertices = meshopt::encode_vertex_buffer(&exponents).unwrap();
    let triangles = meshopt::encode_index_buffer(&[0, 2, 1], 3).unwrap();
    file.primitive()["indices"] = file.accessor("SCALAR", UNSIGNED_SHORT, 3, &[0u16; 3]).into();
    for (view, packed, stride, mode, filter) in
        [(0, vertices, 12, "ATTRIBUTES", "EXPONENTIAL"), (1, triangles, 2, "TRIANGLES", "NONE")]
    {
        let source = file.view(&packed);
        let mut extension = file.json["bufferViews"][source].clone();
        for (key, value) in
            [("byteStride", json!(stride)), ("count", json!(3)), ("mode", json!(mode)), ("filter", json!(filter))]
        {
            extension[key] = value;
        }
        file.json["bufferViews"][view] =
            json!({ "buffer": 1, "byteLength": 3 * stride, "extensions": { "EXT_meshopt_compression": extension } });
    }
    file.push("buffers", json!({ "byteLength": 36 }));
    let primitive = file.loaded_primitive();
    assert_eq!((&primitive.positions[..], &primitive.indices[..]), (&CORNERS.map(|c| c * 3.0)[..], &[0, 2, 1][..]));

    // The decoder would abort on this stride.
    file.json["bufferViews"][0]["extensions"]["EXT_meshopt_compression"]["byteStride"] = 6.into();
    assert!(file.load_with(&LoadOptions::default()).unwrap_err().cause.contains("cannot hold 3 elements of 6 bytes"));
}

#[test]
fn material_properties_and_extensions_are_read() {
    let mut file = File::triangle();
    file.attribute("TEXCOORD_3", "VEC2", &[0.5; 6]);
    let index = file.texture(1, 1, &[1, 2, 3, 4]);
    file.json["textures"][0]["sampler"] =
        file.push("samplers", json!({ "magFilter": 9728, "minFilter": 9729, "wrapT": 33648 })).into();
    let transform = json!({ "KHR_texture_transform": { "offset": [1, 0], "rotation": std::f32::consts::FRAC_PI_2, "scale": [2, 1], "texCoord": 3 } });
    file.material(json!({
        "alphaMode": "MASK", "doubleSided": true, "emissiveFactor": [1, 0.5, 0],
        "normalTexture": { "index": index, "scale": 0.5, "extensions": transform },
        "extensions": {
            "KHR_materials_emissive_strength": { "emissiveStrength": 8 },
            "KHR_materials_pbrSpecularGlossiness": { "specularFactor": [0.5, 0.5, 0.5], "glossinessFactor": 0.75 },
        },
    }));
    let scene = file.load().scene;
    let material = &scene.materials()[0];
    assert_eq!((material.alpha_mode, material.double_sided), (AlphaMode::Mask(0.5), true));
    assert_eq!(material.emissive * material.emissive_strength, vec3(8.0, 4.0, 0.0));
    assert_eq!((material.specular, material.roughness, material.normal_scale), (Some(Vec3::splat(0.5)), 0.25, 0.5));
    let texture = material.normal_texture.unwrap();
    assert!(texture.transform.transform_point2(Vec2::X).abs_diff_eq(vec2(1.0, -2.0), 1e-6));
    assert_eq!(scene.meshes()[0].primitives[0].uvs[texture.uv_set], [Vec2::splat(0.5); 3]);
    assert_eq!((texture.sampler.magnify, texture.sampler.mipmap), (vk::Filter::NEAREST, None));
    assert_eq!(texture.sampler.wrap, [vk::SamplerAddressMode::REPEAT, vk::SamplerAddressMode::MIRRORED_REPEAT]);
}

#[test]
fn specular_factors_are_read_and_its_textures_warned_of() {
    let mut file = File::triangle();
    file.json["extensionsUsed"] = json!(["KHR_materials_specular"]);
    let factors = json!({ "specularFactor": 0.25, "specularColorFactor": [2, 1, 0] });
    file.material(json!({ "extensions": { "KHR_materials_specular": factors } }));
    let model = file.load();
    let material = &model.scene.materials()[0];
    assert_eq!((material.dielectric_strength, material.dielectric_tint), (0.25, vec3(2.0, 1.0, 0.0)));
    assert!(model.warnings.is_empty(), "{:?}", model.warnings);

    let index = file.texture(1, 1, &[1, 2, 3, 4]);
    file.json["materials"][0]["extensions"]["KHR_materials_specular"]["specularTexture"] = json!({ "index": index });
    assert_eq!(file.load().warnings, ["material 0: the textures of KHR_materials_specular are left out"]);
}

#[test]
fn glow_comes_from_extras_with_a_warning_for_what_is_wrong() {
    for (extras, share, radius, warning) in [
        (json!({ "glow_share": 0.25, "glow_radius": 2 }), Some(0.25), 2.0, None),
        (json!({ "Glow Share": "1", "glowRadius": 0.5, "other": [] }), Some(1.0), 0.5, None),
        (json!("a note"), None, 1.0, None),
        (json!({ "glow_radius": 9 }), None, 4.0, Some("material 0 \"lamp\": glow_radius is 9, outside 0.25 to 4")),
        (json!({ "glow_share": "lots" }), None, 1.0, Some("not a number")),
        (json!({ "glow_raduis": 2 }), None, 1.0, Some("glow_raduis is ignored")),
    ] {
        let mut file = File::triangle();
        file.material(json!({ "name": "lamp", "extras": extras }));
        let model = file.load();
        let material = &model.scene.materials()[0];
        assert_eq!((material.glow_share, material.glow_radius), (share, radius), "{extras}");
        assert_eq!(model.warnings.len(), usize::from(warning.is_some()), "{extras}");
        assert!(warning.is_none_or(|warning| model.warnings[0].contains(warning)), "{:?}", model.warnings);
    }
    let mut file = File::triangle();
    let layer = file.texture(1, 1, &[9; 4]);
    file.material(json!({ "extras": { "glow_texture": layer } }));
    assert!(file.load().scene.materials()[0].glow_texture.is_some());
}

#[test]
fn an_unknown_optional_extension_is_a_warning() {
    let mut file = File::triangle();
    file.json["extensionsUsed"] = json!(["KHR_materials_unlit", "ACME_fur"]);
    assert_eq!(file.load().warnings, ["the optional extension ACME_fur is ignored"]);
}

#[test]
fn scenes_are_chosen_by_default_name_or_number() {
    let mut file = File::triangle();
    file.push("nodes", json!({ "mesh": 0, "translation": [10, 0, 0] }));
    file.json["scenes"] = json!([{ "name": "Near", "nodes": [0] }, { "name": "Far", "nodes": [1] }, {}]);
    file.json["scene"] = 1.into();
    let left_edge = |scene: Option<&str>| {
        let mut options = LoadOptions::default();
        options.scene = scene.map(str::to_owned);
        file.load_with(&options).map(|model| model.scene.pose(0.0).bounds().map(|bounds| bounds.min.x))
    };
    assert_eq!(left_edge(None).unwrap(), Some(10.0));
    assert_eq!(left_edge(Some("near")).unwrap(), Some(0.0));
    assert_eq!(left_edge(Some("2")).unwrap(), None);
    assert_eq!(left_edge(Some("3")).unwrap_err().cause, r#"there is no scene "3"; the model has 0 "Near", 1 "Far", 2"#);
}

#[test]
fn lights_and_cameras_belong_to_their_nodes() {
    let scene = File::rich().load().scene;
    let light = scene.nodes()[1].light.unwrap();
    assert_eq!(
        (light.kind, light.range),
        (LightKind::Spot { inner: 0.0, outer: std::f32::consts::FRAC_PI_4 }, Some(5.0))
    );
    assert_eq!((scene.lighting.suns, scene.lighting.sky), ([None; 3], Lighting::studio().sky * 0.25));
    assert_eq!(scene.find_camera("0").unwrap().index(), 2);
    assert!(scene.find_camera("1").is_err());
}

#[test]
fn the_studio_and_its_background_are_dimmed_round_a_lamp_but_not_round_faint_emission() {
    let lighting = |red: f32| {
        let mut file = File::triangle();
        file.material(json!({ "emissiveFactor": [red, 0, 0] }));
        file.load().scene.lighting
    };
    let (studio, dimmed) = (Lighting::studio(), lighting(1.0));
    assert_eq!(lighting(0.2), studio);
    assert_eq!((dimmed.sky, dimmed.background), (studio.sky * 0.25, studio.background * 0.25));
    assert_eq!(dimmed.suns[0].unwrap().intensity, studio.suns[0].unwrap().intensity * 0.25);
}

#[test]
fn gpu_instances_share_one_mesh() {
    let mut file = File::triangle();
    let translations = file.floats("VEC3", &[0.0, 0.0, 0.0, 0.0, 0.0, 7.0]);
    file.json["nodes"][0]["extensions"] =
        json!({ "EXT_mesh_gpu_instancing": { "attributes": { "TRANSLATION": translations } } });
    let scene = file.load().scene;
    assert_eq!((scene.meshes().len(), scene.pose(0.0).bounds().unwrap().max), (1, vec3(1.0, 1.0, 7.0)));
}

#[test]
fn lights_that_would_burn_a_model_out_are_dimmed_unless_they_are_to_be_kept() {
    let lit_by = |candela: f32, keep: bool| {
        let mut file = File::triangle();
        let lamp = json!({ "translation": [0, 0, 10], "extensions": { "KHR_lights_punctual": { "light": 0 } } });
        file.json["scenes"][0]["nodes"] = json!([0, file.push("nodes", lamp)]);
        file.json["extensions"] =
            json!({ "KHR_lights_punctual": { "lights": [{ "type": "point", "intensity": candela }] } });
        let mut options = LoadOptions::default();
        options.keep_light_intensity = keep;
        let model = file.load_with(&options).unwrap();
        (model.scene.nodes()[1].light.unwrap().intensity.x.round(), model.warnings.concat())
    };
    assert_eq!(lit_by(500.0, false), (500.0, String::new()));
    assert_eq!(lit_by(54_351.0, true), (54_351.0, String::new()));
    // 4π lux at the median vertex, whose distance squared is 101.
    assert_eq!(lit_by(54_351.0, false), (1269.0, "its lights would burn it out, and are dimmed 42.8 times".to_owned()));
}
