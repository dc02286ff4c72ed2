//! The kernel's image and its blocks, which are made again only when the kernel itself has changed.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::sync::atomic::{AtomicU64, Ordering};

use glam::{UVec2, Vec2};

use super::ConvolutionNumbers;
use super::aperture::{self, Aperture, GROUP};
use super::room::{Part, Room};
use super::transform::Transform;
use crate::bloom::context::{Context, FULL_FLOAT, commands_with};
use crate::bloom::view::extent;
use crate::frame::{FrameGraph, Prepare, Prepared};
use crate::gpu::{push_constants, shader};
use crate::graph::{ImageDesc, ImageHandle, Sampler, Switch};

push_constants! {
    struct Blocks for ["bloom/convolution/blocks.comp"], tested by blocks_match_their_shader {
        block: Vec2,
        reads_blocks: u32,
    }
}

/// What `kernel.glsl` reads.
#[derive(Clone, Copy)]
pub struct Kernel {
    pub image: ImageHandle,
    pub blocks: ImageHandle,
    pub version: Prepared<u64>,
}

pub fn add_passes<W: 'static>(
    context: &mut Context<'_, W>,
    room: Room,
    numbers: Prepared<ConvolutionNumbers>,
) -> Kernel {
    static BUILDS: AtomicU64 = AtomicU64::new(0);
    let (graph, live, given) = (&mut *context.graph, context.live.clone(), context.inputs.kernel);
    // Every mip has odd sides, so that the lamp lies in the middle of a block.
    let size = room.kernel.map(|length| (1 << ((length / 3).max(1) + 1).ilog2()) - 1);
    let mips = size.max_element().ilog2() + 1;
    let blocks =
        graph.persistent_image("bloom kernel blocks", ImageDesc::color(FULL_FLOAT).extent(extent(size)).mips(mips));
    let image = given.map_or_else(|| aperture::starburst_image(graph, room.kernel), |kernel| kernel.mip(0));

    // Without `kernel_version`, nothing says that an image still holds what it did before a rebuild.
    let build = live.kernel_version.is_none().then(|| BUILDS.fetch_add(1, Ordering::Relaxed));
    let made = [blocks].into_iter().chain(given.is_none().then_some(image)).collect();
    let (is_stale, version) = switch_when_stale(graph, "kernel", made, move |prepare, world| {
        let aperture = prepare.prepared(numbers).filter(|_| given.is_none()).map(|it| Aperture::of(&it.view.settings));
        let image =
            given.map(|image| (prepare.supplied(image), build, live.kernel_version.as_ref().map(|it| it(world))));
        (room.kernel, image, aperture)
    });
    let transform = Transform::new(context.gpu, context.tuning, room, Part::Near, numbers);
    graph.when(is_stale, |graph| {
        if given.is_none() {
            aperture::add_passes(graph, transform, numbers, (image, room.kernel.y), version);
        }
        (0..mips).fold((image, room.kernel), |(source, source_size), mip| {
            let (target, size) = (blocks.mip(mip), (size >> mip).max(UVec2::ONE));
            let commands = commands_with(version, move |pass, &version| {
                pass.set_version(target, version);
                pass.push(&Blocks { block: source_size.as_vec2() / size.as_vec2(), reads_blocks: mip.min(1) });
                pass.dispatch_over(extent(size), GROUP);
            });
            let pass =
                graph.compute(format!("bloom kernel blocks {mip}")).sample(source, Sampler::NEAREST).write(target);
            pass.shader(shader!("bloom/convolution/blocks.comp")).record_ours(commands);
            (target, size)
        });
    });
    Kernel { image, blocks, version }
}

/// A switch that is on until a recording has made these persistent images from what this frame has, and the
/// version that their passes must give them.
pub fn switch_when_stale<W: 'static, T: Hash>(
    graph: &mut FrameGraph<W>,
    name: &str,
    images: Vec<ImageHandle>,
    made_from: impl Fn(&mut Prepare<'_>, &W) -> T + Send + 'static,
) -> (Switch, Prepared<u64>) {
    let switch = graph.switch(format!("bloom new {name}"));
    let version = graph.prepare(format!("bloom {name}"), move |prepare, world| {
        let wanted = BuildHasherDefault::<DefaultHasher>::new().hash_one(made_from(prepare, world));
        let is_stale = images.iter().any(|&image| prepare.version(image) != Some(wanted));
        prepare.set(switch, is_stale);
        wanted
    });
    (switch, version)
}
