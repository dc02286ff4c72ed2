//! Notices when files change.
//!
//! It polls, which unlike a system's notifications works on network shares, through links, for
//! editors that save by renaming, and for files that do not exist yet.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

type Stamp = Option<(Option<SystemTime>, u64)>;

#[derive(Default)]
pub struct Watch {
    stamps: BTreeMap<PathBuf, Stamp>,
    is_changing: bool,
}

impl Watch {
    pub fn of<'a>(files: impl IntoIterator<Item = &'a PathBuf>) -> Self {
        let mut watch = Self::default();
        watch.follow(files);
        watch
    }

    /// Watches these files from now on. A change to one that was watched already is not lost.
    pub fn follow<'a>(&mut self, files: impl IntoIterator<Item = &'a PathBuf>) {
        let known = |path: &PathBuf| self.stamps.get(path).copied().unwrap_or_else(|| stamp(path));
        self.stamps = files.into_iter().map(|path| (path.clone(), known(path))).collect();
    }

    /// True once the files have changed and then stayed the same from one call to the next, so that
    /// an export is not read half written.
    pub fn has_changed(&mut self) -> bool {
        let mut is_changing = false;
        for (path, before) in &mut self.stamps {
            let now = stamp(path);
            is_changing |= std::mem::replace(before, now) != now;
        }
        std::mem::replace(&mut self.is_changing, is_changing) && !is_changing
    }
}

fn stamp(path: &Path) -> Stamp {
    path.metadata().ok().map(|file| (file.modified().ok(), file.len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_is_reported_once_when_the_writing_has_stopped() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("not yet there");
        let mut watch = Watch::of([&path]);
        assert!(!watch.has_changed());
        for part in ["half", "half and the rest"] {
            std::fs::write(&path, part).unwrap();
            watch.follow([&path]);
            assert!(!watch.has_changed());
        }
        assert_eq!([watch.has_changed(), watch.has_changed()], [true, false]);
    }
}
