//! A plan's resources, and the memory that they live in.

use std::ops::{Range, RangeInclusive};

use ash::vk;

use super::{Condition, ImageInfo, Import, Resize, State, Subresources};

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
    /// The two resources that stand in for it, if it has no memory of its own. The accesses name those.
    pub ping_pong: Option<PingPong>,
    /// For the current half of a history: when nothing writes what the next frame reads of it. The halves then do
    /// not trade places, so that frame finds the same `previous` as this one. For any other resource it is never.
    pub pauses: Condition,
}

/// Where the output of one effect lies, in a chain of effects that each end in
/// [`either`](super::Graph::either). The first two outputs of each shape have memory. A later one lies in
/// whichever of those does not hold its effect's input, and so its image and views change with the switches.
///
/// A chain keeps a resource for each output if any of them is used `unbound`, `by_address`, by `Use::Other`,
/// by a raw pass or in a resolve, and if [`Options::aliasing`](super::Options::aliasing) is off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PingPong {
    /// Indices into [`Plan::resources`](super::Plan::resources).
    pub pair: [usize; 2],
    /// When it lies in the first of them.
    pub is_first: Condition,
}

impl Resource {
    /// As it is declared, before compiling has decided anything.
    pub(super) fn new(name: String, shape: Shape, origin: Origin) -> Self {
        let (lifetime, placement, cuts, resize, ping_pong) = Default::default();
        let kept_when_off = origin == Origin::Persistent;
        Self {
            name,
            shape,
            origin,
            lifetime,
            placement,
            cuts,
            resize,
            kept_when_off,
            ping_pong,
            pauses: Condition::NEVER,
        }
    }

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

    /// A state as it applies to this resource: a buffer has no layout.
    pub(super) fn fitted(&self, state: State) -> State {
        if self.shape.image().is_some() { state } else { State::memory(state.stages, state.access) }
    }

    pub(crate) fn has_address(&self) -> bool {
        matches!(self.shape, Shape::Buffer(_, usage) if usage.contains(vk::BufferUsageFlags::SHADER_DEVICE_ADDRESS))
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
    /// The half of a history that was last written, with the index of the other half.
    HistoryPrevious(usize),
    /// A buffer that the host writes while recording. Each frame in flight has its own.
    Upload,
    /// A buffer that the host reads when the frame has finished. Each frame in flight has its own.
    Readback,
    /// The graph, for as long as the frame lives. Each frame finds it as the one before left it.
    Persistent,
}

impl Origin {
    /// Whether the graph carries its contents from one frame to the next.
    pub(crate) fn lasts(self) -> bool {
        matches!(self, Self::Persistent | Self::HistoryCurrent(_) | Self::HistoryPrevious(_))
    }

    /// The index of a history's other half.
    pub(crate) fn other_half(self) -> Option<usize> {
        if let Self::HistoryCurrent(other) | Self::HistoryPrevious(other) = self { Some(other) } else { None }
    }

    pub(crate) fn import(self) -> Option<Import> {
        if let Self::Imported(import) = self { Some(import) } else { None }
    }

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
    /// Whether it is dedicated to one image, as the driver prefers for that image.
    pub is_dedicated: bool,
}
