//! Every technique on the CPU, as the manual describes it, with no shortcuts. The tests use these too.

mod classic;
mod convolution;
mod natural;

pub use classic::{atomic, fixed_function, glow_map, pyramid};
pub use convolution::{convolution, lopsided_kernel};
pub use natural::natural;

pub type Pixel = [f32; 4];

/// An image of linear light on the host.
#[derive(Clone, PartialEq)]
pub struct Light {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<Pixel>,
}

impl Light {
    pub fn from_fn((width, height): (usize, usize), mut pixel: impl FnMut(usize, usize) -> Pixel) -> Self {
        Self { width, height, pixels: (0..width * height).map(|index| pixel(index % width, index / width)).collect() }
    }

    pub fn size(&self) -> (usize, usize) {
        (self.width, self.height)
    }

    pub fn at(&self, x: usize, y: usize) -> Pixel {
        self.pixels[y * self.width + x]
    }
}
