//! What a PNG's or a JPEG's values mean, and the tags that said so.

use glam::Mat3;

use super::curve::Curve;
use super::primaries;

/// A colour space.
#[derive(Clone, PartialEq)]
pub(super) struct Space {
    pub curve: Curve,
    /// From its primaries to Rec. 709.
    pub to_rec_709: Mat3,
}

impl Space {
    pub const SRGB: Self = Self { curve: Curve::Srgb, to_rec_709: Mat3::IDENTITY };
    pub const LINEAR: Self = Self { curve: Curve::Linear, to_rec_709: Mat3::IDENTITY };

    /// By the codes of ITU-T H.273.
    pub fn of_codes(primaries: u8, transfer: u8) -> Option<Self> {
        Some(Self {
            curve: Curve::of_code(transfer)?,
            to_rec_709: primaries::to_rec_709(primaries::of_code(primaries)?)?,
        })
    }

    /// From values with straight alpha to premultiplied light, in the primaries whose matrix is `to`.
    pub fn to_light(&self, pixels: &mut [[f32; 4]], to: Mat3) {
        self.curve.decode_codes(pixels);
        for pixel in &mut *pixels {
            *pixel = [pixel[0] * pixel[3], pixel[1] * pixel[3], pixel[2] * pixel[3], pixel[3]];
        }
        primaries::convert(pixels, self.to_rec_709, to);
    }

    /// The opposite. What the space cannot hold is clipped.
    pub fn to_values(&self, pixels: &mut [[f32; 4]], from: Mat3) {
        primaries::convert(pixels, from, self.to_rec_709);
        for pixel in &mut *pixels {
            let scale = if pixel[3] > 0.0 { 1.0 / pixel[3].min(1.0) } else { 0.0 };
            // NaN is black, and infinity must not become NaN in a curve.
            let straight = |light: f32| if light * scale > 0.0 { (light * scale).min(1e6) } else { 0.0 };
            *pixel = [straight(pixel[0]), straight(pixel[1]), straight(pixel[2]), pixel[3]];
        }
        self.curve.encode(pixels);
        for pixel in pixels {
            *pixel = [pixel[0].min(1.0), pixel[1].min(1.0), pixel[2].min(1.0), pixel[3]];
        }
    }
}

/// A space with its tags, which are written again as they were read.
#[derive(Clone)]
pub(super) struct Profile {
    pub space: Space,
    /// An ICC profile for RGB. One that could not be understood is kept too.
    pub icc: Option<Vec<u8>>,
    /// A PNG's own chunks on colour, by name. Without any, a PNG gets the ICC profile.
    pub chunks: Vec<([u8; 4], Vec<u8>)>,
}

impl Profile {
    pub const SRGB: Self = Self::of(Space::SRGB);

    pub const fn of(space: Space) -> Self {
        Self { space, icc: None, chunks: Vec::new() }
    }
}
