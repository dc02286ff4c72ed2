//! A halo width for each emitter.

use glowgraph::bloom::Settings;

use crate::common::with_gpu;
use crate::light::{Light, Pixel, assert_within, grey};
use crate::rig::{Run, halo, settings, with_each_tuning};

/// What `glowgraph_glow` in `shaders/glowgraph.glsl` writes.
fn emitter([red, green, blue]: [f32; 3], radius: f32) -> Pixel {
    [red, green, blue, (red + green + blue) / 3.0 * radius.log2() / 2.0]
}

fn per_emitter() -> Settings {
    settings(|s| s.per_emitter_radius = true)
}

/// The lamps are red and blue, so that their halos can be measured apart.
#[test]
fn two_lamps_each_get_the_halo_of_their_radius_and_the_same_light() {
    with_each_tuning(|gpu, tuning| {
        let (size, left, right) = ((800, 720), (250, 360), (550, 360));
        let lamps = Light::black(size).with_disc(left, 3.0, emitter([200.0, 0.0, 0.0], 0.5)).with_disc(
            right,
            3.0,
            emitter([0.0, 0.0, 200.0], 2.0),
        );
        let run = |settings: Settings| Run::new(gpu, &settings, &lamps).tuned(tuning).halo();
        let together = run(per_emitter());
        for (centre, channel, radius) in [(left, 0, 0.5), (right, 2, 2.0)] {
            let alone = run(settings(|s| s.radius = radius)).radius_holding(0.5, centre, channel);
            let found = together.radius_holding(0.5, centre, channel);
            println!("radius {radius}: {found:.2} pixels, and {alone:.2} alone");
            assert_within(found, alone, 20.0);
        }
        println!("light {:.4}", together.channel_total(0) / together.channel_total(2));
        assert_within(together.channel_total(0), together.channel_total(2), 3.0);
    });
}

#[test]
fn a_tight_lamp_inside_a_wide_halo_stays_tight() {
    with_gpu(|gpu| {
        let (size, small, large) = ((500, 720), (310, 360), (230, 360));
        let tight = Light::black(size).with_disc(small, 2.0, emitter([50.0, 0.0, 0.0], 0.25));
        let both = tight.clone().with_disc(large, 30.0, emitter([0.0, 0.0, 50.0], 4.0));
        let [alone, inside] = [&tight, &both].map(|lamps| halo(gpu, &per_emitter(), lamps));
        assert!(inside.at(small.0 + 15, small.1)[2] > 3.0 * inside.at(small.0 + 15, small.1)[0], "it is not inside");
        assert_within(inside.radius_holding(0.5, small, 0), alone.radius_holding(0.5, small, 0), 10.0);
    });
}

#[test]
fn a_swept_radius_grows_without_a_jump() {
    with_gpu(|gpu| {
        let centre = (120, 270);
        let widths = (-12..=12).map(|step| {
            let lamp = Light::black((240, 540)).with_disc(centre, 2.0, emitter([80.0; 3], (step as f32 / 6.0).exp2()));
            halo(gpu, &per_emitter(), &lamp).radius_holding(0.75, centre, 1)
        });
        let widths: Vec<_> = widths.collect();
        // Each step is 12% more radius.
        assert!(widths.windows(2).all(|pair| (1.005..1.16).contains(&(pair[1] / pair[0]))), "{widths:?}");
        assert!(widths[24] > 6.0 * widths[0], "{widths:?}");
    });
}

/// So every limit of the plain halo holds for it too.
#[test]
fn radius_one_everywhere_is_the_plain_halo() {
    with_each_tuning(|gpu, tuning| {
        let lamps = Light::filled((301, 403), grey(0.01))
            .with_disc((100, 150), 5.0, emitter([90.0, 40.0, 10.0], 1.0))
            .with_pixel(300, 402, emitter([2000.0; 3], 1.0));
        let [plain, found] =
            [Settings::default(), per_emitter()].map(|s| Run::new(gpu, &s, &lamps).tuned(tuning).halo());
        assert!(found.moved_share(&plain) < 0.002 && found.distance(&plain) < 0.005 * plain.range().1);
    });
}

#[test]
fn the_radius_setting_multiplies_each_emitters_own() {
    with_gpu(|gpu| {
        let lamp = |radius| Light::black((200, 360)).with_disc((100, 180), 2.0, emitter([80.0; 3], radius));
        let scaled = halo(gpu, &settings(|s| (s.per_emitter_radius, s.radius) = (true, 4.0)), &lamp(0.5));
        assert!(scaled.moved_share(&halo(gpu, &per_emitter(), &lamp(2.0))) < 0.005);
    });
}

#[test]
fn unused_the_glows_alpha_is_ignored() {
    with_gpu(|gpu| {
        let lamp = |radius| Light::black((64, 64)).with_disc((30, 30), 2.0, emitter([80.0; 3], radius));
        assert!(halo(gpu, &Settings::default(), &lamp(4.0)) == halo(gpu, &Settings::default(), &lamp(1.0)));
    });
}
