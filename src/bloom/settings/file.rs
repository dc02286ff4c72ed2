//! Settings files, as editors save them.

use std::io::{self, Read, Write};
use std::path::Path;

use super::{Settings, SettingsError};
use crate::{input_file, whole_file};

const MAX_BYTES: u64 = 1 << 20;

impl Settings {
    /// Reads a TOML file in UTF-8 or UTF-16. What it leaves out keeps its default.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, SettingsError> {
        Self::default().overridden_by_file(path)
    }

    /// Does what [`load`](Self::load) does, with a file that you have read yourself. Zeros may follow it.
    pub fn from_bytes(file: &[u8]) -> Result<Self, SettingsError> {
        Self::from_toml(decode(file).trim_end_matches('\0'))
    }

    /// These settings, with those that the file gives in their place.
    pub fn overridden_by_file(self, path: impl AsRef<Path>) -> Result<Self, SettingsError> {
        let path = path.as_ref();
        let bytes = read(path).map_err(|error| SettingsError::new(None, format!("cannot read it: {error}")));
        bytes.and_then(|bytes| self.overridden_by_toml(&decode(&bytes))).map_err(|error| error.in_file(path))
    }

    /// Writes a TOML file whole, or leaves what was there.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), SettingsError> {
        let path = path.as_ref();
        let unwritable = |error| SettingsError::new(None, format!("cannot write it: {error}"));
        let saved = self.validate().and_then(|()| write(path, &self.to_toml()).map_err(unwritable));
        saved.map_err(|error| error.in_file(path))
    }
}

impl SettingsError {
    fn in_file(self, path: &Path) -> Self {
        Self { path: Some(path.into()), ..self }
    }
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input_file::open(path)?.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(io::Error::other("it is larger than 1 MiB, the limit for a settings file"));
    }
    Ok(bytes)
}

/// Keys and values are ASCII, so what does not decode is either in a comment or an error anyway.
fn decode(bytes: &[u8]) -> String {
    let unit = match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => u16::from_be_bytes,
        _ => return String::from_utf8_lossy(bytes).into(),
    };
    String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
}

fn write(path: &Path, text: &str) -> io::Result<()> {
    whole_file::check_destination(path)?;
    whole_file::replace(path, |writer| {
        writer.write_all(text.as_bytes())?;
        writer.flush()?;
        // Unlike a picture, settings cannot be made again, so even a new file must outlast a power cut.
        writer.get_ref().sync_all()
    })
}
