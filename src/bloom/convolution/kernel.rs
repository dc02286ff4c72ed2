//! From a kernel image to its spectrum, in the frames in which that has changed.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::atomic::{AtomicU64, Ordering};

use glam::{IVec2, UVec2, Vec2};

use super::ConvolutionNumbers;
use super::aperture::{self, Aperture, GROUP};
use super::layout::{Layout, kernel_softness};
use super::room::Room;
use super::transform::{Lines, Steps, Transform, planes_desc};
use crate::bloom::context::{Context, FULL_FLOAT, commands_with};
use crate::bloom::view::extent;
use crate::frame::{FrameGraph, Prepared};
use crate::gpu::{push_constants, shader};
use crate::graph::{ImageDesc, ImageHandle, Sampler, Switch};

/// The blocks along each side of the kernel that are added up on the way to its total. They are odd, so that the
/// lamp lies in the middle of one.
const BLOCKS: u32 = 65;
/// Where a cell is wider than this many of the kernel's texels, it is made from the blocks. That bounds the
/// work of one invocation.
const WIDEST_CELL: f32 = 60.0;
/// What a texel and a block of the kernel are held to, so that the sum of the largest kernel is finite.
const BRIGHTEST: [f32; 2] = [1e25, 1e30];

push_constants! {
    struct Blocks for ["bloom/convolution/blocks.comp"], tested by blocks_match_their_shader {
        block: Vec2,
        brightest: f32,
    }
}

push_constants! {
    struct Place for ["bloom/convolution/place.comp"], tested by place_matches_its_shader {
        cell: Vec2,
        softness: Vec2,
        reach: IVec2,
        points: i32,
        reads_blocks: u32,
        brightest: f32,
    }
}

/// Returns the spectrum, which lasts from frame to frame.
pub fn add_passes<W: 'static>(
    context: &mut Context<'_, W>,
    room: Room,
    numbers: Prepared<ConvolutionNumbers>,
) -> ImageHandle {
    let spectrum = context.graph.persistent_image("bloom spectrum", planes_desc(room.largest.points, 3));
    let ((is_stale, version), given) =
        (switch_when_stale(context, (spectrum, room.kernel), numbers), context.inputs.kernel);
    let transform = Transform::new(context.gpu, context.tuning, room, numbers);
    context.graph.when(is_stale, |graph| {
        let kernel = match given {
            Some(kernel) => kernel.mip(0),
            None => aperture::add_passes(graph, transform, numbers, spectrum, room.kernel.y),
        };
        let block_in = move |layout: &Layout| counted_texels(layout, room.kernel) / BLOCKS as f32;
        let blocks = add_up(graph, "bloom kernel blocks", (kernel, BRIGHTEST[0]), BLOCKS, numbers, block_in);
        let total =
            add_up(graph, "bloom kernel total", (blocks, BRIGHTEST[1]), 1, numbers, |_| Vec2::splat(BLOCKS as f32));

        let commands = commands_with(numbers, move |pass, ConvolutionNumbers { layout, .. }| {
            pass.prepared(version).into_iter().for_each(|&version| pass.set_version(spectrum, version));
            let reads_blocks = layout.kernel_cell.max_element() > WIDEST_CELL;
            let cell = if reads_blocks { layout.kernel_cell / block_in(layout) } else { layout.kernel_cell };
            pass.push(&Place {
                cell,
                softness: kernel_softness(cell),
                reach: layout.reach.as_ivec2(),
                points: layout.points.x as i32,
                reads_blocks: reads_blocks.into(),
                brightest: BRIGHTEST[usize::from(reads_blocks)],
            });
            pass.dispatch_over(extent(layout.points.with_y(rows_of(layout))), GROUP);
        });
        let pass = graph.compute("bloom kernel cells");
        let pass = [kernel, blocks, total].into_iter().fold(pass, |pass, image| pass.sample(image, Sampler::NEAREST));
        pass.write(spectrum).shader(shader!("bloom/convolution/place.comp")).record_ours(commands);

        transform.add_pass(graph, "bloom kernel rows", spectrum, [total; 2], |layout| {
            Lines::whole(Steps::TWIST | Steps::FORWARD, 0, layout.points.x, rows_of(layout))
        });
        transform.add_pass(graph, "bloom kernel columns", spectrum, [total; 2], |layout| Lines {
            held: rows_of(layout),
            scale: 1.0 / layout.points.y as f32,
            ..Lines::whole(Steps::FORWARD, 1, layout.points.y, layout.points.x)
        });
    });
    spectrum
}

fn rows_of(layout: &Layout) -> u32 {
    2 * layout.reach.y + 1
}

/// The middle part of the kernel whose light is made to add up to 1. Unless the border is open, no light may be lost,
/// so what is cut off does not count.
fn counted_texels(layout: &Layout, kernel: UVec2) -> Vec2 {
    let reached = (2 * layout.reach + 1).as_vec2() * layout.kernel_cell;
    if layout.is_open() { kernel.as_vec2() } else { kernel.as_vec2().min(reached) }
}

/// A switch that is on until a recording has made the spectrum that this frame needs, and that spectrum's version.
fn switch_when_stale<W: 'static>(
    context: &mut Context<'_, W>,
    (spectrum, kernel_size): (ImageHandle, UVec2),
    numbers: Prepared<ConvolutionNumbers>,
) -> (Switch, Prepared<u64>) {
    static BUILDS: AtomicU64 = AtomicU64::new(0);
    let (switch, live, given) = (context.graph.switch("bloom new kernel"), context.live.clone(), context.inputs.kernel);
    // Without `kernel_version`, nothing says that an image still holds what it did before a rebuild.
    let build = live.kernel_version.is_none().then(|| BUILDS.fetch_add(1, Ordering::Relaxed));
    let version = context.graph.prepare("bloom kernel", move |prepare, world| {
        let Some(ConvolutionNumbers { view, layout }) = prepare.prepared(numbers) else { return 0 };
        let image =
            given.map(|image| (prepare.supplied(image), build, live.kernel_version.as_ref().map(|it| it(world))));
        let made_from = (layout, kernel_size, image, given.is_none().then(|| Aperture::of(&view.settings)));
        let wanted = BuildHasherDefault::<DefaultHasher>::new().hash_one(made_from);
        let is_stale = prepare.version(spectrum) != Some(wanted);
        prepare.set(switch, is_stale);
        wanted
    });
    (switch, version)
}

/// Adds a pass and its image of `side` blocks a side, both with this name.
fn add_up<W: 'static>(
    graph: &mut FrameGraph<W>,
    name: &str,
    (source, brightest): (ImageHandle, f32),
    side: u32,
    numbers: Prepared<ConvolutionNumbers>,
    block_in: impl Fn(&Layout) -> Vec2 + Send + Sync + 'static,
) -> ImageHandle {
    let size = extent(UVec2::splat(side));
    let sums = graph.image(name, ImageDesc::color(FULL_FLOAT).extent(size));
    let commands = commands_with(numbers, move |pass, numbers| {
        pass.push(&Blocks { block: block_in(&numbers.layout), brightest });
        pass.dispatch_over(size, GROUP);
    });
    let pass = graph.compute(name).sample(source, Sampler::NEAREST).write(sums);
    pass.shader(shader!("bloom/convolution/blocks.comp")).record_ours(commands);
    sums
}
