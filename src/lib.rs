//! An explicit, inspectable Vulkan frame graph, and real-time bloom built on it.
//!
//! ```
//! use glowgraph::bloom::{Bloom, Settings};
//! use glowgraph::frame::{FrameGraph, Runner};
//! use glowgraph::gpu::{Gpu, GpuOptions};
//! use glowgraph::graph::{ClearValue, ImageDesc, Load};
//! use glowgraph::vk::{Extent2D, Format};
//!
//! let gpu = Gpu::new(&GpuOptions::default())?;
//!
//! let mut graph = FrameGraph::new(Extent2D { width: 64, height: 64 });
//! let scene = graph.image("scene", ImageDesc::color(Format::R16G16B16A16_SFLOAT));
//! let glow = graph.image("glow", ImageDesc::color(Format::R16G16B16A16_SFLOAT));
//! let output = graph.image("output", ImageDesc::color(Format::R8G8B8A8_SRGB));
//! let pixels = graph.readback_buffer("pixels", 64 * 64 * 4);
//!
//! // A black scene that glows red. Your own draws would follow, in `.record(|pass, world| ...)`.
//! let red = Load::Clear(ClearValue::Float([1.0, 0.0, 0.0, 0.0]));
//! graph.raster("scene").color(scene, Load::BLACK).color(glow, red);
//! Bloom::new(&Settings::default(), scene, output).glow(glow).add_passes(&mut graph, &gpu)?;
//! graph.transfer("read back").copy_to_buffer(output, pixels);
//!
//! // Once: every barrier, load op and byte of memory is now data.
//! let mut frame = graph.compile(&gpu)?.build(&gpu)?;
//! println!("{}", frame.plan().to_text());
//!
//! // In each frame.
//! let mut runner = Runner::new(&gpu)?;
//! runner.submit(&mut frame, &())?;
//! assert!(matches!(runner.read(&frame, pixels)?[..4], [140..160, 0, 0, 255]));
//! # Ok::<(), glowgraph::Error>(())
//! ```
//!
//! To add the bloom to a renderer of your own, start at [`bloom::BloomRecorder`].
//!
//! | Module | Job | Cargo feature |
//! |---|---|---|
//! | [`graph`] | Declares passes and compiles them to a plan, with no device | |
//! | [`gpu`] | Opens or adopts a device; memory, images and pipelines | |
//! | [`frame`] | Gives a plan its resources and records it | |
//! | [`bloom`] | Six techniques, streaks, ghosts and their settings | `settings-file` for TOML |
//! | `scene` | Meshes, materials, glTF, and the pass that draws scene and glow | `scene` |
//! | `window` | The swapchain | `window` |
//! | `picture`, `viewer` | Image files, and whole frames to a file or a window | `viewer` |
//!
//! The default features are all of these, `cli` for the `glowgraph` command, and `shaderc`, without
//! which the build runs `glslc`.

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

#[cfg(feature = "scene")]
mod allowance;
#[cfg(feature = "settings-file")]
mod input_file;
mod one_line;
#[cfg(test)]
#[path = "../tests/common/spirv.rs"]
mod test_spirv;
mod whole_file;

/// Compiles the Rust in the manual. tests/window runs the first lesson.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[doc = include_str!("../docs/architecture.md")]
    struct Architecture;
    #[doc = include_str!("../docs/bloom.md")]
    struct Bloom;
    #[doc = include_str!("../docs/embedding.md")]
    struct Embedding;
    #[doc = include_str!("../docs/glare.md")]
    struct Glare;
    #[cfg(feature = "scene")]
    #[doc = include_str!("../docs/gltf.md")]
    struct Gltf;
    #[doc = include_str!("../docs/graph.md")]
    struct Graph;
    #[doc = include_str!("../docs/halo.md")]
    struct Halo;
    #[doc = include_str!("../docs/recipes.md")]
    struct Recipes;
    #[doc = include_str!("../docs/shaders.md")]
    struct Shaders;
}
