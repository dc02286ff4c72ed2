//! Stars, and a faint band of nebula behind them.

use std::f32::consts::TAU;

use fastrand::Rng;
use glam::{Mat4, Quat, Vec2, Vec3, vec3};
use glowgraph::scene::{InvalidScene, Material, Node, Scene, Space};

use crate::look;
use crate::noise::{Noise, ramp};
use crate::shape::{Shape, Vertex};

const DISTANCE: f32 = 2000.0;

pub fn add(scene: &mut Scene) -> Result<(), InvalidScene> {
    let sky = Node::default()
        .in_space(Space::Sky)
        .rotated(Quat::from_rotation_arc(Vec3::Z, vec3(-0.55, 0.80, 0.25).normalize()));
    nebula().add(scene, Material::unlit(Vec3::ONE), sky.clone())?;
    stars().add(scene, look::stars(), sky).map(drop)
}

fn stars() -> Shape {
    let (mut shape, mut random) = (Shape::default(), Rng::with_seed(2));
    for _ in 0..9000 {
        let height = 2.0 * random.f32() - 1.0;
        let direction = (Vec2::from_angle(random.f32() * TAU) * (1.0 - height * height).sqrt()).extend(height);
        let (right, up) = direction.any_orthonormal_pair();
        // Most are faint, and a few are bright enough for a halo.
        let rank = random.f32();
        let (light, size) = (0.08 + 0.7 * rank.powi(4) + 8.0 * rank.powi(70), 0.0005 + 0.0004 * rank.powi(30));
        let color = (vec3(0.55, 0.72, 1.0).lerp(vec3(1.0, 0.8, 0.6), random.f32().powi(2)) * light).extend(1.0);
        shape.grid(1, 1, |column, row| {
            let corner = up * (2.0 * column as f32 - 1.0) + right * (2.0 * row as f32 - 1.0);
            Vertex { position: (direction + corner * size) * DISTANCE, color, ..Vertex::default() }
        });
    }
    shape
}

fn nebula() -> Shape {
    const COLUMNS: u32 = 256;
    const ROWS: u32 = 32;
    let (gas, background) = (Noise::new(9, COLUMNS as usize, 0.85), look::lighting().background);
    let mut shape = Shape::default();
    shape.grid(COLUMNS, ROWS, |column, row| {
        let across = 1.0 - 2.0 * row as f32 / ROWS as f32;
        let (x, y) = (column as usize, row as usize);
        let density = ramp(1.0, 0.0, across.abs()) * ramp(-1.6, 1.8, gas.texel(x, y));
        let tint = vec3(0.008, 0.03, 0.075).lerp(vec3(0.045, 0.018, 0.07), ramp(-0.8, 0.8, gas.texel(x, y + 100)));
        let turn = Mat4::from_rotation_z(column as f32 / COLUMNS as f32 * TAU);
        let position = turn.transform_point3(vec3(1.0, 0.0, 0.36 * across)) * 1.1 * DISTANCE;
        Vertex { position, color: (background + tint * density).extend(1.0), ..Vertex::default() }
    });
    shape
}
