//! Building holds each shader's bindings against what its pass declares.

use glowgraph::frame::{Body, FrameGraph, Runner};
use glowgraph::gpu::{Gpu, Shader};
use glowgraph::graph::{ClearValue, ImageDesc, ImageHandle, Import, Load, PassBuilder, Sampler, State};
use glowgraph::vk;

use crate::common::{shader, with_gpu};
use crate::support::*;

type Builder<'g> = PassBuilder<'g, Body<()>>;

fn dispatch(pass: Builder<'_>, shader: Shader) {
    pass.shader(shader).pin().record(|pass, _| {
        pass.push(&0u32);
        pass.dispatch([1, 1, 1]);
    });
}

/// A pass that samples a cleared image of this kind.
fn sample(graph: &mut FrameGraph, source: ImageDesc, target: ImageHandle, shader: Shader) {
    let source = graph.image("source", source);
    graph.raster("fill").color(source, Load::Clear(ClearValue::ZERO));
    let pass = graph.raster("pass").sample(source, Sampler::NEAREST).color(target, Load::Overwrite);
    pass.pin().fullscreen(shader, |_| [1.0f32; 4]);
}

/// `guarded.comp` in one of its modes, in a pass that only reads the source.
fn guarded(graph: &mut FrameGraph, mode: u32) {
    let (source, result) = (graph.upload_buffer("source", 4), graph.buffer("result", 4));
    dispatch(
        graph.compute("pass").read(source).write(result),
        shader!("tests/bindings/guarded.comp").specialized([mode]),
    );
}

/// Builds and runs a frame, and gives its warnings.
fn warnings(gpu: &Gpu, declare: impl FnOnce(&mut FrameGraph, ImageHandle)) -> Vec<String> {
    let mut graph = row();
    let image = graph.image("image", RGBA8);
    declare(&mut graph, image);
    let mut frame = build(gpu, graph);
    Runner::new(gpu).unwrap().submit(&mut frame, &()).unwrap();
    frame.plan().warnings.clone()
}

#[test]
fn a_binding_that_is_missing_or_in_the_wrong_order_is_named() {
    with_gpu(|gpu| {
        let found = build_error(gpu, |graph, image| {
            graph.raster("pass").color(image, Load::Overwrite).pin().fullscreen(shader!("tests/tint.frag"), |_| 0u32);
        });
        let expected = "pass 'pass' has a shader, 'tests/tint.frag', that needs COMBINED_IMAGE_SAMPLER at binding 0 \
                        (`source`), but the pass declares 0 binding(s)";
        assert_eq!(found, expected);

        let found = build_error(gpu, |graph, image| {
            let (before, after, target) =
                (graph.upload_buffer("before", 4), graph.buffer("after", 4), graph.image("target", RGBA8));
            graph.raster("fill").color(image, Load::BLACK);
            let pass = graph.compute("pass").read(before).write(after).write(target).sample(image, Sampler::NEAREST);
            dispatch(pass, shader!("tests/count.comp"));
        });
        let expected = "pass 'pass' has a shader, 'tests/count.comp', that needs COMBINED_IMAGE_SAMPLER at binding 2 \
                        (`source`), but the pass declares STORAGE_IMAGE there, for 'target'";
        assert_eq!(found, expected);
    });
}

#[test]
fn a_write_to_what_the_pass_only_reads_is_named() {
    with_gpu(|gpu| {
        for mode in [1, 2] {
            let found = build_error(gpu, |graph, _| guarded(graph, mode));
            assert!(found.contains("that writes binding 0") && found.ends_with("only reads 'source'"), "{found}");
        }
        let found = build_error(gpu, |graph, image| {
            let (before, after, target) =
                (graph.upload_buffer("before", 4), graph.buffer("after", 4), graph.image("target", RGBA8));
            graph.raster("fill").color(image, Load::BLACK).color(target, Load::BLACK);
            let pass = graph.compute("pass").read(before).write(after).sample(image, Sampler::NEAREST).read(target);
            dispatch(pass, shader!("tests/count.comp"));
        });
        assert!(found.ends_with("that writes binding 3 (`target`), but the pass only reads 'target'"), "{found}");
    });
}

#[test]
fn a_write_that_a_constant_removes_is_no_fault_and_one_that_may_not_run_is_a_warning() {
    with_gpu(|gpu| {
        assert_eq!(warnings(gpu, |graph, _| guarded(graph, 0)), [""; 0]);
        let found = warnings(gpu, |graph, _| guarded(graph, 3));
        assert!(matches!(&found[..], [only] if only.contains("that may write binding 0")), "{found:?}");
    });
}

#[test]
fn a_view_of_another_type_is_named() {
    let [plain, array, integer] =
        [shader!("tests/tint.frag"), shader!("tests/bindings/array.frag"), shader!("tests/bindings/integer.frag")];
    let whole_numbers = ImageDesc::color(vk::Format::R8G8B8A8_UINT);
    with_gpu(|gpu| {
        for (source, shader) in [
            (RGBA8.layers(2), &plain),
            (RGBA8.samples(vk::SampleCountFlags::TYPE_4), &plain),
            (whole_numbers, &plain),
            (RGBA8, &array),
            (RGBA8, &integer),
        ] {
            let found = build_error(gpu, |graph, image| sample(graph, source, image, shader.clone()));
            assert!(
                found.contains(shader.name()) && found.contains("at binding 0 (`source`), but 'source' is"),
                "{found}"
            );
        }
        for (source, shader) in [(RGBA8.layers(2), array), (whole_numbers, integer)] {
            assert_eq!(warnings(gpu, |graph, image| sample(graph, source, image, shader)), [""; 0]);
        }
    });
}

#[test]
fn an_image_and_a_sampler_can_be_taken_from_combined_bindings() {
    let mut graph = row();
    let [source, target] = ["source", "target"].map(|name| graph.image(name, RGBA8));
    graph.raster("fill").color(source, clear_to(GREEN));
    let pass = graph.raster("pass").sample(source, Sampler::NEAREST).sample(source, Sampler::LINEAR);
    pass.color(target, Load::Overwrite).fullscreen(shader!("tests/bindings/separate.frag"), |_| 0u32);
    assert_eq!(with_gpu(|gpu| run(gpu, graph, [target])), [[GREEN; 4]]);
}

#[test]
fn a_raw_import_can_bring_the_view_that_its_shader_takes() {
    let mut graph = row();
    let (source, target) =
        (graph.import_image("source", RGBA8, Import::kept_in(State::SAMPLED)), graph.image("target", RGBA8));
    let pass = graph.raster("pass").sample(source, Sampler::NEAREST).color(target, Load::Overwrite);
    pass.fullscreen(shader!("tests/bindings/array.frag"), |_| 0u32);
    let result = read_back(&mut graph, target);
    with_gpu(|gpu| {
        let (image, mut frame, mut runner) = (flat_image(gpu, BLUE), build(gpu, graph), Runner::new(gpu).unwrap());
        let error = frame.import_image(source, &image).unwrap_err().to_string();
        assert!(error.contains("tests/bindings/array.frag"), "{error}");

        let range =
            vk::ImageSubresourceRange::default().aspect_mask(vk::ImageAspectFlags::COLOR).level_count(1).layer_count(1);
        let info = vk::ImageViewCreateInfo::default().image(image.raw()).format(FORMAT).subresource_range(range);
        // SAFETY: the view covers the image, and is destroyed once the frame has finished.
        unsafe {
            let view = gpu.device().create_image_view(&info.view_type(vk::ImageViewType::TYPE_2D_ARRAY), None).unwrap();
            frame.import_raw_image(source, image.raw(), view).unwrap();
            runner.submit(&mut frame, &()).unwrap();
            assert_eq!(pixels(&mut runner, &frame, result), [BLUE; 4]);
            gpu.device().destroy_image_view(view, None);
        }
    });
}
