//! Finds the access behind a handle that a pass's commands name, or fails the recording.

use std::ops::Range;

use ash::vk;

use super::Pass;
use crate::frame::storage::Object;
use crate::graph::{Access, BufferHandle, Handle, ImageHandle, ResourceRef, Shape};

impl<'a> Pass<'a> {
    pub(in crate::frame) fn resolve(&self, handle: Handle) -> Handle {
        let Some(chosen) = self.context.resolve(handle, self.recording.switches) else { return handle };
        let turns = self.plan.resources[chosen.index].ping_pong;
        turns.map_or(chosen, |turns| chosen.of_resource(turns.pair[usize::from(!self.holds(turns.is_first))]))
    }

    /// For a handle of the pass's own.
    #[inline]
    pub(in crate::frame) fn object_of(&self, ResourceRef { index, choice }: ResourceRef) -> Object {
        // A resource that takes turns has no object of its own.
        match self.recording.objects[index as usize] {
            object if choice.is_none() && object != Object::default() => object,
            _ => {
                let mut handle = Handle::new(self.context.graph, index as usize);
                handle.choice = choice;
                self.recording.objects[self.resolve(handle).index]
            }
        }
    }

    /// The pass's access to a resource, among those that `suits`. That is given the handle too, with any choice made.
    pub(super) fn declared(&mut self, handle: Handle, suits: impl Fn(&Access, Handle) -> bool) -> Option<&'a Access> {
        let (ours, handle) = (handle.graph == self.context.graph, self.resolve(handle));
        let found = self.accesses_to(handle).find(|access| ours && suits(access, handle));
        if found.is_none() {
            let name =
                self.plan.resources.get(handle.index).filter(|_| ours).map(|resource| format!("'{}'", resource.name));
            self.misuse(format!(
                "uses {} in a way that it did not declare",
                name.as_deref().unwrap_or("another graph's resource")
            ));
        }
        found
    }

    /// The access that sees an image just as a handle selects it.
    pub(super) fn declared_view(&mut self, image: ImageHandle, suits: impl Fn(&Access) -> bool) -> Option<&'a Access> {
        let resources = &self.plan.resources;
        let fits = |access: &Access, handle: Handle| {
            let is_as_stated = access.view.is_some_and(|view| {
                handle.kind.is_none_or(|kind| kind == view.kind)
                    && handle.format.or(resources[access.resource].shape.image().map(|info| info.format))
                        == Some(view.format)
                    && handle.aspects.is_none_or(|aspects| aspects == access.aspects)
            });
            is_as_stated && access.range == handle.select(resources[access.resource].whole()) && suits(access)
        };
        let (first, handle) = (self.declared(image.into(), fits)?, self.resolve(image.into()));
        let info = resources[first.resource].shape.image()?.part(first.range);
        // What the handle leaves unstated, another handle of the pass may have stated in a way of its own.
        let oddity = |access: &&Access| {
            let is_attached = access.usage.is_attachment();
            let has_other_kind = !is_attached && access.view.is_some_and(|view| view.kind != info.view_type());
            (has_other_kind, access.aspects == vk::ImageAspectFlags::STENCIL, is_attached)
        };
        self.accesses_to(handle).filter(|access| fits(access, handle)).min_by_key(oddity)
    }

    /// The buffer and the bytes that a handle selects, if they lie within one access that `suits`.
    pub(super) fn declared_bytes(
        &mut self,
        buffer: BufferHandle,
        suits: impl Fn(&Access) -> bool,
    ) -> Option<(vk::Buffer, Range<u64>)> {
        let resources = &self.plan.resources;
        let selected = |handle: Handle| match resources[handle.index].shape {
            Shape::Buffer(size, _) => handle.select_bytes(size),
            Shape::Image(..) => 0..0,
        };
        let access = self.declared(buffer.into(), |access, handle| {
            let (wanted, declared) = (selected(handle), resources[access.resource].bytes(access.range));
            !wanted.is_empty() && declared.start <= wanted.start && wanted.end <= declared.end && suits(access)
        })?;
        Some((self.object(access).buffer, selected(self.resolve(buffer.0))))
    }

    /// Those of the pass's accesses to a handle's resource that happen in this frame.
    fn accesses_to(&self, handle: Handle) -> impl Iterator<Item = &'a Access> {
        self.planned().accesses.iter().filter(move |it| it.resource == handle.index && self.holds(it.condition))
    }
}
