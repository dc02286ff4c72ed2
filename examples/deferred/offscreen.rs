//! Draws to a picture instead of a window.

use glowgraph::frame::{Lent, Runner};
use glowgraph::gpu::Gpu;
use glowgraph::graph::{BufferHandle, ImageDesc};
use glowgraph::picture::{Encoding, Picture};
use glowgraph::vk;

use crate::frame::{self, Graph};
use crate::renderer::{Renderer, rebuild};
use crate::{Arguments, Result};

/// Declares the frame with a readback at its end. Returns the buffers of the pixels and of the counts of draws.
pub fn declare(graph: &mut Graph, gpu: &Gpu, renderer: &Renderer, size: vk::Extent2D) -> Result<[BufferHandle; 2]> {
    let output = graph.image("output", ImageDesc::color(vk::Format::R8G8B8A8_UNORM).extent(size));
    let drawn = frame::declare(graph, gpu, renderer, output)?;
    let pixels = graph.readback_buffer("pixels", 4 * u64::from(size.width) * u64::from(size.height));
    graph.transfer("read back").copy_to_buffer(output, pixels);
    Ok([pixels, drawn])
}

pub fn picture(gpu: &Gpu, renderer: &mut Renderer, arguments: &Arguments) -> Result<Picture> {
    let build = |renderer: &Renderer, earlier| -> Result<_> {
        let mut graph = renderer.graph(arguments.size);
        let buffers = declare(&mut graph, gpu, renderer, arguments.size)?;
        Ok((rebuild(gpu, graph, earlier)?, buffers))
    };
    let mut runner = Runner::new(gpu)?;
    let (mut frame, [mut pixels, mut drawn]) = build(renderer, None)?;
    for frames_left in (0..arguments.frames).rev() {
        for key in arguments.press.iter().flat_map(|keys| keys.chars()).filter(|_| frames_left == 0) {
            if renderer.press(key) {
                (frame, [pixels, drawn]) = build(renderer, Some(frame))?;
            }
        }
        // The camera moves up to the moment as it would in a window at 60 Hz.
        renderer.time = arguments.time - f64::from(frames_left) / 60.0;
        runner.submit(&mut frame, Lent::of(&renderer.view()))?;
        renderer.advance(&frame);
    }
    let [early, late]: [u32; 2] = bytemuck::pod_read_unaligned(runner.read(&frame, drawn)?);
    let (objects, lights) = (renderer.street.objects.len(), renderer.street.lights.len());
    println!("Drew {early} early and {late} late of {objects} objects, with {lights} lights");
    let texels = runner.read(&frame, pixels)?.as_chunks::<4>().0;
    let pixels = texels.iter().map(|texel| texel.map(|code| f32::from(code) / 255.0)).collect();
    Ok(Picture::new(arguments.size, Encoding::Srgb, pixels))
}
