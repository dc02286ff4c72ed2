//! What the two ways of packing take and give.

use crate::graph::{Heap, MemoryNeeds, Placement};

/// A resource that needs memory. Passes of one batch may overlap, so lifetimes are counted in batches.
pub struct Request {
    pub resource: usize,
    pub needs: MemoryNeeds,
    pub first_batch: usize,
    pub last_batch: usize,
}

pub struct Packing {
    pub heaps: Vec<Heap>,
    /// By request.
    pub placements: Vec<Placement>,
}

impl Packing {
    pub fn bytes(&self) -> u64 {
        self.heaps.iter().map(|heap| heap.size).sum()
    }
}

impl Heap {
    pub(super) fn holding(MemoryNeeds { size, alignment, memory_types, .. }: MemoryNeeds) -> Self {
        Self { size, alignment, memory_types, is_lazy: false, is_dedicated: false }
    }

    pub(super) fn make_room(&mut self, needs: MemoryNeeds, offset: u64) {
        self.size = self.size.max(offset + needs.size);
        self.alignment = self.alignment.max(needs.alignment);
        self.memory_types &= needs.memory_types;
    }
}
