//! 1D images and arrays of them.

use glowgraph::frame::{download, upload};
use glowgraph::graph::{ImageDesc, ImageHandle, Import, Sampler, State};
use glowgraph::vk::{self, ImageViewType as Kind};

use crate::common::{extent, shader, with_gpu};
use crate::probe::*;
use crate::support::*;

#[test]
fn shaders_sample_an_uploaded_line_and_its_mips() {
    let (desc, texels) = (RGBA8.line(4).mips(3), greys([0, 40, 80, 200]));
    let mut graph = row();
    let ramp = graph.import_image("ramp", desc, Import::kept_in(State::SAMPLED));
    let points = [[0.375, 0.0, 0.0, 0.0], [0.75, 0.0, 0.0, 0.0], [0.5, 0.0, 0.0, 2.0]];
    let found = probe(&mut graph, shader!("tests/probes/line.comp"), (ramp, Sampler::LINEAR), &points);
    with_gpu(|gpu| {
        let image = upload(gpu, "ramp", desc.resolve(extent(9, 9)), Default::default(), texels.as_flattened()).unwrap();
        let mut frame = build(gpu, graph);
        frame.import_image(ramp, &image).unwrap();
        assert_close(&results_of(gpu, frame, [found])[0], &greys([40, 140, 80]));
        assert_eq!(download(&image, State::SAMPLED).unwrap(), texels.as_flattened());
    });
}

#[test]
fn an_array_of_lines_is_copied_rendered_to_and_sampled_whole_or_by_layer() {
    for desc in [RGBA8.line(2).layers(3), RGBA8.line(2).array(3), RGBA8.array(3).line(2)] {
        let mut graph = row();
        let (first, copy) = (image_of(&mut graph, desc, &greys(1..=6)), graph.image("copy", desc));
        graph.transfer("copy").copy_image(first, copy);
        graph.raster("paint").color(copy.layer(0), clear_to(RED));
        let points = [[0.25, 0.0, 0.0, 0.0], [0.75, 2.0, 0.0, 0.0]];
        let all = probe(&mut graph, shader!("tests/probes/lines.comp"), (copy, Sampler::NEAREST), &points);
        let one = probe(&mut graph, shader!("tests/probes/line.comp"), (copy.layer(1), Sampler::NEAREST), &points);
        assert_eq!(with_gpu(|gpu| results(gpu, graph, [all, one])), [vec![RED, grey(6)], greys([3, 4])]);
    }
}

#[test]
fn what_vulkan_forbids_of_a_line_is_named() {
    with_gpu(|gpu| {
        let error = |desc: ImageDesc, narrow: fn(ImageHandle) -> ImageHandle| {
            build_error(gpu, |graph, _| {
                let image = graph.persistent_image("it", desc);
                probe(graph, shader!("tests/probes/line.comp"), (narrow(image), Sampler::NEAREST), &[[0.0; 4]]);
            })
        };
        let copy = build_error(gpu, |graph, flat| {
            let line = graph.persistent_image("line", RGBA8.line(4));
            graph.transfer("copy").copy_image(line, flat);
        });
        let cases = [
            (error(RGBA8.line(4).extent(extent(4, 2)), |it| it), "'it' is 1D and 2 texels high"),
            (error(RGBA8.line(4).samples(vk::SampleCountFlags::TYPE_4), |it| it), "which only 2D images can be"),
            (error(RGBA8.line(1 << 24), |it| it), "its size is 16777216x1"),
            (error(RGBA8.line(4), |it| it.view(Kind::TYPE_2D)), "as TYPE_2D: it is a 1D image"),
            (error(RGBA8.line(4).layers(2), |it| it.view(Kind::TYPE_1D)), "takes one layer, not 2"),
            (error(RGBA8, |it| it.view(Kind::TYPE_1D)), "as TYPE_1D: declare it with `line`"),
            (error(RGBA8, |it| it), "takes a 1D image of floats at binding 0"),
            (copy, "cannot transfer to 'image': it is 2D, and the source 1D"),
        ];
        cases.iter().for_each(|(found, reason)| assert!(found.contains(reason), "{found}"));
    });
}
