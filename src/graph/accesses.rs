//! Turns the handles that a pass names into its accesses.

use std::ops::Range;

use ash::vk;

use super::pass::Declared;
use super::{
    Access, Condition, GraphError, Handle, ImageHandle, ImageInfo, PassBuilder, Resource, State, Subresources, Use,
    View, aspects,
};

impl<B> PassBuilder<'_, B> {
    /// Adds an access. Compiling gives a handle from `either` one for each resource that it can stand for.
    pub(super) fn add(&mut self, handle: Handle, usage: Use) {
        let stages = self.pass().planned.kind.usual_stages();
        let is_misread = usage == Use::Structure && self.graph.structure(handle).is_none();
        let Some((resource, _)) = self.find(handle) else { return };
        if is_misread {
            let resource = resource.name.clone();
            return self.fail(|pass| GraphError::WrongResourceKind { pass, resource, usage });
        }
        if handle.choice.is_some() && (usage.writes() || usage.is_attachment()) {
            let (resource, value) = (
                resource.name.clone(),
                format!("`either` as {}: a choice can only be read, and is no attachment", usage.name()),
            );
            return self.fail(|pass| GraphError::BadValue { pass, resource, value });
        }
        let access = Access::new(resource, handle, usage, stages);
        if let Some(error) = needless_view(resource, handle, &access) {
            self.fail(error);
        }
        let Declared { planned, byte_ranges, choices, .. } = self.pass();
        byte_ranges.extend(handle.bytes.map(|(start, end)| (planned.accesses.len(), start..end)));
        choices.extend(handle.choice.map(|_| (planned.accesses.len(), handle.in_graph(0))));
        // Most passes have few, and large graphs compile at the speed of their memory.
        planned.accesses.reserve_exact(usize::from(planned.accesses.len() < 4));
        planned.accesses.push(access);
    }

    pub(super) fn add_attachment(&mut self, image: ImageHandle, usage: Use) -> Option<usize> {
        (self.last, self.last_binding) = (self.pass().planned.accesses.len(), None);
        self.add(image.0, usage);
        (self.pass().planned.accesses.len() > self.last).then_some(self.last)
    }

    /// The accesses that the last call added.
    pub(super) fn last_accesses(&mut self, modifier: &'static str) -> Range<usize> {
        let last = self.last..self.pass().planned.accesses.len();
        if last.is_empty() {
            self.fail(|pass| GraphError::NothingToModify { pass, modifier });
        }
        last
    }
}

impl Access {
    /// As declared: its state holds only its shader stages.
    pub(super) fn new(resource: &Resource, handle: Handle, usage: Use, stages: vk::PipelineStageFlags2) -> Self {
        let range = handle.select(resource.shape.whole());
        let (aspects, view) =
            resource.shape.image().map(|info| seen_as(handle, info, range, usage)).unwrap_or_default();
        let takes_texels = matches!(usage, Use::Texture | Use::StorageRead | Use::StorageWrite | Use::StorageReadWrite);
        Self {
            resource: handle.index,
            range,
            usage,
            state: State::memory(stages, vk::AccessFlags2::NONE),
            keeps_contents: usage.reads(),
            spares_blank_part: false,
            aspects,
            view,
            texel_format: handle.format.filter(|_| resource.shape.image().is_none() && takes_texels),
            binding: None,
            condition: Condition::ALWAYS,
            alternative: None,
        }
    }
}

/// The error, given the pass's name, if a handle states a view for a use that takes none.
pub(super) fn needless_view(
    resource: &Resource,
    handle: Handle,
    access: &Access,
) -> Option<impl FnOnce(String) -> GraphError + use<>> {
    let takes_none = access.view.is_none() && access.texel_format.is_none();
    (takes_none && (handle.kind.is_some() || handle.format.is_some())).then(|| {
        let (resource, reason) = (resource.name.clone(), format!("as {}, which takes no view", access.usage.name()));
        |pass| GraphError::BadView { pass, resource, reason }
    })
}

/// The aspects and the view of an access: as its handle states them, and otherwise as its use suggests.
fn seen_as(handle: Handle, info: &ImageInfo, range: Subresources, usage: Use) -> (vk::ImageAspectFlags, Option<View>) {
    use vk::{ImageAspectFlags as Aspect, ImageUsageFlags as U, ImageViewType as Kind};
    let is_attached = usage.is_attachment()
        || matches!(usage, Use::Other(state) if state.access.intersects(State::ATTACHMENT_ACCESSES));
    let is_sampled =
        !is_attached && usage.image_needs(false).is_some_and(|(flags, _)| flags.intersects(U::SAMPLED | U::STORAGE));
    // A shader sees one aspect: depth, where there are two.
    let usual = Some(Aspect::DEPTH).filter(|&depth| is_sampled && aspects(info.format).contains(depth));
    let kind = match (is_attached, range.layers > 1 || info.is_volume()) {
        (true, true) if info.is_line() => Kind::TYPE_1D_ARRAY,
        (true, false) if info.is_line() => Kind::TYPE_1D,
        (true, true) => Kind::TYPE_2D_ARRAY,
        (true, false) => Kind::TYPE_2D,
        (false, _) => info.part(range).view_type(),
    };
    let view = View { kind: handle.kind.unwrap_or(kind), format: handle.format.unwrap_or(info.format) };
    (handle.aspects.or(usual).unwrap_or(aspects(info.format)), usage.takes_view().then_some(view))
}
