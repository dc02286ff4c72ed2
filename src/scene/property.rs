//! What else a glTF file can animate, and the values that it changes.

use glam::{Affine2, Vec2, Vec3, Vec4};

use super::camera::Projection;
use super::ids::{MaterialId, NodeId};
use super::light::{Light, LightKind};
use super::material::{AlphaMode, Material};

/// A property of a material, a texture, a light or a camera. Only a glTF file can name one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Property(pub(super) Detail);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Detail {
    Material(MaterialId, Factor),
    /// With the texture's place in [`Material::textures`].
    Uv(MaterialId, usize, UvPart),
    /// By its place among the scene's lights.
    Light(usize, LightPart),
    Lens(NodeId, LensPart),
    /// One morph target's weight.
    Weight(NodeId, usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Factor {
    Metallic,
    Roughness,
    Glossiness,
    Specular,
    DielectricStrength,
    DielectricTint,
    NormalScale,
    OcclusionStrength,
    AlphaCutoff,
    Transmission,
    Thickness,
    AttenuationColor,
    AttenuationDistance,
    GlowShare,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum UvPart {
    Offset,
    Rotation,
    Scale,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum LightPart {
    Color,
    Strength,
    Range,
    InnerCone,
    OuterCone,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum LensPart {
    /// The field of view, or half of the height that is seen.
    Height,
    Near,
    Far,
}

impl Detail {
    /// How many numbers make one value.
    pub fn width(self) -> usize {
        match self {
            Self::Material(_, Factor::Specular | Factor::DielectricTint | Factor::AttenuationColor) => 3,
            Self::Light(_, LightPart::Color) => 3,
            Self::Uv(.., UvPart::Offset | UvPart::Scale) => 2,
            _ => 1,
        }
    }
}

/// The numbers of a material, which can change from frame to frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct Factors {
    pub base_color: Vec4,
    pub emissive: Vec3,
    pub emissive_strength: f32,
    pub glow_radius: f32,
    pub glow_share: f32,
    pub metallic: f32,
    pub roughness: f32,
    pub specular: Vec3,
    pub dielectric_strength: f32,
    pub dielectric_tint: Vec3,
    pub normal_scale: f32,
    pub occlusion_strength: f32,
    pub alpha_cutoff: f32,
    pub transmission: f32,
    pub thickness: f32,
    pub attenuation_color: Vec3,
    pub attenuation_distance: f32,
}

impl Factors {
    pub fn of(material: &Material) -> Self {
        Self {
            base_color: material.base_color,
            emissive: material.emissive,
            emissive_strength: material.emissive_strength,
            glow_radius: material.glow_radius,
            glow_share: material.glow_share.unwrap_or_default(),
            metallic: material.metallic,
            roughness: material.roughness,
            specular: material.specular.unwrap_or_default(),
            dielectric_strength: material.dielectric_strength,
            dielectric_tint: material.dielectric_tint,
            normal_scale: material.normal_scale,
            occlusion_strength: material.occlusion_strength,
            alpha_cutoff: if let AlphaMode::Mask(cutoff) = material.alpha_mode { cutoff } else { 0.0 },
            transmission: material.transmission,
            thickness: material.thickness,
            attenuation_color: material.attenuation_color,
            attenuation_distance: material.attenuation_distance,
        }
    }

    /// Holds the value to its range, which a spline can swing out of.
    pub fn set(&mut self, factor: Factor, value: Vec3) {
        let (positive, unit) = (value.max(Vec3::ZERO), value.max(Vec3::ZERO).min(Vec3::ONE));
        match factor {
            Factor::Metallic => self.metallic = unit.x,
            Factor::Roughness => self.roughness = unit.x,
            Factor::Glossiness => self.roughness = 1.0 - unit.x,
            Factor::Specular => self.specular = unit,
            Factor::DielectricStrength => self.dielectric_strength = unit.x,
            Factor::DielectricTint => self.dielectric_tint = positive,
            Factor::NormalScale => self.normal_scale = value.x,
            Factor::OcclusionStrength => self.occlusion_strength = unit.x,
            Factor::AlphaCutoff => self.alpha_cutoff = positive.x,
            Factor::Transmission => self.transmission = unit.x,
            Factor::Thickness => self.thickness = positive.x,
            Factor::AttenuationColor => self.attenuation_color = unit,
            Factor::AttenuationDistance => self.attenuation_distance = value.x.max(f32::MIN_POSITIVE),
            Factor::GlowShare => self.glow_share = unit.x,
        }
    }

    /// The share of light that crosses the inside of a body which its node scales by `scale`.
    pub fn unabsorbed(&self, scale: f32) -> Vec3 {
        let lengths = self.thickness * scale / self.attenuation_distance;
        if lengths > 0.0 { self.attenuation_color.powf(lengths) } else { Vec3::ONE }
    }
}

/// A texture's transform, in the parts that `KHR_texture_transform` has.
#[derive(Clone, Copy, Debug)]
pub(super) struct UvParts {
    pub offset: Vec2,
    pub rotation: f32,
    pub scale: Vec2,
}

impl UvParts {
    pub fn set(&mut self, part: UvPart, value: Vec3) {
        match part {
            UvPart::Offset => self.offset = value.truncate(),
            UvPart::Rotation => self.rotation = value.x,
            UvPart::Scale => self.scale = value.truncate(),
        }
    }

    pub fn transform(self) -> Affine2 {
        // V points down, so glTF's counter-clockwise turn is a negative angle.
        Affine2::from_scale_angle_translation(self.scale, -self.rotation, self.offset)
    }
}

/// A light whose colour and strength can change apart.
#[derive(Clone, Copy, Debug)]
pub(super) struct LightParts {
    pub light: Light,
    pub color: Vec3,
    pub strength: f32,
    /// What the loader has dimmed it to.
    pub gain: f32,
}

impl LightParts {
    pub fn of(light: Light) -> Self {
        Self { light, color: light.intensity, strength: 1.0, gain: 1.0 }
    }

    pub fn set(&mut self, part: LightPart, value: Vec3) {
        let value = value.max(Vec3::ZERO);
        match (part, &mut self.light.kind) {
            (LightPart::Color, _) => self.color = value,
            (LightPart::Strength, _) => self.strength = value.x,
            (LightPart::Range, _) => self.light.range = Some(value.x.max(1e-9)),
            (LightPart::InnerCone, LightKind::Spot { inner, .. }) => *inner = value.x,
            (LightPart::OuterCone, LightKind::Spot { outer, .. }) => *outer = value.x,
            _ => {}
        }
        self.light.intensity = self.color * (self.strength * self.gain);
    }
}

impl LensPart {
    pub fn set(self, lens: &mut Projection, value: f32) {
        match (self, lens) {
            (Self::Height, Projection::Perspective { fov_y: height, .. })
            | (Self::Height, Projection::Orthographic { half_height: height, .. }) => *height = value,
            (Self::Near, Projection::Perspective { near, .. } | Projection::Orthographic { near, .. }) => *near = value,
            (Self::Far, Projection::Perspective { far, .. }) => *far = Some(value),
            (Self::Far, Projection::Orthographic { far, .. }) => *far = value,
        }
    }
}
