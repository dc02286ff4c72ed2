//! Public test images, against their reference pictures.

use glowgraph::picture::{Encoding, Picture};

use crate::fixtures::{at, decode, difference, paint, sample};

fn load(name: &str) -> Picture {
    Picture::load(sample("images").join(name)).unwrap()
}

#[test]
#[ignore = "needs GLOWGRAPH_SAMPLES"]
fn jpegs_match_their_references() {
    for name in ["cmyk-1", "gray", "progressive", "size-1x1"] {
        let [jpeg, png] = ["jpg", "png"].map(|extension| load(&format!("jpeg/mozilla/jpg-{name}.{extension}")));
        let (largest, mean) = difference(&jpeg, &png);
        assert!(largest < 5.0 / 255.0 && mean < 0.6 / 255.0, "{name}: {largest} at most, {mean} on average");
    }
    // The same photograph, but for the digit painted on it.
    let (_, mean) = difference(&load("jpeg/exif/Landscape_1.jpg"), &load("jpeg/exif/Landscape_6.jpg"));
    assert!(mean < 3.0 / 255.0, "{mean}");
}

#[test]
#[ignore = "needs GLOWGRAPH_SAMPLES"]
fn pngs_of_every_depth_and_colour_type_hold_their_samples() {
    let files = std::fs::read_dir(sample("images/png")).unwrap().map(|entry| entry.unwrap().path());
    let files: Vec<_> = files.filter(|path| path.extension().is_some_and(|extension| extension == "png")).collect();
    assert!(files.len() >= 18);
    for path in files {
        let plain = image::open(&path).unwrap().into_rgba32f();
        let wanted = paint(plain.width(), plain.height(), Encoding::Srgb, |x, y| plain[(x, y)].0);
        assert!(difference(&Picture::load(&path).unwrap(), &wanted).0 < 1e-6, "{path:?}");
    }
    assert_eq!(load("png/basi6a16.png").pixels(), load("png/basn6a16.png").pixels());
    assert_eq!(at(&load("png/tbrn2c08.png"), 0, 0)[3], 0.0);
}

#[test]
#[ignore = "needs GLOWGRAPH_SAMPLES"]
fn exr_windows_move_the_same_pixels() {
    let whole = load("exr/DisplayWindow/t01.exr");
    for (name, size, (left, top)) in
        [("t02", (400, 300), (-1, -1)), ("t07", (481, 371), (40, 40)), ("t08", (501, 401), (30, 40))]
    {
        let moved = |x: u32, y: u32| match (x as i32 - left, y as i32 - top) {
            (x @ 0..400, y @ 0..300) => at(&whole, x as u32, y as u32),
            _ => [0.0, 0.0, 0.0, 1.0],
        };
        let wanted = paint(size.0, size.1, Encoding::Linear, moved);
        assert_eq!(difference(&load(&format!("exr/DisplayWindow/{name}.exr")), &wanted).0, 0.0, "{name}");
    }
}

#[test]
#[ignore = "needs GLOWGRAPH_SAMPLES"]
fn exrs_are_bright_where_their_previews_are() {
    for name in ["LuminanceChroma/Garden", "ScanLines/Desk", "MultiResolution/ColorCodedLevels"] {
        // The previews went through a tone curve of their own, so only the correlation can be asked for.
        let [ours, theirs] = ["exr", "jpg"].map(|extension| {
            let picture = load(&format!("exr/{name}.{extension}")).into_encoding(Encoding::Srgb);
            let values: Vec<_> = picture.pixels().iter().flat_map(|pixel| pixel[..3].to_vec()).map(f64::from).collect();
            let mean = values.iter().sum::<f64>() / values.len() as f64;
            values.into_iter().map(|value| value - mean).collect::<Vec<_>>()
        });
        assert_eq!(ours.len(), theirs.len());
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let correlation = dot(&ours, &theirs) / (dot(&ours, &ours) * dot(&theirs, &theirs)).sqrt();
        assert!(correlation > 0.95, "{name}: {correlation}");
    }
}

#[test]
#[ignore = "needs GLOWGRAPH_SAMPLES"]
fn unusual_values_arrive_unchanged_and_subsampled_chroma_is_named() {
    let all = load("exr/TestImages/AllHalfValues.exr");
    assert_eq!(all.pixels().iter().filter(|pixel| pixel[0].is_nan()).count(), 2046);
    assert!(load("hdr/dikhololo_night_1k.hdr").pixels().iter().any(|pixel| pixel[0] > 10.0));
    let error = Picture::load(sample("images/exr/Chromaticities/Rec709_YC.exr")).unwrap_err();
    assert!(error.to_string().contains("subsampled chroma"), "{error}");
}

#[test]
#[ignore = "needs GLOWGRAPH_SAMPLES"]
fn samples_are_refused_when_cut_off_and_cause_no_panic_when_damaged() {
    for name in ["jpeg/mozilla/jpg-progressive.jpg", "jpeg/mozilla/jpg-cmyk-1.jpg", "png/basi6a08.png"] {
        let bytes = std::fs::read(sample("images").join(name)).unwrap();
        for place in (0..bytes.len()).step_by(3) {
            assert!(decode(&bytes[..place]).is_err(), "{place} bytes of {name}");
            let mut damaged = bytes.clone();
            damaged[place] ^= 1 << (place % 5);
            drop(decode(&damaged));
        }
    }
}
