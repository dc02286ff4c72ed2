//! The end of a frame that becomes a picture.

use ash::vk;

use super::Error;
use crate::bloom::{self, Bloom};
use crate::frame::{Frame, FrameGraph, Runner};
use crate::graph::{BufferHandle, ImageDesc, ImageHandle};
use crate::picture::{Encoding, Picture, Precision};

/// What the bloom writes for a picture.
#[derive(Clone, Copy)]
pub(super) struct Texels {
    pub encoding: Encoding,
    pub precision: Precision,
}

impl Texels {
    /// Whether they have 8 bits, and the bloom has done the rounding and the dither.
    fn are_bytes(self) -> bool {
        self.encoding == Encoding::Srgb && self.precision == Precision::Standard
    }

    fn bytes_each(self) -> usize {
        if self.are_bytes() { 4 } else { 16 }
    }

    pub fn format(self) -> vk::Format {
        if self.are_bytes() { vk::Format::R8G8B8A8_UNORM } else { vk::Format::R32G32B32A32_SFLOAT }
    }

    pub fn bloom_encoding(self) -> bloom::Encoding {
        match self.encoding {
            Encoding::Linear => bloom::Encoding::Linear,
            Encoding::Srgb => bloom::Encoding::Srgb,
        }
    }

    /// Makes a bloom write what the picture holds. An sRGB picture has straight alpha.
    pub fn suit<W: 'static>(self, bloom: Bloom<W>) -> Bloom<W> {
        bloom.encoding(self.bloom_encoding()).straight_alpha(true)
    }

    /// Adds the pixels that `bytes` hold.
    pub fn append(self, bytes: &[u8], pixels: &mut Vec<[f32; 4]>) {
        let start = pixels.len();
        pixels.resize(start + bytes.len() / self.bytes_each(), [0.0; 4]);
        if self.are_bytes() {
            let (samples, mut index) = (pixels[start..].as_flattened_mut(), 0);
            while index < samples.len() {
                samples[index] = bytes[index] as f32 / 255.0;
                index += 1;
            }
        } else {
            bytemuck::cast_slice_mut(&mut pixels[start..]).copy_from_slice(bytes);
        }
    }

    pub fn picture(self, extent: vk::Extent2D, pixels: Vec<[f32; 4]>) -> Picture {
        Picture::new(extent, self.encoding, pixels).with_precision(self.precision)
    }
}

/// A target for the bloom, and the buffer that it is copied to.
pub(super) struct Readback {
    pub target: ImageHandle,
    pub extent: vk::Extent2D,
    pub texels: Texels,
    buffer: BufferHandle,
}

impl Readback {
    pub fn new<W>(graph: &mut FrameGraph<W>, encoding: Encoding, precision: Precision) -> Self {
        let (texels, extent) = (Texels { encoding, precision }, graph.extent());
        let target = graph.image("output", ImageDesc::color(texels.format()));
        let texel_bytes = texels.bytes_each() as u64;
        let buffer = graph.readback_buffer("pixels", u64::from(extent.width) * u64::from(extent.height) * texel_bytes);
        Self { target, extent, texels, buffer }
    }

    pub fn add_pass<W>(&self, graph: &mut FrameGraph<W>) {
        graph.transfer("read back").copy_to_buffer(self.target, self.buffer);
    }

    /// Waits for the frame's last submit.
    pub fn picture<W>(&self, runner: &mut Runner, frame: &Frame<W>) -> Result<Picture, Error> {
        let mut pixels = Vec::new();
        self.texels.append(runner.read(frame, self.buffer)?, &mut pixels);
        Ok(self.texels.picture(self.extent, pixels))
    }
}
