//! Shows frames in a winit window: surface, swapchain and their recovery.
//!
//! ```no_run
//! use glowgraph::frame::FrameGraph;
//! use glowgraph::graph::{Import, Load};
//! use glowgraph::window::Presenter;
//!
//! # fn redraw(presenter: &mut Presenter, size: glowgraph::vk::Extent2D) -> glowgraph::Result<()> {
//! // On each redraw. A real program keeps the frame for as long as `screen` stays the same.
//! let Some(screen) = presenter.prepare(size)? else { return Ok(()) };
//! let mut graph = FrameGraph::new(screen.extent);
//! let target = graph.import_image("screen", screen.into(), Import::SWAPCHAIN);
//! graph.raster("clear").color(target, Load::BLACK);
//! let mut frame = graph.compile(presenter.gpu())?.build(presenter.gpu())?;
//! presenter.present(&mut frame, target, &())?;
//! # Ok(()) }
//! ```

mod presenter;
mod surface;
mod swapchain;

pub use presenter::Presenter;
pub use winit;
