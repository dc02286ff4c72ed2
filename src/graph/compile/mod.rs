//! From declarations to a plan, one step a file.

mod alternatives;
mod barriers;
mod bindings;
mod contents;
mod copies;
mod cull;
mod extensions;
mod links;
mod memory;
mod order;
mod pieces;
mod ping_pong;
mod placeholders;
mod restate;
mod scopes;
mod stages;
mod usage;
mod validate;
mod views;

use std::collections::BTreeMap;

use links::Links;

use super::condition::Logic;
use super::numbering::Numbering;
use super::pass::Declared;
use super::{Declaration, DeviceInfo, Graph, GraphError, Options, Order, Origin, PassShaders, Payload, Plan, Resource};

/// Each one has its own host buffers and descriptor sets.
const MAX_FRAMES_IN_FLIGHT: usize = 64;

/// A plan, with what its passes carry.
pub struct Compiled<B = ()> {
    pub(crate) plan: Plan,
    pub(crate) declaration: Declaration,
    pub(crate) payload: Payload<B>,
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
        let (declaration, payload) = self.split(options)?;
        declaration.compile(payload, device)
    }
}

impl Declaration {
    pub(crate) fn compile<B>(
        self,
        mut payload: Payload<B>,
        device: &dyn DeviceInfo,
    ) -> Result<Compiled<B>, GraphError> {
        let count = self.options.frames_in_flight;
        if !(1..=MAX_FRAMES_IN_FLIGHT).contains(&count) {
            return Err(GraphError::FramesInFlight { count, most: MAX_FRAMES_IN_FLIGHT });
        }
        let shaders = payload.shaders();
        let mut draft = Draft::of(&self, &shaders)?;
        let plain = (self.options.aliasing && draft.take_turns()).then(|| Draft::of(&self, &shaders)).transpose()?;
        let with_turns = plain.map(|plain| std::mem::replace(&mut draft, plain));
        // An error is reported of the graph as it was declared, in which every output has its own name.
        let with_turns = with_turns.and_then(|draft| draft.compile(device).ok());
        let (mut plan, orphaned_uploads) = with_turns.map_or_else(|| draft.compile(device), Ok)?;
        plan.set_clear_colors(&payload.clear_colors);
        plan.warnings.iter().for_each(|warning| log::warn!("{warning}"));
        Ok(Compiled { plan, declaration: self, payload, orphaned_uploads })
    }
}

/// What compiling works on.
struct Draft<'a> {
    declaration: &'a Declaration,
    resources: Vec<Resource>,
    passes: Vec<Declared>,
    logic: Logic,
    links: Links,
}

impl<'a> Draft<'a> {
    /// `shaders` are by pass, or empty if no pass has any.
    fn of(declaration: &'a Declaration, shaders: &[PassShaders]) -> Result<Self, GraphError> {
        let Declaration { resources, passes, logic, choices, .. } = declaration;
        let (mut resources, mut passes, mut logic) = (resources.clone(), passes.clone(), logic.clone());
        let (none, mut placeholders) = (PassShaders::default(), placeholders::Placeholders::default());
        for (index, pass) in passes.iter_mut().enumerate() {
            let shaders = shaders.get(index).unwrap_or(&none);
            let placed = bindings::place(pass, shaders);
            placed.map_err(|reason| GraphError::BadPass { pass: pass.planned.name.clone(), reason })?;
            placeholders.fill(&mut pass.planned, shaders, &mut resources);
            stages::infer(pass, shaders);
        }
        let links = Links::find(&resources, &mut passes, choices, &mut logic);
        Ok(Self { declaration, resources, passes, logic, links })
    }

    /// Lets the outputs of chained effects take turns, and returns whether any do.
    fn take_turns(&mut self) -> bool {
        let choices = (&self.declaration.choices, &self.links);
        ping_pong::assign(&mut self.resources, &mut self.passes, choices, &mut self.logic);
        self.resources.iter().any(|resource| resource.ping_pong.is_some())
    }

    /// Returns the plan and [`Compiled::orphaned_uploads`].
    fn compile(mut self, device: &dyn DeviceInfo) -> Result<(Plan, Vec<(usize, String)>), GraphError> {
        let settled = self.settle(device);
        let Self { declaration, mut resources, passes, mut logic, .. } = self;
        let &Declaration { extent, options, ref switches, ref preparations, .. } = declaration;
        let (numbering, mut warnings) = if logic.is_exhausted() { Err(GraphError::TangledSwitches) } else { settled }?;

        let (live, culled) = cull::split(&resources, passes, &numbering, &mut logic);
        warnings.extend(live.iter().filter_map(Declared::idleness));
        let mut passes = order::arrange(live, &numbering, options.order);
        if options.order == Order::Interleaved && !options.full_barriers {
            order::batch(&mut passes, &numbering);
        }
        usage::infer(&mut resources, &mut passes);
        warnings.extend(extensions::add_usage(&mut resources, &passes, device));
        let orphaned_uploads = orphaned_uploads(&resources, &culled);
        let memory = memory::place(&mut resources, &passes, device, options.aliasing, options.frames_in_flight)?;
        if switches.len() > copies::WINDOW {
            copies::assign(passes.iter_mut(), &resources, &numbering, &mut logic);
        }
        let (exit_barriers, first_frame) =
            barriers::insert(&resources, &mut passes, &numbering, &mut logic, options.full_barriers);
        if logic.is_exhausted() {
            return Err(GraphError::TangledSwitches);
        }
        let mut plan = Plan {
            extent,
            resources,
            passes,
            culled: culled.into_iter().map(|pass| pass.planned.name).collect(),
            exit_barriers,
            first_frame,
            memory,
            frames_in_flight: options.frames_in_flight,
            warnings,
            switches: switches.clone(),
            preparations: preparations.clone(),
            decisions: Vec::new(),
        };
        plan.decisions = logic.keep_only(0, plan.conditions_mut());
        Ok((plan, orphaned_uploads))
    }

    /// Gives each access its resource, range and state, and finds the mistakes. Also returns the warnings.
    fn settle(&mut self, device: &dyn DeviceInfo) -> Result<(Numbering, Vec<String>), GraphError> {
        let Self { declaration: Declaration { switches, choices, .. }, resources, passes, logic, links } = self;
        logic.limit_for(choices.0.len().saturating_mul(8));
        alternatives::expand(resources, passes, (choices, &links.tests), switches.len() > copies::WINDOW, logic)?;
        if logic.is_exhausted() {
            return Err(GraphError::TangledSwitches);
        }
        pieces::cut(resources, passes)?;
        validate::all(resources, passes, device, logic)?;
        let mut warnings = Vec::new();
        scopes::drop_impossible_accesses(resources, passes, &mut warnings);
        let numbering = Numbering::new(resources);
        logic.limit_for(passes.iter().map(|pass| pass.planned.size()).sum());

        // Copies suit one order of the passes, so those for the declared order last only for this walk.
        let mut plain = Vec::new();
        if switches.len() > copies::WINDOW {
            plain.extend(passes.iter().flat_map(|pass| &pass.planned.accesses).map(|access| access.condition));
            copies::assign(passes.iter_mut().map(|pass| &mut pass.planned), resources, &numbering, logic);
        }
        warnings.extend(contents::settle(resources, passes, &numbering, logic, switches)?);
        let accesses = passes.iter_mut().flat_map(|pass| &mut pass.planned.accesses);
        accesses.zip(plain).for_each(|(access, plain)| access.condition = plain);
        Ok((numbering, warnings))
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
