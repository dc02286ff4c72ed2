//! The caller's memory callbacks, as an allocator.

use std::ffi::{CString, c_char, c_void};

use glowgraph::gpu::{Allocation, Allocator, MemoryRequest};
use glowgraph::vk::Handle;
use glowgraph::{Error, Result};

use crate::vulkan::*;

/// What the allocate callback is asked for. The bloom never maps memory.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct glowgraph_memory_request {
    /// The library's. Later libraries may pass a longer struct.
    pub struct_size: usize,
    /// For debugging. It lasts until the callback returns.
    pub name: *const c_char,
    /// Each memory type in it is device-local. Size and alignment are multiples of `bufferImageGranularity`, so you
    /// need not know what the memory will hold. Several images share it, so do not dedicate it to one.
    pub requirements: VkMemoryRequirements,
}

/// A range of device memory.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct glowgraph_allocation {
    /// The library's. Leave it as it is.
    pub struct_size: usize,
    pub memory: VkDeviceMemory,
    pub offset: VkDeviceSize,
    /// Whatever you need in order to free it, such as a `VmaAllocation`.
    pub handle: *mut c_void,
}

/// Fills in `allocation` and returns `VK_SUCCESS`, or returns an error such as `VK_ERROR_OUT_OF_DEVICE_MEMORY`.
pub type glowgraph_allocate_callback = Option<
    unsafe extern "C" fn(
        user_data: *mut c_void,
        request: *const glowgraph_memory_request,
        allocation: *mut glowgraph_allocation,
    ) -> VkResult,
>;

/// Takes an allocation back. The device has finished with it.
pub type glowgraph_free_callback =
    Option<unsafe extern "C" fn(user_data: *mut c_void, allocation: *const glowgraph_allocation)>;

pub(crate) struct Callbacks {
    pub allocate:
        unsafe extern "C" fn(*mut c_void, *const glowgraph_memory_request, *mut glowgraph_allocation) -> VkResult,
    pub free: unsafe extern "C" fn(*mut c_void, *const glowgraph_allocation),
    pub user_data: *mut c_void,
}

// SAFETY: the header requires the callbacks to work on each thread that uses the context.
unsafe impl Send for Callbacks {}
// SAFETY: as above, and on several at once if the caller uses it on several at once.
unsafe impl Sync for Callbacks {}
// SAFETY: `handle` is only ever given back to the callbacks.
unsafe impl Send for glowgraph_allocation {}
// SAFETY: as above.
unsafe impl Sync for glowgraph_allocation {}

// SAFETY: the header passes the trait's contract on to the callbacks.
unsafe impl Allocator for Callbacks {
    fn allocate(&self, &MemoryRequest { name, requirements, .. }: &MemoryRequest<'_>) -> Result<Allocation> {
        let c_name = CString::new(name).unwrap_or_default();
        let struct_size = size_of::<glowgraph_memory_request>();
        let request = glowgraph_memory_request { struct_size, name: c_name.as_ptr(), requirements };
        let mut given = glowgraph_allocation {
            struct_size: size_of::<glowgraph_allocation>(),
            memory: VkDeviceMemory::null(),
            offset: 0,
            handle: std::ptr::null_mut(),
        };
        // SAFETY: both structs and the name outlive the call.
        let reason = match unsafe { (self.allocate)(self.user_data, &request, &mut given) } {
            VkResult::SUCCESS if given.memory.is_null() => "the allocate callback gave no memory".into(),
            VkResult::SUCCESS if !given.offset.is_multiple_of(requirements.alignment) => {
                // SAFETY: the callback has just made it, and nothing is bound to it.
                unsafe { (self.free)(self.user_data, &given) };
                let (offset, alignment) = (given.offset, requirements.alignment);
                format!("the allocate callback gave the offset {offset}, which is not a multiple of {alignment}")
            }
            VkResult::SUCCESS => return Ok(Allocation::new(given.memory, given.offset, None, given)),
            VkResult::ERROR_OUT_OF_DEVICE_MEMORY | VkResult::ERROR_OUT_OF_HOST_MEMORY => {
                return Err(Error::OutOfMemory { during: format!("the allocate callback, for '{name}'") });
            }
            VkResult::ERROR_DEVICE_LOST => return Err(Error::DeviceLost { call: "the allocate callback" }),
            other => format!("the allocate callback returned {other:?}"),
        };
        Err(Error::Allocation { resource: name.into(), reason })
    }

    unsafe fn free(&self, allocation: Allocation) {
        if let Some(given) = allocation.token.downcast_ref::<glowgraph_allocation>() {
            // SAFETY: passed on to the caller.
            unsafe { (self.free)(self.user_data, given) }
        }
    }
}
