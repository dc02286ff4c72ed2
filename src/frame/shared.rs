//! What passes and preparations both reach of a built frame: its handles, upload buffers and addresses.

use std::ffi::CString;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use ash::vk;

use super::descriptors::PassSet;
use super::resources::{Resources, has_address};
use crate::gpu::{Error, Gpu, Owned, Result};
use crate::graph::{Choices, Handle, Origin, Plan, Shape};

/// Fields drop in order, so the descriptor sets go before what they hold.
pub(super) struct Shared {
    pub graph: u64,
    pub choices: Choices,
    pub passes: Vec<BuiltPass>,
    pub orphaned_uploads: Vec<OrphanedUpload>,
    pub _descriptor_pool: Option<Owned<vk::DescriptorPool>>,
    pub resources: Resources,
}

pub(super) struct BuiltPass {
    pub label: CString,
    pub set: PassSet,
    pub set_number: u32,
}

/// An upload buffer that a pass reads, and whose data a culled pass may have been meant to write.
pub(super) struct OrphanedUpload {
    pub resource: usize,
    pub culled_pass: String,
    /// Whether anything that runs has ever written it.
    pub is_written: AtomicBool,
}

/// An error here is a reason, to follow the name of the pass or the preparation.
impl Shared {
    /// What a handle stands for with these switches on. `None` if it is another graph's.
    pub fn resolve(&self, handle: Handle, switches: &[bool]) -> Option<Handle> {
        (handle.graph == self.graph).then(|| self.choices.resolve(handle, switches))
    }

    /// Writes one slot's copy of an upload buffer. One that no pass reads has no copies, and takes nothing.
    ///
    /// # Safety
    /// The device must be done with the slot.
    pub unsafe fn upload(
        &self,
        plan: &Plan,
        slot: usize,
        handle: Handle,
        offset: u64,
        bytes: &[u8],
    ) -> Result<(), String> {
        let resource = &plan.resources[handle.index];
        let (Origin::Upload, Shape::Buffer(size, _)) = (resource.origin, resource.shape) else {
            return Err(format!("writes '{}', which is not an upload buffer", resource.name));
        };
        let mut orphaned = self.orphaned_uploads.iter();
        orphaned.find(|upload| upload.resource == handle.index).inspect(|it| it.is_written.store(true, Relaxed));
        let room = handle.select_bytes(size);
        let start = room.start.saturating_add(offset);
        let end = start.saturating_add(bytes.len() as u64);
        if end > size {
            return Err(format!("writes bytes {start}..{end} of '{}', which has {size}", resource.name));
        }
        if end > room.end {
            return Err(format!("writes bytes {start}..{end} of '{}', through a handle for {room:?}", resource.name));
        }
        if let Some(mapped) = self.resources.host_buffers[handle.index].get(slot).and_then(|host| host.mapped()) {
            // SAFETY: the range is within the mapping, and the caller vouches for the slot.
            unsafe { mapped.as_ptr().add(start as usize).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
        }
        Ok(())
    }

    pub fn require_uploads_written(&self, plan: &Plan) -> Result<()> {
        let Some(unwritten) = self.orphaned_uploads.iter().find(|upload| !upload.is_written.load(Relaxed)) else {
            return Ok(());
        };
        let reason = format!(
            "was culled, and no pass that runs writes the upload buffer '{}'; write it in a preparation \
             or in a pass that reads it, or `pin` this one",
            plan.resources[unwritten.resource].name
        );
        Err(Error::BadCommand { pass: unwritten.culled_pass.clone(), reason })
    }

    /// The address of a handle's first byte, or 0 if `buffer` is null.
    ///
    /// # Safety
    /// `buffer` must be null, or the live object of the handle's resource.
    pub unsafe fn address(gpu: &Gpu, plan: &Plan, handle: Handle, buffer: vk::Buffer) -> Result<u64, String> {
        let resource = &plan.resources[handle.index];
        let start = match resource.shape {
            Shape::Buffer(size, _) if has_address(resource) => {
                Some(handle.select_bytes(size).start).filter(|&it| it < size)
            }
            _ => return Err(format!("takes the address of '{}', which no pass declares `by_address`", resource.name)),
        };
        let start = start.ok_or_else(|| format!("takes an address beyond the end of '{}'", resource.name))?;
        if buffer == vk::Buffer::null() {
            return Ok(0);
        }
        let info = vk::BufferDeviceAddressInfo::default().buffer(buffer);
        // SAFETY: the buffer has the usage in the plan, and building checked the feature.
        Ok(unsafe { gpu.device().get_buffer_device_address(&info) } + start)
    }
}
