//! The frame's uniform block: camera, surroundings, shadow projection and punctual lights.

use glam::{Mat4, Quat, Vec3, Vec4};

use super::layout::{FrameBlock, LightBlock};
use crate::scene::{Bounds, Camera, Light, LightKind, Lighting, Pose, Projection, Space};

#[derive(Clone)]
pub struct Lights {
    lighting: Lighting,
    environment: Vec4,
    pub punctual: Vec<LightBlock>,
    shadow_from_world: Mat4,
    /// The shadow map's larger side, in the world.
    shadow_width: f32,
}

impl Lights {
    /// `shadowed` is what the shadow map must cover, relative to the camera.
    pub fn new(pose: &Pose, camera: &Camera, shadowed: Option<Bounds>) -> Self {
        let scene = pose.scene;
        let punctual = pose.lights().map(|(node, light)| {
            let origin = if scene.nodes[node.0].space == Space::World { camera.position } else { Vec3::ZERO };
            punctual(light, pose.transform(node), origin)
        });
        let environment = scene.environment.as_ref().map(|it| Vec4::new(it.yaw.cos(), it.yaw.sin(), it.gain(), 0.0));
        let sun = scene.lighting.suns.iter().flatten().next();
        let fitted = sun.zip(shadowed).map(|(sun, bounds)| fit_shadow(sun.direction.normalize_or(Vec3::Y), bounds));
        let (shadow_from_world, shadow_width) = fitted.unwrap_or((Mat4::IDENTITY, 0.0));
        Self {
            lighting: scene.lighting,
            environment: environment.unwrap_or_default(),
            punctual: punctual.collect(),
            shadow_from_world,
            shadow_width,
        }
    }

    pub fn block(&self, camera: &Camera, aspect: f32, shadow_texels: u32) -> FrameBlock {
        let Lighting { sky, horizon, ground, up, .. } = self.lighting;
        let mut suns = [[Vec4::ZERO; 2]; 3];
        for (block, sun) in suns.iter_mut().zip(self.lighting.suns.iter().flatten()) {
            *block = [sun.direction.normalize_or(Vec3::Y).extend(sun.size), sun.intensity.extend(0.0)];
        }
        let parallel = matches!(camera.projection, Projection::Orthographic { .. });
        FrameBlock {
            clip_from_world: camera.projection.matrix(aspect) * Mat4::from_quat(camera.rotation.inverse()),
            shadow_from_world: self.shadow_from_world,
            to_eye: if parallel { (camera.rotation * Vec3::Z).extend(0.0) } else { Vec4::W },
            sky: sky.extend(0.0),
            horizon: horizon.extend(0.0),
            ground: ground.extend(0.0),
            up: up.normalize_or(Vec3::Y).extend(0.0),
            environment: self.environment,
            aspect,
            shadow_texel: self.shadow_width / shadow_texels as f32,
            _padding: [0.0; 2],
            suns,
        }
    }
}

fn punctual(light: Light, transform: Mat4, origin: Vec3) -> LightBlock {
    let back = transform.z_axis.truncate().normalize_or(Vec3::Z);
    let cone = match light.kind {
        LightKind::Spot { inner, outer } => (back.extend(-outer.cos())) / (inner.cos() - outer.cos()).max(1e-3),
        _ => Vec4::W,
    };
    let (position, range) = match light.kind {
        LightKind::Directional => (back.extend(0.0), None),
        _ => ((transform.w_axis.truncate() - origin).extend(1.0), light.range),
    };
    LightBlock { position, intensity: light.intensity.extend(range.map_or(0.0, |range| range.powi(-2))), cone }
}

/// A parallel projection from the sun that holds `bounds`, with depth reversed, and its width.
fn fit_shadow(to_sun: Vec3, bounds: Bounds) -> (Mat4, f32) {
    let to_light = Quat::from_rotation_arc(to_sun, Vec3::Z);
    let seen = Bounds::of(&bounds.corners().map(|corner| to_light * corner));
    // The margin keeps the map's edge empty, so that whatever lies beyond it is lit.
    let size = seen.size() + 0.04 * seen.size().length().max(1e-12);
    let scale = Mat4::from_scale(Vec3::new(2.0, 2.0, 1.0) / size);
    let centred = scale * Mat4::from_rotation_translation(to_light, -seen.center());
    (Mat4::from_translation(Vec3::Z * 0.5) * centred, size.x.max(size.y))
}
