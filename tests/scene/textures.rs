//! The files that textures come in, and what is said of materials that are not drawn in full.

use glam::Quat;
use glowgraph::scene::LoadErrorKind::{Invalid, Unsupported};
use glowgraph::scene::*;
use serde_json::json;

use crate::bad_input::assert_refused;
use crate::common::with_gpu;
use crate::file::File;
use crate::stage::*;

const ORANGE: [u8; 4] = [255, 128, 0, 200];

pub fn webp() -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    image::RgbaImage::from_pixel(4, 4, image::Rgba(ORANGE)).write_to(&mut bytes, image::ImageFormat::WebP).unwrap();
    bytes.into_inner()
}

/// One UASTC block of a solid colour.
pub fn ktx2() -> Vec<u8> {
    let header = [0u32, 1, 4, 4, 0, 0, 1, 1, 0, 104, 44, 0, 0, 0, 0, 0, 0, 160, 0, 16, 0, 16, 0];
    let format =
        [44u32, 0, 2 | 40 << 16, 166 | 1 << 8 | 2 << 16, 3 | 3 << 8, 16, 0, 127 << 16 | 3 << 24, 0, 0, !0, 0, 0, 0];
    let block = 0x17 | u128::from(u32::from_le_bytes(ORANGE)) << 5;
    [
        b"\xabKTX 20\xbb\r\n\x1a\n",
        bytemuck::cast_slice(&header),
        bytemuck::cast_slice(&format),
        &block.to_le_bytes()[..],
    ]
    .concat()
}

fn with_texture(extension: &str, bytes: &[u8], has_fallback: bool) -> File {
    let mut file = File::rich();
    let view = file.view(bytes);
    file.json["textures"][0]["extensions"][extension]["source"] =
        file.push("images", json!({ "bufferView": view })).into();
    if !has_fallback {
        file.json["textures"][0]["source"].take();
        file.json["extensionsRequired"] = json!([extension]);
    }
    file
}

#[test]
fn webp_and_ktx2_are_read_and_give_way_to_a_fallback_when_damaged() {
    for (extension, bytes) in [("EXT_texture_webp", webp()), ("KHR_texture_basisu", ktx2())] {
        for has_fallback in [false, true] {
            let model = with_texture(extension, &bytes, has_fallback).load();
            assert_eq!(
                (model.scene.images()[0].rgba(), model.warnings.len()),
                (&ORANGE.repeat(16)[..], 0),
                "{extension}"
            );
        }
        for length in 16..bytes.len() - 1 {
            assert_refused(
                with_texture(extension, &bytes[..length], false).load_with(&LoadOptions::default()),
                Invalid,
                "cut off",
            );
        }
        let model = with_texture(extension, &bytes[..bytes.len() - 4], true).load();
        assert!(model.scene.images()[0].size() == [1, 1] && model.warnings[0].contains("image 0 is used in its place"));
    }
}

#[test]
fn an_image_that_is_too_large_leaves_room_for_its_fallback() {
    // A lossless WebP gives each side, less one, in 14 bits.
    let mut bytes = webp();
    bytes[21..25].copy_from_slice(&(16_000u32 | 16_000 << 14).to_le_bytes());
    let mut options = LoadOptions::default();
    options.limits.total_bytes = 16 << 20;
    let model = with_texture("EXT_texture_webp", &bytes, true).load_with(&options).unwrap();
    let warning = &model.warnings[0];
    assert!(warning.contains("bytes of data in all") && warning.contains("image 0 is used in its place"), "{warning}");
    assert_eq!(model.scene.images()[0].size(), [1, 1]);
}

#[test]
fn a_ktx2_that_gltf_does_not_allow_or_that_lies_about_its_length_is_named() {
    for (place, value, kind, cause) in
        [(12, 43, Unsupported, "ETC1S or UASTC"), (36, 6, Unsupported, "a cube"), (101, 1, Invalid, "longer than")]
    {
        let mut bytes = ktx2();
        bytes[place] = value;
        assert_refused(
            with_texture("KHR_texture_basisu", &bytes, false).load_with(&LoadOptions::default()),
            kind,
            cause,
        );
    }
}

#[test]
fn a_required_extension_that_only_refines_the_look_is_one_warning() {
    let mut file = File::triangle();
    let names = json!(["KHR_materials_clearcoat", "ACME_materials_fur"]);
    (file.json["extensionsRequired"], file.json["extensionsUsed"]) = (names.clone(), names);
    let warnings = file.load().warnings;
    assert!(warnings.len() == 2 && warnings[1].contains("KHR_materials_clearcoat, which only refines"), "{warnings:?}");
}

#[test]
fn an_emissive_texture_that_nothing_lights_is_a_warning() {
    let mut file = File::rich();
    file.json["materials"][0]["emissiveTexture"] = json!({ "index": 0 });
    assert!(file.load().warnings[0].contains("emissiveFactor is missing or black"));
    file.animate_pointer("/materials/0/emissiveFactor", &[0.0; 3], &[1.0; 3]);
    assert_eq!(file.load().warnings, [""; 0]);
}

#[test]
fn stripes_stay_apart_on_a_floor_where_the_device_filters_anisotropically() {
    let mut scene = dark_scene();
    let texels: Vec<_> = (0..64 * 64).map(|index| if index % 8 < 4 { [255; 4] } else { [0, 0, 0, 255] }).collect();
    let stripes = texture(&mut scene, 64, &texels);
    let floor = edited(Material::unlit(glam::Vec3::ONE), |m| m.base_color_texture = Some(stripes));
    add(&mut scene, floor, quad, Node::default().rotated(Quat::from_rotation_x(-(1.0f32 / 8.0).acos())));
    with_gpu(|gpu| {
        let seen = Take { size: (64, 64), ..Take::default() }.render(gpu, &scene).scene;
        let row = || seen.values[32 * 64..][8..56].iter().map(|value| value.x);
        let contrast = row().fold(0.0, f32::max) - row().fold(1.0, f32::min);
        assert_eq!(contrast > 0.5, gpu.features().sampler_anisotropy != 0, "{contrast}");
    });
}
