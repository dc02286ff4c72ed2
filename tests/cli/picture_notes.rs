//! What `apply` keeps of a PNG's or a JPEG's EXIF, XMP and text.

use exif::{Field, In, Rational, Tag, Value};

use crate::fixtures::{Scratch, decode, encode, gradient, with_chunks};

const XMP_IN_PNG: &[u8] = b"XML:com.adobe.xmp\0\0\0\0\0";
const XMP_IN_JPEG: &[u8] = b"http://ns.adobe.com/xap/1.0/\0";

fn holds(bytes: &[u8], part: &[u8]) -> bool {
    bytes.windows(part.len()).any(|window| window == part)
}

fn jpeg_with(segments: &[(u8, &[u8])]) -> Vec<u8> {
    let jpeg = encode(&gradient(), "jpg");
    let framed =
        |&(marker, data): &(u8, &[u8])| [&[0xFF, marker], &(data.len() as u16 + 2).to_be_bytes(), data].concat();
    [&jpeg[..2], &segments.iter().flat_map(framed).collect::<Vec<_>>(), &jpeg[2..]].concat()
}

/// The EXIF data of a photograph that lies on its side.
fn exif(is_little_endian: bool) -> Vec<u8> {
    let per_inch = |num| Value::Rational(vec![Rational { num, denom: 1 }]);
    let fields = [
        (Tag::Orientation, In::PRIMARY, Value::Short(vec![6])),
        (Tag::Copyright, In::PRIMARY, Value::Ascii(vec![b"the studio".into()])),
        (Tag::XResolution, In::PRIMARY, per_inch(100)),
        (Tag::YResolution, In::PRIMARY, per_inch(200)),
        (Tag::PixelXDimension, In::PRIMARY, Value::Long(vec![24])),
        (Tag::PixelYDimension, In::PRIMARY, Value::Short(vec![20])),
        (Tag::Compression, In::THUMBNAIL, Value::Short(vec![6])),
    ];
    let fields = fields.map(|(tag, ifd_num, value)| Field { tag, ifd_num, value });
    let (mut writer, mut data) = (exif::experimental::Writer::new(), std::io::Cursor::new(Vec::new()));
    fields.iter().for_each(|field| writer.push_field(field));
    writer.write(&mut data, is_little_endian).unwrap();
    data.into_inner()
}

#[test]
fn exif_and_xmp_cross_between_png_and_jpeg_and_describe_the_new_picture() {
    let scratch = Scratch::new();
    let xmp =
        |orientation: u8| format!(r#"<x tiff:Orientation="{orientation}" GPano:ProjectionType="equirectangular"/>"#);
    let [in_png, in_jpeg] = [XMP_IN_PNG, XMP_IN_JPEG].map(|start| [start, xmp(6).as_bytes()].concat());
    scratch.write("in.png", with_chunks(&encode(&gradient(), "png"), &[(b"eXIf", &exif(false)), (b"iTXt", &in_png)]));
    scratch.write("in.jpg", jpeg_with(&[(0xE1, &[b"Exif\0\0", &exif(true)[..]].concat()), (0xE1, &in_jpeg)]));
    for (input, output, xmp_start) in [("in.png", "out.jpg", XMP_IN_JPEG), ("in.jpg", "out.png", XMP_IN_PNG)] {
        scratch.run(&format!("apply {input} -o {output} --pad 2"));
        let bytes = std::fs::read(scratch.path(output)).unwrap();
        let data = exif::Reader::new().read_from_container(&mut std::io::Cursor::new(&bytes)).unwrap();
        let shown = |tag| data.get_field(tag, In::PRIMARY).unwrap().display_value().to_string();
        assert_eq!(
            [Tag::Copyright, Tag::PixelXDimension, Tag::PixelYDimension, Tag::XResolution, Tag::YResolution].map(shown),
            ["\"the studio\"", "24", "28", "200", "100"]
        );
        assert!(data.fields().all(|field| field.ifd_num == In::PRIMARY));
        assert_eq!(decode(&bytes).unwrap().extent().height, 28, "{output} is turned twice");
        assert!(holds(&bytes, &[xmp_start, xmp(1).as_bytes()].concat()));
    }
}

#[test]
fn text_stays_in_its_format_and_one_warning_names_what_is_left_out() {
    let scratch = Scratch::new();
    let chunks: [(&[u8; 4], &[u8]); 3] = [(b"tEXt", b"Title\0kept"), (b"prVt", b"copied"), (b"prVT", b"stale")];
    scratch.write("in.png", with_chunks(&encode(&gradient(), "png"), &chunks));
    scratch.write("in.jpg", jpeg_with(&[(0xFE, b"kept"), (0xEC, b"copied"), (0xEB, b"stale")]));
    for (input, output, left_out) in [
        ("in.png", "out.png", "chunk prVT"),
        ("in.png", "out.exr", "chunk prVT, chunk prVt, text"),
        ("in.jpg", "out.jpg", "segment APP11"),
        ("in.jpg", "out.png", "comments, segment APP11, segment APP12"),
    ] {
        let warnings = scratch.warnings(&format!("apply {input} -o {output} --no-bloom"));
        assert_eq!(warnings.trim_end(), format!("warning: {output}: it is written without the input's {left_out}"));
        let (bytes, is_alike) = (std::fs::read(scratch.path(output)).unwrap(), input[2..] == output[3..]);
        assert_eq!(["kept", "copied", "stale"].map(|it| holds(&bytes, it.as_bytes())), [is_alike, is_alike, false]);
        assert_eq!(decode(&bytes).unwrap().extent(), gradient().extent());
    }
}

#[test]
fn xmp_is_left_out_if_a_jpeg_cannot_hold_it_or_it_names_a_gain_map() {
    let scratch = Scratch::new();
    let long = [XMP_IN_PNG, &[b' '; 70_000]].concat();
    scratch.write("in.png", with_chunks(&encode(&gradient(), "png"), &[(b"iTXt", &long)]));
    scratch.write("in.jpg", jpeg_with(&[(0xE1, &[XMP_IN_JPEG, b"<x hdrgm:Version='1.0'/>"].concat())]));
    for input in ["in.png", "in.jpg"] {
        assert!(scratch.warnings(&format!("apply {input} -o out.jpg --no-bloom")).contains("without the input's XMP"));
        assert!(!holds(&std::fs::read(scratch.path("out.jpg")).unwrap(), XMP_IN_JPEG));
    }
}

#[test]
fn exif_whose_directories_link_to_each_other_many_times_is_read_once() {
    // Following every link would visit 8,000,000,000,000 entries.
    const ENTRIES: u16 = 20_000;
    let start = |nth: u32| 8 + nth * (6 + 12 * u32::from(ENTRIES));
    let directory = |tag: u16, value: u32| {
        let entry = [&tag.to_be_bytes()[..], &[0, 4, 0, 0, 0, 1], &value.to_be_bytes()].concat();
        [&ENTRIES.to_be_bytes()[..], &entry.repeat(ENTRIES.into()), &[0; 4]].concat()
    };
    let exif = [b"MM\0*\0\0\0\x08".into(), directory(0x8769, start(1)), directory(0xA005, start(2)), directory(9, 0)];
    let png = with_chunks(&encode(&gradient(), "png"), &[(b"eXIf", &exif.concat())]);
    assert_eq!(decode(&png).unwrap().extent(), gradient().extent());
}

/// The names of a PNG's chunks, in order.
fn chunk_names(png: &[u8]) -> String {
    let (mut rest, mut names) = (&png[8..], Vec::new());
    while let Some((length, after)) = rest.split_first_chunk() {
        names.push(String::from_utf8_lossy(&after[..4]));
        rest = &after[8 + u32::from_be_bytes(*length) as usize..];
    }
    names.dedup();
    names.join(" ")
}

#[test]
fn a_chunk_stays_on_its_side_of_the_pixels() {
    let (scratch, plain) = (Scratch::new(), encode(&gradient(), "png"));
    // Both files are the same up to the new chunks, which follow the header.
    let (early, late) = (with_chunks(&plain, &[(b"eaRl", b"1")]), with_chunks(&plain, &[(b"laTe", b"2")]));
    let (body, end) = early.split_at(early.len() - 12);
    scratch.write("in.png", [body, &late[33..33 + 13], end].concat());
    scratch.run("apply in.png -o out.png");
    assert!(chunk_names(&std::fs::read(scratch.path("out.png")).unwrap()).ends_with("eaRl IDAT laTe IEND"));
}

#[test]
fn a_mastering_display_is_kept_only_beside_its_code_points() {
    let (scratch, plain) = (Scratch::new(), encode(&gradient(), "png"));
    let display: (_, &[u8]) = (b"mDCV", &[1; 24]);
    for (codes, is_kept) in [(Some([9, 16, 0, 1]), true), (Some([200, 200, 0, 1]), false), (None, false)] {
        let chunks: Vec<_> = codes.iter().map(|codes| (b"cICP", &codes[..])).chain([display]).collect();
        scratch.write("in.png", with_chunks(&plain, &chunks));
        let warnings = scratch.warnings("apply in.png -o out.png");
        let names = chunk_names(&std::fs::read(scratch.path("out.png")).unwrap());
        assert_eq!(
            [names.contains("cICP"), names.contains("mDCV"), !warnings.contains("mDCV")],
            [is_kept; 3],
            "{names}"
        );
    }
}
