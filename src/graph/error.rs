//! Each way in which a graph can be wrong.

use ash::vk;

use super::{PassKind, Use, flag_names};

/// A misuse of a graph. `pass` and `resource` are the names they were declared with.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant's message shows what its fields are")]
pub enum GraphError {
    /// A read, or a loaded attachment, with no write before it.
    #[error("pass '{pass}' reads '{resource}' (mip {mip}, layer {layer}), which nothing has written")]
    ReadOfUnwritten { pass: String, resource: String, mip: u32, layer: u32 },

    /// A pass writes what it also uses in another way.
    #[error("pass '{pass}' has a feedback loop: it uses '{resource}' as both {} and {}", first.name(), second.name())]
    FeedbackLoop { pass: String, resource: String, first: Use, second: Use },

    /// A pass reads one mip in two layouts.
    #[error("pass '{pass}' needs '{resource}' in both {first:?} and {second:?}")]
    LayoutConflict { pass: String, resource: String, first: vk::ImageLayout, second: vk::ImageLayout },

    /// A pass's attachments differ in size.
    #[error(
        "pass '{pass}' renders at {}x{}, but its attachment '{resource}' is {}x{}",
        expected.width, expected.height, found.width, found.height
    )]
    AttachmentSizeMismatch { pass: String, resource: String, expected: vk::Extent2D, found: vk::Extent2D },

    /// A pass's attachments differ in their number of layers.
    #[error("pass '{pass}' renders {expected} layers, but its attachment '{resource}' has {found}")]
    AttachmentLayerMismatch { pass: String, resource: String, expected: u32, found: u32 },

    /// An image has the wrong number of samples for its use.
    #[error("pass '{pass}' needs {expected} samples in '{resource}', which has {found}")]
    SampleCountMismatch { pass: String, resource: String, expected: u32, found: u32 },

    /// A raster pass has nothing that gives it a size.
    #[error("raster pass '{pass}' has no attachment and no area")]
    NoAttachments { pass: String },

    /// A pass has two depth attachments.
    #[error("pass '{pass}' has a second depth attachment, '{resource}'")]
    SecondDepthAttachment { pass: String, resource: String },

    /// A resolve's two images do not go together.
    #[error("pass '{pass}' cannot resolve '{resource}': {reason}")]
    BadResolve { pass: String, resource: String, reason: &'static str },

    /// A load op, store op or resolve is for something that the pass does not attach.
    #[error("pass '{pass}' sets an op or a resolve for '{resource}', which is not one of its attachments")]
    NotAnAttachment { pass: String, resource: String },

    /// A handle selects mips that the image lacks.
    #[error("pass '{pass}' uses mips {first}..{end} of '{resource}', which has {mips}")]
    MipOutOfRange { pass: String, resource: String, first: u32, end: u32, mips: u32 },

    /// A handle selects layers that the image lacks.
    #[error("pass '{pass}' uses layers {first}..{end} of '{resource}', which has {layers}")]
    LayerOutOfRange { pass: String, resource: String, first: u32, end: u32, layers: u32 },

    /// An attachment, a storage image or a side of a blit spans several mips.
    #[error("pass '{pass}' uses several mips of '{resource}' as one {}; pick one with `mip`", usage.name())]
    SeveralMips { pass: String, resource: String, usage: Use },

    /// A handle belongs to another graph, where `resource` is its index.
    #[error("pass '{pass}' uses resource {resource} of another graph")]
    ForeignHandle { pass: String, resource: usize },

    /// The device cannot blit, filter, attach or store a format.
    #[error("pass '{pass}' needs {missing:?} for '{resource}', which this device lacks for {format:?}")]
    UnsupportedFormat { pass: String, resource: String, format: vk::Format, missing: vk::FormatFeatureFlags },

    /// A use that this kind of pass does not have.
    #[error("{kind:?} pass '{pass}' cannot use '{resource}' as {}", usage.name())]
    WrongPassKind { pass: String, resource: String, kind: PassKind, usage: Use },

    /// An image used as only buffers can be, or the reverse.
    #[error("pass '{pass}' uses '{resource}' as {}, which is for the other kind of resource", usage.name())]
    WrongResourceKind { pass: String, resource: String, usage: Use },

    /// Shader stages that the pass or the use does not have.
    #[error("pass '{pass}' cannot use '{resource}' in the stages {}: {}", flag_names(stages), why_not(*stages))]
    WrongStages { pass: String, resource: String, stages: vk::PipelineStageFlags2 },

    /// A call such as `stages` or `partial` comes before any access.
    #[error("pass '{pass}' calls `{modifier}` before it declares an access")]
    NothingToModify { pass: String, modifier: &'static str },

    /// The two sides of a blit or copy do not go together.
    #[error("pass '{pass}' cannot transfer to '{resource}': {reason}")]
    BadTransfer { pass: String, resource: String, reason: String },

    /// A sampler, filter, op or clear value that Vulkan does not allow there.
    #[error("pass '{pass}' cannot use '{resource}' with {value}")]
    BadValue { pass: String, resource: String, value: String },

    /// A write to an upload buffer or to last frame's history.
    #[error("pass '{pass}' writes '{resource}', which is read-only on the device")]
    ReadOnlyResource { pass: String, resource: String },

    /// A description that no device could make, such as a size of 0.
    #[error("'{resource}' {reason}")]
    BadResource { resource: String, reason: String },

    /// [`Options::frames_in_flight`](super::Options::frames_in_flight) is out of range.
    #[error("{count} frames cannot be in flight; 1 to {most} can")]
    FramesInFlight { count: usize, most: usize },

    /// A resource beyond the device's limits.
    #[error("this device cannot make '{resource}': {reason}")]
    UnsupportedResource { resource: String, reason: String },

    /// The device failed while it was asked what a resource needs.
    #[error("asking the device about '{resource}' failed with {result:?}")]
    QueryFailed { resource: String, result: vk::Result },

    /// A read of a range of a buffer with no write before it.
    #[error("pass '{pass}' reads bytes {start}..{end} of '{resource}', which nothing has written")]
    ReadOfUnwrittenBytes { pass: String, resource: String, start: u64, end: u64 },

    /// A read whose writer can be switched off, with nothing declared for that case. The pass is `(exit)`
    /// if the reader is what comes after the frame.
    #[error(
        "pass '{pass}' needs '{resource}', whose writer is off when {when}; say what it gets then, \
         with `either`, `clear_unless` or `keep_when_off`"
    )]
    NoFallback { pass: String, resource: String, when: String },

    /// A read that is to get what was there before, though with some switches nothing was.
    #[error("pass '{pass}' needs '{resource}', in which there is nothing to keep when {when}")]
    NothingToKeep { pass: String, resource: String, when: String },

    /// A switch of another graph, or one too many.
    #[error("switch {switch} {reason}")]
    BadSwitch { switch: usize, reason: String },

    /// A pass's settings do not go together.
    #[error("pass '{pass}' {reason}")]
    BadPass { pass: String, reason: String },

    /// A view type, format or aspect that the image or the use does not allow.
    #[error("pass '{pass}' cannot view '{resource}' {reason}")]
    BadView { pass: String, resource: String, reason: String },

    /// A handle selects bytes that the buffer lacks, or none.
    #[error("pass '{pass}' uses bytes {start}..{end} of '{resource}', which has {size}")]
    BytesOutOfRange { pass: String, resource: String, start: u64, end: u64, size: u64 },

    /// Choices that nest in so many ways that compiling stopped, rather than take exponential time.
    #[error("the graph's switches and `either`s combine in too many ways to compile; share fewer switches among them")]
    TangledSwitches,

    /// A read of the current half of a history, in a frame in which its writers are off.
    #[error(
        "pass '{pass}' needs the current half of the history '{resource}', which nothing has written when {when}; \
         put the pass behind the writer's switch, or let it read `either(switch, history.current, history.previous)`"
    )]
    ReadOfPausedHistory { pass: String, resource: String, when: String },

    /// A frame can write some of what the next one reads of a history, and not the rest.
    #[error(
        "the history '{resource}' can only pause as a whole, but when {when} a frame writes {written} and not \
         {unwritten}; put the writers of both behind the same switches, make them two histories, \
         or add a pass that copies that part from `previous` while its writer is off"
    )]
    HistoryPausesInPart { resource: String, written: String, unwritten: String, when: String },
}

/// What is wrong with the stages that were given to `PassBuilder::stages`.
fn why_not(stages: vk::PipelineStageFlags2) -> String {
    let allowed = "a raster pass takes the shader stages of a draw, a compute pass COMPUTE_SHADER, \
                   and a raw pass those and RAY_TRACING_SHADER_KHR";
    match stages & !PassKind::Raw.allowed_stages() {
        _ if stages.is_empty() => "a binding needs at least one".into(),
        vk::PipelineStageFlags2::NONE => format!("`stages` must follow a shader's binding, and {allowed}"),
        unsupported => format!("{} is no shader stage; state it with `Use::Other`", flag_names(unsupported)),
    }
}
