//! The convolution technique with a kernel image, against a plain sum on the CPU.

use glowgraph::bloom::{Bloom, Border, Composite, Settings, Technique, Tuning};
use glowgraph::frame::{FrameGraph, Runner};
use glowgraph::gpu::Gpu;
use glowgraph::graph::{ClearValue, ImageDesc, Import, State};

use crate::common::{extent, with_gpu};
use crate::light::{Light, assert_within, grey, spread};
use crate::reference::{convolution, lopsided_kernel};
use crate::rig::{FULL, HALF, Run, World, rect, settings, technique, with_each_tuning};

/// Settings under which each texel of the kernel is one pixel of the glow.
fn one_to_one(glow: &Light, kernel: &Light, kernel_divisor: u32, border: Border) -> Settings {
    settings(|s| {
        (s.technique, s.kernel_divisor, s.border) = (Technique::Convolution, kernel_divisor, border);
        s.radius = kernel.height as f32 / glow.height as f32;
    })
}

fn run<'a>(gpu: &'a Gpu, settings: &Settings, glow: &'a Light, kernel: &'a Light) -> Run<'a> {
    Run::new(gpu, settings, glow).inputs_in(FULL).input("kernel", kernel, Bloom::kernel)
}

fn exact_halo(glow: &Light, kernel: &Light, border: Border) -> Light {
    convolution(&Light::black(glow.size()), glow, kernel, border)
}

/// Lamps of several colours in two corners and at random places.
fn lamps((width, height): (usize, usize)) -> Light {
    let mut random = fastrand::Rng::with_seed(1);
    let places: Vec<_> = (0..4).map(|_| (random.usize(..width), random.usize(..height))).collect();
    let places = [(0, 0), (width - 1, height - 1)].into_iter().chain(places);
    places.fold(Light::black((width, height)), |light, (x, y)| {
        light.with_pixel(x, y, [(); 4].map(|()| 10.0 + 500.0 * random.f32()))
    })
}

#[track_caller]
fn assert_exact(gpu: &Gpu, tuning: Tuning, size: (usize, usize), kernel_size: (usize, usize), border: Border) {
    let (glow, kernel) = (lamps(size), lopsided_kernel(kernel_size));
    let found = run(gpu, &one_to_one(&glow, &kernel, 1, border), &glow, &kernel).tuned(tuning).halo();
    let expected = exact_halo(&glow, &kernel, border);
    let error = found.distance(&expected) / expected.range().1;
    assert!(error < 1e-4, "{error} at {size:?} with a kernel of {kernel_size:?} and the {border} border");
}

#[test]
fn it_is_the_plain_convolution_at_even_odd_and_tiny_sizes_with_each_border() {
    with_each_tuning(|gpu, tuning| {
        for (size, kernel) in
            [((64, 48), (41, 47)), ((97, 53), (75, 21)), ((7, 5), (9, 7)), ((2, 3), (3, 3)), ((1, 1), (3, 3))]
        {
            Border::ALL.iter().for_each(|&border| assert_exact(gpu, tuning, size, kernel, border));
        }
        assert_exact(gpu, tuning, (19, 11), (91, 65), Border::Open);
    });
}

#[test]
fn lines_that_are_too_long_for_shared_memory_are_exact_too() {
    with_gpu(|gpu| {
        let height = gpu.properties().limits.max_compute_shared_memory_size as usize / 8;
        let (glow, kernel) = (Light::black((3, height)), Light::black((3, (height / 15) | 1)));
        let built = run(gpu, &one_to_one(&glow, &kernel, 1, Border::Open), &glow, &kernel).build().unwrap();
        assert!(built.plan().to_text().contains("bloom columns workspace"));
        assert_exact(gpu, Tuning::Hardware, glow.size(), kernel.size(), Border::Open);
    });
}

#[test]
fn a_divisor_keeps_the_light_of_each_channel_and_its_place() {
    with_gpu(|gpu| {
        let kernel = lopsided_kernel((81, 81));
        for (size, divisor) in [((128, 96), 2), ((131, 97), 2), ((128, 96), 4), ((131, 97), 4), ((131, 97), 8)] {
            let glow = Light::black(size).with_disc((63, 49), 4.0, [30.0, 20.0, 10.0, 0.0]);
            let found = run(gpu, &one_to_one(&glow, &kernel, divisor, Border::Open), &glow, &kernel).halo();
            let expected = exact_halo(&glow, &kernel, Border::Open);
            (0..3)
                .for_each(|channel| assert_within(found.channel_total(channel), expected.channel_total(channel), 0.5));
            let ((x, y), moved) = (found.centroid(), found.moved_share(&expected));
            assert!((x - 63.0).hypot(y - 49.0) < 0.1, "the halo is at {x}, {y} with a divisor of {divisor}");
            assert!(moved < 0.025 * f64::from(divisor), "{moved} has moved with a divisor of {divisor}");
        }
    });
}

#[test]
fn a_moving_spark_keeps_its_light_with_each_border() {
    with_each_tuning(|gpu, tuning| {
        let kernel = Light::filled((15, 15), grey(1.0));
        for &border in Border::ALL {
            // Only an open border may lose light, so only the others start at the edge.
            let start = if border == Border::Open { 20 } else { 0 };
            let totals = (start..start + 5).map(|step| {
                let spark = Light::black((67, 45)).with_pixel(step, step, grey(100.0));
                run(gpu, &one_to_one(&spark, &kernel, 4, border), &spark, &kernel).tuned(tuning).halo().total()
            });
            assert!(spread(totals.chain([100.0])) < 0.5, "{border}");
        }
    });
}

#[test]
fn a_kernel_of_any_resolution_is_as_tall_as_the_radius_says() {
    with_gpu(|gpu| {
        let lamp = Light::black((96, 64)).with_rect(47..49, 31..33, grey(100.0));
        // The last has so many texels in a cell that its blocks stand in for them.
        for (size, radius, divisor) in
            [((48, 24), 0.5, 1), ((64, 32), 0.25, 1), ((201, 101), 0.5, 2), ((600, 300), 0.25, 4)]
        {
            let kernel = Light::filled(size, [3e-9, 2e-9, 1e-9, 0.0]);
            let settings =
                settings(|s| (s.technique, s.radius, s.kernel_divisor) = (Technique::Convolution, radius, divisor));
            let (halo, height) = (run(gpu, &settings, &lamp, &kernel).halo(), f64::from(64.0 * radius));
            [600.0, 400.0, 200.0]
                .into_iter()
                .enumerate()
                .for_each(|(channel, light)| assert_within(halo.channel_total(channel), light, 0.5));
            // Even light over a rectangle twice as wide as it is tall.
            assert_within(halo.green(48, 32), 400.0 / (2.0 * height * height), 3.0);
            assert!(halo.green(48, 32 + height as usize / 2 + 3 * divisor as usize) == 0.0, "{size:?}");
        }
    });
}

#[test]
fn what_is_not_light_counts_as_black_in_the_glow_and_in_the_kernel() {
    with_gpu(|gpu| {
        let spoil = |light: &Light, values: [f32; 3]| {
            (0..3).fold(light.clone(), |light, nth| light.with_pixel(5 + nth, 6, [values[nth]; 4]))
        };
        let lights = [Light::filled((33, 21), grey(1.0)), lopsided_kernel((13, 13))];
        for divisor in [1, 4] {
            let settings = one_to_one(&lights[0], &lights[1], divisor, Border::Mirror);
            let halo = |values| run(gpu, &settings, &spoil(&lights[0], values), &spoil(&lights[1], values)).halo();
            assert!(halo([f32::NAN, f32::INFINITY, -9.0]) == halo([0.0; 3]));
            assert_eq!(run(gpu, &settings, &lights[0], &Light::black((13, 13))).halo().range(), (0.0, 0.0));
        }
    });
}

#[test]
fn a_sun_leaves_the_dark_black_and_a_dim_lamp_its_halo() {
    with_each_tuning(|gpu, tuning| {
        let (kernel, dim) = (lopsided_kernel((21, 21)), Light::black((240, 135)).with_disc((200, 110), 6.0, grey(1.0)));
        for (divisor, radius) in [(1, 2.0), (1, 24.0), (4, 2.0), (4, 24.0)] {
            let halo = |glow: &Light| {
                run(gpu, &one_to_one(glow, &kernel, divisor, Border::Open), glow, &kernel).tuned(tuning).halo()
            };
            let found = halo(&dim.clone().with_disc((40, 40), radius, grey(60_000.0)));
            // Half of the first step of 8-bit sRGB, even at an intensity of 1.
            for dark in [found.cropped(90..240, 0..85), found.cropped(0..175, 90..135)] {
                assert!(
                    dark.range().0 >= 0.0 && dark.range().1 < 0.5 / 255.0 / 12.92,
                    "{:?} for {divisor}, {radius}",
                    dark.range()
                );
            }
            assert_within(found.cropped(175..240, 85..135).total(), halo(&dim).total(), 3.0);
        }
    });
}

#[test]
fn the_spectrum_is_made_again_only_for_a_new_kernel_or_size() {
    with_gpu(|gpu| {
        let (glow, kernel) = (lamps((48, 32)), lopsided_kernel((15, 15)));
        let start = one_to_one(&glow, &kernel, 2, Border::Open);
        // The dirt's intensity stands in for the version of the kernel.
        let versioned =
            run(gpu, &start, &glow, &kernel).with(|it| it.kernel_version(|world| world.settings.dirt_intensity as u64));
        let mut built = versioned.viewport(extent(48, 32), rect(0, 0, 48, 32)).build().unwrap();
        let mut world = built.world;
        type Change = fn(&mut World);
        let changes: [(Change, bool); 7] = [
            (|_| (), true),
            (|it| (it.settings.intensity, it.settings.aperture_blades) = (Some(2.0), 5), false),
            (|it| it.settings.radius = 4.0, true),
            (|it| it.viewport = rect(0, 0, 40, 27), true),
            (|it| it.viewport = rect(8, 5, 40, 27), false),
            (|it| it.settings.dirt_intensity += 1.0, true),
            (|_| (), false),
        ];
        for (step, (change, is_new)) in changes.into_iter().enumerate() {
            change(&mut world);
            let found = built.draw(&world).unwrap();
            assert_eq!(built.has_run("bloom kernel columns"), is_new, "step {step}");
            assert_eq!(built.has_run("bloom kernel blocks 0"), step % 5 == 0, "step {step}");
            let fresh =
                run(gpu, &world.settings, &glow, &kernel).viewport(world.viewport.extent, world.viewport).light();
            assert!(found.distance(&fresh) < 1e-3, "step {step}");
        }
    });
}

#[test]
fn a_frame_that_fails_or_has_the_bloom_switched_off_leaves_the_spectrum_to_the_next() {
    with_gpu(|gpu| {
        // The first says whether the bloom runs, and the second whether a later pass fails.
        let mut graph = FrameGraph::<[bool; 2]>::new(extent(4, 4));
        let [scene, target] = ["scene", "target"].map(|name| graph.image(name, ImageDesc::color(FULL)));
        let (blooms, pixels) = (graph.switch_if("bloom", |world| world[0]), graph.readback_buffer("pixels", 256));
        graph.transfer("light").clear(scene, ClearValue::Float([1.0; 4]));
        let bloom = Bloom::new(&technique(Technique::Convolution), scene, target).kernel(scene);
        graph.when(blooms, |graph| bloom.add_passes(graph, gpu)).unwrap();
        let shown = graph.either(blooms, target, scene);
        graph.transfer("read").copy_to_buffer(shown, pixels).record(|pass, world| {
            if world[1] {
                pass.fail(glowgraph::Error::OutOfMemory { during: "the test".into() });
            }
        });
        let (mut frame, mut runner) = (graph.compile(gpu).unwrap().build(gpu).unwrap(), Runner::new(gpu).unwrap());
        runner.submit(&mut frame, &[false, false]).unwrap();
        runner.submit(&mut frame, &[true, true]).unwrap_err();
        runner.submit(&mut frame, &[true, false]).unwrap();
        assert_within(bytemuck::pod_read_unaligned::<f32>(&runner.read(&frame, pixels).unwrap()[..4]), 1.3, 0.1);
    });
}

#[test]
fn it_shares_the_tint_the_dirt_and_the_composite_modes() {
    with_gpu(|gpu| {
        let (flat, kernel, dirt) =
            (Light::filled((37, 22), grey(0.5)), Light::filled((9, 9), grey(1.0)), Light::filled((2, 2), grey(0.25)));
        let mut settings = one_to_one(&flat, &kernel, 4, Border::Mirror);
        settings.tint = [2.0, 1.0, 0.0];
        let dirty = run(gpu, &settings, &flat, &kernel).dirt(&dirt).light();
        assert!(dirty.distance(&Light::filled(flat.size(), [1.1, 0.8, 0.5, 0.0])) < 1e-3);
        (settings.tint, settings.composite) = ([1.0; 3], Composite::EnergyConserving);
        assert!(run(gpu, &settings, &flat, &kernel).light().distance(&flat) < 1e-3);
    });
}

#[test]
fn a_kernel_or_a_frame_that_is_too_large_is_refused_and_the_graph_is_as_it_was() {
    with_gpu(|gpu| {
        let side = gpu.properties().limits.max_image_dimension2_d;
        for (frame, kernel, cause) in
            [(64, 4097, "kernel is 4097x1, and its sides may be at most 4096"), (side, 1, "a larger kernel_divisor")]
        {
            let mut graph = FrameGraph::<()>::new(extent(frame, frame));
            let mut import = |desc| graph.import_image("lent", desc, Import::kept_in(State::SAMPLED));
            let [scene, target] = [(); 2].map(|()| import(ImageDesc::color(HALF)));
            let kernel = import(ImageDesc::color(HALF).extent(extent(kernel, 1)));
            let settings = settings(|s| (s.technique, s.kernel_divisor) = (Technique::Convolution, 1));
            let error = Bloom::new(&settings, scene, target).kernel(kernel).add_passes(&mut graph, gpu).unwrap_err();
            assert!(error.to_string().contains(cause) && graph.images().count() == 3, "{error}");
        }
    });
}

#[test]
fn at_1080p_it_fits_in_24_mebibytes_with_room_for_any_radius() {
    with_gpu(|gpu| {
        let mut graph = FrameGraph::<Settings>::new(extent(1920, 1080));
        let [scene, target] =
            [(); 2].map(|()| graph.import_image("lent", ImageDesc::color(HALF), Import::kept_in(State::SAMPLED)));
        let settings = settings(|s| s.technique = Technique::Convolution);
        Bloom::new(&settings, scene, target).live(|settings| settings).add_passes(&mut graph, gpu).unwrap();
        let mebibytes = graph.compile(gpu).unwrap().plan().memory.bytes as f64 / f64::from(1 << 20);
        println!("{mebibytes:.1} MiB");
        assert!(mebibytes <= 24.0);
    });
}
