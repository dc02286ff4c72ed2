//! Moves the conditions of accesses onto copies of their switches, where the diagrams would otherwise explode.
//!
//! A subresource's state is built up from the conditions of its accesses, one after another. Its diagram stays narrow
//! if each access adds decisions only at the top: among the few highest variables so far, or above them. An access that
//! would reach deeper gets fresh copies, which are above them all. It means the same, since a copy has its switch's value.

use crate::graph::condition::{Logic, NumberSet, offset_above};
use crate::graph::numbering::Numbering;
use crate::graph::{Access, Condition, PlannedPass, Resource};

/// How many of the highest variables an access may ask again. A subresource with no more switches than this gets no copies.
pub const WINDOW: usize = 4;
/// The same for a [`PingPong`](crate::graph::PingPong) pair. Its conditions are narrow by construction, and reach
/// back over two effects.
const WIDE_WINDOW: usize = 12;

/// The highest of some variables, from the top down.
#[derive(Clone, Copy, Default)]
pub struct Highest([Option<u64>; WIDE_WINDOW]);

impl Highest {
    pub fn iter(self) -> impl Iterator<Item = u64> {
        self.0.into_iter().flatten()
    }

    pub fn top(self) -> u64 {
        self.0[0].unwrap_or(0)
    }

    pub fn insert(&mut self, variable: u64) {
        if !self.0.contains(&Some(variable)) {
            self.0[WIDE_WINDOW - 1] = self.0[WIDE_WINDOW - 1].max(Some(variable));
            self.0.sort_unstable_by(|a, b| b.cmp(a));
        }
    }
}

/// What the accesses of one subresource have asked since it last got copies.
#[derive(Clone, Copy, Default)]
struct Window {
    /// Tells it from all others. 0 while it is empty.
    id: usize,
    /// What is added to each variable.
    offset: u64,
    /// Without the offset.
    highest: Highest,
}

struct Windows<'a> {
    numbering: &'a Numbering,
    /// By resource: the size of its window.
    sizes: Vec<usize>,
    /// By subresource.
    windows: Vec<Window>,
    /// The decisions that each window has, by its id.
    known: NumberSet<(usize, Condition)>,
    last_id: usize,
}

pub fn assign<'p>(
    passes: impl Iterator<Item = &'p mut PlannedPass>,
    resources: &[Resource],
    numbering: &Numbering,
    logic: &mut Logic,
) {
    let mut sizes = vec![WINDOW; resources.len()];
    resources.iter().filter_map(|it| it.ping_pong).flat_map(|it| it.pair).for_each(|index| sizes[index] = WIDE_WINDOW);
    let windows = vec![Window::default(); numbering.count()];
    let mut windows = Windows { numbering, sizes, windows, known: NumberSet::default(), last_id: 0 };
    for pass in passes {
        let mut accesses: Vec<_> = pass.accesses.iter_mut().filter(|it| it.condition != Condition::NEVER).collect();
        accesses.sort_by_key(|access| access.resource);
        for group in accesses.chunk_by_mut(|a, b| a.resource == b.resource) {
            // Uses that conflict must still be seen to exclude each other, so they get the same copies.
            let conflict = group.iter().any(|access| access.usage.writes() || access.usage != group[0].usage);
            let together = if conflict { group.len() } else { 1 };
            group.chunks_mut(together).for_each(|accesses| windows.admit(accesses, logic));
        }
    }
}

impl Windows<'_> {
    fn admit(&mut self, accesses: &mut [&mut Access], logic: &mut Logic) {
        let switched = accesses.iter().filter(|access| access.condition != Condition::ALWAYS);
        let uses = || switched.clone().flat_map(|it| self.numbering.of_access(it).map(|number| (number, it.condition)));
        let used = || uses().map(|(number, condition)| (self.windows[number], condition)).filter(|(it, _)| it.id != 0);
        let size = self.sizes[accesses[0].resource];
        let mut offset = used().map(|(window, _)| window.offset).max().unwrap_or(0);
        if !used().all(|(window, condition)| self.suits(window, size, offset, condition, logic)) {
            offset = offset_above(used().map(|(window, _)| window.top()).max().unwrap_or(0));
        }
        for access in accesses {
            for subresource in self.numbering.of_access(access) {
                match access.condition {
                    // What came before no longer matters to the state.
                    Condition::ALWAYS if access.usage.writes() => self.windows[subresource] = Window::default(),
                    Condition::ALWAYS => {}
                    condition => self.note(subresource, offset, condition, logic),
                }
            }
            access.condition = logic.shift(access.condition, offset);
        }
    }

    fn suits(&self, window: Window, size: usize, offset: u64, condition: Condition, logic: &Logic) -> bool {
        if window.offset != offset {
            return window.top() < offset;
        }
        let mut is_too_deep = false;
        logic.parts(condition, |part| {
            is_too_deep |= Some(logic.top(part)) < window.highest.0[size - 1];
            is_too_deep || self.known.contains(&(window.id, part))
        });
        !is_too_deep
    }

    fn note(&mut self, subresource: usize, offset: u64, condition: Condition, logic: &Logic) {
        let window = &mut self.windows[subresource];
        if window.id == 0 || window.offset != offset {
            self.last_id += 1;
            *window = Window { id: self.last_id, offset, highest: Highest::default() };
        }
        for (_, decision) in logic.parts(condition, |part| !self.known.insert((window.id, part))) {
            window.highest.insert(decision.variable);
        }
    }
}

impl Window {
    /// The highest variable of the subresource's state.
    fn top(&self) -> u64 {
        self.offset + self.highest.top()
    }
}
