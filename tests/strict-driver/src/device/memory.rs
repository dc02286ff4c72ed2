//! Allocations, the resources that are bound to them, and which of those holds its bytes at present.

use std::ops::Range;

use ash::prelude::VkResult;
use ash::vk::{self, Handle, ImageUsageFlags as U};

use super::{Device, Ledger, Texels};
use crate::disguise::ResourceKind;
use crate::hook;

/// Spare bytes after each allocation, since a driver may pad the buffer that covers all of it.
const SPARE: u64 = 256;

pub struct Memory {
    /// Where it is mapped.
    address: usize,
    size: u64,
    /// The imitated heap, and whether the imitated type can be mapped.
    heap: u32,
    is_host_visible: bool,
    bound: Vec<u64>,
    /// A buffer over all of it, through which commands poison it. Null until it is needed.
    whole: vk::Buffer,
}

pub struct Resource {
    kind: ResourceKind,
    size: u64,
    /// Its memory and offset.
    place: Option<(u64, u64)>,
    /// Whether a barrier has named it since one named any other resource in its bytes.
    owns_bytes: bool,
}

impl Device {
    /// # Safety
    /// As for `vkAllocateMemory`.
    pub unsafe fn allocate(&self, info: &vk::MemoryAllocateInfo<'_>) -> VkResult<u64> {
        let (size, mut ledger) = (info.allocation_size, self.ledger());
        let (mut heap, mut is_host_visible) = (0, true);
        if let Some(model) = self.disguise.memory {
            let flags;
            (flags, heap) = model.types[info.memory_type_index as usize];
            is_host_visible = flags.contains(vk::MemoryPropertyFlags::HOST_VISIBLE);
            let in_heap = ledger.memories.values().filter(|memory| memory.heap == heap);
            if in_heap.map(|memory| memory.size).sum::<u64>() + size > model.heaps[heap as usize] {
                return Err(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY);
            }
        }
        let info = info.memory_type_index(self.real_type).allocation_size(size + SPARE);
        // SAFETY: passed on to the caller, and the real type can be mapped.
        let (handle, start) = unsafe {
            let handle = self.real.allocate_memory(&info, None)?;
            let mapped = self.real.map_memory(handle, 0, vk::WHOLE_SIZE, Default::default());
            (handle, mapped.inspect_err(|_| self.real.free_memory(handle, None))?)
        };
        let (address, bound, whole) = (start.expose_provenance(), Vec::new(), vk::Buffer::null());
        let memory = Memory { address, size, heap, is_host_visible, bound, whole };
        self.poison_from_host(&memory, 0..size);
        ledger.memories.insert(handle.as_raw(), memory);
        Ok(handle.as_raw())
    }

    pub fn map(&self, memory: u64) -> VkResult<*mut u8> {
        let memory = &self.ledger().memories[&memory];
        let start = std::ptr::with_exposed_provenance_mut(memory.address);
        memory.is_host_visible.then_some(start).ok_or(vk::Result::ERROR_MEMORY_MAP_FAILED)
    }

    /// With poison, the real image can also be cleared or copied to.
    ///
    /// # Safety
    /// As for `vkCreateImage`.
    pub unsafe fn create_image(&self, info: &vk::ImageCreateInfo<'_>) -> VkResult<u64> {
        let kind = match info.tiling {
            _ if info.usage.contains(U::TRANSIENT_ATTACHMENT) => ResourceKind::TransientAttachment,
            vk::ImageTiling::LINEAR => ResourceKind::Linear,
            _ => ResourceKind::Optimal,
        };
        let is_poisoned = self.poison.is_some() && self.can_poison(info.format);
        let usage = if is_poisoned { (info.usage & !U::TRANSIENT_ATTACHMENT) | U::TRANSFER_DST } else { info.usage };
        // SAFETY: passed on to the caller, and the format allows the added usage.
        let (image, requirements) = unsafe {
            let image = self.real.create_image(&info.usage(usage), None)?;
            (image.as_raw(), self.real.get_image_memory_requirements(image))
        };
        if let Some(poison) = self.poison.filter(|_| is_poisoned && Texels::are_needed_by(info)) {
            let texels = self.texels(info, requirements.size, poison).expect("there is no memory for the poison");
            self.ledger().texels.insert(image, texels);
        }
        self.note_resource(image, kind, requirements);
        self.ledger().formats.extend(is_poisoned.then_some((image, info.format)));
        Ok(image)
    }

    /// # Safety
    /// The buffer must be alive.
    pub unsafe fn note_buffer(&self, buffer: u64) {
        // SAFETY: passed on to the caller.
        let requirements = unsafe { self.real.get_buffer_memory_requirements(Handle::from_raw(buffer)) };
        self.note_resource(buffer, ResourceKind::Linear, requirements);
    }

    pub fn adjust_requirements(&self, resource: u64, requirements: &mut vk::MemoryRequirements) {
        if let Some((model, resource)) = self.disguise.memory.zip(self.ledger().resources.get(&resource)) {
            model.adjust(resource.kind, requirements);
        }
    }

    /// Bytes that no other resource has are as good as fresh: an allocator is giving them out again.
    pub fn note_binding(&self, handle: u64, memory: u64, offset: u64) {
        let ledger = &mut *self.ledger();
        let Some(resource) = ledger.resources.get_mut(&handle) else { return };
        resource.place = Some((memory, offset));
        let bytes = offset..offset + resource.size;
        if self.aliases(ledger, handle).is_empty() {
            self.poison_from_host(&ledger.memories[&memory], bytes);
        }
        ledger.memories.entry(memory).and_modify(|memory| memory.bound.push(handle));
    }

    /// Forgets a buffer, an image, a view or an allocation that is about to go.
    ///
    /// # Safety
    /// The device must have finished with it.
    pub unsafe fn forget(&self, handle: u64) {
        let ledger = &mut *self.ledger();
        ledger.formats.remove(&handle);
        if let Some(texels) = ledger.texels.remove(&handle) {
            // SAFETY: passed on to the caller.
            unsafe { texels.destroy(&self.real) };
        }
        if let Some((memory, _)) = ledger.resources.remove(&handle).and_then(|resource| resource.place) {
            ledger.memories.entry(memory).and_modify(|memory| memory.bound.retain(|&other| other != handle));
        }
        if let Some(memory) = ledger.memories.remove(&handle) {
            // SAFETY: passed on to the caller.
            unsafe { self.real.destroy_buffer(memory.whole, None) };
        }
    }

    /// Makes a resource the owner of its bytes. If it shares them, this gives the ranges of a buffer that are
    /// now undefined: its own, and all of each resource that it took any from.
    pub(super) fn take_over(&self, handle: u64) -> Option<(vk::Buffer, Vec<Range<u64>>)> {
        let ledger = &mut *self.ledger();
        let resource = ledger.resources.get_mut(&handle).filter(|resource| !resource.owns_bytes)?;
        resource.owns_bytes = true;
        let ((memory, _), own) = (resource.place?, resource.bytes());
        let aliases = Some(self.aliases(ledger, handle)).filter(|aliases| !aliases.is_empty())?;
        let evict = |alias| {
            let alias = ledger.resources.get_mut(&alias)?;
            std::mem::take(&mut alias.owns_bytes).then(|| alias.bytes())
        };
        let ranges = aliases.into_iter().filter_map(evict).chain([own]).collect();
        Some((self.whole_buffer(memory, ledger.memories.get_mut(&memory)?), ranges))
    }

    /// The other resources in the same bytes. A buffer and an optimal image alias if they only share a page.
    fn aliases(&self, ledger: &Ledger, handle: u64) -> Vec<u64> {
        let own = &ledger.resources[&handle];
        let Some(memory) = own.place.and_then(|(memory, _)| ledger.memories.get(&memory)) else { return Vec::new() };
        let overlaps = |other: &Resource| {
            let is_mixed = (own.kind == ResourceKind::Linear) != (other.kind == ResourceKind::Linear);
            let (page, a, b) = (if is_mixed { self.granularity } else { 1 }, own.bytes(), other.bytes());
            a.start / page < b.end.div_ceil(page) && b.start / page < a.end.div_ceil(page)
        };
        memory.bound.iter().copied().filter(|other| *other != handle && overlaps(&ledger.resources[other])).collect()
    }

    fn whole_buffer(&self, handle: u64, memory: &mut Memory) -> vk::Buffer {
        if memory.whole == vk::Buffer::null() {
            let info = vk::BufferCreateInfo::default().size(memory.size).usage(vk::BufferUsageFlags::TRANSFER_DST);
            // SAFETY: the info is complete, and the memory is larger than the buffer.
            unsafe {
                memory.whole = self.real.create_buffer(&info, None).unwrap();
                self.real.bind_buffer_memory(memory.whole, Handle::from_raw(handle), 0).unwrap();
            }
        }
        memory.whole
    }

    fn note_resource(&self, handle: u64, kind: ResourceKind, mut requirements: vk::MemoryRequirements) {
        self.disguise.memory.inspect(|model| model.adjust(kind, &mut requirements));
        let resource = Resource { kind, size: requirements.size, place: None, owns_bytes: false };
        self.ledger().resources.insert(handle, resource);
    }

    fn poison_from_host(&self, memory: &Memory, bytes: Range<u64>) {
        let Some(poison) = self.poison else { return };
        let start = std::ptr::with_exposed_provenance_mut::<u8>(memory.address + bytes.start as usize);
        // SAFETY: the range is within the mapping, and no resource that the device could be using is bound to it.
        unsafe { start.write_bytes(poison.byte(), bytes.end.min(memory.size).saturating_sub(bytes.start) as usize) };
    }

    fn can_poison(&self, format: vk::Format) -> bool {
        let mut properties = vk::FormatProperties::default();
        // SAFETY: that is the function's type, and the physical device is alive.
        unsafe {
            let get = hook::real::<vk::PFN_vkGetPhysicalDeviceFormatProperties>("vkGetPhysicalDeviceFormatProperties");
            get(self.physical, format, &mut properties);
        }
        let is_core = format <= vk::Format::ASTC_12X12_SRGB_BLOCK;
        is_core && properties.optimal_tiling_features.contains(vk::FormatFeatureFlags::TRANSFER_DST)
    }
}

impl Resource {
    fn bytes(&self) -> Range<u64> {
        let offset = self.place.map_or(0, |(_, offset)| offset);
        offset..offset + self.size
    }
}
