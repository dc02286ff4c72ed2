//! The scene and the halo, to the target.

use glam::{UVec2, Vec2, Vec3, Vec4};

use super::geometry::FIRST_TEXEL;
use crate::bloom::Composite as Mode;
use crate::bloom::context::{Context, draw};
use crate::bloom::source::threshold;
use crate::gpu::{RasterPipeline, push_constants, shader};
use crate::graph::{ImageHandle, Sampler};

/// The shader's mode after those of the settings.
const HALO_ONLY: u32 = 3;

push_constants! {
    struct Composite for ["bloom/natural/composite.frag"], tested by composite_matches_its_shader {
        display: Vec4,
        tint: Vec3,
        intensity: f32,
        origin: Vec2,
        to_halo: Vec2,
        to_dirt: Vec2,
        threshold: Vec2,
        glow_scale: Vec2,
        dirt_intensity: f32,
        _padding: f32,
    }
}

pub fn add_pass<W: 'static>(context: &mut Context<'_, W>, halo: ImageHandle, halo_size: UVec2) {
    let (halo_only, display, mapping) = (context.halo_only, context.display(), context.glow_mapping());
    let conserves = context.live.built.composite == Mode::EnergyConserving && !halo_only;
    let mode = if halo_only { HALO_ONLY } else { context.live.built.composite as u32 };
    let source = if conserves { context.source() as u32 } else { 0 };
    let switches = context.output_constants(&[mode, source, context.dirt.is_some().into()]);
    let commands = context.commands(move |pass, view| {
        let intensity = view.settings.intensity_or_default();
        let constants = Composite {
            display: display.constants(view.settings),
            tint: view.settings.tint.into(),
            intensity: if halo_only {
                1.0
            } else if conserves {
                intensity.min(1.0)
            } else {
                intensity
            },
            origin: view.origin.as_vec2(),
            to_halo: (halo_size.as_vec2() * FIRST_TEXEL).recip(),
            to_dirt: view.size.as_vec2().recip(),
            threshold: threshold(view.settings),
            glow_scale: mapping.scale(),
            dirt_intensity: view.settings.dirt_intensity,
            _padding: 0.0,
        };
        draw(pass, view.rect(), &constants);
    });
    // A binding that the shader has specialized away is given the halo, which adds no barrier.
    let scene = if halo_only { halo } else { context.scene.0 };
    let glow = if conserves { context.glow_source().0 } else { halo };
    let dirt = context.dirt.unwrap_or(halo);
    context
        .output_pass("bloom composite")
        .sample(scene, Sampler::NEAREST)
        .sample(glow, Sampler::NEAREST)
        .sample(halo, Sampler::LINEAR)
        .sample(dirt, Sampler::LINEAR)
        .pipeline(RasterPipeline::fullscreen(shader!("bloom/natural/composite.frag").specialized(switches)))
        .record(commands);
}
