//! Own or adopt a Vulkan device: memory, images, buffers, pipelines and validation messages.

mod adopt;
mod bindings;
mod buffer;
mod cache;
mod capabilities;
mod commands;
mod constants;
mod device;
mod error;
mod features;
mod fixed_function;
mod image;
mod instance;
mod layout;
mod memory;
mod mesh;
mod object;
mod pipeline;
mod portability;
mod program;
mod requirements;
mod sampler;
mod select;
mod shader;
#[cfg(test)]
mod tests;
mod validation;

pub use adopt::Adopt;
pub(crate) use bindings::{Descriptor, Reach, ShaderBinding, View};
pub use buffer::Buffer;
pub(crate) use cache::{Lease, Pipeline, PipelineKey, Targets};
pub(crate) use capabilities::is_enumerant;
pub(crate) use constants::push_constants;
#[cfg(test)]
pub(crate) use constants::reflect;
pub use device::Gpu;
pub(crate) use device::label;
pub(crate) use error::Call;
pub use error::{Error, Result};
pub use features::Features;
pub use fixed_function::{Blend, DepthBias, Stencil, VertexLayout};
pub use image::Image;
pub(crate) use image::subresource_range;
pub use instance::{GpuOptions, Instance};
pub use layout::SetLayout;
pub(crate) use memory::Block;
pub use memory::{Allocation, Allocator, MemoryLocation, MemoryRequest};
pub(crate) use object::Owned;
pub use pipeline::{RasterPipeline, Tessellation};
use portability::Portability;
pub(crate) use program::Program;
pub use requirements::Requirements;
pub use select::DeviceReport;
pub use shader::Shader;
pub(crate) use shader::shader;
pub use validation::Validation;
