//! PNG, and what it shares with JPEG: whole-number samples, EXIF orientation and ICC profiles.

use std::io::{self, Cursor, Write};

use ash::vk;
use image::codecs::png::{CompressionType, FilterType, PngDecoder, PngEncoder};
use image::metadata::Orientation;
use image::{DynamicImage, ExtendedColorType, ImageDecoder, ImageEncoder, ImageError, Limits};

use super::{Cause, Encoding, Format, Picture, Precision, checked_extent};

pub(super) fn decode_png(bytes: &[u8]) -> Result<Picture, Cause> {
    let cause = |error| Cause::from_image(Format::Png, error);
    if !png_is_complete(bytes) {
        return Err(Cause::CutOff(Format::Png));
    }
    let mut decoder = PngDecoder::with_limits(Cursor::new(bytes), Limits::default()).map_err(cause)?;
    let (width, height) = decoder.dimensions();
    let _ = checked_extent(width.into(), height.into())?;
    let orientation = decoder.orientation().map_err(cause)?;
    let profile = decoder.icc_profile().map_err(cause)?;
    Ok(from_image(DynamicImage::from_decoder(decoder).map_err(cause)?, orientation, profile))
}

/// Whether the chunks lead to a whole closing one. The decoder stops at the last pixel.
fn png_is_complete(bytes: &[u8]) -> bool {
    let mut rest = bytes.get(8..).unwrap_or_default();
    while let Some((&[a, b, c, d, ref name @ ..], _)) = rest.split_first_chunk::<8>() {
        let Some(next) = rest.get((u32::from_be_bytes([a, b, c, d]) as usize).saturating_add(12)..) else { break };
        if name == b"IEND" {
            return true;
        }
        rest = next;
    }
    false
}

pub(super) fn from_image(mut image: DynamicImage, orientation: Orientation, profile: Option<Vec<u8>>) -> Picture {
    image.apply_orientation(orientation);
    let extent = vk::Extent2D { width: image.width(), height: image.height() };
    let channels = usize::from(image.color().channel_count());
    let wide = usize::from(image.color().bytes_per_pixel()) > channels;
    let bytes = image.as_bytes();
    let sample = |index: usize| match wide {
        true => u16::from_ne_bytes([bytes[2 * index], bytes[2 * index + 1]]) as f32 / 65535.0,
        false => bytes[index] as f32 / 255.0,
    };
    let step = usize::from(channels > 2);
    let has_alpha = image.color().has_alpha();
    let mut pixels = vec![[0.0; 4]; extent.width as usize * extent.height as usize];
    let mut at = 0;
    for pixel in &mut pixels {
        let alpha = if has_alpha { sample(at + channels - 1) } else { 1.0 };
        *pixel = [sample(at), sample(at + step), sample(at + 2 * step), alpha];
        at += channels;
    }
    Picture {
        precision: if wide { Precision::High } else { Precision::Standard },
        // A grey or CMYK profile would not describe the RGB that is written.
        icc_profile: profile.filter(|profile| profile.get(16..20) == Some(b"RGB ")),
        ..Picture::new(extent, Encoding::Srgb, pixels)
    }
}

pub(super) fn encode_png(picture: &Picture, writer: &mut impl Write) -> io::Result<()> {
    let (channels, layout) = match (picture.is_opaque(), picture.precision) {
        (true, Precision::Standard) => (3, ExtendedColorType::Rgb8),
        (false, Precision::Standard) => (4, ExtendedColorType::Rgba8),
        (true, Precision::High) => (3, ExtendedColorType::Rgb16),
        (false, Precision::High) => (4, ExtendedColorType::Rgba16),
    };
    let encoder = PngEncoder::new_with_quality(writer, CompressionType::Level(3), FilterType::Adaptive);
    match picture.precision {
        Precision::Standard => {
            write(encoder, picture, &quantise(picture, channels, |value, _| (value * 255.0 + 0.5) as u8), layout)
        }
        Precision::High => {
            let samples = quantise(picture, channels, |value, _| (value * 65535.0 + 0.5) as u16);
            write(encoder, picture, bytemuck::cast_slice(&samples), layout)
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

pub(super) fn write(
    mut encoder: impl ImageEncoder,
    picture: &Picture,
    samples: &[u8],
    layout: ExtendedColorType,
) -> io::Result<()> {
    if let Some(profile) = &picture.icc_profile {
        encoder.set_icc_profile(profile.clone()).map_err(io::Error::other)?;
    }
    encoder.write_image(samples, picture.extent.width, picture.extent.height, layout).map_err(into_io)
}

pub(super) fn into_io(error: ImageError) -> io::Error {
    match error {
        ImageError::IoError(error) => error,
        other => io::Error::other(other),
    }
}
