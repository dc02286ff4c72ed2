//! Writes small glTF files for the tests.

use std::io::Cursor;

use glowgraph::scene::{LoadError, LoadOptions, Model, Primitive};
use serde_json::{Value, json};

pub const BYTE: u32 = 5120;
pub const UNSIGNED_BYTE: u32 = 5121;
pub const SHORT: u32 = 5122;
pub const UNSIGNED_SHORT: u32 = 5123;
pub const FLOAT: u32 = 5126;

pub const TRIANGLE: [f32; 9] = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0];

#[derive(Clone, Debug)]
pub struct File {
    pub json: Value,
    pub binary: Vec<u8>,
}

impl File {
    /// One node that draws these positions, without indices, normals or a material.
    pub fn with_positions(positions: &[f32]) -> Self {
        let json = json!({ "asset": { "version": "2.0" }, "scenes": [{ "nodes": [0] }], "nodes": [{ "mesh": 0 }] });
        let mut file = Self { json, binary: Vec::new() };
        let positions = file.floats("VEC3", positions);
        file.push("meshes", json!({ "primitives": [{ "attributes": { "POSITION": positions } }] }));
        file
    }

    pub fn triangle() -> Self {
        Self::with_positions(&TRIANGLE)
    }

    /// A little of everything that the loader reads.
    pub fn rich() -> Self {
        let mut file = Self::triangle();
        file.attribute("NORMAL", "VEC3", &[0.0, 0.0, 1.0].repeat(3));
        file.attribute("TEXCOORD_0", "VEC2", &[0.0, 0.0, 1.0, 0.0, 0.0, 1.0]);
        file.attribute("WEIGHTS_0", "VEC4", &[1.0, 0.0, 0.0, 0.0].repeat(3));
        file.primitive()["attributes"]["JOINTS_0"] = file.accessor("VEC4", UNSIGNED_BYTE, 3, &[0u8; 12]).into();
        file.primitive()["indices"] = file.accessor("SCALAR", UNSIGNED_SHORT, 3, &[0u16, 1, 2]).into();
        let (replaced, values) = (file.view(&[1u8]), file.view(&[0f32, 0.0, 1.0]));
        let sparse = json!({ "count": 1, "indices": { "bufferView": replaced, "componentType": UNSIGNED_BYTE }, "values": { "bufferView": values } });
        let offsets =
            file.push("accessors", json!({ "type": "VEC3", "componentType": FLOAT, "count": 3, "sparse": sparse }));
        file.primitive()["targets"] = json!([{ "POSITION": offsets }]);
        let texture = file.texture(1, 1, &[255, 128, 0, 255]);
        file.json["textures"][0]["sampler"] =
            file.push("samplers", json!({ "wrapS": 33071, "minFilter": 9729 })).into();
        file.material(json!({ "pbrMetallicRoughness": { "baseColorTexture": { "index": texture } }, "extras": { "glow_radius": 2 } }));
        file.json["nodes"] = json!([
            { "mesh": 0, "skin": 0, "children": [1, 2] },
            { "translation": [0, 1, 0], "extensions": { "KHR_lights_punctual": { "light": 0 } } },
            { "camera": 0, "rotation": [0, 0, 0, 1] },
        ]);
        file.json["skins"] = json!([{ "joints": [1], "inverseBindMatrices": file.floats("MAT4", &glam::Mat4::IDENTITY.to_cols_array()) }]);
        file.json["cameras"] = json!([{ "type": "perspective", "perspective": { "yfov": 1, "znear": 0.1 } }]);
        file.json["extensions"] =
            json!({ "KHR_lights_punctual": { "lights": [{ "type": "spot", "spot": {}, "range": 5 }] } });
        file.animate(json!({ "node": 1, "path": "translation" }), "LINEAR", &[0.0, 1.0], "VEC3", &TRIANGLE[..6]);
        file.animate(json!({ "node": 0, "path": "weights" }), "CUBICSPLINE", &[0.0, 1.0], "SCALAR", &TRIANGLE[..6]);
        file
    }

    pub fn push(&mut self, list: &str, item: Value) -> usize {
        if self.json[list].is_null() {
            self.json[list] = json!([]);
        }
        let items = self.json[list].as_array_mut().unwrap();
        items.push(item);
        items.len() - 1
    }

    pub fn view<T: bytemuck::Pod>(&mut self, data: &[T]) -> usize {
        let offset = self.binary.len();
        self.binary.extend(bytemuck::cast_slice(data));
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        self.json["buffers"] = json!([{ "byteLength": self.binary.len() }]);
        self.push("bufferViews", json!({ "buffer": 0, "byteOffset": offset, "byteLength": size_of_val(data) }))
    }

    pub fn accessor<T: bytemuck::Pod>(&mut self, shape: &str, component: u32, count: usize, data: &[T]) -> usize {
        let view = self.view(data);
        self.push("accessors", json!({ "bufferView": view, "type": shape, "componentType": component, "count": count }))
    }

    pub fn floats(&mut self, shape: &str, data: &[f32]) -> usize {
        let width = if shape == "MAT4" { 16 } else { shape.strip_prefix("VEC").map_or(1, |n| n.parse().unwrap()) };
        self.accessor(shape, FLOAT, data.len() / width, data)
    }

    pub fn attribute(&mut self, name: &str, shape: &str, data: &[f32]) {
        self.primitive()["attributes"][name] = self.floats(shape, data).into();
    }

    pub fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    pub fn material(&mut self, material: Value) {
        self.primitive()["material"] = self.push("materials", material).into();
    }

    pub fn texture(&mut self, width: u32, height: u32, rgba: &[u8]) -> usize {
        let view = self.view(&png(width, height, rgba));
        let source = self.push("images", json!({ "bufferView": view, "mimeType": "image/png" }));
        self.push("textures", json!({ "source": source }))
    }

    /// Adds an animation of one channel.
    pub fn animate(&mut self, target: Value, interpolation: &str, times: &[f32], shape: &str, values: &[f32]) {
        let (input, output) = (self.floats("SCALAR", times), self.floats(shape, values));
        let sampler = json!({ "input": input, "output": output, "interpolation": interpolation });
        self.push("animations", json!({ "channels": [{ "sampler": 0, "target": target }], "samplers": [sampler] }));
    }

    /// Animates what `pointer` names from one value to another, which it has after one second and keeps for another.
    pub fn animate_pointer(&mut self, pointer: &str, from: &[f32], to: &[f32]) {
        let target = json!({ "path": "pointer", "extensions": { "KHR_animation_pointer": { "pointer": pointer } } });
        let shape = if from.len() == 1 { "SCALAR".into() } else { format!("VEC{}", from.len()) };
        self.animate(target, "LINEAR", &[0.0, 1.0, 2.0], &shape, &[from, to, to].concat());
    }

    pub fn glb(&self) -> Vec<u8> {
        let mut json = self.json.to_string().into_bytes();
        json.resize(json.len().next_multiple_of(4), b' ');
        let word = |value: usize| (value as u32).to_le_bytes();
        let total = word(28 + json.len() + self.binary.len());
        let binary = &self.binary[..];
        [b"glTF", &word(2), &total, &word(json.len()), b"JSON", &json[..], &word(binary.len()), b"BIN\0", binary]
            .concat()
    }

    /// The JSON alone, with the buffer in a data URI.
    pub fn text(&self) -> String {
        let escaped: String = self.binary.iter().map(|byte| format!("%{byte:02x}")).collect();
        let mut json = self.json.clone();
        json["buffers"][0]["uri"] = format!("data:application/octet-stream,{escaped}").into();
        serde_json::to_string_pretty(&json).unwrap()
    }

    pub fn load_with(&self, options: &LoadOptions) -> Result<Model, LoadError> {
        Model::from_bytes(&self.glb(), "model.glb", options)
    }

    pub fn load(&self) -> Model {
        self.load_with(&LoadOptions::default()).unwrap()
    }

    pub fn loaded_primitive(&self) -> Primitive {
        self.load().scene.meshes()[0].primitives[0].clone()
    }
}

pub fn png(width: u32, height: u32, rgba: &[u8]) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image::RgbaImage::from_raw(width, height, rgba.to_vec())
        .unwrap()
        .write_to(&mut bytes, image::ImageFormat::Png)
        .unwrap();
    bytes.into_inner()
}
