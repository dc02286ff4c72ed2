//! What the scene's passes write to the glow image.

use glam::{Quat, Vec2, Vec3, Vec4, vec2, vec3, vec4};
use glowgraph::bloom::{Settings, Technique};
use glowgraph::scene::*;

use crate::common::with_gpu;
use crate::stage::*;

const LAMP: Vec3 = vec3(6.0, 3.0, 0.0);
const LEFT: Vec2 = vec2(0.25, 0.5);
const RIGHT: Vec2 = vec2(0.75, 0.5);

/// The radius that a pixel of the glow carries.
fn radius(glow: Vec4) -> f32 {
    (2.0 * glow.w / (glow.truncate().element_sum() / 3.0)).exp2()
}

/// A lamp that fills the frame, with `cover` in front of its right half.
fn covered_lamp(radius: f32, cover: Material) -> Scene {
    let mut scene = dark_scene();
    add(&mut scene, cover, quad, placed(1.0, 0.0, 1.0, 1.0));
    add(&mut scene, Material::emitter(LAMP).with_glow_radius(radius), quad, placed(0.0, 0.0, 0.0, 1.0));
    scene
}

#[test]
fn emission_glows_and_reflected_light_does_not_unless_a_share_is_set() {
    let mut scene = Scene::new();
    let paint = Material::lit(Vec3::splat(0.8), 0.0, 0.6);
    add(&mut scene, edited(paint.clone(), |m| (m.emissive, m.emissive_strength) = (LAMP, 0.5)), quad, column(0));
    add(&mut scene, paint.clone(), quad, column(1));
    add(&mut scene, paint.with_glow_share(0.25), quad, column(2));
    let Rendered { scene, glow, .. } = with_gpu(|gpu| Take::default().render(gpu, &scene));

    let reflected = scene.at(in_column(1)).with_w(0.0);
    assert!(reflected.x > 0.3);
    assert_near(scene.at(in_column(0)), reflected + (LAMP * 0.5).extend(1.0));
    assert_near(glow.at(in_column(0)), (LAMP * 0.5, 0.0));
    assert_eq!(glow.at(in_column(1)), Vec4::ZERO);
    assert_near(glow.at(in_column(2)), reflected * 0.25);
}

#[test]
fn the_radius_survives_the_resolve_at_every_edge_pixel() {
    let mut scene = dark_scene();
    let turned = placed(0.0, 0.0, 0.0, 0.5).rotated(Quat::from_rotation_z(0.3));
    add(&mut scene, Material::emitter(LAMP).with_glow_radius(3.0), quad, turned);
    let mut take = Take::default();
    let partly_covered = |glow: &Pixels| glow.values.iter().filter(|v| v.x > 0.0 && v.x < LAMP.x).count();
    with_gpu(|gpu| {
        let glow = take.render(gpu, &scene).glow;
        assert!(partly_covered(&glow) > 30);
        assert!(glow.values.iter().filter(|v| v.x > 0.0).all(|&v| (radius(v) - 3.0).abs() < 0.01));
        take.options.multisample = false;
        assert_eq!(partly_covered(&take.render(gpu, &scene).glow), 0);
    });
}

#[test]
fn transparent_surfaces_mix_radii_by_their_light() {
    let tight = Material::emitter(LAMP).with_glow_radius(0.25);
    let cases = [
        (pane(Material::unlit(Vec3::ONE), 0.5), 0.5, 4.0),
        (pane(tight.clone(), 0.25), 1.0, 2.0),
        (pane(Material::emitter(LAMP), 0.5), 1.0, 2.0),
        (tight.with_alpha_mode(AlphaMode::Add), 2.0, 1.0),
    ];
    with_gpu(|gpu| {
        for (cover, light, mixed) in cases {
            let glow = Take::default().render(gpu, &covered_lamp(4.0, cover)).glow;
            assert_near(glow.at(RIGHT).with_w(radius(glow.at(RIGHT))), (LAMP * light, mixed));
            assert_near(glow.at(LEFT).with_w(radius(glow.at(LEFT))), (LAMP, 4.0));
        }
    });
}

#[test]
fn a_radius_is_animated_by_keys_or_set_on_a_pose() {
    let mut scene = dark_scene();
    let lamp = scene.add_material(Material::emitter(LAMP)).unwrap();
    let mesh = scene.add_mesh(Mesh::new(vec![quad(lamp)])).unwrap();
    scene.add_node(Node::with_mesh(mesh)).unwrap();
    assert!(!scene.varies_glow_radius());
    let keys = Channel::new(Target::GlowRadius(lamp), Interpolation::Linear, vec![0.0, 2.0], vec![0.5, 3.5]);
    scene.add_animation(Animation::new("swell", vec![keys])).unwrap();
    assert!(scene.varies_glow_radius());

    let take = Take { time: 1.0, ..Take::default() };
    let by_hand = |renderer: &SceneRenderer| {
        let mut pose = renderer.scene().pose(0.0);
        pose.set_glow_radius(lamp, 0.75);
        pose.set_emissive_strength(lamp, 2.0);
        renderer.shot_of(&pose, &take.camera).unwrap()
    };
    with_gpu(|gpu| {
        assert!((radius(take.render(gpu, &scene).glow.middle()) - 2.0).abs() < 0.01);
        let [glow] = take.render_shot(gpu, &scene, by_hand, |_, images| [images.glow]);
        assert_near(glow.middle().with_w(radius(glow.middle())), (LAMP * 2.0, 0.75));
    });
}

#[test]
fn an_overlay_covers_the_world_and_9_percent_of_it_glows() {
    let mut scene = dark_scene();
    let corner = Node::default().scaled(Vec3::splat(0.25)).in_space(Space::Overlay { anchor: Vec2::ONE });
    add(&mut scene, Material::interface(vec4(1.0, 0.5, 0.0, 1.0)), quad, corner);
    add(&mut scene, Material::emitter(LAMP), quad, placed(0.0, 0.0, 9.9, 2.0));
    let Rendered { scene, glow, .. } = with_gpu(|gpu| Take { size: (64, 32), ..Take::default() }.render(gpu, &scene));

    for (place, light) in glow.places() {
        let inside = place.x > 0.875 && place.y < 0.25;
        assert_near(light, if inside { vec4(0.09, 0.045, 0.0, 0.0) } else { LAMP.extend(0.0) });
    }
    assert_near(scene.at(vec2(0.95, 0.1)), vec4(1.0, 0.5, 0.0, 1.0));
}

fn glow_for(technique: Technique, scene: &Scene) -> Rendered {
    let mut settings = Settings::default();
    settings.technique = technique;
    with_gpu(|gpu| Take { options: RenderOptions::for_bloom(&settings), ..Take::default() }.render(gpu, scene))
}

#[test]
fn glow_map_draws_the_glow_layer_at_a_quarter_of_the_size() {
    let mut scene = dark_scene();
    let layer = texture(&mut scene, 1, &[[0, 255, 0, 255]]);
    let painted = edited(Material::emitter(LAMP), |m| m.glow_texture = Some(layer));
    add(&mut scene, painted, quad, placed(0.0, 0.0, 0.0, 1.0));
    add(&mut scene, Material::unlit(Vec3::ONE), quad, placed(1.0, 0.0, 1.0, 1.0));
    let Rendered { scene, glow, .. } = glow_for(Technique::GlowMap, &scene);

    assert_eq!((glow.width, glow.height), (8, 8));
    assert_near(glow.at(LEFT), Vec4::Y);
    assert_eq!(glow.at(RIGHT), Vec4::ZERO);
    assert_near(scene.at(LEFT), (LAMP, 1.0));
}

#[test]
fn fixed_function_draws_lamps_at_half_size_and_all_else_in_black() {
    let Rendered { scene, glow, .. } =
        glow_for(Technique::FixedFunction, &covered_lamp(1.0, Material::unlit(Vec3::ONE)));
    assert_eq!((glow.width, glow.height), (16, 16));
    assert_near(glow.at(LEFT), (LAMP, 0.0));
    assert_eq!(glow.at(RIGHT), Vec4::ZERO);
    assert_near(scene.at(RIGHT), Vec4::ONE);
}

#[test]
fn atomic_gets_the_radius_itself_which_a_pane_does_not_dim() {
    let mut scene = covered_lamp(2.0, pane(Material::unlit(Vec3::ONE), 0.5));
    let flame = Material::emitter(LAMP).with_glow_radius(3.0).with_alpha_mode(AlphaMode::Add);
    add(&mut scene, flame, quad, placed(-0.5, 0.75, 2.0, 0.25));
    add(&mut scene, Material::unlit(Vec3::ONE), quad, placed(-0.5, -0.75, 2.0, 0.25));
    let glow = glow_for(Technique::Atomic, &scene).glow;

    assert_near(glow.at(LEFT), (LAMP, 2.0));
    assert_near(glow.at(RIGHT), (LAMP * 0.5, 2.0));
    assert_near(glow.at(vec2(0.25, 0.1)), (LAMP * 2.0, 3.0));
    assert_eq!(glow.at(vec2(0.25, 0.9)), Vec4::ZERO);
}

#[test]
fn a_multisampled_sliver_with_a_steep_gradient_never_flashes() {
    let sliver = |material| {
        let corners = vec![vec3(-0.9, -0.001, 0.0), vec3(0.9, 0.0, 0.0), vec3(-0.9, 0.001, 0.0)];
        let mut sliver = Primitive::triangles(corners, vec![0, 1, 2], material);
        sliver.colors = vec![Vec4::W, Vec4::W, Vec4::ONE];
        sliver
    };
    // Each copy is far thinner than a pixel and lies at its own height within one, as if it were moving.
    let mut scene = dark_scene();
    for step in 0..30 {
        let node = placed(0.0, step as f32 * 0.0646 - 0.95, 0.0, 1.0).rotated(Quat::from_rotation_z(0.004));
        add(&mut scene, Material::unlit(Vec3::splat(8.0)).with_glow_share(1.0), sliver, node);
    }
    let Rendered { scene, glow, .. } = with_gpu(|gpu| Take::default().render(gpu, &scene));
    // It can cover one sample in four.
    for brightest in [scene.max().x, glow.max().x] {
        assert!((0.5..=2.01).contains(&brightest), "the brightest pixel is {brightest}");
    }
}

#[test]
fn light_beyond_half_floats_stays_finite_and_keeps_its_hue() {
    let mut scene = dark_scene();
    add(&mut scene, edited(Material::emitter(LAMP), |m| m.emissive_strength = 1e9), quad, Node::default());
    let glow = with_gpu(|gpu| Take::default().render(gpu, &scene)).glow.middle();
    assert!(glow.x > 1e4);
    assert_near(glow / glow.x, vec4(1.0, 0.5, 0.0, 0.0));
}

#[test]
fn glass_lets_a_lamp_and_its_glow_through_and_metal_does_not() {
    with_gpu(|gpu| {
        for (color, metallic, transmission, through) in
            [(1.0, 0.0, 1.0, 0.96), (0.5, 0.0, 1.0, 0.48), (1.0, 0.0, 0.5, 0.48), (1.0, 1.0, 1.0, 0.0)]
        {
            let glass = edited(Material::lit(Vec3::splat(color), metallic, 0.0), |m| m.transmission = transmission);
            let Rendered { scene, glow, .. } = Take::default().render(gpu, &covered_lamp(1.0, glass));
            assert_near(scene.at(RIGHT), (LAMP * through, 1.0));
            assert_near(glow.at(RIGHT), (LAMP * through, 0.0));
        }
    });
}
