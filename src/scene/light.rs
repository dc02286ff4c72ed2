//! Lights that belong to nodes, and the light that surrounds a scene.

use glam::Vec3;

use super::invalid::{InvalidScene, ensure};

/// The shape of a light, as in `KHR_lights_punctual`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum LightKind {
    /// Parallel rays along the node's -Z.
    Directional,
    /// Rays in every direction from the node.
    Point,
    /// A cone along the node's -Z.
    Spot {
        /// The angle from the axis, in radians, at which the light starts to fall.
        inner: f32,
        /// The angle at which it is gone.
        outer: f32,
    },
}

/// A light at a node. It casts no shadow.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Light {
    /// Its shape.
    pub kind: LightKind,
    /// Colour times intensity: lux for a directional light, candela for the others.
    pub intensity: Vec3,
    /// The distance at which it has faded to nothing.
    pub range: Option<f32>,
}

impl Light {
    /// How many lights a scene can hold.
    pub const MAX: usize = 128;

    /// A light with no range.
    pub fn new(kind: LightKind, intensity: Vec3) -> Self {
        Self { kind, intensity, range: None }
    }

    pub(super) fn validate(&self) -> Result<(), InvalidScene> {
        ensure!(self.intensity.is_finite() && self.intensity.min_element() >= 0.0, "a light is negative or not finite");
        ensure!(self.range.is_none_or(|range| range > 0.0), "a light's range is not above 0");
        Ok(())
    }
}

/// A distant light that belongs to the surroundings.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sun {
    /// From the scene to the light.
    pub direction: Vec3,
    /// Colour times lux. At π, a white matte surface that faces it shows 1.
    pub intensity: Vec3,
    /// Its angular radius in radians. A large one gives broad highlights, like a soft box.
    pub size: f32,
}

impl Sun {
    /// A small sun that lies in `direction`.
    pub fn new(direction: Vec3, intensity: Vec3) -> Self {
        Self { direction, intensity, size: 0.02 }
    }
}

/// The surroundings: a sky gradient that surfaces reflect, up to three suns, and a background.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lighting {
    /// The light from `up`.
    pub sky: Vec3,
    /// The light from all round, at right angles to `up`.
    pub horizon: Vec3,
    /// The light from opposite `up`.
    pub ground: Vec3,
    /// The gradient's axis.
    pub up: Vec3,
    /// Key, fill and back light.
    pub suns: [Option<Sun>; 3],
    /// Whether the first sun casts shadows. It costs a depth pass.
    pub shadows: bool,
    /// What shows where nothing is drawn.
    pub background: Vec3,
}

impl Lighting {
    /// No light at all, on black.
    pub const DARK: Self = Self {
        sky: Vec3::ZERO,
        horizon: Vec3::ZERO,
        ground: Vec3::ZERO,
        up: Vec3::Y,
        suns: [None; 3],
        shadows: false,
        background: Vec3::ZERO,
    };

    /// The default: a neutral studio in which bare metal is readable from every side, before a
    /// background that is dark enough to show a faint halo.
    pub fn studio() -> Self {
        Self {
            sky: Vec3::new(0.62, 0.65, 0.70),
            horizon: Vec3::splat(0.30),
            ground: Vec3::new(0.10, 0.095, 0.09),
            suns: [
                Some(Sun { direction: Vec3::new(-0.5, 0.65, 0.6), intensity: Vec3::new(2.0, 1.94, 1.84), size: 0.3 }),
                Some(Sun { direction: Vec3::new(0.8, 0.25, -0.5), intensity: Vec3::new(0.8, 0.86, 1.0), size: 0.4 }),
                None,
            ],
            background: Vec3::new(0.0060, 0.0064, 0.0074),
            ..Self::DARK
        }
    }
}

impl Default for Lighting {
    fn default() -> Self {
        Self::studio()
    }
}
