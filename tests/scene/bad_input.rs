//! Each fault gives one line that names the file and the cause.

use std::fs;

use glam::Vec3;
use glowgraph::scene::LoadErrorKind::{self, *};
use glowgraph::scene::{Image, Limits, LoadError, LoadOptions, Material, Mesh, Model, Node, Primitive, Scene};
use serde_json::{Value, json};

use crate::file::*;

#[track_caller]
pub fn assert_refused(result: Result<Model, LoadError>, kind: LoadErrorKind, cause: &str) {
    let error = result.map(|_| ()).expect_err(cause);
    let line = error.to_string();
    assert!(line.starts_with(&format!("{}: ", error.path.display())) && !line.contains('\n'), "{line}");
    assert!(line.contains(cause), "{line:?} should hold {cause:?}");
    assert_eq!(error.kind, kind, "{line}");
}

#[test]
fn files_that_are_missing_empty_cut_off_or_mislabelled() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.glb");
    assert_refused(Model::load(&path), Unreadable, "no such file");
    assert_refused(Model::load(folder.path()), Unreadable, "a folder");
    let (glb, text) = (File::rich().glb(), File::rich().text());
    let cases: [(&[u8], _, _); 11] = [
        (b"", Invalid, "the file is empty"),
        (&glb[..6], Invalid, "cut off"),
        (&glb[..glb.len() - 1], Invalid, "cut off"),
        (&text.as_bytes()[..text.len() / 2], Invalid, "cut off at line"),
        (&png(1, 1, &[0; 4]), Invalid, "it looks like a PNG image"),
        (b"version https://git-lfs.github.com/spec/v1\n", Invalid, "Git LFS pointer"),
        (b"{\"name\": \"a package\"}", Invalid, "JSON but not glTF"),
        (b"{\n\"asset\": {\"version\": \"2.0\", \"copyright\": \"\xa9\"}}", Invalid, "line 2 is not valid UTF-8"),
        (b"{\"asset\": {\"version\": \"2.0\"},\n\"nodes\": 3}", Invalid, "line 2"),
        (b"{\"asset\": {\"version\": \"1.0\"}, \"nodes\": {}}", Unsupported, "glTF 1.0"),
        (b"glTF\x01\0\0\0\x0c\0\0\0", Unsupported, "GLB version 1"),
    ];
    for (bytes, kind, cause) in cases {
        fs::write(&path, bytes).unwrap();
        assert_refused(Model::load(&path), kind, cause);
    }
}

#[test]
fn a_missing_texture_is_named_and_can_be_watched_for() {
    let mut file = File::rich();
    file.json["images"][0] = json!({ "uri": "no%20such.png" });
    let result = file.load_with(&LoadOptions::default());
    assert_eq!(result.as_ref().unwrap_err().files, ["no such.png"].map(std::path::PathBuf::from));
    assert_refused(result, Unreadable, "material 0: image 0: file no such.png: no such file");
}

#[test]
fn images_that_are_cut_off_are_refused() {
    let noise = image::RgbImage::from_fn(32, 32, |x, y| image::Rgb([(x * y * 37) as u8; 3]));
    for format in [image::ImageFormat::Png, image::ImageFormat::Jpeg] {
        let mut bytes = std::io::Cursor::new(Vec::new());
        noise.write_to(&mut bytes, format).unwrap();
        let (mut file, bytes) = (File::rich(), bytes.into_inner());
        file.json["images"][0]["bufferView"] = file.view(&bytes).into();
        assert_eq!(file.load().scene.images()[0].size(), [32, 32]);
        file.json["images"][0]["bufferView"] = file.view(&bytes[..bytes.len() - 100]).into();
        assert_refused(file.load_with(&LoadOptions::default()), Invalid, "cut off");
    }
}

#[test]
fn faults_in_the_document() {
    let primitive = |key: &str| format!("/meshes/0/primitives/0/{key}");
    let cases: Vec<(String, Value, _, _)> = vec![
        ("/nodes/0/mesh".into(), json!(5), Invalid, "node 0: mesh 5 is out of range: there are 1"),
        ("/nodes/0/skin".into(), json!(1), Invalid, "skin 1 is out of range"),
        ("/nodes/0/children".into(), json!([1, 3]), Invalid, "child node 3 is out of range"),
        ("/nodes/0/children".into(), json!([1, 2, 0]), Invalid, "cycle: node 0 is its own ancestor"),
        ("/nodes/2".into(), json!({ "children": [0] }), Invalid, "form a cycle"),
        ("/nodes/2".into(), json!({ "children": [1] }), Invalid, "node 1 is a child of both 0 and 2"),
        ("/nodes/1/translation/0".into(), json!(1e300), Invalid, "not finite"),
        ("/scenes/0/nodes/0".into(), json!(-1), Invalid, "-1 is not a whole number"),
        (primitive("material"), json!(1), Invalid, "mesh 0: primitive 0: material 1 is out of range"),
        (primitive("attributes/NORMAL"), json!(2), Invalid, "attribute NORMAL: accessor 2: its type \"VEC2\""),
        (primitive("indices"), json!(99), Invalid, "accessor 99 is out of range"),
        ("/accessors/0/count".into(), json!(2), Invalid, "index 2 is out of range: there are 2 vertices"),
        ("/accessors/1/count".into(), json!(2), Invalid, "2 elements for 3 vertices"),
        ("/accessors/0/count".into(), json!(4_000_000_000u32), Invalid, "the buffer view has 36"),
        ("/bufferViews/0/byteOffset".into(), json!(1 << 20), Invalid, "run past"),
        ("/buffers/0/byteLength".into(), json!(1 << 20), Invalid, "its data is cut off"),
        ("/buffers/0".into(), json!({ "byteLength": 1, "uri": "data:;base64,@@" }), Invalid, "not base64"),
        ("/images/0".into(), json!({ "uri": "https://example.invalid/a.png" }), Unsupported, "is not fetched"),
        ("/images/0".into(), json!({ "uri": "line\nbreak.png" }), Unreadable, "line break.png"),
        ("/images/0/bufferView".into(), json!(0), Invalid, "not a PNG or JPEG"),
        ("/skins/0/joints".into(), json!([]), Invalid, "joint 0 is out of range: the skin has 0"),
        ("/animations/0/samplers/0/interpolation".into(), json!("CUBICSPLINE"), Invalid, "need 18 numbers, not 6"),
    ];
    for (pointer, value, kind, cause) in cases {
        let mut file = File::rich();
        *file.json.pointer_mut(&pointer).expect(&pointer) = value;
        assert_refused(file.load_with(&LoadOptions::default()), kind, cause);
    }
    let mut file = File::triangle();
    file.json["extensionsRequired"] = json!(["KHR_materials_unlit", "ACME_fur"]);
    assert_refused(file.load_with(&LoadOptions::default()), Unsupported, "it requires ACME_fur,");
    assert_refused(File::with_positions(&[f32::NAN; 9]).load_with(&LoadOptions::default()), Invalid, "not finite");
}

#[test]
fn each_limit_refuses() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.glb");
    fs::write(&path, File::rich().glb()).unwrap();
    type Lower = fn(&mut Limits);
    let cases: [(Lower, _); 6] = [
        (|limits| limits.file_bytes = 100, "bytes in one file is over the limit of 100"),
        (|limits| limits.total_bytes = 100, "bytes of data in all"),
        (|limits| limits.json_objects = 10, "JSON objects"),
        (|limits| limits.nodes = 2, "3 nodes is over the limit of 2"),
        (|limits| limits.depth = 1, "2 levels of nodes"),
        (|limits| limits.image_size = 0, "pixels along a side"),
    ];
    for (lower, cause) in cases {
        let mut options = LoadOptions::default();
        lower(&mut options.limits);
        assert_refused(Model::load_with(&path, &options), TooLarge, cause);
    }
}

#[test]
fn small_files_that_ask_for_gigabytes_are_refused_by_default() {
    let mut zeros = File::triangle();
    zeros.json["accessors"][0] = json!({ "type": "VEC3", "componentType": FLOAT, "count": u32::MAX });
    assert_refused(zeros.load_with(&LoadOptions::default()), TooLarge, "bytes of data in all");

    let mut instances = File::triangle();
    let scales = instances.push("accessors", json!({ "type": "VEC3", "componentType": FLOAT, "count": 50_000_000 }));
    instances.json["nodes"][0]["extensions"] =
        json!({ "EXT_mesh_gpu_instancing": { "attributes": { "SCALE": scales } } });
    assert_refused(instances.load_with(&LoadOptions::default()), TooLarge, "nodes");
}

#[test]
fn parts_built_in_code_are_checked_too() {
    let mut scene = Scene::new();
    let error = scene.add_material(Material::default().with_glow_radius(5.0)).unwrap_err();
    assert_eq!(error.to_string(), "glow radius is 5, outside 0.25 to 4");
    let material = scene.add_material(Material::default()).unwrap();
    let mesh = |indices| Mesh::new(vec![Primitive::triangles(vec![Vec3::ZERO; 3], indices, material)]);
    let error = scene.add_mesh(mesh(vec![0, 1, 3])).unwrap_err();
    assert_eq!(error.to_string(), "primitive 0: index 3 is out of range: there are 3 vertices");
    let foreign = scene.add_mesh(mesh(vec![0, 1, 2])).unwrap();
    assert!(Scene::new().add_node(Node::with_mesh(foreign)).is_err());
    assert!(Image::new(2, 2, vec![0; 15]).is_err());
}
