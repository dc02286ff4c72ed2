//! What PNG and JPEG share: samples that are whole numbers, and a profile that says what they mean.

use std::io;

use ash::vk;
use image::ImageError;

use super::icc::{self, Model, Reading};
use super::profile::Profile;
use super::shape::Orientation;
use super::{Cause, Encoding, Format, Picture, Precision};

/// A decoder's output.
pub(super) struct Samples {
    pub extent: vk::Extent2D,
    /// Grey, grey and alpha, RGB, or four of anything.
    pub channels: usize,
    /// Whether each has two bytes, the high one first.
    pub is_wide: bool,
    pub bytes: Vec<u8>,
}

impl Samples {
    pub fn into_picture(self, orientation: Orientation) -> Picture {
        let (bytes, channels, is_wide) = (self.bytes.as_slice(), self.channels, self.is_wide);
        let sample = |index: usize| match is_wide {
            true => (bytes[2 * index] as u32 * 256 + bytes[2 * index + 1] as u32) as f32 / 65535.0,
            false => bytes[index] as f32 / 255.0,
        };
        let (step, has_fourth) = (usize::from(channels > 2), channels.is_multiple_of(2));
        let (extent, pixels) = orientation.arrange(self.extent, |pixel| {
            let at = pixel * channels;
            [
                sample(at),
                sample(at + step),
                sample(at + 2 * step),
                if has_fourth { sample(at + channels - 1) } else { 1.0 },
            ]
        });
        Picture::new(extent, Encoding::Srgb, pixels).with_precision(if is_wide {
            Precision::High
        } else {
            Precision::Standard
        })
    }
}

/// `None`, with a warning, if the profile cannot be used.
pub(super) fn read_icc(bytes: &[u8], model: Model, warnings: &mut Vec<String>) -> Option<Reading> {
    icc::read(bytes, model).map_err(|reason| warnings.push(format!("its ICC profile is ignored: {reason}"))).ok()
}

/// The profile of `picture` as an ICC profile has it. One of tables is applied to the pixels.
pub(super) fn apply_icc(
    reading: Reading,
    picture: &mut Picture,
    format: Format,
    warnings: &mut Vec<String>,
) -> Result<Profile, Cause> {
    match reading {
        Reading::Described(profile) => Ok(profile),
        Reading::Tabled(tables) => {
            warnings
                .push("it is converted to sRGB by its ICC profile's tables, which clips any colour beyond that".into());
            tables.convert(&mut picture.pixels).map(|()| Profile::SRGB).map_err(|reason| Cause::damaged(format, reason))
        }
    }
}

/// The first `channels` of each pixel, through `convert`, which also gets the pixel's alpha.
pub(super) fn quantise<T: Copy + Default>(
    picture: &Picture,
    channels: usize,
    convert: impl Fn(f32, f32) -> T,
) -> Vec<T> {
    let mut samples = vec![T::default(); picture.pixels.len() * channels];
    let (out, mut at) = (samples.as_mut_slice(), 0);
    for pixel in &picture.pixels {
        let mut channel = 0;
        while channel < channels {
            out[at + channel] = convert(pixel[channel], pixel[3]);
            channel += 1;
        }
        at += channels;
    }
    samples
}

pub(super) fn into_io(error: ImageError) -> io::Error {
    match error {
        ImageError::IoError(error) => error,
        other => io::Error::other(other),
    }
}
