//! How much work a frame of a scene is, added up before any of it is drawn.

use std::collections::HashSet;

use glam::{Mat4, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::layout::feature::{BLENDED, TRANSMITS};
use super::parts::Parts;
use crate::scene::survey::Survey;
use crate::scene::{Camera, Pose, Projection, Sampler, Scene, Texture};

/// A rasteriser works on blocks of pixels along every edge, so an edge counts as a strip of this share of the frame.
const EDGE_WIDTH: f32 = 1.0 / 500.0;
/// The lights that cost as much as the rest of a surface's shading.
const LIGHTS_PER_SURFACE: f64 = 6.0;
/// What a texture adds to a surface's shading. That is with anisotropic filtering at a flat angle; most views cost less.
const SURFACES_PER_TEXTURE: f64 = 4.5;
/// The vertices that cost as much as posing, sorting and setting up one instance.
const VERTICES_PER_INSTANCE: f64 = 12.0;
/// The morph targets or joints that cost as much as the rest of a vertex.
const TERMS_PER_VERTEX: f64 = 4.0;

/// Counts of the kinds of work. None depends on the frame's size.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effort {
    /// Combinations of shader features and ways to sample, each of which a software driver compiles.
    pub styles: f64,
    /// Images to upload.
    pub images: f64,
    /// Draw calls.
    pub draws: f64,
    /// Vertices, as plain ones.
    pub vertices: f64,
    /// How many times the frame is covered, as by surfaces under no lights.
    pub layers: f64,
}

impl Effort {
    /// All that does not depend on the camera.
    pub fn of(scene: &Scene) -> Self {
        let parts = Parts::of(scene);
        let mut effort = Self { images: scene.images.len() as f64, ..Self::default() };
        let mut compiled = HashSet::new();
        for part in &parts.list {
            let (style, instances) = (parts.styles[part.style], part.nodes.len() as f64);
            let primitive = &scene.meshes[part.mesh].primitives[part.primitive];
            let sides = if style.has(BLENDED) && style.double_sided { 2.0 } else { 1.0 };
            let shaders = if style.has(TRANSMITS) { 2.0 } else { 1.0 };
            let textures = scene.materials[primitive.material.0].textures();
            if compiled.insert((part.style, textures.map(|slot| slot.map(|texture| sampling(scene, texture))))) {
                effort.styles += shaders;
            }
            let passes = sides * shaders;
            let terms = (primitive.morph_targets.len() + primitive.influences_per_vertex()) as f64;
            effort.draws += passes * if style.has(BLENDED) { instances } else { 1.0 };
            effort.vertices += instances * VERTICES_PER_INSTANCE;
            effort.vertices += passes * instances * primitive.indices.len() as f64 * (1.0 + terms / TERMS_PER_VERTEX);
        }
        effort
    }

    /// With the `layers` that `camera` sees of `pose`, in a frame of `aspect`, going by one shape in `sparseness`.
    pub fn seen_by(self, pose: &Pose, camera: &Camera, aspect: f32, sparseness: u64) -> Self {
        let clip_from_world = camera.projection.matrix(aspect) * Mat4::from_quat(camera.rotation.inverse());
        let lit = 1.0 + pose.scene.lights.len() as f64 / LIGHTS_PER_SURFACE;
        let to_eye = |point: Vec3| match camera.projection {
            Projection::Orthographic { .. } => camera.rotation * Vec3::Z,
            _ => camera.position - point,
        };
        let mut layers = 0.0;
        Survey::of(pose).sample(sparseness, |sample| {
            let corners = sample.corners.map(|corner| clip_from_world * (corner - camera.position).extend(1.0));
            let material = &pose.scene.materials[sample.primitive.material.0];
            let textures = material.textures().iter().flatten().count() as f64;
            let passes = if material.transmission > 0.0 { 2.5 } else { 1.0 };
            let shading = passes * (if material.unlit { 1.0 } else { lit } + textures * SURFACES_PER_TEXTURE);
            let is_culled = !material.double_sided && sample.area().dot(to_eye(sample.corners[0])) < 0.0;
            let share = if is_culled { 0.0 } else { covered_share(corners) };
            layers += if share.is_finite() { f64::from(share * sample.count) * shading } else { 0.0 };
        });
        Self { layers, ..self }
    }
}

/// What a software driver builds into a shader: the sampler, which sides are powers of two, and whether there are mips.
fn sampling(scene: &Scene, texture: Texture) -> (Sampler, [bool; 2], bool) {
    let size = scene.images[texture.image.0].size();
    (texture.sampler, size.map(u32::is_power_of_two), size != [1, 1])
}

/// The share of the frame that a triangle in clip space covers, with its edges.
fn covered_share(corners: [Vec4; 3]) -> f32 {
    let mut outline = corners.to_vec();
    for side in [Vec4::X, Vec4::NEG_X, Vec4::Y, Vec4::NEG_Y, Vec4::NEG_Z] {
        let inside = |point: Vec4| point.dot(side + Vec4::W);
        if outline.iter().all(|&point| inside(point) >= 0.0) {
            continue;
        }
        let kept = edges(&outline).flat_map(|(from, to)| {
            let (here, there) = (inside(from), inside(to));
            let crossing = ((here < 0.0) != (there < 0.0)).then(|| from.lerp(to, here / (here - there)));
            (here >= 0.0).then_some(from).into_iter().chain(crossing)
        });
        outline = kept.collect();
    }
    let on_frame = |point: Vec4| -> Vec2 { 0.5 * point.xy() / point.w };
    let flat = || edges(&outline).map(|(from, to)| (on_frame(from), on_frame(to)));
    let area = 0.5 * flat().map(|(from, to)| from.perp_dot(to)).sum::<f32>().abs();
    area + EDGE_WIDTH * flat().map(|(from, to)| from.distance(to)).sum::<f32>()
}

fn edges(outline: &[Vec4]) -> impl Iterator<Item = (Vec4, Vec4)> {
    outline.iter().copied().zip(outline.iter().copied().cycle().skip(1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_triangle_counts_for_what_the_frame_holds_of_it() {
        let share = |points: [(f32, f32); 3], w| covered_share(points.map(|(x, y)| Vec4::new(x, y, 0.5, w)));
        assert!((share([(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0)], 1.0) - 0.5).abs() < 0.01);
        assert!((share([(-9.0, -9.0), (99.0, -9.0), (-9.0, 99.0)], 1.0) - 1.0).abs() < 0.01);
        assert_eq!(share([(2.0, 0.0), (3.0, 0.0), (2.0, 1.0)], 1.0), 0.0);
        assert_eq!(share([(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0)], -1.0), 0.0);
    }
}
