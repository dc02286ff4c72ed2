//! Where a pose puts its geometry, worked out on the host.

use glam::{Mat4, Vec3};

use super::mesh::{Primitive, Topology};
use super::node::Space;
use super::pose::Pose;

/// Enough to tell a share to within a few percent.
const FEWEST_SAMPLES: u64 = 4096;
/// More would take the host over a second.
const MOST_SAMPLES: u64 = 1 << 21;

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

    /// Visits one shape in about `sparseness`, or all of a small scene. Each primitive is sampled by itself, so that
    /// the two triangles of a floor do not stand for hundreds.
    pub fn sample(&self, sparseness: u64, mut visit: impl FnMut(Sample<'a>)) {
        let shapes = |drawn: &Drawn| (drawn.primitive.indices.len() / drawn.primitive.topology.corners()) as u64;
        let step_among = |all: u64| all.div_ceil((all / sparseness).clamp(FEWEST_SAMPLES, MOST_SAMPLES)).max(1);
        let step = step_among(self.drawn().map(|drawn| shapes(&drawn)).sum());
        // Primitives of less than a step can be very many, and then only some of them are visited.
        let small_step = step_among(self.drawn().filter(|drawn| shapes(drawn) < step).count() as u64);
        // A place within each step by the golden ratio, so that no pattern of the scene's own is missed.
        let within = |step: u64, nth: u64| ((nth + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 24) % step;
        let (mut small, mut visited) = (0, 0);
        for drawn in self.drawn() {
            let (primitive, shapes, corners) = (drawn.primitive, shapes(&drawn), drawn.primitive.topology.corners());
            let stands_for = if shapes < step { small_step } else { 1 };
            small += u64::from(shapes < step);
            if shapes == 0 || stands_for > 1 && small % small_step != within(small_step, small / small_step) {
                continue;
            }
            let (place, samples) = (self.placer(drawn), shapes.div_ceil(step));
            // A mirror keeps the front in front.
            let order = if self.pose.transforms[drawn.node].determinant() < 0.0 { [0, 2, 1] } else { [0, 1, 2] };
            for nth in 0..samples {
                let (first, end) = (nth * shapes / samples, (nth + 1) * shapes / samples);
                let indices = &primitive.indices[(first + within(end - first, visited)) as usize * corners..];
                let corners = order.map(|corner| place(indices[usize::min(corner, corners - 1)] as usize));
                visit(Sample { corners, count: (stands_for * (end - first)) as f32, primitive });
                visited += 1;
            }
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
