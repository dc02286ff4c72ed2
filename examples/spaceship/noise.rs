//! Fractal noise that tiles.

use fastrand::Rng;

/// A square of values around 0, mostly within ±1.
pub struct Noise {
    size: usize,
    values: Vec<f32>,
}

impl Noise {
    /// Doubles a 4x4 square until it is `size` wide, and each time adds detail `roughness` times as strong.
    /// That is one random number a texel, however many octaves there are, so even a debug build is quick.
    pub fn new(seed: u64, size: usize, roughness: f32) -> Self {
        let (mut random, mut strength) = (Rng::with_seed(seed), 1.0);
        let mut noise = Self { size: 4, values: vec![0.0; 16] };
        while noise.size < size {
            noise.values.iter_mut().for_each(|value| *value += strength * (2.0 * random.f32() - 1.0));
            strength *= roughness;
            let wide = stretch_and_turn(&noise.values, noise.size);
            noise = Self { size: 2 * noise.size, values: stretch_and_turn(&wide, noise.size) };
        }
        noise
    }

    pub fn texel(&self, x: usize, y: usize) -> f32 {
        self.values[y % self.size * self.size + x % self.size]
    }

    /// Between texels, and anywhere on the plane.
    pub fn at(&self, x: f32, y: f32) -> f32 {
        let (x, y) = (x.rem_euclid(self.size as f32), y.rem_euclid(self.size as f32));
        let (left, top) = (x as usize, y as usize);
        let (right_share, lower_share) = (x - left as f32, y - top as f32);
        let row = |y| self.texel(left, y) * (1.0 - right_share) + self.texel(left + 1, y) * right_share;
        row(top) * (1.0 - lower_share) + row(top + 1) * lower_share
    }
}

/// Doubles each row along a smooth curve, and returns the rows as columns.
fn stretch_and_turn(values: &[f32], width: usize) -> Vec<f32> {
    let height = values.len() / width;
    let mut turned = vec![0.0; 2 * values.len()];
    for (y, row) in values.chunks(width).enumerate() {
        for x in 0..width {
            turned[2 * x * height + y] = 0.75 * row[x] + 0.25 * row[(x + width - 1) % width];
            turned[(2 * x + 1) * height + y] = 0.75 * row[x] + 0.25 * row[(x + 1) % width];
        }
    }
    turned
}

/// Eases from 0 at `from` to 1 at `to`.
pub fn ramp(from: f32, to: f32, value: f32) -> f32 {
    let t = ((value - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
