//! Declaring what one pass uses.

use std::ops::Range;

use ash::vk::{self, AttachmentLoadOp as LoadOp, AttachmentStoreOp as StoreOp, PipelineStageFlags2 as Stages};

use super::{
    Access, Attachment, Barrier, BufferHandle, Condition, Graph, GraphError, Handle, ImageHandle, ImageInfo,
    PlannedPass, Resource, State, Subresources, Switch, Use, View, aspects,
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
    /// Anything at all. The graph records its barriers, and does not begin rendering.
    Raw,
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
    /// Until compiled, an access's state holds only its shader stages, and its condition lacks the pass's.
    pub planned: PlannedPass,
    pub pinned: bool,
    /// Accesses that keep earlier contents if there are any.
    pub partial: Vec<usize>,
    /// The accesses that are for a range of a buffer, with their bytes.
    pub byte_ranges: Vec<(usize, Range<u64>)>,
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
        let drawing = State::BEFORE_RASTERIZATION | Stages::PRE_RASTERIZATION_SHADERS | Stages::FRAGMENT_SHADER;
        match self {
            Self::Raster => drawing,
            Self::Raw => drawing | Stages::COMPUTE_SHADER | Stages::RAY_TRACING_SHADER_KHR,
            _ => Stages::COMPUTE_SHADER,
        }
    }

    fn usual_stages(self) -> Stages {
        match self {
            Self::Compute => Stages::COMPUTE_SHADER,
            Self::Raw => Stages::FRAGMENT_SHADER | Stages::COMPUTE_SHADER,
            _ => Stages::FRAGMENT_SHADER,
        }
    }
}

impl Declared {
    pub fn new(name: String, kind: PassKind, declared: usize, condition: Condition) -> Self {
        let (barriers, accesses, attachments, area, has_region, view_mask) = Default::default();
        let planned = PlannedPass {
            name,
            kind,
            declared,
            barriers,
            accesses,
            attachments,
            area,
            has_region,
            view_mask,
            condition,
        };
        let (pinned, partial, byte_ranges, load_ops, store_ops, awaits_commands, has_own_commands) = Default::default();
        Self { planned, pinned, partial, byte_ranges, load_ops, store_ops, awaits_commands, has_own_commands }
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
/// the pass's descriptor set in the order of their calls. Colour attachments take locations in the same way.
pub struct PassBuilder<'g, B = ()> {
    pub(super) graph: &'g mut Graph<B>,
    index: usize,
    /// Where the accesses that the last call added begin.
    pub(super) last: usize,
    /// How many bindings are taken.
    pub(super) bindings: u32,
    /// When the accesses that are being added happen, within the pass.
    only_if: Condition,
}

impl<'g, B> PassBuilder<'g, B> {
    pub(super) fn of_last_pass(graph: &'g mut Graph<B>) -> Self {
        Self { index: graph.passes.len() - 1, graph, last: 0, bindings: 0, only_if: Condition::ALWAYS }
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
            && let Some(access) = self.add_attachment(target, Use::Resolve)
        {
            self.pass().planned.attachments[attachment].resolve = Some(access);
        }
        self
    }

    /// Reads a vertex buffer.
    pub fn vertices(self, buffer: BufferHandle) -> Self {
        self.access(buffer, Use::Vertex)
    }

    /// Reads an index buffer.
    pub fn indices(self, buffer: BufferHandle) -> Self {
        self.access(buffer, Use::Index)
    }

    /// Reads the arguments, or the count, of indirect draws or dispatches.
    pub fn indirect(self, buffer: BufferHandle) -> Self {
        self.access(buffer, Use::Indirect)
    }

    /// Declares any use. Attachments declared this way keep their contents.
    pub fn access(self, resource: impl Into<Handle>, usage: Use) -> Self {
        if matches!(usage, Use::Color | Use::Depth | Use::DepthRead) {
            return self.attach(ImageHandle(resource.into()), usage, Load::Keep);
        }
        self.bind([resource.into()], usage)
    }

    /// Says that the write just declared covers only a part, so that earlier contents, if there are
    /// any, survive it.
    pub fn partial(mut self) -> Self {
        let accesses = self.last_accesses("partial");
        self.pass().partial.extend(accesses);
        self
    }

    /// Says that the read and write just declared reads only what the pass itself has written there.
    /// It then needs no earlier contents, and replaces them as a plain write does.
    pub fn scratch(mut self) -> Self {
        for access in self.last_accesses("scratch") {
            let access = &mut self.pass().planned.accesses[access];
            let Access { usage, resource, .. } = *access;
            access.keeps_contents = false;
            if !usage.reads() || !usage.writes() {
                let resource = self.graph.resources[resource].name.clone();
                let value = format!("`scratch`, which is for a read and write and not for {}", usage.name());
                self.fail(|pass| GraphError::BadValue { pass, resource, value });
            }
        }
        self
    }

    /// Runs the pass only while a switch is on, or with `!switch` only while it is off. Several calls must all hold.
    pub fn when(mut self, switch: Switch) -> Self {
        let so_far = self.pass().planned.condition;
        self.pass().planned.condition = self.graph.narrow(so_far, switch);
        self
    }

    /// Makes each draw reach every layer of the attachments, which shaders tell apart by `gl_ViewIndex`.
    /// Without it a draw goes to the first layer, or to the one that a shader writes to `gl_Layer`.
    pub fn multiview(mut self) -> Self {
        self.pass().planned.view_mask = 1;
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

    /// Calls `declare` for each resource that a handle can stand for. The accesses that it adds happen
    /// only while the handle stands for that resource.
    pub(crate) fn for_each_of(mut self, handle: Handle, declare: impl Fn(Self, Handle) -> Self) -> Self {
        let mut last = None;
        for (only_if, handle) in self.graph.alternatives(handle) {
            self = declare(Self { only_if, ..self }, handle);
            last.get_or_insert(self.last);
        }
        Self { only_if: Condition::ALWAYS, last: last.unwrap_or(self.last), ..self }
    }

    /// Within `for_each_of`, an access that happens just when what is being declared does.
    pub(crate) fn witness(&self) -> Option<usize> {
        (self.only_if != Condition::ALWAYS).then_some(self.last)
    }

    pub(super) fn pass(&mut self) -> &mut Declared {
        &mut self.graph.passes[self.index]
    }

    fn find(&mut self, handle: Handle) -> Option<(&Resource, Subresources)> {
        if self.graph.find(handle).is_none() {
            self.fail(|pass| GraphError::ForeignHandle { pass, resource: handle.index });
        }
        self.graph.find(handle)
    }

    /// Adds an access for each resource that a handle can stand for.
    pub(super) fn add(&mut self, handle: Handle, usage: Use) {
        let Some((resource, _)) = self.find(handle) else { return };
        if handle.choice.is_some() && (usage.writes() || usage.is_attachment()) {
            let (resource, value) = (
                resource.name.clone(),
                format!("`either` as {}: a choice can only be read, and is no attachment", usage.name()),
            );
            return self.fail(|pass| GraphError::BadValue { pass, resource, value });
        }
        for (condition, handle) in self.graph.alternatives(handle) {
            let condition = self.graph.switching.logic.and(self.only_if, condition);
            self.add_one(handle, usage, condition);
        }
    }

    fn add_one(&mut self, handle: Handle, usage: Use, condition: Condition) {
        let Some((resource, range)) = self.find(handle) else { return };
        let (aspects, view) =
            resource.shape.image().map(|info| seen_as(handle, info, range, usage)).unwrap_or_default();
        if view.is_none() && (handle.kind.is_some() || handle.format.is_some()) {
            let (resource, reason) = (resource.name.clone(), format!("as {}, which takes no view", usage.name()));
            self.fail(|pass| GraphError::BadView { pass, resource, reason });
        }
        let Declared { planned, byte_ranges, .. } = self.pass();
        byte_ranges.extend(handle.bytes.map(|(start, end)| (planned.accesses.len(), start..end)));
        let state = State::memory(planned.kind.usual_stages(), vk::AccessFlags2::NONE);
        let (resource, keeps_contents) = (handle.index, usage.reads());
        // Most passes have few, and large graphs compile at the speed of their memory.
        planned.accesses.reserve_exact(usize::from(planned.accesses.len() < 4));
        planned.accesses.push(Access {
            resource,
            range,
            usage,
            state,
            keeps_contents,
            aspects,
            view,
            binding: None,
            condition,
        });
    }

    fn add_attachment(&mut self, image: ImageHandle, usage: Use) -> Option<usize> {
        self.last = self.pass().planned.accesses.len();
        self.add(image.0, usage);
        (self.pass().planned.accesses.len() > self.last).then_some(self.last)
    }

    fn attach(mut self, image: ImageHandle, usage: Use, load: Load) -> Self {
        if let Some(access) = self.add_attachment(image, usage) {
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

    /// The accesses that the last call added.
    pub(super) fn last_accesses(&mut self, modifier: &'static str) -> Range<usize> {
        let last = self.last..self.pass().planned.accesses.len();
        if last.is_empty() {
            self.fail(|pass| GraphError::NothingToModify { pass, modifier });
        }
        last
    }
}

/// The aspects and the view of an access: as its handle states them, and otherwise as its use suggests.
fn seen_as(handle: Handle, info: &ImageInfo, range: Subresources, usage: Use) -> (vk::ImageAspectFlags, Option<View>) {
    use vk::{ImageAspectFlags as Aspect, ImageUsageFlags as U, ImageViewType as Kind};
    let is_attached = usage.is_attachment()
        || matches!(usage, Use::Other(state) if state.access.intersects(State::ATTACHMENT_ACCESSES));
    let is_sampled =
        !is_attached && usage.image_needs(false).is_some_and(|(flags, _)| flags.intersects(U::SAMPLED | U::STORAGE));
    // A shader sees one aspect: depth, where there are two.
    let usual = Some(Aspect::DEPTH).filter(|&depth| is_sampled && aspects(info.format).contains(depth));
    let kind = match (is_attached, range.layers > 1 || info.is_volume()) {
        (true, true) => Kind::TYPE_2D_ARRAY,
        (true, false) => Kind::TYPE_2D,
        (false, _) => info.part(range).view_type(),
    };
    let view = View { kind: handle.kind.unwrap_or(kind), format: handle.format.unwrap_or(info.format) };
    (handle.aspects.or(usual).unwrap_or(aspects(info.format)), usage.takes_view().then_some(view))
}
