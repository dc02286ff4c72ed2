//! Lights a model so that it can be seen without setting an exposure.

use std::f32::consts::TAU;

use glam::Vec3;

use super::limits::Ledger;
use crate::scene::{LightKind, Pose, Scene};

/// In lux. It shows a white surface that faces the lights as 4, which a tone mapper can still shape.
const BRIGHTEST: f32 = 2.0 * TAU;
const METERED_POINTS: usize = 256;
const KEPT_POINTS: usize = 1 << 20;
/// The studio's strength round a model that has lights, or lamps whose halos would be lost in a bright room.
const DIMMED_STUDIO: f32 = 0.25;
/// Less emission than this only lifts a material's shadows, and is no reason to dim the room.
const DIMMEST_LAMP: f32 = 0.5;

pub fn light(scene: &mut Scene, keep_intensity: bool, ledger: &Ledger) {
    let has_lamps = scene
        .materials
        .iter()
        .any(|material| material.emissive.max_element() * material.emissive_strength >= DIMMEST_LAMP);
    let studio = &mut scene.lighting;
    if has_lamps || !scene.lights.is_empty() {
        let suns = studio.suns.iter_mut().flatten().map(|sun| &mut sun.intensity);
        suns.chain([&mut studio.sky, &mut studio.horizon, &mut studio.ground, &mut studio.background])
            .for_each(|light| *light *= DIMMED_STUDIO);
    }
    if scene.lights.is_empty() {
        return;
    }
    studio.suns = [None; 3];

    // glTF has physical units but no exposure: Blender's default lamp alone gives a thousand lux.
    let excess = median_illuminance(&scene.pose(0.0)) / BRIGHTEST;
    if excess > 1.0 && excess.is_finite() && !keep_intensity {
        ledger.warn(format!("its lights would burn it out, and are dimmed {excess:.1} times"));
        for (_, parts) in &mut scene.lights {
            (parts.gain, parts.light.intensity) = (1.0 / excess, parts.light.intensity / excess);
        }
        scene.nodes.iter_mut().filter_map(|node| node.light.as_mut()).for_each(|light| light.intensity /= excess);
    }
}

/// Over the model's vertices, as if each faced every light that reaches it.
fn median_illuminance(pose: &Pose) -> f32 {
    // Every so many are kept, at a step that doubles whenever they have become too many.
    let (mut points, mut step, mut visited) = (Vec::new(), 1u64, 0);
    pose.visit_outline(|point| {
        if points.len() == KEPT_POINTS {
            (points, step) = (points.iter().step_by(2).copied().collect(), 2 * step);
        }
        points.extend((visited % step == 0).then_some(point));
        visited += 1;
    });
    let metered = points.iter().step_by(points.len().div_ceil(METERED_POINTS).max(1));
    let mut readings: Vec<_> = metered.map(|&point| illuminance(pose, point)).collect();
    readings.sort_by(f32::total_cmp);
    readings.get(readings.len() / 2).copied().unwrap_or(0.0)
}

fn illuminance(pose: &Pose, point: Vec3) -> f32 {
    let lights = pose.lights().map(|(node, light)| (light, pose.transform(node)));
    let reaching = lights.map(|(light, transform)| {
        let offset = transform.w_axis.truncate() - point;
        let in_range = light.range.map_or(1.0, |range| (1.0 - (offset.length() / range).powi(4)).max(0.0));
        let share = match light.kind {
            LightKind::Directional => 1.0,
            LightKind::Spot { outer, .. } if offset.angle_between(transform.z_axis.truncate()) > outer => 0.0,
            _ => in_range / offset.length_squared().max(1e-12),
        };
        light.intensity.max_element() * share
    });
    reaching.sum()
}
