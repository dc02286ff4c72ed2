//! The regions and commands of transfers, for declaring them, recording them and starting a frame.

use std::ops::Range;

use ash::vk::{self, ImageAspectFlags as Aspect};

use super::storage::Object;
use crate::gpu::{Gpu, subresource_range};
use crate::graph::{
    ClearValue, DeviceInfo, ImageInfo, Inherited, Resource, Shape, Subresources, aspects, is_integer, packed_bytes,
};

pub const SOURCE: vk::ImageLayout = vk::ImageLayout::TRANSFER_SRC_OPTIMAL;
pub const TARGET: vk::ImageLayout = vk::ImageLayout::TRANSFER_DST_OPTIMAL;

pub fn length(bytes: &Range<u64>) -> u64 {
    bytes.end - bytes.start
}

/// The bytes of one mip in a buffer, or why it cannot be copied to or from one.
pub fn packed_size(info: &ImageInfo, mip: u32, aspect: Aspect) -> Result<u64, String> {
    packed_bytes(info, mip, aspect).ok_or_else(|| unknown_blocks(info.format))
}

pub fn unknown_blocks(format: vk::Format) -> String {
    format!(
        "{format:?} cannot be copied to or from a buffer: glowgraph does not do that for formats outside Vulkan 1.0"
    )
}

pub fn layers(range: Subresources, aspect_mask: Aspect) -> vk::ImageSubresourceLayers {
    vk::ImageSubresourceLayers {
        aspect_mask,
        mip_level: range.first_mip,
        base_array_layer: range.first_layer,
        layer_count: range.layers,
    }
}

/// Clears the mips, layers and aspects of an image, or with no aspects the bytes of a buffer.
///
/// # Safety
/// `cmd` must be recording, outside rendering, with the object ready as a transfer's target.
pub unsafe fn clear(
    gpu: &Gpu,
    cmd: vk::CommandBuffer,
    object: Object,
    (range, aspects, bytes): &(Subresources, Aspect, Range<u64>),
    value: ClearValue,
) {
    let (device, value, ranges) = (gpu.device(), value.raw(), [subresource_range(*range, *aspects)]);
    // SAFETY: passed on to the caller; `raw` initialises every member of the union.
    unsafe {
        match *aspects {
            // A history may be smaller than a word, and Vulkan allows no empty fill.
            Aspect::NONE if length(bytes) < 4 => {}
            Aspect::NONE => {
                device.cmd_fill_buffer(cmd, object.buffer, bytes.start, length(bytes) & !3, value.color.uint32[0])
            }
            Aspect::COLOR => device.cmd_clear_color_image(cmd, object.image, TARGET, &value.color, &ranges),
            _ => device.cmd_clear_depth_stencil_image(cmd, object.image, TARGET, &value.depth_stencil, &ranges),
        }
    }
}

/// From all of the first side to all of the second.
pub fn whole_blit(sides: [(vk::ImageSubresourceLayers, vk::Extent3D); 2]) -> vk::ImageBlit {
    let [(src_subresource, src_offsets), (dst_subresource, dst_offsets)] = sides.map(|(layers, size)| {
        (
            layers,
            [
                vk::Offset3D::default(),
                vk::Offset3D { x: size.width as i32, y: size.height as i32, z: size.depth as i32 },
            ],
        )
    });
    vk::ImageBlit { src_subresource, src_offsets, dst_subresource, dst_offsets }
}

pub type Side = (ImageInfo, vk::ImageSubresourceLayers);

/// Why Vulkan does not allow a blit between these two, as said of the target.
pub fn misfit((from, from_layers): Side, (to, to_layers): Side, filter: vk::Filter) -> Option<String> {
    let (from_aspects, to_aspects) = (from_layers.aspect_mask, to_layers.aspect_mask);
    let layer = from_layers.base_array_layer.max(to_layers.base_array_layer);
    let color = [from_aspects, to_aspects] == [vk::ImageAspectFlags::COLOR; 2];
    let converts = color && !is_integer(from.format) && !is_integer(to.format);
    if from.layers != to.layers {
        Some(format!("it has {} layers, and the source {}", to.layers, from.layers))
    } else if (from.is_volume() || to.is_volume()) && layer != 0 {
        Some(format!("a 3D image is blitted to or from the first layer of another image, not layer {layer}"))
    } else if !converts && from.format != to.format {
        Some(format!("a blit cannot convert {:?} to {:?}", from.format, to.format))
    } else if from_aspects != to_aspects {
        Some(format!("it has the aspects {to_aspects:?}, and the source {from_aspects:?}"))
    } else {
        (!color && filter != vk::Filter::NEAREST).then(|| "depth and stencil are blitted with NEAREST".into())
    }
}

/// Copies or stretches what `to` inherits of a range.
///
/// # Safety
/// `cmd` must be recording, outside rendering, with the two objects ready as a transfer's source and target.
pub unsafe fn copy(
    gpu: &Gpu,
    cmd: vk::CommandBuffer,
    inherited: &Inherited,
    to: &Resource,
    range: Subresources,
    [source, target]: [Object; 2],
) {
    let device = gpu.device();
    let (Shape::Image(old, _), Shape::Image(new, _)) = (inherited.from.shape, to.shape) else {
        let bytes = inherited.from.bytes(range);
        let size = bytes.end.min(to.bytes(to.whole()).end) - bytes.start;
        let region = vk::BufferCopy { src_offset: bytes.start, dst_offset: bytes.start, size };
        // SAFETY: passed on to the caller; the bytes are within both.
        return unsafe { device.cmd_copy_buffer(cmd, source.buffer, target.buffer, &[region]) };
    };
    let all = aspects(new.format);
    for first_mip in range.first_mip..range.first_mip + range.mips {
        let range = Subresources { first_mip, mips: 1, ..range };
        if inherited.stretches {
            let is_smooth = all == vk::ImageAspectFlags::COLOR
                && gpu.format_features(new.format).contains(vk::FormatFeatureFlags::SAMPLED_IMAGE_FILTER_LINEAR);
            let filter = if is_smooth { vk::Filter::LINEAR } else { vk::Filter::NEAREST };
            let region = whole_blit([old, new].map(|info| (layers(range, all), info.mip_volume(first_mip))));
            // SAFETY: passed on to the caller; both have this mip and these layers, in a format that can be blitted.
            unsafe { device.cmd_blit_image(cmd, source.image, SOURCE, target.image, TARGET, &[region], filter) };
        } else {
            let [a, b] = [old, new].map(|info| info.mip_volume(first_mip));
            let extent = vk::Extent3D {
                width: a.width.min(b.width),
                height: a.height.min(b.height),
                depth: a.depth.min(b.depth),
            };
            let region =
                vk::ImageCopy::default().src_subresource(layers(range, all)).dst_subresource(layers(range, all));
            // SAFETY: passed on to the caller; the region is within both.
            unsafe { device.cmd_copy_image(cmd, source.image, SOURCE, target.image, TARGET, &[region.extent(extent)]) };
        }
    }
}

impl ClearValue {
    pub(super) fn raw(self) -> vk::ClearValue {
        // Every member of the union is then initialised.
        vk::ClearValue { color: vk::ClearColorValue { uint32: self.words() } }
    }
}
