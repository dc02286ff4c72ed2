//! Conditions in words.

use crate::graph::condition::{Decision, in_words};
use crate::graph::{Condition, Plan};

/// How many switches are named. Written out in full, a condition can be far longer than its diagram.
const MOST_NAMED: usize = 12;

impl Plan {
    /// A condition in words, such as `'fog' is on and 'sun' is off`. A very long one ends in `...`.
    pub fn describe_condition(&self, condition: Condition) -> String {
        let mut room = MOST_NAMED;
        self.phrase(condition, &mut room).0
    }

    /// Nothing for what always happens, and otherwise a clause to end a line with.
    pub(super) fn suffix(&self, condition: Condition) -> String {
        match condition {
            Condition::ALWAYS => String::new(),
            Condition::NEVER => ", never".into(),
            _ => format!(", when {}", self.describe_condition(condition)),
        }
    }

    /// The words, and the conjunction at their top level.
    fn phrase(&self, condition: Condition, room: &mut usize) -> (String, Option<&'static str>) {
        let Some(Decision { switch, if_on, if_off, .. }) = condition.decision(&self.decisions) else {
            return ((if condition == Condition::ALWAYS { "always" } else { "never" }).into(), None);
        };
        if *room == 0 {
            return ("...".into(), None);
        }
        *room -= 1;
        let mut joined = |is_on: bool, word: &'static str, rest: Condition| {
            let (rest, top) = self.phrase(rest, room);
            let rest = if top.is_some_and(|top| top != word) { format!("({rest})") } else { rest };
            (format!("{} {word} {rest}", in_words(&[(switch, is_on)], &self.switches)), Some(word))
        };
        match (if_on, if_off) {
            (Condition::ALWAYS, Condition::NEVER) => (in_words(&[(switch, true)], &self.switches), None),
            (Condition::NEVER, Condition::ALWAYS) => (in_words(&[(switch, false)], &self.switches), None),
            (rest, Condition::NEVER) => joined(true, "and", rest),
            (Condition::NEVER, rest) => joined(false, "and", rest),
            (Condition::ALWAYS, rest) => joined(true, "or", rest),
            (rest, Condition::ALWAYS) => joined(false, "or", rest),
            _ => (format!("({}) or ({})", joined(true, "and", if_on).0, joined(false, "and", if_off).0), Some("or")),
        }
    }
}
