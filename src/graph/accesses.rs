//! Turns the handles that a pass names into its accesses.

use std::ops::Range;

use ash::vk;

use super::pass::Declared;
use super::{
    Access, Condition, GraphError, Handle, ImageHandle, ImageInfo, PassBuilder, State, Subresources, Use, View, aspects,
};

impl<B> PassBuilder<'_, B> {
    /// Calls `declare` for each resource that a handle can stand for. The accesses that it adds happen
    /// only while the handle stands for that resource.
    pub(crate) fn for_each_of(mut self, handle: Handle, declare: impl Fn(Self, Handle) -> Self) -> Self {
        let mut last = None;
        for (only_if, handle) in self.graph.alternatives(handle) {
            self = declare(Self { only_if, ..self }, handle);
            last.get_or_insert(self.last);
        }
        Self { only_if: Condition::ALWAYS, last: last.unwrap_or(self.last), ..self }
    }

    /// Within `for_each_of`, an access that happens just when what is being declared does.
    pub(crate) fn witness(&self) -> Option<usize> {
        (self.only_if != Condition::ALWAYS).then_some(self.last)
    }

    /// Adds an access for each resource that a handle can stand for.
    pub(super) fn add(&mut self, handle: Handle, usage: Use) {
        let Some((resource, _)) = self.find(handle) else { return };
        if handle.choice.is_some() && (usage.writes() || usage.is_attachment()) {
            let (resource, value) = (
                resource.name.clone(),
                format!("`either` as {}: a choice can only be read, and is no attachment", usage.name()),
            );
            return self.fail(|pass| GraphError::BadValue { pass, resource, value });
        }
        for (condition, handle) in self.graph.alternatives(handle) {
            let condition = self.graph.switching.logic.and(self.only_if, condition);
            self.add_one(handle, usage, condition);
        }
    }

    fn add_one(&mut self, handle: Handle, usage: Use, condition: Condition) {
        let Some((resource, range)) = self.find(handle) else { return };
        let (aspects, view) =
            resource.shape.image().map(|info| seen_as(handle, info, range, usage)).unwrap_or_default();
        if view.is_none() && (handle.kind.is_some() || handle.format.is_some()) {
            let (resource, reason) = (resource.name.clone(), format!("as {}, which takes no view", usage.name()));
            self.fail(|pass| GraphError::BadView { pass, resource, reason });
        }
        let Declared { planned, byte_ranges, .. } = self.pass();
        byte_ranges.extend(handle.bytes.map(|(start, end)| (planned.accesses.len(), start..end)));
        let state = State::memory(planned.kind.usual_stages(), vk::AccessFlags2::NONE);
        let (resource, keeps_contents) = (handle.index, usage.reads());
        // Most passes have few, and large graphs compile at the speed of their memory.
        planned.accesses.reserve_exact(usize::from(planned.accesses.len() < 4));
        planned.accesses.push(Access {
            resource,
            range,
            usage,
            state,
            keeps_contents,
            aspects,
            view,
            binding: None,
            condition,
        });
    }

    pub(super) fn add_attachment(&mut self, image: ImageHandle, usage: Use) -> Option<usize> {
        self.last = self.pass().planned.accesses.len();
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
        (true, true) => Kind::TYPE_2D_ARRAY,
        (true, false) => Kind::TYPE_2D,
        (false, _) => info.part(range).view_type(),
    };
    let view = View { kind: handle.kind.unwrap_or(kind), format: handle.format.unwrap_or(info.format) };
    (handle.aspects.or(usual).unwrap_or(aspects(info.format)), usage.takes_view().then_some(view))
}
