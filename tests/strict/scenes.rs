//! The scene pass, and the whole spaceship.

use std::process::Command;

use glowgraph::frame::{FrameGraph, Runner};
use glowgraph::graph::Sampler;
use glowgraph::scene::{RenderOptions, SceneRenderer, Shot};
use image::RgbImage;

use crate::common::{extent, with_gpu};
use crate::lamp::lamp;

/// Under validation, which must have nothing to say.
fn spaceship(profile: &str, poison: &str) -> RgbImage {
    let folder = tempfile::tempdir().unwrap();
    let mut script = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/strict.sh"));
    script.args([profile, poison]).arg(crate::example::program("spaceship"));
    script.args(["--validate", "--size", "384x216", "--time", "1.25", "--output"]).arg(folder.path().join("ship.png"));
    let output = script.env("XDG_RUNTIME_DIR", folder.path()).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{}", String::from_utf8_lossy(&output.stderr));
    image::open(folder.path().join("ship.png")).unwrap().into_rgb8()
}

#[test]
fn the_spaceship_is_the_same_picture_poisoned_as_clean() {
    let clean = spaceship("discrete", "clean");
    for (profile, poison) in [("discrete", "nan"), ("discrete", "garbage"), ("tile", "nan")] {
        assert!(spaceship(profile, poison) == clean, "{profile}, {poison}");
    }
    // It has coarser taps, and draws its glow in a second pass for want of `independentBlend`.
    let least = spaceship("least", "nan");
    let error: usize = least.iter().zip(clean.iter()).map(|(a, b)| usize::from(a.abs_diff(*b))).sum();
    assert!(error < clean.len() / 2, "{}/255 apart on average", error as f32 / clean.len() as f32);
}

#[test]
fn a_scene_that_was_uploaded_to_another_device_is_named() {
    with_gpu(|theirs| {
        let (renderer, mut graph) = (SceneRenderer::new(theirs, lamp()).unwrap(), FrameGraph::new(extent(8, 8)));
        let images = renderer.add_passes(&mut graph, &RenderOptions::default(), |shot: &Shot| shot);
        graph.compute("use it").sample(images.scene, Sampler::NEAREST).pin();
        let error = with_gpu(|ours| {
            let mut frame = graph.compile(ours).unwrap().build(ours).unwrap();
            Runner::new(ours)
                .unwrap()
                .submit(&mut frame, &renderer.shot(0.0, &renderer.scene().framing(1.0).camera()))
                .unwrap_err()
        });
        assert!(error.to_string().contains("uploaded to another device"), "{error}");
    });
}
