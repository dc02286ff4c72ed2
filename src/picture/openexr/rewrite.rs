//! Writes an EXR again with one layer's colours replaced. Its header, its other layers and its other parts stay.

use std::io::{self, Seek, Write};

use exr::block::writer::ChunksWriter;
use exr::block::{BlockIndex, UncompressedBlock};
use exr::compression::Compression;
use exr::error::{Error, Result};
use exr::meta::BlockDescription;
use exr::meta::attribute::{ChannelDescription, ChannelList, IntegerBounds, LevelMode, LineOrder, SampleType};
use exr::meta::header::Header;
use glam::I64Vec2;

use super::bands::{Bands, split};
use super::read::{Original, window};
use super::write::{into_io, write_blocks, write_line};
use super::{colour, cost};
use crate::picture::{Picture, Window};

const SMALLEST_TILE: usize = 32;

/// Where a channel's samples come from.
#[derive(Clone, Copy)]
enum Source {
    Component(usize),
    Channel(usize),
}

/// `picture` covers `canvas`, which holds `display`.
pub fn rewrite(
    original: &Original,
    picture: &Picture,
    [canvas, display]: [Window; 2],
    writer: &mut (impl Write + Seek),
    warnings: &mut Vec<String>,
) -> io::Result<()> {
    let (part, mut headers) = (original.layer.part, original.headers.clone());
    let stored = window(headers[part].data_window());
    let is_whole = canvas.joined(stored) == canvas;
    let data = if is_whole { lit_window(picture, [canvas, display], stored) } else { canvas };
    if data != stored && is_whole && display == original.display {
        warnings.push("its data window has grown, to hold the halo".into());
    }
    let sources = adapt(&mut headers[part], original, data, warnings).map_err(into_io)?;
    if data != stored && !original.bytes.is_empty() {
        // The other channels fill the new window too, however many there are.
        cost::check_blocks(&headers[part])
            .map_err(|cause| io::Error::other(format!("with the input's other layers in a larger window: {cause}")))?;
    }
    colour::replace_aces_flag(&mut headers, part);
    for header in &mut headers {
        header.shared_attributes.display_window = bounds(display).map_err(into_io)?;
    }
    let written = exr::block::write(writer, headers.into_iter().collect(), false, |meta, out| {
        let (mut bands, other_parts) = split(original)?;
        // Parts are written in order, which a reader of one part then finds together.
        let (before, after): (Vec<_>, Vec<_>) =
            other_parts.into_iter().partition(|(_, chunk)| chunk.layer_index < part);
        before.into_iter().try_for_each(|(number, chunk)| out.write_chunk(number, chunk))?;
        let blocks = meta.enumerate_ordered_header_block_indices().filter(|(_, index)| index.layer == part);
        let filled = blocks.map(|(number, index)| {
            let block = Block { index, data, channels: &meta.headers[part].channels, sources: &sources };
            Ok((number, UncompressedBlock { index, data: block.bytes(picture, canvas, bands.as_mut())? }))
        });
        write_blocks(filled, &meta.headers, out)?;
        after.into_iter().try_for_each(|(number, chunk)| out.write_chunk(number, chunk))
    });
    written.map_err(into_io)
}

/// `stored`, grown over all the light that lies in `display`.
fn lit_window(picture: &Picture, [canvas, display]: [Window; 2], stored: Window) -> Window {
    if stored.joined(display) == stored {
        return stored;
    }
    let (inside, width) = (display.moved(-canvas.start), picture.extent.width as usize);
    (inside.start.y..inside.end.y).fold(stored, |grown, y| {
        let row = &picture.pixels[y as usize * width..][inside.start.x as usize..inside.end.x as usize];
        let is_lit = |pixel: &[f32; 4]| pixel[0] != 0.0 || pixel[1] != 0.0 || pixel[2] != 0.0;
        let Some((first, last)) = row.iter().position(is_lit).zip(row.iter().rposition(is_lit)) else { return grown };
        let lit = Window { start: I64Vec2::new(first as i64, y), end: I64Vec2::new(last as i64 + 1, y + 1) };
        grown.joined(lit.moved(I64Vec2::new(display.start.x, canvas.start.y)))
    })
}

fn bounds(window: Window) -> Result<IntegerBounds> {
    let whole = |number: i64| i32::try_from(number).map_err(|_| Error::Invalid("a window lies too far out".into()));
    Ok(IntegerBounds::new(
        (whole(window.start.x)?, whole(window.start.y)?),
        (window.size().x as usize, window.size().y as usize),
    ))
}

/// Changes no more of a header than the new pixels need. Returns the source of each of its channels.
fn adapt(header: &mut Header, original: &Original, data: Window, warnings: &mut Vec<String>) -> Result<Vec<Source>> {
    let (layer, old) = (&original.layer, &header.channels.list);
    let is_rgb = !layer.has_chroma && !layer.is_grey();
    let mut channels = Vec::new();
    for (component, (letter, stored)) in ["R", "G", "B", "A"].into_iter().zip(layer.channels).enumerate() {
        let name = stored.filter(|_| is_rgb || component == 3).map(|stored| old[stored].name.clone());
        let name = name.or_else(|| exr::meta::attribute::Text::new_or_none(format!("{}{letter}", layer.prefix)));
        let name = name.ok_or_else(|| Error::Invalid("a channel's name".into()))?;
        // A halo's tail is too dim for halves. Alpha has none.
        let is_half = component == 3 && stored.is_some_and(|stored| old[stored].sample_type == SampleType::F16);
        let description = ChannelDescription::named(name, if is_half { SampleType::F16 } else { SampleType::F32 });
        channels.extend((component < 3 || stored.is_some()).then_some((description, Source::Component(component))));
    }
    let others = old.iter().enumerate().filter(|(index, _)| !layer.channels.contains(&Some(*index)));
    channels.extend(others.map(|(index, channel)| (channel.clone(), Source::Channel(index))));
    channels.sort_by(|a, b| a.0.name.cmp(&b.0.name));
    let sources = channels.iter().map(|&(_, source)| source).collect();
    header.channels = ChannelList::new(channels.into_iter().map(|(channel, _)| channel).collect());

    let mut blocks = header.blocks;
    if let BlockDescription::Tiles(tiles) = &mut blocks {
        if std::mem::replace(&mut tiles.level_mode, LevelMode::Singular) != LevelMode::Singular {
            warnings.push("its smaller levels are left out, since they would have no bloom".into());
        }
        // The file's size bounds the number of tiles only in its own window.
        if data != window(header.data_window()) {
            tiles.tile_size = tiles.tile_size.max((SMALLEST_TILE, SMALLEST_TILE).into());
        }
    }
    let IntegerBounds { position, size } = bounds(data)?;
    (header.own_attributes.layer_position, header.layer_size) = (position, size);
    let compression = match header.compression {
        lossless @ (Compression::Uncompressed
        | Compression::RLE
        | Compression::ZIP1
        | Compression::ZIP16
        | Compression::PIZ) => lossless,
        // A second lossy pass would change the other layers.
        _ => Compression::ZIP16,
    };
    let order = if header.line_order == LineOrder::Decreasing { LineOrder::Decreasing } else { LineOrder::Increasing };
    *header = header.clone().with_encoding(compression, blocks, order);
    Ok(sources)
}

/// One block of the new part.
struct Block<'a> {
    index: BlockIndex,
    data: Window,
    channels: &'a ChannelList,
    sources: &'a [Source],
}

impl Block<'_> {
    /// A block holds its rows in turn, and a row its channels in turn.
    fn bytes(&self, picture: &Picture, canvas: Window, bands: Option<&mut Bands>) -> Result<Vec<u8>> {
        let (area, width) = (area_of(self.index, self.data), self.index.pixel_size.0);
        let row_bytes = width * self.channels.bytes_per_pixel;
        let mut bytes = vec![0; row_bytes * self.index.pixel_size.1];
        let lines = || self.channels.channels_with_byte_offset().zip(self.sources);
        let corner = area.start - canvas.start;
        for (y, row) in bytes.chunks_mut(row_bytes).enumerate() {
            let pixels =
                &picture.pixels[(corner.y as usize + y) * picture.extent.width as usize + corner.x as usize..][..width];
            for ((offset, channel), source) in lines() {
                if let Source::Component(component) = *source {
                    write_line(&mut row[offset * width..], channel.sample_type, pixels, component);
                }
            }
        }

        let Some(bands) = bands.filter(|_| self.sources.iter().any(|source| matches!(source, Source::Channel(_))))
        else {
            return Ok(bytes);
        };
        let old = bands.header();
        let (stored, old_pixel) = (window(old.data_window()), old.channels.bytes_per_pixel);
        let old_offsets: Vec<_> = old.channels.channels_with_byte_offset().map(|(offset, _)| offset).collect();
        for block in bands.blocks_in(area.moved(-stored.start))? {
            let (theirs, their_width) = (area_of(block.index, stored), block.index.pixel_size.0);
            let shared = Window { start: area.start.max(theirs.start), end: area.end.min(theirs.end) };
            let (from, to) = ((shared.start - theirs.start).as_usizevec2(), (shared.start - area.start).as_usizevec2());
            for y in (0..shared.size().y.max(0) as usize).filter(|_| shared.size().x > 0) {
                for ((offset, channel), source) in lines() {
                    let Source::Channel(index) = *source else { continue };
                    let size = channel.sample_type.bytes_per_sample();
                    let start = ((from.y + y) * old_pixel + old_offsets[index]) * their_width + from.x * size;
                    let samples = &block.data[start..][..shared.size().x as usize * size];
                    bytes[(to.y + y) * row_bytes + offset * width + to.x * size..][..samples.len()]
                        .copy_from_slice(samples);
                }
            }
        }
        Ok(bytes)
    }
}

fn area_of(block: BlockIndex, data: Window) -> Window {
    let [start, size] = [block.pixel_position, block.pixel_size].map(|it| I64Vec2::new(it.0 as i64, it.1 as i64));
    Window { start, end: start + size }.moved(data.start)
}
