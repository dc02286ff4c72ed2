//! Canaries for every shape of image, view and rendering: poison reaches what is undefined, and nothing else.

use glowgraph::gpu::{Buffer, Gpu};
use glowgraph::vk::{
    self, AttachmentLoadOp as LoadOp, AttachmentStoreOp as StoreOp, Format, ImageAspectFlags as Aspect,
    ImageCreateFlags as Flags, ImageUsageFlags as Usage,
};

use crate::by_hand::{OLD, Recording, allocate, on_image, run, whole};
use crate::common::{extent, options};
use crate::spy::{self, Disguise, Poison};

const GARBAGE: u8 = 0x7b;
const HALVES: Format = Format::R16G16_SFLOAT;
/// A `DONT_CARE` load, and a `DONT_CARE` store.
const LOSSES: [(LoadOp, StoreOp); 2] = [(LoadOp::DONT_CARE, StoreOp::STORE), (LoadOp::LOAD, StoreOp::DONT_CARE)];

fn with_garbage(test: impl FnOnce(&Gpu)) {
    spy::with_strict_gpu(Disguise::DISCRETE, Some(Poison::Garbage), test);
}

/// For each of `count` pieces of `size` bytes: `#` if it is poisoned, `.` if it is as it was, and `?` otherwise.
fn map(bytes: &[u8], size: usize, count: usize) -> String {
    let depth = 0.875f32.to_ne_bytes().repeat(size / 4);
    let sign = |piece: &[u8]| match piece {
        _ if piece.iter().all(|&byte| byte == OLD) => '.',
        _ if piece.iter().all(|&byte| byte == GARBAGE) || piece == depth => '#',
        _ => '?',
    };
    bytes.chunks(size).take(count).map(sign).collect()
}

/// Layers of 2x2 texels.
fn layers(format: Format, count: u32) -> vk::ImageCreateInfo<'static> {
    let info = vk::ImageCreateInfo::default().image_type(vk::ImageType::TYPE_2D).samples(vk::SampleCountFlags::TYPE_1);
    info.format(format).extent(extent(2, 2).into()).mip_levels(1).array_layers(count)
}

fn volume() -> vk::ImageCreateInfo<'static> {
    layers(HALVES, 1).image_type(vk::ImageType::TYPE_3D).extent(vk::Extent3D { width: 2, height: 2, depth: 4 })
}

fn array_view(format: Format, range: vk::ImageSubresourceRange) -> Option<vk::ImageViewCreateInfo<'static>> {
    Some(
        vk::ImageViewCreateInfo::default()
            .view_type(vk::ImageViewType::TYPE_2D_ARRAY)
            .format(format)
            .subresource_range(range),
    )
}

fn area(layers: u32) -> vk::RenderingInfo<'static> {
    vk::RenderingInfo::default().render_area(extent(2, 2).into()).layer_count(layers)
}

fn attachment(view: vk::ImageView, (load, store): (LoadOp, StoreOp)) -> vk::RenderingAttachmentInfo<'static> {
    vk::RenderingAttachmentInfo::default()
        .image_view(view)
        .image_layout(vk::ImageLayout::GENERAL)
        .load_op(load)
        .store_op(store)
}

fn render(recording: &Recording<'_>, info: vk::RenderingInfo<'_>) {
    // SAFETY: the command buffer is recording, and the attachments are in `GENERAL`.
    unsafe {
        recording.device.cmd_begin_rendering(recording.cmd, &info);
        recording.device.cmd_end_rendering(recording.cmd);
    }
}

#[test]
fn a_transition_poisons_its_range_of_each_kind_of_image() {
    with_garbage(|gpu| {
        let discarded = |info, range, count| {
            map(
                &on_image(gpu, info, None, Aspect::COLOR, |recording, image, _| recording.discard(image, range)),
                16,
                count,
            )
        };
        let all = whole(Aspect::COLOR);
        let cubes = layers(HALVES, 12).flags(Flags::CUBE_COMPATIBLE);
        assert_eq!(discarded(cubes, all.base_array_layer(5).layer_count(2), 12), ".....##.....");
        assert_eq!(discarded(volume(), all, 4), "####");
        // A clear would encode the poison as sRGB, and a view in another format would find other bytes.
        let mutable = layers(Format::R8G8B8A8_SRGB, 3).flags(Flags::MUTABLE_FORMAT).mip_levels(2);
        assert_eq!(discarded(mutable, all.base_array_layer(1), 3), ".##");
        assert_eq!(discarded(mutable, all.base_mip_level(1), 3), "...");
        assert_eq!(gpu.features().texture_compression_bc, vk::TRUE, "both software drivers have it");
        let blocks = layers(Format::BC3_UNORM_BLOCK, 3).extent(extent(4, 4).into()).mip_levels(3);
        assert_eq!(discarded(blocks, all.base_array_layer(1).layer_count(1), 3), ".#.");
    });
}

#[test]
fn a_rendering_poisons_the_layers_that_it_covers() {
    with_garbage(|gpu| {
        for ops in LOSSES {
            let rendered = |info: vk::ImageCreateInfo<'_>, range, rendering: vk::RenderingInfo<'static>| {
                let (info, view) = (info.usage(Usage::COLOR_ATTACHMENT), array_view(HALVES, range));
                let bytes = on_image(gpu, info, view, Aspect::COLOR, |recording, _, view| {
                    render(recording, rendering.color_attachments(&[attachment(view, ops)]));
                });
                map(&bytes, 16, 4)
            };
            let all = whole(Aspect::COLOR);
            let slices = volume().flags(Flags::TYPE_2D_ARRAY_COMPATIBLE);
            assert_eq!(rendered(slices, all.base_array_layer(1).layer_count(2), area(2)), ".##.", "{ops:?}");
            let integers = layers(Format::R32_UINT, 4).flags(Flags::MUTABLE_FORMAT);
            assert_eq!(rendered(integers, all, area(1)), "#...", "{ops:?}");
            assert_eq!(rendered(layers(HALVES, 4), all, area(1).view_mask(0b101)), "#.#.", "{ops:?}");
            let for_secondaries = area(3).flags(vk::RenderingFlags::CONTENTS_SECONDARY_COMMAND_BUFFERS);
            assert_eq!(rendered(layers(HALVES, 4), all, for_secondaries), "###.", "{ops:?}");
        }
    });
}

#[test]
fn an_aspect_that_is_not_attached_is_not_poisoned() {
    let format = Format::D32_SFLOAT_S8_UINT;
    let info = layers(format, 1).usage(Usage::DEPTH_STENCIL_ATTACHMENT);
    let view = array_view(format, whole(Aspect::DEPTH | Aspect::STENCIL));
    with_garbage(|gpu| {
        for (ops, attached) in LOSSES.into_iter().flat_map(|ops| [(ops, Aspect::DEPTH), (ops, Aspect::STENCIL)]) {
            for (read, size) in [(Aspect::DEPTH, 16), (Aspect::STENCIL, 4)] {
                let bytes = on_image(gpu, info, view, read, |recording, _, view| {
                    let (one, area) = (attachment(view, ops), area(1));
                    render(
                        recording,
                        if attached == Aspect::DEPTH {
                            area.depth_attachment(&one)
                        } else {
                            area.stencil_attachment(&one)
                        },
                    );
                });
                assert_eq!(
                    map(&bytes, size, 1),
                    if read == attached { "#" } else { "." },
                    "{read:?} of {attached:?}, {ops:?}"
                );
            }
        }
    });
}

/// Runs commands on two buffers of 32 bytes in the same memory, and gives the second's two halves.
fn aliased(gpu: &Gpu, commands: impl FnOnce(&Recording<'_>, [vk::Buffer; 2])) -> String {
    let (device, usage) = (gpu.device(), vk::BufferUsageFlags::TRANSFER_SRC | vk::BufferUsageFlags::TRANSFER_DST);
    // SAFETY: each object is made before its use and destroyed after `run` has waited.
    unsafe {
        let pair = [(); 2]
            .map(|()| device.create_buffer(&vk::BufferCreateInfo::default().size(32).usage(usage), None).unwrap());
        let memory =
            allocate(gpu, device.get_buffer_memory_requirements(pair[0]), vk::MemoryPropertyFlags::DEVICE_LOCAL);
        pair.iter().for_each(|&buffer| device.bind_buffer_memory(buffer, memory, 0).unwrap());
        let bytes = run(gpu, |recording, result| {
            commands(recording, pair);
            recording.barrier(&[], &[]);
            device.cmd_copy_buffer(recording.cmd, pair[1], result, &[vk::BufferCopy::default().size(32)]);
        });
        pair.iter().for_each(|&buffer| device.destroy_buffer(buffer, None));
        device.free_memory(memory, None);
        map(&bytes, 16, 2)
    }
}

/// Names half of a buffer in a barrier, and fills that half if `fills`.
fn touch(recording: &Recording<'_>, buffer: vk::Buffer, half: u64, fills: bool) {
    recording.barrier(&[vk::BufferMemoryBarrier::default().buffer(buffer).offset(16 * half).size(16)], &[]);
    if fills {
        // SAFETY: the command buffer is recording, and the range is within the buffer.
        unsafe { recording.device.cmd_fill_buffer(recording.cmd, buffer, 16 * half, 16, u32::from_ne_bytes([OLD; 4])) };
    }
}

#[test]
fn a_buffer_takes_its_memory_over_once_whatever_its_ranges() {
    with_garbage(|gpu| {
        let found = aliased(gpu, |recording, [old, new]| {
            (0..2).for_each(|half| touch(recording, old, half, true));
            touch(recording, new, 1, true);
            touch(recording, new, 0, false);
        });
        assert_eq!(found, "#.");
    });
}

#[test]
fn a_secondary_command_buffer_that_was_recorded_ahead_loses_nothing() {
    with_garbage(|gpu| {
        let found = aliased(gpu, |recording, [old, new]| {
            let (device, ahead) = (recording.device, Recording { cmd: recording.secondary, ..*recording });
            let inheritance = vk::CommandBufferInheritanceInfo::default();
            let begin = vk::CommandBufferBeginInfo::default().inheritance_info(&inheritance);
            // SAFETY: the command buffer is new.
            unsafe { device.begin_command_buffer(ahead.cmd, &begin) }.unwrap();
            touch(&ahead, new, 1, true);
            // SAFETY: it is recording.
            unsafe { device.end_command_buffer(ahead.cmd) }.unwrap();
            touch(recording, old, 0, true);
            touch(recording, new, 0, true);
            // SAFETY: one is recording, and the other has ended.
            unsafe { device.cmd_execute_commands(recording.cmd, &[ahead.cmd]) };
        });
        assert_eq!(found, "..");
    });
}

#[test]
fn memory_with_an_address_is_poisoned_when_fresh() {
    let mut options = options();
    options.features.vulkan12.buffer_device_address = vk::TRUE;
    spy::with(|spy| (spy.disguises, spy.poison) = (vec![Disguise::DISCRETE], Some(Poison::Garbage)));
    spy::with_gpu(&options, |gpu| {
        let usage = vk::BufferUsageFlags::TRANSFER_SRC | vk::BufferUsageFlags::SHADER_DEVICE_ADDRESS;
        let (fresh, region) = (Buffer::new(gpu, "fresh", 16, usage).unwrap(), [vk::BufferCopy::default().size(16)]);
        assert!(fresh.address().is_some());
        // SAFETY: the command buffer is recording, and both buffers have 16 bytes.
        let bytes = run(gpu, |recording, result| unsafe {
            gpu.device().cmd_copy_buffer(recording.cmd, fresh.raw(), result, &region)
        });
        assert_eq!(map(&bytes, 16, 1), "#");
    });
}
