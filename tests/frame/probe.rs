//! Puts known bytes into a graph's resources, and finds out what shaders and copies see of them.

use glowgraph::frame::{Frame, FrameGraph, Pass, Runner};
use glowgraph::gpu::{Gpu, Shader};
use glowgraph::graph::{BufferHandle, ImageDesc, ImageHandle, Sampler};

use crate::support::*;

/// A pixel with one number in every channel.
pub fn grey(level: u8) -> Pixel {
    [level; 4]
}

pub fn greys(levels: impl IntoIterator<Item = u8>) -> Vec<Pixel> {
    levels.into_iter().map(grey).collect()
}

pub fn words(pixels: &[Pixel]) -> Vec<u32> {
    pixels.iter().copied().map(u32::from_ne_bytes).collect()
}

/// An upload buffer that holds these values in every frame.
pub fn holding<W, T: bytemuck::NoUninit>(graph: &mut FrameGraph<W>, name: &str, values: &[T]) -> BufferHandle {
    let bytes: Vec<u8> = bytemuck::cast_slice(values).to_vec();
    let buffer = graph.upload_buffer(name, bytes.len() as u64);
    graph.prepare(name, move |prepare, _| prepare.write(buffer, 0, &bytes));
    buffer
}

/// Adds a pass that copies these texels into one mip.
pub fn put<W, T: bytemuck::NoUninit>(graph: &mut FrameGraph<W>, image: ImageHandle, texels: &[T]) {
    let source = holding(graph, "texels", texels);
    graph.transfer("put").copy_to_image(source, image);
}

/// A transient image with these texels.
pub fn image_of<W, T: bytemuck::NoUninit>(graph: &mut FrameGraph<W>, desc: ImageDesc, texels: &[T]) -> ImageHandle {
    let image = graph.image("image", desc);
    put(graph, image, texels);
    image
}

/// Adds a pass that looks at up to eight points of an image, with one of the shaders in `tests/probes`.
pub fn probe<W>(
    graph: &mut FrameGraph<W>,
    shader: Shader,
    (image, sampler): (ImageHandle, Sampler),
    points: &[[f32; 4]],
) -> BufferHandle {
    let (found, count) = (graph.readback_buffer("found", 4 * points.len() as u64), points.len());
    let mut all = [[0.0; 4]; 8];
    all[..count].copy_from_slice(points);
    graph.compute("probe").sample(image, sampler).write(found).shader(shader).record(move |pass, _| {
        pass.push(&all);
        pass.dispatch([count as u32, 1, 1]);
    });
    found
}

/// What readback buffers hold after three frames.
pub fn results<const N: usize>(gpu: &Gpu, graph: FrameGraph, buffers: [BufferHandle; N]) -> [Vec<Pixel>; N] {
    results_of(gpu, build(gpu, graph), buffers)
}

/// [`results`], for a frame that has been given its imports.
pub fn results_of<const N: usize>(gpu: &Gpu, mut frame: Frame, buffers: [BufferHandle; N]) -> [Vec<Pixel>; N] {
    let mut runner = Runner::new(gpu).unwrap();
    (0..3).for_each(|_| runner.submit(&mut frame, &()).unwrap());
    buffers.map(|buffer| pixels(&mut runner, &frame, buffer))
}

/// Filters may round either way.
#[track_caller]
pub fn assert_close(found: &[Pixel], expected: &[Pixel]) {
    let is_close = found.as_flattened().iter().zip(expected.as_flattened()).all(|(a, b)| a.abs_diff(*b) <= 2);
    assert!(is_close && found.len() == expected.len(), "{found:?} is not {expected:?}");
}

/// The state of a frame whose one pass does whatever each submit says.
pub type Commands = Box<dyn Fn(&mut Pass<'_>)>;

/// Why a recording with these commands fails.
#[track_caller]
pub fn refusal(runner: &mut Runner, frame: &mut Frame<Commands>, commands: impl Fn(&mut Pass<'_>) + 'static) -> String {
    runner.submit(frame, &(Box::new(commands) as Commands)).unwrap_err().to_string()
}

pub fn lacks_feature(gpu: &Gpu, feature: &str, pass: &str) -> String {
    format!("{} lacks the feature {feature}, which pass '{pass}' needs", gpu.name())
}
