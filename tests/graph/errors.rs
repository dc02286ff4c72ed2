//! Each misuse gives exactly its own error.

use glowgraph::frame::FrameGraph;
use glowgraph::graph::{
    ClearValue, GraphError as E, ImageDesc, ImageHandle, Import, Load, PassKind, Refusal, Sampler, State, Use,
};
use glowgraph::vk::{self, FormatFeatureFlags as F, ImageLayout as L, PipelineStageFlags2 as S};

use crate::common::extent;
use crate::support::{Device, RGBA8, X4, graph, options};

/// The error of a graph that starts with an image, `image`.
fn error_on(device: &Device, desc: ImageDesc, declare: impl FnOnce(&mut FrameGraph, ImageHandle)) -> E {
    let mut graph = FrameGraph::new(extent(64, 64));
    let image = graph.image("image", desc);
    declare(&mut graph, image);
    graph.compile(device).err().expect("the graph compiled")
}

fn error(desc: ImageDesc, declare: impl FnOnce(&mut FrameGraph, ImageHandle)) -> E {
    error_on(&Device::PLAIN, desc, declare)
}

/// Asserts an error about `image` in the pass `pass`, whose message names both.
macro_rules! assert_error {
    ($found:expr, $variant:ident $(, $field:ident: $value:expr)*) => {{
        let found = $found;
        assert_eq!(found, E::$variant { pass: "pass".into(), resource: "image".into(), $($field: $value),* });
        assert!(found.to_string().contains("'pass'") && found.to_string().contains("'image'"), "{found}");
    }};
}

#[test]
fn a_read_of_what_nobody_wrote() {
    let found = error(RGBA8.mips(2).layers(3), |graph, image| {
        graph.transfer("first mip").clear(image.mip(0), ClearValue::ZERO);
        graph.transfer("two layers").clear(image.layers(0..2), ClearValue::ZERO);
        graph.compute("pass").sample(image, Sampler::NEAREST);
    });
    assert_error!(found, ReadOfUnwritten, mip: 1, layer: 2);
}

#[test]
fn a_load_of_what_was_never_written_or_not_stored() {
    let found = error(RGBA8, |graph, image| _ = graph.raster("pass").color(image, Load::Keep));
    assert_error!(found, ReadOfUnwritten, mip: 0, layer: 0);
    let found = error(RGBA8, |graph, image| {
        graph.raster("first").color(image, Load::BLACK).store_op(image, vk::AttachmentStoreOp::DONT_CARE);
        graph.raster("pass").color(image, Load::Keep);
    });
    assert_error!(found, ReadOfUnwritten, mip: 0, layer: 0);
}

#[test]
fn a_read_of_an_undefined_import_or_of_a_history_that_is_never_written() {
    let found = error(RGBA8, |graph, _| {
        let image = graph.import_image("image", RGBA8, Import::SWAPCHAIN);
        graph.compute("pass").read(image);
    });
    assert_error!(found, ReadOfUnwritten, mip: 0, layer: 0);
    let found = error(RGBA8, |graph, _| {
        let history = graph.history_image("old", RGBA8);
        graph.compute("pass").read(history.previous);
    });
    assert_eq!(found, E::ReadOfUnwritten { pass: "pass".into(), resource: "old (previous)".into(), mip: 0, layer: 0 });
}

#[test]
fn a_feedback_loop() {
    let found = error(RGBA8.mips(2), |graph, image| {
        graph.raster("pass").sample(image, Sampler::LINEAR).color(image.mip(1), Load::BLACK);
    });
    assert_error!(found, FeedbackLoop, first: Use::Sampled(Sampler::LINEAR), second: Use::Color);
}

#[test]
fn two_layouts_at_once() {
    let found = error(RGBA8, |graph, image| _ = graph.compute("pass").sample(image, Sampler::NEAREST).read(image));
    assert_error!(found, LayoutConflict, first: L::SHADER_READ_ONLY_OPTIMAL, second: L::GENERAL);
}

fn beside_a_plain_attachment(desc: ImageDesc) -> E {
    error(desc, |graph, image| {
        let first = graph.image("first", RGBA8);
        graph.raster("pass").color(first, Load::BLACK).color(image, Load::BLACK);
    })
}

#[test]
fn attachments_of_different_sizes() {
    let found = beside_a_plain_attachment(RGBA8.half_res());
    assert_error!(found, AttachmentSizeMismatch, expected: extent(64, 64), found: extent(32, 32));
}

#[test]
fn attachments_with_different_layers() {
    assert_error!(beside_a_plain_attachment(RGBA8.layers(2)), AttachmentLayerMismatch, expected: 1, found: 2);
}

#[test]
fn attachments_with_different_samples() {
    assert_error!(beside_a_plain_attachment(RGBA8.samples(X4)), SampleCountMismatch, expected: 1, found: 4);
}

#[test]
fn a_raster_pass_without_a_size() {
    assert_eq!(error(RGBA8, |graph, _| _ = graph.raster("pass")), E::NoAttachments { pass: "pass".into() });
}

#[test]
fn a_second_depth_attachment() {
    let found = error(ImageDesc::depth(), |graph, image| {
        let first = graph.image("first", ImageDesc::depth());
        graph.raster("pass").depth(first, Load::FAR).depth(image, Load::FAR);
    });
    assert_error!(found, SecondDepthAttachment);
}

#[test]
fn resolves_that_do_not_go_together() {
    let from = |source: ImageDesc| {
        error(RGBA8, |graph, image| {
            let source = graph.image("source", source);
            graph.raster("pass").color(source, Load::BLACK).resolve(source, image);
        })
    };
    assert_error!(from(RGBA8), BadResolve, reason: "its source is not multisampled");
    assert_error!(from(RGBA8.samples(X4).format(vk::Format::R8_UNORM)), BadResolve, reason: "its source has another format");
    let alone = error(RGBA8, |graph, image| _ = graph.raster("pass").access(image, Use::Resolve));
    assert_error!(alone, BadResolve, reason: "no attachment resolves to it");
}

#[test]
fn an_op_for_what_is_not_attached() {
    let found = error(RGBA8, |graph, image| _ = graph.raster("pass").load_op(image, vk::AttachmentLoadOp::CLEAR));
    assert_error!(found, NotAnAttachment);
}

#[test]
fn a_mip_out_of_range() {
    let with = |mip| error(RGBA8.mips(3), |graph, image| _ = graph.raster("pass").color(image.mip(mip), Load::BLACK));
    assert_error!(with(3), MipOutOfRange, first: 3, end: 4, mips: 3);
    assert_error!(with(u32::MAX), MipOutOfRange, first: u32::MAX, end: u32::MAX, mips: 3);
}

#[test]
fn a_layer_out_of_range() {
    let found = error(RGBA8.layers(2), |graph, image| _ = graph.compute("pass").write(image.layers(1..3)));
    assert_error!(found, LayerOutOfRange, first: 1, end: 3, layers: 2);
}

#[test]
fn several_mips_as_one_attachment() {
    let found = error(RGBA8.mips(2), |graph, image| _ = graph.raster("pass").color(image, Load::BLACK));
    assert_error!(found, SeveralMips, usage: Use::Color);
}

#[test]
fn a_handle_from_another_graph() {
    let foreign = crate::support::graph().image("foreign", RGBA8);
    let expected = E::ForeignHandle { pass: "pass".into(), resource: 0 };
    assert_eq!(error(RGBA8, |graph, _| _ = graph.raster("pass").color(foreign, Load::BLACK)), expected);
    assert_eq!(error(RGBA8, |graph, image| _ = graph.transfer("pass").copy_image(foreign, image)), expected);
    assert_eq!(error(RGBA8, |graph, _| _ = graph.transfer("pass").clear(foreign, ClearValue::ZERO)), expected);
}

#[test]
fn a_format_that_the_device_cannot_blit() {
    let found = error_on(&Device { lacks: F::BLIT_SRC, ..Device::PLAIN }, RGBA8, |graph, image| {
        let target = graph.image("target", RGBA8);
        graph.transfer("pass").blit(image, target, vk::Filter::NEAREST);
    });
    assert_error!(found, UnsupportedFormat, format: vk::Format::R8G8B8A8_UNORM, missing: F::BLIT_SRC);
}

#[test]
fn a_format_that_the_device_cannot_filter() {
    let missing = F::SAMPLED_IMAGE_FILTER_LINEAR;
    let found = error_on(&Device { lacks: missing, ..Device::PLAIN }, RGBA8, |graph, image| {
        graph.compute("unfiltered").sample(image, Sampler::NEAREST);
        graph.compute("pass").sample(image, Sampler::LINEAR);
    });
    assert_error!(found, UnsupportedFormat, format: vk::Format::R8G8B8A8_UNORM, missing: missing);
}

#[test]
fn a_use_in_the_wrong_kind_of_pass() {
    let found = error(RGBA8, |graph, image| _ = graph.compute("pass").color(image, Load::BLACK));
    assert_error!(found, WrongPassKind, kind: PassKind::Compute, usage: Use::Color);
}

#[test]
fn an_image_used_as_a_buffer() {
    let found = error(RGBA8, |graph, image| _ = graph.compute("pass").access(image, Use::Indirect));
    assert_error!(found, WrongResourceKind, usage: Use::Indirect);
}

#[test]
fn stages_that_the_pass_lacks() {
    let found = error(RGBA8, |graph, image| _ = graph.compute("pass").write(image).stages(S::VERTEX_SHADER));
    assert_error!(found, WrongStages, stages: S::VERTEX_SHADER);
}

#[test]
fn a_modifier_before_any_access() {
    let found = error(RGBA8, |graph, _| _ = graph.compute("pass").partial());
    assert_eq!(found, E::NothingToModify { pass: "pass".into(), modifier: "partial" });
}

#[test]
fn transfers_whose_sides_do_not_go_together() {
    let found = error(RGBA8, |graph, image| {
        let source = graph.image("source", ImageDesc::color(vk::Format::R32_UINT));
        graph.transfer("pass").blit(source, image, vk::Filter::NEAREST);
    });
    assert_error!(found, BadTransfer, reason: "a blit cannot convert R32_UINT to R8G8B8A8_UNORM".into());
    let found = error(RGBA8, |graph, image| {
        let source = graph.upload_buffer("source", 100);
        graph.transfer("pass").copy_to_image(source, image);
    });
    assert_error!(found, BadTransfer, reason: "the image takes 16384 bytes, and the buffer has 100".into());
}

#[test]
fn a_write_to_what_is_read_only() {
    let found = error(RGBA8, |graph, _| {
        let upload = graph.upload_buffer("image", 16);
        graph.compute("pass").write(upload);
    });
    assert_error!(found, ReadOnlyResource);
}

#[test]
fn descriptions_that_no_device_could_make() {
    for (desc, reason) in [
        (RGBA8.extent(extent(64, 0)), "has no pixels: its size is 64x0"),
        (RGBA8.divided(0), "has no pixels: its size is 0x0"),
        (RGBA8.mips(8), "has 8 mips, and 64x64 allows 1 to 7"),
        (RGBA8.layers(0), "has 0 layers, and 1 to 65536 are allowed"),
        (RGBA8.mips(2).samples(X4), "is multisampled and has mips"),
    ] {
        assert_eq!(error(desc, |_, _| {}), E::BadResource { resource: "image".into(), reason: reason.into() });
    }
    let found = error(RGBA8, |graph, _| _ = graph.import_image("lost", RGBA8, Import::kept_in(State::UNDEFINED)));
    let reason = "cannot leave in a layout without contents; use `Import::consumed`".into();
    assert_eq!(found, E::BadResource { resource: "lost".into(), reason });
}

fn pinned_write(graph: &mut FrameGraph, image: ImageHandle) {
    graph.compute("pass").write(image).pin();
}

#[test]
fn a_resource_beyond_the_device() {
    let found = error_on(&Device { max_allocation: 1000, ..Device::PLAIN }, RGBA8, pinned_write);
    let reason = "it takes 16384 bytes, and one allocation holds at most 1000".into();
    assert_eq!(found, E::UnsupportedResource { resource: "image".into(), reason });
}

#[test]
fn a_device_that_fails_to_answer() {
    let device = Device { adjust: |_, _| Err(Refusal::Failed(vk::Result::ERROR_OUT_OF_HOST_MEMORY)), ..Device::PLAIN };
    let expected = E::QueryFailed { resource: "image".into(), result: vk::Result::ERROR_OUT_OF_HOST_MEMORY };
    assert_eq!(error_on(&device, RGBA8, pinned_write), expected);
}

#[test]
fn values_that_vulkan_forbids() {
    let cubic = Sampler::new(vk::Filter::CUBIC_EXT, vk::SamplerAddressMode::REPEAT);
    let found = error(RGBA8, |graph, image| _ = graph.compute("pass").sample(image, cubic));
    assert_error!(found, BadValue, value: "CUBIC_EXT".into());
    let found = error(RGBA8, |graph, image| {
        graph.raster("pass").color(image, Load::BLACK).load_op(image, vk::AttachmentLoadOp::from_raw(9));
    });
    assert_error!(found, BadValue, value: "9".into());
    let too_far = ClearValue::DepthStencil(2.0, 0);
    let found = error(ImageDesc::depth(), |graph, image| _ = graph.raster("pass").depth(image, Load::Clear(too_far)));
    assert_error!(found, BadValue, value: "DepthStencil(2.0, 0)".into());
    let found = error(ImageDesc::depth(), |graph, image| _ = graph.transfer("pass").clear(image, too_far));
    assert_error!(found, BadTransfer, reason: "DepthStencil(2.0, 0) is no depth from 0 to 1".into());
}

#[test]
fn no_frames_in_flight_or_too_many() {
    for count in [0, usize::MAX] {
        let found = graph().compile_with(&Device::PLAIN, options(|options| options.frames_in_flight = count)).err();
        assert_eq!(found, Some(E::FramesInFlight { count, most: 64 }));
    }
}
