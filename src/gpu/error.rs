//! What can go wrong on a device.

use ash::vk;

use crate::graph::GraphError;

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure, with its cause.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant's message shows what its fields are")]
pub enum Error {
    /// The graph is wrong.
    #[error(transparent)]
    Graph(GraphError),

    /// The Vulkan loader is not installed.
    #[error(
        "the Vulkan loader is missing ({detail}); install it (Debian: apt install libvulkan1; elsewhere: \
         your graphics driver or the Vulkan SDK)"
    )]
    NoLoader { detail: String },

    /// The loader finds no device.
    #[error(
        "no Vulkan driver was found; install your graphics driver, or a software one \
         (Debian: apt install mesa-vulkan-drivers)"
    )]
    NoDriver,

    /// Validation was asked for, and the layer is not installed.
    #[error(
        "the Vulkan validation layer is missing; install it (Debian 12: scripts/setup.sh; elsewhere: the Vulkan SDK)"
    )]
    NoValidationLayer,

    /// Validation was asked for, and the layer would miss hazards.
    #[error(
        "the Vulkan validation layer is version {version}, too old to see hazards around dynamic rendering; \
         install a current one (Debian 12: scripts/setup.sh; elsewhere: the Vulkan SDK)"
    )]
    OldValidationLayer { version: String },

    /// No device has the name that was asked for.
    #[error("no device has '{wanted}' in its name; the devices are: {}", found.join(", "))]
    NoSuchDevice { wanted: String, found: Vec<String> },

    /// A version, extension, feature, format or limit is missing.
    #[error("{device} lacks {missing}")]
    Unsupported { device: String, missing: String },

    /// Host or device memory ran out.
    #[error("out of memory in {during}")]
    OutOfMemory { during: String },

    /// The device was lost. Drop everything that was made with it, and open it again.
    #[error("the device was lost in {call}")]
    DeviceLost { call: &'static str },

    /// The window's surface was lost.
    #[error("the window's surface was lost in {call}")]
    SurfaceLost { call: &'static str },

    /// Any other failure of a Vulkan call.
    #[error("{call} failed with {result:?}")]
    Vulkan { call: &'static str, result: vk::Result },

    /// An allocator failed for a reason other than running out.
    #[error("cannot allocate memory for '{resource}': {reason}")]
    Allocation { resource: String, reason: String },

    /// A shader is not SPIR-V, or is for another stage.
    #[error("cannot load shader '{shader}': {reason}")]
    BadShader { shader: String, reason: String },

    /// An adopted device was given no queue to submit to.
    #[error("this device was adopted without a queue; record into your own command buffer, or adopt it with one")]
    NoQueue,

    /// A frame was recorded before one of its imports was supplied.
    #[error("the import '{resource}' has not been supplied")]
    MissingImport { resource: String },

    /// What was supplied for an import is not what was declared.
    #[error("cannot import '{resource}': {reason}")]
    BadImport { resource: String, reason: String },

    /// A pass's commands asked for something that it does not have.
    #[error("pass '{pass}' {reason}")]
    BadCommand { pass: String, reason: String },

    /// An argument is outside what the function allows.
    #[error("{reason}")]
    BadArgument { reason: String },

    /// The pipeline cache could not be written to its file, which is as it was.
    #[error("cannot write the pipeline cache {}: {reason}", path.display())]
    CacheFile { path: std::path::PathBuf, reason: String },

    /// The validation layer reported errors or warnings.
    #[error("the validation layer reported {} problem(s):\n{}", messages.len(), messages.join("\n"))]
    Validation { messages: Vec<String> },
}

impl Error {
    pub(crate) fn bad_argument(reason: impl Into<String>) -> Self {
        Self::BadArgument { reason: reason.into() }
    }

    pub(crate) fn of_call(call: &'static str, result: vk::Result) -> Self {
        match result {
            vk::Result::ERROR_OUT_OF_HOST_MEMORY | vk::Result::ERROR_OUT_OF_DEVICE_MEMORY => {
                Self::OutOfMemory { during: call.into() }
            }
            vk::Result::ERROR_DEVICE_LOST => Self::DeviceLost { call },
            vk::Result::ERROR_SURFACE_LOST_KHR => Self::SurfaceLost { call },
            _ => Self::Vulkan { call, result },
        }
    }
}

impl From<GraphError> for Error {
    fn from(error: GraphError) -> Self {
        match error {
            GraphError::QueryFailed { result, .. } => Self::of_call("the query for a resource's memory needs", result),
            _ => Self::Graph(error),
        }
    }
}

/// Names the Vulkan call behind a result.
pub(crate) trait CheckCall<T> {
    fn call(self, name: &'static str) -> Result<T>;
}

impl<T> CheckCall<T> for ash::prelude::VkResult<T> {
    fn call(self, name: &'static str) -> Result<T> {
        self.map_err(|result| Error::of_call(name, result))
    }
}
