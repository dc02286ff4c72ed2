//! What passes and preparations both reach of a built frame: its handles, upload buffers and addresses.

use std::sync::atomic::Ordering::Relaxed;

use ash::vk;

use super::compiled::CompiledFrame;
use super::state::{OrphanedUpload, Versions};
use super::storage::Storage;
use crate::gpu::{Error, Gpu, Result};
use crate::graph::{Handle, Origin, Plan, Shape};

/// Only a recording makes one, and only for a slot that the device is done with.
#[derive(Clone, Copy)]
pub struct FrameContext<'a> {
    pub gpu: &'a Gpu,
    pub compiled: &'a CompiledFrame,
    pub storage: &'a Storage,
    /// The number in the handles of the frame's graph.
    pub graph: u64,
    pub slot: usize,
    pub versions: &'a Versions,
    /// For each of [`CompiledFrame::orphaned_uploads`].
    pub written_uploads: &'a [OrphanedUpload],
}

/// An error here is a reason, to follow the name of the pass or the preparation.
impl<'a> FrameContext<'a> {
    pub fn plan(&self) -> &'a Plan {
        self.compiled.plan()
    }

    /// What a handle stands for with these switches on. `None` if it is another graph's.
    pub fn resolve(&self, handle: Handle, switches: &[bool]) -> Option<Handle> {
        (handle.graph == self.graph).then(|| self.compiled.declaration.choices.resolve(handle, switches))
    }

    /// Writes this slot's copy of an upload buffer. One that no pass reads has no copies, and takes nothing.
    pub fn upload(&self, handle: Handle, offset: u64, bytes: &[u8]) -> Result<(), String> {
        let resource = &self.plan().resources[handle.index];
        let (Origin::Upload, Shape::Buffer(size, _)) = (resource.origin, resource.shape) else {
            return Err(format!("writes '{}', which is not an upload buffer", resource.name));
        };
        let orphaned = self.compiled.orphaned_uploads.iter().position(|(upload, _)| *upload == handle.index);
        orphaned.into_iter().for_each(|nth| self.written_uploads[nth].is_written.store(true, Relaxed));
        let room = handle.select_bytes(size);
        let start = room.start.saturating_add(offset);
        let end = start.saturating_add(bytes.len() as u64);
        if end > size {
            return Err(format!("writes bytes {start}..{end} of '{}', which has {size}", resource.name));
        }
        if end > room.end {
            return Err(format!("writes bytes {start}..{end} of '{}', through a handle for {room:?}", resource.name));
        }
        if let Some(mapped) = self.storage.host_buffer(handle.index, self.slot).and_then(|host| host.mapped()) {
            // SAFETY: the range is within the mapping, and the device is done with the slot.
            unsafe { mapped.as_ptr().add(start as usize).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
        }
        Ok(())
    }

    pub fn require_uploads_written(&self) -> Result<()> {
        let unwritten = self.written_uploads.iter().position(|it| it.is_read && !it.is_written.load(Relaxed));
        let Some((upload, culled_pass)) = unwritten.map(|nth| &self.compiled.orphaned_uploads[nth]) else {
            return Ok(());
        };
        let reason = format!(
            "was culled, and no pass that runs writes the upload buffer '{}'; write it in a preparation \
             or in a pass that reads it, or `pin` this one",
            self.plan().resources[*upload].name
        );
        Err(Error::BadCommand { pass: culled_pass.clone(), reason })
    }

    /// The address of a handle's first byte, or 0 if `buffer` is null.
    ///
    /// # Safety
    /// `buffer` must be null, or the live object of the handle's resource.
    pub unsafe fn address(&self, handle: Handle, buffer: vk::Buffer) -> Result<u64, String> {
        let resource = &self.plan().resources[handle.index];
        let start = match resource.shape {
            Shape::Buffer(size, _) if resource.has_address() => {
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
        Ok(unsafe { self.gpu.device().get_buffer_device_address(&info) } + start)
    }
}
