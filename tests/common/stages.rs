//! The built-in shaders, without those of the tests.

use std::path::{Path, PathBuf};

/// Each one's path under `shaders/`.
pub fn all() -> Vec<String> {
    let found = under(Path::new(""));
    assert!(found.iter().any(|stage| stage == "bloom/natural/blur.frag"), "{found:?}");
    found
}

fn under(folder: &Path) -> Vec<String> {
    let entries = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("shaders").join(folder)).unwrap();
    let stages = |path: PathBuf| match path.extension() {
        None if path == Path::new("tests") => Vec::new(),
        None => under(&path),
        Some(extension) if extension == "glsl" || extension == "hlsl" => Vec::new(),
        Some(_) => vec![path.display().to_string()],
    };
    entries.map(|entry| folder.join(entry.unwrap().file_name())).flat_map(stages).collect()
}
