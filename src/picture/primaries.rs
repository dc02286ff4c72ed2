//! Sets of primaries, and conversions between them.

use glam::{Mat3, Vec2, Vec3};

/// CIE xy of red, green, blue and white.
pub(super) type Primaries = [Vec2; 4];

const fn with_white([red, green, blue]: [[f32; 2]; 3], white: [f32; 2]) -> Primaries {
    [Vec2::from_array(red), Vec2::from_array(green), Vec2::from_array(blue), Vec2::from_array(white)]
}

const D65: [f32; 2] = [0.3127, 0.3290];
const ACES_WHITE: [f32; 2] = [0.32168, 0.33767];
const ILLUMINANT_C: [f32; 2] = [0.310, 0.316];
const P3: [[f32; 2]; 3] = [[0.680, 0.320], [0.265, 0.690], [0.150, 0.060]];

pub(super) const REC_709: Primaries = with_white([[0.64, 0.33], [0.30, 0.60], [0.15, 0.06]], D65);
pub(super) const REC_2020: Primaries = with_white([[0.708, 0.292], [0.170, 0.797], [0.131, 0.046]], D65);
pub(super) const DISPLAY_P3: Primaries = with_white(P3, D65);
pub(super) const ADOBE_RGB: Primaries = with_white([[0.64, 0.33], [0.21, 0.71], [0.15, 0.06]], D65);
pub(super) const ACES_AP0: Primaries = with_white([[0.7347, 0.2653], [0.0, 1.0], [0.0001, -0.0770]], ACES_WHITE);
pub(super) const ACES_AP1: Primaries = with_white([[0.713, 0.293], [0.165, 0.830], [0.128, 0.044]], ACES_WHITE);
pub(super) const XYZ: Primaries = with_white([[1.0, 0.0], [0.0, 1.0], [0.0, 0.0]], [1.0 / 3.0; 2]);

/// By their code in ITU-T H.273.
pub(super) fn of_code(code: u8) -> Option<Primaries> {
    Some(match code {
        1 => REC_709,
        4 => with_white([[0.67, 0.33], [0.21, 0.71], [0.14, 0.08]], ILLUMINANT_C),
        5 => with_white([[0.64, 0.33], [0.29, 0.60], [0.15, 0.06]], D65),
        6 | 7 => with_white([[0.630, 0.340], [0.310, 0.595], [0.155, 0.070]], D65),
        8 => with_white([[0.681, 0.319], [0.243, 0.692], [0.145, 0.049]], ILLUMINANT_C),
        9 => REC_2020,
        10 => XYZ,
        11 => with_white(P3, [0.314, 0.351]),
        12 => DISPLAY_P3,
        22 => with_white([[0.630, 0.340], [0.295, 0.605], [0.155, 0.077]], D65),
        _ => return None,
    })
}

/// From XYZ to the cone responses of the Bradford model.
const BRADFORD: Mat3 =
    Mat3::from_cols_array(&[0.8951, -0.7502, 0.0389, 0.2664, 1.7135, -0.0685, -0.1614, 0.0367, 1.0296]);

/// The matrix that takes colours with these primaries to Rec. 709. `None` if they span no colour space.
pub(super) fn to_rec_709(primaries: Primaries) -> Option<Mat3> {
    to_rec_709_seeing_as_white(primaries, primaries[3])
}

/// The same, where the colour that looks white is not that of equal channels.
pub(super) fn to_rec_709_seeing_as_white(primaries: Primaries, neutral: Vec2) -> Option<Mat3> {
    let is_near = |ours: &Vec2, theirs: Vec2| ours.abs_diff_eq(theirs, 1e-3);
    if primaries.iter().zip(REC_709).all(|(ours, theirs)| is_near(ours, theirs)) && is_near(&neutral, REC_709[3]) {
        return Some(Mat3::IDENTITY);
    }
    // Channels that are X, Y and Z themselves are absolute; any other white is adapted to ours.
    let adaptation = if primaries[..3] == XYZ[..3] && neutral == primaries[3] {
        Mat3::IDENTITY
    } else {
        let gains = (BRADFORD * white(REC_709[3])) / (BRADFORD * white(neutral));
        BRADFORD.inverse() * Mat3::from_diagonal(gains) * BRADFORD
    };
    Some(to_xyz(REC_709)?.inverse() * adaptation * to_xyz(primaries)?).filter(is_usable)
}

/// Whether colours can be taken through a matrix and back.
pub(super) fn is_usable(matrix: &Mat3) -> bool {
    matrix.is_finite() && (1e-4..1e4).contains(&matrix.determinant().abs())
}

/// Takes linear pixels from the primaries whose matrix to Rec. 709 is `from`, to those of `to`.
pub(crate) fn convert(pixels: &mut [[f32; 4]], from: Mat3, to: Mat3) {
    if from == to {
        return;
    }
    let [x, y, z] = (to.inverse() * from).transpose().to_cols_array_2d();
    for pixel in pixels {
        // Mixed in, a NaN or an infinity would spoil the other channels.
        if (pixel[0] + pixel[1] + pixel[2]).is_finite() {
            let [red, green, blue, _] = *pixel;
            pixel[0] = x[0] * red + x[1] * green + x[2] * blue;
            pixel[1] = y[0] * red + y[1] * green + y[2] * blue;
            pixel[2] = z[0] * red + z[1] * green + z[2] * blue;
        }
    }
}

pub(super) fn to_xyz(primaries: Primaries) -> Option<Mat3> {
    let directions = Mat3::from_cols(xyz(primaries[0]), xyz(primaries[1]), xyz(primaries[2]));
    (directions.determinant().abs() > 1e-6)
        .then(|| directions * Mat3::from_diagonal(directions.inverse() * white(primaries[3])))
}

fn white(xy: Vec2) -> Vec3 {
    xyz(xy) / xy.y
}

fn xyz(xy: Vec2) -> Vec3 {
    xy.extend(1.0 - xy.x - xy.y)
}
