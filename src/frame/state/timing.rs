//! How long each pass takes on the device.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use ash::vk;

use crate::gpu::{CheckCall, Gpu, Owned, Result};
use crate::graph::Plan;

/// Unused queries after each slot's own. After a multiview pass has ended, lavapipe 26.2 still writes each timestamp once
/// for every view, and crashes where that runs past the pool. A view mask has 32 bits.
const SPARE_QUERIES: usize = 31;

/// One timestamp before the first pass and one after each, for every frame in flight.
#[derive(Clone)]
pub struct Timing {
    pub pool: Arc<Owned<vk::QueryPool>>,
    /// How many queries each slot has in it.
    room: usize,
    passes: usize,
    slots: Vec<TimedRecording>,
    /// Room for one slot's timestamps, each with whether it was written. A pass that is off writes none.
    ticks: Vec<[u64; 2]>,
    /// By pass. Empty until the first results are in.
    pub durations: Vec<Duration>,
}

/// What a slot's last recording wrote. That may have been before a rebuild.
#[derive(Clone)]
struct TimedRecording {
    pool: Arc<Owned<vk::QueryPool>>,
    first_query: u32,
    /// For each of that recording's passes, which it is now.
    passes: Vec<Option<usize>>,
    is_pending: bool,
}

impl Timing {
    pub fn new(gpu: &Gpu, plan: &Plan) -> Result<Self> {
        gpu.require_timestamps()?;
        // Rounded up, so that a rebuild seldom needs another pool.
        let (passes, slots) = (plan.passes.len(), plan.frames_in_flight);
        let room = (passes + 1 + SPARE_QUERIES).next_power_of_two();
        let info =
            vk::QueryPoolCreateInfo::default().query_type(vk::QueryType::TIMESTAMP).query_count((room * slots) as u32);
        // SAFETY: `info` is complete, and each recording keeps the pool until the device is done.
        let pool = Arc::new(unsafe {
            Owned::new(gpu, gpu.device().create_query_pool(&info, None).call("vkCreateQueryPool")?, "pass times")
        });
        let slots =
            vec![TimedRecording { pool: pool.clone(), first_query: 0, passes: Vec::new(), is_pending: false }; slots];
        Ok(Self { pool, room, passes, slots, ticks: Vec::new(), durations: Vec::new() }.with_room())
    }

    /// Goes on for another plan. A pass there has the times of the one with its name.
    pub fn carried_over(&self, old: &Plan, new: &Plan) -> Result<Self> {
        let is_alike = old.frames_in_flight == new.frames_in_flight;
        let mut timing = match is_alike && new.passes.len() + 1 + SPARE_QUERIES <= self.room {
            true => Self { passes: new.passes.len(), ..self.clone() },
            false => Self::new(self.pool.gpu(), new)?,
        };
        let mut unclaimed = HashMap::<_, VecDeque<_>>::new();
        new.passes
            .iter()
            .enumerate()
            .for_each(|(index, pass)| unclaimed.entry(&pass.name).or_default().push_back(index));
        let now: Vec<_> = old.passes.iter().map(|pass| unclaimed.get_mut(&pass.name)?.pop_front()).collect();
        if is_alike {
            timing.slots.clone_from(&self.slots);
        }
        for pass in timing.slots.iter_mut().flat_map(|slot| &mut slot.passes) {
            *pass = pass.and_then(|pass| now[pass]);
        }
        timing.durations = vec![Duration::ZERO; if self.durations.is_empty() { 0 } else { timing.passes }];
        for (&duration, pass) in self.durations.iter().zip(now) {
            pass.into_iter().for_each(|pass| timing.durations[pass] = duration);
        }
        Ok(timing.with_room())
    }

    /// So that recording allocates nothing.
    fn with_room(mut self) -> Self {
        self.slots.iter_mut().for_each(|slot| slot.passes.reserve(self.passes));
        let most = self.slots.iter().map(|slot| slot.passes.len()).fold(self.passes, usize::max);
        self.ticks.resize(most + 1, [0; 2]);
        self.durations.reserve(self.passes);
        self
    }

    /// Collects the slot's old results, and starts it again.
    ///
    /// # Safety
    /// The slot's last recording must have finished, and `cmd` must be recording, outside rendering.
    pub unsafe fn begin(&mut self, cmd: vk::CommandBuffer, slot: usize) {
        if std::mem::take(&mut self.slots[slot].is_pending) {
            self.collect(slot);
        }
        let (own, first_query) = (&mut self.slots[slot], (slot * self.room) as u32);
        (own.pool, own.first_query) = (self.pool.clone(), first_query);
        own.passes.clear();
        own.passes.extend((0..self.passes).map(Some));
        // SAFETY: passed on to the caller.
        unsafe {
            self.pool.gpu().device().cmd_reset_query_pool(cmd, **self.pool, first_query, self.passes as u32 + 1);
            self.mark(cmd, slot, 0);
        }
    }

    fn collect(&mut self, slot: usize) {
        let TimedRecording { pool, first_query, passes, .. } = &self.slots[slot];
        let (gpu, ticks) = (pool.gpu(), &mut self.ticks[..=passes.len()]);
        let flags = vk::QueryResultFlags::TYPE_64 | vk::QueryResultFlags::WITH_AVAILABILITY;
        // SAFETY: the queries were reset, and `ticks` has room for them.
        let read = unsafe { gpu.device().get_query_pool_results(***pool, *first_query, ticks, flags) };
        if !matches!(read, Ok(()) | Err(vk::Result::NOT_READY)) {
            return;
        }
        let (mask, period) =
            (u64::MAX >> (64 - gpu.timestamp_bits()), f64::from(gpu.properties().limits.timestamp_period));
        self.durations.clear();
        self.durations.resize(self.passes, Duration::ZERO);
        let mut before = ticks[0][0];
        for (&[now, _], pass) in ticks[1..].iter().zip(passes).filter(|([_, is_written], _)| *is_written != 0) {
            // A step backwards is a device that ran two passes side by side, not a wrap.
            let ticks = Some(now.wrapping_sub(before) & mask).filter(|&ticks| ticks <= mask / 2).unwrap_or(0);
            pass.iter().for_each(|&pass| self.durations[pass] = Duration::from_nanos((ticks as f64 * period) as u64));
            before = now;
        }
    }

    /// # Safety
    /// `cmd` must be recording, after `begin` for this slot.
    pub unsafe fn mark(&self, cmd: vk::CommandBuffer, slot: usize, nth: usize) {
        let query = (slot * self.room + nth) as u32;
        // SAFETY: passed on to the caller.
        unsafe {
            (self.pool.gpu().commands().write_timestamp)(cmd, vk::PipelineStageFlags2::ALL_COMMANDS, **self.pool, query)
        };
    }

    /// Says whether the slot's last recording counts.
    pub fn set_pending(&mut self, slot: usize, is_pending: bool) {
        self.slots[slot].is_pending = is_pending;
    }
}
