//! Moves an image's pixels to and from the host, through graphs of one pass.

use ash::vk;

use super::runner::Runner;
use crate::frame::declare::body::FrameGraph;
use crate::gpu::{Buffer, Error, Gpu, Image, Result};
use crate::graph::{ImageInfo, Import, State, aspects, is_compressed};

/// Makes an image from tightly packed texels, submits the copy and waits for it.
///
/// `texels` are the first mip, with its layers or slices one after another, and further mips are blitted from
/// it. Or they are every mip in turn, as they must be for a compressed format. The image is left in [`State::SAMPLED`], with `usage` and
/// the sampled and transfer usages.
pub fn upload(gpu: &Gpu, name: &str, info: ImageInfo, usage: vk::ImageUsageFlags, texels: &[u8]) -> Result<Image> {
    let mut runner = Runner::new(gpu)?;
    let image = begin_upload(gpu, &mut runner, name, info, usage, texels)?;
    runner.wait().map(|()| image)
}

/// [`upload`] without the wait. Later submits to the same queue can sample the image.
pub(crate) fn begin_upload(
    gpu: &Gpu,
    runner: &mut Runner,
    name: &str,
    info: ImageInfo,
    usage: vk::ImageUsageFlags,
    texels: &[u8],
) -> Result<Image> {
    let always = vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::TRANSFER_SRC | vk::ImageUsageFlags::TRANSFER_DST;
    let first = packed_size(&info, 0)?;
    let image = Image::new(gpu, name, info, usage | always)?;
    let sizes = (0..info.mips).map(|mip| packed_size(&info, mip)).collect::<Result<Vec<_>>>()?;
    let (size, all) = (texels.len() as u64, sizes.iter().sum::<u64>());
    if size != all && (size != first || is_compressed(info.format)) {
        let wanted = match info.mips {
            1 => format!("{first} bytes"),
            _ if is_compressed(info.format) => format!("{all} bytes for all its mips, which a blit cannot make"),
            _ => format!("{first} bytes, or {all} with all its mips"),
        };
        return Err(Error::bad_argument(format!("'{name}' takes {wanted}, and {size} were given")));
    }
    let staging = Buffer::with_bytes(gpu, name, texels, vk::BufferUsageFlags::TRANSFER_SRC)?;

    let mut graph = FrameGraph::new(info.extent);
    let source = graph.import_buffer("texels", size, Import::consumed(State::UNDEFINED));
    let target = graph.import_image(name, info.into(), Import::new(State::UNDEFINED, State::SAMPLED));
    let mut start = 0;
    for (mip, bytes) in (0..).zip(sizes).take(if size == all { usize::MAX } else { 1 }) {
        let pass = graph.transfer(if mip == 0 { "upload".into() } else { format!("mip {mip}") });
        pass.copy_to_image(source.range(start..start + bytes), target.mip(mip));
        start += bytes;
    }
    if size != all {
        graph.generate_mips(target, vk::Filter::LINEAR);
    }
    let mut frame = graph.compile(gpu)?.build(gpu)?;
    frame.import_buffer(source, &staging)?;
    frame.import_image(target, &image)?;
    runner.submit(&mut frame, &())?;
    Ok(image)
}

/// Submits a copy of an image's first mip, waits for it, and returns the tightly packed texels.
/// The image is in `state` before and after.
pub fn download(image: &Image, state: State) -> Result<Vec<u8>> {
    let (gpu, info) = (image.gpu(), image.info());
    let mut graph = FrameGraph::new(info.extent);
    let source = graph.import_image("image", info.into(), Import::kept_in(state));
    let target = graph.readback_buffer("texels", packed_size(&info, 0)?);
    graph.transfer("download").copy_to_buffer(source.mip(0), target);
    let options = crate::graph::Options { frames_in_flight: 1, ..Default::default() };
    let mut frame = graph.compile_with(gpu, options)?.build(gpu)?;
    frame.import_image(source, image)?;
    let mut runner = Runner::new(gpu)?;
    runner.submit(&mut frame, &())?;
    Ok(runner.read(&frame, target)?.to_vec())
}

fn packed_size(info: &ImageInfo, mip: u32) -> Result<u64> {
    crate::frame::transfer::packed_size(info, mip, aspects(info.format)).map_err(Error::bad_argument)
}
