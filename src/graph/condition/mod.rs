//! Conditions on the switches, as reduced ordered binary decision diagrams.
//!
//! A diagram stands for any number of combinations without listing them, but it stays small only while it asks
//! its variables in a good order, and no one order suits every graph. So a switch can have *copies*: further
//! variables with the same value, which are asked earlier. `docs/architecture.md` shows why that bounds the size.

mod logic;
mod search;

pub(super) use logic::{Logic, NumberMap, NumberSet};
pub(super) use search::Search;

/// How many switches a graph can have. The variables of each round of copies start at a multiple of it.
pub(super) const MAX_SWITCHES: usize = 1024;

/// The combinations of switches in which something happens. It has a meaning only in the plan that holds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Condition(u32);

impl Condition {
    /// In no combination.
    pub const NEVER: Self = Self(0);
    /// In every combination.
    pub const ALWAYS: Self = Self(1);

    pub(super) fn of(holds: bool) -> Self {
        Self(holds.into())
    }

    pub(super) fn is_constant(self) -> bool {
        self <= Self::ALWAYS
    }

    /// 0 and 1 for the two constants, and from 2 on one for each of the plan's decisions.
    pub(crate) fn number(self) -> usize {
        self.0 as usize
    }

    /// `None` for the two constants, and for another plan's condition that is out of range.
    pub(super) fn decision(self, decisions: &[Decision]) -> Option<Decision> {
        decisions.get(self.number().checked_sub(2)?).copied()
    }
}

/// A condition that asks one switch, and then is one of two conditions with lower numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Decision {
    pub switch: u32,
    /// The switch itself or one of its copies. Variables are asked from the highest down.
    pub(super) variable: u64,
    pub if_on: Condition,
    pub if_off: Condition,
}

/// What turns each variable into a copy that is higher than `variable`, when it is added.
pub(super) fn offset_above(variable: u64) -> u64 {
    (variable + 1).next_multiple_of(MAX_SWITCHES as u64)
}

/// Works out every condition, by its number, given which switches are on. Those beyond the end of the list count
/// as on. It allocates nothing once `truth` has room.
pub(super) fn evaluate(decisions: &[Decision], switches: &[bool], truth: &mut Vec<bool>) {
    truth.resize(decisions.len() + 2, false);
    truth[1] = true;
    for (number, &Decision { switch, if_on, if_off, .. }) in (2..).zip(decisions) {
        let is_on = switches.get(switch as usize).is_none_or(|&is_on| is_on);
        truth[number] = truth[if is_on { if_on } else { if_off }.number()];
    }
}

/// A combination in words, such as `'fog' is on and 'sun' is off`.
pub(super) fn in_words(combination: &[(u32, bool)], names: &[String]) -> String {
    let word = |&(switch, is_on): &(u32, bool)| {
        let name = names.get(switch as usize).map_or("?", String::as_str);
        format!("'{name}' is {}", if is_on { "on" } else { "off" })
    };
    combination.iter().map(word).collect::<Vec<_>>().join(" and ")
}
