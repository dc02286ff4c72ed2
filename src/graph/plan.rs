//! The compiled frame, as plain data.

use ash::vk;

use super::condition::Decision;
use super::{
    Barrier, ClearValue, Condition, FirstFrame, ImageInfo, Memory, PassKind, Resource, Sampler, State, Subresources,
    Use,
};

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
        let in_resources = self.resources.iter_mut().flat_map(|Resource { ping_pong, pauses, .. }| {
            ping_pong.iter_mut().map(|turns| &mut turns.is_first).chain([pauses])
        });
        in_passes.chain(self.exit_barriers.iter_mut().map(|barrier| &mut barrier.condition)).chain(in_resources)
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
    /// What must come before it. Those of all passes in a [batch](super::Batch) are one call.
    /// See also [`Barrier::flushes_alias`].
    pub barriers: Vec<Barrier>,
    /// What it uses, in declaration order. A handle from `either` gives one access for each resource.
    pub accesses: Vec<Access>,
    /// Its attachments, in declaration order. One that [takes turns](super::PingPong) is here for each of its
    /// two images, and its access says when.
    pub attachments: Vec<Attachment>,
    /// A raster pass's size, which is its render area unless it has a region.
    pub area: vk::Extent2D,
    /// Whether its render area is a rectangle that is chosen in each frame.
    pub has_region: bool,
    /// With multiview, a bit for each layer of its attachments; otherwise 0.
    pub view_mask: u32,
    /// When it runs.
    pub condition: Condition,
    /// Whether it is in the same [batch](super::Batch) as the pass before it.
    pub joins_batch: bool,
    /// What its accesses do not say about its bindings: their names, and what holds no resource of the graph.
    pub bindings: Vec<BindingDetail>,
}

impl PlannedPass {
    /// How many subresources it uses, each as often as it does.
    pub(super) fn size(&self) -> usize {
        self.accesses.iter().map(|access| access.range.mips as usize * access.range.layers as usize).sum()
    }

    /// The access of each attachment as declared. Of one that takes turns, the first image stands for both.
    pub(crate) fn attached(&self) -> impl Iterator<Item = &Access> + Clone {
        self.attachments
            .iter()
            .map(|attachment| &self.accesses[attachment.access])
            .filter(|it| it.is_first_alternative())
    }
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
    /// Whether it leaves a part alone that had no contents as declared. An import can be given some later.
    pub(crate) spares_blank_part: bool,
    /// The aspects of an image that are used. Empty for a buffer.
    pub aspects: vk::ImageAspectFlags,
    /// The view that an image is used through. Buffers and transfers have none.
    pub view: Option<View>,
    /// The format in which shaders see a texel buffer.
    pub texel_format: Option<vk::Format>,
    /// Its place in the pass's descriptor sets, if it has one.
    pub binding: Option<Binding>,
    /// When it happens. That is never while its pass is off.
    pub condition: Condition,
    /// Its place among the accesses that came from one handle, if that can stand for several resources.
    pub(crate) alternative: Option<u32>,
}

impl Access {
    pub(crate) fn is_first_alternative(&self) -> bool {
        self.alternative.is_none_or(|nth| nth == 0)
    }

    /// The descriptor that a shader sees it through, if any.
    pub(crate) fn descriptor(&self) -> Option<vk::DescriptorType> {
        match self.usage.descriptor(!self.aspects.is_empty())? {
            vk::DescriptorType::STORAGE_BUFFER if self.texel_format.is_some() => {
                Some(vk::DescriptorType::STORAGE_TEXEL_BUFFER)
            }
            kind => Some(kind),
        }
    }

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

/// A descriptor in one of a pass's sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Binding {
    /// The number of the binding.
    pub number: u32,
    /// The index in the binding's array, or 0.
    pub element: u32,
    /// The number of the set.
    pub set: u32,
}

impl Binding {
    /// Its set and number, which all elements of an array share.
    pub(crate) fn place(self) -> (u32, u32) {
        (self.set, self.number)
    }
}

/// A binding that was placed by name or by number, or that holds something other than a resource of the graph.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BindingDetail {
    /// Where it is. An array of samplers has one of these for each element.
    pub binding: Binding,
    /// The shader's name for it, if it was [`named`](super::PassBuilder::named).
    pub name: Option<String>,
    /// What is in it.
    pub holds: Holds,
}

/// What a binding holds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Holds {
    /// The resources of the accesses that have this binding.
    Resources,
    /// A sampler alone.
    Sampler(Sampler),
    /// A [texture table](crate::gpu::TextureTable). The accesses that have this binding are in it too.
    #[non_exhaustive]
    Table {
        /// The table's name.
        name: String,
        /// How many indices it has.
        length: u32,
        /// Whether the shaders take each texture together with its sampler.
        has_samplers: bool,
    },
    /// Something small and blank, since the pass left the binding empty and only code that cannot run refers to it.
    /// If that is an image or a buffer, it is among the pass's accesses.
    #[non_exhaustive]
    Placeholder {
        /// The type of its descriptors.
        kind: vk::DescriptorType,
        /// How many of them there are.
        count: u32,
    },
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
    /// Its place among the graph's clear colours, if it has one.
    pub(crate) clear_color: Option<u32>,
}
