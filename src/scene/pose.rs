//! A scene at one moment.

use glam::{Mat4, Quat, Vec3, Vec4};

use super::animation::{Target, unit_rotation};
use super::camera::Camera;
use super::material::Material;
use super::mesh::Primitive;
use super::store::{MaterialId, NodeId, Scene};

/// The factors of a material that can change from frame to frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct Factors {
    pub base_color: Vec4,
    pub emissive: Vec3,
    pub emissive_strength: f32,
    pub glow_radius: f32,
}

/// Where everything in a scene is at one time. Its methods panic on an id from another scene.
#[derive(Clone, Debug)]
pub struct Pose<'scene> {
    pub(super) scene: &'scene Scene,
    pub(super) transforms: Vec<Mat4>,
    pub(super) weights: Vec<Vec<f32>>,
    pub(super) factors: Vec<Factors>,
}

impl Scene {
    /// The scene at `time` seconds. It depends on nothing but `time`; animations loop.
    pub fn pose(&self, time: f64) -> Pose<'_> {
        let mut parts: Vec<(Vec3, Quat, Vec3)> =
            self.nodes.iter().map(|n| (n.scale, n.rotation, n.translation)).collect();
        let mut weights: Vec<_> = self.nodes.iter().map(|node| node.weights.clone()).collect();
        let at_rest = |&Material { base_color, emissive, emissive_strength, glow_radius, .. }: &Material| Factors {
            base_color,
            emissive,
            emissive_strength,
            glow_radius,
        };
        let mut factors: Vec<_> = self.materials.iter().map(at_rest).collect();

        for animation in self.playing() {
            let looped = time.rem_euclid(f64::from(animation.duration())) as f32;
            let time = if looped.is_finite() { looped } else { 0.0 };
            for channel in &animation.channels {
                let mut rotation = [0.0; 4];
                let out: &mut [f32] = match channel.target {
                    Target::Scale(node) => parts[node.0].0.as_mut(),
                    Target::Rotation(_) => &mut rotation,
                    Target::Translation(node) => parts[node.0].2.as_mut(),
                    Target::Weights(node) => &mut weights[node.0],
                    Target::BaseColor(material) => factors[material.0].base_color.as_mut(),
                    Target::Emissive(material) => factors[material.0].emissive.as_mut(),
                    Target::EmissiveStrength(material) => {
                        std::slice::from_mut(&mut factors[material.0].emissive_strength)
                    }
                    Target::GlowRadius(material) => std::slice::from_mut(&mut factors[material.0].glow_radius),
                };
                channel.sample(time, out);
                if let Target::Rotation(node) = channel.target {
                    parts[node.0].1 = unit_rotation(&rotation);
                }
            }
        }

        let mut transforms: Vec<Mat4> = Vec::with_capacity(self.nodes.len());
        for (node, (scale, rotation, translation)) in self.nodes.iter().zip(parts) {
            let local = node.matrix * Mat4::from_scale_rotation_translation(scale, rotation, translation);
            transforms.push(node.parent.map_or(local, |parent| transforms[parent.0] * local));
        }
        Pose { scene: self, transforms, weights, factors }
    }
}

impl Pose<'_> {
    /// From a node's own space to its [`Space`](super::Space).
    pub fn transform(&self, node: NodeId) -> Mat4 {
        self.transforms[node.0]
    }

    /// The view from a node, if it holds a camera. The node's scale is ignored.
    pub fn camera(&self, node: NodeId) -> Option<Camera> {
        let projection = self.scene.nodes[node.0].camera?;
        let transform = self.transforms[node.0];
        let back = transform.z_axis.truncate().normalize_or(Vec3::Z);
        let right = transform.y_axis.truncate().cross(back).normalize_or(back.any_orthonormal_vector());
        let rotation = Quat::from_mat3(&glam::Mat3::from_cols(right, back.cross(right), back));
        Some(Camera { position: transform.w_axis.truncate(), rotation, projection })
    }

    /// A material's halo radius, within [`Material::GLOW_RADII`].
    pub fn glow_radius(&self, material: MaterialId) -> f32 {
        self.factors[material.0].glow_radius.max(*Material::GLOW_RADII.start()).min(*Material::GLOW_RADII.end())
    }

    /// Sets a material's halo radius for this pose alone, to animate it from code.
    pub fn set_glow_radius(&mut self, material: MaterialId, radius: f32) {
        self.factors[material.0].glow_radius = radius;
    }

    /// Sets a material's emissive strength for this pose alone.
    pub fn set_emissive_strength(&mut self, material: MaterialId, strength: f32) {
        self.factors[material.0].emissive_strength = strength;
    }

    /// Each joint's matrix, from the bind pose to the world.
    pub(super) fn joint_matrices(&self, skin: usize) -> impl Iterator<Item = Mat4> {
        self.scene.skins[skin].joints.iter().map(|(joint, inverse_bind)| self.transforms[joint.0] * *inverse_bind)
    }

    /// Calls `visit` with each of a primitive's vertices, morphed, skinned and placed as the vertex shader does.
    pub(super) fn visit_vertices(&self, node: usize, primitive: &Primitive, mut visit: impl FnMut(Vec3)) {
        let per_vertex = primitive.influences_per_vertex();
        let skin = self.scene.node_skins[node].filter(|_| per_vertex > 0);
        let joints: Option<Vec<_>> = skin.map(|skin| self.joint_matrices(skin).collect());
        let targets = primitive.morph_targets.iter().zip(&self.weights[node]);
        let morphs: Vec<_> =
            targets.filter(|(target, weight)| **weight != 0.0 && !target.positions.is_empty()).collect();
        for (vertex, &rest) in primitive.positions.iter().enumerate() {
            let position = morphs.iter().fold(rest, |sum, (target, weight)| sum + target.positions[vertex] * **weight);
            visit(match &joints {
                None => (self.transforms[node] * position.extend(1.0)).truncate(),
                Some(joints) => primitive.influences[vertex * per_vertex..][..per_vertex]
                    .iter()
                    .map(|pull| (joints[pull.joint as usize] * position.extend(1.0)).truncate() * pull.weight)
                    .sum(),
            });
        }
    }
}
