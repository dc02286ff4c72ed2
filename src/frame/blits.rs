//! Blits: of whole mips with their declaration, and of rectangles while recording.

use ash::vk;

use super::transfers::{SOURCE, TARGET, layers};
use super::{Body, Pass};
use crate::graph::{Access, ImageHandle, ImageInfo, PassBuilder, Use, is_integer};

impl<W> PassBuilder<'_, Body<W>> {
    /// Stretches all of one mip over all of another.
    pub fn blit(self, source: ImageHandle, target: ImageHandle, filter: vk::Filter) -> Self {
        self.for_each_of(source.into(), |pass, source| {
            let (source, resources) = (ImageHandle(source), [source.index, target.index()]);
            let side = |image| pass.side(image).map(|(info, layers)| (layers, info.mip_volume(0))).unwrap_or_default();
            let region = [whole_blit([source, target].map(side))];
            pass.declare_blit(source, target, filter).record_built_in(move |pass, _| {
                let [source, target] = resources.map(|resource| pass.recording.objects[resource].image);
                // SAFETY: compiling checked both handles, and the graph put the images in these layouts.
                unsafe { pass.device().cmd_blit_image(pass.cmd(), source, SOURCE, target, TARGET, &region, filter) };
            })
        })
    }

    /// Declares the two sides of blits that the pass's commands make with [`Pass::blit`].
    pub fn blits(mut self, source: ImageHandle, target: ImageHandle, filter: vk::Filter) -> Self {
        self.await_commands("a blit's declaration");
        self.for_each_of(source.into(), |pass, source| pass.declare_blit(ImageHandle(source), target, filter))
    }

    fn declare_blit(mut self, source: ImageHandle, target: ImageHandle, filter: vk::Filter) -> Self {
        if let Some(reason) = self.side(source).zip(self.side(target)).and_then(|(from, to)| misfit(from, to, filter)) {
            self.refuse(target.into(), reason);
        }
        self.access(source, Use::BlitSource(filter)).access(target, Use::BlitTarget)
    }
}

impl<'a> Pass<'a> {
    /// Stretches a rectangle of `source` over one of `target`, as declared with
    /// [`blits`](PassBuilder::blits). An empty rectangle does nothing. Of a 3D image it takes every slice.
    pub fn blit(&mut self, source: ImageHandle, target: ImageHandle, (from, to): (vk::Rect2D, vk::Rect2D)) {
        let Some(written) = self.blit_side(target, |usage| usage == Use::BlitTarget) else { return };
        let Some(read) = self.blit_side(source, |usage| matches!(usage, Use::BlitSource(_))) else { return };
        // One source can be declared with several targets, each time with a filter of its own.
        let is_pair = |pair: &&[Access]| {
            let is_source =
                (pair[0].resource, pair[0].range, pair[0].aspects) == (read.resource, read.range, read.aspects);
            is_source && matches!(pair[0].usage, Use::BlitSource(_)) && std::ptr::eq(&pair[1], written)
        };
        let read = self.planned().accesses.windows(2).find(is_pair).map_or(read, |pair| &pair[0]);
        let Use::BlitSource(filter) = read.usage else { return };
        let part = |access: &Access| Some(self.plan.resources[access.resource].shape.image()?.part(access.range));
        let [Some(from_info), Some(to_info)] = [read, written].map(part) else { return };
        let [src_subresource, dst_subresource] = [read, written].map(|access| layers(access.range, access.aspects));
        if let Some(reason) = misfit((from_info, src_subresource), (to_info, dst_subresource), filter) {
            let [from, to] = [read, written].map(|access| &self.plan.resources[access.resource].name);
            return self.misuse(format!("cannot blit '{from}' to '{to}': {reason}"));
        }
        let (Some(src_offsets), Some(dst_offsets)) =
            (self.blit_corners(read, &from_info, from), self.blit_corners(written, &to_info, to))
        else {
            return;
        };
        let [source, target] = [read, written].map(|access| self.object(access).image);
        let region = vk::ImageBlit { src_subresource, src_offsets, dst_subresource, dst_offsets };
        // SAFETY: the graph put both in these layouts, they go together, and the rectangles are within them.
        unsafe { self.device().cmd_blit_image(self.raw(), source, SOURCE, target, TARGET, &[region], filter) };
    }

    fn blit_side(&mut self, image: ImageHandle, has_role: impl Fn(Use) -> bool) -> Option<&'a Access> {
        let resources = &self.plan.resources;
        self.declared(image.into(), |access, handle| {
            has_role(access.usage) && access.range == handle.select(resources[access.resource].whole())
        })
    }

    /// `None` if the rectangle is empty, or outside the image.
    fn blit_corners(&mut self, access: &Access, info: &ImageInfo, rect: vk::Rect2D) -> Option<[vk::Offset3D; 2]> {
        let (vk::Offset2D { x, y }, size, z) = (rect.offset, info.extent, info.depth as i32);
        let (right, bottom) =
            (x.saturating_add_unsigned(rect.extent.width), y.saturating_add_unsigned(rect.extent.height));
        if x < 0 || y < 0 || right as u32 > size.width || bottom as u32 > size.height {
            let name = &self.plan.resources[access.resource].name;
            self.misuse(format!("blits {rect:?} of '{name}', which is {}x{}", size.width, size.height));
            return None;
        }
        (right > x && bottom > y).then_some([vk::Offset3D { x, y, z: 0 }, vk::Offset3D { x: right, y: bottom, z }])
    }
}

/// From all of the first side to all of the second.
pub(super) fn whole_blit(sides: [(vk::ImageSubresourceLayers, vk::Extent3D); 2]) -> vk::ImageBlit {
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

type Side = (ImageInfo, vk::ImageSubresourceLayers);

/// Why Vulkan does not allow a blit between these two, as said of the target.
fn misfit((from, from_layers): Side, (to, to_layers): Side, filter: vk::Filter) -> Option<String> {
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
