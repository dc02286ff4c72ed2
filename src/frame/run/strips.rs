//! Moves a large image to and from the host some rows at a time, so that no staging buffer doubles it.

use std::ops::Range;

use ash::vk;

use super::runner::Runner;
use crate::frame::declare::body::FrameGraph;
use crate::frame::transfer::{SOURCE, TARGET, packed_size};
use crate::gpu::{Buffer, Gpu, Image, Result};
use crate::graph::{ImageInfo, Import, Options, State, Use};

const STRIP_PIXELS: u32 = 1 << 17;

/// Makes an image of full floats, left in [`State::SAMPLED`]. `fill` is asked for the pixels of each run of rows.
pub(crate) fn upload_strips(
    gpu: &Gpu,
    name: &str,
    extent: vk::Extent2D,
    mut fill: impl FnMut(Range<u32>) -> Vec<[f32; 4]>,
) -> Result<Image> {
    use vk::ImageUsageFlags as Usage;
    let info = ImageInfo::new(vk::Format::R32G32B32A32_SFLOAT, extent);
    let image = Image::new(gpu, name, info, Usage::SAMPLED | Usage::TRANSFER_SRC | Usage::TRANSFER_DST)?;
    let mut runner = Runner::new(gpu)?;
    for rows in strips(extent) {
        let (pixels, region) = (fill(rows.clone()), region(extent, &rows));
        assert_eq!(pixels.len(), rows.len() * extent.width as usize, "the pixels of rows {rows:?}");
        let staging = Buffer::with_bytes(gpu, name, bytemuck::cast_slice(&pixels), vk::BufferUsageFlags::TRANSFER_SRC)?;
        let before = if rows.start == 0 { State::UNDEFINED } else { State::TRANSFER_TARGET };
        let after = if rows.end == extent.height { State::SAMPLED } else { State::TRANSFER_TARGET };

        let mut graph = FrameGraph::new(extent);
        let source = graph.import_buffer("texels", staging.size(), Import::consumed(State::UNDEFINED));
        let target = graph.import_image(name, info.into(), Import::new(before, after));
        let pass = graph.transfer("upload rows").access(source, Use::CopySource).access(target, Use::CopyTarget);
        (if rows.start == 0 { pass } else { pass.partial() }).record(move |pass, ()| {
            let (source, target) = (pass.buffer(source), pass.image(target));
            // SAFETY: the graph put the image in this layout, and the buffer was checked to hold these rows.
            unsafe { pass.device().cmd_copy_buffer_to_image(pass.cmd(), source, target, TARGET, &[region]) };
        });
        let mut frame = graph.compile(gpu)?.build(gpu)?;
        frame.import_buffer(source, &staging)?;
        frame.import_image(target, &image)?;
        runner.submit(&mut frame, &())?;
        runner.wait()?;
    }
    Ok(image)
}

/// Gives `take` each run of rows of a colour image that is kept in [`State::TRANSFER_SOURCE`], from the top.
pub(crate) fn download_strips(image: &Image, mut take: impl FnMut(&[u8])) -> Result<()> {
    let (gpu, info) = (image.gpu(), image.info());
    let all = packed_size(&info, 0, vk::ImageAspectFlags::COLOR).map_err(crate::Error::bad_argument)?;
    let mut runner = Runner::new(gpu)?;
    for rows in strips(info.extent) {
        let (mut graph, region) = (FrameGraph::new(info.extent), region(info.extent, &rows));
        let source = graph.import_image("image", info.into(), Import::kept_in(State::TRANSFER_SOURCE));
        let target = graph.readback_buffer("texels", all / u64::from(info.extent.height) * rows.len() as u64);
        let pass = graph.transfer("download rows").access(source, Use::CopySource).access(target, Use::CopyTarget);
        pass.record(move |pass, ()| {
            let (source, target) = (pass.image(source), pass.buffer(target));
            // SAFETY: the graph put the image in this layout, and the buffer was made for these rows.
            unsafe { pass.device().cmd_copy_image_to_buffer(pass.cmd(), source, SOURCE, target, &[region]) };
        });
        let mut frame = graph.compile_with(gpu, Options { frames_in_flight: 1, ..Default::default() })?.build(gpu)?;
        frame.import_image(source, image)?;
        runner.submit(&mut frame, &())?;
        take(runner.read(&frame, target)?);
    }
    Ok(())
}

fn strips(extent: vk::Extent2D) -> impl Iterator<Item = Range<u32>> {
    let rows = (STRIP_PIXELS / extent.width).max(1);
    (0..extent.height).step_by(rows as usize).map(move |top| top..extent.height.min(top + rows))
}

fn region(extent: vk::Extent2D, rows: &Range<u32>) -> vk::BufferImageCopy {
    vk::BufferImageCopy::default()
        .image_subresource(
            vk::ImageSubresourceLayers::default().aspect_mask(vk::ImageAspectFlags::COLOR).layer_count(1),
        )
        .image_offset(vk::Offset3D { x: 0, y: rows.start as i32, z: 0 })
        .image_extent(vk::Extent3D { width: extent.width, height: rows.len() as u32, depth: 1 })
}
