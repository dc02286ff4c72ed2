//! The edges of bright surfaces, as a display shows them.

use glam::{Quat, Vec3, Vec4, vec3};
use glowgraph::bloom::{Bloom, Encoding, Settings, Source, Technique, ToneMap};
use glowgraph::gpu::Gpu;
use glowgraph::graph::ImageDesc;
use glowgraph::scene::*;
use glowgraph::vk;

use crate::common::with_gpu;
use crate::stage::*;

/// Four samples make steps of a quarter at best.
const SMOOTH: f32 = 0.26;

/// So slightly tilted that a row of pixels meets each of its edge's samples in turn.
fn bar(light: Vec3) -> Scene {
    let mut scene = dark_scene();
    let node = Node::default().rotated(Quat::from_rotation_z(0.06)).scaled(vec3(2.0, 0.1, 1.0));
    add(&mut scene, Material::emitter(light), quad, node);
    scene
}

fn settings(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    change(&mut settings);
    settings
}

fn take(options: RenderOptions) -> Take {
    Take { size: (64, 64), options, ..Take::default() }
}

/// The finished picture, in linear display light.
fn shown(gpu: &Gpu, scene: &Scene, settings: &Settings, options: RenderOptions) -> Pixels {
    let take = take(options);
    let shot = |renderer: &SceneRenderer| renderer.shot(0.0, &take.camera).with_exposure(settings.exposure);
    let [mut picture] = take.render_shot(gpu, scene, shot, |graph, images| {
        let target = graph.image("shown", ImageDesc::color(vk::Format::R16G16B16A16_SFLOAT));
        let bloom = Bloom::new(settings, images.scene, target).glow(images.glow).encoding(Encoding::Srgb);
        bloom.premultiplied(options.transparent).add_passes(graph, gpu).unwrap();
        [target]
    });
    let decode = |code: f32| if code < 0.04045 { code / 12.92 } else { ((code + 0.055) / 1.055).powf(2.4) };
    for value in &mut picture.values {
        let alpha = value.w.max(1e-6);
        *value = ((value.truncate() / alpha).map(decode) * alpha).extend(value.w);
    }
    picture
}

/// The largest difference in any channel between neighbours in a row.
fn largest_step(picture: &Pixels) -> f32 {
    let pairs = picture.values.chunks(picture.width as usize).flat_map(|row| row.windows(2));
    pairs.map(|pair| (pair[1] - pair[0]).abs()).fold(Vec4::ZERO, Vec4::max).max_element()
}

/// With the plain average, and with the resolve for a display.
fn steps(gpu: &Gpu, light: Vec3, settings: &Settings, transparent: bool) -> [f32; 2] {
    let found = [RenderOptions::for_bloom(settings), RenderOptions::for_display(settings)].map(|mut options| {
        options.transparent = transparent;
        largest_step(&shown(gpu, &bar(light), settings, options))
    });
    println!("{light} at {} stops, {}, {}: {found:.3?}", settings.exposure, settings.tone_map, settings.technique);
    found
}

#[test]
fn edges_are_smooth_at_any_strength_colour_and_exposure() {
    with_gpu(|gpu| {
        for (light, exposure) in [
            (Vec3::splat(5.0), 0.0),
            (Vec3::splat(10_000.0), 0.0),
            (vec3(50.0, 0.0, 0.0), 0.0),
            (vec3(0.2, 2.0, 8.0), 0.0),
            (Vec3::splat(5.0 / 64.0), 6.0),
            (Vec3::splat(5.0 * 64.0), -6.0),
            (vec3(10_000.0, 0.0, 100.0), 12.0),
        ] {
            let [plain, smooth] = steps(gpu, light, &settings(|s| (s.enabled, s.exposure) = (false, exposure)), false);
            assert!(plain > 0.6 && (0.2..SMOOTH).contains(&smooth));
        }
    });
}

#[test]
fn edges_are_smooth_under_the_halo_of_every_technique() {
    with_gpu(|gpu| {
        for &technique in Technique::ALL {
            let settings = settings(|s| (s.technique, s.intensity) = (technique, Some(0.02)));
            let [plain, smooth] = steps(gpu, vec3(5.0, 2.0, 0.0), &settings, false);
            assert!(plain > 0.6 && smooth < 0.3);
        }
        // As many pixels wide as the default halo at 720p. A sharper one has steep sides of its own.
        assert!(steps(gpu, Vec3::splat(5.0), &settings(|s| s.radius = 720.0 / 64.0), false)[1] < SMOOTH);
    });
}

#[test]
fn edges_are_smooth_under_every_tone_mapper_and_clipping_gives_no_white_fringe() {
    with_gpu(|gpu| {
        for &tone_map in ToneMap::ALL {
            let settings = settings(|s| (s.enabled, s.tone_map) = (false, tone_map));
            // The resolve undoes the default's curve, and the filmic ones lie furthest from it.
            let limit = if matches!(tone_map, ToneMap::Aces | ToneMap::Agx) { 0.45 } else { 0.3 };
            let [plain, smooth] = steps(gpu, vec3(8.0, 5.0, 2.0), &settings, false);
            assert!(plain > 0.6 && smooth < limit);
        }
        let clips = settings(|s| (s.enabled, s.tone_map) = (false, ToneMap::None));
        let red = shown(gpu, &bar(Vec3::X * 50.0), &clips, RenderOptions::for_display(&clips));
        assert_near(red.max(), (Vec3::X, 1.0));
    });
}

#[test]
fn edges_are_smooth_on_a_transparent_background() {
    with_gpu(|gpu| {
        // A partly covered pixel shows at most its share of a scene value of 1, so the last step is larger.
        let [plain, smooth] = steps(gpu, Vec3::splat(5.0), &settings(|s| s.enabled = false), true);
        assert!(plain > 0.6 && smooth < 0.36);
    });
}

#[test]
fn only_the_scenes_bright_edges_change() {
    with_gpu(|gpu| {
        let render = |light: f32, options| take(options).render(gpu, &bar(Vec3::splat(light)));
        let for_display = RenderOptions::for_display(&Settings::default());
        let [plain, smooth] = [RenderOptions::default(), for_display].map(|options| render(5.0, options));
        assert!(smooth.glow == plain.glow && smooth.scene.middle() == plain.scene.middle());
        assert!(plain.scene.sum().x == plain.glow.sum().x && smooth.scene.sum().x < 0.95 * plain.scene.sum().x);
        assert!(render(0.5, for_display).scene == render(0.5, RenderOptions::default()).scene);

        for source in [Source::Threshold, Source::Both] {
            assert!(render(5.0, RenderOptions::for_display(&settings(|s| s.source = source))).scene == plain.scene);
        }
    });
}
