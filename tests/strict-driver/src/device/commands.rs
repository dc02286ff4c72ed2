//! The commands that are slipped in to poison what a program has just given up. Each has a full
//! barrier on both sides.

use ash::vk::{self, AttachmentLoadOp as LoadOp, AttachmentStoreOp as StoreOp, Handle, ImageLayout as L};

use super::Device;

/// An image barrier, of either version.
pub struct Transition {
    pub image: vk::Image,
    pub range: vk::ImageSubresourceRange,
    pub layouts: [L; 2],
}

/// A `vkCmdBeginRendering` with attachments of its own.
#[derive(Clone)]
pub struct Rendering {
    pub info: vk::RenderingInfo<'static>,
    pub colors: Vec<vk::RenderingAttachmentInfo<'static>>,
    pub depth_stencil: [Option<vk::RenderingAttachmentInfo<'static>>; 2],
}

// SAFETY: a kept rendering has no chain, and `begin` replaces its other pointers.
unsafe impl Send for Rendering {}

impl Rendering {
    pub fn begin(&self, begin: impl FnOnce(*const vk::RenderingInfo<'_>)) {
        let [p_depth_attachment, p_stencil_attachment] =
            self.depth_stencil.each_ref().map(|it| it.as_ref().map_or(std::ptr::null(), std::ptr::from_ref));
        begin(
            &vk::RenderingInfo { p_depth_attachment, p_stencil_attachment, ..self.info }
                .color_attachments(&self.colors),
        );
    }

    fn attachments(&mut self) -> impl Iterator<Item = &mut vk::RenderingAttachmentInfo<'static>> {
        self.colors.iter_mut().chain(self.depth_stencil.iter_mut().flatten())
    }
}

/// `NONE` keeps the contents only if nothing wrote them, and every load op but `LOAD` does.
fn is_unstored(attachment: &vk::RenderingAttachmentInfo<'_>) -> bool {
    let is_lost = attachment.store_op == StoreOp::NONE && attachment.load_op != LoadOp::LOAD;
    !attachment.image_view.is_null() && (is_lost || attachment.store_op == StoreOp::DONT_CARE)
}

impl Device {
    /// Before a barrier call: a resource that it names takes its memory over from its aliases. All of a buffer
    /// does, even if the barrier is for a range.
    ///
    /// # Safety
    /// `cmd` must be recording, outside rendering.
    pub unsafe fn poison_takeovers(&self, cmd: vk::CommandBuffer, named: impl Iterator<Item = u64>) {
        let Some(poison) = self.poison else { return };
        // Who holds the memory is only known where a secondary command buffer is executed, too late for poison.
        if let Some(noted) = self.ledger().secondaries.get_mut(&cmd.as_raw()) {
            return noted.extend(named);
        }
        for (buffer, ranges) in named.filter_map(|resource| self.take_over(resource)) {
            // SAFETY: passed on to the caller, and the ranges are within the buffer.
            unsafe {
                for range in ranges.into_iter().filter(|range| range.end - range.start >= 4) {
                    self.full_barrier(cmd, &[]);
                    self.real.cmd_fill_buffer(cmd, buffer, range.start, (range.end - range.start) & !3, poison.word());
                }
                self.full_barrier(cmd, &[]);
            }
        }
    }

    /// A command buffer that is begun has no commands.
    pub fn note_begin(&self, cmd: u64) {
        self.ledger().secondaries.entry(cmd).and_modify(Vec::clear);
    }

    /// The resources that a secondary command buffer names now hold their memory.
    pub fn note_execution(&self, secondary: u64) {
        let named = self.ledger().secondaries.get(&secondary).cloned().unwrap_or_default();
        named.into_iter().for_each(|resource| _ = self.take_over(resource));
    }

    /// After a barrier call: a transition from `UNDEFINED` discards.
    ///
    /// # Safety
    /// `cmd` must be recording, outside rendering, and the transitions must have been recorded.
    pub unsafe fn poison_discards(&self, cmd: vk::CommandBuffer, transitions: impl Iterator<Item = Transition>) {
        let Some(poison) = self.poison else { return };
        for Transition { image, range, layouts: [old, new] } in transitions {
            let format = self.ledger().formats.get(&image.as_raw()).copied();
            let Some(format) = format.filter(|_| old == L::UNDEFINED && new != old) else { continue };
            let change = |from, to| {
                let barrier = vk::ImageMemoryBarrier::default().image(image).subresource_range(range);
                let barrier = barrier.src_access_mask(ANY_ACCESS).dst_access_mask(ANY_ACCESS);
                [barrier.old_layout(from).new_layout(to)]
            };
            let (cleared, texels) = (L::TRANSFER_DST_OPTIMAL, self.ledger().texels.get(&image.as_raw()).copied());
            // SAFETY: passed on to the caller. An image has a format in the ledger only if it can be poisoned.
            unsafe {
                self.full_barrier(cmd, &change(L::UNDEFINED, cleared));
                if let Some(texels) = texels {
                    texels.copy(&self.real, cmd, image, range);
                } else if range.aspect_mask == vk::ImageAspectFlags::COLOR {
                    self.real.cmd_clear_color_image(cmd, image, cleared, &poison.color(format), &[range]);
                } else {
                    self.real.cmd_clear_depth_stencil_image(cmd, image, cleared, &poison.depth_stencil(), &[range]);
                }
                self.full_barrier(cmd, &change(cleared, new));
            }
        }
    }

    /// Turns each `DONT_CARE` load into a clear, and notes what the rendering will not store.
    pub fn poison_loads(&self, cmd: vk::CommandBuffer, mut rendering: Rendering) -> Rendering {
        let Some(poison) = self.poison else { return rendering };
        let (colors, mut ledger) = (rendering.colors.len(), self.ledger());
        let (mut afterwards, mut any_unstored) = (rendering.clone(), false);
        for (nth, (attachment, after)) in rendering.attachments().zip(afterwards.attachments()).enumerate() {
            let format = ledger.formats.get(&attachment.image_view.as_raw()).copied().unwrap_or_default();
            let value = match nth < colors {
                true => vk::ClearValue { color: poison.color(format) },
                false => vk::ClearValue { depth_stencil: poison.depth_stencil() },
            };
            *after = vk::RenderingAttachmentInfo::default();
            if is_unstored(attachment) {
                *after = after.image_view(attachment.image_view).image_layout(attachment.image_layout);
                *after = after.load_op(LoadOp::CLEAR).store_op(StoreOp::STORE).clear_value(value);
                any_unstored = true;
            }
            if attachment.load_op == LoadOp::DONT_CARE {
                *attachment = attachment.load_op(LoadOp::CLEAR).clear_value(value);
            }
        }
        afterwards.colors.retain(|color| !color.image_view.is_null());
        afterwards.depth_stencil = afterwards.depth_stencil.map(|it| it.filter(|it| !it.image_view.is_null()));
        (afterwards.info.p_next, afterwards.info.flags) = (std::ptr::null(), Default::default());
        let is_finished = !rendering.info.flags.contains(vk::RenderingFlags::SUSPENDING);
        ledger.unstored.remove(&cmd);
        ledger.unstored.extend((any_unstored && is_finished).then_some((cmd, afterwards)));
        rendering
    }

    /// After a rendering has ended: has `render` clear the render area of all that it did not store.
    ///
    /// # Safety
    /// `cmd` must be recording, outside rendering.
    pub unsafe fn poison_stores(&self, cmd: vk::CommandBuffer, render: impl FnOnce(*const vk::RenderingInfo<'_>)) {
        let Some(rendering) = self.ledger().unstored.remove(&cmd) else { return };
        // SAFETY: passed on to the caller.
        unsafe {
            self.full_barrier(cmd, &[]);
            rendering.begin(render);
            self.full_barrier(cmd, &[]);
        }
    }

    /// # Safety
    /// `cmd` must be recording, outside rendering.
    unsafe fn full_barrier(&self, cmd: vk::CommandBuffer, images: &[vk::ImageMemoryBarrier<'_>]) {
        let all = vk::PipelineStageFlags::ALL_COMMANDS;
        let memory = vk::MemoryBarrier::default().src_access_mask(ANY_ACCESS).dst_access_mask(ANY_ACCESS);
        // SAFETY: passed on to the caller.
        unsafe { self.real.cmd_pipeline_barrier(cmd, all, all, Default::default(), &[memory], &[], images) };
    }
}

const ANY_ACCESS: vk::AccessFlags =
    vk::AccessFlags::from_raw(vk::AccessFlags::MEMORY_READ.as_raw() | vk::AccessFlags::MEMORY_WRITE.as_raw());
