//! Packs the largest requests first, each in the lowest gap among those that live at the same time.
//!
//! No packing can be smaller than the peak of live bytes. While one is over 2% larger, the requests that reach above
//! the peak move up the queue, and it is tried again.

use std::cmp::Reverse;

use super::packing::{Packing, Request};
use crate::graph::{Heap, Placement};

const MOST_ROUNDS: usize = 32;
/// How many pairs of requests that live at once may be looked at, over all rounds. It keeps compiling linear.
const PAIRS_FOR_EACH_REQUEST: usize = 64;
const PAIRS_FOR_ANY_GRAPH: usize = 16_384;

/// Returns a smaller packing than `best`, or that. `requests` must be in order of first use.
pub fn improve(requests: &[Request], limit: u64, mut best: Packing) -> Packing {
    let allowed = PAIRS_FOR_ANY_GRAPH + PAIRS_FOR_EACH_REQUEST * requests.len();
    let is_close = |packing: &Packing, peak: u64| packing.bytes() <= peak + peak / 50;
    let Some((pairs, peak)) = overlaps(requests, allowed).filter(|&(_, peak)| peak < best.bytes()) else { return best };
    let mut counts = vec![0; requests.len()];
    pairs.iter().flat_map(|&(a, b)| [a, b]).for_each(|index| counts[index] += 1);
    let mut others: Vec<_> = counts.into_iter().map(Vec::with_capacity).collect();
    for &(a, b) in &pairs {
        others[a].push(b);
        others[b].push(a);
    }
    let mut priorities: Vec<u64> = requests.iter().map(|request| request.needs.size).collect();
    let mut queue: Vec<usize> = (0..requests.len()).collect();
    // Sorting and placing a request costs about as much as looking at sixteen pairs.
    for _ in 0..(allowed / (pairs.len() + 16 * requests.len())).clamp(1, MOST_ROUNDS) {
        queue.sort_by_key(|&index| Reverse(priorities[index]));
        let packing = pack(requests, &queue, &others, limit);
        let mut is_any_above = false;
        for (priority, _) in priorities.iter_mut().zip(&packing.placements).filter(|(_, it)| it.offset + it.size > peak)
        {
            (*priority, is_any_above) = (priority.saturating_add(*priority / 2), true);
        }
        if packing.bytes() < best.bytes() {
            best = packing;
        }
        if !is_any_above || is_close(&best, peak) {
            break;
        }
    }
    best
}

/// The pairs of requests that live at once, and the peak of live bytes. `None` if there are more than `most` pairs.
fn overlaps(requests: &[Request], most: usize) -> Option<(Vec<(usize, usize)>, u64)> {
    let (mut pairs, mut peak, mut live) = (Vec::new(), 0, Vec::<usize>::new());
    for (index, request) in requests.iter().enumerate() {
        live.retain(|&other| requests[other].last_batch >= request.first_batch);
        pairs.extend(live.iter().map(|&other| (other, index)));
        live.push(index);
        peak = peak.max(live.iter().map(|&other| requests[other].needs.size).sum());
        if pairs.len() > most {
            return None;
        }
    }
    Some((pairs, peak))
}

/// `others` has, for each request, those that live at the same time.
fn pack(requests: &[Request], queue: &[usize], others: &[Vec<usize>], limit: u64) -> Packing {
    let nowhere = Placement { heap: usize::MAX, offset: 0, size: 0 };
    let (mut heaps, mut placements, mut taken) = (Vec::<Heap>::new(), vec![nowhere; requests.len()], Vec::new());
    for &index in queue {
        let needs = requests[index].needs;
        let mut suitable = (0..heaps.len()).filter(|&heap| heaps[heap].memory_types & needs.memory_types != 0);
        let found = suitable.find_map(|heap| {
            taken.clear();
            let placed = others[index].iter().map(|&other| placements[other]).filter(|it| it.heap == heap);
            taken.extend(placed.map(|it| (it.offset, it.offset + it.size)));
            taken.sort_unstable_by_key(|&(start, _)| start);
            let mut offset = 0u64;
            for &(start, end) in &taken {
                if offset.checked_add(needs.size)? <= start {
                    break;
                }
                offset = offset.max(end.checked_next_multiple_of(needs.alignment)?);
            }
            (offset.checked_add(needs.size)? <= limit).then_some((heap, offset))
        });
        let (heap, offset) = found.unwrap_or((heaps.len(), 0));
        heaps.extend(found.is_none().then(|| Heap::holding(needs)));
        heaps[heap].make_room(needs, offset);
        placements[index] = Placement { heap, offset, size: needs.size };
    }
    Packing { heaps, placements }
}
