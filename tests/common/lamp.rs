//! The smallest scene that glows.

use glowgraph::glam::Vec3;
use glowgraph::scene::{Material, Mesh, Node, Primitive, Scene};

pub fn lamp() -> Scene {
    let mut scene = Scene::new();
    add_triangle(&mut scene, Material::emitter(Vec3::splat(8.0)));
    scene
}

pub fn add_triangle(scene: &mut Scene, material: Material) {
    let material = scene.add_material(material).unwrap();
    let triangle = Primitive::triangles(vec![Vec3::ZERO, Vec3::X, Vec3::Y], vec![0, 1, 2], material);
    let mesh = scene.add_mesh(Mesh::new(vec![triangle])).unwrap();
    scene.add_node(Node::with_mesh(mesh)).unwrap();
}
