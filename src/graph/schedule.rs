//! The levels between a plan and its passes: submissions, batches and renderings.

use std::ops::Range;

use super::{PassKind, Plan, PlannedPass};

/// The work of one submit to one queue.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Submission {
    /// In the order in which they are recorded.
    pub batches: Vec<Batch>,
}

/// Passes that the device may overlap. One call before the first of them has the barriers of them all.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Batch {
    /// A range of [`Plan::passes`].
    pub passes: Range<usize>,
    /// Those of its raster passes, in order.
    pub renderings: Vec<Rendering>,
}

/// The raster passes between one `vkCmdBeginRendering` and its end.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rendering {
    /// A range of [`Plan::passes`].
    pub passes: Range<usize>,
}

impl Plan {
    /// The frame as a schedule. There is one submission, and each rendering holds one pass.
    pub fn submissions(&self) -> Vec<Submission> {
        let batch = |passes: Range<usize>| {
            let raster = passes.clone().filter(|&pass| self.passes[pass].kind == PassKind::Raster);
            Batch { renderings: raster.map(|pass| Rendering { passes: pass..pass + 1 }).collect(), passes }
        };
        vec![Submission { batches: batches(&self.passes).map(batch).collect() }]
    }
}

/// The passes of each batch.
pub(crate) fn batches(passes: &[PlannedPass]) -> impl Iterator<Item = Range<usize>> {
    passes.chunk_by(|_, next| next.joins_batch).scan(0, |end, batch| {
        *end += batch.len();
        Some(*end - batch.len()..*end)
    })
}

/// For each pass, the number of its batch.
pub(super) fn batch_numbers(passes: &[PlannedPass]) -> Vec<usize> {
    batches(passes).enumerate().flat_map(|(number, batch)| batch.map(move |_| number)).collect()
}
