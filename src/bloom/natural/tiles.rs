//! The widest levels, all in the same three passes.
//!
//! A GPU pays for a small pass almost what it pays for a large one. So these levels are not made one from
//! another: each is blurred straight from one small image, into its own tile of an image that they share.

use ash::vk;
use glam::{Vec2, Vec4};

use super::blur::AXES;
use super::blur::{Blur, BlurNumbers};
use super::chain::{Chain, ChainNumbers};
use super::geometry::{ChainShape, Geometry, Kernel, MOST_TILES};
use super::weights::{Shares, Weight};
use crate::bloom::Border;
use crate::bloom::context::{FULL_FLOAT, commands_with, shader_for};
use crate::bloom::view::corner;
use crate::gpu::{push_constants, shader, specialization};
use crate::graph::{ImageHandle, Load};

push_constants! {
    struct Tiles for ["bloom/natural/tiles.vert"], tested by tiles_match_their_shader {
        frame: Vec4,
        written: Vec2,
        texel: Vec2,
        target_texel: Vec2,
        variance: Vec2,
        first_tile: i32,
        shares: Shares,
        _padding: Vec2,
    }
}

push_constants! {
    struct AddTiles for ["bloom/natural/add_tiles.frag"], tested by add_tiles_matches_its_shader {
        frame: Vec4,
        texel: Vec2,
        count: i32,
        gains: [f32; 3 * MOST_TILES],
        _padding: [f32; 3],
    }
}

specialization! {
    struct TilesVariant specializes ["bloom/natural/tiles.vert"], tested by tiles_variant_matches {
        tap_margin: f32,
        axis: i32,
    }
}

specialization! {
    struct AddTilesVariant specializes ["bloom/natural/add_tiles.frag"], tested by add_tiles_variant_matches {
        tap_margin: f32,
        filters_by_hand: bool,
    }
}

/// Returns their sum. `last` is the last level that has an image of its own.
pub fn add_passes<W: 'static>(chain: &mut Chain<'_, '_, W>, last: ImageHandle) -> ImageHandle {
    let source = halve(chain, last);
    let across = blur(chain, 0, source);
    let blurred = blur(chain, 1, across);
    add(chain, blurred)
}

/// The weights of the tiles, up to the last that has any light.
fn lit_tiles(numbers: &ChainNumbers, shape: ChainShape) -> &[Weight] {
    let weights = &numbers.weights.levels[shape.levels..][..shape.tiles];
    &weights[..=weights.iter().rposition(|weight| weight.has_light).unwrap_or(0)]
}

fn halve<W: 'static>(chain: &mut Chain<'_, '_, W>, source: ImageHandle) -> ImageHandle {
    let (level, name) = (chain.shape.levels, format!("bloom shrink {}", chain.shape.levels));
    let target = chain.image(format!("bloom level {level}"), FULL_FLOAT, |geometry| geometry.tiles.source.count);
    if chain.context.filtering(source).by_hand {
        // A blur of no width is one bilinear tap.
        let blur = Blur::new(0, Kernel::AnyWidth, [Border::Open; 2], source, target);
        blur.add_pass(chain, name, |numbers| {
            let target = numbers.geometry.tiles.source;
            BlurNumbers { source: target.split(), target, ..BlurNumbers::default() }
        });
    } else {
        let commands = commands_with(chain.numbers, move |pass, numbers| {
            let count = numbers.geometry.tiles.source.count;
            pass.blit(source, target, (corner(count * 2), corner(count)));
        });
        chain.context.graph.transfer(name).blits(source, target, vk::Filter::LINEAR).record_ours(commands);
    }
    target
}

fn blur<W: 'static>(chain: &mut Chain<'_, '_, W>, axis: usize, source: ImageHandle) -> ImageHandle {
    let size_in = move |Geometry { tiles, .. }: &Geometry| [tiles.size.with_y(tiles.source.count.y), tiles.size][axis];
    let target = chain.image(["bloom tiles blurred in x", "bloom tiles"][axis].into(), FULL_FLOAT, size_in);
    let mut borders = [Border::Open; 2];
    borders[axis] = chain.borders()[axis];

    let (shape, context) = (chain.shape, &mut *chain.context);
    let [texel, target_texel] = [source, target].map(|image| context.size_of(image).as_vec2().recip());
    // Each tile's shares fill the push constants, so they take a draw each.
    let takes_share = axis == 0 && context.built().per_emitter_radius;
    let commands = commands_with(chain.numbers, move |pass, numbers| {
        let (tiles, weights) = (&numbers.geometry.tiles, lit_tiles(numbers, shape));
        let at_once = if takes_share { 1 } else { weights.len() };
        for (first_tile, weight) in (0..).zip(weights).step_by(at_once) {
            pass.push(&Tiles {
                frame: tiles.source.locate(numbers.geometry.view),
                written: tiles.source.count.as_vec2(),
                texel,
                target_texel,
                variance: Vec2::new(tiles.growing[axis], tiles.fixed[axis]),
                first_tile,
                shares: weight.shares,
                _padding: Vec2::ZERO,
            });
            pass.draw(6, at_once as u32);
        }
    });
    let vertex = shader!("bloom/natural/tiles.vert")
        .specialized(TilesVariant { tap_margin: context.tap_margin(), axis: axis as i32 });
    let blur = Blur { takes_share, ..Blur::new(axis, Kernel::Tile, borders, source, target) };
    blur.declare(context, format!("bloom blur {} tiles", AXES[axis]), vertex).record_ours(commands);
    target
}

fn add<W: 'static>(chain: &mut Chain<'_, '_, W>, tiles: ImageHandle) -> ImageHandle {
    let name = format!("bloom level {} sum", chain.shape.levels);
    let sum = chain.image(name, FULL_FLOAT, |geometry| geometry.tiles.sum.count);
    let (shape, context) = (chain.shape, &mut *chain.context);
    let (filtering, texel) = (context.filtering(tiles), context.size_of(tiles).as_vec2().recip());
    let commands = commands_with(chain.numbers, move |pass, numbers| {
        let (grid, weights) = (numbers.geometry.tiles.sum, lit_tiles(numbers, shape));
        let gains = std::array::from_fn(|nth| weights.get(nth / 3).map_or(0.0, |weight| weight.gain[nth % 3]));
        let (frame, count) = (grid.locate(numbers.geometry.view), weights.len() as i32);
        numbers.view.draw(pass, corner(grid.count), &AddTiles { frame, texel, count, gains, _padding: [0.0; 3] });
    });
    let variant = AddTilesVariant { tap_margin: context.tap_margin(), filters_by_hand: filtering.by_hand };
    let pipeline = context.covering(shader_for!(context, "bloom/natural/add_tiles.frag").specialized(variant));
    let pass = context.raster("bloom add tiles").sample(tiles, filtering.sampler).color(sum, Load::Overwrite);
    pass.pipeline(pipeline).record_ours(commands);
    sum
}
