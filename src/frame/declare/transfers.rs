//! Declaring copies and clears. Most come with their commands.

use std::ops::Range;

use ash::vk::{self, ImageAspectFlags as Aspect};

use super::body::{Body, FrameGraph};
use crate::frame::copy_regions;
use crate::frame::transfer::{SOURCE, TARGET, clear, layers, length};
use crate::graph::{
    BufferHandle, ClearValue, GraphError, Handle, ImageHandle, ImageInfo, PassBuilder, Shape, Switch, Use, aspects,
    texel_bytes,
};

impl<W> FrameGraph<W> {
    /// Says that readers of a resource get a clear value while a switch does not hold, and so its writer is off.
    /// It adds a pass that clears the resource then, and only then.
    pub fn clear_unless(&mut self, switch: Switch, target: impl Into<Handle>, value: ClearValue) {
        let target = target.into();
        let name = self.find(target).map_or("", |(resource, _)| &resource.name);
        self.transfer(format!("clear {name}")).when(!switch).clear(target, value);
    }
}

impl<W> PassBuilder<'_, Body<W>> {
    /// Copies the bytes of one mip to another of the same size.
    ///
    /// Colour formats may differ if their texels or blocks have the same number of bytes. Between a compressed format and
    /// another, one texel stands for one block: 4x4 texels of `R32G32B32A32_UINT` fill 16x16 of `BC7_UNORM_BLOCK`.
    pub fn copy_image(self, source: ImageHandle, target: ImageHandle) -> Self {
        let pass = self.record_from(source.into(), |pass, one| {
            let sides = pass.one_mip(ImageHandle(one)).zip(pass.one_mip(target));
            let region = sides.map_or(Ok(Default::default()), |(from, to)| copy_regions::whole_image(from, to));
            let region = region.map_err(|reason| pass.refuse(target.into(), reason)).unwrap_or_default();
            move |pass, _| {
                let (source, target) = (pass.image(source), pass.image(target));
                // SAFETY: the graph put both in these layouts, and they were checked to match.
                unsafe { pass.device().cmd_copy_image(pass.cmd(), source, SOURCE, target, TARGET, &[region]) };
            }
        });
        pass.declare_copy(source.into(), target.into(), false)
    }

    /// Copies one mip to the start of a buffer or a range, tightly packed. Of depth and stencil it takes
    /// depth, unless the handle has an [aspect](ImageHandle::aspect). The rest of a larger buffer is kept.
    pub fn copy_to_buffer(self, source: ImageHandle, target: BufferHandle) -> Self {
        let mut is_partial = false;
        let pass = self.record_from(source.into(), |pass, one| {
            let (region, spare_bytes) = pass.packed(ImageHandle(one), target, target.into()).unwrap_or_default();
            is_partial |= spare_bytes > 0;
            move |pass, _| {
                let (source, target) = (pass.image(source), pass.buffer(target));
                // SAFETY: the graph put the image in this layout, and the buffer was checked to be large enough.
                unsafe { pass.device().cmd_copy_image_to_buffer(pass.cmd(), source, SOURCE, target, &[region]) };
            }
        });
        pass.declare_copy(source.into(), target.into(), is_partial)
    }

    /// Fills one mip from tightly packed texels or compressed blocks at the start of a buffer or a range.
    ///
    /// Of depth and stencil it fills depth, unless the handle has an [aspect](ImageHandle::aspect), and keeps
    /// the other. Depth values must be from 0 to 1.
    pub fn copy_to_image(self, source: BufferHandle, target: ImageHandle) -> Self {
        let (all, mut is_partial) = (self.graph().image_info(target).map(|info| aspects(info.format)), false);
        let pass = self.record_from(source.into(), |pass, one| {
            let (region, _) = pass.packed(target, BufferHandle(one), target.into()).unwrap_or_default();
            is_partial = all != Some(region.image_subresource.aspect_mask);
            move |pass, _| {
                let (source, target) = (pass.buffer(source), pass.image(target));
                // SAFETY: the graph put the image in this layout, and the buffer was checked to be large enough.
                unsafe { pass.device().cmd_copy_buffer_to_image(pass.cmd(), source, target, TARGET, &[region]) };
            }
        });
        pass.declare_copy(source.into(), target.into(), is_partial)
    }

    /// Fills a buffer or a range from the start of one that is at least as large.
    pub fn copy_buffer(self, source: BufferHandle, target: BufferHandle) -> Self {
        let pass = self.record_from(source.into(), |pass, one| {
            let (from, to) = pass.bytes_of(BufferHandle(one)).zip(pass.bytes_of(target)).unwrap_or_default();
            if length(&from) < length(&to) {
                pass.refuse(target.into(), "it is larger than the source".into());
            }
            let region = vk::BufferCopy { src_offset: from.start, dst_offset: to.start, size: length(&to) };
            move |pass, _| {
                let (source, target) = (pass.buffer(source), pass.buffer(target));
                // SAFETY: the region was checked to be within both, and ranges of one buffer not to overlap.
                unsafe { pass.device().cmd_copy_buffer(pass.cmd(), source, target, &[region]) };
            }
        });
        pass.declare_copy(source.into(), target.into(), false)
    }

    /// Declares the two sides of copies whose rectangles or ranges the pass's commands choose, with
    /// [`Pass::copy_to_image`](crate::frame::Pass::copy_to_image) and its like. The rest of the target is kept.
    ///
    /// Nothing orders the copies of one pass, so what they write must not overlap. To give the target a second
    /// source, declare that with [`access`](Self::access) and [`Use::CopySource`].
    pub fn copies(mut self, source: impl Into<Handle>, target: impl Into<Handle>) -> Self {
        let (source, target) = (source.into(), target.into());
        self.await_commands("a copy's declaration");
        for one in self.graph().distinct_alternatives(source) {
            let sides = self.side(ImageHandle(one)).zip(self.side(ImageHandle(target)));
            if let Some(reason) = sides.and_then(|(from, to)| copy_regions::misfit_of_images(&from.0, &to.0)) {
                self.refuse(target, reason);
            }
        }
        self.declare_copy(source, target, true)
    }

    /// Fills a buffer or a range of whole words with one word.
    pub fn fill(self, target: BufferHandle, word: u32) -> Self {
        self.clear(target, ClearValue::Uint([word; 4]))
    }

    /// Clears an image, or fills a buffer of whole words with the value's first word.
    pub fn clear(mut self, target: impl Into<Handle>, value: ClearValue) -> Self {
        let target = target.into();
        let Some((shape, range)) = self.graph().find(target).map(|(resource, range)| (resource.shape, range)) else {
            return self.access(target, Use::Clear);
        };
        let part = match shape {
            Shape::Buffer(size, _) => (range, Aspect::empty(), target.select_bytes(size)),
            Shape::Image(info, _) => (range, target.aspects.unwrap_or(aspects(info.format)), 0..0),
        };
        match shape.image().map(|info| info.format) {
            None if !(part.2.start | part.2.end).is_multiple_of(4) => {
                self.refuse(target, "only whole words can be filled".into());
            }
            Some(format) if texel_bytes(format).is_none() => {
                self.refuse(target, format!("{format:?} cannot be cleared"))
            }
            Some(_) if part.1 != Aspect::COLOR && !value.suits_depth() => {
                self.refuse(target, format!("{value:?} is no depth from 0 to 1"));
            }
            _ => {}
        }
        self.access(target, Use::Clear).record_built_in(move |pass, _| {
            // SAFETY: the graph put the resource in the state for a clear.
            unsafe { clear(pass.gpu, pass.cmd(), pass.object_of(target.resource_ref()), &part, value) };
        })
    }

    fn declare_copy(self, source: Handle, target: Handle, is_partial: bool) -> Self {
        let pass = self.access(source, Use::CopySource).access(target, Use::CopyTarget);
        if is_partial { pass.partial() } else { pass }
    }

    pub(super) fn refuse(&mut self, target: Handle, reason: String) {
        let resource = self.graph().find(target).map(|(resource, _)| resource.name.clone()).unwrap_or_default();
        self.fail(|pass| GraphError::BadTransfer { pass, resource, reason });
    }

    /// `None` for a handle of another graph or a range that the buffer lacks, which declaring the access reports.
    fn bytes_of(&self, buffer: BufferHandle) -> Option<Range<u64>> {
        let Shape::Buffer(size, _) = self.graph().find(buffer.into())?.0.shape else { return None };
        Some(buffer.0.select_bytes(size)).filter(|bytes| bytes.start <= bytes.end && bytes.end <= size)
    }

    /// `None` for a handle of another graph, which declaring the access reports.
    pub(super) fn side(&self, image: ImageHandle) -> Option<(ImageInfo, vk::ImageSubresourceLayers)> {
        let (resource, range) = self.graph().find(image.into())?;
        let info = resource.shape.image()?.part(range);
        Some((info, layers(range, image.0.aspects.unwrap_or(aspects(info.format)))))
    }

    fn one_mip(&mut self, image: ImageHandle) -> Option<(ImageInfo, vk::ImageSubresourceLayers)> {
        let side = self.side(image)?;
        if side.0.mips > 1 {
            let resource = self.graph().find(image.into())?.0.name.clone();
            self.fail(|pass| GraphError::SeveralMips { pass, resource, usage: Use::CopySource });
        }
        Some(side)
    }

    /// The region of a copy between the two, and how many of the buffer's bytes it leaves alone.
    fn packed(
        &mut self,
        image: ImageHandle,
        buffer: BufferHandle,
        target: Handle,
    ) -> Option<(vk::BufferImageCopy, u64)> {
        let (side, bytes) = self.one_mip(image).zip(self.bytes_of(buffer))?;
        let rows = copy_regions::rows(side, side.0.extent.into(), &bytes, 0);
        let (region, needed) = rows.map_err(|reason| self.refuse(target, reason)).ok()?;
        Some((region, length(&bytes) - needed))
    }
}
