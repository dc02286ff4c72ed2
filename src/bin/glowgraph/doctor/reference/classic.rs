//! The four classic techniques, from `docs/techniques.md`.

use glowgraph::glam::{Vec2, Vec4};

use super::Light;

fn texel(image: &Light, x: i32, y: i32) -> Vec4 {
    image.at(x.clamp(0, image.width as i32 - 1) as usize, y.clamp(0, image.height as i32 - 1) as usize).into()
}

/// A bilinear tap, clamped at the borders. Whole positions are the centres of texels.
fn tap(image: &Light, position: Vec2) -> Vec4 {
    let (corner, blend) = (position.floor().as_ivec2(), position - position.floor());
    let row = |y| texel(image, corner.x, y).lerp(texel(image, corner.x + 1, y), blend.x);
    row(corner.y).lerp(row(corner.y + 1), blend.y)
}

fn draw(size: (usize, usize), pixel: impl Fn(Vec2) -> Vec4) -> Light {
    Light::from_fn(size, |x, y| pixel(Vec2::new(x as f32, y as f32)).into())
}

fn dimensions((width, height): (usize, usize)) -> Vec2 {
    Vec2::new(width as f32, height as f32)
}

fn stretched(image: &Light, size: (usize, usize)) -> Light {
    draw(size, |at| tap(image, (at + 0.5) * dimensions(image.size()) / dimensions(size) - 0.5))
}

/// Each texel is the mean of the area that it covers. An image that is no larger is stretched instead.
fn shrunk(image: &Light, size: (usize, usize)) -> Light {
    if image.width <= size.0 && image.height <= size.1 {
        return stretched(image, size);
    }
    let step = dimensions(image.size()) / dimensions(size);
    draw(size, |at| {
        let (low, high) = (at * step, (at + 1.0) * step);
        let covered = |axis: usize| {
            let share = move |at: i32| (high[axis].min(at as f32 + 1.0) - low[axis].max(at as f32)) / step[axis];
            (low[axis] as i32..high[axis].ceil() as i32).map(move |at| (at, share(at)))
        };
        covered(1).flat_map(|(y, tall)| covered(0).map(move |(x, wide)| texel(image, x, y) * wide * tall)).sum()
    })
}

/// `taps` are offsets, in multiples of `step` texels, with their weights.
fn blurred(image: &Light, step: Vec2, taps: &[(f32, f32)]) -> Light {
    draw(image.size(), |at| taps.iter().map(|&(offset, weight)| tap(image, at + step * offset) * weight).sum())
}

/// The kernel 1 4 6 4 1 along both axes, in whole texels.
fn binomial(image: &Light) -> Light {
    let taps = [(-2.0, 1.0), (-1.0, 4.0), (0.0, 6.0), (1.0, 4.0), (2.0, 1.0)].map(|(at, weight)| (at, weight / 16.0));
    blurred(&blurred(image, Vec2::X, &taps), Vec2::Y, &taps)
}

fn plus(mut sum: Light, halo: &Light, weight: f32) -> Light {
    let halo = stretched(halo, sum.size());
    for (sum, halo) in sum.pixels.iter_mut().zip(halo.pixels) {
        (0..3).for_each(|channel| sum[channel] += weight * halo[channel]);
    }
    sum
}

fn halved(image: &Light) -> Light {
    shrunk(image, ((image.width / 2).max(1), (image.height / 2).max(1)))
}

pub fn pyramid(scene: &Light, glow: &Light) -> Light {
    let levels = std::iter::successors(Some(glow.clone()), |level| Some(halved(level))).take(4);
    let mut sum = levels.fold(scene.clone(), |sum, level| plus(sum, &binomial(&level), 1.0));
    sum.pixels.as_flattened_mut().iter_mut().for_each(|value| *value = value.clamp(0.0, 1.0));
    sum
}

pub fn glow_map(scene: &Light, glow: &Light, divisor: usize) -> Light {
    let map = shrunk(glow, (scene.width.div_ceil(divisor), scene.height.div_ceil(divisor)));
    let pixel = dimensions(map.size()) / dimensions(scene.size());
    let taps = [-3.75, -2.25, -0.75, 0.0, 0.75, 2.25, 3.75].map(|offset| (offset, 1.0 / 7.0));
    plus(scene.clone(), &blurred(&blurred(&map, pixel * Vec2::Y, &taps), pixel * Vec2::X, &taps), 1.0)
}

pub fn atomic(scene: &Light, glow: &Light, texels_per_magnitude: f32, taps: i32) -> Light {
    let mut radii = vec![0; glow.pixels.len()];
    let place = |index: usize| ((index % glow.width) as i32, (index / glow.width) as i32);
    for (emitter, pixel) in glow.pixels.iter().enumerate().filter(|(_, pixel)| pixel[..3] != [0.0; 3]) {
        let (radius, (x, y)) = ((pixel[3] * texels_per_magnitude).round() as i32, place(emitter));
        for (index, largest) in radii.iter_mut().enumerate() {
            if (place(index).0 - x).pow(2) + (place(index).1 - y).pow(2) <= radius * radius {
                *largest = radius.max(*largest);
            }
        }
    }
    let spread = |image: &Light, axis: Vec2| {
        draw(image.size(), |at| {
            let step = axis * radii[at.y as usize * image.width + at.x as usize] as f32 / 5.0;
            (-taps..=taps).map(|n| tap(image, at + step * n as f32) * 0.5f32.powi(n.abs() + 1)).sum()
        })
    };
    plus(scene.clone(), &binomial(&spread(&spread(glow, Vec2::X), Vec2::Y)), 1.0)
}

pub fn fixed_function(scene: &Light, glow: &Light) -> Light {
    let half = shrunk(glow, (scene.width.div_ceil(2), scene.height.div_ceil(2)));
    let copies = std::iter::successors(Some(half), |copy| Some(halved(copy)));
    copies.zip([0.10, 0.15, 0.34, 0.60]).fold(scene.clone(), |sum, (copy, weight)| plus(sum, &copy, weight))
}
