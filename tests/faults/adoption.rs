//! Working on the caller's device.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use glowgraph::bloom::{BloomRecorder, Settings, Technique};
use glowgraph::frame::Runner;
use glowgraph::gpu::{Allocation, Allocator, Gpu, MemoryLocation, MemoryRequest};
use glowgraph::vk::{self, Handle};
use glowgraph::{Error, Result};
use gpu_allocator::vulkan;

use crate::common::options;
use crate::engine::{Engine, IN_FLIGHT, View, adopt, parts, picture, settings};
use crate::spy;

#[test]
fn nothing_of_theirs_is_destroyed_submitted_or_waited_for() {
    spy::with_gpu(&options(), |theirs| {
        let (mut engine, views) = (Engine::new(theirs), [View::new(theirs, 48, 32), View::new(theirs, 40, 30)]);
        let before = spy::with(|spy| spy.live.clone());
        let (mut recorder, mut calls) = spy::calls_in(|| {
            let mut parts = parts(theirs);
            parts.queue = Some(*theirs.queue().unwrap());
            BloomRecorder::new(&adopt(parts), IN_FLIGHT)
        });
        for (view, technique) in
            [(0, Technique::Natural), (1, Technique::Natural), (1, Technique::Atomic), (0, Technique::Natural)]
        {
            let record = |cmd| {
                // SAFETY: the engine keeps two frames in flight, and waits before the recorder goes.
                let (result, made) =
                    spy::calls_in(|| unsafe { recorder.record(cmd, &settings(technique), &views[view].images()) });
                calls.extend(made);
                result
            };
            engine.frame(record).unwrap();
        }
        engine.wait();
        calls.extend(spy::calls_in(|| drop(recorder)).1);

        assert!(calls.contains_key("vkCmdBeginRendering") && calls.contains_key("vkDestroyPipeline"), "{calls:?}");
        assert!(!calls.keys().any(|call| call.contains("Submit") || call.contains("Wait")), "{calls:?}");
        assert_eq!(spy::with(|spy| spy.live.clone()), before);
        views.iter().for_each(|view| _ = view.picture());
    });
}

#[test]
fn what_cannot_be_adopted_or_done_without_a_queue_is_named() {
    spy::with_gpu(&options(), |theirs| {
        assert_eq!(Runner::new(&adopt(parts(theirs))).err(), Some(Error::NoQueue));
        let [mut old, mut queueless] = [parts(theirs), parts(theirs)];
        (old.api_version, queueless.queue_family) = (vk::API_VERSION_1_1, 99);
        for (parts, missing) in
            [(old, "Vulkan 1.2 (it runs as 1.1.0)"), (queueless, "graphics and compute in queue family 99")]
        {
            // SAFETY: the handles are valid.
            let found = unsafe { Gpu::adopt(parts) }.err();
            assert_eq!(found, Some(Error::Unsupported { device: theirs.name(), missing: missing.into() }));
        }
    });
}

#[test]
fn memory_can_come_from_their_gpu_allocator() {
    spy::with_gpu(&options(), |theirs| {
        let allocator = vulkan::Allocator::new(&vulkan::AllocatorCreateDesc {
            instance: theirs.instance().clone(),
            device: theirs.device().clone(),
            physical_device: theirs.physical(),
            debug_settings: Default::default(),
            buffer_device_address: false,
            allocation_sizes: gpu_allocator::AllocationSizes::new(4 << 20, 4 << 20),
        });
        let allocator = Arc::new(Mutex::new(allocator.unwrap()));
        let allocated = || allocator.lock().unwrap().generate_report().total_allocated_bytes;
        let mut parts = parts(theirs);
        parts.allocator = Some(allocator.clone());
        let (ours, view) = (adopt(parts), View::new(theirs, 48, 32));
        let mut recorder = BloomRecorder::new(&ours, IN_FLIGHT);
        let planned = recorder.prepare(&Settings::default(), &view.images()).unwrap().memory.bytes;
        assert!(planned > 0 && allocated() >= planned);
        drop(recorder);
        assert_eq!(picture(theirs, &ours, Technique::Pyramid), picture(theirs, theirs, Technique::Pyramid));
        drop(ours);
        assert_eq!((allocated(), Arc::strong_count(&allocator)), (0, 1));
    });
}

/// One memory object for each request, used from an offset that an overrun would not survive.
struct Plain {
    gpu: Gpu,
    live: AtomicUsize,
    limit: AtomicUsize,
}

// SAFETY: each allocation has memory of its own, of a type that the request allows.
unsafe impl Allocator for Plain {
    fn allocate(&self, request: &MemoryRequest<'_>) -> Result<Allocation> {
        assert_eq!(request.location, MemoryLocation::Device);
        if self.live.load(Relaxed) >= self.limit.load(Relaxed) {
            return Err(Error::OutOfMemory { during: format!("the engine's allocator, for '{}'", request.name) });
        }
        let vk::MemoryRequirements { size, alignment, memory_type_bits } = request.requirements;
        let info = vk::MemoryAllocateInfo::default()
            .allocation_size(3 * alignment + size)
            .memory_type_index(memory_type_bits.trailing_zeros());
        self.live.fetch_add(1, Relaxed);
        // SAFETY: `info` is complete.
        Ok(Allocation::new(unsafe { self.gpu.device().allocate_memory(&info, None) }.unwrap(), 3 * alignment, None, ()))
    }

    unsafe fn free(&self, allocation: Allocation) {
        self.live.fetch_sub(1, Relaxed);
        // SAFETY: passed on to the caller.
        unsafe { self.gpu.device().free_memory(allocation.memory, None) }
    }
}

#[test]
fn memory_can_come_from_their_own_allocator() {
    spy::with_gpu(&options(), |theirs| {
        let allocator = Arc::new(Plain { gpu: theirs.clone(), live: 0.into(), limit: 0.into() });
        let mut parts = parts(theirs);
        parts.allocator = Some(allocator.clone());
        let (ours, view) = (adopt(parts), View::new(theirs, 48, 32));
        let found = BloomRecorder::new(&ours, IN_FLIGHT).prepare(&Settings::default(), &view.images()).err().unwrap();
        assert_eq!(found.to_string(), "out of memory in the engine's allocator, for 'frame heap 0'");

        allocator.limit.store(usize::MAX, Relaxed);
        assert_eq!(picture(theirs, &ours, Technique::Natural), picture(theirs, theirs, Technique::Natural));
        assert_eq!(allocator.live.load(Relaxed), 0);
    });
}

#[test]
fn pipelines_go_through_their_cache_and_views_share_them() {
    spy::with_gpu(&options(), |theirs| {
        // SAFETY: the info is complete.
        let cache = unsafe { theirs.device().create_pipeline_cache(&Default::default(), None) }.unwrap();
        let (mut parts, view) = (parts(theirs), View::new(theirs, 48, 32));
        parts.pipeline_cache = cache;
        let ours = adopt(parts);
        let pipelines_made = |technique| {
            let mut recorder = BloomRecorder::new(&ours, IN_FLIGHT);
            let (_, calls) = spy::calls_in(|| _ = recorder.prepare(&settings(technique), &view.images()).unwrap());
            calls.keys().filter(|call| call.ends_with("Pipelines")).count()
        };
        assert_eq!((pipelines_made(Technique::Natural), pipelines_made(Technique::Natural)), (1, 0));
        assert_eq!(spy::with(|spy| spy.pipeline_cache), cache.as_raw());
        drop(ours);
        // SAFETY: nothing uses it any more. The layer would report a second destruction.
        unsafe { theirs.device().destroy_pipeline_cache(cache, None) };
    });
}

#[test]
fn recorders_on_several_threads_draw_the_same() {
    crate::common::with_gpu(|theirs| {
        let ours = adopt(parts(theirs));
        let pictures = std::thread::scope(|scope| {
            let threads = [(); 2].map(|()| {
                let mut recorder = BloomRecorder::new(&ours, IN_FLIGHT);
                scope.spawn(move || {
                    let view = View::new(theirs, 48, 32);
                    Engine::new(theirs).draw(&mut recorder, &settings(Technique::Pyramid), &view);
                    view.picture()
                })
            });
            threads.map(|thread| thread.join().unwrap())
        });
        assert_eq!(pictures[0], pictures[1]);
    });
}
