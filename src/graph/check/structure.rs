//! Faults that show without a replay: indices out of range, and placements.

use super::{Hazard, HazardKind};
use crate::graph::{Access, Barrier, Condition, Origin, Placement, Plan, Resource, Subresources};

fn hazard(kind: HazardKind, pass: &str, resource: &str) -> Hazard {
    let (pass, resource) = (pass.to_owned(), resource.to_owned());
    Hazard { kind, frame: 0, pass, resource, mip: 0, layer: 0, other: None, when: String::new() }
}

/// A plan's fields are public, so an edited one can point anywhere.
pub fn dangling_index(plan: &Plan) -> Option<Hazard> {
    let malformed = |pass: &str, index: usize| {
        let name = plan.resources.get(index).map_or_else(|| format!("#{index}"), |resource| resource.name.clone());
        hazard(HazardKind::Malformed, pass, &name)
    };
    let is_outside = |index: usize, range: Subresources| {
        let fits = |first: u32, count: u32, all: u32| first.checked_add(count).is_some_and(|end| end <= all);
        !plan.resources.get(index).map(Resource::whole).is_some_and(|whole| {
            fits(range.first_mip, range.mips, whole.mips) && fits(range.first_layer, range.layers, whole.layers)
        })
    };
    let stray_condition = |pass: &str, conditions: &mut dyn Iterator<Item = Condition>| {
        let highest = conditions.map(Condition::number).max()?;
        (highest >= plan.decisions.len() + 2).then(|| hazard(HazardKind::Malformed, pass, "(condition)"))
    };
    let in_call = |pass: &str, call: &[Barrier]| {
        let index = call.iter().find_map(|barrier| barrier.resource.filter(|&index| is_outside(index, barrier.range)));
        (index.map(|index| malformed(pass, index)))
            .or_else(|| stray_condition(pass, &mut call.iter().map(|barrier| barrier.condition)))
    };
    let in_passes = plan.passes.iter().find_map(|pass| {
        let access = pass.accesses.iter().find(|access| is_outside(access.resource, access.range));
        let mut attached = pass.attachments.iter().flat_map(|attachment| [Some(attachment.access), attachment.resolve]);
        let lacks_access = attached.any(|nth| nth.is_some_and(|nth| nth >= pass.accesses.len()));
        (access.map(|access| malformed(&pass.name, access.resource)))
            .or_else(|| lacks_access.then(|| hazard(HazardKind::Malformed, &pass.name, "(attachment)")))
            .or_else(|| stray_condition(&pass.name, &mut pass.accesses.iter().map(|access| access.condition)))
            .or_else(|| in_call(&pass.name, &pass.barriers))
    });
    let lone_half = plan.resources.iter().position(|resource| match resource.origin {
        Origin::HistoryCurrent(other) | Origin::HistoryPrevious(other) => {
            plan.resources.get(other).is_none_or(|other| other.whole() != resource.whole())
        }
        _ => false,
    });
    let first = &plan.first_frame;
    let stray_clear = first
        .clears
        .iter()
        .copied()
        .chain(first.inherited.iter().map(|it| it.resource))
        .find(|&index| index >= plan.resources.len());
    in_passes
        .or_else(|| in_call("(exit)", &plan.exit_barriers))
        .or_else(|| in_call("(first frame)", &first.before))
        .or_else(|| in_call("(first frame)", &first.between))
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
    let persists = |resource: &Resource| (resource.origin == Origin::Persistent).then_some((0, usize::MAX));
    let mut spans: Vec<_> = plan.resources.iter().map(persists).collect();
    let name = |pass: usize| plan.passes.get(pass).map_or("(first frame)", |pass| &pass.name);
    for (nth, pass) in plan.passes.iter().enumerate() {
        for &Access { resource, .. } in pass.accesses.iter().filter(|access| access.condition != Condition::NEVER) {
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
            hazards.push(hazard(HazardKind::Misplaced, name(first), &resource.name));
        }
        for &(other, (other_first, other_last)) in &live[..nth] {
            if first <= other_last && other_first <= last && share_memory(resource.placement, other.placement) {
                let pass = name(first.max(other_first));
                let other = Some((name(other_first).to_owned(), other.name.clone()));
                hazards.push(Hazard { other, ..hazard(HazardKind::LiveOverlap, pass, &resource.name) });
            }
        }
    }
    hazards
}
