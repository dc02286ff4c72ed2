//! The numbers by which passes say what persistent resources were made from.

use std::sync::{Mutex, PoisonError};

use crate::graph::{Origin, Plan};

/// Both lists have each persistent resource's index and version, in order.
pub struct Versions {
    /// After the last recording that counted.
    counted: Vec<(usize, Option<u64>)>,
    /// After the recording under way, or before the last one if none is under way.
    other: Mutex<Vec<(usize, Option<u64>)>>,
}

impl Versions {
    pub fn new(plan: &Plan, inherited: impl Fn(usize) -> Option<u64>) -> Self {
        let persistent = plan.resources.iter().enumerate().filter(|(_, it)| it.origin == Origin::Persistent);
        let counted: Vec<_> = persistent.map(|(index, _)| (index, inherited(index))).collect();
        Self { other: Mutex::new(counted.clone()), counted }
    }

    fn place_of(&self, resource: usize) -> Option<usize> {
        self.counted.binary_search_by_key(&resource, |&(index, _)| index).ok()
    }

    pub fn get(&self, resource: usize) -> Option<u64> {
        self.counted[self.place_of(resource)?].1
    }

    /// Returns whether the resource is persistent.
    pub fn set(&self, resource: usize, version: u64) -> bool {
        let set = |place: usize| self.other.lock().unwrap_or_else(PoisonError::into_inner)[place].1 = Some(version);
        self.place_of(resource).map(set).is_some()
    }

    pub fn begin_recording(&mut self) {
        self.other.get_mut().unwrap_or_else(PoisonError::into_inner).copy_from_slice(&self.counted);
    }

    /// Makes a recording count, and when called again takes it back.
    pub fn swap(&mut self) {
        std::mem::swap(&mut self.counted, self.other.get_mut().unwrap_or_else(PoisonError::into_inner));
    }
}
