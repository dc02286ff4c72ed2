//! The steps that run on the host in each frame, before any pass is recorded.

use std::any::Any;
use std::marker::PhantomData;

use ash::vk;
use bytemuck::NoUninit;

use super::context::FrameContext;
use super::state::{Imports, Recordings};
use crate::gpu::{Error, Result};
use crate::graph::{BufferHandle, Handle, ImageHandle, Origin, Switch};

/// An `Option` of what a preparation returns. Its box is made once, so that recording allocates nothing.
pub(super) type Value = Box<dyn Any + Send + Sync>;
pub(super) type Routine<W> = Box<dyn Fn(&mut Prepare<'_>, &W, &mut Value) + Send + Sync>;

pub(super) struct Preparation<W> {
    pub routine: Routine<W>,
    pub value: Value,
}

/// Stands for what a [preparation](super::FrameGraph::prepare) returns in each frame.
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
    pub(super) fn new(graph: u64, index: usize) -> Self {
        Self { graph, index, kind: PhantomData }
    }

    pub(super) fn among(self, graph: u64, values: &[Value]) -> Result<&T, String> {
        let value = values.get(self.index).filter(|_| self.graph == graph);
        let value = value.and_then(|value| value.downcast_ref::<Option<T>>()?.as_ref());
        value.ok_or_else(|| format!("asks for preparation {}, which is not an earlier one of its graph", self.index))
    }
}

/// What a [preparation](super::FrameGraph::prepare) works through.
///
/// A call that it has no right to does nothing, and makes the recording fail with [`Error::BadCommand`].
pub struct Prepare<'a> {
    pub(super) name: &'a str,
    pub(super) context: FrameContext<'a>,
    pub(super) imports: &'a Imports,
    pub(super) recordings: Recordings,
    pub(super) switches: &'a mut [bool],
    pub(super) earlier: &'a [Value],
    pub(super) has_switched: &'a mut bool,
    pub(super) error: Option<Error>,
}

impl<'a> Prepare<'a> {
    /// Makes a switch hold, or not, from this frame on.
    pub fn set(&mut self, switch: Switch, holds: bool) {
        if switch.graph != self.context.graph {
            return self.misuse("sets a switch of another graph".into());
        }
        let is_on = holds != switch.is_inverted;
        *self.has_switched |= std::mem::replace(&mut self.switches[switch.index()], is_on) != is_on;
    }

    /// Writes this frame's copy of an upload buffer, from `offset` bytes into it or into its range.
    /// Each frame in flight has a copy of its own, so write all that the passes read in every frame.
    pub fn write<T: NoUninit>(&mut self, buffer: BufferHandle, offset: u64, values: &[T]) {
        let Some(handle) = self.resolve(buffer.into()) else { return };
        self.context.upload(handle, offset, bytemuck::cast_slice(values)).unwrap_or_else(|reason| self.misuse(reason));
    }

    /// The device address of the first byte of a buffer or a range, in this frame. Each pass whose shaders
    /// follow it must declare the buffer [`by_address`](crate::graph::PassBuilder::by_address).
    ///
    /// It is 0 for a buffer that only culled passes use, and for an import that has not been supplied.
    pub fn address(&mut self, buffer: BufferHandle) -> vk::DeviceAddress {
        let Some(handle) = self.resolve(buffer.into()) else { return 0 };
        let is_used = self.context.plan().resources[handle.index].lifetime.is_some();
        let object = self.imports.object(self.context.plan(), self.context.storage, handle.index, self.recordings);
        let buffer = if is_used { object.buffer } else { vk::Buffer::null() };
        // SAFETY: the buffer is null, or this recording's object for the handle.
        let address = unsafe { self.context.address(handle, buffer) };
        address.map_err(|reason| self.misuse(reason)).unwrap_or(0)
    }

    /// Whether a persistent resource, or a history through either of its halves, starts this frame as
    /// zeros: this is the first recording, and it [inherits](super::Frame::inherit) nothing for it.
    /// A history that [pauses](crate::graph::Resource::pauses) stays blank until a frame has written it.
    pub fn is_blank(&mut self, resource: impl Into<Handle>) -> bool {
        let Some(Handle { index, .. }) = self.resolve(resource.into()) else { return false };
        let plan = self.context.plan();
        match plan.resources[index].origin {
            Origin::HistoryCurrent(previous) => self.imports.histories.is_blank(previous),
            Origin::HistoryPrevious(_) => self.imports.histories.is_blank(index),
            Origin::Persistent => {
                self.recordings.is_first() && plan.first_frame.inherited.iter().all(|it| it.resource != index)
            }
            _ => {
                let name = &plan.resources[index].name;
                self.misuse(format!("asks whether '{name}' is blank, which is neither persistent nor a history"));
                false
            }
        }
    }

    /// The number that a pass last [set](super::Pass::set_version) for a persistent resource, in a recording that
    /// counted. It stays with the contents across a rebuild, so a step can tell whether they are to be made again.
    ///
    /// It is `None` until one is set, and after a resize.
    pub fn version(&mut self, resource: impl Into<Handle>) -> Option<u64> {
        let index = self.resolve(resource.into())?.index;
        self.context.versions.get(index)
    }

    /// What has been supplied for an imported image, or null.
    pub(crate) fn supplied(&mut self, image: ImageHandle) -> vk::Image {
        let supplied = self.resolve(image.into()).and_then(|handle| self.imports.supplied[handle.index].as_ref());
        supplied.map(|supplied| supplied.object.image).unwrap_or_default()
    }

    /// What an earlier preparation returned in this frame. For any other it is `None`, and the recording fails.
    pub fn prepared<T: 'static>(&mut self, prepared: Prepared<T>) -> Option<&'a T> {
        prepared.among(self.context.graph, self.earlier).map_err(|reason| self.misuse(reason)).ok()
    }

    /// Which of the frames in flight this is, for picking among copies of one's own.
    pub fn slot(&self) -> usize {
        self.context.slot
    }

    /// How many recordings of this frame came before this one. One that failed or was taken back does
    /// not count, so a step can tell from this whether the work that it last asked for was submitted.
    pub fn recordings(&self) -> u64 {
        self.recordings.of_this_graph()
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
        let resolved = self.context.resolve(handle, self.switches);
        if resolved.is_none() {
            self.misuse("uses another graph's resource".into());
        }
        resolved
    }
}
