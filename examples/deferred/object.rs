//! Objects, lights and meshes, laid out as the shaders read them.

use std::f32::consts::{PI, TAU};

use bytemuck::{Pod, Zeroable};
use glowgraph::glam::{Quat, Vec3, vec3};

/// What `surface.frag` paints on an object. The materials from `Neon` on give light, and cast no shadow.
#[derive(Clone, Copy)]
pub enum Material {
    Paint,
    Ground,
    Facade,
    Neon,
    Lantern,
    Shop,
    Sign,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Object {
    pub rotation: Quat,
    pub centre: Vec3,
    pub material: u32,
    pub half_size: Vec3,
    pub first_index: u32,
    pub colour: Vec3,
    pub index_count: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Light {
    pub position: Vec3,
    pub range: f32,
    pub colour: Vec3,
    /// From 0 for a light that shines all round to 1 for one that shines down.
    pub shade: f32,
}

#[derive(Clone, Copy)]
pub enum Shape {
    Box,
    Tube,
    Ball,
}

/// The shapes, each of which reaches from -1 to 1 along every axis.
#[derive(Default)]
pub struct Meshes {
    /// A position and a normal.
    pub vertices: Vec<[Vec3; 2]>,
    pub indices: Vec<u32>,
    /// Where each shape's indices start, and where the last one's end.
    pub starts: [u32; 4],
}

impl Meshes {
    pub fn new() -> Self {
        let mut meshes = Self::default();
        for normal in [Vec3::X, Vec3::Y, Vec3::Z, -Vec3::X, -Vec3::Y, -Vec3::Z] {
            let across = vec3(normal.y, normal.z, normal.x);
            meshes.patch(1, 1, |u, v| {
                [normal + across * (2.0 * u - 1.0) + normal.cross(across) * (2.0 * v - 1.0), normal]
            });
        }
        let around = |u: f32| vec3((TAU * u).sin(), 0.0, (TAU * u).cos());
        meshes.starts[1] = meshes.indices.len() as u32;
        meshes.patch(8, 1, |u, v| [around(u) + Vec3::Y * (2.0 * v - 1.0), around(u)]);
        meshes.starts[2] = meshes.indices.len() as u32;
        meshes.patch(12, 6, |u, v| [around(u) * (PI * v).sin() - Vec3::Y * (PI * v).cos(); 2]);
        meshes.starts[3] = meshes.indices.len() as u32;
        meshes
    }

    fn patch(&mut self, columns: u32, rows: u32, vertex: impl Fn(f32, f32) -> [Vec3; 2]) {
        for (row, column) in (0..=rows).flat_map(|row| (0..=columns).map(move |column| (row, column))) {
            let here = self.vertices.len() as u32;
            self.vertices.push(vertex(column as f32 / columns as f32, row as f32 / rows as f32));
            if row < rows && column < columns {
                self.indices.extend([0, 1, columns + 2, 0, columns + 2, columns + 1].map(|step| here + step));
            }
        }
    }
}
