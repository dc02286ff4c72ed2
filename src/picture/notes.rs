//! What a PNG or a JPEG holds beside its pixels and their colour: EXIF, XMP, text and the like.

use std::collections::BTreeSet;

use super::exif::{EXIF_IN_JPEG, Exif};
use super::shape::Orientation;
use super::tiff::Tiff;
use super::{Format, Picture};

/// A PNG's chunk or a JPEG's segment: its name or marker, and its data.
pub(super) type Block<Name> = (Name, Vec<u8>);

const XMP_IN_JPEG: &[u8] = b"http://ns.adobe.com/xap/1.0/\0";
/// The keyword, and then no compression, language or translation.
const XMP_IN_PNG: &[u8] = b"XML:com.adobe.xmp\0\0\0\0\0";
const APP1: u8 = 0xE1;
/// The data that a JPEG's segment can hold.
const SEGMENT_BYTES: usize = 65_533;
/// Chunks that hold pixels, are written anew, or only describe the pixels as they were.
const SPENT_CHUNKS: [&[u8; 4]; 17] = [
    b"tRNS", b"acTL", b"fcTL", b"fdAT", b"iDOT", b"cICP", b"mDCV", b"iCCP", b"sRGB", b"gAMA", b"cHRM", b"pHYs",
    b"cLLI", b"sBIT", b"bKGD", b"hIST", b"tIME",
];

#[derive(Default)]
pub(super) struct Notes {
    pub exif: Option<Vec<u8>>,
    xmp: Option<Vec<u8>>,
    /// What only a PNG can hold, before its pixels and after them. An editor may not move a chunk across.
    pub chunks: [Vec<Block<[u8; 4]>>; 2],
    is_past_pixels: bool,
    /// What only a JPEG can hold.
    pub segments: Vec<Block<u8>>,
    /// The names of what no longer holds once the pixels have changed.
    outdated: Vec<String>,
}

impl Notes {
    pub fn add_chunk(&mut self, name: &[u8; 4], data: &[u8]) {
        // The case of a name's letters says whether it is needed for the pixels, and whether an editor may copy it.
        let (is_critical, is_safe_to_copy) = (name[0].is_ascii_uppercase(), name[3].is_ascii_lowercase());
        self.is_past_pixels |= name == b"IDAT";
        if is_critical || SPENT_CHUNKS.contains(&name) {
            return;
        }
        if name == b"eXIf" {
            self.exif.get_or_insert_with(|| data.strip_prefix(EXIF_IN_JPEG).unwrap_or(data).to_vec());
        } else if let Some(xmp) = data.strip_prefix(XMP_IN_PNG).filter(|_| name == b"iTXt") {
            self.xmp.get_or_insert_with(|| xmp.to_vec());
        } else if is_safe_to_copy || [b"sCAL", b"sTER"].contains(&name) {
            self.chunks[usize::from(self.is_past_pixels)].push((*name, data.to_vec()));
        } else {
            self.outdated.push(chunk_name(name));
        }
    }

    pub fn add_segment(&mut self, marker: u8, data: &[u8]) {
        match marker {
            APP1 if data.starts_with(EXIF_IN_JPEG) => self.exif = Some(data[EXIF_IN_JPEG.len()..].to_vec()),
            APP1 if data.starts_with(XMP_IN_JPEG) => self.xmp = Some(data[XMP_IN_JPEG.len()..].to_vec()),
            // JFIF, an ICC profile and Adobe's segment say how the old pixels were stored.
            0xE0 | 0xEE => {}
            0xE2 if data.starts_with(b"ICC_PROFILE\0") => {}
            0xE2 if data.starts_with(b"MPF\0") => self.outdated.push("further pictures".into()),
            // These hold gain maps, extra bits and signatures, each made for the old pixels.
            0xE2 | 0xEB => self.outdated.push(segment_name(marker)),
            0xE1..=0xEF | 0xFE => self.segments.push((marker, data.to_vec())),
            _ => {}
        }
    }

    /// Whether the XMP data says that a gain map follows the picture.
    pub fn names_gain_map(&self) -> bool {
        self.xmp.as_ref().is_some_and(|xmp| xmp.windows(6).any(|word| word == b"hdrgm:"))
    }

    /// Leaves only `chunks` and `segments`, as a file of `format` needs them for `picture`. Names what that leaves out.
    pub fn fit(&mut self, picture: &Picture, format: Format) -> BTreeSet<String> {
        self.update(picture);
        let mut left_out = std::mem::take(&mut self.outdated);
        // EXIF goes in last, so that it comes first, where a JPEG's readers look for it.
        for (name, data, chunk, in_png, in_jpeg) in [
            ("XMP", self.xmp.take(), b"iTXt", XMP_IN_PNG, XMP_IN_JPEG),
            ("EXIF", self.exif.take(), b"eXIf", &[], EXIF_IN_JPEG),
        ] {
            match (format, data) {
                (_, None) => {}
                (Format::Png, Some(data)) => self.chunks[0].insert(0, (*chunk, [in_png, &data].concat())),
                (Format::Jpeg, Some(data)) if in_jpeg.len() + data.len() <= SEGMENT_BYTES => {
                    self.segments.insert(0, (APP1, [in_jpeg, &data].concat()));
                }
                _ => left_out.push(name.into()),
            }
        }
        if format != Format::Png {
            left_out.extend(std::mem::take(&mut self.chunks).into_iter().flatten().map(|(name, _)| chunk_name(&name)));
        }
        if format != Format::Jpeg {
            left_out.extend(self.segments.drain(..).map(|(marker, _)| segment_name(marker)));
        }
        left_out.into_iter().collect()
    }

    /// Makes them true of `picture`, which is upright and has no gain map.
    fn update(&mut self, picture: &Picture) {
        if self.names_gain_map() {
            self.xmp = None;
            self.outdated.push("XMP".into());
        }
        let Some(bytes) = &mut self.exif else { return };
        let exif = Exif::read(bytes, &mut Vec::new());
        match Tiff::read(bytes.as_mut_slice()) {
            Some(tiff) => exif.update(tiff, picture.extent, &picture.profile.space),
            None => {
                self.exif = None;
                self.outdated.push("EXIF".into());
            }
        }
        if exif.orientation != Orientation::default() {
            self.xmp.iter_mut().for_each(|xmp| set_upright(xmp));
            // Some programs keep a second copy of EXIF as text, which would turn the picture again.
            let copies: [&[u8]; 3] = [b"Raw profile type exif\0", b"Raw profile type APP1\0", b"exif:Orientation\0"];
            for chunks in &mut self.chunks {
                chunks.retain(|(_, data)| !copies.iter().any(|keyword| data.starts_with(keyword)));
            }
        }
    }
}

/// XMP repeats EXIF's orientation, as an attribute or as an element.
fn set_upright(xmp: &mut [u8]) {
    const NAME: &[u8] = b"tiff:Orientation";
    let Some(start) = xmp.windows(NAME.len()).position(|word| word == NAME) else { return };
    let value = xmp[start + NAME.len()..].iter_mut().find(|byte| !b"=\"'> \t\r\n".contains(byte));
    if let Some(digit @ b'2'..=b'8') = value {
        *digit = b'1';
    }
}

fn chunk_name(name: &[u8; 4]) -> String {
    match name {
        b"tEXt" | b"zTXt" | b"iTXt" => "text".into(),
        _ => format!("chunk {}", name.escape_ascii()),
    }
}

fn segment_name(marker: u8) -> String {
    if marker == 0xFE { "comments".into() } else { format!("segment APP{}", marker - 0xE0) }
}
