//! How histories and persistent resources start: as zeros, or with what an earlier frame's held.

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};

use ash::vk::{AccessFlags2 as A, ImageLayout as L, PipelineStageFlags2 as S};

use super::barrier::join_neighbours;
use super::{Barrier, Condition, Origin, Plan, Reason, Resource, Shape, State, Subresources};

/// What a history or a persistent resource inherits from one of another size.
/// From one of the same size it always inherits everything, and from one of another format nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Resize {
    /// Nothing: it starts as zeros.
    #[default]
    Clear,
    /// Each mip, stretched to the new size by a blit. It is filtered if the format allows that. Not for buffers.
    Stretch,
    /// The texels or bytes that both have, counted from the first. The rest are zeros.
    Crop,
}

/// Gives histories and persistent resources their contents when there was no last frame.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FirstFrame {
    /// One call before the clears.
    pub before: Vec<Barrier>,
    /// The resources to clear.
    pub clears: Vec<usize>,
    /// One call between the clears and the copies.
    pub between: Vec<Barrier>,
    /// What is then copied or moved from the frame that this one [inherits](crate::frame::Frame::inherit) from.
    pub inherited: Vec<Inherited>,
    /// One call after the clears and copies.
    pub after: Vec<Barrier>,
}

/// Contents that come from an earlier frame.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Inherited {
    /// An index into [`Plan::resources`].
    pub resource: usize,
    /// The earlier frame's resource.
    pub from: Resource,
    /// One call on that resource. What these barriers cover is what is copied or moved.
    pub barriers: Vec<Barrier>,
    /// Whether the copy is a blit to another size.
    pub stretches: bool,
    /// Whether the earlier frame's image or buffer itself goes on, so that nothing is cleared or copied.
    pub is_moved: bool,
    /// Its place among the [`LastingContents`] that the earlier frame left.
    pub(crate) source: usize,
}

/// What a persistent resource, or the previous half of a history, holds between two frames.
#[derive(Clone)]
pub(crate) struct LastingContents {
    pub index: usize,
    resource: Resource,
    /// Each mip and layer that has contents, with its layout.
    layouts: Vec<((u32, u32), L)>,
}

/// What a rebuild matches histories and persistent resources by.
fn key(resource: &Resource) -> (&str, bool) {
    (&resource.name, resource.origin == Origin::Persistent)
}

/// The warning for those that a rebuild cannot tell apart, if there are any.
pub(super) fn name_clashes(resources: &[Resource]) -> Option<String> {
    let mut counts = BTreeMap::new();
    for resource in resources.iter().filter(|it| matches!(it.origin, Origin::HistoryCurrent(_) | Origin::Persistent)) {
        *counts.entry(key(resource)).or_insert(0) += 1;
    }
    let shared: Vec<_> = counts.iter().filter(|&(_, &count)| count > 1).map(|((name, _), _)| *name).collect();
    (!shared.is_empty()).then(|| {
        format!(
            "several histories or persistent resources are named '{}', so a rebuild can give one the contents of \
             another; name them apart, or add each camera or effect in a `group` of its own",
            shared.join("' and '")
        )
    })
}

impl Plan {
    /// What a frame that has run leaves to the one that replaces it.
    pub(crate) fn contents(&self) -> Vec<LastingContents> {
        let first = &self.first_frame;
        let moves = first.inherited.iter().filter(|inherited| inherited.is_moved).flat_map(|it| &it.barriers);
        let mut layouts = BTreeMap::<usize, Vec<_>>::new();
        for Barrier { resource, range, after, .. } in first.after.iter().chain(moves) {
            resource.iter().for_each(|&index| {
                layouts
                    .entry(index)
                    .or_default()
                    .extend(range.iter().map(|mip_and_layer| (mip_and_layer, after.layout)))
            });
        }
        // Only the part of a history that is read is sure to have been written and stored.
        let accesses = self.passes.iter().flat_map(|pass| &pass.accesses).filter(|it| it.condition != Condition::NEVER);
        let reads =
            accesses.filter(|access| matches!(self.resources[access.resource].origin, Origin::HistoryPrevious(_)));
        let read: HashSet<_> =
            reads.flat_map(|it| it.range.iter().map(|mip_and_layer| (it.resource, mip_and_layer))).collect();
        let contents = |(index, mut layouts): (usize, Vec<_>)| {
            let resource = self.resources[index].clone();
            layouts.retain(|&(mip_and_layer, _)| {
                resource.origin == Origin::Persistent || read.contains(&(index, mip_and_layer))
            });
            LastingContents { index, resource, layouts }
        };
        layouts.into_iter().map(contents).collect()
    }

    /// Makes the first frame take over, or copy, the contents that have the names of its own resources.
    pub(crate) fn inherit<'a>(&mut self, sources: impl Iterator<Item = &'a LastingContents>) {
        let mut unclaimed = HashMap::<_, VecDeque<_>>::new();
        sources.enumerate().for_each(|source| unclaimed.entry(key(&source.1.resource)).or_default().push_back(source));
        let first = &mut self.first_frame;
        for &index in &first.clears {
            let own = &self.resources[index];
            let Some((source, contents)) = unclaimed.get_mut(&key(own)).and_then(VecDeque::pop_front) else { continue };
            let resting = first.after.iter().filter(|barrier| barrier.resource == Some(index));
            let is_moved = contents.can_move_to(own);
            let mut barriers = if is_moved { contents.moving(resting) } else { contents.copying(index, own) };
            join_neighbours(&mut barriers);
            let (from, stretches) = (contents.resource.clone(), !is_moved && contents.stretches_to(own));
            first.inherited.extend((!barriers.is_empty()).then_some(Inherited {
                resource: index,
                from,
                barriers,
                stretches,
                is_moved,
                source,
            }));
        }
        let moved: HashSet<_> = first.inherited.iter().filter(|it| it.is_moved).map(|it| Some(it.resource)).collect();
        first.clears.retain(|&index| !moved.contains(&Some(index)));
        [&mut first.before, &mut first.after]
            .into_iter()
            .for_each(|call| call.retain(|it| !moved.contains(&it.resource)));
        if moved.len() < first.inherited.len() {
            let (clears, copies) = (S::CLEAR, S::COPY | S::BLIT);
            let [before, after] = [clears, copies].map(|stages| State::memory(stages, A::TRANSFER_WRITE));
            first.between.push(Barrier { reason: Reason::WriteAfterWrite, ..Barrier::global(before, after) });
            first.after.iter_mut().for_each(|barrier| barrier.before.stages |= copies);
        }
    }

    /// Makes the first frame wait for all earlier work, for when it is given memory that an earlier frame used.
    pub(crate) fn wait_for_earlier_frames(&mut self) {
        let everything = State::any_access(L::UNDEFINED);
        let wait = Barrier { reason: Reason::MemoryReuse, ..Barrier::global(everything, everything) };
        if !self.first_frame.before.contains(&wait) {
            self.first_frame.before.push(wait);
        }
    }
}

impl LastingContents {
    /// Whether the same object can stand for another resource, with contents in all of it.
    fn can_move_to(&self, other: &Resource) -> bool {
        let suits = match (self.resource.shape, other.shape) {
            (Shape::Buffer(old, has), Shape::Buffer(new, needs)) => old == new && has.contains(needs),
            (Shape::Image(old, has), Shape::Image(new, needs)) => old == new && has.contains(needs),
            _ => false,
        };
        suits && self.layouts.len() == self.resource.whole().iter().count()
    }

    /// The barriers that take each subresource to where `resting` would have left it.
    fn moving<'a>(&self, resting: impl Iterator<Item = &'a Barrier>) -> Vec<Barrier> {
        let layouts: HashMap<_, _> = self.layouts.iter().copied().collect();
        let barrier = |resting: &Barrier, (mip, layer)| {
            // Only a buffer can be cut into other pieces than before, and it has no layout.
            let before = State::any_use_of(layouts.get(&(mip, layer)).copied().unwrap_or_default());
            Barrier { range: Subresources::one(mip, layer), before, ..*resting }
        };
        resting
            .flat_map(|resting| resting.range.iter().map(move |mip_and_layer| barrier(resting, mip_and_layer)))
            .collect()
    }

    fn has_size_of(&self, other: &Resource) -> bool {
        match (self.resource.shape, other.shape) {
            (Shape::Image(old, _), Shape::Image(new, _)) => old.mip_volume(0) == new.mip_volume(0),
            _ => self.resource.bytes(self.resource.whole()) == other.bytes(other.whole()),
        }
    }

    fn stretches_to(&self, other: &Resource) -> bool {
        !self.has_size_of(other) && other.resize == Resize::Stretch
    }

    /// The barriers before a copy of each subresource that both have. There are none if nothing is inherited.
    fn copying(&self, index: usize, to: &Resource) -> Vec<Barrier> {
        let kind = |shape: Shape| shape.image().map(|info| (info.format, info.samples, info.image_type()));
        if kind(self.resource.shape) != kind(to.shape) || !self.has_size_of(to) && to.resize == Resize::Clear {
            return Vec::new();
        }
        let stages = if self.stretches_to(to) { S::BLIT } else { S::COPY };
        let after = to.fitted(State::new(L::TRANSFER_SRC_OPTIMAL, stages, A::TRANSFER_READ));
        let barrier = |&((mip, layer), layout): &_| {
            let (range, before) = (Subresources::one(mip, layer), State::any_use_of(layout));
            let is_shared = match to.shape {
                Shape::Buffer(size, _) => self.resource.bytes(range).start < size,
                _ => to.whole().overlaps(range),
            };
            is_shared.then(|| Barrier::on(index, range, [before, after], Reason::ReadAfterWrite))
        };
        self.layouts.iter().filter_map(barrier).collect()
    }
}
