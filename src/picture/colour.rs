//! Conversions between sRGB and linear light, and between sets of primaries.

use std::sync::LazyLock;

use glam::{Mat3, Vec2, Vec3};

/// Linear light for every 16-bit sRGB code, among which are all the 8-bit ones.
static DECODED: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let decode = |value: f32| if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) };
    (0..=u16::MAX).map(|code| decode(f32::from(code) / 65535.0)).collect()
});

pub(super) fn srgb_to_linear(pixels: &mut [[f32; 4]]) {
    let table = DECODED.as_slice();
    for pixel in pixels {
        let alpha = pixel[3];
        pixel[0] = table[(pixel[0] * 65535.0 + 0.5) as u16 as usize] * alpha;
        pixel[1] = table[(pixel[1] * 65535.0 + 0.5) as u16 as usize] * alpha;
        pixel[2] = table[(pixel[2] * 65535.0 + 0.5) as u16 as usize] * alpha;
    }
}

pub(super) fn linear_to_srgb(pixels: &mut [[f32; 4]]) {
    let encode = |light: f32| match light {
        1.0.. => 1.0,
        0.0031308.. => 1.055 * light.powf(1.0 / 2.4) - 0.055,
        0.0.. => 12.92 * light,
        _ => 0.0,
    };
    for pixel in pixels {
        let [red, green, blue, alpha] = *pixel;
        let scale = if alpha > 0.0 { 1.0 / alpha.min(1.0) } else { 0.0 };
        *pixel = [encode(red * scale), encode(green * scale), encode(blue * scale), alpha];
    }
}

/// CIE xy of red, green, blue and white.
pub(super) type Primaries = [Vec2; 4];

const REC_709: Primaries =
    [Vec2::new(0.64, 0.33), Vec2::new(0.30, 0.60), Vec2::new(0.15, 0.06), Vec2::new(0.3127, 0.3290)];
/// From XYZ to the cone responses of the Bradford model.
const BRADFORD: Mat3 =
    Mat3::from_cols_array(&[0.8951, -0.7502, 0.0389, 0.2664, 1.7135, -0.0685, -0.1614, 0.0367, 1.0296]);

/// The matrix that takes colours with these primaries to Rec. 709. `None` if there is nothing to
/// do, or the primaries span no colour space.
pub(super) fn to_rec_709(primaries: Primaries) -> Option<Mat3> {
    if primaries.iter().zip(REC_709).all(|(ours, theirs)| ours.abs_diff_eq(theirs, 1e-3)) {
        return None;
    }
    // Channels that are X, Y and Z themselves are absolute; any other white is adapted to ours.
    let adaptation = if primaries[..3] == [Vec2::X, Vec2::Y, Vec2::ZERO] {
        Mat3::IDENTITY
    } else {
        let gains = (BRADFORD * white(REC_709)) / (BRADFORD * white(primaries));
        BRADFORD.inverse() * Mat3::from_diagonal(gains) * BRADFORD
    };
    Some(to_xyz(REC_709)?.inverse() * adaptation * to_xyz(primaries)?).filter(Mat3::is_finite)
}

fn to_xyz(primaries: Primaries) -> Option<Mat3> {
    let directions = Mat3::from_cols(xyz(primaries[0]), xyz(primaries[1]), xyz(primaries[2]));
    (directions.determinant().abs() > 1e-6)
        .then(|| directions * Mat3::from_diagonal(directions.inverse() * white(primaries)))
}

fn white(primaries: Primaries) -> Vec3 {
    xyz(primaries[3]) / primaries[3].y
}

fn xyz(xy: Vec2) -> Vec3 {
    xy.extend(1.0 - xy.x - xy.y)
}
