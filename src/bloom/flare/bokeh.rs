//! The aperture's shape, as the rows of a small blur.

use std::f32::consts::{PI, TAU};

use glam::{FloatExt, Vec2};

use crate::bloom::Settings;

/// In texels.
pub const LARGEST_RADIUS: f32 = 6.0;
/// The shader takes them in pairs.
pub const ROWS: usize = 2 * LARGEST_RADIUS as usize + 2;
/// The lines across each row at which the shape is measured.
const LINES: u32 = 4;

/// Each row's left end, its right end and how much of its height the shape fills, as `bokeh.frag` unpacks them.
pub fn spans(settings: &Settings, radius: f32) -> [u32; ROWS] {
    let (blades, mut normals) = (settings.aperture_blades as usize, [Vec2::ZERO; 16]);
    for (nth, normal) in normals.iter_mut().enumerate().take(blades) {
        *normal = Vec2::from_angle(-settings.aperture_rotation.to_radians() - TAU * nth as f32 / blades as f32);
    }
    // Curved blades bulge out to the circle through the corners, which then cuts the polygon's corners off.
    let apothem = radius * (PI / blades as f32).cos().lerp(1.0, settings.aperture_roundness);

    std::array::from_fn(|row| {
        let heights = (0..LINES).map(|line| row as f32 - LARGEST_RADIUS - 0.5 + (line as f32 + 0.5) / LINES as f32);
        let chords = heights.filter_map(|y| chord(&normals[..blades], apothem, radius, y));
        let (sum, count) = chords.fold((Vec2::ZERO, 0.0), |(sum, count), ends| (sum + ends, count + 1.0));
        let ends = 0.5 + sum / (f32::max(count, 1.0) * 2.0 * LARGEST_RADIUS);
        u32::from_le_bytes([ends.x, ends.y, count / LINES as f32, 0.0].map(|share| (255.0 * share).round() as u8))
    })
}

/// Where a horizontal line enters and leaves the shape.
fn chord(normals: &[Vec2], apothem: f32, radius: f32, y: f32) -> Option<Vec2> {
    let half = (radius * radius - y * y).max(0.0).sqrt();
    let (mut left, mut right) = (-half, half);
    for normal in normals {
        let edge = (apothem - normal.y * y) / normal.x;
        if normal.x.is_sign_positive() { right = right.min(edge) } else { left = left.max(edge) }
    }
    (left < right).then_some(Vec2::new(left, right))
}
