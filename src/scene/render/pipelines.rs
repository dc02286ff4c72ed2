//! The pipelines of one geometry pass, and which of them draw each style.

use std::collections::HashMap;

use ash::vk::{self, BlendFactor as Factor, ColorComponentFlags as Channels, CullModeFlags as Cull};

use super::layout::feature::*;
use super::layout::vertex_layouts;
use super::parts::Style;
use super::textures;
use crate::gpu::{Blend, RasterPipeline, shader};
use crate::scene::{Scene, Topology};

/// What a geometry pass writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Targets {
    Shadow,
    Scene,
    SceneAndGlow,
    /// As above, with the atomic technique's alpha.
    SceneAndMagnitude,
    /// The second attachment of each of those two, alone.
    GlowWithRadius,
    GlowWithMagnitude,
    /// The glow, for a technique that ignores its alpha.
    Glow,
    GlowLayer,
}

/// One draw of a batch.
#[derive(Clone, Copy)]
pub struct Step {
    pub pipeline: usize,
    /// It adds the radius term alone, and so does nothing at radius 1.
    pub radius_term: bool,
}

pub struct Pipelines {
    pub list: Vec<RasterPipeline>,
    /// By style, and then by whether the instances are mirrored.
    pub steps: Vec<[Vec<Step>; 2]>,
}

impl Pipelines {
    pub fn new(scene: &Scene, styles: &[Style], targets: Targets) -> Self {
        let (mut list, mut known) = (Vec::new(), HashMap::new());
        let mut steps_of = |style: Style, mirrored: bool| -> Vec<Step> {
            let draws = draws(scene, style, targets, mirrored && style.may_mirror).into_iter();
            let step = |(pipeline, radius_term): (RasterPipeline, _)| {
                let pipeline = *known.entry(pipeline).or_insert_with_key(|pipeline| {
                    list.push(pipeline.clone());
                    list.len() - 1
                });
                Step { pipeline, radius_term }
            };
            draws.map(step).collect()
        };
        let steps = styles.iter().map(|&style| [steps_of(style, false), steps_of(style, true)]).collect();
        Self { list, steps }
    }
}

/// The draws of one batch, each with whether it is a radius term.
fn draws(scene: &Scene, style: Style, targets: Targets, mirrored: bool) -> Vec<(RasterPipeline, bool)> {
    let transparent = style.has(BLENDED | ADDED);
    if targets == Targets::Shadow && (transparent || style.has(OVERLAY)) {
        return Vec::new();
    }
    let mut base = shaded(scene, style, targets, 0);
    base.front_face = if mirrored { vk::FrontFace::CLOCKWISE } else { vk::FrontFace::COUNTER_CLOCKWISE };
    let sides: &[Cull] = match style.double_sided || targets == Targets::Shadow {
        false => &[Cull::BACK],
        // The far side of a pane of glass must be blended first.
        true if style.has(BLENDED) && !style.has(OVERLAY) && style.topology == Topology::Triangles => {
            &[Cull::FRONT, Cull::BACK]
        }
        true => &[Cull::NONE],
    };

    // Blending uses alpha for coverage, so a second draw writes what alpha should really hold.
    let alpha_op = match targets {
        Targets::SceneAndGlow | Targets::GlowWithRadius if style.has(BLENDED) => Some(vk::BlendOp::ADD),
        Targets::SceneAndMagnitude | Targets::GlowWithMagnitude if transparent => Some(vk::BlendOp::MAX),
        _ => None,
    };
    let second = alpha_op.map(|op| {
        let mut blends = vec![Blend::REPLACE.channels(Channels::empty()); base.blends.len() - 1];
        blends.push(Blend { op, ..Blend::ADD.channels(Channels::A) });
        let fragment = shaded(scene, style, targets, RADIUS_ONLY).fragment;
        (RasterPipeline { fragment, blends, ..base.clone() }, op == vk::BlendOp::ADD)
    });
    // One output cannot hold both a colour and a share for each channel, so glass first multiplies what is behind.
    let tint = style.has(TRANSMITS).then(|| {
        let blends = vec![Blend::new((Factor::ZERO, Factor::SRC_COLOR), (Factor::ZERO, Factor::ONE))];
        (RasterPipeline { fragment: shaded(scene, style, targets, TINT_ONLY).fragment, blends, ..base.clone() }, false)
    });
    let draws = || tint.clone().into_iter().chain([(base.clone(), false)]).chain(second.clone());
    sides.iter().flat_map(|&cull| draws().map(move |(draw, term)| (RasterPipeline { cull, ..draw }, term))).collect()
}

/// Draws the environment behind everything, with three vertices and no buffer.
pub fn background(scene: &Scene, targets: Targets) -> RasterPipeline {
    let style =
        Style { features: BACKGROUND | UNLIT, topology: Topology::Triangles, double_sided: true, may_mirror: false };
    RasterPipeline {
        vertex: shader!("scene/background.vert"),
        vertex_layouts: Vec::new(),
        cull: Cull::NONE,
        depth_write: false,
        ..shaded(scene, style, targets, 0)
    }
}

fn shaded(scene: &Scene, style: Style, targets: Targets, extra: u32) -> RasterPipeline {
    let shadows = scene.lighting.shadows;
    let both =
        if shadows { shader!("scene/scene_and_glow_shadowed.frag") } else { shader!("scene/scene_and_glow.frag") };
    let (fragment, features) = match targets {
        Targets::Shadow => {
            let mask = if style.has(MASKED) { MASKED | BASE_COLOR_TEXTURE | MOVING_UVS } else { 0 };
            (shader!("scene/cutout.frag"), style.features & (DEFORMED | mask) | FROM_SUN | UNLIT)
        }
        Targets::Scene if shadows => (shader!("scene/scene_shadowed.frag"), style.features),
        Targets::Scene => (shader!("scene/scene.frag"), style.features),
        Targets::SceneAndGlow => (both, style.features),
        Targets::SceneAndMagnitude => (both, style.features | GLOW_MAGNITUDE),
        Targets::GlowWithMagnitude => (shader!("scene/glow.frag"), style.features | GLOW_MAGNITUDE),
        Targets::Glow | Targets::GlowWithRadius => (shader!("scene/glow.frag"), style.features),
        Targets::GlowLayer => (shader!("scene/glow.frag"), style.features | GLOW_LAYER),
    };
    let lights = [scene.lighting.suns.iter().flatten().count() as u32, scene.lights.len() as u32];
    let vertex = shader!("scene/mesh.vert").specialized([features & OF_VERTICES]);
    let (transparent, overlay) = (style.has(BLENDED | ADDED), style.has(OVERLAY));
    RasterPipeline {
        vertex_layouts: vertex_layouts(),
        topology: match style.topology {
            Topology::Points => vk::PrimitiveTopology::POINT_LIST,
            Topology::Lines => vk::PrimitiveTopology::LINE_LIST,
            Topology::Triangles => vk::PrimitiveTopology::TRIANGLE_LIST,
        },
        depth_test: (!overlay).then_some(vk::CompareOp::GREATER_OR_EQUAL),
        depth_write: !transparent && !overlay,
        blends: blends(style, targets),
        sets: vec![textures::SET.to_vec()],
        ..RasterPipeline::new(vertex, fragment.specialized([features | extra, lights[0], lights[1]]))
    }
}

fn blends(style: Style, targets: Targets) -> Vec<Blend> {
    let (scene, glow) = if style.has(BLENDED) {
        // The colour behind glass has been dimmed by its tint already.
        let over = if style.has(TRANSMITS) { Blend { color: Blend::ADD.color, ..Blend::OVER } } else { Blend::OVER };
        (over, Blend { alpha: (Factor::ZERO, Factor::ONE_MINUS_SRC_ALPHA), ..over })
    } else if style.has(ADDED) {
        (Blend::ADD, Blend::ADD)
    } else {
        return vec![Blend::REPLACE];
    };
    // A magnitude is not light: what is dimmed by a pane keeps its width.
    let magnitude = Blend { alpha: (Factor::ZERO, Factor::ONE), ..glow };
    match targets {
        Targets::Shadow | Targets::Scene => vec![scene],
        Targets::SceneAndGlow => vec![scene, glow],
        Targets::SceneAndMagnitude => vec![scene, magnitude],
        Targets::GlowWithMagnitude => vec![magnitude],
        Targets::Glow | Targets::GlowWithRadius | Targets::GlowLayer => vec![glow],
    }
}
