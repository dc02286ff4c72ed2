//! The scene plus up to four halo images, to the target.

use glam::{IVec2, Vec3, Vec4};

use crate::bloom::context::{Context, draw};
use crate::bloom::output::display;
use crate::gpu::{RasterPipeline, push_constants, shader};
use crate::graph::{ImageHandle, Sampler};

push_constants! {
    struct Constants for ["bloom/classic/composite.frag"], tested by composite_matches_its_shader {
        gain: Vec4,
        display: Vec3,
        _gap: f32,
        to_scene: IVec2,
        _padding: IVec2,
    }
}

pub struct Composite<'a> {
    /// Each covers the view.
    pub halos: &'a [ImageHandle],
    /// Takes the scene's place, with the view at its top left and the halo already in it.
    pub blended: Option<ImageHandle>,
    /// Whether the sum is held to 0..1.
    pub clamps: bool,
    /// Whether the halo makes a transparent background less so.
    pub adds_alpha: bool,
}

impl<'a> Composite<'a> {
    pub fn of(halos: &'a [ImageHandle]) -> Self {
        Self { halos, blended: None, clamps: false, adds_alpha: true }
    }

    pub fn add_pass<W: 'static>(self, context: &mut Context<'_, W>, name: &str) {
        let (halo_only, blended) = (context.halo_only, self.blended.is_some());
        let switches = [blended || !halo_only, self.clamps && !halo_only, self.adds_alpha, blended].map(u32::from);
        let switches = context.output_constants(&[&switches[..], &[self.halos.len() as u32]].concat());
        let commands = context.checked(move |pass, view| {
            let constants = Constants {
                display: display(view.settings),
                _gap: 0.0,
                gain: view.settings.gain(halo_only).extend(0.0),
                to_scene: if blended { -view.origin } else { IVec2::ZERO },
                _padding: IVec2::ZERO,
            };
            draw(pass, view.rect(), &constants);
        });
        let scene = self.blended.unwrap_or(context.scene.0);
        let mut pass = context.output_pass(name).sample(scene, Sampler::NEAREST);
        for slot in 0..4 {
            // The shader has specialized the spare bindings away.
            pass = match self.halos.get(slot) {
                Some(&halo) => pass.sample(halo, Sampler::LINEAR),
                None => pass.sample(scene, Sampler::NEAREST),
            };
        }
        pass.pipeline(RasterPipeline::fullscreen(shader!("bloom/classic/composite.frag").specialized(switches)))
            .record(commands);
    }
}
