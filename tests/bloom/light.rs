//! Images of linear light on the host: drawing lamps, and measuring halos.

use std::ops::Range;

pub use crate::reference::{Light, Pixel};

pub fn to_srgb(light: f64) -> f64 {
    if light <= 0.0031308 { 12.92 * light } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 }
}

pub fn from_srgb(code: f64) -> f64 {
    if code <= 0.04045 { code / 12.92 } else { ((code + 0.055) / 1.055).powf(2.4) }
}

pub fn grey(level: f32) -> Pixel {
    [level, level, level, 0.0]
}

impl Light {
    pub fn filled((width, height): (usize, usize), pixel: Pixel) -> Self {
        Self { width, height, pixels: [pixel].repeat(width * height) }
    }

    pub fn black(size: (usize, usize)) -> Self {
        Self::filled(size, [0.0; 4])
    }

    pub fn green(&self, x: usize, y: usize) -> f64 {
        self.at(x, y)[1].into()
    }

    pub fn with_rect(mut self, xs: Range<usize>, ys: Range<usize>, pixel: Pixel) -> Self {
        ys.for_each(|y| self.pixels[y * self.width..][xs.clone()].fill(pixel));
        self
    }

    pub fn with_pixel(self, x: usize, y: usize, pixel: Pixel) -> Self {
        self.with_rect(x..x + 1, y..y + 1, pixel)
    }

    /// Adds an antialiased disc around the centre of a pixel.
    pub fn with_disc(mut self, (x, y): (usize, usize), radius: f32, pixel: Pixel) -> Self {
        let reach = radius as usize + 1;
        for row in y - reach..=y + reach {
            for column in x - reach..=x + reach {
                let cover = (radius + 0.5 - (column as f32 - x as f32).hypot(row as f32 - y as f32)).clamp(0.0, 1.0);
                let sum = &mut self.pixels[row * self.width + column];
                sum.iter_mut().zip(pixel).for_each(|(sum, value)| *sum += value * cover);
            }
        }
        self
    }

    /// Red, green and blue times a factor.
    pub fn scaled(&self, factor: f32) -> Self {
        let pixels =
            self.pixels.iter().map(|&[red, green, blue, alpha]| [red * factor, green * factor, blue * factor, alpha]);
        Self { pixels: pixels.collect(), ..*self }
    }

    pub fn cropped(&self, xs: Range<usize>, ys: Range<usize>) -> Self {
        let rows: Vec<_> = ys.clone().map(|y| &self.pixels[y * self.width..][xs.clone()]).collect();
        Self { width: xs.len(), height: ys.len(), pixels: rows.concat() }
    }

    pub fn transposed(&self) -> Self {
        Self::from_fn((self.height, self.width), |x, y| self.at(y, x))
    }

    pub fn channel_total(&self, channel: usize) -> f64 {
        let mut total = 0.0;
        for pixel in &self.pixels {
            total += pixel[channel] as f64;
        }
        total
    }

    pub fn total(&self) -> f64 {
        self.channel_total(1)
    }

    /// The lowest and the highest value of red, green and blue.
    pub fn range(&self) -> (f32, f32) {
        let (mut low, mut high) = (f32::INFINITY, f32::NEG_INFINITY);
        for &[red, green, blue, _] in &self.pixels {
            assert!((red + green + blue).is_finite(), "a pixel is {red}, {green}, {blue}");
            (low, high) = (low.min(red).min(green).min(blue), high.max(red).max(green).max(blue));
        }
        (low, high)
    }

    /// The largest difference in red, green or blue.
    pub fn distance(&self, other: &Self) -> f32 {
        assert_eq!(self.size(), other.size());
        let pixels = self.pixels.iter().zip(&other.pixels).map(|(a, b)| [a[0] - b[0], a[1] - b[1], a[2] - b[2], 0.0]);
        let (low, high) = Self { pixels: pixels.collect(), ..*self }.range();
        high.max(-low)
    }

    /// The share of the green light that would have to move to make one halo the shape of the other.
    pub fn moved_share(&self, other: &Self) -> f64 {
        let (ours, theirs) = (self.total(), other.total());
        let mut moved = 0.0;
        for (a, b) in self.pixels.iter().zip(&other.pixels) {
            moved += (a[1] as f64 / ours - b[1] as f64 / theirs).abs();
        }
        moved / 2.0
    }

    /// Green, between the centres of pixels.
    pub fn interpolated(&self, x: f64, y: f64) -> f64 {
        let along = |row| self.green(x as usize, row) * (1.0 - x.fract()) + self.green(x as usize + 1, row) * x.fract();
        along(y as usize) * (1.0 - y.fract()) + along(y as usize + 1) * y.fract()
    }

    /// The radius around a pixel that holds this share of one channel's light.
    pub fn radius_holding(&self, share: f64, (x, y): (usize, usize), channel: usize) -> f64 {
        let mut rings = vec![0.0; self.width + self.height];
        for (row, pixels) in self.pixels.chunks(self.width).enumerate() {
            let (mut across, down) = (-(x as f64), row as f64 - y as f64);
            for pixel in pixels {
                rings[((across * across + down * down).sqrt() + 0.5) as usize] += pixel[channel] as f64;
                across += 1.0;
            }
        }
        let mut missing = share * rings.iter().sum::<f64>();
        for (ring, light) in rings.into_iter().enumerate() {
            if light >= missing {
                return ring as f64 - 0.5 + missing / light;
            }
            missing -= light;
        }
        panic!("the image has no light");
    }

    pub fn half_light_radius(&self, centre: (usize, usize)) -> f64 {
        self.radius_holding(0.5, centre, 1)
    }

    /// The rays around a pixel, each as its degrees anticlockwise from the right. A ray is where the light between
    /// these distances is nearer to its brightest than to its dimmest, if those differ by half or more.
    pub fn rays(&self, (x, y): (usize, usize), distances: Range<usize>) -> Vec<f64> {
        let light_towards = |degrees: usize| {
            let (sine, cosine) = (degrees as f64).to_radians().sin_cos();
            distances
                .clone()
                .map(|it| self.interpolated(x as f64 + cosine * it as f64, y as f64 - sine * it as f64))
                .sum()
        };
        let around: Vec<f64> = (0..360).map(light_towards).collect();
        let (low, high) = around.iter().fold((f64::MAX, 0.0), |(low, high), &it| (it.min(low), it.max(high)));
        let is_lit = |degrees: usize| high > 1.5 * low && around[degrees % 360] > (low + high) / 2.0;
        let starts = (360..720).filter(|&degrees| is_lit(degrees) && !is_lit(degrees - 1));
        let middle =
            |start: usize| (start as f64 + ((start..).take_while(|&it| is_lit(it)).count() - 1) as f64 / 2.0) % 360.0;
        let mut rays: Vec<_> = starts.map(middle).collect();
        rays.sort_by(f64::total_cmp);
        rays
    }

    pub fn centroid(&self) -> (f64, f64) {
        let moment = |position: fn(usize, usize) -> usize| {
            let weighed = |(index, pixel): (usize, &Pixel)| position(index, self.width) as f64 * pixel[1] as f64;
            self.pixels.iter().enumerate().map(weighed).sum::<f64>() / self.total()
        };
        (moment(|index, width| index % width), moment(|index, width| index / width))
    }
}

/// The most steps of an 8-bit sRGB picture by which the scene plus a halo differs from a composite. It is looked at with
/// two exposures, so that the lamps' surroundings count too.
pub fn steps_apart(scene: &Light, halo: &Light, composite: &Light) -> f64 {
    assert_eq!((scene.size(), halo.size()), (composite.size(), composite.size()));
    halo.range();
    let pixels = scene.pixels.iter().zip(&halo.pixels).zip(&composite.pixels);
    let pairs = pixels.flat_map(|((scene, halo), whole)| [0, 1, 2].map(|it| [scene[it] + halo[it], whole[it]]));
    let apart = |pair: [f32; 2], exposure: f64| {
        let [a, b] = pair.map(|light| to_srgb((f64::from(light) * exposure).min(1.0)));
        255.0 * (a - b).abs()
    };
    pairs.map(|pair| apart(pair, 1.0).max(apart(pair, 1.0 / 32.0))).fold(0.0, f64::max)
}

/// The range of some values, in percent of their mean.
pub fn spread(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    100.0 * (values[values.len() - 1] - values[0]) * values.len() as f64 / values.iter().sum::<f64>()
}

#[track_caller]
pub fn assert_within(found: impl Into<f64>, expected: impl Into<f64>, percent: f64) {
    let (found, expected) = (found.into(), expected.into());
    assert!(
        (found - expected).abs() <= expected.abs() * percent / 100.0,
        "{found} is not within {percent}% of {expected}"
    );
}
