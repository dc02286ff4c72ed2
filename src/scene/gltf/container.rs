//! From a file's bytes to its JSON and binary chunk. The contents decide the format, not the extension.

use std::borrow::Cow;
use std::collections::BTreeSet;

use serde::de::DeserializeOwned;

use super::error::{Result, fault};
use super::limits::{Ledger, at_most};
use super::schema::{Header, Root};
use crate::scene::invalid::ensure;

const EXTENSIONS: &[&str] = &[
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_animation_pointer",
    "KHR_draco_mesh_compression",
    "KHR_lights_punctual",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_volume",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
];

/// The document, and a GLB's binary chunk.
pub fn parse<'a>(bytes: &'a [u8], ledger: &Ledger) -> Result<(Root, Option<&'a [u8]>)> {
    let (json, binary) = if bytes.starts_with(b"glTF") { split_glb(bytes)? } else { (bytes, None) };
    let json = to_utf8(json)?;
    // Some exporters pad the JSON chunk with zeros instead of spaces.
    let json = json.trim_end_matches('\0');
    check_size(json, ledger.limits.json_objects)?;
    // The header comes first: another version, or an unknown extension, explains what would fail later.
    check_header(from_json(json)?, ledger)?;
    Ok((from_json(json)?, binary))
}

fn split_glb(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>)> {
    let word = |at: usize| bytes.get(at..).and_then(|rest| rest.first_chunk()).map(|w| u32::from_le_bytes(*w) as usize);
    let (version, length) = word(4).zip(word(8)).ok_or_else(|| fault!(Invalid, "the file is cut off in its header"))?;
    if version != 2 {
        return Err(fault!(Unsupported, "it is GLB version {version}, and only 2 is read"));
    }
    ensure!(length <= bytes.len(), "the file is cut off: it has {} of its {length} bytes", bytes.len());
    let (mut json, mut binary, mut at) = (None, None, 12);
    while let Some(size) = word(at).filter(|_| at + 8 <= length) {
        let chunk = bytes[at + 8..length].get(..size).ok_or_else(|| fault!(Invalid, "a GLB chunk is cut off"))?;
        match &bytes[at + 4..at + 8] {
            b"JSON" => json = json.or(Some(chunk)),
            b"BIN\0" => binary = binary.or(Some(chunk)),
            _ => {}
        }
        at += 8 + size;
    }
    Ok((json.ok_or_else(|| fault!(Invalid, "the GLB has no JSON chunk"))?, binary))
}

/// glTF is UTF-8, but editors on Windows add a byte-order mark or save as UTF-16.
fn to_utf8(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<_> = bytes.as_chunks().0.iter().map(|pair| unit(*pair)).collect();
        let text = String::from_utf16(&units).map_err(|_| fault!(Invalid, "the file is not valid UTF-16"))?;
        Ok(Cow::Owned(text.trim_start_matches('\u{feff}').to_owned()))
    };
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Err(fault!(Invalid, "the file is UTF-32; save it as UTF-8")),
        [0xff, 0xfe, ..] | [b'{', 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, b'{', ..] => utf16(u16::from_be_bytes),
        _ => {
            let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
            ensure!(bytes.trim_ascii_start().starts_with(b"{"), "it is not glTF or GLB{}", guess_format(bytes));
            std::str::from_utf8(bytes).map(Cow::Borrowed).map_err(|error| {
                let line = bytes[..error.valid_up_to()].split(|&byte| byte == b'\n').count();
                fault!(Invalid, "line {line} is not valid UTF-8; save the file as UTF-8")
            })
        }
    }
}

fn guess_format(bytes: &[u8]) -> String {
    let signatures: [(&[u8], &str); 8] = [
        (b"\x89PNG", "a PNG image"),
        (b"\xff\xd8\xff", "a JPEG image"),
        (b"PK\x03\x04", "a ZIP archive"),
        (b"\x1f\x8b", "a gzip archive"),
        (b"Kaydara FBX", "an FBX model"),
        (b"BLENDER", "a Blender file"),
        (b"solid ", "an STL model"),
        (b"<", "HTML or XML"),
    ];
    let found = signatures.iter().find(|(signature, _)| bytes.trim_ascii_start().starts_with(signature));
    let unknown = || ": it starts with neither `{` nor `glTF`".to_owned();
    found.map_or_else(unknown, |(_, name)| format!(": it looks like {name}"))
}

/// Parsed JSON is many times the size of its text, so braces and commas are counted first.
fn check_size(json: &str, objects: u64) -> Result<()> {
    if json.len() as u64 > objects {
        at_most(objects, json.matches('{').count() as u64, "JSON objects")?;
        at_most(objects.saturating_mul(16), json.matches(',').count() as u64, "JSON values")?;
    }
    Ok(())
}

fn from_json<T: DeserializeOwned>(json: &str) -> Result<T> {
    serde_json::from_str(json).map_err(|error| match error.is_eof() {
        true => fault!(Invalid, "the file is cut off at line {}", error.line()),
        false => fault!(Invalid, "bad JSON: {error}"),
    })
}

fn check_header(header: Header, ledger: &Ledger) -> Result<()> {
    let asset = header.asset.ok_or_else(|| fault!(Invalid, "it is JSON but not glTF: it has no \"asset\""))?;
    let too_new = asset.min_version.filter(|version| version != "2.0");
    if too_new.is_some() || asset.version.split('.').next() != Some("2") {
        return Err(fault!(Unsupported, "it is glTF {}, and only 2.0 is read", too_new.unwrap_or(asset.version)));
    }
    let unknown = |names: Vec<String>| names.into_iter().filter(|name| !EXTENSIONS.contains(&name.as_str()));
    let (refining, required): (Vec<_>, Vec<_>) = unknown(header.extensions_required).partition(|name| refines(name));
    let refining = BTreeSet::from_iter(refining);
    if !required.is_empty() {
        return Err(fault!(
            Unsupported,
            "it requires {}, which is not supported; export without it",
            required.join(", ")
        ));
    }
    for name in &refining {
        ledger.warn(format!("it requires {name}, which only refines the look and is left out"));
    }
    for name in unknown(header.extensions_used).filter(|name| !refining.contains(name)) {
        ledger.warn(format!("the optional extension {name} is ignored"));
    }
    Ok(())
}

/// Whether an extension adds to the core material, so that the model is still itself without it.
fn refines(name: &str) -> bool {
    // The first replaces the core material, as glTF 1.0's did. The others hide a surface or show only its shadows.
    let replaces = ["_common", "_holdout", "_shadow_catcher"].iter().any(|ending| name.ends_with(ending));
    name.split('_').nth(1) == Some("materials") && !replaces
}
