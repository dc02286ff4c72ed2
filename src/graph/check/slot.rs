//! What the replay knows about one mip of one layer, or about one piece of a buffer.

use std::mem::discriminant;

use ash::vk;

use super::HazardKind;
use super::effects::{Effect, Touch};
use super::operation::{Author, Dependency, Read, Site, Write};
use super::scopes::{self, Stages};
use crate::graph::{State, cases};

/// A fault, and the operation on its other side.
pub type Conflict = (HazardKind, Option<Author>);

#[derive(Clone, Copy, Default)]
pub enum Contents {
    #[default]
    Unwritten,
    Written,
    Discarded(Author),
}

/// Something that is about to write.
#[derive(Clone, Copy)]
pub enum Writer<'a> {
    Access(Touch),
    Transition(&'a Dependency),
}

#[derive(Clone, Default)]
pub struct Slot {
    pub layout: vk::ImageLayout,
    pub contents: Contents,
    /// Whether it has been written since any alias was.
    pub owns_memory: bool,
    /// The last write. It waited for all before it, so whatever waits for it does too.
    pub write: Option<Write>,
    /// The reads since.
    pub reads: Vec<Read>,
}

impl Slot {
    /// As an import enters the frame.
    pub fn entering(author: Author, entry: State, is_image: bool) -> Self {
        let has_contents = !is_image || entry.layout != vk::ImageLayout::UNDEFINED;
        let contents = if has_contents { Contents::Written } else { Contents::Unwritten };
        let mut slot = Self { layout: entry.layout, contents, ..Self::default() };
        // In a first scope, the bottom of the pipe stands for every command and for no access.
        if entry.stages == vk::PipelineStageFlags2::BOTTOM_OF_PIPE {
            slot.reads.push(Read::new(author, scopes::QUEUE));
        }
        // A submit waits for the host by itself.
        let stages = scopes::named(entry.stages) & scopes::QUEUE;
        let access = scopes::accesses(entry.access);
        if stages == 0 {
            return slot;
        }
        let waiting = scopes::second_scope(entry.stages);
        slot.write = Some(match access & scopes::WRITES {
            // A semaphore shows everything to the stages that wait for it; a barrier, only what it named.
            0 if access == 0 => Write::handed_over(author, waiting, Touch { stages: waiting, access: !0 }),
            0 => Write::handed_over(author, waiting, Touch { stages, access }),
            access => Write::new(author, Touch { stages, access }),
        });
        if access & scopes::READS != 0 {
            slot.reads.push(Read::new(author, stages));
        }
        slot
    }

    pub fn discard(&mut self, by: Author) {
        if let Contents::Written = self.contents {
            self.contents = Contents::Discarded(by);
        }
    }

    /// Whether all that has happened to it was before the frame.
    pub fn is_untouched(&self) -> bool {
        let mut authors =
            self.reads.iter().map(|read| read.author).chain(self.write.as_ref().map(|write| write.author));
        authors.all(|author| author.site == Site::Entry)
    }

    pub fn lost_contents(&self) -> Option<Conflict> {
        match self.contents {
            Contents::Discarded(by) => Some((HazardKind::DiscardedContents, Some(by))),
            _ => None,
        }
    }

    pub fn missing_contents(&self) -> Option<Conflict> {
        match self.contents {
            Contents::Unwritten => Some((HazardKind::UndefinedContents, None)),
            _ => self.lost_contents(),
        }
    }

    pub fn wrong_layout(&self, expected: vk::ImageLayout) -> Option<Conflict> {
        (self.layout != expected).then_some((HazardKind::WrongLayout { expected, found: self.layout }, None))
    }

    pub fn against_read(&self, touch: Touch) -> Option<Conflict> {
        let write = self.write.as_ref().filter(|write| !write.is_visible_to(touch))?;
        Some((HazardKind::ReadAfterWrite, Some(write.author)))
    }

    /// `is_alias`: whether the writer reaches this memory through another resource.
    pub fn against_write(&self, writer: Writer, is_alias: bool) -> Option<Conflict> {
        let read = self.reads.iter().find(|read| match writer {
            Writer::Access(touch) => !read.precedes(touch.stages),
            Writer::Transition(dependency) => !read.precedes_transition(dependency),
        });
        let write = self.write.as_ref().filter(|write| match writer {
            // The memory model asks only for availability. Between two writes of one resource with
            // nothing between them, the synchronization chapter asks for a whole memory dependency.
            Writer::Access(touch) if is_alias || !self.reads.is_empty() => !write.is_available_before(touch.stages),
            Writer::Access(touch) => !write.is_visible_to(touch),
            // Each barrier of a call is a dependency of its own, so a transition has only its own barrier's flush.
            Writer::Transition(dependency) => !write.is_available_to(dependency, !is_alias),
        });
        (read.map(|read| (HazardKind::WriteAfterRead, Some(read.author))))
            .or(write.map(|write| (HazardKind::WriteAfterWrite, Some(write.author))))
    }

    /// An operation that a later barrier with this first scope, and no access flags, would not wait for.
    pub fn escaping(&self, scope: Stages) -> Option<Conflict> {
        let read = self.reads.iter().find(|read| !read.is_in(scope)).map(|read| read.author);
        let write = self.write.as_ref().filter(|write| !write.is_available_in(scope)).map(|write| write.author);
        read.or(write).map(|author| (HazardKind::BrokenHandover, Some(author)))
    }

    /// `covered`: whether the barrier's access scopes include this memory.
    pub fn gains_from(&self, dependency: &Dependency, covered: bool) -> bool {
        self.reads.iter().any(|read| read.gains_from(dependency))
            || self.write.as_ref().is_some_and(|write| write.gains_from(dependency, covered))
    }

    pub fn pass(&mut self, dependency: &Dependency, covered: bool) {
        for read in &mut self.reads {
            read.pass(dependency);
        }
        if let Some(write) = &mut self.write {
            write.pass(dependency, covered);
        }
    }

    pub fn end_call(&mut self) {
        self.reads.iter_mut().for_each(Read::end_call);
        self.write.iter_mut().for_each(Write::end_call);
    }

    pub fn record_write(&mut self, write: Write) {
        self.write = Some(write);
        self.reads.clear();
    }

    pub fn record(&mut self, author: Author, effect: &Effect) {
        if let Some(touch) = effect.write {
            self.record_write(Write::new(author, touch));
            self.contents = if effect.discards { Contents::Discarded(author) } else { Contents::Written };
        }
        // An access's own read comes before its write, in the same stages.
        for touch in [effect.read.filter(|_| effect.write.is_none()), effect.resolve_read].into_iter().flatten() {
            // What waits for this read also waits for the earlier ones in its stages.
            self.reads.retain(|read| read.stages != touch.stages);
            self.reads.push(Read::new(author, touch.stages));
        }
    }
}

impl cases::State for Slot {
    fn is_like(&self, other: &Self) -> bool {
        let essence = |it: &Self| (it.layout, discriminant(&it.contents), it.owns_memory, it.reads.len());
        essence(self) == essence(other)
            && self.reads.iter().all(|read| other.reads.iter().any(|it| it.is_like(read)))
            && match (&self.write, &other.write) {
                (Some(own), Some(other)) => own.is_like(other),
                (own, other) => own.is_none() && other.is_none(),
            }
    }

    fn digest(&self) -> u64 {
        self.reads.iter().map(Read::digest).fold(self.write.as_ref().map_or(0, Write::digest), u64::wrapping_add)
    }
}
