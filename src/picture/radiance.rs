//! Radiance HDR.

use std::io::{self, Write};

use image::codecs::hdr::{HdrDecoder, HdrEncoder};
use image::{DynamicImage, ImageDecoder, Rgb};

use super::{Cause, Encoding, Format, Picture, checked_extent, raster};

/// What the shared exponent can hold.
const SMALLEST: f32 = 1e-32;
const LARGEST: f32 = 1e37;

pub(super) fn decode(bytes: &[u8]) -> Result<Picture, Cause> {
    let cause = |error| Cause::from_image(Format::Radiance, error);
    if !bytes.windows(2).any(|pair| pair == b"\n\n") {
        return Err(Cause::CutOff(Format::Radiance));
    }
    // Programs sign these files with their own name, which the strict decoder refuses.
    let decoder = HdrDecoder::new_nonstrict(bytes).map_err(cause)?;
    let (width, height) = decoder.dimensions();
    let extent = checked_extent(width.into(), height.into())?;
    let image = DynamicImage::from_decoder(decoder).map_err(cause)?.into_rgb32f();
    let pixels = image.as_chunks().0.iter().map(|&[red, green, blue]| [red, green, blue, 1.0]).collect();
    Ok(Picture::new(extent, Encoding::Linear, pixels))
}

pub(super) fn encode(picture: &Picture, writer: &mut impl Write) -> io::Result<()> {
    let storable = |light: f32| if light >= SMALLEST { light.min(LARGEST) } else { 0.0 };
    let pixels: Vec<_> = picture.pixels.iter().map(|p| Rgb([storable(p[0]), storable(p[1]), storable(p[2])])).collect();
    let (width, height) = (picture.extent.width as usize, picture.extent.height as usize);
    HdrEncoder::new(writer).encode(&pixels, width, height).map_err(raster::into_io)
}
