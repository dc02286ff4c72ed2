//! Reading the model's file and the files and data URIs that it names.

use std::fs;
use std::path::{Component, Path, PathBuf};

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use percent_encoding::percent_decode_str;

use super::error::{Result, Within, fault};
use super::limits::{Ledger, at_most};
use crate::scene::invalid::ensure;

const LONGEST_PATH: usize = 4096;

pub fn read_file(path: &Path, ledger: &Ledger) -> Result<Vec<u8>> {
    ledger.depend_on(path);
    let unreadable = |error: std::io::Error| match error.kind() {
        std::io::ErrorKind::NotFound => fault!(Unreadable, "no such file"),
        _ => fault!(Unreadable, "{error}"),
    };
    let metadata = fs::metadata(path).map_err(unreadable)?;
    // A pipe or a device could block or never end.
    if !metadata.is_file() {
        return Err(fault!(
            Unreadable,
            "it is {}",
            if metadata.is_dir() { "a folder, not a file" } else { "not a file" }
        ));
    }
    at_most(ledger.limits.file_bytes, metadata.len(), "bytes in one file")?;
    ledger.count_file(path, metadata.len());
    ledger.reserve(metadata.len() as usize, 1)?;
    let bytes = fs::read(path).map_err(unreadable)?;
    ensure!(!bytes.is_empty(), "the file is empty");
    ensure!(!bytes.starts_with(b"version https://git-lfs"), "the file is a Git LFS pointer; run `git lfs pull`");
    Ok(bytes)
}

/// Where a model's URIs start, and how far they may lead.
pub struct Folder {
    start: PathBuf,
    /// With no links in it.
    confinement: Option<PathBuf>,
}

impl Folder {
    pub fn of(model: &Path, confine_to: Option<&Path>) -> Result<Self> {
        let resolve = |folder: &Path| {
            let cause = match folder.canonicalize() {
                Ok(resolved) if resolved.is_dir() => return Ok(resolved),
                Ok(_) => "it is not a folder".to_owned(),
                Err(error) => error.to_string(),
            };
            Err(fault!(Unreadable, "its paths cannot be confined to {}: {cause}", folder.display()))
        };
        let start = model.parent().unwrap_or(Path::new("")).to_owned();
        Ok(Self { start, confinement: confine_to.map(resolve).transpose()? })
    }

    /// The bytes that a buffer's or an image's URI stands for.
    pub fn read_uri(&self, uri: &str, ledger: &Ledger) -> Result<Vec<u8>> {
        if uri.get(..5).is_some_and(|scheme| scheme.eq_ignore_ascii_case("data:")) {
            return read_data_uri(uri, ledger);
        }
        if uri.contains("://") {
            return Err(fault!(
                Unsupported,
                "{uri} is not fetched; put the file beside the model and use a relative URI"
            ));
        }
        let path = self.locate(uri)?;
        read_file(&path, ledger).within("file", path.display())
    }

    /// URIs should be percent-encoded with forward slashes, but some exporters write a plain path.
    fn locate(&self, uri: &str) -> Result<PathBuf> {
        let decoded = percent_decode_str(uri).decode_utf8_lossy();
        let mut spellings = [&*decoded, uri, &decoded.replace('\\', "/")].map(|spelling| self.start.join(spelling));
        if let Some(confinement) = &self.confinement {
            ensure!(uri.len() <= LONGEST_PATH, "its URI is {} bytes long, which no path is", uri.len());
            let outside =
                || fault!(Outside, "{uri} leads out of {}, to which its paths are confined", confinement.display());
            for spelling in &mut spellings {
                *spelling = resolve_within(spelling, confinement).ok_or_else(outside)?;
            }
        }
        Ok(spellings.iter().find(|path| path.exists()).unwrap_or(&spellings[0]).clone())
    }
}

/// `path` without links or `..`, if that lies in `folder`.
///
/// A `..` is taken by name, as in any URI, and a missing file is judged by the nearest folder that exists. So the
/// answer does not tell what exists outside.
fn resolve_within(path: &Path, folder: &Path) -> Option<PathBuf> {
    let mut plain = PathBuf::new();
    for part in std::path::absolute(path).ok()?.components() {
        match part {
            Component::ParentDir => _ = plain.pop(),
            _ => plain.push(part),
        }
    }
    let (existing, resolved) = plain.ancestors().find_map(|part| Some((part, part.canonicalize().ok()?)))?;
    let missing = plain.strip_prefix(existing).ok()?;
    // A link that leads nowhere today could lead outside when it is opened.
    let is_link = missing.components().next().is_some_and(|next| resolved.join(next).is_symlink());
    (resolved.starts_with(folder) && !is_link).then(|| resolved.components().chain(missing.components()).collect())
}

fn read_data_uri(uri: &str, ledger: &Ledger) -> Result<Vec<u8>> {
    const BASE64: GeneralPurpose = GeneralPurpose::new(
        &base64::alphabet::STANDARD,
        GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
    );
    let (header, data) = uri.split_once(',').ok_or_else(|| fault!(Invalid, "its data URI has no comma"))?;
    ledger.reserve(data.len(), 1)?;
    if !header.ends_with(";base64") {
        return Ok(percent_decode_str(data).collect());
    }
    let unwrapped = || percent_decode_str(data).filter(|byte| !byte.is_ascii_whitespace()).collect::<Vec<_>>();
    let decoded = BASE64.decode(data).or_else(|_| BASE64.decode(unwrapped()));
    decoded.map_err(|error| fault!(Invalid, "its data URI is not base64: {error}"))
}
