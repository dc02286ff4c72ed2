//! What a rebuild asks of the driver, and what a recording does.

use std::collections::BTreeMap;

use glowgraph::bloom::{Bloom, Technique};
use glowgraph::frame::{Frame, FrameGraph, Runner, download, upload};
use glowgraph::gpu::Gpu;
use glowgraph::graph::{ClearValue, ImageDesc, ImageHandle, Import, Load, Options, Order, Sampler, State};
use glowgraph::vk;

use crate::common::{extent, options, shader};
use crate::engine::Engine;
use crate::spy;

const FORMAT: vk::Format = vk::Format::R8G8B8A8_UNORM;
const RGBA8: ImageDesc = ImageDesc::color(FORMAT);

fn tint(graph: &mut FrameGraph, source: ImageHandle, target: ImageHandle) {
    let pass = graph.raster("tint").sample(source, Sampler::NEAREST).color(target, Load::Overwrite).pin();
    pass.fullscreen(shader!("tests/tint.frag"), |_| [1.0f32; 4]);
}

/// A history, a chain of transients and a readback.
fn chain(side: u32, links: usize) -> FrameGraph {
    let mut graph = FrameGraph::new(extent(side, side));
    let history = graph.history_image("history", RGBA8.extent(extent(4, 4)));
    let last = (0..links).fold(history.previous, |source, nth| {
        let target = graph.image(format!("link {nth}"), RGBA8);
        tint(&mut graph, source, target);
        target
    });
    tint(&mut graph, last, history.current);
    let found = graph.readback_buffer("found", 64);
    graph.transfer("read").copy_to_buffer(history.current, found);
    graph
}

/// The calls of `work` that make an object or memory.
fn made_in(work: impl FnOnce()) -> BTreeMap<&'static str, usize> {
    let mut calls = spy::calls_in(work).1;
    calls.retain(|name, _| name.starts_with("vkCreate") || name.starts_with("vkAllocate"));
    calls
}

#[test]
fn declaring_the_same_frame_again_makes_and_copies_nothing() {
    spy::with_gpu(&options(), |gpu| {
        let (mut frame, mut runner) =
            (chain(8, 3).compile(gpu).unwrap().build(gpu).unwrap(), Runner::new(gpu).unwrap());
        (0..3).for_each(|_| runner.submit(&mut frame, &()).unwrap());
        let steady = spy::calls_in(|| runner.submit(&mut frame, &()).unwrap()).1;
        for _ in 0..4 {
            assert_eq!(spy::calls_in(|| frame.rebuild(chain(8, 3)).unwrap()).1, BTreeMap::new());
            assert_eq!(spy::calls_in(|| runner.submit(&mut frame, &()).unwrap()).1, steady);
        }
    });
}

#[test]
fn the_bloom_is_declared_again_for_nothing_and_keeps_its_kernels_spectrum() {
    spy::with_gpu(&options(), |gpu| {
        let declare = |technique, level: f32, name: &str| {
            let mut graph = FrameGraph::<()>::new(extent(48, 32));
            let scene = graph.image("scene", ImageDesc::color(vk::Format::R16G16B16A16_SFLOAT));
            let (output, settings) = (graph.image("output", RGBA8), crate::engine::settings(technique));
            graph.raster(name).color(scene, Load::Clear(ClearValue::Float([level; 4])));
            Bloom::new(&settings, scene, output).add_passes(&mut graph, gpu).unwrap();
            graph.compute("look").sample(output, Sampler::NEAREST).pin();
            graph
        };
        let mut runner = Runner::new(gpu).unwrap();
        for &technique in Technique::ALL {
            let mut frame = declare(technique, 0.0, "scene").compile(gpu).unwrap().build(gpu).unwrap();
            let makes_kernel = |frame: &Frame| {
                let mut switches = frame.plan().switches.iter().zip(frame.switches());
                switches.any(|(name, &is_on)| name == "bloom new kernel" && is_on)
            };
            runner.submit(&mut frame, &()).unwrap();
            assert_eq!(makes_kernel(&frame), technique == Technique::Convolution);
            assert_eq!(made_in(|| frame.rebuild(declare(technique, 0.5, "scene")).unwrap()), BTreeMap::new());
            for name in ["scene", "another structure"] {
                frame.rebuild(declare(technique, 1.0, name)).unwrap();
                runner.submit(&mut frame, &()).unwrap();
                assert!(!makes_kernel(&frame), "{name}");
            }
        }
    });
}

#[test]
fn a_structure_that_comes_back_takes_its_images_and_memory_from_the_pool() {
    spy::with_gpu(&options(), |gpu| {
        let (mut frame, mut runner) =
            (chain(8, 1).compile(gpu).unwrap().build(gpu).unwrap(), Runner::new(gpu).unwrap());
        let mut round = || {
            for (side, links) in [(256, 3), (256, 5), (512, 2)] {
                frame.rebuild(chain(side, links)).unwrap();
                assert_eq!(frame.plan().check(), []);
                runner.submit(&mut frame, &()).unwrap();
            }
        };
        assert!(made_in(&mut round).contains_key("vkCreateImage"));
        round();
        let made = made_in(round);
        assert!(made.keys().all(|name| name.contains("Descriptor")), "{made:?}");
    });
}

#[test]
fn the_pool_is_bounded_and_can_be_emptied() {
    spy::with_gpu(&options(), |gpu| {
        let (mut frame, mut runner) =
            (chain(8, 1).compile(gpu).unwrap().build(gpu).unwrap(), Runner::new(gpu).unwrap());
        let images = || spy::census()["vkCreateImage"].0;
        for side in (1000..3000).step_by(100).chain([8]) {
            frame.rebuild(chain(side, 2)).unwrap();
            assert!(frame.pooled_bytes() <= 2 * frame.plan().memory.bytes + (64 << 20), "at {side}");
        }
        assert!(frame.pooled_bytes() > 0);
        frame.empty_pool();
        // Two links, and the two halves of the history.
        assert_eq!((frame.pooled_bytes(), images()), (0, 4));

        for side in [256, 8] {
            frame.rebuild(chain(side, 2)).unwrap();
        }
        assert!(frame.pooled_bytes() > 0);
        (0..125).for_each(|_| runner.submit(&mut frame, &()).unwrap());
        assert_eq!((frame.pooled_bytes(), images()), (0, 4));
    });
}

#[test]
fn an_imports_states_change_in_each_frame_and_its_views_are_kept() {
    spy::with_gpu(&options(), |gpu| {
        let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::TRANSFER_SRC;
        let info = RGBA8.layers(2).resolve(extent(1, 1));
        let image = upload(gpu, "layers", info, usage, &[7, 7, 7, 7, 0, 0, 0, 0]).unwrap();
        let mut graph = FrameGraph::new(extent(1, 1));
        let layers = graph.import_image("layers", info.into(), Import::new(State::SAMPLED, State::SAMPLED));
        tint(&mut graph, layers.layer(0), layers.layer(1));
        let (mut frame, mut runner) = (graph.compile(gpu).unwrap().build(gpu).unwrap(), Runner::new(gpu).unwrap());
        frame.import_image(layers, &image).unwrap();
        (0..2).for_each(|_| runner.submit(&mut frame, &()).unwrap());
        let states = [State::SAMPLED, State::TRANSFER_SOURCE, State::COLOR_ATTACHMENT].repeat(3);
        let made = made_in(|| {
            for &[entry, exit] in states[..8].array_windows() {
                frame.set_import_states(&[(layers.into(), Import::new(entry, exit))]).unwrap();
                assert_eq!(frame.plan().check(), []);
                runner.submit(&mut frame, &()).unwrap();
            }
        });
        assert_eq!(made, BTreeMap::new());
        assert_eq!(download(&image, State::TRANSFER_SOURCE).unwrap(), [7; 8]);

        let lost = frame.set_import_states(&[(layers.into(), Import::new(State::UNDEFINED, State::SAMPLED))]);
        assert!(lost.unwrap_err().to_string().contains("'layers'"));
    });
}

#[test]
fn a_recording_that_is_taken_back_never_happened() {
    spy::with_gpu(&options(), |gpu| {
        let (mut frame, found) = crate::rebuilds::counting(gpu, 4);
        let mut engine = Engine::new(gpu);
        // SAFETY: the engine keeps two frames in flight, in order, and submits no recording that ends in an error.
        unsafe {
            for is_wanted in [false, true, false, false, true, true, false] {
                let submitted = engine.frame(|cmd| {
                    frame.record(cmd, &()).unwrap();
                    if is_wanted { Ok(()) } else { frame.take_back().and(Err(glowgraph::Error::NoQueue)) }
                });
                assert_eq!(submitted.is_ok(), is_wanted);
            }
            assert!(frame.take_back().unwrap_err().to_string().starts_with("only the last recording"));
            engine.wait();
            assert_eq!(frame.readback(found, 0).unwrap(), 3u32.to_ne_bytes());
        }
    });
}

#[test]
fn a_batch_is_one_barrier_call() {
    let calls = |gpu: &Gpu, order| {
        let mut graph = FrameGraph::<()>::new(extent(1, 1));
        for chain in ["a", "b"] {
            let counter = graph.persistent_buffer(chain, 4);
            for _ in 0..3 {
                let pass = graph.compute(chain).read_write(counter).shader(shader!("tests/passes/increment.comp"));
                pass.record(|pass, _| pass.dispatch([1; 3]));
            }
        }
        let mut options = Options::default();
        options.order = order;
        let mut frame = graph.compile_with(gpu, options).unwrap().build(gpu).unwrap();
        let mut runner = Runner::new(gpu).unwrap();
        runner.submit(&mut frame, &()).unwrap();
        spy::calls_in(|| runner.submit(&mut frame, &()).unwrap()).1["vkCmdPipelineBarrier2"]
    };
    assert_eq!(spy::with_gpu(&options(), |gpu| [Order::Declared, Order::Interleaved].map(|it| calls(gpu, it))), [6, 3]);
}
