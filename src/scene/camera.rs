//! Cameras, and an orbit that steers one.

use std::f32::consts::{FRAC_PI_2, PI};

use glam::{Mat4, Quat, Vec2, Vec3, Vec4};

use super::invalid::{InvalidScene, ensure};

/// A lens. The frame's shape sets its width, so nothing is ever stretched.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Projection {
    /// Far things look smaller.
    Perspective {
        /// The vertical field of view in radians.
        fov_y: f32,
        /// The nearest distance drawn.
        near: f32,
        /// The farthest, or `None` for no limit.
        far: Option<f32>,
    },
    /// Size does not depend on distance.
    Orthographic {
        /// Half of the height that is seen.
        half_height: f32,
        /// The nearest distance drawn.
        near: f32,
        /// The farthest.
        far: f32,
    },
}

impl Projection {
    /// From view space to Vulkan's clip space, with Y down and depth reversed: 1 is near, 0 is far.
    pub(super) fn matrix(&self, aspect: f32) -> Mat4 {
        use glam::camera::rh::proj::vulkan;
        match *self {
            Self::Perspective { fov_y, near, far: None } => vulkan::perspective_infinite_reverse(fov_y, aspect, near),
            Self::Perspective { fov_y, near, far: Some(far) } => vulkan::perspective(fov_y, aspect, far, near),
            Self::Orthographic { half_height, near, far } => {
                let half_width = half_height * aspect;
                vulkan::orthographic(-half_width, half_width, -half_height, half_height, far, near)
            }
        }
    }

    pub(super) fn validate(&self) -> Result<(), InvalidScene> {
        match *self {
            Self::Perspective { fov_y, near, far } => {
                ensure!(fov_y > 0.0 && fov_y < PI, "a field of view of {fov_y} is not between 0 and π");
                ensure!(near > 0.0 && far.is_none_or(|far| far > near), "a camera needs 0 < near < far");
            }
            Self::Orthographic { half_height, near, far } => {
                ensure!(half_height.abs() > 0.0 && far > near, "a camera needs a height, and near < far");
            }
        }
        Ok(())
    }
}

/// A point of view. It looks along its own -Z, with +Y up.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// Where it is.
    pub position: Vec3,
    /// Which way it is turned.
    pub rotation: Quat,
    /// Its lens.
    pub projection: Projection,
}

impl Camera {
    /// A camera at `position`, turned by `rotation`.
    pub fn new(position: Vec3, rotation: Quat, projection: Projection) -> Self {
        Self { position, rotation, projection }
    }

    /// Where a point of the world lands, from (0, 0) at the frame's top left to (1, 1) at its bottom right.
    pub fn project(&self, point: Vec3, aspect: f32) -> Vec2 {
        let clip: Vec4 =
            self.projection.matrix(aspect) * (self.rotation.inverse() * (point - self.position)).extend(1.0);
        Vec2::new(clip.x, clip.y) / clip.w * 0.5 + 0.5
    }
}

/// A camera that circles a point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Orbit {
    /// The point in the middle of the frame.
    pub target: Vec3,
    /// How far the camera is from it.
    pub distance: f32,
    /// The angle about +Y in radians. At 0 the camera is on the target's +Z side, a model's front.
    pub yaw: f32,
    /// The angle above the horizon in radians.
    pub pitch: f32,
    /// The vertical field of view in radians.
    pub fov_y: f32,
}

impl Orbit {
    /// Looks at `target` from the front, through a 35 degree lens.
    pub fn new(target: Vec3, distance: f32) -> Self {
        Self { target, distance, yaw: 0.0, pitch: 0.0, fov_y: 35f32.to_radians() }
    }

    /// Turns as if the scene were dragged by `drag`: right and down, in frame heights.
    pub fn turn(&mut self, drag: Vec2) {
        self.yaw -= drag.x * PI;
        self.pitch = (self.pitch + drag.y * PI).clamp(-FRAC_PI_2, FRAC_PI_2);
    }

    /// Slides so that the target follows a drag: right and down, in frame heights.
    pub fn pan(&mut self, drag: Vec2) {
        let height = 2.0 * self.distance * (self.fov_y / 2.0).tan();
        self.target += self.rotation() * Vec3::new(-drag.x, drag.y, 0.0) * height;
    }

    /// Moves closer by `steps` notches of a mouse wheel, or away if they are negative.
    pub fn zoom(&mut self, steps: f32) {
        self.distance = (self.distance * 0.9f32.powf(steps)).clamp(1e-9, 1e12);
    }

    /// The camera as it stands.
    pub fn camera(&self) -> Camera {
        let rotation = self.rotation();
        let projection = Projection::Perspective { fov_y: self.fov_y, near: self.distance * 1e-3, far: None };
        Camera { position: self.target + rotation * Vec3::Z * self.distance, rotation, projection }
    }

    pub(super) fn rotation(&self) -> Quat {
        Quat::from_rotation_y(self.yaw) * Quat::from_rotation_x(-self.pitch)
    }
}
