//! The wrappers of instance functions, which can list the real device several times, disguised.
//!
//! A disguised device's handle is the real one with the disguise's number in its low bits.

use std::ffi::{CStr, c_char};

use glowgraph::ash::khr;
use glowgraph::vk::{self, Result as R};

use super::device::{forget, make};
use super::{fault, with, wrappers};

const NUMBER_BITS: usize = 7;

/// How a device differs from the real one.
#[derive(Clone, Copy)]
pub struct Disguise {
    pub properties: fn(&mut vk::PhysicalDeviceProperties),
    /// Takes features away from optimally tiled images of a format.
    pub lacks_features: fn(vk::Format) -> vk::FormatFeatureFlags,
    pub lacks_extension: Option<&'static CStr>,
    /// Whether it is listed only under portability enumeration, as MoltenVK is.
    pub is_portability: bool,
}

impl Disguise {
    pub const NONE: Self = Self {
        properties: |_| {},
        lacks_features: |_| vk::FormatFeatureFlags::empty(),
        lacks_extension: None,
        is_portability: false,
    };

    fn of(physical: usize) -> Self {
        with(|spy| spy.disguises.get(physical & NUMBER_BITS).copied().unwrap_or(Self::NONE))
    }
}

fn bare(physical: usize) -> usize {
    physical & !NUMBER_BITS
}

/// Asks one of Vulkan's two-step queries.
fn list<T: Clone + Default>(query: impl Fn(*mut u32, *mut T) -> R) -> Vec<T> {
    let mut count = 0;
    assert_eq!(query(&mut count, std::ptr::null_mut()), R::SUCCESS);
    let mut items = vec![T::default(); count as usize];
    assert_eq!(query(&mut count, items.as_mut_ptr()), R::SUCCESS);
    items
}

/// Answers one of them.
///
/// # Safety
/// `count` must be writable, and `out` null or with room for the count from the first step.
unsafe fn answer<T: Copy>(items: &[T], count: *mut u32, out: *mut T) -> R {
    // SAFETY: passed on to the caller.
    unsafe {
        *count = items.len() as u32;
        if !out.is_null() {
            out.copy_from_nonoverlapping(items.as_ptr(), items.len());
        }
    }
    R::SUCCESS
}

/// # Safety
/// `names` must point at `count` C strings.
unsafe fn names<'a>(names: *const *const c_char, count: u32) -> impl Iterator<Item = &'a CStr> {
    // SAFETY: passed on to the caller.
    (0..count as usize).map(move |nth| unsafe { CStr::from_ptr(*names.add(nth)) })
}

/// The real device that the tests run on.
///
/// # Safety
/// The handles must be real ones.
unsafe fn chosen(devices: &[usize]) -> usize {
    let wanted = crate::common::options().device.unwrap_or_default().to_lowercase();
    let is_wanted = |&physical: &usize| {
        let mut properties = vk::PhysicalDeviceProperties::default();
        // SAFETY: that is the function's type, and the caller vouches for the handle.
        unsafe {
            super::real::<unsafe extern "system" fn(usize, *mut vk::PhysicalDeviceProperties)>(
                "vkGetPhysicalDeviceProperties",
            )(physical, &mut properties)
        };
        properties.device_name_as_c_str().unwrap().to_string_lossy().to_lowercase().contains(&wanted)
    };
    devices.iter().copied().find(is_wanted).expect("the test device is missing")
}

wrappers! {
    "vkCreateInstance" => |call, real; info: *const vk::InstanceCreateInfo<'static>, host: usize, out: *mut u64| -> R {
        let mut extensions = names((*info).pp_enabled_extension_names, (*info).enabled_extension_count);
        let asks = (*info).flags.contains(vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR);
        with(|spy| spy.lists_portability = asks && extensions.any(|name| name == khr::portability_enumeration::NAME));
        make(call, out, 0, || real(info, host, out))
    }
    "vkCreateDebugUtilsMessengerEXT" => |call, real; instance: usize, info: usize, host: usize, out: *mut u64| -> R {
        make(call, out, 0, || real(instance, info, host, out))
    }
    "vkDestroyDebugUtilsMessengerEXT" => |call, real; instance: usize, handle: u64, host: usize| {
        forget(call, handle);
        real(instance, handle, host)
    }
    "vkCreateDevice" => |call, real; physical: usize, info: *const vk::DeviceCreateInfo<'static>, host: usize, out: *mut u64| -> R {
        let asked = || names((*info).pp_enabled_extension_names, (*info).enabled_extension_count);
        with(|spy| spy.device_extensions = asked().map(|name| name.to_string_lossy().into()).collect());
        let known: Vec<_> = asked().filter(|&name| name != khr::portability_subset::NAME).map(CStr::as_ptr).collect();
        let info = vk::DeviceCreateInfo { enabled_extension_count: known.len() as u32, pp_enabled_extension_names: known.as_ptr(), ..*info };
        make(call, out, 0, || real(bare(physical), &info, host, out))
    }
    "vkDestroyInstance" | "vkDestroyDevice" => |call, real; handle: usize, host: usize| {
        forget(call, handle as u64);
        real(handle, host)
    }
    "vkEnumeratePhysicalDevices" => |call, real; instance: usize, count: *mut u32, out: *mut usize| -> R {
        fault(call).unwrap_or_else(|| {
            let device = chosen(&list(|count, out| real(instance, count, out)));
            let (disguises, all) = with(|spy| (spy.disguises.len().max(1), spy.lists_portability));
            let listed = (0..disguises).map(|number| device | number).filter(|&device| all || !Disguise::of(device).is_portability);
            answer(&listed.collect::<Vec<_>>(), count, out)
        })
    }
    "vkEnumerateDeviceExtensionProperties"
    => |call, real; physical: usize, layer: usize, count: *mut u32, out: *mut vk::ExtensionProperties| -> R {
        fault(call).unwrap_or_else(|| {
            let (mut extensions, disguise) = (list(|count, out| real(bare(physical), layer, count, out)), Disguise::of(physical));
            extensions.retain(|extension| extension.extension_name_as_c_str().ok() != disguise.lacks_extension);
            let subset = vk::ExtensionProperties::default().extension_name(khr::portability_subset::NAME).unwrap();
            extensions.extend(disguise.is_portability.then_some(subset));
            answer(&extensions, count, out)
        })
    }
    "vkGetPhysicalDeviceProperties" => |call, real; physical: usize, out: *mut vk::PhysicalDeviceProperties| {
        real(bare(physical), out);
        (Disguise::of(physical).properties)(&mut *out)
    }
    "vkGetPhysicalDeviceProperties2" => |call, real; physical: usize, out: *mut vk::PhysicalDeviceProperties2<'static>| {
        real(bare(physical), out);
        (Disguise::of(physical).properties)(&mut (*out).properties)
    }
    "vkGetPhysicalDeviceFormatProperties" => |call, real; physical: usize, format: vk::Format, out: *mut vk::FormatProperties| {
        real(bare(physical), format, out);
        (*out).optimal_tiling_features &= !(Disguise::of(physical).lacks_features)(format)
    }
    "vkGetPhysicalDeviceImageFormatProperties"
    => |call, real; physical: usize, format: i32, kind: i32, tiling: i32, usage: u32, flags: u32, out: usize| -> R {
        fault(call).unwrap_or_else(|| real(bare(physical), format, kind, tiling, usage, flags, out))
    }
    "vkGetPhysicalDeviceFeatures" | "vkGetPhysicalDeviceFeatures2" | "vkGetPhysicalDeviceMemoryProperties"
    => |call, real; physical: usize, out: usize| {
        real(bare(physical), out)
    }
    "vkGetPhysicalDeviceQueueFamilyProperties" => |call, real; physical: usize, count: usize, out: usize| {
        real(bare(physical), count, out)
    }
}
