//! A panorama as light and as background.

use std::f32::consts::PI;

use glam::{Quat, Vec3, Vec4, vec2, vec3};
use glowgraph::scene::*;

use crate::common::with_gpu;
use crate::stage::*;

/// Blue overhead. Lower down it is red behind the model, and green behind the camera.
fn panorama() -> Environment {
    let pixel = |index: u32| match (index % 32, index / 32) {
        (_, 0..4) => [0.0, 0.0, 2.0, 1.0],
        (8..24, _) => [2.0, 0.0, 0.0, 1.0],
        _ => [0.0, 2.0, 0.0, 1.0],
    };
    Environment::new(32, 16, &(0..32 * 16).map(pixel).collect::<Vec<_>>()).unwrap()
}

#[test]
fn a_mirror_shows_what_is_behind_the_camera_and_the_background_what_is_before_it() {
    let mut scene = dark_scene();
    add(&mut scene, Material::lit(Vec3::ONE, 1.0, 0.0), sphere, placed(0.0, 0.0, 0.0, 1.0));
    scene.environment = Some(panorama());
    let lens = Projection::Perspective { fov_y: 0.3, near: 1.0, far: None };
    let take = Take { size: (64, 64), camera: Camera::new(Vec3::Z * 10.0, Quat::IDENTITY, lens), ..Take::default() };
    with_gpu(|gpu| {
        let shown = take.render(gpu, &scene);
        assert_near(shown.scene.middle(), (Vec3::Y * 2.0, 1.0));
        assert_near(shown.scene.at(vec2(0.05, 0.5)), (Vec3::X * 2.0, 1.0));
        assert!(shown.seen(vec3(0.0, 0.7, 0.71)).z > 1.8);
        assert_eq!(shown.glow.max(), Vec4::ZERO, "only a threshold makes it glow");

        let environment = scene.environment.as_mut().unwrap();
        (environment.yaw, environment.intensity, environment.is_shown) = (PI, 0.5, false);
        let turned = take.render(gpu, &scene).scene;
        assert_near(turned.middle(), (Vec3::X, 1.0));
        assert_near(turned.at(vec2(0.05, 0.5)), Vec4::W);
    });
}

#[test]
fn a_matte_surface_gets_all_the_light_of_a_small_sun() {
    // Four texels behind the camera, far brighter than a half float.
    let (width, height, sun) = (256, 128, 1e5);
    let pixel =
        |index: u32| if matches!((index % width, index / width), (0 | 255, 63 | 64)) { [sun; 4] } else { [0.0; 4] };
    let mut scene = dark_scene();
    scene.environment =
        Some(Environment::new(width, height, &(0..width * height).map(pixel).collect::<Vec<_>>()).unwrap());
    add(&mut scene, edited(Material::lit(Vec3::ONE, 0.0, 1.0), |m| m.dielectric_strength = 0.0), quad, Node::default());
    let found = with_gpu(|gpu| Take::default().render(gpu, &scene)).scene.middle().x;
    let wanted = 4.0 * sun * (PI / height as f32).powi(2) / PI;
    assert!((found / wanted - 1.0).abs() < 0.1, "{found} for {wanted}");
    assert!(Environment::new(2, 2, &[[0.0; 4]; 3]).is_err());
}
