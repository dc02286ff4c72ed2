//! Safe calls that could reach a driver as invalid Vulkan, or could silently do nothing.

use std::sync::Mutex;

use glowgraph::frame::{FrameGraph, Runner, download, upload};
use glowgraph::gpu::{Blend, Buffer, RasterPipeline};
use glowgraph::graph::{ClearValue, DeviceInfo, ImageDesc, ImageInfo, Import, Load, Sampler, State};
use glowgraph::vk::{self, AccessFlags2 as A, ImageLayout as L, PipelineStageFlags2 as S};

use crate::common::{extent, shader, with_gpu};
use crate::support::*;

#[test]
fn assigning_to_the_queue_harms_nothing() {
    with_gpu(|gpu| {
        *gpu.queue().unwrap() = vk::Queue::null();
        assert_eq!(download(&flat_image(gpu, RED), State::SAMPLED).unwrap(), [RED; 4].as_flattened());
    });
}

#[test]
fn a_blit_across_two_declared_pairs_is_checked_as_a_pair_of_its_own() {
    let cases = [
        (RGBA8.layers(2), Some("it has 2 layers, and the source 1")),
        (ImageDesc::depth(), Some("a blit cannot convert R8G8B8A8_UNORM to D32_SFLOAT")),
        (ImageDesc::color(vk::Format::R8G8B8A8_UINT), Some("a blit cannot convert R8G8B8A8_UNORM to R8G8B8A8_UINT")),
        (RGBA8, None),
    ];
    with_gpu(|gpu| {
        // Vulkan does not promise that depth can be a blit's target, and SwiftShader's cannot.
        let can_be_target = |desc: &ImageDesc| {
            gpu.format_features(desc.resolve(extent(1, 1)).format).contains(vk::FormatFeatureFlags::BLIT_DST)
        };
        for (other, reason) in cases.into_iter().filter(|(other, _)| can_be_target(other)) {
            let mut graph = row();
            let [a, b, c, d] =
                [("a", RGBA8), ("b", RGBA8), ("c", other), ("d", other)].map(|(name, desc)| graph.image(name, desc));
            graph.transfer("fill").clear(a, ClearValue::ZERO).clear(c, ClearValue::ZERO);
            let (all, filter) = (extent(4, 1).into(), vk::Filter::NEAREST);
            graph
                .transfer("pass")
                .blits(a, b, filter)
                .blits(c, d, filter)
                .pin()
                .record(move |pass, _| pass.blit(a, d, (all, all)));
            let error = Runner::new(gpu).unwrap().submit(&mut build(gpu, graph), &()).err();
            let expected = reason.map(|reason| format!("pass 'pass' cannot blit 'a' to 'd': {reason}"));
            assert_eq!(error.map(|error| error.to_string()), expected);
        }
    });
}

#[test]
fn an_upload_that_only_a_culled_pass_would_write_is_named() {
    let outcome = |pins_writer: bool| {
        let mut graph = row();
        let (data, result) = (graph.upload_buffer("data", 4), graph.readback_buffer("result", 4));
        let unused = graph.buffer("unused", 4);
        let writer =
            graph.transfer("writer").copy_buffer(data, unused).record(move |pass, _| pass.write(data, 0, &RED));
        if pins_writer {
            writer.pin();
        }
        graph.transfer("reader").copy_buffer(data, result);
        with_gpu(|gpu| {
            let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
            runner.submit(&mut frame, &()).map(|()| pixels(&mut runner, &frame, result))
        })
    };
    assert_eq!(outcome(true), Ok(vec![RED]));
    let error = outcome(false).unwrap_err().to_string();
    assert!(error.starts_with("pass 'writer' was culled") && error.contains("'data'"), "{error}");
}

struct Warnings(Mutex<Vec<String>>);

impl log::Log for Warnings {
    fn enabled(&self, metadata: &log::Metadata<'_>) -> bool {
        metadata.level() == log::Level::Warn
    }

    fn log(&self, record: &log::Record<'_>) {
        self.0.lock().unwrap().extend(self.enabled(record.metadata()).then(|| record.args().to_string()));
    }

    fn flush(&self) {}
}

#[test]
fn a_shader_with_no_record_is_a_warning_in_the_log_and_the_plan() {
    static LOGGED: Warnings = Warnings(Mutex::new(Vec::new()));
    log::set_logger(&LOGGED).unwrap();
    log::set_max_level(log::LevelFilter::Warn);

    let mut graph: FrameGraph = row();
    for name in ["forgetful", "thorough"] {
        let [source, result] = [graph.upload_buffer("source", 4), graph.readback_buffer("result", 4)];
        let pass = graph.compute(name).read(source).write(result).shader(shader!("tests/bindings/guarded.comp"));
        if name == "thorough" {
            pass.record(|pass, _| pass.dispatch([1, 1, 1]));
        }
    }
    let plan = with_gpu(|gpu| build(gpu, graph).plan().clone());
    let expected = "pass 'forgetful' has a shader, and no `record` that would put it to use";
    assert_eq!(plan.warnings, [expected]);
    assert!(LOGGED.0.lock().unwrap().iter().any(|line| line == expected));
    assert!([plan.to_text(), plan.to_dot(), plan.to_json()].iter().all(|text| text.contains(expected)));
}

#[test]
fn a_number_that_is_none_of_an_enums_never_reaches_the_driver() {
    type Change = fn(&mut RasterPipeline);
    let cases: [(Change, &str); 5] = [
        (|it| it.topology = vk::PrimitiveTopology::from_raw(11), "topology"),
        (|it| it.front_face = vk::FrontFace::from_raw(9), "front face"),
        (|it| it.cull = vk::CullModeFlags::from_raw(64), "cull mode"),
        (|it| it.depth_test = Some(vk::CompareOp::from_raw(-1)), "comparison"),
        (
            |it| {
                it.blends = vec![Blend::ADD];
                it.blends[0].color.1 = vk::BlendFactor::from_raw(1000);
            },
            "blend factor",
        ),
    ];
    with_gpu(|gpu| {
        for (change, what) in cases {
            let mut pipeline = quads();
            change(&mut pipeline);
            let found = build_error(gpu, |graph, image| {
                _ = graph.raster("pass").color(image, Load::BLACK).pin().pipeline(pipeline)
            });
            assert!(found.starts_with(&format!("pass 'pass' has a pipeline with the {what} ")), "{found}");
        }
        let found = build_error(gpu, |graph, _| {
            let image = graph.image("stray", ImageDesc::color(vk::Format::from_raw(500_000)));
            graph.raster("pass").color(image, Load::BLACK).pin();
        });
        assert!(found.contains("'stray'") && found.contains("500000"), "{found}");
    });
}

#[test]
fn a_state_that_no_barrier_may_have_is_named() {
    let cases = [
        (State::new(L::from_raw(77), S::COPY, A::TRANSFER_READ), "77 is not an image layout"),
        (State::new(L::DEPTH_STENCIL_READ_ONLY_OPTIMAL, S::COPY, A::TRANSFER_READ), "a layout for depth and stencil"),
        (State::new(L::GENERAL, S::GEOMETRY_SHADER, A::SHADER_READ), "needs the feature geometryShader"),
    ];
    with_gpu(|gpu| {
        for (exit, reason) in cases {
            let found = build_error(gpu, |graph, _| {
                let image = graph.import_image("lent", RGBA8, Import::new(State::UNDEFINED, exit));
                graph.raster("pass").color(image, Load::BLACK);
            });
            assert!(found.contains("'lent'") && found.contains(reason), "{found}");
        }
    });
}

#[test]
fn an_access_that_its_stages_never_perform_is_dropped_with_a_warning() {
    let mut graph = row();
    let exit = State::new(State::SAMPLED.layout, S::FRAGMENT_SHADER, A::SHADER_SAMPLED_READ | A::INDEX_READ);
    let lent = graph.import_image("lent", RGBA8, Import::new(State::SAMPLED, exit));
    graph.raster("pass").color(lent, Load::BLACK);
    with_gpu(|gpu| {
        let mut frame = build(gpu, graph);
        let expected = "the exit state of 'lent' names INDEX_READ, which the stages FRAGMENT_SHADER never perform";
        assert_eq!(frame.plan().warnings, [expected]);
        frame.import_image(lent, &flat_image(gpu, RED)).unwrap();
        Runner::new(gpu).unwrap().submit(&mut frame, &()).unwrap();
    });
}

#[test]
fn what_is_not_supported_is_named_as_the_cause() {
    with_gpu(|gpu| {
        let usage = vk::BufferUsageFlags::STORAGE_BUFFER | vk::BufferUsageFlags::SHADER_DEVICE_ADDRESS;
        let found = Buffer::new(gpu, "buffer", 4, usage).err().unwrap().to_string();
        assert!(found.contains("the usage SHADER_DEVICE_ADDRESS needs the feature bufferDeviceAddress"), "{found}");

        let info = ImageInfo::new(vk::Format::PVRTC1_4BPP_UNORM_BLOCK_IMG, extent(4, 4));
        assert_eq!(
            upload(gpu, "blocks", info, Default::default(), &[0; 8]).err().unwrap().to_string(),
            "PVRTC1_4BPP_UNORM_BLOCK_IMG cannot be copied to or from a buffer: \
             glowgraph does not do that for formats outside Vulkan 1.0"
        );

        for (stage, reason) in [
            (S::GEOMETRY_SHADER, "the stage GEOMETRY_SHADER needs the feature geometryShader, which is not enabled"),
            (S::MESH_SHADER_EXT, "the stage MESH_SHADER_EXT needs the feature meshShader, which is not enabled"),
            (S::COPY, "COPY is no shader stage; state it with `Use::Other`"),
        ] {
            let found = build_error(gpu, |graph, image| {
                graph.raster("draw").color(image, Load::BLACK);
                graph.raster("pass").area(extent(1, 1)).sample(image, Sampler::NEAREST).stages(stage).pin();
            });
            assert!(found.contains(reason), "{found}");
        }
    });
}
