//! Proof that the layer, as set up here, sees the hazards that the other tests rely on it to see.

use glowgraph::frame::{FrameGraph, Runner};
use glowgraph::gpu::Gpu;
use glowgraph::graph::{ImageDesc, Load, Sampler, Use};
use glowgraph::vk;

use crate::common::{extent, messages_of, options, shader, with_gpu};

/// Renders an attachment and samples it in the next pass. Returns the first pixel.
fn render_then_sample(gpu: &Gpu, leave_out_barrier: bool) -> [u8; 4] {
    let mut graph = FrameGraph::new(extent(4, 4));
    let [first, second] =
        ["first", "second"].map(|name| graph.image(name, ImageDesc::color(vk::Format::R8G8B8A8_UNORM)));
    let pixels = graph.readback_buffer("pixels", 64);
    graph.raster("render").color(first, Load::Clear(glowgraph::graph::ClearValue::Float([1.0; 4])));
    graph
        .raster("sample")
        .sample(first, Sampler::NEAREST)
        .color(second, Load::Overwrite)
        .fullscreen(shader!("tests/tint.frag"), |_: &()| [1.0f32, 0.0, 0.2, 1.0]);
    graph.transfer("read").copy_to_buffer(second, pixels);

    let mut compiled = graph.compile(gpu).unwrap();
    if leave_out_barrier {
        let plan = compiled.plan();
        assert_eq!(plan.passes[1].accesses[0].usage, Use::Sampled(Sampler::NEAREST));
        let nth = plan.barriers().position(|barrier| *barrier == plan.passes[1].barriers[0]).unwrap();
        // SAFETY: the tests run on software drivers, which have no layouts.
        unsafe { compiled.remove_barrier(nth) }.unwrap();
    }
    let mut frame = compiled.build(gpu).unwrap();
    let mut runner = Runner::new(gpu).unwrap();
    runner.submit(&mut frame, &()).unwrap();
    runner.read(&frame, pixels).unwrap()[..4].try_into().unwrap()
}

#[test]
fn with_its_barrier_a_sampled_attachment_is_clean() {
    assert_eq!(with_gpu(|gpu| render_then_sample(gpu, false)), [255, 0, 51, 255]);
}

#[test]
fn without_its_barrier_the_layer_reports_the_hazard() {
    let (_, messages) = messages_of(&options(), |gpu| render_then_sample(gpu, true));
    // A wrong layout alone would not show that synchronization is checked.
    let is_the_hazard =
        |message: &String| message.contains("SYNC-HAZARD-READ-AFTER-WRITE") && message.contains("vkCmdDraw");
    assert!(messages.iter().any(is_the_hazard), "the layer reported only: {messages:#?}");
}

#[test]
fn an_object_that_outlives_its_device_is_reported_at_teardown() {
    let ((), messages) = messages_of(&options(), |gpu| {
        // SAFETY: the info is complete, and a leak harms no driver.
        unsafe { gpu.device().create_fence(&Default::default(), None) }.unwrap();
        assert_eq!(gpu.validation().unwrap().check(), Ok(()));
    });
    assert!(messages.iter().any(|message| message.contains("vkDestroyDevice")), "the layer reported: {messages:#?}");
}
