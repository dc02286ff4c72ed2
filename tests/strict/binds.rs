//! A pipeline that is still bound is not bound again, unless a pass may have bound another.

use glowgraph::bloom::{Bloom, Settings, Technique, Tuning};
use glowgraph::frame::{FrameGraph, Runner};
use glowgraph::gpu::Gpu;
use glowgraph::graph::{ImageDesc, Load};

use crate::common::extent;
use crate::engine::Engine;
use crate::rig::HALF;
use crate::spy::{self, Disguise, with_strict_gpu};
use crate::support::*;

type Declare = fn(&mut FrameGraph);

/// The pipelines that one recording binds, in an engine's command buffer or in a runner's.
fn binds(gpu: &Gpu, graph: FrameGraph, is_lent: bool) -> Vec<u64> {
    let mut frame = build(gpu, graph);
    spy::with(|spy| spy.binds = Some(Vec::new()));
    if is_lent {
        // SAFETY: this is the frame's only recording, and the engine waits for it as it drops.
        Engine::new(gpu).frame(|cmd| unsafe { frame.record(cmd, &()) }).unwrap();
    } else {
        Runner::new(gpu).unwrap().submit(&mut frame, &()).unwrap();
    }
    spy::with(|spy| spy.binds.take()).unwrap()
}

#[test]
fn passes_share_a_binding_unless_the_callers_commands_may_have_bound_another() {
    let betweens: [(Declare, bool, usize); 6] = [
        (|_| {}, false, 1),
        (|_| {}, true, 1),
        (|graph| _ = graph.transfer("between").pin().record(|_, _| {}), true, 2),
        (|graph| _ = graph.transfer("between").pin().record(|_, _| {}), false, 1),
        (|graph| _ = graph.transfer("between").pin().record(|pass, _| _ = pass.raw()), false, 2),
        (|graph| _ = graph.raw("between").pin().record(|pass, _| _ = pass.raw()), false, 2),
    ];
    with_strict_gpu(Disguise::NONE, None, |gpu| {
        for (between, is_lent, expected) in betweens {
            let mut graph = row();
            let [first, second, third] = ["first", "second", "third"].map(|name| graph.image(name, RGBA8));
            graph.raster("paint").color(first, clear_to(RED));
            scale(&mut graph, first, second, 1.0);
            between(&mut graph);
            scale(&mut graph, second, third, 1.0);
            read_back(&mut graph, third);
            assert_eq!(binds(gpu, graph, is_lent).len(), expected);
        }
    });
}

#[test]
fn no_technique_binds_what_is_bound_and_the_default_binds_each_pipeline_once() {
    with_strict_gpu(Disguise::DISCRETE, None, |gpu| {
        for &technique in Technique::ALL {
            let (mut graph, mut settings) = (FrameGraph::new(extent(1920, 1080)), Settings::default());
            settings.technique = technique;
            let [scene, target] = ["scene", "target"].map(|name| graph.image(name, ImageDesc::color(HALF)));
            graph.raster("scene").color(scene, Load::BLACK);
            Bloom::new(&settings, scene, target).tuning(Tuning::Hardware).add_passes(&mut graph, gpu).unwrap();
            graph.transfer("keep").access(target, glowgraph::graph::Use::CopySource).pin();
            let mut bound = binds(gpu, graph, true);
            if settings == Settings::default() {
                bound.sort_unstable();
            }
            assert!(!bound.is_empty() && bound.windows(2).all(|pair| pair[0] != pair[1]), "{technique}: {bound:x?}");
        }
    });
}
