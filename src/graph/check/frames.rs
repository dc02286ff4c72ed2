//! Runs a plan's frames one after another on an imaginary queue, with no fence between them.

use ash::vk::ImageLayout;

use super::Hazard;
use super::call::Call;
use super::effects::Effect;
use super::operation::Site;
use super::replay::{Objects, Replay};
use crate::graph::{Condition, Origin, Plan};

/// Without switches: the first frame, then one with each half of the histories in each role.
const FRAMES: usize = 3;

/// A barrier orders accesses to all resources, and with switches that multiplies the states of each. So at first
/// an object heeds only the barriers on its own memory. Heeding fewer can add hazards but never hide one, so
/// only the objects that then seem to have any are played again in full.
pub fn run(plan: &Plan) -> Vec<Hazard> {
    let mut heeds_all = vec![plan.decisions.is_empty(); plan.resources.len()];
    loop {
        let Replay { hazards, suspects, .. } = play(Replay::new(plan, heeds_all.clone()));
        if suspects.iter().all(|&object| heeds_all[object]) {
            return hazards;
        }
        suspects.into_iter().for_each(|object| heeds_all[object] = true);
    }
}

fn play(mut replay: Replay<'_>) -> Replay<'_> {
    let plan = replay.plan;
    let effects: Vec<Vec<_>> =
        plan.passes.iter().map(|pass| (0..pass.accesses.len()).map(|nth| Effect::of(pass, nth)).collect()).collect();
    let calls: Vec<_> = plan.passes.iter().map(|pass| Call::new(&pass.barriers)).collect();
    let exit = Call::new(&plan.exit_barriers);
    let has_history = plan.resources.iter().any(|resource| matches!(resource.origin, Origin::HistoryCurrent(_)));
    let mut starts = [None, None];
    for frame in 0.. {
        replay.enter(frame);
        if frame == 0 {
            replay.first_frame();
        }
        let is_new = match frame {
            0 => true,
            _ if plan.decisions.is_empty() => frame < FRAMES,
            _ => replay.starts_anew(&mut starts[frame % 2 * usize::from(has_history)]),
        };
        if !is_new {
            break;
        }
        for (nth, pass) in plan.passes.iter().enumerate() {
            replay.site = Site::Pass(nth);
            replay.call(&calls[nth]);
            for (access, effect) in pass.accesses.iter().zip(&effects[nth]) {
                let place = (access.resource, access.range, access.condition);
                replay.access(place, effect, access.state.layout, access.keeps_contents);
            }
        }
        replay.site = Site::Exit;
        replay.call(&exit);
        replay.leave();
    }
    replay
}

impl Replay<'_> {
    /// Whether any slot can start this frame in a state that is not among `earlier`, which then gains it.
    /// Once none can, every later frame only repeats one that has been checked.
    fn starts_anew(&mut self, earlier: &mut Option<Objects>) -> bool {
        let Some(earlier) = earlier else {
            *earlier = Some(self.objects.clone());
            return true;
        };
        let mut has_grown = false;
        for (earlier, now) in earlier.iter_mut().flatten().zip(self.objects.iter_mut().flatten()) {
            let known = earlier.iter().count();
            earlier.include(&mut self.logic, now);
            has_grown |= earlier.iter().count() != known;
            now.clone_from(earlier);
        }
        has_grown
    }

    fn first_frame(&mut self) {
        let (first, layout) = (&self.plan.first_frame, ImageLayout::TRANSFER_DST_OPTIMAL);
        let all_of = |resource: usize| (resource, self.plan.resources[resource].whole(), Condition::ALWAYS);
        let clears: Vec<_> = first.clears.iter().copied().map(all_of).collect();
        let copies: Vec<_> = first.inherited.iter().map(|inherited| all_of(inherited.resource)).collect();
        self.site = Site::FirstFrame;
        self.call(&Call::new(&first.before));
        clears.into_iter().for_each(|place| self.access(place, &Effect::CLEAR, layout, false));
        self.call(&Call::new(&first.between));
        copies.into_iter().for_each(|place| self.access(place, &Effect::INHERIT, layout, true));
        self.call(&Call::new(&first.after));
    }
}
