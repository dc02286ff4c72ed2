//! What makes the default halo true. Figures are percentages, and the limits are those in `docs/performance.md`.
//!
//! The halo is sized by the frame's height, so the frames are narrow to keep the tests quick.

use glowgraph::bloom::{Settings, Tuning};
use glowgraph::gpu::Gpu;

use crate::light::{Light, assert_within, grey, spread};
use crate::reference;
use crate::rig::{Run, settings, with_each_tuning};

const EVEN: (usize, usize) = (320, 1080);
const ODD: (usize, usize) = (317, 1003);

fn halo(gpu: &Gpu, tuning: Tuning, glow: &Light) -> Light {
    Run::new(gpu, &Settings::default(), glow).tuned(tuning).halo()
}

#[track_caller]
fn assert_at_most(figure: f64, limit: f64) {
    println!("{figure:.3}");
    assert!(figure <= limit, "{figure} is past the limit of {limit}");
}

#[test]
fn a_flat_glow_stays_flat_at_unit_gain_at_any_size() {
    with_each_tuning(|gpu, tuning| {
        for size in [(301, 203), (1, 1), (2, 3), (64, 1), (1, 64), (15, 9), (4096, 8), (8, 4096)] {
            let (low, high) = halo(gpu, tuning, &Light::filled(size, grey(0.5))).range();
            assert_at_most(spread([low.into(), high.into()]), 0.5);
            assert_within(low, 0.5, 1.0);
        }
    });
}

#[test]
fn a_lamp_keeps_its_light_and_its_hue_however_bright() {
    with_each_tuning(|gpu, tuning| {
        let gains = [2.0, 13.7, 1000.0].map(|level| {
            let lamp = Light::black(EVEN).with_disc((157, 531), 24.0, grey(level));
            let halo = halo(gpu, tuning, &lamp);
            assert_at_most(spread([0, 1, 2].map(|channel| halo.channel_total(channel))), 0.2);
            halo.total() / lamp.total()
        });
        assert_at_most(spread(gains), 1.0);
        assert_within(gains[0], 1.0, 1.0);
    });
}

/// Its veil is only a few of the smallest half floats deep, and a device may round those down.
#[test]
fn one_dim_pixel_keeps_its_light() {
    let spark = Light::black((480, 1080)).with_pixel(240, 540, grey(1.0));
    with_each_tuning(|gpu, tuning| {
        for settings in [Settings::default(), settings(|it| (it.radius, it.tail) = (4.0, 1.0))] {
            let kept = Run::new(gpu, &settings, &spark).tuned(tuning).halo().total();
            assert_at_most(100.0 * (kept - 1.0).abs(), 1.0);
        }
    });
}

#[test]
fn a_halo_is_the_sum_of_gaussians_that_the_manual_describes() {
    let scene = Light::filled((181, 135), grey(0.125));
    let glow = Light::black(scene.size()).with_rect(0..5, 0..4, grey(1.0)).with_disc((70, 60), 7.0, grey(1.0));
    with_each_tuning(|gpu, tuning| {
        for radius in [2.0, 6.0, 16.0] {
            let settings = settings(|it| (it.radius, it.intensity) = (radius, Some(1.0)));
            let found = Run::new(gpu, &settings, &scene).glow(&glow).tuned(tuning).light();
            assert_at_most(100.0 * f64::from(found.distance(&reference::natural(&scene, &glow, radius))), 2.0);
        }
    });
}

#[test]
fn a_moving_spark_neither_flickers_nor_wobbles() {
    with_each_tuning(|gpu, tuning| {
        for size in [EVEN, ODD] {
            // These steps are the four places within a texel of the first level, and two texels of the second.
            let halos = [0, 1, 2, 7].map(|step| {
                let (x, y) = (153 + step, 490 + step);
                let halo = halo(gpu, tuning, &Light::black(size).with_pixel(x, y, grey(2000.0)));
                halo.cropped(x - 128..x + 129, y - 128..y + 129)
            });
            assert_at_most(spread(halos.iter().map(Light::total)), 1.0);
            let mean = Light::from_fn(halos[0].size(), |x, y| grey(halos.iter().map(|halo| halo.at(x, y)[1]).sum()));
            halos.iter().for_each(|halo| assert_at_most(100.0 * halo.moved_share(&mean), 3.0));
        }
    });
}

#[test]
fn a_halo_is_round() {
    with_each_tuning(|gpu, tuning| {
        let (x, y) = (389, 533);
        let halo = halo(gpu, tuning, &Light::black((768, 1080)).with_disc((x, y), 4.0, grey(4000.0)));
        for radius in [16.0, 32.0, 64.0, 128.0] {
            let angles = (0..96).map(|step| (f64::from(step) / 96.0 * std::f64::consts::TAU).sin_cos());
            let ring = angles.map(|(sin, cos)| halo.interpolated(x as f64 + radius * cos, y as f64 + radius * sin));
            assert_at_most(spread(ring), 8.0);
        }
    });
}

#[test]
fn a_halo_is_the_same_share_of_the_frame_from_540p_to_2160p() {
    with_each_tuning(|gpu, tuning| {
        let radii = [540, 720, 1003, 2160].map(|height| {
            let centre = (height / 8, height / 2);
            let lamp = Light::black((height / 4, height)).with_disc(centre, height as f32 / 108.0, grey(16.0));
            halo(gpu, tuning, &lamp).radius_holding(0.75, centre, 1) / height as f64
        });
        assert_at_most(spread(radii), 3.0);
    });
}

#[test]
fn a_lamp_at_an_edge_or_a_corner_neither_flares_nor_fades() {
    with_each_tuning(|gpu, tuning| {
        let (width, height) = (317, 503);
        let places = [(150, 250), (0, 250), (150, height - 8), (0, 0), (width - 8, height - 8)];
        let totals = places.map(|(x, y)| {
            halo(gpu, tuning, &Light::black((width, height)).with_rect(x..x + 8, y..y + 8, grey(100.0))).total()
        });
        totals[1..].iter().for_each(|total| assert_at_most(100.0 * (total / totals[0] - 1.0).abs(), 5.0));
    });
}

#[test]
fn both_tunings_give_the_same_picture() {
    crate::common::with_gpu(|gpu| {
        for size in [(200, 120), (203, 121)] {
            let lamps = Light::filled(size, grey(0.05)).with_disc((61, 40), 3.0, [9.0, 4.0, 1.0, 0.0]).with_rect(
                size.0 - 3..size.0,
                size.1 - 2..size.1,
                grey(20.0),
            );
            let [hardware, software] = [Tuning::Hardware, Tuning::Software].map(|tuning| halo(gpu, tuning, &lamps));
            assert_at_most(f64::from(100.0 * hardware.distance(&software) / software.range().1), 1.0);
        }
    });
}
