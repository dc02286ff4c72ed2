//! A plan's barriers as Vulkan structs, made once. A recording only fills in the handles that change.

use std::ops::Range;

use ash::vk;

use super::resources::Object;
use crate::gpu::{Gpu, subresource_range};
use crate::graph::{Barrier, Condition, FirstFrame, Plan, Resource, Shape, aspects};

/// One `vkCmdPipelineBarrier2`, as a range of each of the lists.
pub(super) struct Call {
    /// How many global barriers before the first range go into a call of their own, ahead of this one.
    flushes: u32,
    /// Whether any of them may be off while the call is made.
    is_switched: bool,
    ranges: [Range<u32>; 3],
}

#[derive(Default)]
struct Lists {
    memory: Vec<vk::MemoryBarrier2<'static>>,
    buffers: Vec<vk::BufferMemoryBarrier2<'static>>,
    images: Vec<vk::ImageMemoryBarrier2<'static>>,
}

#[derive(Default)]
pub(super) struct Barriers {
    all: Lists,
    /// For each of the lists, when each entry is recorded.
    conditions: [Vec<Condition>; 3],
    /// Room for those of any one call that are on, so that recording allocates nothing.
    chosen: Lists,
    /// The entries of resources whose objects change, each with its resource.
    changing_buffers: Vec<(usize, usize)>,
    changing_images: Vec<(usize, usize)>,
}

impl Barriers {
    /// Adds a call on a plan's own resources, which is made when `made` holds.
    pub fn add_own(&mut self, plan: &Plan, objects: &[Object], barriers: &[Barrier], made: Condition) -> Call {
        let fixed = |index: usize| plan.resources[index].origin.is_fixed().then_some(objects[index]);
        self.add(barriers, made, |index| (&plan.resources[index], fixed(index)))
    }

    pub fn add_first_frame(&mut self, plan: &Plan, objects: &[Object]) -> [Call; 3] {
        let FirstFrame { before, between, after, .. } = &plan.first_frame;
        [before, between, after].map(|call| self.add_own(plan, objects, call, Condition::ALWAYS))
    }

    /// Adds a call that is made when `made` holds. `find` gives a barrier's resource, with its object if that never changes.
    pub fn add<'r>(
        &mut self,
        barriers: &[Barrier],
        made: Condition,
        find: impl Fn(usize) -> (&'r Resource, Option<Object>),
    ) -> Call {
        // Barriers that take over from the same writes need only one flush.
        let mut flushes: Vec<_> = barriers.iter().filter_map(Barrier::alias_flush).collect();
        flushes.dedup();
        let flushes = self.append(&flushes, &find)[0].len() as u32;
        let is_switched = barriers.iter().any(|barrier| barrier.condition != made);
        if is_switched {
            self.chosen.memory.reserve(barriers.len());
            self.chosen.buffers.reserve(barriers.len());
            self.chosen.images.reserve(barriers.len());
        }
        Call { flushes, is_switched, ranges: self.append(barriers, &find) }
    }

    fn append<'r>(
        &mut self,
        barriers: &[Barrier],
        find: &impl Fn(usize) -> (&'r Resource, Option<Object>),
    ) -> [Range<u32>; 3] {
        let starts = self.all.lengths();
        for &Barrier { resource, range, before, after, condition, .. } in barriers {
            macro_rules! scoped {
                ($kind:ident) => {
                    vk::$kind::default()
                        .src_stage_mask(before.stages)
                        .src_access_mask(before.access)
                        .dst_stage_mask(after.stages)
                        .dst_access_mask(after.access)
                };
            }
            let (Lists { memory, buffers, images }, [of_memory, of_buffers, of_images]) =
                (&mut self.all, &mut self.conditions);
            let Some(index) = resource else {
                memory.push(scoped!(MemoryBarrier2));
                of_memory.push(condition);
                continue;
            };
            let (family, (resource, fixed)) = (vk::QUEUE_FAMILY_IGNORED, find(index));
            let (changes, object) = (fixed.is_none(), fixed.unwrap_or_default());
            match &resource.shape {
                Shape::Image(info, _) => {
                    self.changing_images.extend(changes.then_some((images.len(), index)));
                    let barrier = scoped!(ImageMemoryBarrier2).old_layout(before.layout).new_layout(after.layout);
                    let barrier = barrier.src_queue_family_index(family).dst_queue_family_index(family);
                    let mut range = subresource_range(range, aspects(info.format));
                    // Newer devices count a 3D image's slices as layers here, and this reaches them all either way.
                    if info.is_volume() {
                        range.layer_count = vk::REMAINING_ARRAY_LAYERS;
                    }
                    images.push(barrier.image(object.image).subresource_range(range));
                    of_images.push(condition);
                }
                Shape::Buffer(..) => {
                    self.changing_buffers.extend(changes.then_some((buffers.len(), index)));
                    let bytes = resource.bytes(range);
                    let size = if resource.cuts.is_empty() { vk::WHOLE_SIZE } else { bytes.end - bytes.start };
                    let barrier = scoped!(BufferMemoryBarrier2).buffer(object.buffer).offset(bytes.start).size(size);
                    buffers.push(barrier.src_queue_family_index(family).dst_queue_family_index(family));
                    of_buffers.push(condition);
                }
            }
        }
        let ends = self.all.lengths();
        [0, 1, 2].map(|list| starts[list]..ends[list])
    }

    pub fn point_at(&mut self, objects: &[Object]) {
        let Lists { buffers, images, .. } = &mut self.all;
        self.changing_images.iter().for_each(|&(entry, resource)| images[entry].image = objects[resource].image);
        self.changing_buffers.iter().for_each(|&(entry, resource)| buffers[entry].buffer = objects[resource].buffer);
    }

    /// Records nothing for a call without barriers that are on. `truth` has each condition by its number.
    ///
    /// # Safety
    /// `cmd` must be recording, outside rendering, and the objects last pointed at must be alive.
    #[inline]
    pub unsafe fn record(&mut self, gpu: &Gpu, cmd: vk::CommandBuffer, call: &Call, truth: &[bool]) {
        let mut record = |ranges: &[Range<u32>; 3]| {
            if call.is_switched {
                self.choose(ranges, truth);
                // SAFETY: passed on to the caller.
                unsafe { self.chosen.record(gpu, cmd, &self.chosen.lengths().map(|length| 0..length)) }
            } else {
                // SAFETY: passed on to the caller.
                unsafe { self.all.record(gpu, cmd, ranges) }
            }
        };
        if call.flushes > 0 {
            record(&[call.ranges[0].start - call.flushes..call.ranges[0].start, 0..0, 0..0]);
        }
        record(&call.ranges);
    }

    fn choose(&mut self, [memory, buffers, images]: &[Range<u32>; 3], truth: &[bool]) {
        fn copy<T: Copy>(from: &[T], conditions: &[Condition], range: &Range<u32>, truth: &[bool], to: &mut Vec<T>) {
            to.clear();
            let entries = (range.start as usize..range.end as usize).filter(|&entry| truth[conditions[entry].number()]);
            entries.for_each(|entry| to.push(from[entry]));
        }
        copy(&self.all.memory, &self.conditions[0], memory, truth, &mut self.chosen.memory);
        copy(&self.all.buffers, &self.conditions[1], buffers, truth, &mut self.chosen.buffers);
        copy(&self.all.images, &self.conditions[2], images, truth, &mut self.chosen.images);
    }
}

impl Lists {
    /// # Safety
    /// As for [`Barriers::record`].
    #[inline]
    unsafe fn record(&self, gpu: &Gpu, cmd: vk::CommandBuffer, [memory, buffers, images]: &[Range<u32>; 3]) {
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
