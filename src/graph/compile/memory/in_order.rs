//! Packs requests in the order of their first use: a best-fit allocator, run over the frame ahead of time.
//!
//! It takes O(n log n) whatever the lifetimes are, but can leave large gaps.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use super::packing::{Packing, Request};
use crate::graph::{Heap, MemoryNeeds, Placement};

/// `requests` must be in order of first use.
pub fn pack(requests: &[Request], limit: u64, aliasing: bool) -> Packing {
    let mut arenas: Vec<Arena> = Vec::new();
    let mut placements: Vec<Placement> = Vec::with_capacity(requests.len());
    let mut by_last_batch: BinaryHeap<Reverse<(usize, usize)>> = BinaryHeap::new();
    for (index, request) in requests.iter().enumerate() {
        while let Some(&Reverse((last_batch, ended))) = by_last_batch.peek()
            && last_batch < request.first_batch
        {
            by_last_batch.pop();
            let Placement { heap, offset, size } = placements[ended];
            arenas[heap].release(offset, size);
        }
        let mut candidates = arenas.iter_mut().enumerate();
        let found = candidates.find_map(|(heap, arena)| Some((heap, arena.take(request.needs, limit, aliasing)?)));
        let (heap, offset) = found.unwrap_or_else(|| {
            let (gaps_by_offset, gaps_by_size) = Default::default();
            arenas.push(Arena { heap: Heap::holding(request.needs), gaps_by_offset, gaps_by_size });
            (arenas.len() - 1, 0)
        });
        placements.push(Placement { heap, offset, size: request.needs.size });
        if aliasing {
            by_last_batch.push(Reverse((request.last_batch, index)));
        }
    }
    Packing { heaps: arenas.into_iter().map(|arena| arena.heap).collect(), placements }
}

/// A growing heap and its gaps.
struct Arena {
    heap: Heap,
    gaps_by_offset: BTreeMap<u64, u64>,
    /// `(size, offset)`.
    gaps_by_size: BTreeSet<(u64, u64)>,
}

impl Arena {
    /// How many gaps that are large enough but badly aligned to try before growing.
    const TRIES: usize = 16;

    /// Without `reuses`, each resource goes on top, and the gaps that alignment leaves are forgotten.
    fn take(&mut self, needs: MemoryNeeds, limit: u64, reuses: bool) -> Option<u64> {
        if self.heap.memory_types & needs.memory_types == 0 {
            return None;
        }
        let aligned = |offset: u64| offset.next_multiple_of(needs.alignment);
        let mut large_enough = self.gaps_by_size.range((needs.size, 0)..).take(Self::TRIES);
        let best = large_enough.find(|&&(size, offset)| aligned(offset) + needs.size <= offset + size);
        let at_top = self.gaps_by_offset.last_key_value().filter(|&(offset, size)| offset + size == self.heap.size);
        let gap = best.map(|&(size, offset)| (offset, size)).or(at_top.map(|(&offset, &size)| (offset, size)));
        let (gap_start, gap_size) = gap.unwrap_or((self.heap.size, 0));
        let (start, gap_end) = (aligned(gap_start), gap_start + gap_size);
        let end = start.checked_add(needs.size).filter(|&end| end <= limit)?;

        if reuses {
            self.remove_gap(gap_start);
            self.add_gap(gap_start, start - gap_start);
            self.add_gap(end, gap_end.saturating_sub(end));
        }
        self.heap.make_room(needs, start);
        Some(start)
    }

    fn release(&mut self, offset: u64, size: u64) {
        let before = self.gaps_by_offset.range(..offset).next_back().filter(|&(start, size)| start + size == offset);
        let start = before.map_or(offset, |(&start, _)| start);
        let end = offset + size + self.remove_gap(offset + size);
        self.remove_gap(start);
        self.add_gap(start, end - start);
    }

    fn add_gap(&mut self, offset: u64, size: u64) {
        if size > 0 {
            self.gaps_by_offset.insert(offset, size);
            self.gaps_by_size.insert((size, offset));
        }
    }

    /// Returns its size, or 0 if no gap starts there.
    fn remove_gap(&mut self, offset: u64) -> u64 {
        let size = self.gaps_by_offset.remove(&offset).unwrap_or(0);
        self.gaps_by_size.remove(&(size, offset));
        size
    }
}
