//! Proof that the peer blooms. The time of one that did not would mean nothing.

use glowgraph::frame::{FrameGraph, Runner, upload};
use glowgraph::gpu::Gpu;
use glowgraph::graph::{ClearValue, ImageDesc, ImageInfo, Import, Load, State};
use glowgraph::{Result, vk};
use half::f16;

use crate::dual_filter::{self, GAIN};

const SIDE: u32 = 512;
const SCENE: f32 = 0.125;
/// Each of the twelve passes rounds to half floats, and a device may round them all down.
const TOLERANCE: f32 = 0.02;

/// Panics unless a flat glow comes out flat at the peer's gain, and a lamp's light is spread and kept.
pub fn dual_filter_blooms(gpu: &Gpu) -> Result<()> {
    let is_near = |found: f32, expected: f32| (found / expected - 1.0).abs() < TOLERANCE;
    for found in halo(gpu, |_, _| 2.0)? {
        assert!(is_near(found, 2.0 * GAIN), "the dual filter turns a flat glow of 2 into {found}");
    }

    let (lamp, brightness) = (SIDE / 2 - 8..SIDE / 2 + 8, 1000.0);
    let halo = halo(gpu, |x, y| if lamp.contains(&x) && lamp.contains(&y) { brightness } else { 0.0 })?;
    let kept = halo.iter().sum::<f32>() / (GAIN * brightness * lamp.len().pow(2) as f32);
    assert!(is_near(kept, 1.0), "the dual filter keeps {kept} of a lamp's light");
    let peak = halo.into_iter().fold(0.0, f32::max) / (GAIN * brightness);
    assert!(peak < 0.02, "the dual filter leaves {peak} of a lamp's brightness in place");
    Ok(())
}

/// What the peer adds to the red of each pixel of a flat scene, given a grey glow.
fn halo(gpu: &Gpu, glow_at: impl Fn(u32, u32) -> f32) -> Result<Vec<f32>> {
    let info = ImageInfo::new(vk::Format::R16G16B16A16_SFLOAT, vk::Extent2D { width: SIDE, height: SIDE });
    let texels: Vec<_> = (0..SIDE * SIDE).map(|nth| [f16::from_f32(glow_at(nth % SIDE, nth / SIDE)); 4]).collect();
    let image = upload(gpu, "glow", info, Default::default(), bytemuck::cast_slice(&texels))?;

    let mut graph = FrameGraph::new(info.extent);
    let [scene, target] = ["scene", "target"].map(|name| graph.image(name, ImageDesc::color(info.format)));
    let glow = graph.import_image("glow", info.into(), Import::kept_in(State::SAMPLED));
    let pixels = graph.readback_buffer("pixels", size_of_val(&texels[..]) as u64);
    graph.raster("scene").color(scene, Load::Clear(ClearValue::Float([SCENE; 4])));
    dual_filter::add_passes(&mut graph, [scene, glow, target]);
    graph.transfer("read back").copy_to_buffer(target, pixels);

    let (mut frame, mut runner) = (graph.compile(gpu)?.build(gpu)?, Runner::new(gpu)?);
    frame.import_image(glow, &image)?;
    runner.submit(&mut frame, &())?;
    let pixels: &[[f16; 4]] = bytemuck::cast_slice(runner.read(&frame, pixels)?);
    Ok(pixels.iter().map(|[red, ..]| red.to_f32() - SCENE).collect())
}
