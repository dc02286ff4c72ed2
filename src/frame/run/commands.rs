//! The caller's code in a frame, in the order in which it runs.

use std::sync::Arc;

use crate::frame::compiled::Programs;
use crate::frame::declare::body::{Body, Commands, Region};
use crate::frame::prepare::{Routine, Value};
use crate::frame::state::ImportedStructure;
use crate::graph::{Payload, Plan};

/// What it captures lives until the device has finished with it.
pub struct FrameCommands<W> {
    pub preparations: Vec<Routine<W>>,
    /// Those of all passes.
    pub all: Vec<Commands<W>>,
    /// By pass: how many of them are its own, and whether any was written outside this crate.
    pub of_passes: Vec<(u32, bool)>,
    /// By pass.
    pub regions: Vec<Option<Region<W>>>,
    /// Each with the index of its resource.
    pub structures: Vec<(usize, Arc<ImportedStructure>)>,
}

impl<W> FrameCommands<W> {
    /// Also returns room for each preparation's result, and each pass's programs.
    pub fn new(
        plan: &Plan,
        Payload { mut bodies, preparations, structures, .. }: Payload<Body<W>>,
    ) -> (Self, Vec<Value>, Vec<Programs>) {
        let preparations = preparations.into_iter().filter_map(|body| body.preparation);
        let (preparations, prepared) = preparations.map(|preparation| (preparation.routine, preparation.value)).unzip();
        let structures = structures.into_iter().filter_map(|(index, body)| Some((index, body.structure?))).collect();
        let (mut commands, mut programs) = (
            Self { preparations, all: Vec::new(), of_passes: Vec::new(), regions: Vec::new(), structures },
            Vec::new(),
        );
        for body in plan.passes.iter().map(|pass| std::mem::take(&mut bodies[pass.declared])) {
            commands.of_passes.push((body.commands.len() as u32, body.runs_callers_code));
            commands.all.extend(body.commands);
            commands.regions.push(body.region);
            programs.push(body.programs);
        }
        (commands, prepared, programs)
    }
}
