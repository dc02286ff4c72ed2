//! Declaring what one pass uses.

use ash::vk::{self, AttachmentLoadOp as LoadOp, AttachmentStoreOp as StoreOp, PipelineStageFlags2 as Stages};

use super::{
    Access, Attachment, Barrier, BufferHandle, Graph, GraphError, Handle, ImageHandle, Party, PlannedPass, Reason,
    Resource, Sampler, State, Subresources, Use,
};

/// What a pass does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PassKind {
    /// Draws, inside dynamic rendering.
    Raster,
    /// Dispatches.
    Compute,
    /// Copies, blits and clears.
    Transfer,
}

/// What an image is cleared to.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum ClearValue {
    /// For float and normalised formats.
    Float([f32; 4]),
    /// For integer formats.
    Uint([u32; 4]),
    /// Depth and stencil.
    DepthStencil(f32, u32),
}

impl ClearValue {
    /// All bits zero, whatever the format.
    pub const ZERO: Self = Self::Uint([0; 4]);

    /// The bits of Vulkan's union.
    pub(crate) fn words(self) -> [u32; 4] {
        match self {
            Self::Float(color) => color.map(f32::to_bits),
            Self::Uint(color) => color,
            Self::DepthStencil(depth, stencil) => [depth.to_bits(), stencil, 0, 0],
        }
    }

    pub(crate) fn suits_depth(self) -> bool {
        (0.0..=1.0).contains(&f32::from_bits(self.words()[0]))
    }
}

/// What an attachment holds when its pass begins. The load op follows from it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Load {
    /// A constant.
    Clear(ClearValue),
    /// What was last written to it.
    Keep,
    /// Anything: the pass writes every pixel that matters.
    Overwrite,
}

impl Load {
    /// Clear to opaque black.
    pub const BLACK: Self = Self::Clear(ClearValue::Float([0.0, 0.0, 0.0, 1.0]));
    /// Clear to zero in every channel.
    pub const ZERO: Self = Self::Clear(ClearValue::ZERO);
    /// Clear depth to 1 and stencil to 0.
    pub const FAR: Self = Self::Clear(ClearValue::DepthStencil(1.0, 0));
}

/// A pass as declared: the start of its plan, and the wishes that compiling settles.
pub(super) struct Declared {
    /// Until compiled, an access's state holds only its shader stages.
    pub planned: PlannedPass,
    pub pinned: bool,
    /// Accesses that keep earlier contents if there are any.
    pub partial: Vec<usize>,
    /// Attachments, by access, whose ops were set by hand.
    pub load_ops: Vec<(usize, LoadOp)>,
    pub store_ops: Vec<(usize, StoreOp)>,
    /// What it has that does nothing without commands, in a few words.
    pub awaits_commands: Option<&'static str>,
    /// Whether it has commands from the caller, and not only those that come with a transfer.
    pub has_own_commands: bool,
}

impl PassKind {
    /// What [`PassBuilder::stages`] can name in such a pass.
    pub(super) fn allowed_stages(self) -> Stages {
        match self {
            Self::Raster => Stages::VERTEX_SHADER | Stages::FRAGMENT_SHADER | Stages::PRE_RASTERIZATION_SHADERS,
            _ => Stages::COMPUTE_SHADER,
        }
    }
}

impl Declared {
    pub fn new(name: String, kind: PassKind, declared: usize) -> Self {
        let (barriers, accesses, attachments, area, has_region) = Default::default();
        let planned = PlannedPass { name, kind, declared, barriers, accesses, attachments, area, has_region };
        let (pinned, partial, load_ops, store_ops, awaits_commands, has_own_commands) = Default::default();
        Self { planned, pinned, partial, load_ops, store_ops, awaits_commands, has_own_commands }
    }

    /// The warning for a pass whose `record` was forgotten.
    pub fn idleness(&self) -> Option<String> {
        let unused = self.awaits_commands.filter(|_| !self.has_own_commands)?;
        Some(format!("pass '{}' has {unused}, and no `record` that would put it to use", self.planned.name))
    }
}

/// One chain of calls that declares a pass.
///
/// Sampled images, storage images and buffers, and uniform buffers take the bindings 0, 1, 2, ... of
/// descriptor set 0 in the order of their calls. Colour attachments take locations in the same way.
pub struct PassBuilder<'g, B = ()> {
    graph: &'g mut Graph<B>,
    index: usize,
}

impl<'g, B> PassBuilder<'g, B> {
    pub(super) fn of_last_pass(graph: &'g mut Graph<B>) -> Self {
        Self { index: graph.passes.len() - 1, graph }
    }

    /// Renders to a colour attachment.
    pub fn color(self, image: ImageHandle, load: Load) -> Self {
        self.attach(image, Use::Color, load)
    }

    /// Tests against and writes a depth-stencil attachment.
    pub fn depth(self, image: ImageHandle, load: Load) -> Self {
        self.attach(image, Use::Depth, load)
    }

    /// Tests against a depth-stencil attachment without writing it. The pass may also sample it.
    pub fn depth_read(self, image: ImageHandle) -> Self {
        self.attach(image, Use::DepthRead, Load::Keep)
    }

    /// Resolves one of the pass's multisampled attachments into `target`: the average for float and
    /// normalised colour, and sample 0 for the rest.
    pub fn resolve(mut self, attachment: ImageHandle, target: ImageHandle) -> Self {
        if let Some(attachment) = self.attachment_of(attachment)
            && let Some(access) = self.add(target.0, Use::Resolve)
        {
            self.pass().planned.attachments[attachment].resolve = Some(access);
        }
        self
    }

    /// Samples an image.
    pub fn sample(self, image: ImageHandle, sampler: Sampler) -> Self {
        self.access(image, Use::Sampled(sampler))
    }

    /// Reads a storage image or buffer.
    pub fn read(self, resource: impl Into<Handle>) -> Self {
        self.access(resource, Use::StorageRead)
    }

    /// Overwrites a storage image or buffer.
    pub fn write(self, resource: impl Into<Handle>) -> Self {
        self.access(resource, Use::StorageWrite)
    }

    /// Reads and writes a storage image or buffer.
    pub fn read_write(self, resource: impl Into<Handle>) -> Self {
        self.access(resource, Use::StorageReadWrite)
    }

    /// Reads a uniform buffer.
    pub fn uniform(self, buffer: BufferHandle) -> Self {
        self.access(buffer, Use::Uniform)
    }

    /// Declares any use. Attachments declared this way keep their contents.
    pub fn access(mut self, resource: impl Into<Handle>, usage: Use) -> Self {
        if matches!(usage, Use::Color | Use::Depth | Use::DepthRead) {
            return self.attach(ImageHandle(resource.into()), usage, Load::Keep);
        }
        self.add(resource.into(), usage);
        self
    }

    /// Names the shader stages of the access just declared. Without it they are the fragment
    /// shader in a raster pass and the compute shader in a compute pass.
    pub fn stages(mut self, stages: Stages) -> Self {
        if let Some(access) = self.last_access("stages") {
            let planned = &mut self.pass().planned;
            let allowed = planned.kind.allowed_stages();
            planned.accesses[access].state.stages = stages;
            let Access { usage, resource, .. } = planned.accesses[access];
            if stages.is_empty() || !allowed.contains(stages) || usage.descriptor(true).is_none() {
                let resource = self.graph.resources[resource].name.clone();
                self.fail(|pass| GraphError::WrongStages { pass, resource, stages });
            }
        }
        self
    }

    /// Says that the write just declared covers only a part, so that earlier contents, if there are
    /// any, survive it.
    pub fn partial(mut self) -> Self {
        if let Some(access) = self.last_access("partial") {
            self.pass().partial.push(access);
        }
        self
    }

    /// Gives a size to a raster pass without attachments.
    pub fn area(mut self, area: vk::Extent2D) -> Self {
        self.pass().planned.area = area;
        self
    }

    /// Keeps the pass even if nothing uses its results. Pinned passes are never reordered among themselves.
    pub fn pin(mut self) -> Self {
        self.pass().pinned = true;
        self
    }

    /// Overrides an attachment's load op. Barriers and culling follow it.
    pub fn load_op(mut self, attachment: ImageHandle, op: LoadOp) -> Self {
        if let Some(attachment) = self.attachment_of(attachment) {
            let access = self.pass().planned.attachments[attachment].access;
            self.pass().load_ops.push((access, op));
        }
        self
    }

    /// Overrides an attachment's store op. After `DONT_CARE` the image counts as unwritten.
    pub fn store_op(mut self, attachment: ImageHandle, op: StoreOp) -> Self {
        if let Some(attachment) = self.attachment_of(attachment) {
            let access = self.pass().planned.attachments[attachment].access;
            self.pass().store_ops.push((access, op));
        }
        self
    }

    /// Adds a global memory barrier to the call before this pass, for resources that the graph does
    /// not know. The layouts are ignored. The pass is pinned.
    pub fn barrier(mut self, before: State, after: State) -> Self {
        self.pass().planned.barriers.push(Barrier::global(before, after));
        self.pin()
    }

    /// What the pass carries along.
    pub(crate) fn body(&mut self) -> &mut B {
        &mut self.graph.bodies[self.index]
    }

    /// Notes that the pass has something which does nothing without commands.
    pub(crate) fn await_commands(&mut self, what: &'static str) {
        self.pass().awaits_commands = Some(what);
    }

    pub(crate) fn note_own_commands(&mut self) {
        self.pass().has_own_commands = true;
    }

    pub(crate) fn note_region(&mut self) {
        self.pass().planned.has_region = true;
    }

    pub(crate) fn graph(&self) -> &Graph<B> {
        self.graph
    }

    /// Notes a mistake, given the pass's name, for `compile` to report.
    pub(crate) fn fail(&mut self, error: impl FnOnce(String) -> GraphError) {
        let pass = &self.graph.passes[self.index].planned.name;
        self.graph.first_error.get_or_insert_with(|| error(pass.clone()));
    }

    fn pass(&mut self) -> &mut Declared {
        &mut self.graph.passes[self.index]
    }

    fn find(&mut self, handle: Handle) -> Option<(&Resource, Subresources)> {
        if self.graph.find(handle).is_none() {
            self.fail(|pass| GraphError::ForeignHandle { pass, resource: handle.index });
        }
        self.graph.find(handle)
    }

    fn add(&mut self, handle: Handle, usage: Use) -> Option<usize> {
        let (_, range) = self.find(handle)?;
        let planned = &mut self.pass().planned;
        let stages = if planned.kind == PassKind::Compute { Stages::COMPUTE_SHADER } else { Stages::FRAGMENT_SHADER };
        let state = State::memory(stages, vk::AccessFlags2::NONE);
        let keeps_contents = !usage.writes() || usage == Use::StorageReadWrite;
        planned.accesses.push(Access { resource: handle.index, range, usage, state, keeps_contents });
        Some(planned.accesses.len() - 1)
    }

    fn attach(mut self, image: ImageHandle, usage: Use, load: Load) -> Self {
        if let Some(access) = self.add(image.0, usage) {
            let (load, clear) = match load {
                Load::Clear(value) => (LoadOp::CLEAR, value),
                Load::Keep => (LoadOp::LOAD, ClearValue::ZERO),
                Load::Overwrite => (LoadOp::DONT_CARE, ClearValue::ZERO),
            };
            let attachment = Attachment { access, load, store: StoreOp::STORE, clear, resolve: None };
            // Most passes have one, and large graphs compile at the speed of their memory.
            let attachments = &mut self.pass().planned.attachments;
            attachments.reserve_exact(1);
            attachments.push(attachment);
        }
        self
    }

    fn attachment_of(&mut self, image: ImageHandle) -> Option<usize> {
        let (_, range) = self.find(image.0)?;
        let PlannedPass { attachments, accesses, .. } = &self.pass().planned;
        let is_it = |access: &Access| access.resource == image.index() && access.range == range;
        let found = attachments.iter().position(|attachment| is_it(&accesses[attachment.access]));
        if found.is_none() {
            let resource = self.graph.resources[image.index()].name.clone();
            self.fail(|pass| GraphError::NotAnAttachment { pass, resource });
        }
        found
    }

    fn last_access(&mut self, modifier: &'static str) -> Option<usize> {
        let last = self.pass().planned.accesses.len().checked_sub(1);
        if last.is_none() {
            self.fail(|pass| GraphError::NothingToModify { pass, modifier });
        }
        last
    }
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
        }
    }
}
