//! From materials, through the scene's passes and the bloom, to the halo.

use glam::{Quat, Vec2, Vec3, vec2, vec3};
use glowgraph::bloom::{Bloom, Settings, Technique};
use glowgraph::frame::FrameGraph;
use glowgraph::gpu::Gpu;
use glowgraph::graph::{ImageDesc, Reason};
use glowgraph::scene::*;
use glowgraph::vk;

use crate::common::{extent, with_gpu};
use crate::stage::*;

const LAMP: Vec3 = Vec3::splat(8.0);

fn halo(gpu: &Gpu, scene: &Scene, settings: &Settings, size: (u32, u32)) -> Pixels {
    Take { size, ..Take::default() }.bloom(gpu, scene, settings, |bloom| bloom.halo_only(true))
}

/// Turned, so that most of its pixels are partly covered.
fn add_lamp(scene: &mut Scene, x: f32, radius: f32) {
    let node = placed(x, 0.0, 0.0, 0.015).rotated(Quat::from_rotation_z(0.5));
    add(scene, Material::emitter(LAMP).with_glow_radius(radius), quad, node);
}

/// The light in the square about `x` of a frame that is `aspect` wide, and the radius that holds half of it.
fn measure(halo: &Pixels, x: f32) -> (f32, f32) {
    let aspect = halo.width as f32 / halo.height as f32;
    let from_lamp = |place: Vec2| (place * 2.0 - 1.0) * vec2(aspect, 1.0) - vec2(x, 0.0);
    let near = halo.places().map(|(place, value)| (from_lamp(place), value.x)).filter(|(away, _)| away.x.abs() < 1.0);
    let mut rings: Vec<_> = near.map(|(away, light)| (away.length(), light)).collect();
    rings.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (total, mut inside) = (rings.iter().map(|ring| ring.1).sum::<f32>(), 0.0);
    let half = rings.iter().find(|ring| {
        inside += ring.1;
        inside >= total / 2.0
    });
    (total, half.unwrap().0)
}

#[test]
fn every_technique_gives_no_halo_behind_a_wall_and_half_behind_a_pane() {
    // The lamp is dim enough that the classics clamp nothing, and large enough for a quarter-size glow.
    let mut scene = dark_scene();
    let black = Material::unlit(Vec3::ZERO);
    for x in [-2.0, 0.0, 2.0] {
        add(&mut scene, Material::emitter(Vec3::splat(0.2)), quad, placed(x, 0.0, 0.0, 0.25));
    }
    add(&mut scene, pane(black.clone(), 0.5), quad, placed(0.0, 0.0, 1.0, 0.5));
    add(&mut scene, black, quad, placed(2.0, 0.0, 1.0, 0.5));
    with_gpu(|gpu| {
        for &technique in Technique::ALL {
            let mut settings = Settings::default();
            (settings.technique, settings.tail) = (technique, 0.0);
            let halo = halo(gpu, &scene, &settings, (192, 64));
            let light = |third: f32| -> f32 {
                halo.places().filter(|(place, _)| (place.x * 3.0).floor() == third).map(|(_, value)| value.x).sum()
            };
            let (open, dimmed, hidden) = (light(0.0), light(1.0), light(2.0));
            assert!(open > 5.0, "{technique}: {open}");
            assert!((dimmed / open - 0.5).abs() < 0.02, "{technique}: {dimmed} of {open}");
            assert!(hidden / open < 0.01, "{technique}: {hidden} of {open}");
        }
    });
}

#[test]
fn multisampled_lamps_keep_their_own_widths_in_the_open_and_behind_a_pane() {
    const SIZE: (u32, u32) = (960, 480);
    let lamps = [(-1.0, 0.5), (1.0, 2.0)];
    let (mut both, mut plain) = (dark_scene(), dark_scene());
    for (x, radius) in lamps {
        add_lamp(&mut both, x, radius);
        add_lamp(&mut plain, x, 1.0);
    }
    let mut veiled = both.clone();
    add(&mut veiled, pane(Material::unlit(Vec3::ONE), 0.5), quad, placed(0.0, 0.0, 1.0, 2.0));

    with_gpu(|gpu| {
        let mut settings = Settings::default();
        settings.per_emitter_radius = true;
        let [both, veiled] = [&both, &veiled].map(|scene| halo(gpu, scene, &settings, SIZE));
        for (x, radius) in lamps {
            (settings.per_emitter_radius, settings.radius) = (false, radius);
            let (light, width) = measure(&halo(gpu, &plain, &settings, SIZE), x);
            for (found, share) in [(measure(&both, x), 1.0), (measure(&veiled, x), 0.5)] {
                println!("radius {radius}, {share} of the light: {found:?}, and alone {:?}", (light, width));
                assert!((found.0 / (light * share) - 1.0).abs() < 0.03);
                assert!((found.1 / width - 1.0).abs() < 0.2);
            }
        }
        assert!(measure(&both, 1.0).1 > 2.0 * measure(&both, -1.0).1);
    });
}

#[test]
fn shiny_metal_beside_a_lamp_keeps_its_contrast_and_makes_no_halo() {
    let mut lamp = dark_scene();
    lamp.lighting.suns[0] = Some(Sun::new(vec3(1.0, 1.0, 1.0), Vec3::splat(20.0)));
    add_lamp(&mut lamp, 0.8, 1.0);
    let mut scene = lamp.clone();
    add(&mut scene, Material::lit(Vec3::splat(0.9), 1.0, 0.2), sphere, placed(-0.3, 0.0, 0.0, 0.6));

    with_gpu(|gpu| {
        let (take, settings) = (Take { size: (96, 96), ..Take::default() }, Settings::default());
        let [with_metal, without] = [&scene, &lamp].map(|scene| halo(gpu, scene, &settings, take.size));
        assert!(with_metal == without && without.sum().x > 1.0);

        let (plain, bloomed) = (take.render(gpu, &scene).scene, take.bloom(gpu, &scene, &settings, |bloom| bloom));
        let on_metal = || plain.places().zip(&bloomed.values).filter(|((place, _), _)| place.x < 0.65);
        assert!(on_metal().any(|((_, before), _)| before.x > 2.0 * LAMP.x), "the highlight outshines the lamp");
        assert!(on_metal().all(|((_, before), after)| (after.x - before.x).abs() < 0.002 + before.x * 0.002));
    });
}

#[test]
fn the_frame_stores_and_waits_for_nothing_that_it_does_not_need() {
    with_gpu(|gpu| {
        let mut scene = dark_scene();
        add_lamp(&mut scene, 0.0, 1.0);
        let renderer = SceneRenderer::new(gpu, scene).unwrap();
        let plan = |settings: &Settings| {
            let mut graph = FrameGraph::<Shot>::new(extent(64, 64));
            let images = renderer.add_passes(&mut graph, &RenderOptions::for_bloom(settings), |shot| shot);
            let target = graph.image("target", ImageDesc::color(vk::Format::R16G16B16A16_SFLOAT));
            Bloom::new(settings, images.scene, target).glow(images.glow).add_passes(&mut graph, gpu).unwrap();
            read_back(&mut graph, target);
            graph.compile(gpu).unwrap().plan().clone()
        };

        let mut settings = Settings::default();
        let usual = plan(&settings);
        let pass = &usual.passes[0];
        let name = |access: usize| usual.resources[pass.accesses[access].resource].name.as_str();
        let attachments = pass.attachments.iter().map(|it| (name(it.access), it.store, it.resolve.map(name)));
        let dropped = vk::AttachmentStoreOp::DONT_CARE;
        assert_eq!(
            attachments.collect::<Vec<_>>(),
            [("scene 4x", dropped, Some("scene")), ("glow 4x", dropped, Some("glow")), ("depth", dropped, None)]
        );
        assert_eq!(pass.barriers.len(), 5, "one for each image, and none for the buffers that the host writes");
        assert!(usual.barriers().all(|barrier| barrier.reason != Reason::Requested));

        settings.enabled = false;
        let off = plan(&settings);
        assert!(off.resources.iter().all(|resource| !resource.name.contains("glow") || resource.placement.is_none()));
    });
}
