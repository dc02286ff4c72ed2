//! Textures' images and samplers.

use std::borrow::Cow;

use ash::vk;

use super::buffers::Document;
use super::error::{Result, Within, fault, lookup};
use super::limits::at_most;
use super::schema::{self, Whole};
use super::texels::Encoded;
use crate::scene::{Image, ImageId, Sampler, Scene};

/// The bytes of a pixel on the device, mips included, and in the staging buffer or a decoder's.
const PIXEL_OVERHEAD: u64 = 10;
/// A decoder's tables and codebooks, which even a tiny image can ask for.
const DECODER: u64 = 256 << 10;

/// The images that materials use. They are only measured until the whole model is known to be affordable.
pub struct Images<'a> {
    document: &'a Document<'a>,
    /// By the file's numbers.
    ids: Vec<Option<Result<ImageId>>>,
    waiting: Vec<Waiting<'a>>,
}

struct Waiting<'a> {
    id: ImageId,
    number: Whole,
    encoded: Encoded<'a>,
    /// The material that first asked for it.
    user: String,
    fallback: Option<Whole>,
}

impl<'a> Images<'a> {
    pub fn new(document: &'a Document<'a>) -> Self {
        Self { document, ids: vec![None; document.root.images.len()], waiting: Vec::new() }
    }

    /// Gives a texture's image its place in `scene`. `None` if it has no image of a kind that is read.
    pub fn add(&mut self, scene: &mut Scene, texture: &schema::Texture, user: &str) -> Result<Option<ImageId>> {
        let Some(preferred) = texture.extensions.webp.source.or(texture.extensions.basis.source) else {
            return texture.source.map(|number| self.add_image(scene, number, user, None)).transpose();
        };
        match (self.add_image(scene, preferred, user, texture.source), texture.source) {
            (Err(fault), Some(fallback)) => {
                self.warn_of_fallback(&fault.cause, fallback);
                self.add_image(scene, fallback, user, None)
            }
            (result, _) => result,
        }
        .map(Some)
    }

    pub fn decode_into(mut self, scene: &mut Scene) -> Result<()> {
        for Waiting { id, number, encoded, user, fallback } in std::mem::take(&mut self.waiting) {
            let decoded = match (self.placed(number, encoded.decode()), fallback) {
                (Err(fault), Some(fallback)) => {
                    self.warn_of_fallback(&fault.cause, fallback);
                    self.measure(fallback).and_then(|encoded| self.placed(fallback, encoded.decode()))
                }
                (result, _) => result,
            };
            scene.images[id.0] = decoded.within("material", user)?;
        }
        Ok(())
    }

    fn add_image(&mut self, scene: &mut Scene, number: Whole, user: &str, fallback: Option<Whole>) -> Result<ImageId> {
        if let Some(known) = lookup(&self.ids, "image", number)? {
            return known.clone();
        }
        let added = self.measure(number).and_then(|encoded| {
            let id = scene.add_image(Image::new(1, 1, vec![0; 4])?);
            self.waiting.push(Waiting { id, number, encoded, user: user.to_owned(), fallback });
            Ok(id)
        });
        self.ids[number.0].insert(added).clone()
    }

    fn measure(&self, number: Whole) -> Result<Encoded<'a>> {
        let (document, ledger) = (self.document, self.document.ledger);
        let image = lookup(&document.root.images, "image", number)?;
        let bytes = match (&image.uri, image.buffer_view) {
            (_, Some(view)) => document.view(view).map(Cow::Borrowed),
            (Some(uri), None) => document.folder.read_uri(uri, ledger).map(Cow::Owned),
            (None, None) => Err(fault!(Invalid, "it has neither a URI nor a buffer view")),
        };
        let bytes = bytes.within("image", number.0)?;
        // Many images can share one view, and each is decoded by itself.
        let decoding = DECODER + 4 * bytes.len() as u64;
        let measured = Encoded::measure(bytes).and_then(|encoded| {
            let [width, height] = encoded.size;
            at_most(ledger.limits.image_size, width.max(height).into(), "pixels along a side")?;
            let pixels = u64::from(width) * u64::from(height);
            ledger.reserve_image(4 * pixels, pixels * PIXEL_OVERHEAD, decoding)?;
            Ok(encoded)
        });
        self.placed(number, measured)
    }

    /// Puts the image, and its file, in front of a fault's cause.
    fn placed<T>(&self, Whole(number): Whole, result: Result<T>) -> Result<T> {
        match self.document.root.images[number].uri.as_ref().filter(|uri| !uri.starts_with("data:")) {
            Some(uri) => result.within("file", uri),
            None => result,
        }
        .within("image", number)
    }

    fn warn_of_fallback(&self, cause: &str, Whole(fallback): Whole) {
        self.document.ledger.warn(format!("{cause}; image {fallback} is used in its place"));
    }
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
