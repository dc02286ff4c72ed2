//! Declare passes and resources, and compile them to a [`Plan`]: order, barriers, load and store
//! ops and memory layout, all as plain data. Nothing here touches a device.
//!
//! ```
//! use glowgraph::graph::{Graph, ImageDesc, Import, Load, NominalDevice, Sampler, State};
//! use glowgraph::vk;
//!
//! let mut graph: Graph = Graph::new(vk::Extent2D { width: 1280, height: 720 });
//! let scene = graph.image("scene", ImageDesc::color(vk::Format::R16G16B16A16_SFLOAT));
//! let screen = graph.import_image("screen", ImageDesc::color(vk::Format::B8G8R8A8_SRGB), Import::SWAPCHAIN);
//! graph.raster("draw").color(scene, Load::BLACK);
//! graph.raster("tone map").sample(scene, Sampler::NEAREST).color(screen, Load::Overwrite);
//!
//! let compiled = graph.compile(&NominalDevice::default())?;
//! assert_eq!(compiled.plan().passes[1].barriers[0].after.layout, State::SAMPLED.layout);
//! println!("{}", compiled.plan().to_text());
//! # Ok::<(), glowgraph::graph::GraphError>(())
//! ```

#![forbid(unsafe_code)]

mod accesses;
mod barrier;
mod bindings;
mod check;
mod choice;
mod compile;
mod condition;
mod declaration;
mod declare;
mod device;
mod error;
mod explain;
mod format;
mod group;
mod handle;
mod heap_map;
mod image;
mod interface;
mod lasting;
mod load;
mod numbering;
mod options;
mod pass;
mod pass_shaders;
mod plan;
mod resource;
mod sampler;
mod schedule;
mod state;
mod switch;
mod usage;

pub use barrier::{Barrier, Party, Reason};
pub use check::{Hazard, HazardKind};
pub(crate) use choice::{Choices, Outline};
pub use compile::Compiled;
pub use condition::Condition;
pub(crate) use declaration::{Declaration, Payload};
pub use declare::Graph;
pub use device::{DeviceInfo, MemoryNeeds, NominalDevice, Refusal};
pub use error::GraphError;
use explain::flags as flag_names;
pub(crate) use format::{
    are_compatible, aspects, block_of, is_compressed, is_integer, is_signed_integer, is_srgb, packed_bytes, texel_bytes,
};
pub(crate) use handle::ResourceRef;
pub use handle::{BufferHandle, Handle, History, ImageHandle, StructureHandle, Subresources};
pub use image::{ImageDesc, ImageInfo};
pub(crate) use interface::{Reach, ShaderBinding, ShaderImage, ShaderInterface, ShaderUses};
pub(crate) use lasting::LastingContents;
pub use lasting::{FirstFrame, Inherited, Resize};
pub use load::{ClearValue, Load};
pub use options::{Options, Order};
pub use pass::{PassBuilder, PassKind};
pub(crate) use pass_shaders::{PassShaders, ReadShaders, places_named, variables, variables_at};
pub use plan::{Access, Attachment, Binding, BindingDetail, Holds, Plan, PlannedPass, View};
pub use resource::{Heap, Memory, Origin, PingPong, Placement, Resource, Shape};
pub use sampler::Sampler;
pub(crate) use schedule::batches;
pub use schedule::{Batch, Rendering, Submission};
pub use state::{Import, State};
pub use switch::Switch;
pub use usage::Use;
pub(crate) use usage::features_for;
