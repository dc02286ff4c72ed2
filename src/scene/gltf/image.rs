//! Textures' images and samplers.

use std::borrow::Cow;
use std::io::Cursor;

use ash::vk;
use image::{ImageFormat, ImageReader};

use super::buffers::Document;
use super::error::{Result, Within, fault};
use super::files;
use super::limits::{Ledger, at_most};
use super::schema::{self, Whole};
use crate::scene::store::ensure;
use crate::scene::{Image, Sampler};

pub fn read(document: &Document, image: &schema::Image) -> Result<Image> {
    let bytes = match (&image.uri, image.buffer_view) {
        (_, Some(view)) => Cow::Borrowed(document.view(view)?),
        (Some(uri), None) => Cow::Owned(files::read_uri(uri, document.folder, document.ledger)?),
        (None, None) => return Err(fault!(Invalid, "it has neither a URI nor a buffer view")),
    };
    match image.uri.as_ref().filter(|uri| !uri.starts_with("data:")) {
        Some(uri) => decode(&bytes, document.ledger).within("file", uri),
        None => decode(&bytes, document.ledger),
    }
}

/// The bytes decide the format: MIME types and extensions are often wrong. glTF has colour profiles ignored.
fn decode(bytes: &[u8], ledger: &Ledger) -> Result<Image> {
    let format = match image::guess_format(bytes) {
        Ok(format @ (ImageFormat::Png | ImageFormat::Jpeg)) => format,
        Ok(other) => return Err(fault!(Unsupported, "it is {other:?}, and only PNG and JPEG are read")),
        Err(_) => return Err(fault!(Invalid, "it is not a PNG or JPEG image")),
    };
    // The JPEG decoder fills what is missing with grey, so look for the end marker after the last scan.
    let last_marker = |code: u8| bytes.windows(2).rposition(|pair| pair == [0xff, code]);
    let ends =
        || last_marker(0xd9).is_some_and(|end| !bytes[end..].windows(4).any(|next| next[..3] == [0xff, 0xda, 0]));
    ensure!(format != ImageFormat::Jpeg || ends(), "the JPEG is cut off");

    let damaged = |error| fault!(Invalid, "the image is damaged or cut off: {error}");
    let reader = || {
        let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
        let mut limits = image::Limits::no_limits();
        limits.max_alloc = Some(ledger.limits.total_bytes);
        reader.limits(limits);
        reader
    };
    let (width, height) = reader().into_dimensions().map_err(damaged)?;
    at_most(ledger.limits.image_size, width.max(height).into(), "pixels along a side")?;
    ledger.reserve(width as usize, height as usize * 4)?;
    let pixels = reader().decode().map_err(damaged)?.into_rgba8();
    Ok(Image::new(pixels.width(), pixels.height(), pixels.into_raw())?)
}

pub fn sampler(sampler: &schema::Sampler) -> Result<Sampler> {
    use vk::{Filter, SamplerAddressMode as Wrap, SamplerMipmapMode as Mipmap};
    let filter = |code: Option<Whole>| match code.map(|code| code.0) {
        Some(9728) => Ok((Filter::NEAREST, None)),
        Some(9729) => Ok((Filter::LINEAR, None)),
        Some(9984) => Ok((Filter::NEAREST, Some(Mipmap::NEAREST))),
        Some(9985) => Ok((Filter::LINEAR, Some(Mipmap::NEAREST))),
        Some(9986) => Ok((Filter::NEAREST, Some(Mipmap::LINEAR))),
        Some(9987) | None => Ok((Filter::LINEAR, Some(Mipmap::LINEAR))),
        Some(code) => Err(fault!(Invalid, "{code} is not a filter")),
    };
    let wrap = |code: Option<Whole>| match code.map(|code| code.0) {
        Some(33071) => Ok(Wrap::CLAMP_TO_EDGE),
        Some(33648) => Ok(Wrap::MIRRORED_REPEAT),
        Some(10497) | None => Ok(Wrap::REPEAT),
        Some(code) => Err(fault!(Invalid, "{code} is not a wrap mode")),
    };
    let (minify, mipmap) = filter(sampler.min_filter)?;
    Ok(Sampler {
        magnify: filter(sampler.mag_filter)?.0,
        minify,
        mipmap,
        wrap: [wrap(sampler.wrap_s)?, wrap(sampler.wrap_t)?],
    })
}
