//! The four classic techniques against their references.

use glowgraph::bloom::{Settings, Technique};
use glowgraph::graph::PassKind;

use crate::common::with_gpu;
use crate::light::{Light, grey};
use crate::reference;
use crate::rig::{Run, halo, technique};

const TOLERANCE: f32 = 2.0 / 255.0;
const SIZES: [(usize, usize); 6] = [(64, 48), (61, 37), (5, 3), (1, 1), (40, 1), (2, 33)];

/// A dim scene, and seeded lamps of several magnitudes, with one in each of two corners.
fn inputs(size: (usize, usize)) -> (Light, Light) {
    let mut random = fastrand::Rng::with_seed((size.0 * 100 + size.1) as u64);
    let scene = Light::from_fn(size, |x, y| [(x % 7) as f32 / 32.0, (y % 5) as f32 / 32.0, 0.125, 1.0]);
    let mut glow = Light::black(size);
    let places: Vec<_> = (0..8).map(|_| (random.usize(..size.0), random.usize(..size.1))).collect();
    for (x, y) in places.into_iter().chain([(0, 0), (size.0 - 1, size.1 - 1)]) {
        let (right, bottom) = (size.0.min(x + random.usize(1..7)), size.1.min(y + random.usize(1..7)));
        glow = glow.with_rect(x..right, y..bottom, [(); 4].map(|()| f32::from(random.u8(1..=16)) / 16.0));
    }
    (scene, glow)
}

#[track_caller]
fn assert_matches(settings: Settings, reference: impl Fn(&Light, &Light) -> Light) {
    with_gpu(|gpu| {
        for size in SIZES {
            let (scene, glow) = inputs(size);
            let expected = reference(&scene, &glow);
            assert!(expected.distance(&scene) > 10.0 * TOLERANCE, "at {size:?} there is no halo to compare");
            for may_blit in [true, false] {
                let run = Run::new(gpu, &settings, &scene).glow(&glow).with(move |b| b.may_blit_inputs(may_blit));
                let distance = run.light().distance(&expected);
                println!("{size:?}: {:.2}/255", distance * 255.0);
                assert!(distance <= TOLERANCE, "at {size:?} it is {}/255 away", distance * 255.0);
            }
        }
    });
}

#[test]
fn pyramid_matches_its_reference() {
    assert_matches(technique(Technique::Pyramid), reference::pyramid);
}

#[test]
fn glow_map_matches_its_reference_at_any_divisor() {
    let mut settings = technique(Technique::GlowMap);
    assert_matches(settings, |scene, glow| reference::glow_map(scene, glow, 4));
    settings.glow_map_divisor = 3;
    assert_matches(settings, |scene, glow| reference::glow_map(scene, glow, 3));
}

#[test]
fn atomic_matches_its_reference_at_any_radius_and_tap_count() {
    let mut settings = technique(Technique::Atomic);
    assert_matches(settings, |scene, glow| reference::atomic(scene, glow, 15.0, 5));
    (settings.atomic_texels, settings.radius, settings.atomic_taps) = (4.5, 2.0, 2);
    assert_matches(settings, |scene, glow| reference::atomic(scene, glow, 9.0, 2));
}

#[test]
fn fixed_function_matches_its_reference() {
    assert_matches(technique(Technique::FixedFunction), reference::fixed_function);
}

#[test]
fn a_glow_that_was_drawn_small_is_used_as_it_is() {
    with_gpu(|gpu| {
        let scene = inputs((61, 37)).0;
        let (quarter, half) = (inputs((16, 10)).1, inputs((31, 19)).1);
        let found = |each, glow| Run::new(gpu, &technique(each), &scene).glow(glow).light();
        assert!(found(Technique::GlowMap, &quarter).distance(&reference::glow_map(&scene, &quarter, 4)) <= TOLERANCE);
        let expected = reference::fixed_function(&scene, &half);
        assert!(found(Technique::FixedFunction, &half).distance(&expected) <= TOLERANCE);
    });
}

#[test]
fn pyramids_three_taps_are_the_kernel_1_4_6_4_1() {
    with_gpu(|gpu| {
        // Opposite pixels of a 2x2 block blit to the same lower levels, so the difference between their
        // halos is the full-size level's alone.
        let dot = |at| Light::black((32, 32)).with_pixel(at, at, grey(256.0));
        let [first, second] = [16, 17].map(|at| halo(gpu, &technique(Technique::Pyramid), &dot(at)));
        let found = Light::from_fn((32, 32), |x, y| grey(first.at(x, y)[1] - second.at(x, y)[1]));
        let weight = |at: usize, centre| [6.0, 4.0, 1.0].get(at.abs_diff(centre)).copied().unwrap_or(0.0);
        let expected =
            Light::from_fn((32, 32), |x, y| grey(weight(x, 16) * weight(y, 16) - weight(x, 17) * weight(y, 17)));
        assert!(found.distance(&expected) < 0.3);
    });
}

#[test]
fn atomic_gives_the_same_bytes_on_every_run() {
    with_gpu(|gpu| {
        let overlapping = Light::from_fn((48, 48), |x, y| [0.5, 0.25, 1.0, ((x * 7 + y * 13) % 16) as f32 / 16.0]);
        let mut built = Run::new(gpu, &technique(Technique::Atomic), &overlapping).build().unwrap();
        let world = built.world;
        let first = built.draw(&world).unwrap();
        assert!((0..8).all(|_| built.draw(&world).unwrap() == first));
    });
}

#[test]
fn atomic_stamps_in_a_compute_pass_and_so_needs_no_fragment_atomics() {
    with_gpu(|gpu| {
        let built = Run::new(gpu, &technique(Technique::Atomic), &Light::black((8, 8))).build().unwrap();
        let stamp = built.plan().passes.iter().find(|pass| pass.name == "bloom stamp radius").unwrap();
        assert_eq!(stamp.kind, PassKind::Compute);
    });
}

#[test]
fn atomic_emitters_at_the_border_reach_no_other_side() {
    with_gpu(|gpu| {
        // A write past the end of a row would land at the start of the next, and spread the still lamp.
        let still = Light::black((64, 24)).with_rect(0..2, 10..14, [1.0, 0.0, 0.0, 0.0]);
        let both = still.clone().with_rect(62..64, 0..24, [0.0, 0.0, 1.0, 1.0]);
        let [alone, beside] = [&still, &both].map(|glow| halo(gpu, &technique(Technique::Atomic), glow));
        assert!(alone.cropped(0..32, 0..24) == beside.cropped(0..32, 0..24));
        assert_eq!(alone.at(5, 12)[0], 0.0, "a radius of 0 spreads");
        assert!(beside.at(52, 12)[2] > 0.0);
    });
}

#[test]
fn glow_map_adds_no_alpha() {
    with_gpu(|gpu| {
        let lamp = Light::black((32, 32)).with_rect(12..20, 12..20, [1.0; 4]);
        let run = Run::new(gpu, &technique(Technique::GlowMap), &lamp).with(|bloom| bloom.premultiplied(true));
        let [red, _, _, alpha] = run.target_in(glowgraph::vk::Format::R8G8B8A8_UNORM).codes()[16 * 32 + 21];
        assert!(red > 50 && alpha == 0, "{red} {alpha}");
    });
}
