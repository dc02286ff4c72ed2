//! A scene at one moment.

use std::collections::BTreeMap;

use glam::{Mat4, Quat, Vec3};

use super::animation::{Target, unit_rotation};
use super::camera::{Camera, Projection};
use super::ids::{MaterialId, NodeId};
use super::light::Light;
use super::material::Material;
use super::property::{Detail, Factors, LightParts, Property, UvParts};
use super::store::Scene;

/// Where everything in a scene is at one time. Its methods panic on an id from another scene.
#[derive(Clone, Debug)]
pub struct Pose<'scene> {
    pub(super) scene: &'scene Scene,
    pub(super) transforms: Vec<Mat4>,
    pub(super) weights: Vec<Vec<f32>>,
    pub(super) factors: Vec<Factors>,
    /// For each node, whether it and all above it are visible.
    pub(super) visible: Vec<bool>,
    pub(super) moving_uvs: BTreeMap<(MaterialId, usize), UvParts>,
    lights: Vec<(NodeId, LightParts)>,
    /// Of the cameras that are animated.
    lenses: BTreeMap<NodeId, Projection>,
}

impl Scene {
    /// The scene at `time` seconds. It depends on nothing but `time`; animations loop.
    pub fn pose(&self, time: f64) -> Pose<'_> {
        let mut parts: Vec<(Vec3, Quat, Vec3)> =
            self.nodes.iter().map(|n| (n.scale, n.rotation, n.translation)).collect();
        let mut pose = Pose {
            scene: self,
            transforms: Vec::with_capacity(self.nodes.len()),
            weights: self.nodes.iter().map(|node| node.weights.clone()).collect(),
            factors: self.materials.iter().map(Factors::of).collect(),
            visible: self.nodes.iter().map(|node| node.visible).collect(),
            moving_uvs: self.moving_uvs.clone(),
            lights: self.lights.clone(),
            lenses: BTreeMap::new(),
        };

        for animation in self.playing() {
            let looped = time.rem_euclid(f64::from(animation.duration())) as f32;
            let time = if looped.is_finite() { looped } else { 0.0 };
            for channel in &animation.channels {
                let (mut value, factors) = ([0.0; 4], &mut pose.factors);
                let out: &mut [f32] = match channel.target {
                    Target::Scale(node) => parts[node.0].0.as_mut(),
                    Target::Translation(node) => parts[node.0].2.as_mut(),
                    Target::Weights(node) => &mut pose.weights[node.0],
                    Target::BaseColor(material) => factors[material.0].base_color.as_mut(),
                    Target::Emissive(material) => factors[material.0].emissive.as_mut(),
                    Target::EmissiveStrength(material) => {
                        std::slice::from_mut(&mut factors[material.0].emissive_strength)
                    }
                    Target::GlowRadius(material) => std::slice::from_mut(&mut factors[material.0].glow_radius),
                    Target::Rotation(_) => &mut value,
                    Target::Visible(_) => &mut value[..1],
                    Target::Other(Property(detail)) => &mut value[..detail.width()],
                };
                channel.sample(time, out);
                match channel.target {
                    Target::Rotation(node) => parts[node.0].1 = unit_rotation(&value),
                    Target::Visible(node) => pose.visible[node.0] = value[0] != 0.0,
                    Target::Other(Property(detail)) => pose.set(detail, Vec3::from_slice(&value)),
                    _ => {}
                }
            }
        }

        for (index, (node, (scale, rotation, translation))) in self.nodes.iter().zip(parts).enumerate() {
            let local = node.matrix * Mat4::from_scale_rotation_translation(scale, rotation, translation);
            pose.transforms.push(node.parent.map_or(local, |parent| pose.transforms[parent.0] * local));
            pose.visible[index] &= node.parent.is_none_or(|parent| pose.visible[parent.0]);
        }
        pose
    }
}

impl Pose<'_> {
    /// From a node's own space to its [`Space`](super::Space).
    pub fn transform(&self, node: NodeId) -> Mat4 {
        self.transforms[node.0]
    }

    /// The view from a node, if it holds a camera. The node's scale is ignored.
    pub fn camera(&self, node: NodeId) -> Option<Camera> {
        let animated = self.lenses.get(&node).copied().filter(|lens| lens.validate().is_ok());
        let projection = animated.or(self.scene.nodes[node.0].camera)?;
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

    /// Each light with its node. One that is not visible is black.
    pub(super) fn lights(&self) -> impl Iterator<Item = (NodeId, Light)> {
        self.lights.iter().map(|&(node, LightParts { light, .. })| {
            (node, if self.visible[node.0] { light } else { Light { intensity: Vec3::ZERO, ..light } })
        })
    }

    fn set(&mut self, detail: Detail, value: Vec3) {
        match detail {
            Detail::Material(material, factor) => self.factors[material.0].set(factor, value),
            Detail::Uv(material, slot, part) => {
                self.moving_uvs.entry((material, slot)).and_modify(|parts| parts.set(part, value));
            }
            Detail::Light(place, part) => self.lights[place].1.set(part, value),
            Detail::Lens(node, part) => {
                if let Some(at_rest) = self.scene.nodes[node.0].camera {
                    part.set(self.lenses.entry(node).or_insert(at_rest), value.x);
                }
            }
            Detail::Weight(node, target) => self.weights[node.0][target] = value.x,
        }
    }
}
