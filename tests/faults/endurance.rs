//! Long runs leave nothing behind, and neither does any order of drops.

use std::any::Any;

use glowgraph::bloom::{BloomRecorder, Preset, Settings, Technique};
use glowgraph::frame::{Frame, FrameGraph, Runner};
use glowgraph::gpu::{Gpu, Image, RasterPipeline, Shader};
use glowgraph::graph::{ImageDesc, ImageInfo, Import, Load, State};
use glowgraph::vk;

use crate::common::{extent, options, shader, with_gpu};
use crate::engine::{Engine, IN_FLIGHT, View, adopt, parts, settings};
use crate::{heap, spy};

#[test]
fn five_hundred_resizes_and_switches_and_two_thousand_frames_leave_the_counts_flat() {
    // The first 5 techniques and 4 sizes come round every 20 steps, each of which changes both.
    const ROUND: usize = 20;
    spy::with_gpu(&options(), |theirs| {
        let views = [(16, 12), (17, 9), (12, 20), (24, 8)].map(|(width, height)| View::new(theirs, width, height));
        let mut recorder = BloomRecorder::new(&adopt(parts(theirs)), IN_FLIGHT);
        let mut engine = Engine::new(theirs);
        let mut first = None;
        for step in 0..500 {
            // Of one frame each, several old sizes are in flight at once.
            let frames = [1, 1, 4, 10][step % 4];
            (0..frames).for_each(|_| engine.draw(&mut recorder, &settings(Technique::ALL[step % 5]), &views[step % 4]));
            if step % ROUND == ROUND - 1 && step > ROUND {
                let census = spy::census();
                let (objects, bytes) = first.get_or_insert_with(|| (census.clone(), None));
                assert_eq!(census, *objects, "at step {step}");
                assert_eq!(heap::bytes(), *bytes.get_or_insert(heap::bytes()), "Rust's heap at step {step}");
            }
        }
    });
}

/// A shader that differs from every other revision's by the word that names its compiler.
fn revised(name: String, revision: u32) -> Shader {
    let mut spirv = crate::common::spirv::of("tests/paint.frag");
    spirv[8..10].copy_from_slice(&(revision as u16).to_le_bytes());
    // SAFETY: glslc compiled it, and that word means nothing to a driver.
    unsafe { Shader::from_spirv(name, spirv) }
}

fn revised_frame(gpu: &Gpu, name: String, revision: u32) -> Frame {
    let mut graph = FrameGraph::new(extent(4, 4));
    let image = graph.image("image", ImageDesc::color(vk::Format::R8G8B8A8_UNORM));
    let pipeline = RasterPipeline::new(shader!("tests/quad.vert"), revised(name, revision));
    graph.raster("draw").color(image, Load::BLACK).pipeline(pipeline).pin().record(|pass, _| {
        pass.push(&[0.5f32; 9]);
        pass.draw(3, 1);
    });
    graph.compile(gpu).unwrap().build(gpu).unwrap()
}

fn pipelines() -> usize {
    spy::census().get("vkCreateGraphicsPipelines").map_or(0, |&(count, _)| count)
}

#[test]
fn three_hundred_reloads_of_a_shader_leave_the_counts_flat() {
    spy::with_gpu(&options(), |gpu| {
        let (mut runner, mut frame, mut first) = (Runner::new(gpu).unwrap(), None, None);
        for revision in 0..300 {
            // As in an editor, the old frame lives until the new one is built.
            runner.submit(frame.insert(revised_frame(gpu, "edited".into(), revision)), &()).unwrap();
            if revision >= 20 {
                let (objects, bytes) = first.get_or_insert_with(|| (spy::census(), heap::bytes()));
                assert_eq!(spy::census(), *objects, "at revision {revision}");
                // The spy's own tables come and go. Keeping each shader would take over 100 kB.
                assert!(heap::bytes() - *bytes < 8192, "Rust's heap at revision {revision}");
            }
        }
        assert!(pipelines() <= 2 + IN_FLIGHT);
    });
}

#[test]
fn three_hundred_replacements_of_a_shader_leave_the_counts_flat() {
    spy::with_gpu(&options(), |gpu| {
        let (mut runner, mut frame) = (Runner::new(gpu).unwrap(), revised_frame(gpu, "edited".into(), 0));
        let mut first = None;
        for revision in 1..=300 {
            assert_eq!(frame.replace_shader(&revised("edited".into(), revision)), Ok(1));
            // Every third revision is replaced before it has run.
            if revision % 3 == 1 {
                continue;
            }
            runner.submit(&mut frame, &()).unwrap();
            if revision >= 20 && revision % 3 == 0 {
                let (objects, bytes) = first.get_or_insert_with(|| (spy::census(), heap::bytes()));
                assert_eq!(spy::census(), *objects, "at revision {revision}");
                assert!(heap::bytes() - *bytes < 8192, "Rust's heap at revision {revision}");
            }
        }
        assert!(pipelines() <= 2 + IN_FLIGHT);
    });
}

#[test]
fn unused_pipelines_can_be_freed_and_one_in_flight_is_not() {
    spy::with_gpu(&options(), |gpu| {
        (0..5).for_each(|revision| drop(revised_frame(gpu, format!("shader {revision}"), revision)));
        let mut runner = Runner::new(gpu).unwrap();
        runner.submit(&mut revised_frame(gpu, "in flight".into(), 5), &()).unwrap();
        assert_eq!((pipelines(), gpu.free_unused_pipelines(), pipelines()), (6, 5, 1));
        drop(runner);
        assert_eq!((gpu.free_unused_pipelines(), pipelines()), (1, 0));
    });
}

#[test]
fn recording_the_bloom_allocates_nothing() {
    with_gpu(|gpu| {
        let view = View::new(gpu, 48, 32);
        for preset in [Preset::Clean, Preset::Cinema, Preset::Retro] {
            let (mut recorder, mut settings) =
                (BloomRecorder::new(gpu, IN_FLIGHT), Settings::default().with_preset(preset));
            let mut engine = Engine::new(gpu);
            recorder.prepare(&settings, &view.images()).unwrap();
            for radius in [1.0, 0.5, 2.0] {
                settings.radius = radius;
                assert_eq!(heap::allocations_in(|| engine.draw(&mut recorder, &settings, &view)), 0, "{preset}");
            }
        }
    });
}

/// With a frame in flight: each of five things is dropped in each position, and each pair in both orders.
#[test]
fn our_objects_can_be_dropped_in_any_order() {
    for order in (0..5).flat_map(|first| [1, 4].map(|stride| [0, 1, 2, 3, 4].map(|nth| (first + stride * nth) % 5))) {
        let instance = spy::instance(&options()).unwrap();
        let (validation, gpu) = (instance.validation().unwrap(), instance.open(|_, _| true).unwrap());
        let info = ImageInfo::new(vk::Format::R8G8B8A8_UNORM, extent(64, 64));
        let image = Image::new(&gpu, "target", info, vk::ImageUsageFlags::COLOR_ATTACHMENT).unwrap();
        let mut graph = FrameGraph::new(info.extent);
        let target = graph.import_image("target", info.into(), Import::new(State::UNDEFINED, State::COLOR_ATTACHMENT));
        let transient = graph.image("transient", info.into());
        graph.raster("clear").color(target, Load::BLACK).color(transient, Load::BLACK);
        let (mut frame, mut runner) = (graph.compile(&gpu).unwrap().build(&gpu).unwrap(), Runner::new(&gpu).unwrap());
        frame.enable_timing().unwrap();
        frame.import_image(target, &image).unwrap();
        runner.submit(&mut frame, &()).unwrap();

        let things: [Box<dyn Any>; 5] =
            [Box::new(instance), Box::new(gpu), Box::new(image), Box::new(frame), Box::new(runner)];
        let mut things = things.map(Some);
        order.iter().for_each(|&index| things[index] = None);
        assert_eq!((validation.check(), validation.is_final(), spy::census().len()), (Ok(()), true, 0), "{order:?}");
    }
}
