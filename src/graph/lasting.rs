//! How histories and persistent resources start: as zeros, or with what an earlier frame's held.

use ash::vk::{AccessFlags2 as A, ImageLayout as L, PipelineStageFlags2 as S};

use super::compile::merged;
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
    /// What is then copied from the frame that this one [inherits](crate::frame::Frame::inherit) from.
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
    /// One call on that resource before the copy. What these barriers cover is what is copied.
    pub barriers: Vec<Barrier>,
    /// Whether the copy is a blit to another size.
    pub stretches: bool,
    /// The place of `from` among the earlier frame's bequests.
    pub(crate) bequest: usize,
}

/// What a frame that has run can leave to another.
#[derive(Clone)]
pub(crate) struct Bequest {
    /// A persistent resource or the previous half of a history, with its index.
    pub resource: (usize, Resource),
    /// Each mip and layer that has contents, with its layout between frames.
    places: Vec<((u32, u32), L)>,
}

impl Plan {
    pub(crate) fn bequests(&self) -> Vec<Bequest> {
        let bequest = |&index: &usize| {
            let resource = &self.resources[index];
            // Only the part of a history that is read is sure to have been written and stored.
            let reads = self.passes.iter().flat_map(|pass| &pass.accesses).filter(|access| access.resource == index);
            let reads: Vec<_> =
                reads.filter(|access| access.condition != Condition::NEVER).map(|access| access.range).collect();
            let has_contents = |&((mip, layer), _): &_| {
                resource.origin == Origin::Persistent
                    || reads.iter().any(|it| it.overlaps(Subresources::one(mip, layer)))
            };
            let resting = self.first_frame.after.iter().filter(|barrier| barrier.resource == Some(index));
            let places = resting.flat_map(|barrier| barrier.range.iter().map(|place| (place, barrier.after.layout)));
            Bequest { resource: (index, resource.clone()), places: places.filter(has_contents).collect() }
        };
        self.first_frame.clears.iter().map(bequest).collect()
    }

    /// Makes the first frame copy from the bequests that have the names of its own resources.
    pub(crate) fn inherit(&mut self, bequests: &[Bequest]) {
        let first = &mut self.first_frame;
        let mut unclaimed: Vec<_> = bequests.iter().enumerate().collect();
        for &index in &first.clears {
            let heir = &self.resources[index];
            let is_namesake = |(_, bequest): &(_, &Bequest)| {
                let old = &bequest.resource.1;
                old.name == heir.name && (old.origin == Origin::Persistent) == (heir.origin == Origin::Persistent)
            };
            let Some(nth) = unclaimed.iter().position(is_namesake) else { continue };
            first.inherited.extend(inheritance((index, heir), unclaimed.remove(nth)));
        }
        if first.inherited.is_empty() {
            return;
        }
        let (clears, copies) = (S::CLEAR, S::COPY | S::BLIT);
        let [before, after] = [clears, copies].map(|stages| State::memory(stages, A::TRANSFER_WRITE));
        first.between.push(Barrier { reason: Reason::WriteAfterWrite, ..Barrier::global(before, after) });
        first.after.iter_mut().for_each(|barrier| barrier.before.stages |= copies);
    }
}

fn inheritance((index, heir): (usize, &Resource), (bequest, left): (usize, &Bequest)) -> Option<Inherited> {
    let from = &left.resource.1;
    let (is_same_size, layout) = match (from.shape, heir.shape) {
        (Shape::Buffer(old, _), Shape::Buffer(new, _)) => (old == new, L::UNDEFINED),
        (Shape::Image(old, _), Shape::Image(new, _))
            if (old.format, old.samples, old.is_volume()) == (new.format, new.samples, new.is_volume()) =>
        {
            (old.mip_volume(0) == new.mip_volume(0), L::TRANSFER_SRC_OPTIMAL)
        }
        _ => return None,
    };
    if !is_same_size && heir.resize == Resize::Clear {
        return None;
    }
    let stretches = !is_same_size && heir.resize == Resize::Stretch;
    let after = State::new(layout, if stretches { S::BLIT } else { S::COPY }, A::TRANSFER_READ);
    let barrier = |&((mip, layer), layout): &_| {
        let (range, before) = (Subresources::one(mip, layer), State::any_use_of(layout));
        let is_shared = match heir.shape {
            Shape::Buffer(size, _) => from.bytes(range).start < size,
            _ => heir.whole().overlaps(range),
        };
        is_shared.then(|| Barrier::on(index, range, [before, after], Reason::ReadAfterWrite))
    };
    let barriers: Vec<_> = merged(&mut left.places.iter().filter_map(barrier).collect()).collect();
    (!barriers.is_empty()).then(|| Inherited { resource: index, from: from.clone(), barriers, stretches, bequest })
}
