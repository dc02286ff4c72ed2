//! From declarations to a plan, one step a file.

mod barriers;
mod cells;
mod contents;
mod cull;
mod memory;
mod order;
mod predecessors;
mod tracker;
mod validate;

use super::{DeviceInfo, Graph, GraphError, Origin, Plan, PlannedPass, Resource, Shape};
use ash::vk;
use cells::Cells;

/// Each one has its own host buffers and descriptor sets.
const MAX_FRAMES_IN_FLIGHT: usize = 64;

/// How to compile. The defaults are the fast ones; the others are for hunting bugs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The order of the passes.
    pub order: Order,
    /// Whether transients whose lifetimes do not overlap share memory.
    pub aliasing: bool,
    /// Whether every pass waits for all work before it.
    pub full_barriers: bool,
    /// How many recordings may be unfinished at once, from 1 to 64.
    pub frames_in_flight: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { order: Order::Declared, aliasing: true, full_barriers: false, frames_in_flight: 2 }
    }
}

/// The order in which passes run. Every order gives the same results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// As declared.
    Declared,
    /// Independent chains interleaved, so that the device can overlap them. It can cost memory.
    Interleaved,
    /// A legal order picked by this seed, to shake out undeclared dependencies.
    Shuffled(u64),
}

/// A plan, with what its passes carry.
pub struct Compiled<B = ()> {
    pub(crate) graph: u64,
    pub(crate) plan: Plan,
    /// In the order of the plan's passes.
    pub(crate) bodies: Vec<B>,
}

impl<B> Compiled<B> {
    /// The plan.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }
}

impl<B> Graph<B> {
    /// Compiles with the default [`Options`].
    pub fn compile(self, device: &dyn DeviceInfo) -> Result<Compiled<B>, GraphError> {
        self.compile_with(device, Options::default())
    }

    /// Works out order, barriers, load and store ops and memory, or names the first mistake.
    pub fn compile_with(self, device: &dyn DeviceInfo, options: Options) -> Result<Compiled<B>, GraphError> {
        let Self { id, extent, mut resources, mut passes, bodies, first_error } = self;
        if let Some(error) = first_error {
            return Err(error);
        }
        let frames_in_flight = options.frames_in_flight;
        if !(1..=MAX_FRAMES_IN_FLIGHT).contains(&frames_in_flight) {
            return Err(GraphError::FramesInFlight { count: frames_in_flight, most: MAX_FRAMES_IN_FLIGHT });
        }
        validate::all(&resources, &mut passes, device)?;
        let cells = Cells::new(&resources);
        contents::settle(&resources, &mut passes, &cells)?;
        let (live, culled) = cull::split(&resources, passes, &cells);
        let mut passes = order::arrange(live, &cells, options.order);
        infer_usage(&mut resources, &passes);

        let memory = memory::place(&mut resources, device, options.aliasing, frames_in_flight)?;
        let (exit_barriers, first_frame) = barriers::insert(&resources, &mut passes, &cells, options.full_barriers);

        let mut bodies: Vec<_> = bodies.into_iter().map(Some).collect();
        let bodies = passes.iter().filter_map(|pass| bodies[pass.declared].take()).collect();
        let plan = Plan { extent, resources, passes, culled, exit_barriers, first_frame, memory, frames_in_flight };
        Ok(Compiled { graph: id, plan, bodies })
    }
}

/// Fills in each resource's usage flags and lifetime.
fn infer_usage(resources: &mut [Resource], passes: &[PlannedPass]) {
    for (index, pass) in passes.iter().enumerate() {
        for access in &pass.accesses {
            let resource = &mut resources[access.resource];
            resource.lifetime = Some(resource.lifetime.as_ref().map_or(index, |life| *life.start())..=index);
            let depth = resource.is_depth();
            match &mut resource.shape {
                Shape::Image(_, usage) => *usage |= access.usage.image_needs(depth).unwrap_or_default().0,
                Shape::Buffer(_, usage) => *usage |= access.usage.buffer_needs().unwrap_or_default(),
            }
        }
    }
    // A history's halves trade places, and the first frame clears one.
    for current in 0..resources.len() {
        let Origin::HistoryCurrent(previous) = resources[current].origin else { continue };
        if resources[current].lifetime.is_none() {
            continue;
        }
        let shape = match (resources[current].shape, resources[previous].shape) {
            (Shape::Image(info, a), Shape::Image(_, b)) => {
                Shape::Image(info, a | b | vk::ImageUsageFlags::TRANSFER_DST)
            }
            (Shape::Buffer(size, a), Shape::Buffer(_, b)) => {
                Shape::Buffer(size, a | b | vk::BufferUsageFlags::TRANSFER_DST)
            }
            (shape, _) => shape,
        };
        (resources[current].shape, resources[previous].shape) = (shape, shape);
    }
}

impl Resource {
    pub(crate) fn is_depth(&self) -> bool {
        self.shape.image().is_some_and(|info| super::aspects(info.format) != vk::ImageAspectFlags::COLOR)
    }
}
