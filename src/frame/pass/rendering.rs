//! A pass's attachments, as dynamic rendering takes them.

use ash::vk;

use super::Pass;
use crate::graph::{Attachment, ImageHandle, Use, is_integer};

impl Pass<'_> {
    /// One of the pass's attachments with the view, layout, ops and resolve that the plan gives it,
    /// for a [raw pass](crate::graph::Graph::raw) that begins its own rendering.
    pub fn attachment(&mut self, image: ImageHandle) -> vk::RenderingAttachmentInfo<'static> {
        let planned = self.planned();
        let access =
            self.declared_view(image, |access| matches!(access.usage, Use::Color | Use::Depth | Use::DepthRead));
        let is_it =
            |attachment: &&Attachment| access.is_some_and(|it| std::ptr::eq(it, &planned.accesses[attachment.access]));
        planned.attachments.iter().find(is_it).map(|attachment| self.attachment_info(attachment)).unwrap_or_default()
    }

    fn attachment_info(&self, attachment: &Attachment) -> vk::RenderingAttachmentInfo<'static> {
        let accesses = &self.planned().accesses;
        let access = &accesses[attachment.access];
        let info = vk::RenderingAttachmentInfo::default()
            .image_view(self.view_of(access))
            .image_layout(access.state.layout)
            .load_op(attachment.load)
            .store_op(attachment.store)
            .clear_value(attachment.clear.raw());
        let Some(target) = attachment.resolve.map(|target| &accesses[target]) else { return info };
        let averages = access.usage == Use::Color && access.view.is_some_and(|view| !is_integer(view.format));
        info.resolve_mode(if averages { vk::ResolveModeFlags::AVERAGE } else { vk::ResolveModeFlags::SAMPLE_ZERO })
            .resolve_image_view(self.view_of(target))
            .resolve_image_layout(target.state.layout)
    }

    /// # Safety
    /// The command buffer must be outside rendering, and `area` within the pass's.
    pub(in crate::frame) unsafe fn begin_rendering(
        &self,
        area: vk::Rect2D,
        colors: &mut Vec<vk::RenderingAttachmentInfo<'static>>,
    ) {
        let (planned, mut layers, mut depth_stencil) = (self.planned(), 1, None);
        colors.clear();
        for attachment in planned.attachments.iter().filter(|it| self.holds(planned.accesses[it.access].condition)) {
            let (access, info) = (&planned.accesses[attachment.access], self.attachment_info(attachment));
            layers =
                self.plan.resources[access.resource].shape.image().map_or(1, |image| access.attached_layers(image));
            if access.usage == Use::Color { colors.push(info) } else { depth_stencil = Some((info, access.aspects)) }
        }
        let mut info = vk::RenderingInfo::default()
            .render_area(area)
            .layer_count(layers)
            .view_mask(planned.view_mask)
            .color_attachments(colors);
        if let Some((attachment, aspects)) = &depth_stencil {
            if aspects.contains(vk::ImageAspectFlags::DEPTH) {
                info = info.depth_attachment(attachment);
            }
            if aspects.contains(vk::ImageAspectFlags::STENCIL) {
                info = info.stencil_attachment(attachment);
            }
        }
        // SAFETY: passed on to the caller; the views are this recording's.
        unsafe { (self.gpu.commands().begin_rendering)(self.cmd(), &info) };
    }
}
