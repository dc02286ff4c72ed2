//! Runs a plan's frames one after another on an imaginary queue, with no fence between them.

use std::collections::HashSet;
use std::hash::{BuildHasher, RandomState};
use std::mem::discriminant;
use std::ops::Range;

use ash::vk::{AccessFlags2, ImageLayout, PipelineStageFlags2};

use super::call::PlayedCall;
use super::effects::Effect;
use super::in_flight::InFlight;
use super::operation::{Author, Site};
use super::replay::Replay;
use super::subresource::Subresource;
use super::{Hazard, HazardKind};
use crate::graph::heap_map::find_aliases;
use crate::graph::numbering::Numbering;
use crate::graph::{Condition, Inherited, Origin, Placement, Plan, State, batches};

/// Frames soon begin as an earlier one did. This only bounds the work for a plan that was edited at random.
const MOST_FRAMES: usize = 64;
/// The most steps of logic for the second play, and the most pairs of a barrier and a subresource that heeds it.
const MOST_WORK_AGAIN: usize = 1 << 20;

/// One batch of the plan, worked out once for all frames.
struct CheckedBatch {
    passes: Range<usize>,
    call: PlayedCall,
    /// The transients that share memory, and whose life begins or ends here.
    beginning: Vec<(usize, Placement)>,
    ending: Vec<(usize, Placement)>,
}

/// A barrier orders accesses to all resources, but the compiler never relies on that. So at first a subresource heeds
/// only its own barriers, which takes linear time. That can add hazards and never hide one, so only the resources that
/// then seem to have any are played again, heeding all.
pub fn run(plan: &Plan) -> Vec<Hazard> {
    let numbering = Numbering::new(&plan.resources);
    let steps = steps(plan, &numbering);
    let mut first = Replay::new(plan, &numbering, Vec::new());
    first.logic.limit_for(plan.passes.iter().map(|pass| pass.size()).sum::<usize>() + plan.decisions.len());
    let Some(Replay { hazards, mut suspects, .. }) = first.play(&steps) else {
        return vec![Hazard::at(HazardKind::Unproven, "(entry)", "(all)")];
    };
    // A history's halves trade places.
    suspects.extend(suspects.iter().filter_map(|&index| plan.resources[index].origin.other_half()).collect::<Vec<_>>());
    suspects.sort_unstable();
    suspects.dedup();
    let subresources: usize = suspects.iter().map(|&index| numbering.of_resource(index).len()).sum();
    if hazards.is_empty() || subresources.saturating_mul(plan.barriers().count()) > MOST_WORK_AGAIN {
        return hazards;
    }
    let mut second = Replay::new(plan, &numbering, suspects);
    second.logic.limit_to(MOST_WORK_AGAIN);
    let Some(second) = second.play(&steps) else { return hazards };
    // Both plays find every real hazard, so one that only one of them finds is none.
    let key = |it: &Hazard| (discriminant(&it.kind), it.pass.clone(), it.resource.clone());
    let suspected: HashSet<_> = hazards.iter().map(key).collect();
    second.hazards.into_iter().filter(|hazard| suspected.contains(&key(hazard))).collect()
}

/// The last step is the exit, and has no passes.
fn steps(plan: &Plan, numbering: &Numbering) -> Vec<CheckedBatch> {
    let step = |passes: Range<usize>, call| CheckedBatch { passes, call, beginning: Vec::new(), ending: Vec::new() };
    let of_batch = |batch: Range<usize>| {
        step(batch.clone(), PlayedCall::new(plan, numbering, plan.passes[batch].iter().flat_map(|it| &it.barriers)))
    };
    let exit = step(0..0, PlayedCall::new(plan, numbering, &plan.exit_barriers));
    let mut steps: Vec<_> = batches(&plan.passes).map(of_batch).chain([exit]).collect();

    let mut lives = vec![None; plan.resources.len()];
    for (nth, CheckedBatch { passes, call, .. }) in steps.iter().enumerate() {
        let accesses = plan.passes[passes.clone()].iter().flat_map(|pass| &pass.accesses);
        let used = accesses.filter(|access| access.condition != Condition::NEVER).map(|access| access.resource);
        for resource in used.chain(call.groups.iter().map(|group| group.resource)) {
            lives[resource].get_or_insert((nth, nth)).1 = nth;
        }
    }
    let placements: Vec<_> = plan
        .resources
        .iter()
        .map(|resource| resource.placement.filter(|_| resource.origin == Origin::Transient))
        .collect();
    for (resource, _) in find_aliases(&placements).into_iter().enumerate().filter(|&(_, is_aliased)| is_aliased) {
        if let Some((placement, (first, last))) = placements[resource].zip(lives[resource]) {
            steps[first].beginning.push((resource, placement));
            steps[last].ending.push((resource, placement));
        }
    }
    steps
}

impl Replay<'_> {
    /// Plays frames until one begins as an earlier one did, after which all repeat. `None` if that takes too long.
    fn play(mut self, steps: &[CheckedBatch]) -> Option<Self> {
        let (plan, hasher, mut starts) = (self.plan, RandomState::new(), Vec::new());
        let effects: Vec<Vec<_>> = plan
            .passes
            .iter()
            .map(|pass| (0..pass.accesses.len()).map(|nth| Effect::of(pass, nth)).collect())
            .collect();
        for frame in 0..MOST_FRAMES {
            self.frame = frame;
            self.enter();
            let start = hasher.hash_one((&self.states, &self.leftovers));
            if frame == 0 {
                self.first_frame();
            } else if starts.contains(&start) {
                return Some(self);
            } else {
                starts.push(start);
            }
            for step in steps {
                step.beginning.iter().for_each(|&(resource, placement)| self.begin_life(resource, placement));
                self.site = step.passes.clone().next().map_or(Site::Exit, Site::Pass);
                self.call(&step.call);
                if self.logic.is_exhausted() {
                    return None;
                }
                for nth in step.passes.clone() {
                    self.site = Site::Pass(nth);
                    for (access, effect) in plan.passes[nth].accesses.iter().zip(&effects[nth]) {
                        let part = (access.resource, access.range, access.condition);
                        self.access(part, effect, access.state.layout, access.keeps_contents);
                    }
                }
                step.ending.iter().for_each(|&(resource, placement)| self.end_life(resource, placement));
            }
            self.leave(&steps.last()?.call);
            if self.logic.is_exhausted() {
                break;
            }
        }
        None
    }

    fn enter(&mut self) {
        for (resource, declared) in self.plan.resources.iter().enumerate() {
            if let Origin::HistoryCurrent(previous) = declared.origin {
                let halves = self.numbering.of_resource(resource).zip(self.numbering.of_resource(previous));
                for (current, previous) in halves {
                    self.states.swap(current, previous);
                    if declared.pauses != Condition::NEVER {
                        let [a, b] = [current, previous].map(|half| &self.states[half]);
                        [self.states[current], self.states[previous]] = [[b, a], [a, b]]
                            .map(|states| Subresource::either(declared.pauses, states, &mut self.logic));
                    }
                }
            }
        }
        for (resource, declared) in self.plan.resources.iter().enumerate() {
            let (states, logic) = (&mut self.states[self.numbering.of_resource(resource)], &mut self.logic);
            let (author, is_image) = (Author { site: Site::Entry, resource }, declared.shape.image().is_some());
            match declared.origin {
                Origin::Imported(import) => states.fill(Subresource::entering(author, import.entry, is_image, logic)),
                Origin::Upload => states.fill(Subresource::entering(author, State::UNDEFINED, false, logic)),
                Origin::Readback => states.fill(Subresource::new(ImageLayout::UNDEFINED)),
                origin => {
                    let keeps_contents = matches!(origin, Origin::Persistent | Origin::HistoryPrevious(_));
                    states.iter_mut().for_each(|state| state.forget_conditions(keeps_contents, logic));
                }
            }
        }
        self.leftovers.values_mut().for_each(InFlight::forget_conditions);
    }

    /// Where a mip lies inside an image is the driver's secret, so each finds all that is left in any of its bytes.
    fn begin_life(&mut self, resource: usize, placement: Placement) {
        let mut start = Subresource::new(ImageLayout::UNDEFINED);
        self.leftovers.within(placement).for_each(|found| start.in_flight.take_over(found, resource, &mut self.logic));
        self.states[self.numbering.of_resource(resource)].fill(start);
    }

    fn end_life(&mut self, resource: usize, placement: Placement) {
        let (states, logic) = (&mut self.states[self.numbering.of_resource(resource)], &mut self.logic);
        // If it always waits for what was there before, so does whatever waits for it.
        let hides_others = states.iter().any(|state| state.touched == Condition::ALWAYS);
        self.leftovers.change(placement, |leftover| {
            if hides_others {
                *leftover = InFlight::default();
            }
            states.iter().for_each(|state| leftover.receive(&state.in_flight, logic));
        });
        states.iter_mut().for_each(Subresource::clear);
    }

    fn first_frame(&mut self) {
        let (plan, layout) = (self.plan, ImageLayout::TRANSFER_DST_OPTIMAL);
        let (first, all_of) =
            (&plan.first_frame, |index: usize| (index, plan.resources[index].whole(), Condition::ALWAYS));
        self.site = Site::FirstFrame;
        self.call(&PlayedCall::new(plan, self.numbering, &first.before));
        first.clears.iter().for_each(|&index| self.access(all_of(index), &Effect::CLEAR, layout, false));
        // The barrier between the clears and the copies is a global one.
        let heeding_all = std::mem::replace(&mut self.heeding_all, first.clears.clone());
        self.call(&PlayedCall::new(plan, self.numbering, &first.between));
        self.heeding_all = heeding_all;
        for &Inherited { resource, is_moved, ref barriers, .. } in &first.inherited {
            if !is_moved {
                self.access(all_of(resource), &Effect::INHERIT, layout, true);
                continue;
            }
            // The state in which the earlier frame left it is taken on trust, like an import's.
            let (author, is_image) =
                (Author { site: Site::Entry, resource }, plan.resources[resource].shape.image().is_some());
            for barrier in barriers {
                let state = Subresource::entering(author, barrier.before, is_image, &mut self.logic);
                self.numbering.of_range(resource, barrier.range).for_each(|number| self.states[number] = state.clone());
            }
            self.call(&PlayedCall::new(plan, self.numbering, barriers));
        }
        self.call(&PlayedCall::new(plan, self.numbering, &first.after));
    }

    /// Plays what comes after the exit's barriers: the host reading, the users of imports, and histories pausing.
    fn leave(&mut self, exit: &PlayedCall) {
        self.site = Site::Exit;
        let global: Vec<_> = exit.seen_from_afar[1].iter().copied().filter(|it| it.resource.is_none()).collect();
        self.leftovers.values_mut().for_each(|leftover| leftover.pass(&global, 0, &mut self.logic));
        for (resource, declared) in self.plan.resources.iter().enumerate() {
            match declared.origin {
                Origin::Readback => {
                    self.hand_over(resource, State::memory(PipelineStageFlags2::HOST, AccessFlags2::HOST_READ))
                }
                Origin::Imported(import) => import.exit.into_iter().for_each(|exit| self.hand_over(resource, exit)),
                _ => {}
            }
        }
        for access in
            self.plan.passes.iter().flat_map(|pass| &pass.accesses).filter(|it| it.condition != Condition::NEVER)
        {
            if let Origin::HistoryPrevious(current) = self.plan.resources[access.resource].origin {
                self.drop_contents(current, access.range, self.plan.resources[current].pauses);
            }
        }
    }
}
