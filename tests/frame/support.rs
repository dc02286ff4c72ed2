//! Small frames, and their pixels.

use glowgraph::frame::{Body, Frame, FrameGraph, Runner, upload};
use glowgraph::gpu::{Gpu, Image, RasterPipeline};
use glowgraph::graph::{BufferHandle, ClearValue, ImageDesc, ImageHandle, ImageInfo, Load, PassBuilder, Sampler};
use glowgraph::{Error, vk};

use crate::common::{extent, shader};

pub type Pixel = [u8; 4];

pub const FORMAT: vk::Format = vk::Format::R8G8B8A8_UNORM;
pub const RGBA8: ImageDesc = ImageDesc::color(FORMAT);
pub const BLACK: Pixel = [0, 0, 0, 255];
pub const RED: Pixel = [255, 0, 0, 255];
pub const GREEN: Pixel = [0, 255, 0, 255];
pub const BLUE: Pixel = [0, 0, 255, 255];

/// A graph whose images are one row of four pixels.
pub fn row<W>() -> FrameGraph<W> {
    FrameGraph::new(extent(4, 1))
}

pub fn floats(pixel: Pixel) -> [f32; 4] {
    pixel.map(|channel| f32::from(channel) / 255.0)
}

pub fn clear_to(pixel: Pixel) -> Load {
    Load::Clear(ClearValue::Float(floats(pixel)))
}

/// Adds a pass that copies an image of 4-byte texels to the host.
pub fn read_back<W>(graph: &mut FrameGraph<W>, image: ImageHandle) -> BufferHandle {
    let ImageInfo { extent, layers, depth, .. } = graph.image_info(image).unwrap();
    let pixels = graph.readback_buffer("pixels", u64::from(extent.width * extent.height * depth * layers * 4));
    graph.transfer("read back").copy_to_buffer(image, pixels);
    pixels
}

/// Like [`quads`], but each view of a multiview pass sees them one column further to the right.
pub fn quads_for_each_eye() -> RasterPipeline {
    let mut pipeline = quads();
    pipeline.vertex = shader!("tests/passes/eyes.vert");
    pipeline
}

/// Adds a pass that samples one image into another, times a factor.
pub fn scale<W>(graph: &mut FrameGraph<W>, source: ImageHandle, target: ImageHandle, factor: f32) {
    let pass = graph.raster("scale").sample(source, Sampler::LINEAR).color(target, Load::Overwrite);
    pass.fullscreen(shader!("tests/tint.frag"), move |_| [factor, factor, factor, 1.0]);
}

pub fn quads() -> RasterPipeline {
    let mut pipeline = RasterPipeline::new(shader!("tests/quad.vert"), shader!("tests/paint.frag"));
    pipeline.topology = vk::PrimitiveTopology::TRIANGLE_STRIP;
    pipeline
}

/// Has a pass with [`quads`] draw over some columns of a [`row`].
pub fn quad<W>(
    pass: PassBuilder<'_, Body<W>>,
    columns: [f32; 2],
    color: Pixel,
    depth: f32,
) -> PassBuilder<'_, Body<W>> {
    let ([left, right], [r, g, b, a]) = (columns.map(|column| column / 4.0), floats(color));
    pass.record(move |pass, _| {
        pass.push(&[left, 0.0, right, 1.0, r, g, b, a, depth]);
        pass.draw(4, 1);
    })
}

/// The frame, whose plan the checker has passed.
pub fn build<W>(gpu: &Gpu, graph: FrameGraph<W>) -> Frame<W> {
    let frame = graph.compile(gpu).unwrap().build(gpu).unwrap();
    assert_eq!(frame.plan().check(), []);
    frame
}

/// Why a [`row`] with one image and these passes does not compile or build.
pub fn build_error(gpu: &Gpu, declare: impl FnOnce(&mut FrameGraph, ImageHandle)) -> String {
    let mut graph = row();
    let image = graph.image("image", RGBA8);
    declare(&mut graph, image);
    graph.compile(gpu).map_err(Error::from).and_then(|compiled| compiled.build(gpu)).err().unwrap().to_string()
}

pub fn pixels<W>(runner: &mut Runner, frame: &Frame<W>, buffer: BufferHandle) -> Vec<Pixel> {
    runner.read(frame, buffer).unwrap().as_chunks().0.to_vec()
}

/// What images hold after three frames, which the layer sees with no wait for idle between them.
pub fn run<const N: usize>(gpu: &Gpu, mut graph: FrameGraph, images: [ImageHandle; N]) -> [Vec<Pixel>; N] {
    let buffers = images.map(|image| read_back(&mut graph, image));
    let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
    (0..3).for_each(|_| runner.submit(&mut frame, &()).unwrap());
    buffers.map(|buffer| pixels(&mut runner, &frame, buffer))
}

/// A [`row`] of one colour, ready to be sampled.
pub fn flat_image(gpu: &Gpu, color: Pixel) -> Image {
    let info = ImageInfo::new(FORMAT, extent(4, 1));
    upload(gpu, "flat", info, vk::ImageUsageFlags::COLOR_ATTACHMENT, [color; 4].as_flattened()).unwrap()
}
