//! What EXIF data says of a picture's orientation, pixels and colours.

use exif::{In, Tag, Value};
use glam::Vec2;

use super::curve::Curve;
use super::primaries;
use super::profile::Space;
use super::shape::{Orientation, Shape};

/// The `ColorSpace` of all that is not sRGB.
const UNCALIBRATED: u32 = 0xffff;

#[derive(Default)]
pub(super) struct Exif {
    pub orientation: Orientation,
    pub shape: Option<Shape>,
    /// Unless it is sRGB.
    pub space: Option<Space>,
}

impl Exif {
    pub fn read(bytes: &[u8], warnings: &mut Vec<String>) -> Self {
        let bytes = bytes.strip_prefix(b"Exif\0\0").unwrap_or(bytes);
        let read = exif::Reader::new().continue_on_error(true).read_raw(bytes.to_vec());
        // Cameras often spoil parts that do not matter here.
        let Ok(data) = read.or_else(|error| error.distill_partial_result(|_| ())) else {
            warnings.push("its EXIF data is damaged, so any orientation in it is ignored".into());
            return Self::default();
        };
        let value = |tag| data.get_field(tag, In::PRIMARY).map(|field| &field.value);
        let whole = |tag| value(tag)?.get_uint(0);
        let number = |tag, nth: usize| match value(tag)? {
            Value::Rational(numbers) => numbers.get(nth).map(|number| number.to_f32()),
            _ => None,
        };
        let point = |tag, nth: usize| Some(Vec2::new(number(tag, 2 * nth)?, number(tag, 2 * nth + 1)?));

        let is_adobe = matches!(value(Tag::InteroperabilityIndex), Some(Value::Ascii(names)) if names == &[b"R03"]);
        let corner = |nth| point(Tag::PrimaryChromaticities, nth);
        let stated = || Some([corner(0)?, corner(1)?, corner(2)?, point(Tag::WhitePoint, 0)?]);
        let space = match whole(Tag::ColorSpace) {
            // Some cameras write 2 for Adobe RGB, which the standard does not have.
            Some(code) if code == 2 || code == UNCALIBRATED && is_adobe => {
                Some((primaries::ADOBE_RGB, Curve::ADOBE_RGB))
            }
            Some(UNCALIBRATED) | None => {
                let gamma = number(Tag::Gamma, 0).filter(|gamma| (0.1..10.0).contains(gamma));
                (gamma.is_some() || stated().is_some())
                    .then(|| (stated().unwrap_or(primaries::REC_709), gamma.map_or(Curve::Srgb, Curve::Power)))
            }
            _ => None,
        };
        let unit = Shape::unit(whole(Tag::ResolutionUnit).unwrap_or(2).wrapping_sub(1));
        Self {
            orientation: whole(Tag::Orientation).map(Orientation::of_exif).unwrap_or_default(),
            shape: number(Tag::XResolution, 0)
                .zip(number(Tag::YResolution, 0))
                .and_then(|(x, y)| Shape::of_density(x, y, unit)),
            space: space
                .and_then(|(primaries, curve)| Some(Space { curve, to_rec_709: primaries::to_rec_709(primaries)? })),
        }
    }
}
