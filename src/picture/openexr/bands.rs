//! The blocks of an EXR that is being written again.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, HashMap};
use std::io::Cursor;

use exr::block::UncompressedBlock;
use exr::block::chunk::Chunk;
use exr::block::reader::ChunksReader;
use exr::error::{Error, Result};
use exr::meta::MetaData;
use exr::meta::header::Header;

use super::read::{Original, packed_pixels};
use crate::picture::Window;

/// A chunk, after its place in its part's table.
type Numbered = (usize, Chunk);

/// The original's chunks: those of the part that is changed, and the others.
pub fn split(original: &Original) -> Result<(Option<Bands>, Vec<Numbered>)> {
    if original.bytes.is_empty() {
        return Ok((None, Vec::new()));
    }
    let part = original.layer.part;
    let reader = exr::block::read(Cursor::new(&original.bytes), false)?;
    let mut chunks =
        reader.filter_chunks(false, |_, tile, block| block.layer != part || tile.is_largest_resolution_level())?;
    let places = |header: &Header| header.blocks_increasing_y_order().map(|tile| tile.location).zip(0..).collect();
    let places: Vec<HashMap<_, usize>> = original.headers.iter().map(places).collect();
    let mut bands =
        Bands { meta: chunks.meta_data().clone(), part, packed: BTreeMap::new(), unpacked: BTreeMap::new() };
    let (mut others, mut bytes_left) = (Vec::new(), original.bytes.len());
    while let Some(chunk) = chunks.read_next_chunk() {
        let (chunk, stray) = (chunk?, || Error::Invalid("the original has a damaged block in another part".into()));
        // Offsets can lead to the same bytes again and again.
        bytes_left = bytes_left.checked_sub(packed_pixels(&chunk).map_or(0, <[u8]>::len)).ok_or_else(stray)?;
        let tile = original
            .headers
            .get(chunk.layer_index)
            .ok_or_else(stray)?
            .get_block_data_indices(&chunk.compressed_block)?;
        match chunk.layer_index == part {
            true => bands.packed.entry(tile.tile_index.1).or_default().push(chunk),
            false => others.push((*places[chunk.layer_index].get(&tile).ok_or_else(stray)?, chunk)),
        }
    }
    Ok((Some(bands), others))
}

/// The original part, by rows of blocks. Only those in use are unpacked.
pub struct Bands {
    meta: MetaData,
    part: usize,
    packed: BTreeMap<usize, Vec<Chunk>>,
    unpacked: BTreeMap<usize, Vec<UncompressedBlock>>,
}

impl Bands {
    pub fn header(&self) -> &Header {
        &self.meta.headers[self.part]
    }

    /// The blocks that have any of `area`, which is counted from the part's corner.
    pub fn blocks_in(&mut self, area: Window) -> Result<impl Iterator<Item = &UncompressedBlock>> {
        let height = self.header().max_block_pixel_size().1.max(1);
        let [start, end] = [area.start, area.end].map(|corner| corner.max(glam::I64Vec2::ZERO).as_usizevec2());
        let wanted = start.y / height..end.y.div_ceil(height);
        self.unpacked.retain(|band, _| wanted.contains(band));
        for (&band, chunks) in self.packed.range(wanted) {
            if let Entry::Vacant(entry) = self.unpacked.entry(band) {
                let unpack = |chunk: &Chunk| UncompressedBlock::decompress_chunk(chunk.clone(), &self.meta, true);
                let blocks = entry.insert(chunks.iter().map(unpack).collect::<Result<_>>()?);
                blocks.sort_by_key(|block| block.index.pixel_position.0);
            }
        }
        Ok(self.unpacked.values().flat_map(move |band| {
            let first =
                band.partition_point(|block| block.index.pixel_position.0 + block.index.pixel_size.0 <= start.x);
            band[first..].iter().take_while(move |block| block.index.pixel_position.0 < end.x)
        }))
    }
}
