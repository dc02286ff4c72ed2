//! Puts the scene together.

use glam::vec3;
use glowgraph::scene::{InvalidScene, Orbit, Scene};

use crate::{hud, look, planet, ship, stars, sun};

pub fn scene() -> Result<Scene, InvalidScene> {
    let mut scene = Scene::new();
    scene.lighting = look::lighting();
    ship::add_cruiser(&mut scene)?;
    ship::add_escort(&mut scene, vec3(6.2, -0.6, 1.7), 9.0)?;
    ship::add_escort(&mut scene, vec3(-3.6, 2.0, -5.4), 11.0)?;
    planet::add(&mut scene)?;
    sun::add(&mut scene)?;
    stars::add(&mut scene)?;
    hud::add(&mut scene)?;
    Ok(scene)
}

/// From astern and to starboard, where both the engines and the windows show.
pub fn orbit() -> Orbit {
    let mut orbit = Orbit::new(vec3(0.5, -0.05, 1.3), 15.6);
    (orbit.yaw, orbit.pitch) = (0.92, 0.38);
    orbit
}
