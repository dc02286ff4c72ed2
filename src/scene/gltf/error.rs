//! Why a model did not load.

use std::fmt::Display;
use std::path::PathBuf;

use super::schema::Whole;
use crate::one_line::one_line;
use crate::scene::InvalidScene;

/// The kind of fault that stopped a model from loading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LoadErrorKind {
    /// The model, or a file that it names, cannot be read.
    Unreadable,
    /// It is damaged, or is not glTF 2.0.
    Invalid,
    /// It needs something that is not implemented.
    Unsupported,
    /// It passes one of the [`Limits`](super::Limits), or would take more memory than the process can spare.
    TooLarge,
    /// It names a file outside [`LoadOptions::confine_to`](super::LoadOptions::confine_to).
    Outside,
}

/// Why a model did not load. It displays as one line that names the file and the cause.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}: {cause}", one_line(path.display(), usize::MAX))]
#[non_exhaustive]
pub struct LoadError {
    /// The model.
    pub path: PathBuf,
    /// The kind of fault.
    pub kind: LoadErrorKind,
    /// What is wrong, and where in the model.
    pub cause: String,
    /// The files that were read or looked for. A change to one of them may mend the model.
    pub files: Vec<PathBuf>,
}

/// The characters of a cause or a warning. Names and URIs come from the file, and may run on for megabytes.
pub const LONGEST_MESSAGE: usize = 600;

/// A [`LoadError`] before it knows its file.
#[derive(Clone, Debug)]
pub struct Fault {
    pub kind: LoadErrorKind,
    pub cause: String,
}

pub type Result<T> = std::result::Result<T, Fault>;

macro_rules! fault {
    ($kind:ident, $($message:tt)+) => {
        $crate::scene::gltf::error::Fault { kind: $crate::scene::LoadErrorKind::$kind, cause: format!($($message)+) }
    };
}
pub(super) use fault;

impl From<InvalidScene> for Fault {
    fn from(error: InvalidScene) -> Self {
        Self { kind: LoadErrorKind::Invalid, cause: error.0 }
    }
}

pub trait Within<T> {
    /// Puts the object in which a fault lies, such as "mesh 3", in front of its cause.
    fn within(self, what: &str, which: impl Display) -> Result<T>;
}

impl<T, E: Into<Fault>> Within<T> for std::result::Result<T, E> {
    fn within(self, what: &str, which: impl Display) -> Result<T> {
        self.map_err(Into::into)
            .map_err(|Fault { kind, cause }| Fault { kind, cause: format!("{what} {which}: {cause}") })
    }
}

/// Follows an index from the file.
pub fn lookup<'a, T>(list: &'a [T], what: &str, Whole(index): Whole) -> Result<&'a T> {
    list.get(index).ok_or_else(|| fault!(Invalid, "{what} {index} is out of range: there are {}", list.len()))
}
