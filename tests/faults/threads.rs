//! One thread opens and closes a device while others work on theirs, and several compile one frame's pipelines.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{self, TryRecvError};
use std::thread;
use std::time::Duration;

use glowgraph::bloom::{BloomRecorder, Technique};
use glowgraph::gpu::{Buffer, Gpu};
use glowgraph::vk;

use crate::common::{assert_silent, messages_on, options};
use crate::engine::{IN_FLIGHT, View, adopt, parts, settings};
use crate::spy;

/// The calls that change the loader's list of drivers and devices.
const CHANGES: [&str; 5] =
    ["vkCreateInstance", "vkEnumeratePhysicalDevices", "vkCreateDevice", "vkDestroyDevice", "vkDestroyInstance"];

/// Opens and closes a device, while another thread repeats `work`, which calls `search`, on its own. Gives each of
/// the [`CHANGES`] that was made, with how often `search` was called during it.
fn searches_during_changes(search: &'static str, work: fn(&Gpu)) -> Vec<(&'static str, usize)> {
    static SEARCHES: AtomicUsize = AtomicUsize::new(0);
    let (report, changes) = mpsc::channel();
    thread::scope(|scope| {
        let ((start, started), (_keep_going, going)) = (mpsc::channel(), mpsc::channel::<()>());
        scope.spawn(move || {
            spy::with_gpu(&options(), |gpu| {
                assert!(spy::calls_in(|| work(gpu)).1.contains_key(search));
                let count = move |call| _ = SEARCHES.fetch_add(usize::from(call == search), SeqCst);
                spy::with(|spy| spy.before_call = Some(Box::new(count)));
                start.send(()).unwrap();
                while going.try_recv() == Err(TryRecvError::Empty) {
                    work(gpu);
                }
            });
        });
        started.recv().unwrap();
        // The pause only gives an overlap time to happen. The test passes however long it takes.
        let pause_in_changes = move |call| {
            if CHANGES.contains(&call) {
                let before = SEARCHES.load(SeqCst);
                thread::sleep(Duration::from_millis(20));
                report.send((call, SEARCHES.load(SeqCst) - before)).unwrap();
            }
        };
        spy::with(|spy| spy.before_call = Some(Box::new(pause_in_changes)));
        spy::with_gpu(&options(), |_| ());
    });
    let mut changes: Vec<_> = changes.try_iter().collect();
    changes.dedup();
    changes
}

#[test]
fn the_loader_never_searches_its_devices_while_another_thread_changes_them() {
    let name_a_buffer = |gpu: &Gpu| drop(Buffer::new(gpu, "named", 4, vk::BufferUsageFlags::TRANSFER_DST).unwrap());
    let load_functions = |gpu: &Gpu| {
        let mut parts = parts(gpu);
        parts.labels = true;
        drop(adopt(parts));
    };
    let undisturbed = CHANGES.map(|call| (call, 0));
    assert_eq!(searches_during_changes("vkSetDebugUtilsObjectNameEXT", name_a_buffer), undisturbed);
    assert_eq!(searches_during_changes("vkGetDeviceProcAddr", load_functions), undisturbed);
}

#[test]
fn a_pipeline_that_fails_on_one_of_several_threads_fails_the_build_and_leaks_nothing() {
    let mut options = options();
    options.compile_threads = std::num::NonZeroUsize::new(3);
    let (_, messages) = messages_on(spy::open(&options), |gpu| {
        let view = View::new(gpu, 48, 32);
        let prepare =
            || BloomRecorder::new(gpu, IN_FLIGHT).prepare(&settings(Technique::Natural), &view.images()).map(drop);
        spy::plan("vkCreateGraphicsPipelines", vk::Result::ERROR_OUT_OF_HOST_MEMORY, 1);
        // The spy sees only this thread, and the others may take all the work.
        let failure = (0..100).find_map(|_| {
            gpu.free_unused_pipelines();
            prepare().err()
        });
        assert_eq!(failure, Some(glowgraph::Error::OutOfMemory { during: "vkCreateGraphicsPipelines".into() }));
        assert_eq!(prepare(), Ok(()));
    });
    assert_silent(&messages);
}
