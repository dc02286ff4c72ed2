//! The scene pass with the bloom: it needs each of its barriers, and records without allocating.

use std::process::Command;

use glowgraph::bloom::{Bloom, Settings, Technique, Tuning};
use glowgraph::frame::{Body, FrameGraph, Runner, download};
use glowgraph::gpu::{Gpu, Image};
use glowgraph::graph::{Compiled, ImageDesc, ImageHandle, ImageInfo, Import, Plan, Reason, State};
use glowgraph::scene::{RenderOptions, SceneRenderer, Shot};
use glowgraph::vk;

use crate::common::{extent, messages_of, options, with_gpu};
use crate::heap::allocations_in;
use crate::lamp::lamp;

const SCREEN: vk::Format = vk::Format::B8G8R8A8_UNORM;

struct Setup {
    size: vk::Extent2D,
    screen: Import,
    settings: Settings,
    tuning: Option<Tuning>,
}

impl Setup {
    fn default_at(size: vk::Extent2D) -> Self {
        Self { size, screen: Import::SWAPCHAIN, settings: Settings::default(), tuning: None }
    }

    fn compile(&self, gpu: &Gpu, renderer: &SceneRenderer) -> (Compiled<Body<Shot>>, ImageHandle) {
        let mut graph = FrameGraph::new(self.size);
        let screen = graph.import_image("screen", ImageDesc::color(SCREEN), self.screen);
        let images = renderer.add_passes(&mut graph, &RenderOptions::for_bloom(&self.settings), |shot| shot);
        let bloom = Bloom::new(&self.settings, images.scene, screen).glow(images.glow);
        bloom.tuning(self.tuning.unwrap_or(Tuning::of(gpu))).add_passes(&mut graph, gpu).unwrap();
        (graph.compile(gpu).unwrap(), screen)
    }
}

/// The barriers whose removal the checker does not notice.
fn redundant(plan: &Plan) -> Vec<String> {
    assert_eq!(plan.check(), []);
    let is_redundant = |nth| {
        let mut broken = plan.clone();
        broken.remove_barrier(nth).unwrap();
        broken.check().is_empty()
    };
    plan.barriers()
        .enumerate()
        .filter(|&(nth, _)| is_redundant(nth))
        .map(|(_, barrier)| plan.describe(barrier))
        .collect()
}

#[test]
fn the_checker_catches_every_removal_with_every_technique_and_tuning() {
    with_gpu(|gpu| {
        let renderer = SceneRenderer::new(gpu, lamp()).unwrap();
        for &technique in Technique::ALL {
            for tuning in [Tuning::Software, Tuning::Hardware] {
                let mut setup = Setup::default_at(extent(1920, 1080));
                (setup.settings.technique, setup.tuning) = (technique, Some(tuning));
                let (compiled, _) = setup.compile(gpu, &renderer);
                println!("{technique:?}, {tuning:?}: {} barriers", compiled.plan().barriers().count());
                assert_eq!(redundant(compiled.plan()), [""; 0], "{technique:?}, {tuning:?}");
                assert_eq!(needless_waits(compiled.plan()), [""; 0], "{technique:?}, {tuning:?}");
            }
        }
    });
}

/// Nearly every barrier changes a layout, so its loss is easy to notice. This drops only its wait.
fn needless_waits(plan: &Plan) -> Vec<String> {
    let mut needless = Vec::new();
    for (pass, planned) in plan.passes.iter().enumerate() {
        for (nth, barrier) in planned.barriers.iter().enumerate() {
            let mut broken = plan.clone();
            broken.passes[pass].barriers[nth].before = State::settled(barrier.before.layout);
            if broken != *plan && broken.check().is_empty() {
                needless.push(plan.describe(barrier));
            }
        }
    }
    needless
}

/// Runs two frames in flight, which must not allocate unless the layer speaks, and copies the result out.
/// Returns the whole plan, and the layer's new messages.
fn run_without(gpu: &Gpu, renderer: &SceneRenderer, nth: Option<usize>) -> (Plan, Vec<String>) {
    // Without a swapchain, the target leaves for a copy, and enters from the frame before's.
    let entry = State { layout: vk::ImageLayout::UNDEFINED, ..State::TRANSFER_SOURCE };
    // The height alone decides the bloom's passes.
    let setup = Setup { screen: Import::new(entry, State::TRANSFER_SOURCE), ..Setup::default_at(extent(8, 1080)) };
    let (mut compiled, screen) = setup.compile(gpu, renderer);
    let (plan, earlier) = (compiled.plan().clone(), gpu.validation().unwrap().messages().len());
    if let Some(nth) = nth {
        // SAFETY: the tests run on software drivers, which have no layouts.
        unsafe { compiled.remove_barrier(nth) }.unwrap();
    }
    let (mut frame, mut runner) = (compiled.build(gpu).unwrap(), Runner::new(gpu).unwrap());
    let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::TRANSFER_SRC;
    let image = Image::new(gpu, "screen", ImageInfo::new(SCREEN, setup.size), usage).unwrap();
    frame.import_image(screen, &image).unwrap();
    let shot = renderer.shot(0.0, &renderer.scene().framing(16.0 / 9.0).camera());
    let allocations = allocations_in(|| (0..2).for_each(|_| runner.submit(&mut frame, &shot).unwrap()));
    assert!(allocations == 0 || nth.is_some(), "{allocations} allocations");
    download(&image, State::TRANSFER_SOURCE).unwrap();
    (plan, gpu.validation().unwrap().messages().split_off(earlier))
}

#[test]
fn the_whole_frame_is_clean_and_allocates_nothing() {
    with_gpu(|gpu| run_without(gpu, &SceneRenderer::new(gpu, lamp()).unwrap(), None));
}

#[test]
fn the_layer_sees_each_access_without_its_barrier() {
    // The layer stops repeating a message after ten times. Only the environment can lift that from outside.
    const LIMIT: &str = "VK_KHRONOS_VALIDATION_ENABLE_MESSAGE_LIMIT";
    if std::env::var_os(LIMIT).is_none() {
        let mut again = Command::new(std::env::current_exe().unwrap());
        let output = again
            .args(["the_layer_sees_each_access_without_its_barrier", "--nocapture"])
            .env(LIMIT, "false")
            .output()
            .unwrap();
        let [printed, errors] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
        assert!(output.status.success() && printed.contains("1 passed"), "{printed}{errors}");
        return print!("{printed}");
    }
    messages_of(&options(), |gpu| {
        let renderer = SceneRenderer::new(gpu, lamp()).unwrap();
        let (plan, messages) = run_without(gpu, &renderer, None);
        assert_eq!((redundant(&plan), messages), (vec![], vec![]));
        let barriers = Setup::default_at(extent(1920, 1080)).compile(gpu, &renderer).0.plan().barriers().count();
        assert_eq!(plan.barriers().count(), barriers);

        let (mut reported, mut as_hazards) = (0, 0);
        for (nth, barrier) in plan.barriers().enumerate() {
            let (_, messages) = run_without(gpu, &renderer, Some(nth));
            let is_hazard = messages.iter().any(|message| message.contains("SYNC-HAZARD"));
            // What the other tests rely on the layer for.
            assert!(is_hazard || barrier.reason != Reason::ReadAfterWrite, "it missed {}", plan.describe(barrier));
            reported += usize::from(!messages.is_empty());
            as_hazards += usize::from(is_hazard);
        }
        println!("of {barriers} removals the layer reports {reported}, {as_hazards} of them as hazards");
        assert_eq!(run_without(gpu, &renderer, None).1, [""; 0]);
    });
}
