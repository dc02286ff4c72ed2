//! The codes that functions return, and which failure has which.

use glowgraph::Error;
use glowgraph::graph::GraphError;

/// What a function returns. Later libraries may add errors.
/// cbindgen:rename-all=None
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum glowgraph_result {
    GLOWGRAPH_SUCCESS = 0,
    /// A pointer or a handle that is needed is null.
    GLOWGRAPH_ERROR_NULL = 1,
    /// A struct's `struct_size` is not set, or is that of a newer header than this library's.
    GLOWGRAPH_ERROR_STRUCT_SIZE = 2,
    /// A value is out of range, or does not go with another.
    GLOWGRAPH_ERROR_INVALID_VALUE = 3,
    /// `vkGetInstanceProcAddr` or `vkGetDeviceProcAddr` gave null for a function that is needed.
    GLOWGRAPH_ERROR_MISSING_FUNCTION = 4,
    /// The device lacks a version, an extension, a feature, a format or a limit.
    GLOWGRAPH_ERROR_UNSUPPORTED = 5,
    /// A settings file cannot be read or written, or the text of some settings is wrong.
    GLOWGRAPH_ERROR_SETTINGS_TEXT = 6,
    /// Your buffer is too small for the text or the list.
    GLOWGRAPH_ERROR_BUFFER_TOO_SMALL = 7,
    /// Vulkan, or your memory callback, ran out of memory.
    GLOWGRAPH_ERROR_OUT_OF_MEMORY = 8,
    /// The device was lost. Destroy the context and its recorders.
    GLOWGRAPH_ERROR_DEVICE_LOST = 9,
    /// Vulkan, or your memory callback, failed in another way.
    GLOWGRAPH_ERROR_VULKAN = 10,
    /// Another call is using the recorder.
    GLOWGRAPH_ERROR_BUSY = 11,
    /// A bug in glowgraph. If the call was given a recorder, destroy that.
    GLOWGRAPH_ERROR_INTERNAL = 12,
    #[expect(dead_code, reason = "it makes the enum 32 bits wide for every C compiler")]
    GLOWGRAPH_RESULT_MAX_ENUM = 0x7FFFFFFF,
}

pub(crate) use glowgraph_result::*;

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub(crate) struct Failure {
    pub code: glowgraph_result,
    pub message: String,
}

impl Failure {
    pub fn new(code: glowgraph_result, message: impl ToString) -> Self {
        Self { code, message: message.to_string() }
    }

    pub fn null(name: impl std::fmt::Display) -> Self {
        Self::new(GLOWGRAPH_ERROR_NULL, format!("`{name}` is null"))
    }

    pub fn invalid(message: impl ToString) -> Self {
        Self::new(GLOWGRAPH_ERROR_INVALID_VALUE, message)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        // A field that was left out is the likely cause, so it is named.
        if let Error::BadImport { resource, reason } = &error
            && reason.contains("layout before the bloom is UNDEFINED")
        {
            let field = if resource == "pre-exposure" { "pre_exposure_image" } else { resource };
            return Self::invalid(format!(
                "`images->{field}->layout_before` is 0, or VK_IMAGE_LAYOUT_UNDEFINED, which discards an image that the \
                 bloom reads; give the layout that you left it in"
            ));
        }
        let code = match &error {
            Error::Unsupported { .. }
            | Error::Graph(GraphError::UnsupportedFormat { .. } | GraphError::UnsupportedResource { .. }) => {
                GLOWGRAPH_ERROR_UNSUPPORTED
            }
            Error::Graph(_) | Error::BadArgument { .. } | Error::BadImport { .. } | Error::BadCommand { .. } => {
                GLOWGRAPH_ERROR_INVALID_VALUE
            }
            Error::OutOfMemory { .. } => GLOWGRAPH_ERROR_OUT_OF_MEMORY,
            Error::DeviceLost { .. } => GLOWGRAPH_ERROR_DEVICE_LOST,
            Error::Vulkan { .. } | Error::Allocation { .. } => GLOWGRAPH_ERROR_VULKAN,
            _ => GLOWGRAPH_ERROR_INTERNAL,
        };
        Self::new(code, error)
    }
}
