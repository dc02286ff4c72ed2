//! The end of a frame that becomes a picture.

use ash::vk;

use super::Error;
use crate::bloom::{self, Bloom};
use crate::frame::{Frame, FrameGraph, Runner};
use crate::graph::{BufferHandle, ImageDesc, ImageHandle};
use crate::picture::{Encoding, Picture, Precision};

/// A target for the bloom, and the buffer that it is copied to.
pub(super) struct Readback {
    pub target: ImageHandle,
    buffer: BufferHandle,
    pub extent: vk::Extent2D,
    encoding: Encoding,
    precision: Precision,
    /// Whether the target has 8 bits, and the bloom has done the rounding and the dither.
    is_bytes: bool,
}

impl Readback {
    pub fn new<W>(graph: &mut FrameGraph<W>, encoding: Encoding, precision: Precision) -> Self {
        let is_bytes = encoding == Encoding::Srgb && precision == Precision::Standard;
        let (format, texel_bytes) =
            if is_bytes { (vk::Format::R8G8B8A8_UNORM, 4) } else { (vk::Format::R32G32B32A32_SFLOAT, 16) };
        let extent = graph.extent();
        let target = graph.image("output", ImageDesc::color(format));
        let buffer = graph.readback_buffer("pixels", u64::from(extent.width) * u64::from(extent.height) * texel_bytes);
        Self { target, buffer, extent, encoding, precision, is_bytes }
    }

    pub fn encoding(&self) -> bloom::Encoding {
        match self.encoding {
            Encoding::Linear => bloom::Encoding::Linear,
            Encoding::Srgb => bloom::Encoding::Srgb,
        }
    }

    /// Makes a bloom write what the picture holds. An sRGB picture has straight alpha.
    pub fn suit<W: 'static>(&self, bloom: Bloom<W>) -> Bloom<W> {
        bloom.encoding(self.encoding()).straight_alpha(true)
    }

    pub fn add_pass<W>(&self, graph: &mut FrameGraph<W>) {
        graph.transfer("read back").copy_to_buffer(self.target, self.buffer);
    }

    /// Waits for the frame's last submit.
    pub fn picture<W>(&self, runner: &mut Runner, frame: &Frame<W>) -> Result<Picture, Error> {
        let bytes = runner.read(frame, self.buffer)?;
        let mut pixels = vec![[0.0; 4]; self.extent.width as usize * self.extent.height as usize];
        if self.is_bytes {
            let (samples, mut index) = (pixels.as_flattened_mut(), 0);
            while index < samples.len() {
                samples[index] = bytes[index] as f32 / 255.0;
                index += 1;
            }
        } else {
            bytemuck::cast_slice_mut(&mut pixels).copy_from_slice(bytes);
        }
        Ok(Picture::new(self.extent, self.encoding, pixels).with_precision(self.precision))
    }
}
