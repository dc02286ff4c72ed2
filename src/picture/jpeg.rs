//! JPEG. The decoder runs in its strict mode, since otherwise it paints what is missing grey.

use std::io::{self, Write};

use image::codecs::jpeg::JpegEncoder;
use image::metadata::Orientation;
use image::{DynamicImage, ExtendedColorType, GrayImage, RgbImage};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::{Cause, Format, Picture, checked_extent, raster};

const QUALITY: u8 = 95;

pub(super) fn decode(bytes: &[u8]) -> Result<Picture, Cause> {
    let damaged = |error| Cause::damaged(Format::Jpeg, error);
    check_markers(bytes)?;
    let options = DecoderOptions::default().set_strict_mode(true).set_max_width(usize::MAX).set_max_height(usize::MAX);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers().map_err(damaged)?;
    let (width, height) = decoder.dimensions().unwrap_or_default();
    let extent = checked_extent(width as u64, height as u64)?;
    let grey = decoder.input_colorspace() == Some(ColorSpace::Luma);
    decoder.set_options(options.jpeg_set_out_colorspace(if grey { ColorSpace::Luma } else { ColorSpace::RGB }));
    let samples = decoder.decode().map_err(damaged)?;
    let image = match grey {
        true => GrayImage::from_raw(extent.width, extent.height, samples).map(DynamicImage::from),
        false => RgbImage::from_raw(extent.width, extent.height, samples).map(DynamicImage::from),
    };
    let image = image.ok_or_else(|| Cause::damaged(Format::Jpeg, "it has fewer pixels than its header says"))?;
    let orientation = decoder.exif().and_then(|exif| Orientation::from_exif_chunk(exif));
    Ok(raster::from_image(image, orientation.unwrap_or(Orientation::NoTransforms), decoder.icc_profile()))
}

/// Follows the markers to the end of the image, stepping over segments: a thumbnail in one has an
/// end marker of its own. Names the kinds of JPEG that the decoder cannot read.
fn check_markers(bytes: &[u8]) -> Result<(), Cause> {
    let unsupported = |kind: &str| Err(Cause::Unsupported(format!("{kind} JPEG; save it as baseline or progressive")));
    let mut at = 2;
    while at + 1 < bytes.len() {
        if bytes[at] != 0xFF {
            at += 1;
            continue;
        }
        match bytes[at + 1] {
            0xD9 => return Ok(()),
            0xC3 | 0xC7 => return unsupported("a lossless"),
            0xC5 | 0xC6 => return unsupported("a hierarchical"),
            0xC9..=0xCB | 0xCD..=0xCF => return unsupported("an arithmetic-coded"),
            0xC0..=0xC2 if bytes.get(at + 4) == Some(&12) => return unsupported("a 12-bit"),
            // Stuffing, padding and restart markers have no length.
            0x00 | 0x01 | 0xD0..=0xD8 | 0xFF => at += 1,
            _ => match bytes.get(at + 2..at + 4) {
                Some(&[high, low]) => at += 2 + usize::from(u16::from_be_bytes([high, low])),
                _ => break,
            },
        }
    }
    Err(Cause::CutOff(Format::Jpeg))
}

pub(super) fn encode(picture: &Picture, writer: &mut impl Write) -> io::Result<()> {
    let over_black = raster::quantise(picture, 3, |value, alpha| (value * alpha.min(1.0) * 255.0 + 0.5) as u8);
    raster::write(JpegEncoder::new_with_quality(writer, QUALITY), picture, &over_black, ExtendedColorType::Rgb8)
}
