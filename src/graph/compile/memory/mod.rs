//! Places resources in heaps, so that transients whose lifetimes do not overlap share bytes.
//!
//! A history or a persistent resource gets a heap of its own, so that it can move to the next frame of a rebuild.

mod in_order;
mod largest_first;
mod packing;

use std::cmp::Reverse;
use std::collections::HashMap;

use packing::{Packing, Request};

use crate::graph::heap_map::find_aliases;
use crate::graph::schedule::batch_numbers;
use crate::graph::{
    DeviceInfo, GraphError, Heap, Memory, MemoryNeeds, Origin, Placement, PlannedPass, Refusal, Resource, Shape,
};

pub fn place(
    resources: &mut [Resource],
    passes: &[PlannedPass],
    device: &dyn DeviceInfo,
    aliasing: bool,
    frames_in_flight: usize,
) -> Result<Memory, GraphError> {
    let [mut shared, mut alone] = requests(resources, passes, device)?;
    shared.sort_by_key(|request| (request.first_batch, Reverse(request.needs.size)));
    let limit = device.max_allocation();
    let apart = in_order::pack(&shared, limit, false);
    let bytes_without_aliasing = apart.bytes() + alone.iter().map(|request| request.needs.size).sum::<u64>();
    let mut packing = if aliasing { tightest(&shared, limit, apart) } else { apart };

    // An image that prefers a dedicated allocation gets one if that costs nothing, since it shares no byte.
    if shared.iter().any(|request| request.needs.prefers_dedicated) {
        let mut is_aliased =
            find_aliases(&packing.placements.iter().copied().map(Some).collect::<Vec<_>>()).into_iter();
        alone.extend(shared.extract_if(.., |it| is_aliased.next() == Some(false) && it.needs.prefers_dedicated));
        let apart = in_order::pack(&shared, limit, false);
        packing = if aliasing { tightest(&shared, limit, apart) } else { apart };
    }
    for Request { needs, .. } in &alone {
        packing.placements.push(Placement { heap: packing.heaps.len(), offset: 0, size: needs.size });
        packing.heaps.push(Heap { is_dedicated: needs.prefers_dedicated, ..Heap::holding(*needs) });
    }

    let (bytes, Packing { mut heaps, placements }) = (packing.bytes(), packing);
    heaps.iter_mut().for_each(|heap| heap.is_lazy = heap.memory_types & device.lazy_memory_types() != 0);
    for (request, placement) in shared.iter().chain(&alone).zip(placements) {
        resources[request.resource].placement = Some(placement);
    }
    let host_bytes = resources.iter().filter(|resource| resource.lifetime.is_some()).map(|resource| {
        match (resource.origin, resource.shape) {
            (Origin::Upload | Origin::Readback, Shape::Buffer(size, _)) => size.saturating_mul(frames_in_flight as u64),
            _ => 0,
        }
    });
    Ok(Memory { bytes, heaps, bytes_without_aliasing, host_bytes: host_bytes.fold(0, u64::saturating_add) })
}

/// The smallest packing that is found. Alignment can make any that shares bytes larger than `apart`, which shares none.
fn tightest(requests: &[Request], limit: u64, apart: Packing) -> Packing {
    let in_order = in_order::pack(requests, limit, true);
    largest_first::improve(requests, limit, if in_order.bytes() <= apart.bytes() { in_order } else { apart })
}

/// Those of the transients, and those of what lasts.
fn requests(
    resources: &[Resource],
    passes: &[PlannedPass],
    device: &dyn DeviceInfo,
) -> Result<[Vec<Request>; 2], GraphError> {
    let (batch_of, mut known, mut requests) = (batch_numbers(passes), HashMap::new(), [Vec::new(), Vec::new()]);
    for (index, resource) in resources.iter().enumerate() {
        let (first_batch, last_batch) = match (resource.origin, &resource.lifetime) {
            (Origin::Transient, Some(life)) => (batch_of[*life.start()], batch_of[*life.end()]),
            (Origin::HistoryCurrent(_), Some(_)) | (Origin::Persistent, _) => (0, usize::MAX),
            (Origin::HistoryPrevious(current), _) if resources[current].lifetime.is_some() => (0, usize::MAX),
            _ => continue,
        };
        let needs = match known.get(&resource.shape) {
            Some(&needs) => needs,
            None => *known.entry(resource.shape).or_insert(ask(resource, device)?),
        };
        requests[usize::from(resource.origin.lasts())].push(Request {
            resource: index,
            needs,
            first_batch,
            last_batch,
        });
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
