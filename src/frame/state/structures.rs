//! An acceleration structure as one graph has it.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::gpu::AccelerationStructure;

/// A refit must have as many primitives as the last build, so a build counts only once its recording does.
pub struct ImportedStructure {
    pub structure: AccelerationStructure,
    /// If the latest recording builds it: with how many primitives, or once that counts, how many it had before.
    other: Mutex<Option<Option<u32>>>,
}

impl ImportedStructure {
    pub fn new(structure: AccelerationStructure) -> Self {
        Self { structure, other: Mutex::default() }
    }

    pub fn begin_recording(&self) {
        *self.other() = None;
    }

    pub fn note_build(&self, primitives: u32) {
        *self.other() = Some(Some(primitives));
    }

    /// How many primitives its first geometry has at this point of the recording, if it has been built.
    pub fn built(&self) -> Option<u32> {
        self.other().unwrap_or_else(|| *self.structure.0.built())
    }

    /// Makes a recording count, and when called again takes it back.
    pub fn swap(&self) {
        if let Some(other) = &mut *self.other() {
            std::mem::swap(other, &mut self.structure.0.built());
        }
    }

    fn other(&self) -> MutexGuard<'_, Option<Option<u32>>> {
        self.other.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
