//! Reads OpenEXR: finds the colour channels, and places the data window in the display window.

use std::collections::HashSet;
use std::io::{self, Cursor};
use std::sync::LazyLock;

use exr::block::UncompressedBlock;
use exr::block::chunk::{Chunk, CompressedBlock};
use exr::block::reader::ChunksReader;
use exr::compression::Compression;
use exr::meta::attribute::{IntegerBounds, SampleType};
use exr::meta::header::Header;
use glam::{Vec2, Vec3};
use half::f16;

use super::{Cause, Encoding, Format, MAX_FILE_BYTES, Picture, Precision, checked_extent, colour};

/// What renderers call their finished picture among other passes.
const BEAUTY_NAMES: [&str; 4] = ["combined", "beauty", "rgba", "composite"];
const DWA_COUNTS: usize = 10;

static HALVES: LazyLock<Vec<f32>> = LazyLock::new(|| (0..=u16::MAX).map(|bits| f16::from_bits(bits).into()).collect());

/// The part that is read, and which of its channels gives each of red, green, blue and alpha.
struct Selection {
    part: usize,
    channels: [Option<usize>; 4],
}

pub(super) fn decode(bytes: &[u8]) -> Result<Picture, Cause> {
    let reader = exr::block::read(Cursor::new(bytes), false).map_err(cause)?;
    let selection = select(reader.headers())?;
    let header = reader.headers()[selection.part].clone();
    let display = header.shared_attributes.display_window;
    let extent = checked_extent(display.size.0 as u64, display.size.1 as u64)?;
    check_limits(reader.headers(), &header, bytes.len())?;

    let mut pixels = vec![[0.0; 4]; display.size.area()];
    let mut chunks = reader
        .filter_chunks(false, |_, tile, block| block.layer == selection.part && tile.is_largest_resolution_level())
        .map_err(cause)?;
    let mut seen = HashSet::new();
    while let Some(chunk) = chunks.read_next_chunk() {
        let chunk = chunk.map_err(cause)?;
        if chunk.layer_index != selection.part || !is_plausible(&chunk, &header).map_err(cause)? {
            return Err(Cause::damaged(Format::Exr, "a block of pixels contradicts the header"));
        }
        let block = UncompressedBlock::decompress_chunk(chunk, chunks.meta_data(), true).map_err(cause)?;
        // As many blocks are read as the picture has, so a stray or a repeat means that one is missing.
        if block.index.level != (0, 0).into() || !seen.insert(block.index.pixel_position) {
            return Err(Cause::damaged(Format::Exr, "a block of pixels is missing"));
        }
        place(&block, &header, &selection, display, &mut pixels);
    }

    if selection.channels[3].is_none() {
        pixels.iter_mut().for_each(|pixel| pixel[3] = 1.0);
    }
    convert_primaries(&header, &selection, &mut pixels);
    let is_wide = |&channel: &usize| header.channels.list[channel].sample_type != SampleType::F16;
    let precision =
        if selection.channels.iter().flatten().any(is_wide) { Precision::High } else { Precision::Standard };
    Ok(Picture::new(extent, Encoding::Linear, pixels).with_precision(precision))
}

fn cause(error: exr::error::Error) -> Cause {
    use exr::error::Error;
    match error {
        Error::NotSupported(what) if what.contains("subsampling") => {
            Cause::Unsupported("an EXR with subsampled chroma; save it with full RGB channels".into())
        }
        Error::NotSupported(what) => Cause::Unsupported(format!("this EXR: {}", what.escape_debug())),
        Error::Io(error) if error.kind() == io::ErrorKind::UnexpectedEof => Cause::CutOff(Format::Exr),
        Error::Invalid(what) if what.contains("missing bytes") => Cause::CutOff(Format::Exr),
        other => Cause::damaged(Format::Exr, other),
    }
}

fn check_limits(headers: &[Header], chosen: &Header, file_bytes: usize) -> Result<(), Cause> {
    let (size, block) = (chosen.layer_size, chosen.max_block_pixel_size());
    let _ = checked_extent(size.0 as u64, size.1 as u64)?;
    // Each block has eight bytes in the table of offsets.
    if headers.iter().map(|header| header.chunk_count as u64).sum::<u64>() > file_bytes as u64 / 8 {
        return Err(Cause::CutOff(Format::Exr));
    }
    let block_pixels = (block.0.min(size.0) * block.1.min(size.1)) as u64;
    if block_pixels * chosen.channels.bytes_per_pixel as u64 > MAX_FILE_BYTES {
        return Err(Cause::Unsupported(format!("an EXR with blocks of over {} GiB", MAX_FILE_BYTES >> 30)));
    }
    Ok(())
}

/// A DWA block opens with counts of its own, which the decompressor allocates without asking.
fn is_plausible(chunk: &Chunk, header: &Header) -> exr::error::Result<bool> {
    let bytes = match &chunk.compressed_block {
        CompressedBlock::ScanLine(block) => &block.compressed_pixels_le,
        CompressedBlock::Tile(block) => &block.compressed_pixels_le,
        _ => return Ok(false),
    };
    if !matches!(header.compression, Compression::DWAA(_) | Compression::DWAB(_)) {
        return Ok(true);
    }
    let size =
        header.get_absolute_block_pixel_coordinates(header.get_block_data_indices(&chunk.compressed_block)?)?.size;
    let is_stored_raw = bytes.len() == size.area() * header.channels.bytes_per_pixel;
    // The transform pads to 8x8 pixels, and run lengths can double what does not repeat.
    let most = 2 * (size.0 + 7) * (size.1 + 7) * header.channels.bytes_per_pixel;
    let mut counts = bytes.as_chunks().0.iter().take(DWA_COUNTS).map(|&count| u64::from_le_bytes(count));
    Ok(is_stored_raw || (!bytes.is_empty() && counts.all(|count| count <= most as u64)))
}

/// Prefers channels with no layer name, then a beauty pass, then the first layer with colour.
fn select(headers: &[Header]) -> Result<Selection, Cause> {
    if headers.iter().all(|header| header.deep) {
        return Err(Cause::Unsupported("a deep EXR; flatten it first".into()));
    }
    let mut candidates = Vec::new();
    for (part, header) in headers.iter().enumerate().filter(|(_, header)| !header.deep) {
        let names: Vec<_> =
            header.channels.list.iter().map(|channel| channel.name.to_string().to_lowercase()).collect();
        let split: Vec<_> = names.iter().map(|name| name.rsplit_once('.').unwrap_or(("", name))).collect();
        let part_name = header.own_attributes.layer_name.as_ref().map(|name| name.to_string().to_lowercase());
        let mut layers: Vec<_> = split.iter().map(|&(layer, _)| layer).collect();
        layers.dedup();
        for layer in layers {
            let find = |wanted: &[&str]| split.iter().position(|(of, name)| *of == layer && wanted.contains(name));
            if find(&["ry", "by"]).is_some() {
                return Err(Cause::Unsupported("a luminance-chroma EXR; save it with RGB channels".into()));
            }
            let mut rgb = [find(&["r", "red"]), find(&["g", "green"]), find(&["b", "blue"])];
            if names.len() == 1 {
                rgb = [Some(0); 3];
            } else if rgb == [None; 3] && find(&["x"]).is_none() {
                rgb = [find(&["y"]); 3];
            }
            let is_beauty = |name: &str| BEAUTY_NAMES.iter().any(|beauty| name.ends_with(beauty));
            let named_beauty = is_beauty(layer) || (layer.is_empty() && part_name.as_deref().is_some_and(is_beauty));
            let rank = (names.len() == 1, !layer.is_empty(), !named_beauty);
            if rgb != [None; 3] {
                candidates.push((rank, Selection { part, channels: [rgb[0], rgb[1], rgb[2], find(&["a", "alpha"])] }));
            }
        }
    }
    let best = candidates.into_iter().min_by_key(|(rank, _)| *rank).map(|(_, selection)| selection);
    best.ok_or_else(|| Cause::Unsupported("an EXR with no R, G, B or Y channel".into()))
}

/// Copies the part of a block that lies inside the display window.
fn place(
    block: &UncompressedBlock,
    header: &Header,
    selection: &Selection,
    display: IntegerBounds,
    pixels: &mut [[f32; 4]],
) {
    let origin = header.own_attributes.layer_position;
    let (width, height) = (display.size.0 as i64, display.size.1 as i64);
    for line in block.lines(&header.channels) {
        let at = line.location;
        let x = at.position.0 as i64 + i64::from(origin.0) - i64::from(display.position.0);
        let y = at.position.1 as i64 + i64::from(origin.1) - i64::from(display.position.1);
        let (left, right) = (x.max(0), (x + at.sample_count as i64).min(width));
        if left >= right || !(0..height).contains(&y) {
            continue;
        }
        let row = &mut pixels[(y * width + left) as usize..(y * width + right) as usize];
        let kind = header.channels.list[at.channel].sample_type;
        let samples = &line.value[(left - x) as usize * kind.bytes_per_sample()..];
        for component in (0..4).filter(|&component| selection.channels[component] == Some(at.channel)) {
            copy_line(samples, kind, row, component);
        }
    }
}

fn copy_line(samples: &[u8], kind: SampleType, row: &mut [[f32; 4]], component: usize) {
    let (halves, mut x) = (HALVES.as_slice(), 0);
    let (narrow, wide) = (samples.as_chunks::<2>().0, samples.as_chunks::<4>().0);
    while x < row.len() {
        row[x][component] = match kind {
            SampleType::F16 => halves[u16::from_ne_bytes(narrow[x]) as usize],
            SampleType::F32 => f32::from_ne_bytes(wide[x]),
            SampleType::U32 => u32::from_ne_bytes(wide[x]) as f32,
        };
        x += 1;
    }
}

fn convert_primaries(header: &Header, selection: &Selection, pixels: &mut [[f32; 4]]) {
    let is_grey = selection.channels[0] == selection.channels[1];
    let Some(stated) = header.shared_attributes.chromaticities.filter(|_| !is_grey) else { return };
    let primaries = [stated.red, stated.green, stated.blue, stated.white].map(|xy| Vec2::new(xy.0, xy.1));
    let Some(matrix) = colour::to_rec_709(primaries) else { return };
    for pixel in pixels {
        *pixel = (matrix * Vec3::from_slice(pixel)).extend(pixel[3]).to_array();
    }
}
