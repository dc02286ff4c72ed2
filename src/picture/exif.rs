//! What EXIF data says of a picture's orientation, pixels and colours.

use ash::vk;
use glam::Vec2;

use super::curve::Curve;
use super::primaries;
use super::profile::Space;
use super::shape::{Orientation, PixelShape};
use super::tiff::Tiff;

/// What a JPEG puts before the data. Some programs leave it there in a PNG.
pub(super) const EXIF_IN_JPEG: &[u8] = b"Exif\0\0";
const ORIENTATION: u16 = 0x0112;
const RESOLUTIONS: [u16; 2] = [0x011A, 0x011B];
const RESOLUTION_UNIT: u16 = 0x0128;
const WHITE_POINT: u16 = 0x013E;
const PRIMARY_CHROMATICITIES: u16 = 0x013F;
const COLOR_SPACE: u16 = 0xA001;
const GAMMA: u16 = 0xA500;
const INTEROPERABILITY_INDEX: u16 = 0x0001;
/// The width and the height, as TIFF and as EXIF name them.
const SIZES: [[u16; 2]; 2] = [[0x0100, 0x0101], [0xA002, 0xA003]];
/// The `ColorSpace` of all that is not sRGB.
const UNCALIBRATED: u32 = 0xffff;

#[derive(Default)]
pub(super) struct Exif {
    pub orientation: Orientation,
    pub shape: Option<PixelShape>,
    /// Unless it is sRGB.
    pub space: Option<Space>,
}

impl Exif {
    pub fn read(bytes: &[u8], warnings: &mut Vec<String>) -> Self {
        let bytes = bytes.strip_prefix(EXIF_IN_JPEG).unwrap_or(bytes);
        let Some(tiff) = Tiff::read(bytes) else {
            warnings.push("its EXIF data is damaged, so any orientation in it is ignored".into());
            return Self::default();
        };
        let point = |tag, nth: u32| Some(Vec2::new(tiff.fraction(tag, 2 * nth)?, tiff.fraction(tag, 2 * nth + 1)?));

        let is_adobe = tiff.three_letters(INTEROPERABILITY_INDEX) == Some(b"R03");
        let corner = |nth| point(PRIMARY_CHROMATICITIES, nth);
        let stated = || Some([corner(0)?, corner(1)?, corner(2)?, point(WHITE_POINT, 0)?]);
        let space = match tiff.whole(COLOR_SPACE) {
            // Some cameras write 2 for Adobe RGB, which the standard does not have.
            Some(code) if code == 2 || code == UNCALIBRATED && is_adobe => {
                Some((primaries::ADOBE_RGB, Curve::ADOBE_RGB))
            }
            Some(UNCALIBRATED) | None => {
                let gamma = tiff.fraction(GAMMA, 0).filter(|gamma| (0.1..10.0).contains(gamma));
                (gamma.is_some() || stated().is_some())
                    .then(|| (stated().unwrap_or(primaries::REC_709), gamma.map_or(Curve::Srgb, Curve::Power)))
            }
            _ => None,
        };
        let unit = PixelShape::unit(tiff.whole(RESOLUTION_UNIT).unwrap_or(2).wrapping_sub(1));
        let [across, down] = RESOLUTIONS.map(|tag| tiff.fraction(tag, 0));
        Self {
            orientation: tiff.whole(ORIENTATION).map(Orientation::of_exif).unwrap_or_default(),
            shape: across.zip(down).and_then(|(across, down)| PixelShape::of_density(across, down, unit)),
            space: space
                .and_then(|(primaries, curve)| Some(Space { curve, to_rec_709: primaries::to_rec_709(primaries)? })),
        }
    }

    /// Makes the data that this was read from say that the picture is upright, of `extent` and without a thumbnail.
    pub fn update(&self, mut tiff: Tiff<&mut [u8]>, extent: vk::Extent2D, written_in: &Space) {
        tiff.unlink_thumbnail();
        tiff.set(ORIENTATION, 1);
        if self.orientation.transposes {
            tiff.swap(RESOLUTIONS);
        }
        for [width, height] in SIZES {
            tiff.set(width, extent.width as u16);
            tiff.set(height, extent.height as u16);
        }
        // An sRGB picture is written with no profile, so nothing would overrule another space here.
        if self.space.is_some() && *written_in == Space::SRGB {
            tiff.set(COLOR_SPACE, 1);
        }
    }
}
