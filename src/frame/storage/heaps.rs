//! Gives each placed resource of a plan its image or buffer, from a pool if that has one.

use std::collections::HashMap;
use std::sync::Arc;

use ash::vk;

use super::object::Stored;
use super::pool::{Pool, PooledHeap};
use crate::gpu::{Block, Gpu, MemoryLocation, Result};
use crate::graph::{Heap, Plan, Resource, Shape};

/// Fills the gaps in `stored`, which is by resource. Returns whether it took any heap from the pool.
pub fn fill(gpu: &Gpu, plan: &Plan, pool: &mut Pool, stored: &mut [Option<Arc<Stored>>]) -> Result<bool> {
    let mut residents = vec![Vec::new(); plan.memory.heaps.len()];
    for (index, resource) in plan.resources.iter().enumerate().filter(|&(index, _)| stored[index].is_none()) {
        resource
            .placement
            .into_iter()
            .for_each(|placement| residents[placement.heap].push((index, resource, placement.offset)));
    }
    let mut took_any = false;
    for (number, (heap, residents)) in plan.memory.heaps.iter().zip(residents).enumerate() {
        let Some(&(_, first, _)) = residents.first() else { continue };
        let (is_pooled, has_address) = (!first.origin.lasts(), residents.iter().any(|(_, it, _)| it.has_address()));
        // Dedicated memory can hold no other image than its own.
        let suits =
            |it: &PooledHeap| it.suits(heap, has_address) && (!heap.is_dedicated || it.objects[0].shape == first.shape);
        let taken = is_pooled.then(|| pool.take(suits)).flatten();
        took_any |= taken.is_some();
        let mut pooled = taken.map_or_else(|| allocate(gpu, number, heap, first, has_address), Ok)?;

        let mut places = HashMap::<_, Vec<_>>::new();
        for (nth, object) in pooled.objects.iter().enumerate().rev() {
            places.entry((object.offset, object.shape)).or_default().push(nth);
        }
        let mut spare: Vec<_> = pooled.objects.drain(..).map(Some).collect();
        for &(index, resource, offset) in &residents {
            let found = places.get_mut(&(offset, resource.shape)).and_then(|places| spare[places.pop()?].take());
            let object = match found.inspect(|object| object.rename(gpu, &resource.name)) {
                Some(object) => object,
                // SAFETY: the plan's placements suit this device, and each recording keeps its objects.
                None => Arc::new(unsafe { Stored::placed(gpu, resource, pooled.memory.clone(), offset) }?),
            };
            pooled.objects.push(stored[index].insert(object).clone());
        }
        pooled.objects.extend(spare.into_iter().flatten());
        pool.in_use.extend(is_pooled.then_some(PooledHeap { objects_in_use: residents.len(), ..pooled }));
    }
    Ok(took_any)
}

/// A dedicated heap is allocated with its image, `first`.
fn allocate(gpu: &Gpu, number: usize, heap: &Heap, first: &Resource, has_address: bool) -> Result<PooledHeap> {
    let (memory, objects) = match first.shape {
        Shape::Image(info, usage) if heap.is_dedicated => {
            let image =
                Stored::dedicated(gpu.image_with_memory(&first.name, &info, usage, heap.memory_types)?, first.shape);
            (image.memory.clone(), vec![Arc::new(image)])
        }
        _ => {
            let needs = vk::MemoryRequirements {
                size: heap.size,
                alignment: heap.alignment,
                memory_type_bits: heap.memory_types,
            };
            let name = if first.origin.lasts() { first.name.clone() } else { format!("frame heap {number}") };
            (Arc::new(Block::new(gpu, &name, needs, MemoryLocation::Device, has_address)?), Vec::new())
        }
    };
    Ok(PooledHeap { memory, heap: *heap, has_address, objects, objects_in_use: 0 })
}
