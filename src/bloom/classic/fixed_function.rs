//! Blits filter and blending sums; the fragment shader is a bare texture read.

use ash::vk::BlendFactor as Factor;
use glam::{Vec3, Vec4};

use super::glow;
use crate::bloom::Composite as Mode;
use crate::bloom::composite::{Composite, HaloPlace, tinted_intensity};
use crate::bloom::context::{Context, HALF_FLOAT, shader_for};
use crate::bloom::view::{across, corner, divided_up, extent, floats};
use crate::gpu::{Blend, push_constants, specialization};
use crate::graph::{ImageInfo, Load, Sampler};

/// Of the 1/2, 1/4, 1/8 and 1/16 copies.
const WEIGHTS: [f32; 4] = [0.10, 0.15, 0.34, 0.60];
/// The weights add up to more than 1, which must not take a half float to infinity.
const APART_GAIN: f32 = 0.5;
const ADD_WEIGHTED: Blend = Blend::new((Factor::CONSTANT_COLOR, Factor::ONE), (Factor::ZERO, Factor::ONE));

push_constants! {
    struct Read for ["bloom/classic/read.frag"], tested by read_matches_its_shader {
        rect: Vec4,
        mip: f32,
        _padding: [f32; 3],
    }
}

specialization! {
    struct ReadVariant specializes ["bloom/classic/read.frag"], tested by read_variant_matches {
        drops_nan: bool,
    }
}

pub fn add_passes<W: 'static>(context: &mut Context<'_, W>) -> Composite {
    // The copies are the mips of one image, so none can bleed into another. A tiny frame runs out
    // of mips, and its last stands for the rest.
    let half = divided_up(context.size(), 2);
    let mips = ImageInfo::new(HALF_FLOAT, extent(half)).max_mips().min(WEIGHTS.len() as u32);
    let copies = context.graph.image("bloom copies", context.image_desc(HALF_FLOAT, half).mips(mips));
    glow::add_passes(context, copies.mip(0));
    for mip in 1..mips {
        glow::shrink(context, format!("bloom shrink {mip}"), copies.mip(mip - 1), copies.mip(mip));
    }

    let (inputs, size) = (context.inputs, context.size());
    let (blended, read) =
        (context.image("bloom blended", HALF_FLOAT, size), shader_for!(context, "bloom/classic/read.frag"));
    // The copies are blended onto black, and not onto the scene, if the composite needs the halo by itself.
    let keeps_apart = inputs.leaves_scene_out() || inputs.mask.is_some() || inputs.is_in_place || context.live.scales();
    // A halo texture keeps the view's pixels, as the blend onto the scene does. Otherwise a halo by itself fills its image.
    let stretches = keeps_apart && inputs.halo_texture.is_none();
    if !keeps_apart {
        let scene_size = context.live.scene_size;
        let commands = context.commands(move |pass, view| {
            let rect = across(scene_size, floats(view.rect()));
            view.draw(pass, corner(view.size), &Read { rect, mip: 0.0, _padding: [0.0; 3] });
        });
        let pipeline = context.covering(read.clone().specialized(ReadVariant { drops_nan: true }));
        let pass =
            context.raster("bloom copy scene").sample(inputs.shown, Sampler::NEAREST).color(blended, Load::Overwrite);
        pass.pipeline(pipeline).record_ours(commands);
    }
    let commands = context.commands(move |pass, view| {
        // The composite applies the gain to a halo by itself.
        let gain =
            if keeps_apart { Vec3::splat(APART_GAIN) } else { tinted_intensity(&view.settings, Mode::Additive, false) };
        let covered = if stretches { size } else { view.size };
        // A halo by itself gets one more texel, for a bilinear tap at the view's edge.
        let area = (covered + u32::from(keeps_apart)).min(size);
        let rect = across(covered, floats(corner(area)));
        for (copy, weight) in (0..).zip(WEIGHTS) {
            pass.set_blend_constants((gain * weight).extend(0.0).into());
            let mip = u32::min(copy, mips - 1) as f32;
            view.draw(pass, corner(area), &Read { rect, mip, _padding: [0.0; 3] });
        }
    });
    let pipeline = context.covering(read).blend(ADD_WEIGHTED);
    let pass = context.raster("bloom blend").sample(copies, Sampler::LINEAR);
    pass.color(blended, if keeps_apart { Load::ZERO } else { Load::Keep }).pipeline(pipeline).record_ours(commands);
    if keeps_apart {
        let view = context.view;
        let place = (!stretches).then(|| {
            context.graph.prepare("bloom halo place", move |prepare, _| {
                let view = prepare.prepared(view).expect("the view is prepared first, by the same graph");
                HaloPlace { rect: across(size, floats(corner(view.size))), ..HaloPlace::default() }
            })
        });
        Composite { name: "output", place, gain: Some(1.0 / APART_GAIN), ..Composite::of(&[blended]) }
    } else {
        Composite { name: "output", blended: Some(blended), ..Composite::of(&[]) }
    }
}
