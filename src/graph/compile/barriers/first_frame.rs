//! The clears and barriers that stand in for the frame before the first.

use ash::vk::{AccessFlags2 as A, ImageLayout as L, PipelineStageFlags2 as S};

use super::resting::Resting;
use crate::graph::barrier::join_neighbours;
use crate::graph::numbering::Numbering;
use crate::graph::{Barrier, FirstFrame, Origin, Reason, Resource, State, Subresources};

/// Clears what persists and what is read of last frame's histories, and leaves it as a frame would have.
pub fn first_frame(resources: &[Resource], resting: &Resting, numbering: &Numbering) -> FirstFrame {
    let mut first = FirstFrame::default();
    for (index, resource) in resources.iter().enumerate() {
        let is_read_history = matches!(resource.origin, Origin::HistoryPrevious(_)) && resource.lifetime.is_some();
        if !is_read_history && resource.origin != Origin::Persistent {
            continue;
        }
        let clear = resource.fitted(State::new(L::TRANSFER_DST_OPTIMAL, S::CLEAR, A::TRANSFER_WRITE));
        let step = |range, before, after, reason| Barrier::on(index, range, [before, after], reason);
        first.clears.push(index);
        if resource.shape.image().is_some() {
            first.before.push(step(resource.whole(), State::UNDEFINED, clear, Reason::LayoutChange));
        }
        for (subresource, (mip, layer)) in numbering.of_resource(index).zip(resource.whole().iter()) {
            let layout = resting.start(subresource).layout();
            let after = State::any_use_of(if layout == L::UNDEFINED { clear.layout } else { layout });
            first.after.push(step(Subresources::one(mip, layer), clear, after, Reason::ReadAfterWrite));
        }
    }
    join_neighbours(&mut first.after);
    first
}
