//! Each way in which a file says what its values mean, and how its pixels lie.

use exr::meta::attribute::AttributeValue;
use glowgraph::picture::{Encoding, Picture, Precision};
use image::{ExtendedColorType, ImageEncoder};
use moxcms::ColorProfile;

use crate::fixtures::{Scratch, at, decode, difference, encode, exr, paint, with_chunks, words};
use crate::picture_formats::assert_near;

const P3_RED: [f32; 4] = [1.2249, -0.0421, -0.0196, 1.0];
const P3_CHROMATICITIES: [u32; 8] = [31270, 32900, 68000, 32000, 26500, 69000, 15000, 6000];

fn flat_png([red, green, blue]: [f32; 3], chunks: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let picture = paint(8, 8, Encoding::Srgb, |_, _| [red, green, blue, 1.0]).with_precision(Precision::High);
    with_chunks(&encode(&picture, "png"), chunks)
}

fn light(bytes: &[u8]) -> [f32; 4] {
    at(&decode(bytes).unwrap().into_encoding(Encoding::Linear), 0, 0)
}

fn grey(value: f32) -> [f32; 4] {
    [value, value, value, 1.0]
}

fn with_icc(is_jpeg: bool, profile: &ColorProfile, pixel: &[u8]) -> Vec<u8> {
    with_icc_bytes(is_jpeg, profile.encode().unwrap(), pixel)
}

fn with_icc_bytes(is_jpeg: bool, profile: Vec<u8>, pixel: &[u8]) -> Vec<u8> {
    fn write(mut encoder: impl ImageEncoder, profile: Vec<u8>, pixel: &[u8]) {
        encoder.set_icc_profile(profile).unwrap();
        let layout = if pixel.len() == 1 { ExtendedColorType::L8 } else { ExtendedColorType::Rgb8 };
        encoder.write_image(&pixel.repeat(64), 8, 8, layout).unwrap();
    }
    let mut bytes = Vec::new();
    match is_jpeg {
        true => write(image::codecs::jpeg::JpegEncoder::new_with_quality(&mut bytes, 100), profile, pixel),
        false => write(image::codecs::png::PngEncoder::new(&mut bytes), profile, pixel),
    }
    bytes
}

#[test]
fn a_pngs_chunks_count_in_the_order_of_the_specification() {
    let (linear, p3) = (words(&[100_000]), words(&P3_CHROMATICITIES));
    assert_near(light(&flat_png([0.18; 3], &[(b"gAMA", &linear)])), grey(0.18));
    assert_near(light(&flat_png([0.5; 3], &[(b"gAMA", &words(&[55_556]))])), grey(0.2872));
    assert_near(light(&flat_png([1.0, 0.0, 0.0], &[(b"cHRM", &p3)])), P3_RED);
    assert_near(light(&flat_png([0.5; 3], &[(b"gAMA", &linear), (b"sRGB", &[0])])), grey(0.214));
    assert_near(light(&flat_png([1.0, 0.0, 0.0], &[(b"sRGB", &[0]), (b"cICP", &[12, 13, 0, 1])])), P3_RED);
    let profiled = with_icc(false, &ColorProfile::new_display_p3(), &[255, 0, 0]);
    assert_near(light(&with_chunks(&profiled, &[(b"sRGB", &[0])])), P3_RED);
    assert_near(light(&with_chunks(&profiled, &[(b"cICP", &[1, 13, 0, 1])])), [1.0, 0.0, 0.0, 1.0]);
}

#[test]
fn video_signals_have_their_white_at_one() {
    // BT.2408 puts white at 58% in PQ and at 75% in HLG.
    for (value, codes, wanted) in [
        (0.580_69, [9, 16, 0, 1], 1.0),
        (0.749_88, [9, 18, 0, 1], 1.0),
        (0.409, [1, 1, 0, 1], 0.18),
        (125.5 / 256.0, [1, 8, 0, 0], 0.5),
    ] {
        assert_near(light(&flat_png([value; 3], &[(b"cICP", &codes)])), grey(wanted));
    }
}

#[test]
fn icc_profiles_are_applied_and_survive_every_save() {
    for is_jpeg in [false, true] {
        for (profile, pixel, wanted) in [
            (ColorProfile::new_adobe_rgb(), &[0, 128, 0][..], [-0.0875, 0.2196, -0.0094, 1.0]),
            (ColorProfile::new_gray_with_gamma(1.0), &[64], grey(0.251)),
        ] {
            let picture = decode(&with_icc(is_jpeg, &profile, pixel)).unwrap();
            for extension in ["png", "jpg", "exr"] {
                let found = light(&encode(&picture, extension));
                assert!(found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 0.006), "{extension}: {found:?}");
            }
        }
    }
    let tagged = decode(&flat_png([0.4; 3], &[(b"gAMA", &words(&[100_000]))])).unwrap();
    assert_near(light(&encode(&tagged, "jpg")), grey(0.4));
}

#[test]
fn an_icc_profiles_tables_count_before_its_matrix() {
    use moxcms::{LutDataType, LutStore::Store16, LutType, LutWarehouse, Matrix3d};
    // A table of the cube's corners, which is linear and swaps red with green. XYZ is stored with 1 at 32,768.
    let mut profile = ColorProfile::new_srgb();
    let colorants =
        [profile.blue_colorant, profile.red_colorant, profile.green_colorant].map(|it| glam::dvec3(it.x, it.y, it.z));
    let corner =
        |bits: usize| (0..3).map(|bit| colorants[bit] * (bits >> bit & 1) as f64).sum::<glam::DVec3>().to_array();
    profile.cicp = None;
    profile.lut_a_to_b_perceptual = Some(LutWarehouse::Lut(LutDataType {
        num_input_channels: 3,
        num_output_channels: 3,
        num_clut_grid_points: 2,
        matrix: Matrix3d::IDENTITY,
        num_input_table_entries: 2,
        num_output_table_entries: 2,
        input_table: Store16([0, 65535].repeat(3)),
        clut_table: Store16((0..8).flat_map(corner).map(|value| (value * 32768.0).round() as u16).collect()),
        output_table: Store16([0, 65535].repeat(3)),
        lut_type: LutType::Lut16,
    }));
    assert_near(light(&with_icc(false, &profile, &[64, 191, 128])), [0.749, 0.251, 0.502, 1.0]);
}

#[test]
fn an_icc_profiles_texts_are_not_read() {
    // Its description has 40,000 translations that are all one string of 400 KB: 16 GB if each were copied.
    let (translations, length) = (40_000, 400_000);
    let record = [&b"enUS"[..], &words(&[length, 16 + 12 * translations])].concat();
    let head = [&b"mluc"[..], &words(&[0, translations, 12])].concat();
    let text = [head, record.repeat(translations as usize), b"\0a".repeat(length as usize / 2)].concat();
    let mut profile = ColorProfile::new_display_p3().encode().unwrap();
    let entry = profile.windows(4).position(|tag| tag == b"desc").unwrap();
    let place = words(&[profile.len() as u32, text.len() as u32]);
    profile[entry + 4..][..8].copy_from_slice(&place);
    profile.extend(text);
    let size = words(&[profile.len() as u32]);
    profile[..4].copy_from_slice(&size);
    assert_near(light(&with_icc_bytes(false, profile, &[255, 0, 0])), P3_RED);
}

#[test]
fn a_jpegs_exif_can_say_adobe_rgb() {
    use exif::{Field, In, Tag, Value};
    let fields = [
        (Tag::ColorSpace, Value::Short(vec![0xffff])),
        (Tag::InteroperabilityIndex, Value::Ascii(vec![b"R03".into()])),
    ];
    let fields = fields.map(|(tag, value)| Field { tag, ifd_num: In::PRIMARY, value });
    let (mut writer, mut data) = (exif::experimental::Writer::new(), std::io::Cursor::new(Vec::new()));
    fields.iter().for_each(|field| writer.push_field(field));
    writer.write(&mut data, false).unwrap();
    let mut bytes = Vec::new();
    let mut encoder = image::codecs::jpeg::JpegEncoder::new_with_quality(&mut bytes, 100);
    encoder.set_exif_metadata(data.into_inner()).unwrap();
    encoder.write_image(&[0, 255, 0].repeat(64), 8, 8, ExtendedColorType::Rgb8).unwrap();
    assert!((light(&bytes)[0] + 0.398).abs() < 0.01);
}

#[test]
fn an_exrs_interop_id_names_its_primaries_and_its_curve() {
    let named = |id: &str, [r, g, b]: [f32; 3]| {
        light(&exr(&[("R", r), ("G", g), ("B", b)], |image| {
            image.layer_data.attributes.other.insert("colorInteropID".into(), AttributeValue::Text(id.into()));
        }))
    };
    assert_near(named("lin_ap1_scene", [1.0, 0.0, 0.0]), [1.705, -0.130, -0.024, 1.0]);
    assert_near(named("lin_ap0_scene", [1.0, 0.0, 0.0]), [2.5217, -0.2765, -0.0154, 1.0]);
    assert_near(named("lin_rec2020_scene", [1.0, 0.0, 0.0]), [1.6605, -0.1246, -0.0182, 1.0]);
    assert_near(named("lin_p3d65_scene", [1.0, 0.0, 0.0]), P3_RED);
    assert_near(named("srgb_rec709_display", [0.5; 3]), grey(0.214));
    assert_near(named("data", [0.5; 3]), grey(0.5));
}

#[test]
fn a_radiance_header_scales_and_names_the_colours() {
    let white_or_red =
        |header: &str, pixel: &[u8]| light(&[format!("#?RADIANCE\n{header}\n-Y 1 +X 1\n").as_bytes(), pixel].concat());
    assert_near(
        white_or_red("EXPOSURE=2\n\tEXPOSURE=9\nEXPOSURE= 4e0\nCOLORCORR=1 2 0.5\n", b"\x80\x80\x80\x81"),
        [0.125, 0.0625, 0.25, 1.0],
    );
    assert_near(white_or_red("PRIMARIES=0.68 0.32 0.265 0.69 0.15 0.06 0.3127 0.329\n", b"\x80\0\0\x81"), P3_RED);
    assert_near(white_or_red("FORMAT=32-bit_rle_xyze\n", b"\0\x80\0\x81"), [-1.5374, 1.876, -0.204, 1.0]);
}

#[test]
fn every_orientation_of_radiance_and_of_exif_is_turned_upright() {
    // Upright, the picture is 1 2 3 over 4 5 6. These are in the order of EXIF's codes.
    let layouts = [
        ("-Y 2 +X 3", [1, 2, 3, 4, 5, 6]),
        ("-Y 2 -X 3", [3, 2, 1, 6, 5, 4]),
        ("+Y 2 -X 3", [6, 5, 4, 3, 2, 1]),
        ("+Y 2 +X 3", [4, 5, 6, 1, 2, 3]),
        ("+X 3 -Y 2", [1, 4, 2, 5, 3, 6]),
        ("-X 3 -Y 2", [3, 6, 2, 5, 1, 4]),
        ("-X 3 +Y 2", [6, 3, 5, 2, 4, 1]),
        ("+X 3 +Y 2", [4, 1, 5, 2, 6, 3]),
    ];
    let greens = |picture: Picture, scale: f32| {
        (picture.extent().width, picture.pixels().iter().map(|pixel| (pixel[1] * scale).round() as u8).collect())
    };
    for (code, (size, stored)) in (1..).zip(layouts) {
        let rows = stored.map(|value| [128, value, 0, 136]);
        let radiance = decode(&[format!("#?RADIANCE\n\n{size}\n").as_bytes(), rows.as_flattened()].concat()).unwrap();
        let width = if code < 5 { 3 } else { 2 };
        let plain =
            paint(width, 6 / width, Encoding::Srgb, |x, y| grey(f32::from(stored[(y * width + x) as usize]) / 255.0));
        let exif = [b"MM\0\x2a\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0", &[code][..], &[0; 6]].concat();
        let png = decode(&with_chunks(&encode(&plain, "png"), &[(b"eXIf", &exif)])).unwrap();
        assert_eq!(
            [greens(radiance, 1.0), greens(png, 255.0)],
            [(); 2].map(|()| (3, vec![1, 2, 3, 4, 5, 6])),
            "{size}"
        );
    }
}

#[test]
fn apply_keeps_the_codes_and_the_tags_of_any_space_and_blooms_in_its_light() {
    let scratch = Scratch::new();
    let code = |value: u32| (value % 256) as f32 / 255.0;
    let ramp = paint(256, 8, Encoding::Srgb, |x, y| [code(x), code(x * y), code(255 - x), 1.0]);
    let (gamma, p3) = (words(&[55_556]), words(&P3_CHROMATICITIES));
    let tags: [&[(&[u8; 4], &[u8])]; 3] =
        [&[(b"gAMA", &gamma), (b"cHRM", &p3)], &[(b"cICP", &[12, 13, 0, 1])], &[(b"cICP", &[9, 16, 0, 1])]];
    for chunks in tags {
        scratch.write("in.png", with_chunks(&encode(&ramp, "png"), chunks));
        let [before, after] = [scratch.load("in.png"), scratch.picture("apply in.png --no-bloom", "png")];
        assert_eq!(difference(&before.into_encoding(Encoding::Linear), &after.into_encoding(Encoding::Linear)).0, 0.0);
    }
    scratch.write("in.png", flat_png([0.18, 0.0, 0.0], &[(b"gAMA", &words(&[100_000])), (b"cHRM", &p3)]));
    let doubled = scratch.picture("apply in.png --intensity 1", "png");
    assert_near(at(&doubled, 4, 4), [0.36, 0.0, 0.0, 1.0]);
}

#[test]
fn what_cannot_be_honoured_or_kept_is_a_warning() {
    let scratch = Scratch::new();
    let unknown = exr(&[("Y", 1.0)], |image| {
        image.layer_data.attributes.other.insert("colorInteropID".into(), AttributeValue::Text("acme:log".into()));
    });
    for (name, bytes, words) in [
        ("a.png", flat_png([0.5; 3], &[(b"cICP", &[99, 99, 0, 1])]), "cICP chunk"),
        ("b.jpg", with_icc(true, &ColorProfile::new_gray_with_gamma(1.0), &[9; 3]), "ICC profile is ignored"),
        ("c.exr", unknown, "acme:log"),
        ("d.hdr", b"#?RADIANCE\nEXPOSURE=0\n\n-Y 1 +X 1\n\x80\0\0\x81".into(), "EXPOSURE=0"),
        ("e.png", flat_png([1.0, 0.0, 0.0], &[(b"cICP", &[9, 13, 0, 1])]), "64 pixels have colours beyond"),
    ] {
        scratch.write(name, bytes);
        let warnings = scratch.warnings(&format!("apply {name} --no-bloom -o out.hdr"));
        assert!(warnings.lines().count() == 1 && warnings.contains(name) && warnings.contains(words), "{warnings}");
    }
}

#[test]
fn halos_are_round_on_the_screen_and_every_format_keeps_the_shape_of_the_pixels() {
    let scratch = Scratch::new();
    // A lamp that is square on the screen, in pixels twice as wide as they are tall, and the same turned over.
    for (size, density, name) in [([64, 128], [1, 2], "wide"), ([128, 64], [2, 1], "tall")] {
        let inside = |at: u32, length: u32| (2 * at + 1).abs_diff(length) < length / 32;
        let lamp =
            paint(size[0], size[1], Encoding::Srgb, |x, y| grey(f32::from(inside(x, size[0]) && inside(y, size[1]))));
        let bytes = with_chunks(&encode(&lamp, "png"), &[(b"pHYs", &[words(&density), vec![0]].concat())]);
        let through = ["jpg", "exr", "hdr", "png"]
            .iter()
            .fold(decode(&bytes).unwrap(), |picture, to| decode(&encode(&picture, to)).unwrap());
        scratch.save("in.png", &through);
        let halo = scratch.picture("apply in.png --halo-only --threshold 0.5 --radius 4", "exr");
        // The two pixels on either side of a point an eighth of the frame from the middle.
        let across: f32 = [0, 1].iter().map(|back| at(&halo, size[0] * 5 / 8 - back, size[1] / 2)[0]).sum();
        let down: f32 = [0, 1].iter().map(|back| at(&halo, size[0] / 2, size[1] * 5 / 8 - back)[0]).sum();
        assert!((across / down - 1.0).abs() < 0.1, "{name}: {across} and {down}");
        assert_eq!(difference(&scratch.picture("apply in.png --intensity 0", "png"), &scratch.load("in.png")).0, 0.0);
        let saved = std::fs::read(scratch.path("out.png")).unwrap();
        assert!(saved.windows(12).any(|chunk| chunk == [&b"pHYs"[..], &words(&density)].concat()), "{name}");
    }
}
