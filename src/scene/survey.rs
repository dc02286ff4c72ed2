//! Where a pose puts its geometry, worked out on the host.

use glam::{Mat4, Vec3};

use super::mesh::{Primitive, Topology};
use super::node::Space;
use super::pose::Pose;

/// Enough to tell a share to within a few percent.
const SAMPLES: u64 = 4096;

/// One primitive at one node.
#[derive(Clone, Copy)]
pub(super) struct Drawn<'a> {
    pub node: usize,
    pub mesh: usize,
    pub place_in_mesh: usize,
    pub primitive: &'a Primitive,
}

/// A triangle that stands for `count` of its kind. A line or a point has its last corner repeated.
pub(super) struct Sample<'a> {
    pub corners: [Vec3; 3],
    pub count: f32,
    pub primitive: &'a Primitive,
}

/// A pose, with the matrices of its skins.
pub(super) struct Survey<'a> {
    pub pose: &'a Pose<'a>,
    joints: Vec<Vec<Mat4>>,
}

impl<'a> Survey<'a> {
    pub fn of(pose: &'a Pose<'a>) -> Self {
        Self { pose, joints: (0..pose.scene.skins.len()).map(|skin| pose.joint_matrices(skin).collect()).collect() }
    }

    /// All that is visible in world space.
    pub fn drawn(&self) -> impl Iterator<Item = Drawn<'a>> + use<'a> {
        let (scene, visible) = (self.pose.scene, &self.pose.visible);
        let nodes =
            scene.nodes.iter().enumerate().filter(|(index, node)| visible[*index] && node.space == Space::World);
        nodes.filter_map(|(index, node)| Some((index, node.mesh?.0))).flat_map(|(node, mesh)| {
            let primitives = scene.meshes[mesh].primitives.iter().enumerate();
            primitives.map(move |(place_in_mesh, primitive)| Drawn { node, mesh, place_in_mesh, primitive })
        })
    }

    /// From a vertex's number to where it is, morphed, skinned and placed as the vertex shader does.
    pub fn placer(&self, Drawn { node, primitive, .. }: Drawn<'a>) -> impl Fn(usize) -> Vec3 {
        let (pose, per_vertex) = (self.pose, primitive.influences_per_vertex());
        let joints = pose.scene.node_skins[node].filter(|_| per_vertex > 0).map(|skin| &self.joints[skin]);
        let targets = primitive.morph_targets.iter().zip(&pose.weights[node]);
        let morphs: Vec<_> =
            targets.filter(|(target, weight)| **weight != 0.0 && !target.positions.is_empty()).collect();
        move |vertex| {
            let rest = primitive.positions[vertex];
            let position = morphs.iter().fold(rest, |sum, (target, weight)| sum + target.positions[vertex] * **weight);
            match joints {
                None => (pose.transforms[node] * position.extend(1.0)).truncate(),
                Some(joints) => primitive.influences[vertex * per_vertex..][..per_vertex]
                    .iter()
                    .map(|pull| (joints[pull.joint as usize] * position.extend(1.0)).truncate() * pull.weight)
                    .sum(),
            }
        }
    }

    /// Visits every shape, or of a larger scene a few thousand that are spread evenly over it.
    pub fn sample(&self, mut visit: impl FnMut(Sample<'a>)) {
        let shapes = |primitive: &Primitive| (primitive.indices.len() / primitive.topology.corners()) as u64;
        let step = self.drawn().map(|drawn| shapes(drawn.primitive)).sum::<u64>().div_ceil(SAMPLES).max(1);
        // A place within each step by the golden ratio, so that no pattern of the scene's own is missed.
        let mut chosen =
            (0u64..).map(|nth| nth * step + (nth.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 24) % step).peekable();
        let mut first = 0;
        for drawn in self.drawn() {
            let (primitive, end) = (drawn.primitive, first + shapes(drawn.primitive));
            let mut place = None;
            while let Some(shape) = chosen.next_if(|&shape| shape < end) {
                let (place, corners) = (place.get_or_insert_with(|| self.placer(drawn)), primitive.topology.corners());
                let indices = &primitive.indices[(shape - first) as usize * corners..][..corners];
                let mut corners = [0, 1, 2].map(|corner| place(indices[usize::min(corner, corners - 1)] as usize));
                // A mirror keeps the front in front.
                if self.pose.transforms[drawn.node].determinant() < 0.0 {
                    corners.swap(1, 2);
                }
                visit(Sample { corners, count: step as f32, primitive });
            }
            first = end;
        }
    }
}

impl Sample<'_> {
    /// At right angles to the front face, and as long as the area of all that it stands for.
    pub fn area(&self) -> Vec3 {
        let [a, b, c] = self.corners;
        if self.primitive.topology == Topology::Triangles {
            (b - a).cross(c - a) * (0.5 * self.count)
        } else {
            Vec3::ZERO
        }
    }
}
