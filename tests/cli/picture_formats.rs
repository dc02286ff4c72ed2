//! What is read from sound files, and what is written.

use exr::meta::attribute::{Chromaticities, IntegerBounds};
use glowgraph::picture::{Cause, Encoding, Picture, Precision};
use image::codecs::png::{PngDecoder, PngEncoder};
use image::{ExtendedColorType, ImageDecoder, ImageEncoder};

use crate::fixtures::{Scratch, at, decode, difference, encode, exr, gradient, paint};

#[track_caller]
pub fn assert_near(found: [f32; 4], wanted: [f32; 4]) {
    assert!(found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 2e-3), "{found:?} is not {wanted:?}");
}

#[test]
fn each_format_keeps_a_picture_to_its_precision() {
    for (extension, precision, tolerance) in [
        ("png", Precision::Standard, 0.51 / 255.0),
        ("PNG", Precision::High, 0.51 / 65535.0),
        ("jpg", Precision::Standard, 5.0 / 255.0),
        ("exr", Precision::Standard, 0.1 / 255.0),
        ("exr", Precision::High, 1.0 / 65535.0),
    ] {
        let back = decode(&encode(&gradient().with_precision(precision), extension)).unwrap();
        assert_eq!(back.precision(), precision);
        let (largest, _) = difference(&back.into_encoding(Encoding::Srgb), &gradient());
        assert!(largest <= tolerance, "{extension} at {precision:?} is off by {largest}");
    }
}

#[test]
fn srgb_is_decoded_before_it_is_multiplied_by_alpha() {
    let picture = paint(1, 1, Encoding::Srgb, |_, _| [0.5, 1.0, 0.02, 0.5]).into_encoding(Encoding::Linear);
    assert_near(at(&picture, 0, 0), [0.107, 0.5, 0.0008, 0.5]);
    assert_near(at(&picture.into_encoding(Encoding::Srgb), 0, 0), [0.5, 1.0, 0.02, 0.5]);
}

#[test]
fn float_exr_keeps_a_dim_tail_and_half_exr_makes_no_infinity() {
    let picture = paint(1, 1, Encoding::Linear, |_, _| [1e-9, 1e6, 1.0, 0.25]);
    assert_eq!(at(&decode(&encode(&picture, "exr")).unwrap(), 0, 0), [0.0, 65504.0, 1.0, 0.25]);
    let picture = picture.with_precision(Precision::High);
    assert_eq!(decode(&encode(&picture, "exr")).unwrap().pixels(), picture.pixels());
}

#[test]
fn values_that_are_not_light_can_be_saved_in_every_format() {
    let picture = paint(8, 8, Encoding::Linear, |_, _| [f32::NAN, f32::INFINITY, -1.0, 1.0]);
    for extension in ["png", "jpg", "hdr"] {
        let [red, green, blue, _] = at(&decode(&encode(&picture, extension)).unwrap(), 4, 4);
        assert!(red < 0.01 && green > 0.99 && green.is_finite() && blue < 0.01, "{extension}: {red} {green} {blue}");
    }
}

#[test]
fn content_decides_the_format_and_not_the_name() {
    let scratch = Scratch::new();
    scratch.write("really-png.exr", encode(&gradient(), "png"));
    assert!(difference(&scratch.load("really-png.exr"), &gradient()).0 < 1.0 / 255.0);
}

#[test]
fn exif_turns_the_picture_and_a_colour_profile_is_carried_over() {
    let quarter_turn = b"MM\0\x2a\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    let profile = [&[0; 16][..], b"RGB ", &[1; 108]].concat();
    let mut bytes = Vec::new();
    let mut encoder = PngEncoder::new(&mut bytes);
    encoder.set_exif_metadata(quarter_turn.to_vec()).unwrap();
    encoder.set_icc_profile(profile.clone()).unwrap();
    encoder.write_image(&[255, 0, 0, 0, 0, 255], 2, 1, ExtendedColorType::Rgb8).unwrap();

    let picture = decode(&bytes).unwrap();
    assert_eq!((picture.extent().width, at(&picture, 0, 1)), (1, [0.0, 0.0, 1.0, 1.0]));
    let through_jpeg = decode(&encode(&gradient().with_profile_of(&picture), "jpg")).unwrap();
    let saved = std::io::Cursor::new(encode(&through_jpeg, "png"));
    assert_eq!(PngDecoder::new(saved).unwrap().icc_profile().unwrap(), Some(profile));
}

#[test]
fn exr_colour_is_found_among_other_channels() {
    let first = |channels: &[(&str, f32)]| decode(&exr(channels, |_| {})).map(|picture| at(&picture, 0, 0));
    assert_eq!(first(&[("R", 1.0), ("G", 2.0), ("B", 3.0), ("Z", 9.0), ("ao.R", 7.0)]).unwrap(), [1.0, 2.0, 3.0, 1.0]);
    assert_eq!(first(&[("Y", 2.0), ("A", 0.5)]).unwrap(), [2.0, 2.0, 2.0, 0.5]);
    assert_eq!(first(&[("G", 2.0)]).unwrap(), [2.0, 2.0, 2.0, 1.0]);
    let passes = [("View.AO.R", 7.0), ("View.Combined.R", 1.0), ("View.Combined.G", 2.0), ("View.Combined.B", 3.0)];
    assert_eq!(first(&passes).unwrap(), [1.0, 2.0, 3.0, 1.0]);
    assert_near(first(&[("Y", 0.4), ("RY", 1.0), ("BY", -0.5)]).unwrap(), [0.8, 0.3013, 0.2, 1.0]);
    assert!(matches!(first(&[("N.X", 1.0), ("N.Y", 0.0), ("N.Z", 0.0)]).unwrap_err().cause, Cause::Unsupported(_)));
}

#[test]
fn exr_data_is_cropped_and_padded_to_the_display_window() {
    let bytes = exr(&[("Y", 1.0), ("A", 1.0)], |image| {
        image.layer_data.attributes.layer_position = (-15, 4).into();
        image.attributes.display_window = IntegerBounds::new((-2, 1), (10, 8));
    });
    let inside = |x, y| if x < 7 && y >= 3 { [1.0; 4] } else { [0.0; 4] };
    assert_eq!(decode(&bytes).unwrap().pixels(), paint(10, 8, Encoding::Linear, inside).pixels());
}

#[test]
fn exr_primaries_are_converted() {
    let convert = |[red, green, blue, white]: [(f32, f32); 4], [r, g, b]: [f32; 3]| {
        let stated = Chromaticities { red: red.into(), green: green.into(), blue: blue.into(), white: white.into() };
        let bytes = exr(&[("R", r), ("G", g), ("B", b)], |image| image.attributes.chromaticities = Some(stated));
        at(&decode(&bytes).unwrap(), 0, 0)
    };
    let xyz = [(1.0, 0.0), (0.0, 1.0), (0.0, 0.0), (1.0 / 3.0, 1.0 / 3.0)];
    assert_near(convert(xyz, [0.4124, 0.2126, 0.0193]), [1.0, 0.0, 0.0, 1.0]);
    let aces_cg = [(0.713, 0.293), (0.165, 0.830), (0.128, 0.044), (0.32168, 0.33767)];
    assert_near(convert(aces_cg, [1.0; 3]), [1.0; 4]);
    assert_near(convert(aces_cg, [1.0, 0.0, 0.0]), [1.705, -0.130, -0.024, 1.0]);
}

#[test]
fn radiance_files_signed_by_any_program_are_read() {
    let picture = decode(b"#?RGBE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 1\n\x80\x40\x20\x82").unwrap();
    assert_eq!(picture.pixels(), [[2.0, 1.0, 0.5, 1.0]]);
}

#[test]
fn radiance_keeps_eight_bits_of_the_brightest_channel() {
    let picture = paint(24, 20, Encoding::Linear, |x, y| [x as f32 * 2.7, y as f32 * 1.3, 63.0, 1.0]);
    assert!(difference(&decode(&encode(&picture, "hdr")).unwrap(), &picture).0 < 64.0 / 256.0);
}

#[test]
fn a_save_that_cannot_work_says_why_and_changes_nothing() {
    let scratch = Scratch::new();
    let kept = scratch.write("kept.png", "old");
    let mut permissions = std::fs::metadata(&kept).unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(&kept, permissions).unwrap();
    std::fs::create_dir(scratch.path("folder.png")).unwrap();
    for (name, cause) in
        [("a.tiff", "must end in"), ("no/a.png", "no folder"), ("folder.png", "not a file"), ("kept.png", "read-only")]
    {
        let message = gradient().save(scratch.path(name)).unwrap_err().to_string();
        assert!(message.contains(name) && message.contains(cause), "{message}");
    }
    assert_eq!(scratch.names(), ["folder.png", "kept.png"]);
    assert_eq!(std::fs::read(kept).unwrap(), b"old");
}

#[cfg(unix)]
#[test]
fn saving_through_a_link_keeps_the_link() {
    let scratch = Scratch::new();
    let real = scratch.write("real.png", "old");
    std::os::unix::fs::symlink(&real, scratch.path("link.png")).unwrap();
    assert!(scratch.save("link.png", &gradient()).is_symlink());
    assert_eq!(Picture::load(real).unwrap().extent(), gradient().extent());
}
