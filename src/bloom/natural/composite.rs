//! The scene and the halo, to the target.

use glam::{UVec2, Vec2, Vec3};

use super::geometry::FIRST_TEXEL;
use crate::bloom::context::{Context, draw, size};
use crate::bloom::output::display;
use crate::bloom::source::threshold;
use crate::bloom::{Composite as Mode, Settings};
use crate::gpu::{RasterPipeline, push_constants, shader};
use crate::graph::{ImageHandle, Sampler};

/// The shader's mode after those of the settings.
const HALO_ONLY: u32 = 3;

push_constants! {
    struct Composite for ["bloom/natural/composite.vert", "bloom/natural/composite.frag"], tested by composite_matches_its_shaders {
        display: Vec3,
        intensity: f32,
        scene_origin: Vec2,
        scene_span: Vec2,
        halo_span: Vec2,
        threshold: Vec2,
        dirt_intensity: f32,
    }
}

/// The halo's gain. The last sum applies it, on a sixteenth of the pixels.
pub fn intensity(settings: &Settings, halo_only: bool) -> f32 {
    match settings.composite {
        _ if halo_only => 1.0,
        Mode::EnergyConserving => settings.intensity_or_default().min(1.0),
        _ => settings.intensity_or_default(),
    }
}

pub fn add_pass<W: 'static>(context: &mut Context<'_, W>, halo: ImageHandle, halo_size: UVec2) {
    let (halo_only, scene_size) = (context.halo_only, size(context.scene.1.extent).as_vec2());
    let conserves = context.live.built.composite == Mode::EnergyConserving && !halo_only;
    let mode = if halo_only { HALO_ONLY } else { context.live.built.composite as u32 };
    let source = if conserves { context.source() as u32 } else { 0 };
    // A binding that the shader has specialized away is given the halo, which adds no barrier.
    let scene = if halo_only { halo } else { context.scene.0 };
    let glow = if conserves { context.glow_source().0 } else { halo };
    let dirt = context.dirt.unwrap_or(halo);
    let (of_halo, of_dirt) = (context.filtering(halo), context.filtering(dirt));
    let [has_dirt, halo_by_hand, dirt_by_hand] = [dirt != halo, of_halo.by_hand, of_dirt.by_hand].map(u32::from);
    let switches = context.output_constants(&[mode, source, has_dirt, halo_by_hand, dirt_by_hand]);
    let commands = context.commands(move |pass, view| {
        let constants = Composite {
            display: display(view.settings),
            intensity: intensity(view.settings, halo_only),
            scene_origin: view.origin.as_vec2() / scene_size,
            scene_span: view.size.as_vec2() / scene_size,
            halo_span: view.size.as_vec2() / (halo_size.as_vec2() * FIRST_TEXEL),
            threshold: threshold(view.settings),
            dirt_intensity: view.settings.dirt_intensity,
        };
        draw(pass, view.rect(), &constants);
    });
    let fragment = shader!("bloom/natural/composite.frag").specialized(switches);
    context
        .output_pass("bloom composite")
        .sample(scene, Sampler::NEAREST)
        .sample(glow, Sampler::NEAREST)
        .sample(halo, of_halo.sampler)
        .sample(dirt, of_dirt.sampler)
        .pipeline(RasterPipeline::new(shader!("bloom/natural/composite.vert"), fragment))
        .record(commands);
}
