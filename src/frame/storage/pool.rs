//! The heaps of a frame's transients, with their images and buffers, kept for the frames that replace it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use ash::vk;

use super::object::Stored;
use crate::gpu::{Block, Gpu};
use crate::graph::{DeviceInfo, Heap, ImageInfo, MemoryNeeds, Refusal, Shape};

/// Spare heaps hold no more than the heaps in use do, and this much besides.
const SPARE_BYTES: u64 = 64 << 20;
/// A heap has no more spare images and buffers than it has in use, and this many besides.
const SPARE_OBJECTS: usize = 64;
/// How many recordings a spare heap is kept for.
const SPARE_RECORDINGS: u64 = 120;

#[derive(Clone)]
pub struct PooledHeap {
    pub memory: Arc<Block>,
    pub heap: Heap,
    pub has_address: bool,
    /// Those that the frame uses come first, and then the spare ones from the newest on.
    pub objects: Vec<Arc<Stored>>,
    pub objects_in_use: usize,
}

impl PooledHeap {
    /// Whether it can stand for a heap of a plan, without wasting more than that takes.
    pub fn suits(&self, wanted: &Heap, needs_address: bool) -> bool {
        let Heap { size, alignment, memory_types, is_dedicated, .. } = self.heap;
        (wanted.size..=wanted.size.saturating_mul(2)).contains(&size)
            && alignment.is_multiple_of(wanted.alignment)
            && memory_types & !wanted.memory_types == 0
            && is_dedicated == wanted.is_dedicated
            && (self.has_address || !needs_address)
    }
}

#[derive(Clone, Default)]
pub struct Pool {
    pub in_use: Vec<PooledHeap>,
    /// Each with the number of the first recording that did not use it. The newest come first.
    spare: Vec<(u64, PooledHeap)>,
    /// What the device said of each shape. Asking it makes an object.
    needs: HashMap<Shape, MemoryNeeds>,
}

impl Pool {
    /// Makes every heap spare, for a new frame to take from.
    pub fn release_all(&mut self, recording: u64) {
        self.spare.splice(0..0, self.in_use.drain(..).map(|heap| (recording, heap)));
    }

    /// Takes the smallest of the spare heaps that `suits`.
    pub fn take(&mut self, suits: impl Fn(&PooledHeap) -> bool) -> Option<PooledHeap> {
        let suitable = self.spare.iter().enumerate().filter(|(_, (_, heap))| suits(heap));
        let (nth, _) = suitable.min_by_key(|(_, (_, heap))| heap.heap.size)?;
        Some(self.spare.remove(nth).1)
    }

    /// Lets go of what is beyond the limits. `shapes` are those of the frame's resources.
    pub fn trim(&mut self, shapes: impl Iterator<Item = Shape>) {
        self.in_use.iter_mut().for_each(|heap| heap.objects.truncate(2 * heap.objects_in_use + SPARE_OBJECTS));
        let mut room = SPARE_BYTES + self.in_use.iter().map(|it| it.heap.size).sum::<u64>();
        self.spare.retain(|(_, spare)| room.checked_sub(spare.heap.size).map(|left| room = left).is_some());
        let heaps = self.in_use.iter().chain(self.spare.iter().map(|(_, heap)| heap));
        let shapes = shapes.chain(heaps.flat_map(|heap| &heap.objects).map(|object| object.shape));
        self.needs = shapes.filter_map(|shape| Some((shape, *self.needs.get(&shape)?))).collect();
    }

    /// Lets go of the heaps that have been spare for long.
    #[inline]
    pub fn age(&mut self, recording: u64) {
        while self.spare.pop_if(|(since, _)| *since + SPARE_RECORDINGS <= recording).is_some() {}
    }

    pub fn empty(&mut self) {
        self.spare.clear();
        self.in_use.iter_mut().for_each(|heap| heap.objects.truncate(heap.objects_in_use));
    }

    pub fn spare_bytes(&self) -> u64 {
        self.spare.iter().map(|(_, spare)| spare.heap.size).sum()
    }

    /// The device, asked only about the shapes that are new to the pool.
    pub fn device<'a>(&'a mut self, gpu: &'a Gpu) -> impl DeviceInfo {
        Remembering { gpu, needs: RefCell::new(&mut self.needs) }
    }
}

struct Remembering<'a> {
    gpu: &'a Gpu,
    needs: RefCell<&'a mut HashMap<Shape, MemoryNeeds>>,
}

impl Remembering<'_> {
    fn ask(&self, shape: Shape, ask: impl FnOnce() -> Result<MemoryNeeds, Refusal>) -> Result<MemoryNeeds, Refusal> {
        let mut known = self.needs.borrow_mut();
        let needs = known.get(&shape).copied().map_or_else(ask, Ok)?;
        known.insert(shape, needs);
        Ok(needs)
    }
}

impl DeviceInfo for Remembering<'_> {
    fn format_features(&self, format: vk::Format) -> vk::FormatFeatureFlags {
        self.gpu.format_features(format)
    }

    fn image_memory(&self, info: &ImageInfo, usage: vk::ImageUsageFlags) -> Result<MemoryNeeds, Refusal> {
        self.ask(Shape::Image(*info, usage), || self.gpu.image_memory(info, usage))
    }

    fn buffer_memory(&self, size: u64, usage: vk::BufferUsageFlags) -> Result<MemoryNeeds, Refusal> {
        self.ask(Shape::Buffer(size, usage), || self.gpu.buffer_memory(size, usage))
    }

    fn granularity(&self) -> u64 {
        self.gpu.granularity()
    }

    fn max_allocation(&self) -> u64 {
        self.gpu.max_allocation()
    }

    fn lazy_memory_types(&self) -> u32 {
        self.gpu.lazy_memory_types()
    }
}
