//! A device that poisons or has other memory, with all that it must remember in order to do so.

mod commands;
mod memory;
mod poison;
mod texels;

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, MutexGuard};

use ash::vk::{self, Handle};
pub use commands::{Rendering, Transition};
use memory::{Memory, Resource};
pub use poison::Poison;
use texels::Texels;

use crate::{Disguise, hook, spy};

/// By the handle of the device, and by those of its command buffers.
static DEVICES: Mutex<BTreeMap<usize, Arc<Device>>> = Mutex::new(BTreeMap::new());

pub struct Device {
    pub disguise: Disguise,
    pub poison: Option<Poison>,
    /// The real device's own functions.
    real: ash::Device,
    physical: vk::PhysicalDevice,
    /// The real memory type behind every allocation, which the host can map.
    real_type: u32,
    granularity: u64,
    ledger: Mutex<Ledger>,
}

/// Everything by its handle.
#[derive(Default)]
struct Ledger {
    memories: HashMap<u64, Memory>,
    resources: HashMap<u64, Resource>,
    /// The formats of views and swapchains, and of the images that can be poisoned.
    formats: HashMap<u64, vk::Format>,
    /// For each of those images that is poisoned by a copy, and not by a clear.
    texels: HashMap<u64, Texels>,
    /// For each secondary command buffer: the resources that its barriers name.
    secondaries: HashMap<u64, Vec<u64>>,
    /// For each command buffer that is inside rendering: what clears the attachments that it will not store.
    unstored: HashMap<vk::CommandBuffer, Rendering>,
}

impl Device {
    /// Takes charge of a new device, if the disguise or the poison asks for anything.
    ///
    /// # Safety
    /// The handles must be real, and alive.
    pub unsafe fn register(physical: vk::PhysicalDevice, device: vk::Device, disguise: Disguise) {
        let poison = spy::with(|spy| spy.poison);
        if poison.is_none()
            && disguise.memory.is_none()
            && disguise.sub_texel_bits.is_none()
            && disguise.division_error == 0
        {
            // The handle may once have been a command buffer's.
            DEVICES.lock().unwrap().remove(&(device.as_raw() as usize));
            return;
        }
        let (mut properties, mut memory) = Default::default();
        // SAFETY: those are the functions' types, and the caller vouches for the handles.
        let real = unsafe {
            hook::real::<vk::PFN_vkGetPhysicalDeviceProperties>("vkGetPhysicalDeviceProperties")(
                physical,
                &mut properties,
            );
            hook::real::<vk::PFN_vkGetPhysicalDeviceMemoryProperties>("vkGetPhysicalDeviceMemoryProperties")(
                physical,
                &mut memory,
            );
            let look_up = hook::real::<vk::PFN_vkGetDeviceProcAddr>("vkGetDeviceProcAddr");
            ash::Device::load_with(|name| std::mem::transmute(look_up(device, name.as_ptr())), device)
        };
        let unified = vk::MemoryPropertyFlags::DEVICE_LOCAL | vk::MemoryPropertyFlags::HOST_COHERENT;
        let real_type = memory.memory_types_as_slice().iter().position(|kind| kind.property_flags.contains(unified));
        let real_type = real_type.expect("the strict driver needs a software driver beneath it") as u32;
        (disguise.properties)(&mut properties);
        let (granularity, ledger) = (properties.limits.buffer_image_granularity, Mutex::default());
        let strict = Self { disguise, poison, real, physical, real_type, granularity, ledger };
        DEVICES.lock().unwrap().insert(device.as_raw() as usize, Arc::new(strict));
    }

    pub fn unregister(device: usize) {
        DEVICES.lock().unwrap().retain(|_, strict| strict.real.handle().as_raw() as usize != device);
    }

    /// Lets a device be found by its new command buffers.
    pub fn share(device: usize, command_buffers: &[usize], level: vk::CommandBufferLevel) {
        let (strict, mut devices) = (Self::of(device), DEVICES.lock().unwrap());
        for &cmd in command_buffers {
            // A handle can come back as another device's.
            match &strict {
                Some(strict) => devices.insert(cmd, strict.clone()),
                None => devices.remove(&cmd),
            };
            if let Some(strict) = &strict {
                let secondaries = &mut strict.ledger().secondaries;
                secondaries.remove(&(cmd as u64));
                secondaries.extend((level == vk::CommandBufferLevel::SECONDARY).then_some((cmd as u64, Vec::new())));
            }
        }
    }

    /// The strict device behind the handle of a device or a command buffer.
    pub fn of(handle: usize) -> Option<Arc<Self>> {
        DEVICES.lock().unwrap().get(&handle).cloned()
    }

    pub fn note_view(&self, view: u64, format: vk::Format) {
        self.ledger().formats.insert(view, format);
    }

    pub fn note_swapchain_images(&self, swapchain: u64, images: &[u64]) {
        let formats = &mut self.ledger().formats;
        if let Some(&format) = formats.get(&swapchain) {
            formats.extend(images.iter().map(|&image| (image, format)));
        }
    }

    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().unwrap()
    }
}
