//! The end of a frame that becomes a picture.

use ash::vk;

use super::{Error, Look};
use crate::bloom;
use crate::frame::{Frame, FrameGraph, Runner};
use crate::graph::{BufferHandle, ImageDesc, ImageHandle};
use crate::picture::{Encoding, Picture, Precision};

/// A target for the bloom, and the buffer that it is copied to.
pub(super) struct Readback {
    pub target: ImageHandle,
    buffer: BufferHandle,
    extent: vk::Extent2D,
    encoding: Encoding,
    precision: Precision,
    /// Whether the target has 8 bits, and the bloom has done the rounding and the dither.
    is_bytes: bool,
    dither: bool,
}

impl Readback {
    pub fn new<W>(graph: &mut FrameGraph<W>, look: &Look, encoding: Encoding, precision: Precision) -> Self {
        // Premultiplied bytes would lose the colour of all that is faint.
        let is_bytes = encoding == Encoding::Srgb && precision == Precision::Standard && !look.transparent;
        let (format, texel_bytes) =
            if is_bytes { (vk::Format::R8G8B8A8_UNORM, 4) } else { (vk::Format::R32G32B32A32_SFLOAT, 16) };
        let extent = graph.extent();
        let target = graph.image("output", ImageDesc::color(format));
        let buffer = graph.readback_buffer("pixels", u64::from(extent.width) * u64::from(extent.height) * texel_bytes);
        Self { target, buffer, extent, encoding, precision, is_bytes, dither: look.settings.dither }
    }

    pub fn encoding(&self) -> bloom::Encoding {
        match self.encoding {
            Encoding::Linear => bloom::Encoding::Linear,
            Encoding::Srgb => bloom::Encoding::Srgb,
        }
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
            if self.encoding == Encoding::Srgb {
                self.straighten(&mut pixels);
            }
        }
        Ok(Picture::new(self.extent, self.encoding, pixels).with_precision(self.precision))
    }

    /// Divides by alpha, then rounds to 8 bits if that is the precision, with the bloom's dither.
    fn straighten(&self, pixels: &mut [[f32; 4]]) {
        let amplitude = if self.dither { 0.98 } else { 0.0 };
        for (y, row) in pixels.chunks_mut(self.extent.width as usize).enumerate() {
            for (x, pixel) in row.iter_mut().enumerate() {
                let [red, green, blue, alpha] = *pixel;
                let scale = if alpha > 0.0 { 1.0 / alpha } else { 0.0 };
                *pixel = [red * scale, green * scale, blue * scale, alpha];
                if self.precision == Precision::Standard {
                    let noise = amplitude * ((x as f64 * 0.754_877_67 + y as f64 * 0.569_840_29).fract() as f32 - 0.5);
                    let round = |value: f32| (value * 255.0 + noise + 0.5) as u8 as f32 / 255.0;
                    *pixel = [round(pixel[0]), round(pixel[1]), round(pixel[2]), round(alpha)];
                }
            }
        }
    }
}
