//! What the caller's device must be created with.

use std::ffi::{c_char, c_void};
use std::ptr;

use glowgraph::gpu::Requirements;
use glowgraph::vk::{self, StructureType};

use crate::arguments::{Growable, Theirs, require, require_handle};
use crate::boundary::boundary;
use crate::loader;
use crate::result::{Failure, Outcome, glowgraph_result};
use crate::vulkan::*;

/// What to create a device with, so that the bloom can run on it. `glowgraph_requirements_query` fills it in.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct glowgraph_requirements {
    pub struct_size: usize,
    /// The device extensions to enable. With Vulkan 1.3, only a portability driver needs one.
    pub extension_count: u32,
    pub extensions: [*const c_char; 16],
    /// The features to enable, each complete and with no `pNext`. Give them to your engine one by one, or chain them
    /// with one of the functions for that.
    pub dynamic_rendering: VkPhysicalDeviceDynamicRenderingFeatures,
    pub synchronization2: VkPhysicalDeviceSynchronization2Features,
}

// SAFETY: it holds only numbers and raw pointers.
unsafe impl Growable for glowgraph_requirements {
    const NAME: &str = "glowgraph_requirements";
}

/// Fills in what the bloom needs of a physical device, or gives `GLOWGRAPH_ERROR_UNSUPPORTED` with what it lacks.
/// `api_version` is the `apiVersion` that the instance was created with.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glowgraph_requirements_query(
    requirements: *mut glowgraph_requirements,
    get_instance_proc_addr: PFN_vkGetInstanceProcAddr,
    instance: VkInstance,
    physical_device: VkPhysicalDevice,
    api_version: u32,
) -> glowgraph_result {
    // SAFETY: what is not null is valid, as the header requires.
    boundary("glowgraph_requirements_query", || unsafe {
        let out = Theirs::new(requirements, "requirements")?;
        let find = get_instance_proc_addr.ok_or_else(|| Failure::null("get_instance_proc_addr"))?;
        let instance = loader::instance(find, require_handle(instance, "instance")?, api_version)?;
        let needs = Requirements::of(&instance, require_handle(physical_device, "physical_device")?, api_version)?;
        let mut filled = glowgraph_requirements {
            extension_count: needs.extensions().len() as u32,
            dynamic_rendering: VkPhysicalDeviceDynamicRenderingFeatures::default().dynamic_rendering(true),
            synchronization2: VkPhysicalDeviceSynchronization2Features::default().synchronization2(true),
            ..Growable::defaults()
        };
        for (index, name) in needs.extensions().iter().enumerate() {
            filled.extensions[index] = name.as_ptr();
        }
        out.write(&filled);
        Ok(())
    })
}

/// Links the features into `create_info->pNext`, so `requirements` must stay where it is until `vkCreateDevice`.
/// Call it once your own chain is complete. The extensions are yours to add.
///
/// Vulkan allows each feature only once in a chain. If yours has one already, in `VkPhysicalDeviceVulkan13Features`
/// or in its own struct, this only checks that it is `VK_TRUE` there.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glowgraph_requirements_enable_features(
    requirements: *mut glowgraph_requirements,
    create_info: *mut VkDeviceCreateInfo,
) -> glowgraph_result {
    // SAFETY: what is not null is valid, as the header requires.
    boundary("glowgraph_requirements_enable_features", || unsafe {
        let info = require(create_info, "create_info")?.as_mut();
        let ours = features_of(requirements)?;
        if info.s_type != StructureType::DEVICE_CREATE_INFO {
            return Err(Failure::invalid("`create_info->sType` is not VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO"));
        }
        info.p_next = linked(ours, info.p_next.cast_mut())?;
        Ok(())
    })
}

/// The same for an engine that hides its `VkDeviceCreateInfo`, and takes a `pNext` chain of yours. `*chain` is null or
/// your chain, and becomes that with the features in front.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glowgraph_requirements_chain_features(
    requirements: *mut glowgraph_requirements,
    chain: *mut *mut c_void,
) -> glowgraph_result {
    // SAFETY: what is not null is valid, as the header requires.
    boundary("glowgraph_requirements_chain_features", || unsafe {
        let (ours, chain) = (features_of(requirements)?, require(chain, "chain")?);
        chain.write(linked(ours, chain.read())?);
        Ok(())
    })
}

type Links = [*mut vk::BaseOutStructure<'static>; 2];

/// # Safety
/// `requirements` must be null or valid.
unsafe fn features_of(requirements: *mut glowgraph_requirements) -> Outcome<Links> {
    // SAFETY: passed on to the caller, and both features are in the first release's struct.
    unsafe {
        let queried = Theirs::new(requirements, "requirements")?.read();
        if queried.dynamic_rendering.s_type != StructureType::PHYSICAL_DEVICE_DYNAMIC_RENDERING_FEATURES {
            return Err(Failure::invalid("`requirements` has not been filled in by glowgraph_requirements_query"));
        }
        Ok([(&raw mut (*requirements).dynamic_rendering).cast(), (&raw mut (*requirements).synchronization2).cast()])
    }
}

/// The chain, with those of our features in front that it does not enable yet.
///
/// # Safety
/// `ours` must be writable, and `chain` a valid `pNext`.
unsafe fn linked(ours: Links, mut chain: *mut c_void) -> Outcome<*mut c_void> {
    // SAFETY: passed on to the caller.
    unsafe {
        for (link, _) in ours.into_iter().zip(enabled_in(chain)?).filter(|(_, is_enabled)| !is_enabled) {
            (*link).p_next = chain.cast();
            chain = link.cast();
        }
    }
    Ok(chain)
}

/// Whether a chain enables `dynamicRendering`, and `synchronization2`. It is an error if it holds one as false.
///
/// # Safety
/// `chain` must be a valid `pNext`.
unsafe fn enabled_in(chain: *const c_void) -> Outcome<[bool; 2]> {
    // SAFETY: passed on to the caller.
    let links = std::iter::successors(ptr::NonNull::new(chain.cast_mut()), |link| unsafe {
        ptr::NonNull::new(link.cast::<vk::BaseOutStructure<'_>>().as_ref().p_next.cast())
    });
    let mut enabled = [false; 2];
    for link in links {
        // SAFETY: as above, and each struct is of the type that it states.
        let (holder, flags) = unsafe {
            match link.cast::<StructureType>().read() {
                StructureType::PHYSICAL_DEVICE_VULKAN_1_3_FEATURES => {
                    let all = link.cast::<vk::PhysicalDeviceVulkan13Features<'_>>().read();
                    ("Vulkan13", [Some(all.dynamic_rendering), Some(all.synchronization2)])
                }
                StructureType::PHYSICAL_DEVICE_DYNAMIC_RENDERING_FEATURES => {
                    let own = link.cast::<VkPhysicalDeviceDynamicRenderingFeatures>().read();
                    ("DynamicRendering", [Some(own.dynamic_rendering), None])
                }
                StructureType::PHYSICAL_DEVICE_SYNCHRONIZATION_2_FEATURES => {
                    let own = link.cast::<VkPhysicalDeviceSynchronization2Features>().read();
                    ("Synchronization2", [None, Some(own.synchronization2)])
                }
                _ => continue,
            }
        };
        for ((name, flag), is_enabled) in ["dynamicRendering", "synchronization2"].iter().zip(flags).zip(&mut enabled) {
            if flag == Some(vk::FALSE) {
                return Err(Failure::invalid(format!(
                    "set `{name}` to VK_TRUE in your VkPhysicalDevice{holder}Features"
                )));
            }
            *is_enabled |= flag.is_some();
        }
    }
    Ok(enabled)
}
