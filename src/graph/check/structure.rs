//! Faults that show without a replay: indices out of range, and placements.

use super::{Hazard, HazardKind};
use crate::graph::{Access, Barrier, Origin, Placement, Plan, Subresources};

fn hazard(kind: HazardKind, pass: &str, resource: &str) -> Hazard {
    Hazard { kind, frame: 0, pass: pass.to_owned(), resource: resource.to_owned(), mip: 0, layer: 0, other: None }
}

/// A plan's fields are public, so an edited one can point anywhere.
pub fn dangling_index(plan: &Plan) -> Option<Hazard> {
    let malformed = |pass: &str, index: usize| {
        let name = plan.resources.get(index).map_or_else(|| format!("#{index}"), |resource| resource.name.clone());
        hazard(HazardKind::Malformed, pass, &name)
    };
    let is_outside = |index: usize, range: Subresources| {
        let fits = |first: u32, count: u32, all: u32| first.checked_add(count).is_some_and(|end| end <= all);
        !plan.resources.get(index).map(|resource| resource.shape.whole()).is_some_and(|whole| {
            fits(range.first_mip, range.mips, whole.mips) && fits(range.first_layer, range.layers, whole.layers)
        })
    };
    let in_call = |pass: &str, call: &[Barrier]| {
        let index = call.iter().find_map(|barrier| barrier.resource.filter(|&index| is_outside(index, barrier.range)));
        index.map(|index| malformed(pass, index))
    };
    let in_passes = plan.passes.iter().find_map(|pass| {
        let access = pass.accesses.iter().find(|access| is_outside(access.resource, access.range));
        let mut attached = pass.attachments.iter().flat_map(|attachment| [Some(attachment.access), attachment.resolve]);
        let lacks_access = attached.any(|nth| nth.is_some_and(|nth| nth >= pass.accesses.len()));
        (access.map(|access| malformed(&pass.name, access.resource)))
            .or_else(|| lacks_access.then(|| hazard(HazardKind::Malformed, &pass.name, "(attachment)")))
            .or_else(|| in_call(&pass.name, &pass.barriers))
    });
    let lone_half = plan.resources.iter().position(|resource| match resource.origin {
        Origin::HistoryCurrent(other) | Origin::HistoryPrevious(other) => {
            plan.resources.get(other).is_none_or(|other| other.shape.whole() != resource.shape.whole())
        }
        _ => false,
    });
    let first = &plan.first_frame;
    let stray_clear = first.clears.iter().copied().find(|&index| index >= plan.resources.len());
    in_passes
        .or_else(|| in_call("(exit)", &plan.exit_barriers))
        .or_else(|| in_call("(first frame)", &first.before))
        .or_else(|| in_call("(first frame)", &first.after))
        .or_else(|| lone_half.or(stray_clear).map(|index| malformed("(first frame)", index)))
}

pub fn share_memory(a: Option<Placement>, b: Option<Placement>) -> bool {
    let (Some(a), Some(b)) = (a, b) else { return false };
    a.heap == b.heap && a.offset < b.offset.saturating_add(b.size) && b.offset < a.offset.saturating_add(a.size)
}

/// Resources outside their heap, and resources that overlap while both are in use.
pub fn placement_faults(plan: &Plan) -> Vec<Hazard> {
    // The first and last pass in which each resource must keep its bytes.
    let mut spans: Vec<Option<(usize, usize)>> = vec![None; plan.resources.len()];
    for (nth, pass) in plan.passes.iter().enumerate() {
        for &Access { resource, .. } in &pass.accesses {
            match plan.resources[resource].origin {
                Origin::Transient => spans[resource].get_or_insert((nth, nth)).1 = nth,
                Origin::HistoryCurrent(other) | Origin::HistoryPrevious(other) => {
                    spans[resource] = Some((0, usize::MAX));
                    spans[other] = spans[resource];
                }
                _ => {}
            }
        }
    }
    let live: Vec<_> =
        plan.resources.iter().zip(spans).filter_map(|(resource, span)| Some((resource, span?))).collect();
    let mut hazards = Vec::new();
    for (nth, &(resource, (first, last))) in live.iter().enumerate() {
        let is_inside = resource.placement.is_some_and(|placement| {
            let end = placement.offset.saturating_add(placement.size);
            plan.memory.heaps.get(placement.heap).is_some_and(|heap| end <= heap.size)
        });
        if !is_inside {
            hazards.push(hazard(HazardKind::Misplaced, &plan.passes[first].name, &resource.name));
        }
        for &(other, (other_first, other_last)) in &live[..nth] {
            if first <= other_last && other_first <= last && share_memory(resource.placement, other.placement) {
                let pass = &plan.passes[first.max(other_first)].name;
                let other = Some((plan.passes[other_first].name.clone(), other.name.clone()));
                hazards.push(Hazard { other, ..hazard(HazardKind::LiveOverlap, pass, &resource.name) });
            }
        }
    }
    hazards
}
