//! ICC profiles. Curves with a matrix become a [`Space`]; lookup tables take the pixels to sRGB.

use std::borrow::Cow;

use glam::{DMat3, Mat3};
use moxcms::{ColorProfile, DataColorSpace, Layout, RenderingIntent, ToneReprCurve, TransformOptions, Xyzd};

use super::curve::Curve;
use super::primaries;
use super::profile::{Profile, Space};

/// A CIE lightness of 50.
const LIGHTEST_BLACK: f32 = 0.18;
/// The tags that say what a picture's samples mean.
const COLOUR_TAGS: [&[u8; 4]; 12] =
    [b"rXYZ", b"gXYZ", b"bXYZ", b"rTRC", b"gTRC", b"bTRC", b"kTRC", b"wtpt", b"chad", b"cicp", b"A2B0", b"A2B1"];

/// What a file's samples are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Model {
    Grey,
    Rgb,
    /// Inks, where 1 is the most.
    Cmyk,
}

pub(super) enum Reading {
    Described(Profile),
    /// Only [`Tables::convert`] can tell what the samples mean.
    Tabled(Tables),
}

pub(super) struct Tables(std::sync::Arc<moxcms::TransformF32Executor>, Model);

/// Fails with the reason why the profile cannot be used.
pub(super) fn read(bytes: &[u8], model: Model) -> Result<Reading, String> {
    let profile = with_only_colour_tags(bytes).and_then(|bytes| ColorProfile::new_from_slice(&bytes).ok());
    let profile = profile.ok_or("it is damaged")?;
    let model = match (profile.color_space, model) {
        (DataColorSpace::Rgb, Model::Rgb | Model::Grey) => Model::Rgb,
        (DataColorSpace::Gray, Model::Grey) | (DataColorSpace::Cmyk, Model::Cmyk) => model,
        (other, _) => return Err(format!("it is for {other:?}, which the picture is not")),
    };
    let coded =
        profile.cicp.and_then(|it| Space::of_codes(it.color_primaries as u8, it.transfer_characteristics as u8));
    let has_tables = profile.lut_a_to_b_perceptual.is_some() || profile.lut_a_to_b_colorimetric.is_some();
    let space = match coded.filter(|space| space.curve.is_hdr()) {
        Some(hdr) => Some(hdr),
        None if has_tables => return Tables::of(&profile, model).map(Reading::Tabled),
        None if model == Model::Grey => grey_space(&profile),
        None => matrix_space(&profile),
    };
    let space = space.ok_or("its curves or its primaries are missing or make no sense")?;
    Ok(Reading::Described(Profile { icc: (model == Model::Rgb).then(|| bytes.to_vec()), ..Profile::of(space) }))
}

/// A copy whose table lists each of [`COLOUR_TAGS`] once at most. The parser copies what every tag and every
/// translation of a text points to, so a few kilobytes that point to one place many times would take gigabytes.
fn with_only_colour_tags(bytes: &[u8]) -> Option<Vec<u8>> {
    const HEADER_BYTES: usize = 128;
    let (count, rest) = bytes.get(HEADER_BYTES..)?.split_first_chunk()?;
    let entries = rest.as_chunks::<12>().0.get(..u32::from_be_bytes(*count) as usize)?;
    let kept: Vec<_> =
        COLOUR_TAGS.iter().filter_map(|tag| entries.iter().find(|entry| entry.starts_with(*tag))).copied().collect();
    let table = [&(kept.len() as u32).to_be_bytes(), kept.as_flattened()].concat();
    let mut copy = bytes.to_vec();
    copy[HEADER_BYTES..][..table.len()].copy_from_slice(&table);
    Some(copy)
}

/// For a profile that could not be read: another program may, so it stays if it says that it is for RGB.
pub(super) fn kept_unread(bytes: &[u8]) -> Option<Vec<u8>> {
    (bytes.get(16..20) == Some(b"RGB ")).then(|| bytes.to_vec())
}

fn matrix_space(profile: &ColorProfile) -> Option<Space> {
    let curves = [&profile.red_trc, &profile.green_trc, &profile.blue_trc]
        .map(|curve| curve.as_ref()?.make_linear_evaluator().ok());
    let [Some(red), Some(green), Some(blue)] = curves else { return None };
    let curve = Curve::sampled(|channel, value| [&red, &green, &blue][channel].evaluate_value(value))?;
    let matrix = (colorants(&ColorProfile::new_srgb()).inverse() * colorants(profile)).as_mat3();
    // Profiles round their numbers, which would tint white.
    let matrix = Mat3::from_diagonal((matrix * glam::Vec3::ONE).recip()) * matrix;
    let to_rec_709 = if matrix.abs_diff_eq(Mat3::IDENTITY, 2e-3) { Mat3::IDENTITY } else { matrix };
    primaries::is_usable(&to_rec_709).then_some(Space { curve, to_rec_709 })
}

fn grey_space(profile: &ColorProfile) -> Option<Space> {
    let curve = profile.gray_trc.as_ref()?.make_linear_evaluator().ok()?;
    let light = |value: f32| match (profile.pcs, curve.evaluate_value(value)) {
        // The curve then gives CIE lightness.
        (DataColorSpace::Lab, lightness) if lightness > 0.08 => ((lightness + 0.16) / 1.16).powi(3),
        (DataColorSpace::Lab, lightness) => lightness / 9.033,
        (_, light) => light,
    };
    Some(Space { curve: Curve::sampled(|_, value| light(value))?, ..Space::SRGB })
}

/// From linear RGB to XYZ under D50.
fn colorants(profile: &ColorProfile) -> DMat3 {
    DMat3::from_cols_array_2d(
        &[profile.red_colorant, profile.green_colorant, profile.blue_colorant].map(|it| [it.x, it.y, it.z]),
    )
}

impl Tables {
    fn of(profile: &ColorProfile, model: Model) -> Result<Self, String> {
        let layout = match model {
            Model::Grey => Layout::Gray,
            Model::Rgb => Layout::Rgb,
            Model::Cmyk => Layout::Rgba,
        };
        let is_perceptual = profile.lut_a_to_b_perceptual.is_some();
        let rendering_intent =
            if is_perceptual { RenderingIntent::Perceptual } else { RenderingIntent::RelativeColorimetric };
        let options = TransformOptions { rendering_intent, prefer_fixed_point: false, ..TransformOptions::default() };
        let transform = profile.create_transform_f32(layout, &ColorProfile::new_srgb(), Layout::Rgb, options);
        transform.map(|transform| Self(transform, model)).map_err(|error| format!("its tables cannot be used: {error}"))
    }

    /// Makes the pixels sRGB. The fourth ink is where alpha will be.
    pub fn convert(&self, pixels: &mut [[f32; 4]]) -> Result<(), String> {
        // No ink is quite black. As image editors do, the darkest that the profile has becomes the screen's black.
        let mut darkest = [[f32::from(self.1 == Model::Cmyk); 4]];
        self.transform(&mut darkest)?;
        Curve::Srgb.decode(&mut darkest);
        let black = (0.2126 * darkest[0][0] + 0.7152 * darkest[0][1] + 0.0722 * darkest[0][2]).min(LIGHTEST_BLACK);
        self.transform(pixels)?;
        Curve::Srgb.decode_codes(pixels);
        for pixel in &mut *pixels {
            pixel[..3].iter_mut().for_each(|light| *light = ((*light - black) / (1.0 - black)).clamp(0.0, 1.0));
        }
        Curve::Srgb.encode(pixels);
        Ok(())
    }

    fn transform(&self, pixels: &mut [[f32; 4]]) -> Result<(), String> {
        let Self(transform, model) = self;
        let channels = [1, 3, 4][*model as usize];
        for run in pixels.chunks_mut(4096) {
            let samples: Vec<f32> = run.iter().flat_map(|pixel| &pixel[..channels]).copied().collect();
            let mut colours = vec![[0.0; 3]; run.len()];
            transform.transform(&samples, colours.as_flattened_mut()).map_err(|error| error.to_string())?;
            for (pixel, colour) in run.iter_mut().zip(colours) {
                let [red, green, blue] = colour.map(|value| if value > 0.0 { value.min(1.0) } else { 0.0 });
                *pixel = [red, green, blue, if *model == Model::Cmyk { 1.0 } else { pixel[3] }];
            }
        }
        Ok(())
    }
}

/// The ICC profile that a file needs: the original, one made for the space, or none for sRGB.
pub(super) fn for_output(profile: &Profile) -> std::io::Result<Option<Cow<'_, [u8]>>> {
    const ENTRIES: usize = 1021;
    if profile.icc.is_some() || profile.space == Space::SRGB {
        return Ok(profile.icc.as_deref().map(Cow::Borrowed));
    }
    let mut made = ColorProfile::new_srgb();
    let matrix = colorants(&made) * profile.space.to_rec_709.as_dmat3();
    [made.red_colorant, made.green_colorant, made.blue_colorant] =
        matrix.to_cols_array_2d().map(|[x, y, z]| Xyzd { x, y, z });
    let mut ramp: Vec<_> = (0..ENTRIES).map(|entry| [entry as f32 / (ENTRIES - 1) as f32; 4]).collect();
    profile.space.curve.decode(&mut ramp);
    [made.red_trc, made.green_trc, made.blue_trc] = [0, 1, 2].map(|channel| {
        Some(match profile.space.curve {
            Curve::Power(power) => ToneReprCurve::Parametric(vec![power]),
            _ => ToneReprCurve::Lut(ramp.iter().map(|light| (light[channel] * 65535.0 + 0.5) as u16).collect()),
        })
    });
    // Either would still say sRGB.
    made.cicp = None;
    made.description = Some(moxcms::ProfileText::Localizable(vec![moxcms::LocalizableString::new(
        "en".into(),
        "US".into(),
        "RGB".into(),
    )]));
    made.encode().map(|bytes| Some(Cow::Owned(bytes))).map_err(std::io::Error::other)
}
