//! How materials, lights and transforms are drawn.

use std::f32::consts::{FRAC_PI_2, PI};

use glam::{Affine2, Mat4, Quat, Vec2, Vec3, Vec4, vec2, vec3, vec4};
use glowgraph::frame::{FrameGraph, Runner};
use glowgraph::scene::*;
use glowgraph::vk;

use crate::common::{extent, with_gpu};
use crate::stage::*;

const WHITE: [u8; 4] = [255; 4];

fn matte() -> Material {
    Material::lit(Vec3::ONE, 0.0, 1.0)
}

fn sunlit(direction: Vec3) -> Scene {
    let mut scene = dark_scene();
    scene.lighting.suns[0] = Some(Sun::new(direction, Vec3::splat(PI)));
    scene
}

fn render(scene: &Scene) -> Pixels {
    with_gpu(|gpu| Take::default().render(gpu, scene)).scene
}

#[test]
fn back_faces_are_culled_unless_double_sided_and_a_mirror_does_not_swap_them() {
    let mut scene = sunlit(Vec3::Z);
    let turned = |index| column(index).rotated(Quat::from_rotation_y(PI));
    add(&mut scene, matte(), quad, column(0));
    add(&mut scene, matte(), quad, column(1).scaled(vec3(-0.25, 0.25, 0.25)));
    add(&mut scene, edited(matte(), |m| m.double_sided = true), quad, turned(2));
    add(&mut scene, matte(), quad, turned(3));
    let found = render(&scene);
    assert!((found.at(in_column(0)).x - 1.0).abs() < 0.05, "a sun of π lux shows white as 1");
    assert_near(found.at(in_column(1)), found.at(in_column(0)));
    assert_near(found.at(in_column(2)), found.at(in_column(0)));
    assert_eq!(found.at(in_column(3)), Vec4::W);
}

#[test]
fn a_dielectrics_reflections_are_scaled_and_tinted_and_a_metals_are_not() {
    let black = Material::lit(Vec3::ZERO, 0.0, 1.0);
    let tint = vec3(2.0, 1.0, 0.0);
    let dulled = |material| edited(material, |m| (m.dielectric_strength, m.dielectric_tint) = (0.5, tint));
    let metal = Material::lit(Vec3::splat(0.5), 1.0, 1.0);
    let mut scene = dark_scene();
    // Bright, so that a reflectance of 4% stands well above the tolerance.
    scene.lighting.suns[0] = Some(Sun::new(Vec3::Z, Vec3::splat(100.0 * PI)));
    for (index, material) in (0..).zip([black.clone(), dulled(black), metal.clone(), dulled(metal)]) {
        add(&mut scene, material, quad, column(index));
    }
    let found = render(&scene);
    let [plain, dull, metal, dull_metal] = [0, 1, 2, 3].map(|index| found.at(in_column(index)));
    assert!(plain.x > 0.5, "{plain}");
    assert_near(dull, plain * (0.5 * tint).extend(1.0));
    assert_near(dull_metal, metal);
}

#[test]
fn alpha_is_ignored_cut_blended_or_added() {
    let mut scene = dark_scene();
    scene.lighting.background = Vec3::Z;
    for (index, mode) in (0..).zip([AlphaMode::Opaque, AlphaMode::Mask(0.3), AlphaMode::Blend, AlphaMode::Add]) {
        add(&mut scene, pane(Material::unlit(Vec3::X), 0.25).with_alpha_mode(mode), quad, column(index));
    }
    let mut take = Take::default();
    with_gpu(|gpu| {
        let over_blue = [Vec3::X, Vec3::Z, vec3(0.25, 0.0, 0.75), vec3(0.25, 0.0, 1.0)].map(|c| c.extend(1.0));
        let over_nothing = [vec4(1.0, 0.0, 0.0, 1.0), Vec4::ZERO, vec4(0.25, 0.0, 0.0, 0.25), Vec4::X * 0.25];
        for expected in [over_blue, over_nothing] {
            let found = take.render(gpu, &scene).scene;
            (0..).zip(expected).for_each(|(index, expected)| assert_near(found.at(in_column(index)), expected));
            take.options.transparent = true;
        }
    });
}

#[test]
fn panes_blend_from_back_to_front_in_whatever_order_they_were_added() {
    let mut scene = dark_scene();
    for (color, z) in [(Vec3::Y, 1.0), (Vec3::X, 2.0), (Vec3::Z, 0.0)] {
        add(&mut scene, pane(Material::unlit(color), 0.5), quad, placed(0.0, 0.0, z, 1.0));
    }
    assert_near(render(&scene).middle(), vec4(0.5, 0.25, 0.125, 1.0));
}

#[test]
fn colour_textures_are_srgb_and_their_mips_keep_the_light() {
    let mut scene = dark_scene();
    let painted = |texture| edited(Material::unlit(Vec3::ONE), |m| m.base_color_texture = Some(texture));
    let grey = texture(&mut scene, 1, &[[128, 128, 128, 255]]);
    let mut stripes = texture(&mut scene, 2, &[WHITE, [0, 0, 0, 255]]);
    stripes.transform = Affine2::from_scale(Vec2::splat(101.0));
    let mut second_set = texture(&mut scene, 2, &[[255, 0, 0, 255], [0, 255, 0, 255]]);
    (second_set.uv_set, second_set.sampler.magnify) = (1, vk::Filter::NEAREST);
    add(&mut scene, painted(grey), quad, column(0));
    add(&mut scene, painted(stripes), quad, column(1));
    let tinted = |material| {
        let mut quad = quad(material);
        (quad.uvs[1], quad.colors) = (vec![vec2(0.75, 0.5); 4], vec![vec4(1.0, 0.5, 1.0, 1.0); 4]);
        quad
    };
    add(&mut scene, painted(second_set), tinted, column(2));
    let found = render(&scene);
    assert_near(found.at(in_column(0)), (Vec3::splat(0.216), 1.0));
    assert_near(found.at(in_column(1)), (Vec3::splat(0.5), 1.0));
    assert_near(found.at(in_column(2)), vec4(0.0, 0.5, 0.0, 1.0));
}

#[test]
fn a_normal_map_leans_the_same_way_with_tangents_without_and_mirrored() {
    // The texel leans 45 degrees, up the image and to its right.
    let leaning = vec3(0.5, 0.5, 0.707);
    let mut scene = sunlit(leaning);
    let map = texture(&mut scene, 1, &[[191, 191, 218, 255]]);
    let bumpy = || edited(matte(), |m| m.normal_texture = Some(map));
    let with_tangents = |material| {
        let mut quad = quad(material);
        quad.tangents = vec![vec4(1.0, 0.0, 0.0, 1.0); 4];
        quad
    };
    let mirrored = |index| column(index).scaled(vec3(-0.25, 0.25, 0.25));
    add(&mut scene, bumpy(), with_tangents, column(0));
    add(&mut scene, bumpy(), quad, column(1));
    add(&mut scene, bumpy(), with_tangents, mirrored(2));
    add(&mut scene, bumpy(), quad, mirrored(3));
    let found = render(&scene);
    for (index, cosine) in (0..).zip([1.0, 1.0, 0.5, 0.5]) {
        assert!((found.at(in_column(index)).x - cosine).abs() < 0.05, "{index}: {}", found.at(in_column(index)));
    }
}

#[test]
fn occlusion_dims_the_sky_and_not_the_sun() {
    let mut scene = sunlit(Vec3::Z);
    scene.lighting.suns[0] = Some(Sun::new(Vec3::Z, Vec3::X * PI));
    (scene.lighting.sky, scene.lighting.horizon, scene.lighting.ground) = (Vec3::Y, Vec3::Y, Vec3::Y);
    let map = texture(&mut scene, 1, &[[0, 255, 255, 255]]);
    add(&mut scene, matte(), quad, column(0));
    let dimmed = edited(matte(), |m| (m.occlusion_texture, m.occlusion_strength) = (Some(map), 0.75));
    add(&mut scene, dimmed, quad, column(1));
    let found = render(&scene);
    assert_near(found.at(in_column(1)), found.at(in_column(0)) * vec4(1.0, 0.25, 1.0, 1.0));
    assert!(found.at(in_column(0)).truncate().truncate().min_element() > 0.9);
}

#[test]
fn punctual_lights_fall_off_with_distance_range_and_cone() {
    let mut scene = dark_scene();
    add(&mut scene, matte(), quad, Node::default());
    let spot = Light::new(LightKind::Spot { inner: 0.1, outer: 0.2 }, Vec3::Y * 4.0 * PI);
    let mut short = Light::new(LightKind::Point, Vec3::Z * 4.0 * PI);
    short.range = Some(2.1);
    for light in [Light::new(LightKind::Point, Vec3::X * 4.0 * PI), spot, short] {
        scene.add_node(Node::with_light(light).at(Vec3::Z * 2.0)).unwrap();
    }
    let found = render(&scene);
    let (middle, side) = (found.middle(), found.at(vec2(0.99, 0.5)));
    assert!((middle.x - 1.0).abs() < 0.05);
    assert_near(middle / middle.x, vec4(1.0, 1.0, 1.0 - (2.0f32 / 2.1).powi(4), 1.0 / middle.x));
    assert_near(side, vec4(middle.x * (4.0f32 / 4.94).powf(1.5), 0.0, 0.0, 1.0));
}

#[test]
fn the_sun_casts_shadows_when_asked() {
    let mut scene = sunlit(vec3(1.0, 0.0, 1.0));
    add(&mut scene, matte(), quad, Node::default());
    add(&mut scene, matte(), quad, placed(0.5, 0.0, 1.0, 0.25));
    let open = render(&scene);
    scene.lighting.shadows = true;
    for ((place, found), &open) in render(&scene).places().zip(&open.values) {
        match (place - vec2(0.25, 0.5)).abs().max_element() {
            ..0.1 => assert!(found == Vec4::W && open.x > 0.5),
            0.15.. => assert_near(found, open),
            _ => {}
        }
    }
}

#[test]
fn skins_and_morphs_move_vertices_on_the_device() {
    let mut scene = dark_scene();
    let deformed = |material| {
        let mut quad = quad(material);
        let mut right = MorphTarget::default();
        right.positions = vec![Vec3::X * 4.0; 4];
        quad.morph_targets = vec![right];
        quad.influences = [Influence { joint: 0, weight: 0.5 }, Influence { joint: 1, weight: 0.5 }].repeat(4);
        quad
    };
    let mut ignored = placed(5.0, 5.0, 0.0, 3.0);
    ignored.weights = vec![0.5];
    let skinned = add(&mut scene, Material::unlit(Vec3::ONE), deformed, ignored);
    let joint = |y| placed(0.0, y, 0.0, 0.25).rotated(Quat::from_rotation_z(FRAC_PI_2));
    let joints = [0.5, -0.5].map(|y| (scene.add_node(joint(y)).unwrap(), Mat4::from_translation(Vec3::Y)));
    scene.add_skin(Skin::new(joints.into()), &[skinned]).unwrap();
    for (place, found) in render(&scene).places() {
        let inside = (place - vec2(0.375, 0.25)).abs().max_element() < 0.125;
        assert_eq!(found.x, f32::from(u8::from(inside)), "at {place}");
    }
}

#[test]
fn points_and_lines_are_one_pixel_wide() {
    let mut scene = dark_scene();
    for (topology, color, y) in [(Topology::Points, Vec3::X, 0.53), (Topology::Lines, Vec3::Y, -0.53)] {
        let shape = |material| {
            let mut shape = Primitive::triangles(vec![vec3(-0.5, y, 0.0), vec3(0.5, y, 0.0)], vec![0, 1], material);
            shape.topology = topology;
            shape
        };
        add(&mut scene, Material::lit(color, 0.0, 1.0), shape, Node::default());
    }
    let total = render(&scene).sum();
    assert!((total.x - 2.0).abs() < 0.1 && (total.y - 16.0).abs() < 1.1, "{total}");
}

#[test]
fn a_thousand_nodes_of_one_mesh_are_one_draw() {
    let mut scene = dark_scene();
    let material = scene.add_material(Material::unlit(Vec3::ONE)).unwrap();
    let mesh = scene.add_mesh(Mesh::new(vec![quad(material)])).unwrap();
    for pixel in 0..1000 {
        let place = (vec2((pixel % 32) as f32, (pixel / 32) as f32) + 0.5) / 16.0 - 1.0;
        scene.add_node(Node::with_mesh(mesh).at(place.extend(0.0)).scaled(Vec3::splat(1.0 / 32.0))).unwrap();
    }
    let take = Take::default();
    let counted = |renderer: &SceneRenderer| {
        let shot = renderer.shot(0.0, &take.camera);
        assert_eq!(shot.batches(), 1);
        shot
    };
    let [found] = with_gpu(|gpu| take.render_shot(gpu, &scene, counted, |_, images| [images.scene]));
    assert_eq!(found.sum().x, 1000.0);
}

#[test]
fn an_empty_scene_shows_its_background() {
    let scene = Scene::new();
    assert_near(render(&scene).middle(), (scene.lighting.background, 1.0));
}

#[test]
fn a_pose_or_shot_of_another_scene_is_refused() {
    with_gpu(|gpu| {
        let [ours, other] = [(); 2].map(|()| SceneRenderer::new(gpu, Scene::new()).unwrap());
        let camera = Take::default().camera;
        let error = ours.shot_of(&other.scene().pose(0.0), &camera).err().unwrap();
        assert!(error.to_string().contains("not of the renderer's scene"), "{error}");

        let mut graph = FrameGraph::<Shot>::new(extent(8, 8));
        let images = ours.add_passes(&mut graph, &RenderOptions::default(), |shot| shot);
        read_back(&mut graph, images.scene);
        let mut frame = graph.compile(gpu).unwrap().build(gpu).unwrap();
        let error = Runner::new(gpu).unwrap().submit(&mut frame, &other.shot(0.0, &camera)).unwrap_err();
        assert!(error.to_string().contains("another scene's renderer"), "{error}");
    });
}

#[test]
fn the_studio_makes_metal_readable_and_matches_its_golden_image() {
    let mut scene = Scene::new();
    for (x, roughness) in [(-1.5, 0.05), (-0.5, 0.3), (0.5, 0.6), (1.5, 1.0)] {
        add(&mut scene, Material::lit(vec3(1.0, 0.77, 0.34), 1.0, roughness), sphere, placed(x, 0.5, 0.0, 0.45));
        add(&mut scene, Material::lit(vec3(0.05, 0.2, 0.7), 0.0, roughness), sphere, placed(x, -0.5, 0.0, 0.45));
    }
    let found = with_gpu(|gpu| Take { size: (192, 96), ..Take::default() }.render(gpu, &scene));
    for x in [-1.5, -0.5, 0.5, 1.5] {
        let [top, bottom] = [0.8, 0.2].map(|y| found.seen(vec3(x, y, 0.0)).x);
        assert!(bottom > 0.08 && top > 2.0 * bottom, "metal at {x} is {top} above and {bottom} below");
    }
    assert_golden("studio", &found.scene.to_srgb());
}
