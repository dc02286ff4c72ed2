//! Each control of the halo, by its measured effect.

use glowgraph::bloom::{Bloom, Composite, DirtFit, Encoding, Settings, Source, Technique, Tuning};
use glowgraph::gpu::Gpu;

use crate::common::with_gpu;
use crate::light::{Light, assert_within, grey};
use crate::rig::{FULL, PACKED, Run, halo, settings, technique};

const SIZE: (usize, usize) = (360, 360);
const CENTRE: (usize, usize) = (180, 180);

fn lamp() -> Light {
    Light::black(SIZE).with_disc(CENTRE, 1.5, grey(400.0))
}

fn flat(level: f32) -> Light {
    Light::filled((16, 16), grey(level))
}

fn flat_halo(gpu: &Gpu, settings: &Settings, scene: f32, glow: f32) -> f64 {
    Run::new(gpu, settings, &flat(scene)).glow(&flat(glow)).halo().green(8, 8)
}

#[test]
fn the_source_is_the_glow_the_threshold_or_the_brighter_of_both() {
    with_gpu(|gpu| {
        let halo = |source, scene, glow| flat_halo(gpu, &settings(|s| s.source = source), scene, glow);
        assert_within(halo(Source::Glow, 5.0, 0.5), 0.5, 0.5);
        assert_within(halo(Source::Threshold, 5.0, 8.0), 4.0, 0.5);
        assert_within(halo(Source::Both, 5.0, 0.5), 4.0, 0.5);
        assert_within(halo(Source::Both, 5.0, 8.0), 8.0, 0.5);
    });
}

#[test]
fn the_knee_fades_the_threshold_in() {
    with_gpu(|gpu| {
        let halo = |knee, scene| {
            flat_halo(gpu, &settings(|s| (s.source, s.threshold, s.knee) = (Source::Threshold, 2.0, knee)), scene, 0.0)
        };
        assert_eq!([halo(0.0, 2.0), halo(0.5, 1.0)], [0.0, 0.0]);
        assert_within(halo(0.0, 2.5), 0.5, 0.5);
        assert_within(halo(0.5, 2.0), 0.25, 0.5);
        assert_within(halo(0.5, 3.0), 1.0, 0.5);
    });
}

#[test]
fn the_firefly_limit_tames_a_spark_and_spares_even_light() {
    with_gpu(|gpu| {
        let (tamed, spark) = (settings(|s| s.firefly_limit = Some(4.0)), Light::black((64, 64)));
        let spark = spark.with_pixel(31, 30, grey(10000.0));
        assert_within(halo(gpu, &Settings::default(), &spark).total(), 10000.0, 1.0);
        assert!((1.0..8.0).contains(&halo(gpu, &tamed, &spark).total()));
        assert_within(flat_halo(gpu, &tamed, 0.0, 1000.0), 1000.0, 0.5);
    });
}

#[test]
fn the_highlight_limit_holds_each_pixel_and_keeps_its_hue() {
    with_gpu(|gpu| {
        let lamps = Light::black((48, 48)).with_pixel(20, 21, [4000.0, 2000.0, 1000.0, 1.0]).with_pixel(
            31,
            26,
            [4.0, 4.0, 4.0, 1.0],
        );
        let held = lamps.clone().with_pixel(20, 21, [10.0, 5.0, 2.5, 1.0]);
        for &each in Technique::ALL {
            let limited = settings(|s| (s.technique, s.highlight_limit) = (each, Some(10.0)));
            let expected = halo(gpu, &technique(each), &held);
            assert!(halo(gpu, &limited, &lamps).distance(&expected) < 0.005 * expected.range().1, "{each}");
        }
        // A lamp gives the halo only what the limit lets glow, so no light is lost.
        let conserving = settings(|s| (s.composite, s.highlight_limit) = (Composite::EnergyConserving, Some(10.0)));
        assert_within(Run::new(gpu, &conserving, &lamps).light().total(), lamps.total(), 0.1);
    });
}

#[test]
fn the_threshold_and_the_limits_can_follow_the_exposure() {
    with_gpu(|gpu| {
        let bright =
            Light::filled((48, 48), grey(0.75)).with_disc((14, 20), 3.0, grey(64.0)).with_pixel(37, 30, grey(512.0));
        let dark = bright.scaled(1.0 / 64.0);
        for (each, composite) in [(Technique::Natural, Composite::Screen), (Technique::Pyramid, Composite::Additive)] {
            let mut settings =
                settings(|s| (s.technique, s.composite, s.source) = (each, composite, Source::Threshold));
            (settings.firefly_limit, settings.highlight_limit) = (Some(8.0), Some(32.0));
            let shown = |settings: &Settings, light| {
                Run::new(gpu, settings, light).with(|it| it.encoding(Encoding::Srgb)).light()
            };
            let expected = shown(&settings, &bright);
            settings.exposure = 6.0;
            assert!(shown(&settings, &dark).distance(&expected) > 0.02, "{each}");
            settings.exposed_threshold = true;
            assert!(shown(&settings, &dark).distance(&expected) < 0.002, "{each}");
        }
    });
}

#[test]
fn intensity_and_tint_scale_the_halo_of_every_technique() {
    with_gpu(|gpu| {
        let (scene, glow) = (flat(0.0), Light::filled((16, 16), [0.0625, 0.0625, 0.0625, 1.0]));
        for &each in Technique::ALL {
            let mut settings = technique(each);
            let usual = Run::new(gpu, &settings, &scene).glow(&glow).light().at(8, 8);
            (settings.intensity, settings.tint) = (Some(2.0 * each.default_intensity()), [1.0, 0.5, 0.25]);
            let tinted = Run::new(gpu, &settings, &scene).glow(&glow).light().at(8, 8);
            assert!(usual[0] > 0.01);
            (0..3)
                .for_each(|channel| assert_within(tinted[channel], 2.0 * settings.tint[channel] * usual[channel], 1.0));
        }
    });
}

#[test]
fn the_radius_scales_the_width_and_keeps_the_light() {
    with_gpu(|gpu| {
        let [two, four] = [2.0, 4.0].map(|radius| halo(gpu, &settings(|s| s.radius = radius), &lamp()));
        assert_within(four.half_light_radius(CENTRE), 2.0 * two.half_light_radius(CENTRE), 5.0);
        assert_within(four.total(), two.total(), 0.5);
    });
}

#[test]
fn the_tail_moves_light_outwards() {
    with_gpu(|gpu| {
        let reach = |tail| halo(gpu, &settings(|s| s.tail = tail), &lamp()).radius_holding(0.9, CENTRE, 1);
        let [short, usual, long] = [0.0, 0.5, 1.0].map(reach);
        assert!(1.5 * short < usual && 1.5 * usual < long, "{short} {usual} {long}");
    });
}

#[test]
fn level_weights_choose_the_widths() {
    with_gpu(|gpu| {
        let only = |level: usize| {
            let weights = std::array::from_fn(|each| if each == level { 1.0 } else { 0.0 });
            halo(gpu, &settings(|s| s.level_weights = weights), &lamp())
        };
        for level in [4, 5] {
            // Half of a Gaussian's light is within 1.18 deviations.
            let deviation = 360.0 / 256.0 * f64::from(1 << level);
            assert_within(only(level).half_light_radius(CENTRE), 1.18 * deviation, 15.0);
        }
        assert_within(only(5).total(), lamp().total(), 1.0);
    });
}

#[test]
fn level_tints_colour_the_core_and_the_veil_apart() {
    with_gpu(|gpu| {
        let tints = std::array::from_fn(|level| if level < 4 { [1.0, 0.0, 0.0] } else { [0.0, 0.0, 1.0] });
        let halo = halo(gpu, &settings(|s| s.level_tints = tints), &lamp());
        let (core, veil) = (halo.at(180, 180), halo.at(280, 180));
        assert!(core[0] > 10.0 * core[2] && veil[2] > 10.0 * veil[0], "{core:?} {veil:?}");
        assert_eq!(halo.total(), 0.0);
    });
}

#[test]
fn the_stretch_is_the_width_over_the_height() {
    with_gpu(|gpu| {
        let half_width = |halo: &Light| {
            let columns = Light::from_fn((360, 1), |x, _| grey((0..360).map(|y| halo.at(x, y)[1]).sum()));
            columns.half_light_radius((180, 0))
        };
        for stretch in [0.25, 1.0, 2.5] {
            let halo = halo(gpu, &settings(|s| (s.stretch, s.radius, s.tail) = (Some(stretch), 4.0, 0.0)), &lamp());
            assert_within(half_width(&halo) / half_width(&halo.transposed()), stretch, 10.0);
            assert_within(halo.total(), lamp().total(), 1.0);
        }
    });
}

#[test]
fn dirt_lights_up_only_in_the_halo() {
    with_gpu(|gpu| {
        let dirt = Light::black((8, 8)).with_rect(4..8, 0..8, grey(0.5));
        let settings = settings(|s| (s.intensity, s.dirt_intensity) = (Some(1.0), 6.0));
        let lit = Run::new(gpu, &settings, &flat(1.0)).glow(&flat(0.25)).dirt(&dirt).light();
        assert_within(lit.green(2, 8), 1.25, 0.5);
        assert_within(lit.green(13, 8), 2.0, 0.5);
        let unlit = Run::new(gpu, &settings, &flat(1.0)).glow(&flat(0.0)).dirt(&dirt).light();
        assert_eq!(unlit.range(), (1.0, 1.0));
    });
}

#[test]
fn each_composite_does_its_sum() {
    with_gpu(|gpu| {
        let with = |composite| settings(|s| (s.composite, s.intensity) = (composite, Some(0.5)));
        let flat = |composite| Run::new(gpu, &with(composite), &flat(0.75)).glow(&flat(0.5)).light().green(8, 8);
        assert_within(flat(Composite::Additive), 1.0, 0.2);
        assert_within(flat(Composite::Screen), 1.0 - 0.25 * 0.75, 0.2);
        assert_within(flat(Composite::EnergyConserving), 0.75, 0.2);

        let conserved = Run::new(gpu, &with(Composite::EnergyConserving), &lamp()).light();
        assert_within(conserved.total(), lamp().total(), 0.5);
        let halo = halo(gpu, &Settings::default(), &lamp());
        assert_within(conserved.green(180, 180), 200.0 + 0.5 * halo.green(180, 180), 0.5);
    });
}

#[test]
fn numbers_change_from_frame_to_frame_and_switches_ask_for_a_rebuild() {
    with_gpu(|gpu| {
        let lamp = Light::filled((96, 64), grey(0.2)).with_disc((40, 30), 2.0, grey(50.0));
        let first = settings(|s| (s.source, s.stretch, s.firefly_limit) = (Source::Threshold, Some(1.0), Some(100.0)));
        let mut built = Run::new(gpu, &first, &lamp).build().unwrap();
        let mut world = built.world;
        let before = built.draw(&world).unwrap();

        let next = &mut world.settings;
        (next.threshold, next.knee, next.firefly_limit, next.stretch) = (3.0, 0.1, Some(9.0), Some(5.0));
        (next.intensity, next.radius, next.tail, next.tint) = (Some(2.0), 3.0, 0.9, [1.0, 0.7, 0.2]);
        (next.level_weights[3], next.level_tints[5]) = (4.0, [0.0, 2.0, 1.0]);
        let after = built.draw(&world).unwrap();
        assert!(after != before && after == Run::new(gpu, &world.settings, &lamp).light());

        world.settings.composite = Composite::Screen;
        assert!(built.draw(&world).err().unwrap().to_string().contains("build the graph again"));
        world.settings = first;
        world.settings.radius = f32::NAN;
        assert!(built.draw(&world).err().unwrap().to_string().contains("`radius` is NaN"));
        assert!(built.draw(&built.world.clone()).unwrap() == before);
    });
}

#[test]
fn what_is_switched_off_adds_no_pass_and_no_image() {
    with_gpu(|gpu| {
        let (scene, glow) = (flat(1.0), flat(1.0));
        let built = |settings: Settings| Run::new(gpu, &settings, &scene).glow(&glow).build().unwrap();
        let has = |settings, name: &str| {
            built(settings).plan().resources.iter().any(|image| image.lifetime.is_some() && image.name.contains(name))
        };
        assert!(!has(settings(|s| s.enabled = false), "bloom") && !has(settings(|s| s.enabled = false), "glow"));
        assert!(
            !has(settings(|s| s.source = Source::Threshold), "glow as sent")
                && has(Settings::default(), "glow as sent")
        );
        assert!(
            !has(Settings::default(), "bloom half") && has(settings(|s| s.highlight_limit = Some(4.0)), "bloom half")
        );
        let off = built(settings(|s| s.enabled = false)).pass_names();
        assert_eq!(off, ["upload scene", "convert scene", "output", "read"]);
    });
}

#[test]
fn inputs_give_the_same_halo_whether_blitted_or_sampled_and_in_any_float_format() {
    with_gpu(|gpu| {
        let lamps = Light::black((75, 51)).with_rect(20..23, 10..14, grey(8.0)).with_pixel(74, 50, grey(64.0));
        let run = || Run::new(gpu, &Settings::default(), &lamps).tuned(Tuning::Hardware);
        let expected = run().halo();
        for other in [run().with(|bloom| bloom.may_blit_inputs(false)), run().inputs_in(FULL), run().inputs_in(PACKED)]
        {
            assert!(other.halo().distance(&expected) < 0.01 * expected.range().1);
        }
    });
}

#[test]
fn a_smaller_glow_image_covers_the_whole_scene() {
    with_gpu(|gpu| {
        let (scene, settings) = (Light::black((64, 48)), Settings::default());
        let halo = |glow: Light| Run::new(gpu, &settings, &scene).glow(&glow).halo();
        let small = halo(Light::black((32, 24)).with_rect(20..22, 6..8, grey(4.0)));
        assert!(small.distance(&halo(scene.clone().with_rect(40..44, 12..16, grey(4.0)))) < 0.002 * small.range().1);
    });
}

#[test]
fn a_lamp_that_moves_through_a_glow_of_any_size_keeps_its_light() {
    with_gpu(|gpu| {
        let scene = Light::black((64, 36));
        let convolution = settings(|s| (s.technique, s.radius) = (Technique::Convolution, 0.25));
        let both = settings(|s| (s.technique, s.source) = (Technique::FixedFunction, Source::Both));
        let hot = Light::black((9, 9)).with_pixel(4, 4, grey(1.0));
        let stretched = settings(|s| s.stretch = Some(2.0));
        let looks = [(Settings::default(), 1.0), (stretched, 1.0), (convolution, 1.0), (both, 1.19)];
        // Four times the scene, a half more, and two thirds. The lamp has a light of 999 pixels in each.
        for ((settings, gain), size) in
            looks.into_iter().flat_map(|it| [(256, 144), (96, 54), (43, 24)].map(|size| (it, size)))
        {
            let brightness = 999.0 * (size.0 * size.1) as f32 / (64.0 * 36.0);
            for step in 0..4 {
                let glow = Light::black(size).with_pixel(size.0 / 2 + step, size.1 / 2 + step / 2, grey(brightness));
                let run = Run::new(gpu, &settings, &scene).glow(&glow).input("kernel", &hot, Bloom::kernel);
                // A larger target takes the sharp part through an image of its own.
                let (run, pixels) = if step == 3 { (run.target_size((128, 72)), 4.0) } else { (run, 1.0) };
                let total = run.halo().total() / pixels / gain;
                assert!((total / 9.99 - 100.0).abs() < 1.0, "{total} at {size:?}, step {step}: {settings:?}");
            }
        }
    });
}

#[test]
fn a_speck_of_dirt_is_round_in_any_frame_if_the_dirt_covers_it() {
    with_gpu(|gpu| {
        let dirt = Light::black((64, 36)).with_disc((32, 18), 3.0, grey(1.0));
        for (size, stretched) in [((256, 72), 2.0), ((72, 128), 0.316)] {
            let flat = Light::filled(size, grey(1.0));
            for (dirt_fit, expected) in [(DirtFit::Stretch, stretched), (DirtFit::Cover, 1.0)] {
                let halo = Run::new(gpu, &settings(|s| s.dirt_fit = dirt_fit), &flat).dirt(&dirt).halo();
                let speck = Light::from_fn(size, |x, y| grey((halo.at(x, y)[1] - 1.01).max(0.0)));
                let (x, y) = speck.centroid();
                let [width, height] = [
                    speck.cropped(0..size.0, y as usize..y as usize + 1),
                    speck.cropped(x as usize..x as usize + 1, 0..size.1),
                ];
                assert_within(width.total() / height.total(), expected, 3.0);
                assert!((x - size.0 as f64 / 2.0).hypot(y - size.1 as f64 / 2.0) < 2.5);
            }
        }
    });
}
