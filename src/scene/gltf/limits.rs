//! What a model may cost, and the running account of one load.

use std::cell::{Cell, RefCell};
use std::path::{Path, PathBuf};

use super::error::{Result, fault, one_line};

/// The most that a model may ask for. Each is checked before the memory is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The bytes of any one file. The default is 1 GiB.
    pub file_bytes: u64,
    /// The bytes of all files, decoded geometry, keys and pixels together. The default is 4 GiB.
    pub total_bytes: u64,
    /// The objects in the JSON, which may hold 16 values for each. The default is 2,000,000.
    pub json_objects: u64,
    /// Nodes, and primitives drawn by nodes. The default is 1,000,000 of each.
    pub nodes: u64,
    /// The levels of the node hierarchy. The default is 1,024.
    pub depth: u64,
    /// The pixels along either side of an image. The default is 16,384.
    pub image_size: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            file_bytes: 1 << 30,
            total_bytes: 4 << 30,
            json_objects: 2_000_000,
            nodes: 1_000_000,
            depth: 1024,
            image_size: 16_384,
        }
    }
}

pub fn at_most(limit: u64, found: u64, what: &str) -> Result<()> {
    if found > limit { Err(fault!(TooLarge, "{found} {what} is over the limit of {limit}")) } else { Ok(()) }
}

/// What one load has used and noticed so far.
pub struct Ledger {
    pub limits: Limits,
    spent: Cell<u64>,
    pub warnings: RefCell<Vec<String>>,
    pub files: RefCell<Vec<PathBuf>>,
}

impl Ledger {
    pub fn new(limits: Limits) -> Self {
        Self { limits, spent: Cell::new(0), warnings: RefCell::default(), files: RefCell::default() }
    }

    /// Call before allocating `count` things of `size` bytes.
    pub fn reserve(&self, count: usize, size: usize) -> Result<()> {
        self.spent.set(self.spent.get().saturating_add((count as u64).saturating_mul(size as u64)));
        at_most(self.limits.total_bytes, self.spent.get(), "bytes of data in all")
    }

    pub fn bytes_left(&self) -> u64 {
        self.limits.total_bytes.saturating_sub(self.spent.get())
    }

    pub fn warn(&self, warning: String) {
        const MOST: usize = 50;
        let (mut warnings, warning) = (self.warnings.borrow_mut(), one_line(&warning));
        if warnings.len() <= MOST && !warnings.contains(&warning) {
            let last = warnings.len() == MOST;
            warnings.push(if last { "further warnings are left out".to_owned() } else { warning });
        }
    }

    pub fn depend_on(&self, file: &Path) {
        self.files.borrow_mut().push(file.to_owned());
    }
}
