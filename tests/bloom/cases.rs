//! Faults that other blooms are known for.

use glowgraph::bloom::{Border, Composite, Profile, Settings, Source, Technique, ToneMap};
use glowgraph::vk;

use crate::common::{extent, with_gpu};
use crate::light::{Light, assert_within, grey, spread};
use crate::rig::{FULL, HALF, Run, UNTOUCHED, halo, rect, settings, technique, with_each_tuning};

const UNORM: vk::Format = vk::Format::R8G8B8A8_UNORM;

/// Every technique, and each of `natural`'s other ways to read its sources.
fn every_path() -> Vec<Settings> {
    let natural = [
        settings(|s| s.per_emitter_radius = true),
        settings(|s| (s.source, s.threshold, s.firefly_limit) = (Source::Both, 0.1, Some(4.0))),
        settings(|s| (s.composite, s.stretch) = (Composite::EnergyConserving, Some(3.0))),
        settings(|s| (s.profile, s.border, s.highlight_limit) = (Profile::Eye, Border::Wrap, Some(1e4))),
    ];
    Technique::ALL.iter().copied().map(technique).chain(natural).collect()
}

#[test]
fn a_pixel_that_is_not_light_spoils_no_other() {
    with_each_tuning(|gpu, tuning| {
        let clean = Light::filled((96, 64), [0.125, 0.125, 0.125, 0.1]);
        let poisons = [(11, 9, f32::NAN), (50, 13, f32::INFINITY), (23, 44, f32::NEG_INFINITY), (95, 63, -60000.0)];
        let poisoned = poisons.iter().fold(clean.clone(), |light, &(x, y, value)| light.with_pixel(x, y, [value; 4]));
        for (settings, format) in every_path().into_iter().map(|s| (s, HALF)).chain([(Settings::default(), FULL)]) {
            let run = |light| Run::new(gpu, &settings, light).tuned(tuning).glow(light).inputs_in(format).light();
            let (expected, mut found) = (run(&clean).range().0, run(&poisoned));
            // With `range`, all is finite. The poisoned pixels themselves may be dark.
            found.range();
            assert!(found.at(11, 9)[0] < 1.0, "NaN became a bright pixel with {settings:?}");
            found = poisons.iter().fold(found, |light, &(x, y, _)| light.with_pixel(x, y, grey(expected)));
            let (low, high) = found.range();
            assert!(low > expected / 2.0 && high < expected * 1.05, "{low} to {high} for {expected}: {settings:?}");
        }
    });
}

#[test]
fn the_brightest_half_float_stays_finite() {
    with_gpu(|gpu| {
        let sun = Light::filled((40, 24), [65504.0, 65504.0, 65504.0, 1.0]);
        for mut settings in every_path() {
            (settings.intensity, settings.tint, settings.level_tints) = (Some(16.0), [16.0; 3], [[16.0; 3]; 8]);
            let run = Run::new(gpu, &settings, &sun).tuned(glowgraph::bloom::Tuning::Hardware).target_in(HALF);
            assert!(run.light().range().0 >= 1.0, "{settings:?}");
        }
    });
}

#[test]
fn a_moving_line_holds_its_halo_steady() {
    with_each_tuning(|gpu, tuning| {
        let totals = (60..68).map(|x| {
            let line = Light::black((131, 75)).with_rect(x..x + 1, 0..75, grey(50.0));
            Run::new(gpu, &Settings::default(), &line).tuned(tuning).halo().total()
        });
        assert!(spread(totals) < 0.5);
    });
}

/// A blit reads only two of each row's pixels, and misses the others when it shrinks by more than that.
#[test]
fn every_column_counts_alike_when_a_classic_technique_shrinks_the_glow() {
    with_gpu(|gpu| {
        let divided =
            [3, 4, 16].map(|divisor| settings(|s| (s.technique, s.glow_map_divisor) = (Technique::GlowMap, divisor)));
        for settings in divided.into_iter().chain([Technique::Pyramid, Technique::FixedFunction].map(technique)) {
            for width in [128, 131] {
                // One line for each colour, so that three runs try nine columns.
                let totals = [60, 63, 66].into_iter().flat_map(|x| {
                    let line = |light: Light, channel: usize| {
                        let colour = std::array::from_fn(|each| if each == channel { 50.0 } else { 0.0 });
                        light.with_rect(x + channel..x + channel + 1, 0..32, colour)
                    };
                    let halo = halo(gpu, &settings, &(0..3).fold(Light::black((width, 32)), line));
                    [0, 1, 2].map(|channel| halo.channel_total(channel))
                });
                let varies = spread(totals);
                assert!(varies < 1.0, "{varies}% at a width of {width}: {settings:?}");
            }
        }
    });
}

#[test]
fn a_turned_line_has_the_same_halo_turned() {
    with_each_tuning(|gpu, tuning| {
        let line = Light::black((201, 201)).with_rect(77..78, 30..150, grey(50.0));
        let halo = |light: &Light| Run::new(gpu, &Settings::default(), light).tuned(tuning).halo();
        let upright = halo(&line);
        assert!(upright.distance(&halo(&line.transposed()).transposed()) < 0.005 * upright.range().1);
    });
}

#[test]
fn a_halo_stays_centred_and_grows_smoothly_as_the_frame_grows() {
    with_gpu(|gpu| {
        let radii = (256..=272).map(|height| {
            let lamp = Light::black((128, height)).with_disc((64, 128), 2.0, grey(100.0));
            let halo = halo(gpu, &Settings::default(), &lamp);
            let (x, y) = halo.cropped(24..105, 88..169).centroid();
            assert!((x - 40.0).hypot(y - 40.0) < 0.1, "at a height of {height} it is at {x}, {y}");
            halo.radius_holding(0.75, (64, 128), 1)
        });
        for pair in radii.collect::<Vec<_>>().windows(2) {
            assert!((1.0..1.01).contains(&(pair[1] / pair[0])), "{pair:?}");
        }
    });
}

#[test]
fn a_frame_of_height_zero_is_a_named_error() {
    with_gpu(|gpu| {
        let error = Run::new(gpu, &Settings::default(), &Light::black((64, 0))).build().err().unwrap();
        assert!(error.to_string().contains("scene image has no pixels: its size is 64x0"), "{error}");
    });
}

#[test]
fn a_bright_bottom_row_does_not_wrap_to_the_top() {
    with_gpu(|gpu| {
        let row = Light::black((33, 270)).with_rect(0..33, 266..270, [10.0, 10.0, 10.0, 1.0]);
        for &each in Technique::ALL {
            let halo = halo(gpu, &technique(each), &row);
            // A long tail does reach the top, but only by fading all the way there.
            assert!((0..240).all(|y| halo.green(16, y) <= halo.green(16, y + 1) + 1e-7), "{each}");
            assert!(halo.green(16, 0) < 0.01 * halo.green(16, 269), "{each}");
        }
    });
}

#[test]
fn a_lamp_on_a_transparent_background_has_no_dark_fringe() {
    with_gpu(|gpu| {
        let lamp = Light::black((96, 96)).with_disc((48, 48), 8.0, [12.0, 6.0, 3.0, 1.0]);
        let settings = settings(|s| (s.radius, s.dither, s.tone_map) = (4.0, false, ToneMap::None));
        let run = |premultiplied| {
            Run::new(gpu, &settings, &lamp).target_in(UNORM).with(move |b| b.premultiplied(premultiplied)).codes()
        };
        let (transparent, opaque) = (run(true), run(false));
        for (index, (&[red, green, blue, alpha], on_black)) in transparent.iter().zip(opaque).enumerate() {
            assert!(red.max(green).max(blue) <= alpha, "pixel {index} is not premultiplied");
            let coverage = lamp.pixels[index][3];
            if coverage == 0.0 || coverage == 1.0 {
                assert_eq!([red, green, blue], on_black[..3], "pixel {index}, over black");
            }
            // Over white, a red lamp takes nothing from red.
            assert!(u32::from(red) + 255 - u32::from(alpha) >= 254, "pixel {index} darkens white");
        }
        assert!(transparent[0][3] < 40 && transparent[48 * 96 + 48][3] == 255);
        assert!(transparent[48 * 96 + 62][3] > 100, "the halo has no alpha");
    });
}

#[test]
fn a_wide_dim_halo_has_no_bands_in_eight_bits() {
    with_gpu(|gpu| {
        let (scene, glow) = (Light::black((256, 128)), Light::black((256, 128)).with_rect(0..8, 0..128, grey(0.5)));
        let worst_column = |dither| {
            let settings = settings(|s| (s.radius, s.dither, s.tone_map) = (16.0, dither, ToneMap::None));
            let run = || Run::new(gpu, &settings, &scene).glow(&glow);
            let (exact, codes) = (run().light(), run().target_in(UNORM).codes());
            let error = |x: usize| {
                let mean = (0..128).map(|y| f64::from(codes[y * 256 + x][1])).sum::<f64>() / 128.0;
                (mean - 255.0 * crate::light::to_srgb(exact.green(x, 64))).abs()
            };
            (0..256).map(error).fold(0.0, f64::max)
        };
        // A band is a run of columns that round the same way, which leaves errors of half a step.
        assert!(worst_column(false) > 0.4);
        assert!(worst_column(true) < 0.05);
    });
}

#[test]
fn a_viewport_takes_nothing_from_its_neighbour_and_writes_nothing_outside() {
    with_gpu(|gpu| {
        let scene = Light::filled((90, 50), [500.0, 500.0, 500.0, 1.0]).with_rect(41..84, 3..44, grey(0.0));
        for settings in every_path() {
            let view = Run::new(gpu, &settings, &scene).viewport(extent(43, 41), rect(41, 3, 43, 41)).light();
            let expected = Light::filled((90, 50), UNTOUCHED).with_rect(41..84, 3..44, [0.0, 0.0, 0.0, 1.0]);
            assert!(view == expected, "{settings:?}");
        }
    });
}

#[test]
fn a_viewport_can_shrink_and_move_without_a_rebuild() {
    with_each_tuning(|gpu, tuning| {
        let scene = Light::filled((160, 120), grey(0.1)).with_disc((70, 50), 3.0, grey(30.0));
        let run = |scene| Run::new(gpu, &Settings::default(), scene).tuned(tuning);
        let mut built = run(&scene).viewport(extent(160, 120), rect(0, 0, 160, 120)).build().unwrap();
        let views = [(0, 0, 160, 120), (20, 10, 101, 77), (33, 21, 64, 48), (70, 50, 1, 1)];
        let crops = views.map(|(x, y, width, height)| scene.cropped(x..x + width, y..y + height));
        for ((x, y, width, height), crop) in views.into_iter().zip(&crops) {
            let mut world = built.world;
            world.viewport = rect(x as i32, y as i32, width as u32, height as u32);
            let (found, expected) =
                (built.draw(&world).unwrap().cropped(x..x + width, y..y + height), run(crop).light());
            assert!(found.distance(&expected) < 0.002 * expected.range().1, "{:?}", world.viewport);
            assert_within(found.total(), expected.total(), 0.5);
        }
        let mut world = built.world;
        world.viewport = rect(100, 0, 61, 10);
        let error = built.draw(&world).err().unwrap().to_string();
        assert!(error.contains("the viewport is 61x10 at 100,0"), "{error}");
    });
}
