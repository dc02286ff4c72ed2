//! A panorama that lights a scene.

use std::sync::Arc;

use half::f16;

use super::invalid::{InvalidScene, ensure};

/// Several times the sun in the brightest panoramas. Anything above would leave no precision for the rest.
const BRIGHTEST: f32 = 1e7;
/// What the brightest texel is scaled to if half floats cannot hold it.
const BRIGHTEST_HALF: f32 = 60_000.0;

/// The light from all round, as an equirectangular panorama. Its middle lies along -Z, behind a model that is seen
/// from the front. Clones share the pixels.
#[derive(Clone, Debug)]
pub struct Environment {
    /// Multiplies its light.
    pub intensity: f32,
    /// Turns it about +Y, in radians.
    pub yaw: f32,
    /// Whether it is the background too. It is by default.
    pub is_shown: bool,
    pub(super) panorama: Arc<Panorama>,
}

impl Environment {
    /// Takes `width * height` pixels of linear light, top row first. Alpha is ignored, and NaN and negative values
    /// count as 0.
    pub fn new(width: u32, height: u32, pixels: &[[f32; 4]]) -> Result<Self, InvalidScene> {
        let (wanted, found) = (u64::from(width) * u64::from(height), pixels.len() as u64);
        ensure!(wanted > 0 && wanted == found, "a panorama of {width}x{height} cannot be made of {found} pixels");
        let light = |value: f32| if value > 0.0 { value.min(BRIGHTEST) } else { 0.0 };
        let peak = pixels.iter().fold(0.0f32, |peak, pixel| peak.max(pixel[0]).max(pixel[1]).max(pixel[2]));
        let scale = (light(peak) / BRIGHTEST_HALF).max(1.0);
        let half = |value: f32| f16::from_f32(light(value) / scale);
        let texels = pixels.iter().map(|pixel| [half(pixel[0]), half(pixel[1]), half(pixel[2]), f16::ONE]).collect();
        Ok(Self {
            intensity: 1.0,
            yaw: 0.0,
            is_shown: true,
            panorama: Arc::new(Panorama { width, height, texels, scale }),
        })
    }

    /// What the panorama's texels are multiplied by.
    pub(super) fn gain(&self) -> f32 {
        self.intensity.max(0.0) * self.panorama.scale
    }
}

pub(super) struct Panorama {
    pub width: u32,
    pub height: u32,
    pub texels: Vec<[f16; 4]>,
    /// What the light was divided by.
    scale: f32,
}

impl Panorama {
    /// With each square of `divisor` texels a side averaged into one.
    pub fn shrunk(&self, divisor: u32) -> Self {
        let (width, height) = (self.width.div_ceil(divisor), self.height.div_ceil(divisor));
        let mean = |index: u32| {
            let source = |offset: u32| {
                let x = (index % width * divisor + offset % divisor).min(self.width - 1);
                let y = (index / width * divisor + offset / divisor).min(self.height - 1);
                glam::Vec4::from(self.texels[y as usize * self.width as usize + x as usize].map(f16::to_f32))
            };
            let count = divisor * divisor;
            ((0..count).map(source).sum::<glam::Vec4>() / count as f32).to_array().map(f16::from_f32)
        };
        Self { width, height, texels: (0..width * height).map(mean).collect(), scale: self.scale }
    }
}

impl std::fmt::Debug for Panorama {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Panorama({}x{})", self.width, self.height)
    }
}
