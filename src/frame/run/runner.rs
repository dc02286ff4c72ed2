//! Submits frames, two in flight, for programs that have no submit loop of their own.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ash::vk;

use super::frame::Frame;
use crate::gpu::{CheckCall, Error, Gpu, Owned, Result};
use crate::graph::BufferHandle;

/// Command buffers and fences for two frames in flight.
///
/// It keeps what a submitted frame uses alive, so a [`Frame`] can be dropped or replaced at any time
/// with no wait. Dropping the runner waits for its own submits.
pub struct Runner {
    slots: Vec<Submit>,
    next: usize,
    id: u64,
    gpu: Gpu,
}

struct Submit {
    pool: Owned<vk::CommandPool>,
    cmd: vk::CommandBuffer,
    fence: Owned<vk::Fence>,
    /// What the device needs, from a submit until its fence has been seen.
    in_use: Option<[Option<Arc<dyn Send + Sync>>; 3]>,
}

impl Runner {
    /// How many submits can be unfinished at once.
    pub const FRAMES_IN_FLIGHT: usize = 2;

    /// A runner on the device's queue.
    pub fn new(gpu: &Gpu) -> Result<Self> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        drop(gpu.queue()?);
        let slots = (0..Self::FRAMES_IN_FLIGHT).map(|_| Submit::new(gpu)).collect::<Result<_>>()?;
        Ok(Self { slots, next: 0, id: NEXT_ID.fetch_add(1, Ordering::Relaxed), gpu: gpu.clone() })
    }

    /// Records and submits a frame, after waiting for the submit before the last.
    pub fn submit<W: 'static>(&mut self, frame: &mut Frame<W>, world: &W) -> Result<()> {
        // SAFETY: there are no semaphores.
        unsafe { self.submit_with(frame, world, &[], &[]) }
    }

    /// Like [`submit`](Self::submit), with semaphores to wait for and to signal. After an error
    /// nothing has been submitted.
    ///
    /// # Safety
    /// The semaphores must be valid for this submit, and live until it has finished.
    pub unsafe fn submit_with<W: 'static>(
        &mut self,
        frame: &mut Frame<W>,
        world: &W,
        waits: &[vk::SemaphoreSubmitInfo<'_>],
        signals: &[vk::SemaphoreSubmitInfo<'_>],
    ) -> Result<()> {
        self.require_ours(frame)?;
        frame.state.runner = Some(self.id);
        if frame.plan().frames_in_flight < Self::FRAMES_IN_FLIGHT {
            self.wait()?;
        }
        let index = self.wait_for_slot()?;
        let (slot, device) = (&mut self.slots[index], self.gpu.device());
        let begin = vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: the slot is free. This runner alone submits the frame, in order, so all but its last
        // recording have finished, and `in_use` keeps what the device needs.
        unsafe {
            device.reset_fences(&[*slot.fence]).call("vkResetFences")?;
            device.reset_command_pool(*slot.pool, vk::CommandPoolResetFlags::empty()).call("vkResetCommandPool")?;
            device.begin_command_buffer(slot.cmd, &begin).call("vkBeginCommandBuffer")?;
            frame.record_uncounted(slot.cmd, false, world)?;
            device.end_command_buffer(slot.cmd).call("vkEndCommandBuffer")?;
        }
        let commands = [vk::CommandBufferSubmitInfo::default().command_buffer(slot.cmd)];
        let info = vk::SubmitInfo2::default()
            .wait_semaphore_infos(waits)
            .command_buffer_infos(&commands)
            .signal_semaphore_infos(signals);
        // SAFETY: the command buffer is complete, the queue is locked, and the caller vouches for the semaphores.
        let submitted = unsafe { (self.gpu.commands().queue_submit)(*self.gpu.queue()?, 1, &info, *slot.fence) };
        submitted.result().call("vkQueueSubmit2")?;
        let held = frame.count_recording().clone();
        // Only a first recording reads what the frame inherits, so that can go as soon as this has finished.
        let start = frame.state.start.take().map(|start| start as _);
        slot.in_use = Some([Some(held), Some(frame.commands.clone()), start]);
        self.next = (index + 1) % Self::FRAMES_IN_FLIGHT;
        Ok(())
    }

    /// Waits until the next submit's slot is free, and returns its number. Whatever the caller keeps
    /// for each slot, such as an acquire semaphore, is then free too.
    pub fn wait_for_slot(&mut self) -> Result<usize> {
        self.slots[self.next].wait()?;
        Ok(self.next)
    }

    /// Waits for all of this runner's submits.
    pub fn wait(&mut self) -> Result<()> {
        self.slots.iter_mut().try_for_each(Submit::wait)
    }

    /// Waits for the frame's last submit, and gives what it left in a readback buffer.
    pub fn read<'f, W>(&mut self, frame: &'f Frame<W>, buffer: BufferHandle) -> Result<&'f [u8]> {
        self.require_ours(frame)?;
        if frame.state.runner.is_none() {
            return Err(Error::bad_argument("the frame has not been submitted"));
        }
        self.wait()?;
        // SAFETY: every submit of the frame has finished.
        unsafe { frame.readback(buffer, 0) }
    }

    fn require_ours<W>(&self, frame: &Frame<W>) -> Result<()> {
        if frame.gpu.is(&self.gpu) && frame.state.runner.is_none_or(|runner| runner == self.id) {
            return Ok(());
        }
        Err(Error::bad_argument("the frame belongs to another runner or another device"))
    }
}

impl Submit {
    fn new(gpu: &Gpu) -> Result<Self> {
        let device = gpu.device();
        let info = vk::CommandPoolCreateInfo::default()
            .queue_family_index(gpu.queue_family())
            .flags(vk::CommandPoolCreateFlags::TRANSIENT);
        // SAFETY: each info is complete, and the runner waits for a slot before it drops it.
        unsafe {
            let pool = Owned::new(gpu, device.create_command_pool(&info, None).call("vkCreateCommandPool")?, "runner");
            let info = vk::CommandBufferAllocateInfo::default().command_pool(*pool).command_buffer_count(1);
            let cmd = device.allocate_command_buffers(&info).call("vkAllocateCommandBuffers")?[0];
            gpu.set_name(cmd, "runner");
            let fence =
                Owned::new(gpu, device.create_fence(&Default::default(), None).call("vkCreateFence")?, "runner");
            Ok(Self { pool, cmd, fence, in_use: None })
        }
    }

    fn wait(&mut self) -> Result<()> {
        if self.in_use.is_some() {
            // SAFETY: the fence was submitted. On a lost device the wait returns, with an error.
            unsafe { self.fence.gpu().device().wait_for_fences(&[*self.fence], true, u64::MAX) }
                .call("vkWaitForFences")?;
            self.in_use = None;
        }
        Ok(())
    }
}

impl Drop for Runner {
    fn drop(&mut self) {
        for mut slot in self.slots.drain(..) {
            match slot.wait() {
                // A lost device uses nothing any more.
                Ok(()) | Err(Error::DeviceLost { .. }) => {}
                Err(error) => {
                    log::error!("a frame that may still be running is leaked: {error}");
                    std::mem::forget(slot);
                }
            }
        }
    }
}
