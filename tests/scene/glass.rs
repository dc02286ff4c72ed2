//! What glass does to the light and the glow behind it.

use glam::{Vec3, vec3};
use glowgraph::scene::*;

use crate::common::with_gpu;
use crate::stage::*;

fn glass(color: Vec3) -> Material {
    edited(Material::lit(color, 0.0, 0.0), |m| m.transmission = 1.0)
}

#[test]
fn glass_tints_a_white_lamp_by_its_colour_its_depth_and_each_pane() {
    let mut scene = dark_scene();
    add(&mut scene, Material::emitter(Vec3::ONE), quad, Node::default());
    let before = |index, z| column(index).at(vec3(index as f32 * 0.5 - 0.75, 0.0, z));
    add(&mut scene, glass(vec3(1.0, 0.02, 0.02)), quad, before(0, 1.0));
    add(&mut scene, glass(vec3(1.0, 1.0, 0.0)), quad, before(1, 1.0));
    add(&mut scene, glass(vec3(0.0, 1.0, 1.0)), quad, before(1, 2.0));
    // Eight units of the mesh are two of the world.
    let deep =
        |m: &mut Material| (m.thickness, m.attenuation_color, m.attenuation_distance) = (8.0, vec3(1.0, 0.5, 0.1), 1.0);
    add(&mut scene, edited(glass(Vec3::ONE), deep), quad, before(2, 1.0));
    add(&mut scene, edited(glass(Vec3::Z), |m| m.emissive = Vec3::X), quad, before(3, 1.0));

    let Rendered { scene, glow, .. } = with_gpu(|gpu| Take::default().render(gpu, &scene));
    let wanted = [vec3(0.96, 0.02, 0.02), vec3(0.0, 0.92, 0.0), vec3(0.96, 0.24, 0.01), vec3(1.0, 0.0, 0.96)];
    for (index, wanted) in (0..).zip(wanted) {
        assert_near(scene.at(in_column(index)), (wanted, 1.0));
        assert_near(glow.at(in_column(index)), (wanted, 0.0));
    }
}
