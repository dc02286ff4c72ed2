//! A lock for the Vulkan loader's list of every driver and device in the process.
//!
//! To find the driver behind a device, the loader walks that list, while another thread may be freeing an entry of it.
//! So closing one device can crash a call on another, though Vulkan allows both at once
//! (<https://github.com/KhronosGroup/Vulkan-Loader/issues/2018>).
//!
//! The lock is not reentrant, so the closures here must hold nothing but Vulkan calls.

use std::sync::{PoisonError, RwLock};

static LOCK: RwLock<()> = RwLock::new(());

/// For calls that create or destroy an instance or a device. Also for listing physical devices, since newer loaders
/// then unload each driver that has none.
pub(super) fn change<T>(calls: impl FnOnce() -> T) -> T {
    let _alone = LOCK.write().unwrap_or_else(PoisonError::into_inner);
    calls()
}

/// For calls that look up a device's functions, name an object or create a swapchain.
pub(crate) fn search<T>(calls: impl FnOnce() -> T) -> T {
    let _shared = LOCK.read().unwrap_or_else(PoisonError::into_inner);
    calls()
}
