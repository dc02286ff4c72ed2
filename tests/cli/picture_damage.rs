//! Files that are missing, cut off, damaged or too large.

use std::sync::LazyLock;

use exr::compression::Compression;
use exr::meta::attribute::IntegerBounds;
use exr::prelude::Blocks;
use glowgraph::picture::{Cause, MAX_FILE_BYTES, Picture, Precision};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::fixtures::{Scratch, decode, encode, exr, gradient};

/// One of each format, and an EXR for each of its decompressors.
static FILES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let mut files = ["png", "jpg", "hdr", "exr"].map(|extension| encode(&gradient(), extension)).to_vec();
    files.extend(["png", "exr"].map(|extension| encode(&gradient().with_precision(Precision::High), extension)));
    files.extend([Compression::PIZ, Compression::PXR24, Compression::B44A, Compression::DWAA(None)].map(|method| {
        exr(&[("R", 1.0), ("G", 0.5), ("B", 0.2)], |image| {
            image.layer_data.encoding.compression = method;
            image.layer_data.encoding.blocks = Blocks::Tiles((16, 16).into());
        })
    }));
    files
});

#[test]
fn what_is_no_image_gets_one_line_with_its_name_and_the_cause() {
    let scratch = Scratch::new();
    for (path, cause) in [
        (scratch.path("missing.png"), "cannot read it"),
        (scratch.path(""), "cannot read it"),
        (scratch.write("empty.png", ""), "is empty"),
        (scratch.write("page.jpg", "<html>Not found</html>"), "not a PNG, JPEG, EXR or Radiance"),
        (scratch.write("web.png", b"RIFF\x10\0\0\0WEBPVP8 "), "WEBP"),
        (scratch.write("pointer.exr", "version https://git-lfs.github.com/spec/v1"), "git lfs pull"),
        (scratch.write("old.jpg", b"\xFF\xD8\xFF\xC9\0\x02\xFF\xD9"), "arithmetic-coded"),
    ] {
        let message = Picture::load(&path).unwrap_err().to_string();
        assert!(message.starts_with(path.to_str().unwrap()) && message.contains(cause), "{message}");
    }
}

#[test]
fn a_file_cut_off_anywhere_is_refused() {
    for file in FILES.iter() {
        decode(file).unwrap();
        for length in (0..file.len()).step_by(23).chain(file.len() - 13..file.len()) {
            let error = decode(&file[..length]).expect_err(&format!("{length} bytes of {:?}", &file[..4]));
            assert!(length < file.len() / 2 || matches!(error.cause, Cause::CutOff(_)), "{length}: {error}");
        }
    }
}

#[test]
fn the_end_of_a_thumbnail_does_not_pass_for_the_end_of_a_jpeg() {
    let jpeg = encode(&gradient(), "jpg");
    let with_thumbnail = [&jpeg[..2], b"\xFF\xE1\0\x06\xFF\xD8\xFF\xD9", &jpeg[2..]].concat();
    assert!(matches!(decode(&with_thumbnail[..jpeg.len() - 40]).unwrap_err().cause, Cause::CutOff(_)));
    decode(&[&jpeg[..], b"bytes that phones append"].concat()).unwrap();
}

#[test]
fn an_exr_with_a_line_twice_and_another_missing_is_refused() {
    let mut bytes = exr(&[("Y", 1.0)], |_| {});
    let last_line = bytes.len() - (8 + 20 * 4);
    bytes[last_line] -= 1;
    assert!(decode(&bytes).unwrap_err().to_string().contains("missing"));
}

#[test]
fn sizes_over_the_limits_are_refused_from_the_header() {
    let mut jpeg = encode(&gradient(), "jpg");
    let frame = jpeg.windows(2).position(|marker| marker == b"\xFF\xC0").unwrap();
    jpeg[frame + 5..frame + 9].fill(0x3F);
    let mut png = Vec::new();
    image::GrayImage::new(16385, 1).write_to(&mut std::io::Cursor::new(&mut png), image::ImageFormat::Png).unwrap();
    let radiance = b"#?RADIANCE\n\n-Y 100000 +X 100000\n".to_vec();
    let exr = exr(&[("Y", 1.0)], |image| image.attributes.display_window = IntegerBounds::new((0, 0), (9000, 9000)));
    for bytes in [jpeg, png, radiance, exr] {
        assert!(matches!(decode(&bytes).unwrap_err().cause, Cause::Size { .. }));
    }

    let scratch = Scratch::new();
    let sparse = scratch.write("long.png", &FILES[0]);
    std::fs::File::options().write(true).open(&sparse).unwrap().set_len(MAX_FILE_BYTES + 1).unwrap();
    assert!(matches!(Picture::load(sparse).unwrap_err().cause, Cause::FileSize));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_file_gives_a_picture_or_one_line_and_never_a_panic(
        file: Index,
        edits in prop::collection::vec(any::<(Index, u8, u8)>(), 1..5),
    ) {
        let mut bytes = file.get(&FILES).clone();
        for (place, kind, value) in edits {
            let place = place.index(bytes.len());
            match kind % 8 {
                0 => bytes.insert(place, value),
                1 => drop(bytes.remove(place)),
                2 => bytes[place] = 0xFF,
                3 => bytes[place] = 0,
                _ => bytes[place] = value,
            }
        }
        if let Err(error) = decode(&bytes) {
            prop_assert!(!error.to_string().contains(char::is_control), "{error}");
        }
    }
}
