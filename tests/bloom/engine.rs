//! What an engine fits the bloom to its frame with: a composite in place, a mask, pre-exposure and a larger target.

use glowgraph::bloom::{Bloom, Composite, Encoding, Settings, Source, Technique};

use crate::common::{extent, with_gpu};
use crate::light::{Light, assert_within, grey};
use crate::rig::{FULL, HALF, PACKED, Run, UNTOUCHED, can_blend, rect, settings, technique};

const SIZE: (usize, usize) = (60, 44);

fn glow() -> Light {
    Light::black(SIZE).with_disc((20, 18), 3.0, [6.0, 3.0, 1.0, 0.5])
}

/// It holds the glow, and an alpha of its own.
fn scene() -> Light {
    let glow = glow();
    Light::from_fn(SIZE, |x, y| {
        [0.25 + glow.at(x, y)[0], 0.125 + glow.at(x, y)[1], x as f32 / 64.0 + glow.at(x, y)[2], 0.5]
    })
}

fn wide(change: impl FnOnce(&mut Settings)) -> Settings {
    settings(|s| {
        s.radius = 6.0;
        change(s)
    })
}

fn every_technique() -> impl Iterator<Item = Settings> {
    // The convolution's kernel is as tall as the frame at a radius of 1.
    let radius = |each| if each == Technique::Convolution { 2.0 } else { 6.0 };
    Technique::ALL.iter().map(move |&each| settings(|s| (s.technique, s.radius) = (each, radius(each))))
}

#[test]
fn in_place_gives_what_a_second_image_gets_and_leaves_alpha() {
    with_gpu(|gpu| {
        let (scene, glow, mask) =
            (scene(), glow(), Light::filled(SIZE, grey(1.0)).with_rect(22..40, 0..44, grey(0.25)));
        let conserving = wide(|s| s.composite = Composite::EnergyConserving);
        let added = every_technique().filter(|it| it.technique != Technique::Pyramid).map(|it| (it, true));
        let others = [
            (conserving, true),
            (conserving, false),
            (wide(|s| s.source = Source::Threshold), false),
            (wide(|s| s.enabled = false), true),
        ];
        for (settings, has_glow) in added.chain(others) {
            let run = || {
                let run = Run::new(gpu, &settings, &scene).input("mask", &mask, Bloom::mask);
                if has_glow { run.glow(&glow) } else { run }
            };
            let (found, expected) = (run().in_place().light(), run().light());
            assert!(found.distance(&expected) < 0.002 * expected.range().1, "{settings:?}");
            assert!(found.pixels.iter().all(|pixel| pixel[3] == 0.5));
            assert_eq!(found.distance(&scene) > 0.01, settings.enabled);
        }
        // A format with no alpha and no sign.
        let flat = Light::filled(SIZE, grey(2.0));
        let run = Run::new(gpu, &conserving, &flat).inputs_in(PACKED).in_place();
        if !can_blend(gpu, PACKED) {
            return assert!(run.build().err().unwrap().to_string().contains("COLOR_ATTACHMENT"));
        }
        let packed = run.codes();
        let red = |texel: &[u8; 4]| half::f16::from_bits((u32::from_le_bytes(*texel) as u16 & 0x7ff) << 4).to_f32();
        packed.iter().for_each(|texel| assert_within(red(texel), 2.0, 2.0));
    });
}

#[test]
fn in_place_keeps_to_its_viewport_and_names_what_it_cannot_do() {
    with_gpu(|gpu| {
        let scene = Light::filled(SIZE, grey(1.0));
        let found =
            Run::new(gpu, &Settings::default(), &scene).viewport(extent(30, 20), rect(7, 9, 30, 20)).in_place().light();
        assert!(found.distance(&scene.clone().with_rect(7..37, 9..29, grey(1.3))) < 0.003);

        let error = |run: Run<'_>| run.in_place().build().err().unwrap().to_string();
        let run = |settings| Run::new(gpu, &settings, &scene);
        assert!(error(run(technique(Technique::Pyramid))).contains("in place with the pyramid"));
        assert!(error(run(settings(|s| s.composite = Composite::Screen))).contains("with the screen composite"));
        let thresholded = settings(|s| (s.composite, s.source) = (Composite::EnergyConserving, Source::Threshold));
        assert!(error(run(thresholded)).contains("when a threshold or a limit"));
        assert!(error(run(Settings::default()).with(|it| it.encoding(Encoding::Srgb))).contains("but `Linear`"));
        assert!(error(run(Settings::default()).with(|it| it.halo_only(true))).contains("halo only"));
    });
}

#[test]
fn a_mask_multiplies_the_halo_of_every_technique_and_leaves_the_scene() {
    with_gpu(|gpu| {
        let (scene, glow) = (Light::filled(SIZE, grey(0.125)), glow().scaled(0.02));
        let share = |x: usize| [1.0, 0.0, 0.5][(x / 20).min(2)];
        let mask = Light::from_fn(SIZE, |x, _| [share(x), 1.0, 1.0, 1.0]);
        for settings in every_technique() {
            let run = || Run::new(gpu, &settings, &scene).glow(&glow);
            let (usual, masked) = (run().light(), run().input("mask", &mask, Bloom::mask).light());
            let expected = Light::from_fn(SIZE, |x, y| usual.at(x, y).map(|value| 0.125 + (value - 0.125) * share(x)));
            assert!(masked.distance(&expected) < 0.001 && usual.green(21, 18) > 0.127, "{settings:?}");
            assert_eq!(masked.cropped(20..40, 0..44).range(), (0.125, 0.125));
        }
    });
}

#[test]
fn a_mask_of_any_size_covers_the_target_and_not_the_view() {
    with_gpu(|gpu| {
        let scene = Light::filled(SIZE, grey(1.0));
        let mask = Light::black((6, 1)).with_rect(4..6, 0..1, grey(7.0)).with_pixel(0, 0, grey(f32::NAN));
        for format in [HALF, FULL] {
            let run = Run::new(gpu, &Settings::default(), &scene).inputs_in(format).input("mask", &mask, Bloom::mask);
            let found = run.viewport(extent(58, 44), rect(2, 0, 58, 44)).light();
            assert_eq!(found.cropped(2..34, 0..44).range(), (1.0, 1.0));
            assert!(found.cropped(40..60, 0..44).distance(&Light::filled((20, 44), grey(1.3))) < 0.003);
        }
    });
}

#[test]
fn a_pre_exposed_scene_gives_the_same_picture_by_a_number_or_an_image() {
    with_gpu(|gpu| {
        let (scene, dimmed) = (scene(), scene().scaled(1.0 / 16.0));
        let [quarter, sixteenth, invalid] =
            [0.25, 1.0 / 16.0, f32::NAN].map(|value| Light::filled((1, 1), grey(value)));
        for (each, composite) in [
            (Technique::Natural, Composite::Screen),
            (Technique::Natural, Composite::EnergyConserving),
            (Technique::Pyramid, Composite::Additive),
        ] {
            let mut settings = wide(|s| (s.technique, s.composite, s.source) = (each, composite, Source::Threshold));
            (settings.highlight_limit, settings.firefly_limit) = (Some(4.0), Some(1.0));
            let run = |scene| Run::new(gpu, &settings, scene).with(|it| it.encoding(Encoding::Srgb));
            let expected = run(&scene).light();
            assert!(run(&dimmed).light().distance(&expected) > 0.2);
            for run in [
                run(&dimmed).with(|it| it.pre_exposure(|_| 1.0 / 16.0)),
                run(&dimmed).input("factor", &sixteenth, Bloom::pre_exposure_image),
                run(&dimmed).input("factor", &quarter, Bloom::pre_exposure_image).with(|it| it.pre_exposure(|_| 0.25)),
                run(&scene).input("factor", &invalid, Bloom::pre_exposure_image),
            ] {
                assert!(run.light().distance(&expected) < 0.002, "{settings:?}");
            }
            // Linear output keeps the factor, for the engine's own tone mapper.
            let linear = Run::new(gpu, &settings, &dimmed).with(|it| it.pre_exposure(|_| 1.0 / 16.0)).light();
            assert!(linear.scaled(16.0).distance(&Run::new(gpu, &settings, &scene).light()) < 0.01);
        }
    });
}

#[test]
fn a_pre_exposure_that_cannot_be_one_is_a_named_error() {
    with_gpu(|gpu| {
        let (scene, settings) = (scene(), Settings::default());
        let mut built = Run::new(gpu, &settings, &scene).with(|it| it.pre_exposure(|_| 0.0)).build().unwrap();
        assert!(built.draw(&built.world.clone()).err().unwrap().to_string().contains("the pre-exposure is 0"));
        let error =
            Run::new(gpu, &settings, &scene).input("factor", &scene, Bloom::pre_exposure_image).build().err().unwrap();
        assert!(error.to_string().contains("pre-exposure image is 60x44, and must be 1x1"), "{error}");
    });
}

#[test]
fn a_larger_target_gets_the_picture_scaled_up() {
    with_gpu(|gpu| {
        let (scene, glow) = (scene().scaled(0.125), glow().scaled(0.02));
        for settings in
            every_technique().chain([wide(|s| s.composite = Composite::EnergyConserving), wide(|s| s.enabled = false)])
        {
            let run = || Run::new(gpu, &settings, &scene).glow(&glow);
            let (small, large) = (run().light(), run().target_size((150, 110)).light());
            for (x, y) in (2..148).flat_map(|x| (2..108).map(move |y| (x, y))) {
                let expected = small.interpolated((x as f64 + 0.5) / 2.5 - 0.5, (y as f64 + 0.5) / 2.5 - 0.5);
                assert!(
                    (large.green(x, y) - expected).abs() < 0.01 * f64::from(small.range().1),
                    "{x},{y}: {settings:?}"
                );
            }
        }
        let error = Run::new(gpu, &Settings::default(), &scene).target_size((59, 80)).build().err().unwrap();
        assert!(error.to_string().contains("target is 59x80, and its scene 60x44"), "{error}");
    });
}

#[test]
fn a_viewport_keeps_its_share_of_a_larger_target_or_goes_where_it_is_told() {
    with_gpu(|gpu| {
        let scene = Light::filled(SIZE, grey(f32::NAN)).with_rect(10..40, 4..24, grey(1.0));
        let run = || {
            Run::new(gpu, &Settings::default(), &scene)
                .viewport(extent(60, 44), rect(10, 4, 30, 20))
                .target_size((120, 88))
        };
        let expected = |xs, ys| Light::filled((120, 88), UNTOUCHED).with_rect(xs, ys, grey(1.3));
        assert!(run().light().distance(&expected(20..80, 8..48)) < 0.003);
        assert!(
            run().with(|it| it.target_viewport(|_| rect(0, 1, 120, 85))).light().distance(&expected(0..120, 1..86))
                < 0.003
        );

        let mut built = run().with(|it| it.target_viewport(|_| rect(1, 0, 120, 88))).build().unwrap();
        let error = built.draw(&built.world.clone()).err().unwrap();
        assert!(error.to_string().contains("the target's viewport is 120x88 at 1,0"), "{error}");
    });
}
