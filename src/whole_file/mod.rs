//! Writes a file whole, or leaves what was there.

// Catching signals takes libc, which the lean build does without.
#[cfg(feature = "settings-file")]
mod interrupt;

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering};

/// Refuses a path that [`replace`] must not, or cannot, write.
pub fn check_destination(path: &Path) -> io::Result<()> {
    match fs::metadata(path) {
        Ok(existing) if !existing.is_file() => Err(io::Error::other("it exists, and is not a file")),
        Ok(existing) if existing.permissions().readonly() => Err(io::Error::other("it is read-only")),
        Ok(_) => Ok(()),
        Err(_) => match path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
            Some(folder) => Err(io::Error::other(format!("there is no folder {}", folder.display()))),
            None => Ok(()),
        },
    }
}

/// Writes a temporary file beside `path`, and renames it once it is complete.
pub fn replace(path: &Path, write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> io::Result<()> {
    static SERIAL: AtomicU32 = AtomicU32::new(0);
    // Writing through a symbolic link keeps the link.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    #[cfg(feature = "settings-file")]
    let mut cleanup = interrupt::Cleanup::new();
    let (temporary, file) = loop {
        let name = format!(".glowgraph-{}-{}.tmp", std::process::id(), SERIAL.fetch_add(1, Ordering::Relaxed));
        let temporary = path.with_file_name(name);
        // Machines that share a folder can have the same process number.
        match File::create_new(&temporary) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            created => break (temporary, created?),
        }
    };
    #[cfg(feature = "settings-file")]
    cleanup.watch(&temporary);
    let finish = || {
        let mut writer = BufWriter::with_capacity(1 << 18, file);
        write(&mut writer)?;
        let file = writer.into_inner()?;
        if let Ok(existing) = fs::metadata(&path) {
            file.set_permissions(existing.permissions())?;
            // Otherwise a power cut could lose both the old file and the new one.
            file.sync_all()?;
        }
        drop(file);
        fs::rename(&temporary, &path)
    };
    finish().inspect_err(|_| drop(fs::remove_file(&temporary)))
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_write_that_fails_halfway_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.png");
        fs::write(&path, "old").unwrap();
        let result = replace(&path, |writer| {
            writer.write_all(&[7; 1 << 20])?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert_eq!(result.unwrap_err().kind(), io::ErrorKind::StorageFull);
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
