//! Wraps a software Vulkan driver, for glowgraph's tests. It poisons what the specification leaves
//! undefined, passes the device off as others, counts calls and objects, and makes calls fail.
//!
//! There are two ways in:
//!
//! - `scripts/strict.sh` puts it beneath the loader, for any program. The validation layer then holds
//!   the program to the imitated device, and does not see the poison being applied.
//! - [`entry`] puts it in front of the loader, where a test steers and questions it through [`with`].
//!   The layer then checks that the poison is itself valid Vulkan.
//!
//! `validation.md` says what it imitates, and what it cannot.

mod device;
mod disguise;
mod hook;
mod skew;
mod snap;
mod spy;
mod wrap;

use std::sync::OnceLock;

use ash::vk;
pub use device::Poison;
pub use disguise::{Chains, Disguise};
pub use hook::get_instance_proc_addr;
pub use spy::{NewPipeline, Spy, calls, calls_in, census, failing, is_pending, plan, with};

/// The system's loader, with the strict driver in front of it.
pub fn entry() -> ash::Entry {
    static LOADER: OnceLock<ash::Entry> = OnceLock::new();
    // SAFETY: the library is the system's loader, and stays loaded. The wrappers keep each function's signature.
    unsafe {
        hook::wrap_around(LOADER.get_or_init(|| ash::Entry::load().unwrap()).static_fn().get_instance_proc_addr);
        ash::Entry::from_static_fn(ash::StaticFn { get_instance_proc_addr })
    }
}

/// Makes [`get_instance_proc_addr`] stand in for a driver's, with these settings on every thread.
///
/// # Safety
/// `driver` must behave as `vkGetInstanceProcAddr` does, for as long as the process lives.
pub unsafe fn stand_in_for(driver: vk::PFN_vkGetInstanceProcAddr, disguise: Disguise, poison: Option<Poison>) {
    spy::set_default(disguise, poison);
    // SAFETY: passed on to the caller.
    unsafe { hook::wrap_around(driver) }
}
