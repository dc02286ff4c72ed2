//! Mip chains in one call.

use glowgraph::frame::FrameGraph;
use glowgraph::graph::{ClearValue, ImageDesc, ImageHandle};
use glowgraph::vk::{Filter, Format};

use crate::common::{extent, with_gpu};
use crate::probe::*;
use crate::support::*;

#[test]
fn each_mip_of_each_shape_is_the_average_of_the_one_before() {
    let faces = || (0..6).flat_map(|face| [0, 20, 40, 60].map(|level| level + 30 * face));
    // The description, its first mip and its last.
    let cases: [(ImageDesc, Vec<u8>, Vec<u8>); 6] = [
        (RGBA8.extent(extent(4, 2)).mips(3), vec![0, 40, 80, 120, 160, 200, 240, 120], vec![120]),
        (RGBA8.extent(extent(5, 3)).mips(3), [0, 50, 100, 150, 200].repeat(3), vec![100]),
        (RGBA8.extent(extent(2, 1)).layers(2).mips(2), vec![0, 100, 100, 200], vec![50, 150]),
        (RGBA8.cube(2).mips(2), faces().collect(), vec![30, 60, 90, 120, 150, 180]),
        (RGBA8.extent(extent(1, 1)).volume(4).mips(3), vec![0, 40, 80, 200], vec![80]),
        (RGBA8.line(4).mips(3), vec![0, 40, 80, 200], vec![80]),
    ];
    with_gpu(|gpu| {
        for (desc, first, last) in cases {
            let mut graph = row();
            let image = graph.image("image", desc);
            put(&mut graph, image.mip(0), &greys(first));
            graph.generate_mips(image, Filter::LINEAR);
            let smallest = image.mip(graph.image_info(image).unwrap().mips - 1);
            assert_close(&run(gpu, graph, [smallest])[0], &greys(last));
        }
    });
}

#[test]
fn a_narrowed_handle_leaves_the_other_mips_and_layers_alone() {
    let mut graph = row();
    let image = graph.image("image", RGBA8.extent(extent(8, 1)).layers(2).mips(4));
    graph.transfer("clear").clear(image, ClearValue::Float(floats(grey(7))));
    put(&mut graph, image.mip(1).layer(1), &greys([0, 40, 80, 200]));
    graph.generate_mips(image.mips(1..3).layer(1), Filter::LINEAR);
    graph.generate_mips(image.mip(3), Filter::LINEAR);
    let [first, third, last] = with_gpu(|gpu| run(gpu, graph, [0, 2, 3].map(|mip| image.mip(mip))));
    assert_close(&third, &greys([7, 7, 20, 140]));
    assert_eq!((first, last), (greys([7; 16]), greys([7; 2])));
}

#[test]
fn a_chain_that_cannot_be_made_is_named() {
    let foreign = row::<()>().image("foreign", RGBA8);
    with_gpu(|gpu| {
        let error = |desc: ImageDesc, narrow: &dyn Fn(ImageHandle) -> ImageHandle| {
            build_error(gpu, |graph: &mut FrameGraph, _| {
                let image = graph.persistent_image("chain", desc);
                graph.generate_mips(narrow(image), Filter::LINEAR);
            })
        };
        let cases = [
            (
                error(RGBA8.mips(3), &|it| it.mips(1..u32::MAX)),
                "pass 'generate mips' uses mips 1..4294967295 of 'chain'",
            ),
            (error(RGBA8.mips(u32::MAX), &|it| it), "'chain' has 4294967295 mips"),
            (error(RGBA8.mips(3), &|_| foreign), "of another graph"),
            (error(RGBA8.format(Format::R32_UINT).mips(3), &|it| it), "SAMPLED_IMAGE_FILTER_LINEAR"),
            (error(ImageDesc::depth().mips(3), &|it| it), "depth and stencil are blitted with NEAREST"),
        ];
        cases.iter().for_each(|(found, reason)| assert!(found.contains(reason), "{found}"));
    });
}
