//! The part of a halo that the composite takes from the sources: the finest level, and a kernel's core.

use glowgraph::bloom::{Bloom, Border, Composite, Settings, Source, Technique};
use glowgraph::gpu::Gpu;

use crate::common::{extent, with_gpu};
use crate::light::{Light, assert_within, grey};
use crate::rig::{FULL, Run, rect, settings};

const SIZE: (usize, usize) = (90, 63);

/// A faint skirt, with 95% of the green light in these texels, each with its offset from the middle one.
fn hot_kernel(side: usize, hot: &[(isize, isize)]) -> Light {
    let (middle, scale) = ((side - 1) as f32 / 2.0, 10.0 / side as f32);
    let skirt = Light::from_fn((side, side), |x, y| {
        grey((1.0 + (x as f32 - middle).hypot(y as f32 - middle) * scale).powi(-3))
    });
    let light = 19.0 * skirt.total() as f32 / hot.len() as f32;
    let place = |offset| (side / 2).saturating_add_signed(offset);
    hot.iter()
        .fold(skirt, |kernel, &(x, y)| kernel.with_pixel(place(x), place(y), [1.5 * light, light, 0.5 * light, 0.0]))
}

/// Bars two pixels wide, a lamp, and one in a corner.
fn scene() -> Light {
    let bars = Light::from_fn(SIZE, |x, _| grey(if x < 40 && x % 4 < 2 { 6.0 } else { 0.5 }));
    bars.with_rect(65..68, 30..33, grey(300.0)).with_pixel(89, 62, [90.0, 60.0, 30.0, 0.0])
}

fn convolution(kernel_divisor: u32, border: Border) -> Settings {
    settings(|s| (s.technique, s.kernel_divisor, s.border) = (Technique::Convolution, kernel_divisor, border))
}

fn run<'a>(gpu: &'a Gpu, settings: &Settings, scene: &'a Light, kernel: &'a Light) -> Run<'a> {
    Run::new(gpu, settings, scene).input("kernel", kernel, Bloom::kernel)
}

#[test]
fn a_hot_centre_of_any_resolution_is_as_sharp_at_every_divisor_as_at_one() {
    with_gpu(|gpu| {
        let (scene, one, four) = (scene(), &[(0, 0)][..], &[(-1, -1), (0, -1), (-1, 0), (0, 0)][..]);
        let kernels = [(63, one), (64, one), (64, four), (31, one), (511, one), (63, &[(0, 0), (1, -1)])];
        for (nth, (side, hot)) in kernels.into_iter().enumerate() {
            let (kernel, border) = (hot_kernel(side, hot), Border::ALL[nth % 3]);
            let halo = |divisor| run(gpu, &convolution(divisor, border), &scene, &kernel).inputs_in(FULL).halo();
            let exact = halo(1);
            for divisor in [2, 4, 8] {
                let found = halo(divisor);
                // A core is the product of a row and a column, which two texels on a diagonal are not.
                let most = if hot.len() == 2 { 0.12 } else { 0.02 };
                assert!(found.moved_share(&exact) < most, "{side} {hot:?} at {divisor}: {}", found.moved_share(&exact));
                (0..3)
                    .for_each(|channel| assert_within(found.channel_total(channel), exact.channel_total(channel), 0.5));
            }
        }
    });
}

#[test]
fn it_is_the_same_in_place_scaled_and_in_any_viewport() {
    with_gpu(|gpu| {
        let (scene, kernel) = (scene(), hot_kernel(32, &[(0, 0)]));
        let framed = Light::from_fn((99, 70), |x, y| match (x.wrapping_sub(3), y.wrapping_sub(5)) {
            (x @ 0..90, y @ 0..63) => scene.at(x, y),
            _ => grey(f32::NAN),
        });
        let ways = [Technique::Natural, Technique::Convolution].map(|technique| [0, 1, 2].map(|nth| (technique, nth)));
        for (technique, nth) in ways.into_iter().flatten() {
            let mut settings = convolution(4, Border::ALL[nth]);
            (settings.technique, settings.intensity) = (technique, Some(1.0));
            (settings.source, settings.highlight_limit) =
                [(Source::Glow, None), (Source::Threshold, None), (Source::Glow, Some(50.0))][nth];
            let run = |scene| run(gpu, &settings, scene, &kernel);
            let expected = run(&scene).light();
            let in_viewport = || run(&framed).viewport(extent(99, 70), rect(3, 5, 90, 63));
            for (way, found) in [
                ("in place", run(&scene).in_place().light()),
                ("scaled", run(&scene).with(|it| it.target_viewport(|_| rect(0, 0, 90, 63))).light()),
                ("a viewport", in_viewport().light().cropped(3..93, 5..68)),
                ("both", in_viewport().in_place().light().cropped(3..93, 5..68)),
            ] {
                let distance = found.distance(&expected) / expected.range().1;
                assert!(distance < 0.003, "{technique} {nth}, {way}: {distance}");
            }
        }
    });
}

#[test]
fn what_is_not_light_spreads_nowhere_and_even_light_is_conserved() {
    with_gpu(|gpu| {
        let (flat, kernel) = (Light::filled(SIZE, grey(1.0)), Light::filled((2, 2), grey(1.0)));
        for technique in [Technique::Natural, Technique::Convolution] {
            let mut settings = convolution(4, Border::Mirror);
            (settings.technique, settings.radius) = (technique, 0.0625);
            let (low, high) =
                run(gpu, &settings, &flat.clone().with_pixel(9, 9, grey(f32::NAN)), &kernel).halo().range();
            assert!(low > 0.5 && high < 1.003, "{technique}: {low} to {high}");
            (settings.composite, settings.intensity) = (Composite::EnergyConserving, Some(1.0));
            assert!(run(gpu, &settings, &flat, &kernel).light().distance(&flat) < 0.003, "{technique}");
        }
    });
}

/// A firefly limit that nothing reaches gives the finest level passes of its own.
#[test]
fn the_finest_level_is_the_same_in_the_composite_as_in_its_own_passes() {
    with_gpu(|gpu| {
        for &border in Border::ALL {
            let own = settings(|s| (s.radius, s.tail, s.border) = (0.0625, 0.0, border));
            let mut apart = own;
            apart.firefly_limit = Some(1e4);
            let [own, apart] = [own, apart].map(|settings| Run::new(gpu, &settings, &scene().scaled(0.01)).halo());
            // The passes place their taps between texels, as finely as the sampler can.
            let step = 0.5f32.powi(gpu.properties().limits.sub_texel_precision_bits as i32);
            let distance = own.distance(&apart) / own.range().1;
            assert!(distance < 0.01 + step / 2.0, "{border}: {distance}");
        }
    });
}
