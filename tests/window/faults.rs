//! A Vulkan loader that logs the calls around a swapchain, and can make them fail.

use std::collections::{BTreeMap, VecDeque};
use std::ffi::{CStr, c_char};
use std::sync::{LazyLock, Mutex, MutexGuard};

use ash::vk;

pub struct Spy {
    real: BTreeMap<&'static str, unsafe extern "system" fn()>,
    /// By function: what its next calls return.
    planned: BTreeMap<&'static str, VecDeque<vk::Result>>,
    calls: BTreeMap<&'static str, usize>,
    /// The size that the surface reports in place of its own.
    pub surface_size: Option<vk::Extent2D>,
    /// Each present's image, and the semaphore that it waited for.
    pub presents: Vec<(u32, vk::Semaphore)>,
    /// The stages at which submits waited for a semaphore.
    pub wait_stages: Vec<vk::PipelineStageFlags2>,
}

impl Spy {
    pub fn plan(&mut self, function: &'static str, result: vk::Result, times: usize) {
        self.planned.insert(function, vec![result; times].into());
    }

    pub fn is_pending(&self, function: &str) -> bool {
        self.planned.get(function).is_some_and(|results| !results.is_empty())
    }

    pub fn calls(&self, function: &str) -> usize {
        self.calls.get(function).copied().unwrap_or(0)
    }
}

pub fn spy() -> MutexGuard<'static, Spy> {
    static SPY: Mutex<Spy> = Mutex::new(Spy {
        real: BTreeMap::new(),
        planned: BTreeMap::new(),
        calls: BTreeMap::new(),
        surface_size: None,
        presents: Vec::new(),
        wait_stages: Vec::new(),
    });
    SPY.lock().unwrap()
}

// SAFETY: this is the system's loader.
static LOADER: LazyLock<ash::Entry> = LazyLock::new(|| unsafe { ash::Entry::load() }.unwrap());

pub fn entry() -> ash::Entry {
    // SAFETY: every function is the loader's, or a wrapper with the same signature.
    unsafe { ash::Entry::from_static_fn(ash::StaticFn { get_instance_proc_addr }) }
}

unsafe extern "system" fn get_instance_proc_addr(
    instance: vk::Instance,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    // SAFETY: the arguments are the caller's, and the signature is that of vkGetDeviceProcAddr.
    unsafe {
        let real = LOADER.get_instance_proc_addr(instance, name)?;
        if CStr::from_ptr(name) != c"vkGetDeviceProcAddr" {
            return Some(wrap(CStr::from_ptr(name), real));
        }
        spy().real.insert("vkGetDeviceProcAddr", real);
        std::mem::transmute(get_device_proc_addr as vk::PFN_vkGetDeviceProcAddr)
    }
}

unsafe extern "system" fn get_device_proc_addr(device: vk::Device, name: *const c_char) -> vk::PFN_vkVoidFunction {
    // SAFETY: as above.
    unsafe {
        let look_up: vk::PFN_vkGetDeviceProcAddr = std::mem::transmute(spy().real["vkGetDeviceProcAddr"]);
        Some(wrap(CStr::from_ptr(name), look_up(device, name)?))
    }
}

/// A planned error takes the place of the real call, except where the specification says that the
/// call has its effect anyway.
fn takes_effect(function: &str, result: vk::Result) -> bool {
    result == vk::Result::SUBOPTIMAL_KHR || function == "vkQueuePresentKHR"
}

macro_rules! wrap {
    ($($function:ident($($argument:ident: $kind:ty),*) $(then $after:expr)?;)*) => {
        fn wrap(name: &CStr, real: unsafe extern "system" fn()) -> unsafe extern "system" fn() {
            $(if name.to_bytes() == stringify!($function).as_bytes() {
                const NAME: &str = stringify!($function);
                type Signature = unsafe extern "system" fn($($kind),*) -> vk::Result;
                unsafe extern "system" fn wrapper($($argument: $kind),*) -> vk::Result {
                    let mut spy = spy();
                    *spy.calls.entry(NAME).or_default() += 1;
                    let planned = spy.planned.get_mut(NAME).and_then(VecDeque::pop_front);
                    if let Some(result) = planned.filter(|&result| !takes_effect(NAME, result)) {
                        return result;
                    }
                    // SAFETY: the signature is Vulkan's, and the arguments are the caller's.
                    unsafe {
                        let real: Signature = std::mem::transmute(spy.real[NAME]);
                        let result = real($($argument),*);
                        $(($after)(&mut *spy);)?
                        planned.unwrap_or(result)
                    }
                }
                spy().real.insert(NAME, real);
                // SAFETY: the caller casts it back to this signature.
                return unsafe { std::mem::transmute::<Signature, unsafe extern "system" fn()>(wrapper) };
            })*
            real
        }
    };
}

type Callbacks<'a> = *const vk::AllocationCallbacks<'a>;

wrap! {
    vkAcquireNextImageKHR(device: vk::Device, chain: vk::SwapchainKHR, ns: u64, signal: vk::Semaphore, fence: vk::Fence, out: *mut u32);
    vkCreateImageView(device: vk::Device, info: *const vk::ImageViewCreateInfo, host: Callbacks, out: *mut vk::ImageView);
    vkCreateSemaphore(device: vk::Device, info: *const vk::SemaphoreCreateInfo, host: Callbacks, out: *mut vk::Semaphore);
    vkCreateSwapchainKHR(device: vk::Device, info: *const vk::SwapchainCreateInfoKHR, host: Callbacks, out: *mut vk::SwapchainKHR);
    vkCreateXcbSurfaceKHR(instance: vk::Instance, info: *const vk::XcbSurfaceCreateInfoKHR, host: Callbacks, out: *mut vk::SurfaceKHR);
    vkDeviceWaitIdle(device: vk::Device);
    vkGetPhysicalDeviceSurfaceCapabilitiesKHR(device: vk::PhysicalDevice, surface: vk::SurfaceKHR, out: *mut vk::SurfaceCapabilitiesKHR)
        then |spy: &mut Spy| (*out).current_extent = spy.surface_size.unwrap_or((*out).current_extent);
    vkGetSwapchainImagesKHR(device: vk::Device, chain: vk::SwapchainKHR, count: *mut u32, out: *mut vk::Image);
    vkQueuePresentKHR(queue: vk::Queue, info: *const vk::PresentInfoKHR)
        then |spy: &mut Spy| spy.presents.push((*(*info).p_image_indices, *(*info).p_wait_semaphores));
    vkQueueSubmit2(queue: vk::Queue, count: u32, info: *const vk::SubmitInfo2, fence: vk::Fence)
        then |spy: &mut Spy| spy.wait_stages.extend((*info).p_wait_semaphore_infos.as_ref().map(|wait| wait.stage_mask));
    vkQueueWaitIdle(queue: vk::Queue);
}
