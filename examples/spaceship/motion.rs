//! Looping keyframes, so that the picture depends on nothing but the time.

use std::f32::consts::TAU;

use glowgraph::scene::{Animation, Channel, Interpolation, InvalidScene, Scene, Target};

/// Drives `target` round a cycle of `seconds`, with its value at each angle from 0 to 2π.
pub fn cycle<const N: usize>(
    scene: &mut Scene,
    target: Target,
    seconds: f32,
    value: impl Fn(f32) -> [f32; N],
) -> Result<(), InvalidScene> {
    const KEYS: u32 = 64;
    let shares = (0..=KEYS).map(|key| key as f32 / KEYS as f32);
    let times = shares.clone().map(|share| share * seconds).collect();
    let values = shares.flat_map(|share| value(share * TAU)).collect();
    scene.add_animation(Animation::new("", vec![Channel::new(target, Interpolation::Linear, times, values)]))
}
