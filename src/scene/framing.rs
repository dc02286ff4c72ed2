//! How much room a scene takes, and a camera that shows all of it.

use glam::{BVec3, Vec2, Vec3};

use super::camera::Orbit;
use super::pose::Pose;
use super::store::Scene;
use super::survey::Survey;

/// Past this many vertices, a rigid primitive is measured by its box, so that the work stays linear in the nodes.
const EXACT_VERTICES: usize = 500_000;
/// Past this much work on skinned and morphed vertices, only some of them are measured.
const DEFORMED_WORK: usize = 1 << 27;
/// A scene that draws more primitives than this is measured at fewer moments.
const MANY_PRIMITIVES: usize = 100_000;
/// How many moments of an animation the framing covers.
const MOMENTS: usize = 16;
/// The share of the frame that the scene fills. The rest is room for halos.
const FILL: f32 = 0.86;
/// A model is long if its depth is more than this many times its width and its height.
const LONG: f32 = 1.75;
/// A view is edge-on if it shows less than this share of the area that one of the `OTHER_VIEWS` does.
const EDGE_ON: f32 = 0.2;
/// One shape in this many is looked at to tell that.
const SPARSENESS: u64 = 64;
/// Yaw and pitch: from above, from each side, from between those, and from below.
const OTHER_VIEWS: [(f32, f32); 6] = [(0.0, 0.7), (0.9, 0.12), (-0.9, 0.12), (0.7, 0.6), (-0.7, 0.6), (0.0, -0.7)];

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
    /// The step between the vertices that are visited of a primitive that is skinned or morphed.
    stride: usize,
}

impl Outline {
    fn new(scene: &Scene, poses: usize) -> Self {
        let (mut vertices, mut work) = (0usize, 0usize);
        for primitive in scene.drawn_primitives() {
            let terms = primitive.morph_targets.len() + primitive.influences_per_vertex();
            vertices = vertices.saturating_add(primitive.positions.len());
            work = work.saturating_add(primitive.positions.len() * (terms + 4 * terms.min(1)));
        }
        let boxes = || scene.meshes.iter().map(|m| m.primitives.iter().map(|p| Bounds::of(&p.positions)).collect());
        Self {
            boxes: (vertices.saturating_mul(poses) > EXACT_VERTICES).then(|| boxes().collect()),
            stride: work.saturating_mul(poses).div_ceil(DEFORMED_WORK).max(1),
        }
    }

    fn visit(&self, pose: &Pose, mut visit: impl FnMut(Vec3)) {
        let survey = Survey::of(pose);
        for drawn in survey.drawn() {
            let (node, primitive) = (drawn.node, drawn.primitive);
            let is_skinned = pose.scene.node_skins[node].is_some() && !primitive.influences.is_empty();
            let is_morphed = pose.weights[node].iter().take(primitive.morph_targets.len()).any(|&weight| weight != 0.0);
            match &self.boxes {
                Some(boxes) if !is_skinned && !is_morphed => {
                    let corners = boxes[drawn.mesh][drawn.place_in_mesh].corners();
                    corners.into_iter().for_each(|c| visit((pose.transforms[node] * c.extend(1.0)).truncate()));
                }
                _ => (0..primitive.positions.len()).step_by(self.stride).map(survey.placer(drawn)).for_each(&mut visit),
            }
        }
    }
}

/// `wanted`, or if that is edge-on, the other view that shows the most. Each is a yaw and a pitch.
fn not_edge_on(pose: &Pose, size: Vec3, wanted: (f32, f32)) -> (f32, f32) {
    // Each face's area, and whether it can be seen from behind.
    let mut faces = Vec::new();
    Survey::of(pose).sample(SPARSENESS, |sample| {
        let is_two_sided = pose.scene.materials[sample.primitive.material.0].double_sided;
        faces.extend(Some((sample.area(), is_two_sided)).filter(|(area, _)| area.is_finite() && *area != Vec3::ZERO));
    });
    if faces.is_empty() {
        // Lines and points have no area, so their box stands in.
        faces = [Vec3::X * size.y * size.z, Vec3::Y * size.x * size.z, Vec3::Z * size.x * size.y]
            .map(|area| (area, true))
            .into();
    }
    let shown = |(yaw, pitch), counts_backs: bool| -> f32 {
        let to_eye = Orbit { yaw, pitch, ..Orbit::new(Vec3::ZERO, 1.0) }.rotation() * Vec3::Z;
        let seen = faces.iter().map(|&(area, is_two_sided)| (area.dot(to_eye), is_two_sided || counts_backs));
        seen.map(|(area, either_side)| if either_side { area.abs() } else { area.max(0.0) }).sum()
    };
    // An earlier view wins a near tie.
    let better = |best, view| if shown(view, false) > 1.05 * shown(best, false) { view } else { best };
    let best = OTHER_VIEWS.into_iter().reduce(better).unwrap_or(wanted);
    if shown(wanted, true) < EDGE_ON * shown(best, true) { best } else { wanted }
}

impl Pose<'_> {
    /// The box round every visible world-space mesh as it is posed, or `None` if there is none.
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
    /// A long model, which would be seen end-on, is seen from ahead and to one side, and a flat one that would
    /// be seen edge-on from above, below or a side.
    ///
    /// It covers the whole of the animation, so that every frame of a sequence has the same camera.
    pub fn framing(&self, aspect: f32) -> Orbit {
        let pose = self.pose(0.0);
        let size = pose.bounds().map_or(Vec3::ZERO, |bounds| bounds.size());
        let usual = if size.z > LONG * size.x.max(size.y) { (0.9, 0.12) } else { (0.0, 0.0) };
        let (yaw, pitch) = not_edge_on(&pose, size, usual);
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
        let primitives = self.drawn_primitives().count().max(self.nodes.len());
        let moments = moments.div_ceil(primitives.div_ceil(MANY_PRIMITIVES).max(1));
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
