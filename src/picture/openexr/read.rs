//! Reads one layer of an EXR onto a canvas that holds its display window.

use std::collections::HashSet;
use std::io::{self, Cursor};
use std::sync::LazyLock;

use exr::block::UncompressedBlock;
use exr::block::chunk::{Chunk, CompressedBlock};
use exr::block::reader::{ChunksReader, Reader};
use exr::compression::Compression;
use exr::meta::attribute::{IntegerBounds, SampleType};
use exr::meta::header::Header;
use glam::I64Vec2;
use half::f16;

use super::layers::{self, Layer};
use super::{colour, cost};
use crate::picture::limits::require_memory;
use crate::picture::profile::Space;
use crate::picture::shape::PixelShape;
use crate::picture::{Cause, Encoding, Format, Picture, Precision, Request, Window, affordable_extent};

const DWA_COUNTS: usize = 10;

static HALVES: LazyLock<Vec<f32>> = LazyLock::new(|| (0..=u16::MAX).map(|bits| f16::from_bits(bits).into()).collect());

/// What a picture was read from.
pub struct Original {
    pub(super) headers: Vec<Header>,
    pub(super) layer: Layer,
    /// The file, if it holds more than that layer and is to be written again.
    pub(super) bytes: Vec<u8>,
    /// Of the layers that hold colour.
    pub layer_names: Vec<String>,
    pub space: Space,
    pub display: Window,
    /// Where the picture lies.
    pub canvas: Window,
}

impl Original {
    pub fn layer_name(&self) -> &str {
        &self.layer.name
    }

    pub(super) fn holds_more(&self) -> bool {
        let channels = self.headers[self.layer.part].channels.list.len();
        self.headers.len() > 1 || (0..channels).any(|channel| !self.layer.channels.contains(&Some(channel)))
    }
}

pub(super) fn window(bounds: IntegerBounds) -> Window {
    let start = I64Vec2::new(bounds.position.0.into(), bounds.position.1.into());
    Window { start, end: start + I64Vec2::new(bounds.size.0 as i64, bounds.size.1 as i64) }
}

/// The pixels are as they are stored, in the original's space.
pub fn decode(bytes: Vec<u8>, request: &Request, warnings: &mut Vec<String>) -> Result<(Picture, Original), Cause> {
    let reader = exr::block::read(Cursor::new(&bytes[..]), false).map_err(cause)?;
    let headers = reader.headers().to_vec();
    let layers = layers::list(&headers);
    let layer = layers::choose(&layers, request.layer)?.clone();
    let header = &headers[layer.part];
    let (display, data) = (window(header.shared_attributes.display_window), window(header.data_window()));
    let fits = |window: Window| affordable_extent(window.size().x as u64, window.size().y as u64);
    cost::check_display(display, data)?;
    cost::check(&headers, header, bytes.len() as u64)?;
    let mut canvas = if request.overscan { display.joined(data) } else { display };
    if let Err(cause) = fits(canvas) {
        warnings.push(format!("what lies outside its display window is left out, since with it {cause}"));
        canvas = display;
    }

    let mut pixels = vec![[0.0; 4]; canvas.size().element_product() as usize];
    read_pixels(reader, header, &layer, canvas, &mut pixels)?;
    if layer.channels[3].is_none() {
        pixels.iter_mut().for_each(|pixel| pixel[3] = 1.0);
    }
    if layer.has_chroma {
        colour::from_luminance_and_chroma(&mut pixels, header);
    }
    let mut space = colour::space_of(header, &headers[0], warnings);
    if layer.is_grey() {
        space.to_rec_709 = glam::Mat3::IDENTITY;
    }
    let is_wide = |&channel: &usize| header.channels.list[channel].sample_type != SampleType::F16;
    let precision = if layer.channels.iter().flatten().any(is_wide) { Precision::High } else { Precision::Standard };
    let (aspect, density) = (header.shared_attributes.pixel_aspect, header.own_attributes.horizontal_density);
    let across = density.filter(|density| density.is_normal() && *density > 0.0);
    let shape =
        PixelShape::of_density(across.unwrap_or(1.0), across.unwrap_or(1.0) * aspect, across.and(PixelShape::unit(1)));
    let picture = Picture {
        shape: shape.unwrap_or(PixelShape::SQUARE),
        precision,
        ..Picture::new(canvas.extent(), Encoding::Linear, pixels)
    };

    let mut original = Original { layer_names: layers::names(&layers), headers, layer, bytes, space, display, canvas };
    if request.is_rewritten && original.holds_more() {
        // Its blocks are copied out of the file while the new one is written.
        let bytes = 2 * original.bytes.len() + size_of_val(picture.pixels());
        require_memory(bytes as u64, "to keep its other layers")?;
    } else {
        original.bytes = Vec::new();
    }
    Ok((picture, original))
}

fn read_pixels(
    reader: Reader<Cursor<&[u8]>>,
    header: &Header,
    selection: &Layer,
    canvas: Window,
    pixels: &mut [[f32; 4]],
) -> Result<(), Cause> {
    let mut chunks = reader
        .filter_chunks(false, |_, tile, block| block.layer == selection.part && tile.is_largest_resolution_level())
        .map_err(cause)?;
    let mut seen = HashSet::new();
    while let Some(chunk) = chunks.read_next_chunk() {
        let chunk = chunk.map_err(cause)?;
        if chunk.layer_index != selection.part || !is_plausible(&chunk, header).map_err(cause)? {
            return Err(Cause::damaged(Format::Exr, "a block of pixels contradicts the header"));
        }
        let block = UncompressedBlock::decompress_chunk(chunk, chunks.meta_data(), true).map_err(cause)?;
        // As many blocks are read as the picture has, so a stray or a repeat means that one is missing.
        if block.index.level != (0, 0).into() || !seen.insert(block.index.pixel_position) {
            return Err(Cause::damaged(Format::Exr, "a block of pixels is missing"));
        }
        place(&block, header, selection, canvas, pixels);
    }
    Ok(())
}

fn cause(error: exr::error::Error) -> Cause {
    use exr::error::Error;
    match error {
        Error::NotSupported(what) if what.contains("subsampling") => {
            let advice = "convert it to full RGB channels, as `oiiotool in.exr -o rgb.exr` does";
            Cause::Unsupported(format!("an EXR with subsampled chroma; {advice}"))
        }
        Error::NotSupported(what) if what.contains("deep") => Cause::Unsupported("a deep EXR; flatten it first".into()),
        Error::NotSupported(what) => Cause::Unsupported(format!("this EXR: {}", what.escape_debug())),
        Error::Io(error) if error.kind() == io::ErrorKind::UnexpectedEof => Cause::CutOff(Format::Exr),
        Error::Invalid(what) if what.contains("missing bytes") => Cause::CutOff(Format::Exr),
        other => Cause::damaged(Format::Exr, other),
    }
}

/// `None` for deep data.
pub(super) fn packed_pixels(chunk: &Chunk) -> Option<&[u8]> {
    match &chunk.compressed_block {
        CompressedBlock::ScanLine(block) => Some(&block.compressed_pixels_le),
        CompressedBlock::Tile(block) => Some(&block.compressed_pixels_le),
        _ => None,
    }
}

/// A DWA block opens with counts of its own, which the decompressor allocates without asking.
fn is_plausible(chunk: &Chunk, header: &Header) -> exr::error::Result<bool> {
    let Some(bytes) = packed_pixels(chunk) else { return Ok(false) };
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

/// Copies the part of a block that lies on the canvas.
fn place(block: &UncompressedBlock, header: &Header, selection: &Layer, canvas: Window, pixels: &mut [[f32; 4]]) {
    let origin = header.own_attributes.layer_position;
    let (width, height): (i64, i64) = canvas.size().into();
    for line in block.lines(&header.channels) {
        let at = line.location;
        let x = at.position.0 as i64 + i64::from(origin.0) - canvas.start.x;
        let y = at.position.1 as i64 + i64::from(origin.1) - canvas.start.y;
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
