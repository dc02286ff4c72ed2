//! A small head-up display. Like any interface element, 9% of it glows.

use glam::{Vec2, Vec3, Vec4, vec2, vec3};
use glowgraph::scene::{InvalidScene, Material, Node, Scene, Space};

use crate::shape::{Face, Shape};

const CYAN: Vec3 = vec3(0.35, 0.8, 1.0);
const AMBER: Vec3 = vec3(1.0, 0.55, 0.12);
const DIM: Vec3 = vec3(0.04, 0.11, 0.17);

/// Lengths are in frame heights, from the corner that each part is anchored to.
pub fn add(scene: &mut Scene) -> Result<(), InvalidScene> {
    let mut title = Shape::default();
    line(
        &mut title,
        &[vec2(0.04, -0.11), vec2(0.04, -0.055), vec2(0.055, -0.04), vec2(0.37, -0.04)],
        0.002,
        CYAN * 0.6,
    );
    text(&mut title, "GLOWGRAPH", vec2(0.06, -0.082), 0.026, CYAN);
    text(&mut title, "ORBIT 412 KM", vec2(0.06, -0.109), 0.013, CYAN * 0.7);

    let mut gauges = Shape::default();
    for (y, label, lit, color) in [(0.085, "DRIVE", 13, AMBER), (0.055, "HULL", 15, CYAN)] {
        text(&mut gauges, label, vec2(0.06, y), 0.013, color);
        for cell in 0..16 {
            let foot = vec2(0.155 + 0.0135 * cell as f32, y);
            line(
                &mut gauges,
                &[foot + Vec2::Y * 0.004, foot + Vec2::Y * 0.009],
                0.009,
                if cell < lit { color } else { DIM },
            );
        }
    }
    line(&mut gauges, &[vec2(0.37, 0.04), vec2(0.055, 0.04), vec2(0.04, 0.055), vec2(0.04, 0.1)], 0.002, CYAN * 0.6);

    for (shape, anchor) in [(title, Vec2::Y), (gauges, Vec2::ZERO)] {
        shape.add(scene, Material::interface(Vec4::ONE), Node::default().in_space(Space::Overlay { anchor }))?;
    }
    Ok(())
}

fn line(shape: &mut Shape, points: &[Vec2], width: f32, color: Vec3) {
    for pair in points.windows(2) {
        let along = (pair[1] - pair[0]).normalize() * width / 2.0;
        let (from, to, side) = (pair[0] - along, pair[1] + along, along.perp());
        shape.face(Face([from - side, to - side, to + side, from + side].map(|corner| corner.extend(0.0))), color);
    }
}

fn text(shape: &mut Shape, text: &str, origin: Vec2, height: f32, color: Vec3) {
    for (index, letter) in text.chars().enumerate() {
        let point = |xy: &[u8]| {
            origin + vec2(index as f32 * 7.5 + f32::from(xy[0] - b'0') * 1.25, f32::from(xy[1] - b'0')) * height / 6.0
        };
        for stroke in strokes(letter).split_whitespace() {
            line(shape, &stroke.as_bytes().chunks(2).map(point).collect::<Vec<_>>(), 0.0008 + height * 0.07, color);
        }
    }
}

/// Each stroke is a run of XY digit pairs, on a grid from 00 at the bottom left to 46.
fn strokes(letter: char) -> &'static str {
    match letter {
        'A' => "000516364540 0242",
        'B' => "00063645443342413000 0333",
        'D' => "00063645413000",
        'E' => "40000646 0333",
        'G' => "4616050110404323",
        'H' => "0006 4046 0343",
        'I' => "1030 2026 1636",
        'K' => "0006 462340 0323",
        'L' => "060040",
        'M' => "0006234640",
        'O' => "100105163645413010",
        'P' => "00063645443303",
        'R' => "00063645443303 2340",
        'T' => "2026 0646",
        'U' => "060110304146",
        'V' => "062046",
        'W' => "0600234046",
        '1' => "152620",
        '2' => "0636454433130200 0040",
        '4' => "060242 3630",
        _ => "",
    }
}
