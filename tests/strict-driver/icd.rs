//! The strict driver as a library that the Vulkan loader opens, so that any program can run through
//! it unchanged. `scripts/strict.sh` sets the three variables that are read here.

use std::ffi::c_char;
use std::sync::LazyLock;

use ash::vk;
use strict_driver::{Disguise, Poison};

type Negotiate = unsafe extern "system" fn(*mut u32) -> vk::Result;

/// The driver that does the work, or why the settings are unusable.
static REAL: LazyLock<Result<libloading::Library, String>> = LazyLock::new(|| {
    let variable = |name| std::env::var(name).map_err(|error| format!("{name}: {error}"));
    let disguise = match variable("STRICT_PROFILE")?.as_str() {
        "plain" => Disguise::NONE,
        "discrete" => Disguise::DISCRETE,
        "tile" => Disguise::TILE,
        "least" => Disguise::LEAST,
        other => return Err(format!("STRICT_PROFILE is '{other}', and must be plain, discrete, tile or least")),
    };
    let poison = match variable("STRICT_POISON")?.as_str() {
        "clean" => None,
        "nan" => Some(Poison::Nan),
        "garbage" => Some(Poison::Garbage),
        other => return Err(format!("STRICT_POISON is '{other}', and must be clean, nan or garbage")),
    };
    // SAFETY: the library is a Vulkan driver, which is never closed, and that is its function's type.
    unsafe {
        let library = libloading::Library::new(variable("STRICT_DRIVER")?).map_err(|error| error.to_string())?;
        let look_up = *library.get(b"vk_icdGetInstanceProcAddr").map_err(|error| error.to_string())?;
        strict_driver::stand_in_for(look_up, disguise, poison);
        Ok(library)
    }
});

/// The loader's first call.
///
/// # Safety
/// `version` must be readable and writable.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn vk_icdNegotiateLoaderICDInterfaceVersion(version: *mut u32) -> vk::Result {
    // SAFETY: that is the function's type.
    let negotiate = REAL.as_ref().map_err(String::clone).and_then(|real| unsafe {
        real.get::<Negotiate>(b"vk_icdNegotiateLoaderICDInterfaceVersion").map_err(|error| error.to_string())
    });
    match negotiate {
        // SAFETY: passed on to the caller.
        Ok(negotiate) => unsafe { negotiate(version) },
        Err(problem) => {
            eprintln!("strict driver: {problem}");
            vk::Result::ERROR_INCOMPATIBLE_DRIVER
        }
    }
}

/// Finds a function for the loader.
///
/// # Safety
/// As for `vkGetInstanceProcAddr`, after a negotiation that succeeded.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn vk_icdGetInstanceProcAddr(
    instance: vk::Instance,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    // SAFETY: passed on to the caller.
    unsafe { strict_driver::get_instance_proc_addr(instance, name) }
}

/// Finds a function of physical devices that is newer than the loader. Without this, the loader would take
/// it for a device's function, and the validation layer would warn of that.
///
/// # Safety
/// As for `vk_icdGetInstanceProcAddr`.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn vk_icdGetPhysicalDeviceProcAddr(
    instance: vk::Instance,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    // SAFETY: that is the function's type, and the arguments are passed on.
    unsafe {
        let real = REAL.as_ref().ok()?.get::<vk::PFN_vkGetInstanceProcAddr>(b"vk_icdGetPhysicalDeviceProcAddr").ok()?;
        real(instance, name).and(strict_driver::get_instance_proc_addr(instance, name))
    }
}
