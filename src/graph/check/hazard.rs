//! What the checker reports.

use std::fmt;

use ash::vk;

/// A fault in a [`Plan`](crate::graph::Plan).
///
/// Outside the passes, the pass names are `(first frame)`, `(entry)` and `(exit)`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hazard {
    /// What is wrong.
    pub kind: HazardKind,
    /// The first frame in which it happens, from 0.
    pub frame: usize,
    /// The pass that meets it, in an access or in one of its barriers.
    pub pass: String,
    /// The resource that it meets it in.
    pub resource: String,
    /// The first mip affected.
    pub mip: u32,
    /// The first layer affected, or the first piece of a buffer.
    pub layer: u32,
    /// The pass and the resource on the other side of the conflict, if it has two sides.
    pub other: Option<(String, String)>,
    /// Switches with which it happens in that frame, in words. Empty if they do not matter.
    pub when: String,
}

/// The kinds of [`Hazard`]. A layout transition counts as a write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HazardKind {
    /// A write is not visible to a read.
    ReadAfterWrite,
    /// A write may overtake a read.
    WriteAfterRead,
    /// Two writes may cross.
    WriteAfterWrite,
    /// An image is in another layout than an access or a barrier needs.
    WrongLayout {
        /// The layout needed.
        expected: vk::ImageLayout,
        /// The layout that it is in.
        found: vk::ImageLayout,
    },
    /// A read of what nothing has written in this frame.
    UndefinedContents,
    /// Contents that are needed were lost to a store op, a transition from `UNDEFINED`, an alias or a history's pause.
    DiscardedContents,
    /// Two resources share memory while both are in use.
    LiveOverlap,
    /// A resource takes over memory without waiting for the one that had it.
    UnsynchronizedReuse,
    /// A barrier from an import's exit state would miss one of the frame's accesses.
    BrokenHandover,
    /// A resource in use has no memory, or lies outside its heap.
    Misplaced,
    /// The plan refers to a resource, mip, layer, access or condition that it lacks.
    Malformed,
    /// The checker stopped without a verdict, since the plan's conditions would have taken it exponential time.
    Unproven,
}

impl Hazard {
    /// One that has nothing to do with frames, subresources or switches.
    pub(super) fn at(kind: HazardKind, pass: &str, resource: &str) -> Self {
        let (pass, resource) = (pass.to_owned(), resource.to_owned());
        Self { kind, frame: 0, pass, resource, mip: 0, layer: 0, other: None, when: String::new() }
    }
}

impl fmt::Display for Hazard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { kind, frame, pass, resource, mip, layer, other, when } = self;
        write!(f, "frame {frame}, pass '{pass}', '{resource}' (mip {mip}, layer {layer}): {kind}")?;
        if !when.is_empty() {
            write!(f, " when {when}")?;
        }
        match other {
            Some((pass, resource)) => write!(f, "; see '{resource}' in pass '{pass}'"),
            None => Ok(()),
        }
    }
}

impl fmt::Display for HazardKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::ReadAfterWrite => "a write is not visible to this read",
            Self::WriteAfterRead => "this write does not wait for a read",
            Self::WriteAfterWrite => "this write does not wait for an earlier one",
            Self::WrongLayout { expected, found } => return write!(f, "needs {expected:?}, but is in {found:?}"),
            Self::UndefinedContents => "nothing has written what is read",
            Self::DiscardedContents => "its contents were discarded",
            Self::LiveOverlap => "shares memory with a resource in use",
            Self::UnsynchronizedReuse => "takes over memory without waiting for its last use",
            Self::BrokenHandover => "its exit state does not cover an access",
            Self::Misplaced => "has no place inside a heap",
            Self::Malformed => "an index or a range is out of bounds",
            Self::Unproven => "the conditions are too tangled to check",
        })
    }
}

impl std::error::Error for Hazard {}
