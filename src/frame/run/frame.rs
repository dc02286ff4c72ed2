//! A frame, and how a compiled graph becomes one.

use std::sync::Arc;
use std::time::Duration;

use ash::vk;

use super::commands::FrameCommands;
use crate::frame::compiled::CompiledFrame;
use crate::frame::compiled::barriers::Lists;
use crate::frame::declare::body::Body;
use crate::frame::state::{FrameState, InheritedSource, Timing};
use crate::frame::storage::{Pool, Reused, Storage, Stored};
use crate::gpu::{Gpu, Result, Shader};
use crate::graph::{Barrier, Compiled, Plan};

/// A plan with its memory, images, descriptors and pipelines. Record it as often as needed; for
/// another size or other passes, [rebuild](Self::rebuild) it.
pub struct Frame<W = ()> {
    pub(super) compiled: CompiledFrame,
    pub(super) storage: Arc<Storage>,
    pub(super) pool: Pool,
    pub(super) state: FrameState,
    pub(super) scratch: Scratch,
    pub(super) commands: Arc<FrameCommands<W>>,
    /// The number in the handles of the graph that those came from.
    pub(super) graph: u64,
    /// Whether it has taken an earlier frame's place.
    pub(super) has_inherited: bool,
    pub(super) gpu: Gpu,
}

/// Room for one thread to record any pass in, so that recording allocates nothing.
#[derive(Default)]
pub(super) struct Scratch {
    pub colors: Vec<vk::RenderingAttachmentInfo<'static>>,
    /// Those barriers of one call that are on.
    pub barriers: Lists,
}

/// What a new frame takes over from an earlier one.
#[derive(Default)]
pub(super) struct Earlier<'a> {
    pub sources: Vec<InheritedSource>,
    pub host_buffers: Option<(&'a Plan, &'a Storage)>,
    /// How many recordings there have been.
    pub recordings: u64,
}

impl<W> Compiled<Body<W>> {
    /// Like [`Plan::remove_barrier`], for a frame that will run: it shows whether a validation layer
    /// sees the hazard.
    ///
    /// # Safety
    /// The frame breaks Vulkan's rules, so it may only be recorded for a driver that tolerates races
    /// and wrong layouts, such as a software one.
    pub unsafe fn remove_barrier(&mut self, nth: usize) -> Option<Barrier> {
        self.plan.remove_barrier(nth)
    }

    /// Creates what the plan lists, on the device that it was compiled for. Pipelines that the
    /// device has made before are reused, and the others are compiled on several threads. Nothing is submitted.
    ///
    /// Each shader is held against the bindings of its pass. What is certainly wrong is an error, and
    /// what is only suspect joins the plan's [`warnings`](Plan::warnings).
    pub fn build(self, gpu: &Gpu) -> Result<Frame<W>> {
        self.build_from(gpu, Pool::default(), Earlier::default())
    }

    pub(super) fn build_from(self, gpu: &Gpu, mut pool: Pool, earlier: Earlier) -> Result<Frame<W>> {
        let (Self { plan, declaration, payload, orphaned_uploads }, gpu) = (self, gpu.clone());
        let (graph, (commands, prepared, programs)) = (payload.graph, FrameCommands::new(&plan, payload));
        let mut compiled =
            CompiledFrame::new((&gpu, &pool.device(&gpu)), (declaration, plan), programs, orphaned_uploads)?;
        let Earlier { sources, host_buffers: host, recordings } = earlier;
        let given = inherit(&mut compiled.schedule.plan, &sources);
        let storage = Arc::new(Storage::new(&gpu, &compiled, &mut pool, Reused { given, host }, recordings)?);
        if storage.reuses_memory {
            compiled.schedule.plan.wait_for_earlier_frames();
        }
        let state = FrameState::new(&compiled, &storage, sources, recordings);
        let (state, scratch, commands) = (FrameState { prepared, ..state }, Scratch::default(), Arc::new(commands));
        let mut frame = Frame { compiled, storage, pool, state, scratch, commands, graph, has_inherited: false, gpu };
        frame.use_schedule();
        Ok(frame)
    }
}

/// Makes the plan's first frame take over what it can of `sources`. Returns the objects that move, by resource.
pub(super) fn inherit(plan: &mut Plan, sources: &[InheritedSource]) -> Vec<(usize, Arc<Stored>)> {
    plan.inherit(sources.iter().map(|source| &source.contents));
    let mut moved = Vec::new();
    for inherited in plan.first_frame.inherited.iter().filter(|inherited| inherited.is_moved) {
        let (own, other) = sources[inherited.source].objects.clone();
        moved.push((inherited.resource, own));
        moved.extend(plan.resources[inherited.resource].origin.other_half().zip(other));
    }
    // The barriers on a moved history cover only the half that is read.
    if moved.iter().any(|&(index, _)| plan.resources[index].origin.other_half().is_some()) {
        plan.wait_for_earlier_frames();
    }
    moved
}

impl<W> Frame<W> {
    /// Everything that a recording can do.
    pub fn plan(&self) -> &Plan {
        self.compiled.plan()
    }

    /// Which of the plan's switches are on, for [`Plan::with_switches`].
    pub fn switches(&self) -> &[bool] {
        &self.state.switches
    }

    /// Gives new code to every pipeline stage whose shader has this one's name, from the next recording on.
    /// Returns how many pipelines that was. A stage keeps its specialization constants unless `shader` has some.
    ///
    /// Nothing else is rebuilt, and nothing waits. The shader is held against its passes as in a build,
    /// and after an error every pipeline is as it was. The old ones are freed by later replacements, once
    /// the device has finished with them.
    pub fn replace_shader(&mut self, shader: &Shader) -> Result<usize> {
        self.compiled.replace_shader(&self.gpu, shader)
    }

    /// Times each pass from the next recording on, through rebuilds too. Off, no timestamp is written.
    pub fn enable_timing(&mut self) -> Result<()> {
        if self.state.timing.is_none() {
            self.state.timing = Some(Timing::new(&self.gpu, self.plan())?);
        }
        Ok(())
    }

    /// The time of each of the plan's passes, with its barriers. Nothing waits for these, so they
    /// are from the recording `frames_in_flight` before the last, and empty until then.
    /// A pass that was off, or was not there before a rebuild, has a time of zero.
    pub fn pass_times(&self) -> &[Duration] {
        self.state.timing.as_ref().map_or(&[], |timing| &timing.durations)
    }

    /// Makes all ready for recording, after the schedule or the storage has changed.
    pub(super) fn use_schedule(&mut self) {
        let schedule = &mut self.compiled.schedule;
        schedule.barriers.point_at(|index| self.storage.object(index).handles());
        schedule.barriers.reserve(&mut self.scratch.barriers);
        self.scratch.colors.reserve(schedule.plan.passes.iter().map(|pass| pass.attachments.len()).max().unwrap_or(0));
        schedule.plan.evaluate(&self.state.switches, &mut self.state.truth);
        self.state.imports.are_known_apart = false;
    }
}
