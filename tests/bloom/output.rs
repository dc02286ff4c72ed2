//! From scene light to what the target stores.

use glowgraph::bloom::{Encoding, HdrLook, Settings, ToneMap};
use glowgraph::gpu::Gpu;
use glowgraph::vk::Format;

use crate::common::with_gpu;
use crate::light::{Light, assert_within, from_srgb, grey, to_srgb};
use crate::rig::{HALF, Run, settings};

fn without_bloom(tone_map: ToneMap) -> Settings {
    settings(|s| (s.enabled, s.tone_map) = (false, tone_map))
}

/// Each colour as the target gets it, in floats.
fn encoded(gpu: &Gpu, settings: &Settings, encoding: Encoding, colours: &[[f32; 3]]) -> Vec<[f64; 3]> {
    let scene = Light::from_fn((colours.len(), 1), |x, _| [colours[x][0], colours[x][1], colours[x][2], 1.0]);
    let run = Run::new(gpu, settings, &scene).inputs_in(crate::rig::FULL).with(move |bloom| bloom.encoding(encoding));
    run.light().pixels.iter().map(|pixel| [0, 1, 2].map(|channel| pixel[channel].into())).collect()
}

/// Linear display light.
fn tone_mapped(gpu: &Gpu, tone_map: ToneMap, colours: &[[f32; 3]]) -> Vec<[f64; 3]> {
    let codes = encoded(gpu, &without_bloom(tone_map), Encoding::Srgb, colours);
    codes.into_iter().map(|colour| colour.map(from_srgb)).collect()
}

#[test]
fn linear_output_is_the_scene_as_it_is() {
    with_gpu(|gpu| {
        let mut settings = without_bloom(ToneMap::Aces);
        settings.exposure = 3.0;
        let scene = Light::filled((3, 2), [1000.0, -0.25, 0.5, 1.0]);
        assert!(Run::new(gpu, &settings, &scene).target_in(HALF).light() == scene);
    });
}

#[test]
fn exposure_is_in_stops() {
    with_gpu(|gpu| {
        let mut settings = without_bloom(ToneMap::None);
        settings.exposure = -2.0;
        let [red, green, blue] = encoded(gpu, &settings, Encoding::Srgb, &[[2.0, 0.004, 9.0]])[0];
        assert_within(red, to_srgb(0.5), 0.05);
        assert_within(green, to_srgb(0.001), 0.05);
        assert_within(blue, 1.0, 0.05);
    });
}

#[test]
fn every_tone_mapper_rises_from_black_to_white_and_keeps_grey_grey() {
    with_gpu(|gpu| {
        let ramp: Vec<_> = (-40..=40).map(|step| [(step as f32 / 4.0).exp2(); 3]).collect();
        for &mapper in ToneMap::ALL {
            let mapped = tone_mapped(gpu, mapper, &[&[[0.0; 3]], &ramp[..], &[[f32::INFINITY; 3]]].concat());
            assert!(mapped[0][1] < 1e-4 && mapped[mapped.len() - 1][1] > 0.99, "{mapper}");
            assert!(mapped.windows(2).all(|pair| pair[1][1] >= pair[0][1] - 1e-5), "{mapper}");
            assert!(mapped.iter().all(|[red, green, blue]| (red - green).abs().max((blue - green).abs()) < 2e-3));
        }
    });
}

#[test]
fn each_tone_mapper_has_its_own_curve() {
    with_gpu(|gpu| {
        // Worked out from each mapper's formula, for middle grey, white and a hot orange.
        let expected = [
            (ToneMap::None, 0.18, 1.0, [1.0, 1.0, 0.5]),
            (ToneMap::Neutral, 0.14, 0.8691, [0.9833, 0.6400, 0.3826]),
            (ToneMap::Shoulder, 0.18, 0.85, [0.975, 0.6703, 0.3891]),
            (ToneMap::Aces, 0.2131, 0.7634, [0.9713, 0.8925, 0.6916]),
            (ToneMap::Agx, 0.2145, 0.5900, [0.8910, 0.7578, 0.4935]),
        ];
        for (mapper, middle, white, orange) in expected {
            let found = tone_mapped(gpu, mapper, &[[0.18; 3], [1.0; 3], [4.0, 2.0, 0.5]]);
            println!("{mapper}: {found:?}");
            assert_within(found[0][1], middle, 0.5);
            assert_within(found[1][1], white, 0.5);
            (0..3).for_each(|channel| assert_within(found[2][channel], orange[channel], 0.5));
        }
    });
}

#[test]
fn the_shoulder_leaves_dark_and_middle_values_alone_and_has_no_kink() {
    with_gpu(|gpu| {
        let ramp = (0..=70).map(|step| step as f32 / 100.0);
        let colours: Vec<_> = ramp.flat_map(|x| [[x; 3], [x, 0.5 * x, 0.1 * x], [0.0, 0.01 * x, x]]).collect();
        assert_eq!(tone_mapped(gpu, ToneMap::Shoulder, &colours), tone_mapped(gpu, ToneMap::None, &colours));

        let over = tone_mapped(gpu, ToneMap::Shoulder, &[[0.7; 3], [0.705; 3]]);
        assert_within((over[1][1] - over[0][1]) / 0.005, 1.0, 3.0);
    });
}

/// In Oklab: the hue in degrees, and the chroma.
fn hue_and_chroma(colour: [f64; 3]) -> (f64, f64) {
    let dot = |a: [f64; 3], b: [f64; 3]| (0..3).map(|nth| a[nth] * b[nth]).sum::<f64>();
    let cones =
        [[0.4122215, 0.5363325, 0.0514460], [0.2119035, 0.6806995, 0.1073970], [0.0883025, 0.2817188, 0.6299787]];
    let roots = cones.map(|cone| dot(cone, colour).cbrt());
    let (a, b) = (dot([1.9779985, -2.4285922, 0.4505937], roots), dot([0.0259040, 0.7827718, -0.8086758], roots));
    (b.atan2(a).to_degrees(), a.hypot(b))
}

#[test]
fn the_shoulder_keeps_every_hue_as_the_eye_sees_it_on_the_way_to_white() {
    with_gpu(|gpu| {
        let levels = [0.0, 0.02, 0.25, 0.6];
        let oranges = levels.into_iter().flat_map(|a| levels.map(|b| [1.0, a, b]));
        for colour in oranges.flat_map(|[a, b, c]: [f32; 3]| [[a, b, c], [c, a, b], [b, c, a]]) {
            let ramp: Vec<_> = (0..=20).map(|step| colour.map(|value| value * (step as f32 / 2.0).exp2())).collect();
            let (own, mut before) = (hue_and_chroma(colour.map(f64::from)).0, 1.0);
            for (step, mapped) in tone_mapped(gpu, ToneMap::Shoulder, &ramp).into_iter().enumerate() {
                let (hue, chroma) = hue_and_chroma(mapped);
                let turn = (hue - own + 540.0) % 360.0 - 180.0;
                assert!(turn.abs() < 3.0 || chroma < 0.005, "{colour:?} turns by {turn} to {mapped:?}");
                assert!(step < 3 || chroma < before, "{colour:?} gains chroma at {mapped:?}");
                before = chroma;
            }
            assert!(before < 0.005);
        }
    });
}

#[test]
fn a_matched_hdr_look_is_the_tone_mappers_with_its_highlights_let_out() {
    with_gpu(|gpu| {
        let colours = [[0.02, 0.01, 0.0], [0.18; 3], [0.5, 0.2, 0.4], [200.0, 4.0, 2.0], [3.0, 9.0, 1.0]];
        let greys: Vec<_> = (-8..=80).map(|step| [(step as f32 / 4.0).exp2(); 3]).collect();
        for &mapper in ToneMap::ALL {
            let in_hdr = |peak, colours: &[[f32; 3]]| {
                let mut settings = without_bloom(mapper);
                (settings.hdr_look, settings.paper_white, settings.peak_brightness) = (HdrLook::Matched, 160.0, peak);
                encoded(gpu, &settings, Encoding::ScRgb, colours)
                    .into_iter()
                    .map(|it| it.map(|value| value / 2.0))
                    .collect::<Vec<_>>()
            };
            let (usual, is_near) = (tone_mapped(gpu, mapper, &colours), |a: &f64, b: &f64| (a - b).abs() < 1e-3);
            assert!(
                in_hdr(160.0, &colours).as_flattened().iter().zip(usual.as_flattened()).all(|(a, b)| is_near(a, b)),
                "{mapper}"
            );
            assert!(
                in_hdr(1600.0, &colours[..3])
                    .as_flattened()
                    .iter()
                    .zip(usual.as_flattened())
                    .all(|(a, b)| is_near(a, b)),
                "{mapper}"
            );
            let ramp = in_hdr(1600.0, &greys);
            assert!(
                ramp.windows(2).all(|pair| (0.9999..1.45).contains(&(pair[1][1] / pair[0][1]))),
                "{mapper}: {ramp:?}"
            );
            assert!((9.9..=10.001).contains(&ramp[88][1]), "{mapper}");
        }
    });
}

#[test]
fn by_default_a_white_lamp_has_as_bright_a_halo_as_a_red_one_and_dark_greys_are_kept() {
    with_gpu(|gpu| {
        let codes = |tone_map, scene: &Light, glow: &Light| {
            let undithered = settings(|s| (s.tone_map, s.dither) = (tone_map, false));
            Run::new(gpu, &undithered, scene).glow(glow).target_in(Format::R8G8B8A8_UNORM).codes()
        };
        let red_beside_lamps = |tone_map| {
            [grey(20.0), [20.0, 0.0, 0.0, 1.0]].map(|light| {
                let lamp = Light::black((640, 360)).with_disc((320, 180), 4.0, light);
                codes(tone_map, &lamp, &lamp)[180 * 640 + 360][0]
            })
        };
        let default = Settings::default().tone_map;
        let [white, red] = red_beside_lamps(default);
        let [neutral_white, neutral_red] = red_beside_lamps(ToneMap::Neutral);
        println!("white {white}, red {red}; with neutral {neutral_white}, {neutral_red}");
        assert!(white.abs_diff(red) <= 1 && red.abs_diff(neutral_red) <= 1 && white > 3 * neutral_white.max(1));

        let greys = Light::from_fn((64, 1), |x, _| grey(from_srgb(x as f64 / 255.0) as f32));
        let found = codes(default, &greys, &Light::black((64, 1)));
        assert!(found.iter().zip(0..).all(|(found, code)| *found == [code, code, code, 255]), "{found:?}");
    });
}

#[test]
fn srgb_and_unorm_targets_get_the_same_bytes() {
    with_gpu(|gpu| {
        let scene = Light::from_fn((256, 16), |x, y| [x as f32 / 200.0, (x * y) as f32 / 9e4, y as f32 / 4.0, 1.0]);
        let codes = |format| Run::new(gpu, &Settings::default(), &scene).target_in(format).codes();
        let unorm = codes(Format::R8G8B8A8_UNORM);
        assert!(unorm == codes(Format::R8G8B8A8_SRGB));
        let swapped =
            codes(Format::B8G8R8A8_SRGB).into_iter().map(|[blue, green, red, alpha]| [red, green, blue, alpha]);
        assert!(swapped.eq(unorm));
    });
}

#[test]
fn dither_leaves_exact_codes_as_they_are() {
    with_gpu(|gpu| {
        let scene = Light::from_fn((256, 32), |x, _| grey(from_srgb(x as f64 / 255.0) as f32));
        let run = Run::new(gpu, &without_bloom(ToneMap::None), &scene).inputs_in(crate::rig::FULL);
        let codes = run.target_in(Format::R8G8B8A8_SRGB).codes();
        assert!(codes.iter().enumerate().all(|(index, code)| *code == [index as u8, index as u8, index as u8, 255]));
    });
}

#[test]
fn scrgb_has_paper_white_in_units_of_80_nits_and_rolls_off_to_the_peak() {
    with_gpu(|gpu| {
        let mut settings = without_bloom(ToneMap::Neutral);
        (settings.paper_white, settings.peak_brightness) = (160.0, 800.0);
        let found = encoded(gpu, &settings, Encoding::ScRgb, &[[1.0; 3], [5.0; 3], [1e5, 5e4, 0.0]]);
        assert_within(found[0][0], 2.0, 0.1);
        assert!((4.0..9.0).contains(&found[1][0]));
        assert_within(found[2][0], 10.0, 0.1);
        assert_within(found[2][1], 5.0, 0.1);
    });
}

#[test]
fn hdr10_is_rec_2020_with_the_pq_curve() {
    with_gpu(|gpu| {
        let mut settings = without_bloom(ToneMap::None);
        (settings.paper_white, settings.dither) = (100.0, false);
        let scene =
            Light::filled((3, 1), grey(1.0)).with_pixel(1, 0, grey(10.0)).with_pixel(2, 0, [1.0, 0.0, 0.0, 1.0]);
        let run = Run::new(gpu, &settings, &scene).with(|bloom| bloom.encoding(Encoding::Hdr10));
        let codes = run.target_in(Format::A2B10G10R10_UNORM_PACK32).codes();
        let channels = |pixel: usize| [0, 10, 20].map(|shift| u32::from_le_bytes(codes[pixel]) >> shift & 1023);
        // The full-range codes of 100 and 1,000 nits, and of Rec. 709's red at 100.
        assert_eq!([channels(0), channels(1), channels(2)], [[520; 3], [769; 3], [473, 278, 181]]);
    });
}

#[test]
fn an_encoding_that_the_target_cannot_hold_is_a_named_error() {
    with_gpu(|gpu| {
        let scene = Light::black((4, 4));
        let run = Run::new(gpu, &Settings::default(), &scene).target_in(Format::R8G8B8A8_UNORM);
        let error = run.with(|bloom| bloom.encoding(Encoding::ScRgb)).build().err().unwrap();
        assert!(error.to_string().contains("R8G8B8A8_UNORM cannot hold the ScRgb encoding"), "{error}");
    });
}
