//! The default technique as exact Gaussians at full size, where the device has a pyramid of small blurs.

use glowgraph::glam::{Vec3, Vec4};

use super::Light;

/// The scene plus the halo at an intensity of 1, with the default tail.
pub fn natural(scene: &Light, glow: &Light, radius: f32) -> Light {
    let mut sum = scene.clone();
    for (deviation, weight) in gaussians(scene.height as f32, radius) {
        for (sum, halo) in sum.pixels.iter_mut().zip(blurred(glow, deviation)) {
            *sum = (Vec4::from(*sum) + (halo * weight).extend(0.0)).into();
        }
    }
    sum
}

/// Each level's standard deviation in pixels, and its share of the light.
fn gaussians(height: f32, radius: f32) -> Vec<(f32, f32)> {
    // The first level has texels of 4 pixels. Each later one has texels twice as wide, and adds their blur.
    let (mut variance, mut texel) = (46.45f32, 4.0);
    let mut levels = vec![(variance.sqrt(), 0.0)];
    while levels.len() < 3 || levels[levels.len() - 1].0 < height / 2.0 {
        texel *= 2.0;
        variance += texel * texel * 2.7625;
        levels.push((variance.sqrt(), 0.0));
    }
    // Three fine levels come before it, each half as wide as the next.
    levels.splice(0..0, [8.0, 4.0, 2.0].map(|divisor| (46.45f32.sqrt() / divisor, 0.0)));

    // Light is spread over widths from two octaves below the core to seven above, and each width goes to the
    // two levels around it.
    let (core, falloff) = (height * 0.0125 * radius, 0.65 * 4f32.powf(1.0 - 2.0 * 0.35));
    for octave in (-8..=28).map(|quarter| quarter as f32 / 4.0) {
        let light = match octave {
            ..0.0 => (-0.5 * (octave / 0.6).powi(2)).exp(),
            _ => (-falloff * (octave.hypot(0.5) - 0.5)).exp2(),
        };
        let width = (core * octave.exp2()).min(height / 2.0).max(levels[0].0);
        let below = levels[..levels.len() - 1].iter().rposition(|level| level.0 <= width).unwrap_or(0);
        let blend = (width / levels[below].0).log(levels[below + 1].0 / levels[below].0).min(1.0);
        levels[below].1 += light * (1.0 - blend);
        levels[below + 1].1 += light * blend;
    }
    // A fine level fades in while the core shrinks from 1.3 to 0.9 of the next level's width, which has the rest.
    for fine in 0..3 {
        let kept = (core / levels[fine + 1].0 / 1.3).log(0.9 / 1.3).clamp(0.0, 1.0);
        levels[fine + 1].1 += levels[fine].1 * (1.0 - kept);
        levels[fine].1 *= kept;
    }
    let total: f32 = levels.iter().map(|level| level.1).sum();
    // Enlarging a level to the frame's size blurs it by about a quarter of its texel squared.
    let enlarging = |level: i32| (4f32.powi(level - 1) - 1.0).max(0.0) / 4.0;
    let widened =
        |(level, (deviation, light)): (i32, (f32, f32))| (deviation.hypot(enlarging(level).sqrt()), light / total);
    (0..).zip(levels).map(widened).filter(|(_, light)| *light > 0.0).collect()
}

fn blurred(image: &Light, deviation: f32) -> Vec<Vec3> {
    let mut sum = vec![Vec3::ZERO; image.pixels.len()];
    for (y, pixels) in image.pixels.chunks(image.width).enumerate() {
        let mut row = vec![Vec3::ZERO; image.width];
        for (x, pixel) in pixels.iter().enumerate().filter(|(_, pixel)| pixel[..3] != [0.0; 3]) {
            let weights = spread(x, image.width, deviation);
            row.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += Vec3::from_slice(pixel) * weight);
        }
        if row.iter().any(|light| *light != Vec3::ZERO) {
            for (sums, weight) in sum.chunks_mut(image.width).zip(spread(y, image.height, deviation)) {
                sums.iter_mut().zip(&row).for_each(|(sum, light)| *sum += *light * weight);
            }
        }
    }
    sum
}

/// Where one pixel's light goes along an axis whose ends are mirrors.
fn spread(from: usize, length: usize, deviation: f32) -> Vec<f32> {
    let (mut weights, reach) = (vec![0.0; length], (5.0 * deviation) as isize);
    for offset in -reach..=reach {
        let folded = (from as isize + offset).rem_euclid(2 * length as isize) as usize;
        let density = (-0.5 * (offset as f32 / deviation).powi(2)).exp() / (deviation * std::f32::consts::TAU.sqrt());
        weights[folded.min(2 * length - 1 - folded)] += density;
    }
    weights
}
