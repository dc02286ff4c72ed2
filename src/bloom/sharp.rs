//! The part of a halo that lies within two pixels of its lamp: `natural`'s finest level, or a kernel's core.
//!
//! The composite takes it straight from the sources where it can, so that no image of the frame's size is needed.

use glam::Vec4;

use super::Source;
use super::context::{Context, shader_for};
use super::view::{across, corner, floats};
use crate::gpu::{push_constants, specialization};
use crate::graph::{ImageHandle, Load, Sampler};

push_constants! {
    struct Constants for ["bloom/sharp.frag"], tested by sharp_matches_its_shader {
        limits: Vec4,
        view: Vec4,
    }
}

specialization! {
    struct SharpVariant specializes ["bloom/sharp.frag"], tested by sharp_variant_matches {
        source: super::source::SourceVariant,
        border: u32,
        has_core: bool,
    }
}

/// How the composite comes by it.
#[derive(Clone, Copy)]
pub(super) enum Sharp {
    /// From the sources, in the shape of the finest level.
    Level,
    /// From the sources, in the shape and with the light that this image gives.
    Core(ImageHandle),
    /// From this image, which has the view at its top left.
    Drawn(ImageHandle),
}

impl Sharp {
    /// Adds a pass if the composite cannot read the sources pixel by pixel.
    pub fn new<W: 'static>(context: &mut Context<'_, W>, core: Option<ImageHandle>) -> Self {
        let inputs = context.inputs;
        let scene_glows = context.source() != Source::Glow || context.glow_source() == inputs.scene;
        if context.live.scales() || scene_glows && (inputs.is_in_place || inputs.shown != inputs.scene) {
            return Self::Drawn(draw(context, core));
        }
        core.map_or(Self::Level, Self::Core)
    }

    pub fn image(self) -> Option<ImageHandle> {
        match self {
            Self::Level => None,
            Self::Core(image) | Self::Drawn(image) => Some(image),
        }
    }
}

fn draw<W: 'static>(context: &mut Context<'_, W>, core: Option<ImageHandle>) -> ImageHandle {
    let (format, scene_size) = (context.format_for_source(), context.live.scene_size);
    let image = context.image("bloom sharp", format, context.size());
    let pipeline = context.covering(shader_for!(context, "bloom/sharp.frag").specialized(SharpVariant {
        source: context.source_variant(format),
        border: context.built().border as u32,
        has_core: core.is_some(),
    }));
    let commands = context.commands(move |pass, view| {
        let constants = Constants { limits: view.limits(0.0), view: across(scene_size, floats(view.rect())) };
        view.draw(pass, corner(view.size), &constants);
    });
    let core = core.map_or(context.glow_source(), |core| context.for_every_view(core));
    let pass = context.source_pass("bloom sharp").sample(core, Sampler::NEAREST);
    pass.color(image, Load::Overwrite).pipeline(pipeline).record_ours(commands);
    image
}
