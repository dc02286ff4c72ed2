//! A picture's way to the bloom and back: as linear light, in the primaries that the result will have.

use std::sync::Arc;

use glam::Mat3;

use super::curve::Curve;
use super::profile::Profile;
use super::{Encoding, Picture, Precision, primaries};

impl Picture {
    /// The matrix from the primaries of its values to Rec. 709.
    pub(crate) fn primaries(&self) -> Mat3 {
        if self.encoding == Encoding::Srgb { self.profile.space.to_rec_709 } else { Mat3::IDENTITY }
    }

    /// Whether its values are PQ or HLG, which hold light far above white.
    pub(crate) fn is_hdr_signal(&self) -> bool {
        self.profile.space.curve.is_hdr()
    }

    /// Whether its values follow sRGB's curve, as those do that the bloom writes.
    pub(crate) fn has_srgb_curve(&self) -> bool {
        self.profile.space.curve == Curve::Srgb
    }

    /// Linear, and sRGB if it is encoded again.
    pub(crate) fn into_plain_light(self) -> Self {
        Self { profile: Arc::new(Profile::SRGB), ..self.into_encoding(Encoding::Linear) }
    }

    /// Makes a copy of some of its pixels linear light, in the primaries whose matrix to Rec. 709 is `to`.
    pub(crate) fn make_light(&self, pixels: &mut [[f32; 4]], to: Mat3) {
        match self.encoding {
            Encoding::Linear => primaries::convert(pixels, Mat3::IDENTITY, to),
            Encoding::Srgb => self.profile.space.to_light(pixels, to),
        }
    }

    /// Gives a result the shape of `original`'s pixels.
    pub(crate) fn shaped_like(self, original: &Self) -> Self {
        Self { shape: original.shape, ..self }
    }

    /// Encodes a result that is in the primaries of `original` with its curve too, and gives it its profile.
    /// The result is premultiplied light, or else has sRGB's curve.
    pub(crate) fn encoded_like(mut self, original: &Self) -> Self {
        let space = &original.profile.space;
        match self.encoding {
            Encoding::Linear => space.to_values(&mut self.pixels, space.to_rec_709),
            Encoding::Srgb if original.has_srgb_curve() => {}
            Encoding::Srgb => {
                Curve::Srgb.decode(&mut self.pixels);
                space.curve.encode(&mut self.pixels);
            }
        }
        Self { encoding: Encoding::Srgb, profile: original.profile.clone(), ..self }
    }

    /// Rounds to 8 bits, with the noise that the bloom's last pass uses if `dithers`.
    pub(crate) fn rounded_to_bytes(mut self, dithers: bool) -> Self {
        // Under half a step, which leaves exact codes as they are.
        let strength = if dithers { 0.9 } else { 0.0 };
        for (y, row) in self.pixels.chunks_mut(self.extent.width as usize).enumerate() {
            for (x, pixel) in row.iter_mut().enumerate() {
                let noise = strength * ((x as f64 * 0.754_877_67 + y as f64 * 0.569_840_29).fract() as f32 - 0.5);
                let round = |value: f32| (value * 255.0 + noise + 0.5) as u8 as f32 / 255.0;
                *pixel = [round(pixel[0]), round(pixel[1]), round(pixel[2]), round(pixel[3])];
            }
        }
        self.with_precision(Precision::Standard)
    }

    /// How many of its values are NaN or infinite.
    pub fn count_not_finite(&self) -> u64 {
        let (values, mut index, mut count) = (self.pixels.as_flattened(), 0, 0);
        while index < values.len() {
            count += u64::from(values[index].to_bits() & 0x7f80_0000 == 0x7f80_0000);
            index += 1;
        }
        count
    }

    /// How many pixels have a colour beyond the primaries of Rec. 709.
    pub(crate) fn count_beyond_rec_709(&self) -> usize {
        let is_beyond = |pixel: &&[f32; 4]| {
            pixel[0].min(pixel[1]).min(pixel[2]) < -0.01 * pixel[0].max(pixel[1]).max(pixel[2]).max(0.1)
        };
        self.pixels.iter().filter(is_beyond).count()
    }
}
