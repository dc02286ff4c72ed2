//! The node hierarchy, with its cameras, lights and skins.

use std::collections::HashMap;
use std::f32::consts::FRAC_PI_4;
use std::ops::Range;

use glam::{Mat4, Quat, Vec3};

use super::accessor::Array;
use super::buffers::Document;
use super::error::{Result, Within, fault, lookup};
use super::limits::at_most;
use super::material::Materials;
use super::mesh;
use super::schema::{self, Attributes, Whole};
use crate::scene::invalid::ensure;
use crate::scene::property::LightParts;
use crate::scene::{Light, LightKind, MeshId, Node, NodeId, Projection, Scene, Skin};

/// The file's nodes, checked to be a forest.
pub struct Hierarchy {
    parents: Vec<Option<usize>>,
    /// Every node, each after its parent.
    order: Vec<usize>,
}

impl Hierarchy {
    pub fn check(document: &Document) -> Result<Self> {
        let (nodes, limits) = (&document.root.nodes, &document.ledger.limits);
        at_most(limits.nodes, nodes.len() as u64, "nodes")?;
        let mut parents = vec![None; nodes.len()];
        for (index, node) in nodes.iter().enumerate() {
            for &child in &node.children {
                lookup(nodes, "child node", child).within("node", index)?;
                if let Some(other) = parents[child.0].replace(index) {
                    let child = child.0;
                    return Err(fault!(
                        Invalid,
                        "node {child} is a child of both {other} and {index}: a cycle or a shared node"
                    ));
                }
            }
        }
        let mut order = Vec::with_capacity(nodes.len());
        let mut stack: Vec<_> =
            (0..nodes.len()).rev().filter(|&n| parents[n].is_none()).map(|root| (root, 1)).collect();
        let mut reached = vec![false; nodes.len()];
        while let Some((index, depth)) = stack.pop() {
            at_most(limits.depth, depth, "levels of nodes")?;
            order.push(index);
            reached[index] = true;
            stack.extend(nodes[index].children.iter().rev().map(|child| (child.0, depth + 1)));
        }
        if let Some(lost) = reached.iter().position(|reached| !reached) {
            // No root leads here, so climbing for long enough ends inside the cycle.
            let inside = (0..nodes.len()).fold(lost, |node, _| parents[node].unwrap_or(node));
            return Err(fault!(Invalid, "the nodes form a cycle: node {inside} is its own ancestor"));
        }
        Ok(Self { parents, order })
    }

    /// For each node, whether it is in `scene`. With none, all are.
    pub fn members_of(&self, document: &Document, scene: Option<&schema::Scene>) -> Result<Vec<bool>> {
        let mut shown = vec![scene.is_none(); self.parents.len()];
        for &root in scene.iter().flat_map(|scene| &scene.nodes) {
            lookup(&document.root.nodes, "the scene's node", root)?;
            shown[root.0] = true;
        }
        for &index in &self.order {
            shown[index] |= self.parents[index].is_some_and(|parent| shown[parent]);
        }
        Ok(shown)
    }

    /// Adds every node. Those that are not `shown` may be joints, so they stay, empty.
    pub fn add_to(
        &self,
        scene: &mut Scene,
        document: &Document,
        shown: &[bool],
        materials: &Materials,
    ) -> Result<Placed> {
        let nodes = &document.root.nodes;
        let meshes = vec![None; document.root.meshes.len()];
        let mut reader = Reader { document, scene, materials, meshes, draws: 0, placed: Placed::default() };
        let mut ids = vec![NodeId(0); nodes.len()];
        let mut skinned = vec![Vec::new(); document.root.skins.len()];
        for &index in &self.order {
            let parent = self.parents[index];
            ids[index] = reader.node(&nodes[index], parent.map(|p| ids[p]), shown[index]).within("node", index)?;
            if let Some(skin) = nodes[index].skin.filter(|_| shown[index]) {
                lookup(&skinned, "skin", skin).within("node", index)?;
                skinned[skin.0].push(ids[index]);
            }
        }
        let placed = reader.placed;
        for (index, users) in skinned.iter().enumerate().filter(|(_, users)| !users.is_empty()) {
            let skin = read_skin(document, &document.root.skins[index], &ids).within("skin", index)?;
            scene.add_skin(skin, users).within("skin", index)?;
        }
        Ok(Placed { ids, ..placed })
    }
}

/// Where the file's objects have gone in the scene. Lists and plain numbers are the file's.
#[derive(Default)]
pub struct Placed {
    pub ids: Vec<NodeId>,
    /// The nodes that stand for each instance of a node.
    pub instances: HashMap<NodeId, Range<usize>>,
    /// The nodes that take their morph weights from each mesh.
    pub meshes: HashMap<usize, Vec<NodeId>>,
    pub cameras: HashMap<usize, Vec<NodeId>>,
    /// Places among the scene's lights.
    pub lights: HashMap<usize, Vec<usize>>,
}

struct Reader<'a> {
    document: &'a Document<'a>,
    scene: &'a mut Scene,
    materials: &'a Materials,
    /// The file's meshes that are already read.
    meshes: Vec<Option<MeshId>>,
    draws: u64,
    placed: Placed,
}

impl Reader<'_> {
    fn node(&mut self, source: &schema::Node, parent: Option<NodeId>, is_shown: bool) -> Result<NodeId> {
        let (root, id) = (self.document.root, NodeId(self.scene.nodes.len()));
        let mut node = Node {
            name: source.name.clone().unwrap_or_default(),
            parent,
            matrix: source.matrix.map_or(Mat4::IDENTITY, |matrix| Mat4::from_cols_array(&matrix)),
            translation: source.translation.map_or(Vec3::ZERO, Vec3::from),
            rotation: source.rotation.map_or(Quat::IDENTITY, Quat::from_array),
            scale: source.scale.map_or(Vec3::ONE, Vec3::from),
            visible: source.extensions.visibility.visible.unwrap_or(true),
            ..Node::default()
        };
        if !is_shown {
            return Ok(self.scene.add_node(node)?);
        }
        if let Some(index) = source.camera {
            let camera = lookup(&root.cameras, "camera", index)?;
            // A bad camera is no reason to refuse a model that is usually framed without it.
            match read_camera(camera) {
                Ok(projection) => {
                    node.camera = Some(projection);
                    self.placed.cameras.entry(index.0).or_default().push(id);
                }
                Err(fault) => self.document.ledger.warn(format!("camera {} is left out: {}", index.0, fault.cause)),
            }
            node.name = source.name.as_ref().or(camera.name.as_ref()).cloned().unwrap_or_default();
        }
        let light = source.extensions.light.as_ref().map(|it| self.light(it.light)).transpose()?.flatten();
        node.light = light.map(|parts| parts.light);
        self.add(node, source)?;
        if let Some(parts) = light {
            self.scene.lights.last_mut().into_iter().for_each(|(_, added)| *added = parts);
        }
        Ok(id)
    }

    /// `None` once the scene is full of lights.
    fn light(&mut self, index: Whole) -> Result<Option<LightParts>> {
        let lights = &self.document.root.extensions.punctual.lights;
        let parts = read_light(lookup(lights, "light", index)?).within("light", index.0)?;
        if self.scene.lights.len() == Light::MAX {
            self.document.ledger.warn(format!("only the first {} lights are used", Light::MAX));
            return Ok(None);
        }
        self.placed.lights.entry(index.0).or_default().push(self.scene.lights.len());
        Ok(Some(parts))
    }

    /// Adds `node` with the mesh of `source`.
    fn add(&mut self, node: Node, source: &schema::Node) -> Result<NodeId> {
        let (root, id) = (self.document.root, NodeId(self.scene.nodes.len()));
        let Some(index) = source.mesh else { return Ok(self.scene.add_node(node)?) };
        let mesh = self.mesh(index)?;
        if source.weights.is_none() && self.scene.meshes[mesh.0].morph_targets() > 0 {
            self.placed.meshes.entry(index.0).or_default().push(id);
        }
        let weights = source.weights.as_ref().unwrap_or(&root.meshes[index.0].weights);
        let weights = weights.iter().take(self.scene.meshes[mesh.0].morph_targets()).copied().collect();
        match &source.extensions.instancing {
            None => {
                self.count_draws(mesh, 1)?;
                Ok(self.scene.add_node(Node { mesh: Some(mesh), weights, ..node })?)
            }
            Some(instancing) => {
                let group = self.scene.add_node(node)?;
                self.instances(&instancing.attributes, mesh, Node { weights, ..Node::with_mesh(mesh).under(group) })?;
                self.placed.instances.insert(group, group.0 + 1..self.scene.nodes.len());
                Ok(group)
            }
        }
    }

    /// `EXT_mesh_gpu_instancing`: each instance becomes a child, and the renderer batches them again.
    fn instances(&mut self, attributes: &Attributes, mesh: MeshId, template: Node) -> Result<()> {
        let document = self.document;
        let open = |name, width| attributes.get(name).map(|&index| Array::open(document, index, &[width])).transpose();
        let arrays = [open("TRANSLATION", 3)?, open("ROTATION", 4)?, open("SCALE", 3)?];
        let count = arrays.iter().flatten().next().map_or(0, |array| array.count);
        ensure!(arrays.iter().flatten().all(|array| array.count == count), "its instance attributes differ in length");
        at_most(document.ledger.limits.nodes, (self.scene.nodes.len() + count) as u64, "nodes")?;
        self.count_draws(mesh, count)?;
        let [translations, rotations, scales] = arrays.map(|array| array.map(|array| array.floats(None)).transpose());
        let (translations, rotations, scales) = (translations?, rotations?, scales?);
        for i in 0..count {
            self.scene.add_node(Node {
                translation: translations.as_ref().map_or(Vec3::ZERO, |all| Vec3::from_slice(&all[i * 3..])),
                rotation: rotations.as_ref().map_or(Quat::IDENTITY, |all| Quat::from_slice(&all[i * 4..])),
                scale: scales.as_ref().map_or(Vec3::ONE, |all| Vec3::from_slice(&all[i * 3..])),
                ..template.clone()
            })?;
        }
        Ok(())
    }

    fn count_draws(&mut self, mesh: MeshId, instances: usize) -> Result<()> {
        let mesh = &self.scene.meshes[mesh.0];
        self.draws += (mesh.primitives.len() * instances) as u64;
        at_most(self.document.ledger.limits.nodes, self.draws, "primitives to draw")?;
        self.document.ledger.reserve(instances, size_of::<Node>() + 4 * mesh.morph_targets())
    }

    fn mesh(&mut self, index: Whole) -> Result<MeshId> {
        if let Some(id) = *lookup(&self.meshes, "mesh", index)? {
            return Ok(id);
        }
        let mesh =
            mesh::read(self.document, &self.document.root.meshes[index.0], self.materials).within("mesh", index.0)?;
        Ok(*self.meshes[index.0].insert(self.scene.add_mesh(mesh).within("mesh", index.0)?))
    }
}

fn read_camera(camera: &schema::Camera) -> Result<Projection> {
    let projection = match (&camera.perspective, &camera.orthographic) {
        (Some(lens), _) => Projection::Perspective { fov_y: lens.yfov, near: lens.znear, far: lens.zfar },
        (_, Some(lens)) => Projection::Orthographic { half_height: lens.ymag, near: lens.znear, far: lens.zfar },
        _ => return Err(fault!(Invalid, "it is neither perspective nor orthographic")),
    };
    projection.validate()?;
    Ok(projection)
}

fn read_light(light: &schema::Light) -> Result<LightParts> {
    let kind = match light.kind.as_str() {
        "directional" => LightKind::Directional,
        "point" => LightKind::Point,
        "spot" => LightKind::Spot {
            inner: light.spot.inner_cone_angle.unwrap_or(0.0),
            outer: light.spot.outer_cone_angle.unwrap_or(FRAC_PI_4),
        },
        other => return Err(fault!(Invalid, "{other:?} is not a type of light")),
    };
    let (color, strength) = (light.color.map_or(Vec3::ONE, Vec3::from), light.intensity.unwrap_or(1.0));
    let light = Light { kind, intensity: color * strength, range: light.range.filter(|&range| range > 0.0) };
    Ok(LightParts { light, color, strength, gain: 1.0 })
}

fn read_skin(document: &Document, skin: &schema::Skin, ids: &[NodeId]) -> Result<Skin> {
    let matrices =
        skin.inverse_bind_matrices.map(|index| Array::open(document, index, &[16])?.floats(None)).transpose()?;
    let (found, wanted) = (matrices.as_ref().map_or(usize::MAX, |floats| floats.len() / 16), skin.joints.len());
    ensure!(found >= wanted, "it has {found} inverse bind matrices for {wanted} joints");
    let joint = |(place, &node): (usize, &Whole)| {
        let inverse_bind = matrices.as_ref().map_or(Mat4::IDENTITY, |all| Mat4::from_cols_slice(&all[place * 16..]));
        Ok((*lookup(ids, "joint node", node)?, inverse_bind))
    };
    skin.joints.iter().enumerate().map(joint).collect::<Result<_>>().map(Skin::new)
}
