//! Instances and devices, and the lists of physical devices and their extensions.

use std::ffi::{CStr, c_char};

use ash::khr;
use ash::vk::{self, Handle, PhysicalDevicePortabilitySubsetFeaturesKHR as Portability, Result as R};

use super::physical::{bare, disguise_of};
use super::{chained, items, without};
use crate::device::Device;
use crate::hook::{self, wrappers};
use crate::spy::{fault, forget, make, with};

/// Asks one of Vulkan's two-step queries.
fn list<T: Clone + Default>(query: impl Fn(*mut u32, *mut T) -> R) -> Result<Vec<T>, R> {
    let mut count = 0;
    query(&mut count, std::ptr::null_mut()).result()?;
    let mut items = vec![T::default(); count as usize];
    query(&mut count, items.as_mut_ptr()).result_with_success(items)
}

/// Answers one of them.
///
/// # Safety
/// `count` must be writable, and `out` null or with room for that many items.
unsafe fn answer<T: Copy>(items: Result<Vec<T>, R>, count: *mut u32, out: *mut T) -> R {
    let items = match items {
        Ok(items) => items,
        Err(result) => return result,
    };
    // SAFETY: passed on to the caller.
    unsafe {
        let given = if out.is_null() { items.len() } else { items.len().min(*count as usize) };
        *count = given as u32;
        if !out.is_null() {
            out.copy_from_nonoverlapping(items.as_ptr(), given);
        }
        if given < items.len() { R::INCOMPLETE } else { R::SUCCESS }
    }
}

/// # Safety
/// `names` must point at `count` C strings.
unsafe fn names<'a>(names: *const *const c_char, count: u32) -> impl Iterator<Item = &'a CStr> {
    // SAFETY: passed on to the caller.
    unsafe { items(names, count).iter().map(|&name| CStr::from_ptr(name)) }
}

/// The real devices, or one of them once for each disguise.
///
/// # Safety
/// The handles must be real ones.
unsafe fn listed(devices: Vec<usize>) -> Vec<usize> {
    let (disguises, wanted, all) = with(|spy| (spy.disguises.len(), spy.real_device.clone(), spy.lists_portability));
    if disguises == 0 {
        return devices;
    }
    let is_wanted = |&physical: &usize| {
        let mut properties = vk::PhysicalDeviceProperties::default();
        // SAFETY: that is the function's type, and the caller vouches for the handle.
        unsafe {
            let get = hook::real::<vk::PFN_vkGetPhysicalDeviceProperties>("vkGetPhysicalDeviceProperties");
            get(Handle::from_raw(physical as u64), &mut properties);
        }
        properties.device_name_as_c_str().unwrap().to_string_lossy().to_lowercase().contains(&wanted)
    };
    let device = devices.into_iter().find(is_wanted).expect("the device to disguise is missing");
    (0..disguises).map(|number| device | number).filter(|&device| all || !disguise_of(device).is_portability).collect()
}

wrappers! {
    "vkCreateInstance" => |call, real; info: *const vk::InstanceCreateInfo<'static>, host: usize, out: *mut u64| -> R {
        let mut extensions = names((*info).pp_enabled_extension_names, (*info).enabled_extension_count);
        let asks = (*info).flags.contains(vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR);
        with(|spy| spy.lists_portability = asks && extensions.any(|name| name == khr::portability_enumeration::NAME));
        let result = make(call, out, 0, || real(info, host, out));
        if result == R::SUCCESS {
            hook::learn_functions(Handle::from_raw(*out));
        }
        result
    }
    "vkGetDeviceProcAddr" => |call, real; device: usize, name: *const c_char| -> vk::PFN_vkVoidFunction {
        let found = real(device, name)?;
        Some(hook::wrapper_of(name).map_or(found, |(_, wrapper)| wrapper))
    }
    "vkCreateDevice" => |call, real; physical: usize, info: *const vk::DeviceCreateInfo<'static>, host: usize, out: *mut u64| -> R {
        let asked = || names((*info).pp_enabled_extension_names, (*info).enabled_extension_count);
        with(|spy| {
            spy.device_extensions = asked().map(|name| name.to_string_lossy().into()).collect();
            spy.portability_features = chained::<Portability>(info).map(|features| *features);
        });
        let known: Vec<_> = asked().filter(|&name| name != khr::portability_subset::NAME).map(CStr::as_ptr).collect();
        let mut info = (*info).enabled_extension_names(&known);
        let info = &raw mut info;
        let result = without::<Portability, _>(info, || make(call, out, 0, || real(bare(physical), info.cast(), host, out)));
        if result == R::SUCCESS {
            Device::register(Handle::from_raw(bare(physical) as u64), Handle::from_raw(*out), disguise_of(physical));
        }
        result
    }
    "vkDestroyInstance" | "vkDestroyDevice" => |call, real; handle: usize, host: usize| {
        forget(call, handle as u64);
        Device::unregister(handle);
        real(handle, host)
    }
    "vkEnumeratePhysicalDevices" => |call, real; instance: usize, count: *mut u32, out: *mut usize| -> R {
        fault(call).unwrap_or_else(|| answer(list(|count, out| real(instance, count, out)).map(|all| listed(all)), count, out))
    }
    "vkEnumerateDeviceExtensionProperties"
    => |call, real; physical: usize, layer: usize, count: *mut u32, out: *mut vk::ExtensionProperties| -> R {
        fault(call).unwrap_or_else(|| {
            let disguise = disguise_of(physical);
            let extensions = list(|count, out| real(bare(physical), layer, count, out)).map(|mut extensions| {
                extensions.retain(|extension| !(disguise.lacks_extension)(extension.extension_name_as_c_str().unwrap()));
                let subset = vk::ExtensionProperties::default().extension_name(khr::portability_subset::NAME).unwrap();
                extensions.extend(disguise.is_portability.then_some(subset));
                extensions
            });
            answer(extensions, count, out)
        })
    }
}
