//! Gives a plan's imports other states to enter and leave in. Only its barriers change.

use ash::vk::ImageLayout;

use super::{barriers, scopes, validate};
use crate::graph::condition::Logic;
use crate::graph::numbering::Numbering;
use crate::graph::{Declaration, GraphError, Import, Origin, Plan, Resource};

impl Plan {
    /// `imports` has the index and the states of each import, and the plan must be `declaration`'s.
    pub(crate) fn restated(&self, declaration: &Declaration, imports: &[(usize, Import)]) -> Result<Self, GraphError> {
        let mut plan = self.clone();
        for &(index, import) in imports {
            let resource = &mut plan.resources[index];
            resource.origin = Origin::Imported(import);
            if let Some(reason) = validate::flaw(resource).or_else(|| flaw(&declaration.resources[index], import)) {
                return Err(GraphError::BadResource { resource: resource.name.clone(), reason });
            }
        }
        for access in plan.passes.iter_mut().flat_map(|pass| &mut pass.accesses).filter(|it| it.spares_blank_part) {
            let import = plan.resources[access.resource].origin.import();
            access.keeps_contents = import.is_some_and(|import| import.entry.layout != ImageLayout::UNDEFINED);
        }
        scopes::drop_impossible_accesses(&mut plan.resources, &mut [], &mut plan.warnings);
        plan.warnings.dedup();
        // The barriers that a pass asked for come first.
        for pass in &mut plan.passes {
            pass.barriers.truncate(declaration.passes[pass.declared].planned.barriers.len());
        }
        let (numbering, mut logic) = (Numbering::new(&plan.resources), Logic::resuming(&self.decisions));
        let full = declaration.options.full_barriers;
        (plan.exit_barriers, _) = barriers::insert(&plan.resources, &mut plan.passes, &numbering, &mut logic, full);
        plan.decisions = logic.keep_only(self.decisions.len(), plan.conditions_mut());
        Ok(plan)
    }
}

/// The load and store ops were settled for the declared states, so the new ones may not need more of them.
fn flaw(declared: &Resource, import: Import) -> Option<String> {
    let (was, is_image) = (declared.origin.import()?, declared.shape.image().is_some());
    let has_contents = |it: Import| !is_image || it.entry.layout != ImageLayout::UNDEFINED;
    let reason = if has_contents(was) && !has_contents(import) {
        "was declared to enter with contents, so it cannot enter in UNDEFINED"
    } else if was.exit.is_none() && import.exit.is_some() {
        "was declared as consumed, so its contents may not be stored for an exit state"
    } else {
        return None;
    };
    Some(reason.into())
}
