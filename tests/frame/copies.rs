//! Copies of rectangles, and between formats.

use glowgraph::frame::{FrameGraph, Pass, Runner};
use glowgraph::gpu::Gpu;
use glowgraph::graph::{BufferHandle, ClearValue, DeviceInfo, ImageDesc, ImageHandle, NominalDevice, Use};
use glowgraph::vk::{self, Format, ImageAspectFlags as Aspect};

use crate::common::{extent, with_gpu};
use crate::heap::allocations_in;
use crate::probe::*;
use crate::support::*;

const BC7: ImageDesc = ImageDesc::color(Format::BC7_UNORM_BLOCK);
const BLOCKS: ImageDesc = ImageDesc::color(Format::R32G32B32A32_UINT);

fn at(x: i32, y: i32) -> vk::Offset2D {
    vk::Offset2D { x, y }
}

fn rect(x: i32, y: i32, width: u32, height: u32) -> vk::Rect2D {
    vk::Rect2D { offset: at(x, y), extent: extent(width, height) }
}

/// One texel of [`BLOCKS`], or one block of [`BC7`], for each number.
fn blocks(numbers: impl IntoIterator<Item = u8>) -> Vec<Pixel> {
    numbers.into_iter().flat_map(|number| [grey(number); 4]).collect()
}

fn read_blocks(graph: &mut FrameGraph, image: ImageHandle, count: u64) -> BufferHandle {
    let found = graph.readback_buffer("found", 16 * count);
    graph.transfer("read").copy_to_buffer(image, found);
    found
}

/// A device without BC7 must say so.
fn results_with_bc7<const N: usize>(gpu: &Gpu, graph: FrameGraph, found: [BufferHandle; N], expected: [Vec<Pixel>; N]) {
    if gpu.format_features(Format::BC7_UNORM_BLOCK).is_empty() {
        return assert!(graph.compile(gpu).err().unwrap().to_string().contains("BC7_UNORM_BLOCK"));
    }
    assert_eq!(results(gpu, graph, found), expected);
}

#[test]
fn rectangles_stream_into_an_atlas_that_keeps_the_rest() {
    let mut graph = FrameGraph::<Commands>::new(extent(4, 2));
    let (staging, atlas) =
        (holding(&mut graph, "staging", &greys(1..=12)), graph.persistent_image("atlas", RGBA8.layers(2).mips(2)));
    graph.transfer("stream").copies(staging, atlas).record(|pass, commands| commands(pass));
    let found = [0, 1].map(|mip| read_back(&mut graph, atlas.mip(mip)));
    let frames: [Commands; 3] = [
        Box::new(move |pass| pass.copy_to_image(staging.range(4..24), atlas.mip(0).layer(1), rect(1, 0, 2, 2), 12)),
        Box::new(move |pass| pass.copy_to_image(staging, atlas.mip(0), rect(9, 9, 0, 1), 0)),
        Box::new(move |pass| {
            let allocations = allocations_in(|| {
                pass.copy_to_image(staging.range(40..48), atlas.mip(0), rect(3, 1, 1, 1), 0);
                pass.copy_to_image(staging, atlas.mip(1), rect(1, 0, 1, 1), 32);
            });
            assert_eq!(allocations, 0);
        }),
    ];
    with_gpu(|gpu| {
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        frames.iter().for_each(|commands| runner.submit(&mut frame, commands).unwrap());
        assert_eq!(
            found.map(|found| pixels(&mut runner, &frame, found)),
            [greys([0, 0, 0, 0, 0, 0, 0, 11, 0, 2, 3, 0, 0, 5, 6, 12]), greys([0, 1, 0, 9])]
        );
    });
}

#[test]
fn rectangles_and_ranges_reach_transients_whose_other_contents_survive() {
    let mut graph = FrameGraph::new(extent(3, 2));
    let (source, words) = (image_of(&mut graph, RGBA8, &greys(1..=6)), holding(&mut graph, "words", &greys(7..=8)));
    let volume = image_of(&mut graph, RGBA8.extent(extent(2, 1)).volume(2), &greys(21..=24));
    let (target, rows) = (graph.image("target", RGBA8.format(Format::R32_UINT)), graph.readback_buffer("rows", 40));
    graph.transfer("clear").clear(target, ClearValue::Uint([0x0909_0909; 4])).fill(rows, 0x0909_0909);
    let pass = graph.transfer("copy").copies(source, target).copies(source, rows);
    pass.access(words, Use::CopySource).access(volume, Use::CopySource).record(move |pass, _| {
        pass.copy_image(source, target, (rect(1, 1, 2, 1), at(0, 0)));
        pass.copy_to_buffer(source, rows.range(4..24), rect(1, 0, 2, 2), 12);
        pass.copy_buffer(words.range(4..8), rows.range(28..32));
        pass.copy_to_buffer(volume, rows.range(32..40), rect(1, 0, 1, 1), 0);
    });
    let found = read_back(&mut graph, target);
    assert_eq!(
        with_gpu(|gpu| results(gpu, graph, [found, rows])),
        [greys([5, 6, 9, 9, 9, 9]), greys([9, 2, 3, 9, 5, 6, 9, 8, 22, 24])]
    );
}

#[test]
fn a_switched_copy_takes_its_rectangle_from_whichever_image_is_chosen() {
    let mut graph = row::<[bool; 2]>();
    let (runs, is_wide) = (graph.switch_if("runs", |on| on[0]), graph.switch_if("wide", |on| on[1]));
    let wide = image_of(&mut graph, RGBA8, &greys(1..=4));
    let tall = image_of(&mut graph, RGBA8.extent(extent(2, 2)).format(Format::R32_UINT), &greys(5..=8));
    let (source, atlas) = (graph.either(is_wide, wide, tall), graph.persistent_image("atlas", RGBA8));
    graph.transfer("copy").when(runs).copies(source, atlas).record(move |pass, on| {
        pass.copy_image(source, atlas, (rect(1, 0, 1, 1), at(on[1].into(), 0)));
    });
    let found = read_back(&mut graph, atlas);
    with_gpu(|gpu| {
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        for (on, expected) in
            [([true, true], [0, 2, 0, 0]), ([false, false], [0, 2, 0, 0]), ([true, false], [6, 2, 0, 0])]
        {
            runner.submit(&mut frame, &on).unwrap();
            assert_eq!(pixels(&mut runner, &frame, found), greys(expected));
        }
    });
}

#[test]
fn a_rectangle_of_one_aspect_keeps_the_other() {
    let mut graph = row();
    let image = graph.image("image", ImageDesc::color(Format::D32_SFLOAT_S8_UINT));
    let (marks, found) = (holding(&mut graph, "marks", &[1u8, 2]), graph.readback_buffer("found", 20));
    graph.transfer("clear").clear(image, ClearValue::DepthStencil(0.5, 7));
    let pass = graph.transfer("mark").copies(marks, image.aspect(Aspect::STENCIL));
    pass.record(move |pass, _| pass.copy_to_image(marks, image, rect(1, 0, 2, 1), 0));
    graph.transfer("read").copies(image, found).record(move |pass, _| {
        pass.copy_to_buffer(image, found, rect(0, 0, 4, 1), 0);
        pass.copy_to_buffer(image.aspect(Aspect::STENCIL), found.range(16..20), rect(0, 0, 4, 1), 0);
    });
    let half = 0.5f32.to_ne_bytes();
    assert_eq!(with_gpu(|gpu| results(gpu, graph, [found])), [[half, half, half, half, [7, 1, 2, 7]]]);
}

#[test]
fn texels_become_the_blocks_of_every_mip_and_come_back() {
    // The sides in blocks are 4, 2, 1, 1, 1 and 3, 2, 1, 1.
    for (side, mips) in [(16u32, 5), (10, 4)] {
        for mip in 0..mips {
            let (mut graph, across) = (row(), (side >> mip).div_ceil(4));
            let (desc, texels) = (BLOCKS.extent(extent(across, across)), blocks(1..=(across * across) as u8));
            let (source, back) = (image_of(&mut graph, desc, &texels), graph.image("back", desc));
            let packed = graph.image("packed", BC7.extent(extent(side, side)).mips(mips)).mip(mip);
            graph.transfer("pack").copy_image(source, packed);
            graph.transfer("unpack").copy_image(packed, back);
            let found = [packed, back].map(|image| read_blocks(&mut graph, image, (across * across).into()));
            with_gpu(|gpu| results_with_bc7(gpu, graph, found, [texels.clone(), texels]));
        }
    }
}

#[test]
fn rectangles_of_blocks_reach_the_cut_edge_of_a_compressed_image() {
    let mut graph = row();
    // The validation layer places a cut block beyond the end of its array layer. Without a second one, it would
    // report a hazard on the next image in memory.
    let packed = image_of(&mut graph, BC7.extent(extent(10, 6)).layers(2), &blocks(1..=12));
    let plain = image_of(&mut graph, BLOCKS.extent(extent(2, 2)), &blocks(11..=14));
    let staging = holding(&mut graph, "staging", &blocks(21..=23));
    graph.transfer("pack").copies(plain, packed).access(staging, Use::CopySource).record(move |pass, _| {
        pass.copy_image(plain, packed.layer(0), (rect(0, 1, 2, 1), at(4, 4)));
        pass.copy_to_image(staging, packed.layer(0), rect(0, 0, 4, 6), 32);
    });
    let pass = graph.transfer("unpack").copies(packed, plain);
    pass.record(move |pass, _| pass.copy_image(packed.layer(0), plain, (rect(8, 0, 2, 6), at(0, 0))));
    let found = [read_blocks(&mut graph, packed, 12), read_blocks(&mut graph, plain, 4)];
    let expected = [blocks([21, 2, 3, 23, 13, 14].into_iter().chain(7..=12)), blocks([3, 12, 14, 14])];
    with_gpu(|gpu| results_with_bc7(gpu, graph, found, expected));
}

#[test]
fn images_that_cannot_be_copied_are_told_apart_in_words() {
    let cases = [
        (RGBA8, RGBA8.extent(extent(2, 2)), "it is 2x2, and the source 8x8"),
        (RGBA8, RGBA8.layers(2), "it has 2 layer(s), and the source 1"),
        (RGBA8.volume(2), RGBA8.volume(3), "it has 3 slice(s), and the source 2"),
        (RGBA8, RGBA8.volume(1), "it is 3D, and the source 2D"),
        (RGBA8.samples(vk::SampleCountFlags::TYPE_4), RGBA8, "it has 1 sample(s), and the source 4"),
        (ImageDesc::depth(), RGBA8, "a copy cannot convert D32_SFLOAT to R8G8B8A8_UNORM"),
        (RGBA8, BC7, "a texel or block of BC7_UNORM_BLOCK has 16 bytes, and one of the source's R8G8B8A8_UNORM has 4"),
        (BLOCKS, BC7, "it has 2x2 texels or blocks, and the source 8x8"),
        (
            BC7,
            ImageDesc::color(Format::ASTC_8X8_UNORM_BLOCK),
            "the blocks of ASTC_8X8_UNORM_BLOCK have another shape than those of the source's BC7_UNORM_BLOCK",
        ),
    ];
    for (from, to, reason) in cases {
        let mut graph = FrameGraph::<()>::new(extent(8, 8));
        let (source, target) = (graph.image("source", from), graph.image("target", to));
        graph.transfer("copy").copy_image(source, target);
        let found = graph.compile(&NominalDevice::default()).err().unwrap().to_string();
        assert_eq!(found, format!("pass 'copy' cannot transfer to 'target': {reason}"));
    }
    with_gpu(|gpu| {
        let found = build_error(gpu, |graph, image| _ = graph.transfer("copy").copies(image, image));
        assert!(found.contains("uses 'image' as both copy source and copy target"), "{found}");
        let found = build_error(gpu, |graph, image| {
            let depth = graph.image("depth", ImageDesc::depth());
            graph.transfer("copy").copies(depth, image);
        });
        assert!(found.ends_with("a copy cannot convert D32_SFLOAT to R8G8B8A8_UNORM"), "{found}");
    });
}

#[derive(Clone, Copy)]
struct Sides {
    bytes: BufferHandle,
    plain: ImageHandle,
    /// Its first two layers of three are declared.
    atlas: ImageHandle,
    rows: BufferHandle,
}

#[test]
fn each_misuse_of_a_rectangle_is_named() {
    type Misuse = fn(&mut Pass<'_>, Sides);
    fn fill(pass: &mut Pass<'_>, it: Sides, rect: vk::Rect2D, row_pitch: u32) {
        pass.copy_to_image(it.bytes, it.atlas.mip(0).layer(0), rect, row_pitch);
    }
    let cases: [(Misuse, &str); 17] = [
        (|pass, it| fill(pass, it, rect(3, 0, 2, 1), 0), "2x1 at 3,0 is not within the image, which is 4x4"),
        (|pass, it| fill(pass, it, rect(0, -1, 1, 1), 0), "1x1 at 0,-1 is not within the image, which is 4x4"),
        (|pass, it| fill(pass, it, rect(1, 0, u32::MAX, 1), 0), "at 1,0 is not within the image, which is 4x4"),
        (|pass, it| fill(pass, it, rect(0, 0, 2, 2), 4), "the row pitch is 4 bytes, and a row takes 8"),
        (|pass, it| fill(pass, it, rect(0, 0, 2, 2), 10), "the row pitch is 10 bytes, which is no multiple of 4"),
        (|pass, it| fill(pass, it, rect(0, 0, 1, 1), 1 << 31), "2147483648 bytes, and Vulkan allows 2147483647"),
        (|pass, it| fill(pass, it, rect(0, 0, 2, 2), 28), "the rectangle takes 36 bytes, and the buffer has 32"),
        (
            |pass, it| pass.copy_to_buffer(it.plain, it.rows.range(2..8), rect(0, 0, 1, 1), 0),
            "cannot copy 'plain' to 'rows': the buffer's range starts at 2, which is no multiple of 4",
        ),
        (
            |pass, it| pass.copy_image(it.plain, it.atlas.mip(1).layer(0), (rect(0, 0, 2, 2), at(1, 0))),
            "cannot copy 'plain' to 'atlas': 2x2 at 1,0 is not within the target, which is 2x2",
        ),
        (
            |pass, it| pass.copy_image(it.plain, it.atlas.mip(0).layer(0), (rect(4, 0, 1, 1), at(0, 0))),
            "1x1 at 4,0 is not within the source, which is 4x4",
        ),
        (
            |pass, it| pass.copy_image(it.plain, it.atlas.mip(0), (rect(0, 0, 1, 1), at(0, 0))),
            "it has 2 layer(s), and the source 1",
        ),
        (
            |pass, it| pass.copy_to_image(it.bytes, it.atlas, rect(0, 0, 1, 1), 0),
            "copies 2 mips of 'atlas' at once; choose one with `mip`",
        ),
        (
            |pass, it| pass.copy_to_image(it.bytes, it.atlas.mip(0).layer(2), rect(0, 0, 1, 1), 0),
            "uses 'atlas' in a way that it did not declare",
        ),
        (
            |pass, it| pass.copy_to_image(it.bytes, it.atlas.mip(u32::MAX), rect(0, 0, 1, 1), 0),
            "uses 'atlas' in a way that it did not declare",
        ),
        (
            |pass, it| pass.copy_to_image(it.bytes, it.atlas.mip(0).aspect(Aspect::DEPTH), rect(0, 0, 1, 1), 0),
            "uses 'atlas' in a way that it did not declare",
        ),
        (
            |pass, it| pass.copy_to_image(it.bytes, it.plain, rect(0, 0, 1, 1), 0),
            "uses 'plain' in a way that it did not declare",
        ),
        (|pass, it| pass.copy_buffer(it.bytes, it.rows), "cannot copy 'bytes' to 'rows': it is larger than the source"),
    ];
    let mut graph = FrameGraph::<Commands>::new(extent(4, 4));
    let sides = Sides {
        bytes: holding(&mut graph, "bytes", &[0u8; 32]),
        plain: graph.persistent_image("plain", RGBA8),
        atlas: graph.persistent_image("atlas", RGBA8.layers(3).mips(2)).layers(0..2),
        rows: graph.readback_buffer("rows", 64),
    };
    let pass = graph.transfer("copy").copies(sides.bytes, sides.atlas).copies(sides.plain, sides.rows);
    pass.record(|pass, commands| commands(pass));
    with_gpu(|gpu| {
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        for (misuse, reason) in cases {
            let found = refusal(&mut runner, &mut frame, move |pass| misuse(pass, sides));
            assert!(found.starts_with("pass 'copy' ") && found.ends_with(reason), "{found}");
        }
    });
}

#[test]
fn a_rectangle_that_cuts_a_block_is_named() {
    with_gpu(|gpu| {
        let mut graph = FrameGraph::<Commands>::new(extent(10, 6));
        let formats = [Format::BC7_UNORM_BLOCK, Format::ETC2_R8G8B8A8_UNORM_BLOCK];
        let format = formats.into_iter().find(|&format| !gpu.format_features(format).is_empty()).unwrap();
        let (plain, packed) = (graph.persistent_image("plain", BLOCKS), graph.image("packed", BC7.format(format)));
        let bytes = holding(&mut graph, "bytes", &[0u8; 256]);
        let pass = graph.transfer("copy").copies(plain, packed).access(bytes, Use::CopySource);
        pass.pin().record(|pass, commands| commands(pass));
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        let cases: [(Commands, &str); 4] = [
            (
                Box::new(move |pass| pass.copy_to_image(bytes, packed, rect(0, 0, 6, 4), 0)),
                "6x4 at 0,0 cuts through the 4x4 blocks of the image",
            ),
            (
                Box::new(move |pass| pass.copy_to_image(bytes, packed, rect(0, 2, 4, 4), 0)),
                "4x4 at 0,2 cuts through the 4x4 blocks of the image",
            ),
            (
                Box::new(move |pass| pass.copy_image(plain, packed, (rect(0, 0, 1, 1), at(2, 0)))),
                "4x4 at 2,0 cuts through the 4x4 blocks of the target",
            ),
            (
                Box::new(move |pass| pass.copy_image(plain, packed, (rect(0, 0, 2, 1), at(8, 0)))),
                "8x4 at 8,0 is not within the target, which is 10x6",
            ),
        ];
        for (misuse, reason) in cases {
            let found = refusal(&mut runner, &mut frame, misuse);
            assert!(found.ends_with(reason), "{found}");
        }
    });
}
