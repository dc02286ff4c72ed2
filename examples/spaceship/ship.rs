//! The cruiser and its escorts. They fly along -Z, with starboard at +X.

use std::f32::consts::FRAC_PI_2;

use glam::{Mat4, Quat, Vec3, Vec4, vec3};
use glowgraph::scene::{InvalidScene, Light, LightKind, Node, NodeId, Scene, Target};

use crate::hull::Skin::{Bare, Machinery, Plates, Strip, Windows};
use crate::hull::{ARMOUR, DARK, Hull, RED, STEEL, Skin};
use crate::shape::Shape;
use crate::{engine, look, motion};

const HERE: Mat4 = Mat4::IDENTITY;
const PLATED: [Skin; 4] = [Plates(ARMOUR), Plates(ARMOUR), Bare(STEEL), Plates(STEEL)];
const PAINTED: [Skin; 4] = [Plates(RED), Plates(RED), Bare(STEEL), Plates(RED)];

pub fn add_cruiser(scene: &mut Scene) -> Result<(), InvalidScene> {
    let ship = scene.add_node(Node::default())?;
    motion::cycle(scene, Target::Rotation(ship), 14.0, |angle| Quat::from_rotation_z(0.04 * angle.sin()).to_array())?;

    let mut hull = Hull::new(7);
    prong(&mut hull);
    wing(&mut hull);
    hull.mirror();
    keel(&mut hull);
    tower(&mut hull);
    hull.add(scene, ship)?;

    let pair = |x: f32, y, z, radius, length| [x, -x].map(|x| (vec3(x, y, z), radius, length));
    let mounts = [
        &[(vec3(0.0, 0.05, 5.2), 0.46, 12.0)][..],
        &pair(0.98, -0.08, 4.95, 0.34, 12.0),
        &pair(3.3, -0.5, 4.9, 0.3, 14.0),
    ];
    engine::add(scene, ship, &mounts.concat())?;
    let firelight = Light::new(LightKind::Point, vec3(9.0, 2.6, 0.5));
    scene.add_node(Node::with_light(firelight).under(ship).at(vec3(0.0, 0.5, 6.2)))?;

    let (red, green, white) = (vec3(1.0, 0.03, 0.02), vec3(0.02, 0.7, 0.15), vec3(0.6, 0.7, 0.9));
    running_lights(scene, ship, green, 2.4, &[vec3(4.62, -0.2, 4.0), vec3(0.66, 0.02, -7.6)])?;
    running_lights(scene, ship, red, 2.4, &[vec3(-4.62, -0.2, 4.0), vec3(-0.66, 0.02, -7.6), vec3(0.12, 2.62, 2.35)])?;
    running_lights(scene, ship, white, 1.5, &[vec3(1.52, 1.62, 4.5), vec3(-1.52, 1.62, 4.5)])
}

fn keel(hull: &mut Hull) {
    let decks = [Machinery(STEEL), Plates(ARMOUR), Windows(3), Plates(STEEL)];
    let forward = [[-5.2, 0.0, 0.0, 0.3, 0.16], [-3.4, 0.0, 0.0, 0.95, 0.42], [-1.4, 0.0, 0.0, 1.15, 0.52]];
    hull.body(HERE, decks, &forward);
    hull.body(HERE, PAINTED, &[[-1.4, 0.0, 0.0, 1.2, 0.56], [-0.95, 0.0, 0.0, 1.25, 0.58]]);
    hull.body(HERE, decks, &[[-0.95, 0.0, 0.0, 1.2, 0.54], [1.0, 0.0, 0.0, 1.5, 0.62], [2.6, 0.0, 0.0, 1.5, 0.62]]);
    let engine_room = [
        [2.5, 0.0, 0.0, 1.55, 0.66],
        [2.9, 0.0, 0.0, 1.7, 0.74],
        [3.9, 0.0, 0.0, 1.7, 0.74],
        [4.4, 0.0, 0.0, 1.48, 0.6],
    ];
    hull.body(HERE, [Machinery(ARMOUR), Plates(ARMOUR), Machinery(STEEL), Plates(STEEL)], &engine_room);
    let spine = [[-4.2, 0.0, 0.26, 0.1, 0.05], [-3.2, 0.0, 0.44, 0.26, 0.14], [-0.2, 0.0, 0.62, 0.34, 0.16]];
    hull.body(HERE, [Plates(ARMOUR), Plates(ARMOUR), Strip, Bare(DARK)], &spine);
}

fn tower(hull: &mut Hull) {
    let decks = |count| [Machinery(ARMOUR), Plates(ARMOUR), Windows(count), Bare(DARK)];
    hull.body(
        HERE,
        decks(2),
        &[
            [-0.5, 0.0, 0.62, 0.35, 0.1],
            [0.5, 0.0, 0.76, 0.72, 0.3],
            [3.0, 0.0, 0.8, 0.76, 0.32],
            [3.5, 0.0, 0.74, 0.6, 0.2],
        ],
    );
    hull.body(
        HERE,
        decks(2),
        &[
            [0.9, 0.0, 1.08, 0.25, 0.08],
            [1.6, 0.0, 1.24, 0.42, 0.28],
            [2.7, 0.0, 1.24, 0.42, 0.28],
            [2.95, 0.0, 1.16, 0.32, 0.16],
        ],
    );
    hull.body(
        HERE,
        decks(1),
        &[
            [1.3, 0.0, 1.62, 0.4, 0.06],
            [1.7, 0.0, 1.64, 0.72, 0.15],
            [2.4, 0.0, 1.64, 0.72, 0.15],
            [2.7, 0.0, 1.64, 0.45, 0.1],
        ],
    );
    for (x, z, height) in [(0.12, 2.35, 0.85), (-0.14, 2.2, 0.55), (0.0, 1.95, 0.3)] {
        let upright = Mat4::from_translation(vec3(x, 1.75, z)) * Mat4::from_rotation_x(-FRAC_PI_2);
        hull.metal.machined(upright, 6, ARMOUR, &[(0.0, 0.06), (0.15, 0.022), (height, 0.01)]);
    }
}

/// One half of the forked bow.
fn prong(hull: &mut Hull) {
    let tip = [[-7.6, 0.66, 0.0, 0.05, 0.03], [-6.7, 0.7, 0.0, 0.22, 0.12]];
    hull.body(HERE, PAINTED, &tip);
    let arm = [tip[1], [-4.6, 0.82, 0.0, 0.38, 0.24], [-3.3, 0.86, 0.0, 0.38, 0.26], [-2.6, 0.8, 0.0, 0.2, 0.16]];
    hull.body(HERE, [Plates(ARMOUR), Plates(ARMOUR), Strip, Plates(STEEL)], &arm);
}

/// A swept wing with its nacelle, and a tail fin.
fn wing(hull: &mut Hull) {
    let root = [[1.2, -1.9, -0.3, 1.7, 0.14], [2.1, -2.5, -0.4, 1.05, 0.11], [3.1, -2.9, -0.5, 0.8, 0.09]];
    hull.body(outwards(0.0), [Machinery(ARMOUR), Plates(ARMOUR), Bare(STEEL), Plates(STEEL)], &root);
    hull.body(outwards(0.3), PAINTED, &[[3.3, -3.1, -1.52, 0.75, 0.06], [4.35, -3.9, -1.56, 0.25, 0.03]]);

    let at = |z, width, height| [z, 3.3, -0.5, width, height];
    hull.body(HERE, PAINTED, &[at(0.0, 0.06, 0.05), at(0.9, 0.28, 0.24)]);
    hull.body(
        HERE,
        [Plates(ARMOUR), Plates(ARMOUR), Strip, Plates(STEEL)],
        &[at(0.9, 0.28, 0.24), at(2.0, 0.44, 0.38), at(3.8, 0.44, 0.38), at(4.35, 0.36, 0.32)],
    );

    let fin = [[1.1, -3.3, -0.6, 0.75, 0.07], [1.8, -4.05, -0.6, 0.42, 0.05], [2.12, -4.4, -0.6, 0.26, 0.03]];
    hull.body(outwards(1.1), [Plates(ARMOUR); 4], &fin[..2]);
    hull.body(outwards(1.1), PAINTED, &fin[1..]);
}

/// Points a body's Z to starboard, raised by `angle`. Its X then runs forward.
fn outwards(angle: f32) -> Mat4 {
    Mat4::from_rotation_z(angle) * Mat4::from_rotation_y(FRAC_PI_2)
}

/// Lamps that are brightest at the start of each cycle of `seconds`.
fn running_lights(
    scene: &mut Scene,
    craft: NodeId,
    color: Vec3,
    seconds: f32,
    places: &[Vec3],
) -> Result<(), InvalidScene> {
    let mut bulbs = Shape::default();
    let bulb = [(-0.04, 0.0), (-0.025, 0.032), (0.025, 0.032), (0.04, 0.0)].map(|(z, radius)| (z, radius, Vec4::ONE));
    for &place in places {
        bulbs.lathe(Mat4::from_translation(place), 8, &bulb);
    }
    let bulbs = bulbs.add(scene, look::running_light(color), Node::default().under(craft))?;
    motion::cycle(scene, Target::EmissiveStrength(bulbs.material), seconds, |angle| {
        [0.15 + 0.85 * (angle / 2.0).cos().powi(8)]
    })
}

/// A fighter that weaves about `station`, once in `seconds`.
pub fn add_escort(scene: &mut Scene, station: Vec3, seconds: f32) -> Result<(), InvalidScene> {
    let craft = scene.add_node(Node::default().scaled(Vec3::splat(0.42)))?;
    motion::cycle(scene, Target::Translation(craft), seconds, |a| {
        (station + vec3(0.5 * a.sin(), 0.15 * (2.0 * a).sin(), 0.0)).into()
    })?;
    motion::cycle(scene, Target::Rotation(craft), seconds, |angle| {
        Quat::from_rotation_z(0.3 * angle.sin()).to_array()
    })?;

    let mut hull = Hull::new(3);
    hull.body(outwards(-0.1), PLATED, &[[0.2, -0.2, 0.0, 0.7, 0.06], [0.9, -0.65, 0.0, 0.35, 0.04]]);
    hull.body(outwards(-0.1), PAINTED, &[[0.9, -0.65, 0.0, 0.35, 0.04], [1.35, -1.0, 0.0, 0.12, 0.02]]);
    hull.body(outwards(1.1), PLATED, &[[0.15, -0.5, -0.1, 0.35, 0.03], [0.7, -0.9, -0.1, 0.1, 0.02]]);
    hull.mirror();
    hull.body(HERE, PLATED, &[[-1.8, 0.0, -0.04, 0.04, 0.03], [-0.3, 0.0, 0.0, 0.3, 0.19], [0.8, 0.0, 0.0, 0.32, 0.2]]);
    hull.body(
        HERE,
        [Bare(DARK), Strip, Bare(DARK), Bare(DARK)],
        &[[-0.9, 0.0, 0.1, 0.06, 0.03], [-0.2, 0.0, 0.2, 0.15, 0.1]],
    );
    hull.add(scene, craft)?;
    engine::add(scene, craft, &[(vec3(0.0, 0.0, 1.1), 0.17, 30.0)])
}
