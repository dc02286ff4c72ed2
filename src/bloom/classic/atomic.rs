//! Each emitter stamps its radius into an integer image, and a blur takes its width from there.
//!
//! The stamping is a compute pass, because atomics in fragment shaders are an optional feature.

use ash::vk;
use glam::Vec2;

use super::{blur, glow};
use crate::bloom::composite::Composite;
use crate::bloom::context::{Context, HALF_FLOAT, shader_for};
use crate::bloom::view::{corner, divided_up};
use crate::gpu::push_constants;
use crate::graph::{ClearValue, Load, Sampler};

/// The side of `stamp.comp`'s workgroups.
const GROUP: u32 = 8;

push_constants! {
    struct Stamp for ["bloom/classic/stamp.comp"], tested by stamp_matches_its_shader {
        texels_per_magnitude: f32,
    }
}

push_constants! {
    struct Spread for ["bloom/classic/spread.frag"], tested by spread_matches_its_shader {
        step: Vec2,
        taps: u32,
    }
}

pub fn add_passes<W: 'static>(context: &mut Context<'_, W>) -> Composite {
    let size = context.size();
    let glow = context.image("bloom glow", HALF_FLOAT, size);
    glow::add_passes(context, glow);

    let radii = context.image("bloom radius", vk::Format::R32_UINT, size);
    context.graph.transfer("bloom clear radius").clear(radii, ClearValue::ZERO);
    let spreading = context.covering(shader_for!(context, "bloom/classic/spread.frag"));
    let groups = divided_up(size, GROUP).extend(context.layers());
    let stamp = shader_for!(context, "bloom/classic/stamp.comp");
    let commands = context.commands(move |pass, view| {
        pass.push(&Stamp { texels_per_magnitude: view.settings.atomic_texels * view.settings.radius });
        pass.dispatch(groups.into());
    });
    let pass = context.graph.compute("bloom stamp radius").sample(glow, Sampler::NEAREST).read_write(radii);
    pass.shader(stamp).record_ours(commands);

    let mut halo = glow;
    for (axis, direction) in [("x", Vec2::X), ("y", Vec2::Y)] {
        let spread = context.image(format!("bloom spread in {axis}"), HALF_FLOAT, size);
        let commands = context.commands(move |pass, view| {
            view.draw(
                pass,
                corner(size),
                &Spread { step: direction / size.as_vec2(), taps: view.settings.atomic_taps },
            );
        });
        let pass = context
            .raster(format!("bloom spread {axis}"))
            .sample(halo, Sampler::LINEAR)
            .sample(radii, Sampler::NEAREST);
        pass.color(spread, Load::Overwrite).pipeline(spreading.clone()).record_ours(commands);
        halo = spread;
    }
    blur::binomial(context, "spread", halo, size);
    Composite::of(&[halo])
}
