//! Reading the model's file and the files and data URIs that it names.

use std::fs;
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use percent_encoding::percent_decode_str;

use super::error::{Result, Within, fault};
use super::limits::{Ledger, at_most};
use crate::scene::store::ensure;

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
    ledger.reserve(metadata.len() as usize, 1)?;
    let bytes = fs::read(path).map_err(unreadable)?;
    ensure!(!bytes.is_empty(), "the file is empty");
    ensure!(!bytes.starts_with(b"version https://git-lfs"), "the file is a Git LFS pointer; run `git lfs pull`");
    Ok(bytes)
}

/// The bytes that a buffer's or an image's URI stands for.
pub fn read_uri(uri: &str, folder: &Path, ledger: &Ledger) -> Result<Vec<u8>> {
    if uri.get(..5).is_some_and(|scheme| scheme.eq_ignore_ascii_case("data:")) {
        return read_data_uri(uri, ledger);
    }
    if uri.contains("://") {
        return Err(fault!(Unsupported, "{uri} is not fetched; put the file beside the model and use a relative URI"));
    }
    let path = locate(uri, folder);
    read_file(&path, ledger).within("file", path.display())
}

/// URIs should be percent-encoded with forward slashes, but some exporters write a plain path.
fn locate(uri: &str, folder: &Path) -> PathBuf {
    let decoded = percent_decode_str(uri).decode_utf8_lossy();
    let spellings = [&*decoded, uri, &decoded.replace('\\', "/")].map(|spelling| folder.join(spelling));
    spellings.iter().find(|path| path.exists()).unwrap_or(&spellings[0]).clone()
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
