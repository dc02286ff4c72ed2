//! Holds what an EXR's header asks for against the limits, before any block is unpacked.

use exr::compression::Compression;
use exr::meta::header::Header;

use crate::picture::limits::{MAX_EXR_BYTES, PIXEL_BYTES, require_memory};
use crate::picture::{Cause, Format, Window, checked_extent};

const MOST_BLOCK_BYTES: u64 = 2 << 30;
/// One channel of one row of a block takes as long as this many more bytes of pixels.
const LINE_BYTES: u64 = 4;
/// PIZ builds tables of 65,536 entries for each block, however small, so there is a limit on blocks under this area.
const TINY_BLOCK: usize = 8 * 8;
const MOST_TINY_PIZ_BLOCKS: u64 = 4096;
/// Added for each pixel that is shown and not stored, so that a bare header cannot ask for all the memory there is.
const UNSTORED_PIXEL_BYTES: u64 = 16;

/// `data` is the window that the file stores.
pub fn check_display(display: Window, data: Window) -> Result<(), Cause> {
    let (width, height) = display.size().as_u64vec2().into();
    let _ = checked_extent(width, height)?;
    let stored = (display.end.min(data.end) - display.start.max(data.start)).max(glam::I64Vec2::ZERO);
    let unstored = width * height - stored.element_product() as u64;
    let bytes = width * height * PIXEL_BYTES + unstored * UNSTORED_PIXEL_BYTES;
    require_memory(bytes, format_args!("at {width}x{height} pixels"))
}

/// `chosen` is the part that is read.
pub fn check(headers: &[Header], chosen: &Header, file_bytes: u64) -> Result<(), Cause> {
    let _ = checked_extent(chosen.layer_size.0 as u64, chosen.layer_size.1 as u64)?;
    // Each block has eight bytes in the table of offsets.
    if headers.iter().map(|header| header.chunk_count as u64).sum::<u64>() > file_bytes / 8 {
        return Err(Cause::CutOff(Format::Exr));
    }
    check_blocks(chosen)
}

/// Every channel of a part is unpacked, also those that are not wanted.
pub fn check_blocks(part: &Header) -> Result<(), Cause> {
    let (size, channels) = (part.layer_size, part.channels.list.len() as u64);
    let (block, pixel_bytes) = (part.max_block_pixel_size().min(size), part.channels.bytes_per_pixel as u64);
    let [across, down] = [(size.0, block.0), (size.1, block.1)].map(|(all, each)| all.div_ceil(each.max(1)) as u64);
    let unpacked = size.area() as u64 * pixel_bytes + across * size.1 as u64 * channels * LINE_BYTES;
    let refusal = if unpacked > MAX_EXR_BYTES {
        let [needed, most] = [unpacked.div_ceil(1 << 30), MAX_EXR_BYTES >> 30];
        format!(
            "{channels} channels of {}x{} pixels: that is {needed} GiB to unpack, and the limit for one part is \
             {most}; save fewer layers, or each as a part of its own",
            size.0, size.1
        )
    } else if block.area() as u64 * pixel_bytes > MOST_BLOCK_BYTES {
        format!("blocks of over {} GiB; save it with smaller tiles", MOST_BLOCK_BYTES >> 30)
    } else if part.compression == Compression::PIZ && block.area() < TINY_BLOCK && across * down > MOST_TINY_PIZ_BLOCKS
    {
        format!(
            "{} blocks of {}x{} pixels: in PIZ, the limit is {MOST_TINY_PIZ_BLOCKS} blocks of under {TINY_BLOCK} \
             pixels; save it with larger tiles or another compression",
            across * down,
            block.0,
            block.1
        )
    } else {
        // A row of blocks is unpacked at a time, through a few copies.
        let row_bytes = (size.0 * block.1) as u64 * pixel_bytes;
        return require_memory(4 * row_bytes, format_args!("with {channels} channels in blocks of {} rows", block.1));
    };
    Err(Cause::Unsupported(format!("an EXR with {refusal}")))
}

#[cfg(test)]
mod tests {
    use exr::meta::BlockDescription;
    use exr::meta::attribute::{ChannelDescription, LineOrder, SampleType};

    use super::*;

    fn layered(size: (usize, usize), layers: usize, compression: Compression) -> Header {
        let channel = |nth| ChannelDescription::named(format!("{nth:05}").as_str(), SampleType::F32);
        let header = Header::new("part".into(), size, (0..4 * layers).map(channel).collect());
        header.with_encoding(compression, BlockDescription::ScanLines, LineOrder::Increasing)
    }

    #[test]
    fn eight_k_with_a_hundred_layers_is_within_the_limits_and_a_thousand_are_told_what_to_do() {
        for compression in [Compression::ZIP16, Compression::PIZ, Compression::DWAA(None)] {
            check_blocks(&layered((8192, 8192), 100, compression)).unwrap();
        }
        let refusal = check_blocks(&layered((7680, 4320), 1000, Compression::ZIP16)).unwrap_err().to_string();
        assert!(refusal.contains("495 GiB to unpack") && refusal.contains("save fewer layers"), "{refusal}");
    }
}
