//! Views in a format other than their image's.

use glowgraph::frame::{FrameGraph, download};
use glowgraph::gpu::Image;
use glowgraph::graph::{BufferHandle, ImageDesc, ImageHandle, Import, Sampler, State};
use glowgraph::vk::{self, ImageUsageFlags as Usage};

use crate::common::{extent, shader, with_gpu};
use crate::probe::*;
use crate::support::*;

const SRGB: ImageDesc = ImageDesc::color(vk::Format::R8G8B8A8_SRGB);
/// One colour, as it is stored in sRGB and as a shader then reads it.
const ENCODED: Pixel = [188, 0, 255, 188];
const DECODED: Pixel = [128, 0, 255, 188];

/// Stores the encoded bytes through a linear view. Returns what sampling finds, and the bytes.
fn store_and_sample(graph: &mut FrameGraph, written: ImageHandle, read: ImageHandle) -> [BufferHandle; 2] {
    graph.compute("store").write(written.format(FORMAT)).shader(shader!("tests/passes/store.comp")).record(
        |pass, _| {
            pass.push(&floats(ENCODED));
            pass.dispatch([4, 1, 1]);
        },
    );
    [probe(graph, shader!("tests/probes/plane.comp"), (read, Sampler::NEAREST), &[[0.0; 4]]), read_back(graph, read)]
}

fn assert_stored([sampled, bytes]: [Vec<Pixel>; 2]) {
    assert_close(&sampled, &[DECODED]);
    assert_eq!(bytes, [ENCODED; 4]);
}

#[test]
fn an_srgb_image_is_written_as_linear_storage() {
    with_gpu(|gpu| {
        let mut graph = row();
        let image = graph.image("image", SRGB);
        let found = store_and_sample(&mut graph, image, image);
        assert_stored(results(gpu, graph, found));

        // The halves of a history trade places, so both must allow the view that only one is given.
        let mut graph = row();
        let history = graph.history_image("history", SRGB);
        let found = store_and_sample(&mut graph, history.current, history.previous);
        assert_stored(results(gpu, graph, found));
    });
}

#[test]
fn an_import_must_have_been_made_for_its_other_format() {
    let mut graph = row();
    let lent = graph.import_image("lent", SRGB, Import::new(State::UNDEFINED, State::SAMPLED));
    let found = store_and_sample(&mut graph, lent, lent);
    with_gpu(|gpu| {
        let usage = Usage::STORAGE | Usage::SAMPLED | Usage::TRANSFER_SRC;
        let made_for = |format| Image::new(gpu, "image", SRGB.also_viewed_as(format).resolve(extent(4, 1)), usage);
        let mut frame = build(gpu, graph);
        assert_eq!(
            frame.import_image(lent, &made_for(vk::Format::R32_UINT).unwrap()).unwrap_err().to_string(),
            "cannot import 'lent': passes view it in a format that it was not made for; see `ImageDesc::also_viewed_as`"
        );
        let refused = made_for(vk::Format::R8_UNORM).err().unwrap().to_string();
        assert!(refused.ends_with("'image': R8G8B8A8_SRGB cannot be viewed as R8_UNORM"), "{refused}");
        let info = SRGB.also_viewed_as(FORMAT).resolve(extent(4, 1));
        let refused = Image::new(gpu, "image", info, Usage::DEPTH_STENCIL_ATTACHMENT).err().unwrap().to_string();
        let reason = "neither R8G8B8A8_SRGB nor R8G8B8A8_UNORM can be used as DEPTH_STENCIL_ATTACHMENT";
        assert_eq!(refused, format!("this device cannot make 'image': {reason}"));

        let image = made_for(FORMAT).unwrap();
        frame.import_image(lent, &image).unwrap();
        assert_stored(results_of(gpu, frame, found));
        assert_eq!(download(&image, State::SAMPLED).unwrap(), [ENCODED; 4].as_flattened());
    });
}

#[test]
fn an_attachment_is_cleared_and_drawn_in_the_format_of_its_view() {
    let mut graph = row();
    let image = graph.image("image", RGBA8);
    let pass = graph.raster("draw").color(image.format(vk::Format::R8G8B8A8_SRGB), clear_to(DECODED));
    quad(pass.pipeline(quads()), [0.0, 2.0], [0, 128, 0, 255], 0.0);
    let [found] = with_gpu(|gpu| run(gpu, graph, [image]));
    assert_close(&found, &[[0, 188, 0, 255], [0, 188, 0, 255], ENCODED, ENCODED]);
}

#[test]
fn an_image_can_have_views_in_several_other_formats() {
    let mut graph = row();
    let image = image_of(&mut graph, RGBA8, &[ENCODED; 4]);
    let found = [vk::Format::R8G8B8A8_SRGB, vk::Format::B8G8R8A8_UNORM, FORMAT].map(|format| {
        probe(&mut graph, shader!("tests/probes/plane.comp"), (image.format(format), Sampler::NEAREST), &[[0.0; 4]])
    });
    assert_close(&with_gpu(|gpu| results(gpu, graph, found)).concat(), &[DECODED, [255, 0, 188, 188], ENCODED]);
}
