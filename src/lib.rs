//! An explicit, inspectable Vulkan frame graph, and real-time bloom built on it.

pub mod bloom;
pub mod frame;
pub mod gpu;
pub mod graph;

pub use ash::{self, vk};
pub use glam;
pub use gpu::{Error, Result};

#[cfg(feature = "viewer")]
pub mod picture;
#[cfg(feature = "scene")]
pub mod scene;
#[cfg(feature = "viewer")]
pub mod viewer;
#[cfg(feature = "window")]
pub mod window;
