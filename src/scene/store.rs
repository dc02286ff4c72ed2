//! The scene: it owns every part, and checks each as it is added.

use std::collections::{BTreeMap, HashSet};

use super::animation::{Animation, Target};
use super::environment::Environment;
use super::ids::{ImageId, MaterialId, MeshId, NodeId};
use super::invalid::{InvalidScene, ensure};
use super::light::{Light, Lighting};
use super::material::Material;
use super::mesh::{Mesh, Primitive};
use super::node::{Node, Skin};
use super::property::{LightParts, UvParts};
use super::texture::Image;

/// Everything that is drawn, and how it moves. A part can name only parts that were added before it.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    /// The surroundings.
    pub lighting: Lighting,
    /// A panorama that takes the place of the sky gradient in `lighting`, and of its background if it is shown.
    pub environment: Option<Environment>,
    pub(super) images: Vec<Image>,
    pub(super) materials: Vec<Material>,
    pub(super) meshes: Vec<Mesh>,
    pub(super) nodes: Vec<Node>,
    pub(super) skins: Vec<Skin>,
    /// For each node, its place in `skins`.
    pub(super) node_skins: Vec<Option<usize>>,
    pub(super) lights: Vec<(NodeId, LightParts)>,
    /// The texture transforms that are animated, by material and slot.
    pub(super) moving_uvs: BTreeMap<(MaterialId, usize), UvParts>,
    /// For each mesh, how many joints a skin needs to move it.
    joints_needed: Vec<usize>,
    cameras: Vec<NodeId>,
    animations: Vec<Animation>,
    playing: Vec<usize>,
    driven: HashSet<Target>,
}

impl Scene {
    /// An empty scene under [`Lighting::studio`].
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an image for materials to sample.
    pub fn add_image(&mut self, image: Image) -> ImageId {
        self.images.push(image);
        ImageId(self.images.len() - 1)
    }

    /// Adds a material.
    pub fn add_material(&mut self, material: Material) -> Result<MaterialId, InvalidScene> {
        material.validate(self.images.len())?;
        self.materials.push(material);
        Ok(MaterialId(self.materials.len() - 1))
    }

    /// Adds a mesh for nodes to draw.
    pub fn add_mesh(&mut self, mesh: Mesh) -> Result<MeshId, InvalidScene> {
        for (index, primitive) in mesh.primitives.iter().enumerate() {
            primitive.validate(self.materials.len()).map_err(|e| InvalidScene(format!("primitive {index}: {e}")))?;
        }
        let influences = mesh.primitives.iter().flat_map(|primitive| &primitive.influences);
        self.joints_needed.push(influences.map(|influence| influence.joint as usize + 1).max().unwrap_or(0));
        self.meshes.push(mesh);
        Ok(MeshId(self.meshes.len() - 1))
    }

    /// Adds a node.
    pub fn add_node(&mut self, mut node: Node) -> Result<NodeId, InvalidScene> {
        let id = NodeId(self.nodes.len());
        let finite = node.matrix.is_finite() && node.translation.is_finite() && node.rotation.is_finite();
        ensure!(finite && node.scale.is_finite(), "a node's transform is not finite");
        ensure!(node.weights.iter().all(|weight| weight.is_finite()), "a morph weight is not finite");
        node.rotation = super::animation::unit_rotation(&node.rotation.to_array());
        if let Some(parent) = node.parent {
            parent.check(self.nodes.len())?;
            node.space = self.nodes[parent.0].space;
        }
        node.mesh.map(|mesh| mesh.check(self.meshes.len())).transpose()?;
        node.weights.resize(node.mesh.map_or(0, |mesh| self.meshes[mesh.0].morph_targets()), 0.0);
        node.camera.map(|camera| camera.validate()).transpose()?;
        if let Some(light) = node.light {
            light.validate()?;
            ensure!(self.lights.len() < Light::MAX, "a scene holds at most {} lights", Light::MAX);
            self.lights.push((id, LightParts::of(light)));
        }
        self.cameras.extend(node.camera.map(|_| id));
        self.nodes.push(node);
        self.node_skins.push(None);
        Ok(id)
    }

    /// Makes `skin` move the meshes of `nodes`.
    pub fn add_skin(&mut self, skin: Skin, nodes: &[NodeId]) -> Result<(), InvalidScene> {
        for (joint, inverse_bind) in &skin.joints {
            joint.check(self.nodes.len())?;
            ensure!(inverse_bind.is_finite(), "an inverse bind matrix is not finite");
        }
        for node in nodes {
            node.check(self.nodes.len())?;
            let needed = self.nodes[node.0].mesh.map_or(0, |mesh| self.joints_needed[mesh.0]);
            let joints = skin.joints.len();
            ensure!(needed <= joints, "joint {} is out of range: the skin has {joints}", needed - 1);
        }
        for node in nodes {
            self.node_skins[node.0] = Some(self.skins.len());
        }
        self.skins.push(skin);
        Ok(())
    }

    /// Adds an animation. It plays unless one that already plays drives any of the same properties:
    /// separate objects all move, while a character does not walk and run at once.
    pub fn add_animation(&mut self, animation: Animation) -> Result<(), InvalidScene> {
        for channel in &animation.channels {
            channel.validate(self.width_of(channel.target)?)?;
        }
        let targets = || animation.channels.iter().map(|channel| channel.target);
        if !targets().any(|target| self.driven.contains(&target)) {
            self.driven.extend(targets());
            self.playing.push(self.animations.len());
        }
        self.animations.push(animation);
        Ok(())
    }

    /// Plays only the animation with this name or, failing that, this number.
    pub fn play(&mut self, animation: &str) -> Result<(), InvalidScene> {
        let index = choose("animation", animation, self.animations.iter().map(|a| a.name.as_str()))?;
        self.driven = self.animations[index].channels.iter().map(|channel| channel.target).collect();
        self.playing = vec![index];
        Ok(())
    }

    /// The camera node with this name or, failing that, this place in [`Self::cameras`].
    pub fn find_camera(&self, camera: &str) -> Result<NodeId, InvalidScene> {
        let names = self.cameras.iter().map(|node| self.nodes[node.0].name.as_str());
        choose("camera", camera, names).map(|index| self.cameras[index])
    }

    /// The length in seconds of the longest animation that plays; 0 for a still scene.
    pub fn duration(&self) -> f32 {
        self.playing().map(Animation::duration).fold(0.0, f32::max)
    }

    /// Whether any material has, or is animated to have, a halo radius other than 1. If none does, the
    /// bloom's per-emitter radius can stay off.
    pub fn varies_glow_radius(&self) -> bool {
        self.materials.iter().any(|material| material.glow_radius != 1.0)
            || self.driven.iter().any(|target| matches!(target, Target::GlowRadius(_)))
    }

    /// The least halo radius that any material has, or is animated to have.
    #[cfg(feature = "viewer")]
    pub(crate) fn narrowest_glow_radius(&self) -> f32 {
        let channels = self.animations.iter().flat_map(|animation| &animation.channels);
        let keys = channels.filter(|channel| matches!(channel.target, Target::GlowRadius(_))).flat_map(|channel| {
            // A spline can swing beyond its keys.
            let swings = channel.interpolation == super::Interpolation::CubicSpline;
            channel.values.iter().map(move |&value| if swings { 0.0 } else { value })
        });
        self.materials.iter().map(|material| material.glow_radius).chain(keys).fold(1.0, f32::min)
    }

    /// The images.
    pub fn images(&self) -> &[Image] {
        &self.images
    }

    /// The materials.
    pub fn materials(&self) -> &[Material] {
        &self.materials
    }

    /// The meshes.
    pub fn meshes(&self) -> &[Mesh] {
        &self.meshes
    }

    /// The nodes, each after its parent.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The nodes that hold a camera, for [`Pose::camera`](super::Pose::camera).
    pub fn cameras(&self) -> &[NodeId] {
        &self.cameras
    }

    pub(super) fn all_animations(&self) -> impl Iterator<Item = &Animation> {
        self.animations.iter()
    }

    pub(super) fn playing(&self) -> impl Iterator<Item = &Animation> {
        self.playing.iter().map(|&index| &self.animations[index])
    }

    /// Each primitive, once for each node that draws it.
    pub(super) fn drawn_primitives(&self) -> impl Iterator<Item = &Primitive> {
        self.nodes.iter().filter_map(|node| node.mesh).flat_map(|mesh| &self.meshes[mesh.0].primitives)
    }

    /// Whether an animation that plays changes `target`.
    pub(super) fn drives(&self, target: Target) -> bool {
        self.driven.contains(&target)
    }

    /// How many numbers make one value of `target`.
    fn width_of(&self, target: Target) -> Result<usize, InvalidScene> {
        let (nodes, materials) = (self.nodes.len(), self.materials.len());
        match target {
            Target::Translation(node) | Target::Scale(node) => node.check(nodes).map(|()| 3),
            Target::Rotation(node) => node.check(nodes).map(|()| 4),
            Target::Weights(node) => node.check(nodes).map(|()| self.nodes[node.0].weights.len()),
            Target::BaseColor(material) => material.check(materials).map(|()| 4),
            Target::Emissive(material) => material.check(materials).map(|()| 3),
            Target::EmissiveStrength(material) | Target::GlowRadius(material) => material.check(materials).map(|()| 1),
            Target::Visible(node) => node.check(nodes).map(|()| 1),
            Target::Other(property) => Ok(property.0.width()),
        }
    }
}

/// Finds what a person asked for by name or number; the error lists what there is.
pub(super) fn choose<'a>(
    what: &str,
    wanted: &str,
    names: impl Iterator<Item = &'a str>,
) -> Result<usize, InvalidScene> {
    const LISTED: usize = 12;
    let names: Vec<_> = names.collect();
    let by_name = names.iter().position(|name| *name == wanted);
    let any_case = || names.iter().position(|name| name.eq_ignore_ascii_case(wanted));
    let by_number = || wanted.parse().ok().filter(|&index: &usize| index < names.len());
    by_name.or_else(any_case).or_else(by_number).ok_or_else(|| {
        let label = |(index, name): (usize, &&str)| match name.is_empty() {
            true => index.to_string(),
            false => format!("{index} {name:?}"),
        };
        let mut known: Vec<_> = names.iter().enumerate().take(LISTED).map(label).collect();
        if names.len() > LISTED {
            known.push(format!("and {} more", names.len() - LISTED));
        }
        let known = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
        InvalidScene(format!("there is no {what} {wanted:?}; the model has {known}"))
    })
}
