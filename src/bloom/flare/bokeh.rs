//! The aperture's shape, as the horizontal spans of a blur.

use std::f32::consts::{PI, TAU};

use glam::{FloatExt, Vec2};

use crate::bloom::Settings;

/// In texels.
pub const LARGEST_RADIUS: f32 = 10.0;
/// As many as the push constants hold.
pub const MOST_SPANS: usize = 30;
/// The places within a texel at which a span can end, as in `grid.glsl`.
pub const STEPS: u32 = 4;
const ROWS: usize = 2 * LARGEST_RADIUS as usize + 1;
/// The lines across each row at which the shape is measured.
const LINES: usize = 8;

/// The spans as `bokeh.frag` unpacks them, and how many there are. A row takes several where a shallow edge
/// crosses it, which would otherwise show as stairs.
pub fn spans(settings: &Settings, radius: f32) -> ([i32; MOST_SPANS], usize) {
    let (blades, mut normals) = (settings.aperture_blades as usize, [Vec2::ZERO; 16]);
    for (nth, normal) in normals.iter_mut().enumerate().take(blades) {
        *normal = Vec2::from_angle(-settings.aperture_rotation.to_radians() - TAU * nth as f32 / blades as f32);
    }
    // Curved blades bulge out to the circle through the corners, which then cuts the polygon's corners off.
    let apothem = radius * (PI / blades as f32).cos().lerp(1.0, settings.aperture_roundness);
    let rows: [[_; LINES]; ROWS] = std::array::from_fn(|row| {
        let y = |line: usize| row as f32 - LARGEST_RADIUS - 0.5 + (line as f32 + 0.5) / LINES as f32;
        std::array::from_fn(|line| chord(&normals[..blades], apothem, radius, y(line)))
    });
    let mut tolerances = std::iter::successors(Some(1.25), |tolerance| Some(tolerance * 1.1));
    tolerances.find_map(|tolerance| merged(&rows, tolerance)).expect("one span for each row fits")
}

/// Makes one span of a row's chords for as long as their ends stay within `tolerance`. `None` if they are too many.
fn merged(rows: &[[Option<Vec2>; LINES]], tolerance: f32) -> Option<([i32; MOST_SPANS], usize)> {
    let (mut spans, mut count) = ([0; MOST_SPANS], 0);
    for (row, chords) in (-LARGEST_RADIUS as i8..).zip(rows) {
        let mut chords = chords.iter().flatten().copied().peekable();
        while let Some(first) = chords.next() {
            let alike = std::iter::from_fn(|| chords.next_if(|ends| ends.abs_diff_eq(first, tolerance)));
            let (sum, lines) = alike.fold((first, 1), |(sum, lines), ends| (sum + ends, lines + 1));
            let ends = (sum * STEPS as f32 / f32::from(lines)).round();
            *spans.get_mut(count)? =
                i32::from_le_bytes([row, ends.x as i8, ends.y as i8, lines].map(i8::cast_unsigned));
            count += 1;
        }
    }
    Some((spans, count))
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
