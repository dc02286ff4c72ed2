//! Cubes, arrays of cubes, 3D images and stated view types.

use glowgraph::frame::{FrameGraph, Runner, download, upload};
use glowgraph::gpu::{Gpu, Image};
use glowgraph::graph::{ClearValue, ImageDesc, Import, Load, Sampler, State};
use glowgraph::vk::{self, ImageUsageFlags as Usage, ImageViewType as Kind};

use crate::common::{extent, shader, with_gpu};
use crate::probe::*;
use crate::support::*;

/// Towards each face, in the order of their layers.
fn directions(last: f32) -> [[f32; 4]; 6] {
    std::array::from_fn(|face| {
        let mut point = [0.0, 0.0, 0.0, last];
        point[face / 2] = if face % 2 == 0 { 1.0 } else { -1.0 };
        point
    })
}

fn uploaded(gpu: &Gpu, desc: ImageDesc, texels: &[Pixel]) -> Image {
    upload(gpu, "uploaded", desc.resolve(extent(4, 1)), Usage::empty(), texels.as_flattened()).unwrap()
}

#[test]
fn each_face_of_a_transient_cube_is_rendered_and_then_seen_in_its_direction() {
    let mut graph = row();
    let cube = graph.image("cube", RGBA8.cube(4));
    for face in 0..6 {
        let pass = graph.raster("face").color(cube.layer(face), Load::BLACK).pipeline(quads());
        quad(pass, [0.0, 4.0], grey(10 + face as u8), 0.0);
    }
    let as_cube = probe(&mut graph, shader!("tests/probes/cube.comp"), (cube, Sampler::NEAREST), &directions(0.0));
    let faces = (cube.view(Kind::TYPE_2D_ARRAY), Sampler::NEAREST);
    let as_array = probe(&mut graph, shader!("tests/probes/array.comp"), faces, &[[0.5, 0.5, 4.0, 0.0]]);
    let as_plane =
        probe(&mut graph, shader!("tests/probes/plane.comp"), (cube.layer(2), Sampler::NEAREST), &[[0.0; 4]]);
    let found = with_gpu(|gpu| results(gpu, graph, [as_cube, as_array, as_plane]));
    assert_eq!(found, [greys(10..16), greys([14]), greys([12])]);
}

#[test]
fn an_uploaded_cube_gets_its_mips_and_can_be_imported() {
    let (desc, texels) = (RGBA8.cube(2).mips(2), greys((10..16).flat_map(|level| [level; 4])));
    let mut graph = row();
    let sky = graph.import_image("sky", desc, Import::kept_in(State::SAMPLED));
    let found = [0.0, 1.0]
        .map(|mip| probe(&mut graph, shader!("tests/probes/cube.comp"), (sky, Sampler::NEAREST), &directions(mip)));
    with_gpu(|gpu| {
        let (mut frame, image) = (build(gpu, graph), uploaded(gpu, desc, &texels));
        let flat = uploaded(gpu, RGBA8.extent(extent(2, 2)).layers(6).mips(2), &texels);
        let expected = format!("cannot import 'sky': it is {:?}, not {:?}", flat.info(), image.info());
        assert_eq!(frame.import_image(sky, &flat).unwrap_err().to_string(), expected);
        frame.import_image(sky, &image).unwrap();
        assert_eq!(results_of(gpu, frame, found), [greys(10..16), greys(10..16)]);
        assert_eq!(download(&image, State::SAMPLED).unwrap(), texels.as_flattened());
    });
}

#[test]
fn an_array_of_cubes_is_seen_whole_or_one_cube_at_a_time() {
    let (desc, texels) = (RGBA8.cube_array(1, 2), greys(0..12));
    with_gpu(|gpu| {
        if gpu.features().image_cube_array == vk::FALSE {
            let found = Image::new(gpu, "cubes", desc.resolve(extent(1, 1)), Usage::SAMPLED).err().unwrap();
            return assert!(found.to_string().ends_with("it needs the feature imageCubeArray"), "{found}");
        }
        let mut graph = row();
        let (own, lent) =
            (image_of(&mut graph, desc, &texels), graph.import_image("lent", desc, Import::kept_in(State::SAMPLED)));
        let found = [own, lent].map(|cubes| {
            let (whole, second) = ((cubes, Sampler::NEAREST), (cubes.layers(6..12), Sampler::NEAREST));
            [
                probe(&mut graph, shader!("tests/probes/cubes.comp"), whole, &directions(1.0)),
                probe(&mut graph, shader!("tests/probes/cube.comp"), second, &directions(0.0)),
            ]
        });
        let mut frame = build(gpu, graph);
        frame.import_image(lent, &uploaded(gpu, desc, &texels)).unwrap();
        assert_eq!(
            results_of::<4>(gpu, frame, found.as_flattened().try_into().unwrap()),
            [(); 4].map(|()| greys(6..12))
        );
    });
}

#[test]
fn a_volume_is_stored_sampled_copied_and_blitted() {
    let mut graph = FrameGraph::new(extent(2, 2));
    let [first, copy] = ["first", "copy"].map(|name| graph.image(name, RGBA8.volume(3)));
    let deeper = graph.image("deeper", RGBA8.volume(6));
    let pass = graph.compute("store").write(first).shader(shader!("tests/passes/coordinates.comp"));
    pass.record(|pass, _| pass.dispatch([2, 2, 3]));
    graph.transfer("copy").copy_image(first, copy);
    graph.transfer("blit").blit(copy, deeper, vk::Filter::NEAREST);
    let sampled =
        probe(&mut graph, shader!("tests/probes/volume.comp"), (first, Sampler::NEAREST), &[[0.9, 0.1, 0.9, 0.0]]);
    let [copied, blitted] = [copy, deeper].map(|image| read_back(&mut graph, image));
    let slices = |zs: &[u8]| zs.iter().flat_map(|&z| (0..4).map(move |nth| [nth % 2, nth / 2, z, 255])).collect();
    let expected: [Vec<Pixel>; 3] = [vec![[1, 0, 2, 255]], slices(&[0, 1, 2]), slices(&[0, 0, 1, 1, 2, 2])];
    assert_eq!(with_gpu(|gpu| results(gpu, graph, [sampled, copied, blitted])), expected);
}

#[test]
fn an_uploaded_volume_has_the_mips_that_it_was_given_or_blitted_ones() {
    let desc = RGBA8.extent(extent(1, 1)).volume(4).mips(3);
    let points = [[0.5, 0.5, 0.6, 0.0], [0.5, 0.5, 0.1, 1.0], [0.5, 0.5, 0.9, 1.0], [0.5, 0.5, 0.5, 2.0]];
    with_gpu(|gpu| {
        for (texels, expected) in [
            (greys([0, 40, 80, 120, 200, 210, 220]), [80, 200, 210, 220]),
            (greys([40, 40, 120, 120]), [120, 40, 120, 80]),
        ] {
            let mut graph = row();
            let table = graph.import_image("table", desc, Import::kept_in(State::SAMPLED));
            let found = probe(&mut graph, shader!("tests/probes/volume.comp"), (table, Sampler::NEAREST), &points);
            let (mut frame, image) = (build(gpu, graph), uploaded(gpu, desc, &texels));
            frame.import_image(table, &image).unwrap();
            assert_close(&results_of(gpu, frame, [found])[0], &greys(expected));
            assert_eq!(download(&image, State::SAMPLED).unwrap(), texels[..4].as_flattened());
        }
    });
}

#[test]
fn the_slices_of_a_volume_are_rendered_as_layers() {
    let desc = RGBA8.volume(2);
    let mut graph = row();
    let own = graph.image("own", desc);
    let lent = graph.import_image(
        "lent",
        desc,
        Import::consumed(State::new(vk::ImageLayout::UNDEFINED, vk::PipelineStageFlags2::COPY, vk::AccessFlags2::NONE)),
    );
    let found = [own, lent].map(|volume| {
        let pass = graph.raster("slices").color(volume, clear_to(BLUE)).multiview().pipeline(quads_for_each_eye());
        quad(pass, [0.0, 1.0], RED, 0.0);
        read_back(&mut graph, volume)
    });
    with_gpu(|gpu| {
        let (mut frame, mut info) = (build(gpu, graph), desc.resolve(extent(4, 1)));
        let usage = Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC;
        assert_eq!(
            frame.import_image(lent, &Image::new(gpu, "plain", info, usage).unwrap()).unwrap_err().to_string(),
            "cannot import 'lent': passes render to its slices, and it lacks the flag TYPE_2D_ARRAY_COMPATIBLE"
        );
        info.flags |= vk::ImageCreateFlags::TYPE_2D_ARRAY_COMPATIBLE;
        frame.import_image(lent, &Image::new(gpu, "sliced", info, usage).unwrap()).unwrap();
        assert_eq!(results_of(gpu, frame, found), [[RED, BLUE, BLUE, BLUE, BLUE, RED, BLUE, BLUE]; 2]);
    });
}

#[test]
fn a_volume_is_blitted_to_and_from_the_first_layer_alone() {
    let reason = "a 3D image is blitted to or from the first layer of another image, not layer 1";
    with_gpu(|gpu| {
        let mut graph = row();
        // One slice, because lavapipe 22 fills no second one from a 2D image.
        let (volume, layers) =
            (graph.image("volume", RGBA8.volume(1)), image_of(&mut graph, RGBA8.layers(2), &greys(0..8)));
        graph.transfer("blit").blit(layers.layer(0), volume, vk::Filter::NEAREST);
        assert_eq!(run(gpu, graph, [volume]), [greys(0..4)]);

        let found = build_error(gpu, |graph, _| {
            let (volume, layers) = (graph.image("volume", RGBA8.volume(2)), graph.image("layers", RGBA8.layers(2)));
            graph.transfer("clear").clear(layers, ClearValue::ZERO);
            graph.transfer("blit").blit(layers.layer(1), volume, vk::Filter::NEAREST).pin();
        });
        assert_eq!(found, format!("pass 'blit' cannot transfer to 'volume': {reason}"));

        // Each of the two declared pairs is allowed, and the pair across them is not.
        let mut graph = row();
        let [volume, other] = ["volume", "other"].map(|name| graph.image(name, RGBA8.volume(2)));
        let (plain, layers) = (graph.image("plain", RGBA8), graph.image("layers", RGBA8.layers(2)).layer(1));
        graph.transfer("clear").clear(volume, ClearValue::ZERO).clear(plain, ClearValue::ZERO);
        let (all, filter) = (extent(4, 1).into(), vk::Filter::NEAREST);
        let pass = graph.transfer("blit").blits(volume, other, filter).blits(plain, layers, filter);
        pass.pin().record(move |pass, _| pass.blit(volume, layers, (all, all)));
        let found = Runner::new(gpu).unwrap().submit(&mut build(gpu, graph), &()).unwrap_err();
        assert_eq!(found.to_string(), format!("pass 'blit' cannot blit 'volume' to 'layers': {reason}"));
    });
}

#[test]
fn one_layer_is_an_array_if_its_image_or_its_handle_says_so() {
    let mut graph = row();
    let [array, plain, two] = [(RGBA8.array(1), 0..4), (RGBA8, 4..8), (RGBA8.array(2), 8..16)]
        .map(|(desc, levels)| image_of(&mut graph, desc, &greys(levels)));
    let found = [array, plain.view(Kind::TYPE_2D_ARRAY), two.layer(1).view(Kind::TYPE_2D_ARRAY)]
        .map(|image| probe(&mut graph, shader!("tests/probes/array.comp"), (image, Sampler::NEAREST), &[[0.0; 4]]));
    with_gpu(|gpu| {
        assert_eq!(results(gpu, graph, found), [[grey(0)], [grey(4)], [grey(12)]]);
        let found = build_error(gpu, |graph, _| {
            let image = image_of(graph, RGBA8.array(1), &greys(0..4));
            probe(graph, shader!("tests/probes/cube.comp"), (image, Sampler::NEAREST), &[[0.0; 4]]);
        });
        assert_eq!(
            found,
            "pass 'probe' has a shader, 'tests/probes/cube.comp', that takes a cube of floats at binding 0 (`source`), \
             but 'image' is a 2D array of floats"
        );
    });
}

#[test]
fn a_volume_deeper_than_the_device_allows_is_named() {
    with_gpu(|gpu| {
        let info = RGBA8.volume(1 << 20).resolve(extent(1, 1));
        let found = Image::new(gpu, "deep", info, Usage::SAMPLED).err().unwrap().to_string();
        assert!(found.contains("'deep': it has 1048576 slices, and 1 to "), "{found}");
    });
}
