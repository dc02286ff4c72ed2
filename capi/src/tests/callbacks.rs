//! The caller's memory and message callbacks.

use std::cell::{Cell, RefCell};
use std::ffi::{CStr, c_char, c_void};

use glowgraph::bloom::Technique;
use glowgraph::gpu::Gpu;
use glowgraph::vk::{self, Handle};

use super::common::with_gpu;
use super::engine::{self, View};
use super::rig::*;
use super::spy::{self, Disguise, Poison};
use crate::memory::{glowgraph_allocation, glowgraph_memory_request};
use crate::messages::glowgraph_severity;

/// One memory object for each request, used from an offset.
struct Allocator<'a> {
    gpu: &'a Gpu,
    live: Cell<usize>,
    fault: Cell<Fault>,
}

#[derive(Clone, Copy)]
enum Fault {
    None,
    Returns(vk::Result),
    Misaligns,
}

unsafe extern "C" fn allocate(
    allocator: *mut c_void,
    request: *const glowgraph_memory_request,
    allocation: *mut glowgraph_allocation,
) -> vk::Result {
    let (allocator, request, allocation) =
        unsafe { (&*allocator.cast::<Allocator<'_>>(), &*request, &mut *allocation) };
    let vk::MemoryRequirements { size, alignment, memory_type_bits } = request.requirements;
    assert_eq!([request.struct_size, allocation.struct_size], [size_of_val(request), size_of_val(allocation)]);
    allocation.offset = match allocator.fault.get() {
        Fault::None => 3 * alignment,
        Fault::Returns(result) => return result,
        Fault::Misaligns => 1,
    };
    let types = unsafe { allocator.gpu.instance().get_physical_device_memory_properties(allocator.gpu.physical()) };
    for (index, kind) in types.memory_types_as_slice().iter().enumerate() {
        let is_local = kind.property_flags.contains(vk::MemoryPropertyFlags::DEVICE_LOCAL);
        assert!(is_local || memory_type_bits >> index & 1 == 0, "the header promises device-local types");
    }
    let info = vk::MemoryAllocateInfo::default().memory_type_index(memory_type_bits.trailing_zeros());
    let info = info.allocation_size(allocation.offset + size);
    allocation.memory = unsafe { allocator.gpu.device().allocate_memory(&info, None) }.unwrap();
    allocation.handle = allocation.memory.as_raw() as _;
    allocator.live.update(|live| live + 1);
    vk::Result::SUCCESS
}

unsafe extern "C" fn free(allocator: *mut c_void, allocation: *const glowgraph_allocation) {
    let allocator = unsafe { &*allocator.cast::<Allocator<'_>>() };
    unsafe { allocator.gpu.device().free_memory(vk::DeviceMemory::from_raw((*allocation).handle as _), None) };
    allocator.live.update(|live| live - 1);
}

#[test]
fn all_memory_comes_from_the_callbacks_and_their_faults_are_named() {
    spy::with_strict_gpu(Disguise::DISCRETE, Some(Poison::Nan), |gpu| {
        let allocator = Allocator { gpu, live: Cell::new(0), fault: Cell::new(Fault::None) };
        let info = glowgraph_context_info {
            allocate_memory: Some(allocate),
            free_memory: Some(free),
            memory_user_data: (&raw const allocator).cast_mut().cast(),
            ..spied_info(gpu)
        };
        let is_null = |info, name| fails(refuse(&info), GLOWGRAPH_ERROR_NULL, name);
        is_null(glowgraph_context_info { free_memory: None, ..info }, "`info->free_memory` is null");
        is_null(glowgraph_context_info { allocate_memory: None, ..info }, "`info->allocate_memory` is null");

        let (recorder, view) = (Recorder::new(&info), View::new(gpu, 48, 32));
        let other = |cause| {
            (
                GLOWGRAPH_ERROR_VULKAN,
                format!("cannot allocate memory for 'frame heap 0': the allocate callback {cause}"),
            )
        };
        for (fault, (code, cause)) in [
            (
                Fault::Returns(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY),
                (GLOWGRAPH_ERROR_OUT_OF_MEMORY, "out of memory in the allocate callback, for 'frame heap 0'".into()),
            ),
            (Fault::Returns(vk::Result::ERROR_TOO_MANY_OBJECTS), other("returned ERROR_TOO_MANY_OBJECTS")),
            (Fault::Returns(vk::Result::SUCCESS), other("gave no memory")),
            (Fault::Misaligns, other("gave the offset 1, which is not a multiple of 65536")),
        ] {
            allocator.fault.set(fault);
            fails(recorder.prepare(&defaults(), &Lent::of(&view).images()), code, &cause);
            assert_eq!(allocator.live.get(), 0);
        }

        allocator.fault.set(Fault::None);
        let memories = || spy::census()["vkAllocateMemory"].0;
        for &technique in Technique::ALL {
            let (settings, theirs) =
                (glowgraph_settings::of(&engine::settings(technique)), memories() - allocator.live.get());
            succeeds(recorder.prepare(&settings, &Lent::of(&view).images()));
            assert!(allocator.live.get() > 0 && memories() == theirs + allocator.live.get());
            assert!(recorder.picture(gpu, &settings) == engine::picture(gpu, gpu, technique), "{technique} differs");
        }
        drop(recorder);
        assert_eq!(allocator.live.get(), 0);
    });
}

type Messages = RefCell<Vec<(glowgraph_severity, String)>>;

unsafe extern "C" fn note(messages: *mut c_void, severity: glowgraph_severity, text: *const c_char) {
    // A call from within a callback must not take the listener from the call around it.
    succeeds(unsafe { glowgraph_settings_validate(&defaults()) });
    let (messages, text) = unsafe { (&*messages.cast::<Messages>(), CStr::from_ptr(text)) };
    messages.borrow_mut().push((severity, text.to_str().unwrap().into()));
}

#[test]
fn each_context_hears_of_its_own_builds_and_errors() {
    with_gpu(|gpu| {
        let [heard, unheard] = [(); 2].map(|()| Messages::default());
        let listening = |messages: &Messages| glowgraph_context_info {
            on_message: Some(note),
            message_user_data: std::ptr::from_ref(messages).cast_mut().cast(),
            ..info(gpu)
        };
        let (recorder, _other) = (Recorder::new(&listening(&heard)), Recorder::new(&listening(&unheard)));
        let view = View::new(gpu, 48, 32);
        let lent = Lent::of(&view);

        // It builds, and then the buffer is too small.
        unsafe { glowgraph_recorder_plan_text(recorder.0, &defaults(), &lent.images(), &mut 1, [0].as_mut_ptr()) };
        let [(glowgraph_severity::Info, built), error] = &heard.take()[..] else { panic!("expected two messages") };
        assert!(built.starts_with("built the bloom for 48x32: "), "{built}");
        assert_eq!(*error, (glowgraph_severity::Error, last_error()));

        succeeds(recorder.prepare(&defaults(), &lent.images()));
        fails(unsafe { glowgraph_settings_validate(std::ptr::null()) }, GLOWGRAPH_ERROR_NULL, "`settings` is null");
        assert_eq!(heard.take(), []);

        refuse(&glowgraph_context_info { queue_family: 99, ..listening(&heard) });
        assert_eq!((heard.take(), unheard.take()), (vec![(glowgraph_severity::Error, last_error())], vec![]));
    });
}
