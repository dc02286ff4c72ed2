//! Meshes, materials, lights, cameras and animation, built in code or loaded from glTF.
//!
//! A [`Scene`] is plain data that is valid by construction. [`Scene::pose`] evaluates it at a time,
//! and a [`SceneRenderer`] adds the passes that draw it to a graph.
//! Conventions are glTF's: right-handed, +Y up, cameras and lights look along -Z, colours are linear.
//!
//! ```
//! use glam::Vec3;
//! use glowgraph::scene::{Material, Mesh, Node, Primitive, Scene};
//!
//! let mut scene = Scene::new();
//! let lamp = scene.add_material(Material::emitter(Vec3::new(8.0, 4.0, 1.0)).with_glow_radius(2.0))?;
//! let triangle = Primitive::triangles(vec![Vec3::ZERO, Vec3::X, Vec3::Y], vec![0, 1, 2], lamp);
//! let mesh = scene.add_mesh(Mesh::new(vec![triangle]))?;
//! scene.add_node(Node::with_mesh(mesh))?;
//! let camera = scene.framing(16.0 / 9.0).camera();
//! # Ok::<(), glowgraph::scene::InvalidScene>(())
//! ```

mod animation;
mod camera;
mod environment;
mod framing;
mod gltf;
mod ids;
mod invalid;
mod light;
mod material;
mod mesh;
mod node;
mod pose;
mod property;
mod render;
mod store;
mod survey;
mod texture;

pub use animation::{Animation, Channel, Interpolation, Target};
pub use camera::{Camera, Orbit, Projection};
pub use environment::Environment;
pub use framing::Bounds;
pub use gltf::{Limits, LoadError, LoadErrorKind, LoadOptions, Model};
pub use ids::{ImageId, MaterialId, MeshId, NodeId};
pub use invalid::InvalidScene;
pub use light::{Light, LightKind, Lighting, Sun};
pub use material::{AlphaMode, Material};
pub use mesh::{Influence, Mesh, MorphTarget, Primitive, Topology};
pub use node::{Node, Skin, Space};
pub use pose::Pose;
pub use property::Property;
#[cfg(feature = "viewer")]
pub(crate) use render::Effort;
pub use render::{GlowOutput, RenderOptions, SceneImages, SceneRenderer, Shot};
pub use store::Scene;
pub use texture::{Image, Sampler, Texture};
