//! Images, and how a material samples them.

use ash::vk;
use glam::Affine2;

use super::ids::ImageId;
use super::invalid::{InvalidScene, ensure};

/// Eight-bit RGBA pixels with straight alpha, top row first.
///
/// The material slot that uses an image decides whether it holds sRGB colour or linear data.
#[derive(Clone, PartialEq, Eq)]
pub struct Image {
    pub(super) width: u32,
    pub(super) height: u32,
    pub(super) rgba: Vec<u8>,
}

impl Image {
    /// Takes `width * height * 4` bytes.
    pub fn new(width: u32, height: u32, rgba: Vec<u8>) -> Result<Self, InvalidScene> {
        let wanted = u128::from(width) * u128::from(height) * 4;
        ensure!(wanted > 0, "an image of {width}x{height} has no pixels");
        ensure!(wanted == rgba.len() as u128, "an image of {width}x{height} needs {wanted} bytes, not {}", rgba.len());
        Ok(Self { width, height, rgba })
    }

    /// Width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        [self.width, self.height]
    }

    /// Four bytes a pixel.
    pub fn rgba(&self) -> &[u8] {
        &self.rgba
    }
}

impl std::fmt::Debug for Image {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Image({}x{})", self.width, self.height)
    }
}

/// Filtering and wrapping. The default is trilinear and repeats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Sampler {
    /// The filter for a texel that covers more than a pixel.
    pub magnify: vk::Filter,
    /// The filter for a texel that covers less than a pixel.
    pub minify: vk::Filter,
    /// The filter between mip levels. `None` reads the full-size image only.
    pub mipmap: Option<vk::SamplerMipmapMode>,
    /// What lies outside 0..1, along U and along V.
    pub wrap: [vk::SamplerAddressMode; 2],
}

impl Default for Sampler {
    fn default() -> Self {
        Self {
            magnify: vk::Filter::LINEAR,
            minify: vk::Filter::LINEAR,
            mipmap: Some(vk::SamplerMipmapMode::LINEAR),
            wrap: [vk::SamplerAddressMode::REPEAT; 2],
        }
    }
}

impl Sampler {
    pub(super) fn is_core(&self) -> bool {
        let filters = [self.magnify.as_raw(), self.minify.as_raw(), self.mipmap.map_or(0, |mode| mode.as_raw())];
        let wraps = vk::SamplerAddressMode::REPEAT..=vk::SamplerAddressMode::CLAMP_TO_BORDER;
        filters.iter().all(|filter| matches!(filter, 0 | 1)) && self.wrap.iter().all(|wrap| wraps.contains(wrap))
    }
}

/// An image as one slot of a material uses it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Texture {
    /// The pixels.
    pub image: ImageId,
    /// Filtering and wrapping.
    pub sampler: Sampler,
    /// Which of a primitive's two UV sets is read: 0 or 1.
    pub uv_set: usize,
    /// Applied to the UVs before sampling.
    pub transform: Affine2,
}

impl Texture {
    /// Samples `image` with the first UV set and the default sampler.
    pub fn new(image: ImageId) -> Self {
        Self { image, sampler: Sampler::default(), uv_set: 0, transform: Affine2::IDENTITY }
    }
}
