//! What is drawn, worked out once for a scene: each primitive with the shader features that it needs.

use std::collections::{HashMap, HashSet};

use glam::Vec3;

use super::layout::feature::*;
use crate::scene::property::{Detail, Factor, Property};
use crate::scene::{AlphaMode, Primitive, Scene, Space, Target, Topology};

/// When a part is drawn, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Layer {
    Solid,
    /// After the world, which hides much of it and so saves its shading.
    SolidSky,
    TransparentSky,
    Transparent,
    Overlay,
}

/// All that a part's pipelines depend on, apart from the pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Style {
    pub features: u32,
    pub topology: Topology,
    pub double_sided: bool,
    /// Whether any node that draws it can have a mirroring transform.
    pub may_mirror: bool,
}

impl Style {
    pub fn has(self, features: u32) -> bool {
        self.features & features != 0
    }
}

/// One primitive in one kind of space, with the nodes that draw it there.
pub struct Part {
    pub mesh: usize,
    pub primitive: usize,
    pub layer: Layer,
    /// A place in [`Parts::styles`].
    pub style: usize,
    pub nodes: Vec<usize>,
}

pub struct Parts {
    /// Those of one style lie together.
    pub list: Vec<Part>,
    pub styles: Vec<Style>,
}

impl Parts {
    pub fn of(scene: &Scene) -> Self {
        let mirroring = may_mirror(scene);
        let (mut groups, mut places) = (Vec::<Vec<usize>>::new(), HashMap::new());
        for (index, node) in scene.nodes.iter().enumerate().filter(|(_, node)| node.mesh.is_some()) {
            let place = *places.entry((node.mesh, std::mem::discriminant(&node.space))).or_insert(groups.len());
            groups.resize(groups.len().max(place + 1), Vec::new());
            groups[place].push(index);
        }

        let (mut list, mut styles, mut known) = (Vec::new(), Vec::new(), HashMap::new());
        for nodes in groups {
            let (space, Some(mesh)) = (scene.nodes[nodes[0]].space, scene.nodes[nodes[0]].mesh) else { continue };
            let may_mirror = nodes.iter().any(|&node| mirroring[node]);
            for (index, primitive) in scene.meshes[mesh.0].primitives.iter().enumerate() {
                if primitive.indices.is_empty() {
                    continue;
                }
                let material = &scene.materials[primitive.material.0];
                let features = features(scene, primitive, space);
                let style =
                    Style { features, topology: primitive.topology, double_sided: material.double_sided, may_mirror };
                let layer = match (space, style.has(BLENDED | ADDED)) {
                    (Space::World, false) => Layer::Solid,
                    (Space::Sky, false) => Layer::SolidSky,
                    (Space::Sky, true) => Layer::TransparentSky,
                    (Space::World, true) => Layer::Transparent,
                    (Space::Overlay { .. }, _) => Layer::Overlay,
                };
                let style = *known.entry(style).or_insert_with(|| {
                    styles.push(style);
                    styles.len() - 1
                });
                list.push(Part { mesh: mesh.0, primitive: index, layer, style, nodes: nodes.clone() });
            }
        }
        list.sort_by_key(|part| (part.layer, part.style));
        // A pass starts with its first pipeline bound, so the styles are numbered as they are drawn.
        let (mut in_order, mut numbers) = (Vec::new(), HashMap::new());
        for part in &mut list {
            part.style = *numbers.entry(part.style).or_insert_with(|| {
                in_order.push(styles[part.style]);
                in_order.len() - 1
            });
        }
        Self { list, styles: in_order }
    }

    pub fn instances(&self) -> usize {
        self.list.iter().map(|part| part.nodes.len()).sum()
    }
}

fn features(scene: &Scene, primitive: &Primitive, space: Space) -> u32 {
    let (id, material) = (primitive.material, &scene.materials[primitive.material.0]);
    let moves = |factor| scene.drives(Target::Other(Property(Detail::Material(id, factor))));
    let overlay = matches!(space, Space::Overlay { .. });
    let flat = primitive.normals.is_empty();
    let unlit = material.unlit || overlay || (flat && primitive.topology != Topology::Triangles);
    let transmits =
        (material.transmission > 0.0 || moves(Factor::Transmission)) && !unlit && material.alpha_mode != AlphaMode::Add;
    let own_dielectric = material.dielectric_strength != 1.0 || material.dielectric_tint != Vec3::ONE;
    let flags = [
        (UNLIT, unlit),
        (FLAT, flat),
        (TANGENTS, !flat && !primitive.tangents.is_empty() && material.normal_texture.is_some()),
        (SPECULAR_GLOSSINESS, material.specular.is_some()),
        (MASKED, matches!(material.alpha_mode, AlphaMode::Mask(_))),
        (BLENDED, material.alpha_mode == AlphaMode::Blend || transmits),
        (TRANSMITS, transmits),
        (OWN_DIELECTRIC, own_dielectric || moves(Factor::DielectricStrength) || moves(Factor::DielectricTint)),
        (ALPHA_COVERS, matches!(material.alpha_mode, AlphaMode::Blend | AlphaMode::Add)),
        (ADDED, material.alpha_mode == AlphaMode::Add),
        (EDGE_FADE, material.edge_fade > 0.0 && !overlay),
        (GLOW_SHARE, material.glow_share.is_some() || moves(Factor::GlowShare)),
        (MOVING_UVS, scene.moving_uvs.range((id, 0)..(id, usize::MAX)).next().is_some()),
        (ENVIRONMENT, scene.environment.is_some() && !unlit),
        (DEFORMED, !primitive.influences.is_empty() || !primitive.morph_targets.is_empty()),
        (OVERLAY, overlay),
        (SHADOWED, scene.lighting.shadows && !unlit && space == Space::World),
    ];
    let slots = material.textures().into_iter().enumerate().map(|(slot, texture)| (1 << slot, texture.is_some()));
    slots.chain(flags).map(|(bit, on)| if on { bit } else { 0 }).sum()
}

/// For each node, whether it or an ancestor has a negative scale at any time.
fn may_mirror(scene: &Scene) -> Vec<bool> {
    let channels = scene.playing().flat_map(|animation| &animation.channels);
    let flipped: HashSet<_> = channels
        .filter_map(|channel| match channel.target {
            Target::Scale(node) if channel.values.iter().any(|&value| value < 0.0) => Some(node.0),
            _ => None,
        })
        .collect();
    let mut may = Vec::<bool>::with_capacity(scene.nodes.len());
    for (index, node) in scene.nodes.iter().enumerate() {
        let own = node.scale.min_element() < 0.0 || node.matrix.determinant() < 0.0 || flipped.contains(&index);
        may.push(own || node.parent.is_some_and(|parent| may[parent.0]));
    }
    may
}
