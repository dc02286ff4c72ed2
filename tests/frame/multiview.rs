//! Stereo: one draw reaches both layers, and each eye sees its own picture.

use glowgraph::frame::Runner;
use glowgraph::gpu::{Adopt, Gpu};
use glowgraph::graph::{ImageDesc, Load};
use glowgraph::vk;

use crate::common::{options, shader, with_gpu, with_gpu_options};
use crate::probe::*;
use crate::support::*;

#[test]
fn the_two_eyes_differ_and_without_multiview_the_second_stays_empty() {
    let mut graph = row();
    let [stereo, mono] = ["stereo", "mono"].map(|name| graph.image(name, RGBA8.layers(2)));
    let four = graph.image("four", RGBA8.layers(4));
    graph.raster("clear").color(four, clear_to(BLUE));
    for (image, load) in [(stereo, Load::BLACK), (four.layers(1..3), Load::Keep)] {
        quad(graph.raster("eyes").color(image, load).multiview().pipeline(quads_for_each_eye()), [1.0, 2.0], RED, 0.0);
    }
    quad(graph.raster("one eye").color(mono, Load::BLACK).pipeline(quads()), [1.0, 2.0], RED, 0.0);
    let [stereo, mono, four] = with_gpu(|gpu| run(gpu, graph, [stereo, mono, four]));
    assert_eq!(stereo, [[BLACK, RED, BLACK, BLACK], [BLACK, BLACK, RED, BLACK]].as_flattened());
    assert_eq!(mono, [[BLACK, RED, BLACK, BLACK], [BLACK; 4]].as_flattened());
    assert_eq!(four, [[BLUE; 4], [BLUE, RED, BLUE, BLUE], [BLUE, BLUE, RED, BLUE], [BLUE; 4]].as_flattened());
}

/// Both eyes after a near red quad, and then a far green one that covers it.
fn with_depth(gpu: &Gpu, samples: vk::SampleCountFlags) -> Vec<Pixel> {
    let mut graph = row();
    let eyes = graph.image("eyes", RGBA8.layers(2));
    let depth = graph.image("depth", ImageDesc::depth().layers(2).samples(samples));
    let drawn = graph.image("samples", RGBA8.layers(2).samples(samples));
    let mut pipeline = quads_for_each_eye();
    (pipeline.depth_test, pipeline.depth_write) = (Some(vk::CompareOp::LESS), true);
    let pass = graph.raster("eyes").depth(depth, Load::FAR).multiview().pipeline(pipeline);
    let pass = match samples {
        vk::SampleCountFlags::TYPE_1 => pass.color(eyes, Load::BLACK),
        _ => pass.color(drawn, Load::BLACK).resolve(drawn, eyes),
    };
    quad(quad(pass, [1.0, 2.0], RED, 0.25), [0.0, 3.0], GREEN, 0.75);
    let [pixels] = run(gpu, graph, [eyes]);
    pixels
}

const HIDDEN: [Pixel; 8] = [GREEN, RED, GREEN, BLACK, BLACK, GREEN, RED, GREEN];

#[test]
fn each_eye_has_its_own_depth() {
    assert_eq!(with_gpu(|gpu| with_depth(gpu, vk::SampleCountFlags::TYPE_1)), HIDDEN);
}

#[test]
fn each_eye_is_resolved() {
    assert_eq!(with_gpu(|gpu| with_depth(gpu, vk::SampleCountFlags::TYPE_4)), HIDDEN);
}

fn limits(gpu: &Gpu) -> (u32, u32) {
    let mut multiview = vk::PhysicalDeviceMultiviewProperties::default();
    let mut properties = vk::PhysicalDeviceProperties2::default().push_next(&mut multiview);
    // SAFETY: the physical device is alive.
    unsafe { gpu.instance().get_physical_device_properties2(gpu.physical(), &mut properties) };
    (multiview.max_multiview_view_count, multiview.max_multiview_instance_index)
}

fn error_with(gpu: &Gpu, views: u32) -> String {
    build_error(gpu, |graph, _| {
        let eyes = graph.image("eyes", RGBA8.layers(views));
        graph.raster("eyes").color(eyes, Load::BLACK).multiview().pin();
    })
}

#[test]
fn too_many_views_and_a_missing_feature_are_named() {
    with_gpu(|gpu| {
        let (most, _) = limits(gpu);
        let expected = match most {
            32.. => "pass 'eyes' is multiview, which needs attachments with 1 to 32 layers".into(),
            _ => format!("{} lacks room for the {} views of pass 'eyes' (it has {most})", gpu.name(), most + 1),
        };
        assert_eq!(error_with(gpu, most + 1), expected);

        let parts = Adopt::new(gpu.instance(), gpu.physical(), gpu.device(), gpu.queue_family(), gpu.api_version());
        // SAFETY: the device outlives the adopted one, which submits nothing.
        let adopted = unsafe { Gpu::adopt(parts) }.unwrap();
        assert_eq!(error_with(&adopted, 2), lacks_feature(gpu, "multiview", "eyes"));
    });
}

#[test]
fn a_geometry_shader_needs_a_feature_of_its_own_for_multiview() {
    let mut options = options();
    options.optional_features.core.geometry_shader = vk::TRUE;
    with_gpu_options(&options, |gpu| {
        let found = build_error(gpu, |graph, image| {
            let pipeline = quads().geometry(shader!("tests/pipelines/layers.geom"));
            graph.raster("eyes").color(image, Load::BLACK).multiview().pipeline(pipeline).pin();
        });
        let has_stage = gpu.features().geometry_shader == vk::TRUE;
        let feature = if has_stage { "multiviewGeometryShader" } else { "geometryShader" };
        assert_eq!(found, lacks_feature(gpu, feature, "eyes"));
    });
}

#[test]
fn an_instance_beyond_the_limit_of_multiview_is_named() {
    let mut graph = row::<Commands>();
    let (eyes, indices) = (graph.image("eyes", RGBA8.layers(2)), holding(&mut graph, "indices", &[0u32]));
    let pass = graph.raster("eyes").color(eyes, Load::BLACK).indices(indices).multiview();
    pass.pipeline(quads_for_each_eye()).pin().record(move |pass, commands| {
        pass.push(&[0.0f32; 9]);
        pass.bind_indices(indices, vk::IndexType::UINT32);
        commands(pass);
    });
    with_gpu(|gpu| {
        let (mut frame, mut runner, (_, most)) = (build(gpu, graph), Runner::new(gpu).unwrap(), limits(gpu));
        // The layer counts one too many, and reports the highest index that Vulkan allows.
        let allowed: Commands = Box::new(move |pass| pass.draw_indexed(0..1, 0, most - 1..most));
        assert_eq!(runner.submit(&mut frame, &allowed), Ok(()));
        // A device whose limit is the largest number has no instance beyond it.
        if let Some(end) = most.checked_add(2) {
            let expected = format!("pass 'eyes' draws instance {}, and multiview allows up to {most}", most + 1);
            assert_eq!(refusal(&mut runner, &mut frame, move |pass| pass.draw_indexed(0..1, 0, most..end)), expected);
            assert_eq!(refusal(&mut runner, &mut frame, move |pass| pass.draw(0, end)), expected);
        }
    });
}
