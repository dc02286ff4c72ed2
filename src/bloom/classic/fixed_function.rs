//! Blits filter and blending sums; the fragment shader is a bare texture read.

use ash::vk::{self, BlendFactor as Factor};
use glam::Vec4;

use super::composite::Composite;
use super::glow::{self, floats};
use crate::bloom::context::{Context, HALF_FLOAT, corner, divided_up, draw, extent, size};
use crate::gpu::{Blend, RasterPipeline, push_constants, shader};
use crate::graph::{ImageDesc, ImageInfo, Load, Sampler};

/// Of the 1/2, 1/4, 1/8 and 1/16 copies.
const WEIGHTS: [f32; 4] = [0.10, 0.15, 0.34, 0.60];
const ADD_WEIGHTED: Blend = Blend::new((Factor::CONSTANT_COLOR, Factor::ONE), (Factor::ZERO, Factor::ONE));

push_constants! {
    struct Read for ["bloom/classic/read.frag"], tested by read_matches_its_shader {
        rect: Vec4,
        mip: f32,
        _padding: [f32; 3],
    }
}

pub fn add_passes<W: 'static>(context: &mut Context<'_, W>) {
    // The copies are the mips of one image, so none can bleed into another. A tiny frame runs out
    // of mips, and its last stands for the rest.
    let half = divided_up(context.size(), 2);
    let mips = ImageInfo::new(HALF_FLOAT, extent(half)).max_mips().min(WEIGHTS.len() as u32);
    let copies = context.graph.image("bloom copies", ImageDesc::color(HALF_FLOAT).extent(extent(half)).mips(mips));
    glow::add_passes(context, copies.mip(0), half);
    for mip in 1..mips {
        context.graph.transfer(format!("bloom shrink {mip}")).blit(
            copies.mip(mip - 1),
            copies.mip(mip),
            vk::Filter::LINEAR,
        );
    }

    let blended = context.image("bloom blended", HALF_FLOAT, context.size());
    let (read, halo_only) = (shader!("bloom/classic/read.frag"), context.halo_only);
    if !halo_only {
        let (scene, scene_size) = (context.scene.0, size(context.scene.1.extent).as_vec2());
        let commands = context.checked(move |pass, view| {
            let rect = floats(view.rect()) / Vec4::from((scene_size, scene_size));
            draw(pass, corner(view.size), &Read { rect, mip: 0.0, _padding: [0.0; 3] });
        });
        let pass =
            context.graph.raster("bloom copy scene").sample(scene, Sampler::NEAREST).color(blended, Load::Overwrite);
        pass.pipeline(RasterPipeline::fullscreen(read.clone().specialized([u32::from(true)]))).record(commands);
    }
    let commands = context.commands(move |pass, view| {
        let gain = view.settings.gain(halo_only);
        for (copy, weight) in (0..).zip(WEIGHTS) {
            pass.set_blend_constants((gain * weight).extend(0.0).into());
            let mip = u32::min(copy, mips - 1) as f32;
            draw(pass, corner(view.size), &Read { rect: Vec4::new(0.0, 0.0, 1.0, 1.0), mip, _padding: [0.0; 3] });
        }
    });
    let pass = context.graph.raster("bloom blend").sample(copies, Sampler::LINEAR);
    pass.color(blended, if halo_only { Load::ZERO } else { Load::Keep })
        .pipeline(RasterPipeline::fullscreen(read).blend(ADD_WEIGHTED))
        .record(commands);
    Composite { blended: Some(blended), ..Composite::of(&[]) }.add_pass(context, "output");
}
