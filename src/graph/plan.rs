//! The compiled frame, as plain data.

use std::ops::{Range, RangeInclusive};

use ash::vk;

use super::condition::Decision;
use super::{ClearValue, Condition, FirstFrame, ImageInfo, Import, PassKind, Resize, State, Subresources, Use};

/// Everything that a frame does. Passes and resources refer to each other by index.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The graph's size.
    pub extent: vk::Extent2D,
    /// Every declared resource, used or not, in declaration order.
    pub resources: Vec<Resource>,
    /// The passes that run, or that a switch can make run, in the order that they run.
    pub passes: Vec<PlannedPass>,
    /// The names of the passes whose results nothing uses.
    pub culled: Vec<String>,
    /// One call after the last pass, which leaves imports and readbacks as they were asked for.
    pub exit_barriers: Vec<Barrier>,
    /// What the first frame does before its first pass.
    pub first_frame: FirstFrame,
    /// Where the resources live.
    pub memory: Memory,
    /// How many recordings may be unfinished at once.
    pub frames_in_flight: usize,
    /// What is allowed but is probably a mistake. Each is also logged.
    pub warnings: Vec<String>,
    /// The names of the switches, in declaration order.
    pub switches: Vec<String>,
    /// The names of the steps that run on the host before any pass is recorded.
    pub preparations: Vec<String>,
    /// What each [`Condition`] means.
    pub(crate) decisions: Vec<Decision>,
}

impl Plan {
    /// The barriers of every frame, in order, whatever their conditions.
    pub fn barriers(&self) -> impl Iterator<Item = &Barrier> {
        self.passes.iter().flat_map(|pass| &pass.barriers).chain(&self.exit_barriers)
    }

    /// Every condition that the plan holds.
    pub(super) fn conditions_mut(&mut self) -> impl Iterator<Item = &mut Condition> {
        let in_passes = self.passes.iter_mut().flat_map(|PlannedPass { condition, accesses, barriers, .. }| {
            let accesses = accesses.iter_mut().map(|access| &mut access.condition);
            [condition].into_iter().chain(accesses).chain(barriers.iter_mut().map(|barrier| &mut barrier.condition))
        });
        in_passes.chain(self.exit_barriers.iter_mut().map(|barrier| &mut barrier.condition))
    }

    /// Takes out the nth of [`barriers`](Self::barriers), to see what then goes wrong.
    pub fn remove_barrier(&mut self, mut nth: usize) -> Option<Barrier> {
        for call in self.passes.iter_mut().map(|pass| &mut pass.barriers).chain([&mut self.exit_barriers]) {
            match nth.checked_sub(call.len()) {
                Some(rest) => nth = rest,
                None => return Some(call.remove(nth)),
            }
        }
        None
    }
}

/// An image or a buffer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Resource {
    /// The name it was declared with.
    pub name: String,
    /// Its dimensions and inferred usage flags.
    pub shape: Shape,
    /// Who owns it, and for how long.
    pub origin: Origin,
    /// The first and last pass that use it, if any does.
    pub lifetime: Option<RangeInclusive<usize>>,
    /// Its place in the plan's device memory. Imports, host buffers and unused resources have none.
    pub placement: Option<Placement>,
    /// The offsets inside a buffer at which the range of some access starts or ends, in order. They cut it
    /// into pieces that are tracked apart, and that [`Subresources`] counts as layers.
    pub cuts: Vec<u64>,
    /// What a history or a persistent resource inherits from one of another size.
    pub resize: Resize,
    /// Whether its readers get what was there before, when a pass that writes it is switched off.
    pub kept_when_off: bool,
}

impl Resource {
    /// All its mips and layers, or all the pieces of a buffer.
    pub fn whole(&self) -> Subresources {
        let whole = self.shape.whole();
        Subresources { layers: whole.layers + self.cuts.len() as u32, ..whole }
    }

    /// The bytes of a buffer that a range of its pieces stands for. Empty for an image.
    pub fn bytes(&self, range: Subresources) -> Range<u64> {
        let Shape::Buffer(size, _) = self.shape else { return 0..0 };
        let start_of = |piece: u32| piece.checked_sub(1).map_or(0, |cut| *self.cuts.get(cut as usize).unwrap_or(&size));
        start_of(range.first_layer)..start_of(range.first_layer.saturating_add(range.layers))
    }

    /// Whether its contents are needed after the frame, by the caller or by the next frame.
    /// For a history that depends on what is read of it.
    pub(super) fn outlasts_the_frame(&self) -> bool {
        match self.origin {
            Origin::Imported(import) => import.exit.is_some(),
            origin => matches!(origin, Origin::Readback | Origin::Persistent),
        }
    }

    /// Notes that a pass uses it. Passes come in order.
    pub(super) fn extend_life(&mut self, pass: usize) {
        self.lifetime = Some(self.lifetime.as_ref().map_or(pass, |life| *life.start())..=pass);
    }

    pub(crate) fn is_depth(&self) -> bool {
        self.shape.image().is_some_and(|info| super::aspects(info.format) != vk::ImageAspectFlags::COLOR)
    }
}

/// A resource's dimensions and inferred usage flags.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shape {
    /// An image.
    Image(ImageInfo, vk::ImageUsageFlags),
    /// A buffer of this many bytes.
    Buffer(u64, vk::BufferUsageFlags),
}

impl Shape {
    /// All its mips and layers.
    pub fn whole(&self) -> Subresources {
        self.image().map_or(Subresources::one(0, 0), ImageInfo::whole)
    }

    /// Its dimensions, if it is an image.
    pub fn image(&self) -> Option<&ImageInfo> {
        match self {
            Self::Image(info, _) => Some(info),
            Self::Buffer(..) => None,
        }
    }
}

/// Who owns a resource, and for how long.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// The graph, from its first to its last use in a frame. Frames in flight share it.
    Transient,
    /// The caller.
    Imported(Import),
    /// The half of a history that this frame writes, with the index of the other half.
    HistoryCurrent(usize),
    /// The half of a history that the frame before wrote, with the index of the other half.
    HistoryPrevious(usize),
    /// A buffer that the host writes while recording. Each frame in flight has its own.
    Upload,
    /// A buffer that the host reads when the frame has finished. Each frame in flight has its own.
    Readback,
    /// The graph, for as long as the frame lives. Each frame finds it as the one before left it.
    Persistent,
}

impl Origin {
    /// Whether the same Vulkan object stands for it in every frame.
    pub(crate) fn is_fixed(self) -> bool {
        matches!(self, Self::Transient | Self::Persistent)
    }
}

/// The bytes that a resource takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Placement {
    /// An index into [`Memory::heaps`].
    pub heap: usize,
    /// From the start of the heap.
    pub offset: u64,
    /// With any padding for alignment and `bufferImageGranularity`.
    pub size: u64,
}

/// A plan's memory.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Memory {
    /// The device allocations.
    pub heaps: Vec<Heap>,
    /// Their total size.
    pub bytes: u64,
    /// What that would be if nothing shared memory.
    pub bytes_without_aliasing: u64,
    /// Upload and readback buffers, for all frames in flight.
    pub host_bytes: u64,
}

/// One device allocation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Heap {
    /// Bytes.
    pub size: u64,
    /// The largest alignment of anything in it.
    pub alignment: u64,
    /// A bit for each memory type that suits everything in it.
    pub memory_types: u32,
    /// Whether it is lazily allocated: it holds attachments that a tile GPU need never give any memory.
    pub is_lazy: bool,
}

/// A pass that runs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PlannedPass {
    /// The name it was declared with.
    pub name: String,
    /// Raster, compute, transfer or raw.
    pub kind: PassKind,
    /// Its place among the declared passes.
    pub declared: usize,
    /// One call before the pass, or none if this is empty. See also [`Barrier::flushes_alias`].
    pub barriers: Vec<Barrier>,
    /// What it uses, in declaration order. A handle from `either` gives one access for each resource.
    pub accesses: Vec<Access>,
    /// Its attachments, in declaration order.
    pub attachments: Vec<Attachment>,
    /// A raster pass's size, which is its render area unless it has a region.
    pub area: vk::Extent2D,
    /// Whether its render area is a rectangle that is chosen in each frame.
    pub has_region: bool,
    /// With multiview, a bit for each layer of its attachments; otherwise 0.
    pub view_mask: u32,
    /// When it runs.
    pub condition: Condition,
}

/// One use of a resource by a pass.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Access {
    /// An index into [`Plan::resources`].
    pub resource: usize,
    /// The mips and layers used.
    pub range: Subresources,
    /// How they are used.
    pub usage: Use,
    /// The layout, stages and accesses of that use.
    pub state: State,
    /// Whether what was there before is read or must survive.
    pub keeps_contents: bool,
    /// The aspects of an image that are used. Empty for a buffer.
    pub aspects: vk::ImageAspectFlags,
    /// The view that an image is used through. Buffers and transfers have none.
    pub view: Option<View>,
    /// Its place in the pass's descriptor set, if it has one.
    pub binding: Option<Binding>,
    /// When it happens. That is never while its pass is off.
    pub condition: Condition,
}

impl Access {
    /// How many layers it has as an attachment. The slices of a 3D image are attached as layers.
    pub(crate) fn attached_layers(&self, info: &ImageInfo) -> u32 {
        self.range.layers * info.mip_volume(self.range.first_mip).depth
    }
}

/// How an access sees an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct View {
    /// 2D, array, cube, cube array or 3D.
    pub kind: vk::ImageViewType,
    /// The image's format, or one with texels of the same size.
    pub format: vk::Format,
}

/// A descriptor in a pass's set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Binding {
    /// The number of the binding.
    pub number: u32,
    /// The index in the binding's array, or 0.
    pub element: u32,
}

/// An attachment of a raster pass.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Attachment {
    /// An index into [`PlannedPass::accesses`].
    pub access: usize,
    /// The load op.
    pub load: vk::AttachmentLoadOp,
    /// The store op.
    pub store: vk::AttachmentStoreOp,
    /// What a `CLEAR` load op writes.
    pub clear: ClearValue,
    /// The access that it resolves to.
    pub resolve: Option<usize>,
}

/// A synchronization2 barrier, with the reason for it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Barrier {
    /// An index into [`Plan::resources`]; `None` for a global memory barrier.
    pub resource: Option<usize>,
    /// The mips and layers that it covers.
    pub range: Subresources,
    /// The old layout and the source scope.
    pub before: State,
    /// The new layout and the destination scope.
    pub after: State,
    /// The writes to wait for went through another resource in the same memory, which this barrier does
    /// not cover. So a call of its own comes first, in which a global barrier makes them available.
    pub flushes_alias: bool,
    /// The hazard that it prevents.
    pub reason: Reason,
    /// The access that it waits for. If there are several, it is the last that may have run.
    pub waits_for: Party,
    /// The access that needs it.
    pub needed_by: Party,
    /// When it is recorded.
    pub condition: Condition,
}

impl Barrier {
    pub(super) fn global(before: State, after: State) -> Self {
        Self {
            resource: None,
            range: Subresources::one(0, 0),
            before: State::memory(before.stages, before.access),
            after: State::memory(after.stages, after.access),
            flushes_alias: false,
            reason: Reason::Requested,
            waits_for: Party::Everything,
            needed_by: Party::Everything,
            condition: Condition::ALWAYS,
        }
    }

    /// The global barrier of [`flushes_alias`](Self::flushes_alias). It ends in the stages that this one
    /// starts from, which chains the two. Within one call nothing would order it before a layout transition.
    pub(crate) fn alias_flush(&self) -> Option<Self> {
        let chained = State::memory(self.before.stages, vk::AccessFlags2::NONE);
        self.flushes_alias.then(|| Self { condition: self.condition, ..Self::global(self.before, chained) })
    }
}

/// Why a barrier is there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// A write must be visible to a read.
    ReadAfterWrite,
    /// A read must finish before a write.
    WriteAfterRead,
    /// Two writes must not cross.
    WriteAfterWrite,
    /// The image needs another layout.
    LayoutChange,
    /// Another resource's memory is taken over.
    MemoryReuse,
    /// An import's reads are chained to its exit state.
    Handover,
    /// A pass or the compile options asked for it.
    Requested,
}

/// One side of a barrier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Party {
    /// An access of a pass.
    Access {
        /// An index into [`Plan::passes`].
        pass: usize,
        /// An index into that pass's accesses.
        access: usize,
        /// Whether it happened in an earlier frame.
        earlier_frame: bool,
    },
    /// Whatever came before the frame.
    Entry,
    /// Whatever comes after the frame.
    Exit,
    /// All work within the barrier's scope.
    Everything,
}
