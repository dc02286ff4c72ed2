//! Each canary reads what the specification leaves undefined in one way, and only in that way. A
//! software driver leaves the old contents there, and the strict driver must leave poison.

use std::process::Command;

use glowgraph::frame::{Runner, download, upload};
use glowgraph::gpu::{Buffer, Gpu, Image};
use glowgraph::graph::{ClearValue, ImageInfo, Import, State};
use glowgraph::vk::{self, AttachmentLoadOp as LoadOp, AttachmentStoreOp as StoreOp, ImageLayout as L};
use half::f16;

use crate::common::{extent, with_gpu};
use crate::spy::{Disguise, Poison, with_strict_gpu};
use crate::support::{build, row};

/// What each canary's memory held before it became undefined.
const OLD: f16 = f16::ONE;
const HALVES: usize = 16;
const BYTES: u64 = 2 * HALVES as u64;

type Canary = fn(&Gpu) -> Vec<u8>;

const CANARIES: [(&str, Canary); 5] = [
    ("fresh memory", fresh_memory),
    ("a DONT_CARE load", |gpu| rendered(gpu, LoadOp::DONT_CARE, StoreOp::STORE)),
    ("a DONT_CARE store", |gpu| rendered(gpu, LoadOp::LOAD, StoreOp::DONT_CARE)),
    ("a transition from UNDEFINED", |gpu| after_commands(gpu, L::UNDEFINED, |_, _, _| {})),
    ("memory that another resource took over", taken_over),
];

fn fresh_memory(gpu: &Gpu) -> Vec<u8> {
    let buffer = Buffer::new(gpu, "fresh", BYTES, vk::BufferUsageFlags::TRANSFER_SRC).unwrap();
    let mut graph = row();
    let fresh = graph.import_buffer("fresh", BYTES, Import::consumed(State::TRANSFER_SOURCE));
    let copy = graph.readback_buffer("copy", BYTES);
    graph.transfer("copy").copy_buffer(fresh, copy);
    let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
    frame.import_buffer(fresh, &buffer).unwrap();
    runner.submit(&mut frame, &()).unwrap();
    runner.read(&frame, copy).unwrap().to_vec()
}

fn taken_over(gpu: &Gpu) -> Vec<u8> {
    let mut graph = row();
    let [old, new] = ["old", "new"].map(|name| graph.buffer(name, BYTES));
    let copy = graph.readback_buffer("copy", BYTES);
    graph.transfer("fill").clear(old, ClearValue::Uint([bytemuck::cast([OLD; 2]); 4])).pin();
    graph.compute("write nothing").write(new);
    graph.transfer("copy").copy_buffer(new, copy);
    let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
    runner.submit(&mut frame, &()).unwrap();
    runner.read(&frame, copy).unwrap().to_vec()
}

fn rendered(gpu: &Gpu, load: LoadOp, store: StoreOp) -> Vec<u8> {
    after_commands(gpu, State::SAMPLED.layout, move |device, cmd, view| {
        let color = vk::RenderingAttachmentInfo::default().image_view(view).image_layout(L::GENERAL);
        let colors = [color.load_op(load).store_op(store)];
        let info = vk::RenderingInfo::default().render_area(extent(4, 1).into()).layer_count(1);
        // SAFETY: the command buffer is recording, and the view is in that layout.
        unsafe {
            device.cmd_begin_rendering(cmd, &info.color_attachments(&colors));
            device.cmd_end_rendering(cmd);
        }
    })
}

/// Takes a filled image from the layout `first` to `GENERAL` for some commands, and reads it afterwards.
fn after_commands(
    gpu: &Gpu,
    first: L,
    commands: impl Fn(&glowgraph::ash::Device, vk::CommandBuffer, vk::ImageView) + Send + Sync + 'static,
) -> Vec<u8> {
    let (info, usage) =
        (ImageInfo::new(vk::Format::R16G16B16A16_SFLOAT, extent(4, 1)), vk::ImageUsageFlags::COLOR_ATTACHMENT);
    let image: Image = upload(gpu, "canary", info, usage, bytemuck::cast_slice(&[OLD; HALVES])).unwrap();
    let (raw, view, mut graph) = (image.raw(), image.view(), row());
    graph.transfer("by hand").pin().record(move |pass, _| {
        let change = |old, new| {
            let (all, any) =
                (vk::PipelineStageFlags::ALL_COMMANDS, vk::AccessFlags::MEMORY_READ | vk::AccessFlags::MEMORY_WRITE);
            let range = vk::ImageSubresourceRange::default().aspect_mask(vk::ImageAspectFlags::COLOR);
            let barrier =
                vk::ImageMemoryBarrier::default().image(raw).subresource_range(range.level_count(1).layer_count(1));
            let barrier = barrier.src_access_mask(any).dst_access_mask(any).old_layout(old).new_layout(new);
            // SAFETY: the pass is recording, and the image outlives the wait below.
            unsafe {
                pass.device().cmd_pipeline_barrier(pass.raw(), all, all, Default::default(), &[], &[], &[barrier])
            };
        };
        change(first, L::GENERAL);
        commands(pass.device(), pass.raw(), view);
        change(L::GENERAL, State::SAMPLED.layout);
    });
    let mut runner = Runner::new(gpu).unwrap();
    runner.submit(&mut build(gpu, graph), &()).unwrap();
    runner.wait().unwrap();
    download(&image, State::SAMPLED).unwrap()
}

fn halves(bytes: &[u8]) -> Vec<f32> {
    bytes.as_chunks().0.iter().map(|&bytes| f16::from_ne_bytes(bytes).to_f32()).collect()
}

fn assert_all_are_poisoned(gpu: &Gpu, poison: Poison) {
    for (name, canary) in CANARIES {
        let found = halves(&canary(gpu));
        let is_poison = |value: &f32| if poison == Poison::Nan { value.is_nan() } else { *value == 61280.0 };
        assert!(found.len() == HALVES && found.iter().all(is_poison), "{poison:?} is not seen in {name}: {found:?}");
    }
}

#[test]
fn each_poison_is_seen_in_each_place() {
    for disguise in [Disguise::NONE, Disguise::DISCRETE, Disguise::TILE] {
        for poison in [Poison::Nan, Poison::Garbage] {
            with_strict_gpu(disguise, Some(poison), |gpu| assert_all_are_poisoned(gpu, poison));
        }
    }
}

#[test]
fn without_poison_the_old_contents_stay() {
    with_strict_gpu(Disguise::DISCRETE, None, |gpu| {
        // Fresh memory has no old contents.
        for (name, canary) in &CANARIES[1..] {
            assert_eq!(halves(&canary(gpu)), [OLD.to_f32(); HALVES], "{name}");
        }
    });
}

#[test]
fn what_is_defined_is_never_poisoned() {
    let found =
        with_strict_gpu(Disguise::DISCRETE, Some(Poison::Nan), |gpu| rendered(gpu, LoadOp::LOAD, StoreOp::STORE));
    assert_eq!(halves(&found), [OLD.to_f32(); HALVES]);
}

/// The test runs itself again through the script, which sets `STRICT_POISON`.
#[test]
fn the_script_poisons_a_program_that_knows_nothing_of_it() {
    let poisons = [("nan", Poison::Nan), ("garbage", Poison::Garbage)];
    if let Ok(wanted) = std::env::var("STRICT_POISON") {
        let (_, poison) = poisons.into_iter().find(|(name, _)| *name == wanted).unwrap();
        return with_gpu(|gpu| {
            assert_eq!(gpu.properties().device_type, vk::PhysicalDeviceType::DISCRETE_GPU);
            assert_all_are_poisoned(gpu, poison);
        });
    }
    for (name, _) in poisons {
        let mut script = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/strict.sh"));
        script.args(["discrete", name]).arg(std::env::current_exe().unwrap()).arg("the_script_poisons");
        let output = script.output().unwrap();
        let text = String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && text.contains("1 passed"), "{text}");
    }
}

#[test]
fn a_division_is_as_far_off_as_the_disguise_says() {
    for division_error in [-2, 0, 2] {
        with_strict_gpu(Disguise { division_error, ..Disguise::NONE }, None, |gpu| {
            let mut graph = row();
            let quotient = graph.readback_buffer("quotient", 4);
            let pass = graph.compute("divide").write(quotient).shader(crate::common::shader!("tests/divide.comp"));
            pass.record(|pass, _| {
                pass.push(&[3f32, 2.0]);
                pass.dispatch([1; 3]);
            });
            let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
            runner.submit(&mut frame, &()).unwrap();
            let expected = 1.5f32.to_bits().wrapping_add_signed(division_error);
            assert_eq!(runner.read(&frame, quotient).unwrap(), expected.to_ne_bytes());
        });
    }
}
