//! What a model may cost, and the running account of one load.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::error::{LONGEST_MESSAGE, Result, fault};
use crate::allowance::Allowance;
use crate::one_line::one_line;

/// The most that a model may ask for. Each is checked before the memory is taken.
///
/// Whatever they allow, a model must also fit the memory that the process can have. `docs/gltf.md` has the rule.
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
    allowance: Allowance,
    /// Files and what is decoded from them.
    data: Cell<u64>,
    /// The memory that drawing that data will take as well.
    overhead: Cell<u64>,
    /// The part of both that is for pixels. Dark ones are tiny on disk, so the size of the files does not bound it.
    pixels: Cell<u64>,
    /// The bytes of the model's files, each counted once.
    file_bytes: Cell<u64>,
    counted: RefCell<HashSet<PathBuf>>,
    pub warnings: RefCell<Vec<String>>,
    pub files: RefCell<Vec<PathBuf>>,
}

impl Ledger {
    /// `given` is the size of a model that is already in memory.
    pub fn new(limits: Limits, given: usize) -> Self {
        Self {
            limits,
            allowance: Allowance::of_process(),
            data: Cell::new(0),
            overhead: Cell::new(0),
            pixels: Cell::new(0),
            file_bytes: Cell::new(given as u64),
            counted: RefCell::default(),
            warnings: RefCell::default(),
            files: RefCell::default(),
        }
    }

    /// Call before allocating `count` things of `size` bytes.
    pub fn reserve(&self, count: usize, size: usize) -> Result<()> {
        self.data.update(|data| data.saturating_add((count as u64).saturating_mul(size as u64)));
        self.foresee(0, 0)
    }

    /// Notes memory that is not data, such as copies for the device.
    pub fn add_overhead(&self, bytes: u64) -> Result<()> {
        self.overhead.update(|overhead| overhead.saturating_add(bytes));
        self.foresee(0, 0)
    }

    /// Call before decoding an image to `data` bytes. Its pixels take `copies` more, and its decoder `decoding`.
    /// An image that does not fit is not counted, which leaves room for its fallback.
    pub fn reserve_image(&self, data: u64, copies: u64, decoding: u64) -> Result<()> {
        let before = self.pixels.replace(self.pixels.get() + data + copies);
        self.foresee(data, data + copies + decoding).inspect_err(|_| self.pixels.set(before))?;
        self.data.update(|all| all + data);
        self.add_overhead(copies + decoding)
    }

    /// Checks that there is room for data that is still to be reserved, of which there is from `least` to `most`.
    pub fn foresee(&self, least: u64, most: u64) -> Result<()> {
        at_most(self.limits.total_bytes, self.data.get().saturating_add(least), "bytes of data in all")?;
        let memory = self.data.get().saturating_add(most).saturating_add(self.overhead.get());
        let checked = self.allowance.check(memory, self.pixels.get(), self.file_bytes.get());
        checked.map_err(|cause| fault!(TooLarge, "{cause}"))
    }

    pub fn bytes_left(&self) -> u64 {
        let memory =
            self.allowance.for_model(self.pixels.get(), self.file_bytes.get()).saturating_sub(self.overhead.get());
        self.limits.total_bytes.min(memory).saturating_sub(self.data.get())
    }

    pub fn count_file(&self, path: &Path, bytes: u64) {
        if self.counted.borrow_mut().insert(path.canonicalize().unwrap_or_else(|_| path.to_owned())) {
            self.file_bytes.update(|counted| counted + bytes);
        }
    }

    pub fn warn(&self, warning: String) {
        const MOST: usize = 50;
        let (mut warnings, warning) = (self.warnings.borrow_mut(), one_line(warning, LONGEST_MESSAGE));
        if warnings.len() <= MOST && !warnings.contains(&warning) {
            let last = warnings.len() == MOST;
            warnings.push(if last { "further warnings are left out".to_owned() } else { warning });
        }
    }

    pub fn depend_on(&self, file: &Path) {
        self.files.borrow_mut().push(file.to_owned());
    }
}
