//! The bloom where a software driver alone would hide a fault.

use glowgraph::bloom::{
    Bloom, BloomImages, BloomRecorder, Border, ExternalImage, HaloKind, Preset, Settings, Technique, Tuning,
};
use glowgraph::frame::{FrameGraph, Runner, upload};
use glowgraph::gpu::{Gpu, Image};
use glowgraph::graph::{ImageDesc, ImageInfo, Import, Load, State};
use glowgraph::vk::{ImageLayout as Layout, ImageUsageFlags as U};

use crate::common::extent;
use crate::light::{Light, assert_within, grey, steps_apart};
use crate::rig::{FULL, HALF, Run, light_of, rect, settings, technique};
use crate::spy::{self, Disguise, Poison, with_strict_gpu};

/// Runs a test with each poison, on a discrete GPU and on the least device.
fn with_each_poison(test: impl Fn(&Gpu)) {
    for (disguise, poison) in
        [(Disguise::DISCRETE, Poison::Nan), (Disguise::DISCRETE, Poison::Garbage), (Disguise::LEAST, Poison::Nan)]
    {
        with_strict_gpu(disguise, Some(poison), |gpu| {
            println!("{} with {poison:?}", gpu.name());
            test(gpu);
        });
    }
}

/// The entry states are those that docs/embedding.md gives.
#[test]
fn a_second_view_leaves_the_first_alone() {
    let lit = Light::filled((64, 32), grey(0.25)).with_disc((12, 10), 3.0, [2.0, 1.0, 0.5, 0.0]);
    let halves = [rect(0, 0, 32, 32), rect(32, 0, 32, 32)];
    with_each_poison(|gpu| {
        let info = ImageInfo::new(FULL, extent(64, 32));
        let scene = upload(gpu, "scene", info, U::empty(), bytemuck::cast_slice(&lit.pixels)).unwrap();
        let target = Image::new(gpu, "target", info, U::COLOR_ATTACHMENT | U::TRANSFER_SRC).unwrap();
        let lend = |image: &Image, layouts| ExternalImage::new(image.raw(), image.view(), FULL, info.extent, layouts);
        let drawn = Layout::COLOR_ATTACHMENT_OPTIMAL;
        let target_layouts = [[Layout::UNDEFINED, drawn], [drawn, Layout::TRANSFER_SRC_OPTIMAL]];
        let views = [0, 1].map(|nth| {
            let sampled = lend(&scene, [Layout::SHADER_READ_ONLY_OPTIMAL; 2]);
            let mut images = BloomImages::new(sampled, None, lend(&target, target_layouts[nth]));
            images.viewport = Some(halves[nth]);
            (std::sync::Mutex::new(BloomRecorder::new(gpu, 1)), images)
        });
        let mut engine = FrameGraph::new(info.extent);
        engine.transfer("both views").pin().record(move |pass, _: &()| {
            for (recorder, images) in &views {
                // SAFETY: the pass is recording, and the runner is waited for while the images are alive.
                unsafe { recorder.lock().unwrap().record(pass.raw(), &Settings::default(), images) }.unwrap();
            }
        });
        spy::with(|spy| spy.render_areas = Some(Vec::new()));
        let mut runner = Runner::new(gpu).unwrap();
        runner.submit(&mut engine.compile(gpu).unwrap().build(gpu).unwrap(), &()).unwrap();
        runner.wait().unwrap();
        let areas = spy::with(|spy| spy.render_areas.take()).unwrap();
        assert!(halves.iter().all(|half| areas.contains(half)) && !areas.contains(&info.extent.into()), "{areas:?}");

        let found = light_of(&target, State::TRANSFER_SOURCE);
        for xs in [0..32, 32..64] {
            let alone = Run::new(gpu, &Settings::default(), &lit.cropped(xs.clone(), 0..32)).inputs_in(FULL).light();
            assert!(found.cropped(xs, 0..32).distance(&alone) < 1e-3);
        }
    });
}

#[test]
fn a_stretched_viewport_taps_nothing_undefined() {
    let flat = Light::filled((640, 360), grey(0.5));
    with_each_poison(|gpu| {
        for tuning in [Tuning::Hardware, Tuning::Software] {
            let run = Run::new(gpu, &settings(|it| it.stretch = Some(0.5)), &flat).tuned(tuning);
            let (low, high) =
                run.viewport(extent(640, 360), rect(0, 0, 320, 180)).light().cropped(0..320, 0..180).range();
            assert_within(low, 0.65, 0.5);
            assert_within(high, 0.65, 0.5);
        }
    });
}

#[test]
fn no_viewport_stretch_or_technique_taps_anything_undefined() {
    let flat = Light::filled((131, 97), [0.125, 0.125, 0.125, 0.125]);
    let stretches = [0.125, 0.3, 0.5, 0.9, 1.0, 1.3, 2.0, 8.0].map(|by| settings(|it| it.stretch = Some(by)));
    let others = Technique::ALL.iter().map(|&each| technique(each)).chain([
        settings(|it| it.per_emitter_radius = true),
        settings(|it| (it.border, it.firefly_limit) = (Border::Wrap, Some(1.0))),
        settings(|it| (it.radius, it.tail) = (16.0, 1.0)),
    ]);
    let all: Vec<_> = others.chain(stretches).collect();
    with_each_poison(|gpu| {
        let mut random = fastrand::Rng::with_seed(1);
        for settings in &all {
            let mut built =
                Run::new(gpu, settings, &flat).viewport(extent(131, 97), rect(0, 0, 131, 97)).build().unwrap();
            let mut world = built.world;
            let expected = built.draw(&world).unwrap().green(65, 48);
            for _ in 0..8 {
                let (width, height) = (random.usize(1..=131), random.usize(1..=97));
                let (x, y) = (random.usize(..=131 - width), random.usize(..=97 - height));
                world.viewport = rect(x as i32, y as i32, width as u32, height as u32);
                println!("{:?} {:?} {:?}", settings.technique, settings.stretch, world.viewport);
                let (low, high) = built.draw(&world).unwrap().cropped(x..x + width, y..y + height).range();
                assert_within(low, expected, 1.0);
                assert_within(high, expected, 1.0);
            }
        }
    });
}

#[test]
fn streaks_and_ghosts_of_any_viewport_tap_nothing_undefined() {
    let flat = Light::filled((211, 97), grey(0.125));
    with_each_poison(|gpu| {
        let (mut random, retro) = (fastrand::Rng::with_seed(1), Settings::default().with_preset(Preset::Retro));
        let mut built = Run::new(gpu, &retro, &flat).viewport(extent(211, 97), rect(0, 0, 211, 97)).build().unwrap();
        let mut world = built.world;
        for _ in 0..24 {
            let (width, height) = (random.usize(1..=211), random.usize(1..=97));
            world.viewport = rect(0, 0, width as u32, height as u32);
            let it = &mut world.settings;
            (it.streak_angle, it.streak_length) = (360.0 * random.f32(), 0.02 + 3.9 * random.f32().powi(3));
            (it.ghost_size, it.ghost_spacing) = (0.05 + 0.25 * random.f32(), 2.0 * random.f32());
            let (low, high) = built.draw(&world).unwrap().cropped(0..width, 0..height).range();
            assert!(low > 0.15 && high < 0.22, "{low} to {high} in {:?}", world.viewport);
        }
    });
}

#[test]
fn an_open_border_taps_nothing_undefined() {
    let flat = Light::filled((131, 97), grey(0.5));
    with_each_poison(|gpu| {
        for (tuning, stretch) in [(Tuning::Hardware, None), (Tuning::Software, None), (Tuning::Hardware, Some(0.3))] {
            let run =
                Run::new(gpu, &settings(|it| (it.border, it.stretch) = (Border::Open, stretch)), &flat).tuned(tuning);
            let (low, high) = run.viewport(extent(131, 97), rect(3, 5, 77, 50)).halo().cropped(3..80, 5..55).range();
            // A corner keeps the quarter of the light that comes from within the frame, and a little more.
            assert!((0.125..0.3).contains(&low) && (0.45..=0.5).contains(&high), "{low} to {high}");
        }
    });
}

#[test]
fn without_filtering_of_full_floats_a_bright_lamp_keeps_its_light_and_hue() {
    let lamp = [1e6, 2e5, 5e4, 0.0];
    let scene = Light::black((96, 64)).with_rect(40..44, 30..34, lamp);
    with_strict_gpu(Disguise::LEAST, Some(Poison::Nan), |gpu| {
        let halo = Run::new(gpu, &Settings::default(), &scene).inputs_in(FULL).halo();
        for channel in 0..3 {
            println!("{:.2}%", 100.0 * halo.channel_total(channel) / scene.channel_total(channel));
            assert_within(halo.channel_total(channel), scene.channel_total(channel), 1.0);
        }
    });
}

#[test]
fn an_import_that_cannot_be_blitted_is_a_source_on_every_type_of_device() {
    let pictures = [Disguise::NONE, Disguise::DISCRETE, Disguise::TILE].map(|disguise| {
        with_strict_gpu(disguise, Some(Poison::Nan), |gpu| {
            let info = ImageInfo::new(HALF, extent(32, 32));
            let image = Image::new(gpu, "scene", info, U::SAMPLED | U::COLOR_ATTACHMENT).unwrap();
            let mut graph = FrameGraph::new(info.extent);
            let scene = graph.import_image("scene", info.into(), Import::new(State::UNDEFINED, State::SAMPLED));
            let (target, pixels) =
                (graph.image("target", ImageDesc::color(FULL)), graph.readback_buffer("pixels", 32 * 32 * 16));
            graph.raster("draw").color(scene, Load::Clear(glowgraph::graph::ClearValue::Float([0.5; 4])));
            Bloom::new(&Settings::default(), scene, target).add_passes(&mut graph, gpu).unwrap();
            graph.transfer("read").copy_to_buffer(target, pixels);
            let (mut frame, mut runner) = (graph.compile(gpu).unwrap().build(gpu).unwrap(), Runner::new(gpu).unwrap());
            frame.import_image(scene, &image).unwrap();
            runner.submit(&mut frame, &()).unwrap();
            bytemuck::pod_read_unaligned::<f32>(&runner.read(&frame, pixels).unwrap()[..4])
        })
    });
    pictures.into_iter().for_each(|red| assert_within(red, 0.65, 0.5));
}

#[test]
fn a_sun_lights_no_stray_pixel_with_any_division() {
    const PLAY: usize = 100;
    let kernel = crate::reference::lopsided_kernel((21, 21));
    let exact = settings(|it| {
        (it.technique, it.kernel_divisor, it.border, it.radius) =
            (Technique::Convolution, 1, Border::Open, 21.0 / 270.0)
    });
    for (division_error, side) in [(-2, 1), (0, 1), (2, 1), (2, 24)] {
        with_strict_gpu(Disguise { division_error, ..Disguise::NONE }, None, |gpu| {
            let sun =
                Light::black((480 + PLAY, 270 + PLAY)).with_rect(250..250 + side, 150..150 + side, grey(60_000.0));
            let run = Run::new(gpu, &exact, &sun).input("kernel", &kernel, Bloom::kernel).with(|it| it.halo_only(true));
            let mut built = run.viewport(extent(480, 270), rect(0, 0, 480, 270)).build().unwrap();
            let (mut world, mut random) = (built.world, fastrand::Rng::with_seed(1));
            for _ in 0..4 {
                let (x, y) = (random.usize(..PLAY), random.usize(..PLAY));
                world.viewport = rect(x as i32, y as i32, 480, 270);
                let halo = built.draw(&world).unwrap();
                let (near, light) = (halo.cropped(239..261 + side, 139..161 + side), 60_000.0 * (side * side) as f64);
                // The kernel is coloured, so only the mean of the channels is the sun's light.
                assert_within(near.channel_total(1), light, 15.0);
                assert_within((0..3).map(|channel| near.channel_total(channel)).sum::<f64>() / 3.0, light, 1.0);
                let beyond =
                    halo.with_rect(239..261 + side, 139..161 + side, grey(0.0)).cropped(x..x + 480, y..y + 270);
                assert_eq!(beyond.range(), (0.0, 0.0), "at {x}, {y} with a division that is off by {division_error}");
            }
        });
    }
}

/// A software driver weighs its taps exactly, and a GPU in 256 steps.
#[test]
fn a_halo_texture_with_thin_rays_matches_the_composite_with_a_gpus_sampler() {
    with_strict_gpu(Disguise { sub_texel_bits: Some(8), ..Disguise::DISCRETE }, Some(Poison::Nan), |gpu| {
        let streaks = settings(|s| (s.radius, s.streaks, s.streak_angle, s.streak_intensity) = (12.0, 3, 20.0, 4.0));
        for (settings, size) in [streaks, Settings::default().with_preset(Preset::Cinema)]
            .into_iter()
            .flat_map(|it| [(it, (128, 72)), (it, (131, 77))])
        {
            let scene = Light::black(size).with_pixel(60, 31, grey(900.0));
            let run = || Run::new(gpu, &settings, &scene);
            let steps = steps_apart(&scene, &run().halo_texture(HaloKind::Small).light(), &run().light());
            println!("{steps}");
            assert!(steps < 1.0, "{steps} at {size:?}: {settings:?}");
        }
    });
}
