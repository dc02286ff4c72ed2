//! Radiance HDR. The header is read here, and the rows by the `image` crate.

use std::io::{self, Read, Write};

use glam::{Vec2, Vec3};
use image::codecs::hdr::{HdrDecoder, HdrEncoder};
use image::{ImageDecoder, Rgb};

use super::profile::Space;
use super::shape::{Orientation, PixelShape};
use super::{Cause, Encoding, Format, Picture, affordable_extent, primaries, raster};
use crate::one_line::one_line;

/// What the shared exponent can hold.
const SMALLEST: f32 = 1e-32;
const LARGEST: f32 = 1e37;

/// What a file's header says, to be said again by the file that is made from it.
pub(super) struct Header {
    /// All but the format and the pixels' shape.
    lines: Vec<String>,
    /// What the light was multiplied by.
    gain: Vec3,
    pub space: Space,
    /// Whether the channels are X, Y and Z. A file that is made from it has RGB.
    pub is_xyz: bool,
    aspect: f32,
}

impl Header {
    pub const PLAIN: Self =
        Self { lines: Vec::new(), gain: Vec3::ONE, space: Space::LINEAR, is_xyz: false, aspect: 1.0 };

    fn read(text: &str, warnings: &mut Vec<String>) -> Result<Self, Cause> {
        let (mut header, mut ignored) = (Self::PLAIN, None);
        for line in text.lines().skip(1) {
            // An indented line is the header of a file that this one was made from.
            let (key, value) = line.split_once('=').unwrap_or_default();
            let numbers: Vec<f32> = value.split_whitespace().map_while(|word| word.parse().ok()).take(8).collect();
            let is_gain = numbers.iter().all(|number| number.is_normal() && *number > 0.0);
            let mut is_kept = true;
            match (key, &numbers[..]) {
                ("FORMAT", _) => {
                    (is_kept, header.is_xyz) = match value.trim() {
                        "32-bit_rle_rgbe" => (false, false),
                        "32-bit_rle_xyze" => (false, true),
                        other => {
                            return Err(Cause::Unsupported(format!(
                                "a Radiance file of the format {:?}",
                                one_line(other, 40)
                            )));
                        }
                    }
                }
                ("EXPOSURE", &[gain, ..]) if is_gain => header.gain *= gain,
                ("COLORCORR", &[red, green, blue, ..]) if is_gain => header.gain *= Vec3::new(red, green, blue),
                // It is height over width.
                ("PIXASPECT", &[aspect, ..]) if is_gain => (is_kept, header.aspect) = (false, header.aspect / aspect),
                ("PRIMARIES", _) if let Some(matrix) = to_rec_709(&numbers) => header.space.to_rec_709 = matrix,
                // ImageMagick writes both of these for a picture that states nothing.
                ("GAMMA", &[1.0]) | ("PRIMARIES", &[0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]) => {}
                ("EXPOSURE" | "COLORCORR" | "PIXASPECT" | "PRIMARIES" | "GAMMA", _) => {
                    (is_kept, ignored) = (false, Some(line))
                }
                _ => {}
            }
            header.lines.extend(is_kept.then(|| line.to_owned()));
        }
        warnings.extend(
            ignored.map(|line| format!("the line \"{line:.80}\" of its header cannot be used, and is ignored")),
        );
        if header.is_xyz {
            header.space.to_rec_709 = primaries::to_rec_709(primaries::XYZ).unwrap_or_default();
        }
        let is_sound = header.gain.is_finite() && header.gain.recip().is_finite() && header.aspect.is_normal();
        if is_sound {
            Ok(header)
        } else {
            Err(Cause::damaged(Format::Radiance, "its header's factors multiply to 0 or infinity"))
        }
    }
}

fn to_rec_709(numbers: &[f32]) -> Option<glam::Mat3> {
    let points: &[[f32; 2]; 4] = numbers.as_chunks().0.try_into().ok()?;
    primaries::to_rec_709(points.map(Vec2::from))
}

/// The pixels are in the header's primaries.
pub(super) fn decode(bytes: &[u8], warnings: &mut Vec<String>) -> Result<(Picture, Header), Cause> {
    let cut_off = || Cause::CutOff(Format::Radiance);
    let mut lines = bytes.split_inclusive(|&byte| byte == b'\n');
    let text_length = lines.by_ref().take_while(|line| !matches!(*line, b"\n" | b"\r\n")).map(<[u8]>::len).sum();
    let size_line = lines.next().filter(|line| line.ends_with(b"\n")).ok_or_else(cut_off)?;
    let rows = &bytes[text_length..];
    let rows = &rows[rows.iter().position(|&byte| byte == b'\n').ok_or_else(cut_off)? + 1 + size_line.len()..];
    let header = Header::read(&String::from_utf8_lossy(&bytes[..text_length]), warnings)?;
    let (length, count, orientation) = read_size(&String::from_utf8_lossy(size_line))
        .ok_or_else(|| Cause::damaged(Format::Radiance, "its size is not given like -Y 480 +X 640"))?;
    let stored = affordable_extent(length, count)?;

    let cause = |error| Cause::from_image(Format::Radiance, error);
    let plain = format!("#?RADIANCE\n\n-Y {count} +X {length}\n");
    let mut colours = vec![[0f32; 3]; (length * count) as usize];
    let decoder = HdrDecoder::new_nonstrict(plain.as_bytes().chain(rows)).map_err(cause)?;
    decoder.read_image(bytemuck::cast_slice_mut(&mut colours)).map_err(cause)?;
    let (colours, gain) = (colours.as_slice(), header.gain.to_array());
    let light = |at: usize| [colours[at][0] / gain[0], colours[at][1] / gain[1], colours[at][2] / gain[2], 1.0];
    let (extent, pixels) = orientation.arrange(stored, light);
    let shape = PixelShape { aspect: header.aspect, per_metre: None };
    Ok((Picture { shape, ..Picture::new(extent, Encoding::Linear, pixels) }, header))
}

/// The length of a stored row, the number of rows, and how they lie. Y points up.
fn read_size(line: &str) -> Option<(u64, u64, Orientation)> {
    let mut words = line.split_whitespace();
    let [outer, count, inner, length] = [words.next()?, words.next()?, words.next()?, words.next()?];
    let transposes = outer.ends_with('X');
    let (x, y) = if transposes { (outer, inner) } else { (inner, outer) };
    let orientation = Orientation { transposes, right_to_left: x == "-X", bottom_up: y == "+Y" };
    (matches!(x, "+X" | "-X") && matches!(y, "+Y" | "-Y")).then_some((
        length.parse().ok()?,
        count.parse().ok()?,
        orientation,
    ))
}

pub(super) fn encode(picture: &Picture, header: &Header, writer: &mut impl Write) -> io::Result<()> {
    let storable = |light: f32| if light >= SMALLEST { light.min(LARGEST) } else { 0.0 };
    let (width, height, gain) = (picture.extent.width as usize, picture.extent.height, header.gain.to_array());
    writeln!(writer, "#?RADIANCE")?;
    header.lines.iter().try_for_each(|line| writeln!(writer, "{line}"))?;
    if picture.shape.aspect != 1.0 {
        writeln!(writer, "PIXASPECT={}", 1.0 / picture.shape.aspect)?;
    }
    write!(writer, "FORMAT=32-bit_rle_rgbe\n\n-Y {height} +X {width}\n")?;
    // The encoder writes only whole files, so each row is taken from a file of its own.
    let (size_line, mut file) = (format!("+X {width}\n"), Vec::new());
    for row in picture.pixels.chunks(width) {
        let colours: Vec<_> = row
            .iter()
            .map(|p| Rgb([storable(p[0] * gain[0]), storable(p[1] * gain[1]), storable(p[2] * gain[2])]))
            .collect();
        file.clear();
        HdrEncoder::new(&mut file).encode(&colours, width, 1).map_err(raster::into_io)?;
        let start = file.windows(size_line.len()).position(|text| text == size_line.as_bytes());
        writer.write_all(
            &file[start.ok_or_else(|| io::Error::other("the encoder wrote no size"))? + size_line.len()..],
        )?;
    }
    Ok(())
}
