//! The halo as a texture, sampled through the shader includes, against the composite.

use glowgraph::bloom::{
    Bloom, BloomImages, BloomRecorder, ExternalImage, HaloKind, HaloTexture, Preset, Profile, Settings, Source,
    Technique, Tuning,
};
use glowgraph::frame::{FrameGraph, Runner, download, upload};
use glowgraph::gpu::{Gpu, Image};
use glowgraph::graph::{ImageDesc, ImageInfo, Import, State};
use glowgraph::vk;

use crate::common::{extent, shader, with_gpu};
use crate::light::{Light, assert_within, grey, steps_apart};
use crate::recorder::Commands;
use crate::rig::{FULL, HALF, Run, World, add_halo_sampling, rect, settings, technique, with_each_tuning};

/// No side is a multiple of 4.
const SIZE: (usize, usize) = (131, 77);

/// A dark frame with a lamp, a spark, and a lamp in the far corner.
fn lamps((width, height): (usize, usize)) -> Light {
    let lamp = Light::filled((width, height), grey(0.002)).with_disc((40, 30), 3.0, [60.0, 30.0, 8.0, 30.0]);
    lamp.with_pixel(90, 21, [100.0, 300.0, 500.0, 0.0]).with_pixel(width - 1, height - 1, [90.0, 60.0, 30.0, 0.0])
}

/// This radius leaves so small a frame without fine levels, as the usual radius does at 1080p.
fn wide(change: impl FnOnce(&mut Settings)) -> Settings {
    settings(|s| {
        s.radius = 12.0;
        change(s);
    })
}

/// The engine's sampler takes the taps. With 8 bits between texels it must keep within one step, and each bit less
/// doubles a tap's error. Vulkan allows 4.
fn most_steps(gpu: &Gpu) -> f64 {
    f64::from(1 << 8u32.saturating_sub(gpu.properties().limits.sub_texel_precision_bits))
}

/// Each with the most texels along a side that its small texture may have for each pixel.
fn looks() -> Vec<(Settings, f32)> {
    let convolution = |divisor| settings(|s| (s.technique, s.kernel_divisor) = (Technique::Convolution, divisor));
    vec![
        (wide(|_| ()), 0.25),
        (wide(|s| (s.streaks, s.streak_angle, s.streak_intensity, s.ghosts) = (3, 20.0, 2.0, 4)), 0.25),
        (wide(|s| (s.source, s.tint, s.intensity) = (Source::Threshold, [2.0, 1.0, 0.5], Some(0.8))), 0.25),
        (wide(|s| (s.radius, s.streaks) = (5.0, 2)), 0.5),
        (wide(|s| s.radius = 2.5), 0.5),
        (Settings::default().with_preset(Preset::Cinema), 0.25),
        (convolution(8), 0.125),
        (convolution(2), 0.5),
        (settings(|s| (s.technique, s.tint) = (Technique::GlowMap, [0.5, 1.0, 2.0])), 0.25),
        (technique(Technique::Atomic), 1.0),
        (technique(Technique::FixedFunction), 1.0),
        (settings(|s| s.enabled = false), 0.0),
    ]
}

#[test]
fn the_scene_plus_a_sample_is_the_composite() {
    with_each_tuning(|gpu, tuning| {
        for scene in [lamps(SIZE), lamps((128, 72))] {
            for (settings, share) in looks() {
                let run = || Run::new(gpu, &settings, &scene).tuned(tuning);
                let mut built = run().halo_texture(HaloKind::Small).build().unwrap();
                let steps = steps_apart(&scene, &built.draw(&built.world.clone()).unwrap(), &run().light());
                assert!(steps < most_steps(gpu), "{steps} at {:?}: {settings:?}", scene.size());
                assert!(built.halo_width.unwrap() as f32 <= scene.width as f32 * share + 7.0, "{settings:?}");
            }
        }
    });
}

#[test]
fn so_it_is_in_a_viewport_that_moves_and_shrinks() {
    with_gpu(|gpu| {
        let (scene, sharp) = (lamps(SIZE), settings(|s| s.profile = Profile::Eye));
        for settings in looks().into_iter().map(|(settings, _)| settings).chain([sharp]) {
            let run = || Run::new(gpu, &settings, &scene).viewport(extent(120, 77), rect(0, 0, 120, 77));
            let [mut whole, mut texture] = [run(), run().halo_texture(HaloKind::Exact)].map(|it| it.build().unwrap());
            for (x, y, width, height) in [(11, 0, 120, 77), (33, 17, 62, 41), (38, 29, 3, 2)] {
                let world = World { settings, viewport: rect(x as i32, y as i32, width as u32, height as u32) };
                let [scene, whole] =
                    [&scene, &whole.draw(&world).unwrap()].map(|it| it.cropped(x..x + width, y..y + height));
                let steps = steps_apart(&scene, &texture.draw(&world).unwrap(), &whole);
                assert!(steps < most_steps(gpu), "{steps} at {width}x{height}: {settings:?}");
            }
        }
    });
}

#[test]
fn one_texture_serves_every_radius() {
    with_each_tuning(|gpu, tuning| {
        let scene = lamps(SIZE);
        for (stretch, kind) in [(None, HaloKind::Small), (Some(2.0), HaloKind::Exact), (None, HaloKind::Exact)] {
            let (mut settings, narrowest) =
                (wide(|s| s.stretch = stretch), if kind == HaloKind::Small { 2.5 } else { 0.5 });
            let run = || Run::new(gpu, &settings, &scene).tuned(tuning).with(move |it| it.narrowest_radius(narrowest));
            let [mut whole, mut texture] = [run(), run().halo_texture(kind)].map(|it| it.build().unwrap());
            for radius in [narrowest, 16.0, 5.0, 2.5, 16.0] {
                settings.radius = radius;
                let world = World { settings, ..whole.world };
                let steps = steps_apart(&scene, &texture.draw(&world).unwrap(), &whole.draw(&world).unwrap());
                assert!(steps < most_steps(gpu), "{steps} at {radius}, {stretch:?}, {kind:?}");
            }
        }
    });
}

#[test]
fn the_finest_level_and_a_core_are_exact_at_full_size_and_keep_their_light_when_small() {
    with_gpu(|gpu| {
        let (scene, kernel) = (lamps(SIZE), Light::filled((31, 31), grey(0.001)).with_pixel(15, 15, grey(9.0)));
        let firefly = settings(|s| s.firefly_limit = Some(1e4));
        for settings in [settings(|s| s.profile = Profile::Eye), firefly, technique(Technique::Convolution)] {
            let run = || Run::new(gpu, &settings, &scene).input("kernel", &kernel, Bloom::kernel);
            let (whole, exact) = (run().light(), run().halo_texture(HaloKind::Exact).light());
            assert!(steps_apart(&scene, &exact, &whole) < most_steps(gpu), "{settings:?}");

            let mut built = run().halo_texture(HaloKind::Small).build().unwrap();
            let small = built.draw(&built.world.clone()).unwrap();
            assert!(built.halo_width.unwrap() < 75 && steps_apart(&scene, &small, &whole) > 1.0, "{settings:?}");
            assert_within(small.total(), exact.total(), 1.0);
        }
    });
}

#[test]
fn the_pyramid_leaves_its_clamp_to_the_engine() {
    with_gpu(|gpu| {
        let (scene, pyramid) = (lamps(SIZE).scaled(0.002), technique(Technique::Pyramid));
        let halo = Run::new(gpu, &pyramid, &scene).halo_texture(HaloKind::Small).light();
        let whole = Run::new(gpu, &pyramid, &scene).light();
        let clamped =
            Light::from_fn(SIZE, |x, y| [0, 1, 2, 3].map(|it| (scene.at(x, y)[it] + halo.at(x, y)[it]).min(1.0)));
        assert!(clamped.distance(&whole) < 0.5 / 255.0 && halo.range().1 > 0.1);
    });
}

#[test]
fn by_default_it_takes_nine_passes_and_none_at_full_size() {
    with_gpu(|gpu| {
        let mut graph = FrameGraph::<()>::new(extent(1920, 1080));
        let scene = graph.import_image("scene", ImageDesc::color(HALF), Import::kept_in(State::SAMPLED));
        let bloom = Bloom::for_halo(&Settings::default(), scene, HaloKind::Exact).tuning(Tuning::Hardware);
        let halo = bloom.add_halo_passes(&mut graph, gpu).unwrap();
        add_halo_sampling(&mut graph, shader!("tests/halo.comp"), halo.image, |_, _| Default::default());
        let compiled = graph.compile(gpu).unwrap();
        let plan = compiled.plan();
        assert_eq!(plan.passes.iter().filter(|pass| pass.name.starts_with("bloom")).count(), 9);
        let own = plan.resources.iter().filter(|it| it.name != "scene").filter_map(|it| it.shape.image());
        assert!(own.map(|info| info.extent.width).max().unwrap() < 520);
    });
}

#[test]
fn what_does_not_go_with_a_texture_is_named() {
    with_gpu(|gpu| {
        let mut graph = FrameGraph::<()>::new(extent(8, 8));
        let [scene, other] = ["scene", "other"].map(|name| graph.image(name, ImageDesc::color(HALF)));
        let (settings, kind) = (Settings::default(), HaloKind::Small);
        let errors = [
            Bloom::for_halo(&settings, scene, kind).add_passes(&mut graph, gpu).unwrap_err(),
            Bloom::new(&settings, scene, other).add_halo_passes(&mut graph, gpu).unwrap_err(),
            Bloom::for_halo(&settings, scene, kind).dirt(other).add_halo_passes(&mut graph, gpu).unwrap_err(),
            Bloom::for_halo(&settings, scene, kind).mask(other).add_halo_passes(&mut graph, gpu).unwrap_err(),
        ];
        for (error, cause) in errors.iter().zip(["`add_halo_passes`", "`for_halo`", "no dirt", "no mask"]) {
            assert!(error.to_string().contains(cause), "{error}");
        }
        assert_eq!(graph.images().count(), 2);
    });
}

/// An engine's post pass, submitted with no barrier between it and the recording. Gives each layer of the view.
fn sampled(gpu: &Gpu, halo: HaloTexture, layers: u32) -> Vec<Light> {
    let mut graph = FrameGraph::new(extent(SIZE.0 as u32, SIZE.1 as u32));
    let desc = ImageDesc::color(halo.format).extent(halo.extent).layers(layers);
    let untouched = State::new(HaloTexture::LAYOUT, Default::default(), Default::default());
    let (image, size) = (graph.import_image("halo", desc, Import::kept_in(untouched)), graph.extent());
    let pixels = add_halo_sampling(&mut graph, shader!("tests/halo.comp"), image, move |_, _| (halo.numbers, size));
    let (mut frame, mut runner) = (graph.compile(gpu).unwrap().build(gpu).unwrap(), Runner::new(gpu).unwrap());
    assert!(frame.plan().barriers().all(|barrier| barrier.resource != Some(image.index())));
    // SAFETY: the recorder outlives the wait in `read`.
    unsafe { frame.import_raw_image(image, halo.image, halo.view) }.unwrap();
    runner.submit(&mut frame, &()).unwrap();
    let pixels: &[[f32; 4]] = bytemuck::cast_slice(runner.read(&frame, pixels).unwrap());
    pixels.chunks(SIZE.0 * SIZE.1).map(|layer| Light { pixels: layer.to_vec(), ..Light::black(SIZE) }).collect()
}

#[test]
fn a_recorder_gives_it_for_one_eye_or_two() {
    with_gpu(|gpu| {
        let eyes = [lamps(SIZE), lamps(SIZE).scaled(0.5).with_disc((70, 50), 2.0, grey(40.0))];
        let mut recorder = BloomRecorder::new(gpu, 1);
        for (nth, (settings, _)) in looks().into_iter().enumerate() {
            let (layers, mut info) = ([2, 2, 1][nth % 3], ImageInfo::new(FULL, extent(SIZE.0 as u32, SIZE.1 as u32)));
            info.layers = layers;
            let pixels: Vec<_> = eyes[..layers as usize].iter().flat_map(|eye| eye.pixels.clone()).collect();
            let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT;
            let [scene, target] =
                [(); 2].map(|()| upload(gpu, "own", info, usage, bytemuck::cast_slice(&pixels)).unwrap());
            let lend = |own: &Image| {
                ExternalImage::new(own.raw(), own.view(), FULL, info.extent, [State::SAMPLED.layout; 2]).layers(layers)
            };
            Commands::new(gpu).submit(&mut recorder, &settings, &BloomImages::new(lend(&scene), None, lend(&target)));
            assert_eq!(recorder.halo(), None);
            let whole = download(&target, State::SAMPLED).unwrap();

            let (commands, images) = (Commands::new(gpu), BloomImages::for_halo(lend(&scene), None, HaloKind::Small));
            let mut views = Vec::new();
            for _ in 0..2 {
                commands.submit(&mut recorder, &settings, &images);
                views.extend(recorder.halo().map(|halo| halo.view));
                let halos = sampled(gpu, recorder.halo().unwrap(), layers);
                for ((eye, halo), bytes) in eyes.iter().zip(halos).zip(whole.chunks(whole.len() / layers as usize)) {
                    let whole = Light { pixels: bytes.chunks(16).map(bytemuck::pod_read_unaligned).collect(), ..*eye };
                    let steps = steps_apart(eye, &halo, &whole);
                    assert!(steps < most_steps(gpu), "{steps}: {settings:?}");
                }
            }
            assert_eq!(views[0], views[1]);
        }
    });
}
