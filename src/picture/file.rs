//! Reading a file within limits, and replacing one in a single step.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read};
use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering};

use image::ImageFormat;

use super::{Cause, Format, MAX_FILE_BYTES};

const SIGNATURE_BYTES: u64 = 32;

/// The bytes of an image file. Anything else is refused after its first few.
pub(super) fn read(path: &Path) -> Result<(Format, Vec<u8>), Cause> {
    let mut file = File::open(path).map_err(Cause::Read)?;
    let mut bytes = Vec::new();
    file.by_ref().take(SIGNATURE_BYTES).read_to_end(&mut bytes).map_err(Cause::Read)?;
    let format = recognise(&bytes)?;
    let length = file.metadata().map_err(Cause::Read)?.len();
    if length <= MAX_FILE_BYTES {
        bytes.reserve(length as usize);
        // A pipe has no length, so the limit is held here as well.
        file.take(MAX_FILE_BYTES).read_to_end(&mut bytes).map_err(Cause::Read)?;
    }
    if length.max(bytes.len() as u64) > MAX_FILE_BYTES { Err(Cause::FileSize) } else { Ok((format, bytes)) }
}

fn recognise(start: &[u8]) -> Result<Format, Cause> {
    let other = |name: &str| Cause::Unsupported(format!("{name} images; convert it to PNG, JPEG, EXR or Radiance HDR"));
    match image::guess_format(start) {
        Ok(ImageFormat::Png) => Ok(Format::Png),
        Ok(ImageFormat::Jpeg) => Ok(Format::Jpeg),
        Ok(ImageFormat::OpenExr) => Ok(Format::Exr),
        _ if start.starts_with(b"#?") => Ok(Format::Radiance),
        _ if start.is_empty() => Err(Cause::Empty),
        _ if start.starts_with(b"version https://git-lfs") => {
            Err(Cause::Unsupported("a Git LFS pointer; `git lfs pull` fetches the image".into()))
        }
        _ if start.starts_with(b"8BPS") => Err(other("Photoshop")),
        _ if start.get(4..12) == Some(b"ftypheic") => Err(other("HEIC")),
        Ok(format) => Err(other(&format!("{format:?}").to_uppercase())),
        Err(_) => Err(Cause::NotAnImage),
    }
}

pub(super) fn check_destination(path: &Path) -> io::Result<()> {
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
pub(super) fn replace(path: &Path, write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> io::Result<()> {
    static SERIAL: AtomicU32 = AtomicU32::new(0);
    // Writing through a symbolic link keeps the link.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let (temporary, file) = loop {
        let name = format!(".glowgraph-{}-{}.tmp", std::process::id(), SERIAL.fetch_add(1, Ordering::Relaxed));
        let temporary = path.with_file_name(name);
        // Machines that share a folder can have the same process number.
        match File::create_new(&temporary) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            created => break (temporary, created?),
        }
    };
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
