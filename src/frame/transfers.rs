//! Blits, copies and clears, each declared and recorded by one call.

use ash::vk;

use super::resources::Object;
use super::{Body, Pass};
use crate::gpu::{Gpu, subresource_range};
use crate::graph::{
    Access, BufferHandle, ClearValue, GraphError, Handle, ImageHandle, ImageInfo, PassBuilder, Shape, Subresources,
    Use, aspects, is_compressed, is_integer, texel_bytes,
};

const SOURCE: vk::ImageLayout = vk::ImageLayout::TRANSFER_SRC_OPTIMAL;
const TARGET: vk::ImageLayout = vk::ImageLayout::TRANSFER_DST_OPTIMAL;

impl<W> PassBuilder<'_, Body<W>> {
    /// Stretches all of one mip over all of another.
    pub fn blit(self, source: ImageHandle, target: ImageHandle, filter: vk::Filter) -> Self {
        let side = |image: ImageHandle| {
            let (info, (_, range)) = (self.graph().image_info(image)?, self.graph().find(image.into())?);
            let far = vk::Offset3D { x: info.extent.width as i32, y: info.extent.height as i32, z: 1 };
            Some((layers(range, aspects(info.format)), [vk::Offset3D::default(), far]))
        };
        let [(src_subresource, src_offsets), (dst_subresource, dst_offsets)] =
            [source, target].map(|image| side(image).unwrap_or_default());
        let region = [vk::ImageBlit { src_subresource, src_offsets, dst_subresource, dst_offsets }];
        let resources = [source.index(), target.index()];
        self.declare_blit(source, target, filter).record_built_in(move |pass, _| {
            let [source, target] = resources.map(|resource| pass.objects[resource].image);
            // SAFETY: compiling checked both handles, and the graph put the images in these layouts.
            unsafe { pass.device().cmd_blit_image(pass.raw(), source, SOURCE, target, TARGET, &region, filter) };
        })
    }

    /// Declares the two sides of blits that the pass's commands make with [`Pass::blit`].
    pub fn blits(mut self, source: ImageHandle, target: ImageHandle, filter: vk::Filter) -> Self {
        self.await_commands("a blit's declaration");
        self.declare_blit(source, target, filter)
    }

    fn declare_blit(mut self, source: ImageHandle, target: ImageHandle, filter: vk::Filter) -> Self {
        let sides = self.graph().image_info(source).zip(self.graph().image_info(target));
        if let Some(reason) = sides.and_then(|(from, to)| blit_misfit(&from, &to, filter)) {
            self.refuse(target.into(), reason);
        }
        self.access(source, Use::BlitSource(filter)).access(target, Use::BlitTarget)
    }

    /// Copies one mip of an image to another of the same format and size.
    pub fn copy_image(mut self, source: ImageHandle, target: ImageHandle) -> Self {
        let (Some((from, source_layers)), Some((to, target_layers))) = (self.one_mip(source), self.one_mip(target))
        else {
            return self.access(source, Use::CopySource).access(target, Use::CopyTarget);
        };
        if from != to {
            self.refuse(target.into(), format!("it is {to:?}, and the source {from:?}"));
        }
        let region = vk::ImageCopy::default()
            .src_subresource(source_layers)
            .dst_subresource(target_layers)
            .extent(from.extent.into());
        self.access(source, Use::CopySource).access(target, Use::CopyTarget).record_built_in(move |pass, _| {
            let (source, target) = (pass.image(source), pass.image(target));
            // SAFETY: the graph put both in these layouts, and they were checked to match.
            unsafe { pass.device().cmd_copy_image(pass.raw(), source, SOURCE, target, TARGET, &[region]) };
        })
    }

    /// Copies one mip to the start of a buffer, tightly packed. Of depth and stencil it takes depth.
    /// The rest of a larger buffer is kept.
    pub fn copy_to_buffer(mut self, source: ImageHandle, target: BufferHandle) -> Self {
        let region = self.packed(source, target, target.into());
        let is_partial =
            self.graph().image_info(source).and_then(|info| packed_size(&info).ok()) < self.size_of(target);
        self.declare_copy(source.into(), target.into(), is_partial).record_built_in(move |pass, _| {
            let (source, target) = (pass.image(source), pass.buffer(target));
            // SAFETY: the graph put the image in this layout, and the buffer was checked to be large enough.
            unsafe { pass.device().cmd_copy_image_to_buffer(pass.raw(), source, SOURCE, target, &[region]) };
        })
    }

    /// Fills one mip from tightly packed texels at the start of a buffer. Of depth and stencil it fills
    /// depth, whose values must be from 0 to 1, and keeps the stencil.
    pub fn copy_to_image(mut self, source: BufferHandle, target: ImageHandle) -> Self {
        let region = self.packed(target, source, target.into());
        let all = self.graph().image_info(target).map(|info| aspects(info.format));
        let is_partial = all != Some(region.image_subresource.aspect_mask);
        self.declare_copy(source.into(), target.into(), is_partial).record_built_in(move |pass, _| {
            let (source, target) = (pass.buffer(source), pass.image(target));
            // SAFETY: the graph put the image in this layout, and the buffer was checked to be large enough.
            unsafe { pass.device().cmd_copy_buffer_to_image(pass.raw(), source, target, TARGET, &[region]) };
        })
    }

    /// Fills a buffer from the start of one that is at least as large.
    pub fn copy_buffer(mut self, source: BufferHandle, target: BufferHandle) -> Self {
        let (available, size) = (self.size_of(source), self.size_of(target));
        if available.zip(size).is_some_and(|(available, size)| available < size) {
            self.refuse(target.into(), "it is larger than the source".into());
        }
        let region = vk::BufferCopy::default().size(size.unwrap_or(0));
        self.access(source, Use::CopySource).access(target, Use::CopyTarget).record_built_in(move |pass, _| {
            let (source, target) = (pass.buffer(source), pass.buffer(target));
            // SAFETY: the region was checked to be within both.
            unsafe { pass.device().cmd_copy_buffer(pass.raw(), source, target, &[region]) };
        })
    }

    /// Clears an image, or fills a buffer of whole words with the value's first word.
    pub fn clear(mut self, target: impl Into<Handle>, value: ClearValue) -> Self {
        let target = target.into();
        let Some((shape, range)) = self.graph().find(target).map(|(resource, range)| (resource.shape, range)) else {
            return self.access(target, Use::Clear);
        };
        match shape {
            Shape::Buffer(size, _) if !size.is_multiple_of(4) => {
                self.refuse(target, "only whole words can be filled".into());
            }
            Shape::Image(ImageInfo { format, .. }, _) if texel_bytes(format).is_none() => {
                self.refuse(target, format!("{format:?} cannot be cleared"));
            }
            Shape::Image(info, _) if aspects(info.format) != vk::ImageAspectFlags::COLOR && !value.suits_depth() => {
                self.refuse(target, format!("{value:?} is no depth from 0 to 1"));
            }
            _ => {}
        }
        self.access(target, Use::Clear).record_built_in(move |pass, _| {
            // SAFETY: the graph put the resource in the state for a clear.
            unsafe { clear(pass.gpu, pass.raw(), pass.objects[target.index], &shape, range, value) };
        })
    }

    fn declare_copy(self, source: Handle, target: Handle, is_partial: bool) -> Self {
        let pass = self.access(source, Use::CopySource).access(target, Use::CopyTarget);
        if is_partial { pass.partial() } else { pass }
    }

    fn refuse(&mut self, target: Handle, reason: String) {
        let resource = self.graph().find(target).map(|(resource, _)| resource.name.clone()).unwrap_or_default();
        self.fail(|pass| GraphError::BadTransfer { pass, resource, reason });
    }

    fn size_of(&self, buffer: BufferHandle) -> Option<u64> {
        if let Shape::Buffer(size, _) = self.graph().find(buffer.into())?.0.shape { Some(size) } else { None }
    }

    /// `None` for a handle of another graph, which declaring the access reports.
    fn one_mip(&mut self, image: ImageHandle) -> Option<(ImageInfo, vk::ImageSubresourceLayers)> {
        let (info, (resource, range)) = (self.graph().image_info(image)?, self.graph().find(image.into())?);
        if info.mips > 1 {
            let resource = resource.name.clone();
            self.fail(|pass| GraphError::SeveralMips { pass, resource, usage: Use::CopySource });
        }
        Some((info, layers(range, aspects(info.format))))
    }

    fn packed(&mut self, image: ImageHandle, buffer: BufferHandle, target: Handle) -> vk::BufferImageCopy {
        let Some(((info, mut layers), size)) = self.one_mip(image).zip(self.size_of(buffer)) else {
            return Default::default();
        };
        match packed_size(&info) {
            _ if info.samples != vk::SampleCountFlags::TYPE_1 => {
                self.refuse(target, "the image is multisampled".into())
            }
            Err(reason) => self.refuse(target, reason),
            Ok(needed) if needed > size => {
                self.refuse(target, format!("the image takes {needed} bytes, and the buffer has {size}"))
            }
            Ok(_) => {}
        }
        if layers.aspect_mask.contains(vk::ImageAspectFlags::DEPTH) {
            layers.aspect_mask = vk::ImageAspectFlags::DEPTH;
        }
        vk::BufferImageCopy::default().image_subresource(layers).image_extent(info.extent.into())
    }
}

impl<'a> Pass<'a> {
    /// Stretches a rectangle of `source` over one of `target`, as declared with
    /// [`blits`](PassBuilder::blits). An empty rectangle does nothing.
    pub fn blit(&mut self, source: ImageHandle, target: ImageHandle, (from, to): (vk::Rect2D, vk::Rect2D)) {
        let Some(written) = self.blit_side(target, |usage| usage == Use::BlitTarget) else { return };
        let Some(read) = self.blit_side(source, |usage| matches!(usage, Use::BlitSource(_))) else { return };
        // One source can be declared with several targets, each time with a filter of its own.
        let is_pair = |pair: &&[Access]| {
            let is_source = (pair[0].resource, pair[0].range) == (read.resource, read.range);
            is_source && matches!(pair[0].usage, Use::BlitSource(_)) && std::ptr::eq(&pair[1], written)
        };
        let read = self.planned().accesses.windows(2).find(is_pair).map_or(read, |pair| &pair[0]);
        let Use::BlitSource(filter) = read.usage else { return };
        let part = |access: &Access| Some(self.plan.resources[access.resource].shape.image()?.part(access.range));
        let [Some(from_info), Some(to_info)] = [read, written].map(part) else { return };
        if let Some(reason) = blit_misfit(&from_info, &to_info, filter) {
            let [from, to] = [read, written].map(|access| &self.plan.resources[access.resource].name);
            return self.misuse(format!("cannot blit '{from}' to '{to}': {reason}"));
        }
        let (Some(src_offsets), Some(dst_offsets)) =
            (self.blit_corners(read, from_info.extent, from), self.blit_corners(written, to_info.extent, to))
        else {
            return;
        };
        let [(source, src_subresource), (target, dst_subresource)] = [(read, from_info), (written, to_info)]
            .map(|(access, info)| (self.objects[access.resource].image, layers(access.range, aspects(info.format))));
        let region = vk::ImageBlit { src_subresource, src_offsets, dst_subresource, dst_offsets };
        // SAFETY: the graph put both in these layouts, they go together, and the rectangles are within them.
        unsafe { self.device().cmd_blit_image(self.raw(), source, SOURCE, target, TARGET, &[region], filter) };
    }

    fn blit_side(&mut self, image: ImageHandle, has_role: impl Fn(Use) -> bool) -> Option<&'a Access> {
        let (handle, resources) = (Handle::from(image), &self.plan.resources);
        self.declared(handle, |access| {
            has_role(access.usage) && access.range == handle.select(resources[access.resource].shape.whole())
        })
    }

    /// `None` if the rectangle is empty, or outside the image.
    fn blit_corners(&mut self, access: &Access, size: vk::Extent2D, rect: vk::Rect2D) -> Option<[vk::Offset3D; 2]> {
        let vk::Offset2D { x, y } = rect.offset;
        let (right, bottom) =
            (x.saturating_add_unsigned(rect.extent.width), y.saturating_add_unsigned(rect.extent.height));
        if x < 0 || y < 0 || right as u32 > size.width || bottom as u32 > size.height {
            let name = &self.plan.resources[access.resource].name;
            self.misuse(format!("blits {rect:?} of '{name}', which is {}x{}", size.width, size.height));
            return None;
        }
        (right > x && bottom > y).then_some([vk::Offset3D { x, y, z: 0 }, vk::Offset3D { x: right, y: bottom, z: 1 }])
    }
}

/// Why Vulkan does not allow a blit between these two, as said of the target.
fn blit_misfit(from: &ImageInfo, to: &ImageInfo, filter: vk::Filter) -> Option<String> {
    let color = [from, to].iter().all(|info| aspects(info.format) == vk::ImageAspectFlags::COLOR);
    let converts = color && !is_integer(from.format) && !is_integer(to.format);
    if from.layers != to.layers {
        Some(format!("it has {} layers, and the source {}", to.layers, from.layers))
    } else if !converts && from.format != to.format {
        Some(format!("a blit cannot convert {:?} to {:?}", from.format, to.format))
    } else {
        (!color && filter != vk::Filter::NEAREST).then(|| "depth and stencil are blitted with NEAREST".into())
    }
}

/// The bytes of an image's first mip in a buffer, or why it cannot be copied to or from one.
pub(super) fn packed_size(&ImageInfo { format, extent, layers, .. }: &ImageInfo) -> Result<u64, String> {
    let texel = texel_bytes(format).ok_or_else(|| {
        let kind = if is_compressed(format) { "block-compressed formats" } else { "formats outside Vulkan 1.0" };
        format!("{format:?} cannot be copied to or from a buffer: glowgraph does not do that for {kind}")
    })?;
    Ok([extent.width, extent.height, layers].map(u64::from).into_iter().fold(texel, u64::saturating_mul))
}

fn layers(range: Subresources, aspect_mask: vk::ImageAspectFlags) -> vk::ImageSubresourceLayers {
    vk::ImageSubresourceLayers {
        aspect_mask,
        mip_level: range.first_mip,
        base_array_layer: range.first_layer,
        layer_count: range.layers,
    }
}

/// # Safety
/// `cmd` must be recording, outside rendering, with the object ready as a transfer's target.
pub(super) unsafe fn clear(
    gpu: &Gpu,
    cmd: vk::CommandBuffer,
    object: Object,
    shape: &Shape,
    range: Subresources,
    value: ClearValue,
) {
    let (device, value) = (gpu.device(), value.raw());
    // SAFETY: passed on to the caller; `raw` initialises every member of the union.
    unsafe {
        match shape {
            Shape::Buffer(size, _) => device.cmd_fill_buffer(cmd, object.buffer, 0, size & !3, value.color.uint32[0]),
            Shape::Image(info, _) => match aspects(info.format) {
                color @ vk::ImageAspectFlags::COLOR => {
                    device.cmd_clear_color_image(
                        cmd,
                        object.image,
                        TARGET,
                        &value.color,
                        &[subresource_range(range, color)],
                    );
                }
                other => {
                    let ranges = [subresource_range(range, other)];
                    device.cmd_clear_depth_stencil_image(cmd, object.image, TARGET, &value.depth_stencil, &ranges);
                }
            },
        }
    }
}
