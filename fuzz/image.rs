//! Any bytes as an image. Whatever opens is written again, in its own format and in another.

#![no_main]

use std::sync::LazyLock;

use glowgraph::picture::Picture;
use glowgraph::viewer::{Plate, PlateFiles};

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut files = PlateFiles::default();
    files.image = FOLDER.path().join("in");
    std::fs::write(&files.image, bytes).unwrap();
    match Picture::load(&files.image) {
        Err(error) => return assert!(!error.to_string().contains(char::is_control)),
        // Large pictures take long, and reach nothing new.
        Ok(picture) if picture.pixels().len() > 1 << 14 => return,
        Ok(_) => {}
    }
    let names = match bytes[0] {
        0x76 => ["out.exr", "out.png"],
        b'#' => ["out.hdr", "out.exr"],
        _ => ["out.png", "out.jpg"],
    };
    for name in names {
        files.output = FOLDER.path().join(name);
        if Plate::open(&files).unwrap().save().is_ok() {
            Picture::load(&files.output).unwrap();
        }
    }
});
