//! The parts of glTF 2.0's JSON that are read, with the specification's defaults. Nothing is checked here.
//!
//! The `gltf` crate's types refuse valid files (a scene without nodes, a channel without a node), and
//! its readers know nothing of quantised or compressed data.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::Value;

/// An index, count or size. JSON has one kind of number, so glTF allows `3.0` for 3.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(try_from = "f64")]
pub struct Whole(pub usize);

impl TryFrom<f64> for Whole {
    type Error = String;

    fn try_from(number: f64) -> Result<Self, String> {
        // The cap keeps products of sizes far from overflow.
        if number.fract() == 0.0 && (0.0..=f64::from(u32::MAX)).contains(&number) {
            Ok(Self(number as usize))
        } else {
            Err(format!("{number} is not a whole number from 0 to {}", u32::MAX))
        }
    }
}

pub type Attributes = BTreeMap<String, Whole>;

macro_rules! objects {
    ($($name:ident { $($(#[$attribute:meta])* $field:ident: $type:ty),* $(,)? })*) => {$(
        #[derive(Default, Deserialize)]
        #[serde(rename_all = "camelCase")]
        pub struct $name { $($(#[$attribute])* pub $field: $type),* }
    )*};
}

objects! {
    Header {
        asset: Option<Asset>,
        #[serde(default)] extensions_used: Vec<String>,
        #[serde(default)] extensions_required: Vec<String>,
    }
    Asset { version: String, min_version: Option<String> }
    Root {
        scene: Option<Whole>,
        #[serde(default)] scenes: Vec<Scene>,
        #[serde(default)] nodes: Vec<Node>,
        #[serde(default)] meshes: Vec<Mesh>,
        #[serde(default)] materials: Vec<Material>,
        #[serde(default)] textures: Vec<Texture>,
        #[serde(default)] images: Vec<Image>,
        #[serde(default)] samplers: Vec<Sampler>,
        #[serde(default)] accessors: Vec<Accessor>,
        #[serde(default)] buffer_views: Vec<BufferView>,
        #[serde(default)] buffers: Vec<Buffer>,
        #[serde(default)] cameras: Vec<Camera>,
        #[serde(default)] skins: Vec<Skin>,
        #[serde(default)] animations: Vec<Animation>,
        #[serde(default)] extensions: RootExtensions,
    }
    RootExtensions { #[serde(default, rename = "KHR_lights_punctual")] punctual: Lights }
    Lights { #[serde(default)] lights: Vec<Light> }
    Light {
        #[serde(rename = "type")] kind: String,
        color: Option<[f32; 3]>,
        intensity: Option<f32>,
        range: Option<f32>,
        #[serde(default)] spot: Spot,
    }
    Spot { inner_cone_angle: Option<f32>, outer_cone_angle: Option<f32> }

    Scene { name: Option<String>, #[serde(default)] nodes: Vec<Whole> }
    Node {
        name: Option<String>,
        #[serde(default)] children: Vec<Whole>,
        matrix: Option<[f32; 16]>,
        translation: Option<[f32; 3]>,
        rotation: Option<[f32; 4]>,
        scale: Option<[f32; 3]>,
        mesh: Option<Whole>,
        skin: Option<Whole>,
        camera: Option<Whole>,
        weights: Option<Vec<f32>>,
        #[serde(default)] extensions: NodeExtensions,
    }
    NodeExtensions {
        #[serde(rename = "KHR_lights_punctual")] light: Option<NodeLight>,
        #[serde(rename = "EXT_mesh_gpu_instancing")] instancing: Option<Instancing>,
        #[serde(default, rename = "KHR_node_visibility")] visibility: Visibility,
    }
    Visibility { visible: Option<bool> }
    NodeLight { light: Whole }
    Instancing { attributes: Attributes }
    Camera { name: Option<String>, perspective: Option<Perspective>, orthographic: Option<Orthographic> }
    Perspective { yfov: f32, znear: f32, zfar: Option<f32> }
    Orthographic { ymag: f32, znear: f32, zfar: f32 }
    Skin { joints: Vec<Whole>, inverse_bind_matrices: Option<Whole> }

    Mesh { name: Option<String>, primitives: Vec<Primitive>, #[serde(default)] weights: Vec<f32> }
    Primitive {
        attributes: Attributes,
        indices: Option<Whole>,
        material: Option<Whole>,
        mode: Option<Whole>,
        #[serde(default)] targets: Vec<Attributes>,
        #[serde(default)] extensions: PrimitiveExtensions,
    }
    PrimitiveExtensions { #[serde(rename = "KHR_draco_mesh_compression")] draco: Option<Draco> }
    Draco { buffer_view: Whole, attributes: Attributes }

    Material {
        name: Option<String>,
        #[serde(default)] pbr_metallic_roughness: MetallicRoughness,
        normal_texture: Option<TextureInfo>,
        occlusion_texture: Option<TextureInfo>,
        emissive_texture: Option<TextureInfo>,
        #[serde(default)] emissive_factor: [f32; 3],
        alpha_mode: Option<String>,
        alpha_cutoff: Option<f32>,
        #[serde(default)] double_sided: bool,
        #[serde(default)] extensions: MaterialExtensions,
        #[serde(default)] extras: Value,
    }
    MetallicRoughness {
        base_color_factor: Option<[f32; 4]>,
        base_color_texture: Option<TextureInfo>,
        metallic_factor: Option<f32>,
        roughness_factor: Option<f32>,
        metallic_roughness_texture: Option<TextureInfo>,
    }
    MaterialExtensions {
        #[serde(default, rename = "KHR_materials_emissive_strength")] emissive: EmissiveStrength,
        #[serde(rename = "KHR_materials_unlit")] unlit: Option<Empty>,
        #[serde(rename = "KHR_materials_pbrSpecularGlossiness")] specular_glossiness: Option<SpecularGlossiness>,
        #[serde(default, rename = "KHR_materials_transmission")] transmission: Transmission,
        #[serde(default, rename = "KHR_materials_specular")] specular: Specular,
        #[serde(default, rename = "KHR_materials_volume")] volume: Volume,
    }
    Volume {
        #[serde(default)] thickness_factor: f32,
        thickness_texture: Option<Empty>,
        attenuation_color: Option<[f32; 3]>,
        attenuation_distance: Option<f32>,
    }
    Specular {
        specular_factor: Option<f32>,
        specular_texture: Option<TextureInfo>,
        specular_color_factor: Option<[f32; 3]>,
        specular_color_texture: Option<TextureInfo>,
    }
    Transmission { #[serde(default)] transmission_factor: f32, transmission_texture: Option<TextureInfo> }
    Empty {}
    EmissiveStrength { emissive_strength: Option<f32> }
    SpecularGlossiness {
        diffuse_factor: Option<[f32; 4]>,
        diffuse_texture: Option<TextureInfo>,
        specular_factor: Option<[f32; 3]>,
        glossiness_factor: Option<f32>,
        specular_glossiness_texture: Option<TextureInfo>,
    }
    TextureInfo {
        index: Whole,
        #[serde(default)] tex_coord: Whole,
        scale: Option<f32>,
        strength: Option<f32>,
        #[serde(default)] extensions: TextureInfoExtensions,
    }
    TextureInfoExtensions { #[serde(default, rename = "KHR_texture_transform")] transform: TextureTransform }
    TextureTransform {
        #[serde(default)] offset: [f32; 2],
        #[serde(default)] rotation: f32,
        scale: Option<[f32; 2]>,
        tex_coord: Option<Whole>,
    }
    Texture { source: Option<Whole>, sampler: Option<Whole>, #[serde(default)] extensions: TextureExtensions }
    TextureExtensions {
        #[serde(default, rename = "EXT_texture_webp")] webp: TextureSource,
        #[serde(default, rename = "KHR_texture_basisu")] basis: TextureSource,
    }
    TextureSource { source: Option<Whole> }
    Image { uri: Option<String>, buffer_view: Option<Whole> }
    Sampler { mag_filter: Option<Whole>, min_filter: Option<Whole>, wrap_s: Option<Whole>, wrap_t: Option<Whole> }

    Accessor {
        buffer_view: Option<Whole>,
        #[serde(default)] byte_offset: Whole,
        component_type: Whole,
        #[serde(default)] normalized: bool,
        count: Whole,
        #[serde(rename = "type")] shape: String,
        sparse: Option<Sparse>,
    }
    Sparse { count: Whole, indices: SparseIndices, values: SparseValues }
    SparseIndices { buffer_view: Whole, #[serde(default)] byte_offset: Whole, component_type: Whole }
    SparseValues { buffer_view: Whole, #[serde(default)] byte_offset: Whole }
    BufferView {
        buffer: Whole,
        #[serde(default)] byte_offset: Whole,
        byte_length: Whole,
        byte_stride: Option<Whole>,
        #[serde(default)] extensions: BufferViewExtensions,
    }
    BufferViewExtensions {
        #[serde(rename = "EXT_meshopt_compression", alias = "KHR_meshopt_compression")] meshopt: Option<Meshopt>,
    }
    Meshopt {
        buffer: Whole,
        #[serde(default)] byte_offset: Whole,
        byte_length: Whole,
        byte_stride: Whole,
        count: Whole,
        mode: String,
        filter: Option<String>,
    }
    Buffer { uri: Option<String>, byte_length: Whole }

    Animation { name: Option<String>, channels: Vec<Channel>, samplers: Vec<AnimationSampler> }
    Channel { sampler: Whole, target: ChannelTarget }
    ChannelTarget { node: Option<Whole>, path: String, #[serde(default)] extensions: TargetExtensions }
    TargetExtensions { #[serde(rename = "KHR_animation_pointer")] pointer: Option<Pointer> }
    Pointer { pointer: String }
    AnimationSampler { input: Whole, output: Whole, interpolation: Option<String> }
}
