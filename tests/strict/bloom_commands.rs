//! The commands that the default bloom gives a GPU, on which its cost follows their number.

use glowgraph::bloom::{Bloom, Settings, Tuning};
use glowgraph::frame::{FrameGraph, Runner};
use glowgraph::gpu::{Gpu, Image};
use glowgraph::graph::{ImageDesc, ImageInfo, Import, Load, State};
use glowgraph::vk;

use crate::common::extent;
use crate::rig::HALF;
use crate::spy::{self, Disguise, with_strict_gpu};

const MOST_COMMANDS: usize = 12;

/// The draws, dispatches and blits that reach the driver in one frame, and the bloom's passes that ran in it.
fn commands_and_passes(gpu: &Gpu, size: vk::Extent2D) -> (usize, usize) {
    let info = ImageInfo::new(HALF, size);
    let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::SAMPLED;
    let image = Image::new(gpu, "target", info, usage).unwrap();
    let mut graph = FrameGraph::new(size);
    let [scene, glow] = ["scene", "glow"].map(|name| graph.image(name, ImageDesc::color(HALF)));
    let target = graph.import_image("target", info.into(), Import::new(State::UNDEFINED, State::SAMPLED));
    // It only clears, so every command is the bloom's.
    graph.raster("scene").color(scene, Load::BLACK).color(glow, Load::ZERO);
    let bloom = Bloom::new(&Settings::default(), scene, target).glow(glow).tuning(Tuning::Hardware);
    bloom.add_passes(&mut graph, gpu).unwrap();
    let (mut frame, mut runner) = (graph.compile(gpu).unwrap().build(gpu).unwrap(), Runner::new(gpu).unwrap());
    frame.import_image(target, &image).unwrap();

    let ((), calls) = spy::calls_in(|| runner.submit(&mut frame, &()).unwrap());
    runner.wait().unwrap();
    let is_work = |call: &str| ["vkCmdDraw", "vkCmdDispatch", "vkCmdBlitImage"].iter().any(|it| call.starts_with(it));
    let commands = calls.into_iter().filter(|(call, _)| is_work(call)).map(|(_, count)| count).sum();
    let ran = frame.plan().with_switches(frame.switches());
    (commands, ran.passes.iter().filter(|pass| pass.name != "scene").count())
}

fn assert_within_budget(width: u32, height: u32) {
    let (commands, passes) =
        with_strict_gpu(Disguise::DISCRETE, None, |gpu| commands_and_passes(gpu, extent(width, height)));
    assert_eq!(commands, passes, "each pass should be one draw, dispatch or blit");
    assert!(commands <= MOST_COMMANDS, "{commands} draws, dispatches and blits at {width}x{height}");
}

#[test]
fn the_default_bloom_is_at_most_twelve_commands_at_1080p() {
    assert_within_budget(1920, 1080);
}

#[test]
fn an_odd_size_stays_within_the_same_budget() {
    assert_within_budget(1921, 1081);
}
