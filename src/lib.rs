//! An explicit, inspectable Vulkan frame graph, and real-time bloom built on it.
