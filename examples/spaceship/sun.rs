//! The sun, which comes out from behind the planet and goes back.

use std::f32::consts::TAU;

use glam::{Quat, Vec2, Vec3};
use glowgraph::scene::{InvalidScene, Node, Scene, Space, Target};

use crate::shape::{Shape, Vertex};
use crate::{look, motion, planet};

/// Between the planet and the stars.
const DISTANCE: f32 = 1500.0;
/// In radians.
const RADIUS: f32 = 0.0045;
const SIDES: u32 = 32;
const DAY_SECONDS: f32 = 24.0;

pub fn add(scene: &mut Scene) -> Result<(), InvalidScene> {
    let facing = Quat::from_rotation_arc(Vec3::NEG_Z, planet::over_horizon(0.0));
    let mut disc = Shape::default();
    disc.grid(SIDES, 1, |side, ring| {
        let point = Vec2::from_angle(-(side as f32) / SIDES as f32 * TAU) * (ring as f32 * RADIUS * DISTANCE);
        Vertex { position: facing * point.extend(0.0), color: Vec3::ONE.extend(1.0), ..Vertex::default() }
    });
    let sun = disc.add(scene, look::sun(), Node::default().in_space(Space::Sky))?;
    // It is most of the way out at the start, and hidden for about a sixth of the day.
    motion::cycle(scene, Target::Translation(sun.node), DAY_SECONDS, |angle| {
        (planet::over_horizon(0.022 - 0.030 * (angle + 0.95).cos()) * DISTANCE).to_array()
    })
}
