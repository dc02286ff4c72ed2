//! How much room a scene takes, and a camera that shows all of it.

use glam::{BVec3, Vec2, Vec3};

use super::camera::Orbit;
use super::node::Space;
use super::pose::Pose;
use super::store::Scene;

/// Past this many vertices, a rigid primitive is measured by its box, so that the work stays linear in the nodes.
const EXACT_VERTICES: usize = 500_000;
/// How many moments of an animation the framing covers.
const MOMENTS: usize = 16;
/// The share of the frame that the scene fills. The rest is room for halos.
const FILL: f32 = 0.86;
/// A model is long if its depth is more than this many times its width and its height.
const LONG: f32 = 1.75;

/// An axis-aligned box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The lowest corner.
    pub min: Vec3,
    /// The highest corner.
    pub max: Vec3,
}

impl Bounds {
    pub(super) const EMPTY: Self = Self { min: Vec3::INFINITY, max: Vec3::NEG_INFINITY };

    /// The middle.
    pub fn center(&self) -> Vec3 {
        self.min * 0.5 + self.max * 0.5
    }

    /// Width, height and depth.
    pub fn size(&self) -> Vec3 {
        self.max - self.min
    }

    pub(super) fn of(points: &[Vec3]) -> Self {
        let mut bounds = Self::EMPTY;
        points.iter().for_each(|&point| bounds.add(point));
        bounds
    }

    pub(super) fn add(&mut self, point: Vec3) {
        if point.is_finite() {
            *self = Self { min: self.min.min(point), max: self.max.max(point) };
        }
    }

    pub(super) fn non_empty(self) -> Option<Self> {
        (self.min.x <= self.max.x).then_some(self)
    }

    pub(super) fn corners(&self) -> [Vec3; 8] {
        std::array::from_fn(|i| Vec3::select(BVec3::new(i & 1 > 0, i & 2 > 0, i & 4 > 0), self.max, self.min))
    }
}

/// Visits points whose hull holds every world-space mesh of a scene.
struct Outline {
    /// Each primitive's box, by mesh, when the scene is too large to visit every vertex.
    boxes: Option<Vec<Vec<Bounds>>>,
}

impl Outline {
    fn new(scene: &Scene, poses: usize) -> Self {
        let drawn = scene.nodes.iter().filter_map(|node| node.mesh).flat_map(|mesh| &scene.meshes[mesh.0].primitives);
        let vertices: usize = drawn.map(|primitive| primitive.positions.len()).sum();
        let boxes = || scene.meshes.iter().map(|m| m.primitives.iter().map(|p| Bounds::of(&p.positions)).collect());
        Self { boxes: (vertices.saturating_mul(poses) > EXACT_VERTICES).then(|| boxes().collect()) }
    }

    fn visit(&self, pose: &Pose, mut visit: impl FnMut(Vec3)) {
        for (index, node) in pose.scene.nodes.iter().enumerate() {
            let Some(mesh) = node.mesh.filter(|_| node.space == Space::World) else { continue };
            let rigid = pose.scene.node_skins[index].is_none() && pose.weights[index].iter().all(|&w| w == 0.0);
            for (part, primitive) in pose.scene.meshes[mesh.0].primitives.iter().enumerate() {
                match &self.boxes {
                    Some(boxes) if rigid => {
                        let corners = boxes[mesh.0][part].corners();
                        corners.into_iter().for_each(|c| visit((pose.transforms[index] * c.extend(1.0)).truncate()));
                    }
                    _ => pose.visit_vertices(index, primitive, &mut visit),
                }
            }
        }
    }
}

impl Pose<'_> {
    /// The box round every world-space mesh as it is posed, or `None` if there is none.
    pub fn bounds(&self) -> Option<Bounds> {
        let mut bounds = Bounds::EMPTY;
        self.visit_outline(|point| bounds.add(point));
        bounds.non_empty()
    }

    pub(super) fn visit_outline(&self, visit: impl FnMut(Vec3)) {
        Outline::new(self.scene, 1).visit(self, visit);
    }
}

impl Scene {
    /// A view from the front (+Z) that fits the scene tightly into a frame of `aspect`, width over height.
    /// A long model, which would be seen end-on, is seen from ahead and to one side.
    ///
    /// It covers the whole of the animation, so that every frame of a sequence has the same camera.
    pub fn framing(&self, aspect: f32) -> Orbit {
        let size = self.pose(0.0).bounds().map_or(Vec3::ZERO, |bounds| bounds.size());
        let (yaw, pitch) = if size.z > LONG * size.x.max(size.y) { (0.9, 0.12) } else { (0.0, 0.0) };
        self.framing_from(aspect, yaw, pitch)
    }

    /// Like [`Self::framing`], from the [`Orbit::yaw`] and [`Orbit::pitch`] given.
    pub fn framing_from(&self, aspect: f32, yaw: f32, pitch: f32) -> Orbit {
        let unfitted = Orbit { yaw, pitch, ..Orbit::new(Vec3::ZERO, 1.0) };
        let (to_world, to_view) = (unfitted.rotation(), glam::Mat3::from_quat(unfitted.rotation().inverse()));
        let slope = Vec2::new(aspect, 1.0) * (unfitted.fov_y / 2.0).tan() * FILL;

        // Each side of the frustum is pushed in until it touches a point.
        let (mut high, mut low, mut bounds) = (Vec2::NEG_INFINITY, Vec2::INFINITY, Bounds::EMPTY);
        let moments = if self.duration() > 0.0 { MOMENTS } else { 1 };
        let outline = Outline::new(self, moments);
        for moment in 0..moments {
            outline.visit(&self.pose(f64::from(self.duration()) * moment as f64 / moments as f64), |point| {
                let point = to_view * point;
                if point.is_finite() {
                    high = high.max(point.truncate() + slope * point.z);
                    low = low.min(point.truncate() - slope * point.z);
                    bounds.add(point);
                }
            });
        }
        let Some(bounds) = bounds.non_empty() else { return unfitted };

        // Opposite sides meet at an apex, and the camera takes the farther of the two.
        let eye_z = ((high - low) / (2.0 * slope)).max_element().max(bounds.max.z + 0.05 * bounds.size().length());
        let target = ((high + low) / 2.0).extend(bounds.center().z);
        let distance = eye_z - target.z;
        let fitted =
            Orbit { target: to_world * target, distance: if distance > 0.0 { distance } else { 1.0 }, ..unfitted };
        if fitted.camera().position.is_finite() { fitted } else { unfitted }
    }
}
