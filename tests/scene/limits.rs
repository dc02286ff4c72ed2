//! What a model may cost, and which files it may name.

use std::fs;

use glowgraph::scene::LoadErrorKind::{Invalid, Outside, TooLarge, Unreadable};
use glowgraph::scene::{LoadOptions, Model};
use serde_json::json;

use crate::bad_input::assert_refused;
use crate::file::*;

/// With a fault in the first thing that is decoded, which would be the error if anything were.
fn spoilt() -> File {
    let mut file = File::rich();
    file.binary[..4].copy_from_slice(&f32::NAN.to_le_bytes());
    assert_refused(file.load_with(&LoadOptions::default()), Invalid, "not finite");
    file
}

#[test]
fn all_costs_are_added_up_before_anything_is_decoded() {
    let zeros = |shape: &str, count: u32| json!({ "type": shape, "componentType": FLOAT, "count": count });
    let mut keys = spoilt();
    keys.json["animations"][0]["samplers"][0] = json!({ "input": keys.push("accessors", zeros("SCALAR", 1_000_000_000)), "output": keys.push("accessors", zeros("VEC3", 1_000_000_000)) });

    let mut morphs = spoilt();
    let shared = json!({ "POSITION": morphs.push("accessors", zeros("VEC3", 300_000)) });
    let primitive = json!({ "attributes": shared, "targets": vec![shared.clone(); 10_000] });
    morphs.json["meshes"][0]["primitives"].as_array_mut().unwrap().push(primitive);

    let (mut textures, mut header) = (spoilt(), png(1, 1, &[0; 4]));
    header[16..24].copy_from_slice(&[0, 0, 0x40, 0].repeat(2));
    let view = textures.view(&header);
    for _ in 0..50 {
        let source = textures.push("images", json!({ "bufferView": view }));
        let index = textures.push("textures", json!({ "source": source }));
        textures.push("materials", json!({ "emissiveTexture": { "index": index } }));
    }
    for file in [keys, morphs, textures] {
        assert_eq!(file.load_with(&LoadOptions::default()).unwrap_err().kind, TooLarge);
    }
}

#[test]
fn confined_paths_stay_in_their_folder_however_they_are_spelt() {
    let top = tempfile::tempdir().unwrap();
    let (job, image) = (top.path().join("job"), png(1, 1, &[9; 4]));
    fs::create_dir_all(job.join("models")).unwrap();
    fs::create_dir(top.path().join("job2")).unwrap();
    for name in ["secret.png", "job2/secret.png", "job/shared.png"] {
        fs::write(top.path().join(name), &image).unwrap();
    }
    let mut options = LoadOptions::default();
    let load = |uri: &str, options: &LoadOptions| {
        let mut file = File::rich();
        file.json["images"][0] = json!({ "uri": uri });
        Model::from_bytes(&file.glb(), job.join("models/model.glb"), options)
    };
    load("../../secret.png", &options).unwrap();

    options.confine_to = Some(job.clone());
    load("../shared.png", &options).unwrap();
    assert_refused(load("gone.png", &options), Unreadable, "no such file");
    let absolute = top.path().join("secret.png").display().to_string();
    let mut escapes = vec![
        "../../secret.png",
        "%2e%2e/%2e%2e/secret.png",
        r"..\..\secret.png",
        "../../job2/secret.png",
        "../../gone.png",
        &absolute,
    ];
    #[cfg(unix)]
    for (link, target, uri) in [
        ("link.png", "secret.png", "../link.png"),
        ("up", "", "../up/secret.png"),
        ("dangling.png", "gone.png", "../dangling.png"),
    ] {
        std::os::unix::fs::symlink(top.path().join(target), job.join(link)).unwrap();
        escapes.push(uri);
    }
    for uri in escapes {
        let result = load(uri, &options);
        assert_eq!(result.as_ref().unwrap_err().files.len(), 0, "{uri}");
        assert_refused(result, Outside, "to which its paths are confined");
    }
    options.confine_to = Some(top.path().join("nowhere"));
    assert_refused(load("../shared.png", &options), Unreadable, "cannot be confined");
}
