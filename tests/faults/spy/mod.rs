//! A loader that stands between the library and the real one. It logs calls, counts live objects,
//! makes calls fail, and passes the real device off as others.
//!
//! Its state belongs to the thread, so tests do not disturb each other.

mod device;
mod instance;

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::ffi::{CStr, c_char};

use glowgraph::gpu::{Gpu, GpuOptions, Instance};
use glowgraph::{Result, ash, vk};
pub use instance::Disguise;

type Function = unsafe extern "system" fn();

#[derive(Default)]
pub struct Spy {
    /// How often each wrapped function was called.
    pub calls: BTreeMap<&'static str, usize>,
    /// By the call that made it and its handle: each object that is alive, with its bytes if it is memory.
    pub live: BTreeMap<(&'static str, u64), u64>,
    /// The debug name of each handle that is alive.
    pub names: HashMap<u64, String>,
    /// The labels begun, while this is set.
    pub labels: Option<Vec<String>>,
    /// The cache that the last pipeline was created through.
    pub pipeline_cache: u64,
    /// The extensions that the last device was created with.
    pub device_extensions: Vec<String>,
    /// The devices to list. Empty: the real one, as it is.
    pub disguises: Vec<Disguise>,
    /// From now on, submits and waits answer `ERROR_DEVICE_LOST`.
    pub is_lost: bool,
    lists_portability: bool,
    /// How many more calls succeed before one fails, and with what.
    fault: Option<(usize, vk::Result)>,
    failed: Option<&'static str>,
    real: HashMap<String, Function>,
}

thread_local!(static SPY: RefCell<Spy> = RefCell::default());

pub fn with<T>(look: impl FnOnce(&mut Spy) -> T) -> T {
    SPY.with_borrow_mut(look)
}

/// Opens a device through the spy.
pub fn open(options: &GpuOptions) -> Result<Gpu> {
    instance(options)?.open(|_, _| true)
}

pub fn instance(options: &GpuOptions) -> Result<Instance> {
    static LOADER: std::sync::OnceLock<ash::Entry> = std::sync::OnceLock::new();
    // SAFETY: the library is the system's loader, and stays loaded. The wrappers keep each function's signature.
    unsafe {
        let real = LOADER.get_or_init(|| ash::Entry::load().unwrap()).static_fn().get_instance_proc_addr;
        with(|spy| spy.real.insert("vkGetInstanceProcAddr".into(), erase(real as _)));
        Instance::with_entry(ash::Entry::from_static_fn(ash::StaticFn { get_instance_proc_addr }), options)
    }
}

/// Like `common::with_gpu_options`, through the spy. Nothing may be left alive.
pub fn with_gpu<T>(options: &GpuOptions, test: impl FnOnce(&Gpu) -> T) -> T {
    let (result, messages) = crate::common::messages_on(open(options), test);
    assert!(messages.is_empty(), "the validation layer reported:\n{}", messages.join("\n\n"));
    assert_eq!(census(), BTreeMap::new());
    result
}

/// For each call that makes objects, how many of them are alive, and their bytes.
pub fn census() -> BTreeMap<&'static str, (usize, u64)> {
    let mut census = BTreeMap::<_, (usize, u64)>::new();
    with(|spy| {
        for (&(call, _), bytes) in &spy.live {
            let (count, total) = census.entry(call).or_default();
            (*count, *total) = (*count + 1, *total + bytes);
        }
    });
    census
}

/// How often `work` calls each wrapped function.
pub fn calls_in<T>(work: impl FnOnce() -> T) -> (T, BTreeMap<&'static str, usize>) {
    with(|spy| spy.calls.clear());
    (work(), with(|spy| std::mem::take(&mut spy.calls)))
}

/// Makes the nth call of `work` that can fail answer `result`. Gives that call's name, if it came to it.
pub fn failing<T>(nth: usize, result: vk::Result, work: impl FnOnce() -> T) -> (T, Option<&'static str>) {
    with(|spy| spy.fault = Some((nth, result)));
    let outcome = work();
    with(|spy| spy.fault = None);
    (outcome, with(|spy| spy.failed.take()))
}

/// Counts a call, and gives the function behind it.
///
/// # Safety
/// `F` must be its type.
unsafe fn real<F: Copy>(name: &'static str) -> F {
    let function = with(|spy| {
        *spy.calls.entry(name).or_default() += 1;
        spy.real[name]
    });
    // SAFETY: passed on to the caller.
    unsafe { std::mem::transmute_copy(&function) }
}

/// What a call must answer instead of being made, if anything.
fn fault(name: &'static str) -> Option<vk::Result> {
    with(|spy| {
        let (left, result) = spy.fault.take()?;
        spy.fault = left.checked_sub(1).map(|left| (left, result));
        spy.failed = (left == 0).then_some(name);
        (left == 0).then_some(result)
    })
}

fn erase(function: *const ()) -> Function {
    // SAFETY: it is only called after a cast back to its own type.
    unsafe { std::mem::transmute(function) }
}

/// Notes the real function, and gives its wrapper if it has one.
///
/// # Safety
/// `name` must be a C string.
unsafe fn wrapped(name: *const c_char, real: vk::PFN_vkVoidFunction) -> vk::PFN_vkVoidFunction {
    // SAFETY: passed on to the caller.
    let name = unsafe { CStr::from_ptr(name) }.to_str().unwrap();
    let wrapper = match name {
        "vkGetDeviceProcAddr" => get_device_proc_addr as _,
        _ => match instance::wrapper(name).or_else(|| device::wrapper(name)) {
            Some(wrapper) => wrapper,
            None => return real,
        },
    };
    with(|spy| Some(spy.real.insert(name.into(), real?)))?;
    Some(erase(wrapper))
}

unsafe extern "system" fn get_instance_proc_addr(
    instance: vk::Instance,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    // SAFETY: the arguments are passed on.
    unsafe { wrapped(name, real::<vk::PFN_vkGetInstanceProcAddr>("vkGetInstanceProcAddr")(instance, name)) }
}

unsafe extern "system" fn get_device_proc_addr(device: vk::Device, name: *const c_char) -> vk::PFN_vkVoidFunction {
    // SAFETY: the arguments are passed on.
    unsafe { wrapped(name, real::<vk::PFN_vkGetDeviceProcAddr>("vkGetDeviceProcAddr")(device, name)) }
}

/// Defines `wrapper`, which finds a function's wrapper by its name. In each body, `$real` makes the real call.
macro_rules! wrappers {
    ($($($name:literal)|+ => |$call:ident, $real:ident; $($argument:ident: $kind:ty),*| $(-> $answer:ty)? $body:block)+) => {
        pub fn wrapper(name: &str) -> Option<*const ()> {
            $(wrappers!(@one name, [$($name)+], $call, $real, ($($argument: $kind),*), ($($answer)?), $body);)+
            None
        }
    };
    (@one $wanted:ident, [], $($rest:tt)*) => {};
    (@one $wanted:ident, [$name:literal $($others:literal)*], $call:ident, $real:ident, ($($argument:ident: $kind:ty),*), ($($answer:ty)?), $body:block) => {
        if $wanted == $name {
            unsafe extern "system" fn wrapper($($argument: $kind),*) $(-> $answer)? {
                let $call: &'static str = $name;
                // SAFETY: the signature has the function's ABI, and the caller's pointers are valid as Vulkan requires.
                unsafe {
                    let $real = super::real::<unsafe extern "system" fn($($kind),*) $(-> $answer)?>($call);
                    $body
                }
            }
            return Some(wrapper as _);
        }
        wrappers!(@one $wanted, [$($others)*], $call, $real, ($($argument: $kind),*), ($($answer)?), $body);
    };
}
use wrappers;
