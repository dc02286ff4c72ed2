//! Holds what an EXR's header asks for against the limits, before any block is unpacked.

use exr::compression::Compression;
use exr::meta::header::Header;

use crate::allowance::Allowance;
use crate::picture::{Cause, Format, MAX_FILE_BYTES, checked_extent};

/// Work is counted in bytes of pixels that take as long to unpack. This is for one channel of one row of a block.
const LINE_WORK: u64 = 4;
/// PIZ builds tables of 65,536 entries for each block, however small.
const PIZ_BLOCK_WORK: u64 = 192 << 10;

/// `chosen` is the part that is read.
pub fn check(headers: &[Header], chosen: &Header, file_bytes: u64, is_rewritten: bool) -> Result<(), Cause> {
    let (size, block) = (chosen.layer_size, chosen.max_block_pixel_size());
    let _ = checked_extent(size.0 as u64, size.1 as u64)?;
    // Each block has eight bytes in the table of offsets.
    if headers.iter().map(|header| header.chunk_count as u64).sum::<u64>() > file_bytes / 8 {
        return Err(Cause::CutOff(Format::Exr));
    }
    let block_pixels = (block.0.min(size.0) * block.1.min(size.1)) as u64;
    if block_pixels * chosen.channels.bytes_per_pixel as u64 > MAX_FILE_BYTES {
        return Err(Cause::Unsupported(format!("an EXR with blocks of over {} GiB", MAX_FILE_BYTES >> 30)));
    }
    // A row of blocks is unpacked at a time, through a few copies.
    let (allowance, row) = (Allowance::of_process(), (size.0 * chosen.channels.bytes_per_pixel) as u64);
    allowance.check(4 * row * block.1.min(size.1) as u64, file_bytes).map_err(Cause::Memory)?;
    check_work(chosen, if is_rewritten { 2 } else { 1 }, allowance.growth_of(file_bytes))
}

/// Every channel of a part is unpacked, also those that are not wanted.
fn check_work(part: &Header, passes: u64, most: u64) -> Result<(), Cause> {
    let (size, block, channels) = (part.layer_size, part.max_block_pixel_size(), part.channels.list.len());
    let [across, down] = [(size.0, block.0), (size.1, block.1)].map(|(all, each)| all.div_ceil(each.max(1)) as u64);
    let (bytes, blocks) = (size.area() as u64 * part.channels.bytes_per_pixel as u64, across * down);
    let extra = match part.compression {
        Compression::PIZ => blocks * PIZ_BLOCK_WORK,
        Compression::DWAA(_) | Compression::DWAB(_) => bytes,
        _ => 0,
    };
    let work = passes * (bytes + extra + across * size.1 as u64 * channels as u64 * LINE_WORK);
    if work <= most {
        return Ok(());
    }
    Err(Cause::Unsupported(format!(
        "an EXR with {channels} channels of {}x{} pixels in {blocks} blocks: that is {}% of the unpacking that is \
         allowed for a file of its size, a limit that grows with the memory of the process",
        size.0,
        size.1,
        work.div_ceil((most / 100).max(1))
    )))
}
