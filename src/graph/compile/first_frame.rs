//! The clears and barriers that stand in for the frame before the first.

use ash::vk::{AccessFlags2 as A, ImageLayout as L, PipelineStageFlags2 as S};

use super::barriers::for_shape;
use super::resting::Resting;
use super::{Cells, merged};
use crate::graph::{Barrier, FirstFrame, Origin, Reason, Resource, State, Subresources};

/// Clears what persists and what is read of last frame's histories, and leaves it as a frame would have.
pub fn first_frame(resources: &[Resource], resting: &Resting, cells: &Cells) -> FirstFrame {
    let mut first = FirstFrame::default();
    for (index, resource) in resources.iter().enumerate() {
        let is_read_history = matches!(resource.origin, Origin::HistoryPrevious(_)) && resource.lifetime.is_some();
        if !is_read_history && resource.origin != Origin::Persistent {
            continue;
        }
        let clear = for_shape(State::new(L::TRANSFER_DST_OPTIMAL, S::CLEAR, A::TRANSFER_WRITE), resource);
        let step = |range, before, after, reason| Barrier::on(index, range, [before, after], reason);
        first.clears.push(index);
        if resource.shape.image().is_some() {
            first.before.push(step(resource.whole(), State::UNDEFINED, clear, Reason::LayoutChange));
        }
        for (cell, (mip, layer)) in cells.of_resource(index).zip(resource.whole().iter()) {
            let layout = resting.start(cell).layout();
            let after = State::any_use_of(if layout == L::UNDEFINED { clear.layout } else { layout });
            first.after.push(step(Subresources::one(mip, layer), clear, after, Reason::ReadAfterWrite));
        }
    }
    first.after = merged(&mut first.after).collect();
    first
}
