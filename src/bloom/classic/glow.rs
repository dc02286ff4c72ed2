//! The view's glow as an image of its own, free of NaN, infinity and negative light.

use ash::vk;
use glam::{UVec2, Vec2, Vec4};

use crate::bloom::Source;
use crate::bloom::context::{Context, HALF_FLOAT, corner, draw, size};
use crate::bloom::source::{largest_in, threshold};
use crate::gpu::{RasterPipeline, push_constants, shader};
use crate::graph::{ImageHandle, Load, Sampler};

push_constants! {
    struct Extract for ["bloom/classic/extract.frag"], tested by extract_matches_its_shader {
        scene_rect: Vec4,
        glow_rect: Vec4,
        threshold: Vec2,
        largest: f32,
        _padding: f32,
    }
}

/// Origin and size.
pub fn floats(rect: vk::Rect2D) -> Vec4 {
    Vec4::new(rect.offset.x as f32, rect.offset.y as f32, rect.extent.width as f32, rect.extent.height as f32)
}

/// Fills `target`. Glow that is larger than it is blitted down.
pub fn add_passes<W: 'static>(context: &mut Context<'_, W>, target: ImageHandle, target_size: UVec2) {
    let (glow, mapping) = (context.glow_source().0, context.glow_mapping());
    let is_whole = context.live.viewport.is_none();
    let glow_size = if is_whole {
        size(context.glow_source().1.extent)
    } else {
        (context.size().as_vec2() * mapping.scale()).ceil().as_uvec2()
    };
    let source_size = if context.source() == Source::Glow { glow_size } else { context.size() };
    if source_size == target_size {
        extract(context, None, target, target_size);
    } else if context.source_blits_to(HALF_FLOAT) {
        let small = context.image("bloom glow, blitted", HALF_FLOAT, target_size);
        let commands =
            context.checked(move |pass, view| pass.blit(glow, small, (mapping.texels(&view), corner(target_size))));
        context.graph.transfer("bloom shrink glow").blits(glow, small, vk::Filter::LINEAR).record(commands);
        extract(context, Some(small), target, target_size);
    } else {
        let large = context.image("bloom glow, extracted", HALF_FLOAT, source_size);
        extract(context, None, large, source_size);
        context.graph.transfer("bloom shrink glow").blit(large, target, vk::Filter::LINEAR);
    }
}

/// Reads the view of the sources, or else all of `blitted`.
fn extract<W: 'static>(context: &mut Context<'_, W>, blitted: Option<ImageHandle>, target: ImageHandle, size: UVec2) {
    let (scene, glow) = (blitted.unwrap_or(context.scene_source()), blitted.unwrap_or(context.glow_source().0));
    let mapping = context.glow_mapping();
    let commands = context.checked(move |pass, view| {
        let glow_rect = floats(if blitted.is_some() { corner(size) } else { mapping.texels(&view) });
        let (scene_rect, threshold) = (floats(view.rect()), threshold(view.settings));
        draw(
            pass,
            corner(size),
            &Extract { scene_rect, glow_rect, threshold, largest: largest_in(HALF_FLOAT), _padding: 0.0 },
        );
    });
    let pipeline =
        RasterPipeline::fullscreen(shader!("bloom/classic/extract.frag").specialized([context.source() as u32]));
    let pass = context.graph.raster("bloom extract").sample(scene, Sampler::NEAREST).sample(glow, Sampler::NEAREST);
    pass.color(target, Load::Overwrite).pipeline(pipeline).record(commands);
}
