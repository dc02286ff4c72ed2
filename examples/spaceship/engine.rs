//! An engine: a nozzle, its white-hot throat, and a flickering plume.

use glam::{Mat4, Quat, Vec3, vec3, vec4};
use glowgraph::scene::{InvalidScene, Node, NodeId, Scene, Target};

use crate::hull::{DARK, STEEL};
use crate::shape::Shape;
use crate::{look, motion};

/// Where a nozzle's mouth is, its radius, and its plume's length in radii.
pub type Mount = (Vec3, f32, f32);

pub fn add(scene: &mut Scene, craft: NodeId, mounts: &[Mount]) -> Result<(), InvalidScene> {
    let (mut nozzles, mut throats) = (Shape::default(), Shape::default());
    for (index, &(mouth, radius, length)) in mounts.iter().enumerate() {
        let place = Mat4::from_scale_rotation_translation(Vec3::splat(radius), Quat::IDENTITY, mouth);
        nozzles.machined(place, 24, STEEL, &[(-2.2, 0.9), (-1.7, 1.2), (-1.1, 1.2), (-1.05, 1.05)]);
        nozzles.machined(place, 24, DARK, &[(-1.05, 1.05), (-0.8, 1.05)]);
        nozzles.machined(place, 24, STEEL * 1.6, &[(-0.8, 1.05), (-0.75, 1.22), (-0.45, 1.2), (0.0, 1.02), (0.0, 0.9)]);
        let (ember, flame, white) =
            (vec4(0.12, 0.015, 0.002, 1.0), vec4(1.0, 0.26, 0.04, 1.0), vec4(1.6, 1.0, 0.5, 1.0));
        throats.lathe(place, 24, &[(0.0, 0.9, ember), (-0.25, 0.72, flame), (-0.3, 0.45, white), (-0.1, 0.0, white)]);

        let plume = plume(length).add(scene, look::exhaust(), Node::default().under(craft).at(mouth))?;
        motion::cycle(scene, Target::Scale(plume.node), 1.3 + 0.17 * index as f32, |angle| {
            let flicker = 1.0 + 0.03 * (3.0 * angle).sin() + 0.02 * (8.0 * angle).sin();
            [radius, radius, radius * flicker]
        })?;
    }
    nozzles.add(scene, look::metal(), Node::default().under(craft))?;
    throats.add(scene, look::engine_core(), Node::default().under(craft)).map(drop)
}

/// A wide orange sheath round a narrow core, which swells into shock diamonds.
fn plume(length: f32) -> Shape {
    const RINGS: u32 = 48;
    let along = || (0..=RINGS).map(|ring| ring as f32 / RINGS as f32);
    let sheath = along().map(|t| {
        let color = vec3(1.0, 0.25, 0.04).lerp(vec3(0.8, 0.06, 0.08), t);
        (t * length - 0.2, 0.95 - 0.5 * t, color.extend(1.6 * (1.0 - t).powi(3)))
    });
    let core = along().map(|t| {
        let diamond = (t * 16.0).cos().abs();
        let color = vec3(2.4, 1.4, 0.6).lerp(vec3(2.0, 0.6, 0.12), t);
        (
            0.62 * t * length - 0.2,
            0.5 * (1.0 - 0.7 * t) * (0.8 + 0.2 * diamond),
            color.extend((1.0 - t).powi(2) * (0.5 + 0.5 * diamond)),
        )
    });
    let mut shape = Shape::default();
    shape.lathe(Mat4::IDENTITY, 20, &sheath.collect::<Vec<_>>());
    shape.lathe(Mat4::IDENTITY, 12, &core.collect::<Vec<_>>());
    shape
}
