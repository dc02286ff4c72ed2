//! Imports change from frame to frame, and wrong ones are refused.

use glowgraph::Error;
use glowgraph::frame::{Frame, Runner, download};
use glowgraph::gpu::{Buffer, Gpu, Image};
use glowgraph::graph::{ImageHandle, ImageInfo, Import, State};
use glowgraph::vk::{self, BufferUsageFlags, ImageUsageFlags};

use crate::common::{extent, with_gpu};
use crate::support::*;

/// A frame that dims one import into another.
fn dimmer(gpu: &Gpu) -> (Frame, [ImageHandle; 2]) {
    let mut graph = row();
    let source = graph.import_image("source", RGBA8, Import::kept_in(State::SAMPLED));
    let target = graph.import_image("target", RGBA8, Import::kept_in(State::SAMPLED));
    scale(&mut graph, source, target, 0.5);
    (build(gpu, graph), [source, target])
}

fn bad_import(resource: &str, reason: &str) -> Result<(), Error> {
    Err(Error::BadImport { resource: resource.into(), reason: reason.into() })
}

#[test]
fn two_images_trade_places_in_each_frame_with_no_recompile() {
    with_gpu(|gpu| {
        let ((mut frame, [source, target]), mut runner) = (dimmer(gpu), Runner::new(gpu).unwrap());
        let images = [[240, 0, 0, 255], BLUE].map(|color| flat_image(gpu, color));
        for nth in 0..4 {
            frame.import_image(source, &images[nth % 2]).unwrap();
            frame.import_image(target, &images[1 - nth % 2]).unwrap();
            runner.submit(&mut frame, &()).unwrap();
        }
        assert_eq!(images.map(|image| download(&image, State::SAMPLED).unwrap()[0]), [15, 30]);
    });
}

#[test]
fn an_import_can_be_dropped_while_its_frame_is_in_flight() {
    with_gpu(|gpu| {
        let mut graph = row();
        let source = graph.import_buffer("source", 4, Import::consumed(State::UNDEFINED));
        let copy = graph.readback_buffer("copy", 4);
        graph.transfer("copy").copy_buffer(source, copy);
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        for color in [RED, GREEN, BLACK, BLUE] {
            let buffer = Buffer::with_bytes(gpu, "source", &color, BufferUsageFlags::TRANSFER_SRC).unwrap();
            frame.import_buffer(source, &buffer).unwrap();
            runner.submit(&mut frame, &()).unwrap();
        }
        assert_eq!(pixels(&mut runner, &frame, copy), [BLUE]);

        let small = Buffer::new(gpu, "small", 2, BufferUsageFlags::TRANSFER_SRC).unwrap();
        assert_eq!(frame.import_buffer(source, &small), bad_import("source", "it has 2 bytes, not 4"));
        let unfit = Buffer::new(gpu, "unfit", 4, BufferUsageFlags::INDEX_BUFFER).unwrap();
        assert_eq!(frame.import_buffer(source, &unfit), bad_import("source", "it lacks the usage TRANSFER_SRC"));
        assert_eq!(frame.import_buffer(copy, &unfit), bad_import("copy", "it was not declared as an import"));
    });
}

#[test]
fn images_that_do_not_fit_are_refused_and_the_frame_still_runs() {
    with_gpu(|gpu| {
        let ((mut frame, [source, target]), mut runner) = (dimmer(gpu), Runner::new(gpu).unwrap());
        let blank = |width, usage| Image::new(gpu, "blank", ImageInfo::new(FORMAT, extent(width, 1)), usage).unwrap();
        let [red, green] = [[200, 0, 0, 255], GREEN].map(|color| flat_image(gpu, color));
        assert_eq!(runner.submit(&mut frame, &()), Err(Error::MissingImport { resource: "source".into() }));

        let wide = frame.import_image(source, &blank(5, ImageUsageFlags::SAMPLED)).unwrap_err().to_string();
        assert!(wide.contains("'source'") && wide.contains("width: 5") && wide.contains("width: 4"), "{wide}");
        let found = frame.import_image(target, &blank(4, ImageUsageFlags::STORAGE));
        assert_eq!(found, bad_import("target", "it lacks the usage SAMPLED | COLOR_ATTACHMENT"));
        let found = with_gpu(|other| frame.import_image(source, &flat_image(other, RED)));
        assert_eq!(found, bad_import("source", "it belongs to another device"));
        // SAFETY: a null image is refused.
        let found = unsafe { frame.import_raw_image(source, vk::Image::null(), vk::ImageView::null()) };
        assert_eq!(found, bad_import("source", "its handle is null"));
        assert_eq!(
            frame.import_image(dimmer(gpu).1[0], &red).unwrap_err().to_string(),
            "resource 0 is of another graph"
        );

        frame.import_image(target, &green).unwrap();
        frame.import_image(source, &green).unwrap();
        let found = runner.submit(&mut frame, &());
        assert_eq!(found, bad_import("target", "the frame changes it, and it is also supplied as 'source'"));
        frame.import_image(source, &blank(4, ImageUsageFlags::SAMPLED)).unwrap();
        let found = runner.submit(&mut frame, &());
        assert_eq!(found, bad_import("source", "it is in UNDEFINED, not SHADER_READ_ONLY_OPTIMAL"));
        let found = download(&red, State::TRANSFER_SOURCE).map(drop);
        assert_eq!(found, bad_import("image", "it is in SHADER_READ_ONLY_OPTIMAL, not TRANSFER_SRC_OPTIMAL"));

        frame.import_image(source, &red).unwrap();
        runner.submit(&mut frame, &()).unwrap();
        assert_eq!(download(&green, State::SAMPLED).unwrap()[..4], [100, 0, 0, 255]);
    });
}
