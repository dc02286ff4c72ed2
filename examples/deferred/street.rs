//! The street, made of boxes, tubes and balls. It runs along -z, in metres, with y up.

use glowgraph::glam::{Quat, Vec3, vec3};

use crate::lighting::MAX_LIGHTS;
use crate::object::{Light, Material, Material::*, Meshes, Object, Shape};

const PINK: Vec3 = vec3(1.0, 0.04, 0.32);
const CYAN: Vec3 = vec3(0.03, 0.62, 1.0);
const AMBER: Vec3 = vec3(1.0, 0.42, 0.08);
const VIOLET: Vec3 = vec3(0.36, 0.12, 1.0);
const RED: Vec3 = vec3(1.0, 0.07, 0.03);
const IRON: Vec3 = vec3(0.05, 0.055, 0.065);
const CONCRETE: Vec3 = vec3(0.26, 0.26, 0.28);
/// From the middle of the street to the fronts of the houses.
const FRONT: f32 = 7.0;

#[derive(Default)]
pub struct Street {
    pub meshes: Meshes,
    pub objects: Vec<Object>,
    pub lights: Vec<Light>,
    seed: u32,
}

impl Street {
    pub fn new() -> Self {
        let mut street = Self { meshes: Meshes::new(), seed: 7, ..Self::default() };
        street.block(Ground, CONCRETE, vec3(0.0, -1.0, -150.0), vec3(200.0, 1.0, 200.0));
        // The machines and the lamps come first, because the first lights cast shadows.
        street.vending_machine(-1.0, -6.6, CYAN.lerp(Vec3::ONE, 0.1));
        street.vending_machine(1.0, -8.4, PINK.lerp(Vec3::ONE, 0.08));
        for (side, z) in [(1.0, -12.5), (-1.0, -17.5), (1.0, -26.0), (-1.0, -38.0), (1.0, -52.0), (-1.0, -66.0)] {
            street.lamp(side, z);
        }
        for side in [-1.0, 1.0] {
            street.pavement(side);
            (0..12).for_each(|nth| street.house(side, nth));
        }
        for z in [-9.0, -42.0, -50.0, -60.0] {
            street.lanterns(z);
        }
        street.gate(-29.0);
        street.walker(vec3(-0.25, 0.0, -10.5));
        street.skyline();
        assert!(street.lights.len() <= MAX_LIGHTS, "a cluster has no bit for some of the lights");
        street
    }

    fn house(&mut self, side: f32, nth: usize) {
        let z = -3.0 - 8.0 * nth as f32 - side;
        let at = |out: f32, y: f32, along: f32| vec3(side * (FRONT - out), y, z + along);
        let floors = self.between(3.0, 7.5) as u32;
        let (height, wall) = (4.0 + 3.0 * floors as f32, CONCRETE * self.between(0.6, 1.3));
        let palette = if side < 0.0 { [CYAN, PINK, AMBER, PINK, VIOLET] } else { [AMBER, CYAN, PINK, CYAN, RED] };
        let [neon, trim] = [palette[nth % 5], palette[(nth + 1) % 5]];
        self.block(Facade, wall, at(-5.0, height / 2.0, 0.0), vec3(5.0, height / 2.0, 3.9));

        let inside = [AMBER, trim][nth % 2].lerp(vec3(1.0, 0.7, 0.5), 0.12);
        self.block(Shop, inside, at(0.0, 1.7, 0.0), vec3(0.06, 1.2, 3.0));
        self.light(at(0.9, 1.8, 0.0), inside * 3.0, 7.0);
        self.block(Paint, IRON, at(0.5, 3.2, 0.0), vec3(0.7, 0.14, 3.5));
        self.rod(Neon, trim * 9.0, at(1.24, 3.2, -3.4), at(1.24, 3.2, 3.4), 0.025);
        self.light(at(1.6, 3.6, 0.0), trim * 4.0, 7.0);

        for (out, y, along, size) in
            [(1.3, self.between(6.0, 7.2), -3.0, 1.0), (0.9, self.between(9.5, 13.0), 1.0, 0.75)]
        {
            let colour = if size == 1.0 { neon } else { trim };
            self.block(Sign, colour, at(out, y, along), vec3(0.72, 2.3, 0.12) * size);
            self.light(at(out + 0.3, y, along + 1.0), colour * 16.0 * size, 10.0);
            for y in [y - 1.5 * size, y + 1.5 * size] {
                self.rod(Paint, IRON, at(0.0, y, along), at(out, y, along), 0.04);
            }
        }
        for y in (0..=floors).map(|floor| 4.0 + 3.0 * floor as f32) {
            self.block(Paint, wall, at(0.0, y, 0.0), vec3(0.25, 0.12, 3.95));
            let along = self.between(-3.0, 3.0);
            self.block(Paint, CONCRETE * 1.6, at(0.3, y + 0.45, along), vec3(0.3, 0.3, 0.45));
        }
        self.rod(Paint, IRON, at(0.15, 0.0, 3.6), at(0.15, height + 3.0, 3.6), 0.07);
        let size = self.between(0.25, 0.5);
        self.block(Paint, vec3(0.12, 0.08, 0.05), at(0.5, 0.12 + size, 2.2), Vec3::splat(size));
        let sag = self.between(0.6, 1.6);
        self.cable(at(0.0, 9.0 + 2.0 * sag, 0.0), at(2.0 * FRONT, 11.0, -4.0 * sag), sag);
    }

    fn pavement(&mut self, side: f32) {
        self.block(Ground, CONCRETE, vec3(side * 6.0, 0.0, -45.0), vec3(1.7, 0.12, 55.0));
        for z in (0..72).filter(|post| post % 24 < 19).map(|post| -3.0 - 0.4 * post as f32) {
            let at = |y: f32, along: f32| vec3(side * 4.45, y, z + along);
            self.rod(Paint, IRON, at(0.0, 0.0), at(1.0, 0.0), 0.032);
            self.rod(Paint, IRON, at(1.0, -0.2), at(1.0, 0.2), 0.04);
        }
    }

    /// Its light is low, so it throws the railing's shadow far across the road.
    fn vending_machine(&mut self, side: f32, z: f32, colour: Vec3) {
        self.block(Paint, IRON * 2.0, vec3(side * 6.5, 1.1, z), vec3(0.4, 1.0, 0.6));
        self.block(Shop, colour * 4.0, vec3(side * 6.1, 1.4, z), vec3(0.03, 0.6, 0.5));
        self.light(vec3(side * 5.7, 1.6, z), colour * 70.0, 11.0);
    }

    fn lamp(&mut self, side: f32, z: f32) {
        let (top, head) = (vec3(side * 4.7, 3.9, z), vec3(side * 4.0, 4.1, z));
        let colour = vec3(1.0, 0.72, 0.45);
        self.rod(Paint, IRON, top.with_y(0.0), top, 0.06);
        self.rod(Paint, IRON, top, head, 0.04);
        self.block(Paint, IRON, head, vec3(0.36, 0.05, 0.16));
        self.add(Shape::Ball, Neon, colour * 25.0, head - Vec3::Y * 0.06, vec3(0.28, 0.07, 0.12));
        self.lights.push(Light { position: head - Vec3::Y * 0.25, range: 13.0, colour: colour * 90.0, shade: 1.0 });
    }

    fn lanterns(&mut self, z: f32) {
        let points = self.cable(vec3(-FRONT, 9.5, z), vec3(FRONT, 9.9, z - 2.5), 1.2 - z / 20.0);
        for (nth, point) in points.into_iter().enumerate().skip(1).take(11) {
            let (centre, colour) = (point - Vec3::Y * 0.28, RED.lerp(AMBER, (nth % 2) as f32 * 0.7));
            self.add(Shape::Ball, Lantern, colour * 3.0, centre, vec3(0.19, 0.25, 0.19));
            if nth % 3 == 0 {
                self.light(centre, colour * 5.0, 6.0);
            }
        }
    }

    /// A torii, edged with neon.
    fn gate(&mut self, z: f32) {
        let (lacquer, ahead) = (vec3(0.5, 0.03, 0.02), Vec3::Z * 0.45);
        let mut beam = |from: Vec3, to: Vec3, radius| {
            self.rod(Paint, lacquer, from, to, radius);
            self.rod(Neon, RED.lerp(PINK, 0.3) * 22.0, from + ahead, to + ahead, 0.06);
        };
        for side in [-1.0, 1.0] {
            beam(vec3(side * 3.4, 0.0, z), vec3(side * 3.0, 9.0, z), 0.36);
            let lintel = |step: u8| vec3(side * f32::from(step), 9.0 + 0.006 * f32::from(step).powi(3), z);
            (0..5).for_each(|step| beam(lintel(step), lintel(step + 1), 0.38));
        }
        beam(vec3(-4.2, 7.3, z), vec3(4.2, 7.3, z), 0.28);
        beam(vec3(0.0, 7.3, z), vec3(0.0, 9.0, z), 0.25);
        for (x, y) in [(-3.0, 2.0), (3.0, 2.0), (-2.5, 7.0), (2.5, 7.0)] {
            self.light(vec3(x, y, z + 1.6), RED.lerp(PINK, 0.3) * 24.0, 12.0);
        }
        self.light(vec3(1.0, 1.6, z - 22.0), CYAN * 420.0, 28.0);
    }

    /// Someone under an umbrella, who gives the street its scale.
    fn walker(&mut self, feet: Vec3) {
        let at = |x: f32, y: f32, z: f32| feet + vec3(x, y, z);
        self.rod(Paint, IRON, at(-0.1, 0.0, 0.2), at(-0.09, 0.9, 0.0), 0.065);
        self.rod(Paint, IRON, at(0.08, 0.0, -0.2), at(0.09, 0.9, 0.0), 0.065);
        self.add(Shape::Tube, Paint, IRON, at(0.0, 0.92, 0.0), vec3(0.22, 0.36, 0.16));
        self.add(Shape::Ball, Paint, IRON, at(0.0, 1.22, 0.0), vec3(0.28, 0.3, 0.18));
        self.add(Shape::Ball, Paint, IRON, at(0.0, 1.62, 0.0), vec3(0.1, 0.125, 0.11));
        self.rod(Neon, CYAN * 12.0, at(0.3, 1.1, 0.0), at(0.12, 1.95, 0.0), 0.01);
        let tilt = Quat::from_rotation_z(0.2);
        self.add(Shape::Ball, Paint, RED * 0.5, at(0.12, 1.95, 0.0), vec3(0.62, 0.14, 0.62)).rotation = tilt;
    }

    /// Towers all around. The houses hide most of them, which gives the culling its work.
    fn skyline(&mut self) {
        for (column, row) in (-6..=6).flat_map(|column| (0..11).map(move |row| (column, row))) {
            let (x, z) = (24.0 * column as f32 + self.between(-5.0, 5.0), -20.0 - 28.0 * row as f32);
            if x.abs() < 32.0 && z > -120.0 {
                continue;
            }
            // They stay low in the middle, to leave the moon a way down the street.
            let height =
                -z * self.between(0.17, 0.26) + ((x - 6.0).abs() - 14.0).clamp(0.0, 30.0) * self.between(0.8, 2.2);
            let (width, colour) = (self.between(6.0, 9.5), [CYAN, PINK, VIOLET][row % 3]);
            self.block(Facade, CONCRETE * 0.5, vec3(x, height / 2.0, z), vec3(width, height / 2.0, width));
            self.block(Neon, colour * 4.0, vec3(x, height - 1.0, z), vec3(width + 0.1, 0.2, width + 0.1));
            self.rod(Paint, IRON, vec3(x, height, z), vec3(x, height + 9.0, z), 0.2);
            self.add(Shape::Ball, Neon, RED * 30.0, vec3(x, height + 9.0, z), Vec3::splat(0.4));
        }
    }

    fn cable(&mut self, from: Vec3, to: Vec3, sag: f32) -> [Vec3; 13] {
        let point = |share: f32| from.lerp(to, share) - Vec3::Y * 4.0 * sag * share * (1.0 - share);
        let points: [Vec3; 13] = std::array::from_fn(|nth| point(nth as f32 / 12.0));
        points.windows(2).for_each(|ends| self.rod(Paint, IRON, ends[0], ends[1], 0.016));
        points
    }

    fn rod(&mut self, material: Material, colour: Vec3, from: Vec3, to: Vec3, radius: f32) {
        let half_size = vec3(radius, from.distance(to) / 2.0, radius);
        self.add(Shape::Tube, material, colour, from.midpoint(to), half_size).rotation =
            Quat::from_rotation_arc(Vec3::Y, (to - from).normalize());
    }

    fn block(&mut self, material: Material, colour: Vec3, centre: Vec3, half_size: Vec3) {
        self.add(Shape::Box, material, colour, centre, half_size);
    }

    fn add(&mut self, shape: Shape, material: Material, colour: Vec3, centre: Vec3, half_size: Vec3) -> &mut Object {
        let [first_index, end] = [0, 1].map(|next| self.meshes.starts[shape as usize + next]);
        // No two faces may share a plane, or the order of the draws would decide which is seen.
        let half_size = half_size + self.between(0.0, 0.003);
        let (rotation, material, index_count) = (Quat::IDENTITY, material as u32, end - first_index);
        self.objects.push_mut(Object { rotation, centre, material, half_size, first_index, colour, index_count })
    }

    fn light(&mut self, position: Vec3, colour: Vec3, range: f32) {
        self.lights.push(Light { position, range, colour, shade: 0.0 });
    }

    fn between(&mut self, low: f32, high: f32) -> f32 {
        self.seed = self.seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        low + (high - low) * (self.seed >> 8) as f32 / (1 << 24) as f32
    }
}
