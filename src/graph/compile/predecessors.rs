//! Finds whose memory each transient takes over.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::graph::{Origin, Placement, Resource};

pub struct Predecessors {
    found: Vec<usize>,
    /// By resource: its part of `found`.
    ranges: Vec<Range<usize>>,
}

impl Predecessors {
    pub fn of(&self, resource: usize) -> &[usize] {
        &self.found[self.ranges[resource].clone()]
    }
}

/// For each transient, those that used any of its bytes last, in this frame or the one before.
pub fn predecessors(resources: &[Resource]) -> Predecessors {
    let transients = resources.iter().enumerate().filter(|(_, resource)| resource.origin == Origin::Transient);
    let mut in_order: Vec<_> = transients
        .filter_map(|(index, resource)| Some((*resource.lifetime.as_ref()?.start(), index, resource.placement?)))
        .collect();
    in_order.sort_unstable_by_key(|&(first_pass, index, _)| (first_pass, index));
    let (mut found, mut ranges) = (Vec::new(), vec![0..0; resources.len()]);
    // (heap, start) to (end, resource), for runs of bytes that do not overlap.
    let mut owners: BTreeMap<(usize, u64), (u64, usize)> = BTreeMap::new();
    for &(_, index, Placement { heap, offset, size }) in in_order.iter().chain(&in_order) {
        let (first, end) = (found.len(), offset + size);
        while let Some((&(_, start), &(stop, owner))) = owners.range((heap, 0)..(heap, end)).next_back()
            && stop > offset
        {
            found.push(owner);
            owners.remove(&(heap, start));
            if stop > end {
                owners.insert((heap, end), (stop, owner));
            }
            if start < offset {
                owners.insert((heap, start), (offset, owner));
            }
        }
        owners.insert((heap, offset), (end, index));
        ranges[index] = first..found.len();
    }
    Predecessors { found, ranges }
}
