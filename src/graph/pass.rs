//! Declaring what one pass uses.

use std::ops::Range;

use ash::vk::{self, AttachmentLoadOp as LoadOp, AttachmentStoreOp as StoreOp, PipelineStageFlags2 as Stages};

use super::{
    Access, Attachment, Barrier, BufferHandle, ClearValue, Condition, Graph, GraphError, Handle, ImageHandle, Load,
    PlannedPass, Resource, State, Subresources, Switch, Use,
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

/// A pass as declared: the start of its plan, and the wishes that compiling settles.
#[derive(Clone, PartialEq)]
pub(super) struct Declared {
    /// Until compiled, an access's state holds only its shader stages, and its condition lacks the pass's.
    pub planned: PlannedPass,
    pub pinned: bool,
    /// Accesses that keep earlier contents if there are any.
    pub partial: Vec<usize>,
    /// Accesses that find no contents, since they are the first of an output that takes turns with others.
    pub starts_blank: Vec<usize>,
    /// The accesses through a handle from `either`, with that handle.
    pub choices: Vec<(usize, Handle)>,
    /// The accesses that are for a range of a buffer, with their bytes.
    pub byte_ranges: Vec<(usize, Range<u64>)>,
    /// The bindings that do not go by position, each with the number that it has until it is placed.
    pub places: Vec<(u32, Place)>,
    /// The accesses whose stages were set by hand.
    pub staged: Vec<usize>,
    /// Writes whose shaders also read, and which therefore keep earlier contents if there are sure to be any.
    pub also_read: Vec<usize>,
    /// Attachments, by access, whose ops were set by hand.
    pub load_ops: Vec<(usize, LoadOp)>,
    pub store_ops: Vec<(usize, StoreOp)>,
    /// What it has that does nothing without commands, in a few words.
    pub awaits_commands: Option<&'static str>,
    /// Whether it has commands from the caller, and not only those that come with a transfer.
    pub has_own_commands: bool,
}

/// Where a pass wants a binding.
#[derive(Clone, PartialEq)]
pub(super) enum Place {
    Named(String),
    /// A set and a number.
    At(u32, u32),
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

    pub(super) fn usual_stages(self) -> Stages {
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
            joins_batch: false,
            bindings: Vec::new(),
        };
        let (pinned, partial, byte_ranges, load_ops, store_ops, awaits_commands, has_own_commands) = Default::default();
        let (starts_blank, choices, places, staged, also_read) = Default::default();
        Self {
            planned,
            pinned,
            partial,
            starts_blank,
            choices,
            byte_ranges,
            places,
            staged,
            also_read,
            load_ops,
            store_ops,
            awaits_commands,
            has_own_commands,
        }
    }

    /// The warning for a pass whose `record` was forgotten.
    pub fn idleness(&self) -> Option<String> {
        let unused = self.awaits_commands.filter(|_| !self.has_own_commands)?;
        Some(format!("pass '{}' has {unused}, and no `record` that would put it to use", self.planned.name))
    }
}

/// One chain of calls that declares a pass.
///
/// What shaders use goes where [`named`](Self::named) or [`at`](Self::at) says. The rest takes the bindings 0, 1, 2, ...
/// of one set, in the order of the calls. Colour attachments take locations in the same way.
pub struct PassBuilder<'g, B = ()> {
    pub(super) graph: &'g mut Graph<B>,
    pub(super) index: usize,
    /// Where the accesses that the last call added begin.
    pub(super) last: usize,
    /// How many bindings are taken.
    pub(super) bindings: u32,
    /// The one that the last call took.
    pub(super) last_binding: Option<u32>,
}

impl<'g, B> PassBuilder<'g, B> {
    pub(super) fn of_last_pass(graph: &'g mut Graph<B>) -> Self {
        Self { index: graph.passes.len() - 1, graph, last: 0, bindings: 0, last_binding: None }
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

    pub(crate) fn is_raster(&self) -> bool {
        self.graph.passes[self.index].planned.kind == PassKind::Raster
    }

    pub(crate) fn graph_mut(&mut self) -> &mut Graph<B> {
        self.graph
    }

    /// Notes a mistake, given the pass's name, for `compile` to report.
    pub(crate) fn fail(&mut self, error: impl FnOnce(String) -> GraphError) {
        let pass = &self.graph.passes[self.index].planned.name;
        self.graph.first_error.get_or_insert_with(|| error(pass.clone()));
    }

    pub(super) fn pass(&mut self) -> &mut Declared {
        &mut self.graph.passes[self.index]
    }

    pub(super) fn find(&mut self, handle: Handle) -> Option<(&Resource, Subresources)> {
        if self.graph.find(handle).is_none() {
            self.fail(|pass| GraphError::ForeignHandle { pass, resource: handle.index });
        }
        self.graph.find(handle)
    }

    fn attach(mut self, image: ImageHandle, usage: Use, load: Load) -> Self {
        if let Some(access) = self.add_attachment(image, usage) {
            let (load, clear) = match load {
                Load::Clear(value) => (LoadOp::CLEAR, value),
                Load::Keep => (LoadOp::LOAD, ClearValue::ZERO),
                Load::Overwrite => (LoadOp::DONT_CARE, ClearValue::ZERO),
            };
            let attachment =
                Attachment { access, load, store: StoreOp::STORE, clear, resolve: None, clear_color: None };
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
}
