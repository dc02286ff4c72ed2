//! Hands out wrappers in place of Vulkan's functions, and keeps the functions behind them.

use std::collections::BTreeMap;
use std::ffi::{CStr, CString, c_char};
use std::sync::{OnceLock, RwLock};

use ash::vk;

use crate::wrap;

type Function = unsafe extern "system" fn();

static NEXT: OnceLock<vk::PFN_vkGetInstanceProcAddr> = OnceLock::new();
/// All come from `vkGetInstanceProcAddr`, whose answers suit every device.
static REAL: RwLock<BTreeMap<&'static str, Function>> = RwLock::new(BTreeMap::new());

/// # Safety
/// `next` must behave as `vkGetInstanceProcAddr` does, for as long as the process lives.
pub unsafe fn wrap_around(next: vk::PFN_vkGetInstanceProcAddr) {
    NEXT.get_or_init(|| next);
}

/// Notes the function behind every wrapper.
///
/// # Safety
/// `instance` must be alive.
pub unsafe fn learn_functions(instance: vk::Instance) {
    for name in wrap::names() {
        // SAFETY: passed on to the caller.
        unsafe { get_instance_proc_addr(instance, CString::new(name).unwrap().as_ptr()) };
    }
}

/// The function behind a wrapper.
///
/// # Safety
/// `F` must be its type.
pub unsafe fn real<F: Copy>(name: &str) -> F {
    // SAFETY: passed on to the caller.
    unsafe { std::mem::transmute_copy(&REAL.read().unwrap()[name]) }
}

/// # Safety
/// `name` must be a C string.
pub unsafe fn wrapper_of(name: *const c_char) -> Option<(&'static str, Function)> {
    // SAFETY: passed on to the caller. A wrapper is only called after a cast back to its own type.
    unsafe {
        let (name, wrapper) = wrap::find(CStr::from_ptr(name).to_str().ok()?)?;
        Some((name, std::mem::transmute::<*const (), Function>(wrapper)))
    }
}

/// `vkGetInstanceProcAddr`, with wrappers among its answers.
///
/// # Safety
/// As for that function.
pub unsafe extern "system" fn get_instance_proc_addr(
    instance: vk::Instance,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    // SAFETY: the arguments are passed on.
    let (real, wrapper) = unsafe { (NEXT.get()?(instance, name)?, wrapper_of(name)) };
    let Some((name, wrapper)) = wrapper else { return Some(real) };
    REAL.write().unwrap().insert(name, real);
    Some(wrapper)
}

/// Defines `NAMES`, and `find`, which gives a function's wrapper by its name. In each body, `$call` is
/// that name and `$real` makes the real call.
macro_rules! wrappers {
    ($($($name:literal)|+ => |$call:ident, $real:ident; $($argument:ident: $kind:ty),*| $(-> $answer:ty)? $body:block)+) => {
        pub const NAMES: &[&str] = &[$($($name),+),+];

        pub fn find(name: &str) -> Option<(&'static str, *const ())> {
            $(wrappers!(@one name, [$($name)+], $call, $real, ($($argument: $kind),*), ($($answer)?), $body);)+
            None
        }
    };
    (@one $wanted:ident, [], $($rest:tt)*) => {};
    (@one $wanted:ident, [$name:literal $($others:literal)*], $call:ident, $real:ident, ($($argument:ident: $kind:ty),*), ($($answer:ty)?), $body:block) => {
        if $wanted == $name {
            unsafe extern "system" fn wrapper($($argument: $kind),*) $(-> $answer)? {
                let $call: &'static str = $name;
                $crate::spy::count($call);
                // SAFETY: the signature has the function's ABI, and the caller's pointers are valid as Vulkan requires.
                unsafe {
                    let $real = $crate::hook::real::<unsafe extern "system" fn($($kind),*) $(-> $answer)?>($call);
                    $body
                }
            }
            return Some(($name, wrapper as _));
        }
        wrappers!(@one $wanted, [$($others)*], $call, $real, ($($argument: $kind),*), ($($answer)?), $body);
    };
}
pub(crate) use wrappers;
