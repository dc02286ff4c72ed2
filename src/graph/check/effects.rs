//! What each use does to memory, as the specification describes the commands behind it.

use ash::vk::{
    AccessFlags2 as A, AttachmentLoadOp as LoadOp, AttachmentStoreOp as StoreOp, ImageLayout as L,
    PipelineStageFlags2 as S,
};

use super::scopes::{self, Accesses, Stages, bits};
use crate::graph::{PassKind, PlannedPass, Use};

/// Accesses of some kinds in some stages.
#[derive(Clone, Copy, PartialEq, Hash)]
pub struct Touch {
    pub stages: Stages,
    pub access: Accesses,
}

macro_rules! touch {
    ($($stage:ident)|+, $access:ident) => { Touch { stages: bits!(S: $($stage)|+), access: bits!(A: $access) } };
}

const COLOR_READ: Touch = touch!(COLOR_ATTACHMENT_OUTPUT, COLOR_ATTACHMENT_READ);
const COLOR_WRITE: Touch = touch!(COLOR_ATTACHMENT_OUTPUT, COLOR_ATTACHMENT_WRITE);
const DEPTH_READ: Touch = touch!(EARLY_FRAGMENT_TESTS | LATE_FRAGMENT_TESTS, DEPTH_STENCIL_ATTACHMENT_READ);
const DEPTH_WRITE: Touch = touch!(EARLY_FRAGMENT_TESTS | LATE_FRAGMENT_TESTS, DEPTH_STENCIL_ATTACHMENT_WRITE);

/// All that one access does to each mip and layer in its range.
#[derive(Clone, Copy, Default)]
pub struct Effect {
    /// A read of what was there before.
    pub read: Option<Touch>,
    pub write: Option<Touch>,
    /// A resolve's read of its source, which may come after the pass's own write.
    pub resolve_read: Option<Touch>,
    /// The layouts that allow it, besides `GENERAL`. `None` for a stated use, whose layout is taken on trust.
    pub layouts: Option<&'static [L]>,
    /// Whether it leaves the contents undefined.
    pub discards: bool,
    /// Whether its read can be of its own write alone. Only the user knows if it is, so that is taken on trust.
    pub may_be_scratch: bool,
}

impl Effect {
    pub const CLEAR: Self = Self::writing(touch!(CLEAR, TRANSFER_WRITE), &[L::TRANSFER_DST_OPTIMAL]);
    pub const INHERIT: Self = Self::writing(touch!(COPY | BLIT, TRANSFER_WRITE), &[L::TRANSFER_DST_OPTIMAL]);

    const fn reading(touch: Touch, layouts: &'static [L]) -> Self {
        Self {
            read: Some(touch),
            write: None,
            resolve_read: None,
            layouts: Some(layouts),
            discards: false,
            may_be_scratch: false,
        }
    }

    const fn writing(touch: Touch, layouts: &'static [L]) -> Self {
        Self {
            read: None,
            write: Some(touch),
            resolve_read: None,
            layouts: Some(layouts),
            discards: false,
            may_be_scratch: false,
        }
    }

    /// The effect of a pass's nth access.
    pub fn of(pass: &PlannedPass, nth: usize) -> Self {
        const COLOR: &[L] = &[L::COLOR_ATTACHMENT_OPTIMAL, L::ATTACHMENT_OPTIMAL];
        const DEPTH: &[L] = &[L::DEPTH_STENCIL_ATTACHMENT_OPTIMAL, L::ATTACHMENT_OPTIMAL];
        const DEPTH_TEST: &[L] =
            &[L::DEPTH_STENCIL_READ_ONLY_OPTIMAL, L::READ_ONLY_OPTIMAL, L::DEPTH_STENCIL_ATTACHMENT_OPTIMAL];
        const SAMPLED: &[L] = &[L::SHADER_READ_ONLY_OPTIMAL, L::DEPTH_STENCIL_READ_ONLY_OPTIMAL, L::READ_ONLY_OPTIMAL];
        const SOURCE: &[L] = &[L::TRANSFER_SRC_OPTIMAL];
        const TARGET: &[L] = &[L::TRANSFER_DST_OPTIMAL];

        let shader = |access: A| Touch { stages: shader_stages(pass, nth), access: access.as_raw() };
        let attachment = pass.attachments.iter().find(|attachment| attachment.access == nth);
        let (load, store) = attachment.map_or((LoadOp::LOAD, StoreOp::STORE), |found| (found.load, found.store));
        // Every op but LOAD and NONE is a write, even on an attachment that no draw writes.
        let attached = |read, write, layouts, drawn: bool| Self {
            read: (load == LoadOp::LOAD).then_some(read),
            write: (drawn || load != LoadOp::LOAD || store != StoreOp::NONE).then_some(write),
            resolve_read: attachment.and_then(|found| found.resolve).map(|_| COLOR_READ),
            layouts: Some(layouts),
            discards: store == StoreOp::DONT_CARE || (drawn && store == StoreOp::NONE),
            may_be_scratch: false,
        };
        match pass.accesses[nth].usage {
            Use::Color => attached(COLOR_READ, COLOR_WRITE, COLOR, true),
            Use::Depth => attached(DEPTH_READ, DEPTH_WRITE, DEPTH, true),
            Use::DepthRead => attached(DEPTH_READ, DEPTH_WRITE, DEPTH_TEST, false),
            Use::Resolve => {
                let source = pass.attachments.iter().find(|attachment| attachment.resolve == Some(nth));
                let is_color = source.is_none_or(|source| pass.accesses[source.access].usage == Use::Color);
                // Depth is resolved in the colour output stage too, with the colour access flags.
                Self::writing(COLOR_WRITE, if is_color { COLOR } else { DEPTH })
            }
            Use::Sampled(_) | Use::Texture => Self::reading(shader(A::SHADER_SAMPLED_READ), SAMPLED),
            Use::Structure => Self::reading(shader(A::ACCELERATION_STRUCTURE_READ_KHR), &[]),
            Use::StorageRead => Self::reading(shader(A::SHADER_STORAGE_READ), &[]),
            Use::StorageWrite => Self::writing(shader(A::SHADER_STORAGE_WRITE), &[]),
            Use::StorageReadWrite => Self {
                write: Some(shader(A::SHADER_STORAGE_WRITE)),
                may_be_scratch: true,
                ..Self::reading(shader(A::SHADER_STORAGE_READ), &[])
            },
            Use::Uniform => Self::reading(shader(A::UNIFORM_READ), &[]),
            Use::BlitSource(_) => Self::reading(touch!(BLIT, TRANSFER_READ), SOURCE),
            Use::BlitTarget => Self::writing(touch!(BLIT, TRANSFER_WRITE), TARGET),
            Use::CopySource => Self::reading(touch!(COPY, TRANSFER_READ), SOURCE),
            Use::CopyTarget => Self::writing(touch!(COPY, TRANSFER_WRITE), TARGET),
            Use::Clear => Self::CLEAR,
            Use::Vertex => Self::reading(touch!(VERTEX_ATTRIBUTE_INPUT, VERTEX_ATTRIBUTE_READ), &[]),
            Use::Index => Self::reading(touch!(INDEX_INPUT, INDEX_READ), &[]),
            Use::Indirect => Self::reading(touch!(DRAW_INDIRECT, INDIRECT_COMMAND_READ), &[]),
            Use::Other(state) => {
                let (stages, access) = (scopes::named(state.stages), scopes::accesses(state.access));
                let those = |kind: Accesses| (access & kind != 0).then_some(Touch { stages, access: access & kind });
                let (read, write) = (those(scopes::READS), those(scopes::WRITES));
                Self { read, write, may_be_scratch: write.is_some(), ..Self::default() }
            }
        }
    }
}

/// A plan has no shaders, so which of them use a descriptor is taken on trust.
fn shader_stages(pass: &PlannedPass, nth: usize) -> Stages {
    match scopes::named(pass.accesses[nth].state.stages) & scopes::SHADERS {
        0 if pass.kind == PassKind::Compute => bits!(S: COMPUTE_SHADER),
        0 => bits!(S: FRAGMENT_SHADER),
        stages => stages,
    }
}
