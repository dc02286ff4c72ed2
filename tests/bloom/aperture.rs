//! The kernel that is made from the aperture's settings.

use glowgraph::bloom::{Border, Settings, Technique};
use glowgraph::gpu::Gpu;

use crate::common::with_gpu;
use crate::light::{Light, assert_within, grey};
use crate::rig::{Built, Run, settings};

const MIDDLE: usize = 50;

/// A lamp in the middle of a frame, with the kernel twice as tall as the frame. `Built` keeps the spectrum, so
/// each test also shows that a changed setting makes it again.
fn lens(gpu: &Gpu) -> Built {
    let lamp = Light::black((2 * MIDDLE + 1, 2 * MIDDLE + 1)).with_pixel(MIDDLE, MIDDLE, grey(1000.0));
    let start = settings(|s| {
        (s.technique, s.kernel_divisor, s.radius, s.border) = (Technique::Convolution, 1, 2.0, Border::Open)
    });
    Run::new(gpu, &start, &lamp).with(|it| it.halo_only(true)).build().unwrap()
}

fn starburst(lens: &mut Built, change: impl FnOnce(&mut Settings)) -> Light {
    let mut world = lens.world;
    change(&mut world.settings);
    lens.draw(&world).unwrap()
}

#[test]
fn an_even_number_of_blades_gives_as_many_rays_and_an_odd_number_twice_as_many() {
    with_gpu(|gpu| {
        let mut lens = lens(gpu);
        for (blades, count) in [(5, 10), (6, 6), (7, 14), (8, 8)] {
            let rays = starburst(&mut lens, |s| (s.aperture_blades, s.aperture_rotation) = (blades, 10.0))
                .rays((MIDDLE, MIDDLE), 25..45);
            assert_eq!(rays.len(), count, "{blades} blades: {rays:?}");
            assert!(
                rays.iter().enumerate().all(|(nth, ray)| (ray - 10.0 - 360.0 * nth as f64 / count as f64).abs() < 2.5),
                "{rays:?}"
            );
        }
        let round = starburst(&mut lens, |s| (s.aperture_roundness, s.aperture_dust) = (1.0, 0.0));
        assert_eq!(round.rays((MIDDLE, MIDDLE), 25..45), [0.0; 0]);
    });
}

#[test]
fn dust_and_scratches_follow_their_seed_and_dispersion_colours_the_light_without_tinting_it() {
    with_gpu(|gpu| {
        let mut lens = lens(gpu);
        let mut worn = |dust, scratches, seed| {
            starburst(&mut lens, |s| (s.aperture_dust, s.aperture_scratches, s.aperture_seed) = (dust, scratches, seed))
        };
        let clean = worn(0.0, 0.0, 1);
        assert!(worn(0.0, 0.0, 2) == clean);
        for (dust, scratches) in [(1.0, 0.0), (0.0, 1.0)] {
            let [first, second, again] = [1, 2, 1].map(|seed| worn(dust, scratches, seed));
            assert!(first == again && first.moved_share(&clean) > 0.003 && first.moved_share(&second) > 0.003);
        }

        let [plain, split] = [0.0, 1.0]
            .map(|dispersion| starburst(&mut lens, |s| (s.aperture_dispersion, s.radius) = (dispersion, 1.0)));
        let redness = |light: &Light| {
            light.radius_holding(0.9, (MIDDLE, MIDDLE), 0) / light.radius_holding(0.9, (MIDDLE, MIDDLE), 2)
        };
        assert!((redness(&plain) - 1.0).abs() < 1e-3 && redness(&split) > 1.1);
        (0..3).for_each(|channel| assert_within(split.channel_total(channel), 1000.0, 1.5));
    });
}
