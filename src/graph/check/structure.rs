//! Faults that show without a replay: indices out of range, and placements.

use super::{Hazard, HazardKind};
use crate::graph::heap_map::HeapMap;
use crate::graph::schedule::batch_numbers;
use crate::graph::{Access, Barrier, Condition, Origin, Plan, Resource, Subresources};

/// A plan's fields are public, so an edited one can point anywhere.
pub fn dangling_index(plan: &Plan) -> Option<Hazard> {
    let malformed = |pass: &str, index: usize| {
        let name = plan.resources.get(index).map_or_else(|| format!("#{index}"), |resource| resource.name.clone());
        Hazard::at(HazardKind::Malformed, pass, &name)
    };
    let is_outside = |index: usize, range: Subresources| {
        let fits = |first: u32, count: u32, all: u32| first.checked_add(count).is_some_and(|end| end <= all);
        !plan.resources.get(index).map(Resource::whole).is_some_and(|whole| {
            fits(range.first_mip, range.mips, whole.mips) && fits(range.first_layer, range.layers, whole.layers)
        })
    };
    let stray_condition = |pass: &str, conditions: &mut dyn Iterator<Item = Condition>| {
        let highest = conditions.map(Condition::number).max()?;
        (highest >= plan.decisions.len() + 2).then(|| Hazard::at(HazardKind::Malformed, pass, "(condition)"))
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
            .or_else(|| lacks_access.then(|| Hazard::at(HazardKind::Malformed, &pass.name, "(attachment)")))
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
        .or_else(|| stray_condition("(exit)", &mut plan.resources.iter().map(|resource| resource.pauses)))
        .or_else(|| in_call("(first frame)", &first.before))
        .or_else(|| in_call("(first frame)", &first.between))
        .or_else(|| in_call("(first frame)", &first.after))
        .or_else(|| {
            first.inherited.iter().filter(|it| it.is_moved).find_map(|it| in_call("(first frame)", &it.barriers))
        })
        .or_else(|| lone_half.or(stray_clear).map(|index| malformed("(first frame)", index)))
}

/// Resources outside their heap, and resources that overlap while both are in use. The passes of a batch may run at once.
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
    let mut live: Vec<_> = spans.iter().enumerate().filter_map(|(index, span)| Some(((*span)?, index))).collect();
    live.sort_unstable_by_key(|&((first, _), index)| (first, index));
    let batch_numbers = batch_numbers(&plan.passes);
    let batch_of = |pass: usize| batch_numbers.get(pass).copied().unwrap_or(pass);
    // In each byte, the span and index of the resource so far that needs it longest.
    let (mut users, mut hazards) = (HeapMap::<Option<((usize, usize), usize)>>::default(), Vec::new());
    for (span @ (first, last), index) in live {
        let resource = &plan.resources[index];
        let is_inside = resource.placement.is_some_and(|placement| {
            let end = placement.offset.saturating_add(placement.size);
            plan.memory.heaps.get(placement.heap).is_some_and(|heap| end <= heap.size)
        });
        if !is_inside {
            hazards.push(Hazard::at(HazardKind::Misplaced, name(first), &resource.name));
        }
        let Some(placement) = resource.placement else { continue };
        let mut others: Vec<_> =
            users.within(placement).flatten().filter(|((_, until), _)| batch_of(*until) >= batch_of(first)).collect();
        others.sort_unstable();
        others.dedup();
        for &((other_first, _), other) in others {
            let other = Some((name(other_first).to_owned(), plan.resources[other].name.clone()));
            hazards.push(Hazard { other, ..Hazard::at(HazardKind::LiveOverlap, name(first), &resource.name) });
        }
        users.change(placement, |user| *user = user.filter(|((_, until), _)| *until > last).or(Some((span, index))));
    }
    hazards
}
