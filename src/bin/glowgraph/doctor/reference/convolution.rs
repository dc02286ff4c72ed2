//! The convolution as a plain sum over every pair of a lit pixel and a texel of the kernel.

use glowgraph::bloom::Border;

use super::Light;

/// The scene plus the halo at an intensity of 1. The kernel has odd sides, and each of its texels is one pixel.
pub fn convolution(scene: &Light, glow: &Light, kernel: &Light, border: Border) -> Light {
    let total = kernel.pixels.iter().flat_map(|texel| &texel[..3]).map(|&value| f64::from(value)).sum::<f64>() / 3.0;
    let down = if border == Border::Wrap { Border::Mirror } else { border };
    let (columns, rows) = (sources(border, glow.width, kernel.width), sources(down, glow.height, kernel.height));
    let mut halo = vec![[0.0; 3]; scene.pixels.len()];
    for (&(top, y), &(left, x)) in rows.iter().flat_map(|row| columns.iter().map(move |column| (row, column))) {
        let lamp = glow.at(x, y);
        if lamp[..3] == [0.0; 3] {
            continue;
        }
        for y in top.max(0)..(top + kernel.height as isize).min(scene.height as isize) {
            for x in left.max(0)..(left + kernel.width as isize).min(scene.width as isize) {
                let texel = kernel.at((x - left) as usize, (y - top) as usize);
                let sum = &mut halo[y as usize * scene.width + x as usize];
                (0..3).for_each(|channel| sum[channel] += f64::from(lamp[channel]) * f64::from(texel[channel]));
            }
        }
    }
    Light::from_fn(scene.size(), |x, y| {
        let [red, green, blue] = halo[y * scene.width + x].map(|light| (light / total) as f32);
        let lit = scene.at(x, y);
        [lit[0] + red, lit[1] + green, lit[2] + blue, lit[3]]
    })
}

/// For each place along an axis, inside the frame or beyond it, whose halo can reach the frame: where its kernel
/// starts, and the pixel whose light it has.
fn sources(border: Border, length: usize, kernel: usize) -> Vec<(isize, usize)> {
    let (length, reach) = (length as isize, kernel as isize / 2);
    let pixel_at = |place: isize| match border {
        Border::Mirror => Some(place.rem_euclid(2 * length).min((-1 - place).rem_euclid(2 * length))),
        Border::Wrap => Some(place.rem_euclid(length)),
        _ => (0..length).contains(&place).then_some(place),
    };
    (-reach..length + reach).filter_map(|place| Some((place - reach, pixel_at(place)? as usize))).collect()
}

/// A kernel with a core, a red ray to the right and a blue one up to the left, so that a flip or a shift shows.
pub fn lopsided_kernel(size: (usize, usize)) -> Light {
    Light::from_fn(size, |column, row| {
        let (x, y) = (column as f32 - (size.0 / 2) as f32, row as f32 - (size.1 / 2) as f32);
        let ray = |along: f32, across: f32| {
            if along > 0.0 { 0.2 * (-across * across / 8.0 - along / 24.0).exp() } else { 0.0 }
        };
        let core = (1.0 + (x * x + y * y) / 16.0).powf(-1.5);
        [core + ray(x, y), core, core + ray(-0.6 * x - 0.8 * y, 0.8 * x - 0.6 * y), 0.0]
    })
}
