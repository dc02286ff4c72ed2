//! The kernel that is made from the aperture's settings.

use glowgraph::bloom::{Border, Preset, Settings, Technique};
use glowgraph::gpu::Gpu;

use crate::common::{extent, with_gpu};
use crate::light::{Light, assert_within, grey};
use crate::rig::{Built, Run, World, rect, settings};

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
        (0..3).for_each(|channel| assert_within(split.channel_total(channel), plain.total(), 1.5));

        // Some of the far veil leaves through that open border. A wrapped one keeps it.
        let lamp = Light::black((64, 64)).with_pixel(32, 32, grey(1000.0));
        let wrapped =
            settings(|s| (s.technique, s.border, s.aperture_dispersion) = (Technique::Convolution, Border::Wrap, 1.0));
        let kept = Run::new(gpu, &wrapped, &lamp).with(|it| it.halo_only(true)).light();
        (0..3).for_each(|channel| assert_within(kept.channel_total(channel), 1000.0, 1.5));
    });
}

#[test]
fn a_suns_glare_fades_to_the_frames_edge_with_no_rim() {
    with_gpu(|gpu| {
        let sun = Light::black((640, 240)).with_disc((120, 120), 2.0, grey(60_000.0));
        let usual = settings(|s| (s.technique, s.border) = (Technique::Convolution, Border::Open));
        let mut built = Run::new(gpu, &usual, &sun).with(|it| it.halo_only(true)).build().unwrap();
        let changes: [fn(&mut Settings); 5] = [
            |_| (),
            |s| s.radius = 0.25,
            |s| (s.radius, s.aperture_dust) = (3.0, 1.0),
            |s| (s.aperture_roundness, s.aperture_dust) = (1.0, 0.0),
            |s| (*s, s.ghosts) = (s.with_preset(Preset::Cinema), 0),
        ];
        for (nth, change) in changes.into_iter().enumerate() {
            let halo = starburst(&mut built, change);
            // The median of an arc to the right of the sun.
            let veil = |distance: f64| {
                let at = |step: i32| (f64::from(step) * 3.0 / distance.max(100.0)).sin_cos();
                let arc = (-35..=35)
                    .map(at)
                    .map(|(sine, cosine)| halo.interpolated(120.0 + distance * cosine, 120.0 + distance * sine));
                let mut arc: Vec<_> = arc.collect();
                arc.sort_by(f64::total_cmp);
                arc[35]
            };
            // The cube of the distance gives 2.8 for each of these steps, and an edge any amount.
            let veils: Vec<_> = (0..8).map(|step| veil(44.0 * 2f64.powf(f64::from(step) / 2.0))).collect();
            assert!(veils.windows(2).all(|pair| (1.0..8.0).contains(&(pair[0] / pair[1]))), "{nth}: {veils:?}");
        }
        assert_eq!(starburst(&mut built, |_| ()).rays((120, 120), 100..118).len(), 6);
    });
}

#[test]
fn unless_the_border_is_open_the_kernel_keeps_all_light_at_any_radius() {
    with_gpu(|gpu| {
        for (size, border, divisor) in
            [((320, 90), Border::Mirror, 4), ((45, 161), Border::Wrap, 2), ((64, 1), Border::Mirror, 8)]
        {
            let flat = Light::filled(size, grey(0.5));
            let start =
                settings(|s| (s.technique, s.border, s.kernel_divisor) = (Technique::Convolution, border, divisor));
            let mut built = Run::new(gpu, &start, &flat).with(|it| it.halo_only(true)).build().unwrap();
            for radius in [0.0625, 1.0, 16.0] {
                let halo = starburst(&mut built, |s| (s.radius, s.aperture_dispersion) = (radius, 0.0));
                assert!(halo.distance(&flat) < 0.002, "{size:?} at {radius}: {:?}", halo.range());
            }
        }
    });
}

#[test]
fn a_new_radius_viewport_or_size_does_not_make_the_starburst_again() {
    with_gpu(|gpu| {
        let lamp = Light::black((96, 64)).with_pixel(30, 30, grey(1000.0));
        let run = |world: &World| Run::new(gpu, &world.settings, &lamp).viewport(extent(96, 64), world.viewport);
        let mut world =
            World { settings: settings(|s| s.technique = Technique::Convolution), viewport: rect(0, 0, 96, 64) };
        let mut built = run(&world).build().unwrap();
        type Change = fn(&mut World);
        let changes: [(Change, [bool; 2]); 5] = [
            (|_| (), [true, true]),
            (|it| it.settings.radius = 2.0, [false, true]),
            (|it| it.viewport = rect(0, 0, 80, 50), [false, true]),
            (|it| it.settings.aperture_blades = 5, [true, true]),
            (|it| it.settings.intensity = Some(2.0), [false, false]),
        ];
        for (step, (change, expected)) in changes.into_iter().enumerate() {
            change(&mut world);
            let found = built.draw(&world).unwrap();
            assert_eq!(
                ["bloom starburst", "bloom kernel columns"].map(|pass| built.has_run(pass)),
                expected,
                "step {step}"
            );
            assert!(found.distance(&run(&world).light()) < 1e-3, "step {step}");
        }

        let smaller = lamp.cropped(0..70, 0..50);
        let mut rebuilt = Run::new(gpu, &world.settings, &smaller).build().unwrap();
        rebuilt.inherit(built);
        let found = rebuilt.draw(&world).unwrap();
        assert!(!rebuilt.has_run("bloom starburst") && found == Run::new(gpu, &world.settings, &smaller).light());
    });
}
