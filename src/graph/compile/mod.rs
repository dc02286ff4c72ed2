//! From declarations to a plan, one step a file.

mod aliases;
mod barriers;
mod call;
mod cells;
mod contents;
mod cull;
mod first_frame;
mod memory;
mod order;
mod pieces;
mod predecessors;
mod resting;
mod scopes;
mod tracker;
mod usage;
mod validate;
mod views;

use std::collections::BTreeMap;

use super::condition::Logic;
use super::pass::Declared;
use super::switch::Switching;
use super::{Choices, Condition, DeviceInfo, Graph, GraphError, Origin, Plan, Resource};
pub(super) use call::merged;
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
    /// In the order of the plan's preparations.
    pub(crate) preparations: Vec<B>,
    pub(crate) choices: Choices,
    /// The upload buffers that passes read and that a culled pass could have written, each with that pass's name.
    pub(crate) orphaned_uploads: Vec<(usize, String)>,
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
        let Self { id, extent, mut resources, mut passes, bodies, preparations, switching, first_error } = self;
        if let Some(error) = first_error {
            return Err(error);
        }
        let frames_in_flight = options.frames_in_flight;
        if !(1..=MAX_FRAMES_IN_FLIGHT).contains(&frames_in_flight) {
            return Err(GraphError::FramesInFlight { count: frames_in_flight, most: MAX_FRAMES_IN_FLIGHT });
        }
        let Switching { names: switches, mut logic, choices, .. } = switching;
        apply_pass_conditions(&mut passes, &mut logic);
        pieces::cut(&mut resources, &mut passes)?;
        validate::all(&resources, &mut passes, device, &mut logic)?;
        let mut warnings = Vec::new();
        scopes::drop_impossible_accesses(&mut resources, &mut passes, &mut warnings);
        let cells = Cells::new(&resources);
        contents::settle(&resources, &mut passes, &cells, &mut logic, &switches)?;
        let (live, culled) = cull::split(&resources, passes, &cells, &mut logic);
        warnings.extend(live.iter().filter_map(Declared::idleness));
        let mut passes = order::arrange(live, &cells, options.order);
        usage::infer(&mut resources, &mut passes);
        let orphaned_uploads = orphaned_uploads(&resources, &culled);
        let culled = culled.into_iter().map(|pass| pass.planned.name).collect();

        let memory = memory::place(&mut resources, device, options.aliasing, frames_in_flight)?;
        let (exit_barriers, first_frame) =
            barriers::insert(&resources, &mut passes, &cells, &mut logic, options.full_barriers);

        let mut bodies: Vec<_> = bodies.into_iter().map(Some).collect();
        let bodies = passes.iter().filter_map(|pass| bodies[pass.declared].take()).collect();
        warnings.iter().for_each(|warning| log::warn!("{warning}"));
        let (names, preparations) = preparations.into_iter().unzip();
        let mut plan = Plan {
            extent,
            resources,
            passes,
            culled,
            exit_barriers,
            first_frame,
            memory,
            frames_in_flight,
            warnings,
            switches,
            preparations: names,
            decisions: Vec::new(),
        };
        plan.decisions = logic.keep_only(plan.conditions_mut());
        Ok(Compiled { graph: id, plan, bodies, preparations, choices, orphaned_uploads })
    }
}

/// `when` may come anywhere in a pass's chain, so only now is it known when its accesses and barriers happen.
fn apply_pass_conditions(passes: &mut [Declared], logic: &mut Logic) {
    for Declared { planned, .. } in passes.iter_mut().filter(|pass| pass.planned.condition != Condition::ALWAYS) {
        planned
            .accesses
            .iter_mut()
            .for_each(|access| access.condition = logic.and(access.condition, planned.condition));
        planned.barriers.iter_mut().for_each(|barrier| barrier.condition = planned.condition);
    }
}

fn orphaned_uploads(resources: &[Resource], culled: &[Declared]) -> Vec<(usize, String)> {
    let mut found = BTreeMap::new();
    for Declared { planned, .. } in culled.iter().filter(|pass| pass.has_own_commands) {
        for access in &planned.accesses {
            if let Resource { origin: Origin::Upload, lifetime: Some(_), .. } = resources[access.resource] {
                found.entry(access.resource).or_insert_with(|| planned.name.clone());
            }
        }
    }
    found.into_iter().collect()
}
