//! Using the depth or the stencil of an image alone keeps the other.

use glowgraph::frame::{FrameGraph, Runner};
use glowgraph::gpu::{Gpu, Stencil};
use glowgraph::graph::{ClearValue, ImageDesc, ImageHandle, Load, Sampler};
use glowgraph::vk::{self, ImageAspectFlags as Aspect};

use crate::common::{shader, with_gpu};
use crate::probe::*;
use crate::support::*;

const BOTH: ImageDesc = ImageDesc::depth().format(vk::Format::D32_SFLOAT_S8_UINT);

/// The depth and the stencil of a row that starts as 0.5 and 7, after these passes.
fn after(declare: impl FnOnce(&mut FrameGraph, ImageHandle)) -> (Vec<f32>, [u8; 4]) {
    let mut graph = row();
    let image = graph.image("image", BOTH);
    graph.raster("start").depth(image, Load::Clear(ClearValue::DepthStencil(0.5, 7)));
    declare(&mut graph, image);
    let (depth, stencil) = (read_back(&mut graph, image), graph.readback_buffer("stencil", 4));
    graph.transfer("read stencil").copy_to_buffer(image.aspect(Aspect::STENCIL), stencil);
    let [depth, stencil] = with_gpu(|gpu| results(gpu, graph, [depth, stencil]));
    (depth.into_iter().map(f32::from_ne_bytes).collect(), stencil[0])
}

fn is_lavapipe(gpu: &Gpu) -> bool {
    let mut driver = vk::PhysicalDeviceDriverProperties::default();
    let mut properties = vk::PhysicalDeviceProperties2::default().push_next(&mut driver);
    // SAFETY: the physical device is alive.
    unsafe { gpu.instance().get_physical_device_properties2(gpu.physical(), &mut properties) };
    driver.driver_id == vk::DriverId::MESA_LLVMPIPE
}

#[test]
fn clearing_one_aspect_keeps_the_other() {
    let clear = |aspect| {
        after(|graph, image| _ = graph.transfer("clear").clear(image.aspect(aspect), ClearValue::DepthStencil(0.25, 9)))
    };
    assert_eq!(clear(Aspect::DEPTH), (vec![0.25; 4], [7; 4]));
    assert_eq!(clear(Aspect::STENCIL), (vec![0.5; 4], [9; 4]));
}

#[test]
fn copying_into_one_aspect_keeps_the_other() {
    let (depths, marks) = ([0.0f32, 0.25, 0.75, 1.0], [1u8, 2, 3, 4]);
    assert_eq!(after(|graph, image| put(graph, image, &depths)), (depths.into(), [7; 4]));
    assert_eq!(after(|graph, image| put(graph, image.aspect(Aspect::STENCIL), &marks)), (vec![0.5; 4], marks));
    let copy = |aspect| {
        after(|graph, image| {
            let other = graph.image("other", BOTH);
            graph.transfer("clear").clear(other, ClearValue::DepthStencil(0.25, 9));
            graph.transfer("copy").copy_image(other.aspect(aspect), image.aspect(aspect));
        })
    };
    let ((depth, kept_stencil), (kept_depth, stencil)) = (copy(Aspect::DEPTH), copy(Aspect::STENCIL));
    assert_eq!((depth, stencil), (vec![0.25; 4], [9; 4]));
    // Between two images, lavapipe 22 copies both aspects whichever is named.
    if !with_gpu(is_lavapipe) {
        assert_eq!((kept_depth, kept_stencil), (vec![0.5; 4], [7; 4]));
    }
}

#[test]
fn attaching_one_aspect_keeps_the_other_from_a_pipeline_that_writes_both() {
    let mut pipeline = quads();
    (pipeline.fragment, pipeline.depth_test, pipeline.depth_write) = (None, Some(vk::CompareOp::ALWAYS), true);
    pipeline.stencil = Some(Stencil::new(vk::CompareOp::ALWAYS, 3, vk::StencilOp::REPLACE));
    let draw = |aspect, load, right| {
        after(|graph, image| {
            let pass = graph.raster("draw").depth(image.aspect(aspect), load).pipeline(pipeline.clone());
            quad(pass, [0.0, right], RED, 0.25);
        })
    };
    assert_eq!(draw(Aspect::DEPTH, Load::FAR, 2.0), (vec![0.25, 0.25, 1.0, 1.0], [7; 4]));
    assert_eq!(draw(Aspect::STENCIL, Load::FAR, 2.0), (vec![0.5; 4], [3, 3, 0, 0]));
    assert_eq!(draw(Aspect::DEPTH, Load::Overwrite, 4.0), (vec![0.25; 4], [7; 4]));
    assert_eq!(draw(Aspect::STENCIL, Load::Overwrite, 4.0), (vec![0.5; 4], [3; 4]));
}

#[test]
fn a_shader_samples_depth_unless_its_handle_says_stencil() {
    let mut graph = row();
    let image = graph.image("image", BOTH);
    graph.raster("start").depth(image, Load::Clear(ClearValue::DepthStencil(0.2, 7)));
    let stencil = (image.aspect(Aspect::STENCIL), Sampler::NEAREST);
    let stencil = probe(&mut graph, shader!("tests/probes/stencil.comp"), stencil, &[[0.0; 4]]);
    let depth = probe(&mut graph, shader!("tests/probes/plane.comp"), (image, Sampler::NEAREST), &[[0.0; 4]]);
    let [stencil, depth] = with_gpu(|gpu| results(gpu, graph, [stencil, depth]));
    assert_eq!([stencil[0][0], depth[0][0]], [7, 51]);
}

#[test]
fn a_pass_with_several_views_of_one_image_gets_the_one_that_its_handle_declared() {
    let mut graph = row::<Commands>();
    let (image, cube) = (graph.image("image", BOTH), graph.image("cube", RGBA8.cube(1)));
    let (stencil, faces) = (image.aspect(Aspect::STENCIL), cube.view(vk::ImageViewType::TYPE_2D_ARRAY));
    graph.transfer("clear").clear(image, ClearValue::ZERO).clear(cube, ClearValue::ZERO);
    let pass = graph.raster("pass").depth_read(image);
    let pass = [stencil, image, faces, cube].into_iter().fold(pass, |pass, it| pass.sample(it, Sampler::NEAREST));
    pass.pin().record(|pass, commands| commands(pass));
    with_gpu(|gpu| {
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        let compare: Commands = Box::new(move |pass| {
            assert_eq!(pass.view(image), pass.view(image.aspect(Aspect::DEPTH)));
            assert_ne!(pass.view(image), pass.view(stencil));
            assert_ne!(pass.view(image), pass.attachment(image).image_view);
            assert_eq!(pass.view(cube), pass.view(cube.view(vk::ImageViewType::CUBE)));
            assert_ne!(pass.view(cube), pass.view(faces));
        });
        runner.submit(&mut frame, &compare).unwrap();
        let undeclared = "pass 'pass' uses 'cube' in a way that it did not declare";
        assert_eq!(refusal(&mut runner, &mut frame, move |pass| _ = pass.view(cube.layer(0))), undeclared);
        assert_eq!(refusal(&mut runner, &mut frame, move |pass| _ = pass.attachment(cube)), undeclared);
    });
}
