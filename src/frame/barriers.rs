//! A plan's barriers as Vulkan structs, made once. A recording only fills in the handles that change.

use std::ops::Range;

use ash::vk;

use super::resources::Object;
use crate::gpu::{Gpu, subresource_range};
use crate::graph::{Barrier, Origin, Plan, Shape, aspects};

/// One `vkCmdPipelineBarrier2`, as a range of each of the lists.
pub(super) struct Call {
    /// How many global barriers before the first range go into a call of their own, ahead of this one.
    flushes: u32,
    ranges: [Range<u32>; 3],
}

#[derive(Default)]
pub(super) struct Barriers {
    memory: Vec<vk::MemoryBarrier2<'static>>,
    buffers: Vec<vk::BufferMemoryBarrier2<'static>>,
    images: Vec<vk::ImageMemoryBarrier2<'static>>,
    /// The entries of resources that are not transient, each with its resource.
    changing_buffers: Vec<(usize, usize)>,
    changing_images: Vec<(usize, usize)>,
}

impl Barriers {
    pub fn add(&mut self, plan: &Plan, objects: &[Object], barriers: &[Barrier]) -> Call {
        let flushes: Vec<_> = barriers.iter().filter_map(Barrier::alias_flush).collect();
        self.append(plan, objects, &flushes);
        Call { flushes: flushes.len() as u32, ranges: self.append(plan, objects, barriers) }
    }

    fn append(&mut self, plan: &Plan, objects: &[Object], barriers: &[Barrier]) -> [Range<u32>; 3] {
        let starts = self.lengths();
        for &Barrier { resource, range, before, after, .. } in barriers {
            macro_rules! scoped {
                ($kind:ident) => {
                    vk::$kind::default()
                        .src_stage_mask(before.stages)
                        .src_access_mask(before.access)
                        .dst_stage_mask(after.stages)
                        .dst_access_mask(after.access)
                };
            }
            let Some(resource) = resource else {
                self.memory.push(scoped!(MemoryBarrier2));
                continue;
            };
            let (family, changes) = (vk::QUEUE_FAMILY_IGNORED, plan.resources[resource].origin != Origin::Transient);
            match &plan.resources[resource].shape {
                Shape::Image(info, _) => {
                    self.changing_images.extend(changes.then_some((self.images.len(), resource)));
                    let barrier = scoped!(ImageMemoryBarrier2).old_layout(before.layout).new_layout(after.layout);
                    let barrier = barrier.src_queue_family_index(family).dst_queue_family_index(family);
                    let range = subresource_range(range, aspects(info.format));
                    self.images.push(barrier.image(objects[resource].image).subresource_range(range));
                }
                Shape::Buffer(..) => {
                    self.changing_buffers.extend(changes.then_some((self.buffers.len(), resource)));
                    let barrier = scoped!(BufferMemoryBarrier2).buffer(objects[resource].buffer).size(vk::WHOLE_SIZE);
                    self.buffers.push(barrier.src_queue_family_index(family).dst_queue_family_index(family));
                }
            }
        }
        let ends = self.lengths();
        [0, 1, 2].map(|list| starts[list]..ends[list])
    }

    pub fn point_at(&mut self, objects: &[Object]) {
        self.changing_images.iter().for_each(|&(entry, resource)| self.images[entry].image = objects[resource].image);
        self.changing_buffers
            .iter()
            .for_each(|&(entry, resource)| self.buffers[entry].buffer = objects[resource].buffer);
    }

    /// Records nothing for a call without barriers.
    ///
    /// # Safety
    /// `cmd` must be recording, outside rendering, and the objects last pointed at must be alive.
    #[inline]
    pub unsafe fn record(&self, gpu: &Gpu, cmd: vk::CommandBuffer, Call { flushes, ranges }: &Call) {
        // SAFETY: passed on to the caller.
        unsafe {
            if *flushes > 0 {
                self.record_ranges(gpu, cmd, &[ranges[0].start - flushes..ranges[0].start, 0..0, 0..0]);
            }
            self.record_ranges(gpu, cmd, ranges);
        }
    }

    /// # Safety
    /// As for [`record`](Self::record).
    #[inline]
    unsafe fn record_ranges(&self, gpu: &Gpu, cmd: vk::CommandBuffer, [memory, buffers, images]: &[Range<u32>; 3]) {
        if images.is_empty() && buffers.is_empty() && memory.is_empty() {
            return;
        }
        let info = vk::DependencyInfo {
            memory_barrier_count: memory.len() as u32,
            p_memory_barriers: start_of(&self.memory, memory),
            buffer_memory_barrier_count: buffers.len() as u32,
            p_buffer_memory_barriers: start_of(&self.buffers, buffers),
            image_memory_barrier_count: images.len() as u32,
            p_image_memory_barriers: start_of(&self.images, images),
            ..Default::default()
        };
        // SAFETY: passed on to the caller.
        unsafe { (gpu.commands().pipeline_barrier)(cmd, &info) };
    }

    fn lengths(&self) -> [u32; 3] {
        [self.memory.len(), self.buffers.len(), self.images.len()].map(|length| length as u32)
    }
}

/// Null for an empty range: Mesa allocates a copy of any list that has an address.
fn start_of<T>(list: &[T], range: &Range<u32>) -> *const T {
    if range.is_empty() { std::ptr::null() } else { list[range.start as usize..range.end as usize].as_ptr() }
}
