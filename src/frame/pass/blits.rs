//! Blits of rectangles that are chosen while recording.

use ash::vk;

use super::Pass;
use crate::frame::transfer::{SOURCE, TARGET, layers, misfit};
use crate::graph::{Access, ImageHandle, ImageInfo, Use};

impl<'a> Pass<'a> {
    /// Stretches a rectangle of `source` over one of `target`, as declared with
    /// [`blits`](crate::graph::PassBuilder::blits). An empty rectangle does nothing. Of a 3D image it takes every slice.
    pub fn blit(&mut self, source: ImageHandle, target: ImageHandle, (from, to): (vk::Rect2D, vk::Rect2D)) {
        let Some(written) = self.blit_side(target, |usage| usage == Use::BlitTarget) else { return };
        let Some(read) = self.blit_side(source, |usage| matches!(usage, Use::BlitSource(_))) else { return };
        // One source can be declared with several targets, each time with a filter of its own.
        let accesses = &self.planned().accesses;
        let earlier = accesses[..accesses.element_offset(written).unwrap_or(0)].iter().rev();
        let is_source = |it: &&Access| (it.resource, it.range, it.aspects) == (read.resource, read.range, read.aspects);
        let paired = earlier.filter(|it| self.holds(it.condition)).take(1).find(is_source);
        let read = paired.filter(|it| matches!(it.usage, Use::BlitSource(_))).unwrap_or(read);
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
