//! Where the camera and the moon's cascades are in each frame.

use glowgraph::glam::{Mat3, Mat4, Vec2, Vec3, vec2, vec3};
use glowgraph::vk;

pub const MOON: Vec3 = vec3(0.03, 0.36, -0.9325);

pub fn size_of(extent: vk::Extent2D) -> Vec2 {
    vec2(extent.width as f32, extent.height as f32)
}

/// Takes `(x * z, y * z, z)` to the world, where x and y run from -1 to 1 over the picture and z is the distance ahead.
pub fn at(time: f64, extent: vk::Extent2D) -> Mat4 {
    let wave = |speed: f64| (time * speed).sin() as f32;
    let eye = vec3(-1.3 + 0.9 * wave(0.11), 1.45 + 0.2 * wave(0.17), 1.0 - 5.0 * wave(0.04).powi(2));
    let axes = looking(vec3(2.6, 4.6, -36.0) - eye);
    let half_height = 0.5;
    let lens = vec3(half_height * size_of(extent).x / size_of(extent).y, half_height, 1.0);
    Mat4::from_translation(eye) * Mat4::from_mat3(axes) * Mat4::from_scale(lens)
}

/// Right, down and ahead.
fn looking(direction: Vec3) -> Mat3 {
    let (ahead, right) = (direction.normalize(), direction.cross(Vec3::Y).normalize());
    Mat3::from_cols(right, ahead.cross(right), ahead)
}

/// Shifts a camera by less than a pixel, along the R2 sequence, so that TAA sees all of each pixel in turn.
pub fn jittered(mut camera: Mat4, frame: u32, extent: vk::Extent2D) -> Mat4 {
    let offset = (vec2(0.754_877_7, 0.569_840_3) * (frame % 64) as f32 + 0.5).fract() - 0.5;
    let shift = 2.0 * offset / size_of(extent);
    camera.z_axis += shift.x * camera.x_axis + shift.y * camera.y_axis;
    camera
}

/// From the world to a cascade that reaches `radius` around a point ahead of the camera, with depth 1 at the moon.
pub fn cascade(camera: Mat4, radius: f32, side: u32) -> Mat4 {
    let to_moon = looking(-MOON).transpose();
    let centre = to_moon * camera.transform_point3(Vec3::Z * 0.8 * radius);
    // A cascade that moves by whole texels keeps the edges of its shadows still.
    let texel = 2.0 * radius / side as f32;
    let corner = Mat4::from_translation(-(centre / texel).round() * texel);
    let scale = Mat4::from_scale(vec3(1.0 / radius, 1.0 / radius, -1.0 / 800.0));
    Mat4::from_translation(Vec3::Z * 0.5) * scale * corner * Mat4::from_mat3(to_moon)
}
