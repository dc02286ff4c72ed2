//! The view's glow as an image of its own, free of NaN, infinity and negative light.

use ash::vk;
use glam::{Vec2, Vec4};

use crate::bloom::Source;
use crate::bloom::context::{Context, HALF_FLOAT, shader_for};
use crate::bloom::source::SourceVariant;
use crate::bloom::view::{corner, floats};
use crate::gpu::{push_constants, specialization};
use crate::graph::{ImageHandle, Load};

push_constants! {
    struct Extract for ["bloom/classic/extract.frag"], tested by extract_matches_its_shader {
        scene_rect: Vec4,
        glow_rect: Vec4,
        limits: Vec4,
        scene_size: Vec2,
        target_size: Vec2,
    }
}

specialization! {
    struct ExtractVariant specializes ["bloom/classic/extract.frag"], tested by extract_variant_matches {
        source: SourceVariant,
        shrinks: bool,
    }
}

/// Fills `target`, which may be larger or smaller than the glow.
pub fn add_passes<W: 'static>(context: &mut Context<'_, W>, target: ImageHandle) {
    let (glow, mapping, target_size) = (context.glow_source(), context.glow_mapping(), context.size_of(target));
    let glow_size = match context.live.viewport {
        None => context.size_of(glow),
        Some(_) => (context.size().as_vec2() * mapping.scale()).ceil().as_uvec2(),
    };
    let source_size = if context.source() == Source::Glow { glow_size } else { context.size() };
    if source_size == target_size {
        extract(context, target, false);
    } else if source_size.cmple(target_size).all() {
        let small = context.image("bloom glow, extracted", HALF_FLOAT, source_size);
        extract(context, small, false);
        context.graph.transfer("bloom enlarge glow").blit(small, target, vk::Filter::LINEAR);
    } else if source_size == 2 * target_size && context.source_blits_to(HALF_FLOAT) {
        let small = context.image("bloom glow, blitted", HALF_FLOAT, target_size);
        context.graph.transfer("bloom shrink glow").blit(glow, small, vk::Filter::LINEAR);
        filter(context, "bloom extract".into(), small, target);
    } else {
        extract(context, target, true);
    }
}

/// Shrinks one of the bloom's own images so that every texel counts alike. A blit does that only at exactly 2:1.
pub fn shrink<W: 'static>(context: &mut Context<'_, W>, name: String, source: ImageHandle, target: ImageHandle) {
    if context.size_of(source) == 2 * context.size_of(target) {
        context.graph.transfer(name).blit(source, target, vk::Filter::LINEAR);
    } else {
        filter(context, name, source, target);
    }
}

/// Reads the view of the sources.
fn extract<W: 'static>(context: &mut Context<'_, W>, target: ImageHandle, shrinks: bool) {
    let (mapping, scene_size, size) =
        (context.glow_mapping(), context.live.scene_size.as_vec2(), context.size_of(target));
    let commands = context.commands(move |pass, view| {
        let (scene_rect, glow_rect, limits) = (floats(view.rect()), floats(mapping.texels(view)), view.limits(0.0));
        view.draw(
            pass,
            corner(size),
            &Extract { scene_rect, glow_rect, limits, scene_size, target_size: size.as_vec2() },
        );
    });
    let variant = ExtractVariant { source: context.source_variant(HALF_FLOAT), shrinks };
    let pipeline = context.covering(shader_for!(context, "bloom/classic/extract.frag").specialized(variant));
    context.source_pass("bloom extract").color(target, Load::Overwrite).pipeline(pipeline).record_ours(commands);
}

/// Reads all of an image of the bloom's own, as a glow with no threshold and no limit.
fn filter<W: 'static>(context: &mut Context<'_, W>, name: String, source: ImageHandle, target: ImageHandle) {
    let [source_size, target_size] = [source, target].map(|image| context.size_of(image));
    let whole = floats(corner(source_size));
    let constants = Extract {
        scene_rect: whole,
        glow_rect: whole,
        limits: Vec4::ZERO,
        scene_size: source_size.as_vec2(),
        target_size: target_size.as_vec2(),
    };
    let variant = ExtractVariant { source: SourceVariant::as_it_is(HALF_FLOAT), shrinks: source_size != target_size };
    let fragment = shader_for!(context, "bloom/classic/extract.frag").specialized(variant);
    let commands = context.commands(move |pass, view| view.draw(pass, corner(target_size), &constants));
    let pipeline = context.covering(fragment);
    context.pass_from(name, source).color(target, Load::Overwrite).pipeline(pipeline).record_ours(commands);
}
