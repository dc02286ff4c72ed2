//! Places resources in heaps, so that those whose lifetimes do not overlap share bytes.
//!
//! It is a best-fit allocator run over the frame ahead of time, in O(n log n).

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet};

use crate::graph::{DeviceInfo, GraphError, Heap, Memory, MemoryNeeds, Origin, Placement, Refusal, Resource, Shape};

struct Request {
    resource: usize,
    needs: MemoryNeeds,
    first_pass: usize,
    last_pass: usize,
}

pub fn place(
    resources: &mut [Resource],
    device: &dyn DeviceInfo,
    aliasing: bool,
    frames_in_flight: usize,
) -> Result<Memory, GraphError> {
    let mut requests = requests(resources, device)?;
    requests.sort_by_key(|request| (request.first_pass, Reverse(request.needs.size)));
    let limit = device.max_allocation();
    let packed = |aliasing| {
        let (heaps, placements) = pack(&requests, limit, aliasing, &HashSet::new());
        let dedicated = to_dedicate(&requests, &placements);
        if dedicated.is_empty() { (heaps, placements) } else { pack(&requests, limit, aliasing, &dedicated) }
    };
    let (apart, together) = (packed(false), aliasing.then(|| packed(true)));
    let total = |heaps: &[Heap]| heaps.iter().map(|heap| heap.size).sum::<u64>();
    let bytes_without_aliasing = total(&apart.0);
    // Alignment can make sharing come out larger.
    let (mut heaps, placements) = together.filter(|(heaps, _)| total(heaps) <= bytes_without_aliasing).unwrap_or(apart);
    heaps.iter_mut().for_each(|heap| heap.is_lazy = heap.memory_types & device.lazy_memory_types() != 0);
    for (request, placement) in requests.iter().zip(placements) {
        resources[request.resource].placement = Some(placement);
    }
    let host_bytes = resources.iter().filter(|resource| resource.lifetime.is_some()).map(|resource| {
        match (resource.origin, resource.shape) {
            (Origin::Upload | Origin::Readback, Shape::Buffer(size, _)) => size.saturating_mul(frames_in_flight as u64),
            _ => 0,
        }
    });
    let host_bytes = host_bytes.fold(0, u64::saturating_add);
    Ok(Memory { bytes: total(&heaps), heaps, bytes_without_aliasing, host_bytes })
}

fn requests(resources: &[Resource], device: &dyn DeviceInfo) -> Result<Vec<Request>, GraphError> {
    let mut known = HashMap::new();
    let mut requests = Vec::new();
    for (index, resource) in resources.iter().enumerate() {
        let used = |index: usize| resources[index].lifetime.is_some();
        let (first_pass, last_pass) = match (resource.origin, &resource.lifetime) {
            (Origin::Transient, Some(life)) => (*life.start(), *life.end()),
            (Origin::HistoryCurrent(_), Some(_)) | (Origin::Persistent, _) => (0, usize::MAX),
            (Origin::HistoryPrevious(current), _) if used(current) => (0, usize::MAX),
            _ => continue,
        };
        let needs = match known.get(&resource.shape) {
            Some(&needs) => needs,
            None => *known.entry(resource.shape).or_insert(ask(resource, device)?),
        };
        requests.push(Request { resource: index, needs, first_pass, last_pass });
    }
    Ok(requests)
}

fn ask(resource: &Resource, device: &dyn DeviceInfo) -> Result<MemoryNeeds, GraphError> {
    let needs = match &resource.shape {
        Shape::Image(info, usage) => device.image_memory(info, *usage),
        // A buffer fills whole pages, so that it never shares one with an image.
        Shape::Buffer(size, usage) => device.buffer_memory(*size, *usage).map(|needs| MemoryNeeds {
            alignment: needs.alignment.max(device.granularity()),
            prefers_dedicated: false,
            ..needs
        }),
    };
    // Whole units of its alignment leave no slivers between resources for the allocator to keep track of.
    let padded = |needs: MemoryNeeds| {
        let alignment = needs.alignment.max(1);
        MemoryNeeds { size: needs.size.checked_next_multiple_of(alignment).unwrap_or(u64::MAX), alignment, ..needs }
    };
    let limit = device.max_allocation();
    let resource = resource.name.clone();
    match needs.map(padded) {
        Ok(needs) if needs.size <= limit => Ok(needs),
        Ok(MemoryNeeds { size, .. }) => {
            let reason = format!("it takes {size} bytes, and one allocation holds at most {limit}");
            Err(GraphError::UnsupportedResource { resource, reason })
        }
        Err(Refusal::Unsupported(reason)) => Err(GraphError::UnsupportedResource { resource, reason }),
        Err(Refusal::Failed(result)) => Err(GraphError::QueryFailed { resource, result }),
    }
}

/// The requests that prefer a dedicated allocation and lose nothing by it, since they share no byte.
fn to_dedicate(requests: &[Request], placements: &[Placement]) -> HashSet<usize> {
    let mut alone: HashSet<_> = (0..requests.len()).filter(|&index| requests[index].needs.prefers_dedicated).collect();
    if alone.is_empty() {
        return alone;
    }
    let mut in_order: Vec<_> = placements.iter().enumerate().collect();
    in_order.sort_unstable_by_key(|(_, place)| (place.heap, place.offset));
    // The heap and end of the placement that reaches furthest so far, and its request.
    let mut furthest = ((0, 0), 0);
    for (index, &Placement { heap, offset, size }) in in_order {
        if (heap, offset) < furthest.0 {
            alone.remove(&index);
            alone.remove(&furthest.1);
        }
        furthest = furthest.max(((heap, offset + size), index));
    }
    alone
}

/// Requests come in order of first use, and the placements in the same order. Those in `dedicated` get a heap each.
fn pack(requests: &[Request], limit: u64, aliasing: bool, dedicated: &HashSet<usize>) -> (Vec<Heap>, Vec<Placement>) {
    let (mut arenas, mut shared): (Vec<Arena>, Vec<usize>) = Default::default();
    let mut placements: Vec<Placement> = Vec::with_capacity(requests.len());
    let mut by_last_pass: BinaryHeap<Reverse<(usize, usize)>> = BinaryHeap::new();
    for (index, request) in requests.iter().enumerate() {
        while let Some(&Reverse((last_pass, ended))) = by_last_pass.peek()
            && last_pass < request.first_pass
        {
            by_last_pass.pop();
            let Placement { heap, offset, size } = placements[ended];
            arenas[heap].release(offset, size);
        }
        let is_dedicated = request.needs.prefers_dedicated && dedicated.contains(&index);
        let mut candidates = shared.iter().filter(|_| !is_dedicated);
        let found = candidates.find_map(|&heap| Some((heap, arenas[heap].take(request.needs, limit, aliasing)?)));
        let (heap, offset) = found.unwrap_or_else(|| {
            shared.extend((!is_dedicated).then_some(arenas.len()));
            arenas.push(Arena::holding(request.needs, is_dedicated));
            (arenas.len() - 1, 0)
        });
        placements.push(Placement { heap, offset, size: request.needs.size });
        if aliasing {
            by_last_pass.push(Reverse((request.last_pass, index)));
        }
    }
    (arenas.into_iter().map(|arena| arena.heap).collect(), placements)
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

    fn holding(MemoryNeeds { size, alignment, memory_types, .. }: MemoryNeeds, is_dedicated: bool) -> Self {
        Self {
            heap: Heap { size, alignment, memory_types, is_lazy: false, is_dedicated },
            gaps_by_offset: BTreeMap::new(),
            gaps_by_size: BTreeSet::new(),
        }
    }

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
        self.heap.size = self.heap.size.max(end);
        self.heap.alignment = self.heap.alignment.max(needs.alignment);
        self.heap.memory_types &= needs.memory_types;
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
