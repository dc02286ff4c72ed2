//! The part of a frame that lives on the device: heaps, images, buffers, views and descriptor sets.

mod heaps;
mod object;
mod pool;
mod sets;

use std::collections::HashMap;
use std::sync::Arc;

use ash::vk;
pub use object::{Object, Stored};
pub use pool::Pool;
use sets::DescriptorSets;

use super::compiled::CompiledFrame;
use crate::gpu::{Buffer, Gpu, MemoryLocation, Result};
use crate::graph::{Origin, Plan, Resource, Shape};

/// Fields drop in order, so the descriptor sets go before what they hold.
pub struct Storage {
    pub sets: DescriptorSets,
    /// By resource. A history's halves are as the first recording has them.
    pub stored: Vec<Option<Arc<Stored>>>,
    /// By resource.
    pub host: Vec<Option<HostBuffers>>,
    /// By view, for the first recording and for the second. Those of imports are null.
    pub views: Vec<[vk::ImageView; 2]>,
    /// Whether it has any of the pool's memory, which earlier frames may still be using.
    pub reuses_memory: bool,
}

/// An upload or readback buffer for each frame in flight.
#[derive(Clone)]
pub struct HostBuffers {
    buffers: Vec<Buffer>,
    /// The number of the first recording that had them.
    pub since: u64,
}

/// What new storage starts with.
#[derive(Default)]
pub struct Reused<'a> {
    /// Objects, each with its resource in the new plan. A heap has all of its resources here, or none.
    pub given: Vec<(usize, Arc<Stored>)>,
    /// A frame whose host buffers can go on.
    pub host: Option<(&'a Plan, &'a Storage)>,
}

impl Storage {
    /// `recording` is the number of the first that will use it.
    pub fn new(gpu: &Gpu, compiled: &CompiledFrame, pool: &mut Pool, reused: Reused, recording: u64) -> Result<Self> {
        let (plan, mut stored) = (compiled.plan(), vec![None; compiled.plan().resources.len()]);
        reused.given.into_iter().for_each(|(index, object)| stored[index] = Some(object));
        pool.release_all(recording);
        let reuses_memory = heaps::fill(gpu, plan, pool, &mut stored)?;
        pool.trim(plan.resources.iter().map(|resource| resource.shape));

        let earlier = reused.host.into_iter().flat_map(|(plan, storage)| plan.resources.iter().zip(&storage.host));
        let mut earlier: HashMap<_, _> =
            earlier.filter_map(|(it, host)| Some((host_key(it)?, host.as_ref()?))).collect();
        let host =
            plan.resources.iter().map(|resource| match host_key(resource).map(|key| (key, earlier.remove(&key))) {
                None => Ok(None),
                Some((_, Some(earlier))) => Ok(Some(earlier.clone())),
                Some(((name, size, usage, is_upload), None)) => {
                    let location = if is_upload { MemoryLocation::Upload } else { MemoryLocation::Readback };
                    let buffers = (0..plan.frames_in_flight).map(|_| Buffer::zeroed(gpu, name, size, usage, location));
                    Ok(Some(HostBuffers { buffers: buffers.collect::<Result<_>>()?, since: recording }))
                }
            });
        let host = host.collect::<Result<_>>()?;

        let mut views = Vec::with_capacity(compiled.views.keys.len());
        for &(index, desc) in &compiled.views.keys {
            // SAFETY: each image was made with the usage of every access to it, and a history's halves alike.
            let view =
                |index: usize| stored[index].as_ref().map(|it| unsafe { it.view(&desc, &plan.resources[index].name) });
            let first = view(index).transpose()?.unwrap_or_default();
            views.push([first, plan.resources[index].origin.other_half().and_then(view).transpose()?.unwrap_or(first)]);
        }

        let storage = Self { sets: DescriptorSets::new(gpu, compiled)?, stored, host, views, reuses_memory };
        let (objects, views) = storage.first_handles();
        for (index, set) in compiled.sets.iter().enumerate().filter(|(_, set)| !set.changes) {
            // SAFETY: the set is new, and holds only what this storage owns.
            unsafe { storage.sets.write(gpu, (index, 0), set, (&objects, &views), |_| true) }?;
        }
        Ok(storage)
    }

    /// Null for a resource that has no place in a heap.
    pub fn object(&self, resource: usize) -> Object {
        self.stored[resource].as_ref().map(|stored| stored.object()).unwrap_or_default()
    }

    /// The object of each resource and the handle of each view, as far as they are the frame's own.
    pub fn first_handles(&self) -> (Vec<Object>, Vec<vk::ImageView>) {
        (
            (0..self.stored.len()).map(|index| self.object(index)).collect(),
            self.views.iter().map(|pair| pair[0]).collect(),
        )
    }

    /// Its objects, to make it again with some of them replaced.
    pub fn objects(&self) -> impl Iterator<Item = (usize, Arc<Stored>)> {
        self.stored.iter().enumerate().filter_map(|(index, stored)| Some((index, stored.clone()?)))
    }

    pub fn host_buffer(&self, resource: usize, slot: usize) -> Option<&Buffer> {
        self.host[resource].as_ref().map(|host| &host.buffers[slot])
    }
}

/// The name, size and usage of a host buffer that a pass uses, and whether it is for uploads.
fn host_key(resource: &Resource) -> Option<(&str, u64, vk::BufferUsageFlags, bool)> {
    let (Origin::Upload | Origin::Readback, Shape::Buffer(size, usage)) = (resource.origin, resource.shape) else {
        return None;
    };
    resource.lifetime.is_some().then_some((&resource.name, size, usage, resource.origin == Origin::Upload))
}
