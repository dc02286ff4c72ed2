//! A value for each byte of a plan's heaps, stored as runs of bytes with equal values.

use std::collections::BTreeMap;

use super::Placement;

/// Each run lasts until the next starts, by heap and offset. Bytes before the first have the default value.
#[derive(Default, Hash)]
pub struct HeapMap<T>(BTreeMap<(usize, u64), T>);

impl<T: Clone + Default + PartialEq> HeapMap<T> {
    /// The values of a placement's bytes.
    pub fn within(&self, placement: Placement) -> impl Iterator<Item = &T> {
        let [start, end] = bounds(placement);
        let first = self.0.range(..=start).next_back().map_or(start, |(&first, _)| first);
        self.0.range(first..end).map(|(_, value)| value)
    }

    /// Changes the values of a placement's bytes.
    pub fn change(&mut self, placement: Placement, mut change: impl FnMut(&mut T)) {
        let [start, end] = bounds(placement);
        for bound in [end, start] {
            match self.0.range(..=bound).next_back() {
                Some((&at, _)) if at == bound => {}
                before => _ = self.0.insert(bound, before.map(|(_, value)| value.clone()).unwrap_or_default()),
            }
        }
        let (mut repeats, mut before) = (Vec::new(), None);
        for (&at, value) in self.0.range_mut(start..end) {
            change(value);
            repeats.extend((before == Some(&*value)).then_some(at));
            before = Some(value);
        }
        repeats.iter().for_each(|at| _ = self.0.remove(at));
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.0.values_mut()
    }
}

fn bounds(Placement { heap, offset, size }: Placement) -> [(usize, u64); 2] {
    [(heap, offset), (heap, offset.saturating_add(size))]
}

/// By resource: whether it shares a byte with another of those that have a placement.
pub fn find_aliases(placements: &[Option<Placement>]) -> Vec<bool> {
    let placed = placements.iter().enumerate().filter_map(|(index, placement)| Some((bounds((*placement)?), index)));
    let mut in_order: Vec<_> = placed.collect();
    in_order.sort_unstable();
    let mut is_aliased = vec![false; placements.len()];
    // The end that lies furthest so far, and whose it is.
    let mut furthest = ((0, 0), 0);
    for ([start, end], index) in in_order {
        if start < furthest.0 {
            (is_aliased[index], is_aliased[furthest.1]) = (true, true);
        }
        furthest = furthest.max((end, index));
    }
    is_aliased
}
