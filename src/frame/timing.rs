//! How long each pass takes on the device.

use std::sync::Arc;
use std::time::Duration;

use ash::vk;

use super::Frame;
use super::build::InUse;
use crate::gpu::{Call, Owned, Result};

/// Unused queries after each slot's own. After a multiview pass has ended, lavapipe 26.2 still writes each timestamp once
/// for every view, and crashes where that runs past the pool. A view mask has 32 bits.
const SPARE_QUERIES: usize = 31;

/// One timestamp before the first pass and one after each, for every frame in flight.
pub(super) struct Timing {
    pool: Arc<Owned<vk::QueryPool>>,
    /// Each timestamp, and whether it was written. A pass that is off writes none.
    ticks: Vec<[u64; 2]>,
    /// By slot: whether its queries were written and not yet read.
    pending: Vec<bool>,
    /// Empty until the first results are in.
    durations: Vec<Duration>,
}

impl<W> Frame<W> {
    /// Times each pass from the next recording on. Off, no timestamp is written.
    pub fn enable_timing(&mut self) -> Result<()> {
        let (gpu, plan) = (&self.built.gpu, &self.built.plan);
        if self.timing.is_some() {
            return Ok(());
        }
        if gpu.timestamp_bits() == 0 {
            return Err(gpu.lacks("timestamps on this queue"));
        }
        let (passes, slots) = (plan.passes.len(), plan.frames_in_flight);
        let info = vk::QueryPoolCreateInfo::default()
            .query_type(vk::QueryType::TIMESTAMP)
            .query_count(((passes + 1 + SPARE_QUERIES) * slots) as u32);
        // SAFETY: `info` is complete, and `held` keeps the pool until the device is done.
        let pool = unsafe {
            Owned::new(gpu, gpu.device().create_query_pool(&info, None).call("vkCreateQueryPool")?, "pass times")
        };
        let pool = Arc::new(pool);
        self.built.held().query_pool = Some(pool.clone());
        let (ticks, pending, durations) = (vec![[0; 2]; passes + 1], vec![false; slots], Vec::with_capacity(passes));
        self.timing = Some(Timing { pool, ticks, pending, durations });
        Ok(())
    }

    /// The time of each of the plan's passes, with its barriers. Nothing waits for these, so they
    /// are from the recording `frames_in_flight` before the last, and empty until then.
    /// A pass that was off has a time of zero.
    pub fn pass_times(&self) -> &[Duration] {
        self.timing.as_ref().map_or(&[], |timing| &timing.durations)
    }
}

impl Timing {
    /// Collects the slot's old results, and starts it again.
    ///
    /// # Safety
    /// The slot's last recording must have finished, and `cmd` must be recording, outside rendering.
    pub unsafe fn begin(&mut self, cmd: vk::CommandBuffer, slot: usize) {
        let (gpu, count) = (self.pool.gpu(), self.ticks.len() as u32);
        let first = self.query(slot, 0);
        let flags = vk::QueryResultFlags::TYPE_64 | vk::QueryResultFlags::WITH_AVAILABILITY;
        // SAFETY: the queries were reset, and `ticks` has room for them.
        let read = |ticks| unsafe { gpu.device().get_query_pool_results(**self.pool, first, ticks, flags) };
        if std::mem::take(&mut self.pending[slot])
            && matches!(read(&mut self.ticks), Ok(()) | Err(vk::Result::NOT_READY))
        {
            let (mask, period) =
                (u64::MAX >> (64 - gpu.timestamp_bits()), f64::from(gpu.properties().limits.timestamp_period));
            let mut before = self.ticks[0][0];
            let duration = |&[now, is_written]: &[u64; 2]| {
                let now = if is_written == 0 { before } else { now };
                // A step backwards is a device that ran two passes side by side, not a wrap.
                let ticks = Some(now.wrapping_sub(before) & mask).filter(|&ticks| ticks <= mask / 2).unwrap_or(0);
                before = now;
                Duration::from_nanos((ticks as f64 * period) as u64)
            };
            self.durations.clear();
            self.durations.extend(self.ticks[1..].iter().map(duration));
        }
        // SAFETY: passed on to the caller.
        unsafe {
            gpu.device().cmd_reset_query_pool(cmd, **self.pool, first, count);
            self.mark(cmd, slot, 0);
        }
    }

    /// # Safety
    /// `cmd` must be recording, after `begin` for this slot.
    pub unsafe fn mark(&self, cmd: vk::CommandBuffer, slot: usize, nth: usize) {
        let query = self.query(slot, nth);
        // SAFETY: passed on to the caller.
        unsafe {
            (self.pool.gpu().commands().write_timestamp)(cmd, vk::PipelineStageFlags2::ALL_COMMANDS, **self.pool, query)
        };
    }

    fn query(&self, slot: usize, nth: usize) -> u32 {
        (slot * (self.ticks.len() + SPARE_QUERIES) + nth) as u32
    }

    pub fn set_pending(&mut self, slot: usize) {
        self.pending[slot] = true;
    }
}
