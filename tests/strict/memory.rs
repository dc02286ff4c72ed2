//! Which memory resources get on a discrete GPU.

use glowgraph::frame::{FrameGraph, Runner};
use glowgraph::gpu::{Buffer, Image};
use glowgraph::graph::ImageInfo;
use glowgraph::vk::{self, BufferUsageFlags as Usage};

use crate::common::extent;
use crate::spy::{self, Disguise, with_strict_gpu};
use crate::support::*;

/// It prefers dedicated memory for an RGBA8 image of 256x256 or more.
const DEDICATING: Disguise = Disguise { dedicates_from: Some(256 * 256 * 4), ..Disguise::DISCRETE };

fn dedicated_images() -> Vec<vk::Image> {
    spy::with(|spy| std::mem::take(&mut spy.dedicated_images))
}

#[test]
fn an_image_gets_dedicated_memory_if_the_driver_prefers_that() {
    with_strict_gpu(DEDICATING, None, |gpu| {
        let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT;
        let [_small, large] =
            [16, 300].map(|side| Image::new(gpu, "target", ImageInfo::new(FORMAT, extent(side, side)), usage).unwrap());
        assert_eq!(dedicated_images(), [large.raw()]);
    });
}

#[test]
fn so_does_an_image_of_the_graph_unless_it_can_share_its_bytes() {
    with_strict_gpu(DEDICATING, None, |gpu| {
        let mut graph = FrameGraph::new(extent(256, 256));
        let [first, middle, last] = ["first", "middle", "last"].map(|name| graph.image(name, RGBA8));
        let kept = graph.persistent_image("kept", RGBA8);
        graph.raster("paint").color(first, clear_to(RED));
        [(first, middle), (middle, last), (last, kept)]
            .into_iter()
            .for_each(|(from, to)| scale(&mut graph, from, to, 1.0));
        let found = read_back(&mut graph, kept);
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());

        let plan = frame.plan();
        let dedicated =
            plan.resources.iter().filter(|it| it.placement.is_some_and(|at| plan.memory.heaps[at.heap].is_dedicated));
        assert_eq!(dedicated.map(|resource| &resource.name).collect::<Vec<_>>(), ["middle", "kept"]);
        assert_eq!((dedicated_images().len(), plan.memory.bytes), (2, 3 * 256 * 256 * 4));
        assert_eq!(plan.to_text().matches("dedicated heap").count(), 2);
        runner.submit(&mut frame, &()).unwrap();
        assert!(pixels(&mut runner, &frame, found).iter().all(|&pixel| pixel == RED));
    });
}

#[test]
fn staging_stays_out_of_the_video_memory_that_the_host_can_map() {
    let (system, mappable_video) = (1 << 2, 1 << 4);
    for (usage, expected) in [(Usage::TRANSFER_SRC, system), (Usage::UNIFORM_BUFFER, mappable_video)] {
        with_strict_gpu(Disguise::DISCRETE, None, |gpu| {
            Buffer::with_bytes(gpu, "bytes", &[0; 64], usage).unwrap();
            assert_eq!(spy::with(|spy| std::mem::take(&mut spy.memory_types)), expected, "{usage:?}");
        });
    }
}

#[test]
fn running_out_names_the_bytes() {
    with_strict_gpu(Disguise::DISCRETE, None, |gpu| {
        spy::plan("vkAllocateMemory", vk::Result::ERROR_OUT_OF_DEVICE_MEMORY, 1);
        let error = Buffer::new(gpu, "vast", 1 << 28, Usage::STORAGE_BUFFER).err().unwrap();
        assert_eq!(error.to_string(), "out of memory in the allocation of 268435456 bytes for 'vast'");
    });
}
