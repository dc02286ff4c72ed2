//! Whether a condition can really hold, given that each copy has the value of its switch.
//!
//! In general that is the satisfiability problem, so two cheap methods are tried and may both give up.

use super::{Condition, Decision, Logic, MAX_SWITCHES, NumberMap};

/// The most steps for taking the copies out of one decision.
const STEPS_FOR_A_DECISION: usize = 256;
/// The most dead ends in one search for a path.
const DEAD_ENDS: usize = 4096;

/// The result of looking for a combination in which a condition holds.
pub enum Search {
    /// One such combination. Switches that do not matter to it are left out.
    Found(Vec<(u32, bool)>),
    Impossible,
    GaveUp,
}

impl Logic {
    /// False only if a condition is sure never to hold.
    pub fn can_hold(&mut self, condition: Condition) -> bool {
        match self.replace_copies(condition) {
            Some(plain) => plain != Condition::NEVER,
            None => !matches!(self.find_path(condition), Search::Impossible),
        }
    }

    pub fn search(&mut self, condition: Condition) -> Search {
        let plain = self.replace_copies(condition);
        self.find_path(plain.unwrap_or(condition))
    }

    /// The same condition on the switches themselves, unless that is too large.
    fn replace_copies(&mut self, condition: Condition) -> Option<Condition> {
        let find = |logic: &Self, part| match logic.top(part) < MAX_SWITCHES as u64 {
            true => Some(Some(part)),
            false => logic.without_copies.get(&part).copied(),
        };
        if let Some(known) = find(self, condition) {
            return known;
        }
        for (part, decision) in self.parts(condition, |part| find(self, part).is_some()) {
            let plain = find(self, decision.if_on)?.zip(find(self, decision.if_off)?).and_then(|(if_on, if_off)| {
                let variable = decision.variable % MAX_SWITCHES as u64;
                let test = Decision { variable, if_on: Condition::ALWAYS, if_off: Condition::NEVER, ..decision };
                let test = self.add(test);
                self.choose_within(STEPS_FOR_A_DECISION, [test, if_on, if_off])
            });
            self.without_copies.insert(part, plain);
        }
        find(self, condition)?
    }

    /// Looks depth first for a path to `ALWAYS` that gives each switch one value.
    fn find_path(&self, mut condition: Condition) -> Search {
        // Each switch that was given a value, with where its other value leads until that has been tried.
        let mut path: Vec<(u32, Option<Condition>)> = Vec::new();
        let mut values = NumberMap::default();
        for _ in 0..DEAD_ENDS {
            while let Some(Decision { switch, if_on, if_off, .. }) = self.decision(condition) {
                let is_on = *values.entry(switch).or_insert_with(|| {
                    let is_on = if_off == Condition::NEVER || if_on == Condition::ALWAYS;
                    path.push((switch, Some(if is_on { if_off } else { if_on })));
                    is_on
                });
                condition = if is_on { if_on } else { if_off };
            }
            if condition == Condition::ALWAYS {
                return Search::Found(path.iter().rev().map(|(switch, _)| (*switch, values[switch])).collect());
            }
            condition = loop {
                let Some((switch, other)) = path.pop() else { return Search::Impossible };
                let was_on = values.remove(&switch);
                if let Some(other) = other.filter(|&other| other != Condition::NEVER) {
                    values.insert(switch, was_on == Some(false));
                    path.push((switch, None));
                    break other;
                }
            };
        }
        Search::GaveUp
    }
}
