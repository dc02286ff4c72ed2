//! Copies of rectangles and ranges that are chosen while recording.

use ash::vk;

use super::Pass;
use crate::frame::copy_regions;
use crate::frame::transfer::{SOURCE, Side, TARGET, layers, length};
use crate::graph::{BufferHandle, Handle, ImageHandle, Use};

/// Each of these takes what the pass declared with [`copies`](crate::graph::PassBuilder::copies), or a part of it.
/// An image's handle must select one mip. A copy covers all the handle's layers, or every slice of a 3D image, and an
/// empty rectangle does nothing. In a compressed image, a rectangle is whole blocks unless it ends at the image's edge.
impl Pass<'_> {
    /// Copies a rectangle of `source` to a corner in `target`, each given in its own image's texels. The formats must
    /// go together as for [`PassBuilder::copy_image`](crate::graph::PassBuilder::copy_image).
    pub fn copy_image(&mut self, source: ImageHandle, target: ImageHandle, (from, to): (vk::Rect2D, vk::Offset2D)) {
        let Some((read, from_side)) = self.copied_image(source, Use::CopySource) else { return };
        let Some((written, to_side)) = self.copied_image(target, Use::CopyTarget) else { return };
        match copy_regions::rectangle(from_side, to_side, from, to) {
            _ if is_empty(from) => {}
            Err(reason) => self.refuse_copy(source.into(), target.into(), reason),
            // SAFETY: the graph put both in these layouts and keeps them apart, and the region was checked.
            Ok(region) => unsafe { self.device().cmd_copy_image(self.cmd(), read, SOURCE, written, TARGET, &[region]) },
        }
    }

    /// Fills a rectangle from rows of texels or blocks, the first of which is at the start of a buffer or a range.
    ///
    /// `row_pitch` is the number of bytes from one row to the next, or 0 if they are tightly packed. The rows of further
    /// layers or slices follow at the same pitch. Of depth and stencil it fills depth, unless the handle has an
    /// [aspect](ImageHandle::aspect).
    pub fn copy_to_image(&mut self, source: BufferHandle, target: ImageHandle, rect: vk::Rect2D, row_pitch: u32) {
        let Some((buffer, bytes)) = self.declared_bytes(source, |it| it.usage == Use::CopySource) else { return };
        let Some((image, side)) = self.copied_image(target, Use::CopyTarget) else { return };
        match copy_regions::rows(side, rect, &bytes, row_pitch) {
            _ if is_empty(rect) => {}
            Err(reason) => self.refuse_copy(source.into(), target.into(), reason),
            // SAFETY: the graph put the image in this layout, and the region was checked against both.
            Ok((region, _)) => unsafe {
                self.device().cmd_copy_buffer_to_image(self.cmd(), buffer, image, TARGET, &[region])
            },
        }
    }

    /// The reverse of [`copy_to_image`](Self::copy_to_image). The bytes between the rows are kept.
    pub fn copy_to_buffer(&mut self, source: ImageHandle, target: BufferHandle, rect: vk::Rect2D, row_pitch: u32) {
        let Some((image, side)) = self.copied_image(source, Use::CopySource) else { return };
        let Some((buffer, bytes)) = self.declared_bytes(target, |it| it.usage == Use::CopyTarget) else { return };
        match copy_regions::rows(side, rect, &bytes, row_pitch) {
            _ if is_empty(rect) => {}
            Err(reason) => self.refuse_copy(source.into(), target.into(), reason),
            // SAFETY: as in `copy_to_image`.
            Ok((region, _)) => unsafe {
                self.device().cmd_copy_image_to_buffer(self.cmd(), image, SOURCE, buffer, &[region])
            },
        }
    }

    /// Fills a range from the start of one that is at least as large.
    pub fn copy_buffer(&mut self, source: BufferHandle, target: BufferHandle) {
        let Some((read, from)) = self.declared_bytes(source, |it| it.usage == Use::CopySource) else { return };
        let Some((written, to)) = self.declared_bytes(target, |it| it.usage == Use::CopyTarget) else { return };
        if length(&from) < length(&to) {
            return self.refuse_copy(source.into(), target.into(), "it is larger than the source".into());
        }
        let region = vk::BufferCopy { src_offset: from.start, dst_offset: to.start, size: length(&to) };
        // SAFETY: the region is within both, and compiling checked that what a pass reads and writes do not overlap.
        unsafe { self.device().cmd_copy_buffer(self.cmd(), read, written, &[region]) };
    }

    /// The image and the part that a handle selects, if that is one mip within an access with this use.
    fn copied_image(&mut self, image: ImageHandle, usage: Use) -> Option<(vk::Image, Side)> {
        let resources = &self.plan.resources;
        let access = self.declared(image.into(), |access, handle| {
            let (wanted, declared) = (handle.select(resources[access.resource].whole()), access.range);
            let is_within = |first: u32, count: u32, start: u32, room: u32| {
                count > 0 && first >= start && first.saturating_add(count) <= start + room
            };
            access.usage == usage
                && is_within(wanted.first_mip, wanted.mips, declared.first_mip, declared.mips)
                && is_within(wanted.first_layer, wanted.layers, declared.first_layer, declared.layers)
                && handle.aspects.is_none_or(|aspects| !aspects.is_empty() && access.aspects.contains(aspects))
        })?;
        let (resource, handle) = (&resources[access.resource], self.resolve(image.into()));
        let range = handle.select(resource.whole());
        if range.mips > 1 {
            self.misuse(format!("copies {} mips of '{}' at once; choose one with `mip`", range.mips, resource.name));
            return None;
        }
        let side = (resource.shape.image()?.part(range), layers(range, handle.aspects.unwrap_or(access.aspects)));
        Some((self.object(access).image, side))
    }

    fn refuse_copy(&mut self, source: Handle, target: Handle, reason: String) {
        let [from, to] = [source, target].map(|handle| &self.plan.resources[self.resolve(handle).index].name);
        self.misuse(format!("cannot copy '{from}' to '{to}': {reason}"));
    }
}

fn is_empty(rect: vk::Rect2D) -> bool {
    rect.extent.width == 0 || rect.extent.height == 0
}
