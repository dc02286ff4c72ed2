//! Takes the trackers through the accesses of a frame.

use super::cases::Cases;
use super::tracker::Transition;
use crate::graph::condition::Logic;
use crate::graph::numbering::Numbering;
use crate::graph::{Access, Barrier, Party, PlannedPass};

/// Every access of the frame, in order.
pub fn accesses(passes: &[PlannedPass]) -> impl Iterator<Item = (Party, &Access)> {
    passes.iter().enumerate().flat_map(|(pass, planned)| parties(pass, &planned.accesses))
}

/// Neighbours in an array that are parts of one resource count as its first, so that their barriers can be joined.
pub fn parties(pass: usize, accesses: &[Access]) -> impl Iterator<Item = (Party, &Access)> {
    let array = |access: &Access| {
        access.binding.map(|binding| (binding.place(), access.resource, access.condition, access.state))
    };
    let mut first = 0;
    accesses.iter().enumerate().map(move |(nth, access)| {
        if access.binding.is_none() || array(access) != array(&accesses[first]) {
            first = nth;
        }
        (Party::Access { pass, access: first, earlier_frame: false }, access)
    })
}

/// Performs one access. `emit` gets each barrier that it needs, with the number of its subresource.
pub fn step(
    (party, access): (Party, &Access),
    states: &mut [Cases],
    numbering: &Numbering,
    logic: &mut Logic,
    mut emit: impl FnMut(&mut Logic, usize, Barrier),
) {
    for mip_and_layer in access.range.iter() {
        let subresource = numbering.at(access.resource, mip_and_layer);
        states[subresource].change(logic, access.condition, |logic, when, tracker| {
            let barrier = |transition: Transition| transition.barrier(access.resource, mip_and_layer, party, when);
            tracker.perform(party, access).map(barrier).into_iter().for_each(|it| emit(logic, subresource, it));
        });
    }
}
