//! The steps that run on the host in each frame, before any pass is recorded.

use std::any::Any;
use std::marker::PhantomData;
use std::sync::{Mutex, PoisonError};

use ash::vk;
use bytemuck::NoUninit;

use super::lookup::Imports;
use super::shared::Shared;
use super::{Body, Frame, FrameGraph};
use crate::gpu::{Error, Gpu, Result};
use crate::graph::{BufferHandle, Handle, Origin, Plan, Switch};

/// An `Option` of what a preparation returns. Its box is made once, so that recording allocates nothing.
pub(super) type Value = Box<dyn Any + Send + Sync>;
pub(super) type Routine<W> = Box<dyn Fn(&mut Prepare<'_>, &W, &mut Value) + Send + Sync>;

pub(super) struct Preparation<W> {
    pub routine: Routine<W>,
    pub value: Value,
}

/// Stands for what a [preparation](FrameGraph::prepare) returns in each frame.
/// [`Pass::prepared`](super::Pass::prepared) gives the value.
#[derive(Debug)]
pub struct Prepared<T> {
    graph: u64,
    index: usize,
    kind: PhantomData<fn() -> T>,
}

impl<T> Clone for Prepared<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Prepared<T> {}

impl<T: 'static> Prepared<T> {
    pub(super) fn among(self, graph: u64, values: &[Value]) -> Result<&T, String> {
        let value = values.get(self.index).filter(|_| self.graph == graph);
        let value = value.and_then(|value| value.downcast_ref::<Option<T>>()?.as_ref());
        value.ok_or_else(|| format!("asks for preparation {}, which is not an earlier one of its graph", self.index))
    }
}

impl<W> FrameGraph<W> {
    /// Adds a step that runs on the host in each frame, before any pass is recorded. It can fill upload
    /// buffers and set switches, and passes can read what it returns.
    ///
    /// Such steps run in the order in which they were added. They are never culled, and no switch turns them off.
    pub fn prepare<T: Send + Sync + 'static>(
        &mut self,
        name: impl Into<String>,
        step: impl FnMut(&mut Prepare<'_>, &W) -> T + Send + 'static,
    ) -> Prepared<T> {
        // Only the frame's one recording ever takes the lock. It is there so that the step need not be `Sync`.
        let step = Mutex::new(step);
        let routine: Routine<W> = Box::new(move |prepare, world, value| {
            let result = step.lock().unwrap_or_else(PoisonError::into_inner)(prepare, world);
            if let Some(value) = value.downcast_mut() {
                *value = Some(result);
            }
        });
        let preparation = Some(Box::new(Preparation { routine, value: Box::new(None::<T>) }));
        let (graph, index) = self.add_preparation(name.into(), Body { preparation, ..Body::default() });
        Prepared { graph, index, kind: PhantomData }
    }

    /// Adds a [switch](Self::switch), and the preparation that sets it from the caller's state in each frame.
    pub fn switch_if(&mut self, name: impl Into<String>, is_on: impl Fn(&W) -> bool + Send + 'static) -> Switch {
        let name = name.into();
        let switch = self.switch(name.clone());
        self.prepare(name, move |prepare, world| prepare.set(switch, is_on(world)));
        switch
    }
}

/// What a [preparation](FrameGraph::prepare) works through.
///
/// A call that it has no right to does nothing, and makes the recording fail with [`Error::BadCommand`].
pub struct Prepare<'a> {
    name: &'a str,
    gpu: &'a Gpu,
    plan: &'a Plan,
    shared: &'a Shared,
    imports: &'a Imports,
    recording: u64,
    slot: usize,
    switches: &'a mut [bool],
    earlier: &'a [Value],
    has_switched: &'a mut bool,
    error: Option<Error>,
}

impl<'a> Prepare<'a> {
    /// Makes a switch hold, or not, from this frame on.
    pub fn set(&mut self, switch: Switch, holds: bool) {
        if switch.graph != self.shared.graph {
            return self.misuse("sets a switch of another graph".into());
        }
        let is_on = holds != switch.is_inverted;
        *self.has_switched |= std::mem::replace(&mut self.switches[switch.index()], is_on) != is_on;
    }

    /// Writes this frame's copy of an upload buffer, from `offset` bytes into it or into its range.
    /// Each frame in flight has a copy of its own, so write all that the passes read in every frame.
    pub fn write<T: NoUninit>(&mut self, buffer: BufferHandle, offset: u64, values: &[T]) {
        let Some(handle) = self.resolve(buffer.into()) else { return };
        // SAFETY: the device is done with this slot.
        let written = unsafe { self.shared.upload(self.plan, self.slot, handle, offset, bytemuck::cast_slice(values)) };
        written.unwrap_or_else(|reason| self.misuse(reason));
    }

    /// The device address of the first byte of a buffer or a range, in this frame. Each pass whose shaders
    /// follow it must declare the buffer [`by_address`](crate::graph::PassBuilder::by_address).
    ///
    /// It is 0 for a buffer that only culled passes use, and for an import that has not been supplied.
    pub fn address(&mut self, buffer: BufferHandle) -> vk::DeviceAddress {
        let Some(handle) = self.resolve(buffer.into()) else { return 0 };
        let is_used = self.plan.resources[handle.index].lifetime.is_some();
        let object = self.imports.object(self.plan, &self.shared.resources, handle.index, self.recording);
        let buffer = if is_used { object.buffer } else { vk::Buffer::null() };
        // SAFETY: the buffer is null, or this recording's object for the handle.
        let address = unsafe { Shared::address(self.gpu, self.plan, handle, buffer) };
        address.map_err(|reason| self.misuse(reason)).unwrap_or(0)
    }

    /// Whether a persistent resource, or a history through either of its halves, starts this frame as
    /// zeros: this is the first recording, and it [inherits](Frame::inherit) nothing for it.
    pub fn is_blank(&mut self, resource: impl Into<Handle>) -> bool {
        let Some(Handle { index, .. }) = self.resolve(resource.into()) else { return false };
        let index = match self.plan.resources[index].origin {
            Origin::HistoryCurrent(previous) => previous,
            Origin::HistoryPrevious(_) | Origin::Persistent => index,
            _ => {
                let name = &self.plan.resources[index].name;
                self.misuse(format!("asks whether '{name}' is blank, which is neither persistent nor a history"));
                return false;
            }
        };
        self.recording == 0 && self.plan.first_frame.inherited.iter().all(|inherited| inherited.resource != index)
    }

    /// What an earlier preparation returned in this frame. For any other it is `None`, and the recording fails.
    pub fn prepared<T: 'static>(&mut self, prepared: Prepared<T>) -> Option<&'a T> {
        prepared.among(self.shared.graph, self.earlier).map_err(|reason| self.misuse(reason)).ok()
    }

    /// Which of the frames in flight this is, for picking among copies of one's own.
    pub fn slot(&self) -> usize {
        self.slot
    }

    /// How many recordings of this frame came before this one. One that failed does not count, so a step can
    /// tell from this whether the work that it last asked for was submitted.
    pub fn recordings(&self) -> u64 {
        self.recording
    }

    /// Makes the recording fail, unless it already has. No pass is recorded then.
    pub fn fail(&mut self, error: Error) {
        self.error.get_or_insert(error);
    }

    fn misuse(&mut self, reason: String) {
        self.fail(Error::BadCommand { pass: self.name.into(), reason });
    }

    /// A handle from `either` follows the switches as they are now.
    fn resolve(&mut self, handle: Handle) -> Option<Handle> {
        let resolved = self.shared.resolve(handle, self.switches);
        if resolved.is_none() {
            self.misuse("uses another graph's resource".into());
        }
        resolved
    }
}

impl<W> Frame<W> {
    /// Runs the preparations, and works out the conditions again if a switch has changed.
    ///
    /// # Safety
    /// The last recording in this slot must have finished.
    pub(super) unsafe fn prepare(&mut self, slot: usize, world: &W) -> Result<()> {
        let built = &*self.built;
        for (index, (routine, name)) in built.preparations.iter().zip(&built.plan.preparations).enumerate() {
            let (earlier, own) = self.prepared.split_at_mut(index);
            let mut prepare = Prepare {
                name,
                gpu: &built.gpu,
                plan: &built.plan,
                shared: &built.shared,
                imports: &self.imports,
                recording: self.count,
                slot,
                switches: &mut self.switches,
                earlier,
                has_switched: &mut self.has_switched,
                error: None,
            };
            routine(&mut prepare, world, &mut own[0]);
            prepare.error.map_or(Ok(()), Err)?;
        }
        if std::mem::take(&mut self.has_switched) {
            built.plan.evaluate(&self.switches, &mut self.truth);
        }
        Ok(())
    }
}
