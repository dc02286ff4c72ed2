//! What glows, how brightly and how widely. Start here to change the look.
//!
//! Vertex colours multiply each material's colour.

use glam::{Vec3, vec3};
use glowgraph::bloom::{Settings, ToneMap};
use glowgraph::scene::{AlphaMode, Lighting, Material, Sun};

/// Towards the main light. It is higher than the sun that is seen, which would leave ship and planet in silhouette.
pub const KEY_LIGHT: Vec3 = vec3(-0.02, 0.50, -0.70);
/// Towards the side of the planet on which the sun rises.
pub const SUNRISE: Vec3 = vec3(-0.44, -0.38, -0.78);
/// Towards the middle of the planet.
pub const PLANET: Vec3 = vec3(-0.49, -0.77, -0.40);
/// The planet's rim swells from the first radius to the second, and back.
pub const RIM_RADII: [f32; 2] = [1.0, 3.5];

pub fn bloom() -> Settings {
    let mut settings = Settings::default();
    settings.per_emitter_radius = true;
    (settings.intensity, settings.tone_map) = (Some(0.6), ToneMap::Aces);
    (settings.streaks, settings.streak_angle, settings.streak_length) = (5, 8.0, 0.7);
    (settings.streak_intensity, settings.streak_color_shift) = (0.09, 0.5);
    settings.streak_tint = [1.15, 0.95, 0.75];
    (settings.ghosts, settings.ghost_intensity, settings.ghost_spacing) = (6, 0.04, 0.45);
    (settings.ghost_fringe, settings.ghost_ring, settings.aperture_roundness) = (0.4, 0.1, 0.0);
    // The atomic technique's taps show as a grid once they lie wider apart than a lamp.
    settings.atomic_texels = 8.0;
    settings
}

pub fn lighting() -> Lighting {
    let mut lighting = Lighting::DARK;
    let mut fill = Sun::new(vec3(0.9, 0.35, 0.25), vec3(0.42, 0.52, 0.75));
    fill.size = 0.5;
    lighting.suns = [Some(Sun::new(KEY_LIGHT, vec3(4.2, 3.9, 3.5))), Some(fill), None];
    lighting.shadows = true;
    // The planet's light comes from below.
    lighting.up = -PLANET;
    (lighting.sky, lighting.horizon, lighting.ground) =
        (vec3(0.03, 0.035, 0.05), vec3(0.05, 0.07, 0.12), vec3(0.08, 0.20, 0.45));
    lighting.background = vec3(0.001, 0.0015, 0.004);
    lighting
}

/// However brightly it shines, it makes no halo.
pub fn metal() -> Material {
    Material::lit(Vec3::ONE, 0.75, 0.45)
}

pub fn windows() -> Material {
    lamp(Vec3::splat(8.0), 0.3)
}

pub fn strips() -> Material {
    lamp(vec3(0.15, 1.7, 6.0), 0.6)
}

pub fn running_light(color: Vec3) -> Material {
    Material::emitter(color * 40.0).with_glow_radius(0.7)
}

pub fn engine_core() -> Material {
    lamp(Vec3::splat(11.0), 3.0)
}

/// Fading towards its outline makes a shell look like a volume of gas.
pub fn exhaust() -> Material {
    let mut flame = lamp(Vec3::splat(2.2), 2.0).with_alpha_mode(AlphaMode::Add);
    flame.edge_fade = 2.5;
    flame
}

pub fn rim() -> Material {
    lamp(Vec3::splat(3.0), RIM_RADII[0]).with_alpha_mode(AlphaMode::Add)
}

/// It outshines all else together, so the streaks and ghosts that show are its own.
pub fn sun() -> Material {
    lamp(vec3(1.0, 0.86, 0.66) * 2400.0, 0.6).with_alpha_mode(AlphaMode::Add)
}

pub fn stars() -> Material {
    lamp(Vec3::ONE, 0.4).with_alpha_mode(AlphaMode::Add)
}

/// All of its colour glows, with a halo `radius` times the usual width.
fn lamp(color: Vec3, radius: f32) -> Material {
    Material::unlit(color).with_glow_share(1.0).with_glow_radius(radius)
}
