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
    // The first level has texels of 4 pixels. Each halves the one before, and blurs by a variance of 2.7 texels.
    let (mut levels, mut variance, mut texel) = (Vec::<(f32, f32)>::new(), 3.25f32, 4.0);
    while levels.len() < 2 || levels[levels.len() - 1].0 < height / 2.0 {
        variance += texel * texel * if levels.is_empty() { 2.7 } else { 2.7 + 1.0 / 16.0 };
        levels.push((variance.sqrt(), 0.0));
        texel *= 2.0;
    }
    // Light is spread over widths from two octaves below the core to seven above, and each width goes to the
    // two levels around it.
    let falloff = 0.65 * 4f32.powf(1.0 - 2.0 * 0.35);
    for octave in (-8..=28).map(|quarter| quarter as f32 / 4.0) {
        let light = match octave {
            ..0.0 => (-0.5 * (octave / 0.6).powi(2)).exp(),
            _ => (-falloff * (octave.hypot(0.5) - 0.5)).exp2(),
        };
        let width = (height * (0.0125 * radius * octave.exp2()).min(0.5)).max(levels[0].0);
        let below = levels[..levels.len() - 1].iter().rposition(|level| level.0 <= width).unwrap_or(0);
        let blend = (width / levels[below].0).log(levels[below + 1].0 / levels[below].0).min(1.0);
        levels[below].1 += light * (1.0 - blend);
        levels[below + 1].1 += light * blend;
    }
    let total: f32 = levels.iter().map(|level| level.1).sum();
    // On the way back up, each bilinear enlargement blurs by a further 3/16 of a texel squared.
    let enlarging = |level: i32| 4f32.powi(level + 1) - 1.0;
    let widened =
        |(level, (deviation, light)): (i32, (f32, f32))| (deviation.hypot(enlarging(level).sqrt()), light / total);
    (0..).zip(levels).map(widened).collect()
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
