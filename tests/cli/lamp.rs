//! A glTF file to try the commands on.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

/// A square lamp in the middle of a frame five times as wide. The scene "dark" has only the frame's
/// corners, and the camera "close" sees only the lamp.
pub fn lamp(color: [f32; 3]) -> Value {
    let mesh = |material| json!({"primitives": [{"attributes": {"POSITION": 0}, "mode": 5, "material": material}]});
    let black = json!({"baseColorFactor": [0, 0, 0, 1]});
    let strength = json!({"KHR_materials_emissive_strength": {"emissiveStrength": 4}});
    json!({
        "asset": {"version": "2.0"},
        "extensionsUsed": ["KHR_materials_emissive_strength"],
        "scenes": [{"nodes": [0, 1, 2, 3]}, {"name": "dark", "nodes": [1, 2]}],
        "nodes": [
            {"mesh": 0, "scale": [0.2, 0.2, 0.2]},
            {"mesh": 1, "translation": [-1, -1, 0], "scale": [0.01, 0.01, 0.01]},
            {"mesh": 1, "translation": [1, 1, 0], "scale": [0.01, 0.01, 0.01]},
            {"name": "close", "camera": 0, "translation": [0, 0, 0.2]},
        ],
        "cameras": [{"name": "close", "type": "perspective", "perspective": {"yfov": 0.5, "znear": 0.01}}],
        "meshes": [mesh(0), mesh(1)],
        "materials": [
            {"pbrMetallicRoughness": black, "emissiveFactor": color, "extensions": strength},
            {"pbrMetallicRoughness": black},
        ],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3", "min": [-1, -1, 0], "max": [1, 1, 0]},
            {"bufferView": 0, "byteOffset": 48, "componentType": 5126, "count": 2, "type": "SCALAR", "min": [0], "max": [2]},
            {"bufferView": 0, "byteOffset": 56, "componentType": 5126, "count": 2, "type": "VEC3"},
        ],
        "bufferViews": [{"buffer": 0, "byteLength": 80}],
        "buffers": [{"uri": "lamp.bin", "byteLength": 80}],
    })
}

/// The lamp crosses from left to right in two seconds.
pub fn moving(mut model: Value) -> Value {
    let channel = json!({"sampler": 0, "target": {"node": 0, "path": "translation"}});
    model["animations"] = json!([{"channels": [channel], "samplers": [{"input": 1, "output": 2}]}]);
    model
}

/// Writes the model and its buffer.
pub fn write(folder: &Path, name: &str, model: &Value) -> PathBuf {
    let corners = [-1.0, -1.0, 0.0, 1.0, -1.0, 0.0, -1.0, 1.0, 0.0, 1.0, 1.0, 0.0f32];
    let numbers = [&corners[..], &[0.0, 2.0], &[-0.6, 0.0, 0.0, 0.6, 0.0, 0.0]].concat();
    if !folder.join("lamp.bin").exists() {
        std::fs::write(folder.join("lamp.bin"), bytemuck::cast_slice(&numbers)).unwrap();
    }
    std::fs::write(folder.join(name), model.to_string()).unwrap();
    folder.join(name)
}
