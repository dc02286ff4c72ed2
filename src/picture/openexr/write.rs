//! Writes OpenEXR as scan lines, losslessly compressed.

use std::io::{self, Seek, Write};
use std::thread;

use exr::block::writer::ChunksWriter;
use exr::block::{BlockIndex, UncompressedBlock};
use exr::compression::Compression;
use exr::error::Result;
use exr::meta::BlockDescription;
use exr::meta::attribute::{ChannelDescription, LineOrder, SampleType};
use exr::meta::header::Header;
use half::f16;

use crate::picture::{Picture, Precision};

const BATCH_BYTES: usize = 4 << 20;
const MOST_THREADS: usize = 8;
/// Names and components, in the alphabetical order that the format demands.
const CHANNELS: [(&str, usize); 4] = [("A", 3), ("B", 2), ("G", 1), ("R", 0)];

pub fn encode(picture: &Picture, writer: &mut (impl Write + Seek)) -> io::Result<()> {
    // Deflate gains little on the noisy low bits of floats, and takes several times as long.
    let (kind, compression) = match picture.precision {
        Precision::Standard => (SampleType::F16, Compression::ZIP16),
        Precision::High => (SampleType::F32, Compression::RLE),
    };
    let channels = &CHANNELS[usize::from(picture.is_opaque())..];
    let descriptions = channels.iter().map(|&(name, _)| ChannelDescription::named(name, kind)).collect();
    let size = (picture.extent.width as usize, picture.extent.height as usize);
    let mut header = Header::new("rgba".into(), size, descriptions).with_encoding(
        compression,
        BlockDescription::ScanLines,
        LineOrder::Increasing,
    );
    (header.own_attributes.layer_name, header.own_attributes.horizontal_density) = (None, picture.shape.per_inch());
    header.shared_attributes.pixel_aspect = picture.shape.aspect.clamp(1e-6, 1e6);

    let written = exr::block::write(writer, [header].into_iter().collect(), true, |meta, chunks| {
        let block = |(number, index)| {
            Ok((number, UncompressedBlock { index, data: block_bytes(picture, index, channels, kind) }))
        };
        write_blocks(meta.enumerate_ordered_header_block_indices().map(block), &meta.headers, chunks)
    });
    written.map_err(into_io)
}

/// Compresses a few megabytes of blocks at a time on several threads, and writes them in order.
pub(super) fn write_blocks(
    blocks: impl Iterator<Item = Result<(usize, UncompressedBlock)>>,
    headers: &[Header],
    out: &mut impl ChunksWriter,
) -> Result<()> {
    let (mut blocks, threads) =
        (blocks.peekable(), thread::available_parallelism().map_or(1, usize::from).min(MOST_THREADS));
    let compress = |run: &[(usize, UncompressedBlock)]| -> Result<Vec<_>> {
        run.iter().map(|(number, block)| Ok((*number, block.clone().compress_to_chunk(headers)?))).collect()
    };
    while blocks.peek().is_some() {
        let (mut batch, mut bytes) = (Vec::new(), 0);
        while let Some(block) = blocks.next_if(|_| bytes < BATCH_BYTES).transpose()? {
            bytes += block.1.data.len();
            batch.push(block);
        }
        let runs: Vec<_> = thread::scope(|scope| {
            let start = |run| (run, thread::Builder::new().spawn_scoped(scope, move || compress(run)));
            let started: Vec<_> = batch.chunks(batch.len().div_ceil(threads)).map(start).collect();
            // A run that got no thread is done here.
            let finish = |(run, thread): (_, io::Result<thread::ScopedJoinHandle<_>>)| match thread {
                Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
                Err(_) => compress(run),
            };
            started.into_iter().map(finish).collect::<Result<_>>()
        })?;
        runs.into_iter().flatten().try_for_each(|(number, chunk)| out.write_chunk(number, chunk))?;
    }
    Ok(())
}

pub(super) fn into_io(error: exr::error::Error) -> io::Error {
    match error {
        exr::error::Error::Io(error) => error,
        other => io::Error::other(other),
    }
}

/// A block holds its rows in turn, and a row its channels in turn.
fn block_bytes(picture: &Picture, block: BlockIndex, channels: &[(&str, usize)], kind: SampleType) -> Vec<u8> {
    let width = picture.extent.width as usize;
    let mut bytes = vec![0; block.pixel_size.area() * channels.len() * kind.bytes_per_sample()];
    let rows = picture.pixels.chunks(width).skip(block.pixel_position.1);
    let sources = rows.flat_map(|row| channels.iter().map(move |&(_, component)| (row, component)));
    for (line, (row, component)) in bytes.chunks_mut(width * kind.bytes_per_sample()).zip(sources) {
        write_line(line, kind, row, component);
    }
    bytes
}

/// One component of each pixel of `row`, as halves or as full floats.
pub(super) fn write_line(line: &mut [u8], kind: SampleType, row: &[[f32; 4]], component: usize) {
    if kind == SampleType::F32 {
        let (line, mut x) = (line.as_chunks_mut().0, 0);
        while x < row.len() {
            line[x] = row[x][component].to_ne_bytes();
            x += 1;
        }
    } else {
        for (sample, pixel) in line.as_chunks_mut().0.iter_mut().zip(row) {
            *sample = half(pixel[component]).to_ne_bytes();
        }
    }
}

/// Light too bright for a half stays bright, where rounding would make it infinite.
pub fn half(sample: f32) -> f16 {
    f16::from_f32(sample.clamp(-65504.0, 65504.0))
}
