//! The halo's shape: the fine levels, the eye's profile and the borders. The limits are in `docs/performance.md`.

use glowgraph::bloom::{Bloom, Border, Profile, Settings, Tuning};
use glowgraph::frame::FrameGraph;
use glowgraph::gpu::Gpu;
use glowgraph::graph::{ImageDesc, Import, State};

use crate::common::{extent, with_gpu};
use crate::light::{Light, assert_within, grey};
use crate::rig::{FULL, HALF, Run, halo, settings, with_each_tuning};

fn spark(size: (usize, usize), (x, y): (usize, usize)) -> Light {
    Light::black(size).with_pixel(x, y, grey(1000.0))
}

/// Of a lamp of one pixel, in frame heights.
fn half_light_radius(gpu: &Gpu, tuning: Tuning, height: usize, radius: f32) -> f64 {
    let (size, centre) = ((height / 3, height), (height / 6, height / 2 + 1));
    let halo = Run::new(gpu, &settings(|s| s.radius = radius), &spark(size, centre)).tuned(tuning).halo();
    assert_within(halo.total(), 1000.0, 1.0);
    halo.half_light_radius(centre) / height as f64
}

/// The standard deviation of the green light along x.
fn deviation_in_x(halo: &Light, centre: usize) -> f64 {
    let moment =
        |(index, pixel): (usize, &[f32; 4])| ((index % halo.width) as f64 - centre as f64).powi(2) * pixel[1] as f64;
    (halo.pixels.iter().enumerate().map(moment).sum::<f64>() / halo.total()).sqrt()
}

#[test]
fn a_small_frame_and_a_tight_radius_give_the_usual_halo_scaled() {
    with_each_tuning(|gpu, tuning| {
        let usual = half_light_radius(gpu, tuning, 1080, 1.0);
        assert_within(half_light_radius(gpu, tuning, 180, 1.0), usual, 15.0);
        assert_within(8.0 * half_light_radius(gpu, tuning, 1080, 0.125), usual, 15.0);
    });
}

#[test]
fn the_narrowest_halo_is_centred_and_under_one_pixel() {
    with_each_tuning(|gpu, tuning| {
        let narrowest = settings(|s| (s.radius, s.tail, s.level_weights[1]) = (0.0625, 0.0, 0.0));
        for x in [20, 21] {
            let halo =
                Run::new(gpu, &narrowest, &spark((41, 90), (x, 44))).tuned(tuning).halo().cropped(x - 8..x + 9, 36..53);
            assert!((0.8..1.0).contains(&deviation_in_x(&halo, 8)), "{}", deviation_in_x(&halo, 8));
            assert!((halo.centroid().0 - 8.0).hypot(halo.centroid().1 - 8.0) < 0.01);
        }
    });
}

#[test]
fn a_moving_spark_keeps_its_light_in_every_fine_level() {
    with_each_tuning(|gpu, tuning| {
        // A limit makes the first passes go pixel by pixel.
        for (radius, limit) in [0.25, 0.5, 1.5].into_iter().flat_map(|radius| [(radius, None), (radius, Some(1e4))]) {
            let settings = settings(|s| (s.radius, s.tail, s.highlight_limit) = (radius, 0.0, limit));
            for step in [0, 1] {
                let halo = Run::new(gpu, &settings, &spark((64, 240), (31 + step, 120 + step))).tuned(tuning).halo();
                assert_within(halo.total(), 1000.0, 0.5);
            }
        }
    });
}

#[test]
fn the_default_at_1080p_has_no_fine_level_and_stays_within_its_memory() {
    with_gpu(|gpu| {
        let bloom_of = |settings: &Settings, tuning| {
            let mut graph = FrameGraph::<()>::new(extent(1920, 1080));
            let mut lend = |name| graph.import_image(name, ImageDesc::color(HALF), Import::kept_in(State::SAMPLED));
            let bloom = Bloom::new(settings, lend("scene"), lend("target")).glow(lend("glow"));
            bloom.tuning(tuning).add_passes(&mut graph, gpu).unwrap();
            graph.compile(gpu).unwrap().plan().clone()
        };
        for tuning in [Tuning::Hardware, Tuning::Software] {
            for stretch in [None, Some(0.125), Some(8.0)] {
                let plan = bloom_of(&settings(|s| s.stretch = stretch), tuning);
                assert!(plan.switches.is_empty() && plan.memory.host_bytes == 0);
                assert!(plan.memory.bytes <= 8 << 20, "{tuning:?} {stretch:?}: {}", plan.memory.bytes);
            }
            assert_eq!(bloom_of(&settings(|s| s.radius = 0.125), tuning).switches.len(), 3);
        }
    });
}

#[test]
fn a_swept_radius_turns_the_fine_levels_on_with_no_jump() {
    with_each_tuning(|gpu, tuning| {
        let (lamp, centre) = (Light::black((96, 270)).with_disc((48, 135), 1.0, grey(500.0)), (48, 135));
        let wide = settings(|s| s.radius = 4.0);
        let run = |settings: &Settings| Run::new(gpu, settings, &lamp).tuned(tuning).with(|it| it.halo_only(true));
        let mut built = run(&wide).with(|bloom| bloom.narrowest_radius(0.25)).build().unwrap();
        let (mut world, mut counts, mut before) = (built.world, Vec::new(), None::<Light>);
        // Each step is 6% less radius.
        for step in 0..=48 {
            world.settings.radius = 4.0 * (step as f32 / -12.0).exp2();
            let halo = built.draw(&world).unwrap();
            assert_within(halo.total(), lamp.total(), 0.5);
            if let Some(before) = &before {
                assert!(halo.half_light_radius(centre) < before.half_light_radius(centre), "step {step}");
                assert!(halo.moved_share(before) < 0.04, "step {step}: {}", halo.moved_share(before));
            }
            if step % 12 == 0 {
                assert!(halo.moved_share(&run(&world.settings).light()) < 0.002, "step {step}");
            }
            counts.push(built.passes_run());
            before = Some(halo);
        }
        counts.dedup();
        let fewest = run(&wide).build().unwrap().plan().passes.len();
        assert_eq!(counts, [fewest, fewest + 3]);
    });
}

#[test]
fn a_radius_narrower_than_was_stated_is_held_and_no_error() {
    with_gpu(|gpu| {
        let lamp = spark((96, 270), (48, 135));
        let mut built =
            Run::new(gpu, &settings(|s| s.radius = 4.0), &lamp).with(|it| it.halo_only(true)).build().unwrap();
        let mut world = built.world;
        world.settings.radius = 0.0625;
        let held = built.draw(&world).unwrap();
        assert_within(held.total(), 1000.0, 0.5);
        // Half of a Gaussian's light is within 1.18 deviations.
        assert_within(held.half_light_radius((48, 135)), 1.18 * 7.0, 5.0);

        let error =
            Run::new(gpu, &world.settings, &lamp).with(|it| it.narrowest_radius(f32::NAN)).build().err().unwrap();
        assert!(error.to_string().contains("the narrowest radius is NaN"), "{error}");
    });
}

#[test]
fn a_frame_as_wide_as_the_device_allows_still_gets_its_halo() {
    with_gpu(|gpu| {
        let limits = &gpu.properties().limits;
        let widest = limits.max_image_dimension2_d.min(limits.max_framebuffer_width) as usize;
        assert_within(halo(gpu, &Settings::default(), &spark((widest, 4), (widest - 9, 2))).total(), 1000.0, 1.0);
    });
}

#[test]
fn an_emitters_radius_and_a_stretch_use_the_fine_levels() {
    with_each_tuning(|gpu, tuning| {
        let (size, centre) = ((120, 360), (60, 180));
        let run = |settings: Settings, lamp: &Light| Run::new(gpu, &settings, lamp).tuned(tuning).halo();
        // An alpha of minus the brightness is a radius of 1/4.
        let tight = Light::black(size).with_pixel(60, 180, [1000.0, 1000.0, 1000.0, -1000.0]);
        let own = run(settings(|s| s.per_emitter_radius = true), &tight);
        assert!(
            own.half_light_radius(centre) < 3.0 && own.moved_share(&run(settings(|s| s.radius = 0.25), &tight)) < 0.005
        );
        assert_within(own.total(), 1000.0, 0.5);

        for stretch in [0.25, 4.0] {
            let halo = run(settings(|s| (s.stretch, s.tail) = (Some(stretch), 0.0)), &tight).cropped(0..120, 120..240);
            assert_within(deviation_in_x(&halo, 60) / deviation_in_x(&halo.transposed(), 60), stretch, 25.0);
        }
    });
}

/// The CIE's glare function of 1999, for an age of 25 and a pigment of 0.5.
fn eye_glare(degrees: f64) -> f64 {
    let (age, falls) = ((25.0f64 / 70.0).powi(4), |width: f64, power| (1.0 + (degrees / width).powi(2)).powf(power));
    let core = 9.2e6 / falls(0.0046, 1.5) + 1.5e5 / falls(0.045, 1.5);
    let skirt = 400.0 / falls(0.1, 1.0) + 3e-8 * degrees * degrees + 650.0 / falls(0.1, 1.5) + 0.4 / falls(0.1, 0.5);
    (1.0 - 0.08 * age) * core + (1.0 + 1.6 * age) * skirt + 0.00125
}

#[test]
fn the_eyes_profile_follows_the_cie_function_at_any_field_of_view() {
    with_each_tuning(|gpu, tuning| {
        for degrees in [30.0, 90.0] {
            let eye = settings(|s| (s.profile, s.field_of_view, s.border) = (Profile::Eye, degrees, Border::Open));
            let halo = Run::new(gpu, &eye, &spark((540, 540), (270, 270))).inputs_in(FULL).tuned(tuning).halo();
            // Rings an octave wide, from 4 to 256 pixels: the halo's light, and the function's.
            let mut rings = [[0.0; 2]; 6];
            for (x, y) in (270..540).flat_map(|y| (271..540).map(move |x| (x, y))) {
                let distance = (x as f64 - 270.0).hypot(y as f64 - 270.0);
                if let Some(ring) = rings.get_mut((distance.log2() as usize).wrapping_sub(2)) {
                    *ring = [ring[0] + halo.green(x, y), ring[1] + eye_glare(distance * f64::from(degrees) / 540.0)];
                }
            }
            let ratios = rings.map(|[found, expected]| found / expected);
            println!("{degrees}: {ratios:?}");
            let mean = ratios.iter().product::<f64>().powf(1.0 / 6.0);
            ratios.into_iter().for_each(|ratio| assert_within(ratio, mean, 10.0));
        }
    });
}

/// The plain first pass, the one that goes pixel by pixel, and the fine levels.
fn each_path(border: Border) -> [Settings; 3] {
    [(3.0, None), (3.0, Some(1e4)), (0.5, None)]
        .map(|(radius, limit)| settings(|s| (s.border, s.radius, s.highlight_limit) = (border, radius, limit)))
}

#[test]
fn with_an_open_border_a_lamp_at_the_edge_has_the_halo_of_one_in_the_middle() {
    with_each_tuning(|gpu, tuning| {
        let (width, height) = (201, 243);
        for settings in each_path(Border::Open) {
            let halo = |(x, y): (usize, usize)| {
                Run::new(gpu, &settings, &Light::black((width, height)).with_rect(x..x + 8, y..y + 8, grey(100.0)))
                    .tuned(tuning)
                    .halo()
            };
            let middle = halo((96, 120));
            for corner in [(0, 0), (width - 8, height - 8)] {
                assert_within(halo(corner).range().1, middle.range().1, 8.0);
            }
            assert!(
                halo((0, 0)).cropped(0..100, 0..100).distance(&middle.cropped(96..196, 120..220))
                    < 0.02 * middle.range().1
            );
        }
        let peak = |x| {
            halo(
                gpu,
                &each_path(Border::Mirror)[0],
                &Light::black((width, height)).with_rect(x..x + 8, x..x + 8, grey(100.0)),
            )
            .range()
            .1
        };
        assert!(peak(0) > 2.5 * peak(96));
    });
}

#[test]
fn with_a_wrapped_border_a_panorama_has_no_seam() {
    with_each_tuning(|gpu, tuning| {
        for (settings, width) in each_path(Border::Wrap).into_iter().flat_map(|it| [(it, 326), (it, 331)]) {
            let turned = |light: &Light| Light::from_fn(light.size(), |x, y| light.at((x + width / 2) % width, y));
            let lamp = Light::black((width, 243)).with_rect(width / 2 - 2..width / 2 + 6, 4..12, grey(100.0));
            let halo = |lamp: &Light| Run::new(gpu, &settings, lamp).tuned(tuning).halo();
            let on_seam = halo(&turned(&lamp));
            assert!(on_seam.moved_share(&turned(&halo(&lamp))) < 0.03, "{width}: {settings:?}");
            // The top mirrors: it loses no light, and none comes in at the bottom.
            assert_within(on_seam.total(), lamp.total(), 1.0);
            assert!(on_seam.green(0, 242) < 0.001 * on_seam.green(0, 0));
        }
    });
}
