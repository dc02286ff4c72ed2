//! Decodes a texture's PNG, JPEG, WebP or KTX2 file. glTF has their colour profiles and orientations ignored.

use std::borrow::Cow;
use std::io::Cursor;

use basisu::{DecodeFlags, SourceFormat, TargetFormat, Transcoder};
use image::{ImageFormat, ImageReader};

use super::error::{Fault, Result, fault};
use crate::scene::Image;
use crate::scene::invalid::ensure;

const KTX2: &[u8] = b"\xabKTX 20\xbb\r\n\x1a\n";

/// An image file whose size is known.
pub struct Encoded<'a> {
    bytes: Cow<'a, [u8]>,
    /// `None` is KTX2.
    format: Option<ImageFormat>,
    pub size: [u32; 2],
}

impl<'a> Encoded<'a> {
    /// The bytes decide the format: MIME types and extensions are often wrong.
    pub fn measure(bytes: Cow<'a, [u8]>) -> Result<Self> {
        if bytes.starts_with(KTX2) {
            return Ok(Self { size: ktx2_size(&bytes)?, format: None, bytes });
        }
        let format = match image::guess_format(&bytes) {
            Ok(format @ (ImageFormat::Png | ImageFormat::Jpeg | ImageFormat::WebP)) => format,
            Ok(other) => {
                return Err(fault!(Unsupported, "it is {other:?}, and only PNG, JPEG, WebP and KTX2 are read"));
            }
            Err(_) => return Err(fault!(Invalid, "it is not a PNG or JPEG image, nor WebP or KTX2")),
        };
        let size = match bytes.get(12..24).filter(|header| format == ImageFormat::Png && header.starts_with(b"IHDR")) {
            // A PNG decoder would unpack the colour profile on its way to the size.
            Some(header) => [4, 8].map(|at| u32::from_be_bytes(std::array::from_fn(|byte| header[at + byte]))),
            None => reader(&bytes, format, 0).into_dimensions().map_err(damaged)?.into(),
        };
        Ok(Self { bytes, format: Some(format), size })
    }

    pub fn decode(&self) -> Result<Image> {
        let (bytes, [width, height]) = (&*self.bytes, self.size);
        let Some(format) = self.format else { return Ok(Image::new(width, height, transcode(bytes)?)?) };
        // The JPEG decoder fills what is missing with grey, so look for the end marker after the last scan.
        let last_marker = |code: u8| bytes.windows(2).rposition(|pair| pair == [0xff, code]);
        let ends =
            || last_marker(0xd9).is_some_and(|end| !bytes[end..].windows(4).any(|next| next[..3] == [0xff, 0xda, 0]));
        ensure!(format != ImageFormat::Jpeg || ends(), "the JPEG is cut off");
        if format == ImageFormat::WebP {
            ensure!(word(bytes, 4).is_some_and(|length| length as usize + 7 <= bytes.len()), "the WebP is cut off");
        }
        let pixels =
            reader(bytes, format, u64::from(width) * u64::from(height)).decode().map_err(damaged)?.into_rgba8();
        Ok(Image::new(pixels.width(), pixels.height(), pixels.into_raw())?)
    }
}

/// It may take room for `pixels`, and for other chunks in proportion to the file.
fn reader(bytes: &[u8], format: ImageFormat, pixels: u64) -> ImageReader<Cursor<&[u8]>> {
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut limits = image::Limits::no_limits();
    limits.max_alloc = Some(24 * pixels + 4 * bytes.len() as u64 + (64 << 10));
    reader.limits(limits);
    reader
}

fn damaged(error: impl std::fmt::Display) -> Fault {
    fault!(Invalid, "the image is damaged or cut off: {error}")
}

fn word(bytes: &[u8], at: usize) -> Option<u32> {
    bytes.get(at..)?.first_chunk().map(|word| u32::from_le_bytes(*word))
}

/// Also checks the counts and lengths in the header, which the transcoder takes on trust.
fn ktx2_size(bytes: &[u8]) -> Result<[u32; 2]> {
    let narrow = |at| word(bytes, at).ok_or_else(|| fault!(Invalid, "the KTX2 is cut off in its header"));
    let wide = |at| Ok::<_, Fault>(u128::from(narrow(at)?) | u128::from(narrow(at + 4)?) << 32);
    let (format, width, height) = (narrow(12)?, narrow(20)?, narrow(24)?);
    if format != 0 {
        let advice = "encode it as ETC1S or UASTC, as glTF requires";
        return Err(fault!(Unsupported, "the KTX2 holds Vulkan format {format}; {advice}"));
    }
    if narrow(28)? > 1 || narrow(32)? > 1 || narrow(36)? != 1 {
        return Err(fault!(Unsupported, "the KTX2 is a volume, an array or a cube, and a texture is one 2D image"));
    }
    ensure!(width > 0 && height > 0 && narrow(40)? <= 32, "the KTX2's header is damaged");
    // The codebooks, then the largest level.
    for at in [64, 80] {
        ensure!(wide(at)? + wide(at + 8)? <= bytes.len() as u128, "the KTX2 is cut off");
    }
    let blocks = u128::from(width.div_ceil(4)) * u128::from(height.div_ceil(4));
    ensure!(wide(96)? <= 16 * blocks, "the KTX2's largest level is longer than its size allows");
    Ok([width, height])
}

fn transcode(bytes: &[u8]) -> Result<Vec<u8>> {
    let unreadable = |_| damaged("its KTX2 data does not decode");
    let transcoder = Transcoder::new(bytes).map_err(unreadable)?;
    if !matches!(transcoder.source_format(), SourceFormat::Etc1s | SourceFormat::UastcLdr) {
        return Err(fault!(Unsupported, "the KTX2 is neither ETC1S nor UASTC, as glTF requires"));
    }
    transcoder.transcode(0, TargetFormat::Rgba32, DecodeFlags::NONE).map_err(unreadable)
}
