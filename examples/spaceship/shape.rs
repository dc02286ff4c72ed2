//! A small modelling kit: flat faces, turned surfaces, and meshes made of them.

use std::f32::consts::TAU;
use std::ops::Range;

use glam::{Mat4, Vec2, Vec3, Vec4, vec2};
use glowgraph::scene::{InvalidScene, Material, MaterialId, Mesh, Node, NodeId, Primitive, Scene};

/// Four corners, counter-clockwise from outside. U runs from the first to the second, V from the first to the last.
#[derive(Clone, Copy)]
pub struct Face(pub [Vec3; 4]);

impl Face {
    pub fn at(self, u: f32, v: f32) -> Vec3 {
        let [a, b, c, d] = self.0;
        a.lerp(b, u).lerp(d.lerp(c, u), v)
    }

    pub fn normal(self) -> Vec3 {
        let [a, b, c, d] = self.0;
        (c - a).cross(d - b).normalize_or_zero()
    }

    /// Its length along U and along V, through the middle.
    pub fn size(self) -> Vec2 {
        let [a, b, c, d] = self.0;
        vec2((b + c - a - d).length(), (c + d - a - b).length()) / 2.0
    }

    pub fn part(self, u: Range<f32>, v: Range<f32>) -> Self {
        Self([self.at(u.start, v.start), self.at(u.end, v.start), self.at(u.end, v.end), self.at(u.start, v.end)])
    }

    pub fn inset(self, margin: f32) -> Self {
        let share = (margin / self.size()).min(Vec2::splat(0.4));
        self.part(share.x..1.0 - share.x, share.y..1.0 - share.y)
    }

    pub fn raised(self, height: f32) -> Self {
        let offset = self.normal() * height;
        Self(self.0.map(|corner| corner + offset))
    }
}

#[derive(Clone, Copy, Default)]
pub struct Vertex {
    pub position: Vec3,
    pub normal: Vec3,
    pub color: Vec4,
    pub uv: Vec2,
}

/// Coloured triangles that will share one material.
#[derive(Clone, Default)]
pub struct Shape {
    vertices: Vec<Vertex>,
    indices: Vec<u32>,
}

impl Shape {
    /// A sheet of `columns` by `rows` cells.
    pub fn grid(&mut self, columns: u32, rows: u32, mut vertex: impl FnMut(u32, u32) -> Vertex) {
        let (first, stride) = (self.vertices.len() as u32, columns + 1);
        for row in 0..=rows {
            for column in 0..=columns {
                self.vertices.push(vertex(column, row));
                if row < rows && column < columns {
                    let i = first + row * stride + column;
                    self.indices.extend_from_slice(&[i, i + 1, i + stride + 1, i, i + stride + 1, i + stride]);
                }
            }
        }
    }

    pub fn face(&mut self, face: Face, color: Vec3) {
        let (normal, color) = (face.normal(), color.extend(1.0));
        let corner = |column, row| face.0[if row == 0 { column } else { 3 - column } as usize];
        self.grid(1, 1, |column, row| Vertex { position: corner(column, row), normal, color, uv: Vec2::ZERO });
    }

    /// A plate that stands on `base`, with sides that slope in by `bevel`.
    pub fn plate(&mut self, base: Face, height: f32, bevel: f32, color: Vec3) -> Face {
        let top = base.inset(bevel).raised(height);
        self.face(top, color);
        for (i, next) in [(0, 1), (1, 2), (2, 3), (3, 0)] {
            self.face(Face([base.0[i], base.0[next], top.0[next], top.0[i]]), color);
        }
        top
    }

    /// Turns a smooth profile of (Z, radius, colour) about the Z axis. Where Z rises it faces outwards.
    pub fn lathe(&mut self, place: Mat4, sides: u32, profile: &[(f32, f32, Vec4)]) {
        let last = profile.len() - 1;
        self.grid(sides, last as u32, |side, ring| {
            let (ring, out) = (ring as usize, Vec2::from_angle(side as f32 / sides as f32 * TAU));
            let ((z, radius, color), before, after) =
                (profile[ring], profile[ring.saturating_sub(1)], profile[last.min(ring + 1)]);
            let normal = (out * (after.0 - before.0)).extend(before.1 - after.1);
            let position = place.transform_point3((out * radius).extend(z));
            Vertex { position, normal: place.transform_vector3(normal).normalize_or(Vec3::Z), color, uv: Vec2::ZERO }
        });
    }

    /// Like [`Self::lathe`], with a crease at each (Z, radius).
    pub fn machined(&mut self, place: Mat4, sides: u32, color: Vec3, profile: &[(f32, f32)]) {
        for pair in profile.windows(2) {
            self.lathe(place, sides, &[pair[0], pair[1]].map(|(z, radius)| (z, radius, color.extend(1.0))));
        }
    }

    /// Adds the mirror image, across X = 0, of all that is there so far.
    pub fn mirror(&mut self) {
        let (Self { vertices, indices }, flip) = (self.clone(), Vec3::new(-1.0, 1.0, 1.0));
        self.indices.extend(indices.iter().rev().map(|index| index + vertices.len() as u32));
        self.vertices.extend(vertices.iter().map(|v| Vertex {
            position: v.position * flip,
            normal: v.normal * flip,
            ..*v
        }));
    }

    /// Puts it in the scene at `node`.
    pub fn add(self, scene: &mut Scene, material: Material, mut node: Node) -> Result<Added, InvalidScene> {
        let (material, vertices) = (scene.add_material(material)?, self.vertices.iter());
        let mut primitive =
            Primitive::triangles(vertices.clone().map(|v| v.position).collect(), self.indices, material);
        primitive.normals = vertices.clone().map(|vertex| vertex.normal).collect();
        primitive.colors = vertices.clone().map(|vertex| vertex.color).collect();
        primitive.uvs[0] = vertices.map(|vertex| vertex.uv).collect();
        node.mesh = Some(scene.add_mesh(Mesh::new(vec![primitive]))?);
        Ok(Added { node: scene.add_node(node)?, material })
    }
}

/// What an animation can drive of a shape in a scene.
pub struct Added {
    pub node: NodeId,
    pub material: MaterialId,
}
