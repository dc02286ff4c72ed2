//! The data that the shaders read, laid out as shaders/scene/common.glsl has it.

use std::mem::offset_of;

use ash::vk::{self, Format};
use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec2, Vec3, Vec4};

use crate::gpu::{VertexLayout, push_constants};

/// The bits of the `FEATURES` specialization constant. Bits 0 to 6 are the filled texture slots.
pub mod feature {
    pub const FLAT: u32 = 1 << 7;
    pub const TANGENTS: u32 = 1 << 8;
    pub const SPECULAR_GLOSSINESS: u32 = 1 << 9;
    pub const MASKED: u32 = 1 << 10;
    pub const BLENDED: u32 = 1 << 11;
    pub const ADDED: u32 = 1 << 12;
    pub const EDGE_FADE: u32 = 1 << 13;
    pub const GLOW_SHARE: u32 = 1 << 14;
    pub const DEFORMED: u32 = 1 << 15;
    pub const OVERLAY: u32 = 1 << 16;
    pub const SHADOWED: u32 = 1 << 17;
    pub const FROM_SUN: u32 = 1 << 18;
    pub const GLOW_MAGNITUDE: u32 = 1 << 19;
    pub const GLOW_LAYER: u32 = 1 << 20;
    pub const RADIUS_ONLY: u32 = 1 << 21;
    pub const UNLIT: u32 = 1 << 22;
    pub const TRANSMITS: u32 = 1 << 23;
    pub const ALPHA_COVERS: u32 = 1 << 24;
    pub const OWN_DIELECTRIC: u32 = 1 << 25;
    pub const TINT_ONLY: u32 = 1 << 26;
    pub const MOVING_UVS: u32 = 1 << 27;
    pub const ENVIRONMENT: u32 = 1 << 28;
    pub const BACKGROUND: u32 = 1 << 29;

    pub const BASE_COLOR_TEXTURE: u32 = 1;
    /// All that the vertex shader looks at.
    pub const OF_VERTICES: u32 = DEFORMED | OVERLAY | FROM_SUN | MOVING_UVS;
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Vertex {
    pub position: Vec3,
    pub normal: Vec3,
    pub tangent: [f32; 4],
    pub uvs: [Vec2; 2],
    pub color: [f32; 4],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Instance {
    pub rows: [Vec4; 3],
    pub anchor: Vec2,
    /// Places in the pose buffer. A joint of `u32::MAX` means no skin.
    pub first_joint: u32,
    pub first_weight: u32,
}

/// The first three rows of an affine matrix.
pub fn rows(matrix: Mat4) -> [Vec4; 3] {
    let transposed = matrix.transpose();
    [transposed.x_axis, transposed.y_axis, transposed.z_axis]
}

pub fn vertex_layouts() -> Vec<VertexLayout> {
    let (vec3, vec4) = (Format::R32G32B32_SFLOAT, Format::R32G32B32A32_SFLOAT);
    let layout = |stride: usize, rate, first: u32, attributes: [(Format, usize); 5]| VertexLayout {
        stride: stride as u32,
        rate,
        attributes: (first..).zip(attributes).map(|(location, (format, at))| (location, format, at as u32)).collect(),
    };
    let vertex = [
        (vec3, offset_of!(Vertex, position)),
        (vec3, offset_of!(Vertex, normal)),
        (vec4, offset_of!(Vertex, tangent)),
        (vec4, offset_of!(Vertex, uvs)),
        (vec4, offset_of!(Vertex, color)),
    ];
    let instance = [
        (vec4, 0),
        (vec4, 16),
        (vec4, 32),
        (Format::R32G32_SFLOAT, offset_of!(Instance, anchor)),
        (Format::R32G32_UINT, offset_of!(Instance, first_joint)),
    ];
    vec![
        layout(size_of::<Vertex>(), vk::VertexInputRate::VERTEX, 0, vertex),
        layout(size_of::<Instance>(), vk::VertexInputRate::INSTANCE, 5, instance),
    ]
}

/// The start of the frame's uniform block. The punctual lights follow it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct FrameBlock {
    pub clip_from_world: Mat4,
    pub shadow_from_world: Mat4,
    pub to_eye: Vec4,
    pub sky: Vec4,
    pub horizon: Vec4,
    pub ground: Vec4,
    pub up: Vec4,
    pub environment: Vec4,
    pub aspect: f32,
    pub shadow_texel: f32,
    pub _padding: [f32; 2],
    pub suns: [[Vec4; 2]; 3],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct LightBlock {
    pub position: Vec4,
    pub intensity: Vec4,
    pub cone: Vec4,
}

push_constants! {
    /// A material's factors, and where a primitive's skin and morph data lie.
    pub struct DrawConstants for [
        "scene/background.vert",
        "scene/mesh.vert",
        "scene/scene_and_glow.frag",
        "scene/scene_and_glow_shadowed.frag",
        "scene/scene.frag",
        "scene/scene_shadowed.frag",
        "scene/glow.frag",
        "scene/cutout.frag"
    ], tested by draw_constants_match_their_shaders {
        base_color: [f32; 4],
        emission: Vec3,
        glow_radius: f32,
        specular: Vec3,
        glow_share: f32,
        metallic: f32,
        roughness: f32,
        normal_scale: f32,
        occlusion_strength: f32,
        alpha_cutoff: f32,
        edge_fade: f32,
        transmission: f32,
        dielectric_strength: f32,
        unabsorbed: Vec3,
        first_placement: u32,
        first_vertex: u32,
        first_deform_word: u32,
        influences: u32,
        morph_targets: u32,
        morph_attributes: u32,
    }
}
