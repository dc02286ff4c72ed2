//! The hierarchy that places meshes, lights and cameras.

use glam::{Mat4, Quat, Vec2, Vec3};

use super::camera::Projection;
use super::ids::{MeshId, NodeId};
use super::light::Light;

/// What a node's coordinates are measured from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Space {
    /// The scene's origin.
    #[default]
    World,
    /// The camera's position, so that it never comes closer: stars, a far planet. It is left out of
    /// bounds and shadows.
    Sky,
    /// A point of the frame, for 2D overlays. X is right, Y is up, and one unit is the frame's height.
    /// Overlays are drawn over everything else, in the order in which their nodes were added.
    Overlay {
        /// The origin, from (0, 0) at the frame's bottom left to (1, 1) at its top right.
        anchor: Vec2,
    },
}

/// A place in the hierarchy. Its transform is `matrix * translation * rotation * scale`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// For people and debuggers.
    pub name: String,
    /// A node that was added earlier.
    pub parent: Option<NodeId>,
    /// A child takes its parent's.
    pub space: Space,
    /// The part of the transform that no animation changes.
    pub matrix: Mat4,
    /// Position.
    pub translation: Vec3,
    /// Orientation.
    pub rotation: Quat,
    /// Size. A mirroring scale keeps front faces in front.
    pub scale: Vec3,
    /// What is drawn here.
    pub mesh: Option<MeshId>,
    /// The weights of the mesh's morph targets. Missing ones are 0.
    pub weights: Vec<f32>,
    /// A light here.
    pub light: Option<Light>,
    /// A camera here.
    pub camera: Option<Projection>,
    /// If not, the meshes and lights of this node and of all below it are left out. Cameras and joints still work.
    pub visible: bool,
}

impl Default for Node {
    fn default() -> Self {
        Self {
            name: String::new(),
            parent: None,
            space: Space::World,
            matrix: Mat4::IDENTITY,
            translation: Vec3::ZERO,
            rotation: Quat::IDENTITY,
            scale: Vec3::ONE,
            mesh: None,
            weights: Vec::new(),
            light: None,
            camera: None,
            visible: true,
        }
    }
}

impl Node {
    /// A node at the origin that draws `mesh`.
    pub fn with_mesh(mesh: MeshId) -> Self {
        Self { mesh: Some(mesh), ..Self::default() }
    }

    /// A node at the origin that holds `light`.
    pub fn with_light(light: Light) -> Self {
        Self { light: Some(light), ..Self::default() }
    }

    /// Sets [`Self::translation`].
    pub fn at(self, translation: Vec3) -> Self {
        Self { translation, ..self }
    }

    /// Sets [`Self::rotation`].
    pub fn rotated(self, rotation: Quat) -> Self {
        Self { rotation, ..self }
    }

    /// Sets [`Self::scale`].
    pub fn scaled(self, scale: Vec3) -> Self {
        Self { scale, ..self }
    }

    /// Sets [`Self::parent`].
    pub fn under(self, parent: NodeId) -> Self {
        Self { parent: Some(parent), ..self }
    }

    /// Sets [`Self::space`].
    pub fn in_space(self, space: Space) -> Self {
        Self { space, ..self }
    }
}

/// A skeleton. The meshes that it moves ignore their own nodes' transforms.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Skin {
    /// Each joint's node and inverse bind matrix.
    pub joints: Vec<(NodeId, Mat4)>,
}

impl Skin {
    /// A skeleton of these joints.
    pub fn new(joints: Vec<(NodeId, Mat4)>) -> Self {
        Self { joints }
    }
}
