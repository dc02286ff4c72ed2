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
mod image;
mod instance;
mod memory;
mod object;
mod pipeline;
mod portability;
mod requirements;
mod sampler;
mod select;
mod shader;
mod validation;

pub use adopt::Adopt;
pub(crate) use bindings::{Descriptor, Reach, ShaderBinding, View};
pub use buffer::Buffer;
pub(crate) use cache::{Lease, Pipeline, PipelineKey, Program, Targets};
pub(crate) use capabilities::is_enumerant;
pub(crate) use constants::push_constants;
#[cfg(test)]
pub(crate) use constants::reflect;
pub use device::Gpu;
pub(crate) use device::label;
pub(crate) use error::Call;
pub use error::{Error, Result};
pub use image::Image;
pub(crate) use image::subresource_range;
pub use instance::{GpuOptions, Instance};
pub(crate) use memory::Block;
pub use memory::{Allocation, Allocator, MemoryLocation, MemoryRequest};
pub(crate) use object::Owned;
pub use pipeline::{Blend, RasterPipeline, Stencil, VertexLayout};
use portability::Portability;
pub use requirements::Requirements;
pub use select::DeviceReport;
pub use shader::Shader;
pub(crate) use shader::shader;
pub use validation::Validation;
