//! Groups keep cameras apart, through rebuilds too.

use glowgraph::bloom::{Bloom, Settings, Technique};
use glowgraph::frame::{FrameGraph, Runner};
use glowgraph::graph::{BufferHandle, ImageDesc, Sampler};
use glowgraph::vk;

use crate::common::{extent, shader, with_gpu};
use crate::probe::*;
use crate::support::*;

/// Each camera counts its frames in two histories.
fn cameras(names: &[&str]) -> (FrameGraph, Vec<BufferHandle>) {
    let mut graph = FrameGraph::new(extent(1, 1));
    let camera = |graph: &mut FrameGraph| {
        let (count, taa) = (graph.history_buffer("count", 4), graph.history_image("taa", RGBA8));
        let pass = graph.compute("add").read(count.previous).write(count.current);
        let pass = pass.sample(taa.previous, Sampler::NEAREST).write(taa.current);
        pass.shader(shader!("tests/count.comp")).record(|pass, _| pass.dispatch([1; 3]));
        read_back(graph, taa.current)
    };
    let found = names.iter().map(|&name| graph.group(name, camera)).collect();
    (graph, found)
}

#[test]
fn a_camera_keeps_its_own_history_when_others_open_and_close() {
    with_gpu(|gpu| {
        let (mut runner, mut frame) = (Runner::new(gpu).unwrap(), build(gpu, row()));
        let steps: [(&[&str], &[u8]); 4] =
            [(&["a"], &[2]), (&["a", "b"], &[4, 2]), (&["b"], &[4]), (&["a", "b"], &[2, 6])];
        for (names, expected) in steps {
            let (graph, found) = cameras(names);
            frame.rebuild(graph).unwrap();
            runner.submit(&mut frame, &()).unwrap();
            let found: Vec<_> = found.iter().flat_map(|&buffer| pixels(&mut runner, &frame, buffer)).collect();
            assert_eq!(found, greys(expected.iter().copied()));
            assert_eq!(frame.plan().warnings, [""; 0]);
        }
    });
}

#[test]
fn two_blooms_in_groups_share_no_name_and_give_what_each_gives_alone() {
    with_gpu(|gpu| {
        for technique in [Technique::Natural, Technique::Convolution] {
            let mut settings = Settings::default();
            settings.technique = technique;
            let camera = |graph: &mut FrameGraph, lamp: usize| {
                let mut texels = [[0.0f32, 0.0, 0.0, 1.0]; 16 * 16];
                texels[lamp][0] = 200.0;
                let scene = image_of(graph, ImageDesc::color(vk::Format::R32G32B32A32_SFLOAT), &texels);
                let target = graph.image("target", RGBA8);
                Bloom::new(&settings, scene, target).add_passes(graph, gpu).unwrap();
                read_back(graph, target)
            };
            let cameras = [("left", 68), ("right", 170)];
            let alone = cameras.map(|(_, lamp)| {
                let mut graph = FrameGraph::new(extent(16, 16));
                let found = camera(&mut graph, lamp);
                results(gpu, graph, [found])[0].clone()
            });
            let mut graph = FrameGraph::new(extent(16, 16));
            let found = cameras.map(|(name, lamp)| graph.group(name, |graph| camera(graph, lamp)));
            let frame = build(gpu, graph);
            let plan = frame.plan();
            assert_eq!(plan.warnings, [""; 0]);
            let passes = plan.passes.iter().map(|pass| &pass.name);
            let resources = plan.resources.iter().map(|resource| &resource.name);
            for name in passes.chain(resources).chain(&plan.switches).chain(&plan.preparations) {
                assert_eq!(name.matches("left/").count() + name.matches("right/").count(), 1, "{name}");
            }
            assert_ne!(alone[0], alone[1]);
            assert_eq!(results_of(gpu, frame, found), alone, "{technique}");
        }
    });
}
