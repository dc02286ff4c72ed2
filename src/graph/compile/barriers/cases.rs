//! The states that the switches can leave one subresource in.
//!
//! Combinations that lead to the same state share one case. Their number can still double with each switched
//! reader in a new stage, so beyond a limit the cases of each layout become one that stands for them all.

use super::tracker::Tracker;
use crate::graph::Condition;
use crate::graph::condition::{Logic, offset_above};

/// As many as four switches can give.
const MOST_CASES: usize = 16;
/// How many go on into a new round of copies. The diagrams there can be as wide as the sets of them are many.
const MOST_CASES_FOR_COPIES: usize = 4;

/// Each state, with when it applies. Without switches there is one, which takes no allocation.
#[derive(Clone)]
pub struct Cases {
    first: (Condition, Tracker),
    others: Vec<(Condition, Tracker)>,
}

impl Cases {
    pub fn always(tracker: Tracker) -> Self {
        Self { first: (Condition::ALWAYS, tracker), others: Vec::new() }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Condition, &Tracker)> {
        [&self.first].into_iter().chain(&self.others).map(|(condition, tracker)| (*condition, tracker))
    }

    /// Changes the state wherever `when` holds. `change` is told where each state that it gets applies.
    #[inline]
    pub fn change(
        &mut self,
        logic: &mut Logic,
        when: Condition,
        mut change: impl FnMut(&mut Logic, Condition, &mut Tracker),
    ) {
        if self.others.len() >= MOST_CASES_FOR_COPIES
            && offset_above(logic.top(when)) > offset_above(logic.top(self.first.0))
        {
            self.join(logic, Tracker::can_stand_for, Tracker::stand_for);
        }
        let mut untouched = Vec::new();
        for (condition, tracker) in [&mut self.first].into_iter().chain(&mut self.others) {
            let inside = logic.and(*condition, when);
            if inside == Condition::NEVER {
                continue;
            }
            untouched.extend((inside != *condition).then(|| (logic.without(*condition, when), tracker.clone())));
            *condition = inside;
            change(logic, inside, tracker);
        }
        if untouched.is_empty() && self.others.is_empty() {
            return;
        }
        self.others.append(&mut untouched);
        self.join(logic, Tracker::is_like, Tracker::note_parties_of);
        if self.others.len() >= MOST_CASES {
            self.join(logic, Tracker::can_stand_for, Tracker::stand_for);
        }
    }

    fn join(&mut self, logic: &mut Logic, can_join: fn(&Tracker, &Tracker) -> bool, join: fn(&mut Tracker, &Tracker)) {
        for (condition, tracker) in std::mem::take(&mut self.others) {
            let twin = [&mut self.first].into_iter().chain(&mut self.others).find(|(_, kept)| can_join(kept, &tracker));
            match twin {
                Some((when, kept)) => {
                    *when = logic.or(*when, condition);
                    join(kept, &tracker);
                }
                None => self.others.push((condition, tracker)),
            }
        }
    }
}
