//! Armoured bodies: lofted from cross-sections, then covered with plates and windows.

use fastrand::Rng;
use glam::{Mat4, Vec3, vec3};
use glowgraph::scene::{InvalidScene, Material, Node, NodeId, Scene};

use crate::look;
use crate::shape::{Face, Shape};

pub const ARMOUR: Vec3 = vec3(0.30, 0.33, 0.38);
pub const DARK: Vec3 = vec3(0.055, 0.062, 0.078);
pub const STEEL: Vec3 = vec3(0.13, 0.145, 0.175);
pub const RED: Vec3 = vec3(0.42, 0.03, 0.015);

/// A cross-section: Z, the X and Y of its middle, half its width and half its height.
pub type Section = [f32; 5];

/// What covers one side of a body.
#[derive(Clone, Copy)]
pub enum Skin {
    Bare(Vec3),
    Plates(Vec3),
    /// Plates with vents and housings on them.
    Machinery(Vec3),
    /// This many decks of cabins.
    Windows(u32),
    /// A line of blue light.
    Strip,
}

/// A craft's surfaces, by material.
pub struct Hull {
    pub metal: Shape,
    pub windows: Shape,
    pub strips: Shape,
    random: Rng,
}

impl Hull {
    pub fn new(seed: u64) -> Self {
        Self {
            metal: Shape::default(),
            windows: Shape::default(),
            strips: Shape::default(),
            random: Rng::with_seed(seed),
        }
    }

    /// An eight-sided body through sections of rising Z. The skins are its top, shoulders, flanks and underside.
    pub fn body(&mut self, place: Mat4, [top, shoulder, flank, under]: [Skin; 4], sections: &[Section]) {
        const OUTLINE: [(f32, f32); 8] =
            [(-0.55, 1.0), (0.55, 1.0), (1.0, 0.3), (1.0, -0.4), (0.6, -1.0), (-0.6, -1.0), (-1.0, -0.4), (-1.0, 0.3)];
        let ring = |&[z, x, y, width, height]: &Section| {
            OUTLINE.map(|(across, up)| place.transform_point3(vec3(x + across * width, y + up * height, z)))
        };
        let rings: Vec<_> = sections.iter().map(ring).collect();
        for pair in rings.windows(2) {
            for (side, skin) in [top, shoulder, flank, under, under, under, flank, shoulder].into_iter().enumerate() {
                let next = (side + 1) % 8;
                self.cover(Face([pair[0][side], pair[1][side], pair[1][next], pair[0][next]]), skin);
            }
        }
        let (bow, stern) = (rings[0], rings[rings.len() - 1]);
        for [a, b, c, d] in [[0, 1, 2, 7], [7, 2, 3, 6], [6, 3, 4, 5]] {
            self.cover(Face([bow[a], bow[b], bow[c], bow[d]]), Skin::Bare(STEEL));
            self.cover(Face([stern[d], stern[c], stern[b], stern[a]]), Skin::Plates(STEEL));
        }
    }

    fn cover(&mut self, face: Face, skin: Skin) {
        self.metal.face(face, if let Skin::Bare(color) = skin { color } else { DARK });
        match skin {
            Skin::Bare(_) => {}
            Skin::Plates(color) => self.plates(face, color, 0.07),
            Skin::Machinery(color) => self.plates(face, color, 0.55),
            Skin::Windows(decks) => self.cabins(face, decks),
            Skin::Strip => self.strips.face(face.part(0.06..0.94, 0.38..0.62).raised(0.01), Vec3::ONE),
        }
    }

    /// Splits a face at random until its parts are plates, of which the share `busy` carry machinery.
    fn plates(&mut self, face: Face, color: Vec3, busy: f32) {
        let (size, cut) = (face.size(), self.between(0.35, 0.65));
        if size.x > self.between(0.35, 1.1) {
            self.plates(face.part(0.0..cut, 0.0..1.0), color, busy);
            self.plates(face.part(cut..1.0, 0.0..1.0), color, busy);
        } else if size.y > self.between(0.16, 0.45) {
            self.plates(face.part(0.0..1.0, 0.0..cut), color, busy);
            self.plates(face.part(0.0..1.0, cut..1.0), color, busy);
        } else {
            let shade = if self.random.f32() < 0.12 { 0.45 } else { self.between(0.7, 1.2) };
            let height = self.between(0.008, 0.022);
            let top = self.metal.plate(face.inset(0.004), height, 0.012, color * shade);
            if size.min_element() > 0.14 && self.random.f32() < busy {
                self.machinery(top.inset(0.04), color);
            }
        }
    }

    fn machinery(&mut self, face: Face, color: Vec3) {
        if self.random.bool() {
            let slats = (face.size().x / 0.07).ceil();
            self.metal.face(face.raised(0.004), DARK);
            for slat in (0..slats as u32).map(|slat| slat as f32) {
                self.metal.plate(face.part(slat / slats..(slat + 0.5) / slats, 0.0..1.0), 0.02, 0.004, color);
            }
        } else {
            let (start, height) = (self.between(0.0, 0.5), self.between(0.04, 0.11));
            self.metal.plate(face.part(start..start + 0.5, 0.1..0.9), height, 0.025, color.lerp(STEEL, start * 2.0));
        }
    }

    /// Rows of windows between ribs. Neighbours tend to be lit together.
    fn cabins(&mut self, face: Face, decks: u32) {
        let (columns, rows) = ((face.size().x / 0.125).round().max(1.0), decks as f32);
        let half_height = (0.02 / face.size().y).min(0.3 / rows);
        for deck in 0..decks {
            let (v, mut lit) = ((deck as f32 + 0.5) / rows, true);
            for column in 0..columns as u32 {
                let u = |share: f32| (column as f32 + share) / columns;
                lit = self.random.f32() < if lit { 0.84 } else { 0.5 };
                if column % 8 == 7 {
                    self.metal.plate(face.part(u(0.2)..u(0.8), v - 0.5 / rows..v + 0.5 / rows), 0.03, 0.005, STEEL);
                } else if lit {
                    let lamp = vec3(1.0, 0.42, 0.1).lerp(vec3(1.0, 0.65, 0.28), self.random.f32());
                    let pane = face.part(u(0.25)..u(0.75), v - half_height..v + half_height).raised(0.008);
                    self.windows.face(pane, lamp * (0.25 + 0.75 * self.random.f32()));
                }
            }
        }
    }

    fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * self.random.f32()
    }

    /// Makes what was modelled to starboard appear to port as well.
    pub fn mirror(&mut self) {
        [&mut self.metal, &mut self.windows, &mut self.strips].into_iter().for_each(Shape::mirror);
    }

    pub fn add(self, scene: &mut Scene, craft: NodeId) -> Result<(), InvalidScene> {
        let parts: [(Shape, Material); 3] =
            [(self.metal, look::metal()), (self.windows, look::windows()), (self.strips, look::strips())];
        parts
            .into_iter()
            .try_for_each(|(shape, material)| shape.add(scene, material, Node::default().under(craft)).map(drop))
    }
}
