//! One read or write in flight, and how barriers order, flush and reveal it.

use super::effects::Touch;
use super::scopes::{self, Stages, within};
use crate::graph::Barrier;

/// A barrier's scopes.
pub struct Dependency {
    first: Stages,
    second: Stages,
    source: Touch,
    target: Touch,
}

impl Dependency {
    pub fn of(Barrier { before, after, .. }: &Barrier) -> Self {
        Self {
            first: scopes::first_scope(before.stages),
            second: scopes::second_scope(after.stages),
            source: Touch { stages: scopes::named(before.stages), access: scopes::accesses(before.access) },
            target: Touch { stages: scopes::named(after.stages), access: scopes::accesses(after.access) },
        }
    }
}

/// Where an operation was recorded.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Site {
    FirstFrame,
    Entry,
    Pass(usize),
    Exit,
}

/// A site, and the resource as it was known there.
#[derive(Clone, Copy)]
pub struct Author {
    pub site: Site,
    pub resource: usize,
}

#[derive(Clone)]
pub struct Read {
    pub author: Author,
    pub stages: Stages,
    /// The stages that a chain of execution dependencies makes wait for it.
    waiting: Stages,
    /// What that will be after the call under way, whose barriers do not chain with each other.
    waiting_soon: Stages,
}

impl Read {
    pub fn new(author: Author, stages: Stages) -> Self {
        Self { author, stages, waiting: 0, waiting_soon: 0 }
    }

    /// Whether it is in a first synchronization scope, itself or through a chain.
    pub fn is_in(&self, scope: Stages) -> bool {
        within(self.stages, scope) || self.waiting & scope != 0
    }

    pub fn precedes(&self, stages: Stages) -> bool {
        within(stages, self.waiting)
    }

    pub fn precedes_transition(&self, dependency: &Dependency) -> bool {
        self.is_in(dependency.first)
    }

    /// Execution dependencies hold for all resources, whichever one a barrier names.
    pub fn gains_from(&self, dependency: &Dependency) -> bool {
        !within(dependency.second, self.waiting_soon) && self.is_in(dependency.first)
    }

    /// Passes one barrier of the call under way.
    pub fn pass(&mut self, dependency: &Dependency) {
        if self.is_in(dependency.first) {
            self.waiting_soon |= dependency.second;
        }
    }

    pub fn end_call(&mut self) {
        self.waiting = self.waiting_soon;
    }

    pub fn digest(&self) -> u64 {
        self.stages.wrapping_mul(self.waiting_soon | 1)
    }

    pub fn is_like(&self, other: &Self) -> bool {
        let essence = |it: &Self| (it.stages, it.waiting, it.waiting_soon, it.author.site == Site::Entry);
        essence(self) == essence(other)
    }
}

#[derive(Clone)]
pub struct Write {
    pub author: Author,
    /// `None` for one that needs no flush: a layout transition, or a write before the frame.
    touch: Option<Touch>,
    /// Once it is available, the stages that wait for that.
    available: Option<Stages>,
    /// What that will be after the call under way.
    available_soon: Option<Stages>,
    visible: Vec<Touch>,
}

impl Write {
    pub fn new(author: Author, touch: Touch) -> Self {
        Self { author, touch: Some(touch), available: None, available_soon: None, visible: Vec::new() }
    }

    /// One that an earlier barrier or semaphore has already handed to `target`.
    pub fn handed_over(author: Author, waiting: Stages, target: Touch) -> Self {
        Self { author, touch: None, available: Some(waiting), available_soon: Some(waiting), visible: vec![target] }
    }

    /// A transition's writes are available by themselves, and visible to its barrier's second scope.
    pub fn transition(author: Author, dependency: &Dependency) -> Self {
        Self::handed_over(author, dependency.second, dependency.target)
    }

    pub fn is_visible_to(&self, touch: Touch) -> bool {
        let mut stages = 0;
        for visible in &self.visible {
            if within(touch.access, visible.access) {
                stages |= visible.stages;
            }
        }
        within(touch.stages, stages)
    }

    pub fn is_available_before(&self, stages: Stages) -> bool {
        self.available.is_some_and(|waiting| within(stages, waiting))
    }

    /// Whether it is available to whatever waits for a first synchronization scope.
    pub fn is_available_in(&self, scope: Stages) -> bool {
        self.available.is_some_and(|waiting| waiting & scope != 0 || within(scopes::QUEUE, scope))
    }

    /// `covered`: whether the barrier's access scopes include the memory written.
    ///
    /// A transition needs this of an earlier transition too. Transitions do run in submission order, but
    /// the specification forbids relying on that to order anything else, such as the writes before them.
    pub fn is_available_to(&self, dependency: &Dependency, covered: bool) -> bool {
        let source = dependency.source;
        let flushed = |own: Touch| within(own.stages, source.stages) && within(own.access, source.access);
        self.is_available_in(dependency.first) || (covered && self.touch.is_some_and(flushed))
    }

    pub fn gains_from(&self, dependency: &Dependency, covered: bool) -> bool {
        let is_known = self.available_soon.is_some_and(|waiting| within(dependency.second, waiting));
        self.is_available_to(dependency, covered) && (!is_known || covered && !self.is_visible_to(dependency.target))
    }

    /// Passes one barrier of the call under way.
    pub fn pass(&mut self, dependency: &Dependency, covered: bool) {
        if self.is_available_to(dependency, covered) {
            self.available_soon = Some(self.available_soon.unwrap_or(0) | dependency.second);
            if covered && !self.is_visible_to(dependency.target) {
                self.visible.push(dependency.target);
            }
        }
    }

    pub fn end_call(&mut self) {
        self.available = self.available_soon;
    }

    pub fn digest(&self) -> u64 {
        self.available_soon.unwrap_or(0).rotate_left(32)
    }

    pub fn is_like(&self, other: &Self) -> bool {
        let essence = |it: &Self| (it.touch, it.available, it.available_soon, it.author.site == Site::Entry);
        let covers = |a: &Self, b: &Self| b.visible.iter().all(|&touch| a.is_visible_to(touch));
        essence(self) == essence(other) && covers(self, other) && covers(other, self)
    }
}
