//! Finds whose memory each transient takes over.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::graph::{Condition, Origin, Placement, Resource};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Predecessor {
    pub resource: usize,
    pub is_of_earlier_frame: bool,
}

pub struct Predecessors {
    found: Vec<Predecessor>,
    /// By resource: its part of `found`.
    ranges: Vec<Range<usize>>,
}

impl Predecessors {
    pub fn of(&self, resource: usize) -> &[Predecessor] {
        &self.found[self.ranges[resource].clone()]
    }
}

/// For each transient, those that may have used any of its bytes last, in this frame or an earlier one.
/// `used` says when each resource is used. One that is not always used hides none of those before it.
pub fn predecessors(resources: &[Resource], used: &[Condition]) -> Predecessors {
    let transients = resources.iter().enumerate().filter(|(_, resource)| resource.origin == Origin::Transient);
    let mut in_order: Vec<_> = transients
        .filter_map(|(index, resource)| Some((*resource.lifetime.as_ref()?.start(), index, resource.placement?)))
        .collect();
    in_order.sort_unstable_by_key(|&(first_pass, index, _)| (first_pass, index));
    let (mut found, mut ranges) = (Vec::new(), vec![0..0; resources.len()]);
    // Each user of a run of bytes, with the one before it if that still matters.
    let mut users: Vec<(Predecessor, Option<usize>)> = Vec::with_capacity(2 * in_order.len());
    // (heap, start) to (end, last user), for runs of bytes that do not overlap.
    let mut runs: BTreeMap<(usize, u64), (u64, usize)> = BTreeMap::new();
    let (mut covered, mut own) = (Vec::new(), Vec::new());
    for is_of_earlier_frame in [true, false] {
        for &(_, resource, Placement { heap, offset, size }) in &in_order {
            let end = offset + size;
            while let Some((&(_, start), &(stop, user))) = runs.range((heap, 0)..(heap, end)).next_back()
                && stop > offset
            {
                covered.push((start.max(offset), stop.min(end), user));
                runs.remove(&(heap, start));
                if stop > end {
                    runs.insert((heap, end), (stop, user));
                }
                if start < offset {
                    runs.insert((heap, start), (offset, user));
                }
            }
            if !is_of_earlier_frame {
                let chain = |&(_, _, last): &_| std::iter::successors(Some(last), |&user: &usize| users[user].1);
                own.extend(covered.iter().flat_map(chain).map(|user| users[user].0));
                own.sort_unstable();
                own.dedup();
                ranges[resource] = found.len()..found.len() + own.len();
                found.append(&mut own);
            }
            let mut take = |start: u64, stop: u64, before: Option<usize>| {
                if start < stop {
                    runs.insert((heap, start), (stop, users.len()));
                    users.push((Predecessor { resource, is_of_earlier_frame }, before));
                }
            };
            // The covered runs come from the top down.
            let mut top = end;
            for (start, stop, user) in covered.drain(..).filter(|_| used[resource] != Condition::ALWAYS) {
                take(stop, top, None);
                take(start, stop, Some(user));
                top = start;
            }
            take(offset, top, None);
        }
    }
    Predecessors { found, ranges }
}
