//! A state that depends on the switches.
//!
//! Combinations that lead to the same state share one case. So the number of cases follows the number of
//! states that one mip can be in, and not the number of combinations. That is usually small, but it doubles
//! with each further stage in which an independently switched pass reads the mip.

use super::Condition;
use super::condition::Logic;

/// A state, some of whose details only serve messages.
pub trait State: Clone {
    /// Whether all that can follow from the two is the same.
    fn is_like(&self, other: &Self) -> bool;

    /// A number that is the same for states that are alike, and seldom for others.
    fn digest(&self) -> u64;

    /// Takes the details that are worth keeping from a state that is like it.
    fn stand_for(&mut self, _other: &Self) {}
}

/// Each state that something can be in, with when. Without switches there is one, which takes no allocation.
#[derive(Clone)]
pub struct Cases<T> {
    first: (Condition, T),
    others: Vec<(Condition, T)>,
}

impl<T: State> Cases<T> {
    pub fn always(state: T) -> Self {
        Self { first: (Condition::ALWAYS, state), others: Vec::new() }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Condition, &T)> {
        [&self.first].into_iter().chain(&self.others).map(|(condition, state)| (*condition, state))
    }

    /// Changes the state wherever `when` holds. `change` is told where each state that it gets applies.
    #[inline]
    pub fn change(&mut self, logic: &mut Logic, when: Condition, change: impl FnMut(&mut Logic, Condition, &mut T)) {
        self.change_if(logic, when, |_| true, change);
    }

    /// Like [`change`](Self::change), but it spends nothing on the states that it would leave as they are.
    #[inline]
    pub fn change_if(
        &mut self,
        logic: &mut Logic,
        when: Condition,
        is_affected: impl Fn(&T) -> bool,
        mut change: impl FnMut(&mut Logic, Condition, &mut T),
    ) {
        let (mut untouched, mut has_changed) = (Vec::new(), false);
        for (condition, state) in [&mut self.first].into_iter().chain(&mut self.others) {
            if !is_affected(state) || !logic.overlap(*condition, when) {
                continue;
            }
            let outside = logic.without(*condition, when);
            untouched.extend((outside != Condition::NEVER).then(|| (outside, state.clone())));
            *condition = logic.and(*condition, when);
            change(logic, *condition, state);
            has_changed = true;
        }
        if has_changed && !(untouched.is_empty() && self.others.is_empty()) {
            self.others.append(&mut untouched);
            self.join_alike(logic);
        }
    }

    /// Forgets when each state applies, so that any of them may in any combination.
    pub fn forget_conditions(&mut self) {
        self.first.0 = Condition::ALWAYS;
        self.others.iter_mut().for_each(|(condition, _)| *condition = Condition::ALWAYS);
    }

    /// Adds the states of `other` that this lacks.
    pub fn include(&mut self, logic: &mut Logic, other: &Self) {
        self.others.extend(other.iter().map(|(condition, state)| (condition, state.clone())));
        self.join_alike(logic);
    }

    fn join_alike(&mut self, logic: &mut Logic) {
        let mut all: Vec<_> =
            std::mem::take(&mut self.others).into_iter().map(|case| (case.1.digest(), case)).collect();
        all.sort_by_key(|(digest, _)| *digest);
        // The digest of the run under way, and where that starts among those kept.
        let mut run = None;
        for (digest, (condition, state)) in all {
            let (_, start) =
                *run.insert(run.filter(|&(last, _)| last == digest).unwrap_or((digest, self.others.len())));
            let twin =
                [&mut self.first].into_iter().chain(&mut self.others[start..]).find(|(_, kept)| kept.is_like(&state));
            match twin {
                Some((when, kept)) => {
                    *when = logic.or(*when, condition);
                    kept.stand_for(&state);
                }
                None => self.others.push((condition, state)),
            }
        }
    }
}
