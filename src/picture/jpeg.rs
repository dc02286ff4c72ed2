//! JPEG. The decoder runs in its strict mode, since otherwise it paints what is missing grey.

use std::io::{self, Write};
use std::sync::Arc;

use image::codecs::jpeg::{JpegEncoder, PixelDensity, PixelDensityUnit};
use image::{ExtendedColorType, ImageEncoder};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::exif::Exif;
use super::icc::{self, Model};
use super::notes::{Block, Notes};
use super::profile::Profile;
use super::raster::{self, Samples};
use super::shape::PixelShape;
use super::{Cause, Format, Picture, affordable_extent};

const QUALITY: u8 = 95;

pub(super) fn decode(bytes: &[u8], notes: &mut Notes, warnings: &mut Vec<String>) -> Result<Picture, Cause> {
    let damaged = |error| Cause::damaged(Format::Jpeg, error);
    let jfif = check_markers(bytes, notes)?;
    let options = DecoderOptions::default().set_strict_mode(true).set_max_width(usize::MAX).set_max_height(usize::MAX);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers().map_err(damaged)?;
    let (width, height) = decoder.dimensions().unwrap_or_default();
    let extent = affordable_extent(width as u64, height as u64)?;
    let stored = decoder.input_colorspace().unwrap_or(ColorSpace::RGB);
    let model = match stored {
        ColorSpace::Luma => Model::Grey,
        ColorSpace::CMYK | ColorSpace::YCCK => Model::Cmyk,
        _ => Model::Rgb,
    };
    let embedded = decoder.icc_profile();
    let reading = embedded.as_deref().and_then(|bytes| raster::read_icc(bytes, model, warnings));
    // Without a profile, the decoder takes inks as the opposites of red, green and blue.
    let keeps_inks = model == Model::Cmyk && reading.is_some();
    let wanted = if keeps_inks || model == Model::Grey { stored } else { ColorSpace::RGB };
    decoder.set_options(options.jpeg_set_out_colorspace(wanted));
    let samples = Samples {
        extent,
        channels: wanted.num_components(),
        is_wide: false,
        bytes: decoder.decode().map_err(damaged)?,
    };
    if samples.bytes.len() < width * height * samples.channels {
        return Err(Cause::damaged(Format::Jpeg, "it has fewer pixels than its header says"));
    }

    let exif = decoder.exif().map(|bytes| Exif::read(bytes, warnings)).unwrap_or_default();
    let mut picture = samples.into_picture(exif.orientation);
    if keeps_inks {
        picture.pixels.iter_mut().for_each(|pixel| *pixel = inks(*pixel, stored));
    }
    // Writers that know nothing of the pixels say that they are square, with no unit.
    picture.shape = exif
        .orientation
        .shape(jfif.filter(|&it| it != PixelShape::SQUARE).or(exif.shape).unwrap_or(PixelShape::SQUARE));
    picture.profile = Arc::new(match (reading, exif.space) {
        (Some(reading), _) => raster::apply_icc(reading, &mut picture, Format::Jpeg, warnings)?,
        (None, Some(space)) => Profile::of(space),
        (None, None) => Profile { icc: embedded.as_deref().and_then(icc::kept_unread), ..Profile::SRGB },
    });
    if decoder.info().is_some_and(|info| !info.gain_map_info.is_empty()) || notes.names_gain_map() {
        warnings.push("its gain map is left out, so highlights are only as bright as on an ordinary display".into());
    }
    Ok(picture)
}

/// Adobe's programs set the custom: CMYK is stored inverted, and YCCK is the YCbCr of the three inks with inverted black.
fn inks([first, second, third, black]: [f32; 4], stored: ColorSpace) -> [f32; 4] {
    let (blue, red) = (second - 128.0 / 255.0, third - 128.0 / 255.0);
    match stored {
        ColorSpace::YCCK => {
            [first + 1.402 * red, first - 0.344_136 * blue - 0.714_136 * red, first + 1.772 * blue, 1.0 - black]
        }
        _ => [first, second, third, black].map(|stored| 1.0 - stored),
    }
    .map(|ink| ink.clamp(0.0, 1.0))
}

/// Follows the markers to the end of the image, stepping over segments: a thumbnail in one has an
/// end marker of its own. Names the kinds of JPEG that the decoder cannot read, and returns what JFIF says of the pixels.
fn check_markers(bytes: &[u8], notes: &mut Notes) -> Result<Option<PixelShape>, Cause> {
    let unsupported = |kind: &str| Err(Cause::Unsupported(format!("{kind} JPEG; save it as baseline or progressive")));
    let (mut at, mut shape) = (2, None);
    while at + 1 < bytes.len() {
        if bytes[at] != 0xFF {
            at += 1;
            continue;
        }
        if let [_, 0xE0, _, _, b'J', b'F', b'I', b'F', 0, _, _, unit, x_high, x_low, y_high, y_low, ..] = bytes[at..] {
            let [across, down] = [[x_high, x_low], [y_high, y_low]].map(|density| u16::from_be_bytes(density).into());
            shape = shape.or(PixelShape::of_density(across, down, PixelShape::unit(unit.into())));
        }
        match bytes[at + 1] {
            0xD9 => return Ok(shape),
            0xC3 | 0xC7 => return unsupported("a lossless"),
            0xC5 | 0xC6 => return unsupported("a hierarchical"),
            0xC9..=0xCB | 0xCD..=0xCF => return unsupported("an arithmetic-coded"),
            0xC0..=0xC2 if bytes.get(at + 4) == Some(&12) => return unsupported("a 12-bit"),
            // Stuffing, padding and restart markers have no length.
            0x00 | 0x01 | 0xD0..=0xD8 | 0xFF => at += 1,
            marker => {
                let Some(&[high, low]) = bytes.get(at + 2..at + 4) else { break };
                let end = at + 2 + usize::from(u16::from_be_bytes([high, low]));
                notes.add_segment(marker, bytes.get(at + 4..end).unwrap_or_default());
                at = end;
            }
        }
    }
    Err(Cause::CutOff(Format::Jpeg))
}

/// The encoder takes no segments of its own, so `notes` are put in after its first, which is JFIF's.
pub(super) fn encode(picture: &Picture, notes: &[Block<u8>], writer: &mut impl Write) -> io::Result<()> {
    let mut bare = Vec::new();
    encode_bare(picture, &mut bare)?;
    let (start, rest) = bare.split_at(4 + usize::from(u16::from_be_bytes([bare[4], bare[5]])));
    writer.write_all(start)?;
    for (marker, data) in notes {
        writer.write_all(&[[0xFF, *marker], (data.len() as u16 + 2).to_be_bytes()].concat())?;
        writer.write_all(data)?;
    }
    writer.write_all(rest)
}

fn encode_bare(picture: &Picture, writer: &mut impl Write) -> io::Result<()> {
    let over_black = raster::quantise(picture, 3, |value, alpha| (value * alpha.min(1.0) * 255.0 + 0.5) as u8);
    let (mut encoder, shape, most) = (JpegEncoder::new_with_quality(writer, QUALITY), picture.shape, u16::MAX.into());
    let ([across, down], unit) = match shape.density(shape.per_inch(), most) {
        Some(density) => (density, PixelDensityUnit::Inches),
        None => (shape.ratio(most), PixelDensityUnit::PixelAspectRatio),
    };
    encoder.set_pixel_density(PixelDensity { density: (across as u16, down as u16), unit });
    if let Some(profile) = icc::for_output(&picture.profile)? {
        encoder.set_icc_profile(profile.into_owned()).map_err(io::Error::other)?;
    }
    let size = picture.extent;
    encoder.write_image(&over_black, size.width, size.height, ExtendedColorType::Rgb8).map_err(raster::into_io)
}
