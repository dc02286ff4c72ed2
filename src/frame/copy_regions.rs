//! Vulkan's rules for copies that involve an image. Each function gives a region, or why there is none.

use std::ops::Range;

use ash::vk::{self, ImageAspectFlags as Aspect};

use super::transfer::{Side, length, unknown_blocks};
use crate::graph::{ImageInfo, aspects, block_of, is_compressed};

/// Why no part of one image can be copied to the other, as said of the target.
pub fn misfit_of_images(from: &ImageInfo, to: &ImageInfo) -> Option<String> {
    let dimensions = |info: &ImageInfo| info.image_type().as_raw() + 1;
    let block = |format| block_of(format, Aspect::COLOR).filter(|_| aspects(format) == Aspect::COLOR);
    let (old, new) = (from.format, to.format);
    Some(match block(old).zip(block(new)) {
        _ if dimensions(from) != dimensions(to) => {
            format!("it is {}D, and the source {}D", dimensions(to), dimensions(from))
        }
        _ if from.samples != to.samples => {
            format!("it has {} sample(s), and the source {}", to.samples.as_raw(), from.samples.as_raw())
        }
        _ if old == new => return None,
        None => format!("a copy cannot convert {old:?} to {new:?}"),
        Some(((.., read), (.., written))) if read != written => {
            format!("a texel or block of {new:?} has {written} bytes, and one of the source's {old:?} has {read}")
        }
        Some((read, written)) if read != written && is_compressed(old) && is_compressed(new) => {
            format!("the blocks of {new:?} have another shape than those of the source's {old:?}")
        }
        Some(_) => return None,
    })
}

/// From all of one mip to all of another.
pub fn whole_image(source: Side, target: Side) -> Result<vk::ImageCopy, String> {
    let (region, from, to) = (first_texels(source, target)?, source.0, target.0);
    if is_compressed(from.format) != is_compressed(to.format) {
        let ([a, b], [c, d]) = (blocks_in(&to, to.extent)?, blocks_in(&from, from.extent)?);
        if [a, b] != [c, d] {
            return Err(format!("it has {a}x{b} texels or blocks, and the source {c}x{d}"));
        }
    } else if from.extent != to.extent {
        return Err(format!("it is {}, and the source {}", size(to.extent), size(from.extent)));
    }
    Ok(region)
}

/// From a rectangle of one mip to a corner in another, each in its own image's texels.
pub fn rectangle(source: Side, target: Side, rect: vk::Rect2D, offset: vk::Offset2D) -> Result<vk::ImageCopy, String> {
    let (region, from, to) = (first_texels(source, target)?, source.0, target.0);
    require_inside("the source", &from, rect)?;
    let extent = if is_compressed(from.format) == is_compressed(to.format) {
        rect.extent
    } else {
        // One texel stands for one block, and the target's last block may reach beyond its edge.
        let ([across, down], [width, height]) = (blocks_in(&from, rect.extent)?, block_size(&to)?);
        let covered = |blocks: u32, block: u32, start: i32, edge: u32| {
            let (texels, room) = (blocks.saturating_mul(block), edge.saturating_sub(start.unsigned_abs()));
            if room.div_ceil(block) == blocks { room } else { texels }
        };
        vk::Extent2D {
            width: covered(across, width, offset.x, to.extent.width),
            height: covered(down, height, offset.y, to.extent.height),
        }
    };
    require_inside("the target", &to, vk::Rect2D { offset, extent })?;
    let extent = vk::Extent3D { depth: from.depth, ..rect.extent.into() };
    Ok(region.src_offset(corner(rect.offset)).dst_offset(corner(offset)).extent(extent))
}

/// Between a rectangle of one mip and rows in a buffer, with the number of bytes from the first to the last.
/// A `row_pitch` of 0 packs the rows tightly. Of depth and stencil it takes depth.
pub fn rows(
    (info, mut layers): Side,
    rect: vk::Rect2D,
    bytes: &Range<u64>,
    row_pitch: u32,
) -> Result<(vk::BufferImageCopy, u64), String> {
    if layers.aspect_mask.contains(Aspect::DEPTH) {
        layers.aspect_mask = Aspect::DEPTH;
    }
    if info.samples != vk::SampleCountFlags::TYPE_1 {
        return Err("the image is multisampled".into());
    }
    let (width, _, block) = block_of(info.format, layers.aspect_mask).ok_or_else(|| unknown_blocks(info.format))?;
    require_inside("the image", &info, rect)?;
    let [across, down] = blocks_in(&info, rect.extent)?;
    let row = u64::from(across) * block;
    let pitch = if row_pitch == 0 { row } else { row_pitch.into() };
    let rows = [down, info.depth, info.layers].map(u64::from).into_iter().fold(1, u64::saturating_mul);
    let needed = rows.saturating_sub(1).saturating_mul(pitch).saturating_add(row);
    let alignment = if layers.aspect_mask == Aspect::COLOR { block } else { 4 };
    Err(if pitch < row {
        format!("the row pitch is {pitch} bytes, and a row takes {row}")
    } else if !pitch.is_multiple_of(block) {
        format!("the row pitch is {pitch} bytes, which is no multiple of {block}")
    } else if row_pitch > i32::MAX as u32 {
        format!("the row pitch is {pitch} bytes, and Vulkan allows {}", i32::MAX)
    } else if needed > length(bytes) {
        let what = if rect.extent == info.extent { "image" } else { "rectangle" };
        format!("the {what} takes {needed} bytes, and the buffer has {}", length(bytes))
    } else if !bytes.start.is_multiple_of(alignment) {
        format!("the buffer's range starts at {}, which is no multiple of {alignment}", bytes.start)
    } else {
        let region = vk::BufferImageCopy {
            buffer_offset: bytes.start,
            buffer_row_length: row_pitch / block as u32 * width,
            buffer_image_height: 0,
            image_subresource: layers,
            image_offset: corner(rect.offset),
            image_extent: vk::Extent3D { depth: info.depth, ..rect.extent.into() },
        };
        return Ok((region, needed));
    })
}

/// From all of the source to the target's first corner, whatever its width and height are.
fn first_texels((from, read): Side, (to, written): Side) -> Result<vk::ImageCopy, String> {
    Err(if let Some(reason) = misfit_of_images(&from, &to) {
        reason
    } else if from.layers != to.layers {
        format!("it has {} layer(s), and the source {}", to.layers, from.layers)
    } else if from.depth != to.depth {
        format!("it has {} slice(s), and the source {}", to.depth, from.depth)
    } else if read.aspect_mask != written.aspect_mask {
        "the source has other aspects".into()
    } else {
        return Ok(vk::ImageCopy::default().src_subresource(read).dst_subresource(written).extent(from.mip_volume(0)));
    })
}

/// A rectangle must also be whole blocks, but for those that the image's edge cuts.
fn require_inside(image: &str, info: &ImageInfo, vk::Rect2D { offset, extent }: vk::Rect2D) -> Result<(), String> {
    let [width, height] = block_size(info)?;
    let axes =
        [(offset.x, extent.width, info.extent.width, width), (offset.y, extent.height, info.extent.height, height)];
    let place = || format!("{} at {},{}", size(extent), offset.x, offset.y);
    for (start, length, edge, block) in axes {
        let end = u32::try_from(start).ok().and_then(|start| start.checked_add(length)).filter(|&end| end <= edge);
        let end = end.ok_or_else(|| format!("{} is not within {image}, which is {}", place(), size(info.extent)))?;
        if !start.unsigned_abs().is_multiple_of(block) || end != edge && !end.is_multiple_of(block) {
            return Err(format!("{} cuts through the {width}x{height} blocks of {image}", place()));
        }
    }
    Ok(())
}

fn block_size(info: &ImageInfo) -> Result<[u32; 2], String> {
    let (width, height, _) = block_of(info.format, Aspect::COLOR).ok_or_else(|| {
        format!("glowgraph does not know the blocks of {:?}, and so copies it only as a whole", info.format)
    })?;
    Ok([width, height])
}

fn blocks_in(info: &ImageInfo, extent: vk::Extent2D) -> Result<[u32; 2], String> {
    block_size(info).map(|[width, height]| [extent.width.div_ceil(width), extent.height.div_ceil(height)])
}

fn corner(vk::Offset2D { x, y }: vk::Offset2D) -> vk::Offset3D {
    vk::Offset3D { x, y, z: 0 }
}

fn size(extent: vk::Extent2D) -> String {
    format!("{}x{}", extent.width, extent.height)
}
