//! From a pose and a camera to sorted, instanced batches.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::sync::{Arc, Weak};

use glam::{Mat4, Vec2, Vec3, Vec4};

use super::Uploaded;
use super::layout::feature::{BLENDED, TRANSMITS};
use super::layout::{DrawConstants, Instance, rows};
use super::lights::Lights;
use super::parts::{Layer, Part};
use super::textures::{PLACEMENT_VECTORS, placements};
use crate::scene::{Bounds, Camera, MaterialId, Pose, Scene, Space};

/// One frame's view of a scene, ready to record. A [`SceneRenderer`](super::SceneRenderer) makes it.
#[derive(Clone)]
pub struct Shot {
    /// Weak, so that a shot keeps no device alive.
    pub(super) owner: Weak<Uploaded>,
    pub(super) camera: Camera,
    pub(super) lights: Lights,
    pub(super) instances: Vec<Instance>,
    /// Joint matrices, morph weights, and the UV placements that move.
    pub(super) pose: Vec<Vec4>,
    pub(super) batches: Vec<Batch>,
    /// In stops.
    pub(super) exposure: f32,
}

#[derive(Clone)]
pub struct Batch {
    pub part: usize,
    pub mirrored: bool,
    pub instances: Range<u32>,
    pub constants: DrawConstants,
}

/// One primitive at one node.
struct Item {
    part: usize,
    node: usize,
    mirrored: bool,
    /// Along the view's Z, so the farthest is the least.
    depth: f32,
    instance: Instance,
}

impl Shot {
    /// How many batches it draws. The nodes that share a solid mesh make one for each primitive.
    pub fn batches(&self) -> usize {
        self.batches.len()
    }

    /// Says at which [`Settings::exposure`](crate::bloom::Settings::exposure) it will be shown, from -24 to 24
    /// stops; the default is 0. It makes nothing brighter:
    /// [`RenderOptions::for_display`](super::RenderOptions::for_display) needs it to tell which edges are bright.
    #[must_use]
    pub fn with_exposure(self, stops: f32) -> Self {
        Self { exposure: if stops.is_nan() { 0.0 } else { stops.clamp(-24.0, 24.0) }, ..self }
    }

    pub(super) fn new(uploaded: &Arc<Uploaded>, pose: &Pose, camera: &Camera) -> Self {
        let placer = Placer::new(pose, camera);
        let (parts, shadows) = (&uploaded.parts.list, pose.scene.lighting.shadows);
        let mut items = Vec::with_capacity(uploaded.parts.instances());
        let mut shadowed = Bounds::EMPTY;
        for (index, part) in parts.iter().enumerate() {
            let bounds = uploaded.geometry.packed[part.mesh][part.primitive].bounds;
            let first = items.len();
            for &node in part.nodes.iter().filter(|&&node| pose.visible[node]) {
                let (instance, matrices) = placer.place(part, node);
                let depth = placer.back.dot(transform(&matrices[0], bounds.center()));
                items.push(Item { part: index, node, mirrored: is_mirrored(&instance.rows), depth, instance });
                if shadows && part.layer == Layer::Solid {
                    for matrix in matrices {
                        bounds.corners().into_iter().for_each(|corner| shadowed.add(transform(matrix, corner)));
                    }
                }
            }
            items[first..].sort_by_key(|item| item.mirrored);
        }
        let solid = items.partition_point(|item| parts[item.part].layer <= Layer::SolidSky);
        items[solid..].sort_by(|a, b| {
            let (one, other) = (&parts[a.part], &parts[b.part]);
            let depths = if one.layer == Layer::Overlay { (0.0, 0.0) } else { (a.depth, b.depth) };
            let by_depth = one.layer.cmp(&other.layer).then(depths.0.total_cmp(&depths.1));
            by_depth.then((a.node, one.primitive).cmp(&(b.node, other.primitive)))
        });

        let mut vectors = placer.joints.into_flattened();
        vectors.extend(placer.weights);
        let mut first_placements = HashMap::new();
        for material in with_moving_uvs(pose.scene) {
            first_placements.insert(material, vectors.len() as u32);
            vectors.extend(&moved_placements(pose, material)[..PLACEMENT_VECTORS]);
        }

        Self {
            owner: Arc::downgrade(uploaded),
            camera: *camera,
            lights: Lights::new(pose, camera, shadowed.non_empty()),
            batches: batch(uploaded, pose, &items, &first_placements),
            instances: items.iter().map(|item| item.instance).collect(),
            pose: vectors,
            exposure: 0.0,
        }
    }
}

fn with_moving_uvs(scene: &Scene) -> BTreeSet<MaterialId> {
    scene.moving_uvs.keys().map(|&(material, _)| material).collect()
}

fn moved_placements(pose: &Pose, material: MaterialId) -> [Vec4; 32] {
    let mut textures = pose.scene.materials[material.0].textures();
    for (&(_, slot), parts) in pose.moving_uvs.range((material, 0)..(material, usize::MAX)) {
        textures[slot].iter_mut().for_each(|texture| texture.transform = parts.transform());
    }
    placements(textures)
}

fn batch(uploaded: &Uploaded, pose: &Pose, items: &[Item], first_placements: &HashMap<MaterialId, u32>) -> Vec<Batch> {
    let mut batches = Vec::<Batch>::new();
    for (index, item @ &Item { part, mirrored, .. }) in (0..).zip(items) {
        let style = uploaded.parts.styles[uploaded.parts.list[part].style];
        // An instance that takes several draws, for its tint or its radius, must be whole before the next covers it.
        let takes_one_draw =
            |last: &Batch| !style.has(TRANSMITS) && (!style.has(BLENDED) || last.constants.glow_radius == 1.0);
        match batches.last_mut().filter(|last| (last.part, last.mirrored) == (part, mirrored)) {
            Some(last) if takes_one_draw(last) => last.instances.end += 1,
            _ => {
                let constants = constants(uploaded, pose, item, first_placements);
                batches.push(Batch { part, mirrored, instances: index..index + 1, constants });
            }
        }
    }
    batches
}

fn constants(
    uploaded: &Uploaded,
    pose: &Pose,
    item: &Item,
    first_placements: &HashMap<MaterialId, u32>,
) -> DrawConstants {
    let part = &uploaded.parts.list[item.part];
    let primitive = &pose.scene.meshes[part.mesh].primitives[part.primitive];
    let packed = &uploaded.geometry.packed[part.mesh][part.primitive];
    let (material, factors) = (&pose.scene.materials[primitive.material.0], &pose.factors[primitive.material.0]);
    let scale = item.instance.rows.iter().map(|row| row.truncate().length()).sum::<f32>() / 3.0;
    DrawConstants {
        base_color: factors.base_color.into(),
        emission: factors.emissive * factors.emissive_strength,
        glow_radius: pose.glow_radius(primitive.material),
        specular: if material.specular.is_some() { factors.specular } else { factors.dielectric_tint },
        glow_share: factors.glow_share,
        metallic: factors.metallic,
        roughness: factors.roughness,
        normal_scale: factors.normal_scale,
        occlusion_strength: factors.occlusion_strength,
        alpha_cutoff: factors.alpha_cutoff,
        edge_fade: material.edge_fade,
        transmission: factors.transmission,
        dielectric_strength: factors.dielectric_strength,
        unabsorbed: factors.unabsorbed(scale),
        first_placement: first_placements.get(&primitive.material).copied().unwrap_or_default(),
        first_vertex: packed.first_vertex,
        first_deform_word: packed.first_deform_word,
        influences: primitive.influences_per_vertex() as u32,
        morph_targets: primitive.morph_targets.len() as u32,
        morph_attributes: packed.morph_attributes,
    }
}

type Rows = [Vec4; 3];

fn transform([x, y, z]: &Rows, point: Vec3) -> Vec3 {
    let point = point.extend(1.0);
    Vec3::new(x.dot(point), y.dot(point), z.dot(point))
}

fn is_mirrored([x, y, z]: &Rows) -> bool {
    x.truncate().cross(y.truncate()).dot(z.truncate()) < 0.0
}

/// Moves nodes and joints into the camera-relative space that the shaders work in.
struct Placer<'a> {
    pose: &'a Pose<'a>,
    back: Vec3,
    nodes: Vec<Rows>,
    joints: Vec<Rows>,
    weights: Vec<Vec4>,
    /// Each skin's part of `joints`, and each node's start in `weights`.
    skins: Vec<Range<usize>>,
    first_weights: Vec<usize>,
}

impl<'a> Placer<'a> {
    fn new(pose: &'a Pose<'a>, camera: &Camera) -> Self {
        let scene = pose.scene;
        let relative = |mut matrix: Mat4, node: usize| {
            if scene.nodes[node].space == Space::World {
                matrix.w_axis -= camera.position.extend(0.0);
            }
            rows(matrix)
        };
        let nodes = pose.transforms.iter().enumerate().map(|(node, &matrix)| relative(matrix, node)).collect();
        let (mut joints, mut skins) = (Vec::new(), Vec::new());
        for (index, skin) in scene.skins.iter().enumerate() {
            skins.push(joints.len()..joints.len() + skin.joints.len());
            joints.extend(
                pose.joint_matrices(index).zip(&skin.joints).map(|(matrix, (node, _))| relative(matrix, node.0)),
            );
        }
        let (mut weights, mut first_weights) = (Vec::new(), Vec::new());
        for of_node in &pose.weights {
            first_weights.push(weights.len());
            weights.extend(of_node.iter().map(|&weight| Vec4::splat(weight)));
        }
        Self { pose, back: camera.rotation * Vec3::Z, nodes, joints, weights, skins, first_weights }
    }

    /// A part's instance at a node, and the matrices that can move its vertices.
    fn place(&self, part: &Part, node: usize) -> (Instance, &[Rows]) {
        let scene = self.pose.scene;
        let has_joints = !scene.meshes[part.mesh].primitives[part.primitive].influences.is_empty();
        let skin = scene.node_skins[node].filter(|_| has_joints).map(|skin| self.skins[skin].clone());
        let instance = Instance {
            rows: self.nodes[node],
            anchor: if let Space::Overlay { anchor } = scene.nodes[node].space { anchor } else { Vec2::ZERO },
            first_joint: skin.as_ref().map_or(u32::MAX, |joints| 3 * joints.start as u32),
            first_weight: (3 * self.joints.len() + self.first_weights[node]) as u32,
        };
        (instance, skin.map_or(&self.nodes[node..=node], |joints| &self.joints[joints]))
    }
}

/// The length of [`Shot::pose`] for a scene.
pub fn pose_vectors(scene: &Scene) -> usize {
    let joints: usize = scene.skins.iter().map(|skin| skin.joints.len()).sum();
    let weights: usize = scene.nodes.iter().map(|node| node.weights.len()).sum();
    3 * joints + weights + PLACEMENT_VECTORS * with_moving_uvs(scene).len()
}
