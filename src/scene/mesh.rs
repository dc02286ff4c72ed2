//! Geometry.

use glam::{Vec2, Vec3, Vec4};

use super::ids::MaterialId;
use super::invalid::{InvalidScene, ensure};

/// What a primitive's indices describe.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Topology {
    /// One index a point, one pixel wide.
    Points,
    /// Two indices a line, one pixel wide.
    Lines,
    /// Three indices a triangle, counter-clockwise seen from the front.
    Triangles,
}

impl Topology {
    pub(super) fn corners(self) -> usize {
        match self {
            Self::Points => 1,
            Self::Lines => 2,
            Self::Triangles => 3,
        }
    }
}

/// One joint's pull on one vertex.
#[derive(Clone, Copy, Debug, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Influence {
    /// An index into the skin's joints.
    pub joint: u32,
    /// A vertex's weights sum to 1.
    pub weight: f32,
}

/// Offsets that a weight blends into a primitive. Each list is empty or has an entry for every vertex.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MorphTarget {
    /// Added to the positions.
    pub positions: Vec<Vec3>,
    /// Added to the normals.
    pub normals: Vec<Vec3>,
    /// Added to the tangents.
    pub tangents: Vec<Vec3>,
}

/// Geometry with one material. Each optional attribute is empty or has an entry for every vertex.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Primitive {
    /// What `indices` describe.
    pub topology: Topology,
    /// Indices into the attributes.
    pub indices: Vec<u32>,
    /// The surface.
    pub material: MaterialId,
    /// One for every vertex.
    pub positions: Vec<Vec3>,
    /// Without them triangles are shaded flat, and points and lines are unlit.
    pub normals: Vec<Vec3>,
    /// With handedness in W. Without them a normal map follows the UVs' derivatives.
    pub tangents: Vec<Vec4>,
    /// Two sets of texture coordinates, with the origin at an image's top left.
    pub uvs: [Vec<Vec2>; 2],
    /// Linear colour and alpha, which multiply the base colour.
    pub colors: Vec<Vec4>,
    /// The same number for every vertex, one vertex after another.
    pub influences: Vec<Influence>,
    /// Blended by the node's weights.
    pub morph_targets: Vec<MorphTarget>,
}

impl Primitive {
    /// Triangles with no attribute but their positions.
    pub fn triangles(positions: Vec<Vec3>, indices: Vec<u32>, material: MaterialId) -> Self {
        Self {
            topology: Topology::Triangles,
            indices,
            material,
            positions,
            normals: Vec::new(),
            tangents: Vec::new(),
            uvs: Default::default(),
            colors: Vec::new(),
            influences: Vec::new(),
            morph_targets: Vec::new(),
        }
    }

    pub(super) fn influences_per_vertex(&self) -> usize {
        self.influences.len().checked_div(self.positions.len()).unwrap_or(0)
    }

    pub(super) fn validate(&self, materials: usize) -> Result<(), InvalidScene> {
        self.material.check(materials)?;
        let vertices = self.positions.len();
        let morphs = self.morph_targets.iter().flat_map(|t| [&t.positions, &t.normals, &t.tangents]);
        let lengths = [
            ("normals", self.normals.len()),
            ("tangents", self.tangents.len()),
            ("UVs", self.uvs[0].len()),
            ("UVs", self.uvs[1].len()),
            ("colours", self.colors.len()),
        ];
        for (name, length) in lengths.into_iter().chain(morphs.map(|offsets| ("morph offsets", offsets.len()))) {
            ensure!(length == 0 || length == vertices, "there are {length} {name} for {vertices} vertices");
        }
        let (influences, indices) = (self.influences.len(), self.indices.len());
        ensure!(influences.is_multiple_of(vertices), "there are {influences} influences for {vertices} vertices");
        ensure!(indices.is_multiple_of(self.topology.corners()), "{indices} indices do not make whole shapes");
        if let Some(&index) = self.indices.iter().max() {
            ensure!((index as usize) < vertices, "index {index} is out of range: there are {vertices} vertices");
        }
        ensure!(self.positions.iter().all(|position| position.is_finite()), "a position is not finite");
        Ok(())
    }
}

/// Primitives that are placed together. Nodes that share a mesh are drawn as instances.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// For people and debuggers.
    pub name: String,
    /// The parts.
    pub primitives: Vec<Primitive>,
}

impl Mesh {
    /// A mesh with no name.
    pub fn new(primitives: Vec<Primitive>) -> Self {
        Self { name: String::new(), primitives }
    }

    pub(super) fn morph_targets(&self) -> usize {
        self.primitives.iter().map(|primitive| primitive.morph_targets.len()).max().unwrap_or(0)
    }
}
