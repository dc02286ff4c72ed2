//! PNG.

use std::io::{self, Cursor, Write};
use std::sync::Arc;

use glam::Vec2;
use png::chunk::ChunkType;
use png::{BitDepth, ColorType, DecodingError, Info, PixelDimensions, Transformations, Unit};

use super::curve::Curve;
use super::exif::Exif;
use super::icc::{self, Model, Reading};
use super::notes::Notes;
use super::profile::{Profile, Space};
use super::raster::{self, Samples};
use super::shape::PixelShape;
use super::{Cause, Format, Picture, Precision, affordable_extent, primaries};

/// The chunks on colour, from the one that counts most.
const COLOUR_CHUNKS: [&[u8; 4]; 6] = [b"cICP", b"mDCV", b"iCCP", b"sRGB", b"gAMA", b"cHRM"];
/// What may be unpacked beside the pixels, such as a colour profile.
const METADATA_BYTES: usize = 16 << 20;

type Chunk<'a> = (&'a [u8; 4], &'a [u8]);

pub(super) fn decode(bytes: &[u8], notes: &mut Notes, warnings: &mut Vec<String>) -> Result<Picture, Cause> {
    let cause = |error| match error {
        DecodingError::IoError(error) if error.kind() == io::ErrorKind::UnexpectedEof => Cause::CutOff(Format::Png),
        other => Cause::damaged(Format::Png, other),
    };
    let chunks = chunks(bytes, notes).ok_or(Cause::CutOff(Format::Png))?;
    let mut decoder =
        png::Decoder::new_with_limits(Cursor::new(bytes), png::Limits { bytes: METADATA_BYTES + 2 * bytes.len() });
    decoder.set_transformations(Transformations::EXPAND);
    decoder.set_ignore_text_chunk(true);
    let (width, height) = decoder.read_header_info().map_err(cause)?.size();
    let extent = affordable_extent(width.into(), height.into())?;
    let mut reader = decoder.read_info().map_err(cause)?;
    let mut samples = vec![0; reader.output_buffer_size().unwrap_or(0)];
    let frame = reader.next_frame(&mut samples).map_err(cause)?;
    if (frame.width, frame.height) != (width, height) {
        return Err(Cause::damaged(Format::Png, "its first frame is not of the picture's size"));
    }

    let info = reader.info();
    if let Some(frames) = info.animation_control.map(|animation| animation.num_frames).filter(|&frames| frames > 1) {
        warnings.push(format!("it is an animation of {frames} frames, and only its still picture is read"));
    }
    let exif = notes.exif.as_ref().map(|data| Exif::read(data, warnings)).unwrap_or_default();
    let (channels, is_wide) = (frame.color_type.samples(), frame.bit_depth == BitDepth::Sixteen);
    let mut picture = Samples { extent, channels, is_wide, bytes: samples }.into_picture(exif.orientation);
    let stated = info.pixel_dims.and_then(|PixelDimensions { xppu, yppu, unit }| {
        PixelShape::of_density(xppu as f32, yppu as f32, (unit == Unit::Meter).then_some(1.0))
    });
    picture.shape = exif.orientation.shape(stated.or(exif.shape).unwrap_or(PixelShape::SQUARE));
    let profile = read_colour(info, &chunks, &mut picture, warnings)?;
    picture.profile = Arc::new(profile.or(exif.space.map(Profile::of)).unwrap_or(Profile::SRGB));
    Ok(picture)
}

/// The chunks on colour; `notes` takes the others. `None` if the closing chunk is missing, which the decoder
/// would not notice.
fn chunks<'a>(bytes: &'a [u8], notes: &mut Notes) -> Option<Vec<Chunk<'a>>> {
    let (mut rest, mut chunks) = (bytes.get(8..)?, Vec::new());
    loop {
        let (length, after) = rest.split_first_chunk()?;
        let (name, after) = after.split_first_chunk()?;
        let (data, after) = after.split_at_checked(u32::from_be_bytes(*length) as usize)?;
        rest = after.get(4..)?;
        if name == b"IEND" {
            return Some(chunks);
        }
        notes.add_chunk(name, data);
        // The first of a name counts.
        if COLOUR_CHUNKS.contains(&name) && chunks.iter().all(|(known, _)| *known != name) {
            chunks.push((name, data));
        }
    }
}

/// `None` if no chunk says anything of it.
fn read_colour(
    info: &Info,
    chunks: &[Chunk],
    picture: &mut Picture,
    warnings: &mut Vec<String>,
) -> Result<Option<Profile>, Cause> {
    let coded = info.coding_independent_code_points.and_then(|codes| {
        Some((Space::of_codes(codes.color_primaries, codes.transfer_function)?, codes.is_video_full_range_image))
    });
    let model =
        if info.color_type.samples() > 2 || info.color_type == ColorType::Indexed { Model::Rgb } else { Model::Grey };
    let embedded = info.icc_profile.as_deref();
    let reading = embedded.filter(|_| coded.is_none()).and_then(|bytes| raster::read_icc(bytes, model, warnings));
    let power = info.gama_chunk.map(|gamma| 1.0 / gamma.into_value()).filter(|power| (0.05..=20.0).contains(power));
    let to_rec_709 = info.chrm_chunk.and_then(|it| {
        primaries::to_rec_709(
            [it.red, it.green, it.blue, it.white].map(|(x, y)| Vec2::new(x.into_value(), y.into_value())),
        )
    });

    let is_sound = [
        coded.is_some(),
        coded.is_some(),
        embedded.is_some(),
        info.srgb.is_some(),
        power.is_some(),
        to_rec_709.is_some(),
    ];
    let mut kept = Vec::new();
    for &(name, data) in chunks {
        if COLOUR_CHUNKS.iter().zip(is_sound).any(|pair| pair == (&name, true)) {
            kept.push((*name, data.to_vec()));
        } else if name == b"mDCV" {
            warnings.push("its mDCV chunk is ignored, since it holds only beside a cICP chunk that is known".into());
        } else {
            let name = name.escape_ascii();
            warnings.push(format!("its {name} chunk is damaged, misplaced or of an unknown kind, and is ignored"));
        }
    }
    // A profile for grey would not describe the RGB that is written.
    let icc = embedded.and_then(icc::kept_unread);
    kept.retain(|(name, _)| name != b"iCCP" || icc.is_some());

    Ok(Some(match (coded, reading) {
        (Some((space, is_full_range)), _) => {
            if !is_full_range {
                widen_range(picture, info.bit_depth == BitDepth::Sixteen);
                kept.iter_mut()
                    .filter(|(name, _)| name == b"cICP")
                    .filter_map(|(_, data)| data.get_mut(3))
                    .for_each(|flag| *flag = 1);
            }
            Profile { space, icc: None, chunks: kept }
        }
        (_, Some(Reading::Described(profile))) if profile.icc.is_some() => Profile { chunks: kept, ..profile },
        (_, Some(reading)) => raster::apply_icc(reading, picture, Format::Png, warnings)?,
        _ if kept.is_empty() => return Ok(None),
        _ if info.srgb.is_some() => Profile { space: Space::SRGB, icc, chunks: kept },
        _ => {
            let curve =
                power.map_or(Curve::Srgb, |power| if power == 1.0 { Curve::Linear } else { Curve::Power(power) });
            Profile { space: Space { curve, to_rec_709: to_rec_709.unwrap_or_default() }, icc, chunks: kept }
        }
    }))
}

/// Video keeps black at 16 and white at 235, or at 256 times those.
fn widen_range(picture: &mut Picture, is_wide: bool) {
    let codes = if is_wide { 65535.0 / 256.0 } else { 255.0 };
    for pixel in &mut picture.pixels {
        pixel[..3].iter_mut().for_each(|value| *value = ((*value * codes - 16.0) / 219.0).clamp(0.0, 1.0));
    }
}

pub(super) fn encode(picture: &Picture, notes: &Notes, writer: &mut impl Write) -> io::Result<()> {
    let (profile, shape) = (&*picture.profile, picture.shape);
    let mut info = Info::with_size(picture.extent.width, picture.extent.height);
    info.color_type = if picture.is_opaque() { ColorType::Rgb } else { ColorType::Rgba };
    let channels = info.color_type.samples();
    let samples = match picture.precision {
        Precision::Standard => raster::quantise(picture, channels, |value, _| (value * 255.0 + 0.5) as u8),
        Precision::High => {
            info.bit_depth = BitDepth::Sixteen;
            raster::quantise(picture, channels, |value, _| ((value * 65535.0 + 0.5) as u16).to_be_bytes())
                .into_flattened()
        }
    };
    if profile.chunks.is_empty() {
        info.icc_profile = icc::for_output(profile)?;
    }
    info.pixel_dims = match shape.density(shape.per_metre, i32::MAX as u32) {
        Some([xppu, yppu]) => Some(PixelDimensions { xppu, yppu, unit: Unit::Meter }),
        None if shape.aspect == 1.0 => None,
        None => Some(shape.ratio(i32::MAX as u32)).map(|[xppu, yppu]| PixelDimensions {
            xppu,
            yppu,
            unit: Unit::Unspecified,
        }),
    };
    let write = || {
        let mut encoder = png::Encoder::with_info(writer, info)?;
        encoder.set_deflate_compression(png::DeflateCompression::Level(3));
        encoder.set_filter(png::Filter::Adaptive);
        let mut writer = encoder.write_header()?;
        let [before, after] = &notes.chunks;
        profile.chunks.iter().chain(before).try_for_each(|(name, data)| writer.write_chunk(ChunkType(*name), data))?;
        writer.write_image_data(&samples)?;
        after.iter().try_for_each(|(name, data)| writer.write_chunk(ChunkType(*name), data))?;
        writer.finish()
    };
    write().map_err(|error| match error {
        png::EncodingError::IoError(error) => error,
        other => io::Error::other(other),
    })
}
