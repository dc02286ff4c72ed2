//! A planet whose rim pulses. It lies in the sky, so it is always seen from the same place, and its
//! daylight and haze can be painted on its vertices.

use std::f32::consts::TAU;

use glam::{Quat, Vec2, Vec3, vec3};
use glowgraph::scene::{AlphaMode, Image, InvalidScene, Material, Node, Scene, Space, Target, Texture};

use crate::noise::{Noise, ramp};
use crate::shape::{Shape, Vertex};
use crate::{look, motion};

const DISTANCE: f32 = 1000.0;
/// Half of the angle that it fills, in radians.
const SPREAD: f32 = 0.50;
const SIDES: u32 = 192;
const TEXELS: usize = 512;

pub fn add(scene: &mut Scene) -> Result<(), InvalidScene> {
    let sky = || Node::default().in_space(Space::Sky);
    let mut ground = Material::unlit(Vec3::ONE);
    ground.base_color_texture = Some(Texture::new(scene.add_image(surface()?)));
    disc(DISTANCE, |normal, _| Vec3::splat(0.012) + vec3(1.0, 0.97, 0.92) * daylight(normal)).add(
        scene,
        ground,
        sky(),
    )?;

    let air = Material::unlit(vec3(0.06, 0.26, 0.8)).with_alpha_mode(AlphaMode::Add);
    disc(0.99 * DISTANCE, |normal, facing| Vec3::splat((0.03 + (1.0 - facing).powi(4)) * twilight(normal))).add(
        scene,
        air,
        sky(),
    )?;

    let rim = rim().add(scene, look::rim(), sky())?;
    let [tight, wide] = look::RIM_RADII;
    motion::cycle(scene, Target::GlowRadius(rim.material), 5.0, |angle| {
        [tight * (wide / tight).powf(0.5 + 0.5 * angle.sin())]
    })
}

/// The direction that is `angle` above the horizon, where the sun rises.
pub fn over_horizon(angle: f32) -> Vec3 {
    let (middle, (sine, cosine)) = (look::PLANET.normalize(), (SPREAD + angle).sin_cos());
    middle * cosine + look::SUNRISE.reject_from(middle).normalize() * sine
}

/// The direction that is `angle` from the planet's middle, at one of the steps round it.
fn ray(side: u32, angle: f32) -> Vec3 {
    let around = Vec2::from_angle(-(side as f32) / SIDES as f32 * TAU);
    Quat::from_rotation_arc(Vec3::NEG_Z, look::PLANET.normalize()) * (around * angle.sin()).extend(-angle.cos())
}

/// The ground's normal where a ray meets it, given the cosine between them.
fn normal(ray: Vec3, angle: f32, facing: f32) -> Vec3 {
    (ray * (angle.cos() - SPREAD.sin() * facing) - look::PLANET.normalize()).normalize()
}

fn daylight(normal: Vec3) -> f32 {
    0.85 * ramp(0.0, 1.0, normal.dot(look::KEY_LIGHT.normalize()))
}

fn twilight(normal: Vec3) -> f32 {
    0.04 + ramp(-0.3, 0.9, normal.dot(look::KEY_LIGHT.normalize()))
}

/// The side that is seen, coloured by its normal and by how squarely it faces the eye.
fn disc(distance: f32, paint: impl Fn(Vec3, f32) -> Vec3) -> Shape {
    const RINGS: u32 = 24;
    let to_plane = Quat::from_rotation_arc(-look::PLANET.normalize(), Vec3::Z);
    let mut shape = Shape::default();
    shape.grid(SIDES, RINGS, |side, ring| {
        let (sine, facing) = (ring as f32 / RINGS as f32 * TAU / 4.0).sin_cos();
        let angle = (sine * SPREAD.sin()).asin();
        let ray = ray(side, angle);
        let normal = normal(ray, angle, facing);
        let color = paint(normal, facing);
        // A stereographic map stretches nothing.
        let local = to_plane * normal;
        Vertex {
            position: ray * distance,
            normal,
            color: color.extend(1.0),
            uv: local.truncate() / (1.0 + local.z) * 3.4,
        }
    });
    shape
}

fn rim() -> Shape {
    let (deep, bright) = (vec3(0.03, 0.2, 1.0), vec3(0.3, 0.75, 1.5));
    let rings = [(-0.010, deep, 0.0), (-0.003, deep, 0.2), (0.0, bright, 1.0), (0.002, deep, 0.35), (0.007, deep, 0.0)];
    let mut shape = Shape::default();
    shape.grid(SIDES, rings.len() as u32 - 1, |side, ring| {
        let (height, color, density) = rings[ring as usize];
        let light = twilight(normal(ray(side, SPREAD), SPREAD, 0.0)).powi(2);
        let position = ray(side, SPREAD + height) * 0.98 * DISTANCE;
        Vertex { position, color: (color * light).extend(density), ..Vertex::default() }
    });
    shape
}

/// Sea, land and swirling cloud, in sRGB.
fn surface() -> Result<Image, InvalidScene> {
    let (height, cloud, wind) = (Noise::new(5, TEXELS, 0.7), Noise::new(12, TEXELS, 0.9), Noise::new(3, TEXELS, 0.5));
    let mut rgba = Vec::with_capacity(TEXELS * TEXELS * 4);
    for y in 0..TEXELS {
        for x in 0..TEXELS {
            let (height, gust) = (height.texel(x, y), [wind.texel(x, y), wind.texel(y, x + TEXELS / 2)]);
            let cloud = ramp(-0.25, 1.5, cloud.at(x as f32 + 60.0 * gust[0], y as f32 + 60.0 * gust[1]));
            let (shallows, land, dry) = (ramp(-0.2, 0.4, height), ramp(0.36, 0.44, height), ramp(0.45, 1.0, height));
            for [sea, coast, forest, desert] in
                [[10.0, 16.0, 44.0, 135.0], [34.0, 70.0, 72.0, 112.0], [78.0, 108.0, 52.0, 80.0]]
            {
                let water = sea + (coast - sea) * shallows;
                let ground = water + (forest + (desert - forest) * dry - water) * land;
                rgba.push((ground + (235.0 - ground) * cloud) as u8);
            }
            rgba.push(255);
        }
    }
    Image::new(TEXELS as u32, TEXELS as u32, rgba)
}
