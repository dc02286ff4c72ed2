//! A plan's barriers as Vulkan structs, made once. Only their handles are filled in later.

use std::ops::Range;

use ash::vk;

use crate::gpu::{Gpu, subresource_range};
use crate::graph::{Barrier, Condition, Resource, Shape, aspects};

/// One `vkCmdPipelineBarrier2`, as a range of each of the lists.
pub struct BarrierCall {
    /// How many global barriers before the first range go into a call of their own, ahead of this one.
    flushes: u32,
    /// Whether any of them may be off while the call is made.
    is_switched: bool,
    ranges: [Range<u32>; 3],
}

/// Room for the barriers of one call.
#[derive(Default)]
pub struct Lists {
    memory: Vec<vk::MemoryBarrier2<'static>>,
    buffers: Vec<vk::BufferMemoryBarrier2<'static>>,
    images: Vec<vk::ImageMemoryBarrier2<'static>>,
}

#[derive(Default)]
pub struct Barriers {
    all: Lists,
    /// For each of the lists, when each entry is recorded.
    conditions: [Vec<Condition>; 3],
    /// For each buffer and image barrier, its resource.
    resources: [Vec<usize>; 2],
    /// The entries of those two lists whose objects change from frame to frame.
    changing: [Vec<usize>; 2],
    /// The most barriers in a call of which some may be off.
    widest: usize,
}

impl Barriers {
    /// Adds a call that is made when `made` holds. `find` gives a barrier's resource.
    pub fn add<'r>(
        &mut self,
        barriers: &[Barrier],
        made: Condition,
        find: impl Fn(usize) -> &'r Resource,
    ) -> BarrierCall {
        // Barriers that take over from the same writes need only one flush.
        let mut flushes: Vec<_> = barriers.iter().filter_map(Barrier::alias_flush).collect();
        flushes.dedup();
        let flushes = self.append(&flushes, &find)[0].len() as u32;
        let is_switched = barriers.iter().any(|barrier| barrier.condition != made);
        self.widest = self.widest.max(if is_switched { barriers.len() } else { 0 });
        BarrierCall { flushes, is_switched, ranges: self.append(barriers, &find) }
    }

    fn append<'r>(&mut self, barriers: &[Barrier], find: &impl Fn(usize) -> &'r Resource) -> [Range<u32>; 3] {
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
            let (family, resource) = (vk::QUEUE_FAMILY_IGNORED, find(index));
            let list = usize::from(resource.shape.image().is_some());
            self.changing[list].extend((!resource.origin.is_fixed()).then_some(self.resources[list].len()));
            self.resources[list].push(index);
            match &resource.shape {
                Shape::Image(info, _) => {
                    let barrier = scoped!(ImageMemoryBarrier2).old_layout(before.layout).new_layout(after.layout);
                    let barrier = barrier.src_queue_family_index(family).dst_queue_family_index(family);
                    let mut range = subresource_range(range, aspects(info.format));
                    // Newer devices count a 3D image's slices as layers here, and this reaches them all either way.
                    if info.is_volume() {
                        range.layer_count = vk::REMAINING_ARRAY_LAYERS;
                    }
                    images.push(barrier.subresource_range(range));
                    of_images.push(condition);
                }
                Shape::Buffer(..) => {
                    let bytes = resource.bytes(range);
                    let size = if resource.cuts.is_empty() { vk::WHOLE_SIZE } else { bytes.end - bytes.start };
                    let barrier = scoped!(BufferMemoryBarrier2).offset(bytes.start).size(size);
                    buffers.push(barrier.src_queue_family_index(family).dst_queue_family_index(family));
                    of_buffers.push(condition);
                }
            }
        }
        let ends = self.all.lengths();
        [0, 1, 2].map(|list| starts[list]..ends[list])
    }

    /// Fills in every handle, given each resource's.
    pub fn point_at(&mut self, handles: impl Fn(usize) -> (vk::Buffer, vk::Image)) {
        let (Lists { buffers, images, .. }, [of_buffers, of_images]) = (&mut self.all, &self.resources);
        buffers.iter_mut().zip(of_buffers).for_each(|(barrier, &resource)| barrier.buffer = handles(resource).0);
        images.iter_mut().zip(of_images).for_each(|(barrier, &resource)| barrier.image = handles(resource).1);
    }

    /// Fills in only the handles that change from frame to frame.
    pub fn point_changing_at(&mut self, handles: impl Fn(usize) -> (vk::Buffer, vk::Image)) {
        let (Lists { buffers, images, .. }, [of_buffers, of_images]) = (&mut self.all, &self.resources);
        self.changing[0].iter().for_each(|&entry| buffers[entry].buffer = handles(of_buffers[entry]).0);
        self.changing[1].iter().for_each(|&entry| images[entry].image = handles(of_images[entry]).1);
    }

    /// Makes room in `chosen` for any of these calls, so that recording allocates nothing.
    pub fn reserve(&self, chosen: &mut Lists) {
        chosen.memory.reserve(self.widest);
        chosen.buffers.reserve(self.widest);
        chosen.images.reserve(self.widest);
    }

    /// Records nothing for a call without barriers that are on. `truth` has each condition by its number.
    ///
    /// # Safety
    /// `cmd` must be recording, outside rendering, and the objects last pointed at must be alive.
    #[inline]
    pub unsafe fn record(
        &self,
        gpu: &Gpu,
        cmd: vk::CommandBuffer,
        call: &BarrierCall,
        truth: &[bool],
        chosen: &mut Lists,
    ) {
        let mut record = |ranges: &[Range<u32>; 3]| {
            if call.is_switched {
                self.choose(ranges, truth, chosen);
                // SAFETY: passed on to the caller.
                unsafe { chosen.record(gpu, cmd, &chosen.lengths().map(|length| 0..length)) }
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

    fn choose(&self, [memory, buffers, images]: &[Range<u32>; 3], truth: &[bool], chosen: &mut Lists) {
        fn copy<T: Copy>(from: &[T], conditions: &[Condition], range: &Range<u32>, truth: &[bool], to: &mut Vec<T>) {
            to.clear();
            let entries = (range.start as usize..range.end as usize).filter(|&entry| truth[conditions[entry].number()]);
            entries.for_each(|entry| to.push(from[entry]));
        }
        copy(&self.all.memory, &self.conditions[0], memory, truth, &mut chosen.memory);
        copy(&self.all.buffers, &self.conditions[1], buffers, truth, &mut chosen.buffers);
        copy(&self.all.images, &self.conditions[2], images, truth, &mut chosen.images);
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
