//! What can go wrong between a file and the screen.

use crate::bloom::SettingsError;
use crate::graph::GraphError;
use crate::one_line::one_line;
use crate::scene::{InvalidScene, LoadError};

/// A failure, with its cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The device failed, or lacks something.
    #[error(transparent)]
    Gpu(#[from] crate::Error),
    /// An image file could not be read or written.
    #[error(transparent)]
    Picture(#[from] crate::picture::Error),
    /// The settings cannot be used.
    #[error(transparent)]
    Settings(#[from] SettingsError),
    /// A model could not be loaded.
    #[error(transparent)]
    Model(#[from] LoadError),
    /// The scene lacks what was asked of it.
    #[error(transparent)]
    Scene(#[from] InvalidScene),
    /// A model or an image was read, and cannot be used as asked.
    #[error("{}: {cause}", one_line(path.display(), usize::MAX))]
    Unusable {
        /// The file.
        path: std::path::PathBuf,
        /// What it lacks, or what the device does.
        cause: String,
    },
    /// There is nowhere to open a window.
    #[error("there is no display to open a window on ({detail})")]
    NoDisplay {
        /// What the window system said.
        detail: String,
    },
    /// The window could not be opened or kept open.
    #[error("the window failed: {detail}")]
    Window {
        /// What the window system said.
        detail: String,
    },
    /// A model would take too long to draw. See [`Viewer::limits_drawing`](super::Viewer::limits_drawing).
    #[error("{}: {cause}", one_line(path.display(), usize::MAX))]
    #[non_exhaustive]
    TooMuchToDraw {
        /// The model.
        path: std::path::PathBuf,
        /// What there is too much of.
        cause: String,
    },
}

impl From<GraphError> for Error {
    fn from(error: GraphError) -> Self {
        Self::Gpu(error.into())
    }
}
